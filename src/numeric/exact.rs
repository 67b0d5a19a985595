//! Each transform, written once for any exact arithmetic.

use std::f64::consts::{LN_10, LOG10_2, LOG10_E};

use num_rational::BigRational;
use num_traits::Signed;

use super::{Fault, Precision, Transform, reference};

/// Arithmetic whose answers are those of exact numbers. `None` means that this type cannot give the answer.
pub(super) trait Exact: Sized {
    /// The number that a finite double stands for.
    fn standing_for(value: f64) -> Option<Self>;
    /// A finite double's own binary value.
    fn binary(value: f64) -> Option<Self>;
    fn rational(exact: &BigRational) -> Option<Self>;
    fn power_of_ten(exponent: i32) -> Option<Self>;
    fn times(&self, other: &Self) -> Option<Self>;
    fn plus(&self, other: &Self) -> Option<Self>;
    /// `other` is not zero.
    fn over(&self, other: &Self) -> Option<Self>;
    fn magnitude(&self) -> Self;
    /// -1, 0 or 1.
    fn sign(&self) -> Option<i8>;
    /// The whole part of the binary logarithm of a positive number.
    fn binade(&self) -> Option<i32>;
    fn rounded(&self, precision: Precision) -> Option<Result<f64, Fault>>;
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Shape {
    Affine,
    Reciprocal,
    FromLevel,
    ToLevel,
}

/// A [`Transform`] with its constants in one arithmetic.
#[derive(Debug, Clone)]
pub(super) struct Map<N> {
    pub shape: Shape,
    /// The scale and the offset, or a level's reference and its steps per decade.
    pub constants: [N; 2],
}

/// No reference that a unit can have brings a level of more decades back into a double's range.
const MOST_DECADES: f64 = 100_000.0;

impl From<&Transform> for Map<BigRational> {
    fn from(transform: &Transform) -> Self {
        let (shape, first, second) = match transform {
            Transform::Affine { scale, offset } => (Shape::Affine, scale, offset),
            Transform::Reciprocal { scale, offset } => (Shape::Reciprocal, scale, offset),
            Transform::FromLevel { reference, per_decade } => (Shape::FromLevel, reference, per_decade),
            Transform::ToLevel { reference, per_decade } => (Shape::ToLevel, reference, per_decade),
        };
        Self { shape, constants: [first.clone(), second.clone()] }
    }
}

impl Map<BigRational> {
    /// The same map in a faster arithmetic, if its constants fit.
    pub(super) fn narrowed<N: Exact>(&self) -> Option<Map<N>> {
        let [first, second] = &self.constants;
        Some(Map { shape: self.shape, constants: [N::rational(first)?, N::rational(second)?] })
    }
}

/// Unwraps a step that may not fit the arithmetic, and may be a fault.
macro_rules! step {
    ($result:expr) => {
        match $result? {
            Ok(value) => value,
            Err(fault) => return Some(Err(fault)),
        }
    };
}

impl<N: Exact> Map<N> {
    pub(super) fn apply(&self, value: &N, precision: Precision) -> Option<Result<f64, Fault>> {
        step!(self.unrounded(value)).rounded(precision)
    }

    /// `|df/dv|·u`.
    pub(super) fn spread(&self, value: f64, u: &N, precision: Precision) -> Option<Result<f64, Fault>> {
        let [first, second] = &self.constants;
        let result = || self.unrounded(&N::standing_for(value)?);
        let spread = match self.shape {
            Shape::Affine => first.times(u)?,
            Shape::Reciprocal => {
                let result = step!(result());
                result.times(&result)?.times(first)?.times(u)?
            }
            Shape::FromLevel => step!(result()).times(&N::binary(LN_10)?)?.over(second)?.times(u)?,
            Shape::ToLevel => {
                // A value that has no level has no spread either.
                step!(result());
                second.times(&N::binary(LOG10_E)?)?.over(&N::standing_for(value)?)?.times(u)?
            }
        };
        spread.magnitude().rounded(precision)
    }

