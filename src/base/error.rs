//! The one error type: what failed, where, and how to mend it.

use std::fmt;
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::phrase::{Phrase, Terms};

/// The result of anything in this crate that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// What kind of thing failed. It decides the exit code and the Python exception.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum ErrorKind {
    /// A unit is unknown or ambiguous, or does not convert to its target.
    Unit,
    /// A file or a cell is damaged, impossible or past a limit.
    Data,
    /// A pipeline is wrong.
    Pipeline,
    /// A store, its ledger or a bundle failed a check.
    Store,
    /// The arguments are wrong.
    Usage,
    /// Something could not be opened, read or written.
    Io,
    /// The caller stopped the work.
    Interrupted,
}

/// An error with its place and, where there is one, its remedy.
///
/// `Display` gives the place and the message on one line; [`Error::help`] gives the remedy.
#[derive(Debug)]
pub struct Error(Box<Facts>, Option<Box<dyn std::error::Error + Send + Sync>>);

#[derive(Debug, Clone, Serialize, Deserialize)]
struct Facts {
    kind: ErrorKind,
    message: Phrase,
    file: Option<String>,
    line: Option<u64>,
    row: Option<u64>,
    column: Option<String>,
    help: Option<Phrase>,
    circumstances: Vec<Circumstance>,
}

/// What some caller acts on, besides the kind.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(crate) enum Circumstance {
    /// What was to be written is at fault, and not what was read.
    Output,
    /// There was nothing to write.
    NoRows,
    /// A server does not implement the request.
    Unsupported,
}

impl Error {
    pub(crate) fn new(kind: ErrorKind, message: impl Into<Phrase>) -> Self {
        let facts = Facts {
            kind,
            message: message.into(),
            file: None,
            line: None,
            row: None,
            column: None,
            help: None,
            circumstances: Vec::new(),
        };
        Self(Box::new(facts), None)
    }

    pub(crate) fn unit(message: impl Into<Phrase>) -> Self {
        Self::new(ErrorKind::Unit, message)
    }

    pub(crate) fn data(message: impl Into<Phrase>) -> Self {
        Self::new(ErrorKind::Data, message)
    }

    pub(crate) fn pipeline(message: impl Into<Phrase>) -> Self {
        Self::new(ErrorKind::Pipeline, message)
    }

    pub(crate) fn store(message: impl Into<Phrase>) -> Self {
        Self::new(ErrorKind::Store, message)
    }

    pub(crate) fn usage(message: impl Into<Phrase>) -> Self {
        Self::new(ErrorKind::Usage, message)
    }

    /// "cannot `verb` `path`: `cause`".
    pub(crate) fn io(verb: &str, path: &Path, cause: std::io::Error) -> Self {
        // The file system was asked for it, so it is one of the files that cannot be elsewhere. It may hold a password.
        if cause.kind() == std::io::ErrorKind::NotFound
            && path.to_str().is_some_and(|it| it.contains("://") && !it.starts_with(['/', '.']))
        {
            return Self::usage(format!("cannot {verb} a URL here"))
                .with_help("pipelines, registries, profiles and keys are files on this machine");
        }
        Self::new(ErrorKind::Io, format!("cannot {verb} {}", path.display())).caused_by(cause)
    }

    /// Names the file, unless a place nearer to the fault already has.
    pub(crate) fn in_file(mut self, file: impl Into<String>) -> Self {
        self.0.file.get_or_insert_with(|| file.into());
        self
    }

    pub(crate) fn at_line(mut self, line: u64) -> Self {
        self.0.line.get_or_insert(line);
        self
    }

    pub(crate) fn at_row(mut self, row: u64) -> Self {
        self.0.row.get_or_insert(row);
        self
    }

    pub(crate) fn in_column(mut self, column: impl Into<String>) -> Self {
        self.0.column.get_or_insert_with(|| column.into());
        self
    }

    pub(crate) fn with_help(mut self, help: impl Into<Phrase>) -> Self {
        self.0.help = Some(help.into());
        self
    }

    pub(crate) fn caused_by(mut self, cause: impl Into<Box<dyn std::error::Error + Send + Sync>>) -> Self {
        self.1 = Some(cause.into());
        self
    }

    pub(crate) fn with_any_help(mut self, help: Option<impl Into<Phrase>>) -> Self {
        self.0.help = help.map(Into::into);
        self
    }

    pub(crate) fn under(mut self, circumstance: Circumstance) -> Self {
        self.0.circumstances.push(circumstance);
        self
    }

    pub(crate) fn of_the_output(self) -> Self {
        self.under(Circumstance::Output)
    }

    pub(crate) fn is_under(&self, circumstance: Circumstance) -> bool {
        self.0.circumstances.contains(&circumstance)
    }

    pub(crate) fn remedy(&self) -> Option<Phrase> {
        self.0.help.clone()
    }

    pub(crate) fn in_terms(mut self, terms: Terms) -> Self {
        self.0.message = self.0.message.in_terms(terms).unwrap_or(self.0.message);
        self.0.help = self.0.help.and_then(|help| help.in_terms(terms));
        self
    }

    /// What kind of thing failed.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// How to mend it, when that is known.
    pub fn help(&self) -> Option<&str> {
        self.0.help.as_deref()
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let facts = &self.0;
        let place: Vec<String> = [
            facts.file.clone(),
            facts.row.map(|row| format!("row {row}")),
            facts.line.map(|line| format!("line {line}")),
            facts.column.as_ref().map(|name| format!("column {name:?}")),
        ]
        .into_iter()
        .flatten()
        .collect();
        if !place.is_empty() {
            write!(f, "{}: ", place.join(", "))?;
        }
        f.write_str(&facts.message)?;
        match &self.1 {
            Some(cause) => write!(f, ": {cause}"),
            None => Ok(()),
        }
    }
}

impl std::error::Error for Error {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        self.1.as_deref().map(|cause| cause as _)
    }
}

/// An error on its way to another process or language, or to several places. Its cause travels as text.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Portable {
    #[serde(flatten)]
    facts: Facts,
    cause: Option<String>,
}

impl From<&Error> for Portable {
    fn from(Error(facts, cause): &Error) -> Self {
        Self { facts: (**facts).clone(), cause: cause.as_ref().map(ToString::to_string) }
    }
}

impl From<Portable> for Error {
    fn from(Portable { facts, cause }: Portable) -> Self {
        Self(Box::new(facts), cause.map(Into::into))
    }
}

impl From<arrow_schema::ArrowError> for Error {
    fn from(cause: arrow_schema::ArrowError) -> Self {
        Self::data("the table is not sound").caused_by(cause)
    }
}

impl From<parquet::errors::ParquetError> for Error {
    fn from(cause: parquet::errors::ParquetError) -> Self {
        Self::data("the Parquet data is not sound").caused_by(cause)
    }
}
