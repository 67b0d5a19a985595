//! A row group that is still encoded. Each column is decoded only if it is asked for.

use std::sync::Arc;

use arrow_array::ArrayRef;
use arrow_schema::DataType;
use bytes::Bytes;
use parquet::file::metadata::ColumnChunkMetaData;

use super::footer::{Footer, Group, decode_next};
use super::held::HeldColumn;
use super::page::Page;
use crate::Result;
use crate::read::columnar::{damaged, guarded};

/// Files up to this size are so quick to decode that even the columns which are copied are decoded,
/// as a check.
const ALWAYS_DECODED: u64 = 4 << 20;

pub(crate) struct RowGroup {
    footer: Arc<Footer>,
    index: usize,
    rows: usize,
    columns: Vec<HeldColumn>,
}

/// A column without nesting, as it is stored. Its pages are whole and hold one value for each row.
pub(crate) struct EncodedColumn<'a> {
    pub data_type: &'a DataType,
    pub metadata: &'a ColumnChunkMetaData,
    pub pages: Vec<Page>,
}

impl RowGroup {
    pub(super) fn new(footer: Arc<Footer>, group: &Group, columns: Vec<HeldColumn>) -> Self {
        Self { footer, index: group.index, rows: group.rows, columns }
    }

    pub(crate) fn rows(&self) -> usize {
        self.rows
    }

    pub(crate) fn decode(&self, column: usize) -> Result<ArrayRef> {
        guarded(|| {
            let held = self.columns[column].clone();
            decode_next(&mut self.footer.decoder(self.index, column, held, 0, self.rows)?, self.rows, true)
        })
        .map_err(|error| self.footer.locate(error, column))
    }

    /// The column's pages, or `None` if it is nested. Fails if they do not add up to the column.
    pub(crate) fn encoded(&self, column: usize) -> Result<Option<EncodedColumn<'_>>> {
        let Some((metadata, bytes)) = self.flat(column) else { return Ok(None) };
        let locate = |error| self.footer.locate(error, column);
        let pages = Page::split(bytes).map_err(locate)?;
        let values = pages.iter().map(|page| u64::from(page.header.row_values()));
        if values.sum::<u64>() != self.rows as u64 {
            return Err(locate(damaged("the column has another number of rows than its row group")));
        }
        if self.footer.stored.size() <= ALWAYS_DECODED {
            self.decode(column)?;
        }
        Ok(Some(EncodedColumn { data_type: self.footer.schema.field(column).data_type(), metadata, pages }))
    }

    fn flat(&self, column: usize) -> Option<(&ColumnChunkMetaData, &Bytes)> {
        let (leaf, bytes) = self.columns[column].only_leaf()?;
        let metadata = self.footer.arrow.metadata().row_group(self.index).column(leaf);
        (!self.footer.schema.field(column).data_type().is_nested()).then_some((metadata, bytes))
    }
}
