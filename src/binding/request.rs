//! The keyword arguments of one call.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use serde::Deserialize;

use crate::engine::{RunOptions, read_extension};
use crate::plan::Settings;
use crate::units::{Extension, Registry};
use crate::{Error, Result};

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(super) struct Request {
    /// Only the keys that were given, since a pipeline has its own values for the others.
    settings: serde_json::Map<String, serde_json::Value>,
    pub registry: Vec<PathBuf>,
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

    /// Changes a pipeline's settings by the keys that were given.
    pub(super) fn overrides(&self) -> Result<impl Fn(&mut Settings)> {
        let given = self.settings()?;
        Ok(move |settings: &mut Settings| {
            let Settings { precision, compression, strict, audit, dialect, decimal, .. } = given;
            for key in self.settings.keys() {
                match key.as_str() {
                    "precision" => settings.precision = precision,
                    "compression" => settings.compression = compression,
                    "strict" => settings.strict = strict,
                    "audit" => settings.audit = audit,
                    "dialect" => settings.dialect = dialect,
                    "decimal" => settings.decimal = decimal,
                    "ambient" => settings.ambient.clone_from(&given.ambient),
                    "reference" => settings.reference.clone_from(&given.reference),
                    "date_format" => settings.date_format.clone_from(&given.date_format),
                    "timezone" => settings.timezone.clone_from(&given.timezone),
                    _ => {}
                }
            }
            settings.missing.extend_from_slice(&given.missing);
            for (name, declared) in &given.columns {
                settings.column(name).missing.extend_from_slice(&declared.missing);
            }
        })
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
