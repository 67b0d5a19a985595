//! A file's plans made ready to run, and their work on one piece.

use std::collections::BTreeMap;
use std::sync::Arc;

use arrow_array::{ArrayRef, RecordBatch, RecordBatchOptions};
use arrow_schema::{Schema, SchemaRef};

use super::column::{ColumnResult, ColumnTask, Target};
use super::made::Column;
use super::piece::{OpenPiece, cell_text};
use super::questions::{Answers, Questions};
use super::rejects::{self, Reject};
use super::shaping::{self, Shaper, SlicedColumn};
use super::tally::Findings;
use crate::Result;
use crate::base::{Watcher, Workers};
use crate::reading::{ColumnPlan, Meanings, Output, outputs};
use crate::write::{Chunk, Encoder};

const SURPLUS: &str = "the row's cells do not fit the header";

/// What to do with one file, and with what.
#[derive(Clone, Copy)]
pub(crate) struct Orders<'a> {
    pub source: &'a str,
    pub columns: &'a [ColumnPlan],
    pub meanings: &'a dyn Meanings,
    pub questions: &'a Questions,
    /// Without one, the plans' outputs are the rows.
    pub shaper: Option<&'a dyn Shaper>,
    pub registry_version: &'a str,
    pub workers: &'a Workers,
    pub watcher: &'a dyn Watcher,
}

/// Takes the pieces of a file, in order.
pub(crate) trait Sink: Send {
    /// A pass over the file begins, and any earlier one is void.
    fn begin(&mut self, _schema: &SchemaRef) -> Result<Encoders> {
        Ok(Encoders::default())
    }

    fn accept(&mut self, output: PieceOutput) -> Result<()>;
}

pub(crate) struct Discard;

impl Sink for Discard {
    fn accept(&mut self, _: PieceOutput) -> Result<()> {
        Ok(())
    }
}

/// For a sink that wants Parquet rather than arrays.
#[derive(Default)]
pub(crate) struct Encoders {
    pub rows: Option<Arc<Encoder>>,
    /// Asks for the record of each value.
    pub values: Option<Arc<Encoder>>,
}

pub(crate) enum PieceRows {
    Arrays(RecordBatch),
    Encoded(Vec<Chunk>, usize),
}

pub(crate) struct PieceOutput {
    pub rows: PieceRows,
    /// How many rows of the file precede the piece.
    pub first_row: u64,
    /// If there is a shaper, the row of the piece that each row was.
    pub origins: Vec<u32>,
    /// As `rejects/` holds them.
    pub rejects: Option<RecordBatch>,
    /// Row groups for `--audit values`, with their lengths.
    pub values: Vec<(Vec<Chunk>, usize)>,
}

pub(super) struct Program<'a> {
    orders: Orders<'a>,
    schema: SchemaRef,
    encoders: Encoders,
    tasks: Vec<ColumnTask<'a>>,
}

impl<'a> Program<'a> {
    pub(super) fn new(orders: Orders<'a>, sink: &mut dyn Sink) -> Result<Self> {
        let as_planned =
            || Arc::new(Schema::new(outputs(orders.columns).map(Output::field).collect::<Vec<_>>()));
        let schema = orders.shaper.map_or_else(as_planned, Shaper::schema);
        let mut field = 0;
        let task = |plan| {
            let task = ColumnTask::new(plan, field, orders.meanings);
            field += plan.outputs.len();
            task
        };
        Ok(Self {
            orders,
            encoders: sink.begin(&schema)?,
            schema,
            tasks: orders.columns.iter().map(task).collect(),
        })
    }

