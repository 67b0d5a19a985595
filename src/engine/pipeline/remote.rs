//! A pipeline on its way to executors, and its recipes rebuilt there. Joined sources stay on the driver.

use std::path::Path;
use std::sync::Mutex;

use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::inputs::File;
use super::joins::Joined;
use super::recipe::{Mapped, Writing, locked};
use super::shaper::Tally;
use super::table::Table;
use crate::engine::distributed::{Sendable, garbled};
use crate::engine::{Engine, Recipe, Source};
use crate::plan::Settings;
use crate::plan::pipeline::{Draft, Pipeline, Problems};
use crate::units::Registry;
use crate::{Digest, Result};

/// The text that the driver ran, and what it learnt from all the files together.
#[derive(Serialize, Deserialize)]
pub(crate) struct SentPipeline {
    file: String,
    text: String,
    settings: Settings,
    table: Table,
    supplied: Vec<Vec<bool>>,
}

pub(crate) struct Rebuilt {
    pub pipeline: Pipeline,
    table: Table,
}

/// What one file's recipe has of its own.
#[derive(Serialize, Deserialize)]
struct Described {
    source: usize,
    settings: Settings,
    digest: Digest,
}

impl SentPipeline {
    pub(super) fn new(pipeline: &Pipeline, table: &Table) -> Self {
        let (file, text, settings) =
            (pipeline.file.clone(), pipeline.text.clone(), pipeline.settings.clone());
        Self { file, text, settings, table: table.clone(), supplied: table.supplied.clone() }
    }

    pub(crate) fn rebuild(self, registry: &Registry) -> Result<Rebuilt> {
        let mut problems = Problems::default();
        let draft = Draft::parse(&self.text, &self.file, Path::new(""))?;
        let pipeline = draft.check(registry, &|settings| settings.clone_from(&self.settings), &mut problems);
        problems.finish(&self.file)?;
        Ok(Rebuilt { pipeline, table: Table { supplied: self.supplied, ..self.table } })
    }
}

impl Rebuilt {
    /// Gives the result of `work`, and what the recipe counted for [`Sendable::absorb`].
    pub(crate) fn with_recipe<T>(
        &self,
        origin: &Source,
        described: &Value,
        engine: &Engine,
        work: impl FnOnce(&dyn Recipe) -> Result<T>,
    ) -> Result<(T, Value)> {
        let Described { source, settings, digest } = Described::deserialize(described).map_err(garbled)?;
        let (pipeline, vocabulary) = (&self.pipeline, &engine.vocabulary);
        let mapped = Mapped {
            pipeline,
            source: &pipeline.sources[source],
            vocabulary,
            file: origin.name.clone(),
            settings,
        };
        let (file, tally) = (File { origin: origin.clone(), source, mapped }, Mutex::default());
        let done = work(&Writing {
            file: &file,
            table: &self.table,
            joined: &Joined::default(),
            digest,
            tally: &tally,
        })?;
        let counts = serde_json::to_value(&*locked(&tally)).map_err(garbled)?;
        Ok((done, counts))
    }
}

impl Sendable for Writing<'_> {
    fn described(&self) -> Option<Value> {
        let File { source, mapped, .. } = self.file;
        let described = Described { source: *source, settings: mapped.settings.clone(), digest: self.digest };
        serde_json::to_value(described).ok().filter(|_| !mapped.pipeline.is_joined(*source))
    }

    fn absorb(&self, counts: Vec<Value>) -> Result<()> {
        let tallies: Vec<Tally> = serde_json::from_value(counts.into()).map_err(garbled)?;
        *locked(self.tally) = tallies.into_iter().reduce(Tally::merged).unwrap_or_default();
        Ok(())
    }
}
