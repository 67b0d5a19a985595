//! Settles the hour that comes twice by the order of the rows around it.

use serde::{Deserialize, Serialize};

use crate::reading::Fold;

/// So many times on each side show a file's direction and its cadence.
const NEIGHBOURS: usize = 2;
const DAY: i64 = 86_400_000_000;

/// A column's times that its zone has twice, with their neighbours. The first and last times are kept as well, since
/// they are the neighbours of those in other pieces.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct Trail(Vec<Point>);

/// In microseconds on the local clock.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(super) struct Point {
    pub row: u64,
    pub local: i64,
    /// How far the clocks went back, if they showed it twice, or else zero.
    pub setback: i64,
}

impl Trail {
    pub(super) fn push(&mut self, point: Point) {
        self.0.push(point);
        if let Some(start) = self.0.len().checked_sub(2 * NEIGHBOURS + 1)
            && self.0[start..].iter().all(|point| point.setback == 0)
        {
            self.0.remove(start + NEIGHBOURS);
        }
    }

    /// `later` is of the rows that follow so many.
    pub(super) fn merge(&mut self, later: Self, rows: u64) {
        later.0.into_iter().for_each(|point| self.push(Point { row: point.row + rows, ..point }));
    }

    /// In the order of their rows.
    pub(super) fn folds(&self) -> Vec<Fold> {
        let is_one_run =
            |a: &Point, b: &Point| a.setback == b.setback && a.local.abs_diff(b.local) < DAY as u64;
        let (mut folds, mut start) = (Vec::new(), 0usize);
        for run in self.0.chunk_by(is_one_run) {
            let (before, after) =
                (&self.0[start.saturating_sub(NEIGHBOURS)..start], &self.0[start + run.len()..]);
            start += run.len();
            if run[0].setback > 0 {
                folds
                    .extend(settle(before, run, &after[..after.len().min(NEIGHBOURS)]).into_iter().flatten());
            }
        }
        folds
    }
}

fn steps(times: &[i64]) -> impl Iterator<Item = i64> {
    times.windows(2).map(|pair| pair[1] - pair[0])
}

fn settle(before: &[Point], run: &[Point], after: &[Point]) -> Option<Vec<Fold>> {
    // A file with its newest row first is read as its mirror image.
    let all = Vec::from_iter(before.iter().chain(run).chain(after).map(|point| point.local));
    let sign = steps(&all).map(i64::signum).sum::<i64>().signum();
    let times = |points: &[Point]| Vec::from_iter(points.iter().map(|point| point.local * sign));
    let (mut above, own, mut below) = (times(before), times(run), times(after));
    // A neighbour on the wrong side is of another series, as when one station follows another.
    above.retain(|_| before.last().is_some_and(|last| last.local * sign < own[0]));
    below.retain(|_| after.first().is_some_and(|first| first.local * sign > own[own.len() - 1]));
    let split = first_of_second_pass(&above, &own, &below, run[0].setback).filter(|_| sign != 0)?;
    let passes = [(&run[..split], sign < 0), (&run[split..], sign > 0)].into_iter();
    let fold = |(rows, is_later): (&[Point], bool)| {
        Some(Fold { first: rows.first()?.row, last: rows.last()?.row, is_later })
    };
    Some(passes.filter_map(fold).collect())
}

/// The place in the rising times `own` at which the clocks had gone back, if the order shows it.
fn first_of_second_pass(above: &[i64], own: &[i64], below: &[i64], setback: i64) -> Option<usize> {
    let all = [above, own, below].concat();
    let (longest, shortest) = (steps(&all).max()?, steps(&all).filter(|step| *step > 0).min()?);
    let back: Vec<(usize, i64)> = (1..).zip(steps(own)).filter(|(_, step)| *step < 0).collect();
    match (&back[..], own) {
        // Two rows that are merely swapped would leave a gap of nearly the whole hour.
        (&[(place, step)], _) => {
            (setback + step <= (setback / 2).max(longest.saturating_mul(4))).then_some(place)
        }
        ([], [one, other]) if one == other => {
            (longest == setback && steps(&all).filter(|step| *step == 0).count() == 1).then_some(1)
        }
        // The file ends in the first pass, or begins in the second.
        ([], [_, _, ..])
            if longest < setback && longest <= 2 * shortest && above.is_empty() != below.is_empty() =>
        {
            Some(if below.is_empty() { own.len() } else { 0 })
        }
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Of minutes on a clock that shows those from 120 to 179 twice: `e`arlier, `l`ater, `?` or `.` for each.
    fn passes(minutes: &[i64]) -> String {
        let trail = |minutes: &[i64]| {
            let mut trail = Trail::default();
            for (row, minute) in (0..).zip(minutes) {
                let setback = if (120..180).contains(minute) { 60 * 60_000_000 } else { 0 };
                trail.push(Point { row, local: minute * 60_000_000, setback });
            }
            trail
        };
        for cut in 0..minutes.len() {
            let mut merged = trail(&minutes[..cut]);
            merged.merge(trail(&minutes[cut..]), cut as u64);
            assert_eq!(merged, trail(minutes));
        }
        let folds = trail(minutes).folds();
        let mark = |(row, minute)| match folds.iter().find(|fold| (fold.first..=fold.last).contains(&row)) {
            Some(fold) if fold.is_later => 'l',
            Some(_) => 'e',
            None if (120..180).contains(minute) => '?',
            None => '.',
        };
        (0..).zip(minutes).map(mark).collect()
    }

    #[test]
    fn the_order_of_the_rows_settles_a_fold_or_leaves_it_open() {
        for (minutes, settled) in [
            (&[0, 10, 20, 30, 60, 90, 120, 150, 120, 150, 180, 210, 240, 270, 300][..], "......eell....."),
            (&[180, 150, 120, 150, 120, 90], ".llee."),
            (&[0, 60, 120, 120, 180], "..el."),
            (&[90, 90, 120, 120, 150, 150, 120, 120, 180], "..eeeell."),
            (&[90, 120, 150, 120, 180, 90, 120, 150, 120, 180], ".eel..eel."),
            (&[100, 110, 120, 130], "..ee"),
            (&[160, 170, 180, 190], "ll.."),
            (&[90, 150, 210], ".?."),
            (&[100, 110, 120], "..?"),
            (&[120, 130, 140], "???"),
            (&[90, 120, 150, 180], ".??."),
            (&[60, 60, 120, 120, 180, 180], "..??.."),
            (&[118, 119, 120, 122, 121, 123], "..????"),
        ] {
            assert_eq!(passes(minutes), settled, "{minutes:?}");
        }
    }
}
