//! The first rows of a table, with a rough idea of what each cell is. It is enough to find the header.

use std::collections::BTreeSet;
use std::ops::Range;

use super::unit_text::is_unit;
use crate::cell::{Shape, shape};
use crate::read::options::OwnUnits;
use crate::reading::Role;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(in crate::read) enum Kind {
    Empty,
    /// `NA`, `-` and the like.
    Missing,
    Number,
    /// A number with more in its cell: `2 kg`, `1.2 ± 0.1`, `7 281`.
    Measure,
    /// A date or a time.
    Moment,
    Text,
}

impl Kind {
    pub(in crate::read) fn of(cell: &str) -> Self {
        match shape(cell) {
            Shape::Empty if cell.is_empty() => Self::Empty,
            Shape::Empty => Self::Missing,
            Shape::Number if cell.contains(' ') => Self::Measure,
            // `(1)` numbers a column, or gives it the unit one.
            Shape::Number if cell.starts_with('(') && cell.ends_with(')') => Self::Text,
            Shape::Number => Self::Number,
            Shape::Moment => Self::Moment,
            Shape::Text if is_number_with_unit(cell) => Self::Measure,
            Shape::Text => Self::Text,
        }
    }

    pub(in crate::read) fn is_value(self) -> bool {
        matches!(self, Self::Number | Self::Measure | Self::Moment)
    }
}

fn is_number_with_unit(cell: &str) -> bool {
    let unit =
        cell.trim_start_matches(|c: char| c.is_ascii_digit() || c.is_whitespace() || ".,+-−±<>".contains(c));
    let number = &cell[..cell.len() - unit.len()];
    // `1/s` and `10^3 kg` are units.
    shape(number) == Shape::Number && !unit.starts_with(['/', '^']) && unit.len() <= 12 && is_unit(unit)
}

/// Whether cells make a line drawn with signs, as under the names of a printed table.
fn is_rule<'a>(mut cells: impl Iterator<Item = &'a str> + Clone) -> bool {
    cells.clone().flat_map(str::bytes).all(|byte| b"-=+:_|`* ".contains(&byte))
        && cells.clone().any(|cell| cell.len() >= 3)
        // Instruments print stars in place of a number that is too wide.
        && (cells.clone().filter(|cell| !cell.is_empty()).count() == 1 || !cells.any(|cell| cell.contains('*')))
}

#[derive(Debug, Clone, Default)]
pub(in crate::read) struct Row {
    /// Its line or worksheet row, from 1.
    pub line: u32,
    pub cells: Vec<String>,
    pub kinds: Vec<Kind>,
    /// Its first line as written, or its cells between tabs.
    pub text: String,
    /// The cells of a comment are what follows its marker.
    pub is_comment: bool,
    /// Its commas are followed by spaces, as in a sentence.
    pub is_prose: bool,
    pub starts_quoted: bool,
    /// Its cells stand apart, at the places of the columns.
    pub is_aligned: bool,
    /// It was split at another sign than the rows, since that gives it a cell for each column.
    pub is_split_otherwise: bool,
    /// What its cells are, if a key before them says so: `fields=` or `units:`.
    pub key: Option<Role>,
    /// The columns of cells that a worksheet merges.
    pub merged: Vec<Range<usize>>,
    pub own_units: OwnUnits,
    is_blank: bool,
}

impl Row {
    pub(in crate::read) fn new(line: u32, cells: Vec<String>) -> Self {
        Self::below(None, line, cells)
    }

    /// Labels repeat, and their kind takes long to find, so a cell that is like the one `above` takes that one's.
    pub(in crate::read) fn below(above: Option<&Self>, line: u32, cells: Vec<String>) -> Self {
        let kind = |(column, cell): (usize, &String)| {
            let same = above.filter(|above| above.kind(column) == Kind::Text && above.cell(column) == cell);
            same.map_or_else(|| Kind::of(cell), |_| Kind::Text)
        };
        let kinds = cells.iter().enumerate().map(kind).collect();
        let is_blank = cells.iter().all(String::is_empty)
            || is_rule(cells.iter().map(|cell| cell.strip_prefix("#-").unwrap_or(cell)));
        Self { line, cells, kinds, is_blank, ..Self::default() }
    }

