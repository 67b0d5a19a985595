//! The shortest decimal of a `float32`, found without printing it.

use std::hint::select_unpredictable;

use super::cpu::Cpu;
use super::powers::{ExactPowers, Scaled, decade, nearest_whole, power_of_ten};
use super::reference::shortest_decimal;
use super::sweep::sweep;

/// Every decimal of six digits survives the trip through a float, and nine tell all floats apart.
const FEWEST_DIGITS: u8 = 6;
const MOST_DIGITS: u8 = 9;

/// Up to twelve places, a float times the power is exact in a double, and a decimal's nearest double is halfway
/// between two floats only if the decimal is.
static POWERS: ExactPowers = ExactPowers::new(FEWEST_DIGITS, 1e9);

/// The double nearest to the shortest decimal that parses to `value`.
pub(crate) fn widen(value: f32) -> f64 {
    if value == 0.0 || !value.is_finite() {
        return value.into();
    }
    by_arithmetic(value).unwrap_or_else(|| shortest_decimal(value))
}

/// [`widen`] for a column.
pub(super) fn widen_all(cpu: Cpu, floats: &[f32]) -> Vec<f64> {
    let mut values: Vec<f64> = floats.iter().map(|&float| float.into()).collect();
    cpu.run(
        #[inline(always)]
        || {
            sweep(
                &mut values,
                #[inline(always)]
                |value| POWERS.scale(value),
                in_a_lane,
                |block| block.fill(f64::NAN),
                &mut |index, _| widen(floats[index]),
            );
        },
    );
    values
}

/// Certain for zero, and from 10⁻⁴ to 10⁶.
#[inline(always)]
fn in_a_lane(value: f64, Scaled { power, scaled }: Scaled) -> (bool, f64) {
    let mut shortest = value;
    for finer in [1e3, 1e2, 1e1, 1.0] {
        let decimal = nearest_whole(value * (power * finer)) / (power * finer);
        shortest = select_unpredictable(f64::from(decimal as f32) == value, decimal, shortest);
    }
    (POWERS.has_digits(scaled) | (value == 0.0), shortest.copysign(value))
}

/// `None` where the rounding of a double could mislead.
fn by_arithmetic(value: f32) -> Option<f64> {
    let wide = f64::from(value);
    // In this range every power of ten that is needed below is exact.
    if !(1e-14..1e27).contains(&wide.abs()) {
        return None;
    }
    let decade = decade(wide);
    for digits in FEWEST_DIGITS..=MOST_DIGITS {
        let places = i32::from(digits) - 1 - decade;
        let [power, _] = power_of_ten(places.abs());
        let scaled = if places < 0 { wide / power } else { wide * power };
        let count = nearest_whole(scaled);
        let decimal = if places < 0 { count * power } else { count / power };
        if decimal.next_down() as f32 != decimal.next_up() as f32 {
            return None;
        }
        if decimal as f32 == value {
            return ((scaled - count).abs() != 0.5).then_some(decimal);
        }
        // Floats are twice as dense below a power of two, so a farther decimal above may yet parse to it.
        if value.to_bits().trailing_zeros() >= f32::MANTISSA_DIGITS - 1 {
            return None;
        }
    }
    None
}
