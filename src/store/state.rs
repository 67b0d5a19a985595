//! The store as of its head: a pure function of the ledger.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::{Event, Problem, RecordedRun, StoredFile};
use crate::Digest;

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct State {
    pub(super) runs: u64,
    pub(super) head: Digest,
    pub(super) sources: BTreeMap<String, SourceState>,
    /// By path.
    pub(super) files: BTreeMap<String, StoredFile>,
}

/// The version of a source whose rows are in the table.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct SourceState {
    /// Its place in the table, from 1.
    pub sequence: u64,
    /// The run that read it, and so holds its events.
    pub run: u64,
    pub sha256: Digest,
    pub size: u64,
    pub settings_digest: Digest,
}

impl State {
    pub(super) fn empty() -> Self {
        Self { runs: 0, head: Digest::ZERO, sources: BTreeMap::new(), files: BTreeMap::new() }
    }

    pub(crate) fn source(&self, name: &str) -> Option<&SourceState> {
        self.sources.get(name)
    }

    /// In name order; `sequence` gives row order.
    pub(crate) fn sources(&self) -> impl Iterator<Item = (&str, &SourceState)> {
        self.sources.iter().map(|(name, source)| (name.as_str(), source))
    }

    /// The current files of all areas, in name order.
    pub(crate) fn files(&self) -> impl Iterator<Item = &StoredFile> {
        self.files.values()
    }

    /// Moves on by one run, and gives the files that it retired.
    pub(super) fn apply(&mut self, run: &RecordedRun) -> Result<Vec<StoredFile>, Problem> {
        let mut retired = Vec::new();
        for file in &run.retired {
            let current = self.files.remove(&file.path);
            let current =
                current.filter(|current| (current.run, current.sha256) == (file.written_in, file.sha256));
            let unknown = || format!("it retires {}, which was not in the store", file.path);
            retired.push(current.ok_or_else(|| Problem::of_ledger(run.number, unknown()))?);
        }
        for file in &run.files {
            if self.files.insert(file.path.clone(), file.clone()).is_some() {
                let message = format!("it writes {}, which was already in the store", file.path);
                return Err(Problem::of_ledger(run.number, message));
            }
        }
        for event in &run.events {
            if let &Event::SourceRead { ref source, size, sha256, settings_digest, .. } = event
                && let Some(&sequence) = run.sequences.get(source)
            {
                let state = SourceState { sequence, run: run.number, sha256, size, settings_digest };
                self.sources.insert(source.clone(), state);
            }
        }
        (self.runs, self.head) = (run.number, run.head);
        Ok(retired)
    }
}
