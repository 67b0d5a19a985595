//! A block's intermediate results, kept field by field so that vector loads and stores need no shuffling.

use super::estimate::{Estimate, Shift};
use super::sweep::Block;

/// An [`Estimate`] for each lane.
pub(super) struct Estimates {
    pub highs: Block,
    lows: Block,
    errors: Block,
}

impl Estimates {
    pub(super) const EMPTY: Self = Self { highs: [0.0; _], lows: [0.0; _], errors: [0.0; _] };

    #[inline(always)]
    pub(super) fn get(&self, lane: usize) -> Estimate {
        Estimate { high: self.highs[lane], low: self.lows[lane], error: self.errors[lane] }
    }

    #[inline(always)]
    pub(super) fn set(&mut self, lane: usize, number: Estimate) {
        Estimate { high: self.highs[lane], low: self.lows[lane], error: self.errors[lane] } = number;
    }
}

/// A [`Shift`] for each lane. A loop that reads tables is not vectorized, so this one does nothing else.
pub(super) struct Shifts {
    forth: Block<[f64; 2]>,
    back: Block<[f64; 2]>,
}

impl Shifts {
    pub(super) const EMPTY: Self = Self { forth: [[0.0; 2]; _], back: [[0.0; 2]; _] };

    #[inline(always)]
    pub(super) fn look_up(&mut self, values: &Block, digits: u8) {
        for (lane, &value) in values.iter().enumerate() {
            Shift { forth: self.forth[lane], back: self.back[lane] } = Shift::new(value, digits);
        }
    }

    #[inline(always)]
    pub(super) fn get(&self, lane: usize) -> Shift {
        Shift { forth: self.forth[lane], back: self.back[lane] }
    }
}
