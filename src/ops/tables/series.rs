//! Formulas that look back along an axis.

use std::cell::RefCell;

use arrow_array::UInt32Array;
use schemars::JsonSchema;
use serde::Deserialize;

use super::calls::{Call, Calls, Function};
use super::derive::{Computed, at_most_so_many};
use super::draft::Draft;
use super::frame::{Cells, Frame, WIDTH, batch_of};
use super::reducers::trapezoid;
use super::remarks::Remark;
use super::work::{Step, Work};
use crate::Result;
use crate::ops::formula::{self, Derive, Names};
use crate::ops::spill::{Batch, Batches, Groups, Large, Place, Spool};
use crate::uncertainty::{Errors, Maker, Running, Sum};
use crate::yaml::{Node, Texts};

/// Formulas with `first(x)`, `previous(x)` and `cumulative(x)`. The rows are sorted by `by`, then `along`.
#[derive(Debug, Deserialize, JsonSchema)]
#[schemars(rename = "Series")]
pub(super) struct Spec {
    by: Option<Texts>,
    along: String,
    derive: formula::Spec,
}

pub(super) struct Series {
    by: Vec<usize>,
    along: usize,
    /// Of the columns that it takes, and then of those that it adds.
    names: Vec<String>,
    /// Each with the number of calls that come before it.
    formulas: Vec<(usize, Computed)>,
    calls: Vec<Call>,
}

pub(super) fn check(spec: Spec, draft: &mut Draft, at: &Node) -> Option<Series> {
    let (by, along) =
        (draft.find_all(spec.by.as_ref(), at.key("by")), draft.axis(&spec.along, at.key("along"))?);
    let (later, made, mut formulas) = (spec.derive.names(), RefCell::default(), Vec::new());
    draft.keep(at, at_most_so_many(later.len()))?;
    for (name, spec) in spec.derive.0 {
        let (names, at) = (
            Names { later: &later, ..Names::of(&draft.columns, draft.context) },
            at.key("derive").key(&name),
        );
        let scope = Calls {
            outside: names,
            rows: names,
            axis: Some(&draft.columns[along]),
            owner: &name,
            at,
            made: &made,
        };
        let formula = scope.compile(&spec.expand(Derive::of)).map_err(|error| error.in_column(&name));
        let formula = draft.keep(at.key("formula"), formula)?;
        draft.look_at(&formula.derivation.expression);
        draft.columns.extend(formula.columns());
        formulas.push((made.borrow().len(), formula));
    }
    let calls: Vec<Call> = made.into_inner();
    calls.iter().flat_map(|call| &call.arguments).for_each(|it| draft.look_at(&it.derivation.expression));
    Some(Series { by: by?, along, names: draft.names(), formulas, calls })
}

impl Step for Series {
    fn run(&self, input: Batches, work: &Work) -> Result<Spool> {
        work.tell_of(self.formulas.iter().map(|(_, formula)| formula));
        let keyed = |_, batch: &Batch| {
            Ok(batch.clone().with([work.key(batch, &self.by)?, work.key(batch, &[self.along])?]))
        };
        let of_small = |groups: &Groups| work.passing([self.of_groups(groups, None, work)]);
        work.any_groups(work.sort(input, keyed)?, of_small, |large| self.of_large(&large, work))
    }
}

/// What the pieces of a large group hand on to the next.
struct Carried {
    last_place: Option<Place>,
    /// For each call: the one row that it looks back to, and its integral so far.
    calls: Vec<(Option<Cells>, Integral)>,
}

#[derive(Default)]
struct Integral {
    sum: Sum,
    running: Running,
    last: Option<(f64, Place, Errors, Errors)>,
}

impl Series {
    fn of_large(&self, large: &Large, work: &Work) -> Result<Spool> {
        let mut firsts = vec![None; self.calls.len()];
        let start = |firsts: &[Option<Cells>]| Carried {
            last_place: None,
            calls: firsts.iter().map(|first| (first.clone(), Integral::default())).collect(),
        };
        // The first value holds for the rows before it too, so it is looked for beforehand.
        for place in (0..self.calls.len()).filter(|place| self.calls[*place].function == Function::First) {
            let (mut carried, mut pieces, aside) = (start(&firsts), large.pieces(), work.aside());
            while carried.calls[place].0.is_none()
                && let Some(piece) = pieces.next()
            {
                self.of_groups(&piece?, Some(&mut carried), &aside)?;
            }
            firsts[place] = carried.calls[place].0.take();
        }
        let mut carried = start(&firsts);
        work.spool(large.pieces().map(|piece| self.of_groups(&piece?, Some(&mut carried), work)))
    }

