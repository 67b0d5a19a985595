//! The calls that give a table.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use arrow_array::RecordBatch;
use arrow_schema::SchemaRef;
use serde_json::json;

use super::{Control, Rows, arguments, in_arguments, options};
use crate::api::{Cluster, Normalized, Normalizer, PipelineRun, frame_input, rejects_schema};
use crate::base::{Temporary, Watcher};
use crate::settings::Options;
use crate::store::{self, Area, Reader, StoredFile, StoredTable};
use crate::{Compression, Error, Forecast, Result, RunOutcome, Summary};

/// What a frame without a name or a store is called in messages and among its rejects.
pub(super) const FRAME: &str = "frame";

pub struct Outcome {
    /// JSON: `sources` and `notices`, with `run` and `head` if there is a store.
    pub summary: String,
    pub table: Rows,
    pub rejects: Rows,
    pub audit: Rows,
    pub aggregates: Vec<(String, Rows)>,
}

impl Outcome {
    /// The files that `is_wanted`, and the ledger from `first_run` on.
    fn of(
        store: &Reader,
        mut summary: Summary,
        first_run: u64,
        is_wanted: impl Fn(&StoredFile) -> bool,
    ) -> Self {
        summary.notices = in_arguments(&summary.notices);
        let files = |area: Area| -> Vec<StoredFile> {
            store.state().files().filter(|file| file.area == area && is_wanted(file)).cloned().collect()
        };
        let aggregates = StoredTable::aggregates(store)
            .into_iter()
            .map(|name| (name, files(Area::Aggregate(name.to_owned()))));
        let aggregates = aggregates.filter(|(_, files)| !files.is_empty());
        Self {
            summary: serde_json::to_string(&summary).unwrap_or_default(),
            table: Rows::in_files(store, files(Area::Data)),
            rejects: match files(Area::Rejects) {
                none if none.is_empty() => Rows::in_memory(rejects_schema(), Vec::new()),
                files => Rows::in_files(store, files),
            },
            audit: Rows::in_ledger(store, first_run..=summary.run),
            aggregates: aggregates
                .map(|(name, files)| (name.to_owned(), Rows::in_files(store, files)))
                .collect(),
        }
    }

    /// The rows of the sources that a run was given, whether it read them or had them already.
    fn of_sources(store: &Path, summary: &Summary) -> Result<Self> {
        let given = summary.sources.iter().filter(|source| source.error.is_none());
        let given: BTreeSet<&str> = given.map(|source| source.name.as_str()).collect();
        let is_given =
            |file: &StoredFile| file.source.as_deref().is_some_and(|source| given.contains(source));
        Ok(Self::of(&after(summary, store)?, summary.clone(), summary.run, is_given))
    }
}

/// Rows are read later, and the working folder may change.
fn absolute(store: &Path) -> Result<PathBuf> {
    if crate::storage::is_url(store) {
        return Ok(store.to_owned());
    }
    std::path::absolute(store).map_err(|cause| Error::io("find", store, cause))
}

fn after(summary: &Summary, store: &Path) -> Result<Reader> {
    Reader::after_commit(&absolute(store)?, summary.run, summary.head)
}

pub fn normalize_files(
    paths: &[PathBuf],
    store: Option<&Path>,
    request: &str,
    control: &Control,
) -> Result<Outcome> {
    let mut options = options(request)?;
    if let Some(store) = store {
        return Outcome::of_sources(store, &Normalizer::of(options).files_watched(paths, store, control)?);
    }
    // Files come to one type and one unit in each column as they do in any store.
    refuse_without_store(&options)?;
    let scratch = Temporary::folder()?;
    options.run.root.get_or_insert_with(|| ".".into());
    // Each file was asked for, and there is no earlier night that it could be a copy from.
    options.run.keep_copies = true;
    let summary = Normalizer::of(options).compression(Compression::None).files_watched(
        paths,
        scratch.path(),
        control,
    )?;
    let Outcome { table, rejects, audit, .. } = Outcome::of_sources(scratch.path(), &summary)?;
    Ok(Outcome {
        summary: json!({"sources": summary.sources, "notices": in_arguments(&summary.notices)}).to_string(),
        table: table.loaded(control)?,
        rejects: rejects.loaded(control)?,
        audit: audit.loaded(control)?,
        aggregates: Vec::new(),
    })
}

