//! Which rows have equal keys, and how keys sort.

use std::cmp::Ordering;
use std::hash::{BuildHasher, RandomState};

use arrow_array::cast::AsArray;
use arrow_array::types::{Float64Type, Int64Type};
use arrow_array::{Array, ArrayRef, Int64Array, StringArray};
use arrow_schema::DataType;
use twox_hash::XxHash3_64;

use crate::write::Key;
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

    #[inline]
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

    /// Null equals null.
    #[inline]
    pub(super) fn is(&self, row: usize, other: &Self, its_row: usize) -> bool {
        match (self, other) {
            _ if self.is_null(row) || other.is_null(its_row) => self.is_null(row) && other.is_null(its_row),
            (Self::Text(a), Self::Text(b)) => a.value(row).as_bytes().is(b.value(its_row).as_bytes()),
            (Self::Whole(a), Self::Whole(b)) => a.value(row) == b.value(its_row),
            _ => false,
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

/// No result depends on it, and with a fixed one some keys could be made to collide.
pub(super) fn seed() -> u64 {
    RandomState::new().hash_one(0)
}

/// One for each row. All their bits are well mixed.
pub(super) fn hashes(keys: &[Ordinals], rows: usize, seed: u64) -> Vec<u64> {
    let mix = |hash: &mut u64, word: u64| {
        let product = u128::from(*hash ^ word) * 0x9e37_79b9_7f4a_7c15;
        *hash = (product as u64 ^ (product >> 64) as u64).wrapping_mul(0xd6e8_feb8_6659_fd93);
    };
    let mut hashes = vec![seed; rows];
    for key in keys {
        for (row, hash) in hashes.iter_mut().enumerate() {
            mix(
                hash,
                match key {
                    _ if key.is_null(row) => u64::MAX,
                    Ordinals::Text(cells) => XxHash3_64::oneshot_with_seed(seed, cells.value(row).as_bytes()),
                    Ordinals::Whole(cells) => cells.value(row) as u64,
                },
            );
        }
    }
    hashes
}

/// The number of each row's group, and the first row of each group, which rise. Null equals null.
pub(super) fn numbered(keys: &[Ordinals], rows: usize) -> Result<(Vec<u32>, Vec<u32>)> {
    if u32::try_from(rows).is_err() {
        return Err(Error::data(format!("an aggregate takes at most {} rows", u32::MAX)));
    }
    Ok(by_table(keys, rows).unwrap_or_else(|| by_hashing(keys, rows)))
}

/// For whole keys that lie close together, as bins, days and a dictionary's indices do: each combination has a slot.
fn by_table(keys: &[Ordinals], rows: usize) -> Option<(Vec<u32>, Vec<u32>)> {
    const EMPTY: u32 = u32::MAX;
    let whole = keys.iter().map(|key| if let Ordinals::Whole(cells) = key { Some(cells) } else { None });
    let (mut numbers, mut count) = (vec![0_u32; rows], 1_u32);
    for cells in whole.collect::<Option<Vec<_>>>()? {
        let widen = |(least, most): (i64, i64), value: i64| (least.min(value), most.max(value));
        let (least, most) = match cells.null_count() {
            0 => cells.values().iter().copied().fold((i64::MAX, i64::MIN), widen),
            _ => cells.iter().flatten().fold((i64::MAX, i64::MIN), widen),
        };
        // The last is for null.
        let width = u32::try_from(most.abs_diff(least)).ok()?.checked_add(2)?;
        count = count.checked_mul(width).filter(|count| *count as usize <= 2 * rows)?;
        let add = |(number, value): (&mut u32, Option<i64>)| {
            *number = *number * width + value.map_or(width - 1, |value| (value - least) as u32);
        };
        match cells.null_count() {
            0 => numbers.iter_mut().zip(cells.values().iter().copied().map(Some)).for_each(add),
            _ => numbers.iter_mut().zip(cells).for_each(add),
        }
    }
    let (mut slots, mut firsts) = (vec![EMPTY; count as usize], Vec::new());
    for (row, number) in (0..).zip(&mut numbers) {
        let slot = &mut slots[*number as usize];
        if *slot == EMPTY {
            *slot = firsts.len() as u32;
            firsts.push(row);
        }
        *number = *slot;
    }
    Some((numbers, firsts))
}

fn by_hashing(keys: &[Ordinals], rows: usize) -> (Vec<u32>, Vec<u32>) {
    const EMPTY: (u32, u32) = (0, u32::MAX);
    // Each slot has the upper half of a hash, and a group.
    let (mut slots, mut firsts, mut numbers) =
        (vec![EMPTY; 1 << 10], Vec::<u32>::new(), Vec::with_capacity(rows));
    let start = |tag: u32, slots: usize| ((u64::from(tag) * slots as u64) >> 32) as usize;
    for (row, hash) in hashes(keys, rows, seed()).into_iter().enumerate() {
        let tag = (hash >> 32) as u32;
        let mut place = start(tag, slots.len());
        numbers.push(loop {
            match slots[place] {
                EMPTY => {
                    slots[place] = (tag, firsts.len() as u32);
                    firsts.push(row as u32);
                    break slots[place].1;
                }
                (own, group)
                    if own == tag
                        && keys.iter().all(|key| key.is(row, key, firsts[group as usize] as usize)) =>
                {
                    break group;
                }
                _ => place = (place + 1) & (slots.len() - 1),
            }
        });
        if firsts.len() * 3 > slots.len() {
            let wider = vec![EMPTY; slots.len() * 2];
            for slot in std::mem::replace(&mut slots, wider).into_iter().filter(|slot| *slot != EMPTY) {
                let mut place = start(slot.0, slots.len());
                while slots[place] != EMPTY {
                    place = (place + 1) & (slots.len() - 1);
                }
                slots[place] = slot;
            }
        }
    }
    (numbers, firsts)
}

/// The rows of each distinct key, rising. Groups come in the order of their first rows.
pub(crate) fn groups(keys: &[Ordinals], rows: usize) -> Result<Vec<Vec<u32>>> {
    let (numbers, firsts) = numbered(keys, rows)?;
    let mut groups = vec![Vec::new(); firsts.len()];
    (0..).zip(numbers).for_each(|(row, group)| groups[group as usize].push(row));
    Ok(groups)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig { cases: 24, rng_seed: prop::test_runner::RngSeed::Fixed(1), ..Default::default() })]

        #[test]
        fn a_table_numbers_as_hashing_does(
            rows in prop::collection::vec((prop::option::of(-3..4i64), i64::MAX - 5..=i64::MAX), 60..300)
        ) {
            let (some, large): (Vec<_>, Vec<_>) = rows.iter().copied().unzip();
            let keys = [Ordinals::Whole(some.into()), Ordinals::Whole(large.into())];
            prop_assert_eq!(by_table(&keys, rows.len()), Some(by_hashing(&keys, rows.len())));
        }

        #[test]
        fn hashing_gives_the_groups_that_sorting_does(
            rows in prop::collection::vec((prop::option::of("[ab]{0,3}|x{16,18}"), prop::option::of(-1..90i64)), 0..2000)
        ) {
            let (texts, wholes): (Vec<_>, Vec<_>) = rows.iter().cloned().unzip();
            let mut sorted = Vec::from_iter(0..rows.len() as u32);
            sorted.sort_by_key(|row| &rows[*row as usize]);
            let mut expected = Vec::from_iter(sorted.chunk_by(|a, b| rows[*a as usize] == rows[*b as usize]).map(<[u32]>::to_vec));
            expected.sort();
            prop_assert_eq!(groups(&[Ordinals::Text(texts.into()), Ordinals::Whole(wholes.into())], rows.len()).unwrap(), expected);
        }
    }
}
