//! Fills the columns that a table lacks from the rows of another, or of a source.

use arrow_array::UInt32Array;
use schemars::JsonSchema;
use serde::Deserialize;

use super::Origin;
use super::draft::Draft;
use super::frame::{Cells, WIDTH, batch_of};
use super::work::{Step, Work};
use crate::mapping::{Column, Kind, names};
use crate::ops::join::between::Between;
use crate::ops::join::partners::{Pairs, Partners, Side};
use crate::ops::join::{Along, How, Keep, Matching, not_used};
use crate::ops::spill::{Batch, Batches, Spool, each, numbered};
use crate::ops::{cast, has_values, numbers};
use crate::uncertainty::{Errors, Nature};
use crate::yaml::Node;
use crate::{Error, Result};

/// Fills the columns that this table lacks from another.
#[derive(Debug, Deserialize, JsonSchema)]
#[schemars(rename = "JoinStep")]
pub(super) struct Spec {
    /// A source or a table.
    pub with: String,
    #[serde(flatten)]
    how: How,
}

pub(super) struct Join {
    with: (String, Origin),
    matching: Matching,
    /// The places of the keys on the left, and on the right.
    keys: [Vec<usize>; 2],
    /// Each column of the result, with its place on the right if it is there.
    columns: Vec<(Column, Option<usize>)>,
    /// How many of those the left has.
    own: usize,
}

/// Whether the cells of two columns may stand in one.
fn are_alike(one: &Column, other: &Column) -> bool {
    match (&one.kind, &other.kind) {
        (Kind::Measure(a), Kind::Measure(b)) => {
            let is_open = [a, b].iter().any(|it| it.nature == Nature::Other);
            a.dimension == b.dimension
                && a.coherent_scale() == b.coherent_scale()
                && (is_open || a.nature == b.nature)
        }
        (a, b) => a == b,
    }
}

pub(super) fn check(spec: Spec, draft: &mut Draft, at: &Node) -> Option<Join> {
    let (origin, theirs) = draft.origin(Some(&spec.with), at.key("with"))?;
    let (matching, own_keys) = spec.how.check(&draft.columns, draft.checker, at)?;
    let place =
        |column: &Column| theirs.iter().position(|it| it.name == column.name && are_alike(it, column));
    let key = |key: &usize| {
        let name = &draft.columns[*key].name;
        let has =
            if theirs.iter().any(|it| it.name == *name) { "has another kind of value in" } else { "lacks" };
        place(&draft.columns[*key])
            .ok_or_else(|| Error::pipeline(format!("`{}` {has} the key `{name}`", spec.with)))
    };
    let their_keys = own_keys.iter().map(key).collect();
    let their_keys = draft.keep(at, their_keys)?;
    matching.keys.iter().for_each(|name| _ = draft.find(name, at));
    let (own, mut columns) =
        (draft.columns.len(), Vec::from_iter(draft.columns.iter().map(|it| (it.clone(), place(it)))));
    let new = theirs.iter().enumerate().filter(|(_, it)| draft.columns.iter().all(|own| own.name != it.name));
    columns.extend(new.map(|(place, column)| (column.clone(), Some(place))));
    draft.columns = columns.iter().map(|(column, _)| column.clone()).collect();
    Some(Join { with: (spec.with, origin), matching, keys: [own_keys, their_keys], columns, own })
}

/// For each column, whether any row has a value.
fn filled(rows: &Spool, columns: usize) -> Result<Vec<bool>> {
    let mut filled = vec![false; columns];
    for batch in rows.iter() {
        filled
            .iter_mut()
            .zip(batch?.arrays.iter().step_by(WIDTH))
            .for_each(|(it, values)| *it |= has_values(values));
    }
    Ok(filled)
}

