//! A formula's value and uncertainty for each row, and where that uncertainty comes from.
//!
//! The value is always the formula at its inputs' values. The method decides only the uncertainty.

use std::borrow::Cow;
use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

use super::basis::{Cause, Effect, causes};
use super::component::{Component, Distribution, Measured};
use super::correlation::Correlations;
use super::first_order::{Linear, moved};
use super::formula::{Formula, LANES, Step};
use super::grid::MOST_AXES;
use super::sums::quadrature;
use super::{monte_carlo, second_order};
use crate::Result;

/// First order has collapsed when the second-order terms make the uncertainty this many times as large.
const COLLAPSE: f64 = 2.0;
/// Monte Carlo needs a standard deviation of some tens of steps between doubles.
const FINEST: f64 = 32.0 * f64::EPSILON;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case", tag = "method")]
pub(crate) enum Propagation {
    FirstOrder,
    SecondOrder,
    MonteCarlo { trials: u32, seed: u64 },
}

/// A formula's results.
pub(crate) struct Derived {
    /// The values, with each row's own error and then one component for each shared error of the inputs.
    pub measured: Measured,
    /// The combined standard uncertainty.
    pub u: Vec<f64>,
    /// Rows that have all their inputs but no result, and what the formula met there.
    pub faults: Vec<(usize, &'static str)>,
    pub doubts: Doubts,
    /// Rows whose uncertainty is null since they look a value up within twice that of a boundary.
    pub near_boundaries: Vec<usize>,
}

/// Counts of rows that have a value, but no uncertainty or a doubtful one.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Doubts {
    /// For each input, the rows where its own uncertainty is unknown.
    pub unknown: Vec<u64>,
    /// First order is far too small, because the formula is flat or sharply curved there.
    pub collapsed: u64,
    /// The method gives no answer: an infinite slope, a negative variance, or trials outside the domain.
    pub undefined: u64,
}

/// Evaluates `formula` on `rows` rows of `inputs`, which are in the order of [`Formula::inputs`]. It has no conditions.
pub(crate) fn derive(
    formula: &Formula,
    inputs: &[&Measured],
    rows: usize,
    correlations: &Correlations,
    propagation: Propagation,
) -> Result<Derived> {
    let causes = causes(formula.names(), inputs, correlations)?;
    let problem = Problem { formula, inputs, causes: &causes, takes_short_cuts: true };
    let near = problem.near_boundaries(rows);
    let mut derived = problem.first_order(rows, |row| propagation == Propagation::FirstOrder && !near[row]);
    if propagation != Propagation::FirstOrder {
        problem.refine(&mut derived, propagation);
        // Trials end early when the caller stops.
        crate::base::may_go_on()?;
    }
    for (row, is_near) in near.into_iter().enumerate() {
        if is_near || !derived.u[row].is_finite() {
            let is_answerable = !derived.measured.values[row].is_nan() && problem.is_known(row);
            derived.doubts.undefined += u64::from(is_answerable && !is_near);
            derived.near_boundaries.extend((is_answerable && is_near).then_some(row));
            derived.u[row] = f64::NAN;
            derived.measured.components.iter_mut().for_each(|component| component.u[row] = f64::NAN);
        }
    }
    Ok(derived)
}

/// To first order, with and without the short cuts.
#[cfg(test)]
pub(super) fn both_ways(formula: &Formula, inputs: &[&Measured], rows: usize) -> [Derived; 2] {
    let causes = causes(formula.names(), inputs, &Correlations::default()).unwrap();
    [true, false].map(|takes_short_cuts| {
        Problem { formula, inputs, causes: &causes, takes_short_cuts }.first_order(rows, |_| true)
    })
}

