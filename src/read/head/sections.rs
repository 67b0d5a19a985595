//! Tells a table from the preamble above it, which may itself hold names and numbers.

use std::ops::Range;

use super::row::{Kind, Profile, Row};
use super::units::{Tally, has_units_in_names};

/// The rows that are neither blank nor comments.
pub(super) struct Content<'a> {
    pub rows: Vec<&'a Row>,
    /// Whether each is set apart from the row above.
    apart: Vec<bool>,
}

impl<'a> Content<'a> {
    pub(super) fn of(all: &'a [Row], is_wanted: impl Fn(&Row) -> bool) -> Self {
        let is_divider = |row: &Row| {
            let is_heading =
                row.cell(0).starts_with(['[', '*', '<']) && row.filled().count() == 1 && !row.has_values();
            row.filled().next().is_none() || is_heading
        };
        let wanted = all.iter().enumerate().filter(|(_, row)| row.is_content() && is_wanted(row));
        let (rows, mut apart): (Vec<_>, Vec<_>) =
            wanted.map(|(index, row)| (row, index > 0 && is_divider(&all[index - 1]))).unzip();
        let is_double_spaced = apart.len() > 2 && apart[1..].iter().all(|&apart| apart);
        if is_double_spaced {
            apart.fill(false);
        }
        Self { rows, apart }
    }

    pub(super) fn is_apart(&self, index: usize) -> bool {
        self.apart[index]
    }

    /// The run of rows without values in which the table's header is, or where it would be.
    pub(super) fn header_block(&self) -> Range<usize> {
        let mut blocks = self.blocks().into_iter();
        let first = blocks.next().unwrap_or(0..0);
        blocks.fold(first, |chosen, later| if self.supersedes(&later, &chosen) { later } else { chosen })
    }

    /// Runs of rows without values. The first starts at the top, even if it is empty.
    fn blocks(&self) -> Vec<Range<usize>> {
        let mut blocks = Vec::from([const { 0..0 }]);
        let mut widest = 0;
        for (index, row) in self.rows.iter().enumerate() {
            let is_wider = row.reach() > widest;
            widest = widest.max(row.reach());
            if row.has_values() && !(is_wider && self.has_numbers_for_names(index)) {
                continue;
            }
            match blocks.last_mut() {
                Some(block) if block.end == index => block.end += 1,
                _ => blocks.push(index..index + 1),
            }
        }
        blocks
    }

    /// Whether a row with values is a header all the same: `time,1,2,3` over numbers, or `site,2019,2020`.
    fn has_numbers_for_names(&self, index: usize) -> bool {
        let (row, below) = (self.rows[index], &self.rows[index + 1..]);
        if below.first().is_none_or(|next| !next.has_values() || next.cells.len() < row.reach()) {
            return false;
        }
        let profile = Profile::of(below);
        let years = |row: &Row| -> Option<Vec<u32>> {
            let values = row.cells.iter().zip(&row.kinds).filter(|(_, kind)| kind.is_value());
            values.map(|(cell, _)| cell.parse().ok().filter(|year| (1700..=2200).contains(year))).collect()
        };
        let is_years =
            years(row).is_some_and(|years| years.len() > 1 && years.is_sorted()) && years(below[0]).is_none();
        is_years
            || profile
                .columns(Kind::is_value)
                .any(|column| row.kind(column) == Kind::Text && below[0].kind(column).is_value())
    }

    /// Whether `later` holds the header, so that `chosen` and the rows under it are a preamble.
    fn supersedes(&self, later: &Range<usize>, chosen: &Range<usize>) -> bool {
        let (block, below) = (&self.rows[later.clone()], &self.rows[later.end..]);
        let (earlier, between) = (&self.rows[chosen.clone()], &self.rows[chosen.end..later.start]);
        let Some(&names) = block.iter().rev().max_by_key(|row| row.filled().count()) else { return false };
        let is_repeat = earlier.iter().any(|row| row.filled().eq(names.filled()));
        let widest_above =
            self.rows[chosen.start..later.start].iter().map(|row| row.reach()).max().unwrap_or(0);
        let is_wider = names.reach() > widest_above;
        // A preamble lists keys and values; rows of data more often start with a number or a time.
        let is_keyed = between.iter().all(|row| row.kind(0) == Kind::Text);
        if is_repeat || below.is_empty() {
            return !is_repeat && is_wider && is_keyed && names.filled().count() > widest_above;
        }
        let profile = Profile::of(below);
        let mut over_values = profile.columns(Kind::is_value).map(|column| names.kind(column));
        let named = over_values.clone().filter(|&kind| kind == Kind::Text).count();
        if named == 0
            || (!is_wider
                && (over_values.any(|kind| kind == Kind::Missing) || names.reach() < profile.0.len()))
        {
            return false;
        }
        let is_longer = below.len() > between.len();
        let is_apart = later.clone().any(|index| self.apart[index]);
        let has_units = |rows: &[&Row]| {
            rows.iter().any(|row| has_units_in_names(row))
                || rows.iter().skip(1).any(|row| Tally::of(row, &profile).is_all_units())
        };
        let had_units = || has_units(earlier) && !is_keyed;
        let had_no_names = earlier.iter().all(|row| row.filled().count() < names.filled().count());
        if is_wider {
            is_longer || is_keyed || had_no_names
        } else if is_keyed && profile.kind(0).is_value() {
            is_longer || is_apart || has_units(block)
        } else if has_units(block) {
            (is_longer || is_apart) && !has_units(earlier)
        } else {
            (had_no_names || (is_keyed && named > 1)) && is_apart && is_longer && !had_units()
        }
    }
}
