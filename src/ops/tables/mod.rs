//! Tables that are made from the main one, or from each other, step by step.
//!
//! Each cell carries its errors by name, so a result is correlated with all that it was computed from. A table is
//! made from the stored rows alone, in their order; a replay makes it again in the same way.

mod aggregate;
mod calls;
mod check;
mod derive;
mod draft;
mod fit;
mod flag;
mod frame;
mod join;
mod large;
mod load;
mod output;
mod reducers;
mod remarks;
mod resample;
mod rows;
mod series;
mod work;

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};

use serde::{Deserialize, Serialize};
use serde_json::Value;

pub(super) use self::aggregate::AggregateSpec;
pub(super) use self::check::{Spec, check};
use self::frame::Cells;
use self::load::Loader;
pub(super) use self::remarks::Remark;
use self::remarks::{Counted, Tally};
use self::work::{Step, Work};
use super::consensus::{AggregateRecord, Definition, LeftOut};
use super::spill::{Batches, Spool};
use super::{Derivation, Made, Making, Needs, Op};
use crate::base::{Watcher, lock};
use crate::mapping::Column;
use crate::store::{Event, StepRecord};
use crate::uncertainty::Maker;
use crate::{Notice, Precision, Result};

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
enum Origin {
    /// The main table, or its rows of one source.
    Stored(Option<String>),
    Table(usize),
}

struct Plan {
    name: String,
    /// It is declared under `aggregate`, and so has no columns for the parts of its uncertainties.
    is_aggregate: bool,
    from: Origin,
    /// The columns of the main table that it looks at, if not all.
    reads: Option<Vec<String>>,
    /// Each with its key, and what the pipeline says under that.
    steps: Vec<(&'static str, Value, Box<dyn Step>)>,
    columns: Vec<Column>,
}

/// All tables of a pipeline, each after those that it is made from.
struct Plans {
    tables: Vec<Plan>,
    formulas: Vec<Arc<Derivation>>,
    precision: Precision,
}

pub(crate) struct Table {
    plans: Arc<Plans>,
    place: usize,
    needs: Needs,
    /// If it is an aggregate of a list of values.
    pub(super) consensus: Option<Definition>,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct TableRecord {
    /// A source or a table. `None` is the main table.
    pub from: Option<String>,
    pub steps: Vec<StepAccount>,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct StepAccount {
    pub step: String,
    pub definition: Value,
    pub rows_in: u64,
    pub rows_out: u64,
    /// By column.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    counts: Counted,
}

impl StepRecord for TableRecord {
    const KIND: &str = "table";
}

/// Where one cell of a table comes from.
pub(crate) struct Trace {
    /// The cell's row, as it is stored.
    pub row: arrow_array::RecordBatch,
    /// The tables that it went through, this one last.
    pub tables: Vec<(String, TableRecord)>,
    /// Rows of the main table, from 0, each with a column and the cell's derivative with respect to that.
    pub cells: Vec<(u64, String, f64)>,
    pub has_more: bool,
}

/// The making of one table, and of those that it needs.
struct Session<'a> {
    plans: &'a Plans,
    making: Making<'a>,
    watcher: &'a dyn Watcher,
    loader: Loader<'a>,
    made: Mutex<BTreeMap<Origin, Arc<Spool>>>,
    records: Mutex<Vec<(String, TableRecord)>>,
}

impl<'a> Session<'a> {
    fn new(plans: &'a Plans, making: Making<'a>, traces: bool) -> Result<Self> {
        let (loader, (made, records)) = (Loader::new(plans, making, traces)?, Default::default());
        Ok(Self { plans, making, watcher: making.watcher, loader, made, records })
    }

    fn work(&self, step: &str) -> Work<'_> {
        let (workers, precision, maker) = (self.making.workers, self.plans.precision, Maker::new(step));
        Work { session: self, workers, precision, maker, tally: Tally::default(), notices: Mutex::default() }
    }

    fn rows_of(&self, origin: &Origin) -> Result<Arc<Spool>> {
        if let Some(rows) = lock(&self.made).get(origin) {
            return Ok(rows.clone());
        }
        let work = self.work("");
        let rows = Arc::new(match origin {
            Origin::Stored(source) => work.spool(self.loader.batches(source.as_deref(), None, &work))?,
            Origin::Table(place) => self.make(&self.plans.tables[*place])?.0,
        });
        Ok(lock(&self.made).entry(origin.clone()).or_insert(rows).clone())
    }

