//! The calls that read or write a store.

use std::path::PathBuf;
use std::sync::Arc;

use pyo3::prelude::*;
use pyo3::types::{PyCapsule, PyList};
use sicanon::binding;

use crate::attend::attend;
use crate::cluster::Dispatcher;
use crate::errors::exception;
use crate::import::import;
use crate::rows::Rows;

#[pyclass(frozen, get_all, module = "sicanon._native")]
pub(crate) struct Outcome {
    summary: String,
    table: Rows,
    rejects: Rows,
    audit: Rows,
    aggregates: Vec<(String, Rows)>,
}

impl From<binding::Outcome> for Outcome {
    fn from(outcome: binding::Outcome) -> Self {
        Self {
            summary: outcome.summary,
            table: Rows(outcome.table),
            rejects: Rows(outcome.rejects),
            audit: Rows(outcome.audit),
            aggregates: outcome.aggregates.into_iter().map(|(name, rows)| (name, Rows(rows))).collect(),
        }
    }
}

#[pyfunction]
pub(crate) fn normalize_files(
    paths: Vec<PathBuf>,
    store: Option<PathBuf>,
    request: String,
    notices: &Bound<'_, PyList>,
) -> PyResult<Outcome> {
    attend(notices.py(), Some(notices), move |control| {
        binding::normalize_files(&paths, store.as_deref(), &request, control).map(Outcome::from)
    })
}

#[pyfunction]
pub(crate) fn normalize_frame(
    stream: &Bound<'_, PyCapsule>,
    name: Option<String>,
    store: Option<PathBuf>,
    request: String,
    notices: &Bound<'_, PyList>,
) -> PyResult<Outcome> {
    let (schema, batches) = import(stream)?;
    attend(notices.py(), Some(notices), move |control| {
        binding::normalize_frame(schema, batches, name, store.as_deref(), &request, control)
            .map(Outcome::from)
    })
}

/// A file or else a text, and the frames of its sources.
type Pipeline<'py> = (Option<PathBuf>, String, Vec<(String, Bound<'py, PyCapsule>)>);

fn given((file, text, streams): Pipeline<'_>) -> PyResult<binding::Given> {
    let frames = streams.into_iter().map(|(source, stream)| Ok((source, import(&stream)?)));
    Ok(binding::Given { file, text, frames: frames.collect::<PyResult<_>>()? })
}

/// `cluster` is a number of slots, and a function that has batches done on them.
#[pyfunction]
#[pyo3(signature = (pipeline, store, request, notices, cluster = None))]
pub(crate) fn run(
    pipeline: Pipeline<'_>,
    store: PathBuf,
    request: String,
    notices: &Bound<'_, PyList>,
    cluster: Option<(usize, Py<PyAny>)>,
) -> PyResult<Outcome> {
    let dispatcher = cluster.map(|(slots, dispatch)| Arc::new(Dispatcher::new(slots, dispatch)));
    let (used, pipeline) = (dispatcher.clone(), given(pipeline)?);
    let outcome = attend(notices.py(), Some(notices), move |control| {
        let cluster = used.as_deref().map(|dispatcher| dispatcher as &dyn binding::Cluster);
        Ok(binding::run(pipeline, &store, &request, cluster, control))
    })?;
    // The cluster's own exception says more than the ledger's record of it.
    outcome
        .map(Outcome::from)
        .map_err(|error| dispatcher.and_then(|used| used.take_failure()).unwrap_or_else(|| exception(error)))
}

#[pyfunction]
pub(crate) fn read(py: Python<'_>, store: PathBuf) -> PyResult<Outcome> {
    attend(py, None, move |_| binding::read(&store).map(Outcome::from))
}

#[pyfunction]
pub(crate) fn forecast(
    pipeline: Pipeline<'_>,
    store: PathBuf,
    request: String,
    notices: &Bound<'_, PyList>,
) -> PyResult<String> {
    let pipeline = given(pipeline)?;
    attend(notices.py(), Some(notices), move |control| binding::forecast(pipeline, &store, &request, control))
}

#[pyfunction]
pub(crate) fn view(store: PathBuf, request: String, notices: &Bound<'_, PyList>) -> PyResult<Rows> {
    attend(notices.py(), Some(notices), move |control| binding::view(&store, &request, control).map(Rows))
}

#[pyfunction]
pub(crate) fn call(
    name: String,
    paths: Vec<PathBuf>,
    request: String,
    notices: &Bound<'_, PyList>,
) -> PyResult<String> {
    attend(notices.py(), Some(notices), move |control| binding::call(&name, &paths, &request, control))
}
