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

/// `cluster` is a number of slots, and a function that has batches done on them.
#[pyfunction]
#[pyo3(signature = (pipeline, store, request, notices, cluster = None))]
pub(crate) fn run(
    pipeline: PathBuf,
    store: PathBuf,
    request: String,
    notices: &Bound<'_, PyList>,
    cluster: Option<(usize, Py<PyAny>)>,
) -> PyResult<Outcome> {
    let dispatcher = cluster.map(|(slots, dispatch)| Arc::new(Dispatcher::new(slots, dispatch)));
    let used = dispatcher.clone();
    let outcome = attend(notices.py(), Some(notices), move |control| {
        let cluster = used.as_deref().map(|dispatcher| dispatcher as &dyn binding::Cluster);
        Ok(binding::run(&pipeline, &store, &request, cluster, control))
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
pub(crate) fn verify(
    py: Python<'_>,
    store: PathBuf,
    head: Option<String>,
    signers: Option<PathBuf>,
    replay: bool,
    root: Option<PathBuf>,
) -> PyResult<String> {
    attend(py, None, move |_| binding::verify(&store, head.as_deref(), signers, replay, root))
}

#[pyfunction]
pub(crate) fn explain(
    py: Python<'_>,
    store: PathBuf,
    column: String,
    row: u64,
    source: Option<String>,
    root: Option<PathBuf>,
    aggregate: Option<String>,
) -> PyResult<(String, String)> {
    attend(py, None, move |_| binding::explain(&store, &column, row, source, root, aggregate))
}
