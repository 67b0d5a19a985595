//! Puts each measured column onto an even grid, by linear interpolation between its own values.

use std::iter::Peekable;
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
use crate::ops::spill::{Batch, Batches, Groups, Large, Place, Spool};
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
    /// Among the sorted ones.
    row: u64,
    value: f64,
    errors: Errors,
    of_axis: Errors,
}

impl Step for Resample {
    fn run(&self, input: Batches, work: &Work) -> Result<Spool> {
        let keyed = |_, batch: &Batch| {
            Ok(batch.clone().with([work.key(batch, &self.by)?, work.key(batch, &[self.along])?]))
        };
        work.any_groups(
            work.sort(input, keyed)?,
            |groups| self.of_groups(groups, work),
            |large| self.of_large(&large, work),
        )
    }
}

/// Some sorted rows, as far as they are needed.
struct Piece {
    axis: Cells,
    places: Vec<Option<Place>>,
    /// For each column.
    cells: Vec<(Cells, Vec<f64>)>,
    first_row: u64,
}

impl Piece {
    /// The rows where a column has a value, with their places.
    fn valid(&self, column: usize, rows: Range<usize>) -> impl DoubleEndedIterator<Item = (usize, Place)> {
        rows.filter(move |row| !self.cells[column].1[*row].is_nan())
            .filter_map(|row| Some((row, self.places[row]?)))
    }

    fn points(&self, column: usize, rows: Range<usize>) -> impl Iterator<Item = Result<Point>> {
        let (cells, values) = &self.cells[column];
        self.valid(column, rows).map(move |(row, place)| {
            let (errors, of_axis) = (cells.errors_at(row), self.axis.errors_at(row));
            Ok(Point { place, row: self.first_row + row as u64, value: values[row], errors, of_axis })
        })
    }

    /// The first and the last place of each column.
    fn ends(&self, rows: Range<usize>) -> impl Iterator<Item = Place> {
        let of_column = move |column| {
            [self.valid(column, rows.clone()).next(), self.valid(column, rows.clone()).next_back()]
        };
        (0..self.cells.len()).flat_map(of_column).flatten().map(|(_, place)| place)
    }
}

type Points<'a> = Peekable<Box<dyn Iterator<Item = Result<Point>> + 'a>>;

impl Resample {
    fn piece(&self, Groups { batch, first_row, .. }: &Groups, work: &Work) -> Result<Piece> {
        let axis = Cells::in_batch(batch, self.along);
        let places = work.places(&axis)?;
        work.tally.add(Remark::OffTheAxis, "", places.iter().filter(|place| place.is_none()).count());
        let of_column = |(place, column): &(usize, Column)| {
            let cells = Cells::in_batch(batch, *place);
            if has_values(&cells.limits) {
                work.tally.add(Remark::Limits, &column.name, batch.rows - cells.limits.logical_null_count());
            }
            cells.numbers().map(|values| (cells, values))
        };
        Ok(Piece {
            cells: self.values.iter().map(of_column).collect::<Result<_>>()?,
            axis,
            places,
            first_row: *first_row,
        })
    }

    fn of_groups(&self, groups: &Groups, work: &Work) -> Result<Spool> {
        let (piece, mut rows) = (self.piece(groups, work)?, Spool::passing(&work.workers.memory));
        for group in &groups.ranges {
            let points = (0..self.values.len())
                .map(|column| Box::new(piece.points(column, group.clone())) as Box<dyn Iterator<Item = _>>);
            let ends = Vec::from_iter(piece.ends(group.clone()));
            self.of_group(
                &groups.batch.slice(group.clone()),
                &ends,
                points.map(Iterator::peekable).collect(),
                &mut rows,
                work,
            )?;
        }
        Ok(rows)
    }

    /// Each column goes through the group at its own pace, since its next value may be any way ahead.
    fn of_large(&self, large: &Large, work: &Work) -> Result<Spool> {
        let (mut ends, mut rows, aside) = (Vec::new(), Spool::new(&work.workers.memory), &work.aside());
        for piece in large.pieces() {
            let piece = self.piece(&piece?, work)?;
            ends.extend(piece.ends(0..piece.places.len()));
        }
        let of_column = |column: usize| {
            let points = large.pieces().flat_map(move |piece| {
                match piece.and_then(|piece| self.piece(&piece, aside)) {
                    Ok(piece) => piece.points(column, 0..piece.places.len()).collect(),
                    Err(error) => vec![Err(error)],
                }
            });
            (Box::new(points) as Box<dyn Iterator<Item = _>>).peekable()
        };
        self.of_group(
            &large.piece(0)?.batch,
            &ends,
            (0..self.values.len()).map(of_column).collect(),
            &mut rows,
            work,
        )?;
        Ok(rows)
    }

