//! One field of one row group, encoded and waiting for its place in a file.

use arrow_array::cast::AsArray;
use arrow_array::{Array, ArrayRef, OffsetSizeTrait};
use arrow_schema::DataType;
use bytes::Bytes;
use parquet::basic::Encoding;
use parquet::file::metadata::{ColumnChunkMetaData, ColumnChunkMetaDataBuilder};
use parquet::file::statistics::Statistics;
use parquet::schema::types::ColumnDescPtr;

use crate::read::columnar::{Page, PageKind};
use crate::settings::Compression;

pub(crate) struct Chunk {
    pub(super) rows: u64,
    pub(super) nulls: u64,
    /// No text in it has more bytes than this, if it is text and that is known.
    pub(super) longest_text: Option<usize>,
    pub(super) leaves: Vec<Leaf>,
}

/// One Parquet column chunk.
pub(super) struct Leaf {
    /// All but its offsets.
    pub metadata: ColumnChunkMetaDataBuilder,
    /// The size of its dictionary page, with the header.
    pub dictionary_size: Option<i64>,
    pub parts: Vec<Bytes>,
}

/// A page whose body ends in `tail`, which need then not be copied to join the rest.
pub(super) struct SplitPage {
    pub page: Page,
    pub tail: Vec<Bytes>,
}

impl From<Page> for SplitPage {
    fn from(page: Page) -> Self {
        Self { page, tail: Vec::new() }
    }
}

impl Chunk {
    pub(super) fn of(array: &ArrayRef, leaves: Vec<Leaf>) -> Self {
        let (rows, nulls) = (array.len() as u64, array.logical_null_count() as u64);
        Self { rows, nulls, longest_text: longest_text(array), leaves }
    }

    pub(crate) fn nulls(&self) -> u64 {
        self.nulls
    }
}

impl Leaf {
    /// The chunk of a column without nesting.
    pub(super) fn of_pages(
        column: &ColumnDescPtr,
        compression: Compression,
        pages: Vec<impl Into<SplitPage>>,
        statistics: Statistics,
    ) -> Self {
        let (mut parts, mut encodings, mut dictionary_size) = (Vec::new(), vec![Encoding::RLE], None);
        let (mut values, mut plain_size, mut stored_size) = (0, 0, 0);
        for SplitPage { page: Page { header, body }, tail } in pages.into_iter().map(Into::into) {
            let header_bytes = header.to_bytes();
            values += i64::from(header.row_values());
            plain_size += header_bytes.len() as i64 + i64::from(header.plain_size);
            stored_size +=
                (header_bytes.len() + body.len() + tail.iter().map(Bytes::len).sum::<usize>()) as i64;
            if header.kind == PageKind::Dictionary {
                dictionary_size = Some(stored_size);
            }
            encodings.push(header.encoding);
            parts.extend([header_bytes.into(), body].into_iter().chain(tail));
        }
        let metadata = ColumnChunkMetaData::builder(column.clone())
            .set_compression_codec(compression.codec())
            .set_encodings(encodings)
            .set_num_values(values)
            .set_total_uncompressed_size(plain_size)
            .set_total_compressed_size(stored_size)
            .set_statistics(statistics);
        Self { metadata, dictionary_size, parts }
    }
}

pub(super) fn longest_text(array: &dyn Array) -> Option<usize> {
    fn longest<O: OffsetSizeTrait>(array: &dyn Array) -> usize {
        let texts = array.as_string::<O>();
        match texts.nulls() {
            Some(_) => texts.iter().flatten().map(str::len).fold(0, usize::max),
            None => texts.offsets().lengths().fold(0, usize::max),
        }
    }
    match array.data_type() {
        DataType::Utf8 => Some(longest::<i32>(array)),
        DataType::LargeUtf8 => Some(longest::<i64>(array)),
        DataType::Utf8View => Some(array.as_string_view().iter().flatten().map(str::len).fold(0, usize::max)),
        _ => None,
    }
}
