//! CSV as in RFC 4180, in UTF-8, with units in the headers. No cell is a formula to a spreadsheet.

use std::io::Write;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};

use rayon::prelude::*;

use super::spelling::{Reader, unreadable};
use super::{headers, provenance};
use crate::export::destination::unwritten;
use crate::export::view::Rows;
use crate::export::{Cell, View};
use crate::{Notice, Result};

/// The rows that one thread writes at a time.
const RUN_ROWS: usize = 4096;

/// With `comment`, a first line that starts with `#` names the ledger head.
pub(crate) fn write_csv(view: &View, comment: bool, sink: &mut dyn Write) -> Result<Vec<Notice>> {
    let (headers, mut notices) = headers::with_units(view, Reader::Pint)?;
    let disarmed = AtomicU64::new(0);
    let inert = |text: String| {
        if !is_formula(&text) {
            return text;
        }
        disarmed.fetch_add(1, Ordering::Relaxed);
        format!("'{text}")
    };
    let mut top = if comment { format!("# {}\n", provenance(view)) } else { String::new() };
    push_line(&mut top, headers.into_iter().map(inert));
    sink.write_all(top.as_bytes()).map_err(unwritten)?;
    // For each column: whether it has text at all, and whether some of that is no number.
    let seen = Vec::from_iter(view.columns().map(|_| [false, false].map(AtomicBool::new)));
    write_rows(view, sink, &|place, text| {
        let [has_text, has_words] = &seen[place];
        if !has_words.load(Ordering::Relaxed) && !text.is_empty() {
            has_text.store(true, Ordering::Relaxed);
            has_words.fetch_or(text.trim().parse::<f64>().is_err(), Ordering::Relaxed);
        }
        inert(text)
    })?;
    for (column, seen) in view.columns().zip(seen) {
        notices.extend((seen.map(AtomicBool::into_inner) == [true, false] && column.foreign_unit().is_none()).then(|| {
            Notice::warning("it is text that looks like numbers, and CSV cannot say so: `1.10` may be read back as 1.1")
                .in_column(column.name())
                .with_help("Excel, ECSV and Parquet exports mark it as text")
        }));
    }
    notices.extend(unreadable(view, Reader::Pint));
    let count = disarmed.into_inner();
    notices.extend((count > 0).then(|| {
        Notice::note(format!(
            "text that a spreadsheet would run as a formula got a leading ' ({count} in all)"
        ))
        .with_help("Excel, ECSV and Parquet exports keep such text as it is")
    }));
    Ok(notices)
}

pub(crate) fn csv_headers(view: &View) -> Result<Vec<String>> {
    Ok(headers::with_units(view, Reader::Pint)?.0)
}

/// A small table of text.
pub(crate) fn csv_text<const N: usize>(rows: impl IntoIterator<Item = [String; N]>) -> String {
    let (mut lines, inert) =
        (String::new(), |text: String| if is_formula(&text) { format!("'{text}") } else { text });
    rows.into_iter().for_each(|row| push_line(&mut lines, row.into_iter().map(inert)));
    lines
}

/// Writes every row, with each text cell as `text` makes it, which is given the place of its column.
pub(super) fn write_rows(
    view: &View,
    sink: &mut dyn Write,
    text: &(dyn Fn(usize, String) -> String + Sync),
) -> Result<()> {
    let lines = |rows: &Rows| -> Result<String> {
        let (columns, mut lines, mut fields) = (view.cells(rows)?, String::new(), Vec::new());
        for row in 0..rows.count {
            for (place, cells) in columns.iter().enumerate() {
                fields.push(match cells.get(row)? {
                    Cell::Text(cell) => text(place, cell),
                    cell => cell.into_data(),
                });
            }
            push_line(&mut lines, fields.drain(..));
        }
        Ok(lines)
    };
    for rows in view.rows() {
        let runs: Vec<Result<String>> = rows?.split(RUN_ROWS).par_iter().map(lines).collect();
        runs.into_iter().try_for_each(|run| sink.write_all(run?.as_bytes()).map_err(unwritten))?;
    }
    Ok(())
}

/// Quotes also what some reader takes for a separator or a comment, and a lone null, which would be a blank line.
pub(super) fn push_line(lines: &mut String, fields: impl ExactSizeIterator<Item = String>) {
    let is_alone = fields.len() == 1;
    for (place, field) in fields.enumerate() {
        if place > 0 {
            lines.push(',');
        }
        let has_signs =
            field.bytes().any(|byte| matches!(byte, b',' | b'"' | b'\n' | b'\r' | b'\t' | b';' | b'#'));
        if has_signs || field.starts_with(' ') || field.ends_with(' ') || (is_alone && field.is_empty()) {
            lines.extend(["\"", &field.replace('"', "\"\""), "\""]);
        } else {
            lines.push_str(&field);
        }
    }
    lines.push('\n');
}

/// The openings are those of OWASP's page on CSV injection. A number or a lone sign computes nothing.
/// Text that already has the `'` needs another, since reading the file back takes one off.
fn is_formula(text: &str) -> bool {
    let unguarded = text.trim_start_matches('\'');
    let Some(rest) = unguarded.trim_start().strip_prefix(['=', '+', '-', '@', '＝', '＋', '－', '＠'])
    else {
        return false;
    };
    let is_number =
        rest.starts_with(|c: char| c.is_ascii_digit() || c == '.') && text.trim().parse::<f64>().is_ok();
    unguarded != text || !(is_number || rest.chars().all(|c| c == '-'))
}

#[cfg(test)]
mod tests {
    use super::is_formula;

    #[test]
    fn a_formula_is_told_from_a_signed_number() {
        for text in ["=1+1", " =A1", "\t@SUM(A1)", "-2+3", "+cmd|' /C calc'!A0", "-inf", "'-5", "＝1"] {
            assert!(is_formula(text), "{text}");
        }
        for text in ["-2.5e3", "+7", "+", "--", "a=b", ""] {
            assert!(!is_formula(text), "{text}");
        }
    }
}
