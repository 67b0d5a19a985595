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
use super::work::{Step, Work};
use crate::Result;
use crate::ops::formula::{self, Derive, Names};
use crate::ops::spill::{Batch, Batches, Groups, Place, Spool};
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
        work.groups(work.sort(input, keyed)?, |groups| self.of_groups(groups, work))
    }
}

impl Series {
    fn of_groups(&self, groups: &Groups, work: &Work) -> Result<Batch> {
        let mut batch = groups.batch.clone().unkeyed();
        let mut frame = Frame::new(&batch, &self.names[..batch.arrays.len() / WIDTH], work.precision);
        let axis = frame.columns[self.along].1.or_exact();
        let (places, mut done) = (work.places(&axis)?, 0);
        frame.columns[self.along].1 = axis.clone();
        work.look_along(&self.names[self.along], &places, groups);
        for (number, (calls, formula)) in self.formulas.iter().enumerate() {
            let maker = |purpose: Maker| move |row: usize| purpose.in_row(groups.first_row + row as u64);
            for (place, call) in self.calls.iter().enumerate().take(*calls).skip(done) {
                let purpose = work.maker.another(number).another(place);
                let cells = call.arguments[0].cells(&call.owner, &frame, &maker(purpose.another(0)), work)?;
                let cells = match call.function {
                    Function::Cumulative => {
                        cumulative(call, [&cells, &axis], &places, groups, &maker(purpose), work)?
                    }
                    function => cells.take(&looked_back(function, &cells, &places, groups))?.copied(),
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

/// Rows without a value are null, and the integral goes straight across them.
fn cumulative(
    call: &Call,
    [y, x]: [&Cells; 2],
    places: &[Option<Place>],
    groups: &Groups,
    maker: &dyn Fn(usize) -> Maker,
    work: &Work,
) -> Result<Cells> {
    let values = y.numbers()?;
    let (mut sums, mut errors) = (vec![f64::NAN; values.len()], vec![Errors::default(); values.len()]);
    for group in &groups.ranges {
        let (mut sum, mut running, mut last) = (Sum::default(), Running::default(), None);
        for (row, place) in
            group.clone().filter(|row| !values[*row].is_nan()).filter_map(|row| Some((row, places[row]?)))
        {
            let (own, of_axis) = (y.errors_at(row), x.errors_at(row));
            let (before, from, their_own, their_axis) =
                last.take().unwrap_or((row, place, own.clone(), Errors::default()));
            let (area, slopes) = trapezoid([values[before], values[row]], place.since(from), call.scale);
            let axes = if before == row { [&their_axis; 2] } else { [&their_axis, &of_axis] };
            running.add(Errors::sum(slopes.into_iter().zip([&their_own, &own].into_iter().chain(axes))));
            sum.add(area);
            (sums[row], errors[row]) = (sum.total(), running.errors(maker(row)));
            last = Some((row, place, own, of_axis));
        }
    }
    Ok(work.with_errors(&call.owner, Cells::of_numbers(sums), errors))
}
