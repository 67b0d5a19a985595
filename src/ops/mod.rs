//! The steps of a pipeline. Each owns its key in the YAML, its work and its record in the ledger.
//!
//! A step says what it [`Needs`], and the run meets that, on this machine or on a cluster. No step opens a file.

mod aggregate;
mod calendar;
mod checks;
mod consensus;
mod filter;
mod formula;
mod gathered;
mod groups;
mod join;
mod keys;
mod rows;
mod selection;
mod spelled;
mod spill;
mod tables;
#[cfg(test)]
mod tests;

use std::any::Any;
use std::collections::BTreeMap;
use std::sync::Arc;

use arrow_array::RecordBatch;
use arrow_schema::SchemaRef;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use self::aggregate::Aggregate;
pub(crate) use self::aggregate::hands;
pub(crate) use self::checks::{Check, CheckRecord, Otherwise};
pub(crate) use self::consensus::{AggregateRecord, Definition};
use self::filter::Filter;
pub(crate) use self::filter::FilterRecord;
pub(crate) use self::formula::{Derivation, FormulaRecord, branches};
pub(crate) use self::gathered::{Gathered, Slices, Whole};
pub(crate) use self::join::JoinRecord;
use self::keys::GroupKey;
use self::rows::check_unit;
pub(crate) use self::rows::{
    Columns, Held, Rows, array, cast, has_values, implausible, numbers, rounded, shown,
};
pub(crate) use self::selection::meeting;
use self::spill::{Batch, Spool};
pub(crate) use self::tables::{Table, TableRecord, Trace};
use crate::base::{Hasher, Watcher, Workers};
use crate::mapping::{Checker, DeclaredTable};
use crate::reading::Outline;
use crate::store::{Event, Located};
use crate::yaml::{Node, Ordered, Problems};
use crate::{Digest, Error, Result};

/// The keys of a pipeline that declare steps.
#[derive(Debug, Default, Deserialize, JsonSchema)]
#[serde(default)]
pub(crate) struct StepKeys {
    /// Sources to put side by side. All others are stacked.
    join: join::Spec,
    /// Columns to compute. A formula may name those above it.
    derive: formula::Spec,
    /// Conditions that each row should meet, after the formulas.
    checks: checks::Spec,
    /// Keeps the rows for which this condition is true, such as `T > 300 [K] and material == "PbTe"`.
    #[serde(rename = "where")]
    condition: Option<String>,
    /// Tables with a row for each group, each written to `aggregates/NAME.parquet`.
    aggregate: Ordered<tables::AggregateSpec>,
    /// Tables that are made step by step, each written to `aggregates/NAME.parquet`.
    tables: tables::Spec,
}

impl StepKeys {
    /// Gives the steps in the order in which they run, each with its key, and adds to the table what they make of it.
    pub(crate) fn check(
        self,
        table: &mut DeclaredTable,
        checker: &mut Checker,
        (at, json): (&Node, &Value),
    ) -> Vec<(&'static str, Arc<dyn Op>)> {
        let joins = join::check(self.join, table, checker, at.key("join"));
        let mut formulas = formula::check(self.derive, table, checker, at.key("derive"));
        let checks = checks::check(self.checks, &mut formulas, table, checker, at.key("checks"));
        let filter =
            self.condition.and_then(|text| Filter::check(text, &formulas, table, checker, at.key("where")));
        let formulas = Vec::from_iter(formulas.into_iter().map(Arc::new));
        let mut all =
            Vec::from_iter(spelled::Spelled::of(table).map(|it| ("columns", Arc::new(it) as Arc<dyn Op>)));
        all.extend(joins.into_iter().map(|join| ("join", Arc::new(join) as Arc<dyn Op>)));
        let first_formula = all.len();
        all.extend(formulas.iter().map(|formula| ("derive", formula.clone() as Arc<dyn Op>)));
        // As early as it can be, so that no formula fails on a row that is left out.
        if let Some((filter, after)) = filter {
            all.insert(first_formula + after, ("where", Arc::new(filter)));
        }
        all.extend(checks.into_iter().map(|check| ("checks", Arc::new(check) as Arc<dyn Op>)));
        let tables = tables::check((self.aggregate, self.tables), formulas, table, checker, (at, json));
        all.extend(tables.into_iter().map(|table| ("tables", Aggregate::or_else(table))));
        all
    }
}

