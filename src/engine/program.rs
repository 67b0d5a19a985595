//! A plan made ready to run, and its work on one piece.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use arrow_array::{ArrayRef, RecordBatch, RecordBatchOptions};
use arrow_schema::SchemaRef;

use super::knowledge::Knowledge;
use super::piece::{OpenPiece, cell_text};
use super::runner::{Column, Runner, StepResult, Target};
use super::shaping::{self, SlicedColumn};
use super::tally::Tally;
use super::write::{Chunk, Compression, Encoder};
use super::{Engine, Reject, Shaper, values};
use crate::Result;
use crate::plan::{Plan, Planner, Watch};

const SURPLUS: &str = "the row's cells do not fit the header";

/// What a program makes of a piece.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Product {
    Arrays,
    Parquet(Compression),
}

pub(super) struct Program<'a> {
    pub source: &'a str,
    pub schema: SchemaRef,
    pub encoder: Option<Arc<Encoder>>,
    pub values_encoder: Option<Arc<Encoder>>,
    pub shaper: Option<Box<dyn Shaper + 'a>>,
    pub engine: &'a Engine<'a>,
    pub watched: &'a BTreeSet<Watch>,
    pub runners: Vec<Runner<'a>>,
    planner: &'a Planner<'a>,
}

/// The rows of one piece.
pub(super) enum Rows {
    Arrays(RecordBatch),
    Encoded(Vec<Chunk>, usize),
}

/// What is written of one piece.
pub(super) struct PieceOutput {
    pub rows: Rows,
    /// In row order.
    pub rejects: Vec<Reject>,
    /// Row groups for `--audit values`, with their lengths.
    pub values: Vec<(Vec<Chunk>, usize)>,
}

impl<'a> Program<'a> {
    pub(super) fn new(
        source: &'a str,
        plan: &'a Plan,
        planner: &'a Planner<'a>,
        shaper: Option<Box<dyn Shaper + 'a>>,
        product: Product,
        values: Option<Compression>,
        engine: &'a Engine<'a>,
    ) -> Result<Self> {
        let schema = shaper.as_ref().map_or_else(|| Arc::new(plan.schema()), |shaper| shaper.schema());
        let encoder = |schema, compression| Encoder::new(schema, compression).map(Arc::new);
        let mut field = 0;
        let runner = |step| {
            let runner = Runner::new(step, field, &engine.vocabulary);
            field += step.outputs.len();
            runner
        };
        Ok(Self {
            source,
            encoder: match product {
                Product::Parquet(compression) => Some(encoder(schema.clone(), compression)?),
                Product::Arrays => None,
            },
            values_encoder: values.map(|compression| encoder(values::schema(), compression)).transpose()?,
            schema,
            shaper,
            engine,
            watched: &plan.watched,
            runners: plan.steps.iter().map(runner).collect(),
            planner,
        })
    }