impl Step for Join {
    fn run(&self, input: Batches, work: &Work) -> Result<Spool> {
        let (left, right) = (work.spool(input)?, work.table(&self.with.1)?);
        let offered =
            filled(&right, self.columns.iter().filter_map(|(_, place)| *place).max().map_or(0, |it| it + 1))?;
        // A source has all the columns of the main table, and lacks those in which it has no value.
        let present = filled(&left, self.columns.len())?;
        let others = self.columns.iter().enumerate().filter(|(place, _)| !self.keys[0].contains(place));
        let others = others.filter_map(|(place, (_, theirs))| Some((place, (*theirs)?)));
        let (unused, fills): (Vec<(usize, usize)>, Vec<_>) = others.partition(|(place, _)| present[*place]);
        let keys = |side: usize, batch: &Batch| {
            self.keys[side].iter().map(|key| Cells::in_batch(batch, *key).stored(work.precision)).collect()
        };
        let partners = Partners::find(
            [
                Side {
                    batches: &mut left.iter(),
                    keys: &|it| keys(0, it),
                    place_of: &|row| format!("row {}", row + 1),
                },
                Side {
                    batches: &mut right.iter(),
                    keys: &|it| keys(1, it),
                    place_of: &|row| format!("row {} of `{}`", row + 1, self.with.0),
                },
            ],
            &self.matching,
            work.workers,
            |pairs| {
                Ok(batch_of(
                    0,
                    fills.iter().map(|fill| self.fill(*fill, &pairs, work)).collect::<Result<Vec<_>>>()?,
                )
                .arrays)
            },
        )?;
        work.tell(self.matching.unmatched(&partners, [left.rows, right.rows], &self.with.0));
        let unused = unused
            .iter()
            .filter(|(_, theirs)| offered[*theirs])
            .map(|(place, _)| self.columns[*place].0.name.clone());
        let unused = Vec::from_iter(unused.filter(|name| name != names::SOURCE && partners.pairs() > 0));
        work.tell((!unused.is_empty()).then(|| not_used(&unused, &self.with.0)));

        let repeats = partners.pairs() > partners.matched;
        let of_left = |(first, batch): &(u64, Batch)| {
            let found = partners.beside(&Vec::from_iter(*first..first + batch.rows as u64))?;
            let batch = found
                .as_ref()
                .map_or(Ok(batch.clone()), |(places, _)| batch.take(&UInt32Array::from(places.clone())))?;
            let column = |place: usize| match (fills.iter().position(|(own, _)| *own == place), &found) {
                (Some(fill), Some((_, found))) => {
                    Cells::in_batch(&Batch { rows: batch.rows, arrays: found.filled().to_vec() }, fill)
                }
                _ if place >= self.own => Cells::exact(Batch::nulls(batch.rows)),
                _ if repeats => Cells::in_batch(&batch, place).copied(),
                _ => Cells::in_batch(&batch, place),
            };
            Ok(batch_of(batch.rows, (0..self.columns.len()).map(column)))
        };
        let types = left.iter().next().transpose()?;
        let of_right = |(first, batch): &(u64, Batch)| {
            let batch = batch.filter(|row| !partners.is_taken(first + row as u64))?;
            let column = |(place, (_, theirs)): (usize, &(Column, Option<usize>))| {
                let Some(cells) = theirs.map(|theirs| Cells::in_batch(&batch, theirs).copied()) else {
                    return Ok(Cells::exact(Batch::nulls(batch.rows)));
                };
                let own = types
                    .as_ref()
                    .filter(|_| present[place])
                    .map(|left| left.arrays[WIDTH * place].data_type());
                let own = own.filter(|it| !it.is_null());
                Ok(Cells {
                    values: own.map_or(Ok(cells.values.clone()), |it| cast(&cells.values, it))?,
                    ..cells
                })
            };
            Ok(batch_of(batch.rows, self.columns.iter().enumerate().map(column).collect::<Result<Vec<_>>>()?))
        };
        let unmatched = right.iter().take(if self.matching.keep == Keep::Both { usize::MAX } else { 0 });
        work.spool(each(numbered(left.drain()), work.workers, of_left).chain(each(
            numbered(unmatched),
            work.workers,
            of_right,
        )))
    }
}

impl Join {
    fn fill(&self, (place, theirs): (usize, usize), pairs: &Pairs, work: &Work) -> Result<Cells> {
        let [first, second] =
            [&pairs.partner, &pairs.other].map(|side| Cells::in_batch(side, theirs).copied());
        let (column, between) = (&self.columns[place].0, pairs.between);
        let (Some(Along::Interpolate), Some((own, other))) =
            (self.matching.along, self.keys[0].last().zip(self.keys[1].last()))
        else {
            return Ok(first);
        };
        let Some(target) = column.target() else {
            return Ok(Cells { values: Between::agreed(between, &first.values, &second.values)?, ..first });
        };
        let (limits, is_void) = Between::limits(between, &first.limits, &second.limits)?;
        let [lower, upper] =
            [&pairs.partner, &pairs.other].map(|side| Cells::in_batch(side, *other).copied());
        let (axis, ends) =
            (Cells::in_batch(&pairs.left, *own), [numbers(&first.values)?, numbers(&second.values)?]);
        let at = |(row, between): (usize, &Between)| {
            let (value, slopes) =
                between.at(if is_void[row] { f64::NAN } else { ends[0][row] }, ends[1][row], target.turn);
            let axes = [&axis, &lower, &upper].map(|cells| cells.errors_at(row).or_exact());
            (value, interpolated(slopes, [&first.errors_at(row), &second.errors_at(row)], axes.each_ref()))
        };
        let (values, errors) = between.iter().enumerate().map(at).unzip();
        Ok(work.with_errors(&column.name, Cells { limits, ..Cells::of_numbers(values) }, errors))
    }
}

/// A neighbour without weight brings no errors, not even unknown ones.
pub(super) fn interpolated(slopes: [f64; 5], values: [&Errors; 2], axes: [&Errors; 3]) -> Errors {
    Errors::sum(slopes.into_iter().zip(values.into_iter().chain(axes)).filter(|(slope, _)| *slope != 0.0))
}
