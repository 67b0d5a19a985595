//! Numbers and NumPy arrays.

use std::sync::Arc;

use pyo3::buffer::{PyBuffer, PyUntypedBuffer};
use pyo3::prelude::*;
use pyo3::types::PyList;
use sicanon::arrow_array::{ArrayRef, Float32Array, Float64Array, Int64Array, UInt64Array};
use sicanon::binding;

use crate::errors::exception;

#[pyclass(frozen, module = "sicanon._native")]
pub(crate) struct Converter(sicanon::Converter);

#[derive(FromPyObject)]
enum Number {
    Double(f64),
    Exact(String),
}

#[pymethods]
impl Converter {
    #[new]
    fn new(
        from_unit: &str,
        to_unit: Option<&str>,
        quantity: Option<String>,
        request: &str,
        notices: &Bound<'_, PyList>,
    ) -> PyResult<Self> {
        let converter = binding::converter(from_unit, to_unit, quantity, request).map_err(exception)?;
        converter.notices().iter().try_for_each(|notice| notices.append(binding::notice_json(notice)))?;
        Ok(Self(converter))
    }

    fn one(&self, value: Number, uncertainty: Option<f64>) -> PyResult<(f64, Option<f64>)> {
        match value {
            Number::Double(value) => binding::convert_double(&self.0, value, uncertainty),
            Number::Exact(text) => binding::convert_exact(&self.0, &text, uncertainty),
        }
        .map_err(exception)
    }

    /// `given` holds the values and perhaps their uncertainties, and `results` a buffer for each.
    fn many(
        &self,
        py: Python<'_>,
        given: Vec<Bound<'_, PyAny>>,
        results: Vec<PyBuffer<f64>>,
    ) -> PyResult<()> {
        let given: Vec<ArrayRef> = given.iter().map(array).collect::<PyResult<_>>()?;
        let converted =
            py.detach(|| binding::convert_arrays(&self.0, &given[0], given.get(1))).map_err(exception)?;
        results.iter().zip(converted).try_for_each(|(result, numbers)| result.copy_from_slice(py, &numbers))
    }
}

fn array(numbers: &Bound<'_, PyAny>) -> PyResult<ArrayRef> {
    let (py, buffer) = (numbers.py(), PyUntypedBuffer::get(numbers)?);
    Ok(if let Ok(buffer) = buffer.as_typed::<f32>() {
        Arc::new(Float32Array::from(buffer.to_vec(py)?))
    } else if let Ok(buffer) = buffer.as_typed::<i64>() {
        Arc::new(Int64Array::from(buffer.to_vec(py)?))
    } else if let Ok(buffer) = buffer.as_typed::<u64>() {
        Arc::new(UInt64Array::from(buffer.to_vec(py)?))
    } else {
        Arc::new(Float64Array::from(buffer.as_typed::<f64>()?.to_vec(py)?))
    })
}

#[pyfunction]
pub(crate) fn in_base_units(
    unit: &str,
    quantity: Option<&str>,
    base: Option<&str>,
    values: Vec<f64>,
) -> Option<Vec<f64>> {
    binding::in_base_units(unit, quantity, base, &values)
}
