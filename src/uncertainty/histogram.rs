//! A small summary of where a column's values lie. Merging is exact, so the order of batches is immaterial.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

/// A bin keeps the sign, the exponent and six bits of a double, so it is about one per cent wide.
const DROPPED_BITS: u32 = 46;

/// Counts of the values that are not zero. Zeros are the same in every unit, and say nothing of a slip.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Histogram(BTreeMap<i32, u64>);

/// The tenth, fiftieth and ninetieth percentiles.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(crate) struct Spread {
    pub low: f64,
    pub median: f64,
    pub high: f64,
}

impl Histogram {
    pub(crate) fn of(values: &[f64]) -> Self {
        // Counting in a small table first spares the map a look-up for each value.
        let mut recent = [(0, 0); 512];
        let mut bins = BTreeMap::new();
        let mut keep = |(bin, count): (i32, u64)| {
            if count > 0 {
                *bins.entry(bin).or_default() += count;
            }
        };
        for value in values.iter().filter(|value| value.is_normal()) {
            let size = (value.abs().to_bits() >> DROPPED_BITS) as i32;
            let bin = if *value < 0.0 { -size } else { size };
            let slot = &mut recent[bin as usize % 512];
            if slot.0 != bin {
                keep(std::mem::replace(slot, (bin, 0)));
            }
            slot.1 += 1;
        }
        recent.into_iter().for_each(keep);
        Self(bins)
    }

    pub(crate) fn merge(&mut self, other: &Self) {
        other.0.iter().for_each(|(bin, count)| *self.0.entry(*bin).or_default() += count);
    }

    pub(crate) fn spread(&self) -> Option<Spread> {
        let last = self.0.values().sum::<u64>().checked_sub(1)?;
        let at = |rank: u64| {
            let mut seen = 0;
            let (bin, _) = self.0.iter().find(|(_, count)| {
                seen += *count;
                seen > rank
            })?;
            let middle = (u64::from(bin.unsigned_abs()) << DROPPED_BITS) | (1 << (DROPPED_BITS - 1));
            Some(f64::from_bits(middle).copysign(f64::from(*bin)))
        };
        let median = at(last / 2)?.midpoint(at(last.div_ceil(2))?);
        Some(Spread { low: at(last / 10)?, median, high: at(last - last / 10)? })
    }
}
