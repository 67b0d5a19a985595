//! A run in brief, as `log` shows it.

use std::collections::BTreeMap;

use chrono::{DateTime, SecondsFormat, Utc};
use serde::Serialize;

use super::{Area, Event, RecordedRun, Shadow};
use crate::{Digest, Notice};

#[derive(Debug, Serialize)]
pub(crate) struct RunSummary {
    pub run: u64,
    pub started: String,
    pub ended: String,
    pub command: String,
    pub program_version: String,
    pub registry_version: String,
    pub outcome: &'static str,
    /// Why the whole run failed.
    pub error: Option<String>,
    pub read: Vec<ReadSource>,
    pub skipped: u64,
    pub failed: Vec<FailedSource>,
    pub moved: Vec<MovedSource>,
    pub removed: Vec<RemovedSource>,
    /// For each source whose record the run changed, the rows that the key now leaves out.
    pub left_out: BTreeMap<String, BTreeMap<Shadow, u64>>,
    /// The rows of the sources that the run committed.
    pub rows: u64,
    /// The cells of those sources that went to `rejects/`.
    pub rejected: u64,
    pub notices: Vec<Notice>,
    pub written: Vec<String>,
    pub retired: Vec<String>,
    pub pruned: Vec<String>,
    /// The fingerprint of the key that signed the run.
    pub signer: Option<String>,
    pub head: Digest,
}

#[derive(Debug, Serialize)]
pub(crate) struct ReadSource {
    pub source: String,
    pub rows: u64,
    pub sha256: Digest,
}

#[derive(Debug, Serialize)]
pub(crate) struct FailedSource {
    pub source: String,
    pub error: String,
}

#[derive(Debug, Serialize)]
pub(crate) struct MovedSource {
    pub source: String,
    pub from: String,
}

#[derive(Debug, Serialize)]
pub(crate) struct RemovedSource {
    pub source: String,
    pub reason: String,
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
