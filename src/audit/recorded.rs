//! A past run's settings, pipeline and registry, rebuilt from its record.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use serde::de::DeserializeOwned;
use serde_json::Value;

use super::Inputs;
use crate::engine::pipeline::{JoinedFile, Replay, Role};
use crate::engine::{Engine, Source};
use crate::plan::Settings;
use crate::plan::pipeline::{Draft, Pipeline, Problems};
use crate::read::Input;
use crate::store::{Event, RecordedRun};
use crate::units::{Extension, Registry};
use crate::{Digest, Error, Result};

const PIPELINE: &str = "the recorded pipeline";

/// An input, as the ledger knows it.
#[derive(Clone, Copy)]
pub(crate) struct Wanted<'a> {
    pub name: &'a str,
    pub size: u64,
    pub sha256: Digest,
}

impl<'a> From<&'a JoinedFile> for Wanted<'a> {
    fn from(file: &'a JoinedFile) -> Self {
        Self { name: &file.name, size: file.size, sha256: file.sha256 }
    }
}

/// The record of one source's reading.
#[derive(Clone, Copy)]
pub(crate) struct Reading<'a> {
    pub input: Wanted<'a>,
    pub rows: u64,
    pub detail: &'a Value,
}

/// How a run turned sources into rows.
pub(crate) struct Method {
    pub registry: Registry,
    /// Of a pipeline, those that hold for all its sources.
    pub settings: Settings,
    pub pipeline: Option<Pipeline>,
}

pub(super) fn parsed<T: DeserializeOwned>(value: &Value, what: &str) -> Result<T> {
    T::deserialize(value).map_err(|cause| {
        Error::store(format!("this version cannot use the recorded {what}")).caused_by(cause)
    })
}

impl Method {
    pub(crate) fn of(run: &RecordedRun) -> Result<Self> {
        let started = &run.started;
        let extensions: Option<Vec<Extension>> = parsed(&started.registry_extensions, "registry files")?;
        let registry = Registry::load(&extensions.unwrap_or_default())?;
        let Some(text) = &started.pipeline else {
            return Ok(Self { registry, settings: parsed(&started.settings, "settings")?, pipeline: None });
        };
        let common: Settings = parsed(&started.settings["common"], "settings")?;
        let mut problems = Problems::default();
        let draft = Draft::parse(text, PIPELINE, Path::new(""))?;
        let pipeline = draft.check(&registry, &|settings| settings.clone_from(&common), &mut problems);
        problems.finish(PIPELINE)?;
        Ok(Self { registry, settings: common, pipeline: Some(pipeline) })
    }
}

/// The sources that a run read, by name.
pub(crate) fn readings(run: &RecordedRun) -> BTreeMap<&str, Reading<'_>> {
    let reading = |event| match event {
        &Event::SourceRead { ref source, size, sha256, rows, ref detail, .. } => {
            Some((source.as_str(), Reading { input: Wanted { name: source, size, sha256 }, rows, detail }))
        }
        _ => None,
    };
    run.events.iter().filter_map(reading).collect()
}

impl Reading<'_> {
    pub(crate) fn was_in_memory(&self) -> bool {
        self.detail["layout"]["format"] == "memory"
    }

    pub(super) fn find(&self, inputs: &Inputs) -> Result<Source> {
        if self.was_in_memory() {
            return Err(Error::store("it was a frame in memory, so there is no input to read again"));
        }
        Ok(Source { name: self.input.name.to_owned(), input: Input::Path(inputs.find(&self.input)?) })
    }
}

pub(super) fn joins(run: &RecordedRun) -> impl Iterator<Item = &Value> {
    run.events.iter().filter_map(|event| if let Event::Join { detail } = event { Some(detail) } else { None })
}

/// The files that a run's joins read, each once.
pub(crate) fn joined_files(run: &RecordedRun) -> Result<Vec<JoinedFile>> {
    let (mut all, mut seen) = (Vec::new(), BTreeSet::new());
    for join in joins(run) {
        let files: Vec<JoinedFile> = parsed(&join["files"], "join")?;
        all.extend(files.into_iter().filter(|file| seen.insert(file.name.clone())));
    }
    Ok(all)
}

/// Finds the partners of a run's joins again, from the files that it joined.
pub(super) fn rejoin<'a>(
    run: &RecordedRun,
    pipeline: &'a Pipeline,
    engine: &'a Engine<'a>,
    role: &Role,
    inputs: &Inputs,
) -> Result<Replay<'a>> {
    let side = |file: JoinedFile| {
        let path = inputs.find(&Wanted::from(&file)).map_err(|error| error.in_file(&file.name))?;
        Ok((file, Input::Path(path)))
    };
    Replay::joined(pipeline, engine, role, joined_files(run)?.into_iter().map(side).collect::<Result<_>>()?)
}
