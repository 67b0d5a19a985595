//! Deals the stored rows into hands by their keys, so that each hand has whole groups and fits in memory.

use std::sync::Arc;

use arrow_array::{ArrayRef, RecordBatch, RecordBatchOptions, UInt32Array, new_null_array};
use arrow_schema::{DataType, Field, Schema, SchemaRef};
use arrow_select::take::take_record_batch;

use crate::Result;
use crate::mapping::names;
use crate::ops::keys::deal;
use crate::ops::{Needs, cast};

/// A key has the type of the last rows that give it one. The `schemas` come from the last.
pub(crate) fn key_types(
    needs: &Needs,
    mut schemas: impl Iterator<Item = Result<SchemaRef>>,
) -> Result<Vec<DataType>> {
    let mut types = vec![None; needs.keys().len()];
    while types.iter().any(Option::is_none)
        && let Some(schema) = schemas.next().transpose()?
    {
        for (key, known) in needs.keys().iter().zip(&mut types) {
            let found = schema.field_with_name(&key.column).ok().map(|field| field.data_type().clone());
            *known = known.take().or(found.filter(|found| !found.is_null()));
        }
    }
    Ok(types.into_iter().map(|found| found.unwrap_or(DataType::Float64)).collect())
}

/// The keys in their common types, then the values.
pub(crate) fn needed(needs: &Needs, key_types: &[DataType], batch: &RecordBatch) -> Result<RecordBatch> {
    let schema = batch.schema_ref();
    let (mut fields, mut columns): (Vec<Field>, Vec<ArrayRef>) = Default::default();
    for (key, data_type) in needs.keys().iter().zip(key_types) {
        let (field, column) = match schema.column_with_name(&key.column) {
            Some((place, field)) => (field.clone(), cast(batch.column(place), data_type)?),
            None => {
                (Field::new(&key.column, DataType::Null, true), new_null_array(data_type, batch.num_rows()))
            }
        };
        fields.push(field.with_data_type(data_type.clone()));
        columns.push(column);
    }
    let values = needs.product().map_or(&[][..], |product| &product.columns);
    let is_needed = |name: &str| {
        name == names::SOURCE || values.iter().any(|value| name == value || names::is_companion(name, value))
    };
    for (field, column) in schema.fields().iter().zip(batch.columns()) {
        if is_needed(field.name()) && !needs.compares(field.name()) {
            fields.push((**field).clone());
            columns.push(column.clone());
        }
    }
    let options = RecordBatchOptions::new().with_row_count(Some(batch.num_rows()));
    Ok(RecordBatch::try_new_with_options(Arc::new(Schema::new(fields)), columns, &options)?)
}

/// The share of each hand in some [`needed`] rows, which keep their order.
pub(crate) fn dealt(
    needs: &Needs,
    rows: &RecordBatch,
    hands: usize,
) -> Result<impl Iterator<Item = Result<RecordBatch>> + use<>> {
    let keys = needs.keys().iter().zip(rows.columns()).map(|(key, column)| key.of(column.clone()));
    let (hands, rows) = (deal(&keys.collect::<Result<Vec<_>>>()?, rows.num_rows(), hands)?, rows.clone());
    Ok(hands.into_iter().map(move |own| Ok(take_record_batch(&rows, &UInt32Array::from(own))?)))
}
