//! Takes a frame through the Arrow PyCapsule interface. Its batches share the producer's memory.

use std::ffi::{CStr, c_int};
use std::sync::Arc;

use pyo3::prelude::*;
use pyo3::types::PyCapsule;
use sicanon::arrow_array::ffi::{FFI_ArrowArray, FFI_ArrowSchema, from_ffi_and_data_type};
use sicanon::arrow_array::ffi_stream::FFI_ArrowArrayStream;
use sicanon::arrow_array::{RecordBatch, RecordBatchOptions, StructArray};
use sicanon::arrow_schema::{ArrowError, DataType, Schema, SchemaRef};

use crate::errors::exception;

pub(crate) const STREAM: &CStr = c"arrow_array_stream";

pub(crate) fn import(capsule: &Bound<'_, PyCapsule>) -> PyResult<(SchemaRef, Vec<RecordBatch>)> {
    let (py, pointer) = (capsule.py(), capsule.pointer_checked(Some(STREAM))?);
    let unsound = |cause: ArrowError| exception(cause.into());
    // SAFETY: a capsule of this name holds an `ArrowArrayStream`, which the interface lets its consumer move out.
    let mut stream = Stream(unsafe { FFI_ArrowArrayStream::from_raw(pointer.as_ptr().cast()) });
    let described = py.detach(|| stream.schema()).map_err(unsound)?;
    let schema = Arc::new(Schema::try_from(&described).map_err(unsound)?);
    let mut batches = Vec::new();
    while let Some(mut array) = py.detach(|| stream.next()).map_err(unsound)? {
        py.check_signals()?;
        // SAFETY: the producer made both, and the array is ours until we release it.
        let data = unsafe {
            drop_null_buffers((&raw mut array).cast(), &described);
            from_ffi_and_data_type(array, DataType::Struct(schema.fields().clone()))
        };
        let data = data.map_err(unsound)?;
        let options = RecordBatchOptions::new().with_row_count(Some(data.len()));
        let (_, columns, _) = StructArray::from(data).into_parts();
        batches.push(RecordBatch::try_new_with_options(schema.clone(), columns, &options).map_err(unsound)?);
    }
    Ok((schema, batches))
}

struct Stream(FFI_ArrowArrayStream);

impl Stream {
    fn schema(&mut self) -> Result<FFI_ArrowSchema, ArrowError> {
        let get_schema = self.0.release().and(self.0.get_schema()).ok_or_else(spent)?;
        let mut schema = FFI_ArrowSchema::empty();
        // SAFETY: the stream is not released, and `schema` is there to be filled.
        let code = unsafe { get_schema(&raw mut self.0, &raw mut schema) };
        self.check(code).map(|()| schema)
    }

    fn next(&mut self) -> Result<Option<FFI_ArrowArray>, ArrowError> {
        let get_next = self.0.release().and(self.0.get_next()).ok_or_else(spent)?;
        let mut array = FFI_ArrowArray::empty();
        // SAFETY: the stream is not released, and `array` is there to be filled.
        let code = unsafe { get_next(&raw mut self.0, &raw mut array) };
        self.check(code).map(|()| (!array.is_released()).then_some(array))
    }

    fn check(&mut self, code: c_int) -> Result<(), ArrowError> {
        if code == 0 {
            return Ok(());
        }
        // SAFETY: after a failed call the producer gives null, or text that lasts until the next call.
        let reason = unsafe {
            let text = self.0.get_last_error().map(|get| get(&raw mut self.0)).filter(|text| !text.is_null());
            text.map(|text| CStr::from_ptr(text).to_string_lossy().into_owned())
        };
        Err(ArrowError::CDataInterface(
            reason.unwrap_or_else(|| format!("its producer failed with code {code}")),
        ))
    }
}

fn spent() -> ArrowError {
    ArrowError::CDataInterface("the stream has been read already".into())
}

/// The start of the interface's `ArrowArray`.
#[repr(C)]
struct ArrayHead {
    length: i64,
    null_count: i64,
    offset: i64,
    n_buffers: i64,
    n_children: i64,
    buffers: *const (),
    children: *const *mut ArrayHead,
}

/// polars gives a column of the null type one buffer, where the format has none, and arrow-rs refuses that.
///
/// # Safety
///
/// `array` is a live `ArrowArray` that `schema` describes.
unsafe fn drop_null_buffers(array: *mut ArrayHead, schema: &FFI_ArrowSchema) {
    // SAFETY: the caller vouches for the array, and so for its `n_children` children.
    unsafe {
        if schema.format() == "n" && (*array).n_buffers == 1 {
            (*array).n_buffers = 0;
        }
        for (index, child) in schema.children().enumerate().take((*array).n_children as usize) {
            drop_null_buffers(*(*array).children.add(index), child);
        }
    }
}
