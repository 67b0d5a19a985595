//! A list of batches. Those that find no room in memory go to a file without a name, which no crash leaves behind.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::sync::{Arc, Mutex};

use arrow_array::{ArrayRef, RecordBatch, RecordBatchOptions};
use arrow_buffer::Buffer;
use arrow_ipc::reader::StreamDecoder;
use arrow_ipc::writer::StreamWriter;
use arrow_schema::{Field, Schema};

use super::Batch;
use super::batch::bytes_of;
use crate::base::{Memory, lock, phrase, relay, setting};
use crate::{Error, Result};

/// About what a batch takes on disk besides its rows.
const HEADER_BYTES: usize = 8 << 10;
const SLACK_BYTES: usize = 256;

pub(crate) struct Spool {
    memory: Arc<Memory>,
    reserved: usize,
    /// What it may still hold although the limit is reached.
    leeway: usize,
    slots: Vec<Slot>,
    file: Option<Mutex<File>>,
    pub rows: u64,
}

enum Slot {
    /// With the bytes that are reserved for it.
    Held(RecordBatch, usize),
    Written {
        offset: u64,
        length: usize,
    },
}

pub(super) fn failed(cause: io::Error) -> Error {
    Error::io("keep rows that are past the memory limit in", &std::env::temp_dir(), cause)
        .with_help(phrase!(
            "make room there, name another folder in TMPDIR, or allow more with {}",
            setting("memory")
        ))
        .of_the_output()
}

impl Spool {
    pub(crate) fn new(memory: &Arc<Memory>) -> Self {
        Self { memory: memory.clone(), reserved: 0, leeway: 0, slots: Vec::new(), file: None, rows: 0 }
    }

    pub(crate) fn of(batches: impl IntoIterator<Item = Result<Batch>>, memory: &Arc<Memory>) -> Result<Self> {
        Self::filled(memory, |push| batches.into_iter().try_for_each(|batch| push(batch?)))
    }

    /// Of the batches that `fill` pushes. Another thread takes them to the disk, while it makes the next.
    pub(crate) fn filled(
        memory: &Arc<Memory>,
        fill: impl FnOnce(&mut dyn FnMut(Batch) -> Result<()>) -> Result<()>,
    ) -> Result<Self> {
        relay(fill, |batches| Self::new(memory).with(batches.map(Ok)))
    }

    /// For what one thread makes of one batch, and hands on at once. It seldom needs the disk.
    pub(crate) fn passing(memory: &Arc<Memory>) -> Self {
        let mut spool = Self::new(memory);
        spool.leeway = memory.share() / 16;
        spool
    }

    pub(crate) fn with(mut self, batches: impl IntoIterator<Item = Result<Batch>>) -> Result<Self> {
        batches.into_iter().try_for_each(|batch| self.push(batch?)).map(|()| self)
    }

    pub(crate) fn len(&self) -> usize {
        self.slots.len()
    }

    /// Of the batches that found no room in memory.
    pub(crate) fn bytes_on_disk(&self) -> usize {
        self.slots.iter().map(|slot| if let Slot::Written { length, .. } = slot { *length } else { 0 }).sum()
    }

    pub(crate) fn bytes(&self) -> usize {
        self.reserved + self.bytes_on_disk()
    }

    /// Frees its rows, and still knows how many it had.
    pub(crate) fn clear(&mut self) {
        self.memory.release(std::mem::take(&mut self.reserved));
        (self.slots, self.file) = Default::default();
    }

    /// As [`Self::get`], for the last time: its memory is freed.
    pub(crate) fn take(&mut self, place: usize) -> Result<Batch> {
        let batch = self.get(place)?;
        if let Slot::Held(_, bytes) =
            std::mem::replace(&mut self.slots[place], Slot::Written { offset: 0, length: 0 })
        {
            self.reserved -= bytes;
            self.memory.release(bytes);
        }
        Ok(batch)
    }

    /// One without rows is left out.
    pub(crate) fn push(&mut self, Batch { rows, arrays }: Batch) -> Result<()> {
        let fields =
            Vec::from_iter(arrays.iter().map(|array| Field::new("", array.data_type().clone(), true)));
        let options = RecordBatchOptions::new().with_row_count(Some(rows));
        self.push_named(RecordBatch::try_new_with_options(Arc::new(Schema::new(fields)), arrays, &options)?)
    }

