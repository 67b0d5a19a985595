//! Evaluates a formula on many lanes at once, and differentiates it in reverse mode.

use super::function::{Function, Operator, TOO_LARGE};
use super::{Formula, Step, Surface};
use crate::numeric::Cpu;
use crate::uncertainty::grid::{MOST_AXES, Miss, Partials};

/// Rows, or Monte Carlo trials, evaluated together: few enough to stay in cache.
pub(crate) const LANES: usize = 256;

type Lanes = [f64; LANES];

/// The value of every step of a formula, and the result's derivative with respect to it.
pub(crate) struct Tape<'a> {
    formula: &'a Formula,
    /// The step of each input.
    inputs: Vec<usize>,
    values: Vec<Lanes>,
    adjoints: Vec<Lanes>,
    /// For each step, the slopes of its look-up.
    slopes: Vec<Vec<[f64; MOST_AXES]>>,
    /// Zero in the lanes where every step was finite, else NaN.
    poison: Lanes,
    used: usize,
    pub cpu: Cpu,
}

impl<'a> Tape<'a> {
    pub(crate) fn new(formula: &'a Formula) -> Self {
        let steps = &formula.steps;
        let start =
            |step: &Step| if let Step::Constant(value) = step { [*value; LANES] } else { [0.0; LANES] };
        Self {
            formula,
            inputs: (0..steps.len()).filter(|&i| matches!(steps[i], Step::Input(_))).collect(),
            values: steps.iter().map(start).collect(),
            adjoints: Vec::new(),
            slopes: vec![Vec::new(); steps.len()],
            poison: [0.0; LANES],
            used: 0,
            cpu: Cpu::fastest(),
        }
    }

    pub(crate) fn input(&mut self, input: usize) -> &mut Lanes {
        &mut self.values[self.inputs[input]]
    }

    /// Evaluates the first `used` lanes.
    pub(crate) fn forward(&mut self, used: usize) {
        self.cpu.run(
            #[inline(always)]
            || self.evaluate(used),
        );
    }

    #[inline(always)]
    fn evaluate(&mut self, used: usize) {
        self.used = used;
        self.poison.fill(0.0);
        for (i, step) in self.formula.steps.iter().enumerate() {
            let (earlier, later) = self.values.split_at_mut(i);
            let out = &mut later[0][..used];
            match *step {
                Step::Input(_) | Step::Constant(_) | Step::Choice(..) => {}
                Step::Unary(Function::Power(2.0), a) => combine(out, &earlier[a], &earlier[a], |a, b| a * b),
                Step::Unary(Function::Sqrt, a) => combine(out, &earlier[a], &earlier[a], |a, _| a.sqrt()),
                Step::Unary(function, a) => {
                    out.iter_mut().zip(&earlier[a]).for_each(|(y, x)| *y = function.at(*x));
                }
                Step::Lookup(surface, arguments) => {
                    self.slopes[i].resize(used, [0.0; MOST_AXES]);
                    for (lane, (y, slopes)) in out.iter_mut().zip(&mut self.slopes[i]).enumerate() {
                        let found =
                            look_up(&self.formula.surfaces[surface], arguments.map(|it| earlier[it][lane]));
                        (*y, *slopes) =
                            found.map_or((f64::NAN, *slopes), |it| (it[0], [it[1], it[2], it[4]]));
                    }
                }
                Step::Binary(operator, a, b) => {
                    let (a, b) = (&earlier[a], &earlier[b]);
                    // Naming the operator lets the compiler vectorize each loop.
                    match operator {
                        Operator::Add => combine(out, a, b, |a, b| a + b),
                        Operator::Subtract => combine(out, a, b, |a, b| a - b),
                        Operator::Multiply => combine(out, a, b, |a, b| a * b),
                        Operator::Divide => combine(out, a, b, |a, b| a / b),
                        _ => combine(out, a, b, |a, b| operator.at(a, b)),
                    }
                }
            }
            for (poison, y) in self.poison.iter_mut().zip(out) {
                *poison += *y * 0.0;
            }
        }
    }

    /// The result in one lane, or NaN if any step on the way was not finite.
    #[inline]
    pub(crate) fn result(&self, lane: usize) -> f64 {
        self.values[self.formula.result][lane] + self.poison[lane]
    }

    /// As [`Self::result`] for all lanes.
    #[inline(always)]
    pub(crate) fn results(&self) -> Lanes {
        let mut results = self.values[self.formula.result];
        for (result, poison) in results.iter_mut().zip(&self.poison) {
            *result += poison;
        }
        results
    }

    /// Differentiates what [`Self::forward`] evaluated.
    pub(crate) fn backward(&mut self) {
        self.cpu.run(
            #[inline(always)]
            || self.differentiate(),
        );
    }

