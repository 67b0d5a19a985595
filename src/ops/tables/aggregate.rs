//! A row for each group: consensus values, or formulas over its rows.

use std::cell::RefCell;
use std::sync::Arc;

use arrow_array::cast::AsArray;
use arrow_array::{Array, Int64Array, UInt32Array};
use num_traits::Zero;
use schemars::JsonSchema;
use serde::Deserialize;

use super::calls::{Call, Calls, Function};
use super::derive::{Computed, at_most_so_many, interval};
use super::draft::Draft;
use super::frame::{Cells, Frame, batch_of};
use super::large;
use super::reducers::{Reduced, Reducer, Sample};
use super::remarks::Remark;
use super::work::{Step, Work};
use crate::mapping::{Column, ColumnType, DeclaredTable, Kind, Role, Target, no_column};
use crate::ops::Definition;
use crate::ops::calendar::Calendar;
use crate::ops::formula::{Context, Derive, Names, coverage};
use crate::ops::keys::{GroupKey, Rounding, binned};
use crate::ops::spill::{Batch, Batches, Groups, Large, Spool, encode};
use crate::ops::{Derivation, array, has_values, numbers};
use crate::uncertainty::{Consensus, Errors, Maker, Method, Naming, Scope, condense};
use crate::units::Dimension;
use crate::yaml::{Node, Ordered, Short, Texts};
use crate::{Error, Result};

/// A row for each group of rows.
#[derive(Debug, Clone, Deserialize, JsonSchema)]
#[schemars(rename = "Aggregate")]
pub(crate) struct AggregateSpec {
    /// The keys. With none, all rows are one group.
    #[serde(default)]
    by: Vec<Short<KeySpec>>,
    values: Values,
    method: Option<Method>,
    /// Takes the uncertainty of a mean from the scatter of its rows, and from the errors that they share.
    #[serde(default)]
    scatter: bool,
    /// The probability of an interval, such as `95 %`. Adds `NAME_dof`, `NAME_k`, `NAME_low` and `NAME_high`.
    coverage: Option<String>,
    limits: Option<Limits>,
}

/// The columns to average, or names with formulas such as `max(zT)`.
#[derive(Debug, Clone, Deserialize, JsonSchema)]
#[serde(untagged)]
enum Values {
    Columns(Texts),
    Formulas(Ordered<Short<Derive>>),
}

#[derive(Debug, Clone, Default, Deserialize, JsonSchema)]
#[schemars(rename = "GroupKey")]
struct KeySpec {
    column: String,
    /// The width of the bins, such as `25 K` or `1 h`; or `calendar day`, `calendar week`, `calendar month` or
    /// `calendar year`.
    bin: Option<String>,
    round: Option<Rounding>,
}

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

impl KeySpec {
    fn key(self, column: &Column, context: &Context) -> Result<GroupKey> {
        let whole = GroupKey::whole(&self.column);
        let Some(text) = self.bin else {
            return self.round.map_or(Ok(whole), |_| Err(Error::pipeline("`round` needs a `bin`")));
        };
        if let Some(calendar) = Calendar::parse(&text, context.settings.cells.timezone.clone()).transpose()? {
            return match column.kind {
                Kind::Plain(ColumnType::Date | ColumnType::Timestamp)
                    if self.round != Some(Rounding::Nearest) =>
                {
                    Ok(GroupKey { calendar: Some(calendar), ..whole })
                }
                _ => Err(Error::pipeline(
                    "a calendar bin is for dates and timestamps, and its key is its start",
                )),
            };
        }
        let width = column.distance(&text, context.registry)?;
        match width.is_zero() || !width.is_integer() && column.kind == Kind::Plain(ColumnType::Integer) {
            true => Err(Error::pipeline(format!("a bin of `{}` cannot be `{text}` wide", column.name))),
            false => Ok(GroupKey { bin: Some((width, self.round.unwrap_or_default())), ..whole }),
        }
    }
}

impl AggregateSpec {
    fn keys(&self) -> impl Iterator<Item = KeySpec> {
        self.by.iter().map(|key| key.clone().expand(|column| KeySpec { column, ..KeySpec::default() }))
    }

    /// For one that is declared under `aggregate`, and has these `columns`: its definition, if it lists its values.
    pub(super) fn of_the_main_table(
        &self,
        columns: &mut [Column],
        table: &DeclaredTable,
        context: &Context,
    ) -> Option<Definition> {
        columns[..self.by.len()].iter_mut().for_each(|key| key.role = Role::Label);
        let Values::Columns(values) = &self.values else { return None };
        let by = self.keys().zip(&*columns).map(|(key, column)| key.key(column, context).ok());
        let is_plain = |name: &String| {
            table.all_columns().any(|it| it.name == *name && it.target().is_some_and(|it| it.turn.is_none()))
        };
        let has_simple_errors = table.links.is_empty() && table.parts().all(|part| part.by.is_empty());
        let has_options = self.scatter || self.coverage.is_some() || self.limits.is_some();
        Some(Definition {
            by: by.collect::<Option<_>>()?,
            values: values.list().to_vec(),
            method: self.method.unwrap_or_default(),
            precision: context.settings.precision(),
            is_simple: context.rules.are_first()
                || has_simple_errors && !has_options && values.list().iter().all(is_plain),
        })
    }
}

