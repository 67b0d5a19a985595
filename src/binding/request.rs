//! The keyword arguments of one call.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use serde::Deserialize;

use crate::engine::RunOptions;
use crate::engine::read_extension;
use crate::plan::Settings;
use crate::units::{Extension, Registry};
use crate::{Error, Result};

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(super) struct Request {
    /// Only the keys that were given, since a pipeline has its own values for the others.
    pub settings: serde_json::Map<String, serde_json::Value>,
    registry: Vec<PathBuf>,
    threads: Option<NonZeroUsize>,
    keep_going: bool,
    sign: Option<PathBuf>,
    root: Option<PathBuf>,
}

impl Request {
    pub(super) fn parse(json: &str) -> Result<Self> {
        // By way of a value, so that a message names no line of a text that the user never saw.
        serde_json::from_str(json).and_then(serde_json::from_value).map_err(wrong)
    }

    pub(super) fn settings(&self) -> Result<Settings> {
        serde_json::from_value(self.settings.clone().into()).map_err(wrong)
    }

    pub(super) fn extensions(&self) -> Result<Vec<Extension>> {
        self.registry.iter().map(|path| read_extension(path)).collect()
    }

    /// The settings, checked against their registry.
    pub(super) fn resolve(&self) -> Result<(Settings, Registry)> {
        let (settings, registry) = (self.settings()?, Registry::load(&self.extensions()?)?);
        settings.check(&registry)?;
        Ok((settings, registry))
    }

    pub(super) fn options(&self) -> RunOptions {
        let Self { threads, keep_going, .. } = *self;
        RunOptions { threads, keep_going, sign: self.sign.clone(), root: self.root.clone() }
    }
}

fn wrong(cause: serde_json::Error) -> Error {
    Error::usage("an option is wrong").caused_by(cause)
}
