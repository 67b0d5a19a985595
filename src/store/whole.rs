//! A source's whole conversion: its rows in `data/`, with those in `shadowed/` put back between them.

use std::sync::Arc;

use arrow_array::cast::AsArray;
use arrow_array::types::Int64Type;
use arrow_array::{ArrayRef, Int64Array, RecordBatch, RecordBatchOptions, StringArray};
use arrow_schema::{DataType, Field, Schema, SchemaRef};
use arrow_select::interleave::interleave;

use super::facts::Shadow;
use super::stored_table::Batches;
use super::{Located, StoredTable};
use crate::{Error, Result};

/// The columns that a file in `shadowed/` has besides the table's. Rows count from 1 in the whole source.
pub(crate) const SHADOW_COLUMNS: [&str; 2] = ["shadowed_row", "shadowed_reason"];

/// Some consecutive parts of one source.
#[derive(Clone)]
pub(crate) struct WholeSource {
    data: StoredTable,
    shadowed: Option<StoredTable>,
    /// The rows of the source's earlier parts.
    before: u64,
}

/// Rows in their order, each with the reason why it is left out, if it is.
pub(crate) type Marked = (RecordBatch, Vec<Option<Shadow>>);

impl WholeSource {
    pub(crate) fn new(data: Vec<Located>, shadowed: Vec<Located>, before: u64) -> Result<Self> {
        let shadowed = (!shadowed.is_empty()).then(|| StoredTable::of_located(shadowed)).transpose()?;
        Ok(Self { data: StoredTable::of_located(data)?, shadowed, before })
    }

    pub(crate) fn schema(&self) -> &SchemaRef {
        self.data.schema()
    }

    pub(crate) fn rows(&self) -> u64 {
        self.data.rows() + self.shadowed.as_ref().map_or(0, StoredTable::rows)
    }

    /// With only those of these columns that it has.
    pub(crate) fn with_columns(&self, names: &[String]) -> Result<Self> {
        let only = |table: &StoredTable, more: &[&str]| {
            let names = names.iter().map(String::as_str).chain(more.iter().copied());
            table.with_columns(&Vec::from_iter(names.filter_map(|name| table.schema().index_of(name).ok())))
        };
        let shadowed = self.shadowed.as_ref().map(|table| only(table, &SHADOW_COLUMNS)).transpose()?;
        Ok(Self { data: only(&self.data, &[])?, shadowed, before: self.before })
    }

    pub(crate) fn batches(&self) -> impl Iterator<Item = Result<Marked>> + Send + use<> {
        let side =
            |table: Option<&StoredTable>| Side { batches: table.map(StoredTable::batches), rest: None };
        let (data, shadowed) = (side(Some(&self.data)), side(self.shadowed.as_ref()));
        let mut merge = Some(Merge { schema: self.schema().clone(), data, shadowed, done: self.before });
        std::iter::from_fn(move || merge.as_mut()?.next().inspect_err(|_| merge = None).transpose())
    }
}

/// The schema of the file that holds what is left out of one with this schema.
pub(crate) fn shadowed_schema(data: &Schema) -> SchemaRef {
    let own = SHADOW_COLUMNS.into_iter().zip([DataType::Int64, DataType::Utf8]);
    let own = own.map(|(name, data_type)| Arc::new(Field::new(name, data_type, true)));
    Arc::new(Schema::new(data.fields().iter().cloned().chain(own).collect::<Vec<_>>()))
}

/// The cells of [`SHADOW_COLUMNS`] for the marked rows of a batch that follows so many rows of its source.
pub(crate) fn shadow_columns(marks: &[Option<Shadow>], before: u64) -> [ArrayRef; 2] {
    let marked = (before as i64 + 1..).zip(marks).filter_map(|(row, mark)| Some((row, (*mark)?.name())));
    let (rows, reasons): (Vec<i64>, Vec<&str>) = marked.unzip();
    [Arc::new(Int64Array::from(rows)), Arc::new(StringArray::from(reasons))]
}

struct Side {
    batches: Option<Batches>,
    rest: Option<RecordBatch>,
}

impl Side {
    /// The rows that are read and not yet given out. `None` at the end.
    fn peek(&mut self) -> Result<Option<RecordBatch>> {
        while self.rest.as_ref().is_none_or(|rest| rest.num_rows() == 0) {
            self.rest = self.batches.as_mut().and_then(Iterator::next).transpose()?;
            if self.rest.is_none() {
                break;
            }
        }
        Ok(self.rest.clone())
    }

    fn advance(&mut self, rows: usize) {
        self.rest = self.rest.take().map(|rest| rest.slice(rows, rest.num_rows() - rows));
    }
}

struct Merge {
    schema: SchemaRef,
    data: Side,
    shadowed: Side,
    done: u64,
}

impl Merge {
    fn next(&mut self) -> Result<Option<Marked>> {
        let (data, Some(shadowed)) = (self.data.peek()?, self.shadowed.peek()?) else {
            return Ok(self.data.rest.take().map(|batch| (batch.clone(), vec![None; batch.num_rows()])));
        };
        let data = data.unwrap_or_else(|| RecordBatch::new_empty(self.schema.clone()));
        let astray = || Error::store("its rows in shadowed/ do not fit between those in data/");
        let [rows, reasons] = SHADOW_COLUMNS.map(|name| shadowed.column_by_name(name));
        let rows = rows.and_then(|rows| rows.as_primitive_opt::<Int64Type>()).ok_or_else(astray)?;
        let reasons = reasons.and_then(|reasons| reasons.as_string_opt::<i32>()).ok_or_else(astray)?;
        let (mut picks, mut marks, mut taken) = (Vec::new(), Vec::new(), [0, 0]);
        while taken[1] < shadowed.num_rows() {
            let is_shadowed = rows.value(taken[1]) as u64 == self.done + 1;
            if !is_shadowed && taken[0] == data.num_rows() {
                break;
            }
            let reason = || Shadow::ALL.into_iter().find(|one| one.name() == reasons.value(taken[1]));
            marks.push(is_shadowed.then(|| reason().ok_or_else(astray)).transpose()?);
            let side = usize::from(is_shadowed);
            picks.push((side, taken[side]));
            taken[side] += 1;
            self.done += 1;
        }
        if picks.is_empty() {
            return Err(astray());
        }
        self.data.advance(taken[0]);
        self.shadowed.advance(taken[1]);
        let columns = self.schema.fields().iter().zip(data.columns()).map(|(field, standing)| {
            Ok(interleave(&[standing, shadowed.column_by_name(field.name()).ok_or_else(astray)?], &picks)?)
        });
        let options = RecordBatchOptions::new().with_row_count(Some(picks.len()));
        let columns = columns.collect::<Result<_>>()?;
        Ok(Some((RecordBatch::try_new_with_options(self.schema.clone(), columns, &options)?, marks)))
    }
}
