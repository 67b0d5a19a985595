//! An aggregate on a cluster, with the bits of a local one.
//!
//! Shared errors and the iterative methods need all the rows of a group, and sums need their order. So executors
//! first deal the rows into hands by key, keeping their order; then each summarizes the whole groups of one hand;
//! and the driver merges these partial results by sorting them.

use std::fs::File;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use arrow_array::{ArrayRef, RecordBatch, RecordBatchOptions, UInt32Array, new_null_array};
use arrow_ipc::reader::FileReader;
use arrow_ipc::writer::FileWriter;
use arrow_schema::{DataType, Field, Schema, SchemaRef};
use arrow_select::concat::concat_batches;
use arrow_select::take::take_record_batch;
use serde::{Deserialize, Serialize};

use super::aggregates::{self, Counts, Partial, key_of};
use super::rows::cast;
use crate::engine::Workers;
use crate::engine::combine::{Key, deal, group};
use crate::engine::distributed::{Remote, Task};
use crate::plan::pipeline::{Aggregate, Pipeline};
use crate::read::columnar::read_stored;
use crate::store::Stager;
use crate::{Error, ErrorKind, Result};

/// A hand is summarized in memory, so there is one for about so many stored bytes.
const BYTES_PER_HAND: u64 = 128 << 20;
/// A dealer writes what it holds at so many rows.
const MOST_HELD: usize = 1 << 21;

/// Deals the rows of consecutive data files. It answers with Arrow files, each with one batch for each hand.
#[derive(Serialize, Deserialize)]
pub(crate) struct Deal {
    aggregate: String,
    files: Vec<PathBuf>,
    key_types: Vec<DataType>,
    hands: usize,
}

/// Summarizes one batch of each dealt file. It answers with an Arrow file of its groups, and its counts.
#[derive(Serialize, Deserialize)]
pub(crate) struct Hand {
    aggregate: String,
    dealt: Vec<PathBuf>,
    number: usize,
}

/// `None` for a table without rows, which leaves nothing to share out.
pub(super) fn compute(aggregate: &Aggregate, files: &[PathBuf], remote: &Remote) -> Result<Option<Partial>> {
    let size = |file: &Path| file.metadata().map_or(0, |metadata| metadata.len());
    let absolute = |file: &PathBuf| std::path::absolute(file).map_err(|cause| Error::io("find", file, cause));
    let sized: Vec<_> =
        files.iter().map(|file| Ok(((absolute(file)?, size(file)), size(file)))).collect::<Result<_>>()?;
    let bytes: u64 = sized.iter().map(|(_, size)| size).sum();
    let hands = if aggregate.keys.is_empty() {
        1
    } else {
        remote.slots().max(bytes.div_ceil(BYTES_PER_HAND) as usize)
    };
    let key_types = key_types(aggregate, files)?;
    let deals = remote.in_batches(sized).into_iter().map(|files| {
        let (files, sizes): (Vec<PathBuf>, Vec<u64>) = files.into_iter().unzip();
        let deal = Deal { aggregate: aggregate.name.clone(), files, key_types: key_types.clone(), hands };
        (Task::Deal(deal), sizes.iter().sum())
    });
    let dealt =
        remote.ask::<Vec<PathBuf>>(deals.collect())?.into_iter().collect::<Result<Vec<_>>>()?.concat();
    if dealt.is_empty() {
        return Ok(None);
    }

    let hand = |number| Hand { aggregate: aggregate.name.clone(), dealt: dealt.clone(), number };
    let tasks = (0..hands).map(|number| (Task::Summarize(hand(number)), bytes / hands as u64));
    let (mut batches, mut counts) = (Vec::new(), Counts::default());
    for answer in remote.ask::<(PathBuf, Counts)>(tasks.collect())? {
        let (file, more) = answer?;
        batches.push(read(&file, 0)?);
        counts.add(more);
    }
    let all = concat_batches(batches[0].schema_ref(), &batches)?;
    let keys =
        all.columns()[..aggregate.keys.len()].iter().map(|column| Key { column: column.clone(), bin: None });
    let (_, sorted) = group(&keys.collect::<Vec<_>>(), all.num_rows())?;
    Ok(Some(Partial { batch: take_record_batch(&all, &UInt32Array::from(sorted.concat()))?, counts }))
}

