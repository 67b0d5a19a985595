//! The values that settings choose from.

use serde::{Deserialize, Serialize};

/// How Parquet files are compressed.
#[derive(
    Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, schemars::JsonSchema, clap::ValueEnum,
)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Compression {
    /// Fast, and read by every program.
    #[default]
    Snappy,
    /// Smaller and slower.
    Zstd,
    /// Not compressed.
    None,
}

/// How much of each conversion the store records.
#[derive(
    Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, schemars::JsonSchema, clap::ValueEnum,
)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Audit {
    /// Each column's units, factors and counts
    #[default]
    Columns,
    /// Also each value, before and after
    Values,
}

/// Which row stands, of those that have one key and differ.
#[derive(
    Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, schemars::JsonSchema, clap::ValueEnum,
)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Conflicts {
    /// The last to arrive
    #[default]
    Last,
    /// The first to arrive
    First,
    /// None: the file that brings the difference fails
    Error,
}

pub(crate) type NameOrNumber = String;
