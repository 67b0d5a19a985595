//! Finds each left row's partners on the right: equal keys, and a place on an axis.
//!
//! A null matches nothing. Of two partners equally near, the lower is taken. One right row may serve several left
//! rows, but a left row gets several partners only when that is asked for.
//!
//! Both sides are sorted. Each batch of the left then looks at the few batches of the right that lie around it.

use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex};

use arrow_array::cast::AsArray;
use arrow_array::types::UInt64Type;
use arrow_array::{Array, ArrayRef, UInt32Array, UInt64Array};
use arrow_cast::display::array_value_to_string;

use super::between::Between;
use super::check::{Along, Duplicates, Matching};
use super::strays::{self, Strays};
use crate::base::{Workers, lock};
use crate::ops::spill::{Batch, Place, Spool, each, encode, numbered, numbers_from, sorted};
use crate::{Error, Result};

/// The most rows that `duplicates: all` may make.
pub(super) const MAX_PAIRS: u64 = 50_000_000;
const BATCH_PAIRS: usize = 1 << 13;

/// The rows of one side.
pub(crate) struct Side<'a> {
    pub batches: &'a mut dyn Iterator<Item = Result<Batch>>,
    /// Gives the columns that must be equal, and then the axis.
    pub keys: &'a (dyn Fn(&Batch) -> Result<Vec<ArrayRef>> + Sync),
    /// A row, counted from 0, for a message.
    pub place_of: &'a dyn Fn(u64) -> String,
}

/// Some left rows and their partners, row for row.
pub(crate) struct Pairs<'a> {
    pub left: Batch,
    pub partner: Batch,
    /// The second neighbours of an interpolation.
    pub other: Batch,
    pub between: &'a [Between],
}

/// What a join found.
pub(crate) struct Partners {
    /// In the order of the left rows: what was made of each pair, then the left row, the partner and the other.
    spool: Spool,
    /// The last left row of each batch.
    lasts: Vec<u64>,
    taken: Taken,
    /// How many left rows have a partner.
    pub matched: u64,
    pub(super) strays: [Strays; 2],
}

/// A bit for each right row that is some left row's partner.
pub(super) struct Taken(Vec<AtomicU64>);

/// The right rows above a place, and where it lies between them and those below.
type Neighbours = (Between, Range<usize>);

impl Taken {
    pub(super) fn new(rows: u64) -> Self {
        Self((0..rows.div_ceil(64)).map(|_| AtomicU64::new(0)).collect())
    }

    pub(super) fn add(&self, row: u64) {
        self.0[(row / 64) as usize].fetch_or(1 << (row % 64), Ordering::Relaxed);
    }

    pub(super) fn has(&self, row: u64) -> bool {
        self.0
            .get((row / 64) as usize)
            .is_some_and(|word| word.load(Ordering::Relaxed) >> (row % 64) & 1 == 1)
    }
}

/// The first left row with several partners, when that is an error.
pub(super) struct Clash {
    row: u64,
    partners: [u64; 2],
    key: String,
}

impl Clash {
    /// The key is a row of some arrays.
    pub(super) fn note(
        first: &Mutex<Option<Self>>,
        row: u64,
        partners: [u64; 2],
        matching: &Matching,
        (keys, place): (&[ArrayRef], usize),
    ) {
        let mut first = lock(first);
        if first.as_ref().is_none_or(|earlier| row < earlier.row) {
            let cell = |(name, cells)| {
                format!("{name} = {}", array_value_to_string(cells, place).unwrap_or_default())
            };
            let key =
                Vec::from_iter(matching.keys.iter().zip(keys.iter().map(AsRef::as_ref)).map(cell)).join(", ");
            *first = Some(Self { row, partners, key });
        }
    }

    pub(super) fn error(
        self,
        matching: &Matching,
        left: &dyn Fn(u64) -> String,
        right: &dyn Fn(u64) -> String,
    ) -> Error {
        let (row, [one, other], key) = (left(self.row), self.partners.map(right), self.key);
        let all = if matching.along == Some(Along::Interpolate) { " or `last`" } else { ", `last` or `all`" };
        Error::data(format!("{row} matches both {one} and {other}, which have a duplicate key: {key}"))
            .with_help(format!("add a column to `by`, or say `duplicates: first`{all}"))
    }
}

