//! Hands tables out: by the Arrow PyCapsule interface, or as plain Python objects.

use std::collections::BTreeMap;
use std::sync::{Mutex, PoisonError};

use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::types::PyCapsule;
use sicanon::arrow_array::ffi_stream::FFI_ArrowArrayStream;
use sicanon::arrow_array::{RecordBatch, RecordBatchIterator};
use sicanon::arrow_schema::ArrowError;
use sicanon::binding::{self, Batches, Cell};

use crate::attend::attend;
use crate::errors::exception;
use crate::import::STREAM;

/// How many rows become Python objects at a time.
const CELL_ROWS: usize = 4096;

#[pyclass(frozen, module = "sicanon._native")]
#[derive(Clone)]
pub(crate) struct Rows(pub binding::Rows);

#[pymethods]
impl Rows {
    fn count(&self, py: Python<'_>) -> PyResult<u64> {
        py.detach(|| self.0.count()).map_err(exception)
    }

    fn fields(&self, py: Python<'_>) -> PyResult<Vec<(String, BTreeMap<String, String>)>> {
        let schema = py.detach(|| self.0.schema()).map_err(exception)?;
        Ok(schema
            .fields()
            .iter()
            .map(|field| (field.name().clone(), field.metadata().clone().into()))
            .collect())
    }

    fn stream<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyCapsule>> {
        let (schema, batches) = py.detach(|| self.0.open()).map_err(exception)?;
        let batches = batches.map(|batch| batch.map_err(|error| ArrowError::ExternalError(error.into())));
        let stream = FFI_ArrowArrayStream::new(Box::new(RecordBatchIterator::new(batches, schema)));
        PyCapsule::new_with_value(py, stream, STREAM)
    }

    /// A fault met here is one of our exceptions. In a stream it would be the consumer's.
    fn loaded(&self, py: Python<'_>) -> PyResult<Self> {
        let rows = self.0.clone();
        attend(py, None, move |control| rows.loaded(control)).map(Self)
    }

    #[pyo3(signature = (step = CELL_ROWS))]
    fn cells(&self, py: Python<'_>, step: usize) -> PyResult<Cells> {
        let (_, batches) = py.detach(|| self.0.open()).map_err(exception)?;
        Ok(Cells { batches: Mutex::new(batches), rest: None, step })
    }
}

/// Gives some rows at a time, as a list for each column.
#[pyclass(module = "sicanon._native")]
struct Cells {
    batches: Mutex<Batches>,
    rest: Option<RecordBatch>,
    step: usize,
}

#[pymethods]
impl Cells {
    fn __iter__(this: PyRef<'_, Self>) -> PyRef<'_, Self> {
        this
    }

    fn __next__(&mut self, py: Python<'_>) -> PyResult<Option<Vec<Vec<Py<PyAny>>>>> {
        let batches = self.batches.get_mut().unwrap_or_else(PoisonError::into_inner);
        let mut columns: Vec<Vec<Py<PyAny>>> = Vec::new();
        let mut wanted = self.step;
        while wanted > 0 {
            let next = self.rest.take().map(Ok).or_else(|| py.detach(|| batches.next()));
            let Some(batch) = next.transpose().map_err(exception)? else { break };
            let taken = wanted.min(batch.num_rows());
            columns.resize_with(batch.num_columns(), Vec::new);
            for (column, array) in columns.iter_mut().zip(batch.slice(0, taken).columns()) {
                for cell in binding::cells(array).map_err(exception)? {
                    column.push(object(py, cell)?);
                }
            }
            self.rest = (taken < batch.num_rows()).then(|| batch.slice(taken, batch.num_rows() - taken));
            wanted -= taken;
        }
        Ok((wanted < self.step).then_some(columns))
    }
}

fn object(py: Python<'_>, cell: Option<Cell>) -> PyResult<Py<PyAny>> {
    match cell {
        None => Ok(py.None()),
        Some(Cell::Boolean(value)) => value.into_py_any(py),
        Some(Cell::Integer(value)) => value.into_py_any(py),
        Some(Cell::Float(value)) => value.into_py_any(py),
        Some(Cell::Text(value)) => value.into_py_any(py),
    }
}
