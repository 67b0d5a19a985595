//! The shown columns under names, and in types, that Delta and Spark can hold. Nothing is lost on the way.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use arrow_array::cast::AsArray;
use arrow_array::types::{Int16Type, Int64Type};
use arrow_array::{ArrayRef, RecordBatch};
use arrow_cast::{CastOptions, cast_with_options};
use arrow_schema::{DataType, Field, FieldRef, Fields, Schema, SchemaRef, TimeUnit};
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::partitions::Partitioning;
use crate::export::View;
use crate::read::columnar::as_text;
use crate::reading::key;
use crate::settings::ViewOptions;
use crate::write::spark_schema;
use crate::{Digest, Error, Notice, Result};

/// Field metadata: the column's name in the store, where it has another here.
const STORED_NAME: &str = "stored_name";
/// Without column mapping, which not all readers have, Delta refuses these in a name.
const FORBIDDEN: &str = " ,;{}()\n\t=";

/// The table's columns, as a commit records them.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub(super) struct Shape {
    /// In order: what each is made from, its name, and a digest of all that decides its cells.
    columns: Vec<(String, String, Digest)>,
    pub schema: Value,
    pub partition_columns: Vec<String>,
}

impl Shape {
    /// Whether the files of `earlier` serve as they are.
    pub(super) fn extends(&self, earlier: &Self) -> bool {
        self.partition_columns == earlier.partition_columns && self.columns.starts_with(&earlier.columns)
    }

    pub(super) fn has_local_times(&self) -> bool {
        fn has_one(data_type: &Value) -> bool {
            let fields = data_type["fields"].as_array().into_iter().flatten().map(|field| &field["type"]);
            *data_type == "timestamp_ntz"
                || fields
                    .chain(
                        ["elementType", "keyType", "valueType"].iter().filter_map(|key| data_type.get(key)),
                    )
                    .any(has_one)
        }
        has_one(&self.schema)
    }
}

