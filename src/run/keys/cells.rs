//! Cells as keys and values compare them: numbers by value, times by their stored integers, and NaN as null.

use arrow_array::cast::AsArray;
use arrow_array::{Array, ArrayRef, Float64Array, Int64Array, RecordBatch, StringArray};
use arrow_cast::cast;
use arrow_cast::display::{ArrayFormatter, FormatOptions};
use arrow_schema::DataType;
use twox_hash::XxHash3_128;

use crate::Result;
use crate::store::{KeyBound, KeyRange, WholeSource};

/// A longer text leaves its end of a range open, so that the ledger stays small.
const LONGEST_BOUND: usize = 80;

enum Cells {
    Whole(Int64Array),
    Real(Float64Array),
    Text(StringArray),
}

impl Cells {
    fn of(array: &ArrayRef) -> Result<Self> {
        use DataType::{Date32, Dictionary, Float64, Int32, Int64, Null, Time32, UInt64, Utf8};
        let whole = |array: &dyn Array| Ok(Self::Whole(cast(array, &Int64)?.as_primitive().clone()));
        match array.data_type() {
            Dictionary(_, values) => Self::of(&cast(array, values)?),
            Utf8 => Ok(Self::Text(array.as_string().clone())),
            Date32 | Time32(_) => whole(&cast(array, &Int32)?),
            DataType::Timestamp(..)
            | DataType::Date64
            | DataType::Time64(_)
            | DataType::Duration(_)
            | Null => whole(array),
            other if other.is_integer() && *other != UInt64 => whole(array),
            other if other.is_floating() => {
                let values: Float64Array = cast(array, &Float64)?.as_primitive().clone();
                // Adding zero makes one key of -0 and 0.
                Ok(Self::Real(values.unary_opt(|value| (!value.is_nan()).then_some(value + 0.0))))
            }
            _ => {
                let (shown, nulls) =
                    (ArrayFormatter::try_new(array, &FormatOptions::new())?, array.logical_nulls());
                let text = |row| {
                    nulls
                        .as_ref()
                        .is_none_or(|nulls| nulls.is_valid(row))
                        .then(|| shown.value(row).to_string())
                };
                Ok(Self::Text((0..array.len()).map(text).collect()))
            }
        }
    }

    /// Gives each row's hash to `visit`, or `None` for a null. Columns of other names give other hashes.
    fn hash(&self, name: &str, mut visit: impl FnMut(usize, Option<u128>)) {
        let seed = XxHash3_128::oneshot(name.as_bytes()) as u64;
        let mut add = |row, bytes: Option<&[u8]>| {
            visit(row, bytes.map(|bytes| XxHash3_128::oneshot_with_seed(seed, bytes)))
        };
        let mut number =
            |(row, bytes): (usize, Option<[u8; 8]>)| add(row, bytes.as_ref().map(|bytes| &bytes[..]));
        match self {
            Self::Whole(cells) => {
                cells.iter().map(|cell| cell.map(i64::to_le_bytes)).enumerate().for_each(&mut number)
            }
            Self::Real(cells) => {
                cells.iter().map(|cell| cell.map(f64::to_le_bytes)).enumerate().for_each(&mut number)
            }
            Self::Text(cells) => {
                cells.iter().enumerate().for_each(|(row, cell)| add(row, cell.map(str::as_bytes)))
            }
        }
    }

    /// `None` if all are null.
    fn ends(&self) -> Option<[Option<KeyBound>; 2]> {
        Some(match self {
            Self::Whole(cells) => [cells.iter().flatten().min()?, cells.iter().flatten().max()?]
                .map(|end| Some(KeyBound::Whole(end))),
            Self::Real(cells) => {
                [cells.iter().flatten().reduce(f64::min)?, cells.iter().flatten().reduce(f64::max)?]
                    .map(|end| end.is_finite().then_some(KeyBound::Real(end)))
            }
            Self::Text(cells) => [cells.iter().flatten().min()?, cells.iter().flatten().max()?]
                .map(|end| (end.len() <= LONGEST_BOUND).then(|| KeyBound::Text(end.to_owned()))),
        })
    }
}

/// A hash of each row's values in all columns but these. The order of the columns does not matter, and a null counts
/// as a column that is not there.
pub(crate) fn row_hashes(batch: &RecordBatch, except: &[String]) -> Result<Vec<u128>> {
    let mut hashes = vec![0u128; batch.num_rows()];
    for (field, column) in batch.schema_ref().fields().iter().zip(batch.columns()) {
        if !except.contains(field.name()) {
            Cells::of(column)?
                .hash(field.name(), |row, hash| hashes[row] = hashes[row].wrapping_add(hash.unwrap_or(0)));
        }
    }
    Ok(hashes)
}

/// A hash of each row's key, unless some part of that is null.
pub(super) fn key_hashes(batch: &RecordBatch, key: &[String]) -> Result<Vec<Option<u128>>> {
    let mut hashes = vec![Some(0u128); batch.num_rows()];
    for name in key {
        let Some(column) = batch.column_by_name(name) else { return Ok(vec![None; batch.num_rows()]) };
        Cells::of(column)?.hash(name, |row, hash| {
            hashes[row] = hashes[row].zip(hash).map(|(all, one)| all.wrapping_add(one))
        });
    }
    Ok(hashes)
}

/// `None` if no row has a key.
pub(crate) fn key_range(source: &WholeSource, key: &[String]) -> Result<Option<KeyRange>> {
    let mut columns: Vec<Option<KeyRange>> = vec![None; key.len()];
    for marked in source.with_columns(key)?.batches() {
        let (batch, _) = marked?;
        for (name, range) in key.iter().zip(&mut columns) {
            let ends = batch.column_by_name(name).map(Cells::of).transpose()?.and_then(|cells| cells.ends());
            *range =
                range.take().into_iter().chain(ends.map(|ends| KeyRange(vec![ends]))).reduce(KeyRange::union);
        }
    }
    Ok(columns.into_iter().map(|range| range?.0.pop()).collect::<Option<_>>().map(KeyRange))
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use super::*;

    fn numbers(columns: &[(&str, Option<f64>)]) -> RecordBatch {
        let column = |value| Arc::new(Float64Array::from(vec![value])) as ArrayRef;
        RecordBatch::try_from_iter(columns.iter().map(|&(name, value)| (name, column(value)))).unwrap()
    }

    #[test]
    fn rows_are_equal_by_their_values_under_each_name() {
        let hash = |columns| row_hashes(&numbers(columns), &["label".into()]).unwrap();
        let plain = hash(&[("a", Some(0.0)), ("b", Some(2.0))]);
        assert_eq!(plain, hash(&[("b", Some(2.0)), ("a", Some(-0.0)), ("c", None), ("label", Some(9.0))]));
        assert_ne!(plain, hash(&[("a", Some(2.0)), ("b", Some(0.0))]));
        assert_ne!(plain, hash(&[("a", None), ("b", Some(2.0))]));
    }

    #[test]
    fn a_key_with_a_null_or_a_nan_is_none() {
        let key = ["a".to_owned(), "b".to_owned()];
        for b in [None, Some(f64::NAN)] {
            assert_eq!(key_hashes(&numbers(&[("a", Some(1.0)), ("b", b)]), &key).unwrap(), [None]);
        }
    }
}
