//! A row for each group: consensus values, or formulas over its rows.

mod spec;

pub(crate) use self::spec::AggregateSpec;
pub(super) use self::spec::check;
use std::sync::Arc;

use arrow_array::cast::AsArray;
use arrow_array::{Array, Int64Array, UInt32Array};
use schemars::JsonSchema;
use serde::Deserialize;

use super::calls::{Call, Function};
use super::derive::{Computed, interval};
use super::frame::{Cells, Frame, batch_of};
use super::large;
use super::reducers::{Reduced, Reducer, Sample};
use super::remarks::Remark;
use super::work::{Step, Work};
use crate::Result;
use crate::ops::keys::{GroupKey, binned};
use crate::ops::spill::{Batch, Batches, Groups, Large, Spool, encode};
use crate::ops::{array, has_values, numbers};
use crate::uncertainty::{Consensus, Errors, Maker, Method, Naming, condense};

/// What a value such as `<0.04` counts as.
#[derive(Debug, Clone, Copy, PartialEq, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
enum Limits {
    Half,
    Zero,
    Limit,
    Drop,
}

pub(super) struct Aggregate {
    /// Of the columns that it takes, and of those that it gives.
    names: [Vec<String>; 2],
    keys: Vec<(usize, GroupKey)>,
    calls: Vec<Call>,
    formulas: Vec<Computed>,
    /// Each value has a count, and what its method adds.
    has_details: bool,
    method: Method,
    scatter: bool,
    limits: Option<Limits>,
}

impl Step for Aggregate {
    fn run(&self, input: Batches, work: &Work) -> Result<Spool> {
        work.tell_of(&self.formulas);
        for call in self.calls.iter().filter(|call| call.function == Function::Mean) {
            let is_direction = call.column.target().is_some_and(|it| it.turn.is_some() && it.unit == "rad");
            work.tally.add(Remark::Direction, &call.owner, usize::from(is_direction));
        }
        let sorted = work.sort(input, |first, batch| self.arguments(first, batch, work))?;
        let one = |batch| work.passing([batch]);
        work.any_groups(
            sorted,
            |groups| one(self.of_groups(groups, work)),
            |large| one(self.of_large(large, work)),
        )
    }
}

impl Aggregate {
    /// The keys and the arguments of all calls, ready to be sorted.
    fn arguments(&self, first: u64, batch: &Batch, work: &Work) -> Result<Batch> {
        let mut frame = Frame::new(batch, &self.names[0], work.precision);
        let mut columns = Vec::from_iter(self.keys.iter().map(|(place, _)| frame.columns[*place].1.clone()));
        let key = |((_, key), cells): (&(usize, GroupKey), &Cells)| {
            Ok((binned(&key.of(cells.stored(work.precision)?)?)?, false))
        };
        let key = encode(&self.keys.iter().zip(&columns).map(key).collect::<Result<Vec<_>>>()?, batch.rows)?;
        let arguments =
            || self.calls.iter().flat_map(|call| call.arguments.iter().map(move |argument| (call, argument)));
        for (name, cells) in frame.columns.iter_mut() {
            let is_in = |argument: &Computed| argument.derivation.expression.columns().contains(name);
            if arguments().any(|(_, argument)| is_in(argument)) {
                if self.has_details {
                    work.tally.add(Remark::Empty, name, cells.values.logical_null_count());
                }
                *cells = self.without_limits(name, cells, work)?;
            }
            let is_axis = |call: &Call| {
                call.function == Function::Integral && call.arguments[1].copies.as_deref() == Some(name)
            };
            if self.calls.iter().any(is_axis) {
                *cells = cells.or_exact();
            }
        }
        for (number, (call, argument)) in arguments().enumerate() {
            let maker = |row: usize| work.maker.another(0).another(number).in_row(first + row as u64);
            columns.push(argument.cells(&call.owner, &frame, &maker, work)?);
        }
        Ok(batch_of(batch.rows, columns).with([key, encode(&[], batch.rows)?]))
    }