pub(super) fn check(spec: AggregateSpec, draft: &mut Draft, at: &Node) -> Option<Aggregate> {
    let mut key = |key: KeySpec| {
        let place = draft.find(&key.column, at.key("by"))?;
        let key = key.key(&draft.columns[place], draft.context);
        Some((place, draft.keep(at.key("by"), key)?))
    };
    let keys: Vec<Option<(usize, GroupKey)>> = spec.keys().map(&mut key).collect();
    let (method, made) = (spec.method.unwrap_or_default(), RefCell::default());
    if spec.scatter && method.is_weighted() {
        let help = "`birge`, `dersimonian-laird` and `paule-mandel` take the scatter into account themselves";
        draft.keep::<()>(
            at.key("scatter"),
            Err(Error::pipeline("`scatter` goes with `method: mean`").with_help(help)),
        );
    }
    let covered = spec.coverage.as_ref().map(|text| coverage(text, draft.context.registry)).transpose();
    let covered = draft.keep(at.key("coverage"), covered)?;
    let of_key = |(place, _): &(usize, GroupKey)| Column {
        at: at.clone(),
        role: Role::Value,
        ..draft.columns[*place].clone()
    };
    let (mut columns, mut formulas): (Vec<Column>, _) =
        (keys.iter().flatten().map(of_key).collect(), Vec::new());
    let has_details = matches!(spec.values, Values::Columns(_));
    let values = match spec.values {
        Values::Columns(names) => Vec::from_iter(names.list().iter().map(|name| (name.clone(), None))),
        Values::Formulas(all) => {
            all.0.into_iter().map(|(name, spec)| (name, Some(spec.expand(Derive::of)))).collect()
        }
    };
    let some =
        if values.is_empty() { Err(Error::pipeline("an aggregate needs some `values`")) } else { Ok(()) };
    draft.keep(
        at.key("values"),
        some.and_then(|()| at_most_so_many(if has_details { 1 } else { values.len() })),
    )?;
    let later = Vec::from_iter(values.iter().map(|(name, _)| name.clone()));
    for (name, spec) in values {
        let at = at.key("values").key(&name);
        let (outside, rows) = (
            Names { later: &later, ..Names::of(&columns, draft.context) },
            Names::of(&draft.columns, draft.context),
        );
        let scope = Calls { outside, rows, axis: None, owner: &name, at, made: &made };
        let formula = match spec {
            Some(spec) => scope.compile(&spec).map_err(|error| error.in_column(&name)),
            None => mean_of(&name, &scope),
        };
        let Some(mut formula) = draft.keep(at.key("formula"), formula) else {
            formulas.push(None);
            continue;
        };
        let Derivation { column, coverage, .. } = &mut formula.derivation;
        *coverage = coverage.or(covered).filter(|_| column.target().is_some());
        let mut own = formula.columns();
        if has_details {
            own[0].role = Role::Estimate;
            own.splice(1..1, draft.keep(at, details(&own[0], method, draft.context))?);
        }
        columns.extend(own);
        formulas.push(Some(formula));
    }
    let calls: Vec<Call> = made.into_inner();
    calls.iter().flat_map(|call| &call.arguments).for_each(|it| draft.look_at(&it.derivation.expression));
    if let Some(twice) =
        columns.iter().enumerate().find(|(place, it)| columns[..*place].iter().any(|one| one.name == it.name))
    {
        return draft.keep(
            at,
            Err(Error::pipeline(format!("the aggregate would have two columns `{}`", twice.1.name))),
        );
    }
    let taken = draft.names();
    draft.narrow(columns);
    let (keys, formulas) =
        (keys.into_iter().collect::<Option<_>>()?, formulas.into_iter().collect::<Option<_>>()?);
    let (scatter, limits) = (spec.scatter, spec.limits);
    Some(Aggregate {
        names: [taken, draft.names()],
        keys,
        calls,
        formulas,
        has_details,
        method,
        scatter,
        limits,
    })
}

/// What a name in a list of values stands for.
fn mean_of(name: &str, scope: &Calls) -> Result<Computed> {
    scope.rows.symbol(name)?;
    let column = scope.rows.columns.iter().find(|column| column.name == name);
    let column = column.ok_or_else(|| no_column(name, scope.rows.columns.iter()))?;
    column.measured("be aggregated")?;
    let copy = |of: &str| Computed {
        derivation: Derivation {
            column: Column { at: scope.at.clone(), role: Role::Value, ..column.clone() },
            ..Derivation::copy(of, scope.at)
        },
        copies: Some(of.to_owned()),
    };
    let call = format!("mean({name})");
    scope.add(Function::Mean, vec![copy(name)], &call).map(|()| copy(&call))
}

fn details(value: &Column, method: Method, context: &Context) -> Result<Vec<Column>> {
    let column = |ending: &str, kind, role| Column {
        role,
        ..Column::new(&format!("{}_{ending}", value.name), kind, &value.at)
    };
    let mut columns = vec![column("n", Kind::Plain(ColumnType::Integer), Role::Label)];
    columns.extend(
        method
            .is_weighted()
            .then(|| column("birge", Kind::Measure(Target::of(Dimension::NONE)), Role::Label)),
    );
    if let Some(target) = value.target().filter(|_| method.has_tau()) {
        let spread = if target.dimension == Dimension::TEMPERATURE {
            target.difference(context.registry)?
        } else {
            target.clone()
        };
        columns.push(column("tau", Kind::Measure(spread), Role::PartOf(value.name.clone())));
    }
    Ok(columns)
}

impl Step for Aggregate {
    fn run(&self, input: Batches, work: &Work) -> Result<Spool> {
        work.tell_of(&self.formulas);
        for call in self.calls.iter().filter(|call| call.function == Function::Mean) {
            let is_direction = call.column.target().is_some_and(|it| it.turn.is_some() && it.unit == "rad");
            work.tally.add(Remark::Direction, &call.owner, usize::from(is_direction));
        }
        let sorted = work.sort(input, |first, batch| self.arguments(first, batch, work))?;
        let one = |batch| work.spool([batch].into_iter());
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
