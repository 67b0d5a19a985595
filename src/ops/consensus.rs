//! What a store records of an aggregate of a list of values.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::keys::GroupKey;
use crate::Precision;
use crate::store::StepRecord;
use crate::uncertainty::Method;

/// All that decides an aggregate, besides the table. Its file holds this too.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Definition {
    pub by: Vec<GroupKey>,
    pub values: Vec<String>,
    pub method: Method,
    pub precision: Precision,
    /// It needs no list of errors for each cell.
    #[serde(skip)]
    pub is_simple: bool,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct AggregateRecord {
    #[serde(flatten)]
    pub definition: Definition,
    pub(super) rows: u64,
    pub(super) groups: u64,
    pub(super) left_out: BTreeMap<String, LeftOut>,
}

impl StepRecord for AggregateRecord {
    const KIND: &str = "aggregate";
}

/// Counts of the rows that no consensus used.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct LeftOut {
    pub empty: u64,
    pub limits: u64,
    /// Under a weighted method, the rows whose uncertainty is unknown or zero.
    pub unweighted: u64,
}