    /// `first_row` is how many rows of the source precede the piece.
    pub(super) fn run(
        &self,
        piece: &OpenPiece,
        first_row: u64,
    ) -> Result<(PieceOutput, Vec<Tally>, Knowledge)> {
        let workers = self.engine.workers;
        // First, since the steps that share a column of units would each read it at the same time.
        let mut knowledge = self.survey_labels(piece)?;
        // Each column is encoded as soon as it is converted, unless a shaper needs them all.
        let target =
            Target { piece, first_row, encoder: self.encoder.as_deref().filter(|_| self.shaper.is_none()) };
        let run =
            |runner: &Runner| runner.run(self, &target).map_err(|error| error.in_column(&runner.step.header));
        let results: Vec<StepResult> = workers.map(&self.runners, run).into_iter().collect::<Result<_>>()?;

        let surplus = piece.batch.surplus.iter().cloned();
        let mut rejects: Vec<Reject> = surplus
            .map(|(row, text)| Reject { row, column: String::new(), text, reason: SURPLUS.to_owned() })
            .collect();
        let (mut arrays, mut chunks, mut values, mut tallies) =
            (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        for (runner, result) in self.runners.iter().zip(results) {
            for column in result.columns {
                match column {
                    Column::Array(array) => arrays.push(array),
                    Column::Encoded(chunk) => chunks.push(chunk),
                }
            }
            knowledge.cells.extend(result.survey.map(|survey| (runner.step.input, survey)));
            rejects.extend(result.rejects);
            values.extend(result.values);
            tallies.push(result.tally);
        }
        self.answer_the_rest(piece, &mut knowledge)?;

        let rows = match &self.shaper {
            Some(shaper) => {
                let shaped = shaping::shape(&**shaper, workers, first_row, piece.rows(), arrays)?;
                rejects.extend(self.as_written(shaped.misfits, piece)?);
                rejects.extend(shaped.rejects);
                self.put_together(&shaped.columns, shaped.rows)?
            }
            None if self.encoder.is_some() => Rows::Encoded(chunks, piece.rows()),
            None => self.batch(arrays, piece.rows())?,
        };
        rejects.sort_by_key(|reject| reject.row);
        Ok((PieceOutput { rows, rejects, values }, tallies, knowledge))
    }

    fn put_together(&self, columns: &[SlicedColumn], rows: usize) -> Result<Rows> {
        let Some(encoder) = &self.encoder else {
            return self.batch(columns.iter().map(SlicedColumn::take).collect::<Result<_>>()?, rows);
        };
        let fields: Vec<_> = columns.iter().enumerate().collect();
        let chunks =
            self.engine.workers.map(&fields, |(field, column)| encoder.encode(*field, &column.take()?));
        Ok(Rows::Encoded(chunks.into_iter().collect::<Result<_>>()?, rows))
    }

    fn batch(&self, arrays: Vec<ArrayRef>, rows: usize) -> Result<Rows> {
        let options = RecordBatchOptions::new().with_row_count(Some(rows));
        Ok(Rows::Arrays(RecordBatch::try_new_with_options(self.schema.clone(), arrays, &options)?))
    }

    fn as_written(&self, mut misfits: Vec<Reject>, piece: &OpenPiece) -> Result<Vec<Reject>> {
        let mut of_columns: BTreeMap<String, Vec<&mut Reject>> = BTreeMap::new();
        misfits
            .iter_mut()
            .for_each(|misfit| of_columns.entry(misfit.column.clone()).or_default().push(misfit));
        for (column, of_column) in of_columns {
            if let Some(runner) = self.runners.iter().find(|runner| runner.step.name() == column) {
                let cells = piece.cells(runner.step.input)?;
                of_column.into_iter().for_each(|misfit| misfit.text = cell_text(&cells, misfit.row));
            }
        }
        Ok(misfits)
    }

    fn survey_labels(&self, piece: &OpenPiece) -> Result<Knowledge> {
        let mut knowledge = Knowledge::default();
        for watch in self.watched {
            if let Watch::Labels(column) = *watch {
                knowledge.labels.insert(column, piece.labels(column)?.counts());
            }
        }
        Ok(knowledge)
    }

    /// Surveys the watched columns that no step has surveyed on its way.
    fn answer_the_rest(&self, piece: &OpenPiece, knowledge: &mut Knowledge) -> Result<()> {
        let mut unanswered = Vec::new();
        for &watch in self.watched {
            match watch {
                Watch::Cells(column) if !knowledge.cells.contains_key(&column) => unanswered.push(column),
                Watch::Cells(_) | Watch::Labels(_) => {}
            }
        }
        if !unanswered.is_empty() {
            let surveys = self
                .engine
                .workers
                .map(&unanswered, |&column| piece.survey(column, self.planner.cell_options(column)));
            for (column, survey) in unanswered.into_iter().zip(surveys) {
                knowledge.cells.insert(column, survey?);
            }
        }
        Ok(())
    }
}
