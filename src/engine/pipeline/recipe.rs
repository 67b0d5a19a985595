//! A pipeline's files as the engine's recipes: one to gather a side of a join, and one to write the table.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use arrow_array::{ArrayRef, new_null_array};
use arrow_schema::{DataType, Field, Schema, SchemaRef};

use super::extract::Extractor;
use super::inputs::File;
use super::joins::{Joined, Pieces};
use super::shaper::{TableShaper, Tally};
use super::table::Table;
use crate::engine::{Recipe, Shaped, Shaper};
use crate::plan::pipeline::{Binding, Pipeline, Problems, Source};
use crate::plan::{Plan, Settings, Vocabulary};
use crate::read::Layout;
use crate::store::Event;
use crate::{Digest, Result};

/// A source's mappings, declared for one of its files.
pub(super) struct Mapped<'a> {
    pub pipeline: &'a Pipeline,
    pub source: &'a Source,
    pub vocabulary: &'a Vocabulary<'a>,
    pub file: String,
    pub settings: Settings,
}

impl Mapped<'_> {
    fn revise(&self, layout: &Layout, inferred: Plan) -> Result<Plan> {
        let mut problems = Problems::default();
        let binding =
            Binding::new(self.pipeline, self.source, &self.file, layout, self.vocabulary, &mut problems)?;
        let plan = binding.revise(inferred, &mut problems);
        problems.finish(&self.pipeline.file).map(|()| plan)
    }
}

pub(super) fn locked<T>(shared: &Mutex<T>) -> MutexGuard<'_, T> {
    shared.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Makes one file's rows of the table.
#[derive(Clone, Copy)]
pub(super) struct Writing<'a> {
    pub file: &'a File<'a>,
    pub table: &'a Table,
    pub joined: &'a Joined,
    pub digest: Digest,
    pub tally: &'a Mutex<Tally>,
}

impl Recipe for Writing<'_> {
    fn settings(&self) -> &Settings {
        &self.file.mapped.settings
    }

    fn digest(&self) -> Result<Digest> {
        Ok(self.digest)
    }

    fn revise(&self, layout: &Layout, plan: Plan) -> Result<Plan> {
        self.file.mapped.revise(layout, plan)
    }

    fn shaper(&self, _source: &str, plan: &Plan) -> Result<Option<Box<dyn Shaper + '_>>> {
        Ok(Some(Box::new(TableShaper::new(*self, plan)?)))
    }
}

/// Keeps what the joins need of one file, and writes nothing.
pub(super) struct Gathering<'a> {
    pub writing: Writing<'a>,
    pub pieces: Mutex<Pieces>,
}

impl Recipe for Gathering<'_> {
    fn settings(&self) -> &Settings {
        self.writing.settings()
    }

    fn digest(&self) -> Result<Digest> {
        self.writing.digest()
    }

    fn revise(&self, layout: &Layout, plan: Plan) -> Result<Plan> {
        self.writing.revise(layout, plan)
    }

    fn shaper(&self, _source: &str, plan: &Plan) -> Result<Option<Box<dyn Shaper + '_>>> {
        let Writing { file, table, tally, .. } = self.writing;
        let Mapped { pipeline, source, .. } = file.mapped;
        let mut own = table.clone();
        own.take_in(pipeline, file.source, plan)?;
        let extractor = Extractor::new(pipeline, source, plan, &own);
        let is_needed = |column: usize| {
            pipeline.joins.iter().any(|join| {
                let is_key = join.keys.contains(&column) && [join.left, join.right].contains(&file.source);
                is_key
                    || join.right == file.source
                        && table.supplier(pipeline, join.left, column) == Some(join.right)
            })
        };
        locked(&self.pieces).clear();
        *locked(tally) = Tally::new(pipeline, &extractor);
        Ok(Some(Box::new(Gatherer {
            gathering: self,
            extractor,
            needed: (0..pipeline.columns.len()).map(is_needed).collect(),
        })))
    }
}

struct Gatherer<'a> {
    gathering: &'a Gathering<'a>,
    extractor: Extractor<'a>,
    needed: Vec<bool>,
}

impl Shaper for Gatherer<'_> {
    fn schema(&self) -> SchemaRef {
        Arc::new(Schema::new(vec![Field::new("nothing", DataType::Null, true)]))
    }

    fn shape(&self, first_row: u64, rows: usize, columns: Vec<ArrayRef>) -> Result<Shaped> {
        let extracted = self.extractor.extract(rows, &columns)?;
        locked(self.gathering.writing.tally).see(&extracted.histograms);
        let kept =
            extracted.columns.into_iter().zip(&self.needed).map(|(held, needed)| needed.then_some(held));
        if rows > 0 {
            locked(&self.gathering.pieces).insert(first_row, (rows, kept.collect()));
        }
        let columns = vec![new_null_array(&DataType::Null, rows)];
        Ok(Shaped { columns, misfits: extracted.rejects, rejects: Vec::new() })
    }

    fn finish(self: Box<Self>) -> Result<Vec<Event>> {
        Ok(Vec::new())
    }
}
