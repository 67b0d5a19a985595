//! The footer's keys. Few programs keep Arrow's field metadata, so it is repeated where each of the
//! others looks for it.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use arrow_schema::{DataType, Field, Schema};
use parquet::arrow::{ARROW_SCHEMA_META_KEY, encode_arrow_schema};
use parquet::file::metadata::KeyValue;
use serde_json::{Map, json};

use super::spark::{self, metadata_of};
use crate::base::Memo;
use crate::read::columnar::{ASTROPY_KEY, OUR_KEY, PANDAS_KEY, SPARK_KEY};

/// Followed by a column's name. astropy sizes its arrays of text by it.
const TEXT_LENGTH_KEY: &str = "table::len::";

/// The schema's own metadata is kept, but for keys that are derived from the fields.
pub(super) fn for_footer(schema: &Schema, longest_texts: &[Option<usize>]) -> Vec<KeyValue> {
    /// A wide table's keys are not worth keeping.
    const MOST_FIELDS: usize = 24;
    type Question = (Schema, Vec<Option<usize>>);
    static KNOWN: LazyLock<Memo<Question, Vec<KeyValue>>> = LazyLock::new(Memo::default);
    match schema.fields().len() {
        ..=MOST_FIELDS => {
            KNOWN.get_or((schema.clone(), longest_texts.to_vec()), || derived(schema, longest_texts))
        }
        _ => derived(schema, longest_texts),
    }
}

fn derived(schema: &Schema, longest_texts: &[Option<usize>]) -> Vec<KeyValue> {
    let mut keys: BTreeMap<String, String> = schema.metadata().clone().into();
    keys.retain(|key, _| {
        !key.starts_with(TEXT_LENGTH_KEY) && key != SPARK_KEY && key != ARROW_SCHEMA_META_KEY
    });

    let fields = schema.fields().iter();
    let columns: Map<_, _> = fields.clone().map(|field| (field.name().clone(), metadata_of(field))).collect();
    let units: Map<_, _> =
        fields.clone().filter_map(|field| Some((field.name().clone(), json!(unit_of(field)?)))).collect();
    keys.insert(OUR_KEY.into(), json!({ "columns": columns }).to_string());
    keys.insert(PANDAS_KEY.into(), json!({ "units": units }).to_string());
    keys.insert(ASTROPY_KEY.into(), astropy_header(schema));
    keys.extend(spark::schema(schema.fields()).map(|schema| (SPARK_KEY.into(), schema.to_string())));
    for (field, longest) in fields.zip(longest_texts) {
        if let Some(longest) = longest {
            keys.insert(format!("{TEXT_LENGTH_KEY}{}", field.name()), longest.max(&1).to_string());
        }
    }

    // pyarrow shows the keys inside the Arrow schema, and other programs those beside it.
    let arrow = encode_arrow_schema(&schema.clone().with_metadata(keys.clone()));
    keys.insert(ARROW_SCHEMA_META_KEY.into(), arrow);
    keys.into_iter().map(|(key, value)| KeyValue::new(key, value)).collect()
}

fn unit_of(field: &Field) -> Option<&String> {
    field.metadata().get("unit")
}

/// The `datatype` list of an ECSV header.
fn astropy_header(schema: &Schema) -> String {
    let columns = schema.fields().iter().map(|field| {
        let unit = unit_of(field).map(|unit| format!(", unit: {}", yaml_string(unit))).unwrap_or_default();
        format!(
            "- {{name: {}{unit}, datatype: {}}}\n",
            yaml_string(field.name()),
            numpy_type(field.data_type())
        )
    });
    format!("datatype:\n{}", columns.collect::<String>())
}

pub(crate) fn numpy_type(data_type: &DataType) -> String {
    match data_type {
        DataType::Boolean => "bool".into(),
        _ if data_type.is_integer() || data_type.is_floating() => data_type.to_string().to_lowercase(),
        _ => "string".into(),
    }
}

/// A YAML string in ASCII, since YAML forbids or folds some characters that JSON would leave bare.
pub(crate) fn yaml_string(text: &str) -> String {
    let escaped = text.chars().map(|character| match character {
        '"' | '\\' => format!("\\{character}"),
        ' '..='~' => character.to_string(),
        ..='\u{ffff}' => format!("\\u{:04x}", u32::from(character)),
        _ => format!("\\U{:08x}", u32::from(character)),
    });
    format!("\"{}\"", escaped.collect::<String>())
}
