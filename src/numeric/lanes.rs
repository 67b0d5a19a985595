//! The vector passes of an affine or reciprocal conversion.
//!
//! Each lane gives the reference's result, or says that it cannot be sure of it. Below, u is 2⁻⁵³.

use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{One, ToPrimitive, Zero};

use super::estimate::{Estimate, Grid, only_if, two_sum};
use super::exact::Exact;
use super::powers::{ExactPowers, Ladder, Scaled, nearest_whole, power_of_ten, power_of_two};
use super::reference::TYPED_DIGITS;
use super::stages::{Estimates, Shifts};
use super::sweep::{BLOCK, Block};
use super::text::without_fives;

/// Finds the digits of a typed decimal.
pub(super) static TYPED: ExactPowers = ExactPowers::new(TYPED_DIGITS, f64::INFINITY);

/// Rounds a [`Line`]'s results in plain doubles, if they have from 0 to 22 decimal places.
///
/// The value, both constants and three operations are each within u, which comes to 4u·|product| + 3u·|result|,
/// and so to no more than 7u·|result| + 4u·|offset|.
pub(super) struct QuickDigits {
    line: Line,
    powers: ExactPowers,
    /// Half of the last digit, less the error that comes of the largest result.
    clearance: f64,
    offset_error: f64,
}

impl QuickDigits {
    /// With more digits, the error leaves most values in doubt.
    pub(super) const MOST: u8 = 14;

    pub(super) fn new(line: Line, digits: u8) -> Self {
        let offset_error = 2.25 * f64::EPSILON * line.offset.high.abs();
        Self {
            line,
            // Just below a power of ten the digits are ten times finer, so the error must stay under 0.05.
            powers: ExactPowers::new(digits, 0.03 / offset_error),
            clearance: 0.5 - 3.75 * f64::EPSILON * power_of_ten(digits.into())[0],
            offset_error,
        }
    }

    #[inline(always)]
    pub(super) fn scale(&self, value: f64) -> Scaled {
        self.powers.scale(self.roughly(value))
    }

    #[inline(always)]
    pub(super) fn roughly(&self, value: f64) -> f64 {
        value * self.line.scale.high + self.line.offset.high
    }

    /// The powers for a long column, if a sample of its results lies within four decades, as most do.
    pub(super) fn ladder(&self, values: &[f64]) -> Option<Ladder> {
        const SAMPLE: usize = 128;
        let stride = Some(values.len() / SAMPLE).filter(|&stride| stride >= 8)? | 1;
        Ladder::over(&self.powers, values.iter().step_by(stride).map(|&value| self.roughly(value)))
    }

    /// Whether the result is certain, and the result, from what `scale` gave.
    #[inline(always)]
    pub(super) fn round(&self, value: f64, Scaled { power, scaled }: Scaled) -> (bool, f64) {
        let count = nearest_whole(scaled);
        let clear_of_ties = (scaled - count).abs() < self.clearance - self.offset_error * power;
        // Both numbers are exact, so the division gives the double nearest to the decimal.
        ((self.powers.has_digits(scaled) & clear_of_ties) | (value == self.line.fixed_point), count / power)
    }
}

/// `scale·v + offset`.
#[derive(Debug, Clone, Copy)]
pub(super) struct Line {
    scale: Estimate,
    offset: Estimate,
    /// Holds both constants.
    grid: Grid,
    /// Zero if there is no offset, else NaN, which equals nothing. Lanes compare doubles faster than they test flags.
    fixed_point: f64,
    /// Zero if there is no offset and a double holds the scale, else NaN. One product then rounds even a tie correctly.
    exact_remainder: f64,
}

