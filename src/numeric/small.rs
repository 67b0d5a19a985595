//! Exact fractions in machine words, for the ties and zeros that an estimate cannot prove.
//!
//! A step that does not fit gives `None`, and leaves the value to the big rationals.

use std::cmp::Ordering;

use num_rational::BigRational;
use num_traits::ToPrimitive;
use num_traits::float::FloatCore;

use super::estimate::{Estimate, Shift, places};
use super::exact::Exact;
use super::powers::power_of_two;
use super::reference::TYPED_DIGITS;
use super::{Fault, Precision};

/// Not reduced. The denominator is positive, and the numerator is never `i128::MIN`.
#[derive(Debug, Clone, Copy)]
pub(super) struct Fraction {
    pub numerator: i128,
    pub denominator: i128,
}

impl Fraction {
    fn new(numerator: i128, denominator: i128) -> Option<Self> {
        (numerator != i128::MIN).then_some(Self { numerator, denominator })
    }

    fn whole(number: i64) -> Self {
        Self { numerator: number.into(), denominator: 1 }
    }

    fn power(base: i128, exponent: i32) -> Option<Self> {
        let power = base.checked_pow(exponent.unsigned_abs())?;
        if exponent < 0 { Self::new(1, power) } else { Self::new(power, 1) }
    }

    /// Drops trailing zeros first, to leave room for later steps.
    fn decimal(mut digits: i64, mut exponent: i32) -> Option<Self> {
        for (zeros, power) in [(8, 100_000_000), (4, 10_000), (2, 100), (1, 10)] {
            if digits % power == 0 {
                (digits, exponent) = (digits / power, exponent + zeros);
            }
        }
        Self::whole(digits).times(&Self::power_of_ten(exponent)?)
    }

    /// The whole part of a positive number, and that number rounded half to even.
    fn floor_and_nearest(self) -> (i128, i128) {
        let floor = self.numerator / self.denominator;
        let remainder = self.numerator - floor * self.denominator;
        let up = match remainder.cmp(&(self.denominator - remainder)) {
            Ordering::Less => 0,
            Ordering::Equal => floor & 1,
            Ordering::Greater => 1,
        };
        (floor, floor + up)
    }

    /// Of a positive number.
    fn nearest_double(self) -> Option<f64> {
        let twos = 52 - self.binade()?;
        let (_, mantissa) = self.times(&Self::power(2, twos)?)?.floor_and_nearest();
        Some(mantissa as i64 as f64 * power_of_two(-twos))
    }

    /// Of a positive number.
    fn to_digits(self, digits: u8) -> Option<Self> {
        let places = places(self.numerator as f64 / self.denominator as f64, digits);
        let (floor, count) = self.times(&Self::power_of_ten(places)?)?.floor_and_nearest();
        // The doubles above can miss the decade of a number that is next to a power of ten.
        if floor.checked_ilog10()? + 1 != u32::from(digits) {
            return None;
        }
        Self::decimal(count.try_into().ok()?, -places)
    }
}

impl Exact for Fraction {
    fn standing_for(value: f64) -> Option<Self> {
        let shift = Shift::new(value, TYPED_DIGITS);
        let (estimate, step) = Estimate::read(value, shift);
        if estimate.high.is_nan() {
            None
        } else if step == 0.0 {
            Self::binary(value)
        } else {
            Self::decimal(shift.leading_digits(value) as i64, -places(value, TYPED_DIGITS))
        }
    }

    fn binary(value: f64) -> Option<Self> {
        if value == 0.0 {
            return Some(Self::whole(0));
        }
        let (mantissa, twos, sign) = value.integer_decode();
        let zeros = mantissa.trailing_zeros();
        let odd = Self::whole(i64::from(sign) * (mantissa >> zeros) as i64);
        odd.times(&Self::power(2, i32::from(twos) + zeros as i32)?)
    }

    fn rational(exact: &BigRational) -> Option<Self> {
        Self::new(exact.numer().to_i128()?, exact.denom().to_i128()?)
    }

    fn power_of_ten(exponent: i32) -> Option<Self> {
        Self::power(10, exponent)
    }

    fn times(&self, other: &Self) -> Option<Self> {
        Self::new(
            self.numerator.checked_mul(other.numerator)?,
            self.denominator.checked_mul(other.denominator)?,
        )
    }

    fn plus(&self, other: &Self) -> Option<Self> {
        let first = self.numerator.checked_mul(other.denominator)?;
        let second = other.numerator.checked_mul(self.denominator)?;
        Self::new(first.checked_add(second)?, self.denominator.checked_mul(other.denominator)?)
    }

    fn over(&self, other: &Self) -> Option<Self> {
        self.times(&Self::new(other.denominator * other.numerator.signum(), other.numerator.abs())?)
    }

    fn magnitude(&self) -> Self {
        Self { numerator: self.numerator.abs(), ..*self }
    }

    fn sign(&self) -> Option<i8> {
        Some(self.numerator.signum() as i8)
    }

    fn binade(&self) -> Option<i32> {
        let (top, bottom) = (self.numerator.leading_zeros(), self.denominator.leading_zeros());
        let below = self.numerator << (top - 1) < self.denominator << (bottom - 1);
        Some(bottom as i32 - top as i32 - i32::from(below))
    }

    fn rounded(&self, precision: Precision) -> Option<Result<f64, Fault>> {
        if self.numerator == 0 {
            return Some(Ok(0.0));
        }
        let magnitude = match precision.significant_digits() {
            Some(digits) => self.magnitude().to_digits(digits)?,
            None => self.magnitude(),
        };
        Some(Ok(magnitude.nearest_double()? * f64::from(self.sign()?)))
    }
}
