//! The library's way to run a written pipeline.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use crate::Result;
use crate::engine::{self, RunOptions, Summary, Unwatched};
use crate::plan::pipeline::Draft;
use crate::units::Registry;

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
    options: RunOptions,
}

impl PipelineRun {
    /// The pipeline in this file, which is not read yet.
    pub fn new(file: impl Into<PathBuf>) -> Self {
        Self { file: file.into(), options: RunOptions::default() }
    }

    /// How many threads to use. The result is the same with any; the default is one for each core.
    pub fn threads(mut self, threads: NonZeroUsize) -> Self {
        self.options.threads = Some(threads);
        self
    }

    /// Adds the pipeline's sources to a store, as one run of its ledger.
    ///
    /// Fails with all the errors of the pipeline, or on the first source that cannot be converted. No data is
    /// committed then.
    pub fn run(&self, store: impl AsRef<Path>) -> Result<Summary> {
        let draft = Draft::load(&self.file)?;
        let extensions = draft
            .registry_files()
            .iter()
            .map(|file| engine::read_extension(file))
            .collect::<Result<Vec<_>>>()?;
        engine::pipeline::run(
            draft,
            &|_| {},
            store.as_ref(),
            &Registry::load(&extensions)?,
            &self.options,
            &Unwatched,
        )
    }
}