impl Line {
    /// `None` for constants so large or small that a lane could underflow unnoticed.
    pub(super) fn new(scale: &BigRational, offset: &BigRational) -> Option<Self> {
        let moderate = |exact: &BigRational| {
            Estimate::rational(exact)
                .filter(|near| exact.is_zero() || (1e-150..1e150).contains(&near.high.abs()))
        };
        let denominator = scale.denom().lcm(offset.denom());
        let twos = denominator.trailing_zeros()?;
        let (rest, fives) = without_fives(denominator >> twos);
        let whole_step = 1.0 / rest.to_f64()?;
        // `max` turns the NaN of a power that is out of reach into the step of an unknown grid.
        let step = (whole_step * power_of_ten(-i32::try_from(twos.max(fives)).ok()?)[0]).max(0.0);
        let scale_is_double = rest.is_one() && fives == 0 && scale.numer().bits() <= 53;
        Some(Self {
            scale: moderate(scale).filter(|_| !scale.is_zero())?,
            offset: moderate(offset)?,
            grid: Grid { step, whole_step },
            fixed_point: only_if(offset.is_zero(), 0.0),
            exact_remainder: only_if(offset.is_zero() && scale_is_double, 0.0),
        })
    }

    /// The double nearest to the result, for values from 10⁻⁸ to 10¹⁵. `typed` is from [`TYPED`].
    #[inline(always)]
    pub(super) fn quick_full(&self, value: f64, typed: Scaled) -> (bool, f64) {
        let (in_range, digits) = quick_leading_digits(value, typed);
        // The remainder is exact, and no such decimal is within u of halfway between two doubles.
        let to_decimal = (-value).mul_add(typed.power, digits) / typed.power;
        let value_low = if value + to_decimal == value { to_decimal } else { 0.0 };

        let product = value * self.scale.high;
        let lost = value.mul_add(self.scale.high, -product);
        let product_low = value.mul_add(self.scale.low, value_low.mul_add(self.scale.high, lost));
        let (high, sum_low) = two_sum(product, self.offset.high);
        let low = (product_low + self.offset.low) + sum_low;

        // Each constant is within 64 u², and the steps above add less than 32 u².
        let error = (product.abs() + self.offset.high.abs()) * power_of_two(-98);
        let error = if value_low == self.exact_remainder { 0.0 } else { error };
        let (above, below) = (high + (low + error), high + (low - error));
        (in_range & (above == below), above)
    }

    /// Any precision and nearly any magnitude, with decimal ties and exact zeros. NaN where in doubt.
    ///
    /// If `inverted`, the result is `1 / (scale·v + offset)`.
    #[inline(always)]
    pub(super) fn careful(&self, values: &mut Block, digits: Option<u8>, inverted: bool) {
        let (mut shifts, mut numbers, mut steps) = (Shifts::EMPTY, Estimates::EMPTY, [0.0; BLOCK]);
        shifts.look_up(values, TYPED_DIGITS);
        for (lane, &value) in values.iter().enumerate() {
            let (number, step) = Estimate::read(value, shifts.get(lane));
            numbers.set(lane, number);
            steps[lane] = self.grid.step * step;
        }
        for lane in 0..BLOCK {
            numbers.set(lane, numbers.get(lane).mul(self.scale).add(self.offset));
        }
        if inverted {
            for lane in 0..BLOCK {
                numbers.set(lane, numbers.get(lane).reciprocal());
            }
            steps.fill(Grid::UNKNOWN.step);
        }
        if let Some(digits) = digits {
            shifts.look_up(&numbers.highs, digits);
            for (lane, (value, &step)) in values.iter_mut().zip(&steps).enumerate() {
                *value = numbers.get(lane).to_digits(digits, shifts.get(lane), Grid { step, ..self.grid });
            }
        } else {
            for (lane, (value, &step)) in values.iter_mut().zip(&steps).enumerate() {
                *value = numbers.get(lane).to_full(Grid { step, ..self.grid });
            }
        }
    }
}

/// Whether `value` is zero or from 10⁻⁸ to 10¹⁵, and if so the only decimal of 15 digits that may parse to it,
/// as a whole number over the power in `typed`, which is from [`TYPED`].
#[inline(always)]
pub(super) fn quick_leading_digits(value: f64, typed: Scaled) -> (bool, f64) {
    (TYPED.has_digits(typed.scaled) | (value == 0.0), nearest_whole(typed.scaled))
}
