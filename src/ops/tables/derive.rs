//! Formulas on a table's rows, which pass each error on by name.

use std::borrow::Cow;

use super::draft::Draft;
use super::frame::{Cells, Frame};
use super::remarks::Remark;
use super::work::{Step, Work};
use crate::convert::Reject;
use crate::mapping::{Column, Extra, Kind, Role};
use crate::numeric::round_computed;
use crate::ops::formula::{Branch, Context, Derive, MAX_FORMULAS, Names, Spec, branches, plain};
use crate::ops::spill::{Batches, Spool};
use crate::ops::{Derivation, has_values, implausible};
use crate::uncertainty::{
    Component, Correlations, Coverage, Errors, Expression, Input, Loss, Maker, Measured, Miss, Naming,
    Propagation, Scope, Syntax, derive, sensitivities, triangular,
};
use crate::yaml::Node;
use crate::{Error, Result};

/// A column to compute.
pub(super) struct Computed {
    pub derivation: Derivation,
    /// If the formula is nothing but a column, whose cells and kind are then taken as they are.
    pub copies: Option<String>,
}

impl Computed {
    /// `column` finds what a name, or the text of a call, stands for.
    pub(super) fn new(
        (name, spec): (&str, &Derive),
        syntax: &Syntax,
        scope: &dyn Scope,
        column: impl Fn(&str) -> Option<Column>,
        context: &Context,
        at: &Node,
    ) -> Result<Self> {
        let is_bare = spec.unit.is_none() && spec.quantity.is_none() && spec.range.is_none();
        let of_number = syntax
            .name()
            .and_then(&column)
            .filter(|it| is_bare && it.target().is_none() && spec.coverage.is_none());
        let mut derivation = match &of_number {
            Some(copied) => Derivation::copy(&copied.name, at),
            None => Derivation::new(name, syntax, spec, scope, context, at)?,
        };
        let copied = column(syntax.name().unwrap_or(syntax.text)).filter(|_| is_bare);
        if let Some(copied) = &copied {
            let role = derivation.column.role.clone();
            derivation.column = Column { name: name.to_owned(), at: at.clone(), role, ..copied.clone() };
        }
        Ok(Self { derivation, copies: copied.map(|column| column.name) })
    }

    pub(super) fn name(&self) -> &str {
        &self.derivation.column.name
    }

    /// Its own, and those of its coverage interval.
    pub(super) fn columns(&self) -> Vec<Column> {
        let column = &self.derivation.column;
        let extras =
            column.target().filter(|_| self.derivation.coverage.is_some()).into_iter().flat_map(|own| {
                Extra::OF_COVERAGE.map(|it| Column {
                    role: Role::Label,
                    ..Column::new(&it.name(&column.name), Kind::Measure(it.target(own)), &column.at)
                })
            });
        [column.clone()].into_iter().chain(extras).collect()
    }

    /// `rows` names the errors that are made for each row. What is counted goes under `name`.
    pub(super) fn cells(
        &self,
        name: &str,
        frame: &Frame,
        rows: &dyn Fn(usize) -> Maker,
        work: &Work,
    ) -> Result<Cells> {
        let formula = match (&self.copies, &self.derivation.expression) {
            (Some(column), _) => return frame.get(column).cloned(),
            (_, Expression::Number(formula)) => formula,
            (_, whole @ Expression::Plain(inner, kind)) => {
                return Ok(Cells::exact(plain(inner, *kind, frame)?).with_errors(linear(whole, frame, work)?));
            }
        };
        let (mut values, mut errors) = (vec![f64::NAN; frame.rows], vec![Errors::default(); frame.rows]);
        for branch in branches(formula, frame)? {
            let (count, inputs) = (branch.rows.len(), errors_of_inputs(&branch, frame, work)?);
            let first = derive(
                &branch.formula,
                &branch.inputs(),
                count,
                &Correlations::default(),
                Propagation::FirstOrder,
            )?;
            let mut own = through(&branch, &inputs);
            let u = match self.derivation.propagation {
                Propagation::FirstOrder => {
                    work.tally.add(Remark::Collapsed, name, first.doubts.collapsed as usize);
                    first.u
                }
                method => refined(&branch, &inputs, method)?,
            };
            for (place, errors) in own.iter_mut().enumerate() {
                match u[place] {
                    _ if first.measured.values[place].is_nan() => {
                        *errors = std::mem::take(errors).traces_alone()
                    }
                    u if u.is_nan() && errors.is_known() => errors.lose(Loss::Undefined),
                    _ if self.derivation.propagation == Propagation::FirstOrder || !errors.is_known() => {}
                    u => errors.stretch_to(u, rows(branch.rows[place] as usize)),
                }
            }
            for (_, fault) in first.faults {
                let misses = [(Miss::Outside, Remark::OutsideTheTable), (Miss::Across, Remark::AcrossPhases)];
                work.tally.add(
                    misses.iter().find(|(miss, _)| miss.fault() == fault).map_or(Remark::Faults, |it| it.1),
                    name,
                    1,
                );
            }
            work.tally.add(Remark::NearABoundary, name, first.near_boundaries.len());
            for place in first.near_boundaries {
                own[place].take_new_loss();
            }
            branch.spread(first.measured.values, &mut values);
            branch.spread(own, &mut errors);
        }
        let mut stored = self.derivation.column.range.map(|_| values.clone()).unwrap_or_default();
        round_computed(&mut stored, work.precision);
        for Reject { row, .. } in implausible(&self.derivation.column, &mut stored) {
            (values[row], errors[row]) = (f64::NAN, std::mem::take(&mut errors[row]).traces_alone());
            work.tally.add(Remark::OutOfRange, name, 1);
        }
        let signs = formula
            .columns()
            .into_iter()
            .map(|name| Ok(&frame.get(name)?.limits))
            .collect::<Result<Vec<_>>>()?;
        let signs = Vec::from_iter(signs.into_iter().filter(|signs| has_values(signs)));
        let limited =
            (0..frame.rows).filter(|row| values[*row].is_nan() && signs.iter().any(|it| it.is_valid(*row)));
        work.tally.add(Remark::LimitsInFormula, name, limited.count());
        Ok(work.with_errors(name, Cells::of_numbers(values), errors))
    }