    /// Gives a limit such as `<0.04` the value that it counts as.
    fn without_limits(&self, name: &str, cells: &Cells, work: &Work) -> Result<Cells> {
        let Some(signs) = cells.limits.as_string_opt::<i32>().filter(|_| has_values(&cells.limits)) else {
            return Ok(cells.clone());
        };
        let factor = |sign: Option<&str>| match (sign.map(|sign| sign.starts_with(['<', '≤'])), self.limits)
        {
            (None, _) | (_, Some(Limits::Limit)) => 1.0,
            (Some(true), Some(Limits::Half)) => 0.5,
            (Some(true), Some(Limits::Zero)) => 0.0,
            _ => f64::NAN,
        };
        let factors: Vec<f64> = signs.iter().map(factor).collect();
        let left_out = factors.iter().filter(|factor| factor.is_nan() && self.limits != Some(Limits::Drop));
        work.tally.add(Remark::Limits, name, left_out.count());
        let values = numbers(&cells.values)?.into_iter().zip(&factors).map(|(value, factor)| value * factor);
        let errors = cells.all_errors().zip(&factors).map(|(errors, factor)| match factor {
            factor if factor.is_nan() => errors.traces_alone(),
            factor => Errors::sum([(*factor, &errors)]),
        });
        Ok(Cells::of_numbers(values.collect()).with_errors(errors))
    }

    fn reducer<'a>(&'a self, number: usize, batch: &Batch, work: &'a Work) -> Result<Reducer<'a>> {
        use Function::{AtMax, AtMin, Integral, Max, Min};
        let (call, before) =
            (&self.calls[number], self.calls[..number].iter().map(|call| call.arguments.len()));
        let sample = |(place, column)| {
            let is_ordered = matches!((call.function, place), (Min | Max, 0) | (AtMax | AtMin | Integral, 1));
            Sample::new(Cells::in_batch(batch, column), is_ordered, work)
        };
        let samples = (0..call.arguments.len()).zip(self.keys.len() + before.sum::<usize>()..).map(sample);
        Ok(Reducer {
            call,
            samples: samples.collect::<Result<_>>()?,
            method: self.method,
            scatter: self.scatter,
            work,
        })
    }

    fn labels(
        &self,
        Groups { batch, ranges, .. }: &Groups,
        work: &Work,
    ) -> Result<(Vec<Cells>, Vec<Vec<Errors>>)> {
        self.keys
            .iter()
            .enumerate()
            .map(|(place, (_, key))| label(key, &Cells::in_batch(batch, place), ranges, work))
            .collect()
    }

    fn of_groups(&self, groups: &Groups, work: &Work) -> Result<Batch> {
        let makers = Vec::from_iter(
            groups.ranges.iter().map(|it| work.maker.in_row(groups.first_row + it.start as u64)),
        );
        let of_call = |number: usize| {
            let reducer = self.reducer(number, &groups.batch, work)?;
            let all = groups
                .ranges
                .iter()
                .zip(&makers)
                .map(|(rows, maker)| reducer.of(rows.clone(), *maker, number + 1));
            Ok((reducer.samples.first().map(|x| x.cells.clone()), all.collect()))
        };
        self.results(
            (0..self.calls.len()).map(of_call).collect::<Result<_>>()?,
            self.labels(groups, work)?,
            &makers,
            work,
        )
    }

    fn of_large(&self, large: Large, work: &Work) -> Result<Batch> {
        let binned =
            Vec::from_iter(self.keys.iter().map(|(_, key)| key.bin.is_some() || key.calendar.is_some()));
        let (apart, first) = (work.aside(), large.piece(0)?);
        let reducers = |number: usize, batch: &Batch| self.reducer(number, batch, &apart);
        let Some((mut reduced, of_keys)) =
            large::reduce(&large, &binned, (self.calls.len(), &reducers), work)?
        else {
            let help = "a sum of values beside their own `first` or `previous` needs its whole group; so does an integral, unless a `sort` by its axis comes first";
            return self.of_groups(&work.whole(large).map_err(|error| error.with_help(help))?, work);
        };
        for (column, remarks) in apart.tally.take() {
            remarks.into_iter().for_each(|(remark, count)| work.tally.add(remark, &column, count as usize));
        }
        for (number, (picked, _)) in reduced.iter_mut().enumerate().filter(|(_, it)| it.0.is_none()) {
            *picked = reducers(number, &first.batch)?.samples.first().map(|x| x.cells.clone());
        }
        let labels = (self.labels(&first, work)?.0, of_keys.into_iter().map(|errors| vec![errors]).collect());
        self.results(reduced, labels, &[work.maker.in_row(large.first_row)], work)
    }

