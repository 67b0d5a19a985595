//! One file, from first row to last.
//!
//! The plan is made from the first piece, and every piece is surveyed as it is converted. If the whole file
//! calls for another plan, it is read again. So a surprise on the last line counts as it would on the first.

use std::collections::{BTreeMap, BTreeSet};

use super::file::File;
use super::report::Report;
use super::shaper::TableShaper;
use super::unknown_names::UnknownNames;
use crate::base::{Watcher, Workers, lock};
use crate::convert::{Answers, Discard, Findings, Orders, Pieces, Questions, Sink};
use crate::header::Vocabulary;
use crate::mapping::Constant;
use crate::ops::{Gathered, Op, Scene};
use crate::pipeline::Pipeline;
use crate::plan::{FirstLook, Interpreter, Plan, Planner, Precedents, Surveys, reshape};
use crate::read::ReadOptions;
use crate::read::{Layout, PassEnd, Table};
use crate::reading::{ColumnPlan, Glossary, Meanings, Outline, Placement, Supply};
use crate::settings::Settings;
use crate::units::Registry;
use crate::{Digest, Error, Result};

/// A second reading has the full survey, and a third any column that the second newly asked about.
pub(crate) const MOST_READINGS: usize = 8;

/// Of the headers that no column takes, so many are remembered to tell a new one by.
const MOST_UNUSED: usize = 500;

/// What all the files of a run share.
pub(crate) struct Engine<'a> {
    pub pipeline: &'a Pipeline,
    pub vocabulary: Vocabulary<'a>,
    pub workers: &'a Workers,
    pub watcher: &'a dyn Watcher,
    pub outline: Outline,
    /// For each source.
    pub precedents: Vec<Precedents>,
    /// Holds every file to this plan, as the first batch of a stream does the later ones.
    pub fixed: Option<&'a Plan>,
    pub(super) gathered: Gathered,
    /// The steps that have seen the sources that they need, by their places.
    pub(super) prepared: BTreeMap<usize, Box<dyn Op>>,
}

/// What the survey of a whole file says of the plan that it was converted by.
pub(crate) enum Verdict {
    Stands(Plan),
    Again(Plan),
}

impl<'a> Engine<'a> {
    pub(crate) fn new(
        pipeline: &'a Pipeline,
        registry: &'a Registry,
        workers: &'a Workers,
        watcher: &'a dyn Watcher,
    ) -> Self {
        let (vocabulary, outline) = (Vocabulary::new(registry), Outline::new(&pipeline.table));
        Self {
            pipeline,
            vocabulary,
            workers,
            watcher,
            outline,
            precedents: vec![Precedents::default(); pipeline.table.sources.len()],
            fixed: None,
            gathered: Gathered::default(),
            prepared: BTreeMap::new(),
        }
    }

