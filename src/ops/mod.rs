//! The steps of a pipeline. Each owns its key in the YAML, its work and its record in the ledger.
//!
//! A step says what it [`Needs`], and the run meets that, on this machine or on a cluster. No step opens a file.

mod aggregate;
mod formula;
mod gathered;
mod groups;
mod join;
mod keys;
mod rows;
#[cfg(all(test, feature = "polars"))]
mod tests;

use std::any::Any;
use std::collections::BTreeMap;

use arrow_array::RecordBatch;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

pub(crate) use self::aggregate::{AggregateRecord, Definition};
pub(crate) use self::formula::{Derivation, FormulaRecord};
pub(crate) use self::gathered::{Gathered, Slices};
pub(crate) use self::join::JoinRecord;
use self::keys::GroupKey;
pub(crate) use self::keys::{Key, deal, group};
pub(crate) use self::rows::{Held, Rows, array, cast, has_values, numbers, rounded, shown};
use crate::base::{Hasher, Workers};
use crate::mapping::{Checker, DeclaredTable};
use crate::reading::Outline;
use crate::store::Event;
use crate::yaml::{Node, Problems};
use crate::{Digest, Error, Result};

macro_rules! steps {
    ($($(#[$help:meta])* $key:ident: $step:ident,)*) => {
        /// The keys of a pipeline that declare steps.
        #[derive(Debug, Default, Deserialize, JsonSchema)]
        #[serde(default)]
        pub(crate) struct StepKeys {
            $($(#[$help])* $key: $step::Spec,)*
        }

        impl StepKeys {
            /// Gives each step with its key, and adds to the table what the steps make of it.
            pub(crate) fn check(self, table: &mut DeclaredTable, checker: &mut Checker, at: &Node) -> Vec<(&'static str, Box<dyn Op>)> {
                let mut all = Vec::new();
                $(for op in $step::check(self.$key, table, checker, at.key(stringify!($key))) {
                    all.push((stringify!($key), Box::new(op) as Box<dyn Op>));
                })*
                all
            }
        }
    };
}

// In the order in which they run. Each module has a type `Spec` and a function `check`.
steps! {
    /// Sources to put side by side. All others are stacked.
    join: join,
    /// Columns to compute. A formula may name those above it.
    derive: formula,
    /// Tables of consensus values, each written to `aggregates/NAME.parquet`.
    aggregate: aggregate,
}

/// Which rows a step must see together.
pub(crate) enum Needs {
    /// None. It is applied to slices of each file as they are converted, on any thread and in any order.
    Row,
    /// Those that agree in the keys.
    Key { of: RowsOf, keys: Vec<GroupKey> },
    /// The same, to go through them in the order of one more column.
    Order { of: RowsOf, keys: Vec<GroupKey>, along: String },
}

pub(crate) enum RowsOf {
    /// These sources, as they are mapped. The step is [prepared](Op::prepare) with them before any is written.
    Sources(Vec<usize>),
    /// The stored table, earlier runs included. The step [reduces](Op::reduce) it to a table of its own.
    Table(Product),
}

pub(crate) struct Product {
    pub name: String,
    /// The columns that it is made from, besides the keys.
    pub columns: Vec<String>,
    /// All that decides it, besides the table. It is made again when this changes.
    pub definition: String,
}

impl Needs {
    fn together(&self) -> Option<(&RowsOf, &[GroupKey])> {
        match self {
            Self::Row => None,
            Self::Key { of, keys } | Self::Order { of, keys, .. } => Some((of, keys)),
        }
    }

    pub(crate) fn keys(&self) -> &[GroupKey] {
        self.together().map_or(&[], |(_, keys)| keys)
    }

    /// Whether rows are told apart, or ordered, by this column.
    pub(crate) fn compares(&self, column: &str) -> bool {
        self.keys().iter().any(|key| key.column == column)
            || matches!(self, Self::Order { along, .. } if along == column)
    }

    pub(crate) fn sources(&self) -> &[usize] {
        if let Some((RowsOf::Sources(sources), _)) = self.together() { sources } else { &[] }
    }

    pub(crate) fn product(&self) -> Option<&Product> {
        if let Some((RowsOf::Table(product), _)) = self.together() { Some(product) } else { None }
    }
}

/// The table that a step works on.
#[derive(Clone, Copy)]
pub(crate) struct Scene<'a> {
    pub table: &'a DeclaredTable,
    pub outline: &'a Outline,
}

pub(crate) type Batches<'a> = &'a mut dyn Iterator<Item = Result<RecordBatch>>;

/// A step. It has the methods that its needs call for, and leaves the others as they are.
pub(crate) trait Op: Any + Send + Sync {
    fn needs(&self) -> &Needs;

    /// What is wrong with it, now that the columns of all files are known.
    fn check_files(&self, _: Scene, _: &mut Problems) {}

    /// Sees the sources that it needs, and gives the step that needs only a row from then on.
    fn prepare(&self, _: Scene, _: &Gathered, _events: &mut Vec<Event>) -> Result<Option<Box<dyn Op>>> {
        Ok(None)
    }

    /// Of a prepared step: adds all that it does to one file's rows, as far as other files decide that.
    /// `digest_of` gives the digest of a gathered file by its name.
    fn bearing(&self, _source: usize, _file: &str, _digest_of: &dyn Fn(&str) -> Digest, _: &mut Hasher) {}

    /// Changes, drops or repeats rows.
    fn apply(&self, _: Scene, _: &mut Rows) -> Result<Counts> {
        Ok(Counts::default())
    }

    /// Gives a row for each group, with the keys first and sorted by them. It may be given any whole groups.
    fn reduce(&self, _: Scene, _: Batches, _: &Workers) -> Result<(RecordBatch, Counts)> {
        Err(Error::pipeline("this step makes no table"))
    }

    /// What the ledger and the user are told. The counts are by source, or one for the whole table.
    fn account(&self, _: Scene, _counts: &[Counts]) -> Vec<Event> {
        Vec::new()
    }
}

/// What a step has counted, by name. Sums do not depend on how the rows were shared out.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub(crate) struct Counts(BTreeMap<String, u64>);

impl Counts {
    pub(crate) fn add(&mut self, name: &str, count: u64) {
        *self.0.entry(name.to_owned()).or_default() += count;
    }

    pub(crate) fn get(&self, name: &str) -> u64 {
        self.0.get(name).copied().unwrap_or(0)
    }

    pub(crate) fn merge(&mut self, more: &Self) {
        more.0.iter().for_each(|(name, count)| self.add(name, *count));
    }

    pub(crate) fn sum(all: &[Self]) -> Self {
        let mut sum = Self::default();
        all.iter().for_each(|counts| sum.merge(counts));
        sum
    }
}
