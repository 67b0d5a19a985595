//! Printing. Results go to stdout and all else to stderr; a closed pipe is no error, and text
//! from a user's file never reaches the terminal as a control sequence.

use std::io::{self, Write};
use std::path::Path;

use serde::Serialize;
use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

use crate::{Error, Notice, Result, Severity};

/// Prints a result, which may have several lines.
pub(super) fn result(text: &str) -> Result<()> {
    raw(format!("{}\n", inert(text.trim_end_matches('\n'))).as_bytes())
}

pub(super) fn json(value: &impl Serialize) -> Result<()> {
    let text = serde_json::to_string_pretty(value)
        .map_err(|cause| Error::data("the result has no JSON form").caused_by(cause))?;
    // serde_json leaves these as they are, and they can only stand in strings.
    let mut shown = String::with_capacity(text.len() + 1);
    for c in text.chars().chain(['\n']) {
        match acts_on_a_terminal(c) {
            true => shown += &format!("\\u{:04x}", u32::from(c)),
            false => shown.push(c),
        }
    }
    raw(shown.as_bytes())
}

/// Prints bytes meant for a file or another program, unchanged.
pub(super) fn raw(bytes: &[u8]) -> Result<()> {
    let mut stdout = io::stdout().lock();
    match stdout.write_all(bytes).and_then(|()| stdout.flush()) {
        Err(cause) if cause.kind() != io::ErrorKind::BrokenPipe => {
            Err(Error::io("write to", Path::new("standard output"), cause))
        }
        _ => Ok(()),
    }
}

pub(super) fn error(error: &Error) {
    aside("error", &error.to_string(), error.help());
}

pub(super) fn notice(notice: &Notice) {
    let label = match notice.severity {
        Severity::Note => "note",
        Severity::Warning => "warning",
    };
    aside(label, &notice.to_string(), notice.help.as_deref());
}

fn aside(label: &str, message: &str, help: Option<&str>) {
    let help = help.map(|help| format!("\n  help: {help}")).unwrap_or_default();
    let _ = writeln!(io::stderr(), "{}", inert(&format!("{label}: {message}{help}")));
}

/// Control characters, and those that make the text after them run the other way.
fn acts_on_a_terminal(c: char) -> bool {
    (c.is_control() && c != '\n') || matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

fn inert(text: &str) -> String {
    let mut shown = String::with_capacity(text.len());
    for c in text.chars() {
        if acts_on_a_terminal(c) {
            shown.extend(c.escape_default());
        } else {
            shown.push(c);
        }
    }
    shown
}

/// Lays rows out in aligned columns.
pub(super) fn table(rows: &[Vec<String>]) -> String {
    let rows: Vec<Vec<String>> =
        rows.iter().map(|row| row.iter().map(|cell| inert(cell).replace('\n', "\\n")).collect()).collect();
    let count = rows.iter().map(Vec::len).max().unwrap_or(0);
    let widths: Vec<usize> = (0..count)
        .map(|i| rows.iter().filter_map(|row| row.get(i)).map(|cell| cell.width()).max().unwrap_or(0))
        .collect();
    let line = |row: &Vec<String>| {
        let padded: String = row
            .iter()
            .zip(&widths)
            .map(|(cell, width)| format!("{cell}{}", " ".repeat(width - cell.width() + 2)))
            .collect();
        format!("{}\n", padded.trim_end())
    };
    rows.iter().map(line).collect()
}

/// Shortens text to `width` terminal columns.
pub(super) fn clip(text: &str, width: usize) -> String {
    if text.width() <= width {
        return text.to_owned();
    }
    let mut used = 0;
    let fits = |c: &char| {
        used += c.width().unwrap_or(0);
        used < width
    };
    text.chars().take_while(fits).chain(['…']).collect()
}
