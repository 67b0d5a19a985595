//! How much a reader takes on. Past these it refuses, before memory or time runs out.

use crate::base::{phrase, setting};
use crate::{Error, Result};

const MIB: usize = 1 << 20;

/// As many as a worksheet has.
pub(crate) const COLUMNS: usize = 16_384;
/// One record of a text file, and so also one cell.
pub(super) const RECORD_BYTES: usize = 16 * MIB;
/// What is held in memory whole: a workbook as stored, a JSON array, or a pipe.
pub(super) const HELD_BYTES: usize = 1024 * MIB;
/// The parts of a workbook, unpacked.
const WORKBOOK_BYTES: u64 = 2048 * MIB as u64;
/// The rows of a worksheet or a JSON array, times its columns.
const HELD_CELLS: usize = 50_000_000;

/// A key in JSON, with those of the objects around it.
const KEY_BYTES: usize = 4096;
/// The files in an archive.
const MEMBERS: usize = 10_000;

/// Compressed data may grow by this factor, or to `FREE_EXPANSION` if that is more.
const EXPANSION: u64 = 500;
const FREE_EXPANSION: u64 = 128 * MIB as u64;

#[inline]
pub(super) fn check_columns(count: usize) -> Result<()> {
    if count <= COLUMNS { Ok(()) } else { Err(too_many_columns()) }
}

#[cold]
fn too_many_columns() -> Error {
    Error::data(format!("the table has more than {COLUMNS} columns, which is the limit")).with_help(phrase!(
        "if the columns were split wrongly, give the separator with {}",
        setting("delimiter")
    ))
}

pub(super) fn check_cells(count: usize) -> Result<()> {
    if count <= HELD_CELLS {
        return Ok(());
    }
    Err(Error::data(format!(
        "it has more than {HELD_CELLS} cells, which is the limit for a table read whole"
    ))
    .with_help("remove stray cells far from the table, or save it as CSV, which may have any size"))
}

pub(super) fn check_key(key: &str) -> Result<()> {
    if key.len() <= KEY_BYTES {
        return Ok(());
    }
    let start: String = key.chars().take(40).collect();
    Err(Error::data(format!("the key that starts {start:?} is longer than the limit of {KEY_BYTES} bytes"))
        .with_help("keys name the columns; put long text in a value"))
}

pub(super) fn check_members(count: usize) -> Result<()> {
    if count <= MEMBERS {
        return Ok(());
    }
    Err(Error::data(format!("the archive has more than {MEMBERS} members, which is the limit"))
        .with_help("unpack it, and give the folder"))
}

pub(super) fn check_expansion(stored: u64, unpacked: u64) -> Result<()> {
    if unpacked <= FREE_EXPANSION.max(stored.saturating_mul(EXPANSION)) {
        return Ok(());
    }
    Err(Error::data(format!("it unpacks to more than {EXPANSION} times its size, which is the limit"))
        .with_help("if it really is a table, unpack it first, or save it as CSV"))
}

pub(super) fn check_workbook(stored: u64, unpacked: u64) -> Result<()> {
    check_expansion(stored, unpacked)?;
    if unpacked <= WORKBOOK_BYTES {
        return Ok(());
    }
    Err(Error::data(format!("it unpacks to more than the limit of {} MiB", WORKBOOK_BYTES / MIB as u64))
        .with_help("save the table as CSV, which may have any size"))
}

pub(super) fn record_too_long(start: &str) -> Error {
    let start: String = start.chars().take(40).collect();
    Error::data(format!(
        "the row that starts {start:?} is longer than the limit of {} MiB",
        RECORD_BYTES / MIB
    ))
    .with_help(phrase!(
        "if a quotation mark there is never closed, mend it, or read with {}",
        setting("quote").to("none")
    ))
}

pub(super) fn too_large_to_hold() -> Error {
    Error::data(format!(
        "it is larger than the limit of {} MiB for input that is read whole",
        HELD_BYTES / MIB
    ))
    .with_help("save it as a CSV, JSON Lines or Parquet file, which may have any size")
}
