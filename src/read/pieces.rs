//! Passes over text. The sequential part only reads, hashes and cuts; cells are found on any thread.

use std::sync::Arc;

use memchr::{memchr_iter, memchr2_iter};

use super::decode::{State, TextReader, TextSource};
use super::source::Source;
use super::text::{Syntax, keep_lines};
use super::{Batch, Layout, Pass, PassEnd, Piece, Table, limits};
use crate::Result;
use crate::read::options::ReadOptions;
use crate::reading::Structure;

const PIECE_BYTES: usize = 8 << 20;
/// Short rows of a wide table take far more room as cells than as text.
pub(super) const PIECE_CELLS: usize = 4 << 20;

/// Turns whole records into cells.
pub(super) trait Records: Send + Sync {
    /// `lines` is about how many there are. `lines_before` is known only if the body has recorded roles.
    fn batch(&self, text: String, lines: usize, lines_before: u64) -> Result<Batch>;

    /// Whether some batch has left out a line that needs a role, which makes them all void.
    fn needs_review(&self) -> bool {
        false
    }

    /// The table with a role for every line; `None` if its text turns out to be in another encoding.
    fn reviewed(&self, table: &TextTable) -> Result<Option<TextTable>> {
        Ok(Some(table.clone()))
    }
}

/// A table in a text file.
#[derive(Clone)]
pub(super) struct TextTable {
    pub text: TextSource,
    pub options: ReadOptions,
    pub layout: Layout,
    pub syntax: Syntax,
    /// The text before the first record.
    pub preamble: String,
    pub records: Arc<dyn Records>,
}

impl TextTable {
    fn body(&self) -> Result<TextReader> {
        let mut reader = self.text.reader()?;
        reader.fill(self.preamble.len())?;
        if !reader.text().starts_with(&self.preamble) {
            return Err(Source::changed());
        }
        reader.take(self.preamble.len());
        Ok(reader)
    }

    /// Gives the body in order, each stretch with the count of lines before it. `take` counts those in it.
    /// Says whether all of it fitted the encoding.
    pub(super) fn each_stretch(&self, mut take: impl FnMut(String, u64) -> Result<u32>) -> Result<bool> {
        let (mut reader, mut lines) = (self.body()?, self.layout.structure.lines_above);
        let last_line = self.layout.structure.last_line.map_or(u64::MAX, u64::from);
        while lines < last_line
            && let Some((mut text, _)) = next_stretch(&mut reader, self.syntax, PIECE_CELLS)?
        {
            if last_line < u64::MAX {
                keep_lines(&mut text, last_line - lines);
            }
            lines += u64::from(take(text, lines)?);
        }
        Ok(!reader.is_misread())
    }
}

impl Table for TextTable {
    fn layout(&self) -> &Layout {
        &self.layout
    }

    fn pass(&self) -> Result<Box<dyn Pass>> {
        let start = || {
            let reader = self.body()?;
            let Structure { lines_above, last_line, ref roles, .. } = self.layout.structure;
            let has_roles = roles.last().is_some_and(|lines| lines.last > lines_above);
            let last_line = last_line.map(u64::from).or(has_roles.then_some(u64::MAX));
            Ok(TextPass {
                table: self.clone(),
                reader,
                lines_above: Some(lines_above),
                lines_read: lines_above,
                last_line,
            })
        };
        Ok(Box::new(start().map_err(|error: crate::Error| error.in_file(&self.text.source.name))?))
    }
}

struct TextPass {
    table: TextTable,
    reader: TextReader,
    /// Until the first piece is given out, which even a table without rows has.
    lines_above: Option<u64>,
    /// Counting takes time, so it is done only if there is a last line.
    lines_read: u64,
    last_line: Option<u64>,
}

impl Pass for TextPass {
    fn next_piece(&mut self) -> Result<Option<Piece>> {
        let name = self.table.text.source.name.clone();
        let most_lines = PIECE_CELLS / self.table.layout.columns.len().max(1);
        let lines_before = self.lines_read;
        let lines_left = self.last_line.map(|last| last.saturating_sub(lines_before));
        let stretch = match lines_left {
            Some(0) => Ok(None),
            _ if self.table.records.needs_review() => Ok(None),
            _ => next_stretch(&mut self.reader, self.table.syntax, most_lines),
        };
        let (mut text, lines) = match stretch.map_err(|error| error.in_file(&name))? {
            Some(stretch) => stretch,
            None if self.lines_above.is_some() => (String::new(), 0),
            None => return Ok(None),
        };
        self.lines_read += lines_left.map_or(0, |left| keep_lines(&mut text, left));
        let (records, above) = (Arc::clone(&self.table.records), self.lines_above.take().unwrap_or(0));
        Ok(Some(Piece::Rows(Box::new(move || {
            let mut batch = records.batch(text, lines, lines_before).map_err(|error| error.in_file(name))?;
            if above > 0 {
                batch.lines.iter_mut().for_each(|line| *line = line.saturating_add(above as u32));
                batch.line_count = batch.line_count.saturating_add(above);
            }
            Ok(batch)
        }))))
    }

    fn position(&self) -> u64 {
        self.reader.position()
    }

    fn finish(self: Box<Self>) -> Result<PassEnd> {
        let Self { table, reader, .. } = *self;
        let end = if !reader.is_misread() && !table.records.needs_review() {
            reader.finish().map(PassEnd::from)
        } else {
            let reviewed = if reader.is_misread() { Ok(None) } else { table.records.reviewed(&table) };
            reviewed
                .and_then(|reviewed| match reviewed {
                    Some(table) => Ok(Box::new(table) as Box<dyn Table>),
                    None => super::open::open_text(table.text.revised()?, &table.options),
                })
                .map(PassEnd::Revised)
        };
        end.map_err(|error| error.in_file(&table.text.source.name))
    }
}

/// The next whole records and about how many lines they take; `None` at the end, or once the text is misread.
pub(super) fn next_stretch(
    reader: &mut TextReader,
    syntax: Syntax,
    most_lines: usize,
) -> Result<Option<(String, usize)>> {
    let (mut bytes, mut most_lines) = (PIECE_BYTES, most_lines);
    loop {
        let state = reader.fill(bytes)?;
        let waiting = reader.text().as_bytes();
        if state == State::Misread || waiting.is_empty() {
            return Ok(None);
        }
        // Each block is counted twice while it is in the cache.
        let count = |sign: u8, block: &[u8]| memchr_iter(sign, block).count();
        let counts = waiting.chunks(1 << 15).map(|block| (count(b'\n', block), count(b'\r', block)));
        let (feeds, returns) = counts.fold((0, 0), |all, more| (all.0 + more.0, all.1 + more.1));
        let lines = feeds.max(returns);
        let crowded =
            (lines > most_lines).then(|| memchr2_iter(b'\n', b'\r', waiting).nth(most_lines)).flatten();
        let end = match crowded {
            Some(line_end) => syntax.last_boundary(&waiting[..=line_end]),
            None if state == State::Ended => Some(waiting.len()),
            None => syntax.last_boundary(waiting),
        };
        match end {
            Some(end) => return Ok(Some((reader.take(end), lines.min(most_lines) + 1))),
            None if crowded.is_some() => most_lines = most_lines.saturating_mul(2),
            None if bytes < limits::RECORD_BYTES => bytes = limits::RECORD_BYTES,
            None => return Err(limits::record_too_long(reader.text())),
        }
    }
}
