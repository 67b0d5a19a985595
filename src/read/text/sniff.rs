//! Finds how a text file is written, by reading its first rows in each way and keeping the best table.

use std::sync::Arc;

use super::aligned::Extents;
use super::sample::Sample;
use super::syntax::{Separator, Syntax, after_line_end, quote_named};
use crate::read::layout::formats::Format;
use crate::read::layout::{self, Head, Kind, Row, commonest};
use crate::read::options::ReadOptions;
use crate::{Error, Result};

/// In order of preference: a comma may be a decimal mark, and a space may be anything.
const SEPARATORS: [Separator; 7] = [
    Separator::Byte(b'\t'),
    Separator::Byte(b';'),
    Separator::Byte(b'|'),
    Separator::Byte(b','),
    Separator::None,
    Separator::Space,
    Separator::Aligned,
];

pub(super) fn best_reading(
    text: &str,
    is_whole: bool,
    comment: Option<&str>,
    format: Option<&Arc<Format>>,
    options: &ReadOptions,
) -> Result<(Sample, Head)> {
    let hint = separator_hint(text);
    let skip = hint.map_or((0, 0), |(_, length)| (length, 1));
    let by_bars =
        || Extents::between_bars(text).filter(|_| options.format_1.is_none()).map(|extents| extents.0);
    let extents = format.and_then(|format| format.extents(text)).or_else(by_bars);
    let declared = options.delimiter.as_deref().or(format.and_then(|format| format.delimiter.as_deref()));
    let declared = declared.or(extents.as_ref().map(|_| "none")).map(Separator::named).transpose()?;
    let is_present = |separator: &Separator| match separator {
        Separator::Byte(byte) => text.as_bytes().contains(byte),
        Separator::Space => text.contains([' ', '\t']),
        Separator::Aligned => text.contains("  "),
        Separator::None => true,
    };
    let separators: Vec<Separator> = match declared.or(hint.map(|(separator, _)| separator)) {
        Some(separator) => vec![separator],
        None => SEPARATORS.into_iter().filter(is_present).collect(),
    };
    let quote = options.quote.as_deref().map_or_else(|| Ok(Some(quotation_mark(text))), quote_named)?;
    let reach = [options.header_line, options.units_line, options.data_line].into_iter().flatten().max();

    let (mut best, mut first_error) = (None::<(f64, Sample, Head)>, None);
    for separator in separators {
        let is_hopeless = |(merit, sample, head): &(f64, Sample, Head)| {
            let is_clear = *merit >= CLEAR && matches!(sample.syntax.separator, Separator::Byte(_));
            is_clear && (separator.is_spaces() || separator == Separator::None) && head.names.len() > 3
        };
        if format.is_none() && extents.is_none() && best.as_ref().is_some_and(is_hopeless) {
            break;
        }
        let mut sample = Sample::of(text, skip, Syntax { separator, quote }, comment, reach.unwrap_or(0));
        match &extents {
            Some(extents) if separator == Separator::None => sample.cut(Extents(extents.clone())),
            _ if options.format_1.is_none() => sample.split_headers_again(comment),
            _ => {}
        }
        if comment == Some("#") && options.format_1.is_none() {
            layout::mark_bare_comments(&mut sample.rows);
        }
        sample.rows.iter_mut().for_each(|row| row.own_units = options.own_units.clone());
        match layout::find(
            layout::Sample { rows: &sample.rows, is_whole: is_whole && sample.is_whole },
            format,
            options,
        ) {
            Ok(head) => {
                let merit = merit(&sample, &head);
                if best.as_ref().is_none_or(|(best, ..)| merit > best + 0.05) {
                    best = Some((merit, sample, head));
                }
            }
            Err(error) => first_error = first_error.or(Some(error)),
        }
        if best.as_ref().is_some_and(|(merit, ..)| *merit >= UNBEATABLE) {
            break;
        }
    }
    match (best, first_error) {
        (Some((merit, sample, head)), error) if merit > 0.0 || error.is_none() => Ok((sample, head)),
        (_, error) => Err(error.unwrap_or_else(|| Error::data("the file holds no table"))),
    }
}

const UNBEATABLE: f64 = 3.95;
/// With their handicap, spaces cannot beat this.
const CLEAR: f64 = 3.7;

