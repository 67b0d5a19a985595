//! Puts each measured column onto an even grid, by linear interpolation between its own values.

use std::ops::Range;
use std::sync::Arc;

use arrow_array::{ArrayRef, Int64Array, UInt32Array};
use arrow_schema::DataType;
use num_rational::BigRational;
use num_traits::{Signed, ToPrimitive};
use schemars::JsonSchema;
use serde::Deserialize;

use super::draft::Draft;
use super::frame::{Cells, batch_of};
use super::join::interpolated;
use super::remarks::Remark;
use super::work::{Step, Work};
use crate::mapping::clock::{NANOSECONDS, tick, times};
use crate::mapping::{Column, Role};
use crate::numeric::stands_for;
use crate::ops::join::between::{Between, in_range};
use crate::ops::spill::{Batch, Batches, Groups, Place, Spool, each, groups};
use crate::ops::{array, has_values, shown};
use crate::uncertainty::{Errors, condense, sum};
use crate::yaml::{Node, Texts};
use crate::{Error, Result};

/// The most points that one group's grid may have.
const MAX_POINTS: i64 = 50_000_000;
const BATCH_POINTS: usize = 1 << 13;

/// Linear interpolation onto the multiples of `every`. It keeps the keys, the axis and the measured columns.
#[derive(Debug, Deserialize, JsonSchema)]
#[schemars(rename = "Resample")]
pub(super) struct Spec {
    by: Option<Texts>,
    along: String,
    /// With its unit, such as `25 K` or `10 min`.
    every: String,
    /// The longest gap between two values that is bridged.
    within: Option<String>,
}

pub(super) struct Resample {
    by: Vec<usize>,
    along: usize,
    every: BigRational,
    within: Option<f64>,
    /// Each with its place among those that it takes.
    values: Vec<(usize, Column)>,
}

pub(super) fn check(spec: Spec, draft: &mut Draft, at: &Node) -> Option<Resample> {
    let (by, along) =
        (draft.find_all(spec.by.as_ref(), at.key("by")), draft.axis(&spec.along, at.key("along"))?);
    let (by, distance) = (by?, |text: &String| draft.columns[along].distance(text, draft.context.registry));
    let every = distance(&spec.every).and_then(|every| match every.is_positive() {
        true => Ok(every),
        false => Err(Error::pipeline("`every` must be more than zero")),
    });
    let within = spec.within.as_ref().map(distance).transpose();
    let (every, within) = (draft.keep(at.key("every"), every), draft.keep(at.key("within"), within));
    let is_value =
        |(place, it): &(usize, Column)| it.target().is_some() && *place != along && !by.contains(place);
    let values = Vec::from_iter(draft.columns.iter().cloned().enumerate().filter(is_value));
    values.iter().for_each(|(_, column)| _ = draft.find(&column.name, at));
    let axis = Column { role: Role::Value, ..draft.columns[along].clone() };
    let keys = by.iter().map(|place| draft.columns[*place].clone()).chain([axis]);
    draft.narrow(keys.chain(values.iter().map(|(_, column)| column.clone())).collect());
    Some(Resample { by, along, every: every?, within: within?.and_then(|it| it.to_f64()), values })
}

/// A place at which a column has a value. Rows that repeat it count with their mean.
struct Point {
    place: Place,
    value: f64,
    errors: Errors,
    of_axis: Errors,
}

impl Step for Resample {
    fn run(&self, input: Batches, work: &Work) -> Result<Spool> {
        let keyed = |_, batch: &Batch| {
            Ok(batch.clone().with([work.key(batch, &self.by)?, work.key(batch, &[self.along])?]))
        };
        let mut all = Spool::new(&work.workers.memory);
        for rows in
            each(groups(work.sort(input, keyed)?), work.workers, |groups| self.of_groups(groups, work))
        {
            rows?.drain().try_for_each(|batch| all.push(batch?))?;
        }
        Ok(all)
    }
}

impl Resample {
    fn of_groups(&self, Groups { batch, first_row, ranges }: &Groups, work: &Work) -> Result<Spool> {
        let axis = Cells::in_batch(batch, self.along);
        let places = work.places(&axis)?;
        work.tally.add(Remark::OffTheAxis, "", places.iter().filter(|place| place.is_none()).count());
        let cells = Vec::from_iter(self.values.iter().map(|(place, _)| Cells::in_batch(batch, *place)));
        let values = cells.iter().map(Cells::numbers).collect::<Result<Vec<_>>>()?;
        for ((_, column), cells) in self.values.iter().zip(&cells).filter(|(_, it)| has_values(&it.limits)) {
            work.tally.add(Remark::Limits, &column.name, batch.rows - cells.limits.logical_null_count());
        }
        let (mut rows, mut waiting) = (Spool::new(&work.workers.memory), Vec::<Batch>::new());
        for group in ranges {
            let points = |(number, (_, column)): (usize, &(usize, Column))| {
                let valid = group.clone().filter(|row| !values[number][*row].is_nan());
                let valid = Vec::from_iter(valid.filter_map(|row| Some((places[row]?, row))));
                let same = valid.chunk_by(|a, b| a.0 == b.0);
                let points = Vec::from_iter(same.map(|same| {
                    let maker = work.maker.another(number).in_row(first_row + same[0].1 as u64);
                    let mut point = Point::of(same, &values[number], [&cells[number], &axis], column);
                    if same.len() > 1 {
                        condense(&mut [&mut point.errors, &mut point.of_axis], maker);
                    }
                    point
                }));
                work.tally.add(Remark::RepeatedPoints, &column.name, valid.len() - points.len());
                points
            };
            let points: Vec<Vec<Point>> = self.values.iter().enumerate().map(points).collect();
            let numbers = self.grid(&points, axis.values.data_type())?;
            for start in numbers.clone().step_by(BATCH_POINTS) {
                let grid = self
                    .places(start..numbers.end.min(start + BATCH_POINTS as i64), axis.values.data_type())?;
                let firsts = UInt32Array::from_value(group.start as u32, grid.len());
                let keys = self.by.iter().map(|key| Ok(Cells::in_batch(batch, *key).take(&firsts)?.copied()));
                let (mut columns, at) = (keys.collect::<Result<Vec<_>>>()?, Place::all(&grid)?);
                columns.push(Cells::exact(grid));
                for ((_, column), points) in self.values.iter().zip(&points) {
                    let (values, errors) = at.iter().map(|place| self.at(*place, points, column)).unzip();
                    columns.push(work.with_errors(&column.name, Cells::of_numbers(values), errors));
                }
                waiting.push(batch_of(at.len(), columns));
                if waiting.len() == 512
                    || at.len() > 16 && waiting.iter().map(|it| it.rows).sum::<usize>() >= BATCH_POINTS
                {
                    rows.push(Batch::concat(&std::mem::take(&mut waiting))?)?;
                }
            }
        }
        rows.push(Batch::concat(&waiting)?).map(|()| rows)
    }

