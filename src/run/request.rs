//! All that a run is given.

use std::path::Path;

use serde_json::json;

use super::engine::Engine;
use super::file::File;
use super::preview::Preview;
use super::report::Account;
use crate::base::{Watcher, Workers};
use crate::ops::Made;
use crate::pipeline::{ATTACHMENTS, Pipeline, Written, to_record};
use crate::read::{name_from, root_of};
use crate::settings::Options;
use crate::store::{Located, NewFile, Reader, RunStarted, Writer};
use crate::units::Registry;
use crate::{Digest, Result};

pub(crate) struct Request<'a> {
    pub pipeline: &'a Pipeline,
    pub registry: &'a Registry,
    pub workers: &'a Workers,
    pub options: &'a Options,
    pub store: &'a Path,
    pub watcher: &'a dyn Watcher,
    /// Does most of the work elsewhere, to the same bytes.
    pub executor: Option<&'a dyn Executor>,
}

/// A converted file.
pub(crate) type Taken = (Vec<NewFile>, Account);

/// Does a run's work on other machines. An answer of `None` leaves that work to the run.
pub(crate) trait Executor: Sync {
    fn digests(&self, engine: &Engine, writer: &Writer, files: &[&File]) -> Result<Vec<Option<Digest>>>;

    fn previews(&self, engine: &Engine, writer: &Writer, files: &[&File]) -> Result<Vec<Option<Preview>>>;

    fn convert(
        &self,
        engine: &Engine,
        writer: &Writer,
        files: &[&File],
    ) -> Result<Vec<Option<Result<Taken>>>>;

    /// As [`Engine::reduce`] for the step at this place.
    fn reduce(
        &self,
        engine: &Engine,
        writer: &Writer,
        step: usize,
        files: &[Located],
    ) -> Result<Option<Made>>;
}

impl Request<'_> {
    /// As the ledger has it.
    pub(crate) fn started(&self, store: &Reader) -> Result<RunStarted> {
        let Pipeline { written, settings, .. } = self.pipeline;
        let root = root_of(self.store, self.options.run.root.as_deref())?;
        let mut settings = match written {
            None => settings.record(),
            Some(Written { folder, json, .. }) => {
                json!({"name": json["name"], "folder": name_from(&folder.join("."), &root)?, "common": settings.record()})
            }
        };
        if !self.pipeline.table.attachments.is_empty() {
            settings[ATTACHMENTS] = json!(to_record(&self.pipeline.table.attachments, store)?);
        }
        Ok(RunStarted {
            command: if written.is_some() { "run" } else { "normalize" }.to_owned(),
            rules: self.pipeline.table.rules.0,
            settings,
            pipeline: written.as_ref().map(|written| written.text.clone()),
            registry_version: self.registry.version().to_owned(),
            registry_digest: self.registry.digest(),
            registry_extensions: json!(self.registry.extensions()),
        })
    }
}
