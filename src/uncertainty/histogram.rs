//! A small summary of where a column's values lie. Merging is exact, so the order of batches is immaterial.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

/// A bin keeps the sign, the exponent and six bits of a double, so it is about one per cent wide.
const DROPPED_BITS: u32 = 46;
const STRIDE: usize = 16;
const LEAST_SAMPLE: usize = 1000;
const RECENT: usize = 512;

/// Counts of the values that are not zero, by rising bins. Zeros are the same in every unit, and say nothing of a slip.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Histogram(Vec<(i32, u64)>);

/// The tenth, fiftieth and ninetieth percentiles.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(crate) struct Spread {
    pub low: f64,
    pub median: f64,
    pub high: f64,
}

impl Histogram {
    /// Of many values a sample is counted, each for those that it stands for.
    pub(crate) fn of(values: &[f64]) -> Self {
        // A place within each stride that looks random, so that channels which take turns are all met.
        let scattered =
            |step: u64| (step.wrapping_mul(step).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 60) as usize;
        let sampled = |stride: usize| {
            let picked = (0..)
                .zip(values.chunks(stride))
                .filter_map(move |(step, some)| some.get(scattered(step) & (stride - 1)));
            picked.filter(|value| value.is_normal())
        };
        let stride = if sampled(STRIDE).nth(LEAST_SAMPLE).is_some() { STRIDE } else { 1 };
        Self::counting(sampled(stride).map(|value| {
            let size = (value.abs().to_bits() >> DROPPED_BITS) as i32;
            (if *value < 0.0 { -size } else { size }, stride as u64)
        }))
    }

    pub(crate) fn sum<'a>(all: impl IntoIterator<Item = &'a Self>) -> Self {
        Self::counting(all.into_iter().flat_map(|one| one.0.iter().copied()))
    }

    fn counting(counts: impl Iterator<Item = (i32, u64)>) -> Self {
        // Counting in a small table first spares the map a look-up for each value.
        let mut recent = [(0, 0); RECENT];
        let mut bins = BTreeMap::new();
        let mut keep = |(bin, count): (i32, u64)| {
            if count > 0 {
                *bins.entry(bin).or_default() += count;
            }
        };
        counts.for_each(|(bin, count)| {
            let slot = &mut recent[bin as usize % RECENT];
            if slot.0 != bin {
                keep(std::mem::replace(slot, (bin, 0)));
            }
            slot.1 += count;
        });
        recent.into_iter().for_each(keep);
        Self(bins.into_iter().collect())
    }

    pub(crate) fn merge(&mut self, other: &Self) {
        self.0.extend(&other.0);
        self.0.sort_by_key(|(bin, _)| *bin);
        self.0.dedup_by(|(bin, count), (kept, sum)| (bin == kept).then(|| *sum += *count).is_some());
    }

    pub(crate) fn spread(&self) -> Option<Spread> {
        let last = self.0.iter().map(|(_, count)| count).sum::<u64>().checked_sub(1)?;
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

#[test]
fn a_sample_meets_all_channels_that_take_turns() {
    for channels in 3..70 {
        let value = |row: usize| [1.0, 1e3, 1e6][row % channels * 3 / channels];
        let Spread { low, median, high } =
            Histogram::of(&Vec::from_iter((0..30_000).map(value))).spread().unwrap();
        let is_near = |found: f64, wanted: f64| (found / wanted - 1.0).abs() < 0.02;
        // Of four channels, two are the lowest.
        assert!(
            is_near(low, 1.0) && is_near(high, 1e6) && (channels == 4 || is_near(median, 1e3)),
            "{channels}"
        );
    }
}
