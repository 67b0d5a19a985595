//! Tells a plain row from a line that needs judging. This runs on every line, so the usual case takes two bytes.

use std::collections::BTreeSet;
use std::ops::Range;

use super::header::Placement;
use super::profile::Profile;
use super::row::{Kind, Row};
use super::short_rows::{Fit, Spans};
use super::tables;
use crate::cell::is_placeholder;
use crate::read::ReadOptions;
use crate::units::Registry;

/// The most rows above the data that are recognized when they come again.
const REMEMBERED_ROWS: usize = 200;

/// What a line that starts with the comment marker is.
#[derive(Clone, Copy, PartialEq, Default)]
pub(in crate::read) enum Comments {
    /// A comment, unless it looks like a row.
    #[default]
    ByLook,
    Always,
}

#[derive(Clone)]
pub(in crate::read) struct RowModel {
    pub(super) profile: Profile,
    pub(super) spans: Spans,
    pub(super) columns: Range<usize>,
    pub(super) names: Vec<String>,
    /// The wording of the last row of names, of a units row below it, and of all rows that may come again.
    pub(super) names_wording: Option<String>,
    pub(super) units: Option<Row>,
    pub(super) repeatable: BTreeSet<String>,
    /// The most words that a cell of the first column has.
    pub(super) label_words: usize,
    /// Whether a row's first cell is a summary's word anywhere but at the end, as `Total` may be among regions.
    pub(super) has_summary_labels: bool,
    /// Whether the first column is filled in all of the first rows, but perhaps for some last ones.
    is_keyed: bool,
    /// The columns of values, and whether all their cells both start and end with a digit.
    witnesses: Vec<(usize, bool)>,
    pub(super) has_last_line: bool,
    pub comments: Comments,
    /// Every line is a row, but for comments, rules and repeats of the header.
    pub is_literal: bool,
    /// A row with another number of cells is placed by its reader, and not by its values.
    pub is_spaced: bool,
}

/// The rows under a header, without those of any other table.
pub(super) fn first_table(rows: &[Row]) -> Vec<&Row> {
    let filled: Vec<&Row> = rows.iter().filter(|row| !row.is_blank()).collect();
    let runs = tables::runs(&filled);
    let later = runs.iter().skip(1).find(|run| run.has_own_names() && run.rows[0].line > runs[0].last_line());
    let end = later.map_or(u32::MAX, |run| run.first_line());
    filled.into_iter().filter(|row| !row.is_comment && row.line < end).collect()
}

impl RowModel {
    pub(super) fn new(
        header: &Placement,
        above: &[&Row],
        data: &[&Row],
        names: &[String],
        columns: Range<usize>,
        options: &ReadOptions,
    ) -> Self {
        let profile = Profile::of(data);
        // A preamble's row that has the shape of data might come again as data.
        let is_telling = |row: &&&Row| {
            !row.has_values() || row.cells.len() != columns.end || header.role_of(row).is_some()
        };
        let is_all_words = columns.end == 1 && profile.kind(0) == Kind::Text;
        let remembered = above.iter().rev().filter(|row| !row.is_blank()).filter(is_telling);
        let remembered = remembered.take(if is_all_words { 0 } else { REMEMBERED_ROWS });
        let is_bare = |column| {
            let ends_in_digit = |row: &&Row| row.cell(column).ends_with(|c: char| c.is_ascii_digit());
            data.iter().filter(|row| row.kind(column).is_value()).all(ends_in_digit)
        };
        let mut witnesses: Vec<_> =
            profile.columns(Kind::is_value).map(|column| (column, is_bare(column))).collect();
        witnesses.get_mut(1..).unwrap_or_default().reverse();
        let labels = || data.iter().filter(|row| row.has_values()).map(|row| row.cell(columns.start));
        Self {
            spans: Spans::of(data, &profile),
            names: names.to_vec(),
            names_wording: header.names.last().map(|row| row.wording_from(columns.start)),
            units: header.units.filter(|units| units.line > header.first_line()).cloned(),
            repeatable: remembered.map(|row| row.wording_from(columns.start)).collect(),
            label_words: labels().map(|label| label.split_whitespace().count()).max().unwrap_or(0),
            has_summary_labels: labels().rev().skip_while(|label| is_summary(label)).any(is_summary),
            is_keyed: data.len() > 5
                && labels().rev().skip_while(|label| label.is_empty()).all(|label| !label.is_empty()),
            witnesses,
            has_last_line: options.last_line.is_some(),
            comments: if options.comment.is_some() { Comments::Always } else { Comments::ByLook },
            is_literal: options.format_1.is_some(),
            is_spaced: false,
            profile,
            columns,
        }
    }

