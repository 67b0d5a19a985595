//! Sorts any number of rows: runs of them in memory, which are then merged.

use std::cmp::{Ordering, Reverse};
use std::collections::BinaryHeap;

use super::{Batch, Spool};
use crate::Result;
use crate::base::Workers;

/// A merge holds a batch of each run, so it takes this many, and a batch is as many times smaller than a run.
const MOST_MERGED: usize = 64;
const BATCH_ROWS: usize = 1 << 13;

pub(crate) type Sorted<'a> = Box<dyn Iterator<Item = Result<Batch>> + 'a>;

/// By the [keys](Batch::keys) of the batches. Rows with equal keys keep their order.
pub(crate) fn sorted(batches: impl Iterator<Item = Result<Batch>>, workers: &Workers) -> Result<Spool> {
    match <[Run; 1]>::try_from(runs(batches, workers)?) {
        Ok([(only, _)]) => Ok(only),
        Err(runs) => Spool::of(merged(runs, workers), &workers.memory),
    }
}

/// The same for rows that are gone through once, which then need not wait again.
pub(crate) fn in_order(
    batches: impl Iterator<Item = Result<Batch>>,
    workers: &Workers,
) -> Result<Sorted<'_>> {
    Ok(match <[Run; 1]>::try_from(runs(batches, workers)?) {
        Ok([(only, _)]) => Box::new(only.drain()),
        Err(runs) => Box::new(merged(runs, workers)),
    })
}

/// No more than one merge takes.
fn runs(batches: impl Iterator<Item = Result<Batch>>, workers: &Workers) -> Result<Vec<Run>> {
    let (mut runs, mut held, mut bytes) = (Vec::new(), Vec::new(), 0);
    for batch in batches {
        let batch = batch?;
        bytes += batch.bytes() + batch.rows * size_of::<Entry>();
        held.push(batch);
        if bytes >= workers.memory.share() {
            runs.push(run(std::mem::take(&mut held), std::mem::take(&mut bytes), workers)?);
        }
    }
    runs.push(run(held, bytes, workers)?);
    if runs.len() > 1 {
        crate::base::give_back_freed_memory();
    }
    while runs.len() > MOST_MERGED {
        let mut rest = std::mem::take(&mut runs).into_iter().peekable();
        while rest.peek().is_some() {
            let some = Vec::from_iter(rest.by_ref().take(MOST_MERGED));
            let size = batch_rows(&some);
            runs.push((Spool::of(merged(some, workers), &workers.memory)?, size));
        }
    }
    Ok(runs)
}

/// The start of a row's keys, which settles most comparisons; then its batch, and its place in that.
type Entry = ([u64; 3], u32, u32);
const PREFIX: usize = 23;

/// The first bytes of both keys, and then how many they have, if no more than those. A group's key is never the start of
/// another's, so the two can be joined.
#[inline]
fn prefix(group: &[u8], place: &[u8]) -> [u64; 3] {
    let (mut bytes, first) = ([0; PREFIX + 1], group.len().min(PREFIX));
    let second = place.len().min(PREFIX - first);
    bytes[..first].copy_from_slice(&group[..first]);
    bytes[first..first + second].copy_from_slice(&place[..second]);
    bytes[PREFIX] = (group.len() + place.len()).min(PREFIX + 1) as u8;
    let words = bytes.as_chunks().0;
    [0, 1, 2].map(|word| u64::from_be_bytes(words[word]))
}

fn is_cut(prefix: &[u64; 3]) -> bool {
    usize::from(prefix[2] as u8) > PREFIX
}

/// Sorted rows, and how many of them make a batch.
type Run = (Spool, usize);

