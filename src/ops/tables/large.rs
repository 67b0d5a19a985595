//! An aggregate's calls over a group that is too large to hold.
//!
//! Passes over the values give each call its result, and a rule for the weight of each row. One last pass adds up the
//! errors of all calls together, so that their results stay correlated.

use std::collections::BTreeMap;

use arrow_array::UInt32Array;

use super::calls::Function;
use super::frame::Cells;
use super::reducers::{Direction, Reduced, Reducer, observations, trapezoid};
use super::remarks::Remark;
use super::work::Work;
use crate::Result;
use crate::base::Rules;
use crate::ops::spill::{Batch, FiledPile, Groups, Large, Place, each};
use crate::uncertainty::{
    ErrorId, Errors, Maker, Method, Observation, Pile, Shares, Sum, Total, consensus, quadrature, sum,
};

/// Gives the reducer of the call with this number, over some rows.
pub(super) type Reducers<'a> = &'a (dyn Fn(usize, &Batch) -> Result<Reducer<'a>> + Sync);

/// A place and the value there.
type Point = (Place, f64);

enum Rule {
    Nothing,
    Count,
    Each(f64),
    /// Sorted rows, and the weight of each.
    Rows(Vec<u64>, f64),
    /// The first value, the mean distance from that, and how many there are.
    Mean(f64, f64, f64),
    /// The same two, and what a distance is divided by.
    Deviation(f64, f64, [f64; 2]),
    Circular(Direction),
    Weighted(Shares, BTreeMap<ErrorId, usize>),
    /// For each piece, the points before and after it.
    Integral(Vec<[Option<Point>; 2]>),
}

struct Surveyed {
    reduced: Reduced,
    /// The row that it has picked.
    picked: Option<Cells>,
    rule: Rule,
}

/// What the calls come to, each with the row that it picks; and the errors of the keys.
pub(super) type Reduction = (Vec<(Option<Cells>, Vec<Reduced>)>, Vec<Errors>);

/// `keys` says of each whether it is binned. `None` if an integral's rows are not in the order of its axis.
pub(super) fn reduce(
    large: &Large,
    keys: &[bool],
    (calls, reducers): (usize, Reducers),
    work: &Work,
) -> Result<Option<Reduction>> {
    let surveyed =
        (0..calls).map(|call| survey(large, call, reducers, work)).collect::<Result<Option<Vec<_>>>>()?;
    let Some(surveyed) = surveyed else { return Ok(None) };
    let maker = |purpose: usize, row: u64| {
        work.maker.another(0).another(usize::MAX >> 33).another(purpose).in_row(row)
    };
    let of_piece = |place: &usize| {
        let piece = large.piece(*place)?;
        let of_key = |(key, is_binned): (usize, &bool)| {
            let errors = Cells::in_batch(&piece.batch, key);
            let errors =
                Vec::from_iter(errors.all_errors().map(|it| if *is_binned { it.traces_alone() } else { it }));
            Ok(Total::new(
                &Vec::from_iter(errors.iter().map(|it| (1.0 / large.rows() as f64, it))),
                Vec::new(),
            ))
        };
        let of_calls = surveyed
            .iter()
            .enumerate()
            .map(|(call, it)| Ok(it.rule.total(&reducers(call, &piece.batch)?, &piece, *place)));
        let mut totals = of_calls.chain(keys.iter().enumerate().map(of_key)).collect::<Result<Vec<_>>>()?;
        Total::condense(&mut totals, maker(0, piece.first_row));
        Ok((piece.first_row, totals))
    };
    let mut totals = Vec::from_iter((0..calls + keys.len()).map(|_| Total::default()));
    for piece in each((0..large.count()).map(Ok), work.workers, of_piece) {
        let (row, more) = work.session.watcher.may_go_on().and(piece)?;
        totals.iter_mut().zip(more).for_each(|(total, more)| total.add(more));
        Total::condense(&mut totals, maker(1, row));
        work.workers.memory.afford(totals.iter().map(Total::bytes).sum(), COMMON_ERRORS)?;
    }
    if Total::are_entangled(&totals) {
        return Ok(None);
    }
    let (mut totals, first) = (totals.into_iter(), large.piece(0)?);
    let finish = |((call, Surveyed { reduced, picked, rule }), total): ((usize, Surveyed), Total)| {
        let reduced = rule.finish(
            &reducers(call, &first.batch)?,
            reduced,
            total,
            (work.maker.in_row(large.first_row), call),
        );
        Ok((picked, vec![reduced]))
    };
    let reduced = surveyed
        .into_iter()
        .enumerate()
        .zip(totals.by_ref().take(calls))
        .map(finish)
        .collect::<Result<_>>()?;
    Ok(Some((reduced, totals.map(|total| total.finish().0).collect())))
}

const COMMON_ERRORS: &str = "the errors that the rows of one group have in common";

fn survey(large: &Large, call: usize, reducers: Reducers, work: &Work) -> Result<Option<Surveyed>> {
    use Function::*;
    let first = reducers(call, &large.piece(0)?.batch)?;
    let (function, is_weighted) =
        (first.call.function, first.call.function == Mean && first.method.is_weighted());
    let is_picked = matches!(function, First | Previous | Last | Min | AtMin | Max | AtMax);
    let (mut count, mut pile, mut numbers) = (0, FiledPile::default(), BTreeMap::new());
    let (mut winners, mut ends, mut area) =
        (Vec::new(), Vec::<[Option<Point>; 2]>::new(), crate::uncertainty::Sum::default());
    for piece in large.pieces() {
        let piece = work.session.watcher.may_go_on().and(piece)?;
        let reducer = reducers(call, &piece.batch)?;
        let rows = reducer.rows(0..piece.batch.rows);
        count += rows.len();
        match reducer.samples.first() {
            Some(_) if is_picked && !rows.is_empty() => {
                let row = reducer.of(0..piece.batch.rows, work.maker, 0).row.unwrap_or_default();
                winners.push((
                    piece.first_row + u64::from(row),
                    piece.batch.take(&UInt32Array::from(vec![row]))?,
                ));
            }
            Some(_) if matches!(function, Integral | Cumulative) => {
                let (points, before) =
                    (points(&reducer, &rows), ends.iter().rev().find_map(|[_, last]| *last));
                let all = Vec::from_iter(before.into_iter().chain(points.iter().map(|(_, point)| *point)));
                if !all.is_sorted_by(|a, b| a.0 <= b.0) {
                    return Ok(None);
                }
                add_areas(&reducer, &all, &mut area);
                ends.push([points.first(), points.last()].map(|point| point.map(|(_, point)| *point)));
            }
            Some(x) if is_weighted => {
                let errors = Vec::from_iter(rows.iter().map(|row| (x.values[*row], x.cells.errors_at(*row))));
                let number = |id| {
                    let next = numbers.len();
                    *numbers.entry(id).or_insert(next)
                };
                let weighed = errors
                    .iter()
                    .filter(|(_, errors)| errors.u() > 0.0)
                    .map(|(value, errors)| (*value, errors));
                observations(weighed, number).for_each(|one| pile.push(one));
                work.workers.memory.afford(numbers.len() * 512, COMMON_ERRORS)?;
            }
            // The place of the uncertainty is free for the row's number.
            Some(x) if !is_picked && function != Count => rows.iter().for_each(|row| {
                pile.push(Observation {
                    value: x.values[*row],
                    own: (piece.first_row + *row as u64) as f64,
                    shared: Vec::new(),
                });
            }),
            _ => {}
        }
    }
    let (mut reduced, mut picked) = (Reduced { count, ..Reduced::default() }, None);
    let (values, rows) = (pile.each(|one| one.value), count as f64);
    let origin = values.clone().next().unwrap_or_default();
    let centre = || sum(values.clone().map(|value| (value - origin) / rows));
    let (value, rule) = match function {
        Count => (None, Rule::Count),
        _ if count == 0 => {
            first.count(Remark::EmptyGroups, 1);
            (None, Rule::Nothing)
        }
        First | Previous | Last | Min | AtMin | Max | AtMax => {
            let (numbers, batches): (Vec<u64>, Vec<Batch>) = winners.into_iter().unzip();
            let among = reducers(call, &Batch::concat(&batches)?)?;
            let row = among.of(0..numbers.len(), work.maker, 0).row.unwrap_or_default();
            (reduced.row, picked) = (Some(row), Some(among.samples[0].cells.clone()));
            (None, Rule::Rows(vec![numbers[row as usize]], 1.0))
        }
        Sum => (Some(sum(values.clone())), Rule::Each(1.0)),
        Median => {
            let [low, high] = [(count - 1) / 2, count / 2].map(|rank| ranked(&pile, rank));
            (Some(low.0.midpoint(high.0)), Rule::Rows(vec![low.1, high.1], 0.5))
        }
        Std if count < 2 => (None, Rule::Nothing),
        Std => {
            let centre = centre();
            let deviation =
                quadrature(values.clone().map(|value| (value - origin) - centre)) / (rows - 1.0).sqrt();
            (Some(deviation), Rule::Deviation(origin, centre, [deviation, rows - 1.0]))
        }
        Integral | Cumulative => {
            let around = |place: usize| {
                [
                    ends[..place].iter().rev().find_map(|it| it[1]),
                    ends[place + 1..].iter().find_map(|it| it[0]),
                ]
            };
            (Some(area.total()), Rule::Integral((0..ends.len()).map(around).collect()))
        }
        CircularMean => first
            .direction(values.clone())
            .map_or((Some(f64::NAN), Rule::Nothing), |it| (Some(it.value), Rule::Circular(it))),
        Mean if is_weighted => {
            first.count(Remark::Unweighted, count - pile.count());
            let (found, shares) = first.weigh(pile.clone());
            reduced.consensus = Some(found);
            (None, Rule::Weighted(shares, numbers))
        }
        Mean => {
            let exact = pile.clone().changed(|one| std::mem::take(&mut one.own) >= 0.0);
            let found = consensus(Method::Mean, exact, Rules::CURRENT);
            first.count(Remark::Beyond, usize::from(found.is_beyond));
            reduced.consensus = Some(found);
            (Some(found.value), Rule::Mean(origin, centre(), rows))
        }
    };
    pile.check().map(|()| Some(Surveyed { reduced: Reduced { value, ..reduced }, picked, rule }))
}

fn points(reducer: &Reducer, rows: &[usize]) -> Vec<(usize, Point)> {
    rows.iter()
        .filter_map(|row| Some((*row, (reducer.samples[1].places[*row]?, reducer.samples[0].values[*row]))))
        .collect()
}

fn between(reducer: &Reducer, first: Point, second: Point) -> (f64, [f64; 4]) {
    trapezoid([first.1, second.1], second.0.since(first.0), reducer.call.scale)
}

fn add_areas(reducer: &Reducer, points: &[Point], area: &mut Sum) {
    reducer.count(Remark::RepeatedPoints, points.windows(2).filter(|pair| pair[0].0 == pair[1].0).count());
    points.windows(2).for_each(|pair| area.add(between(reducer, pair[0], pair[1]).0));
}

/// The value with so many before it in their order, and its row. Each pass settles 16 of its bits.
fn ranked(pile: &FiledPile, mut rank: usize) -> (f64, u64) {
    let order = |one: &Observation| {
        one.value.to_bits() ^ if one.value.is_sign_negative() { u64::MAX } else { 1 << 63 }
    };
    let mut known = 0;
    for shift in [48, 32, 16, 0] {
        let mut counts = vec![0; 1 << 16];
        let starts = pile.each(order).map(|bits| bits >> shift).filter(|start| start >> 16 == known);
        starts.for_each(|start| counts[start as usize & 0xffff] += 1);
        let digit =
            counts.iter().position(|count| rank.checked_sub(*count).map(|left| rank = left).is_none());
        known = known << 16 | digit.unwrap_or_default() as u64;
    }
    let equals = pile.each(|one| (order(one), one.value, one.own)).filter(|(bits, ..)| *bits == known);
    equals.map(|(_, value, row)| (value, row as u64)).nth(rank).unwrap_or((f64::NAN, 0))
}

impl Rule {
    /// Of the piece at this place.
    fn total(&self, reducer: &Reducer, piece: &Groups, place: usize) -> Total {
        let Some(x) = reducer.samples.first() else { return Total::default() };
        let has_scatter = matches!(self, Self::Mean(..) | Self::Circular(_));
        let (mut parts, mut scatter) =
            (Vec::new(), vec![0.0; if has_scatter { piece.batch.rows } else { 0 }]);
        let rows = reducer.rows(0..piece.batch.rows);
        if let Self::Integral(around) = self {
            let points = points(reducer, &rows);
            for (at, (row, point)) in points.iter().enumerate() {
                let before = at.checked_sub(1).map(|at| points[at].1).or(around[place][0]);
                let after = points.get(at + 1).map(|it| it.1).or(around[place][1]);
                let before = before.map_or([0.0; 4], |it| between(reducer, it, *point).1);
                let after = after.map_or([0.0; 4], |it| between(reducer, *point, it).1);
                parts.push((before[1] + after[0], x.cells.errors_at(*row)));
                parts.push((before[3] + after[2], reducer.samples[1].cells.errors_at(*row).or_exact()));
            }
        }
        for row in rows {
            let (value, errors) = (x.values[row], || x.cells.errors_at(row));
            match self {
                Self::Nothing | Self::Integral(_) => break,
                Self::Count => parts.push((f64::NAN, errors().traces_alone())),
                Self::Each(weight) => parts.push((*weight, errors())),
                Self::Rows(rows, weight) => {
                    parts.extend(
                        rows.iter()
                            .filter(|it| **it == piece.first_row + row as u64)
                            .map(|_| (*weight, errors())),
                    );
                }
                Self::Mean(origin, centre, count) => {
                    scatter[row] = (value - origin) - centre;
                    parts.push((1.0 / count, errors()));
                }
                Self::Deviation(origin, centre, [deviation, freedom]) => {
                    parts.push((((value - origin) - centre) / deviation / freedom, errors()));
                }
                Self::Circular(direction) => {
                    let (weight, distance) = direction.effect(value);
                    scatter[row] = distance;
                    parts.push((weight, errors()));
                }
                Self::Weighted(shares, numbers) => {
                    let errors = Some(errors()).filter(|errors| errors.u() > 0.0);
                    let one = observations(errors.iter().map(|it| (value, it)), |id| numbers[&id]).next();
                    parts.extend(one.map(|one| shares.of(&one)).zip(errors));
                }
            }
        }
        Total::new(&Vec::from_iter(parts.iter().map(|(weight, errors)| (*weight, errors))), scatter)
    }

    fn finish(
        self,
        reducer: &Reducer,
        reduced: Reduced,
        total: Total,
        (maker, call): (Maker, usize),
    ) -> Reduced {
        let (errors, again, scatter) = total.finish();
        match (self, reduced.consensus) {
            (Self::Weighted(shares, _), Some(found)) => {
                reducer.widened(found, shares.excess, errors, maker.another(call + 1))
            }
            (Self::Mean(..) | Self::Circular(_), _) => {
                let scaled =
                    |factor: f64| scatter.iter().map(|distance| distance * factor).enumerate().collect();
                let (rows, are_equal) =
                    ([(1.0, &errors), (0.0, &again)], scatter.iter().all(|it| *it == 0.0));
                Reduced {
                    errors: reducer.of_scatter(&rows, (reduced.count, scaled), are_equal, maker),
                    ..reduced
                }
            }
            _ => Reduced { errors, ..reduced },
        }
    }
}