pub(super) fn too_many_pairs() -> Error {
    Error::data(format!("the join would multiply its rows to more than {MAX_PAIRS}"))
        .with_help("add a key to `by`")
}

fn row_numbers(batch: &Batch, from_end: usize) -> &UInt64Array {
    batch.arrays[batch.arrays.len() - from_end].as_primitive::<UInt64Type>()
}

/// Sorted, and without the rows that can match nothing. Each has its keys and its number after its own arrays.
/// Also gives how many rows and keys the side has.
fn prepared(side: &mut Side, matching: &Matching, workers: &Workers) -> Result<(Spool, u64, usize)> {
    let (keys, rows, width) = (side.keys, AtomicU64::new(0), AtomicU64::new(0));
    let keyed = |(first, batch): &(u64, Batch)| {
        let (keys, count) = (keys(batch)?, batch.rows);
        rows.fetch_add(count as u64, Ordering::Relaxed);
        width.store(keys.len() as u64, Ordering::Relaxed);
        let nulls = Vec::from_iter(keys.iter().filter_map(|key| key.logical_nulls()));
        let ascending = Vec::from_iter(keys.iter().map(|key| (key.clone(), false)));
        let (equal, axis) = ascending.split_at(keys.len() - usize::from(matching.along.is_some()));
        let numbers = Arc::new(UInt64Array::from_iter_values(*first..first + count as u64)) as ArrayRef;
        let batch = batch.clone().with(keys).with([numbers, encode(equal, count)?, encode(axis, count)?]);
        batch.filter(|row| nulls.iter().all(|nulls| nulls.is_valid(row)))
    };
    Ok((
        sorted(each(numbered(&mut side.batches), workers, keyed), workers)?,
        rows.into_inner(),
        width.into_inner() as usize,
    ))
}

type Key = (Vec<u8>, Vec<u8>);

fn key(batch: &Batch, row: usize) -> (&[u8], &[u8]) {
    let [equal, axis] = batch.keys();
    (equal.value(row), axis.value(row))
}

/// The first of `rows` that is not `before`.
fn first_not(mut rows: Range<usize>, before: impl Fn(usize) -> bool) -> usize {
    while !rows.is_empty() {
        let middle = rows.start.midpoint(rows.end);
        if before(middle) { rows.start = middle + 1 } else { rows.end = middle }
    }
    rows.start
}

struct Search<'a> {
    matching: &'a Matching,
    right: Spool,
    /// The first and the last key of each batch of the right side.
    ends: Vec<[Key; 2]>,
    taken: &'a Taken,
    pairs: AtomicU64,
    most_pairs: u64,
    clash: Mutex<Option<Clash>>,
}

impl Partners {
    /// `fill` makes the arrays that are kept of some pairs.
    pub(crate) fn find(
        [mut left, mut right]: [Side; 2],
        matching: &Matching,
        workers: &Workers,
        fill: impl Fn(Pairs) -> Result<Vec<ArrayRef>> + Sync + Send,
    ) -> Result<Self> {
        let ((lefts, left_rows, keys), (rights, right_rows, _)) =
            (prepared(&mut left, matching, workers)?, prepared(&mut right, matching, workers)?);
        // After the keys come the number of the row, and the two encoded keys.
        let strays = strays::find([&lefts, &rights], 4 + usize::from(matching.along.is_some())..4 + keys)?;
        let ends = |batch: Batch| {
            [0, batch.rows - 1].map(|row| key(&batch, row)).map(|(a, b)| (a.to_vec(), b.to_vec()))
        };
        let taken = Taken::new(right_rows);
        let search = Search {
            matching,
            ends: rights.iter().map(|batch| batch.map(ends)).collect::<Result<_>>()?,
            right: rights,
            taken: &taken,
            pairs: AtomicU64::new(0),
            most_pairs: MAX_PAIRS.max(left_rows),
            clash: Mutex::default(),
        };
        let found = each(lefts.drain(), workers, |batch| search.of_batch(batch, &fill, workers));
        let found = found.flat_map(|found| match found {
            Ok(spool) => Box::new(spool.drain()) as Box<dyn Iterator<Item = _>>,
            Err(error) => Box::new(std::iter::once(Err(error))),
        });
        let spool = sorted(found, workers)?;
        if let Some(clash) = lock(&search.clash).take() {
            return Err(clash.error(matching, left.place_of, right.place_of));
        }
        drop(search);
        Self::of(spool, taken, strays)
    }

