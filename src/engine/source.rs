//! Converts one table from first row to last.
//!
//! The plan is made from the first piece, and every piece is surveyed as it is converted. If the whole table
//! calls for another plan, it is read again. So a surprise on the last line counts as it would on the first.

use std::sync::Mutex;

use super::knowledge::{FirstLook, Knowledge};
use super::ordered::{self, Stage, lock};
use super::piece::OpenPiece;
use super::program::{PieceOutput, Product, Program};
use super::report::{Findings, FirstReject, Report};
use super::tally::Tally;
use super::{Recipe, Watcher, Workers};
use crate::plan::{Audit, Plan, Planner, Settings, Vocabulary};
use crate::read::{Layout, Pass, PassEnd, Piece, Table};
use crate::units::Registry;
use crate::{Error, Result};

/// A second reading has the full survey, and a third any column that the second newly asked about.
pub(super) const MOST_READINGS: usize = 8;

/// What all the sources of a run share.
pub(crate) struct Engine<'a> {
    pub(super) vocabulary: Vocabulary<'a>,
    pub(super) workers: &'a Workers,
    pub(super) watcher: &'a dyn Watcher,
}

/// Takes the pieces of one reading, in order. If the reading is void, it is dropped.
pub(super) trait Sink: Send {
    fn accept(&mut self, first_row: u64, output: PieceOutput) -> Result<()>;
}

pub(super) struct Discard;

impl Discard {
    pub(super) fn open(_: &Program) -> Result<Self> {
        Ok(Self)
    }
}

impl Sink for Discard {
    fn accept(&mut self, _: u64, _: PieceOutput) -> Result<()> {
        Ok(())
    }
}

/// What to make of a table.
#[derive(Clone, Copy)]
pub(super) struct Order<'a> {
    pub name: &'a str,
    pub recipe: &'a dyn Recipe,
    pub product: Product,
    /// Whether there is a store to take `--audit values`.
    pub is_stored: bool,
}

enum Reading<S> {
    Confirmed(S, Box<Report>),
    Replanned(Plan),
    Revised(Box<dyn Table>),
}

/// What the survey of a whole source says of the plan that it was converted by.
pub(super) enum Verdict {
    Stands(Plan),
    Again(Plan),
}

enum Unopened {
    First(OpenPiece),
    Later(Piece),
}

impl<'a> Engine<'a> {
    pub(crate) fn new(registry: &'a Registry, workers: &'a Workers, watcher: &'a dyn Watcher) -> Self {
        Self { vocabulary: Vocabulary::new(registry), workers, watcher }
    }

    /// Doubts and rejected cells are left for [`Report::judge`].
    pub(super) fn convert<S: Sink>(
        &self,
        mut table: Box<dyn Table>,
        order: Order,
        open_sink: impl Fn(&Program) -> Result<S>,
    ) -> Result<(S, Report)> {
        let mut plan = None;
        for _ in 0..MOST_READINGS {
            match self
                .read(&*table, order, plan.take(), &open_sink)
                .map_err(|error| error.in_file(order.name))?
            {
                Reading::Confirmed(sink, report) => return Ok((sink, *report)),
                Reading::Replanned(better) => plan = Some(better),
                Reading::Revised(revised) => table = revised,
            }
        }
        Err(unsettled().in_file(order.name))
    }

    /// Plans from the first piece, and gives that piece.
    pub(super) fn first_plan(
        &self,
        table: &dyn Table,
        planner: &Planner,
        recipe: &dyn Recipe,
        pass: &mut dyn Pass,
    ) -> Result<(Plan, Option<OpenPiece>)> {
        let layout = table.layout();
        let columns = layout.columns.len();
        let first = self
            .workers
            .run(|| pass.next_piece())?
            .map(|piece| OpenPiece::new(piece, columns))
            .transpose()?;
        let plan = match &first {
            Some(piece) => planner.plan(&FirstLook::new(piece, planner, columns, self.workers))?,
            None => planner.plan(&Knowledge::default())?,
        };
        let is_in_doubt = plan.warnings().next().is_some();
        let revised = match recipe.revise(layout, plan) {
            Err(refusal) if is_in_doubt => {
                recipe.revise(layout, self.whole_plan(table, recipe.settings())?.ok_or(refusal)?)
            }
            revised => revised,
        };
        Ok((revised?, first))
    }

    /// The plan that all rows call for, unless they change the layout. A recipe that refuses the first
    /// piece's plan may take this one, as when the first day past the 12th shows the order of dates.
    pub(crate) fn whole_plan(&self, table: &dyn Table, settings: &Settings) -> Result<Option<Plan>> {
        let order = Order { name: "", recipe: settings, product: Product::Arrays, is_stored: false };
        let mut plan = None;
        for _ in 0..MOST_READINGS {
            match self.read(table, order, plan.take(), &Discard::open)? {
                Reading::Confirmed(_, report) => return Ok(Some(report.plan)),
                Reading::Replanned(better) => plan = Some(better),
                Reading::Revised(_) => break,
            }
        }
        Ok(None)
    }

