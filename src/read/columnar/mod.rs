//! Parquet and Arrow: typed columns, and the units that their metadata states.
//!
//! A pass reads each stored byte once and hashes the very bytes that are parsed. Damage is an error,
//! never a panic.

mod amended;
mod facts;
mod intent;
mod ipc;
mod memory;
mod parquet;
mod regroup;
mod scan;
#[cfg(test)]
mod tests;
mod types;

use std::fs::File;
use std::path::Path;

use ::parquet::arrow::arrow_reader::{
    ArrowReaderMetadata, ArrowReaderOptions, ParquetRecordBatchReaderBuilder,
};
use arrow_array::{RecordBatch, RecordBatchIterator, RecordBatchReader};
use arrow_schema::{ArrowError, DataType, Field, FieldRef, Schema};

use self::amended::Amended;
pub(crate) use self::facts::{ASTROPY_KEY, OUR_KEY, PANDAS_KEY, SPARK_KEY};
pub(crate) use self::memory::Frame;
pub(crate) use self::parquet::{
    EXTENSIONS, EncodedColumn, Page, PageHeader, PageKind, ParquetTable, RowGroup, Slice,
};
use self::scan::Stored;
pub(crate) use self::types::as_text;
use super::{ColumnFacts, Input, Table};
use crate::base::catch_panic;
use crate::reading::Amendment;
use crate::{Error, Result};

/// How many bytes tell a binary file from a text whose first header looks like a signature.
const SIGNATURE_WINDOW: usize = 64;

/// Whether a file that starts like this is Parquet or Arrow IPC.
pub(crate) fn recognizes(first_bytes: &[u8]) -> bool {
    // `PAR1,PAR2` is a fair header for two light sensors, so letters alone prove nothing.
    let is_binary =
        first_bytes.iter().take(SIGNATURE_WINDOW).any(|byte| *byte < b' ' && !b"\t\n\r".contains(byte));
    let signatures: [&[u8]; 5] = [b"PAR1", b"PARE", b"FEA1", ipc::FILE_SIGNATURE, ipc::MESSAGE_MARK];
    is_binary && signatures.iter().any(|signature| first_bytes.starts_with(signature))
}

/// Opens a Parquet file, an Arrow IPC file or an Arrow IPC stream. Errors call it `name`.
/// Its amendments are found out, unless they are `recorded`.
pub(crate) fn open(input: &Input, name: &str, recorded: Option<&[Amendment]>) -> Result<Box<dyn Table>> {
    let open = || -> Result<Box<dyn Table>> {
        let stored = Stored::open(input, name)?;
        match &stored.peek(0..stored.size().min(6))?[..] {
            start if start.starts_with(b"PAR1") => amended(ParquetTable::of(stored)?, name, recorded),
            start if start.starts_with(ipc::FILE_SIGNATURE) => ipc::open_file(stored),
            start if start.starts_with(ipc::MESSAGE_MARK) => ipc::open_stream(stored),
            start if start.starts_with(b"PARE") => Err(Error::data("the Parquet file is encrypted")
                .with_help("decrypt it with the program that holds its keys")),
            start if start.starts_with(b"FEA1") => Err(Error::data("the file is in Feather's first format")
                .with_help("save it again as Feather version 2, or as Parquet")),
            [] => Err(Error::data("the file is empty")),
            _ => Err(damaged("it starts with neither Parquet's signature nor Arrow's")),
        }
    };
    guarded(open).map_err(|error| error.in_file(name))
}

/// Whether its columns say all that its writer meant, so that its pieces can be read apart.
pub(crate) fn needs_no_amendment(table: &ParquetTable, name: &str) -> bool {
    intent::amendments(table, name).is_ok_and(|found| found.is_empty())
}

