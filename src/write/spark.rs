//! A schema in Spark's JSON, which is where Spark looks for a column's metadata.
//!
//! Spark trusts it over the Parquet schema, so each type is the one that Spark itself would infer.

use arrow_schema::{DataType, Field, Fields, TimeUnit};
use serde_json::{Value, json};

const MAX_DECIMAL_DIGITS: u8 = 38;

/// `None` if Spark has no type for one of the fields.
pub(crate) fn schema(fields: &Fields) -> Option<Value> {
    let fields = fields.iter().map(|field| {
        let spark_type = type_of(field.data_type())?;
        let metadata = metadata_of(field);
        Some(json!({"name": field.name(), "type": spark_type, "nullable": field.is_nullable(), "metadata": metadata}))
    });
    Some(json!({"type": "struct", "fields": fields.collect::<Option<Vec<_>>>()?}))
}

fn type_of(data_type: &DataType) -> Option<Value> {
    use DataType::*;
    Some(match data_type {
        Boolean => json!("boolean"),
        Int8 => json!("byte"),
        Int16 | UInt8 => json!("short"),
        Int32 | UInt16 => json!("integer"),
        Int64 | UInt32 | Duration(_) => json!("long"),
        UInt64 => json!("decimal(20,0)"),
        Float32 => json!("float"),
        Float64 => json!("double"),
        Utf8 | LargeUtf8 | Utf8View => json!("string"),
        Binary | LargeBinary | BinaryView | FixedSizeBinary(_) => json!("binary"),
        Date32 => json!("date"),
        Timestamp(TimeUnit::Millisecond | TimeUnit::Microsecond, Some(_)) => json!("timestamp"),
        Timestamp(TimeUnit::Millisecond | TimeUnit::Microsecond, None) => json!("timestamp_ntz"),
        Decimal32(digits, scale)
        | Decimal64(digits, scale)
        | Decimal128(digits, scale)
        | Decimal256(digits, scale)
            if *digits <= MAX_DECIMAL_DIGITS && *scale >= 0 =>
        {
            json!(format!("decimal({digits},{scale})"))
        }
        Dictionary(_, values) => type_of(values)?,
        Struct(fields) => schema(fields)?,
        List(item) | LargeList(item) | FixedSizeList(item, _) => {
            json!({"type": "array", "elementType": type_of(item.data_type())?, "containsNull": item.is_nullable()})
        }
        Map(entries, _) => {
            let Struct(pair) = entries.data_type() else { return None };
            let (key, value) = (type_of(pair.first()?.data_type())?, pair.get(1)?);
            let value_type = type_of(value.data_type())?;
            json!({"type": "map", "keyType": key, "valueType": value_type, "valueContainsNull": value.is_nullable()})
        }
        _ => return None,
    })
}

pub(super) fn metadata_of(field: &Field) -> Value {
    Value::Object(field.metadata().iter().map(|(key, value)| (key.clone(), json!(value))).collect())
}