    /// The columns of its coverage interval, if it has one.
    pub(super) fn interval(&self, cells: &Cells) -> Result<Vec<Cells>> {
        self.derivation.coverage.map_or(Ok(Vec::new()), |coverage| interval(coverage, cells, &[]))
    }
}

/// The degrees of freedom are `stated` in the rows where that has a number.
pub(super) fn interval(coverage: Coverage, cells: &Cells, stated: &[f64]) -> Result<Vec<Cells>> {
    let (u, mut dof): (Vec<f64>, Vec<f64>) =
        cells.all_errors().map(|errors| (errors.u(), errors.dof())).unzip();
    dof.iter_mut().zip(stated).filter(|(_, it)| !it.is_nan()).for_each(|(dof, stated)| *dof = *stated);
    let mut columns = coverage.intervals(&cells.numbers()?, &u, &dof).map(Cells::of_numbers);
    columns
        .iter_mut()
        .for_each(|it| *it = it.clone().with_errors(cells.all_errors().map(Errors::traces_alone)));
    Ok(columns.into())
}

/// For each input, its errors in each of the branch's rows.
fn errors_of_inputs(branch: &Branch, frame: &Frame, work: &Work) -> Result<Vec<Vec<Errors>>> {
    let of_input = |input: &Input| match input {
        Input::Column(name) => frame
            .get(name)
            .map(|cells| branch.rows.iter().map(|row| cells.errors_at(*row as usize)).collect()),
        Input::Constant(constant) => {
            let term = |(name, shift): (String, f64)| {
                work.session.loader.shared_term(&name, f64::INFINITY).times(shift)
            };
            Ok(vec![Errors::of(constant.errors().into_iter().map(term).collect()); branch.rows.len()])
        }
        Input::Error { name, is_known } => {
            let term = work.session.loader.shared_term(name, f64::INFINITY).times(if *is_known {
                1.0
            } else {
                f64::NAN
            });
            Ok(vec![Errors::of(vec![term]); branch.rows.len()])
        }
        Input::Elapsed(to, from) => traces(&[to.columns(), from.columns()].concat(), &branch.rows, frame),
    };
    branch.formula.inputs().iter().map(of_input).collect()
}

/// Of cells that have no errors to pass on.
fn traces(columns: &[&str], rows: &[u32], frame: &Frame) -> Result<Vec<Errors>> {
    let columns = columns.iter().map(|name| frame.get(name)).collect::<Result<Vec<_>>>()?;
    let of_row = |row: &u32| {
        let all = Vec::from_iter(columns.iter().map(|cells| cells.errors_at(*row as usize).traces_alone()));
        Errors::sum(all.iter().map(|errors| (f64::NAN, errors)))
    };
    Ok(rows.iter().map(of_row).collect())
}

fn through(branch: &Branch, inputs: &[Vec<Errors>]) -> Vec<Errors> {
    let slopes = sensitivities(&branch.formula, &branch.inputs(), branch.rows.len());
    let of_row = |row: usize| {
        Errors::sum(slopes.iter().zip(inputs).map(|(slopes, errors)| (slopes[row], &errors[row])))
    };
    (0..branch.rows.len()).map(of_row).collect()
}

