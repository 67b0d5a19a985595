//! Takes a column through ever slower passes, each of which sees only what the one before left in doubt.
//!
//! A vector pass maps a value to its result, or to NaN if it is in doubt. NaN in the column is a null, and stays.

/// Values in a block: one for each bit of a mask.
const BLOCK: usize = u64::BITS as usize;
/// The careful pass works on whole vectors, of at most this many values.
const WIDEST_VECTOR: usize = 8;

/// Replaces every value but NaN. `slow` gets the position too, and is called in order.
#[inline(always)]
pub(super) fn sweep(
    values: &mut [f64],
    quick: impl Fn(f64) -> f64,
    careful: impl Fn(f64) -> f64,
    slow: &mut dyn FnMut(usize, f64) -> f64,
) {
    // Doubts are collected from many blocks, so that the careful pass too has full vectors.
    let mut doubts = [0; 2 * BLOCK];
    let mut count = 0;
    for start in (0..values.len()).step_by(BLOCK) {
        let end = values.len().min(start + BLOCK);
        let mut mask = quick_pass(&mut values[start..end], &quick);
        while mask != 0 {
            doubts[count] = start + mask.trailing_zeros() as usize;
            count += 1;
            mask &= mask - 1;
        }
        if count >= BLOCK || (count > 0 && end == values.len()) {
            settle(values, &doubts[..count], &careful, slow);
            count = 0;
        }
    }
}

/// Leaves the values that are in doubt as they were, and sets their bits.
#[inline(always)]
fn quick_pass(block: &mut [f64], quick: &impl Fn(f64) -> f64) -> u64 {
    let mut mask = 0;
    for (bit, value) in block.iter_mut().enumerate() {
        let result = quick(*value);
        mask |= u64::from(result.is_nan() & !value.is_nan()) << bit;
        *value = if result.is_nan() { *value } else { result };
    }
    mask
}

#[inline(always)]
fn settle(
    values: &mut [f64],
    doubts: &[usize],
    careful: &impl Fn(f64) -> f64,
    slow: &mut dyn FnMut(usize, f64) -> f64,
) {
    let mut results = [1.0; 2 * BLOCK];
    for (result, &index) in results.iter_mut().zip(doubts) {
        *result = values[index];
    }
    for result in &mut results[..doubts.len().next_multiple_of(WIDEST_VECTOR)] {
        *result = careful(*result);
    }
    for (&result, &index) in results.iter().zip(doubts) {
        values[index] = if result.is_nan() { slow(index, values[index]) } else { result };
    }
}
