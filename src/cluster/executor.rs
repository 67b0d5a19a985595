//! An executor's side: it does a batch of tasks with the same engine that a local run has.

use std::num::NonZeroUsize;
use std::ops::Range;

use serde::Serialize;
use serde_json::value::{RawValue, to_raw_value};

use super::task::{Origin, Proof, RangeReceipt, Receipt, Task, Work, changed};
use super::{Answer, Brief, wire};
use crate::base::{Portable, Rules, Terms, Unwatched, Workers, lock};
use crate::convert::Pieces;
use crate::pipeline::Pipeline;
use crate::read::columnar::ParquetTable;
use crate::read::{Input, InputFile, PassEnd, Table};
use crate::run::{Engine, File, StoreSink};
use crate::store::Outpost;
use crate::units::Registry;
use crate::{Digest, ErrorKind, Result};

/// Does one batch of a [`Cluster`](super::Cluster)'s work.
///
/// A fault in the data is part of the result. An error is of this machine or this moment, and worth another attempt.
pub fn perform(brief: &[u8], batch: &[u8], threads: Option<NonZeroUsize>) -> Result<Vec<u8>> {
    let Brief { staging, extensions, pipeline: (file, text), settings, attachments, outline, precedents } =
        wire::unpack(brief)?;
    let (registry, workers) = (Registry::load(&extensions)?, Workers::new(threads)?);
    let (pipeline, outpost) = (
        Pipeline::restored(&text, &file, (settings, attachments), &registry, Rules::CURRENT)?,
        Outpost::open(&staging)?,
    );
    let mut engine = Engine::new(&pipeline, &registry, &workers, &Unwatched);
    (engine.outline, engine.precedents) = (outline, precedents);
    let answer = |task| -> Result<Answer> {
        let done = match task {
            Task::Source(origin, work) => {
                read(&engine, &outpost, &origin, work).map_err(|error| error.in_file(origin.name))
            }
            Task::Deal(deal) => deal.perform(&engine, &outpost).and_then(|dealt| json(&dealt)),
            Task::Summarize(hand) => hand.perform(&engine, &outpost).and_then(|summary| json(&summary)),
        };
        portable(done)
    };
    wire::pack(&wire::unpack::<Vec<Task>>(batch)?.into_iter().map(answer).collect::<Result<Vec<_>>>()?)
}

fn portable<T>(done: Result<T>) -> Result<Result<T, Portable>> {
    match done {
        Err(error) if error.kind() == ErrorKind::Io => Err(error),
        done => Ok(done.map_err(|error| (&error.in_terms(Terms::Keys)).into())),
    }
}

fn read(
    engine: &Engine,
    outpost: &Outpost,
    Origin { name, path, object, source }: &Origin,
    work: Work,
) -> Result<Box<RawValue>> {
    let file =
        object.clone().map_or_else(|| InputFile::at(name, path), |object| InputFile::of_object(name, object));
    let (file, input) = (File::new(file, *source), Input::Path(path.clone()));
    let seen = || std::mem::take(&mut *lock(&file.seen));
    json(&match work {
        Work::Hash => return json(&file.input.digest()?),
        Work::Preview => return json(&engine.preview(&file).ok()),
        Work::Whole => {
            let staged = engine.stage(&file, outpost);
            Receipt::Whole(
                Box::new(portable(staged.and_then(|(files, account)| Ok((outpost.leave(files)?, account))))?),
                Box::new(seen()),
            )
        }
        Work::Range { pieces, rows_before, plan } => {
            let table = ParquetTable::open(&input, name)?.part(pieces);
            if !plan.columns.iter().all(|column| column.is_sound(table.layout().columns.len())) {
                return Err(changed());
            }
            let (mut pieces, mut sink) =
                (Pieces::of(&table)?, StoreSink::new(outpost, name, engine.settings(&file)));
            pieces.rows_before = rows_before;
            let (findings, units, end) = engine.execute_plan(&file, &plan, pieces, &mut sink)?;
            let (files, (sha256, _)) = (outpost.leave(sink.finish()?)?, was_read(end)?);
            Receipt::Range(Box::new(RangeReceipt { files, findings, units, seen: seen(), sha256 }))
        }
        Work::Prove(ranges) => prove(&input, name, &ranges)?,
    })
}

fn prove(input: &Input, name: &str, ranges: &[Range<usize>]) -> Result<Receipt> {
    let table = ParquetTable::open(input, name)?;
    let (end, ranges) = table.digests(ranges)?;
    let (sha256, size) = was_read(end)?;
    Ok(Receipt::Proof(Box::new(Proof {
        sha256,
        size,
        layout: table.layout().clone(),
        piece_rows: table.piece_rows(),
        ranges,
    })))
}

fn was_read(end: PassEnd) -> Result<(Digest, u64)> {
    match end {
        PassEnd::Read { sha256, size } => Ok((sha256, size)),
        PassEnd::Revised(_) => Err(changed()),
    }
}

fn json(answer: &impl Serialize) -> Result<Box<RawValue>> {
    to_raw_value(answer).map_err(wire::garbled)
}
