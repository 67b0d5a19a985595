//! Expected values are worked out by hand from the spelling, or come from the standard library or chrono.

mod columns;
mod moments;
mod numbers;
mod properties;

use arrow_cast::display::{ArrayFormatter, FormatOptions};

use super::text_cells::TextCells;
use super::{Survey, read_plain};
use crate::reading::{CellOptions, PlainType};

fn survey(texts: &[&str], options: &CellOptions) -> Survey {
    Survey::of(&texts.iter().collect(), options)
}

/// The cells read as `plain_type` and printed by Arrow, with `∅` for null.
fn printed_as(texts: &[&str], plain_type: PlainType, options: &CellOptions) -> Vec<String> {
    let cells: TextCells = texts.iter().collect();
    let (array, _) = read_plain(&cells, 0, &plain_type, options);
    let format = FormatOptions::new().with_null("∅");
    let formatter = ArrayFormatter::try_new(&array, &format).unwrap();
    (0..array.len()).map(|row| formatter.value(row).to_string()).collect()
}

/// The cells read as the type that they show, which must not be text.
#[track_caller]
fn typed(texts: &[&str], options: &CellOptions) -> Vec<String> {
    let (plain_type, notice) = survey(texts, options).plain_type(options);
    assert_ne!(plain_type, PlainType::Text, "{texts:?}: {notice:?}");
    printed_as(texts, plain_type, options)
}

/// Checks that the cells stay text, and gives the warning with its help.
#[track_caller]
fn kept_as_text(texts: &[&str], options: &CellOptions) -> Option<String> {
    let (plain_type, notice) = survey(texts, options).plain_type(options);
    assert_eq!(plain_type, PlainType::Text, "{texts:?}");
    notice.map(|notice| format!("{} | {}", notice.message, notice.help.unwrap_or_default()))
}

fn with_missing(codes: &[&str]) -> CellOptions {
    CellOptions { missing: codes.iter().map(|&code| code.to_owned()).collect(), ..CellOptions::default() }
}
