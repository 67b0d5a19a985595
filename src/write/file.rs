//! Appends row groups to a Parquet file and hashes it on the way.

use std::io::{self, BufWriter, Write};

use arrow_schema::SchemaRef;
use parquet::file::metadata::{FileMetaData, ParquetMetaData, ParquetMetaDataWriter, RowGroupMetaData};
use parquet::schema::types::SchemaDescPtr;

use super::chunk::{Chunk, Leaf};
use super::keys;
use crate::base::Hashing;
use crate::{Digest, Error, ErrorKind, Result};

const SIGNATURE: &[u8] = b"PAR1";
const CREATED_BY: &str = concat!("sicanon version ", env!("CARGO_PKG_VERSION"));
const FORMAT_VERSION: i32 = 2;
/// A slice of doubles is larger, and so is not copied.
const BUFFER_SIZE: usize = 1 << 17;

pub(crate) struct FileWriter<W: Write> {
    sink: BufWriter<Hashing<W>>,
    position: i64,
    schema: SchemaRef,
    parquet_schema: SchemaDescPtr,
    groups: Vec<RowGroupMetaData>,
    /// For each field, while every chunk has told its own.
    longest_texts: Vec<Option<usize>>,
}

/// A complete file. Its sink has been flushed but not synced.
pub(crate) struct Written<W> {
    pub sink: W,
    pub rows: u64,
    pub size: u64,
    pub sha256: Digest,
}

impl<W: Write> FileWriter<W> {
    pub(super) fn new(sink: W, schema: SchemaRef, parquet_schema: SchemaDescPtr) -> Result<Self> {
        let sink = BufWriter::with_capacity(BUFFER_SIZE, Hashing::new(sink));
        let longest_texts =
            schema.fields().iter().map(|field| field.data_type().is_string().then_some(0)).collect();
        let mut writer =
            Self { sink, position: 0, schema, parquet_schema, groups: Vec::new(), longest_texts };
        writer.write(SIGNATURE)?;
        Ok(writer)
    }

    /// Appends one row group: a chunk for each field, in order. One without rows is left out.
    pub(crate) fn append(&mut self, chunks: Vec<Chunk>) -> Result<()> {
        let rows = chunks.first().map_or(0, |chunk| chunk.rows);
        if chunks.len() != self.schema.fields().len() || chunks.iter().any(|chunk| chunk.rows != rows) {
            return Err(Error::data("the columns of a row group do not make a table"));
        }
        if rows == 0 {
            return Ok(());
        }
        let mut group = RowGroupMetaData::builder(self.parquet_schema.clone()).set_file_offset(self.position);
        let mut plain_size = 0;
        for (field, chunk) in chunks.into_iter().enumerate() {
            let longest = &mut self.longest_texts[field];
            *longest = longest.zip(chunk.longest_text).map(|(before, now)| before.max(now));
            for Leaf { metadata, dictionary_size, parts } in chunk.leaves {
                let metadata = metadata
                    .set_dictionary_page_offset(dictionary_size.map(|_| self.position))
                    .set_data_page_offset(self.position + dictionary_size.unwrap_or(0))
                    .build()?;
                plain_size += metadata.uncompressed_size();
                group = group.add_column_metadata(metadata);
                parts.into_iter().try_for_each(|part| self.write(&part))?;
            }
        }
        self.groups.push(group.set_num_rows(rows as i64).set_total_byte_size(plain_size).build()?);
        Ok(())
    }

    pub(crate) fn finish(mut self) -> Result<Written<W>> {
        let rows = self.groups.iter().map(RowGroupMetaData::num_rows).sum();
        let keys = Some(keys::for_footer(&self.schema, &self.longest_texts));
        let file = FileMetaData::new(
            FORMAT_VERSION,
            rows,
            Some(CREATED_BY.into()),
            keys,
            self.parquet_schema.clone(),
            None,
        );
        let mut footer = Vec::new();
        ParquetMetaDataWriter::new(
            &mut footer,
            &ParquetMetaData::new(file, std::mem::take(&mut self.groups)),
        )
        .finish()?;
        declare_customary_order(&mut footer, self.parquet_schema.num_columns());
        self.write(&footer)?;
        self.sink.flush().map_err(unwritable)?;
        let (sink, sha256, size) = self.sink.into_parts().0.finish();
        Ok(Written { sink, rows: rows as u64, size, sha256 })
    }

    fn write(&mut self, bytes: &[u8]) -> Result<()> {
        self.position += bytes.len() as i64;
        self.sink.write_all(bytes).map_err(unwritable)
    }
}

/// The library declares floating-point statistics to be in IEEE 754 total order. Ours follow the
/// customary rules, and readers that predate the newer order ignore its statistics or refuse the file.
///
/// The orders are the footer's last field: three bytes for each column, then a stop byte, the footer's
/// length and the signature.
fn declare_customary_order(footer: &mut [u8], columns: usize) {
    const TYPE_DEFINED: [u8; 3] = [0x1c, 0, 0];
    const TOTAL: [u8; 3] = [0x2c, 0, 0];
    let end = footer.len() - (1 + 4 + SIGNATURE.len());
    let (orders, _) = footer[end - 3 * columns..end].as_chunks_mut();
    if orders.iter().all(|order| [TYPE_DEFINED, TOTAL].contains(order)) {
        orders.fill(TYPE_DEFINED);
    }
}

fn unwritable(cause: io::Error) -> Error {
    Error::new(ErrorKind::Io, "cannot write a Parquet file").caused_by(cause).of_the_output()
}
