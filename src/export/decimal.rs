//! Rounding for display. It works on decimal digits, so 0.455 is a tie whatever its double is.

use std::cmp::Ordering;
use std::fmt;

use serde::Deserialize;

/// Where a number goes that is exactly halfway.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Deserialize)]
pub(crate) enum Ties {
    #[default]
    #[serde(rename = "half-even")]
    ToEven,
    #[serde(rename = "half-down")]
    TowardZero,
    #[serde(rename = "half-up")]
    AwayFromZero,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Digits {
    AfterPoint(u8),
    Significant(u8),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Rounding {
    pub digits: Digits,
    pub ties: Ties,
}

/// `digits · 10^exponent`, written down to the power of ten `place`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Decimal {
    negative: bool,
    digits: u64,
    exponent: i32,
    place: i32,
}

impl Rounding {
    /// `None` unless `value` is finite.
    pub(crate) fn value(self, value: f64) -> Option<Decimal> {
        let exact = Decimal::of(value)?;
        Some(match self.digits {
            Digits::AfterPoint(count) => exact.at_place(-i32::from(count), self.ties),
            Digits::Significant(count) => exact.with_digits(count, self.ties),
        })
    }

    /// Rounds to the place of its value, but keeps one digit rather than claim that there is no uncertainty.
    pub(crate) fn uncertainty(self, u: f64, value: Option<f64>) -> Option<Decimal> {
        let exact = Decimal::of(u)?;
        let place = value.and_then(|value| self.value(value)).or_else(|| self.value(u))?.place;
        let rounded = exact.at_place(place, self.ties);
        Some(if rounded.is_zero() && !exact.is_zero() { exact.with_digits(1, self.ties) } else { rounded })
    }
}

impl Decimal {
    /// The shortest decimal that parses to `value`. `None` unless it is finite.
    pub(crate) fn of(value: f64) -> Option<Self> {
        let text = format!("{:e}", value.abs());
        let (mantissa, leading) = text.split_once('e')?;
        let figures = || mantissa.bytes().filter(u8::is_ascii_digit);
        let digits = figures().fold(0, |digits, figure| digits * 10 + u64::from(figure - b'0'));
        let exponent = leading.parse::<i32>().ok()? + 1 - figures().count() as i32;
        Some(Self { negative: value < 0.0, digits, exponent, place: exponent })
    }

    pub(crate) fn is_zero(self) -> bool {
        self.digits == 0
    }

    /// The power of ten of the last digit that is written.
    pub(crate) fn place(self) -> i32 {
        self.place
    }

    /// The power of ten of the first digit.
    pub(crate) fn magnitude(self) -> i32 {
        self.digits.checked_ilog10().map_or(0, |more| self.exponent + more as i32)
    }

    pub(crate) fn at_place(self, place: i32, ties: Ties) -> Self {
        if place <= self.exponent {
            return Self { place, ..self };
        }
        // A step too large for the type is more than twice any number of digits.
        let digits = 10u64.checked_pow(place.abs_diff(self.exponent)).map_or(0, |step| {
            let (kept, rest) = (self.digits / step, self.digits % step);
            let goes_up = match (rest.cmp(&(step / 2)), ties) {
                (Ordering::Equal, Ties::ToEven) => kept % 2 == 1,
                (Ordering::Equal, ties) => ties == Ties::AwayFromZero,
                (side, _) => side == Ordering::Greater,
            };
            kept + u64::from(goes_up)
        });
        Self { negative: self.negative && digits > 0, digits, exponent: place, place }
    }

    pub(crate) fn with_digits(self, count: u8, ties: Ties) -> Self {
        let round = |number: Self| number.at_place(number.magnitude() + 1 - i32::from(count), ties);
        // 9.996 gains a digit as it becomes 10.00.
        round(round(self))
    }

    /// The same digits, divided by `10^power`.
    pub(crate) fn over_power(self, power: i32) -> Self {
        Self { exponent: self.exponent - power, place: self.place - power, ..self }
    }

    pub(crate) fn to_f64(self) -> f64 {
        let size = format!("{}e{}", self.digits, self.exponent).parse().unwrap_or(f64::NAN);
        if self.negative { -size } else { size }
    }