    fn make(&self, plan: &Plan) -> Result<(Spool, Vec<Notice>)> {
        let loading = self.work("");
        let (from, earlier) = match &plan.from {
            Origin::Stored(source) => (source.clone(), None),
            Origin::Table(place) => {
                (Some(self.plans.tables[*place].name.clone()), Some(self.rows_of(&plan.from)?))
            }
        };
        let mut input: Box<dyn Iterator<Item = _>> = match &earlier {
            Some(rows) => Box::new(rows.iter()),
            None => Box::new(self.loader.batches(from.as_deref(), plan.reads.as_deref(), &loading)),
        };
        let (title, mut steps, mut notices, mut last) = (plan.title(), Vec::new(), Vec::new(), None::<Spool>);
        for (place, (key, definition, step)) in plan.steps.iter().enumerate() {
            if let Some(rows) = last.take() {
                input = Box::new(rows.drain());
            }
            let (work, mut rows_in) = (self.work(&format!("{} {place}", plan.name)), 0);
            let counted: Batches =
                &mut input.by_ref().inspect(|it| rows_in += it.as_ref().map_or(0, |it| it.rows as u64));
            let rows = step.run(counted, &work).map_err(|error| error.in_file(&title))?;
            let counts = work.tally.take();
            notices.append(&mut lock(&work.notices));
            for (column, remarks) in &counts {
                let said = remarks.iter().filter_map(|(remark, count)| remark.notice(*count, &title));
                notices.extend(
                    said.map(|notice| if column.is_empty() { notice } else { notice.in_column(column) }),
                );
            }
            let (step, definition) = ((*key).to_owned(), definition.clone());
            steps.push(StepAccount { step, definition, rows_in, rows_out: rows.rows, counts });
            last = Some(rows);
        }
        let rows = last.map_or_else(|| loading.spool(input), Ok)?;
        lock(&self.records).push((plan.name.clone(), TableRecord { from, steps }));
        Ok((rows, notices))
    }
}

impl Plan {
    fn title(&self) -> String {
        format!("the {} `{}`", if self.is_aggregate { "aggregate" } else { "table" }, self.name)
    }
}

impl Op for Table {
    fn needs(&self) -> &Needs {
        &self.needs
    }

    fn make(&self, making: Making) -> Result<Made> {
        let (session, plan) = (Session::new(&self.plans, making, false)?, &self.plans.tables[self.place]);
        let (rows, notices) = session.make(plan)?;
        let record =
            lock(&session.records).pop().map(|(_, record)| match (&self.consensus, &record.steps[..]) {
                (Some(definition), [step]) => step.of_consensus(definition).event(None, Some(&plan.name)),
                _ => record.event(None, Some(&plan.name)),
            });
        let (schema, rows) = output::written(plan, rows, &session)?;
        Ok(Made {
            schema,
            rows,
            events: record.into_iter().chain(notices.into_iter().map(Event::Warning)).collect(),
        })
    }

    fn as_table(&self) -> Option<&Table> {
        Some(self)
    }
}

impl StepAccount {
    fn of_consensus(&self, definition: &Definition) -> AggregateRecord {
        let left_out = |name: &String| {
            let count =
                |remark| self.counts.get(name).and_then(|counts| counts.get(&remark)).copied().unwrap_or(0);
            let [empty, limits, unweighted] = [Remark::Empty, Remark::Limits, Remark::Unweighted].map(count);
            (name.clone(), LeftOut { empty, limits, unweighted })
        };
        let left_out = definition.values.iter().map(left_out).collect();
        AggregateRecord {
            definition: definition.clone(),
            rows: self.rows_in,
            groups: self.rows_out,
            left_out,
        }
    }
}

impl Table {
    pub(crate) fn columns(&self) -> &[Column] {
        &self.plans.tables[self.place].columns
    }

    /// Makes the table again, and follows a cell back. `None` if there is no such row, counted from 0.
    pub(crate) fn trace(&self, making: Making, mut row: u64, column: usize) -> Result<Option<Trace>> {
        let (session, plan) = (Session::new(&self.plans, making, true)?, &self.plans.tables[self.place]);
        for batch in session.make(plan)?.0.drain() {
            let batch = batch?;
            let Some(place) = usize::try_from(row).ok().filter(|place| *place < batch.rows) else {
                row -= batch.rows as u64;
                continue;
            };
            let (cells, has_more) = Cells::in_batch(&batch, column).errors_at(place).traces();
            let name = |column: usize| making.scene.table.all_columns().nth(column).map(|it| it.name.clone());
            let cells = cells
                .into_iter()
                .filter_map(|(row, column, slope)| Some((row, name(column)?, slope)))
                .collect();
            let one = Spool::of([Ok(batch.slice(place..place + 1))], &making.workers.memory)?;
            let (schema, written) = output::written(plan, one, &session)?;
            let row = arrow_array::RecordBatch::try_new(schema, written.get(0)?.arrays)?;
            return Ok(Some(Trace {
                row,
                tables: std::mem::take(&mut lock(&session.records)),
                cells,
                has_more,
            }));
        }
        Ok(None)
    }
}