    #[inline(always)]
    fn differentiate(&mut self) {
        self.adjoints.clear();
        self.adjoints.resize(self.values.len(), [0.0; LANES]);
        self.adjoints[self.formula.result].fill(1.0);
        for (i, step) in self.formula.steps.iter().enumerate().rev() {
            let (earlier, later) = self.adjoints.split_at_mut(i);
            let (adjoint, values) = (&later[0], &self.values);
            match *step {
                Step::Input(_) | Step::Constant(_) | Step::Choice(..) => {}
                Step::Unary(Function::Power(2.0), a) => {
                    add(&mut earlier[a], adjoint, |lane| 2.0 * values[a][lane])
                }
                Step::Binary(operator @ (Operator::Add | Operator::Subtract), a, b) => {
                    let sign = operator.slopes(0.0, 0.0, 0.0).1;
                    add(&mut earlier[a], adjoint, |_| 1.0);
                    add(&mut earlier[b], adjoint, |_| sign);
                }
                Step::Binary(Operator::Multiply, a, b) => {
                    add(&mut earlier[a], adjoint, |lane| values[b][lane]);
                    add(&mut earlier[b], adjoint, |lane| values[a][lane]);
                }
                Step::Binary(Operator::Divide, a, b) => {
                    add(&mut earlier[a], adjoint, |lane| 1.0 / values[b][lane]);
                    add(&mut earlier[b], adjoint, |lane| -values[i][lane] / values[b][lane]);
                }
                Step::Unary(function, a) => {
                    for lane in 0..self.used {
                        earlier[a][lane] += adjoint[lane] * function.slope(values[a][lane], values[i][lane]);
                    }
                }
                Step::Lookup(_, arguments) => {
                    for (lane, slopes) in self.slopes[i].iter().enumerate() {
                        arguments
                            .iter()
                            .zip(slopes)
                            .for_each(|(it, slope)| earlier[*it][lane] += adjoint[lane] * slope);
                    }
                }
                Step::Binary(operator, a, b) => {
                    for lane in 0..self.used {
                        let (by_a, by_b) = operator.slopes(values[a][lane], values[b][lane], values[i][lane]);
                        earlier[a][lane] += adjoint[lane] * by_a;
                        earlier[b][lane] += adjoint[lane] * by_b;
                    }
                }
            }
        }
    }

    /// The result's derivative with respect to an input.
    pub(crate) fn sensitivity(&self, input: usize) -> &Lanes {
        &self.adjoints[self.inputs[input]]
    }

    /// Why a lane whose inputs are all there has no result, if it has none.
    pub(crate) fn fault(&self, lane: usize) -> Option<&'static str> {
        let value = |step: usize| self.values[step][lane];
        match (0..self.values.len()).find(|&step| !value(step).is_finite()) {
            Some(step) => Some(match self.formula.steps[step] {
                Step::Unary(function, a) => function.fault(value(a)),
                Step::Binary(operator, a, b) => operator.fault(value(a), value(b)),
                Step::Lookup(surface, arguments) => {
                    look_up(&self.formula.surfaces[surface], arguments.map(value))
                        .err()
                        .map_or(TOO_LARGE, Miss::fault)
                }
                Step::Input(_) | Step::Constant(_) | Step::Choice(..) => TOO_LARGE,
            }),
            None => (!self.is_true_zero(self.formula.result, lane) && value(self.formula.result) == 0.0)
                .then_some("a number too small for a double"),
        }
    }

    /// Whether a step is zero other than by underflow.
    fn is_true_zero(&self, mut step: usize, lane: usize) -> bool {
        let is_zero = |step: usize| self.values[step][lane] == 0.0;
        while is_zero(step) {
            step = match self.formula.steps[step] {
                Step::Unary(Function::Exp, _) => return false,
                Step::Binary(Operator::Multiply, a, b) if !is_zero(a) => b,
                Step::Binary(Operator::Multiply | Operator::Divide | Operator::Power, a, _)
                | Step::Unary(Function::Power(_) | Function::Negate | Function::Abs | Function::Sqrt, a) => a,
                _ => return true,
            };
        }
        false
    }
}

#[inline]
fn look_up(Surface { grid, values }: &Surface, point: [f64; MOST_AXES]) -> Result<Partials, Miss> {
    grid.at(values, &point)
}

/// Passes an adjoint on to an operand.
#[inline(always)]
fn add(sums: &mut Lanes, adjoint: &Lanes, slope: impl Fn(usize) -> f64) {
    for lane in 0..LANES {
        sums[lane] += adjoint[lane] * slope(lane);
    }
}

#[inline(always)]
fn combine(out: &mut [f64], a: &Lanes, b: &Lanes, operation: impl Fn(f64, f64) -> f64) {
    for (y, (a, b)) in out.iter_mut().zip(a.iter().zip(b)) {
        *y = operation(*a, *b);
    }
}
