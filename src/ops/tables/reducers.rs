//! One value from the rows of a group, with its errors.

use std::collections::BTreeMap;
use std::f64::consts::TAU;
use std::ops::Range;

use super::calls::{Call, Function};
use super::frame::Cells;
use super::remarks::Remark;
use super::work::Work;
use crate::Result;
use crate::base::Rules;
use crate::ops::join::between::in_range;
use crate::ops::spill::Place;
use crate::uncertainty::{
    Consensus, ErrorId, Errors, Loss, Maker, Method, Observation, Pile, Reach, Shares, consensus, quadrature,
    sum,
};

/// An argument's cells in all the groups at hand.
pub(super) struct Sample {
    pub cells: Cells,
    /// NaN in a row without a value. Of a column that has no numbers, zero in the others.
    pub values: Vec<f64>,
    pub places: Vec<Option<Place>>,
}

impl Sample {
    pub(super) fn new(cells: Cells, is_ordered: bool, work: &Work) -> Result<Self> {
        let nulls = cells.values.logical_nulls();
        let is_null = |row: usize| nulls.as_ref().is_some_and(|nulls| nulls.is_null(row));
        let values = match cells.values.data_type().is_numeric() {
            true => cells.numbers()?,
            false => (0..cells.values.len()).map(|row| if is_null(row) { f64::NAN } else { 0.0 }).collect(),
        };
        Ok(Self { places: if is_ordered { work.places(&cells)? } else { Vec::new() }, cells, values })
    }
}

/// What a group comes to.
#[derive(Default)]
pub(super) struct Reduced {
    /// The row that stands for it, if the function picks one.
    pub row: Option<u32>,
    pub value: Option<f64>,
    pub errors: Errors,
    pub count: usize,
    pub consensus: Option<Consensus>,
}

pub(super) struct Reducer<'a> {
    pub call: &'a Call,
    pub samples: Vec<Sample>,
    pub method: Method,
    pub scatter: bool,
    pub work: &'a Work<'a>,
}

/// The area between two points, and its derivatives by their values and by their places.
pub(super) fn trapezoid([first, second]: [f64; 2], width: f64, scale: f64) -> (f64, [f64; 4]) {
    let (height, half) = (scale * first.midpoint(second), scale * width / 2.0);
    (height * width, [half, half, -height, height])
}

