//! What the Python package needs beyond the public API. It changes with that package, and is promised to no one.
//!
//! Options come in as JSON and reports go out as JSON, so that a new setting needs no new glue.

mod calls;
mod convert;
mod fixed;
mod rows;
mod runs;

use std::sync::{Mutex, PoisonError};

use serde::de::DeserializeOwned;
use serde_json::{Value, json};

pub use self::calls::call;
pub use self::convert::{convert_arrays, convert_double, convert_exact, converter, in_base_units};
pub use self::fixed::FixedPlan;
pub use self::rows::{Batches, Cell, Rows, cells};
pub use self::runs::{Given, Outcome, forecast, normalize_files, normalize_frame, read, run, view};
pub use crate::api::{Cluster, perform};
use crate::base::{Portable, Stop, Terms, Watcher};
use crate::settings::{ColumnSettings, Options};
use crate::{Error, ErrorKind, Notice, Result};

/// Lets another thread stop a run, and keeps what the run has to tell.
#[derive(Default)]
pub struct Control {
    stop: Stop,
    notices: Mutex<Vec<String>>,
}

impl Control {
    pub fn stop(&self) {
        self.stop.ask();
    }

    /// From now on, the work of this thread ends when it is told to.
    pub fn heed(&self) {
        self.stop.heed();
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

    fn failure(&self, error: Error) {
        let error = error.in_terms(Terms::Arguments);
        self.notice(&Notice::warning(format!("a source is left out: {error}")).with_any_help(error.remedy()));
    }
}

fn in_arguments(notices: &[Notice]) -> Vec<Notice> {
    notices.iter().map(|notice| notice.clone().in_terms(Terms::Arguments)).collect()
}

pub fn notice_json(notice: &Notice) -> String {
    json!(notice.clone().in_terms(Terms::Arguments)).to_string()
}

/// An error's text, and its kind, place and remedy as JSON.
pub fn facts(error: Error) -> (String, String) {
    let error = error.in_terms(Terms::Arguments);
    (error.to_string(), json!(Portable::from(&error)).to_string())
}

/// The keyword arguments of one call.
fn options(request: &str) -> Result<Options> {
    let mut options: Options = arguments(request)?;
    arguments::<ColumnSettings>(request)?.declare(&mut options.settings);
    Ok(options)
}

/// All of `T`'s fields are optional, so the argument that is wrong is one that is wrong alone.
fn arguments<T: DeserializeOwned>(request: &str) -> Result<T> {
    // By way of a value, so that a message names no line of a text that the user never saw.
    let request: Value = serde_json::from_str(request)
        .map_err(|cause| Error::usage("an argument has no JSON form").caused_by(cause))?;
    T::deserialize(&request).map_err(|cause| {
        let wrong = request
            .as_object()
            .into_iter()
            .flatten()
            .find(|(name, value)| T::deserialize(json!({*name: value})).is_err());
        Error::usage(
            wrong.map_or("an argument is wrong".to_owned(), |(name, _)| {
                format!("the argument `{name}` is wrong")
            }),
        )
        .caused_by(cause)
    })
}

/// What the ledger says of a run whose [`Cluster`] gave up.
pub fn cluster_failure() -> Error {
    Error::new(ErrorKind::Io, "the cluster gave up on a task")
}