pub fn normalize_frame(
    schema: SchemaRef,
    batches: Vec<RecordBatch>,
    name: Option<String>,
    store: Option<&Path>,
    request: &str,
    control: &Control,
) -> Result<Outcome> {
    let normalizer = Normalizer::of(options(request)?);
    if let Some(store) = store {
        return Outcome::of_sources(store, &normalizer.frame_into((schema, batches), name, store, control)?);
    }
    refuse_without_store(&normalizer.options)?;
    let session = normalizer.session()?;
    let (Normalized { schema, batches, rejects, notices, .. }, report) =
        session.in_memory(frame_input(name.as_deref().unwrap_or(FRAME), schema, batches)?, None, control)?;
    notices.iter().for_each(|notice| control.notice(notice));
    let audit = store::unchained(&report.events(), session.registry.version())?;
    Ok(Outcome {
        summary: json!({"sources": [report.summary()], "notices": in_arguments(&notices)}).to_string(),
        table: Rows::in_memory(schema, batches),
        rejects: Rows::in_memory(rejects_schema(), rejects),
        audit: Rows::in_memory(audit.schema(), vec![audit]),
        aggregates: Vec::new(),
    })
}

fn refuse_without_store(options: &Options) -> Result<()> {
    if options.settings.audits_values() || options.machine.sign.is_some() {
        return Err(Error::usage("only a store can be signed, or keep a record of each value")
            .with_help("give `store`"));
    }
    Ok(())
}

/// A pipeline, as Python gives it.
pub struct Given {
    pub file: Option<PathBuf>,
    /// If there is no file.
    pub text: String,
    /// Each with the source that it is for.
    pub frames: Vec<(String, (SchemaRef, Vec<RecordBatch>))>,
}

impl Given {
    fn ready(self, request: &str) -> Result<PipelineRun> {
        let mut run = self.file.map_or_else(|| PipelineRun::from_text(self.text), PipelineRun::new);
        run.options = options(request)?;
        Ok(self
            .frames
            .into_iter()
            .fold(run, |run, (source, (schema, batches))| run.table(&source, schema, batches)))
    }
}

pub fn run(
    pipeline: Given,
    store: &Path,
    request: &str,
    cluster: Option<&dyn Cluster>,
    control: &Control,
) -> Result<Outcome> {
    let (summary, _) = pipeline.ready(request)?.run_watched(store, cluster, control)?;
    let (store, run) = (after(&summary, store)?, summary.run);
    Ok(Outcome::of(&store, summary, run, |_| true))
}

/// What [`run`] would do, as JSON.
pub fn forecast(pipeline: Given, store: &Path, request: &str, control: &Control) -> Result<String> {
    let forecast = pipeline.ready(request)?.forecast(store, control)?;
    Ok(json!(Forecast { notices: in_arguments(&forecast.notices), ..forecast }).to_string())
}

pub fn read(store: &Path) -> Result<Outcome> {
    let store = Reader::open(&absolute(store)?)?;
    let summary = Summary {
        outcome: RunOutcome::Empty,
        run: store.runs(),
        head: store.head(),
        sources: Vec::new(),
        notices: Vec::new(),
        exports: Vec::new(),
    };
    Ok(Outcome::of(&store, summary, 1, |_| true))
}

/// A table as the arguments choose and show it, in memory.
pub fn view(store: &Path, request: &str, control: &Control) -> Result<Rows> {
    let table = crate::read(store, &arguments(request)?)?;
    let batches = table.batches().map(|batch| control.may_go_on().and(batch)).collect::<Result<_>>()?;
    table.notices().iter().for_each(|notice| control.notice(notice));
    Ok(Rows::in_memory(table.schema(), batches))
}