    fn read<S: Sink>(
        &self,
        table: &dyn Table,
        order: Order,
        plan: Option<Plan>,
        open_sink: &impl Fn(&Program) -> Result<S>,
    ) -> Result<Reading<S>> {
        let (layout, recipe) = (table.layout(), order.recipe);
        let planner = Planner::new(layout, recipe.settings(), &self.vocabulary)?;
        let mut pass = table.pass()?;
        let (plan, first) = match plan {
            Some(plan) => (plan, None),
            None => self.first_plan(table, &planner, recipe, &mut *pass)?,
        };
        let program = self.program(order, &plan, &planner)?;
        let mut sink = open_sink(&program)?;
        let (findings, knowledge) =
            self.run(&program, &mut *pass, first, 0, layout.columns.len(), &mut sink)?;
        let (sha256, size) = match pass.finish()? {
            PassEnd::Read { sha256, size } => (sha256, size),
            PassEnd::Revised(table) => return Ok(Reading::Revised(table)),
        };
        let confirmed = match confirm(layout, &planner, recipe, &plan, &knowledge)? {
            Verdict::Stands(confirmed) => confirmed,
            Verdict::Again(better) => return Ok(Reading::Replanned(better)),
        };
        let events = program.shaper.map(|shaper| shaper.finish()).transpose()?.unwrap_or_default();
        let unknown_names = unknown_names(recipe, &planner);
        let (name, layout) = (order.name.to_owned(), layout.clone());
        let report = Report { name, sha256, size, layout, plan: confirmed, findings, events, unknown_names };
        Ok(Reading::Confirmed(sink, Box::new(report)))
    }

    pub(super) fn program<'p>(
        &'p self,
        order: Order<'p>,
        plan: &'p Plan,
        planner: &'p Planner<'p>,
    ) -> Result<Program<'p>> {
        let settings = order.recipe.settings();
        let values = (settings.audit == Audit::Values && order.is_stored).then_some(settings.compression);
        let shaper = order.recipe.shaper(order.name, plan)?;
        Program::new(order.name, plan, planner, shaper, order.product, values, self)
    }

    /// `rows_before` is how many rows of the source precede the pass.
    pub(super) fn run(
        &self,
        program: &Program,
        pass: &mut dyn Pass,
        first: Option<OpenPiece>,
        rows_before: u64,
        columns: usize,
        sink: &mut impl Sink,
    ) -> Result<(Findings, Knowledge)> {
        let mut position = 0;
        let later = std::iter::from_fn(|| {
            let piece = self.watcher.may_go_on().and_then(|()| pass.next_piece());
            self.watcher.advance(pass.position().saturating_sub(position));
            position = pass.position();
            piece.map(|piece| piece.map(Unopened::Later)).transpose()
        });
        let tallies = program.runners.iter().map(|_| Tally::default()).collect();
        let written = Mutex::new((Findings { tallies, ..Findings::default() }, Knowledge::default(), sink));
        let counted = Mutex::new((rows_before, 0));

        ordered::for_each(
            self.workers.lanes(),
            first.map(|piece| Ok(Unopened::First(piece))).into_iter().chain(later),
            |piece, place| {
                let piece = match piece {
                    Unopened::First(piece) => piece,
                    Unopened::Later(piece) => self.workers.run(|| OpenPiece::new(piece, columns))?,
                };
                let (first_row, first_line) = place.in_turn(Stage::Counting, || {
                    let mut counted = lock(&counted);
                    let before = *counted;
                    *counted = (before.0 + piece.rows() as u64, before.1 + piece.batch.line_count);
                    Ok(before)
                })?;
                let (output, tallies, knowledge) = program.run(&piece, first_row)?;
                let first_reject = output.rejects.first().map(|reject| FirstReject {
                    row: first_row + reject.row as u64 + 1,
                    line: piece.batch.lines.get(reject.row).map(|&line| first_line + u64::from(line) + 1),
                    reject: reject.clone(),
                });
                let found = Findings {
                    rows: piece.rows() as u64,
                    blank_lines: piece.batch.blank_lines,
                    repeated_headers: piece.batch.repeated_headers,
                    rejected: output.rejects.len() as u64,
                    first_reject,
                    tallies,
                };
                drop(piece);
                place.in_turn(Stage::Writing, || {
                    let (findings, known, sink) = &mut *lock(&written);
                    findings.merge(found);
                    known.merge(knowledge);
                    sink.accept(first_row, output)
                })
            },
        )?;
        let (findings, knowledge, _) = &mut *lock(&written);
        Ok((std::mem::take(findings), std::mem::take(knowledge)))
    }
}

pub(super) fn confirm(
    layout: &Layout,
    planner: &Planner,
    recipe: &dyn Recipe,
    plan: &Plan,
    knowledge: &Knowledge,
) -> Result<Verdict> {
    let mut confirmed = recipe.revise(layout, planner.plan(knowledge)?)?;
    if confirmed.steps != plan.steps || !confirmed.watched.is_subset(&plan.watched) {
        confirmed.watched.extend(&plan.watched);
        return Ok(Verdict::Again(confirmed));
    }
    recipe.accept(&confirmed).map(|()| Verdict::Stands(confirmed))
}

pub(super) fn unknown_names(recipe: &dyn Recipe, planner: &Planner) -> Vec<String> {
    recipe.settings().columns.keys().filter(|name| planner.find(name).is_empty()).cloned().collect()
}

pub(super) fn unsettled() -> Error {
    Error::data(format!("it reads differently each time, {MOST_READINGS} times over"))
}
