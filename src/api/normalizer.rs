//! The library's way to normalize tables.

use std::path::{Path, PathBuf};

use arrow_array::{RecordBatch, RecordBatchReader};
use arrow_schema::SchemaRef;

use super::normalized::Normalized;
use super::session::{Session, frame_input};
use crate::base::{Unwatched, Watcher};
use crate::pipeline::Pipeline;
use crate::read::columnar::Frame;
use crate::read::{Found, InputFile, ReadOptions, find_files, load_registry, root_of};
use crate::run::{Forecast, Summary};
use crate::settings::Options;
use crate::units::Extension;
use crate::yaml::Problems;
use crate::{Error, Result};

/// What a table in memory is called in messages and among its rejects.
pub(super) const IN_MEMORY: &str = "table";

/// Converts tables to SI. Each setting means what the flag of the same name means to `sicanon normalize`.
///
/// ```
/// use std::sync::Arc;
/// use sicanon::arrow_array::{ArrayRef, Float64Array, RecordBatch, RecordBatchIterator};
///
/// let column = |value: f64| Arc::new(Float64Array::from(vec![value])) as ArrayRef;
/// let batch = RecordBatch::try_from_iter([("T [degF]", column(68.0)), ("depth", column(10.0))])?;
/// let reader = RecordBatchIterator::new([Ok(batch.clone())], batch.schema());
///
/// let table = sicanon::Normalizer::new().unit("depth", "ft").table(reader)?;
///
/// assert_eq!(&table.batches[0]["T"], &column(293.15));
/// assert_eq!(&table.batches[0]["depth"], &column(3.048));
/// assert_eq!(table.columns[0].unit.as_deref(), Some("K"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone, Default)]
#[must_use]
pub struct Normalizer {
    pub(crate) options: Options,
    pub(crate) extensions: Vec<Extension>,
}

impl Normalizer {
    /// Needs no settings: units come from headers and field metadata.
    pub fn new() -> Self {
        Self::default()
    }

    pub(crate) fn of(options: Options) -> Self {
        Self { options, extensions: Vec::new() }
    }

    /// Declares a column's unit, which outranks what the table says.
    pub fn unit(mut self, column: &str, unit: &str) -> Self {
        self.options.settings.column(column).unit = Some(unit.to_owned());
        self
    }

    /// Declares what a column measures, which settles a symbol such as `C`.
    pub fn quantity(mut self, column: &str, quantity: &str) -> Self {
        self.options.settings.column(column).quantity = Some(quantity.to_owned());
        self
    }

    /// Names the column that holds a column's unit, row by row.
    pub fn unit_column(mut self, column: &str, units: &str) -> Self {
        self.options.settings.column(column).unit_column = Some(units.to_owned());
        self
    }

    /// Declares a column the uncertainty of another, or of `"none"`.
    pub fn uncertainty_of(mut self, column: &str, value: &str) -> Self {
        self.options.settings.column(column).uncertainty_of = Some(value.to_owned());
        self
    }

    /// Passes a column through as it is, whatever its header suggests.
    pub fn keep(mut self, column: &str) -> Self {
        self.options.settings.column(column).keep = true;
        self
    }

    /// Adds units of your own, from the YAML of a registry file. `name` is for messages and the ledger.
    pub fn registry(mut self, name: &str, yaml: &str) -> Self {
        self.extensions.push(Extension { name: name.to_owned(), text: yaml.to_owned() });
        self
    }

