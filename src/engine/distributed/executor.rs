//! An executor's side: it does a batch of tasks with the same engine that a local run has.

use std::num::NonZeroUsize;
use std::ops::Range;

use serde::Serialize;
use serde_json::value::{RawValue, to_raw_value};

use super::task::{LeftFile, Origin, Proof, RangeReceipt, Receipt, Task, Work};
use super::{Answer, Brief, wire};
use crate::engine::parts::StoreSink;
use crate::engine::pipeline::Rebuilt;
use crate::engine::program::{Product, Program};
use crate::engine::source::Order;
use crate::engine::{Engine, Source, Unwatched, Workers};
use crate::plan::{Plan, Planner};
use crate::read::columnar::ParquetTable;
use crate::read::{self, Input, PassEnd, Table};
use crate::store::Outpost;
use crate::units::Registry;
use crate::{Digest, Error, ErrorKind, Result};

/// Does one batch of a [`Cluster`](super::Cluster)'s work.
///
/// A fault in the data is part of the result. An error is of this machine or this moment, and worth another attempt.
pub fn perform(brief: &[u8], batch: &[u8], threads: Option<NonZeroUsize>) -> Result<Vec<u8>> {
    let Brief { staging, extensions, pipeline } = wire::unpack(brief)?;
    let (registry, workers) = (Registry::load(&extensions)?, Workers::new(threads)?);
    let executor = Executor {
        engine: Engine::new(&registry, &workers, &Unwatched),
        rebuilt: pipeline.rebuild(&registry)?,
        outpost: Outpost::open(&staging)?,
    };
    let answer = |task| -> Result<Answer> {
        match executor.perform(task) {
            Err(error) if error.kind() == ErrorKind::Io => Err(error),
            answer => Ok(answer.map_err(|error| (&error).into())),
        }
    };
    wire::pack(&wire::unpack::<Vec<Task>>(batch)?.into_iter().map(answer).collect::<Result<Vec<_>>>()?)
}

struct Executor<'a> {
    engine: Engine<'a>,
    rebuilt: Rebuilt,
    outpost: Outpost,
}

impl Executor<'_> {
    fn perform(&self, task: Task) -> Result<Box<RawValue>> {
        let (origin, work) = match task {
            Task::Source(origin, work) => (origin, work),
            Task::Deal(deal) => return json(&deal.perform(&self.rebuilt.pipeline, &self.outpost)?),
            Task::Summarize(hand) => {
                return json(&hand.perform(&self.rebuilt.pipeline, &self.outpost, self.engine.workers)?);
            }
        };
        let source = Source { name: origin.name.clone(), input: Input::Path(origin.path.clone()) };
        let receipt = match work {
            Work::Hash => return json(&source.digest()?),
            Work::Whole => self.whole(&source, &origin),
            Work::Range { pieces, rows_before, plan } => {
                self.range(&source, &origin, pieces, rows_before, &plan)
            }
            Work::Prove(ranges) => prove(&source, &ranges),
        };
        json(&receipt.map_err(|error| error.in_file(&source.name))?)
    }

    fn whole(&self, source: &Source, origin: &Origin) -> Result<Receipt> {
        let ((sink, report), counts) =
            self.rebuilt.with_recipe(source, &origin.recipe, &self.engine, |recipe| {
                let settings = recipe.settings();
                let table = read::open(&source.input, &source.name, &settings.read)?;
                let order = Order {
                    name: &source.name,
                    recipe,
                    product: Product::Parquet(settings.compression),
                    is_stored: true,
                };
                let open_sink =
                    |program: &Program| Ok(StoreSink::new(&self.outpost, program, settings.compression));
                self.engine.convert(table, order, open_sink)
            })?;
        Ok(Receipt::Whole { files: left(sink)?, report: Box::new(report), counts })
    }

    fn range(
        &self,
        source: &Source,
        origin: &Origin,
        pieces: Range<usize>,
        rows_before: u64,
        plan: &Plan,
    ) -> Result<Receipt> {
        let table = ParquetTable::open(&source.input, &source.name)?.part(pieces);
        let (mut pass, layout) = (table.pass()?, table.layout());
        let (converted, counts) =
            self.rebuilt.with_recipe(source, &origin.recipe, &self.engine, |recipe| {
                if plan.steps.iter().any(|step| step.input >= layout.columns.len()) {
                    return Err(changed());
                }
                let settings = recipe.settings();
                let order = Order {
                    name: &source.name,
                    recipe,
                    product: Product::Parquet(settings.compression),
                    is_stored: true,
                };
                let planner = Planner::new(layout, settings, &self.engine.vocabulary)?;
                let program = self.engine.program(order, plan, &planner)?;
                let mut sink = StoreSink::new(&self.outpost, &program, settings.compression);
                let found = self.engine.run(
                    &program,
                    &mut *pass,
                    None,
                    rows_before,
                    layout.columns.len(),
                    &mut sink,
                )?;
                Ok((
                    sink,
                    found,
                    program.shaper.map(|shaper| shaper.finish()).transpose()?.unwrap_or_default(),
                ))
            })?;
        let (sink, (findings, knowledge), events) = converted;
        let (sha256, _) = was_read(pass.finish()?)?;
        Ok(Receipt::Range(Box::new(RangeReceipt {
            files: left(sink)?,
            findings,
            knowledge,
            events,
            counts,
            sha256,
        })))
    }
}

fn prove(source: &Source, ranges: &[Range<usize>]) -> Result<Receipt> {
    let table = ParquetTable::open(&source.input, &source.name)?;
    let (end, ranges) = table.digests(ranges)?;
    let (sha256, size) = was_read(end)?;
    Ok(Receipt::Proof(Proof {
        sha256,
        size,
        layout: table.layout().clone(),
        piece_rows: table.piece_rows(),
        ranges,
    }))
}

fn was_read(end: PassEnd) -> Result<(Digest, u64)> {
    match end {
        PassEnd::Read { sha256, size } => Ok((sha256, size)),
        PassEnd::Revised(_) => Err(changed()),
    }
}

pub(super) fn changed() -> Error {
    Error::data("the file changed while it was read").with_help("run again when nothing is writing to it")
}

fn left(sink: StoreSink) -> Result<Vec<LeftFile>> {
    sink.finish()?.into_iter().map(LeftFile::of).collect()
}

fn json(answer: &impl Serialize) -> Result<Box<RawValue>> {
    to_raw_value(answer).map_err(wire::garbled)
}
