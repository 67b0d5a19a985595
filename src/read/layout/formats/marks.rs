//! A header that lies at a fixed distance from a row which marks it.

use serde::Deserialize;

use super::pattern::{matches, sieve};
use crate::read::layout::header::Placement;
use crate::read::layout::row::{Kind, Row};

/// Rows are counted from the one that bears the mark, blank ones left out.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Header {
    mark: Mark,
    names: isize,
    units: Option<isize>,
    /// The last row before the data.
    last: isize,
}

#[derive(Deserialize)]
#[serde(rename_all = "snake_case")]
enum Mark {
    /// Consecutive rows whose first cells match these patterns. The first of them bears the mark.
    Starts(Vec<Vec<String>>),
    /// A row with a cell for each of these patterns, anywhere.
    Holds(Vec<String>),
    /// A row that ends in the number of the line that bears the mark.
    PointsTo(String),
}

impl Header {
    pub(super) fn find<'a>(&self, rows: &[&'a Row]) -> Option<Placement<'a>> {
        // A mark under many rows of numbers is a cell that happens to look like one.
        let starts_with_number = |row: &&&Row| !row.is_comment && row.kind(0).is_value();
        let end = rows.iter().filter(starts_with_number).nth(2).map_or(u32::MAX, |row| row.line);
        let mut places = (0..rows.len()).take_while(|&index| rows[index].line < end);
        let may_start = sieve(match &self.mark {
            Mark::Starts(patterns) => {
                patterns.first().and_then(|cells| cells.first()).map_or("…", String::as_str)
            }
            Mark::PointsTo(pattern) => pattern,
            Mark::Holds(_) => "…",
        });
        let marked = match &self.mark {
            Mark::Starts(patterns) => places.find(|&index| {
                if !may_start(rows[index].cell(0)) {
                    return false;
                }
                let starts = |(row, cells): (&&Row, &Vec<String>)| {
                    cells.iter().enumerate().all(|(column, pattern)| matches(pattern, row.cell(column)))
                };
                index + patterns.len() <= rows.len() && rows[index..].iter().zip(patterns).all(starts)
            })?,
            Mark::Holds(patterns) => places.find(|&index| {
                let row = rows[index];
                !row.is_comment
                    && !row.has_values()
                    && patterns.iter().all(|pattern| row.filled().any(|cell| matches(pattern, cell)))
            })?,
            Mark::PointsTo(pattern) => {
                let text = rows[places.find(|&index| {
                    may_start(rows[index].cell(0)) && matches(pattern, rows[index].cell(0))
                })?]
                .cells
                .concat();
                let line: u32 = text.rsplit([' ', ':']).next()?.parse().ok()?;
                rows.iter().position(|row| row.line == line && !row.has_values() && row.reach() > 1)?
            }
        };
        let row = |offset: isize| rows.get(marked.checked_add_signed(offset)?).copied();
        let units = match self.units {
            Some(offset) => Some(row(offset)?),
            None => None,
        };
        let (names, last) = (row(self.names)?, row(self.last)?);
        let is_whole = names.reach() > 1
            && !names.has_values()
            && !(self.last > self.names && last.kind(0) == Kind::Moment);
        is_whole.then(|| Placement {
            names: vec![names],
            units,
            data_line: Some(last.line + 1),
            ..Placement::default()
        })
    }
}