    /// The multiples of `every` from the first value of any column to the last.
    fn grid(&self, points: &[Vec<Point>], data_type: &DataType) -> Result<Range<i64>> {
        let whole = |whole: i128| BigRational::from_integer(whole.into());
        if *data_type != DataType::Float64 {
            let ticks = if data_type.is_temporal() {
                &self.every * whole(NANOSECONDS) / whole(tick(data_type))
            } else {
                self.every.clone()
            };
            if !ticks.is_integer() {
                return Err(Error::pipeline(
                    "`every` must be a whole number: of days for dates, and of microseconds for times",
                ));
            }
        }
        let multiple = |point: &Point| {
            let exact = match point.place {
                Place::Number(value) => stands_for(value).unwrap_or_default(),
                Place::Whole(value) => whole(value),
                Place::Time(nanoseconds) => whole(nanoseconds) / whole(NANOSECONDS),
            };
            exact / &self.every
        };
        let first = points.iter().filter_map(|points| points.first()).map(multiple).min();
        let Some((first, last)) =
            first.zip(points.iter().filter_map(|points| points.last()).map(multiple).max())
        else {
            return Ok(0..0);
        };
        let ends = first
            .ceil()
            .to_i64()
            .zip(last.floor().to_i64())
            .filter(|(a, b)| b.checked_sub(*a).is_some_and(|it| it < MAX_POINTS));
        ends.map(|(first, last)| first..last.saturating_add(1)).ok_or_else(|| {
            let count = shown((last - first).to_f64().unwrap_or(f64::INFINITY).round());
            Error::data(format!(
                "`resample` would make {count} rows of one group, and the limit is {MAX_POINTS}"
            ))
            .with_help("widen `every`, or leave stray values of the axis out with `where`")
        })
    }

    fn places(&self, numbers: Range<i64>, data_type: &DataType) -> Result<ArrayRef> {
        let multiples = numbers.clone().map(|number| &self.every * BigRational::from_integer(number.into()));
        let step =
            (&self.every * BigRational::from_integer(NANOSECONDS.into())).to_i128().unwrap_or_default();
        match data_type {
            DataType::Float64 => Ok(array(multiples.map(|it| it.to_f64().unwrap_or(f64::NAN)).collect())),
            DataType::Int64 => Ok(Arc::new(Int64Array::from_iter(multiples.map(|it| it.to_i64())))),
            _ => times(numbers.map(|number| step.checked_mul(number.into())), data_type),
        }
    }

    fn at(&self, place: Option<Place>, points: &[Point], column: &Column) -> (f64, Errors) {
        let found = place.and_then(|place| {
            let next = points.partition_point(|point| point.place <= place);
            let first = &points[next.checked_sub(1)?];
            let is_near = |other: &&Point| first.place.is_within(other.place, self.within);
            let (after, before) =
                (points.get(next).filter(is_near), points.get(next.wrapping_sub(2)).filter(is_near));
            let second = if first.place == place { after.or(before).unwrap_or(first) } else { after? };
            let between = if second.place == first.place {
                Between::default()
            } else {
                Between::new(place, first.place, second.place)
            };
            let (value, slopes) =
                between.at(first.value, second.value, column.target().and_then(|it| it.turn));
            let axes = [&Errors::default(), &first.of_axis, &second.of_axis];
            Some((value, interpolated(slopes, [&first.errors, &second.errors], axes).copied()))
        });
        found.unwrap_or((f64::NAN, Errors::default()))
    }
}

impl Point {
    fn of(rows: &[(Place, usize)], values: &[f64], [cells, axis]: [&Cells; 2], column: &Column) -> Self {
        let ((place, first), share, turn) =
            (rows[0], 1.0 / rows.len() as f64, column.target().and_then(|it| it.turn));
        let errors = |cells: &Cells| {
            let all = Vec::from_iter(rows.iter().map(|(_, row)| cells.errors_at(*row)));
            Errors::sum(all.iter().map(|errors| (share, errors)))
        };
        let distances = rows.iter().map(|(_, row)| values[*row] - values[first]);
        let value = values[first]
            + share * sum(distances.map(|it| turn.map_or(it, |turn| libm::remainder(it, turn))));
        let value =
            turn.filter(|_| rows.len() > 1).map_or(value, |turn| in_range(value, values[first] < 0.0, turn));
        Self { place, value, errors: errors(cells), of_axis: errors(axis).or_exact() }
    }
}
