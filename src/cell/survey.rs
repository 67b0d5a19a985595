//! What a column's cells have shown. Merged surveys are the same wherever the column was cut.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::moment::Moments;
use super::number::Spelling;
use crate::Notice;
use crate::base::{phrase, setting};
use crate::reading::{CellOptions, DateOrder, DecimalMark, Fold};

/// More distinct units than any column of measurements has.
const MOST_UNITS: usize = 256;

/// A cell is a number here if it is one with either decimal mark.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Survey {
    pub(super) rows: u64,
    /// Cells that are not empty, a declared code or a placeholder such as `NA`.
    pub filled: u64,
    /// With or without a unit, a qualifier or an uncertainty.
    pub numbers: u64,
    pub negatives: u64,
    /// Some number in text is beyond ±1.
    pub(super) exceeds_one: bool,
    pub has_uncertainty: bool,
    pub has_qualifier: bool,
    /// Angles with minutes or a compass point. Each also counts as a number with the unit `°`.
    pub sexagesimal: u64,
    /// Cells written `h:mm:ss`, which do not count as numbers.
    pub clock_durations: u64,
    /// Some cell is like `02:11:75`, whose last field cannot be seconds.
    pub has_hundredths: bool,
    /// How often each text with the form of a unit follows a number. Past [`MOST_UNITS`], only the first in alphabetical order.
    pub units: BTreeMap<String, u64>,
    /// The start of the first filled cell that is no number.
    pub first_text: Option<String>,
    /// Some integer is past 2^53, where a double may round it.
    pub beyond_double: bool,
    /// The largest magnitude written as an integer, up to `u64::MAX`.
    pub(super) largest_integer: u64,
    pub(super) placeholders: u64,
    pub(super) nans: u64,
    pub(super) booleans: u64,
    /// How many numbers have each [`Spelling`].
    pub(super) spellings: [u64; 6],
    /// Numbers that need a decimal mark or digit groups, yet are integers: `1,234,567`.
    pub(super) grouped_integers: u64,
    /// The first cells that were [`Spelling::OpenPoint`] and [`Spelling::OpenComma`].
    pub(super) first_open: [Option<String>; 2],
    /// Some number has a leading zero.
    pub(super) has_padding: bool,
    /// Some number says more than a double would keep: it is annotated, a fraction, or too long.
    pub(super) has_more_than_value: bool,
    /// The first filled cell that is neither a number nor a word.
    pub(super) first_figures: Option<String>,
    /// The first filled cell that is no date or time. With one, `moments` is empty, and need not be kept up.
    pub(super) first_non_moment: Option<String>,
    pub(super) moments: Moments,
}

impl Survey {
    /// Adds the survey of the rows that follow.
    pub(crate) fn merge(&mut self, later: Self) {
        self.filled += later.filled;
        self.numbers += later.numbers;
        self.negatives += later.negatives;
        self.exceeds_one |= later.exceeds_one;
        self.has_uncertainty |= later.has_uncertainty;
        self.has_qualifier |= later.has_qualifier;
        self.sexagesimal += later.sexagesimal;
        self.clock_durations += later.clock_durations;
        self.has_hundredths |= later.has_hundredths;

        later.units.into_iter().for_each(|(unit, count)| self.count_unit(&unit, count));
        self.first_text = self.first_text.take().or(later.first_text);
        self.beyond_double |= later.beyond_double;
        self.largest_integer = self.largest_integer.max(later.largest_integer);
        self.placeholders += later.placeholders;
        self.nans += later.nans;
        self.booleans += later.booleans;
        self.spellings.iter_mut().zip(later.spellings).for_each(|(count, later)| *count += later);
        self.grouped_integers += later.grouped_integers;
        for (first, later) in self.first_open.iter_mut().zip(later.first_open) {
            *first = first.take().or(later);
        }
        self.has_padding |= later.has_padding;
        self.has_more_than_value |= later.has_more_than_value;
        self.first_figures = self.first_figures.take().or(later.first_figures);
        match self.first_non_moment.take().or(later.first_non_moment) {
            Some(cell) => self.rule_out_moments(cell),
            None => self.moments.merge(later.moments, self.rows),
        }
        self.rows += later.rows;
    }