    /// Without an exponent, however many zeros that takes.
    pub(crate) fn plain(self) -> String {
        let decimals = self.place.min(0).unsigned_abs() as usize;
        let zeros = if self.is_zero() { 0 } else { (self.exponent - self.place.min(0)) as usize };
        let figures = format!("{}{}", self.digits, "0".repeat(zeros));
        let figures = format!("{figures:0>width$}", width = decimals + 1);
        let (whole, fraction) = figures.split_at(figures.len() - decimals);
        let sign = if self.negative { "-" } else { "" };
        let point = if decimals == 0 { "" } else { "." };
        format!("{sign}{whole}{point}{fraction}")
    }

    /// Whether zeros would pile up without an exponent.
    pub(crate) fn needs_exponent(self) -> bool {
        !(-5..15).contains(&self.magnitude())
    }
}

impl fmt::Display for Decimal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if !self.needs_exponent() {
            return f.write_str(&self.plain());
        }
        // Decimal places mean nothing so far from the point.
        let place = if self.magnitude() > 0 { self.exponent } else { self.place };
        write!(f, "{}e{}", Self { place, ..*self }.over_power(self.magnitude()).plain(), self.magnitude())
    }
}

#[cfg(test)]
mod tests {
    use num_rational::BigRational;
    use num_traits::Signed;
    use proptest::prelude::*;

    use super::Digits::{AfterPoint, Significant};
    use super::Ties::{AwayFromZero, ToEven, TowardZero};
    use super::*;
    use crate::numeric::parse_exact;

    /// Python's `Decimal.quantize` gives the same in each mode, but for the sign of a zero.
    #[test]
    fn ties_are_decimal_ties() {
        for (value, digits, ties, shown) in [
            (2.665, AfterPoint(2), ToEven, "2.66"),
            (2.675, AfterPoint(2), ToEven, "2.68"),
            (0.455, AfterPoint(2), TowardZero, "0.45"),
            (-0.455, AfterPoint(2), TowardZero, "-0.45"),
            (0.4551, AfterPoint(2), TowardZero, "0.46"),
            (1.005, AfterPoint(2), AwayFromZero, "1.01"),
            (-0.001, AfterPoint(2), ToEven, "0.00"),
            (1e-300, AfterPoint(2), ToEven, "0.00"),
            (700.0, AfterPoint(2), ToEven, "700.00"),
            (0.5, AfterPoint(0), ToEven, "0"),
            (1.5e300, AfterPoint(3), ToEven, "1.5e300"),
            (120.5, Significant(3), ToEven, "120"),
            (12_350.0, Significant(3), ToEven, "12400"),
            (9.996, Significant(3), ToEven, "10.0"),
            (0.0, Significant(3), ToEven, "0.00"),
            (1.2e-9, Significant(3), ToEven, "1.20e-9"),
        ] {
            assert_eq!(Rounding { digits, ties }.value(value).unwrap().to_string(), shown, "{value}");
        }
    }

    #[test]
    fn an_uncertainty_ends_where_its_value_does_but_never_vanishes() {
        let shown = |u, value| {
            Rounding { digits: Significant(3), ties: ToEven }.uncertainty(u, value).unwrap().to_string()
        };
        assert_eq!(shown(0.456, Some(12.34)), "0.5");
        assert_eq!(shown(0.456, Some(1.234)), "0.46");
        assert_eq!(shown(0.0042, Some(120.0)), "0.004");
        assert_eq!(shown(0.0, Some(12.0)), "0.0");
        assert_eq!(shown(0.4567, None), "0.457");
    }

    proptest! {
        #[test]
        fn the_shortest_text_parses_to_its_double(value in prop::num::f64::NORMAL | prop::num::f64::SUBNORMAL) {
            let decimal = Decimal::of(value).unwrap();
            prop_assert_eq!(decimal.to_string().parse::<f64>().unwrap(), value);
            prop_assert_eq!(decimal.to_f64(), value);
        }

        #[test]
        fn rounding_moves_a_number_by_half_a_step_at_most(
            digits in -999_999_999i64..999_999_999, exponent in -12..4, decimals in 0u8..8,
        ) {
            let typed = format!("{digits}e{exponent}");
            let rounding = Rounding { digits: AfterPoint(decimals), ties: ToEven };
            let shown = rounding.value(typed.parse().unwrap()).unwrap().plain();
            let moved = parse_exact(&shown).unwrap() - parse_exact(&typed).unwrap();
            prop_assert!(moved.abs() <= BigRational::new(1.into(), (2 * 10i64.pow(decimals.into())).into()));
            prop_assert_eq!(shown.split_once('.').map_or(0, |(_, fraction)| fraction.len()), usize::from(decimals));
        }
    }
}
