//! A condition on a stored table, whose columns are known only by their fields.

use std::borrow::Cow;

use arrow_array::{ArrayRef, RecordBatch};
use arrow_schema::{DataType, Field};

use super::formula::{Context, Names, truth};
use super::rows::{Columns, cast, numbers};
use crate::mapping::{Column, ColumnType, Kind, Target, names};
use crate::reading::key;
use crate::store::StoredTable;
use crate::uncertainty::{Component, Condition, Measured, Naming};
use crate::units::Registry;
use crate::yaml::Node;
use crate::{Error, Precision, Result};

/// Calls `each` with whether a row meets it, for all rows in order.
pub(crate) fn meeting(
    text: &str,
    table: &StoredTable,
    registry: &Registry,
    mut each: impl FnMut(bool),
) -> Result<()> {
    let (fields, context) = (table.schema().fields(), Context::plain(registry));
    let columns = fields
        .iter()
        .filter_map(|field| Some(Column::new(field.name(), kind(field, registry)?, &Node::default())));
    let condition = Condition::compile(text, &Names::of(&Vec::from_iter(columns), &context))?;
    let named = condition.columns();
    let is_needed = |field: &Field| {
        named.iter().any(|name| field.name() == name || names::is_companion(field.name(), name))
    };
    let needed = Vec::from_iter((0..fields.len()).filter(|place| is_needed(&fields[*place])));
    for batch in table.with_columns(&needed)?.batches() {
        truth(&condition, &Stored(batch?))?.into_iter().for_each(|holds| each(holds == Some(true)));
    }
    Ok(())
}

fn kind(field: &Field, registry: &Registry) -> Option<Kind> {
    let about = |key: &str| field.metadata().get(key).map(String::as_str);
    if let Some(unit) = about(key::UNIT).or(about(key::SCALE)) {
        let target = |quantity| Target::new(field.name(), Some(unit), quantity, registry).ok();
        let own = target(about(key::QUANTITY)).or_else(|| target(None))?;
        return if about(key::UNCERTAINTY_OF).is_some() { own.difference(registry).ok() } else { Some(own) }
            .map(Kind::Measure);
    }
    Some(Kind::Plain(match field.data_type() {
        DataType::Boolean => ColumnType::Boolean,
        DataType::Date32 => ColumnType::Date,
        DataType::Timestamp(..) => ColumnType::Timestamp,
        DataType::Time32(_) | DataType::Time64(_) => ColumnType::Time,
        whole if whole.is_integer() => ColumnType::Integer,
        number if number.is_numeric() => ColumnType::Number,
        nested if nested.is_nested() => return None,
        _ => ColumnType::Text,
    }))
}

struct Stored(RecordBatch);

impl Columns for Stored {
    fn rows(&self) -> usize {
        self.0.num_rows()
    }

    fn precision(&self) -> Precision {
        Precision::default()
    }

    fn cells(&self, name: &str) -> Result<ArrayRef> {
        let cells = self
            .0
            .column_by_name(name)
            .ok_or_else(|| Error::usage(format!("there is no column `{name}`")))?;
        let is_text = cells.data_type().is_string() || matches!(cells.data_type(), DataType::Dictionary(..));
        if is_text { cast(cells, &DataType::Utf8) } else { Ok(cells.clone()) }
    }

    fn measured(&self, name: &str) -> Result<Cow<'_, Measured>> {
        let mut values = numbers(&self.cells(name)?)?;
        if let Some(limits) =
            self.0.column_by_name(&names::qualifier(name)).filter(|it| !it.data_type().is_null())
        {
            (0..values.len()).filter(|row| limits.is_valid(*row)).for_each(|row| values[row] = f64::NAN);
        }
        let u = self
            .0
            .column_by_name(&names::u(name))
            .map_or_else(|| Ok(vec![f64::NAN; values.len()]), numbers)?;
        Ok(Cow::Owned(Measured { values, components: vec![Component::own(u)] }))
    }
}