    pub(super) fn of(spool: Spool, taken: Taken, strays: [Strays; 2]) -> Result<Self> {
        let (mut lasts, mut matched) = (Vec::new(), 0);
        for batch in spool.iter() {
            let rows = row_numbers(&batch?.unkeyed(), 3).values().clone();
            matched += rows.chunk_by(|a, b| a == b).count() as u64 - u64::from(lasts.last() == rows.first());
            lasts.extend(rows.last());
        }
        Ok(Self { spool, lasts, taken, matched, strays })
    }

    pub(crate) fn pairs(&self) -> u64 {
        self.spool.rows
    }

    pub(crate) fn is_taken(&self, right_row: u64) -> bool {
        self.taken.has(right_row)
    }

    pub(crate) fn count_taken(&self) -> u64 {
        self.taken.0.iter().map(|word| u64::from(word.load(Ordering::Relaxed).count_ones())).sum()
    }

    /// The pairs of some left rows.
    pub(crate) fn of_rows(&self, rows: Range<u64>) -> impl Iterator<Item = Result<Found>> {
        let first = self.lasts.partition_point(|last| *last < rows.start);
        let end = self.lasts.len().min(self.lasts.partition_point(|last| *last < rows.end) + 1);
        (first..end).map(move |place| {
            let batch = self.spool.get(place)?.unkeyed();
            let before = |row: u64| row_numbers(&batch, 3).values().partition_point(|left| *left < row);
            let mut own = batch.slice(before(rows.start)..before(rows.end));
            // Others that are all null are kept without a type.
            if let Some(others) = own.arrays.last_mut().filter(|others| others.data_type().is_null()) {
                *others = Arc::new(UInt64Array::new_null(own.rows));
            }
            Ok(Found(own))
        })
    }

    /// Gives each of the rising left `rows` once for each of its partners, or once without: its place among them,
    /// and its pair. `None` if none has a partner.
    pub(crate) fn beside(&self, rows: &[u64]) -> Result<Option<(Vec<u32>, Found)>> {
        let all = rows.first().map_or(0, |first| *first)..rows.last().map_or(0, |last| last + 1);
        let found =
            Found(Batch::concat(&self.of_rows(all).map(|it| Ok(it?.0)).collect::<Result<Vec<_>>>()?)?);
        if found.0.rows == 0 {
            return Ok(None);
        }
        let (lefts, mut places, mut pairs, mut first) =
            (found.left_rows().values(), Vec::new(), Vec::new(), 0);
        if lefts[..] == *rows && rows.windows(2).all(|pair| pair[0] < pair[1]) {
            return Ok(Some(((0..rows.len() as u32).collect(), found)));
        }
        for (place, row) in (0..).zip(rows) {
            first += lefts[first..].iter().take_while(|left| *left < row).count();
            pairs.extend(
                (first..lefts.len()).take_while(|pair| lefts[*pair] == *row).map(|pair| Some(pair as u32)),
            );
            pairs.resize(pairs.len().max(places.len() + 1), None);
            places.resize(pairs.len(), place);
        }
        Ok(Some((places, Found(found.0.take(&UInt32Array::from(pairs))?))))
    }
}

/// Pairs, as they are kept. Rows count from 0.
pub(crate) struct Found(Batch);

impl Found {
    pub(crate) fn filled(&self) -> &[ArrayRef] {
        &self.0.arrays[..self.0.arrays.len() - 3]
    }

