//! Record batches in memory, as a table. They have no stored bytes, so their digest is of their
//! contents: it ignores how they are cut into batches and what their null slots hold.

use std::sync::Arc;

use arrow_array::cast::AsArray;
use arrow_array::{Array, RecordBatch};
use arrow_schema::{DataType, Schema, SchemaRef};

use super::regroup::Regrouper;
use super::{facts, types};
use crate::base::{Hasher, Workers};
use crate::read::{Layout, Pass, PassEnd, Piece, Table};
use crate::reading::Form;
use crate::{Digest, Error, Result};

struct Contents {
    layout: Layout,
    batches: Vec<RecordBatch>,
}

/// A table that shares the memory of its batches.
#[derive(Clone)]
pub(crate) struct Frame {
    contents: Arc<Contents>,
    /// Zero until the frame is [`Frame::recorded`]: hashing costs more than converting, and only a store needs it.
    pub sha256: Digest,
    pub size: u64,
}

impl Frame {
    /// Fails if a batch does not fit `schema`.
    pub(crate) fn new(schema: SchemaRef, batches: Vec<RecordBatch>) -> Result<Self> {
        let fits = |batch: &RecordBatch| {
            let types = batch.columns().iter().map(|column| column.data_type());
            types.eq(schema.fields().iter().map(|field| field.data_type()))
        };
        if let Some(index) = batches.iter().position(|batch| !fits(batch)) {
            return Err(Error::data(format!("batch {} has other columns than the schema gives", index + 1)));
        }
        let fields: Vec<_> = schema.fields().iter().map(types::with_wide_keys).collect();
        let wide = Arc::new(Schema::new_with_metadata(fields, schema.metadata().clone()));
        let widened = |batch: RecordBatch| {
            let columns = batch
                .columns()
                .iter()
                .zip(wide.fields())
                .map(|(it, field)| arrow_cast::cast(it, field.data_type()));
            Ok(RecordBatch::try_new(wide.clone(), columns.collect::<Result<_, _>>()?)?)
        };
        let batches =
            if wide == schema { batches } else { batches.into_iter().map(widened).collect::<Result<_>>()? };
        let schema = wide;
        let mut layout = facts::layout("memory", &schema);
        layout.structure.form = Form::Memory;
        let contents = Arc::new(Contents { layout, batches });
        Ok(Self { contents, sha256: Digest::ZERO, size: 0 })
    }

    /// One column's share of the digest, and of the size.
    pub(crate) fn digest_column(&self, column: usize) -> Result<(Vec<u8>, u64)> {
        let facts = &self.contents.layout.columns[column];
        let mut hasher = ColumnHasher::default();
        self.contents.batches.iter().try_for_each(|batch| hasher.absorb(batch.column(column)))?;
        let data_type = facts.data_type.as_ref().map(DataType::to_string);
        let description = serde_json::json!([facts.header, data_type, facts.metadata, hasher.rows]);
        let digests =
            [Digest::of(description.to_string().as_bytes()), hasher.nulls.finish(), hasher.values.finish()];
        Ok((digests.map(Digest::bytes).concat(), hasher.size))
    }

    pub(crate) fn recorded(self, workers: &Workers) -> Result<Self> {
        let places: Vec<usize> = (0..self.contents.layout.columns.len()).collect();
        let columns: Vec<_> =
            workers.map(&places, |&column| self.digest_column(column)).into_iter().collect::<Result<_>>()?;
        let size = columns.iter().map(|column| column.1).sum();
        let digests: Vec<u8> = columns.into_iter().flat_map(|column| column.0).collect();
        Ok(Self { sha256: Digest::of(&digests), size, ..self })
    }
}

impl Table for Frame {
    fn layout(&self) -> &Layout {
        &self.contents.layout
    }

    fn pass(&self) -> Result<Box<dyn Pass>> {
        Ok(Box::new(MemoryPass { frame: self.clone(), next_batch: 0, regrouper: Regrouper::default() }))
    }
}

struct MemoryPass {
    frame: Frame,
    next_batch: usize,
    regrouper: Regrouper,
}

impl Pass for MemoryPass {
    fn next_piece(&mut self) -> Result<Option<Piece>> {
        self.regrouper.next_piece(None, || {
            let batch = self.frame.contents.batches.get(self.next_batch).cloned();
            self.next_batch += 1;
            Ok(batch)
        })
    }

    fn position(&self) -> u64 {
        0
    }

    fn finish(self: Box<Self>) -> Result<PassEnd> {
        Ok(PassEnd::Read { sha256: self.frame.sha256, size: self.frame.size })
    }
}

/// Hashes the numbers of the null rows and, apart from them, the values of the others.
#[derive(Default)]
struct ColumnHasher {
    rows: u64,
    nulls: Hasher,
    values: Hasher,
    /// Of the values.
    size: u64,
}

impl ColumnHasher {
    fn absorb(&mut self, array: &dyn Array) -> Result<()> {
        let mut start = 0;
        if let Some(nulls) = array.logical_nulls() {
            for row in (!nulls.inner()).set_indices() {
                self.absorb_values(&array.slice(start, row - start))?;
                self.nulls.update(&(self.rows + row as u64).to_le_bytes());
                start = row + 1;
            }
        }
        self.rows += array.len() as u64;
        self.absorb_values(&array.slice(start, array.len() - start))
    }

    fn absorb_values(&mut self, array: &dyn Array) -> Result<()> {
        match (array.data_type(), array.data_type().primitive_width()) {
            _ if array.is_empty() => {}
            (_, Some(width)) => {
                let data = array.to_data();
                self.absorb_bytes(&data.buffers()[0][data.offset() * width..][..array.len() * width]);
            }
            (DataType::Utf8, _) => self.absorb_texts(array.as_string::<i32>()),
            (DataType::LargeUtf8, _) => self.absorb_texts(array.as_string::<i64>()),
            (DataType::Utf8View, _) => self.absorb_texts(array.as_string_view()),
            _ => self.absorb_texts(&types::as_text(array)?),
        }
        Ok(())
    }

    fn absorb_texts<'a>(&mut self, texts: impl IntoIterator<Item = Option<&'a str>>) {
        // A call to the hasher costs more than a short text.
        let mut joined = Vec::new();
        for text in texts.into_iter().flatten() {
            joined.extend_from_slice(text.as_bytes());
            // UTF-8 never holds this byte, so no cell's end can be moved.
            joined.push(0xff);
            if joined.len() >= 1 << 16 {
                self.absorb_bytes(&joined);
                joined.clear();
            }
        }
        self.absorb_bytes(&joined);
    }

    fn absorb_bytes(&mut self, bytes: &[u8]) {
        self.values.update(bytes);
        self.size += bytes.len() as u64;
    }
}
