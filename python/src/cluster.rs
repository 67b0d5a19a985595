//! Both ends of a run on a cluster. What passes between them is opaque bytes.

use std::num::NonZeroUsize;
use std::sync::{Mutex, PoisonError};

use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::{PyCapsule, PyList};
use sicanon::binding::{self, Cluster};

use crate::attend::attend;
use crate::errors::exception;
use crate::import::import;
use crate::rows::Rows;

/// A Python function as a cluster.
pub(crate) struct Dispatcher {
    slots: usize,
    dispatch: Py<PyAny>,
    failure: Mutex<Option<PyErr>>,
}

impl Dispatcher {
    pub(crate) fn new(slots: usize, dispatch: Py<PyAny>) -> Self {
        Self { slots, dispatch, failure: Mutex::default() }
    }

    pub(crate) fn take_failure(&self) -> Option<PyErr> {
        self.failure.lock().unwrap_or_else(PoisonError::into_inner).take()
    }
}

impl Cluster for Dispatcher {
    fn slots(&self) -> usize {
        self.slots
    }

    fn perform(&self, brief: &[u8], batches: Vec<Vec<u8>>) -> sicanon::Result<Vec<Vec<u8>>> {
        let replies =
            Python::attach(|py| self.dispatch.call1(py, (brief, batches))?.extract::<Vec<PyBackedBytes>>(py));
        replies.map(|replies| replies.iter().map(|reply| reply.to_vec()).collect()).map_err(|failure| {
            *self.failure.lock().unwrap_or_else(PoisonError::into_inner) = Some(failure);
            binding::cluster_failure()
        })
    }
}

#[pyfunction]
pub(crate) fn perform(py: Python<'_>, brief: &[u8], batch: &[u8], threads: usize) -> PyResult<Vec<u8>> {
    py.detach(|| binding::perform(brief, batch, NonZeroUsize::new(threads))).map_err(exception)
}

#[pyfunction]
pub(crate) fn fix_plan(
    stream: &Bound<'_, PyCapsule>,
    request: String,
    notices: &Bound<'_, PyList>,
) -> PyResult<(Vec<u8>, Rows)> {
    let (schema, sample) = import(stream)?;
    attend(stream.py(), Some(notices), move |control| {
        binding::FixedPlan::pack(schema, sample, &request, control).map(|(packed, rows)| (packed, Rows(rows)))
    })
}

#[pyclass(frozen, module = "sicanon._native")]
pub(crate) struct FixedPlan(binding::FixedPlan);

#[pymethods]
impl FixedPlan {
    #[new]
    fn new(packed: &[u8]) -> PyResult<Self> {
        binding::FixedPlan::unpack(packed).map(Self).map_err(exception)
    }

    fn apply(&self, stream: &Bound<'_, PyCapsule>) -> PyResult<(Rows, Rows)> {
        let (schema, batches) = import(stream)?;
        let (rows, rejects) = stream.py().detach(|| self.0.apply(schema, batches)).map_err(exception)?;
        Ok((Rows(rows), Rows(rejects)))
    }
}
