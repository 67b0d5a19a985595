//! Where one stored cell comes from. The input is asked first, then `values/`, then the ledger alone, and a
//! note says when an answer is not the input's.

mod budget;
mod curation;
mod explanation;
mod factors;
mod lookup;
mod pipeline;
mod table;

use std::path::{Path, PathBuf};

pub(crate) use self::budget::of as budget_of;
pub(crate) use self::explanation::ShownCell;
pub use self::explanation::{
    BudgetShare, CellOrigin, Explanation, Factors, FormulaBudget, SourceCell, TableStep, TableTrail,
};
use self::factors::Known;
pub(crate) use self::lookup::Cells;
use self::lookup::Row;
use super::execution::Reopened;
use super::recorded::{Recorded, sources_read};
use crate::base::{Unwatched, Workers};
use crate::convert::trace;
use crate::pipeline::Method;
use crate::reading::{ColumnPlan, Placement, Treatment, key};
use crate::run::Engine;
use crate::store::Inputs;
use crate::store::{Area, Reader, RecordedRun};
use crate::{Error, Result};

/// Which rows [`explain`](crate::explain) counts, and where it looks for inputs.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct ExplainOptions {
    /// Count only the rows of this source: a file, the end of its path, or a pipeline's name for it.
    pub source: Option<String>,
    /// The folder that holds the inputs, if not the one that holds the store.
    pub root: Option<PathBuf>,
    /// The aggregate or the table that the cell is in, if not the main one.
    pub aggregate: Option<String>,
    /// The profile under which to show the cell and its inputs as well.
    pub display: crate::settings::ProfileOptions,
    pub(crate) terms: crate::base::Terms,
}

pub(crate) fn explain(store: &Path, column: &str, row: u64, options: &ExplainOptions) -> Result<Explanation> {
    let inputs = Inputs::of_store(store, options.root.as_deref())?.in_terms(options.terms);
    let store = Reader::open_from_ledger(store)?;
    let inputs = inputs.knowing(&store);
    match (&options.aggregate, &options.source) {
        (Some(_), Some(_)) => Err(Error::usage("the rows of an aggregate are not counted by source")),
        (Some(name), None) => table::explain(&store, &inputs, name, column, row),
        (None, source) => in_main_table(&store, &inputs, column, row, source.as_deref()),
    }
}

fn in_main_table(
    store: &Reader,
    inputs: &Inputs,
    column: &str,
    row: u64,
    source: Option<&str>,
) -> Result<Explanation> {
    let column = lookup::column(store, column)?;
    let row = Row::find(store, row, source)?;
    let unread = || Error::store("no run has read the source of this row");
    let stored = store.state().source(&row.source).ok_or_else(unread)?;
    let run = store.run(stored.run)?;
    let recorded = sources_read(&run).remove(stored.recorded_name(&row.source)).ok_or_else(unread)?;
    let (method, workers) = (Method::of(store, &run)?, Workers::new(None)?);
    let mut engine = Engine::new(&method.pipeline, &method.registry, &workers, &Unwatched);
    let Placement { source, outline } = recorded.placement(&method.pipeline)?;
    engine.outline = outline;
    let mut inquiry = Inquiry { store, inputs, run: &run, engine, row: &row };
    let mut cell = match method.pipeline.written {
        Some(_) => inquiry.of_pipeline(&recorded, source, &column),
        None => inquiry.of_plan(&recorded, &column),
    }?;
    let renamed = |was: &String| format!("it was read as {was}, and is now the source {}", row.source);
    cell.notes.extend(stored.read_as.as_ref().filter(|was| **was != row.source).map(renamed));
    Ok(cell)
}

struct Inquiry<'a> {
    store: &'a Reader,
    inputs: &'a Inputs,
    /// The run that read the row's source.
    run: &'a RecordedRun,
    engine: Engine<'a>,
    row: &'a Row,
}

