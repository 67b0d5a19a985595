//! The decimal digits that a float stands for, found without printing it.

use super::cpu::Cpu;
use super::estimate::{Estimate, Shift, only_if};
use super::lanes::quick_leading_digits;
use super::powers::{decade, nearest_whole, power_of_ten, rough_power};
use super::reference::{TYPED_DIGITS, shortest_decimal, typed_decimal};
use super::sweep::{Block, each, sweep};

/// The double nearest to the shortest decimal that parses to `value`.
pub(crate) fn widen(value: f32) -> f64 {
    let wide = f64::from(value);
    if value == 0.0 || !value.is_finite() {
        return wide;
    }
    // In this range every power of ten that is needed below is exact.
    if (1e-14..1e27).contains(&wide.abs()) {
        let decade = decade(wide);
        // Every decimal of up to six digits survives the trip through a float, and nine tell all floats apart.
        for digits in 6..=9 {
            let places = digits - 1 - decade;
            let [power, _] = power_of_ten(places.abs());
            let decimal = if places < 0 {
                nearest_whole(wide / power) * power
            } else {
                nearest_whole(wide * power) / power
            };
            if decimal as f32 == value {
                return decimal;
            }
            if value.to_bits() << 9 == 0 {
                break;
            }
        }
    }
    shortest_decimal(value)
}

/// How many values stand for a decimal of more than `digits` significant digits, which rounding would shorten.
pub(crate) fn count_long(values: &[f64], digits: u8) -> u64 {
    count_long_on(Cpu::fastest(), values, digits)
}

pub(super) fn count_long_on(cpu: Cpu, values: &[f64], digits: u8) -> u64 {
    if digits >= TYPED_DIGITS {
        return 0;
    }
    let [dropped, _] = power_of_ten((TYPED_DIGITS - digits).into());
    let one_if = |long: bool| if long { 1.0 } else { 0.0 };
    let ends_in_zeros = move |leading: f64| nearest_whole(leading * (1.0 / dropped)) * dropped == leading;
    let slow = &mut |_, value| {
        one_if(
            typed_decimal(value).is_some_and(|(number, _)| number.unsigned_abs() >= 10u64.pow(digits.into())),
        )
    };
    let mut buffer = [0.0; 1024];
    let count_chunk = |chunk: &[f64]| {
        let marks = &mut buffer[..chunk.len()];
        marks.copy_from_slice(chunk);
        cpu.run(
            #[inline(always)]
            || {
                sweep(
                    marks,
                    #[inline(always)]
                    move |block| {
                        let powers: Block = each!(|lane| rough_power(block[lane], TYPED_DIGITS));
                        each!(|lane| {
                            let (leading, power) = quick_leading_digits(block[lane], powers[lane]);
                            let long = (leading / power == block[lane]) & !ends_in_zeros(leading);
                            only_if(!leading.is_nan(), one_if(long))
                        })
                    },
                    #[inline(always)]
                    move |block| {
                        let shifts: Block<Shift> = each!(|lane| Shift::new(block[lane], TYPED_DIGITS));
                        each!(|lane| {
                            let (number, step) = Estimate::read(block[lane], shifts[lane]);
                            let long =
                                (step > 0.0) & !ends_in_zeros(shifts[lane].leading_digits(block[lane]));
                            only_if(!number.high.is_nan(), one_if(long))
                        })
                    },
                    slow,
                );
                marks.iter().map(|&mark| u64::from(mark == 1.0)).sum::<u64>()
            },
        )
    };
    values.chunks(1024).map(count_chunk).sum()
}
