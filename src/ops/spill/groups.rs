//! Sorted rows, cut so that each group is whole. A large group comes by itself, in pieces.

use std::ops::Range;
use std::sync::Arc;

use super::{Batch, Sorted, Spool};
use crate::Result;
use crate::base::Memory;

/// These are fixed, since the last digits of a sum depend on where it is cut.
const LARGE_GROUP: usize = 1 << 15;
const PIECE_ROWS: usize = 1 << 13;

pub(crate) struct Groups {
    /// With its keys.
    pub batch: Batch,
    /// How many sorted rows come before it.
    pub first_row: u64,
    pub ranges: Vec<Range<usize>>,
}

pub(crate) struct Large {
    pieces: Spool,
    pub first_row: u64,
}

pub(crate) enum Grouped {
    Small(Groups),
    Large(Large),
}

impl Groups {
    fn of(batch: Batch, first_row: u64) -> Self {
        let ([keys, _], mut ranges) = (batch.keys(), Vec::<Range<usize>>::new());
        for row in 0..batch.rows {
            match ranges.last_mut() {
                Some(group) if keys.value(group.start) == keys.value(row) => group.end += 1,
                _ => ranges.push(row..row + 1),
            }
        }
        Self { batch, first_row, ranges }
    }
}

impl Large {
    pub(crate) fn rows(&self) -> u64 {
        self.pieces.rows
    }

    pub(crate) fn bytes(&self) -> usize {
        self.pieces.bytes()
    }

    pub(crate) fn count(&self) -> usize {
        self.pieces.len()
    }

    /// As if it were a group.
    pub(crate) fn piece(&self, place: usize) -> Result<Groups> {
        let (batch, first_row) = (self.pieces.get(place)?, self.first_row + (place * PIECE_ROWS) as u64);
        Ok(Groups { ranges: Vec::from_iter(Some(0..batch.rows)), batch, first_row })
    }

    pub(crate) fn pieces(&self) -> impl DoubleEndedIterator<Item = Result<Groups>> {
        (0..self.count()).map(|place| self.piece(place))
    }

    pub(crate) fn whole(self) -> Result<Groups> {
        Ok(Groups::of(Batch::concat(&self.pieces.drain().collect::<Result<Vec<_>>>()?)?, self.first_row))
    }
}

/// A sorted batch has fewer rows than a large group, so each of those spans some.
pub(crate) fn groups(sorted: Sorted<'_>, memory: Arc<Memory>) -> impl Iterator<Item = Result<Grouped>> {
    let (mut batches, mut rest, mut rows) = (sorted, None::<Batch>, 0);
    let mut next = move || {
        let Some(first) = rest.take().map(Ok).or_else(|| batches.next()).transpose()? else {
            return Ok(None);
        };
        let (key, first_row) = (first.keys()[0].value(first.rows - 1).to_vec(), rows);
        // The rows of the last group so far, and what comes before them.
        let start = (0..first.rows).rfind(|row| first.keys()[0].value(*row) != key).map_or(0, |row| row + 1);
        if start > 0 {
            (rest, rows) = (Some(first.slice(start..first.rows)), rows + start as u64);
            return Ok(Some(Grouped::Small(Groups::of(first.slice(0..start), first_row))));
        }
        let (mut count, mut open, mut pieces) = (first.rows, vec![first], Spool::new(&memory));
        while rest.is_none()
            && let Some(batch) = batches.next().transpose()?
        {
            let own = (0..batch.rows).take_while(|row| batch.keys()[0].value(*row) == key).count();
            rest = (own < batch.rows).then(|| batch.slice(own..batch.rows));
            count += own;
            open.push(batch.slice(0..own));
            if count > LARGE_GROUP && count - pieces.rows as usize >= PIECE_ROWS {
                let all = Batch::concat(&open)?;
                let full = all.rows - all.rows % PIECE_ROWS;
                (0..full)
                    .step_by(PIECE_ROWS)
                    .try_for_each(|at| pieces.push(all.slice(at..at + PIECE_ROWS)))?;
                open = vec![all.slice(full..all.rows)];
            }
        }
        rows += count as u64;
        Ok(Some(match count > LARGE_GROUP {
            true => Grouped::Large(pieces.push(Batch::concat(&open)?).map(|()| Large { pieces, first_row })?),
            false => Grouped::Small(Groups::of(Batch::concat(&open)?, first_row)),
        }))
    };
    std::iter::from_fn(move || next().transpose())
}
