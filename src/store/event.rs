//! What a run hands to the store, and what the store gives back of it.

use std::collections::BTreeMap;
use std::sync::Arc;

use chrono::{DateTime, Utc};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::facts::{KeyRule, SourceFacts};
use crate::{Digest, Error, Notice, Result};

/// Everything but the inputs that decides a run's results. It is recorded verbatim.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct RunStarted {
    pub command: String,
    /// The rules by which the run's readings are executed.
    pub rules: u32,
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
    /// Its files supersede the earlier ones of the source.
    SourceRead {
        source: String,
        size: u64,
        sha256: Digest,
        rows: u64,
        settings_digest: Digest,
        detail: Detail,
    },
    /// A file that a step read whole, whether or not its rows are stored too.
    InputRead {
        source: String,
        size: u64,
        sha256: Digest,
        rows: u64,
        detail: Detail,
    },
    /// The bytes that this run read of the source begin with those that the store had.
    SourceGrew {
        source: String,
    },
    /// The moves of one run happen together.
    SourceMoved {
        source: String,
        from: String,
    },
    SourceRemoved {
        source: String,
        sha256: Digest,
        reason: String,
        /// Its bytes stay out from now on.
        is_withdrawn: bool,
    },
    SourceDescribed {
        source: String,
        facts: Box<SourceFacts>,
    },
    /// `None` ends the key.
    KeyDeclared(Option<KeyRule>),
    SourcesSkipped {
        count: u64,
    },
    SourceFailed {
        source: String,
        message: String,
    },
    Conversion(Conversion),
    Step(StepEvent),
    Warning(Notice),
}

impl Event {
    /// The source that the event is about.
    pub(crate) fn source(&self) -> Option<&str> {
        match self {
            Self::SourceRead { source, .. }
            | Self::InputRead { source, .. }
            | Self::SourceGrew { source }
            | Self::SourceMoved { source, .. }
            | Self::SourceRemoved { source, .. }
            | Self::SourceDescribed { source, .. }
            | Self::SourceFailed { source, .. }
            | Self::Conversion(Conversion { source, .. }) => Some(source),
            Self::Warning(notice) => notice.source.as_deref(),
            Self::Step(_) | Self::KeyDeclared(_) | Self::SourcesSkipped { .. } => None,
        }
    }
}

/// JSON, of a type that the event's writer owns. It stays text until it is asked for, since parsed it takes many
/// times the room.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Detail(pub(super) Box<str>);

impl Detail {
    pub(crate) fn of(record: &impl Serialize) -> Self {
        // Records have no map with keys that are not text, so they always have a JSON form.
        Self(serde_json::to_string(record).unwrap_or_default().into())
    }

    pub(crate) fn parse<T: DeserializeOwned>(&self) -> Result<T> {
        serde_json::from_str(&self.0)
            .map_err(|cause| Error::store("this version cannot use its record").caused_by(cause))
    }
}

/// What a step of a pipeline did.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct StepEvent {
    /// The event's name in the ledger, such as `formula`.
    pub kind: String,
    /// The column or the table that it made.
    pub column: Option<String>,
    pub table: Option<String>,
    pub detail: Detail,
}

/// The detail of one kind of step.
pub(crate) trait StepRecord: Serialize + DeserializeOwned {
    const KIND: &str;

    fn event(&self, column: Option<&str>, table: Option<&str>) -> Event {
        let (column, table) = (column.map(str::to_owned), table.map(str::to_owned));
        Event::Step(StepEvent { kind: Self::KIND.to_owned(), column, table, detail: Detail::of(self) })
    }

    /// Each of a run's steps of this kind, with the name of what it made.
    fn all_in(run: &RecordedRun) -> impl Iterator<Item = (&str, Self)> {
        run.events.iter().filter_map(|event| match event {
            Event::Step(step) if step.kind == Self::KIND => Some((
                step.column.as_deref().or(step.table.as_deref()).unwrap_or_default(),
                step.detail.parse().ok()?,
            )),
            _ => None,
        })
    }
}

/// One column of one source, taken from one unit to another.
#[derive(Debug, Clone, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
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

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) enum Area {
    Data,
    Rejects,
    /// Each value before and after conversion, under `--audit values`.
    Values,
    /// The rows that the table's key leaves out.
    Shadowed,
    /// An input with this digest, compressed.
    Original(Digest),
    Aggregate(String),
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

impl From<&StoredFile> for RetiredFile {
    fn from(file: &StoredFile) -> Self {
        Self {
            path: file.path.clone(),
            source: file.source.clone(),
            sha256: file.sha256,
            written_in: file.run,
        }
    }
}

/// A run as the ledger has it.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct RecordedRun {
    pub number: u64,
    pub format: i64,
    /// When it started.
    pub time: DateTime<Utc>,
    pub end_time: DateTime<Utc>,
    pub program_version: String,
    pub started: RunStarted,
    pub events: Vec<Event>,
    /// The place in the table of each source that the run committed.
    pub sequences: BTreeMap<String, u64>,
    pub retired: Vec<RetiredFile>,
    /// Retired files, of this run or an earlier one, that the store no longer keeps.
    pub pruned: Vec<RetiredFile>,
    pub files: Vec<StoredFile>,
    pub outcome: Outcome,
    /// The fingerprint of the key that signed the run.
    pub signer: Option<String>,
    /// The head before the run.
    pub previous: Digest,
    pub head: Digest,
}

impl RecordedRun {
    /// How many files it left as they were.
    pub(crate) fn skipped(&self) -> u64 {
        let count = |event: &Event| if let Event::SourcesSkipped { count } = event { *count } else { 0 };
        self.events.iter().map(count).fold(0, u64::saturating_add)
    }
}
