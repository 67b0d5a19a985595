//! A Parquet file of several parts, each converted by a task of its own.
//!
//! As in one process, the plan comes from the first piece and stands only if the survey of all rows bears it out.

use std::ops::Range;

use super::task::{Proof, RangeReceipt, Receipt, Work, changed};
use crate::Result;
use crate::base::lock;
use crate::convert::{Findings, Pieces};
use crate::plan::Plan;
use crate::read::columnar::{ParquetTable, needs_no_amendment};
use crate::read::{Input, Layout, Table};
use crate::reading::Glossary;
use crate::run::{Account, Engine, File, Seen, Verdict};
use crate::store::{Left, cut_into_parts};

pub(super) struct Ranged {
    layout: Layout,
    piece_rows: Vec<usize>,
    ranges: Vec<Range<usize>>,
    plan: Plan,
    proof: Option<Proof>,
}

impl Ranged {
    /// `None` for any other file, and for one with a fault, which a single task will report as a local run does.
    pub(super) fn of(file: &File, engine: &Engine) -> Option<Self> {
        let table = ParquetTable::open(&Input::Path(file.input.path()?.to_owned()), &file.input.name).ok();
        let table = table.filter(|table| needs_no_amendment(table, &file.input.name))?;
        let piece_rows = table.piece_rows();
        let ranges = Some(cut_into_parts(&piece_rows)).filter(|ranges| ranges.len() > 1)?;
        // Parts of a file are read as they are stored, without a pipeline's corrections or added columns.
        let is_shaped = engine.pipeline.table.sources[file.source].shape.is_some();
        if is_shaped || !engine.open(file).ok()?.layout().structure.reshapes.is_empty() {
            return None;
        }
        let layout = table.layout().clone();
        let plan = engine
            .first_plan(&engine.planner(file, &layout).ok()?, &table, &mut Pieces::of(&table).ok()?)
            .ok()?;
        Some(Self { layout, piece_rows, ranges, plan, proof: None })
    }

    /// Each with the bytes that it will read. The proof is the longest, so it comes first.
    pub(super) fn work(&self, size: u64) -> Vec<(Work, u64)> {
        let mut work = Vec::from_iter(self.proof.is_none().then(|| (Work::Prove(self.ranges.clone()), size)));
        let mut rows_before = 0;
        for pieces in self.ranges.iter().cloned() {
            let rows: usize = self.piece_rows[pieces.clone()].iter().sum();
            work.push((
                Work::Range { pieces, rows_before, plan: Box::new(self.plan.clone()) },
                size / self.ranges.len() as u64,
            ));
            rows_before += rows as u64;
        }
        work
    }

    /// Takes the receipts of [`Ranged::work`]. `None` means that it has another plan now, and more work.
    pub(super) fn settle(
        &mut self,
        receipts: Vec<Receipt>,
        file: &File,
        engine: &Engine,
    ) -> Result<Option<(Vec<Left>, Account)>> {
        let mut ranges: Vec<RangeReceipt> = Vec::new();
        for receipt in receipts {
            match receipt {
                Receipt::Proof(proof) => self.proof = Some(*proof),
                Receipt::Range(range) => ranges.push(*range),
                Receipt::Whole(..) => return Err(changed()),
            }
        }
        let is_of_one_file = |proof: &&Proof| {
            (&proof.layout, &proof.piece_rows) == (&self.layout, &self.piece_rows)
                && ranges.iter().map(|range| &range.sha256).eq(&proof.ranges)
        };
        let &Proof { sha256, size, .. } = self.proof.as_ref().filter(is_of_one_file).ok_or_else(changed)?;

        let (mut files, mut findings, mut units, mut seen) =
            (Vec::new(), Findings::default(), Glossary::default(), None::<Seen>);
        for range in ranges {
            files.extend(range.files);
            findings.merge(range.findings);
            units.merge(range.units);
            seen.iter_mut().for_each(|seen| seen.add(&range.seen.histograms, &range.seen.counts));
            seen.get_or_insert(range.seen);
        }
        *lock(&file.seen) = seen.unwrap_or_default();
        let planner = engine.planner(file, &self.layout)?;
        match engine.confirm(&planner, &self.plan, &findings.answers)? {
            Verdict::Stands(plan) => {
                let report =
                    engine.report(file, &planner, &self.layout, plan, (findings, units), (sha256, size));
                Ok(Some((files, report.account(engine.settings(file).is_strict())?)))
            }
            Verdict::Again(better) => {
                self.plan = better;
                Ok(None)
            }
        }
    }
}
