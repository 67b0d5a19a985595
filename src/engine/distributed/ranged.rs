//! A Parquet file of several parts, each converted by a task of its own.
//!
//! As in one process, the plan comes from the first piece and stands only if the survey of all rows bears it out.

use std::ops::Range;

use super::executor::changed;
use super::task::{LeftFile, Proof, RangeReceipt, Receipt, Work};
use super::{Errand, Sendable};
use crate::Result;
use crate::engine::knowledge::Knowledge;
use crate::engine::report::Findings;
use crate::engine::source::{Verdict, confirm, unknown_names};
use crate::engine::{Engine, Report, Source, parts};
use crate::plan::{Plan, Planner};
use crate::read::columnar::ParquetTable;
use crate::read::{self, Layout, Table};

pub(super) struct Ranged {
    layout: Layout,
    piece_rows: Vec<usize>,
    ranges: Vec<Range<usize>>,
    plan: Plan,
    proof: Option<Proof>,
}

impl Ranged {
    /// `None` for any other file, and for one with a fault, which a single task will report as a local run does.
    pub(super) fn of(source: &Source, recipe: &dyn Sendable, engine: &Engine) -> Option<Self> {
        let table = ParquetTable::open(&source.input, &source.name).ok()?;
        let piece_rows = table.piece_rows();
        let ranges = Some(parts::cut(&piece_rows)).filter(|ranges| ranges.len() > 1)?;
        let opened = read::open(&source.input, &source.name, &recipe.settings().read).ok()?;
        let layout = Some(opened.layout().clone()).filter(|layout| layout == table.layout())?;
        let plan = engine.preview(&table, recipe).ok()?;
        Some(Self { layout, piece_rows, ranges, plan, proof: None })
    }

    /// Each with the bytes that it will read. The proof is the longest, so it comes first.
    pub(super) fn work(&self, size: u64) -> Vec<(Work, u64)> {
        let mut work = Vec::from_iter(self.proof.is_none().then(|| (Work::Prove(self.ranges.clone()), size)));
        let mut rows_before = 0;
        for pieces in self.ranges.iter().cloned() {
            let rows: usize = self.piece_rows[pieces.clone()].iter().sum();
            work.push((
                Work::Range { pieces, rows_before, plan: self.plan.clone() },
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
        errand: &Errand,
        engine: &Engine,
    ) -> Result<Option<(Vec<LeftFile>, Report)>> {
        let mut ranges: Vec<RangeReceipt> = Vec::new();
        for receipt in receipts {
            match receipt {
                Receipt::Proof(proof) => self.proof = Some(proof),
                Receipt::Range(range) => ranges.push(*range),
                Receipt::Whole { .. } => return Err(changed()),
            }
        }
        let is_of_one_file = |proof: &&Proof| {
            (&proof.layout, &proof.piece_rows) == (&self.layout, &self.piece_rows)
                && ranges.iter().map(|range| &range.sha256).eq(&proof.ranges)
        };
        let &Proof { sha256, size, .. } = self.proof.as_ref().filter(is_of_one_file).ok_or_else(changed)?;

        let (mut files, mut counts, mut events) = (Vec::new(), Vec::new(), Vec::new());
        let tallies = self.plan.steps.iter().map(|_| Default::default()).collect();
        let (mut findings, mut knowledge) =
            (Findings { tallies, ..Findings::default() }, Knowledge::default());
        for range in ranges {
            files.extend(range.files);
            counts.push(range.counts);
            events.extend(range.events);
            findings.merge(range.findings);
            knowledge.merge(range.knowledge);
        }
        let recipe = errand.recipe;
        let planner = Planner::new(&self.layout, recipe.settings(), &engine.vocabulary)?;
        let plan = match confirm(&self.layout, &planner, recipe, &self.plan, &knowledge)? {
            Verdict::Stands(plan) => plan,
            Verdict::Again(better) => {
                self.plan = better;
                return Ok(None);
            }
        };
        recipe.absorb(counts)?;
        let (name, layout) = (errand.source.name.clone(), self.layout.clone());
        let unknown_names = unknown_names(recipe, &planner);
        Ok(Some((files, Report { name, sha256, size, layout, plan, findings, events, unknown_names })))
    }
}
