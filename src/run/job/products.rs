//! The tables that steps make of the whole table. Each is made again when that has changed, or its own definition.

use std::path::PathBuf;
use std::sync::Arc;

use arrow_array::RecordBatch;
use arrow_schema::{Field, Schema};

use super::Job;
use crate::Result;
use crate::mapping::names;
use crate::ops::Product;
use crate::run::draft::Held;
use crate::run::engine::Engine;
use crate::store::{Area, Located, Parts};

impl Job<'_> {
    pub(in crate::run) fn make_products(&mut self, engine: &Engine) -> Result<()> {
        let (pipeline, has_new_rows) = (self.request.pipeline, self.draft.changes_the_table(self.state()));
        // What the pipeline no longer defines would go stale, and is not put back.
        let mut stored: Vec<Held> =
            self.draft.others.extract_if(.., |file| matches!(file.area(), Area::Aggregate(_))).collect();
        for (place, op, Product { name, definition, .. }) in pipeline.products() {
            let (area, store) = (Area::Aggregate(name.clone()), self.writer.reader());
            let is_current = |file: &mut Held| {
                *file.area() == area
                    && !has_new_rows
                    && file.stored().is_some_and(|file| file.run >= store.state().table.changed_in)
                    && file
                        .locate(store)
                        .schema()
                        .is_ok_and(|schema| names::definition(&schema) == Some(definition))
            };
            if let Some(file) = stored.extract_if(.., is_current).next() {
                self.draft.others.push(file);
                continue;
            }
            let files: Vec<Located> = self.draft.table().map(|(_, file)| file.locate(store)).collect();
            let shared_out = self.request.executor.map(|executor| {
                let checked = |file: &Located| file.open_checked().map(|_| file.path().to_owned());
                let paths: Result<Vec<PathBuf>> =
                    self.request.workers.map(&files, checked).into_iter().collect();
                executor.reduce(engine, &self.writer, place, &paths?)
            });
            let (batch, counts) =
                shared_out.transpose()?.flatten().map_or_else(|| engine.reduce(op, &files), Ok)?;
            self.record(op.account(engine.scene(), &[counts]));
            let mut fields: Vec<Field> =
                batch.schema_ref().fields().iter().map(|field| (**field).clone()).collect();
            fields[0].metadata_mut().insert(names::DEFINITION.to_owned(), definition.clone());
            let batch = RecordBatch::try_new(Arc::new(Schema::new(fields)), batch.columns().to_vec())?;
            let mut parts =
                Parts::new(&self.writer, area, None, batch.schema(), pipeline.settings.compression())?;
            parts.append_batch(&batch)?;
            self.draft.others.extend(parts.finish()?.into_iter().map(Held::Staged));
        }
        Ok(())
    }
}
