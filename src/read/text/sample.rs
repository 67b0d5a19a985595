//! The first rows of a text file, as one syntax would split them.

use memchr::memchr2;

use super::aligned::{Extents, join_conditions, join_units};
use super::split::{Splitter, is_padding};
use super::syntax::{Separator, Syntax, after_line_end};
use crate::read::layout::{Kind, Row, SAMPLE_CELLS, SAMPLE_ROWS, commonest};
use crate::read::limits;
use crate::reading::Role;
use crate::units::Registry;
use crate::units::tokens::words;

/// Comments and lines that the user has skipped are not counted among the first rows, up to this many cells.
const UNCOUNTED_CELLS: usize = 1_000_000;

/// Of a line that is kept as written.
const LONGEST_TEXT: usize = 1 << 16;

pub(super) struct Sample {
    pub syntax: Syntax,
    pub rows: Vec<Row>,
    /// Where each row starts in the text, and where the last one ends.
    pub offsets: Vec<usize>,
    pub extents: Option<Extents>,
    pub line_count: u32,
    /// Whether it reaches the end of the text.
    pub is_whole: bool,
}

impl Sample {
    /// `text` holds whole lines, of which those before `skip` (an offset and a count) are left out.
    pub(super) fn of(
        text: &str,
        skip: (usize, u32),
        syntax: Syntax,
        comment: Option<&str>,
        reach: u32,
    ) -> Self {
        let mut splitter = Splitter::new(text, syntax);
        (splitter.position, splitter.line) = skip;
        let (mut rows, mut offsets, mut spans) = (Vec::new(), Vec::new(), Vec::new());
        let (mut records, mut cells, mut uncounted) = (0, 0, 0);
        while splitter.position < text.len() && uncounted < UNCOUNTED_CELLS {
            if records >= SAMPLE_ROWS || (cells >= SAMPLE_CELLS && records >= 8) {
                break;
            }
            if rows.is_empty() {
                splitter.position =
                    text.len() - text[splitter.position..].trim_start_matches('\u{feff}').len();
            }
            let (start, line) = (splitter.position, splitter.line + 1);
            let end = memchr2(b'\n', b'\r', &text.as_bytes()[start..]).map_or(text.len(), |end| start + end);
            let first_line = &text[start..end];
            let remark = comment.and_then(|marker| remark(first_line, marker, syntax.separator));
            let found = if let Some(remark) = remark {
                (splitter.position, splitter.line) = (after_line_end(text.as_bytes(), end), line);
                cells_of(remark, syntax)
            } else {
                splitter.next_record(&mut spans);
                spans.iter().take(limits::COLUMNS + 1).map(|span| splitter.cell(span).to_owned()).collect()
            };
            let mut row = Row::below(rows.last(), line, found);
            row.is_comment = remark.is_some();
            row.text = first_line[..first_line.floor_char_boundary(LONGEST_TEXT)].to_owned();
            row.is_prose = first_line.contains(", ") && syntax.separator == Separator::Byte(b',');
            row.starts_quoted = first_line.starts_with('"');
            if row.is_content() && line > reach {
                (records, cells) = (records + 1, cells + row.cells.len());
            } else {
                uncounted += row.cells.len() + 1;
            }
            rows.push(row);
            offsets.push(start);
        }
        offsets.push(splitter.position);
        let is_whole = splitter.position == text.len();
        let mut sample = Self { syntax, rows, offsets, extents: None, line_count: splitter.line, is_whole };
        if syntax.separator.is_spaces() {
            sample.align(text, comment);
        }
        sample
    }

    /// Cuts every line at the places that the file has declared.
    pub(super) fn cut(&mut self, extents: Extents) {
        for row in self.rows.iter_mut().filter(|row| row.is_content()) {
            let cells = extents
                .cut(&row.text)
                .into_iter()
                .map(|span| row.text[span.start as usize..span.end as usize].to_owned());
            row.replace(cells.collect());
        }
        self.extents = Some(extents);
    }