    /// The mark that is declared, or else shown by the cells, or else implied by the layout.
    ///
    /// A warning is a doubt: some cell could be read a thousand times larger or smaller. A note is not.
    pub(crate) fn decimal_mark(&self, options: &CellOptions) -> (DecimalMark, Option<Notice>) {
        use DecimalMark::{Comma, Point};
        if let Some(declared) = options.decimal {
            return (declared, None);
        }
        let (points, commas) = (self.count(Spelling::Point), self.count(Spelling::Comma));
        let mark = match points.cmp(&commas) {
            std::cmp::Ordering::Greater => Point,
            std::cmp::Ordering::Less => Comma,
            std::cmp::Ordering::Equal => options.implied_decimal.unwrap_or(Point),
        };
        let [open_point, open_comma] = &self.first_open;
        let (as_decimal, as_grouped) =
            if mark == Point { (open_point, open_comma) } else { (open_comma, open_point) };
        let (name, other) = if mark == Point { ("point", "comma") } else { ("comma", "point") };
        let notice = match (points > 0, commas > 0) {
            (true, true) => as_grouped.as_ref().or(as_decimal.as_ref()).map(|cell| {
                Notice::warning(format!("both decimal marks occur, so `{cell}` is ambiguous"))
            }),
            (false, false) => as_grouped.as_ref().map(|cell| match options.implied_decimal {
                Some(_) => Notice::note(format!(
                    "the {other} in `{cell}` is read as grouping thousands, since the layout implies a decimal {name}"
                )),
                None => Notice::warning(format!(
                    "the {other} in `{cell}` may be a decimal mark or group thousands, and no cell shows which"
                )),
            }),
            _ => None,
        };
        let help =
            || phrase!("give `{}` or `{}`", setting("decimal").to("point"), setting("decimal").to("comma"));
        (mark, notice.map(|notice| notice.with_help(help())))
    }

    /// The order of day and month that the cells prove.
    pub(crate) fn proven_order(&self) -> Option<DateOrder> {
        self.moments.proven_order()
    }

    /// Whether some date depends on an order that the cells do not prove.
    pub(crate) fn has_open_dates(&self) -> bool {
        self.moments.is_open()
    }

    /// The times that the zone has twice, as far as the order of the rows settles them.
    pub(crate) fn folds(&self, order: DateOrder) -> Vec<Fold> {
        self.moments.folds(order)
    }

    /// Whether several plain numbers have decimals, and none is above one.
    pub(crate) fn are_fractions(&self) -> bool {
        !self.exceeds_one && self.units.is_empty() && self.numbers - self.count(Spelling::Integer) > 1
    }

    /// The decimal mark that a column of numbers shows, if it shows only one.
    pub(crate) fn shown_mark(&self) -> Option<DecimalMark> {
        match (self.count(Spelling::Point), self.count(Spelling::Comma)) {
            (1.., 0) => Some(DecimalMark::Point),
            (0, 1..) if self.numbers == self.filled => Some(DecimalMark::Comma),
            _ => None,
        }
    }

    /// A cell such as `1.500`, if nothing but custom makes its point a decimal mark.
    pub(crate) fn open_point(&self, options: &CellOptions) -> Option<&str> {
        let is_open = options.decimal.or(options.implied_decimal).is_none()
            && self.count(Spelling::Point) + self.count(Spelling::Comma) == 0;
        self.first_open[0].as_deref().filter(|_| is_open)
    }

    /// A cell such as `1,500`, if its comma is taken to group thousands without the user's word.
    pub(crate) fn grouped_by_comma(&self, options: &CellOptions) -> Option<&str> {
        self.first_open[1]
            .as_deref()
            .filter(|_| options.decimal.is_none() && self.decimal_mark(options).0 == DecimalMark::Point)
    }

    /// Whether a column of nothing but numbers has one that proves a decimal comma.
    pub(crate) fn has_decimal_commas(&self) -> bool {
        self.count(Spelling::Comma) > 0 && self.numbers == self.filled
    }

    /// Whether nearly every number is like `50.026.184`, and the user has not said that this is meant.
    pub(crate) fn are_millions_in_points(&self, options: &CellOptions) -> bool {
        let millions = self.grouped_integers.min(self.count(Spelling::Comma));
        options.decimal.is_none() && millions > 1 && millions * 5 >= self.numbers * 4
    }

    pub(super) fn count(&self, spelling: Spelling) -> u64 {
        self.spellings[spelling as usize]
    }

    /// A unit among the alphabetically first of a column is among the first of each piece, so its count is whole.
    pub(super) fn count_unit(&mut self, unit: &str, count: u64) {
        if let Some(total) = self.units.get_mut(unit) {
            *total += count;
        } else if self.units.len() < MOST_UNITS
            || self.units.last_key_value().is_some_and(|(last, _)| unit < last.as_str())
        {
            self.units.insert(unit.to_owned(), count);
        }
        if self.units.len() > MOST_UNITS {
            self.units.pop_last();
        }
    }

    pub(super) fn has_non_moment(&self) -> bool {
        self.first_non_moment.is_some()
    }

    pub(super) fn rule_out_moments(&mut self, cell: String) {
        self.first_non_moment = Some(cell);
        self.moments = Moments::default();
    }
}
