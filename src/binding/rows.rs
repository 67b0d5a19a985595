//! A table to hand to Python. One in a store is not touched until it is asked for.

use std::ops::RangeInclusive;
use std::path::PathBuf;
use std::sync::{Arc, OnceLock};

use arrow_array::cast::AsArray;
use arrow_array::types::{Decimal128Type, Float64Type};
use arrow_array::{ArrayRef, RecordBatch, RecordBatchReader};
use arrow_cast::cast;
use arrow_cast::display::{ArrayFormatter, FormatOptions};
use arrow_schema::{DataType, SchemaRef};

use super::Control;
use crate::Result;
use crate::base::Watcher;
use crate::cell::widen;
use crate::read::columnar::read_stored;
use crate::read::stored_batches;
use crate::store::{Reader, StoredFile, StoredTable};

pub type Batches = Box<dyn Iterator<Item = Result<RecordBatch>> + Send>;

#[derive(Clone)]
pub struct Rows {
    place: Arc<Place>,
    schema: Arc<OnceLock<SchemaRef>>,
}

enum Place {
    Memory(SchemaRef, Vec<RecordBatch>),
    /// They are found anew each time, since a later run may have superseded them.
    Files(PathBuf, Vec<StoredFile>),
    Ledger(PathBuf, RangeInclusive<u64>),
}

impl Rows {
    pub(super) fn in_memory(schema: SchemaRef, batches: Vec<RecordBatch>) -> Self {
        Self::at(Place::Memory(schema, batches))
    }

    pub(super) fn in_files(store: &Reader, files: Vec<StoredFile>) -> Self {
        Self::at(Place::Files(store.folder().to_owned(), files))
    }

    pub(super) fn in_ledger(store: &Reader, runs: RangeInclusive<u64>) -> Self {
        Self::at(Place::Ledger(store.folder().to_owned(), runs))
    }

    fn at(place: Place) -> Self {
        Self { place: Arc::new(place), schema: Arc::default() }
    }

    pub fn schema(&self) -> Result<SchemaRef> {
        self.schema.get().cloned().map_or_else(|| Ok(self.open()?.0), Ok)
    }

    pub fn count(&self) -> Result<u64> {
        match &*self.place {
            Place::Files(_, files) => Ok(files.iter().map(|file| file.rows).sum()),
            _ => self.open()?.1.map(|batch| Ok(batch?.num_rows() as u64)).sum(),
        }
    }

    pub fn open(&self) -> Result<(SchemaRef, Batches)> {
        let (schema, batches): (SchemaRef, Batches) = match &*self.place {
            Place::Memory(schema, batches) => (schema.clone(), Box::new(batches.clone().into_iter().map(Ok))),
            Place::Files(folder, files) => {
                let table = StoredTable::of_files(&Reader::open(folder)?, files)?;
                (table.schema().clone(), Box::new(table.batches()))
            }
            Place::Ledger(folder, runs) => ledger(Reader::open(folder)?, runs.clone())?,
        };
        Ok((self.schema.get_or_init(|| schema).clone(), batches))
    }

    /// The same rows, in memory.
    pub fn loaded(&self, control: &Control) -> Result<Self> {
        let (schema, batches) = self.open()?;
        Ok(Self::in_memory(
            schema,
            batches.map(|batch| control.may_go_on().and(batch)).collect::<Result<_>>()?,
        ))
    }
}

/// Each run's hashes are checked before its rows are given out.
fn ledger(store: Reader, runs: RangeInclusive<u64>) -> Result<(SchemaRef, Batches)> {
    let schema = read_stored(store.locate_run(*runs.start()).local()?)?.schema();
    let of_run = move |run| -> Batches {
        let batches = store.run(run).and_then(|_| store.locate_run(run).local().map(stored_batches));
        batches.unwrap_or_else(|error| Box::new(std::iter::once(Err(error))))
    };
    Ok((schema, Box::new(runs.flat_map(of_run))))
}

/// A cell as plain Python can hold it.
pub enum Cell {
    Boolean(bool),
    Integer(i128),
    Float(f64),
    Text(String),
}

pub fn cells(array: &ArrayRef) -> Result<Vec<Option<Cell>>> {
    let data_type = array.data_type();
    Ok(if let Some(booleans) = array.as_boolean_opt() {
        booleans.iter().map(|cell| cell.map(Cell::Boolean)).collect()
    } else if data_type.is_integer() {
        let integers = cast(array, &DataType::Decimal128(20, 0))?;
        integers.as_primitive::<Decimal128Type>().iter().map(|cell| cell.map(Cell::Integer)).collect()
    } else if data_type.is_floating() {
        let floats = widen(array, &DataType::Float64)?;
        floats.as_primitive::<Float64Type>().iter().map(|cell| cell.map(Cell::Float)).collect()
    } else {
        let (texts, nulls) = (ArrayFormatter::try_new(array, &FormatOptions::new())?, array.logical_nulls());
        let is_valid = |row| nulls.as_ref().is_none_or(|nulls| nulls.is_valid(row));
        (0..array.len()).map(|row| is_valid(row).then(|| Cell::Text(texts.value(row).to_string()))).collect()
    })
}