    /// `first` starts with the group's first row.
    fn of_group(
        &self,
        first: &Batch,
        ends: &[Place],
        mut points: Vec<Points>,
        rows: &mut Spool,
        work: &Work,
    ) -> Result<()> {
        let data_type = &Cells::in_batch(first, self.along).values.data_type().clone();
        let numbers = self.grid(ends, data_type)?;
        // For each column: the two points up to a place, and the one after it.
        let mut around = Vec::from_iter(points.iter().map(|_| Vec::<Point>::new()));
        for start in numbers.clone().step_by(BATCH_POINTS) {
            let grid = self.places(start..numbers.end.min(start + BATCH_POINTS as i64), data_type)?;
            let firsts = UInt32Array::from_value(0, grid.len());
            let keys = self.by.iter().map(|key| Ok(Cells::in_batch(first, *key).take(&firsts)?.copied()));
            let (mut columns, at) = (keys.collect::<Result<Vec<_>>>()?, Place::all(&grid)?);
            columns.push(Cells::exact(grid));
            for (number, ((_, column), around)) in self.values.iter().zip(&mut around).enumerate() {
                let value = |place: &Option<Place>| {
                    while place.is_some_and(|place| around.last().is_none_or(|last| last.place <= place))
                        && let Some(point) = self.next_point(number, &mut points[number], work)?
                    {
                        around.drain(..around.len().saturating_sub(2));
                        around.push(point);
                    }
                    Ok(self.at(*place, around, column))
                };
                let (values, errors) = at.iter().map(value).collect::<Result<_>>()?;
                columns.push(work.with_errors(&column.name, Cells::of_numbers(values), errors));
            }
            rows.push(batch_of(at.len(), columns))?;
        }
        // Those past the grid's end may be repeated too.
        for (number, points) in points.iter_mut().enumerate() {
            while self.next_point(number, points, work)?.is_some() {}
        }
        Ok(())
    }

    fn next_point(&self, number: usize, points: &mut Points, work: &Work) -> Result<Option<Point>> {
        let Some(first) = points.next().transpose()? else { return Ok(None) };
        let (place, column) = (first.place, &self.values[number].1);
        if !points.peek().is_some_and(|next| next.as_ref().is_ok_and(|next| next.place == place)) {
            return Ok(Some(Point { of_axis: first.of_axis.or_exact(), ..first }));
        }
        let (maker, mut same) = (work.maker.another(number).in_row(first.row), vec![first]);
        while let Some(next) = points.next_if(|next| next.as_ref().is_ok_and(|next| next.place == place)) {
            same.push(next?);
            work.workers
                .memory
                .afford(same.len() * 4 * size_of::<Point>(), "the rows at one place of an axis")?;
        }
        work.tally.add(Remark::RepeatedPoints, &column.name, same.len() - 1);
        let mut point = Point::mean(&same, column);
        condense(&mut [&mut point.errors, &mut point.of_axis], maker);
        Ok(Some(point))
    }

    /// The multiples of `every` from the first value of any column to the last.
    fn grid(&self, ends: &[Place], data_type: &DataType) -> Result<Range<i64>> {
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
        let multiple = |place: &Place| {
            let exact = match *place {
                Place::Number(value) => stands_for(value).unwrap_or_default(),
                Place::Whole(value) => whole(value),
                Place::Time(nanoseconds) => whole(nanoseconds) / whole(NANOSECONDS),
            };
            exact / &self.every
        };
        let Some((first, last)) = ends.iter().map(multiple).min().zip(ends.iter().map(multiple).max()) else {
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
    fn mean(same: &[Self], column: &Column) -> Self {
        let (first, share, turn) =
            (&same[0], 1.0 / same.len() as f64, column.target().and_then(|it| it.turn));
        let errors = |of: fn(&Self) -> &Errors| Errors::sum(same.iter().map(|point| (share, of(point))));
        let distances = same.iter().map(|point| point.value - first.value);
        let value =
            first.value + share * sum(distances.map(|it| turn.map_or(it, |turn| libm::remainder(it, turn))));
        let value = turn.map_or(value, |turn| in_range(value, first.value < 0.0, turn));
        Self {
            value,
            errors: errors(|it| &it.errors),
            of_axis: errors(|it| &it.of_axis).or_exact(),
            ..*first
        }
    }
}
