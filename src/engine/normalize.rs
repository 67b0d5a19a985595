//! The main job: sources with inferred plans, into a store.

use std::path::Path;

use super::{Job, Recipe, RunOptions, Source, Summary, Watcher};
use crate::plan::Settings;
use crate::read::Table;
use crate::read::columnar::Frame;
use crate::store::{Event, RunStarted};
use crate::units::Registry;
use crate::{Error, Notice, Result};

pub(crate) fn normalize(
    sources: Vec<Source>,
    store: &Path,
    settings: &Settings,
    registry: &Registry,
    options: &RunOptions,
    watcher: &dyn Watcher,
) -> Result<Summary> {
    let sources: Vec<(Source, &dyn Recipe)> =
        sources.into_iter().map(|source| (source, settings as _)).collect();
    let started = RunStarted::new("normalize", settings.to_json()?, None, registry);
    Job::run(store, started, registry, options, watcher, |job| {
        if sources.is_empty() {
            job.record(Event::Warning(Notice::warning("no table was found to read")));
        }
        let is_first = job.state().sources().next().is_none();
        let names = job.ingest(&sources)?;
        match names.refuse_unknown() {
            // Tonight's files may lack a column that earlier ones had, or that a failed one has.
            Err(error) if !is_first || names.sources < sources.len() => {
                job.record(Event::Warning(Notice::warning(error.to_string())))
            }
            checked => checked?,
        }
        Ok(())
    })
}

/// A frame without a name is named by its contents, so that a second one does not supersede the first.
pub(crate) fn normalize_frame(
    frame: Frame,
    name: Option<String>,
    store: &Path,
    settings: &Settings,
    registry: &Registry,
    options: &RunOptions,
    watcher: &dyn Watcher,
) -> Result<Summary> {
    if name.as_deref().is_some_and(|name| name.trim().is_empty()) {
        return Err(Error::usage("a frame's name cannot be empty"));
    }
    let started = RunStarted::new("normalize", settings.to_json()?, None, registry);
    Job::run(store, started, registry, options, watcher, |job| {
        let columns: Vec<usize> = (0..frame.layout().columns.len()).collect();
        let digests = job.engine().workers.map(&columns, |&column| frame.digest_column(column));
        let frame = frame.recorded(digests.into_iter().collect::<Result<_>>()?);
        let name = name.unwrap_or_else(|| format!("frame-{}", &frame.sha256.to_string()[..16]));
        job.ingest_frame(&name, frame, settings)?.refuse_unknown()
    })
}
