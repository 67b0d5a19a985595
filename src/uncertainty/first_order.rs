//! The law of propagation of uncertainty (GUM 5.1.2 and 5.2.2), with exact derivatives, on blocks of rows.

use std::ops::Range;

use super::basis::{Cause, Effect};
use super::component::Measured;
use super::formula::{Formula, LANES, Tape};
use super::sums::quadrature;

/// A formula, linearized about each row of one block.
pub(super) struct Linear<'a> {
    inputs: &'a [&'a Measured],
    causes: &'a [Cause<'a>],
    pub tape: Tape<'a>,
    /// How far each cause moves the result.
    pub contributions: Vec<[f64; LANES]>,
    probe: Tape<'a>,
}

impl<'a> Linear<'a> {
    pub(super) fn new(formula: &'a Formula, inputs: &'a [&'a Measured], causes: &'a [Cause<'a>]) -> Self {
        let contributions = vec![[0.0; LANES]; causes.len()];
        Self { inputs, causes, tape: Tape::new(formula), contributions, probe: Tape::new(formula) }
    }

    pub(super) fn evaluate(&mut self, rows: Range<usize>) {
        load(&mut self.tape, self.inputs, rows.clone());
        self.tape.forward(rows.len());
    }

    /// Follows [`Self::evaluate`] on the same rows.
    pub(super) fn differentiate(&mut self, rows: Range<usize>) {
        self.tape.backward();
        self.tape.cpu.run(
            #[inline(always)]
            || {
                for (cause, contribution) in self.causes.iter().zip(&mut self.contributions) {
                    contribution.fill(0.0);
                    for Effect { input, shift } in &cause.effects {
                        let terms = self.tape.sensitivity(*input).iter().zip(&shift[rows.clone()]);
                        for (sum, (slope, shift)) in contribution.iter_mut().zip(terms) {
                            *sum += moved(*slope, *shift);
                        }
                    }
                }
            },
        );
    }

    /// For all lanes at once: the value, its uncertainty and the part of that which is not shared, and whether there is
    /// nothing more to say of the lane. That is so if all are of ordinary size, and the formula does not [bend](Self::bends).
    pub(super) fn ordinary(&self) -> ([[f64; LANES]; 3], [bool; LANES]) {
        self.tape.cpu.run(
            #[inline(always)]
            || {
                let (values, probes) = (self.tape.results(), self.probe.results());
                let ([mut all, mut own, mut along], mut is_ordinary) = ([[0.0; LANES]; 3], [false; LANES]);
                for (number, (cause, parts)) in self.causes.iter().zip(&self.contributions).enumerate() {
                    let (stride, is_own) = (stride(number), if cause.shared { 0.0 } else { 1.0 });
                    for lane in 0..LANES {
                        all[lane] += parts[lane] * parts[lane];
                        own[lane] += parts[lane] * parts[lane] * is_own;
                        along[lane] += stride * parts[lane];
                    }
                }
                for lane in 0..LANES {
                    let (size, is_safe) = (values[lane].abs(), (own[lane] >= 1e-280) & (all[lane] <= 1e280));
                    (all[lane], own[lane]) = (all[lane].sqrt(), own[lane].sqrt());
                    let miss = (probes[lane] - values[lane] - along[lane]).abs();
                    is_ordinary[lane] =
                        is_safe & (size >= 1e-100) & (miss <= 0.25 * all[lane] + 1e-14 * size);
                }
                ([values, all, own], is_ordinary)
            },
        )
    }

    #[inline]
    pub(super) fn uncertainty(&self, lane: usize) -> f64 {
        quadrature(self.contributions.iter().map(|contribution| contribution[lane]))
    }

    /// Evaluates the formula once more, about a standard uncertainty away, for [`Self::bends`].
    pub(super) fn probe(&mut self, rows: Range<usize>) {
        load(&mut self.probe, self.inputs, rows.clone());
        self.tape.cpu.run(
            #[inline(always)]
            || {
                for (number, cause) in self.causes.iter().enumerate() {
                    for Effect { input, shift } in &cause.effects {
                        let stride = stride(number);
                        for (x, shift) in self.probe.input(*input).iter_mut().zip(&shift[rows.clone()]) {
                            *x += stride * shift;
                        }
                    }
                }
            },
        );
        self.probe.forward(rows.len());
    }

    /// Whether the probe missed the tangent by enough that higher orders may outweigh `u`.
    #[inline]
    pub(super) fn bends(&self, lane: usize, u: f64) -> bool {
        let along: f64 = self.contributions.iter().enumerate().map(|(i, part)| stride(i) * part[lane]).sum();
        let value = self.tape.result(lane);
        let miss = (self.probe.result(lane) - value - along).abs();
        miss.is_nan() || miss > 0.25 * u + 1e-14 * value.abs()
    }
}

/// An exact input moves nothing, even where the slope is infinite.
#[inline]
pub(super) fn moved(slope: f64, shift: f64) -> f64 {
    if shift == 0.0 { 0.0 } else { slope * shift }
}

/// Unequal steps, so that the curvatures of `x^2 - y^2` do not cancel.
#[inline]
fn stride(cause: usize) -> f64 {
    [1.0, 0.73, 1.31, 0.87, 1.13, 0.61, 1.43][cause % 7]
}

fn load(tape: &mut Tape, inputs: &[&Measured], rows: Range<usize>) {
    for (i, input) in inputs.iter().enumerate() {
        tape.input(i)[..rows.len()].copy_from_slice(&input.values[rows.clone()]);
    }
}