fn amended(mut table: ParquetTable, name: &str, recorded: Option<&[Amendment]>) -> Result<Box<dyn Table>> {
    let with_its_column = |amendment: &Amendment| {
        let adds = matches!(amendment, Amendment::Constant { .. } | Amendment::Range { .. });
        (amendment.clone(), adds.then(ColumnFacts::default))
    };
    let found = match recorded {
        Some(recorded) => recorded.iter().map(with_its_column).collect(),
        None => intent::amendments(&table, name)?,
    };
    if found.is_empty() {
        return Ok(Box::new(table));
    }
    if found.iter().any(|(amendment, _)| *amendment == Amendment::Microseconds) {
        table = table.in_microseconds()?;
    }
    let mut layout = table.layout().clone();
    for (amendment, column) in found {
        layout.structure.amendments.push(amendment);
        layout.columns.extend(column);
    }
    layout.structure.columns.end = layout.columns.len();
    Ok(Box::new(Amended { table, layout }))
}

/// Opens one of our own files, whose row groups may then be read together.
/// A text that is `wanted` as [`keyed_text`] is read so, if it is stored with dictionaries.
pub(crate) fn reader_of_stored(
    file: File,
    wanted: Option<&Schema>,
) -> Result<ParquetRecordBatchReaderBuilder<File>> {
    let stored = ArrowReaderMetadata::load(&file, ArrowReaderOptions::new())?;
    let has_dictionaries = |name: &str| {
        let chunks = stored.metadata().row_groups().iter().flat_map(|group| group.columns());
        chunks.filter(|it| it.column_descr().name() == name).all(|it| it.dictionary_page_offset().is_some())
    };
    let is_keyed = |field: &FieldRef| {
        let wanted = wanted.and_then(|wanted| wanted.field_with_name(field.name()).ok());
        *field.data_type() == DataType::Utf8
            && wanted.is_some_and(|wanted| *wanted.data_type() == keyed_text())
            && has_dictionaries(field.name())
    };
    let as_read = |field: &FieldRef| match is_keyed(field) {
        true => Field::clone(field).with_data_type(keyed_text()).into(),
        false => types::with_wide_keys(field),
    };
    let fields: Vec<_> = stored.schema().fields().iter().map(as_read).collect();
    let schema = Schema::new_with_metadata(fields, stored.schema().metadata().clone());
    let arrow = match schema == **stored.schema() {
        true => stored,
        false => ArrowReaderMetadata::try_new(
            stored.metadata().clone(),
            ArrowReaderOptions::new().with_schema(schema.into()),
        )?,
    };
    Ok(ParquetRecordBatchReaderBuilder::new_with_metadata(file, arrow))
}

pub(crate) fn keyed_text() -> DataType {
    DataType::Dictionary(Box::new(DataType::Int32), Box::new(DataType::Utf8))
}

/// The batches of one of our own files, with their field metadata.
pub(crate) fn read_stored(path: &Path) -> Result<impl RecordBatchReader + Send + use<>> {
    const BATCH_ROWS: usize = 1 << 16;
    let name = path.display().to_string();
    let file = File::open(path).map_err(|cause| Error::io("open", path, cause))?;
    let (schema, reader) = guarded(|| {
        let builder = reader_of_stored(file, None)?;
        Ok((builder.schema().clone(), builder.with_batch_size(BATCH_ROWS).build()?))
    })
    .map_err(|error| error.in_file(&name))?;

    let mut reader = Some(reader);
    let batches = std::iter::from_fn(move || {
        let mut sound = reader.take()?;
        let batch = guarded(|| Ok(sound.next().transpose()?)).transpose()?;
        reader = batch.is_ok().then_some(sound);
        Some(batch.map_err(|error| ArrowError::ExternalError(Box::new(error.in_file(&name)))))
    });
    Ok(RecordBatchIterator::new(batches, schema))
}

/// Runs `work`, and reports its panic as an error. Whatever it borrows must not be used after an error.
pub(crate) fn guarded<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    catch_panic(work).unwrap_or_else(|reason| Err(damaged(reason.replace('\n', ";"))))
}

fn damaged(finding: impl std::fmt::Display) -> Error {
    Error::data(format!("the file is damaged or cut short: {finding}"))
        .with_help("copy or export it again; if it is still being written, wait until it is complete")
}

/// The same, with a failure to open it as its first item.
pub(crate) fn stored_batches(file: &Path) -> Box<dyn Iterator<Item = Result<RecordBatch>> + Send> {
    match read_stored(file) {
        Ok(batches) => Box::new(batches.map(|batch| Ok(batch?))),
        Err(error) => Box::new(std::iter::once(Err(error))),
    }
}
