//! The vector passes of an affine or reciprocal conversion.
//!
//! Each lane gives the reference's result, or NaN when it cannot be sure of it. Below, u is 2⁻⁵³.

use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{One, ToPrimitive, Zero};

use super::estimate::{Estimate, Grid, Shift, only_if, two_sum};
use super::exact::Exact;
use super::powers::{nearest_whole, power_of_ten, power_of_two, rough_power, scale_up};
use super::reference::TYPED_DIGITS;
use super::sweep::{Block, each};
use super::text::without_fives;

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

    /// Rounds in plain doubles to at most 14 digits, for results that then have from 0 to 22 decimal places.
    #[inline(always)]
    pub(super) fn quick_digits(&self, values: &Block, digits: u8) -> Block {
        let [least, _] = power_of_ten(i32::from(digits) - 1);
        let results: Block = each!(|lane| values[lane] * self.scale.high + self.offset.high);
        let powers: Block = each!(|lane| rough_power(results[lane], digits));
        each!(|lane| self.digits_lane(values[lane], powers[lane], least))
    }

    #[inline(always)]
    fn digits_lane(&self, value: f64, rough_power: f64, least: f64) -> f64 {
        let product = value * self.scale.high;
        let result = product + self.offset.high;
        let (power, scaled) = scale_up(result, rough_power, least);
        let count = nearest_whole(scaled);
        // The value, both constants and three operations are each within u: 4u·|product| + 3u·|result| in all.
        let error = (product.abs() + result.abs()) * (power * (2.25 * f64::EPSILON));
        let clear_of_ties = (scaled - count).abs() + error < 0.5;
        // Just below a power of ten the digits are ten times finer, hence the second bound on the error.
        let right_decade = (scaled.abs() >= least) & (scaled.abs() < 10.0 * least) & (error < 0.04);
        // Both numbers are exact, so the division gives the double nearest to the decimal.
        only_if((clear_of_ties & right_decade) | (value == self.fixed_point), count / power)
    }

    /// The double nearest to the result, for values from 10⁻⁸ to 10¹⁵.
    #[inline(always)]
    pub(super) fn quick_full(&self, values: &Block) -> Block {
        let powers: Block = each!(|lane| rough_power(values[lane], TYPED_DIGITS));
        let remainders: Block = each!(|lane| to_typed_decimal(values[lane], powers[lane]));
        each!(|lane| self.full_lane(values[lane], remainders[lane]))
    }

    #[inline(always)]
    fn full_lane(&self, value: f64, value_low: f64) -> f64 {
        let product = value * self.scale.high;
        let lost = value.mul_add(self.scale.high, -product);
        let product_low = value.mul_add(self.scale.low, value_low.mul_add(self.scale.high, lost));
        let (high, sum_low) = two_sum(product, self.offset.high);
        let low = (product_low + self.offset.low) + sum_low;

        // Each constant is within 64 u², and the steps above add less than 32 u².
        let error = (product.abs() + self.offset.high.abs()) * power_of_two(-98);
        let error = if value_low == self.exact_remainder { 0.0 } else { error };
        let (above, below) = (high + (low + error), high + (low - error));
        only_if(above == below, above)
    }

    /// Any precision and nearly any magnitude, with decimal ties and exact zeros.
    #[inline(always)]
    pub(super) fn careful(&self, values: &Block, digits: Option<u8>) -> Block {
        let (numbers, steps) = self.estimates(values);
        round(&numbers, digits, &steps, self.grid.whole_step)
    }

    /// `1 / (scale·v + offset)`.
    #[inline(always)]
    pub(super) fn careful_reciprocal(&self, values: &Block, digits: Option<u8>) -> Block {
        let (numbers, _) = self.estimates(values);
        round(
            &each!(|lane| numbers[lane].reciprocal()),
            digits,
            &[Grid::UNKNOWN.step; _],
            Grid::UNKNOWN.whole_step,
        )
    }

    /// The unrounded results, and the steps of their grids.
    #[inline(always)]
    fn estimates(&self, values: &Block) -> (Block<Estimate>, Block) {
        let shifts: Block<Shift> = each!(|lane| Shift::new(values[lane], TYPED_DIGITS));
        let mut steps = [0.0; _];
        let numbers: Block<Estimate> = each!(|lane| {
            let (number, step) = Estimate::read(values[lane], shifts[lane]);
            steps[lane] = self.grid.step * step;
            number
        });
        (each!(|lane| numbers[lane].mul(self.scale).add(self.offset)), steps)
    }
}

#[inline(always)]
fn round(numbers: &Block<Estimate>, digits: Option<u8>, steps: &Block, whole_step: f64) -> Block {
    let Some(digits) = digits else {
        return each!(|lane| numbers[lane].to_full(Grid { step: steps[lane], whole_step }));
    };
    let shifts: Block<Shift> = each!(|lane| Shift::new(numbers[lane].high, digits));
    each!(|lane| numbers[lane].to_digits(digits, shifts[lane], Grid { step: steps[lane], whole_step }))
}

/// What the number that `value` stands for exceeds it by, or NaN.
#[inline(always)]
fn to_typed_decimal(value: f64, rough_power: f64) -> f64 {
    let (digits, power) = quick_leading_digits(value, rough_power);
    // The remainder is exact, and no such decimal is within u of halfway between two doubles.
    let excess = (-value).mul_add(power, digits) / power;
    if ((value + excess) - value).abs() > 0.0 { 0.0 } else { excess }
}

/// The only decimal of 15 digits that may parse to `value`, as a whole number over an exact power of ten.
///
/// The number is NaN unless `value` is zero, or its magnitude is from 10⁻⁸ to about 10¹⁵.
#[inline(always)]
pub(super) fn quick_leading_digits(value: f64, rough_power: f64) -> (f64, f64) {
    let (power, scaled) = scale_up(value, rough_power, 1e14);
    let in_range = (scaled.abs() >= 1e14) & (scaled.abs() < 1e15) | (value == 0.0);
    (only_if(in_range, nearest_whole(scaled)), power)
}
