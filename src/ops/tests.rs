//! Joins against a search of all pairs, sorts that spill, and bins at their edges.

use std::num::NonZeroUsize;
use std::sync::Arc;

use arrow_array::cast::AsArray;
use arrow_array::types::{Float64Type, Int64Type};
use arrow_array::{ArrayRef, Float64Array, Int64Array, StringArray};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::join::partners::{Partners, Side};
use super::join::{Along, Duplicates, Keep, Matching};
use super::keys::{Bin, Key, Rounding, group};
use super::spill::{Batch, encode, sorted};
use crate::base::{MemoryLimit, Workers};
use crate::numeric::parse_exact;

/// A key, and a place in tenths.
type Row = (Option<i64>, Option<i32>);

/// With so little memory, each batch has the fewest rows that it may have, and waits on disk.
fn cramped() -> Workers {
    Workers::new(Some(NonZeroUsize::MIN)).unwrap().within(Some(MemoryLimit(100)))
}

fn batch(rows: &[Row]) -> crate::Result<Batch> {
    let places: Float64Array = rows.iter().map(|row| row.1.map(|tenths| f64::from(tenths) / 10.0)).collect();
    Ok(Batch {
        rows: rows.len(),
        arrays: vec![Arc::new(Int64Array::from_iter(rows.iter().map(|row| row.0))), Arc::new(places)],
    })
}

/// Each left row with a partner, and for an interpolation the one above.
fn by_search(left: &[Row], right: &[Row], along: Along, within: i32) -> Vec<(u64, u64, Option<u64>)> {
    let mut pairs = Vec::new();
    for (row, (key, place)) in (0..).zip(left) {
        let best = |is_allowed: fn(i32) -> bool| {
            let rank = |other: &Row| {
                let distance = other.1? - (*place)?;
                (other.0? == (*key)? && distance.abs() <= within && is_allowed(distance))
                    .then_some((distance.abs(), other.1))
            };
            let best = right.iter().filter_map(rank).min();
            Vec::from_iter(
                (0..)
                    .zip(right)
                    .filter(|(_, other)| best.is_some() && rank(other) == best)
                    .map(|(other, _)| other),
            )
        };
        match (along, &best(|it| it == 0)[..], &best(|it| it < 0)[..], &best(|it| it > 0)[..]) {
            (Along::Nearest, ..) => pairs.extend(best(|_| true).into_iter().map(|other| (row, other, None))),
            (Along::Before, ..) => {
                pairs.extend(best(|it| it <= 0).into_iter().map(|other| (row, other, None)))
            }
            (_, [.., same], ..) => pairs.push((row, *same, None)),
            (_, _, [.., below], [.., above]) => pairs.push((row, *below, Some(*above))),
            _ => {}
        }
    }
    pairs
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 150, rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

    #[test]
    fn a_join_finds_what_a_search_in_whole_numbers_finds(
        sides in prop::array::uniform2(prop::collection::vec((prop::option::weighted(0.9, 0..2i64), prop::option::weighted(0.9, -20..20i32)), 0..120)),
        (along, within, coarse) in (prop::sample::select(vec![Along::Nearest, Along::Before, Along::Interpolate]), 0..30i32, prop::sample::select(vec![1, 2, 15])),
    ) {
        let right = Vec::from_iter(sides[1].iter().map(|(key, place)| (*key, place.map(|it| it / coarse * coarse))));
        let duplicates = if along == Along::Interpolate { Duplicates::Last } else { Duplicates::All };
        let keys = vec!["key".to_owned(), "place".to_owned()];
        let matching = Matching { keys, along: Some(along), within: Some(f64::from(within) / 10.0), duplicates, keep: Keep::Both };
        let [mut lefts, mut rights] = [&sides[0], &right].map(|rows| rows.chunks(7).map(batch));
        let side = |batches| Side { batches, keys: &|batch| Ok(batch.arrays.clone()), place_of: &|_| String::new() };
        let partners = Partners::find([side(&mut lefts), side(&mut rights)], &matching, &cramped(), |_| Ok(Vec::new())).unwrap();
        let mut found = Vec::new();
        for pairs in partners.of_rows(0..u64::MAX).map(Result::unwrap) {
            let [below, above] = pairs.right_rows();
            found.extend(pairs.left_rows().values().iter().zip(below.values()).zip(above).map(|((a, b), c)| (*a, *b, c)));
        }
        prop_assert_eq!(found, by_search(&sides[0], &right, along, within));
    }

    #[test]
    fn a_sort_that_spills_is_a_stable_sort(rows in prop::collection::vec((prop::option::of("[ab\\x00é]{0,2}"), prop::option::of(-2..2i32)), 0..400)) {
        type Row = (Option<String>, Option<i32>);
        let batch = |(first, rows): (usize, &[Row])| {
            let texts: ArrayRef = Arc::new(StringArray::from_iter(rows.iter().map(|row| row.0.as_deref())));
            let numbers: ArrayRef = Arc::new(Float64Array::from_iter(rows.iter().map(|row| row.1.map(f64::from))));
            let own = Arc::new(Int64Array::from_iter_values((3 * first as i64..).take(rows.len())));
            Ok(Batch { rows: rows.len(), arrays: vec![own, encode(&[(texts, true), (numbers, false)], rows.len())?, encode(&[], rows.len())?] })
        };
        let spool = sorted(rows.chunks(3).enumerate().map(batch), &cramped()).unwrap();
        let found = Vec::from_iter(spool.drain().flat_map(|it| it.unwrap().arrays[0].as_primitive::<Int64Type>().values().to_vec()));
        let mut expected = Vec::from_iter(0..rows.len() as i64);
        expected.sort_by_key(|row| {
            let (text, number) = &rows[*row as usize];
            (text.is_none(), std::cmp::Reverse(text), number.is_none(), *number)
        });
        prop_assert_eq!(found, expected);
    }
}

#[test]
fn a_value_on_an_edge_goes_to_the_bin_above_and_nulls_come_last() {
    let column: ArrayRef =
        Arc::new(Float64Array::from(vec![Some(0.35), None, Some(0.3), Some(-0.05), Some(-0.0), Some(-0.1)]));
    let keys = |rounding| {
        let bin = Some(Bin { width: parse_exact("0.1").unwrap(), rounding });
        let (keys, groups) = group(&[Key { column: column.clone(), bin }], 6).unwrap();
        (keys[0].as_primitive::<Float64Type>().iter().collect::<Vec<_>>(), groups)
    };
    assert_eq!(
        keys(Rounding::Nearest),
        (
            vec![Some(-0.1), Some(0.0), Some(0.3), Some(0.4), None],
            vec![vec![5], vec![3, 4], vec![2], vec![0], vec![1]]
        )
    );
    assert_eq!(
        keys(Rounding::Down),
        (vec![Some(-0.1), Some(0.0), Some(0.3), None], vec![vec![3, 5], vec![4], vec![0, 2], vec![1]])
    );
}