    fn unrounded(&self, value: &N) -> Option<Result<N, Fault>> {
        let [first, second] = &self.constants;
        Some(Ok(match self.shape {
            Shape::Affine => value.times(first)?.plus(second)?,
            Shape::Reciprocal => step!(divide(&N::binary(1.0)?, &value.times(first)?.plus(second)?)),
            Shape::FromLevel => step!(exp10(&step!(divide(value, second)))).times(first)?,
            Shape::ToLevel => step!(log10(&step!(divide(value, first)))).times(second)?,
        }))
    }
}

fn divide<N: Exact>(dividend: &N, divisor: &N) -> Option<Result<N, Fault>> {
    if divisor.sign()? == 0 { Some(Err(Fault::Domain)) } else { dividend.over(divisor).map(Ok) }
}

/// The nearest double, or an infinity or zero beyond their range.
fn nearest<N: Exact>(number: &N) -> Option<f64> {
    Some(match number.rounded(Precision::FULL)? {
        Ok(value) => value,
        Err(Fault::Overflow) => f64::INFINITY * f64::from(number.sign()?),
        Err(_) => 0.0,
    })
}

/// Whole decades are exact, and `libm` sees only the rest, so its error does not grow with the level.
fn exp10<N: Exact>(exponent: &N) -> Option<Result<N, Fault>> {
    let decades = nearest(exponent)?.round_ties_even();
    if decades.abs() > MOST_DECADES {
        return Some(Err(if decades > 0.0 { Fault::Overflow } else { Fault::Underflow }));
    }
    let rest = nearest(&exponent.plus(&N::binary(-decades)?)?)?;
    N::binary(libm::exp10(rest))?.times(&N::power_of_ten(decades as i32)?).map(Ok)
}

/// Whole decades are exact, and `libm` sees the rest as its distance from 1, so levels near zero keep their digits.
fn log10<N: Exact>(ratio: &N) -> Option<Result<N, Fault>> {
    if ratio.sign()? <= 0 {
        return Some(Err(Fault::Domain));
    }
    let decades = ((f64::from(ratio.binade()?) + 0.5) * LOG10_2).round_ties_even();
    let excess = ratio.times(&N::power_of_ten(-decades as i32)?)?.plus(&N::binary(-1.0)?)?;
    let rest = N::binary(libm::log1p(nearest(&excess)?) * LOG10_E)?;
    rest.plus(&N::binary(decades)?).map(Ok)
}

impl Exact for BigRational {
    fn standing_for(value: f64) -> Option<Self> {
        reference::stands_for(value)
    }

    fn binary(value: f64) -> Option<Self> {
        Self::from_float(value)
    }

    fn rational(exact: &BigRational) -> Option<Self> {
        Some(exact.clone())
    }

    fn power_of_ten(exponent: i32) -> Option<Self> {
        Some(reference::power_of_ten(exponent.into()))
    }

    // These three leave fractions unreduced: rounding does not mind, and reducing would take most of the time.
    fn times(&self, other: &Self) -> Option<Self> {
        Some(Self::new_raw(self.numer() * other.numer(), self.denom() * other.denom()))
    }

    fn plus(&self, other: &Self) -> Option<Self> {
        let numerator = self.numer() * other.denom() + other.numer() * self.denom();
        Some(Self::new_raw(numerator, self.denom() * other.denom()))
    }

    fn over(&self, other: &Self) -> Option<Self> {
        self.times(&other.recip())
    }

    fn magnitude(&self) -> Self {
        self.abs()
    }

    fn sign(&self) -> Option<i8> {
        Some(i8::from(self.is_positive()) - i8::from(self.is_negative()))
    }

    fn binade(&self) -> Option<i32> {
        let (top, bottom) = (self.numer().bits(), self.denom().bits());
        let below = self.numer() << bottom < self.denom() << top;
        i32::try_from(top as i64 - bottom as i64 - i64::from(below)).ok()
    }

    fn rounded(&self, precision: Precision) -> Option<Result<f64, Fault>> {
        Some(reference::round(self, precision))
    }
}
