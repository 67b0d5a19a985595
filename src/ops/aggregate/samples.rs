//! One column's measurements, and the consensus of each group of them.

use crate::base::{Rules, Workers};
use crate::ops::consensus::LeftOut;
use crate::uncertainty::{Consensus, Method, Observation, consensus};

/// Groups are handed to the threads in so many lots.
const LOTS: usize = 256;

/// One column's measurements, by row.
#[derive(Debug, Default)]
pub(crate) struct Samples {
    /// NaN where there is none.
    pub values: Vec<f64>,
    /// The uncertainty that a row shares with no other; NaN where it is unknown.
    pub own: Vec<f64>,
    /// Row, number of a shared error, and how far that moves the value; sorted.
    pub shared: Vec<(u32, u32, f64)>,
    /// The rows that hold a limit such as `<0.05`; sorted.
    pub limits: Vec<u32>,
}

impl Samples {
    #[inline]
    fn observation(&self, row: u32) -> Observation {
        let (value, own) = (self.values[row as usize], self.own[row as usize]);
        if self.shared.is_empty() {
            return Observation { value, own, shared: Vec::new() };
        }
        let from = &self.shared[self.shared.partition_point(|(other, ..)| *other < row)..];
        let shared = from.iter().take_while(|(other, ..)| *other == row);
        Observation {
            value,
            own,
            shared: shared.map(|(_, error, shift)| (*error as usize, *shift)).collect(),
        }
    }
}

pub(crate) struct Summarized {
    pub groups: Vec<Consensus>,
    pub left_out: LeftOut,
}

/// Each group has some runs of rows, which are given by their ends.
pub(crate) fn summarize(
    samples: &Samples,
    (groups, ends): (&[Vec<u32>], &[u32]),
    (method, rules): (Method, Rules),
    workers: &Workers,
) -> Summarized {
    let is_used =
        |row: &u32| !samples.values[*row as usize].is_nan() && samples.limits.binary_search(row).is_err();
    let of_group = |runs: &Vec<u32>| {
        let rows = || {
            runs.iter()
                .map(|run| run.checked_sub(1).map_or(0, |before| ends[before as usize])..ends[*run as usize])
        };
        let mut observations = Vec::with_capacity(rows().map(|run| run.len()).sum());
        rows().flatten().filter(is_used).for_each(|row| observations.push(samples.observation(row)));
        consensus(method, observations, rules)
    };
    let lots: Vec<&[Vec<u32>]> = groups.chunks(groups.len().div_ceil(LOTS).max(1)).collect();
    let groups = workers.map(&lots, |lot| lot.iter().map(of_group).collect::<Vec<Consensus>>()).concat();
    let empty = samples.values.iter().filter(|value| value.is_nan()).count();
    let limits = samples.limits.iter().filter(|row| !samples.values[**row as usize].is_nan()).count();
    let used: usize = groups.iter().map(|group| group.count).sum();
    let unweighted = samples.values.len() - empty - limits - used;
    Summarized {
        groups,
        left_out: LeftOut { empty: empty as u64, limits: limits as u64, unweighted: unweighted as u64 },
    }
}
