//! One run on a store: all of it is committed, or only the record of its failure.

mod ingest;
mod remote;
mod table;

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use arrow_array::RecordBatch;
use arrow_schema::SchemaRef;

use super::parts::Parts;
use super::write::Compression;
use super::{Engine, SourceStatus, SourceSummary, Summary, Watcher, Workers};
use crate::store::{Area, Detail, Event, NewFile, Outcome, Run, RunStarted, Signer, State, Writer};
use crate::units::Registry;
use crate::{Error, Notice, Result};

/// What changes how a run goes, but not what a source becomes.
#[derive(Debug, Clone, Default)]
pub(crate) struct RunOptions {
    pub threads: Option<NonZeroUsize>,
    /// Commit the sources that can be read, and record the others as failed.
    pub keep_going: bool,
    /// An OpenSSH private key.
    pub sign: Option<PathBuf>,
    /// The folder that sources are named from, if not the one that holds the store.
    pub root: Option<PathBuf>,
}

impl RunOptions {
    pub(crate) fn root(&self, store: &Path) -> Result<PathBuf> {
        match &self.root {
            Some(root) => {
                root.read_dir().map(|_| root.clone()).map_err(|cause| Error::io("open", root, cause))
            }
            None => super::inputs::default_root(store),
        }
    }
}

pub(crate) struct Job<'a> {
    writer: Writer,
    engine: Engine<'a>,
    keep_going: bool,
    /// For files that are rewritten with wider types.
    compression: Compression,
    events: Vec<Event>,
    files: Vec<NewFile>,
    retire: Vec<String>,
    sources: Vec<SourceSummary>,
    notices: Vec<Notice>,
}

impl RunStarted {
    pub(crate) fn new(
        command: &str,
        settings: serde_json::Value,
        pipeline: Option<String>,
        registry: &Registry,
    ) -> Self {
        Self {
            command: command.to_owned(),
            settings,
            pipeline,
            registry_version: registry.version().to_owned(),
            registry_digest: registry.digest(),
            registry_extensions: serde_json::json!(registry.extensions()),
        }
    }
}

impl<'a> Job<'a> {
    /// Waits for the store, does `work` and commits. If the work fails, the ledger says so and no data changes.
    pub(crate) fn run(
        store: &Path,
        started: RunStarted,
        registry: &Registry,
        options: &RunOptions,
        watcher: &dyn Watcher,
        work: impl FnOnce(&mut Job) -> Result<()>,
    ) -> Result<Summary> {
        let signer = options.sign.as_deref().map(Signer::load).transpose()?;
        let workers = Workers::new(options.threads)?;
        let mut job = Job {
            writer: Writer::open(store, &|| watcher.waiting())?,
            engine: Engine::new(registry, &workers, watcher),
            keep_going: options.keep_going,
            compression: Compression::default(),
            events: Vec::new(),
            files: Vec::new(),
            retire: Vec::new(),
            sources: Vec::new(),
            notices: Vec::new(),
        };
        let done = work(&mut job).and_then(|()| job.conform()).and_then(|()| watcher.may_go_on());
        let outcome = match &done {
            Err(error) => Outcome::Failed(error.to_string()),
            Ok(()) if job.sources.iter().any(|source| source.status == SourceStatus::Failed) => {
                Outcome::Partial
            }
            Ok(()) if job.changed() => Outcome::Committed,
            Ok(()) => Outcome::Empty,
        };
        let Job { writer, events, files, retire, sources, notices, .. } = job;
        let committed = writer.commit(Run { started, events, files, retire, outcome }, signer.as_ref());
        // The first failure matters more than one in recording it.
        done?;
        committed.map(|committed| Summary { run: committed.run, head: committed.head, sources, notices })
    }

    pub(crate) fn engine(&self) -> &Engine<'a> {
        &self.engine
    }

    /// The store as it was before this run.
    pub(crate) fn state(&self) -> &State {
        self.writer.state()
    }

    /// Whether the run has anything to add to the store, or to take from it.
    pub(crate) fn changed(&self) -> bool {
        !self.files.is_empty() || !self.retire.is_empty()
    }

    /// The name of each source that was read so far, and the detail of its event.
    pub(crate) fn source_details(&mut self) -> impl Iterator<Item = (&str, &mut Detail)> {
        self.events.iter_mut().filter_map(|event| match event {
            Event::SourceRead { source, detail, .. } => Some((source.as_str(), detail)),
            _ => None,
        })
    }

    /// Adds an event to the ledger. A warning is shown at once.
    pub(crate) fn record(&mut self, event: Event) {
        if let Event::Warning(notice) = &event {
            self.engine.watcher.notice(notice);
            self.notices.push(notice.clone());
        }
        self.events.push(event);
    }

    pub(crate) fn write(
        &mut self,
        area: Area,
        source: Option<&str>,
        schema: SchemaRef,
        batches: &[RecordBatch],
        compression: Compression,
    ) -> Result<()> {
        let mut parts = Parts::of_batches(&self.writer, area, source, schema, compression)?;
        batches.iter().try_for_each(|batch| parts.append_batch(batch))?;
        self.files.extend(parts.finish()?);
        Ok(())
    }

    /// Takes a current file out of the store's table. It stays on record.
    pub(crate) fn retire(&mut self, path: &str) {
        self.retire.push(path.to_owned());
    }
}
