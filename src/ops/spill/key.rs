//! Keys as bytes that are equal, and sort, as their cells do. Nulls come last.
//!
//! Times are counted in nanoseconds whatever their type, so that the keys of two tables can be compared.

use std::sync::Arc;

use arrow_array::builder::LargeBinaryBuilder;
use arrow_array::cast::AsArray;
use arrow_array::types::Float64Type;
use arrow_array::{Array, ArrayRef};
use arrow_schema::DataType;

use crate::Result;
use crate::mapping::clock::{NANOSECONDS, ticks};

/// A column that is no text, as integers in the order of its values. Both zeros are one.
pub(crate) fn ordinals(column: &ArrayRef) -> Result<Vec<Option<i128>>> {
    let Some(values) = column.as_primitive_opt::<Float64Type>() else { return ticks(column) };
    let ordinal = |value: f64| i128::from(value.abs().to_bits()) * if value < 0.0 { -1 } else { 1 };
    Ok(values.iter().map(|value| value.map(ordinal)).collect())
}

/// Each column comes with whether it sorts from the greatest.
pub(crate) fn encode(columns: &[(ArrayRef, bool)], rows: usize) -> Result<ArrayRef> {
    let whole = |(column, _): &(ArrayRef, bool)| match column.data_type() {
        DataType::Utf8 => Ok(Vec::new()),
        _ => ordinals(column),
    };
    let wholes = columns.iter().map(whole).collect::<Result<Vec<_>>>()?;
    let (mut keys, mut key) =
        (LargeBinaryBuilder::with_capacity(rows, rows * 13 * columns.len()), Vec::new());
    for row in 0..rows {
        key.clear();
        for ((column, is_descending), whole) in columns.iter().zip(&wholes) {
            key.push(0);
            let start = key.len();
            match (column.as_string_opt::<i32>(), whole.get(row).copied().flatten()) {
                // No byte of UTF-8 is 255, so one more than each leaves zero to mark the end.
                (Some(texts), _) if texts.is_valid(row) => {
                    key.extend(texts.value(row).bytes().map(|it| it + 1).chain([0]))
                }
                (_, Some(whole)) => key.extend(&(whole + MIDDLE).to_be_bytes()[4..]),
                _ => key[start - 1] = 1,
            }
            key[start..].iter_mut().filter(|_| *is_descending).for_each(|byte| *byte = !*byte);
        }
        keys.append_value(&key);
    }
    Ok(Arc::new(keys.finish()))
}

/// Twelve bytes hold any date in nanoseconds.
const MIDDLE: i128 = 1 << 95;

/// The keys of rows by their numbers.
pub(crate) fn numbers_from(numbers: impl IntoIterator<Item = u64>) -> ArrayRef {
    Arc::new(arrow_array::LargeBinaryArray::from_iter_values(numbers.into_iter().map(u64::to_be_bytes)))
}

/// Where a row lies on an axis.
#[derive(Debug, Clone, Copy, PartialEq, PartialOrd)]
pub(crate) enum Place {
    Number(f64),
    Whole(i128),
    /// In nanoseconds.
    Time(i128),
}

impl Place {
    pub(crate) fn all(column: &ArrayRef) -> Result<Vec<Option<Self>>> {
        if let Some(values) = column.as_primitive_opt::<Float64Type>() {
            return Ok(values.iter().map(|value| value.map(Self::Number)).collect());
        }
        let place = if column.data_type().is_temporal() { Self::Time } else { Self::Whole };
        Ok(ticks(column)?.into_iter().map(|tick| tick.map(place)).collect())
    }

    /// In the column's unit, or in seconds for dates and times.
    pub(crate) fn since(self, earlier: Self) -> f64 {
        match (self, earlier) {
            (Self::Number(to), Self::Number(from)) => to - from,
            (Self::Whole(to), Self::Whole(from)) => (to - from) as f64,
            (Self::Time(to), Self::Time(from)) => (to - from) as f64 / NANOSECONDS as f64,
            _ => f64::NAN,
        }
    }

    /// How much of its distance from another may be the error of holding decimals as doubles.
    pub(crate) fn slack(self, other: Self) -> f64 {
        if let (Self::Number(a), Self::Number(b)) = (self, other) {
            2.0 * f64::EPSILON * a.abs().max(b.abs())
        } else {
            0.0
        }
    }

    pub(crate) fn is_within(self, other: Self, reach: Option<f64>) -> bool {
        reach.is_none_or(|reach| self.since(other).abs() <= reach + self.slack(other))
    }
}