fn run(batches: Vec<Batch>, bytes: usize, workers: &Workers) -> Result<Run> {
    let mut entries: Vec<Entry> = Vec::with_capacity(batches.iter().map(|batch| batch.rows).sum());
    for (number, batch) in (0..).zip(&batches) {
        let [groups, places] = batch.keys();
        entries.extend(
            (0..batch.rows).map(|row| (prefix(groups.value(row), places.value(row)), number, row as u32)),
        );
    }
    let keys = Vec::from_iter(batches.iter().map(Batch::keys));
    let whole = |&(_, batch, row): &Entry| keys[batch as usize].map(|key| key.value(row as usize));
    workers.sort(&mut entries, |a, b| match a.0.cmp(&b.0) {
        Ordering::Equal if is_cut(&a.0) => (whole(a), a.1, a.2).cmp(&(whole(b), b.1, b.2)),
        order => order.then((a.1, a.2).cmp(&(b.1, b.2))),
    });
    let size =
        (workers.memory.share() / MOST_MERGED / (bytes / entries.len().max(1)).max(1)).clamp(16, BATCH_ROWS);
    let batch = |entries: &&[Entry]| {
        Batch::interleave(
            &batches,
            &Vec::from_iter(entries.iter().map(|&(.., batch, row)| (batch as usize, row as usize))),
        )
    };
    Ok((Spool::of(super::each(entries.chunks(size).map(Ok), workers, batch), &workers.memory)?, size))
}

fn batch_rows(runs: &[Run]) -> usize {
    runs.iter().map(|(_, size)| *size).min().unwrap_or(BATCH_ROWS)
}

/// The order is found on one thread, and the rows are gathered on all.
fn merged(runs: Vec<Run>, workers: &Workers) -> impl Iterator<Item = Result<Batch>> {
    let size = batch_rows(&runs);
    let mut heads = Vec::from_iter(runs.into_iter().map(|(spool, _)| Head::of(spool)));
    let picks = std::iter::from_fn(move || Picks::next(&mut heads, size).transpose());
    super::each(picks, workers, |picks| Batch::interleave(&picks.batches, &picks.rows))
}

/// How far a run has been merged.
struct Head {
    run: Spool,
    next_batch: usize,
    batch: Batch,
    row: usize,
}

impl Head {
    fn of(run: Spool) -> Self {
        Self { run, next_batch: 0, batch: Batch::default(), row: 0 }
    }
}

/// The rows of one merged batch: each with its place in `batches`, and in that batch.
#[derive(Default)]
struct Picks {
    batches: Vec<Batch>,
    rows: Vec<(usize, usize)>,
}

impl Picks {
    fn next(heads: &mut [Head], size: usize) -> Result<Option<Self>> {
        let (mut picks, mut places) = (Self::default(), vec![None; heads.len()]);
        while picks.rows.len() < size {
            for (head, place) in heads.iter_mut().zip(&mut places) {
                if head.row == head.batch.rows && head.next_batch < head.run.len() {
                    (head.batch, head.row, *place) = (head.run.take(head.next_batch)?, 0, None);
                    head.next_batch += 1;
                }
            }
            let mut rows = Vec::from_iter(heads.iter().map(|head| head.row));
            let keys = Vec::from_iter(
                heads.iter().map(|head| (head.row < head.batch.rows).then(|| head.batch.keys())),
            );
            let entry = |run: usize, row: usize| {
                let whole = keys[run]?.map(|key| key.value(row));
                let start = prefix(whole[0], whole[1]);
                Some(Reverse((start[0], start[1], start[2], is_cut(&start).then_some(whole), run)))
            };
            let mut heap = BinaryHeap::from_iter((0..heads.len()).filter_map(|run| entry(run, rows[run])));
            if heap.is_empty() {
                break;
            }
            // Rows are taken until some run's batch is used up, since its next may hold the next row.
            while let Some(mut first) = heap.peek_mut().filter(|_| picks.rows.len() < size) {
                let Reverse((.., run)) = *first;
                let place = *places[run].get_or_insert_with(|| {
                    picks.batches.push(heads[run].batch.clone());
                    picks.batches.len() - 1
                });
                picks.rows.push((place, rows[run]));
                rows[run] += 1;
                match (rows[run] < heads[run].batch.rows).then(|| entry(run, rows[run])).flatten() {
                    Some(next) => *first = next,
                    None => break,
                }
            }
            drop(heap);
            heads.iter_mut().zip(rows).for_each(|(head, row)| head.row = row);
        }
        Ok(Some(picks).filter(|picks| !picks.rows.is_empty()))
    }
}
