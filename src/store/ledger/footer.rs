//! Holds what a ledger file's footer says against its pages. Our reader needs little of the footer, and other readers
//! refuse a file whose rest is wrong.

use std::sync::Arc;

use bytes::Bytes;
use parquet::arrow::arrow_reader::{ArrowReaderMetadata, ArrowReaderOptions};
use parquet::basic::Encoding;
use parquet::column::page::{Page, PageReader};
use parquet::errors::{ParquetError, Result};
use parquet::file::metadata::ColumnChunkMetaData;
use parquet::file::serialized_reader::SerializedPageReader;

fn demand(holds: bool, what: &str) -> Result<()> {
    if holds { Ok(()) } else { Err(ParquetError::General(format!("its footer misstates {what}"))) }
}

/// `plain` is the footer as it was read without the schema that Arrow's writers add.
pub(super) fn check(bytes: &Bytes, plain: &ArrowReaderMetadata) -> Result<()> {
    let footer = plain.metadata();
    let hinted = ArrowReaderMetadata::try_new(footer.clone(), ArrowReaderOptions::new())?;
    let names = |read: &ArrowReaderMetadata| {
        Vec::from_iter(read.schema().fields().iter().map(|it| it.name().clone()))
    };
    demand(names(&hinted) == names(plain), "its columns")?;
    let rows = footer.row_groups().iter().try_fold(0i64, |sum, group| sum.checked_add(group.num_rows()));
    demand(rows == Some(footer.file_metadata().num_rows()), "the number of rows")?;
    for group in footer.row_groups() {
        group.columns().iter().try_for_each(|chunk| check_chunk(bytes, chunk, group.num_rows()))?;
    }
    Ok(())
}

fn check_chunk(bytes: &Bytes, chunk: &ColumnChunkMetaData, rows: i64) -> Result<()> {
    let start = chunk.dictionary_page_offset().unwrap_or(chunk.data_page_offset());
    let end = start.checked_add(chunk.compressed_size()).filter(|end| *end <= bytes.len() as i64);
    demand(
        start >= 4 && end.is_some_and(|end| (start..end).contains(&chunk.data_page_offset())),
        "where a column is",
    )?;
    demand(chunk.num_values() == rows && chunk.uncompressed_size() > 0, "the size of a column")?;
    let (mut pages, mut values) =
        (SerializedPageReader::new(Arc::new(bytes.clone()), chunk, rows as usize, None)?, 0);
    while let Some(page) = pages.get_next_page()? {
        let is_sound = match &page {
            Page::DictionaryPage { encoding, .. } => {
                matches!(encoding, Encoding::PLAIN | Encoding::PLAIN_DICTIONARY)
            }
            Page::DataPage { def_level_encoding, .. } => *def_level_encoding == Encoding::RLE,
            Page::DataPageV2 { .. } => true,
        };
        demand(
            is_sound && chunk.encodings().any(|stated| stated == page.encoding()),
            "how a column is encoded",
        )?;
        values += if page.is_data_page() { i64::from(page.num_values()) } else { 0 };
    }
    demand(values == rows, "the number of a column's values")
}
