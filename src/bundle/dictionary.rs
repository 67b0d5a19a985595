//! The data dictionary: what each column of each table is.

use arrow_schema::{DataType, Field};

use crate::Result;
use crate::export::csv_text;
use crate::mapping::{Column, names};
use crate::ops::{Derivation, Op};
use crate::pipeline::Pipeline;
use crate::reading::key;
use crate::store::{Area, Reader, StoredTable};

/// By its name in a Table Schema.
pub(super) fn kind(data_type: &DataType) -> &'static str {
    match data_type {
        DataType::Utf8 | DataType::LargeUtf8 | DataType::Utf8View => "string",
        DataType::Boolean => "boolean",
        DataType::Date32 => "date",
        DataType::Time32(_) | DataType::Time64(_) => "time",
        DataType::Timestamp(..) => "datetime",
        other if other.is_integer() => "integer",
        other if other.is_numeric() => "number",
        _ => "any",
    }
}

/// The column that a pipeline declares under this name, in the main table or in another.
pub(super) fn declared<'a>(pipeline: &'a Pipeline, area: &Area, name: &str) -> Option<&'a Column> {
    match area {
        Area::Aggregate(table) => {
            let (_, op, _) = pipeline.products().find(|(.., product)| product.name == *table)?;
            Op::as_table(op)?.columns().iter().find(|column| column.name == name)
        }
        _ => pipeline.table.all_columns().find(|column| column.name == name).filter(|_| *area == Area::Data),
    }
}

fn described(field: &Field, area: &Area, pipeline: Option<&Pipeline>) -> Option<String> {
    let (name, about) = (field.name(), |key: &str| field.metadata().get(key));
    let labels = pipeline.map(Pipeline::labels).unwrap_or_default();
    let stated = pipeline.and_then(|pipeline| declared(pipeline, area, name)?.description.clone());
    stated.or_else(|| match (about(key::UNCERTAINTY_OF), about(names::PART_OF), about(key::SHARED_ERRORS)) {
        (Some(value), ..) => Some(format!("The standard uncertainty of {value}")),
        (_, Some(value), Some(errors)) => {
            Some(format!("How far a shared error moves {value}; by source, it is {errors}"))
        }
        (_, Some(value), None) if *name == names::own(value) => {
            Some(format!("The part of the uncertainty of {value} that no other row shares"))
        }
        (_, Some(value), None) => Some(format!("A part of the account of the uncertainty of {value}")),
        _ if name == names::SOURCE && labels.contains(name) => {
            Some("The source that the row is from".to_owned())
        }
        _ => labels.contains(name).then(|| "The row of the source that a join took values from".to_owned()),
    })
}

pub(super) fn dictionary(store: &Reader, pipeline: Option<&Pipeline>) -> Result<String> {
    let mut rows =
        vec![["table", "column", "type", "unit", "quantity", "description", "formula"].map(str::to_owned)];
    let aggregates =
        StoredTable::aggregates(store).into_iter().map(|name| (name, Area::Aggregate(name.to_owned())));
    for (table, area) in [("data", Area::Data)].into_iter().chain(aggregates) {
        for field in StoredTable::open(store, &area)?.schema().fields() {
            let about = |key: &str| field.metadata().get(key).cloned();
            let formulas =
                pipeline.filter(|_| area == Area::Data).into_iter().flat_map(Pipeline::ops_of::<Derivation>);
            let formula = formulas.filter(|it| it.column.name == *field.name()).map(|it| &*it.text).collect();
            rows.push([
                table.to_owned(),
                field.name().clone(),
                kind(field.data_type()).to_owned(),
                about(key::UNIT).or(about(key::SCALE)).unwrap_or_default(),
                about(key::QUANTITY).unwrap_or_default(),
                described(field, &area, pipeline).unwrap_or_default(),
                formula,
            ]);
        }
    }
    Ok(csv_text(rows))
}
