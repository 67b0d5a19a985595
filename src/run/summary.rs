//! What a run did, for its caller.

use serde::{Deserialize, Serialize};

use crate::{Digest, Notice};

/// What a run did to a store.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Summary {
    /// How it ended.
    pub outcome: RunOutcome,
    /// The run's number in the ledger, from 1.
    pub run: u64,
    /// The ledger's head after the run. Keep it elsewhere, to detect a cut tail.
    pub head: Digest,
    /// Each source, in the order given.
    pub sources: Vec<SourceSummary>,
    /// The notes and warnings.
    pub notices: Vec<Notice>,
    /// The pipeline's exports and plots, which were brought up to date after the run.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub exports: Vec<Exported>,
}

/// What an export or a plot wrote.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Exported {
    /// The file, the folder or the URL.
    pub path: String,
    /// Such as `csv`, `delta` or `svg`.
    pub format: String,
    /// The rows that it has.
    pub rows: u64,
    /// The head of the ledger that it was made from.
    pub head: Digest,
    /// The version of a Delta table.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub version: Option<u64>,
    /// A Delta table had all of this already, so nothing was written.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub is_unchanged: bool,
    /// The notes and warnings.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub notices: Vec<Notice>,
}

impl Exported {
    pub(crate) fn of(path: &std::path::Path, format: &str, head: Digest) -> Self {
        let (path, format) = (path.display().to_string(), format.to_owned());
        Self { path, format, rows: 0, head, version: None, is_unchanged: false, notices: Vec::new() }
    }
}

/// How a run ended that did not fail.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum RunOutcome {
    /// It changed the store.
    Committed,
    /// There was nothing new.
    Empty,
    /// Some sources failed, and the others were committed.
    Partial,
}

/// What became of one source.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[non_exhaustive]
pub struct SourceSummary {
    /// Its path, relative to the root.
    pub name: String,
    /// Whether it was read.
    pub status: SourceStatus,
    /// Why it failed, if it did.
    pub error: Option<String>,
    /// Why it was skipped, if not for being unchanged: it has moved, is a copy, or was withdrawn.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub reason: Option<String>,
    /// The data rows that were read.
    pub rows: u64,
    /// The cells that went to `rejects/`.
    pub rejected: u64,
    /// The columns that were made of it.
    pub columns: Vec<ColumnSummary>,
}

/// Whether a source was read.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum SourceStatus {
    /// Its rows were converted.
    Read,
    /// It adds nothing: the store already has these bytes with these settings, or they were withdrawn.
    Skipped,
    /// It was left out, and the run went on.
    Failed,
}

/// How one column was read.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ColumnSummary {
    /// Its name in the result.
    pub name: String,
    /// Its header in the source.
    pub source_column: String,
    /// Its Arrow type.
    #[serde(rename = "type")]
    pub data_type: String,
    /// Its unit in the source.
    pub source_unit: Option<String>,
    /// Its SI unit, if it has one throughout.
    pub unit: Option<String>,
    /// The column that holds its unit, if that varies by row.
    pub unit_column: Option<String>,
    /// What it measures, if that is known.
    pub quantity: Option<String>,
    /// The column whose uncertainty it is.
    pub uncertainty_of: Option<String>,
    /// The scale that it stays on, such as `pH`.
    pub scale: Option<String>,
    /// Why it was not converted.
    pub unconverted: Option<String>,
    /// Why its unit was read as it was.
    pub evidence: Option<String>,
    /// The reading that came second, such as `no unit`, if another was weighed.
    pub runner_up: Option<String>,
    /// The rule that parted the two or left the doubt, with its tier of evidence.
    pub rule: Option<String>,
    /// Its cells that went to `rejects/`.
    pub rejected: u64,
}

impl SourceSummary {
    pub(super) fn unread(name: &str, status: SourceStatus, error: Option<String>) -> Self {
        Self { name: name.to_owned(), status, error, reason: None, rows: 0, rejected: 0, columns: Vec::new() }
    }
}