/// Up to 2 for a header as wide as the rows, 1 for rows of one width, and 1 for cells that are values.
fn merit(sample: &Sample, head: &Head) -> f64 {
    let separator = sample.syntax.separator;
    let rows: Vec<&Row> = head.rows(&sample.rows);
    let named = head.names.len();
    let width = commonest(rows.iter().map(|row| row.cells.len())).unwrap_or(named);
    let share = |part: usize, whole: usize| if whole == 0 { 1.0 } else { part as f64 / whole as f64 };
    let regularity = share(rows.iter().filter(|row| row.cells.len() == width).count(), rows.len());
    let length = |wanted: fn(Kind) -> bool| {
        let cells = rows.iter().flat_map(|row| row.cells.iter().zip(&row.kinds));
        cells.filter(|(_, kind)| wanted(**kind)).map(|(cell, _)| cell.len()).sum::<usize>()
    };
    // `1 200` may be one number or two, so such cells count half.
    let values =
        share(2 * length(Kind::is_value) - length(|kind| kind == Kind::Measure), 2 * length(|_| true).max(1));

    let holds_separator = |name: &String| {
        name.contains(['\t', ';', '|']) || name.split(',').skip(1).any(|rest| !rest.starts_with(' '))
    };
    let is_plausible = match separator {
        Separator::None if sample.extents.is_some() => return UNBEATABLE,
        Separator::None => !head.names.iter().any(holds_separator),
        _ if head.layout.columns.len() < 2 && width < 2 => false,
        Separator::Byte(_) => true,
        _ => width > 1 && values > 0.0 && !rows.is_empty(),
    };
    let skipped = sample.rows[..head.data_start].iter().filter(|row| row.is_content()).count();
    let trailing = |row: &&Row| row.reach() <= named;
    let agreement = match named {
        _ if !is_plausible => return 0.0,
        _ if head.is_recognized && named > 0 && separator != Separator::None => return UNBEATABLE,
        // Lines of text make a one-column table only if nothing else fits.
        _ if separator == Separator::None && values < 0.5 => 0.25,
        0 => 1.0,
        // Any last line that happens to hold the separator would pass for a header without rows.
        _ if rows.is_empty() && skipped > 1 => 1.0,
        _ if separator.is_spaces() && head.names[1..].contains(&String::new()) => 1.5,
        _ if named == width || (named < width && rows.iter().all(trailing)) => 2.0,
        _ if named > width && width == 1 => 1.0,
        _ if named > width => 1.5,
        _ => 0.75,
    };
    // Splitting at spaces finds numbers in any sentence, and a header somewhere above them.

    let handicap =
        if separator.is_spaces() { 0.25 } else { 0.0 } + 0.5 * share(skipped, skipped + rows.len());
    let is_cut_wrongly = separator != Separator::Byte(b'\t')
        && head
            .names
            .iter()
            .any(|name| name.contains(['\t', ';']) || separator.is_spaces() && name.starts_with(','));
    // Cells between tabs may hold spaces, but few cells between spaces are all parted by tabs.
    let is_tabbed = |row: &&Row| row.text.trim().split('\t').count() == row.cells.len();
    let has_tabs = separator.is_spaces() && rows.iter().take(20).all(is_tabbed);
    let faults = [(is_cut_wrongly, 0.5), (head.is_split_otherwise, 0.5), (has_tabs, 1.5)];
    // A list of settings is not the table, if nearly all the figures are elsewhere.
    let figures = |row: &Row| row.text.bytes().filter(u8::is_ascii_digit).count();
    let (read, all) = (
        rows.iter().filter(|row| row.has_values()).map(|row| figures(row)),
        sample.rows.iter().filter(|row| row.is_content()),
    );
    let (all_figures, all_text) =
        (all.clone().map(figures).sum::<usize>(), all.map(|row| row.text.len()).sum::<usize>());
    let is_beside_the_point = read.sum::<usize>() * 3 < all_figures && all_figures * 5 > all_text;
    let handicap = handicap + if is_beside_the_point { 1.0 } else { 0.0 };
    agreement + regularity + values - handicap - faults.iter().filter(|it| it.0).map(|it| it.1).sum::<f64>()
}

/// Excel's `sep=;` line, and its length.
fn separator_hint(text: &str) -> Option<(Separator, usize)> {
    let end = text.find(['\r', '\n'])?;
    let line = text[..end].trim_start_matches('\u{feff}').trim_matches('"');
    let sign = line.get(..4).filter(|key| key.eq_ignore_ascii_case("sep=")).and(line.get(4..5))?;
    Some((Separator::named(sign).ok()?, after_line_end(text.as_bytes(), end)))
}

fn quotation_mark(text: &str) -> u8 {
    let start = &text[..text.floor_char_boundary(4096)];
    let has_single = ["','", "';'", "'\t'", "', '"].iter().any(|between| start.contains(between));
    let starts_line = start.lines().any(|line| line.trim_start_matches('\u{feff}').starts_with('\''));
    if has_single && starts_line && !text.contains('"') { b'\'' } else { b'"' }
}

/// `#`, unless the file starts with another marker that cannot be the start of a name.
pub(super) fn comment_marker(text: &str) -> &'static str {
    let mut lines = text.trim_start_matches('\u{feff}').split(['\r', '\n']).filter(|line| !line.is_empty());
    let (first, second) = (lines.next().unwrap_or_default(), lines.next().unwrap_or_default());
    let starts_file = |marker: &&str| {
        first.strip_prefix(marker).is_some_and(|rest| rest.starts_with(' ') || second.starts_with(marker))
    };
    let is_keyword = first.starts_with('\\') && first.contains('=');
    ["//", "%", "!", "*", "\\"].into_iter().find(starts_file).unwrap_or(if is_keyword { "\\" } else { "#" })
}
