//! Decodes a large row group in slices, on any thread and in any order.
//!
//! A column can only be decoded from front to back, so the slices share one decoder for each.
//! Threads that follow one another work on different columns at the same time.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, PoisonError};

use arrow_array::ArrayRef;
use parquet::arrow::arrow_reader::ParquetRecordBatchReader;

use super::footer::{Footer, Group, decode_next};
use super::held::HeldColumn;
use crate::Result;
use crate::read::columnar::damaged;
use crate::read::{Batch, Cells};

pub(super) struct Slices {
    footer: Arc<Footer>,
    columns: Vec<Mutex<Column>>,
}

struct Column {
    /// Gone after the last slice, or after an error.
    decoder: Option<ParquetRecordBatchReader>,
    next_piece: usize,
    piece_rows: usize,
    rows_left: usize,
    /// Slices decoded on the way to a later one.
    waiting: BTreeMap<usize, Result<ArrayRef>>,
}

impl Slices {
    pub(super) fn new(
        footer: &Arc<Footer>,
        group: &Group,
        held: Vec<HeldColumn>,
        first: usize,
    ) -> Result<Self> {
        let (skipped, piece_rows) = (group.rows_before(first), group.piece_rows);
        let columns = held.into_iter().enumerate().map(|(column, held)| {
            let decoder = Some(footer.decoder(group.index, column, held, skipped, piece_rows)?);
            let (rows_left, waiting) = (group.rows - skipped, BTreeMap::new());
            Ok(Mutex::new(Column { decoder, next_piece: first, piece_rows, rows_left, waiting }))
        });
        Ok(Self { columns: columns.collect::<Result<_>>()?, footer: footer.clone() })
    }

    pub(super) fn decode(&self, piece: usize, rows: usize) -> Result<Batch> {
        let columns = self.columns.iter().enumerate().map(|(index, column)| {
            let array = column.lock().unwrap_or_else(PoisonError::into_inner).take(piece);
            array.map(Cells::Typed).map_err(|error| self.footer.locate(error, index))
        });
        Ok(Batch { rows, columns: columns.collect::<Result<_>>()?, ..Batch::default() })
    }
}

impl Column {
    fn take(&mut self, piece: usize) -> Result<ArrayRef> {
        while self.next_piece <= piece
            && let Some(mut decoder) = self.decoder.take()
        {
            let rows = self.piece_rows.min(self.rows_left);
            self.rows_left -= rows;
            let array = decode_next(&mut decoder, rows, self.rows_left == 0);
            self.decoder = (array.is_ok() && self.rows_left > 0).then_some(decoder);
            self.waiting.insert(self.next_piece, array);
            self.next_piece += 1;
        }
        self.waiting.remove(&piece).unwrap_or_else(|| Err(damaged("an earlier page cannot be decoded")))
    }
}
