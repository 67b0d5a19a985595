//! Takes a column through ever slower passes, each of which sees only what the one before left in doubt.
//!
//! A vector pass maps a value to its result, or to NaN if it is in doubt. NaN in the column is a null,
//! and stays.

/// Values in a block: one for each bit of a mask.
pub(super) const BLOCK: usize = u64::BITS as usize;

/// What a vector pass works on. A pass is several short loops over a block rather than one long one: a
/// processor overlaps the rounds of a short loop, and a table look-up keeps only its own loop from vectorizing.
pub(super) type Block<T = f64> = [T; BLOCK];

/// A block of `expression` for each `lane`. Unlike a closure, it is sure to get its caller's instruction set.
macro_rules! each {
    (|$lane:ident| $expression:expr) => {{
        let mut block = [Default::default(); $crate::numeric::sweep::BLOCK];
        for ($lane, slot) in block.iter_mut().enumerate() {
            *slot = $expression;
        }
        block
    }};
}
pub(super) use each;

/// Replaces every value but NaN. `slow` gets the position too, and is called in order.
#[inline(always)]
pub(super) fn sweep(
    values: &mut [f64],
    quick: impl Fn(&Block) -> Block,
    careful: impl Fn(&Block) -> Block,
    slow: &mut dyn FnMut(usize, f64) -> f64,
) {
    // Doubts are collected from many blocks, so that the careful pass too has full ones.
    let mut doubts = [0; 2 * BLOCK];
    let mut count = 0;
    for start in (0..values.len()).step_by(BLOCK) {
        let is_last = values.len() - start <= BLOCK;
        let mut mask = quick_pass(&mut values[start..], &quick);
        while mask != 0 {
            doubts[count] = start + mask.trailing_zeros() as usize;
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

/// Works on the first block of `rest`. Leaves the values that are in doubt as they were, and sets their bits.
#[inline(always)]
fn quick_pass(rest: &mut [f64], quick: &impl Fn(&Block) -> Block) -> u64 {
    let block = match rest.first_chunk() {
        Some(whole) => *whole,
        None => each!(|lane| rest.get(lane).copied().unwrap_or(f64::NAN)),
    };
    let results = quick(&block);
    let mut mask = 0;
    for (lane, slot) in rest.iter_mut().take(BLOCK).enumerate() {
        let (value, result) = (block[lane], results[lane]);
        mask |= u64::from(result.is_nan() & !value.is_nan()) << lane;
        *slot = if result.is_nan() { value } else { result };
    }
    mask
}

#[inline(always)]
fn settle(
    values: &mut [f64],
    doubts: &[usize],
    careful: &impl Fn(&Block) -> Block,
    slow: &mut dyn FnMut(usize, f64) -> f64,
) {
    let block = each!(|lane| doubts.get(lane).map_or(1.0, |&index| values[index]));
    for (&result, &index) in careful(&block).iter().zip(doubts) {
        values[index] = if result.is_nan() { slow(index, values[index]) } else { result };
    }
}
