//! The tables that steps make of the whole table. Each is made again when that has changed, or its own definition.

use std::sync::Arc;

use arrow_schema::{Field, Schema};

use super::Job;
use crate::Result;
use crate::mapping::names;
use crate::ops::{Needs, Product};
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
            let executor = self.request.executor.filter(|_| !matches!(op.needs(), Needs::Whole(_)));
            let shared_out = executor.map(|executor| executor.reduce(engine, &self.writer, place, &files));
            let mut made =
                shared_out.transpose()?.flatten().map_or_else(|| op.make(engine.making(&files)), Ok)?;
            crate::base::give_back_freed_memory();
            self.record(std::mem::take(&mut made.events));
            let mut fields: Vec<Field> = made.schema.fields().iter().map(|field| (**field).clone()).collect();
            fields[0].metadata_mut().insert(names::DEFINITION.to_owned(), definition.clone());
            made.schema = Arc::new(Schema::new(fields));
            let mut parts =
                Parts::new(&self.writer, area, None, made.schema.clone(), pipeline.settings.compression())?;
            for batch in made.batches() {
                let (batch, encoder) = (batch?, &parts.encoder);
                let fields = Vec::from_iter(batch.columns().iter().enumerate());
                let chunks = engine.workers.map(&fields, |(field, cells)| encoder.encode(*field, cells));
                parts.append(chunks.into_iter().collect::<Result<_>>()?, batch.num_rows())?;
            }
            self.draft.others.extend(parts.finish()?.into_iter().map(Held::Staged));
        }
        Ok(())
    }
}
