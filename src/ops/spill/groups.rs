//! Sorted rows, cut so that each group is whole.

use std::ops::Range;

use super::{Batch, Spool};
use crate::Result;

pub(crate) struct Groups {
    /// With its keys.
    pub batch: Batch,
    /// How many sorted rows come before it.
    pub first_row: u64,
    pub ranges: Vec<Range<usize>>,
}

pub(crate) fn groups(sorted: Spool) -> impl Iterator<Item = Result<Groups>> {
    let (mut batches, mut open, mut rows) = (sorted.drain(), Vec::<Batch>::new(), 0);
    let mut next = move || loop {
        let whole = match batches.next().transpose()? {
            None if open.is_empty() => return Ok(None),
            None => std::mem::take(&mut open),
            Some(batch) => {
                let [keys, _] = batch.keys();
                let last = keys.value(batch.rows - 1);
                let start = (0..batch.rows).rfind(|row| keys.value(*row) != last).map_or(0, |row| row + 1);
                if start == 0 && open.first().is_none_or(|first| first.keys()[0].value(0) == last) {
                    open.push(batch);
                    continue;
                }
                open.push(batch.slice(0..start));
                std::mem::replace(&mut open, vec![batch.slice(start..batch.rows)])
            }
        };
        let (batch, first_row) = (Batch::concat(&whole)?, rows);
        let ([keys, _], mut ranges) = (batch.keys(), Vec::<Range<usize>>::new());
        for row in 0..batch.rows {
            match ranges.last_mut() {
                Some(group) if keys.value(group.start) == keys.value(row) => group.end += 1,
                _ => ranges.push(row..row + 1),
            }
        }
        rows += batch.rows as u64;
        return Ok(Some(Groups { batch, first_row, ranges }));
    };
    std::iter::from_fn(move || next().transpose())
}
