//! Values that stand above a table, as `key: value`, `key = value` or in neighbouring cells.

use super::{in_brackets, named};
use crate::read::{ColumnFacts, Layout};
use crate::reading::Reshape;
use crate::yaml::unknown;
use crate::{Error, Result};

/// The column that has the value of `key` in each row. Its header is the key as the file has it, with any unit.
pub(super) fn value(layout: &Layout, key: &str) -> Result<(Reshape, ColumnFacts)> {
    let entries = Vec::from_iter(layout.preamble.iter().flat_map(|cells| entries(cells)));
    let is_wanted = |(header, _): &&(String, String)| {
        [header, name(header)].iter().any(|it| it.eq_ignore_ascii_case(key.trim()))
    };
    let mut found = entries.iter().filter(is_wanted);
    let Some((header, text)) = found.next() else {
        let keys = entries.iter().map(|(header, _)| name(header)).filter(|name| name.len() < 60);
        return Err(unknown(format!("no line above the table has the key `{key}`"), key, keys));
    };
    match found.find(|(_, other)| other != text) {
        Some((_, other)) => {
            Err(Error::data(format!("the lines above the table give `{key}` as both `{text}` and `{other}`"))
                .with_help("give the key with its unit, or the value as a `constant`"))
        }
        None => Ok((Reshape::Constant { text: text.clone() }, named(header))),
    }
}

fn name(header: &str) -> &str {
    in_brackets(header)
        .map(|(name, _)| name)
        .or(header.split_once('/').map(|(name, _)| name))
        .unwrap_or(header)
        .trim()
}

/// The keys of one line, with their values.
fn entries(cells: &[String]) -> Vec<(String, String)> {
    let tidy = |text: &str| text.trim_matches(|c: char| c.is_whitespace() || "\":=".contains(c)).to_owned();
    let mut cells = Vec::from_iter(
        cells.iter().flat_map(|cell| cell.split('\t')).map(str::trim).filter(|cell| !cell.is_empty()),
    );
    if let Some(first) = cells.first_mut() {
        *first = first.trim_start_matches(['#', '%', '!', ';', '*', '/', ' ']);
    }
    if let [only] = cells[..]
        && let Some(at) = only
            .find([':', '=', ',', ';'])
            .filter(|at| !only[*at..].starts_with([':', '=']) || only[at + 1..].starts_with([',', ';']))
    {
        let separator = only[at..].chars().find(|c| [',', ';'].contains(c)).unwrap_or(',');
        cells = only.split(separator).map(str::trim).collect();
    }
    let entry = |place: usize| {
        let inside = cells[place].split_once([':', '=']).filter(|(_, value)| !value.trim().is_empty());
        let (key, value, rest) = match inside {
            Some((key, value)) => (key, value, cells.get(place + 1)),
            None => (cells[place], *cells.get(place + 1)?, cells.get(place + 2)),
        };
        let is_number = value.trim().replace(',', ".").parse::<f64>().is_ok();
        let is_last = cells.len() == place + if inside.is_some() { 2 } else { 3 };
        let value = match rest {
            // A comma that parted the cells may have been the number's own.
            Some(digits) if is_number && is_last && digits.starts_with(char::is_numeric) => {
                format!("{value} | {digits}")
            }
            Some(unit) if is_number && is_last => {
                format!("{value} {}", unit.trim_matches(['[', ']', '(', ')']))
            }
            _ => value.to_owned(),
        };
        key.contains(char::is_alphabetic).then(|| (tidy(key), tidy(&value)))
    };
    (0..cells.len()).filter_map(entry).collect()
}
