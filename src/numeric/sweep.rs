//! Takes a column through ever slower passes, each of which sees only what the one before left in doubt.
//!
//! NaN in the column is a null, and stays NaN. NaN from the careful pass is a value that is still in doubt.

use std::hint::select_unpredictable;

/// Values in a block: one for each bit of a mask.
pub(super) const BLOCK: usize = u64::BITS as usize;

pub(super) type Block<T = f64> = [T; BLOCK];

/// Replaces every value but NaN.
///
/// `quick` gets a value and what `look_up` gave for it, and tells whether its result is certain. They are two
/// loops because a processor overlaps the rounds of a short loop, and tables slow a vector loop down.
/// `careful` works in place. `slow` gets the position too, and is called in order.
#[inline(always)]
pub(super) fn sweep(
    values: &mut [f64],
    look_up: impl Fn(f64) -> f64,
    quick: impl Fn(f64, f64) -> (bool, f64),
    careful: impl Fn(&mut Block),
    slow: &mut dyn FnMut(usize, f64) -> f64,
) {
    // Holds what was looked up, and then the values that the results replaced.
    let mut spare = [0.0; BLOCK];
    let bits: Block<u64> = std::array::from_fn(|lane| 1 << lane);
    // Doubts are collected from many blocks, so that the careful pass too has full ones.
    let mut doubts = [0; 2 * BLOCK];
    let mut count = 0;
    for start in (0..values.len()).step_by(BLOCK) {
        let end = values.len().min(start + BLOCK);
        let is_last = end == values.len();
        let block = &mut values[start..end];
        for (&value, found) in block.iter().zip(&mut spare) {
            *found = look_up(value);
        }
        // Storing only the certain results would take a masked store, which is slow on some processors.
        let mut mask = 0;
        for ((slot, spare), &bit) in block.iter_mut().zip(&mut spare).zip(&bits) {
            let value = *slot;
            let (certain, result) = quick(value, *spare);
            mask |= select_unpredictable(certain | value.is_nan(), 0, bit);
            (*spare, *slot) = (value, select_unpredictable(value.is_nan(), f64::NAN, result));
        }
        while mask != 0 {
            let lane = mask.trailing_zeros() as usize;
            block[lane] = spare[lane];
            doubts[count] = start + lane;
            count += 1;
            mask &= mask - 1;
        }
        while count >= BLOCK || (is_last && count > 0) {
            let taken = count.min(BLOCK);
            settle(values, &doubts[..taken], &careful, slow);
            doubts.copy_within(taken..count, 0);
            count -= taken;
        }
    }
}

#[inline(always)]
fn settle(
    values: &mut [f64],
    doubts: &[usize],
    careful: &impl Fn(&mut Block),
    slow: &mut dyn FnMut(usize, f64) -> f64,
) {
    let mut block = [1.0; BLOCK];
    for (slot, &index) in block.iter_mut().zip(doubts) {
        *slot = values[index];
    }
    careful(&mut block);
    for (&result, &index) in block.iter().zip(doubts) {
        values[index] = if result.is_nan() { slow(index, values[index]) } else { result };
    }
}
