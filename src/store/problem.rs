//! A failed check, with its place in the store.

use std::fmt;

use serde::Serialize;

use super::layout;
use crate::Error;

/// Something that is wrong with a store.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Problem {
    /// The run that it belongs to.
    pub run: Option<u64>,
    /// The event's position in that run, from 1.
    pub event: Option<u64>,
    /// The file, relative to the store.
    pub file: Option<String>,
    /// What was found.
    pub message: String,
}

impl Problem {
    pub(crate) fn new(message: impl Into<String>) -> Self {
        Self { run: None, event: None, file: None, message: message.into() }
    }

    pub(crate) fn of_file(run: Option<u64>, file: &str, message: impl Into<String>) -> Self {
        Self { run, file: Some(file.to_owned()), ..Self::new(message) }
    }

    pub(super) fn of_ledger(run: u64, message: impl Into<String>) -> Self {
        Self::of_file(Some(run), &layout::ledger_path(run), message)
    }
}

impl fmt::Display for Problem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let run = self.run.map(|run| format!("run {run}"));
        let event = self.event.map(|event| format!("event {event}"));
        let place: Vec<String> = [run, event, self.file.clone()].into_iter().flatten().collect();
        if !place.is_empty() {
            write!(f, "{}: ", place.join(", "))?;
        }
        f.write_str(&self.message)
    }
}

impl From<Problem> for Error {
    fn from(problem: Problem) -> Self {
        Self::store(format!("the store cannot be used: {problem}")).with_help(
            "`sicanon verify` checks all of it; restore damaged files from a backup, or start a new store",
        )
    }
}
