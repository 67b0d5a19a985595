//! How recent a source's rows must be.

use std::time::Duration;

use super::Checker;
use super::column::{Column, Kind};
use super::spec::{self, ColumnType};
use super::target::split_amount;
use crate::yaml::Node;
use crate::{Error, Result};

pub(crate) struct Expectation {
    pub column: String,
    pub within: Duration,
    /// As it was written.
    pub text: String,
}

impl Checker<'_> {
    pub(super) fn expectation(
        &mut self,
        spec: spec::Expectation,
        columns: &[Column],
        at: &Node,
    ) -> Option<Expectation> {
        let column = &columns[self.find(&spec.column, columns.iter(), at.key("column"))?];
        if !matches!(column.kind, Kind::Plain(ColumnType::Date | ColumnType::Timestamp)) {
            self.problems.add(
                at.key("column"),
                Error::pipeline(format!("`{}` holds no dates or timestamps", column.name)),
            );
        }
        let within = self.problems.keep(at.key("within"), duration(&spec.within))?;
        Some(Expectation { column: spec.column, within, text: spec.within })
    }
}

/// A length of time with its unit, such as `2 day`.
pub(crate) fn duration(text: &str) -> Result<Duration> {
    let (number, unit) = split_amount(text);
    let seconds = number.parse::<f64>().ok().and_then(|number| crate::convert(number, &unit, "s").ok());
    seconds.and_then(|seconds| Duration::try_from_secs_f64(seconds.value).ok()).ok_or_else(|| {
        Error::usage(format!("`{text}` is no length of time"))
            .with_help("write it with its unit, as in `2 day` or `36 h`")
    })
}