    /// `first_row` and `first_line` are how many of the file's precede the piece.
    pub(super) fn run(
        &self,
        piece: &OpenPiece,
        first_row: u64,
        first_line: u64,
    ) -> Result<(PieceOutput, Findings)> {
        let Orders { source, registry_version, questions, shaper, workers, .. } = self.orders;
        let mut found = Findings::default();
        // First, since the plans that share a column of units would each read it at the same time.
        for &column in &questions.labels {
            found.answers.labels.insert(column, piece.labels(column)?.counts());
        }
        // Each column is encoded as soon as it is converted, unless a shaper needs them all.
        let (encoder, values_encoder) =
            (self.encoders.rows.as_deref().filter(|_| shaper.is_none()), self.encoders.values.as_deref());
        let target = Target {
            piece,
            first_row,
            encoder,
            values_encoder,
            source,
            registry_version,
            questions,
            tasks: &self.tasks,
        };
        let run = |task: &ColumnTask| task.run(&target).map_err(|error| error.in_column(&task.plan.header));
        let results: Vec<ColumnResult> = workers.map(&self.tasks, run).into_iter().collect::<Result<_>>()?;

        let surplus = piece.batch.surplus.iter().cloned();
        let mut rejects: Vec<Reject> = surplus
            .map(|(row, text)| Reject { row, column: String::new(), text, reason: SURPLUS.to_owned() })
            .collect();
        let (mut arrays, mut chunks, mut values) = (Vec::new(), Vec::new(), Vec::new());
        for (task, result) in self.tasks.iter().zip(results) {
            for column in result.columns {
                match column {
                    Column::Array(array) => arrays.push(array),
                    Column::Encoded(chunk) => chunks.push(chunk),
                }
            }
            found.answers.cells.extend(result.survey.map(|survey| (task.plan.input, survey)));
            rejects.extend(result.rejects);
            values.extend(result.values);
            found.tallies.push(result.tally);
        }
        self.answer_the_rest(piece, &mut found.answers)?;

        let (rows, origins) = match shaper {
            Some(shaper) => {
                let shaped = shaping::shape(shaper, workers, first_row, piece.rows(), arrays)?;
                rejects.extend(self.as_written(shaped.misfits, piece)?);
                rejects.extend(shaped.rejects);
                (self.put_together(&shaped.columns, shaped.origins.len())?, shaped.origins)
            }
            None if encoder.is_some() => (PieceRows::Encoded(chunks, piece.rows()), Vec::new()),
            None => (self.batch(arrays, piece.rows())?, Vec::new()),
        };
        rejects.sort_by_key(|reject| reject.row);
        found.count(&piece.batch, &rejects, first_row, first_line);
        let rejects =
            (!rejects.is_empty()).then(|| rejects::batch(source, first_row, &rejects)).transpose()?;
        Ok((PieceOutput { rows, first_row, origins, rejects, values }, found))
    }

    fn put_together(&self, columns: &[SlicedColumn], rows: usize) -> Result<PieceRows> {
        let Some(encoder) = &self.encoders.rows else {
            return self.batch(columns.iter().map(SlicedColumn::take_whole).collect::<Result<_>>()?, rows);
        };
        let fields: Vec<_> = columns.iter().enumerate().collect();
        let encode = |(field, column): &(usize, &SlicedColumn)| match (rows > 1)
            .then(|| column.take_label())
            .flatten()
        {
            Some(label) => encoder.encode_picked(*field, &label, &vec![0; rows].into()),
            None => encoder.encode_slices(*field, &column.take()),
        };
        let chunks = self.orders.workers.map(&fields, encode);
        Ok(PieceRows::Encoded(chunks.into_iter().collect::<Result<_>>()?, rows))
    }

    fn batch(&self, arrays: Vec<ArrayRef>, rows: usize) -> Result<PieceRows> {
        let options = RecordBatchOptions::new().with_row_count(Some(rows));
        Ok(PieceRows::Arrays(RecordBatch::try_new_with_options(self.schema.clone(), arrays, &options)?))
    }

    fn as_written(&self, mut misfits: Vec<Reject>, piece: &OpenPiece) -> Result<Vec<Reject>> {
        let mut of_columns: BTreeMap<String, Vec<&mut Reject>> = BTreeMap::new();
        misfits
            .iter_mut()
            .for_each(|misfit| of_columns.entry(misfit.column.clone()).or_default().push(misfit));
        for (column, of_column) in of_columns {
            if let Some(task) = self.tasks.iter().find(|task| task.plan.name() == column) {
                let cells = piece.cells(task.plan.input)?;
                of_column.into_iter().for_each(|misfit| misfit.text = cell_text(&cells, misfit.row));
            }
        }
        Ok(misfits)
    }

    /// Surveys the columns that were asked about, and that no plan has surveyed on its way.
    fn answer_the_rest(&self, piece: &OpenPiece, answers: &mut Answers) -> Result<()> {
        let open: Vec<_> = self
            .orders
            .questions
            .cells
            .iter()
            .filter(|(column, _)| !answers.cells.contains_key(column))
            .collect();
        if !open.is_empty() {
            for survey in self.orders.workers.map(&open, |&(&column, options)| {
                piece.survey(column, options).map(|survey| (column, survey))
            }) {
                answers.cells.extend([survey?]);
            }
        }
        Ok(())
    }
}
