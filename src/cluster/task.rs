//! What the driver asks of executors, and their receipts.

use std::ops::Range;
use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use super::shuffle::{Deal, Hand};
use crate::base::Portable;
use crate::convert::Findings;
use crate::plan::Plan;
use crate::read::Layout;
use crate::reading::Glossary;
use crate::run::{Account, Seen};
use crate::storage::Object;
use crate::store::{Area, Left, NewFile, Writer};
use crate::{Digest, Error, Result};

#[derive(Serialize, Deserialize)]
pub(super) enum Task {
    Source(Origin, Work),
    Deal(Deal),
    Summarize(Hand),
}

/// A file, with the place of its source.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Origin {
    pub name: String,
    pub path: PathBuf,
    /// In the place of the path.
    pub object: Option<Object>,
    pub source: usize,
}

#[derive(Clone, Serialize, Deserialize)]
pub(super) enum Work {
    /// Hashes the file, to see whether the store has it already. The answer is a [`Digest`], and no [`Receipt`].
    Hash,
    /// Plans from its first rows. The answer is a [`Preview`](crate::run::Preview), or null if it has a fault.
    Preview,
    Whole,
    /// Converts some pieces of a Parquet file by the driver's plan.
    Range {
        pieces: Range<usize>,
        rows_before: u64,
        plan: Box<Plan>,
    },
    /// Hashes a Parquet file, and these ranges of its pieces.
    Prove(Vec<Range<usize>>),
}

#[derive(Serialize, Deserialize)]
pub(super) enum Receipt {
    /// What was seen comes back even if the file fails.
    Whole(Box<Result<(Vec<Left>, Account), Portable>>, Box<Seen>),
    Range(Box<RangeReceipt>),
    Proof(Box<Proof>),
}

#[derive(Serialize, Deserialize)]
pub(super) struct RangeReceipt {
    pub files: Vec<Left>,
    pub findings: Findings,
    pub units: Glossary,
    pub seen: Seen,
    /// Of the bytes that were parsed.
    pub sha256: Digest,
}

/// A Parquet file as one reading saw it.
#[derive(Serialize, Deserialize)]
pub(super) struct Proof {
    pub sha256: Digest,
    pub size: u64,
    pub layout: Layout,
    pub piece_rows: Vec<usize>,
    pub ranges: Vec<Digest>,
}

/// Takes charge of one source's files, which come in row order, and numbers and orders them as one process would.
pub(super) fn adopt(mut files: Vec<Left>, source: &str, writer: &Writer) -> Result<Vec<NewFile>> {
    let place =
        |area: &Area| [Area::Data, Area::Rejects, Area::Values].iter().position(|known| known == area);
    files.sort_by_key(|file| place(&file.area));
    let mut adopted: Vec<NewFile> = Vec::new();
    for file in files {
        let part = adopted.last().filter(|last| last.area == file.area).map_or(0, |last| last.part + 1);
        adopted.push(writer.adopt(file, part, source)?);
    }
    Ok(adopted)
}

pub(super) fn changed() -> Error {
    Error::data("the file changed while it was read").with_help("run again when nothing is writing to it")
}