/// The errors of a formula's results, to first order.
pub(super) fn linear(expression: &Expression, frame: &Frame, work: &Work) -> Result<Vec<Errors>> {
    let Expression::Number(formula) = expression else {
        return traces(&expression.columns(), &Vec::from_iter(0..frame.rows as u32), frame);
    };
    let mut errors = vec![Errors::default(); frame.rows];
    for branch in branches(formula, frame)? {
        branch.spread(through(&branch, &errors_of_inputs(&branch, frame, work)?), &mut errors);
    }
    Ok(errors)
}

/// The uncertainties by a higher method, for which each row's inputs are restated in a few normal errors.
fn refined(branch: &Branch, inputs: &[Vec<Errors>], method: Propagation) -> Result<Vec<f64>> {
    let rows = branch.rows.len();
    let restated = |input: &Cow<Measured>| {
        let error =
            |number: usize| Component { shared: Some(number.to_string()), ..Component::own(vec![0.0; rows]) };
        Measured { values: input.values.clone(), components: (0..inputs.len()).map(error).collect() }
    };
    let mut measured: Vec<Measured> = branch.inputs.iter().map(restated).collect();
    for row in 0..rows {
        let mut ids =
            Vec::from_iter(inputs.iter().flat_map(|errors| errors[row].terms().map(|term| term.id)));
        ids.sort();
        ids.dedup();
        let shifts = |errors: &Vec<Errors>| {
            let mut shifts = vec![0.0; ids.len()];
            errors[row].terms().for_each(|term| shifts[ids.partition_point(|id| *id < term.id)] = term.shift);
            shifts
        };
        for (input, shifts) in measured.iter_mut().zip(triangular(inputs.iter().map(shifts).collect())) {
            input.components.iter_mut().zip(shifts).for_each(|(component, shift)| component.u[row] = shift);
        }
    }
    Ok(derive(&branch.formula, &Vec::from_iter(&measured), rows, &Correlations::default(), method)?.u)
}

pub(super) struct DeriveStep {
    names: Vec<String>,
    formulas: Vec<Computed>,
}

pub(super) fn check(specs: Spec, draft: &mut Draft, at: &Node) -> Option<DeriveStep> {
    let (later, mut formulas) = (specs.names(), Vec::new());
    draft.keep(at, at_most_so_many(later.len()))?;
    for (name, spec) in specs.0 {
        let (spec, at) = (spec.expand(Derive::of), at.key(&name));
        let scope = Names { later: &later, ..Names::of(&draft.columns, draft.context) };
        let column = |name: &str| draft.columns.iter().find(|column| column.name == name).cloned();
        let made = Syntax::parse(&spec.formula)
            .and_then(|it| Computed::new((&name, &spec), &it, &scope, column, draft.context, at));
        let made = draft.keep(at.key("formula"), made.map_err(|error| error.in_column(&name)))?;
        draft.look_at(&made.derivation.expression);
        draft.columns.extend(made.columns());
        formulas.push(made);
    }
    Some(DeriveStep { names: draft.names(), formulas })
}

pub(super) fn at_most_so_many(formulas: usize) -> Result<()> {
    match formulas {
        1..=MAX_FORMULAS => Ok(()),
        _ => Err(Error::pipeline(format!("a step has from 1 to {MAX_FORMULAS} formulas"))),
    }
}

impl Work<'_> {
    /// What the checks of some formulas have to say.
    pub(super) fn tell_of<'c>(&self, formulas: impl IntoIterator<Item = &'c Computed>) {
        for formula in formulas {
            self.tell(
                formula.derivation.remarks.iter().map(|notice| notice.clone().in_column(formula.name())),
            );
        }
    }
}

impl Step for DeriveStep {
    fn run(&self, input: Batches, work: &Work) -> Result<Spool> {
        work.tell_of(&self.formulas);
        work.map(input, |first, batch| {
            let mut frame =
                Frame::new(batch, &self.names[..batch.arrays.len() / super::frame::WIDTH], work.precision);
            for (number, formula) in self.formulas.iter().enumerate() {
                let maker = |row: usize| work.maker.another(number).in_row(first + row as u64);
                let cells = formula.cells(formula.name(), &frame, &maker, work)?;
                let (interval, names) = (formula.interval(&cells)?, &self.names[frame.columns.len()..]);
                frame
                    .columns
                    .extend(names.iter().map(String::as_str).zip([cells].into_iter().chain(interval)));
            }
            Ok(frame.into_batch())
        })
    }
}
