//! The first rows of a text file, as one syntax would split them.

use memchr::memchr2;

use super::aligned::{Extents, join_units};
use super::split::{Splitter, is_padding};
use super::syntax::{Separator, Syntax, after_line_end};
use crate::read::head::{Row, SAMPLE_CELLS, SAMPLE_ROWS, commonest};
use crate::read::limits;

/// Comments and lines that the user has skipped are not counted among the first rows, up to this many cells.
const UNCOUNTED_CELLS: usize = 1_000_000;

pub(super) struct Sample {
    pub syntax: Syntax,
    pub rows: Vec<Row>,
    /// Where each row starts in the text, and where the last one ends.
    pub offsets: Vec<usize>,
    pub extents: Option<Extents>,
    pub line_count: u32,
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
            let mut row = Row::new(line, found);
            row.is_comment = remark.is_some();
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
        let mut sample = Self { syntax, rows, offsets, extents: None, line_count: splitter.line };
        if syntax.separator.is_spaces() {
            sample.align(text, comment);
        }
        sample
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
            let cells = match row.has_values() {
                true => by_position(),
                false if by_gaps.len() == width => Some(by_gaps.clone()),
                false if joined.len() == width => Some(joined),
                false => by_position().or(Some(joined)),
            };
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

fn cells_of(line: &str, syntax: Syntax) -> Vec<String> {
    let (mut splitter, mut spans) = (Splitter::new(line, syntax), Vec::new());
    splitter.next_record(&mut spans);
    spans.iter().take(limits::COLUMNS + 1).map(|span| splitter.cell(span).to_owned()).collect()
}
