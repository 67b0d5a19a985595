//! What the Python package needs beyond the public API. It changes with that package, and is promised to no one.
//!
//! Options come in as JSON and reports go out as JSON, so that a new setting needs no new glue.

mod convert;
mod fixed;
mod request;
mod rows;
mod runs;

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, PoisonError};

use serde_json::json;

pub use self::convert::{convert_arrays, convert_double, convert_exact, converter, in_base_units};
pub use self::fixed::FixedPlan;
pub use self::rows::{Batches, Cell, Rows, cells};
pub use self::runs::{Outcome, explain, normalize_files, normalize_frame, read, run, verify};
use crate::engine::Watcher;
pub use crate::engine::distributed::{Cluster, perform};
use crate::error::Portable;
use crate::{Error, ErrorKind, Notice};

/// Lets another thread stop a run, and keeps what the run has to tell.
#[derive(Default)]
pub struct Control {
    is_stopped: AtomicBool,
    notices: Mutex<Vec<String>>,
}

impl Control {
    pub fn stop(&self) {
        self.is_stopped.store(true, Ordering::Relaxed);
    }

    /// Each as JSON.
    pub fn take_notices(&self) -> Vec<String> {
        std::mem::take(&mut self.notices.lock().unwrap_or_else(PoisonError::into_inner))
    }
}

impl Watcher for Control {
    fn notice(&self, notice: &Notice) {
        self.notices.lock().unwrap_or_else(PoisonError::into_inner).push(notice_json(notice));
    }

    fn failure(&self, error: &Error) {
        let warning = Notice::warning(format!("a source is left out: {error}"));
        self.notice(&error.help().into_iter().fold(warning, Notice::with_help));
    }

    fn wants_to_stop(&self) -> bool {
        self.is_stopped.load(Ordering::Relaxed)
    }
}

pub fn notice_json(notice: &Notice) -> String {
    json!(notice).to_string()
}

/// An error's kind, place and remedy, as JSON.
pub fn facts(error: &Error) -> String {
    json!(Portable::from(error)).to_string()
}

/// What the ledger says of a run whose [`Cluster`] gave up.
pub fn cluster_failure() -> Error {
    Error::new(ErrorKind::Io, "the cluster gave up on a task")
}
