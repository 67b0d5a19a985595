//! Exact numbers to and from text.

use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{One, Signed, Zero};

use super::reference::power_of_ten;
use crate::{Error, Result};

/// The longest text and the largest exponent: far beyond any measurement, and still quick to work with.
const LIMIT: usize = 5000;

/// Reads a decimal (`-1.5`, `1e-400`) or a fraction of two (`-3/4`) without rounding.
pub(crate) fn parse_exact(text: &str) -> Result<BigRational> {
    if text.len() > LIMIT {
        return Err(Error::data(format!(
            "a number of {} characters is past the limit of {LIMIT}",
            text.len()
        )));
    }
    let Some((numerator, denominator)) = text.split_once('/') else {
        return parse_decimal(text, text);
    };
    let (numerator, denominator) = (parse_decimal(numerator, text)?, parse_decimal(denominator, text)?);
    if denominator.is_zero() {
        return Err(Error::data(format!("`{text}` divides by zero")));
    }
    Ok(numerator / denominator)
}

fn parse_decimal(part: &str, text: &str) -> Result<BigRational> {
    let unreadable = || {
        Error::data(format!("`{text}` is not a number"))
            .with_help("write it as in `12.5`, `-1.25e-3` or `3/4`")
    };
    let is_digits = |digits: &str| !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit());
    let (negative, unsigned) = split_sign(part.trim());
    let (mantissa, exponent) = unsigned.split_once(['e', 'E']).unwrap_or((unsigned, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let (exponent_negative, exponent) = split_sign(exponent);
    let digits = [whole, fraction].concat();
    if !is_digits(&digits) || !is_digits(exponent) {
        return Err(unreadable());
    }
    let exponent = match exponent.parse::<usize>() {
        Ok(size @ ..=LIMIT) if exponent_negative => -(size as i64),
        Ok(size @ ..=LIMIT) => size as i64,
        _ => return Err(Error::data(format!("the exponent of `{text}` is past the limit of ±{LIMIT}"))),
    };
    let digits: BigInt = digits.parse().map_err(|_| unreadable())?;
    Ok(power_of_ten(exponent - fraction.len() as i64) * if negative { -digits } else { digits })
}

fn split_sign(text: &str) -> (bool, &str) {
    match text.strip_prefix(['-', '−']) {
        Some(rest) => (true, rest),
        None => (false, text.strip_prefix('+').unwrap_or(text)),
    }
}

/// A terminating decimal without an exponent, else `n/d`.
pub(crate) fn decimal_text(exact: &BigRational) -> String {
    let twos = exact.denom().trailing_zeros().unwrap_or(0);
    let (rest, fives) = without_fives(exact.denom() >> twos);
    if !rest.is_one() {
        return exact.to_string();
    }
    let places = twos.max(fives) as usize;
    let digits = (exact.numer().abs() * power_of_ten(places as i64).numer() / exact.denom()).to_string();
    let digits = "0".repeat((places + 1).saturating_sub(digits.len())) + &digits;
    let (whole, fraction) = digits.split_at(digits.len() - places);
    let sign = if exact.is_negative() { "-" } else { "" };
    let point = if places == 0 { "" } else { "." };
    format!("{sign}{whole}{point}{fraction}")
}

/// Divides out every factor of five, and counts them.
pub(super) fn without_fives(mut number: BigInt) -> (BigInt, u64) {
    let five = BigInt::from(5);
    let mut count = 0;
    while !number.is_zero() && number.is_multiple_of(&five) {
        number /= &five;
        count += 1;
    }
    (number, count)
}
