//! A chunk's least and greatest value. Readers skip chunks by them, so bounds that might be wrong
//! are left out.

use parquet::data_type::ByteArray;
use parquet::file::statistics::{Statistics, ValueStatistics};

/// Longer texts would only swell the footer.
const LONGEST_BOUND: usize = 256;

fn bounded<T>(bounds: Option<(T, T)>, nulls: Option<u64>) -> ValueStatistics<T> {
    let (least, greatest) = bounds.unzip();
    ValueStatistics::new(least, greatest, None, nulls, false)
}

/// Readers disagree on where NaN sorts, so a chunk with one has no bounds.
pub(super) fn of_doubles(slices: &[&[f64]], nulls: u64) -> ValueStatistics<f64> {
    // Separate lanes and no branches, so that the loop runs on vectors.
    const LANES: usize = 8;
    let (mut least, mut greatest, mut has_nan) = ([f64::INFINITY; LANES], [f64::NEG_INFINITY; LANES], false);
    let mut absorb = |group: &[f64]| {
        for ((value, least), greatest) in group.iter().zip(&mut least).zip(&mut greatest) {
            *least = if *value < *least { *value } else { *least };
            *greatest = if *value > *greatest { *value } else { *greatest };
            has_nan |= value.is_nan();
        }
    };
    for (groups, rest) in slices.iter().map(|values| values.as_chunks::<LANES>()) {
        groups.iter().for_each(|group| absorb(group));
        absorb(rest);
    }
    let least = least.into_iter().fold(f64::INFINITY, f64::min);
    let greatest = greatest.into_iter().fold(f64::NEG_INFINITY, f64::max);
    // The format wants a bound of zero to cover both zeros.
    let bounds = (if least == 0.0 { -0.0 } else { least }, greatest + 0.0);
    bounded((!has_nan && slices.iter().any(|values| !values.is_empty())).then_some(bounds), Some(nulls))
}

pub(super) fn of_integers(values: &[i64], nulls: u64) -> Statistics {
    let widen = |(least, greatest): (i64, i64), value: &i64| (least.min(*value), greatest.max(*value));
    let bounds = values.iter().fold((i64::MAX, i64::MIN), widen);
    Statistics::Int64(bounded((!values.is_empty()).then_some(bounds), Some(nulls)))
}

pub(super) fn of_texts(values: &[&[u8]], nulls: u64) -> Statistics {
    let bounds = values.iter().min().zip(values.iter().max());
    let bounds = bounds.filter(|(least, greatest)| least.len().max(greatest.len()) <= LONGEST_BOUND);
    let bounds = bounds.map(|(least, greatest)| (ByteArray::from(least.to_vec()), greatest.to_vec().into()));
    Statistics::ByteArray(bounded(bounds, Some(nulls)))
}

/// Another writer's statistics for the same values, without bounds that follow other rules than ours.
pub(super) fn carried_over(theirs: &Statistics) -> Statistics {
    let nulls = theirs.null_count_opt();
    let has_nan = theirs.nan_count_opt().is_some_and(|count| count > 0);
    let is_sound = !theirs.is_min_max_deprecated() && !has_nan;
    let is_short = |bound: Option<&[u8]>| bound.is_none_or(|bound| bound.len() <= LONGEST_BOUND);
    match theirs {
        Statistics::Double(values)
            if is_sound && values.min_opt().zip(values.max_opt()).is_some_and(|(a, b)| a <= b) =>
        {
            theirs.clone()
        }
        Statistics::Float(values)
            if is_sound && values.min_opt().zip(values.max_opt()).is_some_and(|(a, b)| a <= b) =>
        {
            theirs.clone()
        }
        Statistics::Double(_) => Statistics::Double(bounded(None, nulls)),
        Statistics::Float(_) => Statistics::Float(bounded(None, nulls)),
        _ if is_sound && is_short(theirs.min_bytes_opt()) && is_short(theirs.max_bytes_opt()) => {
            theirs.clone()
        }
        Statistics::Boolean(_) => Statistics::Boolean(bounded(None, nulls)),
        Statistics::Int32(_) => Statistics::Int32(bounded(None, nulls)),
        Statistics::Int64(_) => Statistics::Int64(bounded(None, nulls)),
        Statistics::Int96(_) => Statistics::Int96(bounded(None, nulls)),
        Statistics::ByteArray(_) => Statistics::ByteArray(bounded(None, nulls)),
        Statistics::FixedLenByteArray(_) => Statistics::FixedLenByteArray(bounded(None, nulls)),
    }
}
