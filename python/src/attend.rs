//! Does long work on a thread of its own, without the GIL. Python handles signals only on its main thread,
//! so the caller's thread stays free to notice Ctrl-C.

use std::sync::Arc;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use pyo3::types::PyList;
use sicanon::binding::Control;

use crate::errors::exception;

const GLANCE: Duration = Duration::from_millis(50);
/// Work that has not stopped by then, such as a wait for another run's lock, is left to end by itself.
const GRACE: Duration = Duration::from_secs(5);
/// As much as the command line's main thread has.
const STACK: usize = 8 << 20;

/// Gives the work's result, and appends its notes and warnings to `notices` even if it fails.
pub(crate) fn attend<T: Send + 'static>(
    py: Python<'_>,
    notices: Option<&Bound<'_, PyList>>,
    work: impl FnOnce(&Control) -> sicanon::Result<T> + Send + 'static,
) -> PyResult<T> {
    let control = Arc::new(Control::default());
    let (done, outcome) = mpsc::channel();
    let watched = control.clone();
    std::thread::Builder::new().stack_size(STACK).spawn(move || {
        watched.heed();
        drop(done.send(work(&watched)));
    })?;

    let stopper = &*control;
    let outcome = py.detach(move || {
        loop {
            match outcome.recv_timeout(GLANCE) {
                Ok(result) => return Ok(result),
                Err(RecvTimeoutError::Disconnected) => {
                    return Err(PyRuntimeError::new_err(
                        "sicanon failed on a fault of its own; please report it",
                    ));
                }
                Err(RecvTimeoutError::Timeout) => {
                    Python::attach(|py| py.check_signals()).inspect_err(|_| {
                        stopper.stop();
                        drop(outcome.recv_timeout(GRACE));
                    })?
                }
            }
        }
    })?;
    if let Some(notices) = notices {
        control.take_notices().into_iter().try_for_each(|notice| notices.append(notice))?;
    }
    outcome.map_err(exception)
}
