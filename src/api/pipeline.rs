//! Runs a written pipeline.

use std::path::{Path, PathBuf};

use arrow_array::RecordBatch;
use arrow_schema::SchemaRef;

use super::deliveries::deliver;
use super::session::Session;
use crate::Result;
use crate::base::{Unwatched, Watcher};
use crate::cluster::Cluster;
use crate::pipeline::Draft;
use crate::read::columnar::Frame;
use crate::read::{Found, InputFile, load_registry, root_of};
use crate::run::{Forecast, Request, Summary, read_attachments};
use crate::settings::{Layer, Options};
use crate::yaml::{Problems, unknown};

/// Runs a YAML pipeline into a store, as `sicanon run` does.
///
/// ```
/// let folder = tempfile::tempdir()?;
/// let path = |name: &str| folder.path().join(name);
/// std::fs::write(path("log.csv"), "side [ft]\n10\n")?;
/// std::fs::write(
///     path("area.yaml"),
///     "{columns: {side: {unit: m}}, sources: [{name: log, path: log.csv}], derive: {area: side^2}}",
/// )?;
///
/// let run = sicanon::PipelineRun::new(path("area.yaml")).run(path("store"))?;
///
/// assert_eq!(run.sources[0].rows, 1);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone)]
#[must_use]
pub struct PipelineRun {
    file: PathBuf,
    /// In the place of the file's.
    text: Option<String>,
    /// Each with the source that it is for.
    frames: Vec<(String, SchemaRef, Vec<RecordBatch>)>,
    pub(crate) options: Options,
}

/// A pipeline that is ready to run.
struct Loaded {
    session: Session,
    options: Options,
    problems: Problems,
    handed: Found,
    /// It is a bundle's.
    is_locked: bool,
}

impl PipelineRun {
    /// The pipeline in this file, which is not read yet.
    pub fn new(file: impl Into<PathBuf>) -> Self {
        Self::of(file.into(), Options::default())
    }

    /// A pipeline as YAML or JSON. Its paths are relative to the working folder.
    pub fn from_text(text: impl Into<String>) -> Self {
        Self { text: Some(text.into()), ..Self::new("pipeline") }
    }

    /// The options override the top-level keys of the same names.
    pub(crate) fn of(file: PathBuf, options: Options) -> Self {
        Self { file, text: None, frames: Vec::new(), options }
    }

    /// Gives a source a table in memory, in the place of files. The ledger records it by a digest of its contents.
    ///
    /// ```
    /// use std::sync::Arc;
    /// use sicanon::arrow_array::{ArrayRef, Float64Array, RecordBatch};
    ///
    /// let batch = RecordBatch::try_from_iter([("side [ft]", Arc::new(Float64Array::from(vec![10.0])) as ArrayRef)])?;
    /// let pipeline = sicanon::PipelineRun::from_text("{columns: {side: {unit: m}}, sources: [{name: lab}]}");
    /// # let folder = tempfile::tempdir()?;
    ///
    /// let run = pipeline.table("lab", batch.schema(), vec![batch]).run(folder.path().join("store"))?;
    ///
    /// assert_eq!((&*run.sources[0].name, run.sources[0].rows), ("lab", 1));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn table(mut self, source: &str, schema: SchemaRef, batches: Vec<RecordBatch>) -> Self {
        self.frames.retain(|(name, ..)| name != source);
        self.frames.push((source.to_owned(), schema, batches));
        self
    }

    /// Adds the pipeline's sources to a store, as one run of its ledger, and then brings its exports up to date.
    ///
    /// Fails with all the errors of the pipeline, or on the first source that cannot be converted. No data is
    /// committed then. The error of an export says that the run stands.
    pub fn run(&self, store: impl AsRef<Path>) -> Result<Summary> {
        Ok(self.run_watched(store.as_ref(), None, &Unwatched)?.0)
    }

    /// What [`Self::run`] would read, replace and remove. Nothing is written.
    pub fn dry_run(&self, store: impl AsRef<Path>) -> Result<Forecast> {
        self.forecast(store.as_ref(), &Unwatched)
    }

    /// Also gives the names of the derived columns, and those of the aggregates.
    pub(crate) fn run_watched(
        &self,
        store: &Path,
        cluster: Option<&dyn Cluster>,
        watcher: &dyn Watcher,
    ) -> Result<(Summary, [Vec<String>; 2])> {
        let Loaded { session, options, problems, handed, is_locked } = self.load(store)?;
        let pipeline = &session.pipeline;
        let derived = pipeline.table.derived.iter().map(|column| column.name.clone()).collect();
        let made = [derived, pipeline.products().map(|(.., product)| product.name.clone()).collect()];
        let executor = cluster.as_ref().map(|cluster| cluster as _);
        let request = Request { executor, ..session.request(&options, store, watcher) };
        let mut summary = request.run(handed, problems)?;
        summary.exports = deliver(pipeline, (store, summary.run), is_locked, watcher)?;
        Ok((summary, made))
    }

    pub(crate) fn forecast(&self, store: &Path, watcher: &dyn Watcher) -> Result<Forecast> {
        let Loaded { session, options, problems, handed, .. } = self.load(store)?;
        session.request(&options, store, watcher).forecast(handed, problems)
    }

    fn load(&self, store: &Path) -> Result<Loaded> {
        let mut draft = match &self.text {
            Some(text) => Draft::parse(text, "the pipeline", Path::new(""))?,
            None => Draft::load(crate::storage::on_this_machine(&self.file, "a pipeline")?)?,
        };
        draft.refuse_wrong_urls()?;
        let (options, mut problems) = (draft.options_under(&self.options), Problems::default());
        let registry = load_registry(&options.files.registry, &[])?;
        options.settings.check(&registry)?;
        let root = root_of(store, options.run.root.as_deref())?;
        draft.attachments = read_attachments(&draft, &options.settings, &registry, &root)?;
        let (lock, folder) = (draft.lock.take(), draft.written.folder.clone());
        let pipeline = draft.check(&registry, |own| own.overlay(&options.settings), &mut problems);
        let session = Session::new(pipeline, registry, &options.machine)?;
        let mut handed = Found { is_ordered: lock.is_some(), ..Found::default() };
        let source = |name: &str| session.pipeline.table.sources.iter().find(|source| source.name == name);
        for (lock, (of, name, path)) in
            lock.iter().flat_map(|lock| lock.inputs.iter().map(move |input| (lock, input)))
        {
            if source(of).map(|it| &it.paths) == lock.paths.get(of)
                && !self.frames.iter().any(|(own, ..)| own == of)
            {
                handed.sources.push(of.clone());
                handed.files.push(InputFile::at(name, folder.join(path)));
            }
        }
        let locked = lock
            .iter()
            .flat_map(|lock| &lock.paths)
            .filter(|(name, paths)| source(name).is_some_and(|it| it.paths == **paths));
        handed.complete =
            locked.filter(|(_, paths)| !paths.is_empty()).map(|(name, _)| name.clone()).collect();
        for (name, schema, batches) in &self.frames {
            if source(name).is_none() && problems.count() == 0 {
                let names = session.pipeline.table.sources.iter().map(|source| &*source.name);
                return Err(unknown(
                    format!("a frame is for `{name}`, and the pipeline has no such source"),
                    name,
                    names,
                ));
            }
            let frame = Frame::new(schema.clone(), batches.clone())?.recorded(&session.workers)?;
            handed.sources.push(name.clone());
            handed.files.push(InputFile::of_frame(name, frame));
        }
        Ok(Loaded { session, options, problems, handed, is_locked: lock.is_some() })
    }
}
