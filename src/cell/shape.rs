//! What one cell looks like, before its column is known.

use super::number::{self, Measurement, Unreadable};
use super::{missing, moment};
use crate::reading::DecimalMark;

/// What a cell looks like on its own, for telling a header from data.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Shape {
    /// Nothing, or a placeholder such as `NA` or `--`.
    Empty,
    /// A number in any spelling, with or without a qualifier or an uncertainty, or a range of two.
    Number,
    /// A date, a time or a duration on a clock.
    Moment,
    /// Anything else. A number with words after it is here too, since `2 m temperature` is a header.
    Text,
}

/// Classifies one cell, allowing either decimal mark.
pub(crate) fn shape(cell: &str) -> Shape {
    let cell = cell.trim();
    if is_short_decimal(cell) { Shape::Number } else { by_the_grammars(cell) }
}

/// Most cells are, and the grammars take many times as long to say so.
fn is_short_decimal(cell: &str) -> bool {
    let digits = cell.strip_prefix('-').unwrap_or(cell).as_bytes();
    let (whole, rest) = digits.split_at(digits.iter().take_while(|byte| byte.is_ascii_digit()).count());
    let is_fraction =
        |fraction: &[u8]| (1..=20).contains(&fraction.len()) && fraction.iter().all(u8::is_ascii_digit);
    (1..=7).contains(&whole.len()) && (rest.is_empty() || rest.strip_prefix(b".").is_some_and(is_fraction))
}

fn by_the_grammars(cell: &str) -> Shape {
    let is_number = |mark| match Measurement::read(cell, mark) {
        Ok(reading) => reading.unit.is_none() || reading.sexagesimal,
        Err(Unreadable::NotNumber | Unreadable::TooLong | Unreadable::OpenSign) => false,
        // `10–12` is data, though it cannot be read, and `0–10 cm` is a header.
        Err(Unreadable::Range) => !cell.ends_with(char::is_alphabetic),
        Err(_) => true,
    };
    if missing::is_nan(cell) {
        Shape::Number
    } else if missing::is_placeholder(cell) {
        Shape::Empty
    } else if moment::is_moment(cell) || number::is_clock_duration(cell) {
        Shape::Moment
    } else if is_number(DecimalMark::Point) || is_number(DecimalMark::Comma) {
        Shape::Number
    } else {
        Shape::Text
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    proptest! {
        #![proptest_config(ProptestConfig { cases: 5000, rng_seed: prop::test_runner::RngSeed::Fixed(1), ..Default::default() })]

        #[test]
        fn the_quick_way_agrees_with_the_grammars(cell in r"-?([0-9]{1,8}|9{1,7}|20[012][0-9]|[012][0-9])(\.([0-9]{0,21}|[01][0-9]|20[012][0-9]))?") {
            prop_assert_eq!(super::shape(&cell), super::by_the_grammars(&cell));
        }
    }
}
