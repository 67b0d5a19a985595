//! Tables laid out with spaces, where an empty cell leaves no trace but the place of its neighbours.

use std::ops::Range;

use super::split::{Span, trimmed};

/// The character positions that each column's cells have been seen to take. They do not overlap.
#[derive(Clone)]
pub(super) struct Extents(pub Vec<Range<usize>>);

impl Extents {
    /// From lines that have a cell for every column. `None` unless they line up.
    pub(super) fn of<'a>(lines: impl Iterator<Item = (&'a str, &'a [String])>) -> Option<Self> {
        let mut columns: Vec<Range<usize>> = Vec::new();
        let mut is_padded = false;
        for (line, cells) in lines {
            is_padded |= line.contains("  ");
            let (mut rest, mut position) = (line, 0);
            for (index, cell) in cells.iter().enumerate() {
                let (before, after) = rest.split_once(cell.as_str())?;
                let start = position + before.chars().count();
                (rest, position) = (after, start + cell.chars().count());
                match columns.get_mut(index) {
                    Some(column) => *column = column.start.min(start)..column.end.max(position),
                    None => columns.push(start..position),
                }
            }
        }
        (is_padded && columns.windows(2).all(|pair| pair[0].end < pair[1].start)).then_some(Self(columns))
    }

    /// Where names stand between bars, and the rows under them leave a space in place of each.
    pub(super) fn between_bars(text: &str) -> Option<Self> {
        memchr::memchr(b'|', text.as_bytes())?;
        let mut lines = text
            .split(['\r', '\n'])
            .filter(|line| !line.is_empty())
            .take(2000)
            .skip_while(|line| !line.starts_with('|'));
        let bars: Vec<usize> =
            lines.next()?.chars().enumerate().filter(|(_, sign)| *sign == '|').map(|(at, _)| at).collect();
        let rows: Vec<Vec<char>> = lines
            .skip_while(|line| line.starts_with('|'))
            .take(50)
            .map(|line| line.chars().collect())
            .collect();
        let fits = |row: &Vec<char>| bars.iter().all(|bar| row.get(*bar).is_none_or(|sign| *sign == ' '));
        let extents = bars.windows(2).map(|pair| pair[0] + 1..pair[1]).collect();
        (bars.len() > 2 && !rows.is_empty() && rows.iter().all(fits)).then_some(Self(extents))
    }

    /// Puts each word of `line` in the column that it lies under. `None` if a word lies under two or none.
    pub(super) fn place(&self, line: &str) -> Option<Vec<Span>> {
        self.place_by(line, |word| {
            let first = self.0.partition_point(|column| column.end <= word.start);
            let overlaps = |index: usize| self.0.get(index).is_some_and(|column| column.start < word.end);
            (overlaps(first) && !overlaps(first + 1)).then_some(first)
        })
    }

    /// Takes each column's own characters, whatever they are.
    pub(super) fn cut(&self, line: &str) -> Vec<Span> {
        let starts: Vec<usize> = line.char_indices().map(|(at, _)| at).collect();
        let offset = |place: usize| starts.get(place).copied().unwrap_or(line.len());
        let cell =
            |column: &Range<usize>| trimmed(line, offset(column.start.min(column.end)), offset(column.end));
        self.0.iter().map(cell).collect()
    }

    /// Puts each word of a header in the nearest column, since names are often wider than their numbers.
    pub(super) fn place_nearest(&self, line: &str) -> Option<Vec<Span>> {
        self.place_by(line, |word| {
            let gap = |column: &Range<usize>| {
                column.start.max(word.start) as isize - column.end.min(word.end) as isize
            };
            let next = self.0.partition_point(|column| column.end <= word.start);
            (next.saturating_sub(1)..self.0.len().min(next + 2)).min_by_key(|&index| gap(&self.0[index]))
        })
    }

    fn place_by(&self, line: &str, column_of: impl Fn(Range<usize>) -> Option<usize>) -> Option<Vec<Span>> {
        if line.contains('\t') {
            return None;
        }
        let mut cells = vec![0..0; self.0.len()];
        let (mut offset, mut position) = (0, 0);
        for word in line.split(' ') {
            let (end, width) = (offset + word.len() as u32, word.chars().count());
            if width > 0 {
                let cell: &mut Span = &mut cells[column_of(position..position + width)?];
                *cell = if cell.start == cell.end { offset..end } else { cell.start..end };
            }
            (offset, position) = (end + 1, position + width + 1);
        }
        Some(cells)
    }
}

/// Joins to a name the words of its unit: `T (deg C)` and `T / K` are one cell each.
pub(super) fn join_units(words: Vec<String>) -> Vec<String> {
    let is_bracketed = |word: &String| word.starts_with(['(', '[']);
    let is_units_row = words.first().is_some_and(is_bracketed);
    let mut cells: Vec<String> = Vec::new();
    let mut depth = 0;
    for word in words {
        let joins = depth > 0 || word == "/" || (is_bracketed(&word) && !is_units_row);
        depth = (depth + word.matches(['(', '[']).count()).saturating_sub(word.matches([')', ']']).count());
        match cells.last_mut() {
            Some(last) if joins || last.ends_with(" /") => *last += &format!(" {word}"),
            _ => cells.push(word),
        }
    }
    cells
}

/// Joins to a name the conditions after it: `V (V) @ I=0.25, T=310` is one cell.
pub(super) fn join_conditions(words: &[String]) -> Vec<String> {
    let is_condition =
        |word: &str| !word.contains('@') && (word.contains('=') || !word.contains(char::is_alphabetic));
    let mut cells: Vec<String> = Vec::new();
    for word in words {
        match cells.last_mut() {
            Some(last)
                if word == "@"
                    || last.ends_with('@')
                    || (last.contains('@') && (last.ends_with(',') || is_condition(word))) =>
            {
                *last += &format!(" {word}")
            }
            _ => cells.push(word.clone()),
        }
    }
    cells
}
