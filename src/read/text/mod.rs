//! Delimited and aligned text.

mod aligned;
mod decimal;
mod ecsv;
mod export;
mod records;
mod sample;
mod sniff;
mod split;
mod syntax;
mod wrapped;

use std::sync::Arc;

use self::export::is_guarded;
use self::records::{Cutter, Delimited, Scrutiny};
pub(super) use self::split::is_padding;
pub(super) use self::syntax::{Separator, Syntax, keep_lines, quote_named};
use super::decode::TextSource;
use super::layout::{Judge, Judgment, formats};
use super::limits;
use super::pieces::TextTable;
use super::table::Layout;
use crate::base::{phrase, setting};
use crate::read::options::ReadOptions;
use crate::reading::{DecimalMark, Form, TextForm};
use crate::{Error, Notice, Result};

/// The layout is found from this much text, or from more if that holds too few rows.
const SAMPLE_BYTES: usize = 1 << 18;

pub(super) fn open(text: TextSource, options: &ReadOptions) -> Result<TextTable> {
    open_above(text, options, None)
}

/// Leaves out an `unfinished` last line, which is looked for only once the format is known.
fn open_above(mut text: TextSource, given: &ReadOptions, unfinished: Option<u32>) -> Result<TextTable> {
    let mut options = given.clone();
    options.settings.last_line = unfinished.map(|line| line - 1).or(given.last_line);
    let options = &options;
    let (mut start, mut is_whole) = first_lines(&mut text, options)?;
    if let Some(last) = options.last_line {
        is_whole |= keep_lines(&mut start, last.into()) == u64::from(last);
    }
    let ecsv = ecsv::Header::of(&start, options)?;
    let exported = export::options(&start, options);
    let is_own_export = exported.is_some();
    let declared = exported.or(ecsv.as_ref().map(|header| header.options(options)));
    let is_literal = declared.is_some();
    let declared =
        ReadOptions { settings: declared.unwrap_or_else(|| options.settings.clone()), ..options.clone() };
    let is_wrapped = options.quote.is_none() && options.format_1.is_none() && wrapped::is_wrapped(&start);
    let unwrapped = is_wrapped.then(|| wrapped::unwrapped(&start));
    let format = formats::shown_by(&start, &declared);
    let comment = match options.comment.as_deref().or(format.and_then(|format| format.comment.as_deref())) {
        Some("none") => None,
        marker => marker.or(Some(sniff::comment_marker(&start))),
    };
    let (sample, mut head) =
        sniff::best_reading(unwrapped.as_ref().unwrap_or(&start), is_whole, comment, format, &declared)?;
    let (syntax, data) = (sample.syntax, &sample.rows[head.data_start..]);
    if let Some(line) = unfinished {
        let note = Notice::note(format!(
            "line {line} has no end, so it is taken to be unfinished, and is no row yet"
        ));
        head.layout
            .notices
            .push(note.with_help(phrase!("if it is complete: {}", setting("last_line").to(line))));
    } else if let Some(first) = data.first().filter(|_| head.ends_lines() && options.last_line.is_none())
        && let Some(line) = text.unfinished_line()?.filter(|line| *line >= first.line.max(2))
    {
        return open_above(text, given, Some(line));
    }
    head.model.is_literal |= is_literal;
    head.model.is_spaced = syntax.separator.is_spaces();

    let (rows, layout) = (head.rows(&sample.rows), &mut head.layout);
    layout.format = match syntax.separator {
        Separator::Byte(b'\t') => "tsv",
        Separator::Space | Separator::Aligned => "text",
        Separator::None if sample.extents.is_some() => "text",
        _ => "csv",
    }
    .into();
    layout.details.insert("delimiter".into(), syntax.separator.name());
    let quote = syntax.quote.map_or("none".into(), |mark| char::from(mark).to_string());
    if quote != "\"" {
        layout.details.insert("quote".into(), quote.clone());
    }
    if !options.knows_decimal_mark {
        decimal::imply(&rows, syntax.separator == Separator::Byte(b';'), layout);
    }
    if is_own_export {
        layout.decimal_mark.get_or_insert(DecimalMark::Point);
        for column in layout.columns.iter_mut().filter(|column| is_guarded(&column.header)) {
            column.header.remove(0);
        }
    }
    if let Some(header) = ecsv.filter(|_| options.format_1.is_none()) {
        header.describe(layout)?;
    }
    text.describe(layout);
    let offset = sample.offsets[head.data_start];
    let lines_above = data.first().map_or(sample.line_count, |row| row.line - 1).into();
    let form = TextForm {
        encoding: text.encoding(),
        delimiter: syntax.separator.name(),
        quote,
        offset,
        extents: sample.extents.map(|extents| extents.0),
        has_guards: is_own_export,
        is_wrapped,
    };
    let cutter = Cutter::new(syntax, &form, &layout.structure);
    (layout.structure.lines_above, layout.structure.form) = (lines_above, Form::Text(form));

    let comment = comment.filter(|_| !is_own_export || options.comment.is_some()).map(str::to_owned);
    let scrutiny = Scrutiny { head: Arc::new(head), comment, own_units: options.own_units.clone() };
    let (layout, scrutiny) = if is_whole {
        let mut judge = Judge::new(&scrutiny.head.model);
        scrutiny.judge(&cutter, start[offset..].to_owned(), lines_above, &mut judge)?;
        (scrutiny.head.settle(judge.finish()), None)
    } else {
        (scrutiny.head.settle(Judgment::default()), Some(scrutiny))
    };
    start.truncate(offset);
    Ok(table(text, given.clone(), start, cutter, layout, scrutiny))
}

pub(super) fn open_as(mut text: TextSource, form: &TextForm, layout: Layout) -> Result<TextTable> {
    let syntax = Syntax { separator: Separator::named(&form.delimiter)?, quote: quote_named(&form.quote)? };
    let (start, _) = text.start(form.offset.min(limits::HELD_BYTES))?;
    let preamble = start
        .get(..form.offset)
        .ok_or_else(|| Error::store("it has no rows where they are recorded to start"))?;
    let cutter = Cutter::new(syntax, form, &layout.structure);
    Ok(table(text, ReadOptions::default(), preamble.to_owned(), cutter, layout, None))
}

fn table(
    text: TextSource,
    options: ReadOptions,
    preamble: String,
    cutter: Cutter,
    layout: Layout,
    scrutiny: Option<Scrutiny>,
) -> TextTable {
    let (syntax, structure) = (cutter.syntax, layout.structure.clone());
    let records = Arc::new(Delimited { cutter, structure, scrutiny, has_odd_lines: false.into() });
    TextTable { text, options, layout, syntax, preamble, records }
}

/// Whole lines from the start, enough to show the header and some rows under it, and whether that is all.
fn first_lines(text: &mut TextSource, options: &ReadOptions) -> Result<(String, bool)> {
    let declared = options.header_line.max(options.data_line).unwrap_or(0) as usize;
    let mut bytes = SAMPLE_BYTES;
    loop {
        let (mut start, is_whole) = text.start(bytes)?;
        if is_whole {
            return Ok((start, true));
        }
        let lines = start.split(['\n', '\r']).filter(|line| !line.is_empty() && !line.starts_with('#'));
        if bytes >= limits::RECORD_BYTES || lines.count() > declared + 100 {
            let by_line = Syntax { separator: Separator::None, quote: None };
            let end =
                by_line.last_boundary(start.as_bytes()).ok_or_else(|| limits::record_too_long(&start))?;
            start.truncate(end);
            return Ok((start, false));
        }
        bytes *= 8;
    }
}