/// For each input, the result's derivative with respect to it in each row.
pub(crate) fn sensitivities(formula: &Formula, inputs: &[&Measured], rows: usize) -> Vec<Vec<f64>> {
    let (mut linear, mut slopes) =
        (Linear::new(formula, inputs, &[]), vec![Vec::with_capacity(rows); inputs.len()]);
    for block in (0..rows).step_by(LANES).map(|start| start..rows.min(start + LANES)) {
        linear.evaluate(block.clone());
        linear.differentiate(block.clone());
        (0..)
            .zip(&mut slopes)
            .for_each(|(input, all)| all.extend(&linear.tape.sensitivity(input)[..block.len()]));
    }
    slopes
}

struct Problem<'a> {
    formula: &'a Formula,
    inputs: &'a [&'a Measured],
    causes: &'a [Cause<'a>],
    /// Without, each row goes the careful way, which is the reference.
    takes_short_cuts: bool,
}

impl Problem<'_> {
    fn is_known(&self, row: usize) -> bool {
        self.inputs.iter().all(|input| input.is_known(row))
    }

    /// For each row, whether an argument of a look-up is within 2u of the table's edge or of another phase.
    fn near_boundaries(&self, rows: usize) -> Vec<bool> {
        let (mut near, mut seen) = (vec![false; rows], BTreeSet::new());
        for step in &self.formula.steps {
            let Step::Lookup(surface, steps) = *step else { continue };
            let grid = &self.formula.surfaces[surface].grid;
            if !seen.insert((std::sync::Arc::as_ptr(grid), steps)) {
                continue;
            }
            let argument = |&result: &usize| match self.formula.steps[result] {
                Step::Input(input) => (Cow::Borrowed(&self.inputs[input].values), self.inputs[input].total()),
                _ => {
                    let mut formula = self.formula.clone();
                    formula.result = result;
                    let Derived { measured, u, .. } =
                        Problem { formula: &formula, ..*self }.first_order(rows, |_| false);
                    (Cow::Owned(measured.values), u)
                }
            };
            let arguments = Vec::from_iter(steps[..grid.axes()].iter().map(argument));
            for (row, near) in near.iter_mut().enumerate() {
                let (mut point, mut reach) = ([0.0; MOST_AXES], [0.0; MOST_AXES]);
                for (axis, (values, u)) in arguments.iter().enumerate() {
                    (point[axis], reach[axis]) = (values[row], 2.0 * u[row]);
                }
                *near |=
                    point.iter().chain(&reach).all(|it| it.is_finite()) && !grid.is_clear(&point, &reach);
            }
        }
        near
    }

    /// Whether a slope that is too small for a double may have mattered, as that of `1/x` does at 1e300.
    #[inline]
    fn may_underflow(&self, linear: &Linear, lane: usize, row: usize, u: f64) -> bool {
        let value = linear.tape.result(lane).abs();
        let is_lost = |effect: &Effect| {
            let most = f64::MIN_POSITIVE * effect.shift[row].abs();
            !linear.tape.sensitivity(effect.input)[lane].is_normal() && most > (1e-6 * u).max(1e-17 * value)
        };
        (u == 0.0 || value < 1e-100)
            && value > 0.0
            && !self.formula.rules.are_first()
            && self.causes.iter().flat_map(|cause| &cause.effects).any(is_lost)
    }

    /// Whether draws would be too near each other for doubles to tell them apart.
    fn is_too_fine(&self, slopes: &[Vec<f64>], row: usize, value: f64, u: f64) -> bool {
        let is_fine = |shift: f64, value: f64| shift != 0.0 && shift.abs() < FINEST * value.abs();
        let matters = |effect: &&Effect| moved(slopes[effect.input][row], effect.shift[row]).abs() > 0.01 * u;
        let mut effects = self.causes.iter().flat_map(|cause| &cause.effects).filter(matters);
        !self.formula.rules.are_first()
            && (is_fine(u, value)
                || effects.any(|it| is_fine(it.shift[row], self.inputs[it.input].values[row])))
    }

    fn first_order(&self, rows: usize, watch_for_collapse: impl Fn(usize) -> bool) -> Derived {
        let (shared, own): (Vec<usize>, Vec<usize>) =
            (0..self.causes.len()).partition(|&i| self.causes[i].shared);
        let blank = |identity| Component {
            u: vec![f64::NAN; rows],
            distribution: Distribution::Normal,
            shared: identity,
            dof: f64::INFINITY,
        };
        let identities = shared.iter().map(|&i| Some(self.causes[i].name.clone()));
        let mut components: Vec<Component> = [None].into_iter().chain(identities).map(blank).collect();
        let (mut values, mut u) = (vec![f64::NAN; rows], vec![f64::NAN; rows]);
        let mut faults = Vec::new();
        let mut doubts = Doubts { unknown: vec![0; self.inputs.len()], ..Doubts::default() };
        let any_known = self.inputs.iter().all(|input| (0..rows).any(|row| input.is_known(row)));
        let mut linear = Linear::new(self.formula, self.inputs, self.causes);
        for start in (0..rows).step_by(LANES) {
            let block = start..rows.min(start + LANES);
            linear.evaluate(block.clone());
            if any_known {
                linear.differentiate(block.clone());
                linear.probe(block.clone());
            }
            let mut is_done = [false; LANES];
            if any_known && self.takes_short_cuts {
                let found;
                (found, is_done) = linear.ordinary();
                let parts = shared.iter().map(|cause| &linear.contributions[*cause]);
                let columns =
                    [&mut values, &mut u].into_iter().chain(components.iter_mut().map(|it| &mut it.u));
                for (column, found) in columns.zip(found.iter().chain(parts)) {
                    for ((cell, found), is_done) in column[block.clone()].iter_mut().zip(found).zip(is_done) {
                        *cell = if is_done { *found } else { f64::NAN };
                    }
                }
            }
            for (lane, row) in block.enumerate().filter(|(lane, _)| !is_done[*lane]) {
                let value = linear.tape.result(lane);
                if value.is_nan() || value == 0.0 {
                    if self.inputs.iter().any(|input| input.values[row].is_nan()) {
                        continue;
                    }
                    if let Some(fault) = linear.tape.fault(lane) {
                        faults.push((row, fault));
                        continue;
                    }
                }
                values[row] = value;
                u[row] = if any_known { linear.uncertainty(lane) } else { f64::NAN };
                if u[row].is_nan() {
                    let counts = doubts.unknown.iter_mut().zip(self.inputs);
                    counts.for_each(|(count, input)| *count += u64::from(!input.is_known(row)));
                    continue;
                }
                if self.may_underflow(&linear, lane, row, u[row]) {
                    u[row] = f64::NAN;
                    continue;
                }
                let part = |&cause: &usize| linear.contributions[cause][lane];
                components[0].u[row] =
                    if shared.is_empty() { u[row] } else { quadrature(own.iter().map(part)) };
                components[1..].iter_mut().zip(&shared).for_each(|(out, cause)| out.u[row] = part(cause));
                if watch_for_collapse(row) && linear.bends(lane, u[row]) {
                    let fuller = second_order::uncertainty(self.formula, self.inputs, self.causes, row);
                    doubts.collapsed += u64::from(fuller > COLLAPSE * u[row] + 1e-15 * value.abs());
                }
            }
        }
        Derived { measured: Measured { values, components }, u, faults, doubts, near_boundaries: Vec::new() }
    }

    /// Replaces the first-order uncertainties by those of a higher method.
    ///
    /// A row's own part is what the method gives with the shared errors held still. All the rest counts as
    /// shared, in the proportions of first order, so that none of it can average away.
    fn refine(&self, derived: &mut Derived, propagation: Propagation) {
        let values = derived.measured.values.iter().copied().enumerate();
        let rows: Vec<(usize, f64)> =
            values.filter(|(row, value)| !value.is_nan() && self.is_known(*row)).collect();
        let Self { formula, inputs, causes, .. } = *self;
        let slopes = sensitivities(formula, inputs, derived.u.len());
        let method = |causes: &[Cause]| match propagation {
            Propagation::MonteCarlo { trials, seed } => {
                let drawn = monte_carlo::uncertainties(formula, inputs, causes, &rows, trials, seed);
                let of_row =
                    |(&(row, value), drawn)| match self.is_too_fine(&slopes, row, value, derived.u[row]) {
                        true => second_order::uncertainty(formula, inputs, causes, row),
                        false => drawn,
                    };
                rows.iter().zip(drawn).map(of_row).collect()
            }
            _ => {
                rows.iter().map(|(row, _)| second_order::uncertainty(formula, inputs, causes, *row)).collect()
            }
        };
        let totals: Vec<f64> = method(causes);
        let unshared: Vec<Cause> = causes.iter().filter(|cause| !cause.shared).cloned().collect();
        let owns = if unshared.len() == causes.len() { totals.clone() } else { method(&unshared) };
        let (own_part, shared_parts) = derived.measured.components.split_at_mut(1);
        let even = 1.0 / (shared_parts.len() as f64).sqrt();
        for ((&(row, _), total), own) in rows.iter().zip(totals).zip(owns) {
            let own = own.min(total);
            let rest = (total - own).sqrt() * (total + own).sqrt();
            let linear = quadrature(shared_parts.iter().map(|part| part.u[row]));
            for part in shared_parts.iter_mut() {
                part.u[row] = rest * if linear.is_normal() { part.u[row] / linear } else { even };
            }
            (derived.u[row], own_part[0].u[row]) = (total, own);
        }
    }
}

