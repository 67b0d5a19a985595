//! Tests of the registry and its notations as a whole.

mod extensions;
mod factors;
mod properties;
mod spellings;
mod style;

use num_rational::BigRational;
use num_traits::ToPrimitive;

use super::{Context, Conversion, Dialect, Evidence, Reading, Registry, Unit, UnitError};

fn registry() -> &'static Registry {
    Registry::built_in()
}

fn read(text: &str) -> Result<Reading, UnitError> {
    registry().read_unit(text, Dialect::Everyday, &Evidence::default())
}

#[track_caller]
fn unit(text: &str) -> Unit {
    read(text).unwrap_or_else(|error| panic!("{text}: {error}")).unit
}

/// Reads a unit as a table would, under a column's name.
fn read_under(name: &str, text: &str) -> Result<Reading, UnitError> {
    let named = registry().quantities_named_in(name);
    registry().read_unit(
        text,
        Dialect::Everyday,
        &Evidence { named: &named, in_table: true, ..Evidence::default() },
    )
}

fn to_si(reading: &Reading) -> Result<Conversion, UnitError> {
    registry().to_si(&reading.unit, &Context { quantity: reading.quantity.as_deref(), ..Context::default() })
}

fn float(number: &BigRational) -> f64 {
    number.to_f64().unwrap()
}

/// The fields of each line of a table that is neither blank nor a comment.
fn rows(table: &str) -> impl Iterator<Item = Vec<&str>> {
    table
        .lines()
        .filter(|line| !line.is_empty() && !line.starts_with("# "))
        .map(|line| line.split('\t').collect())
}

/// Whether `value` is within one unit of the last digit of `printed`.
fn agrees(value: f64, printed: &str) -> bool {
    let (digits, exponent) = printed.split_once('e').unwrap_or((printed, "0"));
    let places = digits.split_once('.').map_or(0, |(_, places)| places.len() as i32);
    let last_digit = libm::exp10(f64::from(exponent.parse::<i32>().unwrap() - places));
    (value - printed.parse::<f64>().unwrap()).abs() <= last_digit
}
