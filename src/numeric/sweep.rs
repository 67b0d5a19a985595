//! Takes a column through ever slower passes, each of which sees only what the one before left in doubt.
//!
//! NaN in the column is a null, and stays NaN. NaN from the careful pass is a value that is still in doubt.

use std::hint::select_unpredictable;

use super::powers::Scaled;

/// Values in a block: one for each bit of a mask.
pub(super) const BLOCK: usize = u64::BITS as usize;

pub(super) type Block<T = f64> = [T; BLOCK];

/// Replaces every value but NaN.
///
/// `quick` gets a value and what `scale` gave for it, and tells whether its result is certain. They are two
/// loops because a processor overlaps the rounds of a short loop, and tables slow a vector loop down.
/// `careful` works in place. `slow` gets the position too, and is called in order.
#[inline(always)]
pub(super) fn sweep(
    values: &mut [f64],
    scale: impl Fn(f64) -> Scaled,
    quick: impl Fn(f64, Scaled) -> (bool, f64),
    careful: impl Fn(&mut Block),
    slow: &mut dyn FnMut(usize, f64) -> f64,
) {
    let (blocks, tail) = values.as_chunks_mut::<BLOCK>();
    let tail_start = blocks.len() * BLOCK;
    let mut padded = [[f64::NAN; BLOCK]];
    padded[0][..tail.len()].copy_from_slice(tail);
    for (start, blocks) in [(0, blocks), (tail_start, &mut padded[..tail.len().min(1)])] {
        sweep_blocks(blocks, &scale, &quick, &careful, &mut |index, value| slow(start + index, value));
    }
    tail.copy_from_slice(&padded[0][..tail.len()]);
}

#[inline(always)]
fn sweep_blocks(
    blocks: &mut [Block],
    scale: &impl Fn(f64) -> Scaled,
    quick: &impl Fn(f64, Scaled) -> (bool, f64),
    careful: &impl Fn(&mut Block),
    slow: &mut dyn FnMut(usize, f64) -> f64,
) {
    let [mut powers, mut products, mut originals] = [[0.0; BLOCK]; 3];
    let bits: Block<u64> = std::array::from_fn(|lane| 1 << lane);
    // Doubts are collected from many blocks, so that the careful pass too has full ones.
    let mut doubts = [0; 2 * BLOCK];
    let mut count = 0;
    for number in 0..blocks.len() {
        let block = &mut blocks[number];
        for lane in 0..BLOCK {
            Scaled { power: powers[lane], scaled: products[lane] } = scale(block[lane]);
        }
        // Storing only the certain results would take a masked store, which is slow on some processors.
        let mut mask = 0;
        for lane in 0..BLOCK {
            let value = block[lane];
            let (certain, result) = quick(value, Scaled { power: powers[lane], scaled: products[lane] });
            mask |= select_unpredictable(certain | value.is_nan(), 0, bits[lane]);
            originals[lane] = value;
            block[lane] = select_unpredictable(value.is_nan(), f64::NAN, result);
        }
        while mask != 0 {
            let lane = mask.trailing_zeros() as usize;
            block[lane] = originals[lane];
            doubts[count] = number * BLOCK + lane;
            count += 1;
            mask &= mask - 1;
        }
        while count >= BLOCK || (count > 0 && number + 1 == blocks.len()) {
            let taken = count.min(BLOCK);
            settle(blocks.as_flattened_mut(), &doubts[..taken], careful, slow);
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
