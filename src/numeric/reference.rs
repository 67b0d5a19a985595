//! The definition of every result, in big rationals: slow, obvious, and right at any magnitude.

use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{Signed, ToPrimitive, Zero};

use super::{Fault, Precision};

/// Every decimal of this many digits survives the trip through a double.
pub(super) const TYPED_DIGITS: u8 = 15;
/// Every integer up to this is a double.
pub(super) const WHOLE_LIMIT: u64 = 1 << f64::MANTISSA_DIGITS;

/// The decimal of at most 15 digits that parses to `value`, else `value` itself. `None` unless finite.
pub(crate) fn stands_for(value: f64) -> Option<BigRational> {
    match typed_decimal(value) {
        Some((digits, exponent)) => Some(power_of_ten(exponent.into()) * BigInt::from(digits)),
        None => BigRational::from_float(value),
    }
}

/// The digits and power of ten of the shortest decimal that parses to `value`, if it has at most 15 digits.
pub(super) fn typed_decimal(value: f64) -> Option<(i64, i32)> {
    let text = format!("{value:e}");
    let (mantissa, exponent) = text.split_once('e')?;
    let places = mantissa.split_once('.').map_or(0, |(_, fraction)| fraction.len()) as i32;
    let digits = mantissa.replace('.', "").parse().ok()?;
    (places < TYPED_DIGITS.into()).then_some((digits, exponent.parse::<i32>().ok()? - places))
}

/// The shortest decimal that parses to a finite `value`. Of two that are as near to it, the even one.
pub(super) fn shortest_decimal(value: f32) -> f64 {
    // `{:e}` finds the length but rounds such a tie up, where a stated length rounds it to even.
    let shortest = format!("{value:e}");
    let places = shortest.bytes().take_while(|&byte| byte != b'e').filter(u8::is_ascii_digit).skip(1).count();
    let nearest = format!("{value:.places$e}");
    let text = if nearest.parse() == Ok(value) { nearest } else { shortest };
    text.parse().unwrap_or(value.into())
}

pub(super) fn power_of_ten(exponent: i64) -> BigRational {
    let power = num_traits::pow(BigInt::from(10), exponent.unsigned_abs() as usize);
    if exponent < 0 { BigRational::new_raw(1.into(), power) } else { power.into() }
}

/// Rounds half to even to `precision`, and gives the double nearest to that.
pub(crate) fn round(exact: &BigRational, precision: Precision) -> Result<f64, Fault> {
    if exact.is_zero() {
        return Ok(0.0);
    }
    let nearest = match precision.significant_digits() {
        None => exact.to_f64(),
        Some(digits) => to_digits(exact, digits).to_f64(),
    };
    match nearest {
        Some(0.0) => Err(Fault::Underflow),
        Some(value) if value.is_finite() => Ok(value),
        _ => Err(Fault::Overflow),
    }
}

/// Works on numerator and denominator apart: reducing fractions would take most of the time.
fn to_digits(exact: &BigRational, digits: u8) -> BigRational {
    let binary_exponent = exact.numer().bits() as i64 - exact.denom().bits() as i64;
    let decade_or_below = ((binary_exponent - 1) as f64 * std::f64::consts::LOG10_2).floor() as i64 - 1;
    let mut unit = power_of_ten(decade_or_below + 1 - i64::from(digits)).into_raw();
    let (dividend, mut divisor) = (exact.numer().abs() * &unit.1, exact.denom() * &unit.0);
    while dividend >= &divisor * 10u64.pow(digits.into()) {
        divisor *= 10;
        unit.0 *= 10;
    }
    let (mut count, remainder) = dividend.div_rem(&divisor);
    let twice = remainder * 2;
    if twice > divisor || (twice == divisor && count.is_odd()) {
        count += 1;
    }
    BigRational::new_raw(exact.numer().signum() * count * unit.0, unit.1)
}
