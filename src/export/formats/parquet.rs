//! One Parquet file, with the same metadata as a store's own.

use std::collections::BTreeMap;
use std::io::Write;
use std::sync::Arc;

use arrow_array::{Array, ArrayRef, Float64Array, RecordBatch};
use arrow_schema::{Field, Schema, SchemaRef};
use rayon::prelude::*;

use super::HEAD_KEY;
use super::spelling::{Reader, spell, unreadable};
use crate::export::view::Rows;
use crate::export::{Cell, Column, View};
use crate::settings::Compression;
use crate::write::{Chunk, Encoder};
use crate::{Notice, Result};

/// Rows are gathered until there are this many, so that many small files do not give as many row groups.
const GROUP_ROWS: usize = 1 << 17;
/// Or until they take the room of this many cells, as a wide table's soon do.
const GROUP_CELLS: usize = 1 << 23;
const ROWS_AN_ARRAY_WEIGHS: usize = 64;

impl View {
    /// Of the shown columns, as other programs must be given them.
    pub(crate) fn schema(&self) -> SchemaRef {
        let field = |column: &Column| {
            let spelling =
                column.unit.as_ref().map(|unit| spell(unit, Reader::PintAndAstropy, self.registry()));
            Field::new(column.name(), column.data_type().clone(), true)
                .with_metadata(column.shown_metadata(spelling))
        };
        let head = BTreeMap::from([(HEAD_KEY.to_owned(), self.table().head().to_string())]);
        Arc::new(Schema::new(self.columns().map(field).collect::<Vec<_>>()).with_metadata(head))
    }
}

/// `schema` is the view's.
pub(crate) fn shown_batch(view: &View, schema: &SchemaRef, rows: &Rows) -> Result<RecordBatch> {
    let arrays = view.shown.iter().map(|place| rounded(view, *place, rows)).collect::<Result<_>>()?;
    Ok(RecordBatch::try_new(schema.clone(), arrays)?)
}

pub(crate) fn write_parquet(
    view: &View,
    compression: Compression,
    sink: &mut (dyn Write + Send),
) -> Result<Vec<Notice>> {
    let encoder = Encoder::new(view.schema(), compression)?;
    let mut file = encoder.start(sink)?;
    let (mut gathered, mut rows) = (Vec::new(), view.rows().peekable());
    while let Some(next) = rows.next() {
        gathered.push(next?);
        let count: usize = gathered.iter().map(|rows| rows.count).sum();
        let cells = (count + gathered.len() * ROWS_AN_ARRAY_WEIGHS) * view.columns.len();
        if rows.peek().is_none() || count >= GROUP_ROWS || cells >= GROUP_CELLS {
            file.append(row_group(view, &encoder, &std::mem::take(&mut gathered))?)?;
        }
    }
    file.finish().map(|_| unreadable(view, Reader::PintAndAstropy))
}

fn row_group(view: &View, encoder: &Encoder, gathered: &[Rows]) -> Result<Vec<Chunk>> {
    let chunk = |(field, &place): (usize, &usize)| {
        let arrays: Vec<ArrayRef> =
            gathered.iter().map(|rows| rounded(view, place, rows)).collect::<Result<_>>()?;
        let arrays: Vec<&dyn Array> = arrays.iter().map(AsRef::as_ref).collect();
        encoder.encode(field, &arrow_select::concat::concat(&arrays)?)
    };
    view.shown.par_iter().enumerate().map(chunk).collect()
}

fn rounded(view: &View, place: usize, rows: &Rows) -> Result<ArrayRef> {
    let cells = view.cells_at(place, rows)?;
    if cells.column.rounding.is_none() {
        return Ok(cells.array.clone());
    }
    let number = |row| {
        Ok(match cells.get(row)? {
            Cell::Rounded(decimal) => Some(decimal.to_f64()),
            _ => cells.unrounded(row),
        })
    };
    Ok(Arc::new((0..rows.count).map(number).collect::<Result<Float64Array>>()?))
}