    pub(crate) fn scene(&self) -> Scene<'_> {
        Scene { table: &self.pipeline.table, outline: &self.outline }
    }

    pub(crate) fn settings(&self, file: &File) -> &'a Settings {
        &self.pipeline.table.sources[file.source].settings
    }

    fn constants(&self, file: &File) -> Result<Vec<Option<Constant>>> {
        let table = &self.pipeline.table;
        table.sources[file.source].constants(&table.columns, &file.input.name, self.vocabulary.registry())
    }

    /// What a file with this plan brings to a written pipeline's table.
    pub(super) fn supply(&self, file: &File, plan: &Plan, layout: &Layout) -> Result<Supply> {
        let used: BTreeSet<usize> = plan.columns.iter().map(|column| column.input).collect();
        let unused = layout.columns.iter().enumerate().filter(|(place, _)| !used.contains(place));
        let unused =
            unused.filter(|_| self.pipeline.written.is_some()).map(|(_, facts)| facts.header.clone());
        let supply = Supply::of(&self.pipeline.table, file.source, &plan.columns, &self.constants(file)?);
        Ok(Supply { unused: unused.take(MOST_UNUSED).collect(), ..supply })
    }

    pub(crate) fn read_options(&self, file: &File) -> ReadOptions {
        ReadOptions::new(self.settings(file), self.vocabulary.registry())
    }

    pub(crate) fn open(&self, file: &File) -> Result<Box<dyn Table>> {
        self.reshaped(file, file.input.open(&self.read_options(file))?)
    }

    /// With the rows and columns that the pipeline makes of the file's own.
    pub(crate) fn reshaped(&self, file: &File, table: Box<dyn Table>) -> Result<Box<dyn Table>> {
        reshape(table, self.pipeline, file.source, &file.input.name, &self.vocabulary)
    }

    pub(crate) fn planner<'p>(&'p self, file: &'p File, layout: &'p Layout) -> Result<Planner<'p>> {
        Planner::new(self.pipeline, file.source, &file.input.name, layout, &self.vocabulary)
            .map(|planner| planner.following(&self.precedents[file.source], &file.input.name))
    }

    /// Decides how to read a file, and converts it. Doubts and rejected cells are left for [`Report::judge`].
    pub(crate) fn convert(&self, file: &File, sink: &mut dyn Sink) -> Result<Report> {
        let mut convert = || {
            let (mut table, mut better) = (self.open(file)?, None);
            for _ in 0..MOST_READINGS {
                let (planner, mut pieces) = (self.planner(file, table.layout())?, Pieces::of(&*table)?);
                let (plan, grounds) = match better.take() {
                    Some(plan) => (plan, None),
                    None => self.first_plan_with_grounds(&planner, &*table, &mut pieces)?,
                };
                match self.execute_plan(file, &plan, pieces, sink)? {
                    (.., PassEnd::Revised(revised)) => table = self.reshaped(file, revised)?,
                    (findings, units, PassEnd::Read { sha256, size }) => {
                        // A small file is its own first piece, and the same answers would give the same plan.
                        let verdict = match grounds.is_some_and(|first| first.are_among(&findings.answers)) {
                            true => Verdict::Stands(plan),
                            false => self.confirm(&planner, &plan, &findings.answers)?,
                        };
                        match verdict {
                            Verdict::Again(plan) => better = Some(plan),
                            Verdict::Stands(plan) => {
                                return Ok(self.report(
                                    file,
                                    &planner,
                                    table.layout(),
                                    plan,
                                    (findings, units),
                                    (sha256, size),
                                ));
                            }
                        }
                    }
                }
            }
            Err(unsettled())
        };
        convert().map_err(|error| error.in_file(&file.input.name))
    }

    /// Plans from the first piece, or from all if they might make the file fit its pipeline.
    pub(crate) fn first_plan(
        &self,
        planner: &Planner,
        table: &dyn Table,
        pieces: &mut Pieces,
    ) -> Result<Plan> {
        self.first_plan_with_grounds(planner, table, pieces).map(|(plan, _)| plan)
    }

    /// Also gives the answers that it rests on, if those are the first piece's.
    fn first_plan_with_grounds(
        &self,
        planner: &Planner,
        table: &dyn Table,
        pieces: &mut Pieces,
    ) -> Result<(Plan, Option<Answers>)> {
        let (first, grounds) = match pieces.peek(self.workers)? {
            Some(piece) => {
                let look = FirstLook::new(piece, planner, self.workers);
                let plan = self.plan(planner, &look)?;
                let grounds = self.fixed.is_none().then(|| look.answers(&plan.questions));
                (plan, grounds)
            }
            None => (self.plan(planner, &Answers::default())?, None),
        };
        let (mut questions, nothing) = (first.questions.clone(), Glossary::default());
        for _ in (0..MOST_READINGS).filter(|_| first.may_mend) {
            let survey =
                Pieces::of(table)?.convert(self.orders("", &[], &nothing, &questions), &mut Discard)?;
            let (findings, PassEnd::Read { .. }) = survey else { break };
            let plan = self.plan(planner, &findings.answers)?;
            if !questions.extend(&plan.questions) {
                return Ok((plan, None));
            }
        }
        Ok((first, grounds))
    }

    fn plan(&self, planner: &Planner, surveys: &dyn Surveys) -> Result<Plan> {
        let wanted = planner.plan(surveys)?;
        match self.fixed {
            Some(fixed) => fixed.for_later_rows(wanted),
            None => Ok(wanted),
        }
    }

    pub(crate) fn confirm(&self, planner: &Planner, plan: &Plan, answers: &Answers) -> Result<Verdict> {
        let (confirmed, mut questions) = (self.plan(planner, answers)?, plan.questions.clone());
        confirmed.problems.finish(self.pipeline.file())?;
        if questions.extend(&confirmed.questions)
            || (&confirmed.columns, &confirmed.topics) != (&plan.columns, &plan.topics)
        {
            return Ok(Verdict::Again(Plan { questions, ..confirmed }));
        }
        Ok(Verdict::Stands(confirmed))
    }

    /// Also gives the units that were met in the rows.
    pub(crate) fn execute_plan(
        &self,
        file: &File,
        plan: &Plan,
        pieces: Pieces,
        sink: &mut dyn Sink,
    ) -> Result<(Findings, Glossary, PassEnd)> {
        plan.problems.finish(self.pipeline.file())?;
        let interpreter = Interpreter::new(&self.vocabulary, &plan.topics);
        let orders = self.orders(&file.input.name, &plan.columns, &interpreter, &plan.questions);
        let (findings, end) = self.execute(file, orders, pieces, sink)?;
        Ok((findings, interpreter.into_glossary(), end))
    }

    pub(crate) fn orders<'o>(
        &'o self,
        source: &'o str,
        columns: &'o [ColumnPlan],
        meanings: &'o dyn Meanings,
        questions: &'o Questions,
    ) -> Orders<'o> {
        let (registry_version, workers, watcher) =
            (self.vocabulary.registry().version(), self.workers, self.watcher);
        Orders { source, columns, meanings, questions, shaper: None, registry_version, workers, watcher }
    }

    /// Does what was decided, whether just now or by an earlier run.
    pub(crate) fn execute(
        &self,
        file: &File,
        orders: Orders,
        pieces: Pieces,
        sink: &mut dyn Sink,
    ) -> Result<(Findings, PassEnd)> {
        let ready = |(place, op)| self.prepared.get(&place).map_or(op, AsRef::as_ref);
        let shaper = self.pipeline.written.as_ref().map(|_| {
            let ops = self.pipeline.ops().enumerate().map(ready).collect();
            TableShaper::new(
                self.scene(),
                ops,
                (&self.gathered, &self.workers.memory),
                file,
                orders.columns,
                self.constants(file)?,
            )
        });
        let shaper = shaper.transpose()?;
        pieces.convert(Orders { shaper: shaper.as_ref().map(|shaper| shaper as _), ..orders }, sink)
    }

    /// Of a file whose plan stands.
    pub(crate) fn report(
        &self,
        file: &File,
        planner: &Planner,
        layout: &Layout,
        plan: Plan,
        (findings, units): (Findings, Glossary),
        (sha256, size): (Digest, u64),
    ) -> Report {
        lock(&file.seen).is_complete = !file.is_gathered;
        Report {
            name: file.input.name.clone(),
            sha256,
            size,
            layout: layout.clone(),
            // The file was converted, so its constants are sound.
            supply: self.supply(file, &plan, layout).unwrap_or_default(),
            plan,
            findings,
            units,
            placement: self
                .pipeline
                .written
                .as_ref()
                .map(|_| Placement { source: file.source, outline: self.outline.clone() }),
            names: UnknownNames::of(&planner.unknown_names(), layout),
            terms: self.pipeline.terms(),
        }
    }
}

pub(crate) fn unsettled() -> Error {
    Error::data(format!("it reads differently each time, {MOST_READINGS} times over"))
}