/// Which rows a step must see together.
pub(crate) enum Needs {
    /// None. It is applied to slices of each file as they are converted, on any thread and in any order.
    Row,
    /// Those that agree in the keys.
    Key { of: RowsOf, keys: Vec<GroupKey> },
    /// The same, to go through them in the order of one more column.
    Order { of: RowsOf, keys: Vec<GroupKey>, along: String },
    /// All of the stored table, in one place.
    Whole(Product),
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
            Self::Row | Self::Whole(_) => None,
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
        match (self, self.together()) {
            (Self::Whole(product), _) | (_, Some((RowsOf::Table(product), _))) => Some(product),
            _ => None,
        }
    }
}

/// The table that a step works on.
#[derive(Clone, Copy)]
pub(crate) struct Scene<'a> {
    pub table: &'a DeclaredTable,
    pub outline: &'a Outline,
}

/// What a step makes a table of its own from.
#[derive(Clone, Copy)]
pub(crate) struct Making<'a> {
    pub scene: Scene<'a>,
    /// The data files of a store, in the order of their rows.
    pub files: &'a [Located],
    pub workers: &'a Workers,
    pub watcher: &'a dyn Watcher,
}

/// A table of a step's own.
pub(crate) struct Made {
    pub schema: SchemaRef,
    rows: Spool,
    pub events: Vec<Event>,
}

impl Made {
    /// In batches of one size, however its rows waited.
    pub(crate) fn batches(self) -> impl Iterator<Item = Result<RecordBatch>> {
        const ROWS: usize = 1 << 17;
        let (Self { schema, rows, .. }, mut held) = (self, Vec::<Batch>::new());
        let mut rest = rows.drain();
        let mut next = move || {
            while held.iter().map(|batch| batch.rows).sum::<usize>() < ROWS
                && let Some(batch) = rest.next()
            {
                held.push(batch?);
            }
            let all = Batch::concat(&held)?;
            let end = all.rows.min(ROWS);
            held = vec![all.slice(end..all.rows)];
            Ok((end > 0)
                .then(|| RecordBatch::try_new(schema.clone(), all.slice(0..end).arrays))
                .transpose()?)
        };
        std::iter::from_fn(move || next().transpose())
    }
}

pub(crate) type Batches<'a> = &'a mut dyn Iterator<Item = Result<RecordBatch>>;

/// A step. It has the methods that its needs call for, and leaves the others as they are.
pub(crate) trait Op: Any + Send + Sync {
    fn needs(&self) -> &Needs;

    /// What is wrong with it, now that the columns of all files are known.
    fn check_files(&self, _: Scene, _: &mut Problems) {}

    /// Sees the sources that it needs, and gives the step that needs only a row from then on.
    fn prepare(
        &self,
        _: Scene,
        _: &Gathered,
        _: &Workers,
        _events: &mut Vec<Event>,
    ) -> Result<Option<Box<dyn Op>>> {
        Ok(None)
    }

    /// Of a prepared step: adds all that it does to one file's rows, as far as other files decide that.
    /// `digest_of` gives the digest of a gathered file by its name.
    fn bearing(
        &self,
        _source: usize,
        _file: &str,
        _digest_of: &dyn Fn(&str) -> Digest,
        _: &mut Hasher,
    ) -> Result<()> {
        Ok(())
    }

    /// Changes, drops or repeats rows.
    fn apply(&self, _: Scene, _: &mut Rows) -> Result<Counts> {
        Ok(Counts::default())
    }

    /// Gives a row for each group, with the keys first and sorted by them. It may be given any whole groups.
    fn reduce(&self, _: Scene, _: Batches, _: &Workers) -> Result<(RecordBatch, Counts)> {
        Err(Error::pipeline("this step makes no table"))
    }

    /// Gives its table, whatever it needs.
    fn make(&self, _: Making) -> Result<Made> {
        Err(Error::pipeline("this step makes no table"))
    }

    /// The same, from what it has [reduced](Self::reduce) each of some hands of groups to.
    fn of_hands(
        &self,
        _: Making,
        _: &mut dyn Iterator<Item = Result<(RecordBatch, Counts)>>,
    ) -> Result<Made> {
        Err(Error::pipeline("this step makes no table"))
    }

    /// As a table of steps, by which a cell can be traced.
    fn as_table(&self) -> Option<&Table> {
        None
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
