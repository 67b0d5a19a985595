//! The steps that choose and order rows and columns, and change no cell.

use schemars::JsonSchema;
use serde::Deserialize;

use super::draft::Draft;
use super::frame::{Cells, Frame, batch_of};
use super::remarks::Remark;
use super::work::{Step, Work};
use crate::mapping::Column;
use crate::mapping::names::is_companion;
use crate::ops::formula::{Names, truth};
use crate::ops::spill::{Batch, Batches, Groups, Large, Spool, encode, numbers_from};
use crate::uncertainty::Condition;
use crate::yaml::{Node, Short, Texts};
use crate::{Error, Result};

pub(super) struct Filter {
    names: Vec<String>,
    condition: Condition,
}

pub(super) fn filter(text: String, draft: &mut Draft, at: &Node) -> Option<Filter> {
    let condition = Condition::compile(&text, &Names::of(&draft.columns, draft.context));
    let condition = draft.keep(at, condition)?;
    draft.look_at(&condition);
    Some(Filter { names: draft.names(), condition })
}

impl Step for Filter {
    fn run(&self, input: Batches, work: &Work) -> Result<Spool> {
        work.map(input, |_, batch| {
            let truths = truth(&self.condition, &Frame::new(batch, &self.names, work.precision))?;
            work.tally.add(Remark::Open, "", truths.iter().filter(|holds| holds.is_none()).count());
            batch.filter(|row| truths[row] == Some(true))
        })
    }
}

/// Keeps one row of those that have the same key. The rows keep their order.
#[derive(Debug, Deserialize, JsonSchema)]
#[schemars(rename = "Unique")]
pub(super) struct UniqueSpec {
    by: Texts,
    keep: Option<Which>,
}

/// The default is `first`.
#[derive(Debug, Clone, Copy, PartialEq, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
enum Which {
    First,
    Last,
}

pub(super) struct Unique {
    by: Vec<usize>,
    keep: Which,
}

fn some(columns: Vec<usize>, draft: &mut Draft, at: &Node) -> Option<Vec<usize>> {
    draft.keep(
        at,
        if columns.is_empty() { Err(Error::pipeline("this step needs some columns")) } else { Ok(columns) },
    )
}

pub(super) fn unique(spec: UniqueSpec, draft: &mut Draft, at: &Node) -> Option<Unique> {
    let by = some(draft.find_all(Some(&spec.by), at.key("by"))?, draft, at)?;
    Some(Unique { by, keep: spec.keep.unwrap_or(Which::First) })
}

/// Adds each row's number, by which [`in_first_order`] sorts.
pub(super) fn with_numbers(first: u64, batch: &Batch) -> Batch {
    batch.clone().with([numbers_from(first..first + batch.rows as u64)])
}

/// Of batches that end in their rows' numbers.
pub(super) fn in_first_order(rows: Spool, work: &Work) -> Result<Spool> {
    let sorted =
        work.sort(&mut rows.drain(), |_, batch| Ok(batch.clone().with([encode(&[], batch.rows)?])))?;
    work.spool(sorted.map(|batch| batch.map(Batch::unkeyed)))
}

impl Step for Unique {
    fn run(&self, input: Batches, work: &Work) -> Result<Spool> {
        let keyed = |first, batch: &Batch| {
            Ok(with_numbers(first, batch).with([work.key(batch, &self.by)?, encode(&[], batch.rows)?]))
        };
        let of_small = |groups: &Groups| {
            work.tally.add(Remark::Duplicates, "", groups.batch.rows - groups.ranges.len());
            let rows = groups
                .ranges
                .iter()
                .map(|group| if self.keep == Which::First { group.start } else { group.end - 1 });
            work.passing([groups.batch.clone().unkeyed().take(&rows.map(|row| row as u32).collect())])
        };
        let of_large = |large: Large| {
            let piece = large.piece(if self.keep == Which::First { 0 } else { large.count() - 1 })?;
            work.tally.add(Remark::Duplicates, "", large.rows() as usize - piece.batch.rows);
            of_small(&piece)
        };
        let kept = work.any_groups(work.sort(input, keyed)?, of_small, of_large)?;
        in_first_order(kept, work)
    }
}

#[derive(Debug, Default, Deserialize, JsonSchema)]
pub(super) struct SortKey {
    column: String,
    /// From the greatest. Nulls come last either way.
    #[serde(default)]
    descending: bool,
}

pub(super) struct Sort(Vec<(usize, bool)>);

pub(super) fn sort(keys: Vec<Short<SortKey>>, draft: &mut Draft, at: &Node) -> Option<Sort> {
    let keys = Vec::from_iter(
        keys.into_iter().map(|key| key.expand(|column| SortKey { column, ..SortKey::default() })),
    );
    let names = Texts::Several(keys.iter().map(|key| key.column.clone()).collect());
    let places = some(draft.find_all(Some(&names), at)?, draft, at)?;
    Some(Sort(places.into_iter().zip(keys.iter().map(|key| key.descending)).collect()))
}

impl Step for Sort {
    fn run(&self, input: Batches, work: &Work) -> Result<Spool> {
        let sorted = work.sort(input, |_, batch| {
            let key = |&(column, descending): &(usize, bool)| {
                Ok((Cells::in_batch(batch, column).stored(work.precision)?, descending))
            };
            let key = encode(&self.0.iter().map(key).collect::<Result<Vec<_>>>()?, batch.rows)?;
            Ok(batch.clone().with([key, encode(&[], batch.rows)?]))
        })?;
        work.spool(sorted.map(|batch| batch.map(Batch::unkeyed)))
    }
}

pub(super) struct Select(Vec<usize>);

pub(super) fn select(names: Texts, draft: &mut Draft, at: &Node) -> Option<Select> {
    let mut names = names.list().to_vec();
    // An uncertainty comes with its value, whether or not it is named.
    let all = names.clone();
    names.retain(|name| !all.iter().any(|value| is_companion(name, value) && !draft.names().contains(name)));
    let places = some(draft.find_all(Some(&Texts::Several(names)), at)?, draft, at)?;
    draft.narrow(
        places.iter().map(|place| Column { at: at.clone(), ..draft.columns[*place].clone() }).collect(),
    );
    Some(Select(places))
}

impl Step for Select {
    fn run(&self, input: Batches, work: &Work) -> Result<Spool> {
        work.map(input, |_, batch| {
            Ok(batch_of(batch.rows, self.0.iter().map(|column| Cells::in_batch(batch, *column))))
        })
    }
}
