//! Runs a written pipeline.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use super::session::Session;
use crate::Result;
use crate::base::{Unwatched, Watcher};
use crate::cluster::Cluster;
use crate::pipeline::Draft;
use crate::read::{load_registry, root_of};
use crate::run::{Forecast, Request, Summary, read_attachments};
use crate::settings::{Layer, Options};
use crate::yaml::Problems;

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
    options: Options,
}

impl PipelineRun {
    /// The pipeline in this file, which is not read yet.
    pub fn new(file: impl Into<PathBuf>) -> Self {
        Self::of(file.into(), Options::default())
    }

    /// The options override the top-level keys of the same names.
    pub(crate) fn of(file: PathBuf, options: Options) -> Self {
        Self { file, options }
    }

    /// How many threads to use. The result is the same with any; the default is one for each core.
    pub fn threads(mut self, threads: NonZeroUsize) -> Self {
        self.options.machine.threads = Some(threads);
        self
    }

    /// Adds the pipeline's sources to a store, as one run of its ledger.
    ///
    /// Fails with all the errors of the pipeline, or on the first source that cannot be converted. No data is
    /// committed then.
    pub fn run(&self, store: impl AsRef<Path>) -> Result<Summary> {
        Ok(self.run_watched(store.as_ref(), None, &Unwatched)?.0)
    }

    /// Also gives the names of the derived columns, and those of the aggregates.
    pub(crate) fn run_watched(
        &self,
        store: &Path,
        cluster: Option<&dyn Cluster>,
        watcher: &dyn Watcher,
    ) -> Result<(Summary, [Vec<String>; 2])> {
        let (session, options, problems) = self.load(store)?;
        let pipeline = &session.pipeline;
        let derived = pipeline.table.derived.iter().map(|column| column.name.clone()).collect();
        let made = [derived, pipeline.products().map(|(.., product)| product.name.clone()).collect()];
        let executor = cluster.as_ref().map(|cluster| cluster as _);
        let request = Request { executor, ..session.request(&options, store, watcher) };
        Ok((request.run(Default::default(), problems)?, made))
    }

    /// What [`Self::run`] would do.
    pub(crate) fn forecast(&self, store: &Path, watcher: &dyn Watcher) -> Result<Forecast> {
        let (session, options, problems) = self.load(store)?;
        session.request(&options, store, watcher).forecast(Default::default(), problems)
    }

    fn load(&self, store: &Path) -> Result<(Session, Options, Problems)> {
        let (mut draft, mut problems) = (Draft::load(&self.file)?, Problems::default());
        let options = draft.options_under(&self.options);
        let registry = load_registry(&options.files.registry, &[])?;
        options.settings.check(&registry)?;
        let root = root_of(store, options.run.root.as_deref())?;
        draft.attachments = read_attachments(&draft, &options.settings, &registry, &root)?;
        let pipeline = draft.check(&registry, |own| own.overlay(&options.settings), &mut problems);
        Ok((Session::new(pipeline, registry, &options.machine)?, options, problems))
    }
}
