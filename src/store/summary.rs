//! A run in brief, as `log` shows it.

use std::collections::BTreeMap;

use chrono::{DateTime, SecondsFormat, Utc};
use serde::Serialize;

use super::{Area, Event, RecordedRun, Shadow};
use crate::{Digest, Notice};

/// One run, as the ledger has it.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct RunSummary {
    /// Its number, from 1.
    pub run: u64,
    /// In UTC, by RFC 3339.
    pub started: String,
    /// Likewise.
    pub ended: String,
    /// Such as `run` or `withdraw`.
    pub command: String,
    /// Of sicanon.
    pub program_version: String,
    /// Of the built-in units.
    pub registry_version: String,
    /// `committed`, `empty` or `failed`.
    pub outcome: &'static str,
    /// Why the whole run failed.
    pub error: Option<String>,
    /// The sources that it read.
    pub read: Vec<ReadSource>,
    /// How many it skipped.
    pub skipped: u64,
    /// Those that it could not read.
    pub failed: Vec<FailedSource>,
    /// Those that it renamed.
    pub moved: Vec<MovedSource>,
    /// Those that it took out.
    pub removed: Vec<RemovedSource>,
    /// For each source whose record the run changed, the rows that the key now leaves out.
    pub left_out: BTreeMap<String, BTreeMap<Shadow, u64>>,
    /// The rows of the sources that the run committed.
    pub rows: u64,
    /// The cells of those sources that went to `rejects/`.
    pub rejected: u64,
    /// The notes and warnings.
    pub notices: Vec<Notice>,
    /// The files that it added.
    pub written: Vec<String>,
    /// The files that it superseded.
    pub retired: Vec<String>,
    /// The files that it deleted.
    pub pruned: Vec<String>,
    /// The fingerprint of the key that signed the run.
    pub signer: Option<String>,
    /// The hash that it ends in.
    pub head: Digest,
}

/// A source that a run read.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct ReadSource {
    /// The name of the source.
    pub source: String,
    /// Its rows.
    pub rows: u64,
    /// The digest of its bytes.
    pub sha256: Digest,
}

/// A source that a run could not read.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct FailedSource {
    /// The name of the source.
    pub source: String,
    /// Why not.
    pub error: String,
}

/// A source that a run renamed.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct MovedSource {
    /// Its new name.
    pub source: String,
    /// Its former name.
    pub from: String,
}

/// A source that a run took out.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct RemovedSource {
    /// The name of the source.
    pub source: String,
    /// Why.
    pub reason: String,
    /// Whether a person asked for it.
    pub withdrawn: bool,
}

impl From<RecordedRun> for RunSummary {
    fn from(run: RecordedRun) -> Self {
        let time = |time: DateTime<Utc>| time.to_rfc3339_opts(SecondsFormat::Secs, true);
        let rejects = run.files.iter().filter(|file| file.area == Area::Rejects);
        let skipped = run.skipped();
        let mut summary = Self {
            run: run.number,
            started: time(run.time),
            ended: time(run.end_time),
            command: run.started.command,
            program_version: run.program_version,
            registry_version: run.started.registry_version,
            outcome: run.outcome.name(),
            error: run.outcome.failure().map(str::to_owned),
            read: Vec::new(),
            skipped,
            failed: Vec::new(),
            moved: Vec::new(),
            removed: Vec::new(),
            left_out: BTreeMap::new(),
            rows: 0,
            rejected: rejects.map(|file| file.rows).fold(0, u64::saturating_add),
            notices: Vec::new(),
            written: run.files.into_iter().map(|file| file.path).collect(),
            retired: run.retired.into_iter().map(|file| file.path).collect(),
            pruned: run.pruned.into_iter().map(|file| file.path).collect(),
            signer: run.signer,
            head: run.head,
        };
        for event in run.events {
            match event {
                Event::SourceRead { source, rows, sha256, .. } => {
                    if run.sequences.contains_key(&source) {
                        summary.rows = summary.rows.saturating_add(rows);
                    }
                    summary.read.push(ReadSource { source, rows, sha256 });
                }
                Event::SourceMoved { source, from } => summary.moved.push(MovedSource { source, from }),
                Event::SourceRemoved { source, reason, is_withdrawn, .. } => {
                    summary.removed.push(RemovedSource { source, reason, withdrawn: is_withdrawn });
                }
                Event::SourceDescribed { source, facts } if !facts.left_out.is_empty() => {
                    summary.left_out.insert(source, facts.left_out);
                }
                Event::SourceFailed { source, message } => {
                    summary.failed.push(FailedSource { source, error: message });
                }
                Event::Warning(notice) => summary.notices.push(notice),
                _ => {}
            }
        }
        summary
    }
}