impl Reducer<'_> {
    pub(super) fn count(&self, remark: Remark, count: usize) {
        self.work.tally.add(remark, &self.call.owner, count);
    }

    fn deciding(&self) -> &[Sample] {
        &self.samples[usize::from(matches!(self.call.function, Function::AtMax | Function::AtMin))..]
    }

    /// Those that have what the call needs.
    pub(super) fn rows(&self, group: Range<usize>) -> Vec<usize> {
        group.filter(|row| self.deciding().iter().all(|it| !it.values[*row].is_nan())).collect()
    }

    /// `maker` is the group's, and the same for all its calls, so that they share the errors of its scatter.
    pub(super) fn of(&self, group: Range<usize>, maker: Maker, number: usize) -> Reduced {
        let function = self.call.function;
        let (deciding, rows) = (self.deciding(), self.rows(group.clone()));
        let none = Reduced { count: rows.len(), ..Reduced::default() };
        let Some(x) = self.samples.first() else { return none };
        let errors = || Vec::from_iter(rows.iter().map(|row| x.cells.errors_at(*row)));
        let values = Vec::from_iter(rows.iter().map(|row| x.values[*row]));
        let order = |a: &&usize, b: &&usize| {
            deciding[0].places[**a].partial_cmp(&deciding[0].places[**b]).unwrap_or(std::cmp::Ordering::Equal)
        };
        let picked = |row: Option<&usize>| Reduced {
            row: row.map(|row| *row as u32),
            errors: row.map(|row| x.cells.errors_at(*row)).unwrap_or_default(),
            ..Reduced::default()
        };
        let computed = |value: f64, errors: Errors| Reduced {
            value: Some(value),
            errors,
            count: rows.len(),
            ..Reduced::default()
        };
        match function {
            Function::Count => {
                let traces = Vec::from_iter(errors().into_iter().map(Errors::traces_alone));
                Reduced { errors: Errors::sum(traces.iter().map(|errors| (f64::NAN, errors))), ..none }
            }
            _ if rows.is_empty() => {
                self.count(Remark::EmptyGroups, 1);
                none
            }
            Function::First | Function::Previous => picked(rows.first()),
            Function::Last => picked(rows.last()),
            Function::Min | Function::AtMin => picked(rows.iter().min_by(order)),
            Function::Max | Function::AtMax => picked(rows.iter().rev().max_by(order)),
            Function::Sum => computed(sum(values), Errors::sum(errors().iter().map(|errors| (1.0, errors)))),
            Function::Median => {
                let mut sorted = rows.clone();
                sorted.sort_by(|a, b| x.values[*a].total_cmp(&x.values[*b]));
                let middle = [(rows.len() - 1) / 2, rows.len() / 2].map(|place| sorted[place]);
                let errors = middle.map(|row| x.cells.errors_at(row));
                computed(
                    x.values[middle[0]].midpoint(x.values[middle[1]]),
                    Errors::sum(errors.iter().map(|it| (0.5, it))),
                )
            }
            Function::Std if rows.len() < 2 => none,
            Function::Std => {
                let (distances, freedom) = (from_their_mean(&values), (rows.len() - 1) as f64);
                let deviation = quadrature(distances.iter().copied()) / freedom.sqrt();
                computed(
                    deviation,
                    Errors::sum(distances.iter().map(|it| it / deviation / freedom).zip(&errors())),
                )
            }
            Function::Integral | Function::Cumulative => {
                let (value, errors) = self.integral(rows.clone());
                computed(value, errors)
            }
            Function::CircularMean => {
                let (value, errors) = self.circular(
                    &values,
                    &errors(),
                    &Vec::from_iter(rows.iter().map(|it| it - group.start)),
                    maker,
                );
                computed(value, errors)
            }
            Function::Mean if self.method.is_weighted() => {
                self.weighted(values, errors(), maker.another(number))
            }
            Function::Mean => {
                self.mean(&values, &errors(), &Vec::from_iter(rows.iter().map(|it| it - group.start)), maker)
            }
        }
    }

    /// The errors of a weighted sum of rows: theirs, or else those that their `distances` from it show.
    fn of_repeats(
        &self,
        rows: &[(f64, &Errors)],
        distances: &[f64],
        places: &[usize],
        maker: Maker,
    ) -> Errors {
        self.of_scatter(
            rows,
            (rows.len(), |factor| {
                places.iter().copied().zip(distances.iter().map(|distance| distance * factor)).collect()
            }),
            distances.iter().all(|distance| *distance == 0.0),
            maker,
        )
    }

    /// The same for so many rows, whose `scatter` is given the factor for their distances.
    pub(super) fn of_scatter(
        &self,
        rows: &[(f64, &Errors)],
        (count, scatter): (usize, impl FnOnce(f64) -> Vec<(usize, f64)>),
        are_equal: bool,
        maker: Maker,
    ) -> Errors {
        let count = count as f64;
        let is_unknown = rows.iter().any(|(_, errors)| !errors.is_known() && !errors.is_lost());
        if !self.scatter && (!is_unknown || count < 2.0) {
            return Errors::sum(rows.iter().copied());
        }
        self.count(Remark::EqualRepeats, usize::from(are_equal && count > 1.0));
        self.count(Remark::Scattered, usize::from(!self.scatter && !are_equal));
        let factor = if are_equal { f64::NAN } else { 1.0 / (count * (count - 1.0)).sqrt() };
        Errors::with_scatter(rows, &scatter(factor), count - 1.0, maker)
    }

    fn mean(&self, values: &[f64], errors: &[Errors], places: &[usize], maker: Maker) -> Reduced {
        let exact = values.iter().map(|&value| Observation { value, own: 0.0, shared: Vec::new() });
        let found = consensus(Method::Mean, Vec::from_iter(exact), Rules::CURRENT);
        self.count(Remark::Beyond, usize::from(found.is_beyond));
        let rows = Vec::from_iter(errors.iter().map(|errors| (1.0 / values.len() as f64, errors)));
        let errors = self.of_repeats(&rows, &from_their_mean(values), places, maker);
        Reduced { value: Some(found.value), errors, count: values.len(), consensus: Some(found), row: None }
    }

    fn weighted(&self, values: Vec<f64>, errors: Vec<Errors>, maker: Maker) -> Reduced {
        let (all, mut numbers) = (values.len(), BTreeMap::<ErrorId, usize>::new());
        let (values, errors): (Vec<f64>, Vec<Errors>) =
            values.into_iter().zip(errors).filter(|(_, it)| it.u() > 0.0).unzip();
        self.count(Remark::Unweighted, all - values.len());
        let number = |id| {
            let next = numbers.len();
            *numbers.entry(id).or_insert(next)
        };
        let observations = observations(values.iter().copied().zip(&errors), number).collect::<Vec<_>>();
        let (found, shares) = self.weigh(observations.clone());
        let errors = Errors::sum(observations.iter().map(|one| shares.of(one)).zip(&errors));
        self.widened(found, shares.excess, errors, maker)
    }

    pub(super) fn weigh(&self, observations: impl Pile + Clone) -> (Consensus, Shares) {
        let found = consensus(self.method, observations.clone(), Rules::CURRENT);
        (found, Shares::new(observations, found.tau))
    }

    /// Adds what a weighted method makes of the scatter.
    pub(super) fn widened(&self, found: Consensus, excess: f64, mut errors: Errors, maker: Maker) -> Reduced {
        let widening = if self.method == Method::Birge {
            (found.birge * found.birge - 1.0).max(0.0).sqrt()
        } else {
            0.0
        };
        match excess.max(widening * errors.u()) {
            _ if found.is_beyond => {
                self.count(Remark::Beyond, 1);
                errors.lose(Loss::Undefined);
                errors.take_new_loss();
            }
            more if more > 0.0 => errors.add_new(more, (found.count - 1) as f64, maker),
            _ => {}
        }
        Reduced { value: Some(found.value), errors, count: found.count, consensus: Some(found), row: None }
    }

    fn circular(&self, values: &[f64], errors: &[Errors], places: &[usize], maker: Maker) -> (f64, Errors) {
        let Some(direction) = self.direction(values.iter().copied()) else {
            return (f64::NAN, Errors::default());
        };
        let (weights, distances): (Vec<f64>, Vec<f64>) =
            values.iter().map(|value| direction.effect(*value)).unzip();
        (
            direction.value,
            self.of_repeats(&Vec::from_iter(weights.into_iter().zip(errors)), &distances, places, maker),
        )
    }

    /// `None` if the angles cancel.
    pub(super) fn direction(&self, mut values: impl Iterator<Item = f64> + Clone) -> Option<Direction> {
        let (radians, first) =
            (self.call.column.target().map_or(1.0, |target| target.coherent_scale()), values.clone().next()?);
        // Counted from the first, equal directions come out exactly.
        let angles = values.clone().map(|value| (value - first) * radians);
        let (sine, cosine) = (sum(angles.clone().map(libm::sin)), sum(angles.clone().map(libm::cos)));
        let (mean, length, count) =
            (libm::atan2(sine, cosine), libm::hypot(sine, cosine), angles.count() as f64);
        if length < 1e-9 * count {
            self.count(Remark::NoDirection, 1);
            return None;
        }
        let value = in_range(first + mean / radians, values.any(|value| value < 0.0), TAU / radians);
        Some(Direction { value, first, radians, mean, length, count })
    }

    fn integral(&self, rows: Vec<usize>) -> (f64, Errors) {
        let (y, x) = (&self.samples[0], &self.samples[1]);
        let mut points: Vec<(Place, usize)> =
            rows.into_iter().filter_map(|row| Some((x.places[row]?, row))).collect();
        points.sort_by(|a, b| a.0.partial_cmp(&b.0).unwrap_or(std::cmp::Ordering::Equal));
        self.count(Remark::RepeatedPoints, points.windows(2).filter(|pair| pair[0].0 == pair[1].0).count());
        let errors = Vec::from_iter(
            points.iter().map(|(_, row)| [y.cells.errors_at(*row), x.cells.errors_at(*row).or_exact()]),
        );
        let (mut areas, mut slopes) = (Vec::new(), vec![[0.0; 2]; points.len()]);
        for (place, pair) in points.windows(2).enumerate() {
            let (area, by) = trapezoid(
                [y.values[pair[0].1], y.values[pair[1].1]],
                pair[1].0.since(pair[0].0),
                self.call.scale,
            );
            areas.push(area);
            (0..4).for_each(|part| slopes[place + part % 2][part / 2] += by[part]);
        }
        (sum(areas), Errors::sum(slopes.into_iter().flatten().zip(errors.iter().flatten())))
    }
}