    /// `reduced` has, for each call, the cells that it picks from and what each group comes to.
    fn results(
        &self,
        mut reduced: Vec<(Option<Cells>, Vec<Reduced>)>,
        (labels, mut of_keys): (Vec<Cells>, Vec<Vec<Errors>>),
        makers: &[Maker],
        work: &Work,
    ) -> Result<Batch> {
        let maker = |group: usize| makers[group];
        for group in 0..makers.len() {
            let of_calls = reduced.iter_mut().map(|(_, groups)| &mut groups[group].errors);
            condense(
                &mut Vec::from_iter(of_keys.iter_mut().map(|errors| &mut errors[group]).chain(of_calls)),
                maker(group),
            );
        }

        let mut frame = Frame { rows: makers.len(), columns: Vec::new(), precision: work.precision };
        for (call, (cells, groups)) in self.calls.iter().zip(&mut reduced) {
            use Function::{AtMax, AtMin, Count, First, Last, Max, Min};
            let values = match (call.function, cells) {
                (Count, _) | (_, None) => counts(groups).values,
                (First | Last | Min | Max | AtMax | AtMin, Some(x)) => {
                    x.take(&groups.iter().map(|group| group.row).collect())?.values
                }
                _ => {
                    let beyond = groups
                        .iter_mut()
                        .filter_map(|group| group.value.take_if(|value| value.is_infinite()));
                    work.tally.add(Remark::Beyond, &call.owner, beyond.count());
                    array(groups.iter().map(|group| group.value.unwrap_or(f64::NAN)).collect())
                }
            };
            let errors = groups.iter_mut().map(|group| std::mem::take(&mut group.errors)).collect();
            frame
                .columns
                .push((&call.column.name, work.with_errors(&call.owner, Cells::exact(values), errors)));
        }
        let mut names = self.names[1].iter().map(String::as_str);
        for ((cells, errors), name) in labels.into_iter().zip(of_keys).zip(&mut names) {
            frame.columns.push((name, work.with_errors(name, cells, errors)));
        }
        for (number, formula) in self.formulas.iter().enumerate() {
            let cells = formula.cells(
                formula.name(),
                &frame,
                &|group| maker(group).another(0).another(usize::MAX >> 32).another(number),
                work,
            )?;
            let own = self.calls.iter().position(|call| formula.copies.as_ref() == Some(&call.column.name));
            let columns = self.beside(formula, cells, own.map_or(&[], |call| &reduced[call].1))?;
            frame.columns.extend(columns.into_iter().zip(&mut names).map(|(cells, name)| (name, cells)));
        }
        frame.columns.drain(..self.calls.len());
        Ok(frame.into_batch())
    }

    /// A value and the columns that go with it. If it is a call's own, that has these `groups`.
    fn beside(&self, formula: &Computed, cells: Cells, groups: &[Reduced]) -> Result<Vec<Cells>> {
        let detail = |of: fn(&Consensus) -> f64| {
            Vec::from_iter(groups.iter().map(|it| it.consensus.as_ref().map_or(f64::NAN, of)))
        };
        let mut columns = vec![cells.clone()];
        if self.has_details {
            columns.push(counts(groups));
            columns.extend(self.method.is_weighted().then(|| Cells::of_numbers(detail(|it| it.birge))));
            columns.extend(self.method.has_tau().then(|| Cells::of_numbers(detail(|it| it.tau))));
            let traces = Vec::from_iter(cells.all_errors().map(Errors::traces_alone));
            columns[1..].iter_mut().for_each(|detail| *detail = detail.clone().with_errors(traces.clone()));
        }
        let freedom = |it: &Consensus| if it.count > 1 { (it.count - 1) as f64 } else { f64::NAN };
        let stated = if self.method.is_weighted() { detail(freedom) } else { Vec::new() };
        columns.extend(
            formula
                .derivation
                .coverage
                .map(|it| interval(it, &cells, &stated))
                .transpose()?
                .into_iter()
                .flatten(),
        );
        Ok(columns)
    }
}

fn counts(groups: &[Reduced]) -> Cells {
    Cells::exact(Arc::new(Int64Array::from_iter_values(groups.iter().map(|group| group.count as i64))))
}

/// Each group's key. A bin is exact, and a measured key has the errors of the mean of its equal values.
pub(super) fn label(
    key: &GroupKey,
    cells: &Cells,
    groups: &[std::ops::Range<usize>],
    work: &Work,
) -> Result<(Cells, Vec<Errors>)> {
    let firsts = cells.take(&UInt32Array::from_iter_values(groups.iter().map(|group| group.start as u32)))?;
    let is_binned = key.bin.is_some() || key.calendar.is_some();
    let errors = |group: &std::ops::Range<usize>| {
        let all =
            group.clone().filter(|_| !cells.errors.data_type().is_null()).map(|row| cells.errors_at(row));
        let all = Vec::from_iter(all.map(|errors| if is_binned { errors.traces_alone() } else { errors }));
        Errors::sum(all.iter().map(|errors| (1.0 / group.len() as f64, errors)))
    };
    Ok((Cells::exact(key.of(firsts.stored(work.precision)?)?.labels()?), groups.iter().map(errors).collect()))
}
