//! Arrow arrays as numbers to convert, and as text.

use std::sync::Arc;

use arrow_array::cast::AsArray;
use arrow_array::types::{Decimal128Type, Decimal256Type, Float32Type, Float64Type, Int64Type, UInt64Type};
use arrow_array::{Array, ArrayRef, BooleanArray, Float64Array};
use arrow_buffer::{BooleanBuffer, NullBuffer};
use arrow_cast::cast;
use arrow_cast::display::array_value_to_string;
use arrow_schema::DataType;
use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{Signed, ToPrimitive};

use crate::Result;
use crate::numeric::{Fault, widen};
use crate::read::TextCells;
use crate::read::cell::{Numbers, Survey};

/// Up to here, a double holds every integer.
const LARGEST_EXACT: u128 = 1 << 53;
/// Below this, a decimal's digits survive a double.
const TYPED_LIMIT: u128 = 1_000_000_000_000_000;

/// The numbers that an array stands for. Nulls, NaNs and the `missing` codes are all NaN.
pub(super) fn numbers(array: &ArrayRef, missing: &[String]) -> Result<Numbers> {
    let mut numbers = Numbers::default();
    numbers.values = match array.data_type() {
        DataType::Dictionary(_, values) => return self::numbers(&cast(array, values)?, missing),
        DataType::Null => vec![f64::NAN; array.len()],
        DataType::Float64 => array.as_primitive::<Float64Type>().values().to_vec(),
        DataType::Float32 | DataType::Float16 => {
            cast(array, &DataType::Float32)?.as_primitive::<Float32Type>().values().iter().map(|&v| widen(v)).collect()
        }
        DataType::Int64 => scaled(array.as_primitive::<Int64Type>().values().iter().map(|&v| v.into()), 0, &mut numbers),
        DataType::UInt64 => scaled(array.as_primitive::<UInt64Type>().values().iter().map(|&v| v.into()), 0, &mut numbers),
        &(DataType::Decimal32(_, scale) | DataType::Decimal64(_, scale) | DataType::Decimal128(_, scale)) => {
            let wide = cast(array, &DataType::Decimal128(38, scale))?;
            scaled(wide.as_primitive::<Decimal128Type>().values().iter().copied(), scale, &mut numbers)
        }
        &DataType::Decimal256(_, scale) => {
            let digits = array.as_primitive::<Decimal256Type>().values().iter();
            let big = digits.map(|digits| BigInt::from_signed_bytes_le(&digits.to_le_bytes()));
            big.enumerate().map(|(row, digits)| exactly(row, digits, scale, &mut numbers)).collect()
        }
        _ => cast(array, &DataType::Float64)?.as_primitive::<Float64Type>().values().to_vec(),
    };
    let values = &mut numbers.values;
    if let Some(nulls) = array.nulls() {
        (!nulls.inner()).set_indices().for_each(|row| values[row] = f64::NAN);
    }
    for code in codes(missing, array.data_type()) {
        values.iter_mut().for_each(|value| *value = if *value == code { f64::NAN } else { *value });
    }
    numbers.exact.retain(|(row, _)| !values[*row].is_nan());
    if values.iter().fold(false, |any, value| any | value.is_infinite()) {
        for (row, value) in values.iter_mut().enumerate().filter(|(_, value)| value.is_infinite()) {
            *value = f64::NAN;
            numbers.unreadable.push((row, Fault::NotFinite.to_string()));
        }
    }
    Ok(numbers)
}

/// A code is compared as the column's own type holds it.
fn codes(missing: &[String], data_type: &DataType) -> impl Iterator<Item = f64> {
    let narrow = *data_type == DataType::Float32;
    let parsed = missing.iter().filter_map(|text| text.trim().parse::<f64>().ok());
    parsed.map(move |code| if narrow { widen(code as f32) } else { code })
}

fn scaled(digits: impl Iterator<Item = i128>, scale: i8, numbers: &mut Numbers) -> Vec<f64> {
    let limit = match scale {
        0 => LARGEST_EXACT + 1,
        1..=22 => TYPED_LIMIT,
        _ => 0,
    };
    // Powers of ten up to the 22nd are doubles, so the quotient is rounded once.
    let divisor = 10_u128.pow(scale.clamp(0, 22) as u32) as f64;
    let value = |(row, digits): (usize, i128)| {
        if digits.unsigned_abs() < limit { digits as i64 as f64 / divisor } else { exactly(row, digits.into(), scale, numbers) }
    };
    digits.enumerate().map(value).collect()
}

fn exactly(row: usize, digits: BigInt, scale: i8, numbers: &mut Numbers) -> f64 {
    let exact = BigRational::from(digits) / BigRational::from(BigInt::from(10)).pow(scale.into());
    let near = exact.to_f64().unwrap_or(f64::INFINITY);
    numbers.exact.push((row, exact));
    near
}

pub(super) fn survey(numbers: &Numbers) -> Survey {
    let count = |test: fn(f64) -> bool| numbers.values.iter().map(|&value| u64::from(test(value))).sum();
    let is_too_large = |exact: &BigRational| exact.is_integer() && exact.numer().abs() > LARGEST_EXACT.into();
    let mut survey = Survey::default();
    survey.numbers = count(|value| !value.is_nan());
    survey.filled = survey.numbers;
    survey.negatives = count(|value| value < 0.0);
    survey.beyond_double = numbers.exact.iter().any(|(_, exact)| is_too_large(exact));
    survey
}

pub(super) fn holds_text(data_type: &DataType) -> bool {
    match data_type {
        DataType::Dictionary(_, values) => values.is_string(),
        other => other.is_string(),
    }
}

pub(super) fn text_cells(array: &ArrayRef) -> Result<TextCells> {
    Ok(cast(array, &DataType::Utf8)?.as_string::<i32>().iter().map(Option::unwrap_or_default).collect())
}

pub(super) fn cell_text(array: &ArrayRef, row: usize) -> String {
    array_value_to_string(array, row).unwrap_or_default()
}

/// The array with nulls in place of the `missing` codes.
pub(super) fn without_codes(array: ArrayRef, missing: &[String]) -> Result<ArrayRef> {
    let is_code: BooleanArray = if missing.is_empty() {
        return Ok(array);
    } else if holds_text(array.data_type()) {
        text_cells(&array)?.iter().map(|text| Some(missing.iter().any(|code| code == text))).collect()
    } else if array.data_type().is_numeric() {
        let codes: Vec<f64> = codes(missing, array.data_type()).collect();
        numbers(&array, &[])?.values.iter().map(|value| Some(codes.contains(value))).collect()
    } else {
        return Ok(array);
    };
    Ok(arrow_select::nullif::nullif(&array, &is_code)?)
}

/// A column of doubles in which each NaN is a null.
pub(super) fn doubles(values: Vec<f64>, has_nulls: bool) -> ArrayRef {
    let valid = || NullBuffer::new(BooleanBuffer::collect_bool(values.len(), |row| !values[row].is_nan()));
    let nulls = has_nulls.then(valid);
    Arc::new(Float64Array::new(values.into(), nulls))
}
