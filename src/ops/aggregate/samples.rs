//! One column's measurements, and the consensus of each group of them.

use std::ops::Range;

use crate::Result;
use crate::base::{Rules, Workers};
use crate::ops::consensus::LeftOut;
use crate::ops::spill::FiledPile;
use crate::uncertainty::{Consensus, Method, Observation, Pile, consensus};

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
    fn is_used(&self, row: &u32) -> bool {
        !self.values[*row as usize].is_nan() && self.limits.binary_search(row).is_err()
    }

    /// Without the rows that a method leaves out, which are not known yet.
    fn left_out(&self) -> LeftOut {
        let empty = self.values.iter().filter(|value| value.is_nan()).count() as u64;
        let limits = self.limits.iter().filter(|row| !self.values[**row as usize].is_nan()).count() as u64;
        LeftOut { empty, limits, unweighted: self.values.len() as u64 - empty - limits }
    }

    fn add_to(&self, observations: &mut Vec<Observation>, rows: Range<u32>) {
        let [values, own] = [&self.values, &self.own].map(|all| &all[rows.start as usize..rows.end as usize]);
        if self.shared.is_empty() && self.limits.is_empty() && !values.iter().any(|value| value.is_nan()) {
            let alone = |(&value, &own)| Observation { value, own, shared: Vec::new() };
            observations.extend(values.iter().zip(own).map(alone));
        } else {
            observations.extend(rows.filter(|row| self.is_used(row)).map(|row| self.observation(row)));
        }
    }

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
    let of_group = |runs: &Vec<u32>| {
        let rows = || {
            runs.iter()
                .map(|run| run.checked_sub(1).map_or(0, |before| ends[before as usize])..ends[*run as usize])
        };
        let mut observations = Vec::with_capacity(rows().map(|run| run.len()).sum());
        rows().for_each(|run| samples.add_to(&mut observations, run));
        consensus(method, observations, rules)
    };
    let lots: Vec<&[Vec<u32>]> = groups.chunks(groups.len().div_ceil(LOTS).max(1)).collect();
    let groups = workers.map(&lots, |lot| lot.iter().map(of_group).collect::<Vec<Consensus>>()).concat();
    Summarized::new(groups, samples.left_out())
}

impl Summarized {
    fn new(groups: Vec<Consensus>, mut left_out: LeftOut) -> Self {
        left_out.unweighted -= groups.iter().map(|group| group.count as u64).sum::<u64>();
        Self { groups, left_out }
    }
}

/// One column's measurements by group, where they are too many to hold.
pub(super) struct Piles {
    groups: Vec<FiledPile>,
    left_out: LeftOut,
}

impl Piles {
    pub(super) fn new(groups: usize) -> Self {
        Self {
            groups: vec![FiledPile::default(); groups],
            left_out: LeftOut { empty: 0, limits: 0, unweighted: 0 },
        }
    }

    /// `groups` has that of each row.
    pub(super) fn add(&mut self, samples: &Samples, groups: impl Iterator<Item = usize>) {
        let (all, more) = (&mut self.left_out, samples.left_out());
        (all.empty, all.limits, all.unweighted) =
            (all.empty + more.empty, all.limits + more.limits, all.unweighted + more.unweighted);
        let used = (0..).zip(groups).filter(|(row, _)| samples.is_used(row));
        used.for_each(|(row, group)| self.groups[group].push(samples.observation(row)));
    }

    pub(super) fn summarize(self, method: Method, rules: Rules) -> Result<Summarized> {
        let file = self.groups.first().map(Pile::another).unwrap_or_default();
        let groups = self.groups.into_iter().map(|pile| consensus(method, pile, rules)).collect();
        file.check().map(|()| Summarized::new(groups, self.left_out))
    }
}
