//! Finds the partners of a join on equal keys alone, without sorting either side.
//!
//! The right side gets an index, and the left goes past it in its own order. If the index would not fit in memory, both
//! sides are first dealt into parts by their keys. The pairs are those that [sorting](super::partners) finds.

use std::collections::HashMap;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex};

use arrow_array::cast::AsArray;
use arrow_array::types::UInt64Type;
use arrow_array::{ArrayRef, UInt32Array, UInt64Array};

use super::check::{Duplicates, Matching};
use super::partners::{Clash, MAX_PAIRS, Partners, Taken, too_many_pairs};
use super::strays::{self, MOST_CANDIDATES, Strays};
use crate::Result;
use crate::base::{Workers, lock};
use crate::ops::gathered::Whole;
use crate::ops::groups::{Ordinals, hashes, seed};
use crate::ops::spill::{Batch, Spool, each, encode, numbered, numbers_from, sorted};

/// Each may need a file for each side.
const MOST_PARTS: usize = 128;
/// A slot has eight bytes, and a quarter of them stay empty.
const INDEX_BYTES_A_ROW: usize = 11;
const BATCH_PAIRS: usize = 1 << 15;
const EMPTY: u64 = u64::MAX;

pub(super) struct Hashed<'a> {
    pub sides: [&'a Whole; 2],
    /// Gives the keys of some rows of a side.
    pub keys: &'a (dyn Fn(&Whole, &Batch) -> Result<Vec<ArrayRef>> + Sync),
    /// Gives the arrays that are kept of some right rows.
    pub fill: &'a (dyn Fn(&Batch) -> Result<Vec<ArrayRef>> + Sync),
    pub matching: &'a Matching,
    pub workers: &'a Workers,
}

/// Rows of a side.
struct Keyed {
    batch: Batch,
    keys: Vec<ArrayRef>,
    ordinals: Vec<Ordinals>,
    /// The number of its first row, if the others follow that. Else the last array has the numbers.
    first: Option<u64>,
}

impl Keyed {
    #[inline]
    fn number(&self, row: usize) -> u64 {
        match self.first {
            Some(first) => first + row as u64,
            None => self.batch.arrays[self.batch.arrays.len() - 1].as_primitive::<UInt64Type>().value(row),
        }
    }

    /// The rows that may match, each with its hash.
    fn hashed(&self, seed: u64) -> impl Iterator<Item = (usize, u64)> {
        let has_nulls = self.keys.iter().any(|key| key.logical_null_count() > 0);
        let all = hashes(&self.ordinals, self.batch.rows, seed).into_iter().enumerate();
        all.filter(move |(row, _)| !has_nulls || self.ordinals.iter().all(|key| !key.is_null(*row)))
    }

    fn keys_of(&self, rows: Vec<u32>) -> Result<Batch> {
        Batch { rows: self.batch.rows, arrays: self.keys.clone() }.take(&rows.into())
    }
}

/// A batch of an index, and a row in it.
type Row = (usize, usize);

struct Index {
    rights: Vec<Keyed>,
    /// Where each batch starts among the index's rows, and the batch of every 64th row.
    starts: Vec<u32>,
    batch_near: Vec<u32>,
    shards: Vec<Shard>,
    seed: u64,
}

/// The keys with some hashes, which one thread has entered.
struct Shard {
    /// A part of a hash, and the first row that has the key.
    slots: Vec<u64>,
    /// By that row, those that follow it, as far as they are needed.
    later: HashMap<u32, Vec<u32>>,
}

/// The upper bits choose a slot, and the lower ones a shard.
#[inline]
fn among(bits: u32, count: usize) -> usize {
    ((u64::from(bits) * count as u64) >> 32) as usize
}

