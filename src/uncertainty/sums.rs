//! Sums that keep their digits, in the order given.

/// Neumaier's compensated sum.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Sum {
    high: f64,
    low: f64,
}

impl Sum {
    pub(crate) fn add(&mut self, term: f64) {
        let next = self.high + term;
        self.low +=
            if self.high.abs() >= term.abs() { (self.high - next) + term } else { (term - next) + self.high };
        self.high = next;
    }

    pub(crate) fn total(self) -> f64 {
        self.high + self.low
    }
}

pub(crate) fn sum(terms: impl IntoIterator<Item = f64>) -> f64 {
    let mut sum = Sum::default();
    terms.into_iter().for_each(|term| sum.add(term));
    sum.total()
}

/// Whether a sum of squares has neither overflowed nor lost digits to underflow.
pub(super) fn is_safe(sum_of_squares: f64) -> bool {
    (1e-280..=1e280).contains(&sum_of_squares)
}

/// The root of the sum of squares, for terms of any magnitude. NaN if any term is.
pub(crate) fn quadrature(terms: impl Iterator<Item = f64> + Clone) -> f64 {
    let squares = terms.clone().fold(0.0, |sum, term| sum + term * term);
    if is_safe(squares) || squares.is_nan() { squares.sqrt() } else { terms.fold(0.0, libm::hypot) }
}

/// A power of two near `magnitude`, to divide by without rounding. One, for a zero.
pub(super) fn scale_of(magnitude: f64) -> f64 {
    if magnitude.is_normal() { libm::scalbn(1.0, libm::ilogb(magnitude)) } else { 1.0 }
}

pub(crate) fn square(x: f64) -> f64 {
    x * x
}