#[derive(Clone, Copy, PartialEq, Debug)]
enum Part {
    Whole,
    Microseconds,
    /// What those leave over.
    Nanoseconds,
    /// Of a partition, and in no file.
    Period(&'static str),
}

pub(super) struct Columns {
    pub shape: Shape,
    /// Of the data files.
    pub schema: SchemaRef,
    /// For each of its fields, the shown column.
    origins: Vec<(usize, Part)>,
    pub notices: Vec<Notice>,
}

impl Columns {
    /// A column keeps the name and the place that it has in `earlier`.
    pub(super) fn new(
        view: &View,
        options: &ViewOptions,
        partitioning: &Partitioning,
        earlier: Option<&Shape>,
    ) -> Result<Self> {
        let (shown, mut notices, mut all) = (view.schema(), Vec::new(), Vec::new());
        for (place, field) in shown.fields().iter().enumerate() {
            let is_fine = matches!(field.data_type(), DataType::Timestamp(TimeUnit::Nanosecond, _));
            all.extend(if is_fine {
                vec![(place, Part::Microseconds), (place, Part::Nanoseconds)]
            } else {
                vec![(place, Part::Whole)]
            });
        }
        all.extend(
            partitioning.keys.iter().filter_map(|key| Some((key.column, Part::Period(key.period?.0)))),
        );
        let origin = |&(place, part): &(usize, Part)| match part {
            Part::Whole | Part::Microseconds => format!("={}", shown.field(place).name()),
            part => format!("{part:?} {}", shown.field(place).name()),
        };
        let known = BTreeMap::from_iter(
            earlier.iter().flat_map(|it| it.columns.iter().enumerate()).map(|(at, it)| (&it.0, (at, &it.1))),
        );
        all.sort_by_key(|column| known.get(&origin(column)).map_or(usize::MAX, |(at, _)| *at));
        let wanted = |&(place, part): &(usize, Part)| match (shown.field(place).name(), part) {
            (name, Part::Nanoseconds) => format!("{name}_nanoseconds"),
            (name, Part::Period(period)) => format!("{name}_{period}"),
            (name, _) => name.clone(),
        };
        // Those that have a name, and then those that can keep their own, choose first.
        let mut order = Vec::from_iter(all.iter().enumerate());
        order.sort_by_key(|(_, it)| {
            (
                !known.contains_key(&origin(it)),
                wanted(it) != *shown.field(it.0).name() || !is_legal(&wanted(it)),
            )
        });
        let (mut taken, mut names) = (BTreeSet::new(), vec![String::new(); all.len()]);
        for (at, column) in order {
            let stem = known
                .get(&origin(column))
                .map_or_else(|| legal(&wanted(column)), |(_, name)| (*name).clone());
            let mut candidates =
                [stem.clone()].into_iter().chain((2..).map(|number| format!("{stem}_{number}")));
            names[at] = candidates.find(|name| taken.insert(name.to_lowercase())).unwrap_or_default();
        }
        let name_of = |wanted: &dyn Fn(usize, Part) -> bool| {
            all.iter().position(|it| wanted(it.0, it.1)).map(|at| names[at].clone())
        };
        let (views, mut fields, mut columns) = (Vec::from_iter(view.columns()), Vec::new(), Vec::new());
        for (column @ &(place, part), name) in all.iter().zip(&names) {
            let (stored, of_view) = (shown.field(place), views[place]);
            let (mut field, remark) = field(stored, part, name);
            if let Some(value) = field
                .metadata()
                .get(key::UNCERTAINTY_OF)
                .and_then(|value| name_of(&|at, _| shown.field(at).name() == value))
            {
                field.metadata_mut().insert(key::UNCERTAINTY_OF.to_owned(), value);
            }
            notices.extend(remark.map(|remark| Notice::note(remark).in_column(stored.name())));
            let manner = (
                field.data_type(),
                field.metadata().get(key::UNIT),
                of_view.rounding,
                of_view.converter.as_ref().map(|_| (options.precision, &options.ambient, &options.reference)),
            );
            columns.push((origin(column), name.clone(), Digest::of(format!("{manner:?}").as_bytes())));
            fields.push(field);
        }
        let part_of =
            |key: &super::partitions::Key| key.period.map_or(Part::Whole, |(period, _)| Part::Period(period));
        let partition_columns = Vec::from_iter(
            partitioning
                .keys
                .iter()
                .filter_map(|key| name_of(&|at, part| (at, part) == (key.column, part_of(key)))),
        );
        let schema = spark_schema(&Fields::from(fields.clone()))
            .ok_or_else(|| Error::data("Delta has no type for a column"))?;
        let (fields, origins): (Vec<Field>, _) = fields
            .into_iter()
            .zip(all)
            .filter(|(field, _)| !partition_columns.contains(field.name()))
            .unzip();
        Ok(Self {
            shape: Shape { columns, schema, partition_columns },
            schema: Arc::new(Schema::new(fields)),
            origins,
            notices,
        })
    }