/// Where the variance of one result comes from.
#[derive(Debug, Clone, PartialEq, Serialize)]
pub(crate) struct Budget {
    pub value: f64,
    pub u: Option<f64>,
    pub inputs: Vec<BudgetLine>,
    /// The share that first order does not account for. With the inputs' shares, it adds up to 1.
    pub higher_order_share: Option<f64>,
}

#[derive(Debug, Clone, PartialEq, Serialize)]
pub(crate) struct BudgetLine {
    pub name: String,
    pub value: f64,
    pub u: Option<f64>,
    /// The result's derivative with respect to this input.
    pub sensitivity: f64,
    /// Its share of the variance, with half of each covariance term. That can make it negative.
    pub share: Option<f64>,
}

/// The budget of a result whose `inputs` have one row each.
pub(crate) fn budget(
    formula: &Formula,
    inputs: &[&Measured],
    correlations: &Correlations,
    propagation: Propagation,
) -> Result<Budget> {
    let derived = derive(formula, inputs, 1, correlations, propagation)?;
    let causes = causes(formula.names(), inputs, correlations)?;
    let mut linear = Linear::new(formula, inputs, &causes);
    linear.evaluate(0..1);
    linear.differentiate(0..1);
    let (u, known) = (derived.u[0], |x: f64| x.is_finite().then_some(x));
    let line = |(i, name): (usize, &String)| {
        let sensitivity = linear.tape.sensitivity(i)[0];
        let terms = causes.iter().zip(&linear.contributions).flat_map(|(cause, whole)| {
            let effects = cause.effects.iter().filter(move |effect| effect.input == i);
            effects.map(move |effect| moved(sensitivity, effect.shift[0]) / u * (whole[0] / u))
        });
        let share = known(terms.sum::<f64>() + 0.0 / u);
        BudgetLine {
            name: name.clone(),
            value: inputs[i].values[0],
            u: known(inputs[i].total()[0]),
            sensitivity,
            share,
        }
    };
    let explained = linear.uncertainty(0) / u;
    Ok(Budget {
        value: derived.measured.values[0],
        u: known(u),
        inputs: formula.names().iter().enumerate().map(line).collect(),
        higher_order_share: known(1.0 - explained * explained)
            .filter(|_| propagation != Propagation::FirstOrder),
    })
}