    /// Whether a line is surely a row. If this says no, [`Self::is_row`] may still say yes.
    #[inline]
    pub(in crate::read) fn is_plain<'t>(&self, count: usize, cell: impl Fn(usize) -> &'t str) -> bool {
        if count < self.profile.cells.max(self.columns.start + 1) {
            return false;
        }
        if self.columns.start > 0 && cell(0).ends_with(':') {
            return false;
        }
        let label = cell(self.columns.start);
        if label.is_empty() && self.is_keyed {
            return false;
        }
        let is_labelled = self.witnesses.first().is_none_or(|(first, _)| *first != self.columns.start);
        if is_labelled && may_be_summary(label) && is_summary(label) {
            return false;
        }
        let mut values = 0;
        for &(column, is_bare) in self.witnesses.iter().filter(|(column, _)| *column < count) {
            let text = cell(column);
            match text.as_bytes() {
                [b'0'..=b'9'] | [b'0'..=b'9' | b'-' | b'+' | b'.' | b'<' | b'>', .., b'0'..=b'9'] => {
                    values += 1
                }
                [b'0'..=b'9', ..] | [b'-' | b'+', b'0'..=b'9', ..] if !is_bare => values += 1,
                _ if text.is_empty() || is_placeholder(text) => {}
                _ => return false,
            }
            if values == 2 {
                return true;
            }
        }
        let is_new_label = || self.names.get(self.columns.start).is_some_and(|name| name != label);
        values > 0
            || (is_labelled
                && label.starts_with(char::is_alphanumeric)
                && (self.witnesses.is_empty() || !label.contains(' '))
                && is_new_label())
    }

    /// Whether a line is a row whatever stands around it.
    pub(in crate::read) fn is_row(&self, row: &Row) -> bool {
        let (words, values) = self.profile.words_and_values(row);
        let is_whole = row.cells.len() >= self.profile.cells
            || (self.is_spaced && row.cells.len() * 3 > self.profile.cells * 2)
            || (self.spans.is_ragged && self.spans.fit(row, &self.profile) != Fit::Later);
        let is_mostly_values = values > words
            || (values == words && values > 0 && !self.is_spaced && !self.looks_like_names(row));
        is_whole
            && is_mostly_values
            && !row.is_comment
            && !self.is_setting_beside(row)
            && !self.may_be_sums(row)
            && !self.profile.starts_wrongly(row)
            && !is_summary(row.cell(self.columns.start))
            && !self.repeatable.contains(&row.wording_from(self.columns.start))
    }

    /// Whether it has a key in the margin, and a few values that only happen to lie in the table's columns.
    pub(super) fn is_setting_beside(&self, row: &Row) -> bool {
        self.columns.start > 0
            && row.is_labelled()
            && row.filled().count() * 2 <= self.profile.used().count() + 1
    }

    /// Whether it lacks the first cell that all rows have, and most others too.
    pub(super) fn may_be_sums(&self, row: &Row) -> bool {
        self.is_keyed
            && row.cell(self.columns.start).is_empty()
            && row.filled().count() * 2 < self.profile.used().count()
    }

    fn looks_like_names(&self, row: &Row) -> bool {
        row.filled().filter(|cell| super::units::has_unit(cell)).count() > 1
    }
}

/// Cheap enough for the label of every row.
#[inline]
fn may_be_summary(label: &str) -> bool {
    label.len() < 32 && !label.bytes().any(|byte| byte.is_ascii_digit())
}

/// `Total`, `#Std_Dev` or `Mean (m):`.
pub(super) fn is_summary(label: &str) -> bool {
    static WORDS: std::sync::LazyLock<BTreeSet<&str>> = std::sync::LazyLock::new(|| {
        Registry::built_in().words("summary").iter().map(String::as_str).collect()
    });
    let label =
        label.split(['(', '[']).next().unwrap_or_default().trim_matches(['#', ':', '=', '.', '*', ' ']);
    // `SD` and `SE` alone are also South Dakota and Sweden, which the rows above will have shown.
    may_be_summary(label)
        && WORDS.contains(label.to_lowercase().replace(['_', '.'], " ").replace("  ", " ").as_str())
}
