//! One run, spread over the processes of a cluster that share a file system or S3.
//!
//! The driver plans, and holds the store's lock. Executors write files into the run's staging folder under names
//! of their own, and answer with receipts. Only a file that a receipt names is adopted, and the driver takes one
//! receipt for each task, so an attempt that died, was repeated or comes late changes nothing.

mod driver;
mod executor;
mod ranged;
mod reduce;
mod shuffle;
mod task;
mod wire;

use std::path::PathBuf;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;

pub use self::executor::perform;
use self::task::{Task, Work};
pub(crate) use self::wire::{pack, unpack};
use crate::base::{Portable, Workers};
use crate::mapping::attachment::Attachments;
use crate::ops::Made;
use crate::pipeline::Pipeline;
use crate::plan::Precedents;
use crate::reading::Outline;
use crate::run::{Engine, Executor, File, Preview, Taken};
use crate::settings::Settings;
use crate::storage::is_url;
use crate::store::{Located, Writer};
use crate::units::Extension;
use crate::{Digest, Error, Result};

/// What a task costs besides its bytes, in bytes: files to open and create, and a plan to make.
const TASK_WEIGHT: u64 = 256 << 10;
/// A batch is the unit of retry, so it is kept to some seconds of work.
const HEAVIEST_BATCH: u64 = 256 << 20;
/// So that the slots that finish early have something left to take.
const BATCHES_PER_SLOT: u64 = 4;

/// Something that runs [`perform`] in other processes.
pub trait Cluster: Sync {
    /// How many batches it can work on at once.
    fn slots(&self) -> usize;

    /// Gives one result of `perform(brief, batch)` for each batch, in order. It may try each any number of times.
    fn perform(&self, brief: &[u8], batches: Vec<Vec<u8>>) -> Result<Vec<Vec<u8>>>;
}

/// What all the tasks of a run share.
#[derive(Serialize, Deserialize)]
struct Brief {
    staging: PathBuf,
    extensions: Vec<Extension>,
    /// The pipeline's file and text.
    pipeline: (String, String),
    settings: Settings,
    attachments: Attachments,
    outline: Outline,
    precedents: Vec<Precedents>,
}

impl Executor for &dyn Cluster {
    fn digests(&self, engine: &Engine, writer: &Writer, files: &[&File]) -> Result<Vec<Option<Digest>>> {
        driver::ask_of_each(files, Work::Hash, &Remote::new(*self, engine, writer)?, engine)
    }

    fn previews(&self, engine: &Engine, writer: &Writer, files: &[&File]) -> Result<Vec<Option<Preview>>> {
        driver::ask_of_each(files, Work::Preview, &Remote::new(*self, engine, writer)?, engine)
    }

    fn convert(
        &self,
        engine: &Engine,
        writer: &Writer,
        files: &[&File],
    ) -> Result<Vec<Option<Result<Taken>>>> {
        driver::convert_all(files, &Remote::new(*self, engine, writer)?, engine, writer)
    }

    fn reduce(
        &self,
        engine: &Engine,
        writer: &Writer,
        step: usize,
        files: &[Located],
    ) -> Result<Option<Made>> {
        // Dealt rows are read by place, which needs a shared folder.
        if is_url(writer.staging_folder()) {
            return Ok(None);
        }
        reduce::reduce(engine, step, files, &Remote::new(*self, engine, writer)?)
    }
}

/// A cluster that has been told of one run.
struct Remote<'a> {
    cluster: &'a dyn Cluster,
    brief: Vec<u8>,
    workers: &'a Workers,
}

type Answer<R = Box<RawValue>> = Result<R, Portable>;

impl<'a> Remote<'a> {
    fn new(cluster: &'a dyn Cluster, engine: &Engine<'a>, writer: &Writer) -> Result<Self> {
        let Pipeline { written, settings, .. } = engine.pipeline;
        let brief = Brief {
            staging: writer.staging_folder().to_owned(),
            extensions: engine.vocabulary.registry().extensions().to_vec(),
            pipeline: written
                .as_ref()
                .map(|written| (written.file.clone(), written.text.clone()))
                .unwrap_or_default(),
            settings: settings.clone(),
            attachments: engine.pipeline.table.attachments.clone(),
            outline: engine.outline.clone(),
            precedents: engine.precedents.clone(),
        };
        Ok(Self { cluster, brief: wire::pack(&brief)?, workers: engine.workers })
    }

    fn slots(&self) -> usize {
        self.cluster.slots().max(1)
    }

    /// Each task comes with the bytes that it will read. An inner error is the task's own, and would recur.
    fn ask<R: DeserializeOwned + Send>(&self, tasks: Vec<(Task, u64)>) -> Result<Vec<Result<R>>> {
        if tasks.is_empty() {
            return Ok(Vec::new());
        }
        let (count, mut answers) = (tasks.len(), Vec::new());
        let batches = self.in_batches(tasks).into_iter().map(|batch| wire::pack(&batch));
        let replies = self.cluster.perform(&self.brief, batches.collect::<Result<_>>()?)?;
        for reply in self.workers.map(&replies, |reply| wire::unpack::<Vec<Answer<R>>>(reply)) {
            answers.extend(reply?.into_iter().map(|answer| answer.map_err(Error::from)));
        }
        match answers.len() == count {
            true => Ok(answers),
            false => Err(Error::usage(format!("the cluster answered {} tasks of {count}", answers.len()))),
        }
    }

    /// Groups consecutive items into batches of about one weight.
    fn in_batches<T>(&self, items: Vec<(T, u64)>) -> Vec<Vec<T>> {
        let total: u64 = items.iter().map(|(_, bytes)| bytes + TASK_WEIGHT).sum();
        let most = (total / (BATCHES_PER_SLOT * self.slots() as u64)).min(HEAVIEST_BATCH);
        let (mut batches, mut weight) = (Vec::<Vec<T>>::new(), 0);
        for (item, bytes) in items {
            weight += bytes + TASK_WEIGHT;
            match batches.last_mut() {
                Some(batch) if weight <= most => batch.push(item),
                _ => {
                    batches.push(vec![item]);
                    weight = bytes + TASK_WEIGHT;
                }
            }
        }
        batches
    }
}
