//! The pipeline and the units of a past run, as its ledger has them.

use serde::Deserialize;

use super::{Pipeline, attachments_of};
use crate::base::Rules;
use crate::settings::Settings;
use crate::store::{Reader, RecordedRun, RunStarted};
use crate::units::{Extension, Registry};
use crate::{Error, Result};

/// How a run turned sources into rows.
pub(crate) struct Method {
    pub registry: Registry,
    pub pipeline: Pipeline,
}

fn unusable(what: &str) -> impl Fn(serde_json::Error) -> Error {
    move |cause| Error::store(format!("this version cannot use the recorded {what}")).caused_by(cause)
}

/// The user's own units in a run.
pub(crate) fn extensions(run: &RecordedRun) -> Result<Vec<Extension>> {
    Ok(Option::deserialize(&run.started.registry_extensions)
        .map_err(unusable("registry files"))?
        .unwrap_or_default())
}

impl Method {
    pub(crate) fn of(store: &Reader, run: &RecordedRun) -> Result<Self> {
        let (RunStarted { settings, pipeline, .. }, registry) =
            (&run.started, Registry::load(&extensions(run)?)?);
        let settings = Settings::recorded(if pipeline.is_some() { &settings["common"] } else { settings })
            .map_err(unusable("settings"))?;
        let pipeline = match pipeline {
            Some(text) => Pipeline::restored(
                text,
                "the recorded pipeline",
                (settings, attachments_of(store, run)?),
                &registry,
                Rules(run.started.rules),
            )?,
            None => Pipeline::inferred(settings),
        };
        Ok(Self { registry, pipeline })
    }
}
