//! Deals the stored rows into hands by their keys, so that each hand has whole groups and fits in memory.

use std::sync::Arc;

use arrow_array::cast::AsArray;
use arrow_array::{ArrayRef, RecordBatch, RecordBatchOptions, UInt32Array, make_array, new_null_array};
use arrow_schema::{DataType, Field, FieldRef, Schema, SchemaRef};
use arrow_select::take::{take, take_record_batch};

use crate::Result;
use crate::cell::arrays::value_type;
use crate::mapping::names;
use crate::ops::groups::{Ordinals, numbered};
use crate::ops::keys::{Key, binned, deal};
use crate::ops::{Needs, cast};
use crate::read::columnar::keyed_text;
use crate::reading::key;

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

fn is_needed(needs: &Needs, name: &str) -> bool {
    let values = needs.product().map_or(&[][..], |product| &product.columns);
    name == names::SOURCE || values.iter().any(|value| name == value || names::is_companion(name, value))
}

/// The columns of a file that are to be read, with the dictionaries of texts that are only keys. Its rows' source only tells which errors they share.
pub(super) fn wanted(needs: &Needs, file: &Schema) -> Schema {
    let has_shared = file.fields().iter().any(|field| field.metadata().contains_key(key::SHARED_ERRORS));
    let is_wanted =
        |name: &str| needs.compares(name) || is_needed(needs, name) && (has_shared || name != names::SOURCE);
    let as_read = |field: &FieldRef| match field.data_type() {
        DataType::Utf8 if !is_needed(needs, field.name()) => Field::clone(field).with_data_type(keyed_text()),
        _ => Field::clone(field),
    };
    Schema::new(Vec::from_iter(file.fields().iter().filter(|field| is_wanted(field.name())).map(as_read)))
}

/// Some rows, with those of each group side by side in their order.
pub(super) struct Runs {
    /// For each group, the keys of its first row, and then how many rows it has.
    pub keys: RecordBatch,
    /// Without the keys that are nothing else.
    pub rows: RecordBatch,
}

/// The share of each hand in some [`needed`] rows. Each key is then dealt, stored and compared once for all its rows.
pub(super) fn runs(needs: &Needs, rows: &RecordBatch, hands: usize) -> Result<Vec<Runs>> {
    let (count, schema) = (needs.keys().len(), rows.schema_ref());
    let keys = |rows: &RecordBatch| {
        needs
            .keys()
            .iter()
            .zip(rows.columns())
            .map(|(key, column)| key.of(column.clone()))
            .collect::<Result<Vec<_>>>()
    };
    let ordinals = |key: &Key| match key.column.as_any_dictionary_opt() {
        Some(texts) => Ordinals::of(&make_array(texts.keys().to_data())),
        None => Ordinals::of(&binned(key)?),
    };
    let ordinals = keys(rows)?.iter().map(ordinals).collect::<Result<Vec<_>>>()?;
    let (numbers, firsts) = numbered(&ordinals, rows.num_rows())?;
    let firsts = take_record_batch(&rows.project(&Vec::from_iter(0..count))?, &UInt32Array::from(firsts));
    let firsts =
        if count == 0 { rows.project(&[])?.slice(0, rows.num_rows().min(1)) } else { spelt_out(firsts?)? };
    let (dealt, mut lengths) =
        (deal(&keys(&firsts)?, firsts.num_rows(), hands)?, vec![0u32; firsts.num_rows()]);
    numbers.iter().for_each(|group| lengths[*group as usize] += 1);
    let (mut next, mut end) = (vec![0; lengths.len()], 0);
    for group in dealt.iter().flatten().map(|group| *group as usize) {
        (next[group], end) = (end, end + lengths[group]);
    }
    let mut order = vec![0; numbers.len()];
    for (row, group) in (0..).zip(numbers) {
        order[next[group as usize] as usize] = row;
        next[group as usize] += 1;
    }
    let values = (0..rows.num_columns()).filter(|place| is_needed(needs, schema.field(*place).name()));
    let (values, order, mut start) = (rows.project(&Vec::from_iter(values))?, UInt32Array::from(order), 0);
    let taken = |batch: &RecordBatch, rows: &UInt32Array, more: Option<ArrayRef>| {
        let columns =
            batch.columns().iter().map(|column| take(column, rows, None)).chain(more.clone().map(Ok));
        let length = more.map(|_| Arc::new(Field::new("", DataType::UInt32, false)));
        let schema = Schema::new(Vec::from_iter(batch.schema_ref().fields().iter().cloned().chain(length)));
        let options = RecordBatchOptions::new().with_row_count(Some(rows.len()));
        RecordBatch::try_new_with_options(Arc::new(schema), columns.collect::<Result<_, _>>()?, &options)
    };
    let of_hand = |groups: Vec<u32>| {
        let lengths = UInt32Array::from_iter_values(groups.iter().map(|group| lengths[*group as usize]));
        let own = order.slice(start, lengths.values().iter().sum::<u32>() as usize);
        start += own.len();
        Ok(Runs {
            keys: taken(&firsts, &groups.into(), Some(Arc::new(lengths)))?,
            rows: taken(&values, &own, None)?,
        })
    };
    dealt.into_iter().map(of_hand).collect()
}

fn spelt_out(keys: RecordBatch) -> Result<RecordBatch> {
    let spell = |(field, column): (&FieldRef, &ArrayRef)| {
        let data_type = value_type(field.data_type());
        Ok((Field::clone(field).with_data_type(data_type.clone()), cast(column, data_type)?))
    };
    let (fields, columns): (Vec<_>, Vec<_>) =
        keys.schema_ref().fields().iter().zip(keys.columns()).map(spell).collect::<Result<_>>()?;
    Ok(RecordBatch::try_new(Arc::new(Schema::new(fields)), columns)?)
}

/// The keys in their common types, then the values. A text that was read with its dictionary keeps that.
pub(crate) fn needed(needs: &Needs, key_types: &[DataType], batch: &RecordBatch) -> Result<RecordBatch> {
    let schema = batch.schema_ref();
    let (mut fields, mut columns): (Vec<Field>, Vec<ArrayRef>) = Default::default();
    for (key, data_type) in needs.keys().iter().zip(key_types) {
        let (field, column) = match schema.column_with_name(&key.column) {
            Some((place, field)) if *field.data_type() == keyed_text() && *data_type == DataType::Utf8 => {
                (field.clone(), batch.column(place).clone())
            }
            Some((place, field)) => (field.clone(), cast(batch.column(place), data_type)?),
            None => {
                (Field::new(&key.column, DataType::Null, true), new_null_array(data_type, batch.num_rows()))
            }
        };
        fields.push(field.with_data_type(column.data_type().clone()));
        columns.push(column);
    }
    for (field, column) in schema.fields().iter().zip(batch.columns()) {
        if is_needed(needs, field.name()) && !needs.compares(field.name()) {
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