    /// Names and units may have a key before them, or stand between other signs than the rows' cells do.
    pub(super) fn split_headers_again(&mut self, comment: Option<&str>) {
        let counts = self
            .rows
            .iter()
            .filter(|row| row.is_content() && row.count(Kind::is_value) > 1)
            .map(|row| row.cells.len());
        let (Some(width), own) = (commonest(counts.clone()), self.syntax.separator) else { return };
        let used = self.rows.iter().rfind(|row| row.is_content()).map_or(width, |row| row.reach().max(2));
        let used =
            if self.rows.iter().all(|row| !row.has_values() || row.reach() <= used) { used } else { width };
        let longest = counts.max().unwrap_or(width);
        for row in self.rows.iter_mut().filter(|row| !row.is_blank() && !row.has_values()) {
            let line = row.text.trim_start_matches([' ', '\u{feff}']);
            let line = comment.and_then(|marker| line.strip_prefix(marker)).unwrap_or(line);
            let split = |text: &str, separator| cells_of(text, Syntax { separator, ..self.syntax });
            let (key, after_key) =
                line.split_once([':', '=']).and_then(|(key, list)| Some((role_after(key)?, list))).unzip();
            let others = [b'\t', b',', b';', b'|']
                .map(Separator::Byte)
                .into_iter()
                .chain([Separator::Aligned, Separator::Space]);
            let found = match after_key {
                Some(list) => {
                    let mut splits = [own].into_iter().chain(others).map(|sign| split(list, sign));
                    splits.find(|cells| cells.iter().rposition(|cell| !cell.is_empty()) == Some(width - 1))
                }
                None if own.is_spaces() && line.find('|') == line.trim_end().len().checked_sub(1) => {
                    Some(split(line.trim_end().trim_end_matches('|'), own))
                        .filter(|cells| cells.len() == width)
                }
                None if row.cells.len() > width && line.contains('@') && !own.is_spaces() => {
                    Some(join_conditions(&row.cells)).filter(|cells| cells.len() == width)
                }
                // Tabs that only line the names up.
                None if own == Separator::Byte(b'\t')
                    && row.reach() > longest
                    && row.filled().count() == width =>
                {
                    Some(row.filled().map(str::to_owned).collect())
                }
                None if own.is_spaces() && line.contains('|') => {
                    Some(split(line.trim().trim_matches('|'), Separator::Byte(b'|')))
                        .filter(|cells| cells.len() == width)
                }
                None if row.cells.len() == 1 || (own.is_spaces() && row.cells.len() != width) => {
                    let others = others.filter(|sign| !(own.is_spaces() && sign.is_spaces()));
                    others.map(|sign| split(line, sign)).find(|cells| [width, used].contains(&cells.len()))
                }
                None => None,
            };
            let is_words = |cells: &Vec<String>| {
                cells.iter().filter(|cell| Kind::of(cell).is_value()).count() * 2 < cells.len()
            };
            if let Some(cells) = found.filter(is_words) {
                row.is_split_otherwise = after_key.is_none() && row.cells.len() == 1;
                row.key = key;
                row.replace(cells);
            }
        }
    }