    pub(in crate::read) fn replace(&mut self, cells: Vec<String>) {
        Self { cells: self.cells, kinds: self.kinds, is_blank: self.is_blank, .. } =
            Self::new(self.line, cells);
    }

    pub(in crate::read) fn is_blank(&self) -> bool {
        self.is_blank
    }

    pub(in crate::read) fn is_content(&self) -> bool {
        !self.is_blank && !self.is_comment
    }

    pub(in crate::read) fn has_values(&self) -> bool {
        self.kinds.iter().any(|kind| kind.is_value())
    }

    /// The number of columns up to its last filled cell.
    pub(in crate::read) fn reach(&self) -> usize {
        self.cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1)
    }

    pub(in crate::read) fn filled(&self) -> impl Iterator<Item = &str> + Clone {
        self.cells.iter().map(String::as_str).filter(|cell| !cell.is_empty())
    }

    pub(super) fn is_as_wide_as(&self, other: &Self) -> bool {
        self.cells.len() == other.cells.len() || self.reach() == other.reach()
    }

    pub(super) fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", String::as_str)
    }

    pub(super) fn kind(&self, column: usize) -> Kind {
        self.kinds.get(column).copied().unwrap_or(Kind::Empty)
    }

    pub(in crate::read) fn count(&self, wanted: fn(Kind) -> bool) -> usize {
        self.kinds.iter().filter(|kind| wanted(**kind)).count()
    }

    /// The words of its cells, by which it is known again however it was split.
    pub(super) fn wording(&self) -> String {
        self.wording_from(0)
    }

    pub(super) fn wording_from(&self, column: usize) -> String {
        let words = self.cells.iter().skip(column).flat_map(|cell| cell.split_whitespace());
        words.collect::<Vec<_>>().join(" ").trim_start_matches(['#', '%', '!', '/', '*', ' ']).to_owned()
    }

    /// Whether it starts as `Operator:` or `gain = 2` does.
    pub(super) fn is_labelled(&self) -> bool {
        let first = self.cell(0);
        if self.reach() > 2
            && [first, self.cell(1), &self.text]
                .iter()
                .all(|it| memchr::memchr2(b':', b'=', it.as_bytes()).is_none())
        {
            return false;
        }
        let has_key = |(key, _): (&str, &str)| {
            key.len() < 40
                && !key.trim().contains("  ")
                && !key.contains(|c: char| c.is_ascii_digit() || ",;|\t\"".contains(c))
        };
        first.ends_with([':', '='])
            || [":", "="].contains(&self.cell(1))
            || first.contains(" = ")
            || (self.reach() == 2 && first.to_lowercase().ends_with(" units") && is_unit(self.cell(1)))
            || (self.cells.len() > 1
                && self.key.is_none()
                && !first.contains(": ")
                && self.text.split_once(": ").is_some_and(has_key))
    }

    pub(super) fn has_repeats(&self) -> bool {
        self.filled().collect::<BTreeSet<_>>().len() < self.filled().count()
    }

    /// How far apart its last cells stand, if evenly and with gaps, as the names of groups of columns do.
    pub(super) fn stride(&self) -> Option<usize> {
        let places: Vec<usize> =
            (0..self.cells.len()).rev().filter(|&column| !self.cell(column).is_empty()).take(3).collect();
        let [last, middle, first] = places[..] else { return None };
        Some(last - middle).filter(|stride| *stride > 1 && *stride == middle - first)
    }

    pub(super) fn has_gaps(&self) -> bool {
        self.filled().count() < self.reach() || !self.merged.is_empty()
    }
}

/// The commonest count; the largest, if several are as common.
pub(in crate::read) fn commonest(counts: impl Iterator<Item = usize>) -> Option<usize> {
    let mut counts: Vec<usize> = counts.collect();
    counts.sort_unstable();
    counts.chunk_by(|a, b| a == b).max_by_key(|run| run.len()).map(|run| run[0])
}

/// A lone `#` is a column's name, but several lines in a row that start with one are comments.
pub(in crate::read) fn mark_bare_comments(rows: &mut [Row]) {
    for run in
        rows.chunk_by_mut(|one, next| one.cell(0) == "#" && next.cell(0) == "#").filter(|run| run.len() > 2)
    {
        run.iter_mut().for_each(|row| row.is_comment = true);
    }
}
