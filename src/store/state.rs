//! The store as of its head: a pure function of the ledger.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

use super::facts::{KeyRule, SourceFacts};
use super::{Area, Event, Problem, RecordedRun, StoredFile};
use crate::Digest;

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct State {
    pub(super) runs: u64,
    pub(super) head: Digest,
    pub(super) sources: BTreeMap<String, SourceState>,
    /// By path.
    pub(super) files: BTreeMap<String, StoredFile>,
    pub table: TableState,
}

/// What holds for all sources together.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct TableState {
    pub key: Option<KeyRule>,
    pub withdrawn: Vec<Withdrawn>,
    /// How many times a file has arrived.
    pub arrivals: u64,
    /// The last run that changed `data/`.
    pub changed_in: u64,
    /// The last run of a written pipeline, of those that did not fail.
    pub pipeline_run: Option<u64>,
    /// The last of those that read whole files for a step.
    pub gathering_run: Option<u64>,
    /// The releases that have read sources, each with the last run in which it did.
    pub releases: BTreeMap<String, u64>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Withdrawn {
    pub source: String,
    /// The source of a written pipeline that it belonged to.
    pub of: Option<String>,
    pub sha256: Digest,
    pub size: u64,
    pub run: u64,
    #[serde(default)]
    pub tags: BTreeMap<String, String>,
}

/// The version of a source whose rows are in the table.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct SourceState {
    /// Its place in the table, from 1.
    pub sequence: u64,
    /// Its place in the order of arrival, from 1.
    pub arrival: u64,
    /// The run that read it, and so holds its events.
    pub run: u64,
    /// Its name in that run, if it has moved since.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub read_as: Option<String>,
    pub sha256: Digest,
    pub size: u64,
    pub rows: u64,
    pub settings_digest: Digest,
    pub facts: SourceFacts,
}

impl SourceState {
    /// What the events of its run call the source that is now `name`.
    pub(crate) fn recorded_name<'a>(&'a self, name: &'a str) -> &'a str {
        self.read_as.as_deref().unwrap_or(name)
    }

    /// The path of the source that is called `name`, without what the ledger adds to tell two on one path apart.
    pub(crate) fn path<'a>(&self, name: &'a str) -> &'a str {
        let unsealed = name.rsplit_once('@').filter(|_| self.facts.sealed).map_or(name, |(path, _)| path);
        let plain = self.facts.of.as_ref().and_then(|of| unsealed.strip_suffix(of)?.strip_suffix('#'));
        plain.unwrap_or(unsealed)
    }
}

impl State {
    pub(crate) fn empty() -> Self {
        let (sources, files, table) = Default::default();
        Self { runs: 0, head: Digest::ZERO, sources, files, table }
    }

    pub(crate) fn runs(&self) -> u64 {
        self.runs
    }

    pub(crate) fn source(&self, name: &str) -> Option<&SourceState> {
        self.sources.get(name)
    }

    /// In name order; `sequence` gives row order.
    pub(crate) fn sources(&self) -> impl Iterator<Item = (&str, &SourceState)> {
        self.sources.iter().map(|(name, source)| (name.as_str(), source))
    }

    /// The present names of the current sources, by the run that read them and their names in it.
    pub(crate) fn readings(&self) -> BTreeMap<(u64, &str), &str> {
        self.sources().map(|(name, source)| ((source.run, source.recorded_name(name)), name)).collect()
    }

    /// The current files of all areas, in name order. Each names its source as that is called now.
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
        let stands = run.outcome.failure().is_none();
        if stands {
            self.remove_and_move(run).map_err(|message| Problem::of_ledger(run.number, message))?;
        }
        for file in &run.files {
            if self.files.insert(file.path.clone(), file.clone()).is_some() {
                let message = format!("it writes {}, which was already in the store", file.path);
                return Err(Problem::of_ledger(run.number, message));
            }
        }
        if stands {
            self.take_readings(run);
            self.describe(run).map_err(|message| Problem::of_ledger(run.number, message))?;
        }
        if retired.iter().chain(&run.files).any(|file| file.area == Area::Data) {
            self.table.changed_in = run.number;
        }
        (self.runs, self.head) = (run.number, run.head);
        Ok(retired)
    }

    fn remove_and_move(&mut self, run: &RecordedRun) -> Result<(), String> {
        let mut moved = BTreeMap::new();
        for event in &run.events {
            match event {
                Event::SourceRemoved { source, is_withdrawn, .. } => {
                    let SourceState { sha256, size, facts, .. } =
                        self.sources.remove(source).ok_or_else(|| unknown("removes", source))?;
                    let withdrawn = Withdrawn {
                        source: source.clone(),
                        of: facts.of,
                        sha256,
                        size,
                        run: run.number,
                        tags: facts.tags,
                    };
                    self.table.withdrawn.extend(is_withdrawn.then_some(withdrawn));
                }
                Event::SourceMoved { source, from } => {
                    moved.insert(
                        from,
                        (source, self.sources.remove(from).ok_or_else(|| unknown("moves", from))?),
                    );
                }
                _ => {}
            }
        }
        if !moved.is_empty() {
            for name in self.files.values_mut().filter_map(|file| file.source.as_mut()) {
                moved.get(name).into_iter().for_each(|(new, _)| name.clone_from(new));
            }
        }
        for (from, (name, mut source)) in moved {
            source.read_as.get_or_insert_with(|| from.clone());
            if self.sources.insert(name.clone(), source).is_some() {
                return Err(format!("it moves {from} to {name}, which is another source"));
            }
        }
        Ok(())
    }

    fn take_readings(&mut self, run: &RecordedRun) {
        let grown = run.events.iter().filter(|event| matches!(event, Event::SourceGrew { .. }));
        let (grown, mut arrived): (BTreeSet<_>, _) =
            (grown.filter_map(Event::source).collect(), BTreeSet::new());
        for event in &run.events {
            if let &Event::SourceRead { ref source, size, sha256, rows, settings_digest, .. } = event
                && let Some(&sequence) = run.sequences.get(source)
            {
                let is_the_same = |known: &&SourceState| known.sha256 == sha256 || grown.contains(&**source);
                let arrival = self.sources.get(source).filter(is_the_same).map(|known| known.arrival);
                arrived.extend(arrival.is_none().then_some(source));
                let (arrival, run, read_as, facts) =
                    (arrival.unwrap_or(0), run.number, None, Default::default());
                let state = SourceState {
                    sequence,
                    arrival,
                    run,
                    read_as,
                    sha256,
                    size,
                    rows,
                    settings_digest,
                    facts,
                };
                self.sources.insert(source.clone(), state);
            }
        }
        for name in arrived {
            self.table.arrivals += 1;
            self.sources.get_mut(name).into_iter().for_each(|source| source.arrival = self.table.arrivals);
        }
        if !run.sequences.is_empty() {
            self.table.releases.insert(run.program_version.clone(), run.number);
        }
    }

    fn describe(&mut self, run: &RecordedRun) -> Result<(), String> {
        for event in &run.events {
            match event {
                Event::SourceDescribed { source, facts } => {
                    let known = self.sources.get_mut(source).ok_or_else(|| unknown("describes", source))?;
                    known.facts = (**facts).clone();
                }
                Event::KeyDeclared(rule) => self.table.key.clone_from(rule),
                Event::InputRead { .. } => self.table.gathering_run = Some(run.number),
                _ => {}
            }
        }
        if run.started.pipeline.is_some() {
            self.table.pipeline_run = Some(run.number);
        }
        Ok(())
    }
}

fn unknown(verb: &str, source: &str) -> String {
    format!("it {verb} {source}, which was not in the store")
}
