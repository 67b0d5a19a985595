//! The next terms of the Taylor series (the note to GUM 5.1.2), with exact derivatives.
//!
//! In independent errors of unit variance the GUM's double sum is |∇f|² + ½‖∇∇f‖² + ∇f·∇(Δf), so each
//! step carries its gradient, its Hessian and the gradient of its Laplacian.

use super::basis::Cause;
use super::component::Measured;
use super::formula::{Formula, Function, Operator, Step};
use super::sums::{scale_of, sum};

/// The standard uncertainty of one row. NaN where the series gives no variance, or a negative one.
pub(super) fn uncertainty(formula: &Formula, inputs: &[&Measured], causes: &[Cause], row: usize) -> f64 {
    let mut jets: Vec<Jet> = Vec::with_capacity(formula.steps.len());
    for step in &formula.steps {
        jets.push(match *step {
            Step::Constant(value) => Jet::flat(value, causes.len()),
            Step::Choice(..) => return f64::NAN,
            Step::Input(input) => {
                let mut jet = Jet::flat(inputs[input].values[row], causes.len());
                for (slope, cause) in jet.terms.iter_mut().zip(causes) {
                    *slope = cause.effects.iter().filter(|e| e.input == input).map(|e| e.shift[row]).sum();
                }
                jet
            }
            Step::Unary(function, a) => jets[a].through(function),
            Step::Binary(operator, a, b) => binary(operator, &jets[a], &jets[b]),
            Step::Lookup(surface, arguments) => {
                let (surface, arguments) = (&formula.surfaces[surface], arguments.map(|it| &jets[it]));
                let Ok(partials) = surface.grid.at(&surface.values, &arguments.map(|it| it.value)) else {
                    return f64::NAN;
                };
                let shifts = arguments.map(|it| Jet { value: 0.0, terms: it.terms.clone(), ..*it });
                let term = |(mask, partial): (usize, &f64)| {
                    let factors = shifts.iter().enumerate().filter(|(axis, _)| mask >> axis & 1 == 1);
                    factors
                        .fold(Jet::flat(*partial, causes.len()), |product, (_, shift)| product.times(shift))
                };
                partials
                    .iter()
                    .enumerate()
                    .map(term)
                    .fold(Jet::flat(0.0, causes.len()), |sum, it| sum.blend(1.0, &it, 1.0))
            }
        });
    }
    jets.swap_remove(formula.result).deviation()
}

fn binary(operator: Operator, a: &Jet, b: &Jet) -> Jet {
    let over = |a: &Jet, b: &Jet| a.times(&b.through(Function::Power(-1.0)));
    let jet = match operator {
        Operator::Add => a.blend(1.0, b, 1.0),
        Operator::Subtract => a.blend(1.0, b, -1.0),
        Operator::Multiply => a.times(b),
        Operator::Divide => over(a, b),
        Operator::Power if b.is_flat() => a.through(Function::Power(b.value)),
        Operator::Power => a.through(Function::Ln).times(b).through(Function::Exp),
        Operator::Atan2 if a.is_flat() && b.is_flat() => Jet::flat(0.0, a.causes),
        // Each differs from atan2 by a constant; this picks the one that is far from its pole.
        Operator::Atan2 if a.value.abs() <= b.value.abs() => over(a, b).through(Function::Atan),
        Operator::Atan2 => over(b, a).through(Function::Atan).through(Function::Negate),
    };
    Jet { value: operator.at(a.value, b.value), ..jet }
}

struct Jet {
    value: f64,
    causes: usize,
    /// The gradient, the gradient of the Laplacian, then the Hessian by rows.
    terms: Vec<f64>,
}

impl Jet {
    fn flat(value: f64, causes: usize) -> Self {
        Self { value, causes, terms: vec![0.0; causes * (causes + 2)] }
    }

    fn is_flat(&self) -> bool {
        self.terms.iter().all(|term| *term == 0.0)
    }

    fn gradient(&self) -> &[f64] {
        &self.terms[..self.causes]
    }

    fn hessian_row(&self, i: usize) -> &[f64] {
        &self.terms[(2 + i) * self.causes..][..self.causes]
    }

    fn laplacian(&self) -> f64 {
        (0..self.causes).map(|i| self.hessian_row(i)[i]).sum()
    }

    fn blend(&self, weight: f64, other: &Self, other_weight: f64) -> Self {
        let terms = self.terms.iter().zip(&other.terms).map(|(a, b)| weight * a + other_weight * b).collect();
        Self { value: weight * self.value + other_weight * other.value, causes: self.causes, terms }
    }

    /// Adds `weight` times the terms that the product rule gives for ∇a ∇bᵀ.
    fn add_cross(&mut self, weight: f64, a: &Self, b: &Self) {
        let (n, laplacian) = (self.causes, b.laplacian());
        for i in 0..n {
            let slope = weight * a.gradient()[i];
            self.terms[n + i] += slope * laplacian + 2.0 * weight * dot(a.hessian_row(i), b.gradient());
            for j in 0..n {
                self.terms[(2 + i) * n + j] += slope * b.gradient()[j];
            }
        }
    }

    fn times(&self, other: &Self) -> Self {
        let mut product = self.blend(other.value, other, self.value);
        product.value = self.value * other.value;
        product.add_cross(1.0, self, other);
        product.add_cross(1.0, other, self);
        product
    }

    fn through(&self, function: Function) -> Self {
        let (n, value) = (self.causes, function.at(self.value));
        if self.is_flat() {
            return Self::flat(value, n);
        }
        let [first, second, third] = function.derivatives(self.value, value);
        let mut jet = Self { value, causes: n, terms: self.terms.iter().map(|term| first * term).collect() };
        jet.add_cross(second, self, self);
        let steepness = third * dot(self.gradient(), self.gradient());
        (0..n).for_each(|i| jet.terms[n + i] += steepness * self.gradient()[i]);
        jet
    }

    fn deviation(mut self) -> f64 {
        let scale = scale_of(self.terms.iter().fold(0.0, |most, term| term.abs().max(most)));
        self.terms.iter_mut().for_each(|term| *term /= scale);
        let (gradient, rest) = self.terms.split_at(self.causes);
        let (third, hessian) = rest.split_at(self.causes);
        scale * sum([dot(gradient, gradient), 0.5 * dot(hessian, hessian), dot(gradient, third)]).sqrt()
    }
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).fold(0.0, |sum, (a, b)| sum + a * b)
}
