//! Quality flags, by the tests and the codes of QARTOD. No value is changed.

use std::collections::VecDeque;
use std::ops::Range;
use std::sync::Arc;

use arrow_array::Int64Array;
use num_traits::ToPrimitive;
use schemars::JsonSchema;
use serde::Deserialize;

use super::draft::Draft;
use super::frame::{Cells, batch_of};
use super::rows::{in_first_order, with_numbers};
use super::work::{Step, Work};
use crate::mapping::{Column, ColumnType, Kind, Role};
use crate::ops::numbers;
use crate::ops::spill::{Batch, Batches, Place, Spool};
use crate::uncertainty::Errors;
use crate::yaml::{Node, Ordered, Texts};
use crate::{Error, Result};

const GOOD: i64 = 1;
const SUSPECT: i64 = 3;
const FAIL: i64 = 4;
const MISSING: i64 = 9;

/// Adds `NAME_qc`: 1 good or not testable, 3 suspect, 4 fail, 9 missing.
#[derive(Debug, Deserialize, JsonSchema)]
#[schemars(rename = "Flag")]
pub(super) struct Spec {
    by: Option<Texts>,
    /// Needed for `spike` and `flat`.
    along: Option<String>,
    columns: Ordered<TestSpec>,
}

#[derive(Debug, Deserialize, JsonSchema)]
#[schemars(rename = "QualityTests")]
struct TestSpec {
    /// The least and the most that is possible, with units. `null` leaves an end open.
    fail: Option<(Option<String>, Option<String>)>,
    /// The least and the most that is usual.
    suspect: Option<(Option<String>, Option<String>)>,
    /// The greatest distance from the mean of both neighbours.
    spike: Option<String>,
    flat: Option<FlatSpec>,
}

/// A value that has hardly changed for some time.
#[derive(Debug, Deserialize, JsonSchema)]
#[schemars(rename = "Flat")]
struct FlatSpec {
    /// How long, along the axis.
    #[serde(rename = "for")]
    length: String,
    /// How much it may have changed. The default is not at all.
    within: Option<String>,
}

struct Tests {
    column: usize,
    fail: Option<(f64, f64)>,
    suspect: Option<(f64, f64)>,
    spike: Option<f64>,
    /// The length, and the change.
    flat: Option<(f64, f64)>,
}

pub(super) struct Flag {
    by: Vec<usize>,
    along: Option<(usize, String)>,
    tests: Vec<Tests>,
}

pub(super) fn check(spec: Spec, draft: &mut Draft, at: &Node) -> Option<Flag> {
    let by = draft.find_all(spec.by.as_ref(), at.key("by"));
    let along = spec
        .along
        .map_or(Some(None), |name| draft.axis(&name, at.key("along")).map(|place| Some((place, name))))?;
    let mut tests = Vec::new();
    for (name, spec) in spec.columns.0 {
        let at = at.key("columns").key(&name);
        let column = draft.find(&name, at)?;
        let made = Tests::new(spec, column, along.as_ref().map(|(place, _)| *place), draft);
        tests.push(draft.keep(at, made)?);
        draft.columns.push(Column {
            role: Role::Label,
            ..Column::new(&format!("{name}_qc"), Kind::Plain(ColumnType::Integer), at)
        });
    }
    Some(Flag { by: by?, along, tests })
}

impl Tests {
    fn new(spec: TestSpec, place: usize, along: Option<usize>, draft: &Draft) -> Result<Self> {
        let (column, registry) = (&draft.columns[place], draft.context.registry);
        let target = column.measured("be flagged")?;
        let axis = || along.ok_or_else(|| Error::pipeline("`spike` and `flat` need `along`"));
        let range = |ends: Option<_>| {
            ends.map(|ends| column.range_of(&ends, draft.checker.settings, registry)).transpose()
        };
        let flat = |FlatSpec { length, within }| {
            let length =
                draft.columns[axis()?].distance(&length, registry)?.to_f64().unwrap_or(f64::INFINITY);
            Ok::<_, Error>((length, within.map_or(Ok(0.0), |text| target.spread(&text, registry))?))
        };
        Ok(Self {
            column: place,
            fail: range(spec.fail)?,
            suspect: range(spec.suspect)?,
            spike: spec.spike.map(|text| axis().and_then(|_| target.spread(&text, registry))).transpose()?,
            flat: spec.flat.map(flat).transpose()?,
        })
    }

