//! What a vector lane does to one value of an affine or reciprocal conversion.
//!
//! Each function gives the reference's result, or NaN when it cannot be sure of it. Below, u is 2⁻⁵³.

use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{One, ToPrimitive, Zero};

use super::estimate::{Estimate, Grid, only_if, two_sum};
use super::exact::Exact;
use super::powers::{exact_power_below, nearest_whole, power_of_ten, power_of_two};
use super::text::without_fives;

/// `scale·v + offset`.
#[derive(Debug, Clone, Copy)]
pub(super) struct Line {
    scale: Estimate,
    offset: Estimate,
    /// Holds both constants.
    grid: Grid,
    /// No offset, and a scale that a double holds: one multiplication rounds correctly, even on a tie.
    is_one_product: bool,
}

impl Line {
    /// `None` for constants so large or small that a lane could underflow unnoticed.
    pub(super) fn new(scale: &BigRational, offset: &BigRational) -> Option<Self> {
        let moderate = |exact: &BigRational| {
            Estimate::rational(exact).filter(|near| exact.is_zero() || (1e-150..1e150).contains(&near.high.abs()))
        };
        let denominator = scale.denom().lcm(offset.denom());
        let twos = denominator.trailing_zeros()?;
        let (rest, fives) = without_fives(denominator >> twos);
        let whole_step = 1.0 / rest.to_f64()?;
        // `max` turns the NaN of a power that is out of reach into the step of an unknown grid.
        let step = (whole_step * power_of_ten(-i32::try_from(twos.max(fives)).ok()?)[0]).max(0.0);
        Some(Self {
            scale: moderate(scale).filter(|_| !scale.is_zero())?,
            offset: moderate(offset)?,
            grid: Grid { step, whole_step },
            is_one_product: offset.is_zero() && rest.is_one() && fives == 0 && scale.numer().bits() <= 53,
        })
    }

    /// Rounds in plain doubles to the digits of a whole number below `limit`, a power of ten up to 10¹⁴.
    #[inline(always)]
    pub(super) fn quick_digits(&self, value: f64, limit: f64) -> f64 {
        let product = value * self.scale.high;
        let result = product + self.offset.high;
        let power = exact_power_below(result.abs(), limit);
        let scaled = result * power;
        let count = nearest_whole(scaled);
        // The value, both constants and three operations are each within u: 4u·|product| + 3u·|result| in all.
        let error = (product.abs() + result.abs()) * (power * (2.25 * f64::EPSILON));
        let clear_of_ties = (scaled - count).abs() + error < 0.5;
        // Just below a power of ten the digits are ten times finer, hence the second bound on the error.
        let right_decade = (scaled.abs() >= limit / 10.0) & (scaled.abs() < limit) & (error < 0.04);
        // Both numbers are exact, so the division gives the double nearest to the decimal.
        only_if((clear_of_ties & right_decade) | self.keeps_zero(value), count / power)
    }

    /// The double nearest to the result, for values from 10⁻⁸ to 10¹⁵.
    #[inline(always)]
    pub(super) fn quick_full(&self, value: f64) -> f64 {
        let (digits, power) = quick_leading_digits(value);
        // The remainder is exact, and no such decimal is within u of halfway between two doubles.
        let to_decimal = (-value).mul_add(power, digits) / power;
        let value_low = if value + to_decimal == value { to_decimal } else { 0.0 };

        let product = value * self.scale.high;
        let lost = value.mul_add(self.scale.high, -product);
        let product_low = value.mul_add(self.scale.low, value_low.mul_add(self.scale.high, lost));
        let (high, sum_low) = two_sum(product, self.offset.high);
        let low = (product_low + self.offset.low) + sum_low;

        // Each constant is within 64 u², and the steps above add less than 32 u².
        let error = (product.abs() + self.offset.high.abs()) * power_of_two(-98);
        let error = if self.is_one_product & (value_low == 0.0) { 0.0 } else { error };
        let (above, below) = (high + (low + error), high + (low - error));
        only_if(above == below, above)
    }

    /// Any precision and nearly any magnitude, with decimal ties and exact zeros.
    #[inline(always)]
    pub(super) fn careful(&self, value: f64, digits: Option<u8>) -> f64 {
        let (number, step) = Estimate::read(value);
        let grid = Grid { step: self.grid.step * step, ..self.grid };
        number.mul(self.scale).add(self.offset).round(digits, grid)
    }

    /// `1 / (scale·v + offset)`.
    #[inline(always)]
    pub(super) fn careful_reciprocal(&self, value: f64, digits: Option<u8>) -> f64 {
        Estimate::read(value).0.mul(self.scale).add(self.offset).reciprocal().round(digits, Grid::UNKNOWN)
    }

    #[inline(always)]
    fn keeps_zero(&self, value: f64) -> bool {
        (value == 0.0) & (self.offset.high == 0.0)
    }
}

/// The only decimal of 15 digits that may parse to `value`, as a whole number over an exact power of ten.
///
/// The number is NaN unless `value` is zero, or its magnitude is from 10⁻⁸ to 10¹⁵.
#[inline(always)]
pub(super) fn quick_leading_digits(value: f64) -> (f64, f64) {
    let power = exact_power_below(value.abs(), 1e15);
    let scaled = value * power;
    let in_range = (scaled.abs() >= 1e14) & (scaled.abs() < 1e15) | (value == 0.0);
    (only_if(in_range, nearest_whole(scaled)), power)
}