    /// What the data files hold of some shown rows.
    pub(super) fn held(&self, shown: &RecordBatch) -> Result<RecordBatch> {
        let cast = |cells: &ArrayRef, to: &DataType| {
            cast_with_options(cells, to, &CastOptions { safe: false, ..CastOptions::default() })
        };
        let array = |(field, &(place, part)): (&FieldRef, &(usize, Part))| -> Result<ArrayRef> {
            let (cells, wanted) = (shown.column(place), field.data_type());
            let ticks =
                || cast(cells, &DataType::Int64).map(|ticks| ticks.as_primitive::<Int64Type>().clone());
            Ok(match part {
                Part::Microseconds => cast(
                    &(Arc::new(ticks()?.unary::<_, Int64Type>(|it| it.div_euclid(1000))) as ArrayRef),
                    wanted,
                )?,
                Part::Nanoseconds => {
                    Arc::new(ticks()?.unary::<_, Int16Type>(|it| it.rem_euclid(1000) as i16))
                }
                _ if held_as(cells.data_type()).is_none() => Arc::new(as_text(cells)?),
                _ => cast(cells, wanted).map_err(|cause| Error::from(cause).in_column(field.name()))?,
            })
        };
        Ok(RecordBatch::try_new(
            self.schema.clone(),
            self.schema.fields().iter().zip(&self.origins).map(array).collect::<Result<_>>()?,
        )?)
    }
}

fn is_legal(name: &str) -> bool {
    !name.is_empty() && !name.contains(|c: char| FORBIDDEN.contains(c) || c.is_control())
}

fn legal(name: &str) -> String {
    let words = Vec::from_iter(
        name.split(|c: char| FORBIDDEN.contains(c) || c.is_control()).filter(|word| !word.is_empty()),
    );
    if words.is_empty() { "column".to_owned() } else { words.join("_") }
}

/// Also gives what the user should know of it.
fn field(stored: &Field, part: Part, name: &str) -> (Field, Option<String>) {
    let data_type = match (part, stored.data_type()) {
        (Part::Period("day"), _) => return (Field::new(name, DataType::Date32, true), None),
        (Part::Period(_), _) => return (Field::new(name, DataType::Utf8, true), None),
        (Part::Nanoseconds, _) => {
            return (
                Field::new(name, DataType::Int16, true),
                Some(format!("Delta's times end at microseconds, so `{name}` has the rest")),
            );
        }
        (_, DataType::Timestamp(_, zone)) => {
            held_as(&DataType::Timestamp(TimeUnit::Microsecond, zone.clone()))
        }
        (_, other) => held_as(other),
    };
    let mut metadata: BTreeMap<String, String> = stored.metadata().clone().into();
    // These tell of single files, and Delta and Arrow give keys of their own a meaning.
    let of_files = [key::SOURCE_UNIT, key::SOURCE_COLUMN, key::SHARED_ERRORS];
    let is_unconverted = metadata.contains_key(key::UNCONVERTED);
    metadata.retain(|key, _| (is_unconverted || !of_files.contains(&&**key)) && !key.contains(['.', ':']));
    let mut remarks = Vec::new();
    if name != stored.name() {
        metadata.insert(STORED_NAME.to_owned(), stored.name().clone());
        remarks.push(format!(
            "it is `{name}` there, since Delta's names ignore case and have no spaces or `,;{{}}()=`"
        ));
    }
    if let DataType::Duration(unit) = stored.data_type() {
        metadata.insert(key::UNIT.to_owned(), ["s", "ms", "us", "ns"][*unit as usize].to_owned());
    }
    remarks.extend(data_type.is_none().then(|| match stored.data_type() {
        DataType::Time32(_) | DataType::Time64(_) => {
            "Delta has no time of day, so it is text there, as in `13:05:00`".to_owned()
        }
        other => format!("Delta has no type for {other}, so it is text there"),
    }));
    let field = Field::new(name, data_type.unwrap_or(DataType::Utf8), true).with_metadata(metadata);
    (field, (!remarks.is_empty()).then(|| remarks.join("; ")))
}

/// `None` for a type that only text can stand for.
fn held_as(stored: &DataType) -> Option<DataType> {
    use DataType::*;
    let inner = |field: &FieldRef, name: &str| {
        Some(Arc::new(Field::new(name, held_as(field.data_type())?, field.is_nullable())))
    };
    Some(match stored {
        Boolean | Int8 | Int16 | Int32 | Int64 | Float32 | Float64 | Date32 => stored.clone(),
        UInt8 => Int16,
        UInt16 => Int32,
        UInt32 | Duration(_) => Int64,
        UInt64 => Decimal128(20, 0),
        Float16 => Float32,
        Null | Utf8 | LargeUtf8 | Utf8View => Utf8,
        Binary | LargeBinary | BinaryView | FixedSizeBinary(_) => Binary,
        Timestamp(unit, zone) if *unit != TimeUnit::Nanosecond => {
            Timestamp(TimeUnit::Microsecond, zone.as_ref().map(|_| "UTC".into()))
        }
        Decimal32(digits, scale)
        | Decimal64(digits, scale)
        | Decimal128(digits, scale)
        | Decimal256(digits, scale)
            if *digits <= 38 && *scale >= 0 =>
        {
            Decimal128(*digits, *scale)
        }
        Dictionary(_, values) => held_as(values)?,
        List(item) | LargeList(item) | FixedSizeList(item, _) => List(inner(item, "element")?),
        Map(entries, is_sorted) => Map(inner(entries, entries.name())?, *is_sorted),
        Struct(fields) => {
            let mut names = BTreeSet::new();
            let member = |field: &FieldRef| {
                inner(field, field.name())
                    .filter(|_| is_legal(field.name()) && names.insert(field.name().to_lowercase()))
            };
            Struct(fields.iter().map(member).collect::<Option<_>>()?)
        }
        _ => return None,
    })
}
