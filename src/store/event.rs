//! What a run hands to the store, and what the store gives back of it.

use std::collections::BTreeMap;
use std::sync::Arc;

use chrono::{DateTime, Utc};
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::{Detail, Staged};
use crate::{Digest, Notice};

/// A run to commit. A failed one is recorded, but changes no file and no source.
pub(crate) struct Run {
    pub started: RunStarted,
    pub events: Vec<Event>,
    pub files: Vec<NewFile>,
    /// Paths of current files to retire, besides those that this run's sources and files supersede.
    pub retire: Vec<String>,
    pub outcome: Outcome,
}

/// Everything but the inputs that decides a run's results. It is recorded verbatim.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct RunStarted {
    pub command: String,
    pub settings: Value,
    pub pipeline: Option<String>,
    pub registry_version: String,
    pub registry_digest: Digest,
    pub registry_extensions: Value,
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Outcome {
    Committed,
    /// There was nothing new.
    Empty,
    /// Some sources failed, and the others were committed.
    Partial,
    Failed(String),
}

impl Outcome {
    pub(crate) fn name(&self) -> &'static str {
        match self {
            Self::Committed => "committed",
            Self::Empty => "empty",
            Self::Partial => "partial",
            Self::Failed(_) => "failed",
        }
    }

    pub(crate) fn failure(&self) -> Option<&str> {
        match self {
            Self::Failed(message) => Some(message),
            _ => None,
        }
    }
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) enum Event {
    /// Supersedes all earlier files of the source.
    SourceRead {
        source: String,
        size: u64,
        sha256: Digest,
        rows: u64,
        settings_digest: Digest,
        detail: Detail,
    },
    SourceSkipped {
        source: String,
        sha256: Digest,
    },
    SourceFailed {
        source: String,
        message: String,
    },
    Conversion(Conversion),
    Formula {
        column: String,
        detail: Value,
    },
    Join {
        detail: Value,
    },
    Aggregate {
        name: String,
        detail: Value,
    },
    Warning(Notice),
}

impl Event {
    /// The source that the event is about.
    pub(crate) fn source(&self) -> Option<&str> {
        match self {
            Self::SourceRead { source, .. }
            | Self::SourceSkipped { source, .. }
            | Self::SourceFailed { source, .. }
            | Self::Conversion(Conversion { source, .. }) => Some(source),
            Self::Warning(notice) => notice.source.as_deref(),
            Self::Formula { .. } | Self::Join { .. } | Self::Aggregate { .. } => None,
        }
    }
}

/// One column of one source, taken from one unit to another.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Conversion {
    pub source: String,
    pub column: String,
    pub source_column: String,
    pub rows: u64,
    pub source_unit: String,
    pub target_unit: String,
    pub k_s: String,
    pub k_t: String,
    pub b_s: String,
    pub b_t: String,
    pub evidence: String,
    pub precision: String,
    pub converted: u64,
    pub nulls: u64,
    pub rejected: u64,
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Area {
    Data,
    Rejects,
    /// Each value before and after conversion, under `--audit values`.
    Values,
    Aggregate(String),
}

/// A staged file and what it holds. Its source is one that this run or an earlier one has read.
pub(crate) struct NewFile {
    pub staged: Staged,
    pub area: Area,
    pub source: Option<String>,
    pub part: u32,
    pub rows: u64,
    pub size: u64,
    pub sha256: Digest,
    pub columns: Vec<StoredColumn>,
}

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) struct StoredColumn {
    pub name: String,
    #[serde(rename = "type")]
    pub data_type: String,
    pub unit: Option<String>,
    pub quantity: Option<String>,
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct StoredFile {
    /// Relative to the store, with `/`.
    pub path: String,
    pub area: Area,
    pub source: Option<String>,
    pub part: u32,
    pub rows: u64,
    pub size: u64,
    pub sha256: Digest,
    /// The run that wrote the file. After a widening, its source was read by an earlier one.
    pub run: u64,
    pub columns: Arc<[StoredColumn]>,
}

/// A file that a run took out of the current table.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct RetiredFile {
    pub path: String,
    pub source: Option<String>,
    pub sha256: Digest,
    pub written_in: u64,
}

/// A run as the ledger has it.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct RecordedRun {
    pub number: u64,
    /// When it started.
    pub time: DateTime<Utc>,
    pub end_time: DateTime<Utc>,
    pub program_version: String,
    pub started: RunStarted,
    pub events: Vec<Event>,
    /// The place in the table of each source that the run committed.
    pub sequences: BTreeMap<String, u64>,
    pub retired: Vec<RetiredFile>,
    pub files: Vec<StoredFile>,
    pub outcome: Outcome,
    /// The fingerprint of the key that signed the run.
    pub signer: Option<String>,
    /// The head before the run.
    pub previous: Digest,
    pub head: Digest,
}
