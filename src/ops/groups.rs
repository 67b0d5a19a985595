//! Which rows have equal keys, and how keys sort.

use std::cmp::Ordering;

use arrow_array::cast::AsArray;
use arrow_array::types::{Float64Type, Int64Type};
use arrow_array::{Array, ArrayRef, Int64Array, StringArray};
use arrow_schema::DataType;

use crate::{Error, Result};

/// A key column, reduced to text or to integers that are equal, and sort, as its values do.
pub(crate) enum Ordinals {
    Text(StringArray),
    Whole(Int64Array),
}

impl Ordinals {
    pub(super) fn of(column: &ArrayRef) -> Result<Self> {
        Ok(match column.data_type() {
            DataType::Utf8 => Self::Text(column.as_string().clone()),
            DataType::Float64 => Self::Whole(column.as_primitive::<Float64Type>().unary(ordinal)),
            _ => Self::Whole(whole(column)?),
        })
    }

    pub(super) fn is_null(&self, row: usize) -> bool {
        match self {
            Self::Text(cells) => cells.is_null(row),
            Self::Whole(cells) => cells.is_null(row),
        }
    }

    /// Adds a row's key to a hash. The standard library's hashes may differ between builds, so they will not do.
    pub(super) fn mix(&self, row: usize, hash: u64) -> u64 {
        let mix = |hash: u64, word: u64| {
            let product = (hash ^ word).wrapping_mul(0x9e37_79b9_7f4a_7c15);
            product ^ (product >> 32)
        };
        match self {
            _ if self.is_null(row) => mix(hash, u64::MAX),
            Self::Text(cells) => cells.value(row).bytes().map(u64::from).fold(hash, mix),
            Self::Whole(cells) => mix(mix(hash, cells.value(row) as u64), 0),
        }
    }

    /// Nulls come last.
    pub(super) fn compare(&self, a: usize, b: usize) -> Ordering {
        match (self, self.is_null(a), self.is_null(b)) {
            (Self::Text(cells), false, false) => cells.value(a).cmp(cells.value(b)),
            (Self::Whole(cells), false, false) => cells.value(a).cmp(&cells.value(b)),
            (_, a, b) => a.cmp(&b),
        }
    }
}

/// The integers behind booleans, dates and times.
pub(crate) fn whole(column: &ArrayRef) -> Result<Int64Array> {
    Ok(arrow_cast::cast(column, &DataType::Int64)?.as_primitive::<Int64Type>().clone())
}

/// Both zeros are one key.
fn ordinal(value: f64) -> i64 {
    let size = value.abs().to_bits() as i64;
    if value < 0.0 { -size } else { size }
}

/// The rows of each distinct key, rising. Groups come in the order of their first rows, and null equals null.
pub(crate) fn groups(keys: &[Ordinals], rows: usize) -> Result<Vec<Vec<u32>>> {
    match u32::try_from(rows) {
        Ok(0) => Ok(Vec::new()),
        Ok(rows) if keys.is_empty() => Ok(vec![(0..rows).collect()]),
        Ok(_) => by_keys(keys, rows),
        Err(_) => Err(Error::data(format!("an aggregate takes at most {} rows", u32::MAX))),
    }
}

#[cfg(feature = "polars")]
fn by_keys(keys: &[Ordinals], rows: usize) -> Result<Vec<Vec<u32>>> {
    use polars_core::prelude::{Column, DataFrame, GroupsIndicator, Int64Chunked, IntoColumn, StringChunked};

    let column = |(number, key): (usize, &Ordinals)| {
        let column = match key {
            Ordinals::Text(cells) => cells.iter().collect::<StringChunked>().into_column(),
            Ordinals::Whole(cells) => cells.iter().collect::<Int64Chunked>().into_column(),
        };
        column.with_name(number.to_string().into())
    };
    let columns: Vec<Column> = keys.iter().enumerate().map(column).collect();
    let failed = |cause| Error::data("the rows cannot be grouped").caused_by(cause);
    let frame = DataFrame::new(rows, columns.clone()).map_err(failed)?;
    // On the calling thread, since polars' own pool would not heed `--threads`.
    let grouped = frame.group_by_with_series(columns, false, true).map_err(failed)?;
    let members = |group| match group {
        GroupsIndicator::Idx((_, rows)) => rows.to_vec(),
        GroupsIndicator::Slice([first, count]) => (first..first + count).collect(),
    };
    let mut groups: Vec<Vec<u32>> = grouped.get_groups().iter().map(members).collect();
    groups.iter_mut().for_each(|rows| rows.sort_unstable());
    groups.sort_unstable_by_key(|rows| rows[0]);
    Ok(groups)
}

#[cfg(not(feature = "polars"))]
fn by_keys(keys: &[Ordinals], rows: usize) -> Result<Vec<Vec<u32>>> {
    let order = |a: &u32, b: &u32| {
        let mut orders = keys.iter().map(|key| key.compare(*a as usize, *b as usize));
        orders.find(|order| order.is_ne()).unwrap_or(Ordering::Equal)
    };
    let mut sorted = Vec::from_iter(0..rows as u32);
    sorted.sort_by(order);
    let mut groups = Vec::from_iter(sorted.chunk_by(|a, b| order(a, b).is_eq()).map(<[u32]>::to_vec));
    groups.sort_unstable_by_key(|rows| rows[0]);
    Ok(groups)
}
