//! A step that reduces the table by keys, on a cluster, with the bits of a local one.
//!
//! A step needs all the rows of a group, in their order. So executors first deal the rows into hands by key,
//! keeping their order; then each reduces the whole groups of one hand; and the driver sorts the results.

use std::fs::File;
use std::path::{Path, PathBuf};

use arrow_array::RecordBatch;
use arrow_ipc::reader::FileReader;
use arrow_ipc::writer::FileWriter;
use arrow_schema::{DataType, SchemaRef};
use arrow_select::concat::concat_batches;
use serde::{Deserialize, Serialize};

use crate::ops::{Counts, Needs, Op, hands};
use crate::read::columnar::read_stored;
use crate::run::Engine;
use crate::store::Stager;
use crate::{Error, ErrorKind, Result};

/// A dealer writes what it holds at so many rows.
const MOST_HELD: usize = 1 << 21;

/// Deals the rows of consecutive data files. It answers with Arrow files, each with one batch for each hand.
#[derive(Serialize, Deserialize)]
pub(super) struct Deal {
    pub step: usize,
    pub files: Vec<PathBuf>,
    pub key_types: Vec<DataType>,
    pub hands: usize,
}

/// Summarizes one batch of each dealt file. It answers with an Arrow file of its groups, and its counts.
#[derive(Serialize, Deserialize)]
pub(super) struct Hand {
    pub step: usize,
    pub dealt: Vec<PathBuf>,
    pub number: usize,
}

impl Deal {
    pub(super) fn perform(self, engine: &Engine, stager: &dyn Stager) -> Result<Vec<PathBuf>> {
        let needs = op(engine, self.step)?.needs();
        let (mut dealt, mut held, mut rows) = (Vec::new(), Vec::<RecordBatch>::new(), 0);
        for file in &self.files {
            for batch in read_stored(file)? {
                let batch = hands::needed(needs, &self.key_types, &batch?)?;
                if held
                    .first()
                    .is_some_and(|first| rows >= MOST_HELD || first.schema_ref() != batch.schema_ref())
                {
                    dealt.push(self.write(needs, std::mem::take(&mut held), stager)?);
                    rows = 0;
                }
                rows += batch.num_rows();
                held.push(batch);
            }
        }
        if !held.is_empty() {
            dealt.push(self.write(needs, held, stager)?);
        }
        Ok(dealt)
    }

    fn write(&self, needs: &Needs, held: Vec<RecordBatch>, stager: &dyn Stager) -> Result<PathBuf> {
        let all = concat_batches(held[0].schema_ref(), &held)?;
        drop(held);
        write(all.schema_ref(), hands::dealt(needs, &all, self.hands)?, stager)
    }
}

impl Hand {
    pub(super) fn perform(self, engine: &Engine, stager: &dyn Stager) -> Result<(PathBuf, Counts)> {
        let mut batches = self.dealt.iter().map(|file| read(file, self.number));
        let (batch, counts) = op(engine, self.step)?.reduce(engine.scene(), &mut batches, engine.workers)?;
        Ok((write(&batch.schema(), std::iter::once(Ok(batch)), stager)?, counts))
    }
}

pub(super) fn op<'a>(engine: &Engine<'a>, step: usize) -> Result<&'a dyn Op> {
    engine.pipeline.ops().nth(step).ok_or_else(|| Error::pipeline(format!("there is no step {step}")))
}

fn write(
    schema: &SchemaRef,
    batches: impl Iterator<Item = Result<RecordBatch>>,
    stager: &dyn Stager,
) -> Result<PathBuf> {
    let failed = |cause| Error::new(ErrorKind::Io, "cannot write to the staging folder").caused_by(cause);
    let mut file = FileWriter::try_new(stager.stage()?, schema).map_err(failed)?;
    for batch in batches {
        file.write(&batch?).map_err(failed)?;
    }
    file.into_inner().map_err(failed)?.close()?.hand_over()
}

pub(super) fn read(path: &Path, batch: usize) -> Result<RecordBatch> {
    let failed = |cause| Error::io("read", path, cause);
    let file = File::open(path).map_err(failed)?;
    let found = FileReader::try_new_buffered(file, None)
        .and_then(|mut file| file.set_index(batch).and_then(|()| file.next().transpose()));
    found
        .map_err(|cause| failed(std::io::Error::other(cause)))?
        .ok_or_else(|| failed(std::io::ErrorKind::UnexpectedEof.into()))
}
