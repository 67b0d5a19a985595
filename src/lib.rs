//! Normalizes tables of measurements to SI, exactly, with their uncertainties and an audit log.

mod audit;
#[doc(hidden)]
pub mod binding;
#[doc(hidden)]
pub mod cli;
mod convert;
mod digest;
mod engine;
mod error;
mod export;
mod normalizer;
mod notice;
mod numeric;
mod plan;
mod read;
mod store;
mod uncertainty;
mod units;
mod unwind;

#[cfg(feature = "polars")]
pub use polars_core;
pub use {arrow_array, arrow_schema};

pub use audit::{
    BudgetShare, CellOrigin, ExplainOptions, Explanation, Factors, FormulaBudget, explain, verify,
};
pub use convert::*;
pub use digest::Digest;
pub use engine::write::Compression;
pub use engine::{ColumnSummary, SourceStatus, SourceSummary, Summary};
pub use error::{Error, ErrorKind, Result};
pub use normalizer::{Normalized, NormalizedStream, Normalizer, PipelineRun};
pub use notice::{Notice, Severity};
pub use numeric::Precision;
pub use store::{Integrity, Problem, Verification, VerifyOptions};
pub use units::Dialect;

/// Entry points for this repository's benchmarks and fuzz targets. Not part of the API.
#[doc(hidden)]
pub mod probes {
    pub mod cell;
    pub mod formula;
    pub mod kernel;
    pub mod read;
    pub mod table;
    pub mod units;
}
