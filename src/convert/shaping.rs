//! Shapes a large piece in slices, so that a formula's intermediate columns are small and the cores share it.

use std::sync::Mutex;

use arrow_array::cast::AsArray;
use arrow_array::{Array, ArrayRef, StringArray};
use arrow_schema::SchemaRef;

use super::rejects::Reject;
use crate::Result;
use crate::base::{Workers, lock};

const SLICE_ROWS: usize = 1 << 15;

/// Makes a table's columns from converted ones, a slice at a time, on any thread and in any order.
pub(crate) trait Shaper: Sync {
    fn schema(&self) -> SchemaRef;

    /// `columns` are the plans' outputs, and `first_row` is how many rows of the file precede them.
    fn shape(&self, first_row: u64, rows: usize, columns: Vec<ArrayRef>) -> Result<Shaped>;
}

/// Rows are counted within the slice.
#[derive(Default)]
pub(crate) struct Shaped {
    pub columns: Vec<ArrayRef>,
    /// The row that each of these was. A step may drop or repeat rows.
    pub origins: Vec<u32>,
    /// Outputs that have no place in the table. Each is given the text of its cell, if it has one.
    pub misfits: Vec<Reject>,
    pub rejects: Vec<Reject>,
}

/// A shaped piece, whose columns are put together only as they are taken.
#[derive(Default)]
pub(super) struct Slices {
    pub origins: Vec<u32>,
    pub columns: Vec<SlicedColumn>,
    pub misfits: Vec<Reject>,
    pub rejects: Vec<Reject>,
}

#[derive(Default)]
pub(super) struct SlicedColumn(Mutex<Vec<ArrayRef>>);

impl SlicedColumn {
    /// Its text, if all rows have that one. It is then freed.
    pub(super) fn take_label(&self) -> Option<StringArray> {
        let mut slices = lock(&self.0);
        let first = slices.first()?.as_string_opt::<i32>()?.iter().next()??;
        let is_all = |slice: &ArrayRef| {
            let Some(texts) = slice.as_string_opt::<i32>().filter(|it| it.null_count() == 0) else {
                return false;
            };
            let (offsets, width) = (texts.value_offsets(), first.len());
            let bytes = &texts.value_data()[offsets[0] as usize..offsets[texts.len()] as usize];
            // Texts of one length are equal if their bytes repeat with that period.
            bytes.len() == width * texts.len()
                && bytes.starts_with(first.as_bytes())
                && bytes[width..] == bytes[..bytes.len() - width]
                && offsets
                    .iter()
                    .zip(&offsets[1..])
                    .fold(true, |all, (start, end)| all & ((end - start) as usize == width))
        };
        let label = slices
            .iter()
            .filter(|slice| !slice.is_empty())
            .all(is_all)
            .then(|| StringArray::from(vec![first]))?;
        slices.clear();
        Some(label)
    }

    /// Frees the slices, so it gives the column once.
    pub(super) fn take(&self) -> Vec<ArrayRef> {
        std::mem::take(&mut *lock(&self.0))
    }

    pub(super) fn take_whole(&self) -> Result<ArrayRef> {
        Ok(arrow_select::concat::concat(&Vec::from_iter(self.take().iter().map(AsRef::as_ref)))?)
    }
}

pub(super) fn shape(
    shaper: &dyn Shaper,
    workers: &Workers,
    first_row: u64,
    rows: usize,
    columns: Vec<ArrayRef>,
) -> Result<Slices> {
    let starts: Vec<usize> = (0..rows.max(1)).step_by(SLICE_ROWS).collect();
    let shaped = workers.map(&starts, |&start| {
        let length = SLICE_ROWS.min(rows - start);
        let slice = columns.iter().map(|column| column.slice(start, length)).collect();
        shaper.shape(first_row + start as u64, length, slice)
    });

    let mut whole = Slices::default();
    for (start, shaped) in starts.into_iter().zip(shaped) {
        let Shaped { columns, origins, misfits, rejects } = shaped?;
        whole.origins.extend(origins.into_iter().map(|row| start as u32 + row));
        whole.columns.resize_with(columns.len(), SlicedColumn::default);
        whole.columns.iter().zip(columns).for_each(|(all, slice)| lock(&all.0).push(slice));
        let in_piece = |reject: Reject| Reject { row: start + reject.row, ..reject };
        whole.misfits.extend(misfits.into_iter().map(in_piece));
        whole.rejects.extend(rejects.into_iter().map(in_piece));
    }
    Ok(whole)
}
