//! The quartiles of a column of any length, in bounded memory.

/// Quartiles are exact up to this many values, and from at least half as many beyond.
const MOST_KEPT: usize = 4096;

#[derive(Debug, Clone, Default)]
pub(super) struct Sample {
    count: u64,
    ends: Option<(f64, f64)>,
    /// Each value with its lot. Those whose lots have at least `thinning` leading zeros stay.
    kept: Vec<(u64, f64)>,
    thinning: u32,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Quartiles {
    pub least: f64,
    pub lower: f64,
    pub median: f64,
    pub upper: f64,
    pub greatest: f64,
}

impl Sample {
    pub(super) fn add(&mut self, value: f64) {
        if !value.is_finite() {
            return;
        }
        self.ends = Some(
            self.ends.map_or((value, value), |(least, greatest)| (least.min(value), greatest.max(value))),
        );
        // Multiples of the golden ratio spread evenly, and fall in step with no period of the data.
        let lot = self.count.wrapping_mul(0x9E37_79B9_7F4A_7C15);
        self.count += 1;
        if lot.leading_zeros() >= self.thinning {
            self.kept.push((lot, value));
        }
        if self.kept.len() > MOST_KEPT {
            self.thinning += 1;
            self.kept.retain(|(lot, _)| lot.leading_zeros() >= self.thinning);
        }
    }

    pub(super) fn quartiles(mut self) -> Option<Quartiles> {
        let (least, greatest) = self.ends?;
        self.kept.sort_by(|(_, a), (_, b)| a.total_cmp(b));
        let last = self.kept.len() - 1;
        let at = |quarters: usize| {
            self.kept[last * quarters / 4].1.midpoint(self.kept[(last * quarters).div_ceil(4)].1)
        };
        Some(Quartiles { least, lower: at(1), median: at(2), upper: at(3), greatest })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn quartiles(values: impl Iterator<Item = f64>) -> Quartiles {
        let mut sample = Sample::default();
        values.for_each(|value| sample.add(value));
        assert!(sample.kept.len() <= MOST_KEPT);
        sample.quartiles().unwrap()
    }

    #[test]
    fn a_short_column_has_exact_quartiles() {
        let found = quartiles([5.0, 1.0, f64::NAN, 4.0, 2.0, 3.0].into_iter());
        assert_eq!(found, Quartiles { least: 1.0, lower: 2.0, median: 3.0, upper: 4.0, greatest: 5.0 });
    }

    #[test]
    fn a_long_periodic_column_is_sampled_fairly() {
        let found = quartiles((0..200_000).map(|row| f64::from(row % 1024)));
        assert_eq!((found.least, found.greatest), (0.0, 1023.0));
        assert!((found.lower - 256.0).abs() < 20.0 && (found.median - 512.0).abs() < 20.0, "{found:?}");
    }
}