    pub(crate) fn left_rows(&self) -> &UInt64Array {
        row_numbers(&self.0, 3)
    }

    /// The partners, and the others that have a weight.
    pub(crate) fn right_rows(&self) -> [&UInt64Array; 2] {
        [2, 1].map(|from_end| row_numbers(&self.0, from_end))
    }
}

impl Search<'_> {
    fn of_batch(
        &self,
        left: &Batch,
        fill: &impl Fn(Pairs) -> Result<Vec<ArrayRef>>,
        workers: &Workers,
    ) -> Result<Spool> {
        let (mut found, mut start) = (Spool::passing(&workers.memory), 0);
        let is_below = |[_, last]: &[Key; 2], row: usize| (&last.0[..], &last.1[..]) < key(left, row);
        while start < left.rows && !self.ends.is_empty() {
            let place = self.ends.partition_point(|ends| is_below(ends, start)).min(self.ends.len() - 1);
            let is_last = place + 1 == self.ends.len();
            let end = first_not(start..left.rows, |row| is_last || !is_below(&self.ends[place], row));
            let (left, right) = (left.slice(start..end), self.around(place)?);
            for pairs in self.pairs(&left, &right)?.chunks(BATCH_PAIRS) {
                found.push(self.kept(&left, &right, pairs, fill)?)?;
            }
            start = end;
        }
        Ok(found)
    }

    /// A batch of the right side, with the rows of the nearest other keys on both sides of it.
    fn around(&self, place: usize) -> Result<Batch> {
        let (ends, reach) = (&self.ends, usize::from(self.matching.along.is_some()));
        let (mut first, mut last) = (place.saturating_sub(reach), place);
        while reach > 0 && first > 0 && ends[first - 1][1] == ends[place - 1][1] {
            first -= 1;
        }
        while ends.get(last + 1).is_some_and(|next| next[0] == ends[place][1]) {
            last += 1;
        }
        let batches = (first..ends.len().min(last + reach + 1)).map(|place| self.right.get(place));
        Batch::concat(&batches.collect::<Result<Vec<_>>>()?)
    }

    fn pairs(&self, left: &Batch, right: &Batch) -> Result<Vec<Pair>> {
        let axis = |batch: &Batch| match self.matching.along {
            Some(_) => Place::all(&batch.arrays[batch.arrays.len() - 4]),
            None => Ok(Vec::new()),
        };
        let (own, theirs, mut pairs) = (axis(left)?, axis(right)?, Vec::new());
        for row in 0..left.rows {
            let wanted = key(left, row);
            let run = |member: usize| {
                let found =
                    Some(member).filter(|member| *member < right.rows).map(|member| key(right, member))?;
                let is_alone = |other: usize| other >= right.rows || key(right, other) != found;
                let start = if is_alone(member.wrapping_sub(1)) {
                    member
                } else {
                    first_not(0..member, |it| key(right, it) < found)
                };
                let end = if is_alone(member + 1) {
                    member + 1
                } else {
                    first_not(member..right.rows, |it| key(right, it) == found)
                };
                (found.0 == wanted.0).then_some(start..end)
            };
            let at = first_not(0..right.rows, |other| key(right, other) < wanted);
            let same = run(at).filter(|run| key(right, run.start) == wanted);
            let (partners, other) = match self.matching.along.zip(own.get(row).copied().flatten()) {
                None => (same, None),
                Some((along, place)) => {
                    let near =
                        |run: Option<Range<usize>>| run.and_then(|run| Some((theirs[run.start]?, run)));
                    let beyond = same.as_ref().map_or(at, |same| same.end);
                    self.on_axis(along, place, [run(at.wrapping_sub(1)), same, run(beyond)].map(near))
                }
            };
            let Some(partners) = partners else { continue };
            let between = other.as_ref().map_or(Between::default(), |(between, _)| *between);
            let other = other.map(|(_, run)| match between.weight {
                0.0 => run.start,
                _ => self.chosen(left, row, right, run).start,
            });
            let partners = self.chosen(left, row, right, partners);
            if self.pairs.fetch_add(partners.len() as u64, Ordering::Relaxed) > self.most_pairs {
                return Err(too_many_pairs());
            }
            pairs.extend(partners.map(|partner| Pair {
                row,
                partner,
                other: other.unwrap_or(partner),
                between,
            }));
        }
        Ok(pairs)
    }

    /// Of the right rows just below a place, at it and just above it: the partners, and any second neighbours.
    fn on_axis(
        &self,
        along: Along,
        place: Place,
        [below, same, above]: [Option<(Place, Range<usize>)>; 3],
    ) -> (Option<Range<usize>>, Option<Neighbours>) {
        let in_reach = |run: Option<(Place, Range<usize>)>| {
            run.filter(|(at, _)| place.is_within(*at, self.matching.within))
        };
        let (partners, other) = match (along, same, below, above) {
            (Along::Interpolate, Some(same), below, above) => {
                (Some(same), in_reach(above).or(in_reach(below)))
            }
            (Along::Interpolate, None, below, above) => in_reach(below).zip(in_reach(above)).unzip(),
            (_, Some(same), ..) => (Some(same), None),
            (Along::Nearest, _, Some(low), Some(high)) => {
                let is_higher = high.0.since(place) + place.slack(low.0) < place.since(low.0);
                (in_reach(Some(if is_higher { high } else { low })), None)
            }
            (Along::Nearest, _, below, above) => (in_reach(below.or(above)), None),
            (Along::Before, _, below, _) => (in_reach(below), None),
        };
        let other =
            partners.as_ref().zip(other).map(|((from, _), (to, run))| (Between::new(place, *from, to), run));
        (partners.map(|(_, run)| run), other)
    }

    /// Of right rows with one key.
    fn chosen(&self, left: &Batch, row: usize, right: &Batch, run: Range<usize>) -> Range<usize> {
        match self.matching.duplicates {
            Duplicates::All => return run,
            Duplicates::Last => return run.end - 1..run.end,
            Duplicates::Error if run.len() > 1 => {
                let partners = [0, 1].map(|next| row_numbers(right, 3).value(run.start + next));
                let keys = &right.arrays[right.arrays.len() - 3 - self.matching.keys.len()..];
                Clash::note(
                    &self.clash,
                    row_numbers(left, 3).value(row),
                    partners,
                    self.matching,
                    (keys, run.start),
                );
            }
            Duplicates::Error | Duplicates::First => {}
        }
        run.start..run.start + 1
    }

    fn kept(
        &self,
        left: &Batch,
        right: &Batch,
        pairs: &[Pair],
        fill: &impl Fn(Pairs) -> Result<Vec<ArrayRef>>,
    ) -> Result<Batch> {
        let rows =
            |of: fn(&Pair) -> usize| UInt32Array::from_iter_values(pairs.iter().map(|pair| of(pair) as u32));
        let (left, right) = (left.clone().unkeyed(), right.clone().unkeyed());
        let (left, partner) = (left.take(&rows(|it| it.row))?, right.take(&rows(|it| it.partner))?);
        let is_between = self.matching.along == Some(Along::Interpolate);
        let other = if is_between { right.take(&rows(|it| it.other))? } else { partner.clone() };
        let weighed = row_numbers(&other, 1).values().iter().zip(pairs);
        let others: UInt64Array =
            weighed.map(|(row, pair)| (pair.between.weight != 0.0).then_some(*row)).collect();
        let numbers = [row_numbers(&left, 1).clone(), row_numbers(&partner, 1).clone(), others];
        for row in numbers[1..].iter().flatten().flatten() {
            self.taken.add(row);
        }
        let keys = [encode(&[], pairs.len())?, numbers_from(numbers[0].values().iter().copied())];
        let between = Vec::from_iter(pairs.iter().map(|pair| pair.between));
        let filled =
            Batch { rows: pairs.len(), arrays: fill(Pairs { left, partner, other, between: &between })? };
        Ok(filled.with(numbers.map(|numbers| Arc::new(numbers) as ArrayRef)).with(keys))
    }
}

struct Pair {
    row: usize,
    partner: usize,
    other: usize,
    between: Between,
}
