//! Finds the integers and typed decimals that have more digits than a precision keeps.

use num_rational::BigRational;

use super::cpu::Cpu;
use super::estimate::{Estimate, only_if};
use super::lanes::{TYPED, quick_leading_digits};
use super::powers::{Scaled, nearest_whole, power_of_ten};
use super::reference::{TYPED_DIGITS, WHOLE_LIMIT, typed_decimal};
use super::stages::Shifts;
use super::sweep::{Block, sweep};
use super::text::decimal_text;

/// Values that are marked at a time.
const CHUNK: usize = 2048;

/// Whether `exact` is a terminating decimal of more than `digits` significant digits.
pub(crate) fn is_long(exact: &BigRational, digits: u8) -> bool {
    let text = decimal_text(exact).replace(['-', '.'], "");
    !text.contains('/') && text.trim_matches('0').len() > digits.into()
}

/// How many values are integers up to 2⁵³ or typed decimals, and have more than `digits` significant digits.
pub(crate) fn count_long(values: &[f64], digits: u8) -> u64 {
    count_long_on(Cpu::fastest(), values, digits)
}

pub(super) fn count_long_on(cpu: Cpu, values: &[f64], digits: u8) -> u64 {
    if digits > TYPED_DIGITS {
        return 0;
    }
    let [dropped, _] = power_of_ten((TYPED_DIGITS - digits).into());
    let slow = &mut |_, value| {
        mark(
            typed_decimal(value).is_some_and(|(number, _)| number.unsigned_abs() >= 10u64.pow(digits.into())),
        )
    };
    let mut buffer = [0.0; CHUNK];
    let count_chunk = |chunk: &[f64]| {
        let marks = &mut buffer[..chunk.len()];
        marks.copy_from_slice(chunk);
        cpu.run(
            #[inline(always)]
            || {
                sweep(
                    marks,
                    #[inline(always)]
                    |value| TYPED.scale(value),
                    #[inline(always)]
                    move |value, typed| mark_quickly(value, typed, dropped),
                    #[inline(always)]
                    move |block| mark_carefully(block, dropped),
                    slow,
                );
                marks.iter().map(|&marked| u64::from(marked == mark(true))).sum::<u64>()
            },
        )
    };
    values.chunks(CHUNK).map(count_chunk).sum()
}

/// `dropped` is the power of ten that divides the 15 digits of a decimal that is not long.
#[inline(always)]
fn mark_quickly(value: f64, typed: Scaled, dropped: f64) -> (bool, f64) {
    let (in_range, leading) = quick_leading_digits(value, typed);
    (in_range, mark((leading / typed.power == value) & !is_multiple(leading, dropped)))
}

#[inline(always)]
fn mark_carefully(block: &mut Block, dropped: f64) {
    let mut shifts = Shifts::EMPTY;
    shifts.look_up(block, TYPED_DIGITS);
    for (lane, value) in block.iter_mut().enumerate() {
        let (number, step) = Estimate::read(*value, shifts.get(lane));
        let long_decimal = (step > 0.0) & !is_multiple(shifts.get(lane).leading_digits(*value), dropped);
        let has_16_digits = (value.abs() >= 1e15) & (value.abs() <= WHOLE_LIMIT as f64);
        let long_integer = has_16_digits & (value.trunc() == *value) & !is_multiple(*value, 10.0 * dropped);
        *value = only_if(!number.high.is_nan(), mark(long_decimal | long_integer));
    }
}

#[inline(always)]
fn mark(long: bool) -> f64 {
    if long { 1.0 } else { 0.0 }
}

#[inline(always)]
fn is_multiple(whole: f64, power: f64) -> bool {
    nearest_whole(whole * (1.0 / power)) * power == whole
}