    /// `values` and `places` are those of one group, in the order of its axis.
    fn flags(&self, values: &[f64], places: &[Option<Place>]) -> Vec<i64> {
        let is_outside = |range: Option<(f64, f64)>, value: f64| {
            range.is_some_and(|(least, most)| value < least || value > most)
        };
        // A distance is more than a limit only if it is so in decimals too.
        let exceeds =
            |a: f64, b: f64, limit: f64| (a - b).abs() > limit + Place::Number(a).slack(Place::Number(b));
        let is_spike = |row: usize| {
            let around = (row > 0 && places.get(row + 1).is_some_and(Option::is_some))
                .then(|| values[row - 1].midpoint(values[row + 1]));
            around.zip(self.spike).is_some_and(|(around, limit)| exceeds(values[row], around, limit))
        };
        let mut flags = Vec::from_iter(values.iter().enumerate().map(|(row, &value)| match () {
            () if value.is_nan() => MISSING,
            () if is_outside(self.fail, value) => FAIL,
            () if is_outside(self.suspect, value) || is_spike(row) => SUSPECT,
            () => GOOD,
        }));
        let Some((length, change)) = self.flat else { return flags };
        let points = Vec::from_iter(
            (0..values.len())
                .filter(|row| !values[*row].is_nan())
                .filter_map(|row| Some((row, places[row]?))),
        );
        // The longest stretch that ends at each point and stays within the change, by its lows and its highs.
        let (mut start, mut lows, mut highs) = (0, VecDeque::<usize>::new(), VecDeque::<usize>::new());
        let value = |point: usize| values[points[point].0];
        for (point, &(row, place)) in points.iter().enumerate() {
            lows.truncate(lows.partition_point(|it| value(*it) < value(point)));
            highs.truncate(highs.partition_point(|it| value(*it) > value(point)));
            lows.push_back(point);
            highs.push_back(point);
            while exceeds(value(highs[0]), value(lows[0]), change) {
                start = lows[0].min(highs[0]) + 1;
                [&mut lows, &mut highs].into_iter().for_each(|ends| _ = ends.pop_front_if(|it| *it < start));
            }
            let from = points[start].1;
            if point > start && place.since(from) + place.slack(from) >= length {
                flags[row] = flags[row].max(SUSPECT);
            }
        }
        flags
    }
}

impl Flag {
    fn flagged(
        &self,
        mut batch: Batch,
        groups: &[Range<usize>],
        places: &[Option<Place>],
        work: &Work,
    ) -> Result<Batch> {
        for tests in &self.tests {
            let cells = Cells::in_batch(&batch, tests.column);
            let values = numbers(&cells.stored(work.precision)?)?;
            let flags =
                groups.iter().flat_map(|group| tests.flags(&values[group.clone()], &places[group.clone()]));
            let flags = Cells::exact(Arc::new(Int64Array::from_iter_values(flags)));
            batch = batch.with(
                batch_of(values.len(), [flags.with_errors(cells.all_errors().map(Errors::traces_alone))])
                    .arrays,
            );
        }
        Ok(batch)
    }
}

impl Step for Flag {
    fn run(&self, input: Batches, work: &Work) -> Result<Spool> {
        let Some((along, name)) = &self.along else {
            return work.map(input, |_, batch| {
                self.flagged(
                    batch.clone(),
                    std::slice::from_ref(&(0..batch.rows)),
                    &vec![None; batch.rows],
                    work,
                )
            });
        };
        let keyed = |first, batch: &Batch| {
            Ok(with_numbers(first, batch).with([work.key(batch, &self.by)?, work.key(batch, &[*along])?]))
        };
        let flagged = work.groups(work.sort(input, keyed)?, |groups| {
            let mut batch = groups.batch.clone().unkeyed();
            let (numbers, places) = (batch.arrays.pop(), work.places(&Cells::in_batch(&batch, *along))?);
            work.look_along(name, &places, groups);
            Ok(self.flagged(batch, &groups.ranges, &places, work)?.with(numbers))
        })?;
        in_first_order(flagged, work)
    }
}
