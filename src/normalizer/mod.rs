//! The library's way to normalize tables.

#[cfg(feature = "polars")]
mod frame;
mod pipeline;
mod stream;

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use arrow_array::{RecordBatch, RecordBatchReader};
use arrow_schema::SchemaRef;

pub use self::pipeline::PipelineRun;
pub(crate) use self::stream::Fixed;
pub use self::stream::NormalizedStream;
use crate::engine::{self, ColumnSummary, Engine, InMemory, Recipe, RunOptions, Summary, Unwatched, Workers};
use crate::plan::Settings;
use crate::read::columnar;
use crate::units::{Extension, Registry};
use crate::{Compression, Dialect, Notice, Precision, Result};

/// What a table in memory is called in messages and among its rejects.
const IN_MEMORY: &str = "table";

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
    settings: Settings,
    extensions: Vec<Extension>,
    options: RunOptions,
}

/// A table in SI, in memory.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Normalized {
    /// The fields, with `unit` and the other keys in their metadata.
    pub schema: SchemaRef,
    /// The rows, in their order.
    pub batches: Vec<RecordBatch>,
    /// The cells that became null: `source`, `row` (from 1), `column`, `text` and `reason`.
    pub rejects: Vec<RecordBatch>,
    /// How each column was read.
    pub columns: Vec<ColumnSummary>,
    /// The notes and warnings.
    pub notices: Vec<Notice>,
}

impl Normalizer {
    /// Needs no settings: units come from headers and field metadata.
    pub fn new() -> Self {
        Self::default()
    }

    /// Declares a column's unit, which outranks what the table says.
    pub fn unit(mut self, column: &str, unit: &str) -> Self {
        self.settings.column(column).unit = Some(unit.to_owned());
        self
    }

    /// Declares what a column measures, which settles a symbol such as `C`.
    pub fn quantity(mut self, column: &str, quantity: &str) -> Self {
        self.settings.column(column).quantity = Some(quantity.to_owned());
        self
    }

    /// Names the column that holds a column's unit, row by row.
    pub fn unit_column(mut self, column: &str, units: &str) -> Self {
        self.settings.column(column).unit_column = Some(units.to_owned());
        self
    }

    /// Declares a column the uncertainty of another, or of `"none"`.
    pub fn uncertainty_of(mut self, column: &str, value: &str) -> Self {
        self.settings.column(column).uncertainty_of = Some(value.to_owned());
        self
    }

    /// Passes a column through as it is, whatever its header suggests.
    pub fn keep(mut self, column: &str) -> Self {
        self.settings.column(column).keep = true;
        self
    }

    /// Adds a code for a missing value: `"-9999"` in all columns, `"flow=-9999"` in one.
    pub fn missing(mut self, code: &str) -> Self {
        self.settings.add_missing(code);
        self
    }

    /// Sets the digits that a converted value keeps.
    pub fn precision(mut self, precision: Precision) -> Self {
        self.settings.precision = precision;
        self
    }

    /// Makes a column that is not converted, or a rejected cell, an error.
    pub fn strict(mut self, strict: bool) -> Self {
        self.settings.strict = strict;
        self
    }

    /// Reads units by the rules of one notation alone.
    pub fn dialect(mut self, dialect: Dialect) -> Self {
        self.settings.dialect = Some(dialect);
        self
    }

    /// Makes gauge pressures absolute, with an ambient pressure such as `"101325 Pa"`.
    pub fn ambient(mut self, pressure: &str) -> Self {
        self.settings.ambient = Some(pressure.to_owned());
        self
    }

    /// Gives bare decibels a reference, such as `"20 uPa"`.
    pub fn reference(mut self, quantity: &str) -> Self {
        self.settings.reference = Some(quantity.to_owned());
        self
    }

    /// Sets the zone of times that a text file gives without one.
    pub fn timezone(mut self, zone: &str) -> Self {
        self.settings.timezone = Some(zone.to_owned());
        self
    }

    /// Sets the `strftime` pattern of a text file's dates.
    pub fn date_format(mut self, pattern: &str) -> Self {
        self.settings.date_format = Some(pattern.to_owned());
        self
    }

    /// Adds units of your own, from the YAML of a registry file. `name` is for messages and the ledger.
    pub fn registry(mut self, name: &str, yaml: &str) -> Self {
        self.extensions.push(Extension { name: name.to_owned(), text: yaml.to_owned() });
        self
    }

    /// Sets the codec of a store's files.
    pub fn compression(mut self, compression: Compression) -> Self {
        self.settings.compression = compression;
        self
    }

    /// Limits the threads. The result is the same with any number.
    pub fn threads(mut self, threads: NonZeroUsize) -> Self {
        self.options.threads = Some(threads);
        self
    }

    /// Commits the files that can be read, and reports the others as failed.
    pub fn keep_going(mut self, keep_going: bool) -> Self {
        self.options.keep_going = keep_going;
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
        let (store, registry) = (store.as_ref(), self.load_registry()?);
        let paths: Vec<PathBuf> = paths.into_iter().map(Into::into).collect();
        let sources = engine::find_sources(&paths, &self.options.root(store)?, Some(store))?;
        engine::normalize(sources, store, &self.settings, &registry, &self.options, &Unwatched)
    }

    /// Converts a whole table in memory. Every row bears on how its column is read, as in a file.
    ///
    /// Fails if a declaration fits no column or is no unit, or on a doubt if the normalizer is strict.
    pub fn table(&self, reader: impl RecordBatchReader) -> Result<Normalized> {
        let (schema, batches) = (reader.schema(), reader.collect::<Result<_, _>>()?);
        let workers = Workers::new(self.options.threads)?;
        let converted = convert(schema, batches, &self.settings, &self.load_registry()?, &workers)?;
        let InMemory { schema, batches, rejects, report } = converted;
        Ok(Normalized {
            schema,
            batches,
            rejects,
            columns: report.summary().columns,
            notices: report.notices(),
        })
    }

    fn load_registry(&self) -> Result<Registry> {
        let registry = Registry::load(&self.extensions)?;
        self.settings.check(&registry)?;
        Ok(registry)
    }
}

fn convert(
    schema: SchemaRef,
    batches: Vec<RecordBatch>,
    recipe: &dyn Recipe,
    registry: &Registry,
    workers: &Workers,
) -> Result<InMemory> {
    let table = Box::new(columnar::Frame::new(schema, batches)?);
    let converted = Engine::new(registry, workers, &Unwatched).in_memory(table, IN_MEMORY, recipe)?;
    engine::refuse_unknown_names(std::slice::from_ref(&converted.report))?;
    Ok(converted)
}
