//! Normalizes tables of measurements to SI, exactly, with their uncertainties and an audit log.

// The floors, from the lowest. A module uses only those in the paragraphs above its own, and
// `tests/floors.rs` holds it to that.

mod base;

mod numeric;
mod storage;
mod yaml;

mod units;

mod quantity;
mod reading;
mod uncertainty;

mod cell;

mod settings;

mod read;

mod write;

mod convert;
mod store;

mod header;

mod mapping;

mod ops;

mod pipeline;

mod plan;

mod run;

mod audit;
mod cluster;

mod export;

mod bundle;

mod api;

#[doc(hidden)]
pub mod binding;
#[doc(hidden)]
pub mod cli;
/// Entry points for this repository's benchmarks and fuzz targets. Not part of the API.
#[doc(hidden)]
pub mod probes;

#[cfg(feature = "polars")]
pub use polars_core;
pub use {arrow_array, arrow_schema};

pub use api::{
    Figure, Inspection, LastRun, Normalized, NormalizedStream, Normalizer, PipelineRun, Pruning, Report,
    SourceStanding, Status, Table, Units, Upkeep, diff, explain, export, log, openlineage, plot, read,
    report, status, verify, verify_export,
};
pub use audit::{
    BudgetShare, CellOrigin, ExplainOptions, Explanation, Factors, FormulaBudget, SourceCell, TableStep,
    TableTrail,
};
#[doc(hidden)]
pub use base::silence_decoder_panics;
pub use base::{Digest, Error, ErrorKind, Notice, Result, Severity};
pub use export::{CellDifference, ColumnDifference, Difference, Moment, TableDifference};
pub use numeric::Precision;
pub use quantity::{ConvertOptions, Converter, Measurement, convert};
pub use reading::{Lines, Role};
pub use run::{
    ColumnSummary, Exported, Forecast, Foreseen, RunOutcome, SourceStatus, SourceSummary, Summary,
};
pub use settings::{
    Compression, Conflicts, DiffOptions, ErrorStyle, ExportOptions, Format, PlotOptions, ProfileOptions,
    ViewOptions,
};
pub use store::{
    FailedSource, Integrity, MovedSource, Problem, ReadSource, RemovedSource, RunSummary, Shadow,
    Verification, VerifyOptions,
};
pub use units::{Dialect, QuantityRecord, Review, UnitRecord};