    fn of_groups(&self, groups: &Groups, mut carried: Option<&mut Carried>, work: &Work) -> Result<Batch> {
        let mut batch = groups.batch.clone().unkeyed();
        let mut frame = Frame::new(&batch, &self.names[..batch.arrays.len() / WIDTH], work.precision);
        let axis = frame.columns[self.along].1.or_exact();
        let (places, mut done) = (work.places(&axis)?, 0);
        frame.columns[self.along].1 = axis.clone();
        work.look_along(&self.names[self.along], &places, groups);
        if let Some(carried) = &mut carried {
            let before = std::mem::replace(&mut carried.last_place, places[places.len() - 1]);
            work.tally.add(
                Remark::RepeatedPoints,
                &self.names[self.along],
                usize::from(before.is_some() && before == places[0]),
            );
        }
        for (number, (calls, formula)) in self.formulas.iter().enumerate() {
            let maker = |purpose: Maker| move |row: usize| purpose.in_row(groups.first_row + row as u64);
            for (place, call) in self.calls.iter().enumerate().take(*calls).skip(done) {
                let purpose = work.maker.another(number).another(place);
                let cells = call.arguments[0].cells(&call.owner, &frame, &maker(purpose.another(0)), work)?;
                let (row, integral) =
                    carried.as_mut().map(|it| &mut it.calls[place]).map(|(a, b)| (a, b)).unzip();
                let cells = match (call.function, row) {
                    (Function::Cumulative, _) => {
                        cumulative(call, [&cells, &axis], (&places, groups), integral, &maker(purpose), work)?
                    }
                    (function, Some(row)) => {
                        looked_back_across(function, &cells, (&places, groups), row)?.copied()
                    }
                    (function, None) => cells.take(&looked_back(function, &cells, &places, groups))?.copied(),
                };
                frame.columns.push((&call.column.name, cells));
            }
            done = *calls;
            let cells = formula.cells(formula.name(), &frame, &maker(work.maker.another(number)), work)?;
            let added = [vec![cells.clone()], formula.interval(&cells)?].concat();
            frame.columns.extend(
                self.names[batch.arrays.len() / WIDTH..].iter().map(String::as_str).zip(added.clone()),
            );
            batch = batch.with(batch_of(frame.rows, added).arrays);
        }
        Ok(batch)
    }
}

/// For each row, the one that `first` or `previous` stands for.
fn looked_back(function: Function, cells: &Cells, places: &[Option<Place>], groups: &Groups) -> UInt32Array {
    let nulls = cells.values.logical_nulls();
    let has_value =
        |row: &usize| places[*row].is_some() && nulls.as_ref().is_none_or(|nulls| nulls.is_valid(*row));
    let of_group = |group: &std::ops::Range<usize>| {
        let (start, first) = (group.start, group.clone().find(has_value));
        group.clone().map(move |row| {
            let back =
                if function == Function::First { first } else { row.checked_sub(1).filter(|_| row > start) };
            places[row].and(back).map(|row| row as u32)
        })
    };
    groups.ranges.iter().flat_map(of_group).collect()
}

/// The same in a piece of a group. `row` is the one of an earlier piece that it may look back to.
fn looked_back_across(
    function: Function,
    cells: &Cells,
    (places, groups): (&[Option<Place>], &Groups),
    row: &mut Option<Cells>,
) -> Result<Cells> {
    let (own, count) = (looked_back(function, cells, places, groups), places.len());
    let handed =
        if function == Function::First { own.iter().flatten().next() } else { Some(count as u32 - 1) };
    let handed = handed.map(|place| cells.take(&UInt32Array::from(vec![place]))).transpose()?;
    let Some(earlier) = row.clone() else {
        *row = handed;
        return cells.take(&own);
    };
    if function != Function::First {
        *row = handed;
    }
    let is_earlier = |place: usize| places[place].is_some() && (function == Function::First || place == 0);
    let rows =
        own.iter().enumerate().map(|(place, own)| if is_earlier(place) { Some(count as u32) } else { own });
    let both = Batch::concat(&[batch_of(count, [cells.clone()]), batch_of(1, [earlier])])?;
    Cells::in_batch(&both, 0).take(&rows.collect())
}

/// Rows without a value are null, and the integral goes straight across them.
fn cumulative(
    call: &Call,
    [y, x]: [&Cells; 2],
    (places, groups): (&[Option<Place>], &Groups),
    mut carried: Option<&mut Integral>,
    maker: &dyn Fn(usize) -> Maker,
    work: &Work,
) -> Result<Cells> {
    let (values, is_large) = (y.numbers()?, carried.is_some());
    let (mut sums, mut errors) = (vec![f64::NAN; values.len()], vec![Errors::default(); values.len()]);
    for group in &groups.ranges {
        let mut fresh = Integral::default();
        let Integral { sum, running, last } = carried.take().unwrap_or(&mut fresh);
        for (row, place) in
            group.clone().filter(|row| !values[*row].is_nan()).filter_map(|row| Some((row, places[row]?)))
        {
            let (own, of_axis, is_first) = (y.errors_at(row), x.errors_at(row), last.is_none());
            let (before, from, their_own, their_axis) =
                last.take().unwrap_or_else(|| (values[row], place, own.clone(), Errors::default()));
            let (area, slopes) = trapezoid([before, values[row]], place.since(from), call.scale);
            let axes = if is_first { [&their_axis; 2] } else { [&their_axis, &of_axis] };
            running.add(Errors::sum(slopes.into_iter().zip([&their_own, &own].into_iter().chain(axes))));
            sum.add(area);
            (sums[row], errors[row]) = (sum.total(), running.errors(maker(row)));
            if is_large && !is_first {
                running.close(their_own.terms().chain(their_axis.terms()));
            }
            *last = Some((values[row], place, own, of_axis));
        }
        work.workers
            .memory
            .afford(running.bytes(), "the errors that the rows of one series have in common")?;
    }
    Ok(work.with_errors(&call.owner, Cells::of_numbers(sums), errors))
}