    /// Adds files, folders or globs to a store, as one run of its ledger.
    ///
    /// Fails if a file cannot be read or does not fit the store. No data is committed then.
    ///
    /// ```
    /// let folder = tempfile::tempdir()?;
    /// std::fs::write(folder.path().join("log.csv"), "depth [ft]\n10\n")?;
    ///
    /// let run = sicanon::Normalizer::new().files([folder.path().join("log.csv")], folder.path().join("store"))?;
    ///
    /// assert_eq!((run.run, run.sources[0].rows), (1, 1));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn files(
        &self,
        paths: impl IntoIterator<Item = impl Into<PathBuf>>,
        store: impl AsRef<Path>,
    ) -> Result<Summary> {
        self.files_watched(&Vec::from_iter(paths.into_iter().map(Into::into)), store.as_ref(), &Unwatched)
    }

    pub(crate) fn files_watched(
        &self,
        paths: &[PathBuf],
        store: &Path,
        watcher: &dyn Watcher,
    ) -> Result<Summary> {
        let (session, files) = self.find(paths, store)?;
        session.request(&self.options, store, watcher).run(files, Problems::default())
    }

    /// What [`Self::files`] would read, replace and remove. Nothing is written.
    pub fn dry_run(
        &self,
        paths: impl IntoIterator<Item = impl Into<PathBuf>>,
        store: impl AsRef<Path>,
    ) -> Result<Forecast> {
        self.forecast(&Vec::from_iter(paths.into_iter().map(Into::into)), store.as_ref(), &Unwatched)
    }

    /// Adds a table in memory to a store, which records it by a digest. A later table of that `name` supersedes it.
    pub fn table_into(
        &self,
        reader: impl RecordBatchReader,
        name: &str,
        store: impl AsRef<Path>,
    ) -> Result<Summary> {
        let table = (reader.schema(), reader.collect::<Result<_, _>>()?);
        self.frame_into(table, Some(name.to_owned()), store.as_ref(), &Unwatched)
    }

    pub(crate) fn forecast(
        &self,
        paths: &[PathBuf],
        store: &Path,
        watcher: &dyn Watcher,
    ) -> Result<Forecast> {
        let (session, files) = self.find(paths, store)?;
        session.request(&self.options, store, watcher).forecast(files, Problems::default())
    }

    fn find(&self, paths: &[PathBuf], store: &Path) -> Result<(Session, Found)> {
        let session = self.session()?;
        let (root, reading) = (
            root_of(store, self.options.run.root.as_deref())?,
            ReadOptions::new(&self.options.settings, &session.registry),
        );
        let found = find_files(paths, &root, Some(store), &reading)?;
        Ok((session, if self.options.run.keep_going { found } else { found.complete()? }))
    }

    /// A frame without a name is named by its contents, so that a second one does not supersede the first.
    pub(crate) fn frame_into(
        &self,
        (schema, batches): (SchemaRef, Vec<RecordBatch>),
        name: Option<String>,
        store: &Path,
        watcher: &dyn Watcher,
    ) -> Result<Summary> {
        let session = self.session()?;
        if name.as_deref().is_some_and(|name| name.trim().is_empty()) {
            return Err(Error::usage("a frame's name cannot be empty"));
        }
        let frame = Frame::new(schema, batches)?.recorded(&session.workers)?;
        let name = name.unwrap_or_else(|| format!("frame-{}", &frame.sha256.to_string()[..16]));
        session.request(&self.options, store, watcher).run(
            Found { files: vec![InputFile::of_frame(name, frame)], ..Found::default() },
            Problems::default(),
        )
    }

    /// Fails if a setting is wrong whatever the tables are.
    pub(crate) fn session(&self) -> Result<Session> {
        let (registry, settings) =
            (load_registry(&self.options.files.registry, &self.extensions)?, &self.options.settings);
        settings.check(&registry)?;
        Session::new(Pipeline::inferred(settings.clone()), registry, &self.options.machine)
    }

    /// Converts a whole table in memory. Every row bears on how its column is read, as in a file.
    ///
    /// Fails if a declaration fits no column or is no unit, or on a doubt if the normalizer is strict.
    pub fn table(&self, reader: impl RecordBatchReader) -> Result<Normalized> {
        let (schema, batches) = (reader.schema(), reader.collect::<Result<_, _>>()?);
        Ok(self.session()?.in_memory(frame_input(IN_MEMORY, schema, batches)?, None, &Unwatched)?.0)
    }
}