/// Counted from the first, equal values have no distance at all.
fn from_their_mean(values: &[f64]) -> Vec<f64> {
    let mean = sum(values.iter().map(|value| (value - values[0]) / values.len() as f64));
    values.iter().map(|value| (value - values[0]) - mean).collect()
}

/// A mean of angles.
pub(super) struct Direction {
    pub value: f64,
    first: f64,
    radians: f64,
    /// From the first, in radians.
    mean: f64,
    length: f64,
    count: f64,
}

impl Direction {
    /// The weight of an angle's errors, and its distance from the mean.
    pub(super) fn effect(&self, value: f64) -> (f64, f64) {
        let angle = (value - self.first) * self.radians - self.mean;
        (libm::cos(angle) / self.length, libm::sin(angle) * self.count / self.length / self.radians)
    }
}

/// `number` gives each shared error its own.
pub(super) fn observations<'a>(
    rows: impl IntoIterator<Item = (f64, &'a Errors)>,
    mut number: impl FnMut(ErrorId) -> usize,
) -> impl Iterator<Item = Observation> {
    rows.into_iter().map(move |(value, errors)| {
        let shared =
            errors.terms().filter(|term| term.reach >= Reach::Key).map(|term| (number(term.id), term.shift));
        let mut shared: Vec<(usize, f64)> = shared.collect();
        shared.sort_by_key(|(number, _)| *number);
        Observation { value, own: errors.part(|term| term.reach < Reach::Key), shared }
    })
}
