//! Degrees of freedom, and the coverage factors of Student's distribution (GUM annex G).

use std::f64::consts::SQRT_2;

use super::sums::{square, sum};

/// From here on the series in 1/ν is exact to a double's digits, and the continued fraction is slow.
const NEARLY_NORMAL: f64 = 1e4;

/// The effective degrees of freedom of `u`, from the size and the degrees of freedom of each of its parts.
pub(crate) fn welch_satterthwaite(u: f64, parts: impl IntoIterator<Item = (f64, f64)>) -> f64 {
    let share = |(size, dof): (f64, f64)| square(square(size / u)) / dof;
    if u == 0.0 { f64::INFINITY } else { 1.0 / sum(parts.into_iter().map(share)) + 0.0 * u }
}

/// The factors for one probability.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Coverage {
    /// The probability outside the interval.
    outside: f64,
    normal: f64,
}

impl Coverage {
    pub(crate) fn new(probability: f64) -> Self {
        let outside = 1.0 - probability;
        Self { outside, normal: root(outside, 0.0, |z| libm::erfc(z / SQRT_2)) }
    }

    /// For each value: the degrees of freedom, the factor, and the two ends of the interval.
    pub(crate) fn intervals(&self, values: &[f64], u: &[f64], dof: &[f64]) -> [Vec<f64>; 4] {
        let (mut columns, mut last) = (<[Vec<f64>; 4]>::default(), (f64::NAN, f64::NAN));
        for ((value, u), dof) in values.iter().zip(u).zip(dof) {
            let dof = if (value + u).is_nan() { f64::NAN } else { *dof };
            if dof != last.0 {
                last = (dof, self.factor(dof));
            }
            let row = [dof, last.1, value - last.1 * u, value + last.1 * u];
            columns.iter_mut().zip(row).for_each(|(column, cell)| column.push(cell));
        }
        columns
    }

    pub(crate) fn factor(&self, dof: f64) -> f64 {
        let (z, square) = (self.normal, square(self.normal));
        if dof >= NEARLY_NORMAL {
            // Abramowitz and Stegun, 26.7.5.
            let first = (square + 1.0) / 4.0;
            let second = ((5.0 * square + 16.0) * square + 3.0) / 96.0;
            let third = (((3.0 * square + 19.0) * square + 17.0) * square - 15.0) / 384.0;
            return z * (1.0 + (first + (second + third / dof) / dof) / dof);
        }
        if dof > 0.0 { root(self.outside, z, |t| both_tails(t, dof)) } else { f64::NAN }
    }
}

/// Where a falling function, which is above `wanted` at `least`, comes down to it. Halving the gap between bit
/// patterns reaches neighbouring doubles in at most 64 steps.
fn root(wanted: f64, least: f64, falling: impl Fn(f64) -> f64) -> f64 {
    let (mut low, mut high) = (least.to_bits(), 1e150f64.to_bits());
    while high - low > 1 {
        let middle = low.midpoint(high);
        if falling(f64::from_bits(middle)) > wanted { low = middle } else { high = middle }
    }
    f64::from_bits(high)
}

/// The probability of a size above `t`, which is the incomplete beta function I(ν / (ν + t²); ν/2, 1/2).
fn both_tails(t: f64, dof: f64) -> f64 {
    let (a, x, rest) = (dof / 2.0, dof / (dof + t * t), t * t / (dof + t * t));
    let beta = libm::lgamma(a) + libm::lgamma(0.5) - libm::lgamma(a + 0.5);
    let front = libm::exp(0.5 * libm::log(rest) - a * libm::log1p(t * t / dof) - beta);
    if x < (a + 1.0) / (a + 2.5) {
        front * fraction(a, 0.5, x) / a
    } else {
        1.0 - 2.0 * front * fraction(0.5, a, rest)
    }
}

/// The continued fraction of DLMF 8.17.22, by Lentz's method.
fn fraction(a: f64, b: f64, x: f64) -> f64 {
    let nonzero = |value: f64| if value == 0.0 { f64::MIN_POSITIVE } else { value };
    let (mut value, mut upper, mut lower) = (1.0, 1.0, 0.0);
    for index in 1..2000 {
        let (m, n) = (f64::from(index / 2), f64::from(index));
        let top = if index % 2 == 0 { m * (b - m) } else { -(a + m) * (a + b + m) };
        let term = top * x / ((a + n - 1.0) * (a + n));
        (upper, lower) = (nonzero(1.0 + term / upper), 1.0 / nonzero(1.0 + term * lower));
        value *= upper * lower;
        if (upper * lower - 1.0).abs() < 2.0 * f64::EPSILON {
            break;
        }
    }
    1.0 / value
}
