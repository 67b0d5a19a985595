//! The columns that every file of a written pipeline's table has, so that any reader can take them as one.

use std::collections::{BTreeMap, BTreeSet};

use arrow_schema::DataType;
use serde::{Deserialize, Serialize};

/// A file's place in a pipeline.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Placement {
    /// The place of its source, from 0.
    pub source: usize,
    #[serde(flatten)]
    pub outline: Outline,
}

/// What a run learnt from all its files together.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Outline {
    /// The mapped columns, then the derived ones.
    pub columns: Vec<ColumnOutline>,
    /// For each source and mapped column, whether the source has it.
    pub supplied: Vec<Vec<bool>>,
}

/// What is written for one column.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct ColumnOutline {
    /// `Null` for a timestamp, until some file shows whether it has a zone.
    pub data_type: DataType,
    pub has_u: bool,
    pub has_qualifier: bool,
    /// Such as `as N`, if some file states one.
    pub basis: Option<String>,
    /// The errors that the rows of each source share, in the order of their slots.
    pub shared: BTreeMap<String, Vec<String>>,
    /// Those that each source's files bring from another store.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub imported: BTreeMap<String, BTreeSet<String>>,
}

/// What one file brings to the outline. Later nights start from it, and need not open the file.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Supply {
    /// The mapped columns that it has, by name.
    pub columns: BTreeMap<String, Supplied>,
    /// Its headers that no column takes.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub unused: Vec<String>,
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Supplied {
    /// Of a time or a timestamp.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub data_type: Option<DataType>,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub has_u: bool,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub has_qualifier: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub basis: Option<String>,
    /// The shared errors that it brings from another store.
    #[serde(skip_serializing_if = "BTreeSet::is_empty")]
    pub imported: BTreeSet<String>,
}
