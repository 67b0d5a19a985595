//! Things that a run tells its user without failing.

use std::fmt;

use serde::{Deserialize, Serialize};

/// How much attention a [`Notice`] needs.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Severity {
    /// Something was assumed, in the customary way.
    Note,
    /// Something was left undone, or looks wrong.
    Warning,
}

/// A note or a warning, with its place and remedy.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Notice {
    /// How much attention it needs.
    pub severity: Severity,
    /// The source that it is about.
    pub source: Option<String>,
    /// The column that it is about.
    pub column: Option<String>,
    /// What was found.
    pub message: String,
    /// What settles it.
    pub help: Option<String>,
}

impl Notice {
    pub(crate) fn note(message: impl Into<String>) -> Self {
        Self { severity: Severity::Note, source: None, column: None, message: message.into(), help: None }
    }

    pub(crate) fn warning(message: impl Into<String>) -> Self {
        Self { severity: Severity::Warning, ..Self::note(message) }
    }

    pub(crate) fn in_source(mut self, source: impl Into<String>) -> Self {
        self.source = Some(source.into());
        self
    }

    pub(crate) fn in_column(mut self, column: impl Into<String>) -> Self {
        self.column = Some(column.into());
        self
    }

    pub(crate) fn with_help(mut self, help: impl Into<String>) -> Self {
        self.help = Some(help.into());
        self
    }
}

impl fmt::Display for Notice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (&self.source, &self.column) {
            (Some(source), Some(column)) => write!(f, "{source}, column {column:?}: ")?,
            (Some(source), None) => write!(f, "{source}: ")?,
            (None, Some(column)) => write!(f, "column {column:?}: ")?,
            (None, None) => {}
        }
        f.write_str(&self.message)
    }
}
