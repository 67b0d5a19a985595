//! Finds a declaration that fits no column of any source, and so is probably misspelt.

use std::collections::BTreeSet;

use super::Report;
use crate::{Error, Result};

/// What the sources so far make of the names in the settings.
#[derive(Default)]
pub(crate) struct Names {
    /// Those that fit no column. `None` before the first source.
    unknown: Option<Vec<String>>,
    /// The sources' headers, while there is a name to suggest one for.
    headers: BTreeSet<String>,
    pub sources: usize,
}

impl Names {
    pub(super) fn of(report: &Report) -> Self {
        let columns = report.layout.columns.iter().filter(|_| !report.unknown_names.is_empty());
        let headers = columns.map(|column| column.header.clone()).collect();
        Self { unknown: Some(report.unknown_names.clone()), headers, sources: 1 }
    }

    pub(super) fn merge(&mut self, later: Self) {
        match (&mut self.unknown, later.unknown) {
            (Some(names), Some(others)) => names.retain(|name| others.contains(name)),
            (names @ None, others) => *names = others,
            (Some(_), None) => {}
        }
        self.headers.extend(later.headers);
        self.sources += later.sources;
    }

    pub(super) fn refuse_unknown(&self) -> Result<()> {
        let Some(name) = self.unknown.iter().flatten().next() else { return Ok(()) };
        let likeness = |header: &&String| {
            (strsim::jaro_winkler(&header.to_lowercase(), &name.to_lowercase()) * 1e6) as u64
        };
        let nearest = self.headers.iter().max_by_key(likeness);
        let help = nearest.map(|header| format!("the nearest is {header:?}; `inspect` lists them all"));
        Err(help.into_iter().fold(
            Error::usage(format!("a column {name:?} is declared, but no source that was read has it")),
            Error::with_help,
        ))
    }
}

pub(crate) fn refuse_unknown_names(reports: &[Report]) -> Result<()> {
    let mut names = Names::default();
    reports.iter().for_each(|report| names.merge(Names::of(report)));
    names.refuse_unknown()
}
