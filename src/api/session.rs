//! A pipeline with its registry and its threads, ready for any number of tables.

use std::path::Path;
use std::sync::Arc;

use arrow_array::RecordBatch;
use arrow_schema::{Schema, SchemaRef};

use super::normalized::Normalized;
use crate::Result;
use crate::base::{Watcher, Workers};
use crate::pipeline::Pipeline;
use crate::plan::Plan;
use crate::read::InputFile;
use crate::read::columnar::Frame;
use crate::run::{Engine, File, Report, Request};
use crate::settings::{MachineSettings, Options};
use crate::units::Registry;

pub(crate) struct Session {
    pub pipeline: Pipeline,
    pub registry: Registry,
    pub workers: Workers,
}

impl Session {
    pub(crate) fn new(pipeline: Pipeline, registry: Registry, machine: &MachineSettings) -> Result<Self> {
        Ok(Self { pipeline, registry, workers: Workers::new(machine.threads)?.within(machine.memory) })
    }

    pub(super) fn engine<'a>(&'a self, watcher: &'a dyn Watcher) -> Engine<'a> {
        Engine::new(&self.pipeline, &self.registry, &self.workers, watcher)
    }

    pub(super) fn request<'a>(
        &'a self,
        options: &'a Options,
        store: &'a Path,
        watcher: &'a dyn Watcher,
    ) -> Request<'a> {
        let Self { pipeline, registry, workers } = self;
        Request { pipeline, registry, workers, options, store, watcher, executor: None }
    }

    /// Converts a table without a store, by the `fixed` plan if there is one.
    pub(crate) fn in_memory(
        &self,
        input: InputFile,
        fixed: Option<&Plan>,
        watcher: &dyn Watcher,
    ) -> Result<(Normalized, Report)> {
        let mut engine = self.engine(watcher);
        engine.fixed = fixed;
        let (file, schema) = (File::new(input, 0), Arc::new(Schema::empty()));
        let mut table = Normalized {
            schema,
            batches: Vec::new(),
            rejects: Vec::new(),
            columns: Vec::new(),
            notices: Vec::new(),
        };
        let report = engine.convert(&file, &mut table)?;
        report.judge(self.pipeline.settings.is_strict())?;
        report.names.refuse_unknown()?;
        Ok((Normalized { columns: report.summary().columns, notices: report.notices(), ..table }, report))
    }
}

pub(crate) fn frame_input(name: &str, schema: SchemaRef, batches: Vec<RecordBatch>) -> Result<InputFile> {
    Ok(InputFile::of_frame(name, Frame::new(schema, batches)?))
}