    /// Splits again the rows that have another number of words than most, by brackets or by position.
    fn align(&mut self, text: &str, comment: Option<&str>) {
        let line =
            |index: usize| text[self.offsets[index]..self.offsets[index + 1]].trim_end_matches(is_padding);
        let is_data = |row: &&Row| row.is_content() && row.has_values();
        let Some(commonest) = commonest(self.rows.iter().filter(is_data).map(|row| row.cells.len())) else {
            self.rows.iter_mut().for_each(|row| row.replace(join_units(row.cells.clone())));
            return;
        };
        // Where most rows have gaps, the names still show how many columns there are.
        let first_data = self.rows.iter().position(|row| is_data(&row)).unwrap_or(0);
        let above = self.rows[..first_data].iter().rev().filter(|row| row.is_content()).take(2);
        let named = above.map(|row| join_units(row.cells.clone()).len()).max().unwrap_or(0);
        let has_full_row = self.rows.iter().filter(is_data).any(|row| row.cells.len() == named);
        let width = if has_full_row { named.max(commonest) } else { commonest };

        let full = |data_only: bool| {
            let rows = self
                .rows
                .iter()
                .enumerate()
                .filter(move |(_, row)| row.is_content() && row.cells.len() == width);
            rows.filter(move |(_, row)| !data_only || row.has_values())
                .map(|(index, row)| (line(index), &row.cells[..]))
        };
        let extents = Extents::of(full(false)).or_else(|| Extents::of(full(true)));
        // The last columns may be empty in every row.
        let places_all = |named: &Extents| {
            let mut data = self.rows.iter().enumerate().filter(|(_, row)| is_data(row));
            data.all(|(index, _)| {
                named
                    .place(line(index))
                    .is_some_and(|cells| cells[..width.min(cells.len())].iter().all(|cell| !cell.is_empty()))
            })
        };
        let header =
            self.rows[..first_data].iter().enumerate().rev().filter(|(_, row)| row.is_content()).take(2);
        let header = header
            .filter(|(_, row)| row.cells.len() == named)
            .map(|(index, row)| (line(index), &row.cells[..]));
        let by_names = Extents::of(header)
            .filter(|by_names| named > width && by_names.0.len() == named && places_all(by_names));
        let (width, extents) = if by_names.is_some() { (named, by_names) } else { (width, extents) };
        let rows_have_tabs = self.rows.iter().filter(is_data).any(|row| row.text.contains('\t'));
        let mut above_is_wide = false;
        for (index, row) in self.rows.iter_mut().enumerate() {
            if row.is_blank() || (row.has_values() && row.cells.len() == width) {
                above_is_wide = false;
                continue;
            }
            let marker = comment.filter(|_| row.is_comment).unwrap_or_default();
            let line = line(index).replacen(marker, &" ".repeat(marker.len()), 1);
            let by_gaps = cells_of(&line, Syntax { separator: Separator::Aligned, ..self.syntax });
            let by_position = || {
                let extents = extents.as_ref()?;
                let spans =
                    if row.has_values() { extents.place(&line)? } else { extents.place_nearest(&line)? };
                let cells: Vec<String> = spans
                    .iter()
                    .map(|span| line[span.start as usize..span.end as usize].to_owned())
                    .collect();
                // A title is one phrase; names and units stand apart.
                (by_gaps.len() > 1 || above_is_wide).then_some(cells)
            };
            let joined = join_units(row.cells.clone());
            let by_units: Vec<String> =
                line.trim().split_inclusive([')', ']']).map(|name| name.trim().to_owned()).collect();
            let by_tabs = cells_of(&line, Syntax { separator: Separator::Byte(b'\t'), ..self.syntax });
            let cells = match row.has_values() {
                true => by_position(),
                false if by_tabs.len() >= width && by_tabs.len() > 1 && !rows_have_tabs => Some(by_tabs),
                false if by_gaps.len() == width => Some(by_gaps.clone()),
                false if joined.len() == width => Some(joined),
                false if join_conditions(&joined).len() == width => Some(join_conditions(&joined)),
                false if by_units.len() == width && by_gaps.len() == 1 => Some(by_units),
                false => by_position().or(Some(joined)),
            };
            row.is_aligned = by_gaps.len() > 1;
            if let Some(cells) = cells {
                row.replace(cells);
            }
            above_is_wide = row.cells.len() == width && !row.has_values();
        }
        self.extents = extents;
    }
}

/// What follows the marker of a comment line. A marker that is a whole cell is a name, as in `#,mass`.
fn remark<'a>(line: &'a str, marker: &str, separator: Separator) -> Option<&'a str> {
    let rest = line.trim_start_matches(' ').strip_prefix(marker)?;
    let is_cell = rest.bytes().next().is_some_and(|byte| separator == Separator::Byte(byte));
    (!is_cell && !rest.starts_with("N/A")).then_some(rest)
}

/// `/fields`, `data_fields` or `units`.
fn role_after(key: &str) -> Option<Role> {
    let key = words(key);
    let last = key.last().filter(|_| key.len() <= 3)?;
    let lists = [("list key", Role::Names), ("unit key", Role::Units)];
    lists.into_iter().find(|(list, _)| Registry::built_in().list(list).has(last)).map(|(_, role)| role)
}

fn cells_of(line: &str, syntax: Syntax) -> Vec<String> {
    let (mut splitter, mut spans) = (Splitter::new(line, syntax), Vec::new());
    splitter.next_record(&mut spans);
    spans.iter().take(limits::COLUMNS + 1).map(|span| splitter.cell(span).to_owned()).collect()
}