/// As in a local run, a key has the type of the last rows that give it one.
fn key_types(aggregate: &Aggregate, files: &[PathBuf]) -> Result<Vec<DataType>> {
    let mut types = vec![None; aggregate.keys.len()];
    for file in files.iter().rev() {
        if types.iter().all(Option::is_some) {
            break;
        }
        let Some(batch) = read_stored(file)?.next().transpose()? else { continue };
        for (key, known) in aggregate.keys.iter().zip(&mut types) {
            let found = batch.column_by_name(&key.column).map(|column| column.data_type().clone());
            *known = known.take().or(found.filter(|found| !found.is_null()));
        }
    }
    Ok(types.into_iter().map(|found| found.unwrap_or(DataType::Float64)).collect())
}

impl Deal {
    pub(crate) fn perform(self, pipeline: &Pipeline, stager: &dyn Stager) -> Result<Vec<PathBuf>> {
        let aggregate = named(pipeline, &self.aggregate)?;
        let (mut dealt, mut held, mut rows) = (Vec::new(), Vec::<RecordBatch>::new(), 0);
        for file in &self.files {
            for batch in read_stored(file)? {
                let batch = self.needed(aggregate, &batch?)?;
                if held
                    .first()
                    .is_some_and(|first| rows >= MOST_HELD || first.schema_ref() != batch.schema_ref())
                {
                    dealt.push(self.write(aggregate, std::mem::take(&mut held), stager)?);
                    rows = 0;
                }
                rows += batch.num_rows();
                held.push(batch);
            }
        }
        if !held.is_empty() {
            dealt.push(self.write(aggregate, held, stager)?);
        }
        Ok(dealt)
    }

    /// The keys in their common types, then the values.
    fn needed(&self, aggregate: &Aggregate, batch: &RecordBatch) -> Result<RecordBatch> {
        let schema = batch.schema_ref();
        let (mut fields, mut columns): (Vec<Field>, Vec<ArrayRef>) = Default::default();
        for (key, data_type) in aggregate.keys.iter().zip(&self.key_types) {
            let (field, column) = match schema.column_with_name(&key.column) {
                Some((place, field)) => (field.clone(), cast(batch.column(place), data_type)?),
                None => (
                    Field::new(&key.column, DataType::Null, true),
                    new_null_array(data_type, batch.num_rows()),
                ),
            };
            fields.push(field.with_data_type(data_type.clone()));
            columns.push(column);
        }
        for place in aggregates::value_columns(aggregate, schema) {
            if fields.iter().all(|field| field.name() != schema.field(place).name()) {
                fields.push(schema.field(place).clone());
                columns.push(batch.column(place).clone());
            }
        }
        let options = RecordBatchOptions::new().with_row_count(Some(batch.num_rows()));
        Ok(RecordBatch::try_new_with_options(Arc::new(Schema::new(fields)), columns, &options)?)
    }

    fn write(&self, aggregate: &Aggregate, held: Vec<RecordBatch>, stager: &dyn Stager) -> Result<PathBuf> {
        let all = concat_batches(held[0].schema_ref(), &held)?;
        drop(held);
        let keys = aggregate.keys.iter().zip(all.columns()).map(|(key, column)| key_of(key, column.clone()));
        let hands = deal(&keys.collect::<Result<Vec<_>>>()?, all.num_rows(), self.hands)?;
        write(
            all.schema_ref(),
            hands.into_iter().map(|rows| Ok(take_record_batch(&all, &UInt32Array::from(rows))?)),
            stager,
        )
    }
}

impl Hand {
    pub(crate) fn perform(
        self,
        pipeline: &Pipeline,
        stager: &dyn Stager,
        workers: &Workers,
    ) -> Result<(PathBuf, Counts)> {
        let batches =
            self.dealt.iter().map(|file| read(file, self.number).map(|batch| std::iter::once(Ok(batch))));
        let Partial { batch, counts } =
            aggregates::compute(pipeline, named(pipeline, &self.aggregate)?, batches, workers)?;
        Ok((write(&batch.schema(), std::iter::once(Ok(batch)), stager)?, counts))
    }
}

fn named<'a>(pipeline: &'a Pipeline, name: &str) -> Result<&'a Aggregate> {
    let found = pipeline.aggregates.iter().find(|aggregate| aggregate.name == name);
    found.ok_or_else(|| Error::pipeline(format!("there is no aggregate `{name}`")))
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

fn read(path: &Path, batch: usize) -> Result<RecordBatch> {
    let failed = |cause| Error::io("read", path, cause);
    let file = File::open(path).map_err(failed)?;
    let found = FileReader::try_new_buffered(file, None)
        .and_then(|mut file| file.set_index(batch).and_then(|()| file.next().transpose()));
    found
        .map_err(|cause| failed(std::io::Error::other(cause)))?
        .ok_or_else(|| failed(std::io::ErrorKind::UnexpectedEof.into()))
}