impl Index {
    fn new(rights: Vec<Keyed>, duplicates: Duplicates, workers: &Workers) -> Self {
        let (mut starts, mut batch_near) = (vec![0], Vec::new());
        for (place, right) in (0..).zip(&rights) {
            starts.push(starts[place as usize] + right.batch.rows as u32);
            batch_near.resize(starts[place as usize + 1].div_ceil(64) as usize, place);
        }
        let (count, rows) = (workers.threads().min(8), starts[rights.len()] as usize);
        let mut index = Self { rights, starts, batch_near, shards: Vec::new(), seed: seed() };
        let shard = |&number: &usize| {
            // No share is so uneven as to fill this.
            let size = (rows / count * 4 / 3 + 16 * rows.isqrt() + 64).min(rows * 4 / 3 + 1);
            let mut shard = Shard { slots: vec![EMPTY; size], later: HashMap::new() };
            for (right, start) in index.rights.iter().zip(&index.starts) {
                let own = Vec::from_iter(
                    right.hashed(index.seed).filter(|(_, hash)| among(*hash as u32, count) == number),
                );
                for some in own.chunks(64) {
                    shard.fetch(some.iter().map(|(_, hash)| *hash));
                    for &(row, hash) in some {
                        match index.search(&shard, hash, right, row) {
                            Err(place) => shard.slots[place] = hash << 32 | u64::from(start + row as u32),
                            Ok(first) => {
                                let later = shard.later.entry(first).or_default();
                                later.retain(|_| duplicates != Duplicates::Last);
                                later.extend(
                                    (later.is_empty() || duplicates == Duplicates::All)
                                        .then_some(start + row as u32),
                                );
                            }
                        }
                    }
                }
            }
            shard
        };
        index.shards = workers.map(&Vec::from_iter(0..count), shard);
        index
    }

    #[inline]
    fn row(&self, number: u32) -> Row {
        let mut batch = self.batch_near[number as usize / 64] as usize;
        while self.starts[batch + 1] <= number {
            batch += 1;
        }
        (batch, (number - self.starts[batch]) as usize)
    }

    #[inline]
    fn has_key(&self, number: u32, of: &Keyed, row: usize) -> bool {
        let (batch, own) = self.row(number);
        self.rights[batch].ordinals.iter().zip(&of.ordinals).all(|(key, other)| key.is(own, other, row))
    }

    /// The first row with this key, or else the slot that it would take.
    #[inline]
    fn search(&self, shard: &Shard, hash: u64, of: &Keyed, row: usize) -> Result<u32, usize> {
        shard.search(hash, |number| self.has_key(number, of, row))
    }

    fn shard(&self, hash: u64) -> &Shard {
        &self.shards[among(hash as u32, self.shards.len())]
    }

    /// For each of some rows, the first right row with its key.
    ///
    /// Nearly every step misses the cache. Taken one at a time for many rows, they wait for memory together.
    fn firsts(&self, of: &Keyed, rows: &[(usize, u64)]) -> Vec<Option<u32>> {
        let mut firsts = Vec::with_capacity(rows.len());
        for some in rows.chunks(64) {
            some.iter().for_each(|(_, hash)| self.shard(*hash).fetch([*hash]));
            let likely =
                Vec::from_iter(some.iter().map(|(_, hash)| self.shard(*hash).search(*hash, |_| true).ok()));
            let is_so = Vec::from_iter(
                some.iter().zip(&likely).map(|((row, _), it)| it.is_none_or(|it| self.has_key(it, of, *row))),
            );
            for ((&(row, hash), likely), is_so) in some.iter().zip(likely).zip(is_so) {
                firsts.push(if is_so { likely } else { self.search(self.shard(hash), hash, of, row).ok() });
            }
        }
        firsts
    }

    fn later(&self, hash: u64, first: u32) -> &[u32] {
        let later = &self.shard(hash).later;
        if later.is_empty() { &[] } else { later.get(&first).map_or(&[], Vec::as_slice) }
    }

    fn number(&self, row: u32) -> u64 {
        let (batch, row) = self.row(row);
        self.rights[batch].number(row)
    }
}

impl Shard {
    #[inline]
    fn fetch(&self, hashes: impl IntoIterator<Item = u64>) {
        std::hint::black_box(
            hashes
                .into_iter()
                .fold(0, |all, hash| all ^ self.slots[among((hash >> 32) as u32, self.slots.len())]),
        );
    }

    #[inline]
    fn search(&self, hash: u64, is_it: impl Fn(u32) -> bool) -> Result<u32, usize> {
        let mut place = among((hash >> 32) as u32, self.slots.len());
        loop {
            match self.slots[place] {
                EMPTY => return Err(place),
                slot if (slot >> 32) as u32 == hash as u32 && is_it(slot as u32) => return Ok(slot as u32),
                _ => place = if place + 1 == self.slots.len() { 0 } else { place + 1 },
            }
        }
    }
}

/// What the parts of a join find between them.
struct Findings {
    taken: Taken,
    pairs: AtomicU64,
    clash: Mutex<Option<Clash>>,
    /// For each side, the keys of the rows that match nothing.
    strays: [Mutex<Spool>; 2],
}

