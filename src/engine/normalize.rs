//! The main job: sources with inferred plans, into a store.

use std::path::Path;

use super::{Job, Recipe, Report, RunOptions, Source, Summary, Watcher};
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
        let reports = job.ingest(&sources)?;
        match refuse_unknown_names(&reports) {
            // Tonight's files may lack a column that earlier ones had, or that a failed one has.
            Err(error) if !is_first || reports.len() < sources.len() => {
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
        refuse_unknown_names(&job.ingest_frame(&name, frame, settings)?)
    })
}

/// A declaration that fits no column of any source is probably misspelt.
pub(crate) fn refuse_unknown_names(reports: &[Report]) -> Result<()> {
    let Some((first, others)) = reports.split_first() else { return Ok(()) };
    let is_unknown_to_all = |name: &&String| others.iter().all(|report| report.unknown_names.contains(name));
    let Some(name) = first.unknown_names.iter().find(is_unknown_to_all) else { return Ok(()) };
    let headers = reports.iter().flat_map(|report| &report.layout.columns).map(|column| &column.header);
    let likeness =
        |header: &&String| (strsim::jaro_winkler(&header.to_lowercase(), &name.to_lowercase()) * 1e6) as u64;
    let help = headers
        .max_by_key(likeness)
        .map(|header| format!("the nearest is {header:?}; `inspect` lists them all"));
    Err(help.into_iter().fold(
        Error::usage(format!("a column {name:?} is declared, but no source that was read has it")),
        Error::with_help,
    ))
}