impl Inquiry<'_> {
    fn of_plan(&self, recorded: &Recorded, column: &str) -> Result<Explanation> {
        let plans = recorded.reading()?.columns;
        let plan = plans.iter().find(|plan| plan.outputs.iter().any(|output| output.name == column));
        let mut cell =
            self.begin(column, plan.map_or(column, ColumnPlan::name), recorded, Some(self.row.in_source));
        match plan {
            Some(plan) => self.follow(plan, recorded, &mut cell)?,
            None => cell.notes.push("this source has no such column".to_owned()),
        }
        self.find_rejection(&mut cell)?;
        Ok(cell)
    }

    /// What the table itself says of `column`, which is the one `asked` for or the one that it belongs to.
    fn begin(&self, asked: &str, column: &str, recorded: &Recorded, source_row: Option<u64>) -> Explanation {
        let row = self.row;
        let belongs = || {
            let value = row.text(asked).unwrap_or_else(|| "null".to_owned());
            format!("`{asked}` is {value} here, and belongs to `{column}`, which is explained")
        };
        Explanation {
            column: column.to_owned(),
            row: row.in_table,
            stored: row.text(column),
            value: row.number(column),
            u: row.uncertainty(column),
            unit: row.unit(column),
            origin: CellOrigin::new(recorded, source_row),
            conversion: None,
            formula: None,
            trail: None,
            shown: Vec::new(),
            rounding: None,
            uncertainty: Vec::new(),
            rejected: None,
            run: self.run.number,
            program_version: self.run.program_version.clone(),
            registry_version: self.run.started.registry_version.clone(),
            head: self.store.head(),
            notes: (asked != column).then(belongs).into_iter().collect(),
        }
    }

    /// Adds the source's cell and its conversion.
    fn follow(&self, plan: &ColumnPlan, recorded: &Recorded, cell: &mut Explanation) -> Result<()> {
        cell.origin.header = Some(plan.header.clone());
        let name = &recorded.input.name;
        let traced = cell.origin.row.map(|row| {
            let Reopened { table, meanings, file: _kept_open, .. } =
                recorded.reopen(self.inputs, &self.engine)?;
            trace(&*table, plan, &*meanings, row)
        });
        let known = match traced {
            Some(Ok(traced)) => {
                (cell.origin.line, cell.origin.text) = (traced.line, Some(traced.text));
                cell.origin.is_from_input = true;
                cell.notes.extend(
                    traced
                        .treatment
                        .as_deref()
                        .and_then(Treatment::obstacle)
                        .map(|reason| format!("its unit could not be used: {reason}")),
                );
                Known::Choice(traced.treatment.as_deref().and_then(Treatment::choice).cloned().map(Box::new))
            }
            Some(Err(error)) => {
                let record =
                    lookup::record(self.store, self.run.number, Area::Values, &cell.origin, plan.name())?;
                let from = if record.is_some() { "values/ and the ledger" } else { "the ledger alone" };
                cell.notes.push(format!("{}; this is from {from}", error.in_file(name)));
                cell.origin.text = record.as_ref().and_then(|record| record.text("text"));
                record.map_or(Known::Nothing, Known::Record)
            }
            None => Known::Nothing,
        };
        if let Some(unit) = plan.outputs[0].get(key::UNCONVERTED) {
            cell.notes.push(format!(
                "the column is kept as it was written, since its unit `{unit}` could not be used"
            ));
        }
        if let Some(value) = plan.outputs[0].get(key::UNCERTAINTY_OF) {
            cell.notes.push(format!("it is the uncertainty of `{value}`"));
        }
        factors::add(self.run, plan, &known, cell);
        Ok(())
    }

    fn find_rejection(&self, cell: &mut Explanation) -> Result<()> {
        if cell.stored.is_some() {
            return Ok(());
        }
        cell.rounding = None;
        match lookup::record(self.store, self.run.number, Area::Rejects, &cell.origin, &cell.column)? {
            Some(reject) => {
                cell.rejected = reject.text("reason");
                cell.origin.text = cell.origin.text.take().or_else(|| reject.text("text"));
            }
            None if cell.origin.text.is_some() => {
                cell.notes.push("the cell counts as a missing value".to_owned())
            }
            None => {}
        }
        Ok(())
    }
}