impl Hashed<'_> {
    pub(super) fn partners(&self) -> Result<Partners> {
        let ([left, right], workers) = (self.sides, self.workers);
        let spool = || Spool::new(&workers.memory);
        let findings = Findings {
            taken: Taken::new(right.rows()),
            pairs: AtomicU64::new(0),
            clash: Mutex::default(),
            strays: [spool().into(), spool().into()],
        };
        let (index, room) = (INDEX_BYTES_A_ROW * right.rows() as usize, 4 * workers.memory.share());
        let (mut found, bytes) = (spool(), index + right.spool().bytes() + 8 * right.rows() as usize);
        if index + right.spool().bytes_on_disk() <= room && right.rows() < 1 << 31 {
            let batches =
                |side| numbered(Whole::batches(side)).map(|it| it.map(|(first, batch)| (Some(first), batch)));
            self.of_part(batches(left), batches(right), &findings, &mut found)?;
        } else {
            let (count, seed) =
                (bytes.div_ceil(room / 2).max((right.rows() >> 30) as usize).min(MOST_PARTS), seed());
            for (lefts, rights) in
                self.dealt(left, count, seed)?.into_iter().zip(self.dealt(right, count, seed)?)
            {
                let batches = |part: Spool| part.drain().map(|batch| Ok((None, batch?)));
                self.of_part(batches(lefts), batches(rights), &findings, &mut found)?;
            }
            let by_left_row = |batch: &Batch| {
                let batch = batch.clone().unkeyed();
                let rows = batch.arrays[batch.arrays.len() - 3].as_primitive::<UInt64Type>().values().clone();
                Ok(batch.with([encode(&[], rows.len())?, numbers_from(rows.iter().copied())]))
            };
            found = sorted(each(found.drain(), workers, by_left_row), workers)?;
        }
        if let Some(clash) = lock(&findings.clash).take() {
            return Err(clash.error(self.matching, &|row| left.place_of(row), &|row| right.place_of(row)));
        }
        let strays = self
            .strays(findings.strays.map(|it| std::mem::replace(&mut *lock(&it), spool())), &findings.taken)?;
        Partners::of(found, findings.taken, strays)
    }

    fn keyed(&self, side: &Whole, (first, batch): &(Option<u64>, Batch)) -> Result<Keyed> {
        let keys = (self.keys)(side, batch)?;
        Ok(Keyed {
            batch: batch.clone(),
            ordinals: keys.iter().map(Ordinals::of).collect::<Result<_>>()?,
            keys,
            first: *first,
        })
    }

    /// Each row gains its number.
    fn dealt(&self, side: &Whole, count: usize, seed: u64) -> Result<Vec<Spool>> {
        let deal = |(first, batch): &(u64, Batch)| {
            let mut rows = vec![Vec::new(); count];
            let keyed = self.keyed(side, &(None, batch.clone()))?;
            keyed
                .hashed(seed)
                .for_each(|(row, hash)| rows[among((hash >> 32) as u32, count)].push(row as u32));
            let numbers =
                Arc::new(UInt64Array::from_iter_values(*first..first + batch.rows as u64)) as ArrayRef;
            let batch = batch.clone().with([numbers]);
            rows.into_iter().map(|rows| batch.take(&UInt32Array::from(rows))).collect::<Result<Vec<_>>>()
        };
        let mut parts = Vec::from_iter((0..count).map(|_| (Spool::new(&self.workers.memory), Vec::new(), 0)));
        for shares in each(numbered(side.batches()), self.workers, deal) {
            for ((part, waiting, bytes), share) in parts.iter_mut().zip(shares?) {
                *bytes += share.bytes();
                waiting.push(share);
                if *bytes * count >= self.workers.memory.share() {
                    part.push(Batch::concat(&std::mem::take(waiting))?)?;
                    *bytes = 0;
                }
            }
        }
        parts
            .into_iter()
            .map(|(mut part, waiting, _)| part.push(Batch::concat(&waiting)?).map(|()| part))
            .collect()
    }

    fn of_part(
        &self,
        lefts: impl Iterator<Item = Result<(Option<u64>, Batch)>>,
        rights: impl Iterator<Item = Result<(Option<u64>, Batch)>>,
        findings: &Findings,
        found: &mut Spool,
    ) -> Result<()> {
        let ([left, right], workers) = (self.sides, self.workers);
        let rights = each(rights, workers, |batch| self.keyed(right, batch)).collect::<Result<Vec<_>>>()?;
        let filled =
            rights.iter().map(|it| Ok(Batch { rows: it.batch.rows, arrays: (self.fill)(&it.batch)? }));
        let (filled, index) = (
            Batch::alike(filled.collect::<Result<_>>()?)?,
            Index::new(rights, self.matching.duplicates, workers),
        );
        for pairs in
            each(lefts, workers, |batch| self.pairs(&self.keyed(left, batch)?, &index, &filled, findings))
        {
            pairs?.drain().try_for_each(|batch| found.push(batch?))?;
        }
        let strays = |right: &Keyed| {
            let is_taken = |row: &u32| findings.taken.has(index.number(*row));
            let open = Vec::from_iter(
                right.hashed(index.seed).filter(|(row, _)| !findings.taken.has(right.number(*row))),
            );
            let firsts = open.iter().zip(index.firsts(right, &open));
            let strays = firsts.filter(|((_, hash), first)| {
                !first.is_some_and(|it| is_taken(&it) || index.later(*hash, it).last().is_some_and(is_taken))
            });
            lock(&findings.strays[1]).push(right.keys_of(strays.map(|((row, _), _)| *row as u32).collect())?)
        };
        workers.map(&index.rights, strays).into_iter().collect()
    }

    /// As [`Partners`] keeps them.
    fn pairs(&self, left: &Keyed, index: &Index, filled: &[Batch], findings: &Findings) -> Result<Spool> {
        let (rows, mut pairs, mut strays) = (Vec::from_iter(left.hashed(index.seed)), Vec::new(), Vec::new());
        let mut found = Spool::new(&self.workers.memory);
        let mut keep = |pairs: &mut Vec<(usize, u32)>| {
            if findings.pairs.fetch_add(pairs.len() as u64, Ordering::Relaxed) + pairs.len() as u64
                > MAX_PAIRS.max(self.sides[0].rows())
            {
                return Err(too_many_pairs());
            }
            let picks = Vec::from_iter(pairs.iter().map(|(_, partner)| index.row(*partner)));
            let own = UInt64Array::from_iter_values(pairs.drain(..).map(|(row, _)| left.number(row)));
            let partners = UInt64Array::from_iter_values(
                picks.iter().map(|(batch, row)| index.rights[*batch].number(*row)),
            );
            partners.values().iter().for_each(|row| findings.taken.add(*row));
            let numbers = [own, partners].map(|it| Arc::new(it) as ArrayRef);
            found.push(
                Batch::interleave(filled, &picks)?
                    .with(numbers)
                    .with([(); 3].map(|()| Batch::nulls(picks.len()))),
            )
        };
        for (&(row, hash), first) in rows.iter().zip(index.firsts(left, &rows)) {
            let Some(first) = first else {
                strays.push(row as u32);
                continue;
            };
            match (index.later(hash, first), self.matching.duplicates) {
                ([], _) | (_, Duplicates::First) => pairs.push((row, first)),
                ([.., last], Duplicates::Last) => pairs.push((row, *last)),
                (later, Duplicates::All) => {
                    pairs.extend([&first].into_iter().chain(later).map(|partner| (row, *partner)))
                }
                ([second, ..], Duplicates::Error) => {
                    let partners = [first, *second].map(|partner| index.number(partner));
                    Clash::note(
                        &findings.clash,
                        left.number(row),
                        partners,
                        self.matching,
                        (&left.keys, row),
                    );
                }
            }
            if pairs.len() >= BATCH_PAIRS {
                keep(&mut pairs)?;
            }
        }
        keep(&mut pairs)?;
        lock(&findings.strays[0]).push(left.keys_of(strays)?).map(|()| found)
    }

    /// The first keys with a partner are candidates too.
    fn strays(&self, sides: [Spool; 2], taken: &Taken) -> Result<[Strays; 2]> {
        if sides.iter().all(|side| side.rows == 0) {
            return Ok(Default::default());
        }
        let (right, mut matched, mut wanted) = (self.sides[1], Vec::new(), MOST_CANDIDATES);
        for batch in numbered(right.batches()) {
            let (first, batch) = batch?;
            let rows = Vec::from_iter(
                (0..batch.rows as u32).filter(|row| taken.has(first + u64::from(*row))).take(wanted),
            );
            wanted -= rows.len();
            matched.push(self.keyed(right, &(None, batch))?.keys_of(rows)?);
            if wanted == 0 {
                break;
            }
        }
        let keyed = |batch: &Batch| {
            let keys = Vec::from_iter(batch.arrays.iter().map(|key| (key.clone(), false)));
            Ok(batch.clone().with([encode(&keys, batch.rows)?, encode(&[], batch.rows)?]))
        };
        let [left, right] = sides.map(|side| {
            sorted(
                each(side.drain().chain(matched.iter().cloned().map(Ok)), self.workers, keyed),
                self.workers,
            )
        });
        strays::find([&left?, &right?], 3..3 + self.matching.keys.len())
    }
}
