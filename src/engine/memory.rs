//! Converting a table without a store.

use arrow_array::RecordBatch;
use arrow_schema::SchemaRef;

use super::program::{PieceOutput, Product, Rows};
use super::source::{Discard, Order, Sink};
use super::{Engine, Recipe, Report, rejects};
use crate::Result;
use crate::plan::{Plan, Planner};
use crate::read::Table;

/// A converted table.
pub(crate) struct InMemory {
    pub schema: SchemaRef,
    pub batches: Vec<RecordBatch>,
    /// As `rejects/` would hold them.
    pub rejects: Vec<RecordBatch>,
    pub report: Report,
}

struct MemorySink {
    source: String,
    schema: SchemaRef,
    batches: Vec<RecordBatch>,
    rejects: Vec<RecordBatch>,
}

impl Sink for MemorySink {
    fn accept(&mut self, first_row: u64, output: PieceOutput) -> Result<()> {
        if let Rows::Arrays(batch) = output.rows {
            self.batches.push(batch);
        }
        if !output.rejects.is_empty() {
            self.rejects.push(rejects::batch(&self.source, first_row, &output.rejects)?);
        }
        Ok(())
    }
}

impl Engine<'_> {
    /// Converts a table, and fails as a strict recipe demands.
    pub(crate) fn in_memory(
        &self,
        table: Box<dyn Table>,
        name: &str,
        recipe: &dyn Recipe,
    ) -> Result<InMemory> {
        let order = Order { name, recipe, product: Product::Arrays, is_stored: false };
        let (sink, report) = self.convert(table, order, |program| {
            Ok(MemorySink {
                source: name.to_owned(),
                schema: program.schema.clone(),
                batches: Vec::new(),
                rejects: Vec::new(),
            })
        })?;
        report.judge(recipe.settings().strict)?;
        Ok(InMemory { schema: sink.schema, batches: sink.batches, rejects: sink.rejects, report })
    }

    /// Converts a table and keeps only the report, which is not judged.
    pub(crate) fn survey(&self, table: Box<dyn Table>, name: &str, recipe: &dyn Recipe) -> Result<Report> {
        let order = Order { name, recipe, product: Product::Arrays, is_stored: false };
        Ok(self.convert(table, order, Discard::open)?.1)
    }

    /// The plan that a source's first piece calls for. Later rows may change its types and added columns.
    pub(crate) fn preview(&self, table: &dyn Table, recipe: &dyn Recipe) -> Result<Plan> {
        let planner = Planner::new(table.layout(), recipe.settings(), &self.vocabulary)?;
        Ok(self.first_plan(table, &planner, recipe, &mut *table.pass()?)?.0)
    }
}