    pub(crate) fn push_named(&mut self, batch: RecordBatch) -> Result<()> {
        if batch.num_rows() == 0 {
            return Ok(());
        }
        self.rows += batch.num_rows() as u64;
        let bytes = unnamed(batch.clone()).bytes();
        if let Some(left) = self.leeway.checked_sub(bytes).filter(|_| self.leeway > 0) {
            self.leeway = left;
            self.slots.push(Slot::Held(batch, 0));
            return Ok(());
        }
        if self.memory.reserve(bytes) {
            self.reserved += bytes;
            self.slots.push(Slot::Held(compacted(batch)?, bytes));
            return Ok(());
        }
        let mut writer =
            StreamWriter::try_new(Vec::with_capacity(bytes + bytes / 8 + HEADER_BYTES), batch.schema_ref())?;
        writer.write(&batch)?;
        let bytes = writer.into_inner()?;
        let file = match &mut self.file {
            Some(file) => file,
            none => none.insert(Mutex::new(tempfile::tempfile().map_err(failed)?)),
        };
        let mut file = lock(file);
        let offset = file.seek(SeekFrom::End(0)).map_err(failed)?;
        self.slots.push(Slot::Written { offset, length: bytes.len() });
        file.write_all(&bytes).map_err(failed)
    }

    pub(crate) fn get(&self, place: usize) -> Result<Batch> {
        self.get_named(place).map(unnamed)
    }

    pub(crate) fn get_named(&self, place: usize) -> Result<RecordBatch> {
        let (offset, length) = match &self.slots[place] {
            Slot::Held(batch, _) => return Ok(batch.clone()),
            Slot::Written { offset, length } => (*offset, *length),
        };
        let mut bytes = Vec::with_capacity(length);
        if let Some(mut file) = self.file.as_ref().map(lock) {
            file.seek(SeekFrom::Start(offset)).map_err(failed)?;
            (&*file).take(length as u64).read_to_end(&mut bytes).map_err(failed)?;
        }
        let batch = StreamDecoder::new().decode(&mut Buffer::from(bytes))?;
        batch.ok_or_else(|| failed(io::ErrorKind::UnexpectedEof.into()))
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = Result<Batch>> {
        (0..self.len()).map(|place| self.get(place))
    }

    /// As [`Self::iter`], for the last time: memory is freed on the way.
    pub(crate) fn drain(mut self) -> impl Iterator<Item = Result<Batch>> {
        (0..self.len()).map(move |place| self.take(place))
    }
}

/// A slice keeps all of its buffer alive, and so does each column of a batch that was read back.
fn compacted(batch: RecordBatch) -> Result<RecordBatch> {
    let (schema, arrays, rows) = batch.into_parts();
    let own = |array: ArrayRef| match array.get_buffer_memory_size() > bytes_of(&array) * 5 / 4 + SLACK_BYTES
    {
        true => arrow_select::concat::concat(&[&array, &array.slice(0, 0)]),
        false => Ok(array),
    };
    let options = RecordBatchOptions::new().with_row_count(Some(rows));
    Ok(RecordBatch::try_new_with_options(
        schema,
        arrays.into_iter().map(own).collect::<Result<_, _>>()?,
        &options,
    )?)
}

fn unnamed(batch: RecordBatch) -> Batch {
    let (_, arrays, rows) = batch.into_parts();
    Batch { rows, arrays }
}

impl Drop for Spool {
    fn drop(&mut self) {
        self.memory.release(self.reserved);
    }
}

#[test]
fn a_waiting_slice_does_not_keep_its_whole_column_alive() {
    let column: ArrayRef = Arc::new(arrow_array::Int64Array::from_iter_values(0..100_000));
    let slice = Batch { rows: 100, arrays: vec![column.slice(500, 100)] };
    let held = Spool::of([Ok(slice.clone())], &Arc::new(Memory::new(None))).unwrap().get(0).unwrap();
    assert!(held.arrays == slice.arrays && held.arrays[0].get_buffer_memory_size() < 1000);
}
