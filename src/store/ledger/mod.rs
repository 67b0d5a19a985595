//! The hash chain. A run comes out of this module only if every row has the hash that it claims,
//! follows the row before it, and the run is complete.

mod decode;
mod encode;
mod file;
mod footer;
mod row;

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use arrow_array::RecordBatch;

pub(super) use self::row::FORMAT_VERSION;
use self::row::{Column, Row};
use super::disk::Folder;
use super::{Event, Problem, RecordedRun, layout};
use crate::storage::side_by_side;
use crate::{Digest, Result};

/// From S3, where each file is a round trip.
const FETCHED_AT_ONCE: usize = 24;

/// The run's ledger file. Sets the run's head.
pub(super) fn seal(run: &mut RecordedRun) -> Result<Vec<u8>> {
    let mut head = run.previous;
    let bytes = file::write(encode::rows(run).zip(1..).map(|(mut row, position)| {
        row.put_count(Column::Run, run.number).put_count(Column::Position, position);
        head = row.put(Column::PreviousHash, head).hash();
        row.put(Column::Hash, head);
        row
    }))?;
    run.head = head;
    Ok(bytes)
}

/// Events that no store holds, in the ledger's columns.
pub(crate) fn unchained(events: &[Event], registry_version: &str) -> Result<RecordBatch> {
    let rows = events.iter().map(|event| encode::event_row(event, &BTreeMap::new(), registry_version));
    file::batch(&rows.collect::<Vec<_>>())
}

/// The numbers of the runs that have a ledger file, in order.
pub(super) fn list(folder: &Folder) -> Result<Vec<u64>> {
    let names = folder.list(layout::LEDGER)?;
    let mut runs: Vec<u64> = names.iter().filter_map(|name| layout::run_number(name)).collect();
    runs.sort_unstable();
    Ok(runs)
}

pub(super) fn missing(run: u64) -> Problem {
    Problem::of_ledger(run, "the file is missing")
}

/// The outer error is for a file that could not be read, and the inner one for a file that is wrong.
type Read = Result<Result<RecordedRun, Problem>>;

/// Reads runs in order, and checks the links between them.
pub(super) fn runs(folder: &Folder, numbers: RangeInclusive<u64>) -> impl Iterator<Item = Read> {
    follow(folder, numbers, None, true)
}

/// All runs up to `last`, with a null `detail` for each source. Parsed, those take most of a large run's memory.
pub(super) fn outlines(folder: &Folder, last: u64) -> impl Iterator<Item = Read> {
    follow(folder, 1..=last, Some(Digest::ZERO), false)
}

pub(super) fn read(folder: &Folder, number: u64) -> Read {
    Ok(parse(fetch(folder, number)?, Chain::new(number, None, true)))
}

/// One of the [`outlines`].
pub(super) fn outline(folder: &Folder, number: u64) -> Read {
    Ok(parse(fetch(folder, number)?, Chain::new(number, None, false)))
}

fn fetch(folder: &Folder, number: u64) -> Result<Option<Vec<u8>>> {
    crate::base::may_go_on()?;
    folder.read(&layout::ledger_path(number))
}

fn follow(
    folder: &Folder,
    mut numbers: RangeInclusive<u64>,
    mut previous: Option<Digest>,
    keeps_plans: bool,
) -> impl Iterator<Item = Read> {
    let at_once = if folder.url.is_some() { FETCHED_AT_ONCE } else { 1 };
    let waves = std::iter::from_fn(move || {
        let some = Some(Vec::from_iter(numbers.by_ref().take(at_once))).filter(|some| !some.is_empty())?;
        let fetched = side_by_side(&some, |&number| Ok(fetch(folder, number).map(|bytes| (number, bytes))));
        Some(fetched.unwrap_or_else(|error| vec![Err(error)]))
    });
    waves.flatten().map(move |file| {
        let (number, bytes) = file?;
        Ok(parse(bytes, Chain::new(number, previous, keeps_plans)).inspect(|run| previous = Some(run.head)))
    })
}

fn parse(bytes: Option<Vec<u8>>, mut chain: Chain) -> Result<RecordedRun, Problem> {
    let number = chain.number;
    let Some(bytes) = bytes else { return Err(missing(number)) };
    let read = file::read(bytes, |row| chain.add(row).map_err(|message| Flaw(Some(chain.rows), message)));
    match (read, chain.run) {
        (Err(Flaw(event, message)), _) => Err(Problem { event, ..Problem::of_ledger(number, message) }),
        (Ok(()), Some(run)) if chain.ended => Ok(run),
        (Ok(()), _) => Err(Problem::of_ledger(
            number,
            format!("it stops after {} events, without `run_ended`", chain.rows),
        )),
    }
}

/// What is wrong, and with which event if it is not the whole file.
struct Flaw(Option<u64>, String);

impl From<String> for Flaw {
    fn from(message: String) -> Self {
        Self(None, message)
    }
}

struct Chain {
    number: u64,
    previous: Option<Digest>,
    keeps_plans: bool,
    rows: u64,
    run: Option<RecordedRun>,
    ended: bool,
}

impl Chain {
    fn new(number: u64, previous: Option<Digest>, keeps_plans: bool) -> Self {
        Self { number, previous, keeps_plans, rows: 0, run: None, ended: false }
    }

    fn add(&mut self, mut row: Row) -> Result<(), String> {
        self.rows += 1;
        let hash = row.hash();
        if row.str(Column::Hash) != Some(&hash.to_string()) {
            return Err("the event was changed: its cells do not give its hash".into());
        }
        let (run, position): (u64, u64) = (row.count(Column::Run)?, row.count(Column::Position)?);
        if (run, position) != (self.number, self.rows) {
            return Err(format!(
                "event {position} of run {run} is here: events were dropped, added or moved"
            ));
        }
        let previous = row.digest(Column::PreviousHash)?;
        if self.previous.replace(hash).is_some_and(|expected| expected != previous) {
            return Err("the chain is broken: `previous_hash` is not the hash of the event before".into());
        }
        if self.ended {
            return Err("the event comes after `run_ended`".into());
        }
        self.ended = row.str(Column::Event) == Some("run_ended");
        if !self.keeps_plans && matches!(row.str(Column::Event), Some("source_read" | "input_read")) {
            row.put(Column::Detail, "null");
        }
        match &mut self.run {
            Some(run) => decode::add(run, &row),
            None => decode::start(&row).map(|run| self.run = Some(run)),
        }
    }
}
