//! A row group that is still encoded. Each column is decoded only if it is asked for.

use std::sync::{Arc, OnceLock};

use arrow_array::ArrayRef;
use arrow_schema::DataType;
use bytes::Bytes;
use parquet::arrow::arrow_reader::{ArrowReaderMetadata, ParquetRecordBatchReader};
use parquet::basic::{Encoding, Type};
use parquet::file::metadata::ColumnChunkMetaData;
use parquet::file::serialized_reader::SerializedPageReader;

use super::dictionary;
use super::footer::{Footer, Group, decode_next, decoder};
use super::page::{Page, PageKind};
use super::row_group_bytes::HeldColumn;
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
    keyed: OnceLock<ArrowReaderMetadata>,
}

/// A column without nesting, as it is stored. Its pages are whole and hold one value for each row.
pub(crate) struct EncodedColumn<'a> {
    pub data_type: &'a DataType,
    pub metadata: &'a ColumnChunkMetaData,
    pub pages: Vec<Page>,
}

impl EncodedColumn<'_> {
    /// Whether it starts with a plain dictionary, which every data page uses.
    pub(crate) fn has_whole_dictionary(&self) -> bool {
        let is_indices = |page: &Page| {
            matches!(page.header.encoding, Encoding::RLE_DICTIONARY | Encoding::PLAIN_DICTIONARY)
        };
        self.pages.split_first().is_some_and(|(Page { header, .. }, data)| {
            header.kind == PageKind::Dictionary
                && matches!(header.encoding, Encoding::PLAIN | Encoding::PLAIN_DICTIONARY)
                && data.iter().all(|page| is_indices(page) && page.header.kind != PageKind::Dictionary)
        })
    }
}

impl RowGroup {
    pub(super) fn new(footer: Arc<Footer>, group: &Group, columns: Vec<HeldColumn>) -> Self {
        Self { footer, index: group.index, rows: group.rows, columns, keyed: OnceLock::new() }
    }

    pub(crate) fn rows(&self) -> usize {
        self.rows
    }

    pub(crate) fn decode(&self, column: usize) -> Result<ArrayRef> {
        self.decode_as(&self.footer.arrow, column)
    }

    /// Its first `rows`, for which little more than a page is read.
    pub(crate) fn decode_first(&self, column: usize, rows: usize) -> Result<ArrayRef> {
        let rows = rows.min(self.rows);
        guarded(|| decode_next(&mut self.decoder(&self.footer.arrow, column, rows)?, rows, false))
            .map_err(|error| self.footer.locate(error, column))
    }

    /// As [`Self::decode`], but text that is stored with a small dictionary keeps it.
    pub(crate) fn decode_keyed(&self, column: usize) -> Result<ArrayRef> {
        self.decode_as(self.keyed.get_or_init(|| self.footer.keyed(self.index)), column)
    }

    /// A column of doubles as `convert` makes them of its dictionary, with NaN for each null, and the count of those.
    /// `None` if it must be decoded as it is. An entry may be one that no row uses.
    pub(crate) fn decode_converted(
        &self,
        column: usize,
        convert: impl FnOnce(Vec<f64>) -> Option<Vec<f64>>,
    ) -> Result<Option<(Vec<f64>, u64)>> {
        let is_of_doubles = |source: &EncodedColumn| {
            *source.data_type == DataType::Float64 && source.metadata.column_type() == Type::DOUBLE
        };
        let Some(source) = self.encoded(column)?.filter(|it| is_of_doubles(it) && it.has_whole_dictionary())
        else {
            return Ok(None);
        };
        guarded(|| {
            let held = Arc::new(self.columns[column].clone());
            let pages = SerializedPageReader::new(held, source.metadata, self.rows, None).ok();
            let descriptor = source.metadata.column_descr_ptr();
            Ok(pages.and_then(|pages| dictionary::decode(pages, descriptor, self.rows, convert)))
        })
        .or(Ok(None))
    }

    fn decode_as(&self, arrow: &ArrowReaderMetadata, column: usize) -> Result<ArrayRef> {
        guarded(|| decode_next(&mut self.decoder(arrow, column, self.rows)?, self.rows, true))
            .map_err(|error| self.footer.locate(error, column))
    }

    fn decoder(
        &self,
        arrow: &ArrowReaderMetadata,
        column: usize,
        rows: usize,
    ) -> Result<ParquetRecordBatchReader> {
        decoder(arrow, self.index, column, self.columns[column].clone(), 0, rows)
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
