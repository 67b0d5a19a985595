//! What the driver asks of executors, and their receipts.

use std::ops::Range;
use std::path::PathBuf;

use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::engine::Report;
use crate::engine::knowledge::Knowledge;
use crate::engine::pipeline::{Deal, Hand};
use crate::engine::report::Findings;
use crate::plan::Plan;
use crate::read::Layout;
use crate::store::{Area, Event, NewFile, StoredColumn, Writer};
use crate::{Digest, Error, Result};

#[derive(Serialize, Deserialize)]
pub(crate) enum Task {
    Source(Origin, Work),
    Deal(Deal),
    Summarize(Hand),
}

/// A source, with what its recipe is rebuilt from.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Origin {
    pub name: String,
    pub path: PathBuf,
    pub recipe: Value,
}

#[derive(Serialize, Deserialize)]
pub(crate) enum Work {
    /// Hashes the file, to see whether the store has it already. The answer is a [`Digest`], and no [`Receipt`].
    Hash,
    Whole,
    /// Converts some pieces of a Parquet file by the driver's plan.
    Range {
        pieces: Range<usize>,
        rows_before: u64,
        plan: Plan,
    },
    /// Hashes a Parquet file, and these ranges of its pieces.
    Prove(Vec<Range<usize>>),
}

#[derive(Serialize, Deserialize)]
pub(super) enum Receipt {
    Whole { files: Vec<LeftFile>, report: Box<Report>, counts: Value },
    Range(Box<RangeReceipt>),
    Proof(Proof),
}

#[derive(Serialize, Deserialize)]
pub(super) struct RangeReceipt {
    pub files: Vec<LeftFile>,
    pub findings: Findings,
    pub knowledge: Knowledge,
    pub events: Vec<Event>,
    pub counts: Value,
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

/// A [`NewFile`] that an executor has left in the staging folder.
#[derive(Serialize, Deserialize)]
pub(super) struct LeftFile {
    path: PathBuf,
    area: Area,
    rows: u64,
    size: u64,
    sha256: Digest,
    columns: Vec<StoredColumn>,
}

impl LeftFile {
    pub(super) fn of(NewFile { staged, area, rows, size, sha256, columns, .. }: NewFile) -> Result<Self> {
        Ok(Self { path: staged.hand_over()?, area, rows, size, sha256, columns })
    }
}

/// Takes charge of one source's files, which come in row order, and numbers and orders them as one process would.
pub(super) fn adopt(mut files: Vec<LeftFile>, source: &str, writer: &Writer) -> Result<Vec<NewFile>> {
    let place =
        |area: &Area| [Area::Data, Area::Rejects, Area::Values].iter().position(|known| known == area);
    files.sort_by_key(|file| place(&file.area));
    let mut adopted: Vec<NewFile> = Vec::new();
    for LeftFile { path, area, rows, size, sha256, columns } in files {
        let staged = writer.adopt(&path)?;
        let found = path.metadata().map_err(|cause| Error::io("read", &path, cause))?.len();
        if found != size {
            let message =
                format!("an executor wrote {size} bytes to {}, but {found} are there", path.display());
            return Err(Error::store(message)
                .with_help("the file system must show a closed file whole to every machine"));
        }
        let part = adopted.last().filter(|last| last.area == area).map_or(0, |last| last.part + 1);
        adopted.push(NewFile {
            staged,
            area,
            source: Some(source.to_owned()),
            part,
            rows,
            size,
            sha256,
            columns,
        });
    }
    Ok(adopted)
}
