//! Sorts any number of rows: runs of them in memory, which are then merged.

use std::cmp::{Ordering, Reverse};
use std::collections::BinaryHeap;

use super::{Batch, Spool};
use crate::Result;
use crate::base::Workers;

/// A merge holds a batch of each run, so it takes this many, and a batch is as many times smaller than a run.
const MOST_MERGED: usize = 64;
const BATCH_ROWS: usize = 1 << 13;

/// By the [keys](Batch::keys) of the batches. Rows with equal keys keep their order.
pub(crate) fn sorted(batches: impl Iterator<Item = Result<Batch>>, workers: &Workers) -> Result<Spool> {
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
    while runs.len() > 1 {
        let mut rest = std::mem::take(&mut runs).into_iter().peekable();
        while rest.peek().is_some() {
            runs.push(merged(rest.by_ref().take(MOST_MERGED).collect(), workers)?);
        }
    }
    Ok(runs.remove(0).0)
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

fn merged(runs: Vec<Run>, workers: &Workers) -> Result<Run> {
    let size = runs.iter().map(|(_, size)| *size).min().unwrap_or(BATCH_ROWS);
    let mut runs = Vec::from_iter(runs.into_iter().map(|(spool, _)| spool.drain()));
    let mut all = Spool::new(&workers.memory);
    let (mut heads, mut picks) = (vec![Batch::default(); runs.len()], Vec::new());
    let mut waiting: Vec<Batch> = Vec::new();
    loop {
        for (head, run) in heads.iter_mut().zip(&mut runs).filter(|(head, _)| head.rows == 0) {
            *head = run.next().transpose()?.unwrap_or_default();
        }
        let mut open: Vec<&mut Batch> = heads.iter_mut().filter(|head| head.rows > 0).collect();
        let batches: Vec<Batch> = open.iter().map(|head| (**head).clone()).collect();
        let keys = Vec::from_iter(batches.iter().map(Batch::keys));
        let entry = |run: usize, row: usize| {
            let whole = keys[run].map(|key| key.value(row));
            let start = prefix(whole[0], whole[1]);
            Reverse((start[0], start[1], start[2], is_cut(&start).then_some(whole), run, row))
        };
        let mut heap = BinaryHeap::from_iter((0..batches.len()).map(|run| entry(run, 0)));
        // Rows are taken until some run's batch is used up, since its next may hold the next row.
        picks.clear();
        while let Some(mut first) = heap.peek_mut() {
            let Reverse((.., run, row)) = *first;
            picks.push((run, row));
            if row + 1 == batches[run].rows {
                break;
            }
            *first = entry(run, row + 1);
        }
        let mut used = vec![0; batches.len()];
        picks.iter().for_each(|&(run, row)| used[run] = row + 1);
        open.iter_mut().zip(used).for_each(|(head, used)| **head = head.slice(used..head.rows));
        for picks in picks.chunks(size) {
            waiting.push(Batch::interleave(&batches, picks)?);
            if waiting.iter().map(|batch| batch.rows).sum::<usize>() >= size {
                all.push(Batch::concat(&std::mem::take(&mut waiting))?)?;
            }
        }
        if picks.is_empty() {
            return all.push(Batch::concat(&waiting)?).map(|()| (all, size));
        }
    }
}
