//! Rows to Parquet and back. Only names, types and values count, so a ledger that another Parquet
//! writer has rewritten faithfully reads the same.

use std::sync::Arc;

use arrow_array::cast::AsArray;
use arrow_array::types::{Int64Type, TimestampMicrosecondType};
use arrow_array::{Array, ArrayRef, Int64Array, RecordBatch, StringArray, TimestampMicrosecondArray};
use arrow_schema::{DataType, Field, Schema, SchemaRef, TimeUnit};
use bytes::Bytes;
use parquet::arrow::ArrowWriter;
use parquet::arrow::arrow_reader::{ArrowReaderOptions, ParquetRecordBatchReaderBuilder};
use parquet::basic::Compression;
use parquet::file::properties::{EnabledStatistics, WriterProperties};

use super::footer;
use super::row::{COLUMNS, Cell, Column, FORMAT_VERSION, Kind, Row};
use crate::Result;
use crate::base::{catch_panic, relay};

const BATCH_ROWS: usize = 1024;

fn data_type(kind: Kind) -> DataType {
    match kind {
        Kind::Integer => DataType::Int64,
        Kind::Text => DataType::Utf8,
        Kind::Time => DataType::Timestamp(TimeUnit::Microsecond, Some("UTC".into())),
    }
}

fn schema() -> SchemaRef {
    let fields = COLUMNS.iter().map(|&(_, name, kind)| Field::new(name, data_type(kind), true));
    Arc::new(Schema::new(fields.collect::<Vec<_>>()))
}

pub(super) fn batch(rows: &[Row]) -> Result<RecordBatch> {
    let arrays = COLUMNS.iter().map(|&(column, _, kind)| array(rows, column, kind));
    Ok(RecordBatch::try_new(schema(), arrays.collect())?)
}

/// The chain is made on this thread, and its rows are encoded on another.
pub(super) fn write(mut rows: impl Iterator<Item = Row>) -> Result<Vec<u8>> {
    let lots = std::iter::repeat_with(|| Vec::from_iter(rows.by_ref().take(BATCH_ROWS)));
    relay(|push| lots.take_while(|some| !some.is_empty()).try_for_each(|some| push(batch(&some)?)), encode)
}

fn encode(batches: impl Iterator<Item = RecordBatch>) -> Result<Vec<u8>> {
    let mut properties = WriterProperties::builder()
        .set_compression(Compression::SNAPPY)
        .set_statistics_enabled(EnabledStatistics::None)
        .set_created_by(footer::writer_name());
    // No hash comes twice.
    for column in [Column::PreviousHash, Column::Hash] {
        properties = properties.set_column_dictionary_enabled(column.name().into(), false);
    }
    let mut writer = ArrowWriter::try_new(Vec::new(), schema(), Some(properties.build()))?;
    for batch in batches {
        writer.write(&batch)?;
    }
    let mut bytes = writer.into_inner()?;
    footer::add_checksum(&mut bytes);
    Ok(bytes)
}

fn array(rows: &[Row], column: Column, kind: Kind) -> ArrayRef {
    let integers = rows.iter().map(|row| row.integer(column));
    match kind {
        Kind::Integer => Arc::new(Int64Array::from_iter(integers)),
        Kind::Time => Arc::new(TimestampMicrosecondArray::from_iter(integers).with_timezone("UTC")),
        Kind::Text => Arc::new(StringArray::from_iter(rows.iter().map(|row| row.str(column)))),
    }
}

/// Gives each row to `visit`, and fails with what is wrong with the file.
pub(super) fn read<E: From<String>>(
    bytes: Vec<u8>,
    mut visit: impl FnMut(Row) -> Result<(), E>,
) -> Result<(), E> {
    let options = ArrowReaderOptions::new().with_skip_arrow_metadata(true);
    let (is_damaged, mut rows) = (footer::is_damaged(&bytes), 0);
    let (metadata, mut batches) = decoded(|| {
        let builder = ParquetRecordBatchReaderBuilder::try_new_with_options(Bytes::from(bytes), options)?;
        let metadata = builder.metadata().clone();
        builder.with_batch_size(BATCH_ROWS).build().map(|batches| (metadata, batches))
    })?;
    while let Some(batch) = decoded(|| batches.next().transpose())? {
        check_version(&batch)?;
        check_schema(batch.schema_ref())?;
        for index in 0..batch.num_rows() {
            visit(row(&batch, index))?;
        }
        rows += batch.num_rows() as i64;
    }
    match is_damaged || !footer::counts(&metadata, rows) {
        true => Err("its events can be read, but its other bytes are damaged".to_owned().into()),
        false => Ok(()),
    }
}

fn decoded<T, E: ToString>(decode: impl FnOnce() -> Result<T, E>) -> Result<T, String> {
    let result = catch_panic(decode).and_then(|result| result.map_err(|cause| cause.to_string()));
    result.map_err(|cause| format!("it is not readable as Parquet ({cause})"))
}

/// Comes before all other checks, since a later format may have other columns.
fn check_version(batch: &RecordBatch) -> Result<(), String> {
    let versions =
        batch.column_by_name("format_version").and_then(|array| array.as_primitive_opt::<Int64Type>());
    match versions.and_then(|versions| versions.iter().flatten().next()) {
        Some(version) if version > FORMAT_VERSION => Err(format!(
            "it is in format version {version}, and this program knows only those up to {FORMAT_VERSION}; \
             a later sicanon is needed"
        )),
        _ => Ok(()),
    }
}

fn check_schema(schema: &Schema) -> Result<(), String> {
    for (index, &(_, name, kind)) in COLUMNS.iter().enumerate() {
        let Some(field) = schema.fields().get(index).filter(|field| field.name() == name) else {
            return Err(format!("its column `{name}` is missing or out of place"));
        };
        if *field.data_type() != data_type(kind) {
            return Err(format!("its column `{name}` is {}, not {}", field.data_type(), data_type(kind)));
        }
    }
    match schema.fields().get(COLUMNS.len()) {
        Some(extra) => Err(format!("it has a column `{}`, which the hashes do not cover", extra.name())),
        None => Ok(()),
    }
}

fn row(batch: &RecordBatch, index: usize) -> Row {
    let mut row = Row::empty();
    for (&(column, _, kind), array) in COLUMNS.iter().zip(batch.columns()) {
        if array.is_valid(index) {
            let cell = match kind {
                Kind::Integer => Cell::Integer(array.as_primitive::<Int64Type>().value(index)),
                Kind::Time => Cell::Integer(array.as_primitive::<TimestampMicrosecondType>().value(index)),
                Kind::Text => Cell::Text(array.as_string::<i32>().value(index).to_owned()),
            };
            row.set(column, cell);
        }
    }
    row
}
