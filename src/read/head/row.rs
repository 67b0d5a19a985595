//! The first rows of a table, with a rough idea of what each cell is. It is enough to find the header.

use std::ops::Range;

use super::units::is_unit;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(in crate::read) enum Kind {
    Empty,
    /// `NA`, `-` and the like.
    Missing,
    Number,
    /// A number with more in its cell: `2 kg`, `<5`, `1.2 ± 0.1`, `7 281`.
    Measure,
    /// A date or a time.
    Moment,
    Text,
}

const MISSING: [&str; 14] =
    ["na", "n/a", "#n/a", "nan", "null", "none", "nd", "n.d.", "n.a.", "missing", "inf", "-inf", "?", "."];

impl Kind {
    fn of(cell: &str) -> Self {
        let signed = cell.trim_start_matches(['<', '>', '≤', '≥', '=', '~', '(', ' ']);
        let unsigned = signed.strip_prefix(['-', '+', '−', '–']).unwrap_or(signed);
        if cell.is_empty() {
            Self::Empty
        } else if !unsigned.strip_prefix(['.', ',']).unwrap_or(unsigned).starts_with(|c: char| c.is_ascii_digit()) {
            let is_dashes = cell.chars().all(|c| matches!(c, '-' | '–' | '—'));
            let is_missing = is_dashes || MISSING.iter().any(|word| word.eq_ignore_ascii_case(cell));
            if is_missing { Self::Missing } else { Self::Text }
        } else if is_number(unsigned) {
            if signed.len() == cell.len() { Self::Number } else { Self::Measure }
        } else if is_moment(unsigned) {
            Self::Moment
        } else if is_measure(unsigned) && !(cell.starts_with('(') && cell.ends_with(')') && !cell.contains('±')) {
            Self::Measure
        } else {
            Self::Text
        }
    }

    pub(in crate::read) fn is_value(self) -> bool {
        matches!(self, Self::Number | Self::Measure | Self::Moment)
    }
}

fn is_number(text: &str) -> bool {
    let (digits, exponent) = text.split_once(['e', 'E', 'D']).unwrap_or((text, "0"));
    let is_date = digits.len() >= 8 && digits.matches('.').count() == 2 && digits.split('.').nth(1).is_some_and(|part| part.len() < 3);
    digits.chars().all(|c| c.is_ascii_digit() || matches!(c, '.' | ',' | '\'' | '\u{a0}' | '\u{202f}' | '\u{2009}'))
        && digits.ends_with(|c: char| c.is_ascii_digit() || c == '.')
        && exponent.parse::<i32>().is_ok()
        && !is_date
}

fn is_moment(text: &str) -> bool {
    let is_stamp = |word: &str| {
        let signs = word.matches(['-', '/', '.']).count();
        let is_plain = word.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"-/.:+".contains(&byte));
        let letters = word.bytes().filter(u8::is_ascii_alphabetic).count();
        is_plain && letters <= 3 && word.len() - letters >= 4 && (word.contains([':', 'T']) || signs == 2)
    };
    let is_suffix = |word: &str| word.len() <= 4 && word.bytes().all(|byte| byte.is_ascii_uppercase());
    let mut words = text.split(' ');
    words.next().is_some_and(is_stamp) && words.all(|word| is_stamp(word) || is_suffix(word))
}

fn is_measure(text: &str) -> bool {
    let is_numeric = |c: char| c.is_ascii_digit() || ".,+-−–±/()×^°′″'\" ".contains(c);
    let unit = text.trim_start_matches(is_numeric);
    let number = text[..text.len() - unit.len()].trim_end();
    let is_group = |word: &str| word.bytes().take_while(u8::is_ascii_digit).count() == 3 || word.contains('/');
    let is_one_number = number.contains(['±', '°', '×']) || number.contains("+/-") || number.split(' ').skip(1).all(is_group);
    // `1/s` and `10^3 kg` are units.
    let is_factor = number.ends_with('/') || (number.starts_with("10^") && !unit.is_empty());
    is_one_number && !is_factor && !number.ends_with(',') && (unit.is_empty() || (unit.len() <= 12 && is_unit(unit)))
}

/// Whether a cell is part of a line drawn with signs, as under the names of a printed table.
pub(in crate::read) fn is_rule(cell: &str) -> bool {
    cell.len() >= 3 && cell.bytes().all(|byte| b"-=+:_| ".contains(&byte))
}

#[derive(Debug, Clone, Default)]
pub(in crate::read) struct Row {
    /// Its line or worksheet row, from 1.
    pub line: u32,
    pub cells: Vec<String>,
    pub kinds: Vec<Kind>,
    /// The cells of a comment are what follows its marker.
    pub is_comment: bool,
    /// Its commas are followed by spaces, as in a sentence.
    pub is_prose: bool,
    pub starts_quoted: bool,
    /// The columns of cells that a worksheet merges.
    pub merged: Vec<Range<usize>>,
    is_blank: bool,
}

impl Row {
    pub(in crate::read) fn new(line: u32, cells: Vec<String>) -> Self {
        let mut row = Self { line, ..Self::default() };
        row.replace(cells);
        row
    }

    pub(in crate::read) fn replace(&mut self, cells: Vec<String>) {
        self.kinds = cells.iter().map(|cell| Kind::of(cell)).collect();
        self.is_blank = cells.iter().all(|cell| cell.is_empty() || is_rule(cell));
        self.cells = cells;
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

    pub(super) fn filled(&self) -> impl Iterator<Item = &str> + Clone {
        self.cells.iter().map(String::as_str).filter(|cell| !cell.is_empty())
    }

    pub(super) fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", String::as_str)
    }

    pub(super) fn kind(&self, column: usize) -> Kind {
        self.kinds.get(column).copied().unwrap_or(Kind::Empty)
    }
}

/// What most cells of each column are: `Empty`, `Number`, `Moment` or `Text`.
pub(super) struct Profile(pub Vec<Kind>);

impl Profile {
    pub(super) fn of(rows: &[&Row]) -> Self {
        let rows = &rows[..rows.len().min(50)];
        let kind = |column| {
            let count = |kinds: &[Kind]| rows.iter().filter(|row| kinds.contains(&row.kind(column))).count();
            let counts = [
                (count(&[Kind::Text]), Kind::Text),
                (count(&[Kind::Moment]), Kind::Moment),
                (count(&[Kind::Number, Kind::Measure]), Kind::Number),
            ];
            match counts.into_iter().max_by_key(|(count, _)| *count) {
                Some((0, _)) if count(&[Kind::Missing]) == 0 => Kind::Empty,
                commonest => commonest.map_or(Kind::Empty, |(_, kind)| kind),
            }
        };
        Self((0..rows.iter().map(|row| row.reach()).max().unwrap_or(0)).map(kind).collect())
    }

    pub(super) fn kind(&self, column: usize) -> Kind {
        self.0.get(column).copied().unwrap_or(Kind::Empty)
    }

    pub(super) fn columns(&self, wanted: fn(Kind) -> bool) -> impl Iterator<Item = usize> + Clone {
        (0..self.0.len()).filter(move |&column| wanted(self.0[column]))
    }
}

/// The commonest count; the largest, if several are as common.
pub(in crate::read) fn commonest(counts: impl Iterator<Item = usize>) -> Option<usize> {
    let mut counts: Vec<usize> = counts.collect();
    counts.sort_unstable();
    counts.chunk_by(|a, b| a == b).max_by_key(|run| run.len()).map(|run| run[0])
}
