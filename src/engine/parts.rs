//! Writes a source's rows, rejects and audited values as staged files.

use std::ops::Range;
use std::sync::Arc;

use arrow_array::RecordBatch;
use arrow_schema::{Schema, SchemaRef};

use super::program::{PieceOutput, Program, Rows};
use super::source::Sink;
use super::write::{Chunk, Compression, Encoder, FileWriter};
use super::{rejects, values};
use crate::Result;
use crate::plan::key;
use crate::store::{Area, NewFile, StagedFile, Stager, StoredColumn};

/// A part ends with the piece that brings it to this many rows. The places depend on the source alone.
pub(crate) const ROWS_PER_PART: usize = 1_000_000;

/// The pieces of each part, given the rows of each piece.
pub(super) fn cut(piece_rows: &[usize]) -> Vec<Range<usize>> {
    let (mut parts, mut start, mut held) = (Vec::new(), 0, 0);
    for (end, rows) in (1..).zip(piece_rows) {
        held += rows;
        if held >= ROWS_PER_PART || end == piece_rows.len() {
            parts.push(start..end);
            (start, held) = (end, 0);
        }
    }
    parts
}

/// The files of one source in one area.
pub(super) struct Parts<'a> {
    stager: &'a dyn Stager,
    encoder: Arc<Encoder>,
    area: Area,
    source: Option<String>,
    columns: Vec<StoredColumn>,
    open: Option<(FileWriter<StagedFile>, usize)>,
    done: Vec<NewFile>,
    /// Whether to go on in a new part when one is full.
    splits: bool,
}

impl<'a> Parts<'a> {
    pub(super) fn new(
        stager: &'a dyn Stager,
        area: Area,
        source: Option<&str>,
        schema: &Schema,
        encoder: Arc<Encoder>,
    ) -> Self {
        let (source, columns) = (source.map(str::to_owned), stored_columns(schema));
        let splits = !matches!(area, Area::Aggregate(_));
        Self { stager, encoder, area, source, columns, open: None, done: Vec::new(), splits }
    }

    pub(super) fn of_batches(
        stager: &'a dyn Stager,
        area: Area,
        source: Option<&str>,
        schema: SchemaRef,
        compression: Compression,
    ) -> Result<Self> {
        Ok(Self::new(stager, area, source, &schema, Arc::new(Encoder::new(schema.clone(), compression)?)))
    }

    /// Makes one file, however long.
    pub(super) fn unsplit(self) -> Self {
        Self { splits: false, ..self }
    }

    fn start(&mut self) -> Result<&mut (FileWriter<StagedFile>, usize)> {
        let open = match self.open.take() {
            Some(open) => open,
            None => (self.encoder.start(self.stager.stage()?)?, 0),
        };
        Ok(self.open.insert(open))
    }

    fn append(&mut self, chunks: Vec<Chunk>, rows: usize) -> Result<()> {
        if rows == 0 {
            return Ok(());
        }
        let (file, held) = self.start()?;
        file.append(chunks)?;
        *held += rows;
        if *held >= ROWS_PER_PART && self.splits { self.close() } else { Ok(()) }
    }

    pub(super) fn append_batch(&mut self, batch: &RecordBatch) -> Result<()> {
        let chunks =
            batch.columns().iter().enumerate().map(|(field, array)| self.encoder.encode(field, array));
        self.append(chunks.collect::<Result<_>>()?, batch.num_rows())
    }

    fn close(&mut self) -> Result<()> {
        if let Some((file, _)) = self.open.take() {
            let written = file.finish()?;
            self.done.push(NewFile {
                staged: written.sink.close()?,
                area: self.area.clone(),
                source: self.source.clone(),
                part: self.done.len() as u32,
                rows: written.rows,
                size: written.size,
                sha256: written.sha256,
                columns: self.columns.clone(),
            });
        }
        Ok(())
    }

    /// A table without rows still gets a file, which holds its columns.
    pub(super) fn finish(mut self) -> Result<Vec<NewFile>> {
        if self.done.is_empty() && matches!(self.area, Area::Data | Area::Aggregate(_)) {
            self.start()?;
        }
        self.close()?;
        Ok(self.done)
    }
}

pub(super) fn stored_columns(schema: &Schema) -> Vec<StoredColumn> {
    let column = |field: &arrow_schema::FieldRef| StoredColumn {
        name: field.name().clone(),
        data_type: field.data_type().to_string(),
        unit: field.metadata().get(key::UNIT).cloned(),
        quantity: field.metadata().get(key::QUANTITY).cloned(),
    };
    schema.fields().iter().map(column).collect()
}

/// Takes one source into a store.
pub(super) struct StoreSink<'a> {
    stager: &'a dyn Stager,
    source: String,
    compression: Compression,
    data: Option<Parts<'a>>,
    rejects: Option<Parts<'a>>,
    values: Option<Parts<'a>>,
}

impl<'a> StoreSink<'a> {
    pub(super) fn new(stager: &'a dyn Stager, program: &Program, compression: Compression) -> Self {
        let parts =
            |area, schema: &Schema, encoder| Parts::new(stager, area, Some(program.source), schema, encoder);
        Self {
            stager,
            source: program.source.to_owned(),
            compression,
            data: program.encoder.clone().map(|encoder| parts(Area::Data, &program.schema, encoder)),
            rejects: None,
            values: program
                .values_encoder
                .clone()
                .map(|encoder| parts(Area::Values, &values::schema(), encoder)),
        }
    }

    pub(super) fn finish(self) -> Result<Vec<NewFile>> {
        let mut files = Vec::new();
        for parts in [self.data, self.rejects, self.values].into_iter().flatten() {
            files.extend(parts.finish()?);
        }
        Ok(files)
    }
}

impl Sink for StoreSink<'_> {
    fn accept(&mut self, first_row: u64, output: PieceOutput) -> Result<()> {
        if let (Rows::Encoded(chunks, rows), Some(data)) = (output.rows, &mut self.data) {
            data.append(chunks, rows)?;
        }
        if !output.rejects.is_empty() {
            let parts = match self.rejects.take() {
                Some(parts) => parts,
                None => Parts::of_batches(
                    self.stager,
                    Area::Rejects,
                    Some(&self.source),
                    rejects::schema(),
                    self.compression,
                )?,
            };
            self.rejects.insert(parts).append_batch(&rejects::batch(
                &self.source,
                first_row,
                &output.rejects,
            )?)?;
        }
        if let Some(values) = &mut self.values {
            output.values.into_iter().try_for_each(|(chunks, rows)| values.append(chunks, rows))?;
        }
        // The other files end where a part of the data does, so that each part can be made on its own.
        if self.data.as_ref().is_some_and(|data| data.open.is_none()) {
            self.rejects.iter_mut().chain(&mut self.values).try_for_each(Parts::close)?;
        }
        Ok(())
    }
}
