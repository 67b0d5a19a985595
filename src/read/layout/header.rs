//! Grows a header from its first row: more names, a units row, and what else stands above the readings.

use std::collections::BTreeSet;

use super::profile::Profile;
use super::row::{Kind, Row, commonest};
use super::units::{Tally, has_units_in_names, is_types};
use crate::Notice;
use crate::base::{phrase, setting};
use crate::reading::Role;

/// A header of more rows than this is a preamble, or data.
const MOST_NAME_ROWS: usize = 4;

/// Which rows make the header.
#[derive(Default)]
pub(super) struct Placement<'a> {
    pub names: Vec<&'a Row>,
    pub units: Option<&'a Row>,
    /// Its other rows.
    pub more: Vec<(&'a Row, Role)>,
    /// Where the data starts, if not straight after these.
    pub data_line: Option<u32>,
    pub doubts: Vec<Notice>,
    /// The next best place for the names, and the rule that spoke against it.
    pub grounds: Option<String>,
}

impl<'a> Placement<'a> {
    pub(super) fn rows(&self) -> impl Iterator<Item = &'a Row> + Clone {
        self.names.iter().chain(&self.units).chain(self.more.iter().map(|(row, _)| row)).copied()
    }

    pub(super) fn first_line(&self) -> u32 {
        self.rows().map(|row| row.line).min().unwrap_or(0)
    }

    pub(super) fn last_line(&self) -> u32 {
        self.rows().map(|row| row.line).max().unwrap_or(0)
    }

    pub(super) fn role_of(&self, row: &Row) -> Option<Role> {
        let names = self.names.iter().map(|row| (*row, Role::Names));
        let mut all =
            self.units.map(|row| (row, Role::Units)).into_iter().chain(names).chain(self.more.clone());
        all.find(|(own, _)| own.line == row.line).map(|(_, role)| role)
    }
}

/// The units row that goes with names that the user has pointed out.
pub(super) fn units_beside<'a>(all: &'a [Row], placement: &mut Placement<'a>) {
    let below: Vec<&Row> =
        all.iter().filter(|row| row.is_content() && row.line > placement.last_line()).collect();
    let Some((&next, data)) = below.split_first() else { return };
    let grower = Grower { profile: &Profile::of(data), finds_units: true };
    if grower.is_units_of(next, &placement.names) {
        placement.units = Some(next);
    } else {
        grower.add_comment(all, placement);
    }
}

/// A table of words, or one with no rows yet.
pub(super) fn without_values<'a>(rows: &[&'a Row], finds_units: bool) -> Placement<'a> {
    let width = commonest(rows.iter().map(|row| row.reach()).filter(|&reach| reach > 1)).unwrap_or(0);
    let rows = &rows[rows.iter().position(|row| row.reach() >= width).unwrap_or(0)..];
    let is_units = |row: &&Row| {
        let tally = Tally::of(row, &Profile::default());
        let has_words_below = rows[2..].iter().any(|row| row.kinds.contains(&Kind::Text));
        finds_units && tally.is_all_units() && tally.distinctive > 0 && !has_words_below
    };
    Placement {
        names: rows.first().copied().into_iter().collect(),
        units: rows.get(1).copied().filter(is_units),
        ..Placement::default()
    }
}

pub(super) struct Grower<'p> {
    pub profile: &'p Profile,
    /// False if the user has said where the units are.
    pub finds_units: bool,
}

impl Grower<'_> {
    /// Whether a row has a cell over most columns, unlike a title.
    pub(super) fn is_broad(&self, row: &Row) -> bool {
        let covered = self.profile.used().filter(|&column| !row.cell(column).is_empty()).count();
        let lacks_only_the_index =
            covered > 0 && covered + 1 == self.profile.used().count() && row.cell(0).is_empty();
        covered * 2 > self.profile.used().count()
            || self.names_first_block(row)
            || lacks_only_the_index
            || (covered > 1 && has_units_in_names(row))
    }

    /// Whether a row has words where the data has values, and so is no row of data.
    pub(super) fn names_values(&self, row: &Row) -> bool {
        let over_values = self.profile.columns(Kind::is_value).map(|column| row.kind(column));
        let words = over_values.clone().filter(|&kind| kind == Kind::Text).count();
        self.is_broad(row) && (words * 2 > over_values.count() || self.names_first_block(row))
    }

    /// Whether it names all the columns before a gap, beyond which someone may have scribbled.
    fn names_first_block(&self, row: &Row) -> bool {
        let first = self.profile.used().next().unwrap_or(0);
        let block =
            first..(first..).find(|&column| self.profile.kind(column) == Kind::Empty).unwrap_or(first);
        block.len() > 2
            && row.reach() == block.end
            && block.into_iter().all(|column| row.kind(column) == Kind::Text)
    }

    pub(super) fn is_units(&self, row: &Row) -> bool {
        self.finds_units && Tally::of(row, self.profile).is_units()
    }

    pub(super) fn is_nearly_its_units(&self, row: &Row, names: &Row) -> bool {
        row.reach().abs_diff(names.reach()) * 4 < names.reach()
            && Tally::of(row, self.profile).is_plainly_units()
    }

    fn is_units_of(&self, row: &Row, names: &[&Row]) -> bool {
        let tally = Tally::of(row, self.profile);
        let is_over_values =
            self.profile.columns(Kind::is_value).any(|column| row.kind(column) == Kind::Text);
        // Letters under a title or a setting are the names.
        let is_detached = names
            .last()
            .is_some_and(|names| names.is_labelled() || (names.reach() == 1 && row.line > names.line + 1));
        if !self.finds_units || !((is_over_values && !is_detached) || tally.distinctive > 0) {
            false
        } else if names.iter().any(|names| has_units_in_names(names)) {
            // Under `rain (mm)`, a `T` is a trace.
            tally.is_all_units() && tally.distinctive > 0
        } else if names.last().is_some_and(|names| names.has_repeats()) {
            tally.is_mostly_units()
        } else {
            tally.is_units()
        }
    }

    /// Whether `row` is a title or a remark, and the header is among the rows `below` it.
    pub(super) fn is_title(&self, row: &Row, below: &[&Row]) -> bool {
        let next = below[0];
        let is_labelled = row.is_labelled() || (row.is_prose && !next.is_prose);
        let tally = Tally::of(next, self.profile);
        let is_units_below =
            tally.is_units() && (tally.distinctive > 0 || !(is_labelled || row.reach() < next.reach()));
        if !self.names_values(next) || is_units_below || Tally::of(row, self.profile).is_all_units() {
            return false;
        }
        let name_rows =
            1 + below.iter().take_while(|row| self.names_values(row) && !self.is_units(row)).count();
        let is_narrow = self.profile.used().count() <= 2;
        let is_followed_by_units =
            has_units_in_names(next) || below.get(1).is_some_and(|row| self.is_units(row));
        let is_outclassed = row.reach() < next.reach() && !row.has_gaps()
            || (self.profile.used().count() == 1 && is_followed_by_units)
            || (name_rows > if is_narrow { 2 } else { MOST_NAME_ROWS }
                && below.iter().any(|row| has_units_in_names(row)));
        is_labelled || (is_outclassed && !has_units_in_names(row))
    }

    /// The header whose first row is `rows[0]`.
    pub(super) fn starting_with<'a>(&self, rows: &[&'a Row]) -> Placement<'a> {
        let mut placement = Placement { names: vec![rows[0]], ..Placement::default() };
        let mut rest = &rows[1..];
        if let Some(&below) = rest.first().filter(|below| self.is_units_above(rows[0], below)) {
            (placement.names, placement.units, rest) = (vec![below], Some(rows[0]), &rest[1..]);
            if Tally::of(rows[0], self.profile).distinctive == 0 {
                let message = format!(
                    "line {} was read as the units of the names below it, but its letters may be symbols",
                    rows[0].line
                );
                placement.doubts.push(Notice::warning(message).with_help(phrase!(
                    "settle it with {} or {}",
                    setting("units_line").to(rows[0].line),
                    setting("units_line").to(0)
                )));
            }
        }
        for (index, &row) in rest.iter().enumerate() {
            if is_types(row) {
                placement.more.push((row, Role::Types));
                continue;
            }
            if placement.units.is_none() && self.is_units_of(row, &placement.names) {
                placement.units = Some(row);
                // pandas gives the name of the index a row of its own.
                let is_index_name =
                    |next: &&Row| row.cell(0) == "unit" && next.reach() == 1 && !next.has_values();
                placement.names.extend(rest.get(index + 1).copied().filter(is_index_name));
                self.add_rows_below(&rest[index + 1..], &mut placement);
                break;
            }
            let is_above_units = || {
                let is_units = |next: &&Row| {
                    Tally::of(next, self.profile).is_plainly_units() && next.line == row.line + 1
                };
                self.finds_units
                    && row.cell(0).is_empty()
                    && !row.has_values()
                    && rest.get(index + 1).is_some_and(is_units)
            };
            if placement.names.len() == MOST_NAME_ROWS
                || !(self.continues(row, &placement.names) || is_above_units())
            {
                break;
            }
            placement.names.push(row);
        }
        placement
    }

    /// Takes in what stands between the units and the first readings: types, titles, channels or heights.
    fn add_rows_below<'a>(&self, rows: &[&'a Row], placement: &mut Placement<'a>) {
        let values = self.profile.columns(Kind::is_value).count();
        for (index, &row) in rows.iter().enumerate().take(3) {
            let is_titles =
                values > 2 && self.profile.words_and_values(row).0 == values && !row.has_repeats();
            if is_types(row) {
                placement.more.push((row, Role::Types));
            } else if row.text.starts_with('|') && rows.last().is_some_and(|row| !row.text.starts_with('|')) {
                // IPAC's last line between bars gives the codes for a missing value.
                placement.more.push((row, Role::Legend));
            } else if is_titles && !self.is_units(row) {
                placement.more.push((row, Role::Remark));
            } else if self.numbers_the_columns(row, &rows[index + 1..], placement) {
                let message = format!(
                    "line {} was taken for a part of the header, such as channels or heights, and is no row",
                    row.line
                );
                let help = phrase!("if it holds readings, give {}", setting("data_line").to(row.line));
                placement.doubts.push(Notice::warning(message).with_help(help));
                match placement.names[0].has_repeats() {
                    true => placement.names.push(row),
                    false => placement.more.push((row, Role::Remark)),
                }
            } else {
                return;
            }
        }
    }

    /// Whole numbers over readings with decimals, which lack the time of a row or tell like names apart.
    fn numbers_the_columns(&self, row: &Row, below: &[&Row], placement: &Placement) -> bool {
        let is_whole = |cell: &str| cell.bytes().all(|byte| byte.is_ascii_digit());
        let decimals = |row: &Row| row.filled().filter(|cell| !is_whole(cell)).count();
        let names = placement.names[0];
        let pairs: BTreeSet<_> = names.cells.iter().zip(&row.cells).collect();
        let tells_apart = names.has_repeats() && pairs.len() == names.reach() && row.has_repeats();
        let lacks_time = self.profile.kind(0) == Kind::Moment && row.cell(0).is_empty() && !row.has_repeats();
        (tells_apart || lacks_time)
            && row.filled().count() > 1
            && decimals(row) == 0
            && below.first().is_some_and(|next| decimals(next) * 2 > next.filled().count())
    }

    fn is_units_above(&self, row: &Row, below: &Row) -> bool {
        let (upper, lower) = (Tally::of(row, self.profile), Tally::of(below, self.profile));
        let is_clearer = upper.distinctive > 0 && lower.distinctive == 0 && !lower.is_all_units();
        let is_bracketed =
            row.filled().all(|cell| cell.starts_with(['(', '['])) && !below.cell(0).starts_with(['(', '[']);
        let names_every_column = self.profile.used().all(|column| below.kind(column) == Kind::Text);
        self.finds_units
            && (upper.is_all_units() || upper.is_plainly_units())
            && names_every_column
            && !has_units_in_names(below)
            && (is_bracketed || is_clearer || (!lower.is_units() && below.filled().count() > 1))
    }

    /// Whether `row` goes on with the names above it, and is not a first row in which no number could be read.
    fn continues(&self, row: &Row, names: &[&Row]) -> bool {
        let is_disowned = !self.finds_units && Tally::of(row, self.profile).is_all_units();
        let is_mostly_words = |values: usize| values * 20 <= row.filled().count();
        if !is_mostly_words(row.count(Kind::is_value))
            || is_disowned
            || names.iter().any(|names| names.filled().eq(row.filled()))
        {
            return false;
        }
        let last = names[names.len() - 1];
        let is_unlike = row.is_labelled()
            || last.key.is_some()
            || row.is_split_otherwise != last.is_split_otherwise
            || (row.is_comment && !(row.is_aligned && last.is_aligned))
            || (row.cells.len() < last.reach()
                && (!self.is_broad(row) || last.reach() > self.profile.cells + 1));
        if is_unlike || row.line > last.line + 2 + last.cells.concat().matches('\n').count() as u32 {
            return false;
        }
        let over_values =
            self.profile.columns(Kind::is_value).filter(|&column| row.kind(column) != Kind::Empty);
        let words: BTreeSet<&str> = over_values.clone().map(|column| row.cell(column)).collect();
        let is_all_words =
            is_mostly_words(over_values.clone().filter(|&column| row.kind(column) != Kind::Text).count());
        let is_needed = names.iter().all(|names| names.has_repeats() || names.has_gaps());
        let is_complete = names.iter().any(|names| has_units_in_names(names)) && !is_needed;
        is_all_words && !words.is_empty() && (has_units_in_names(row) || (words.len() > 1 && !is_complete))
    }

    /// Takes in a sparse row above the names, if it holds their units or the groups that tell them apart.
    pub(super) fn add_row_above<'a>(&self, above: &'a Row, placement: &mut Placement<'a>) {
        let names = placement.names[0];
        let is_laid_out = above.filled().count() > 1 || above.cell(0).is_empty();
        let tally = Tally::of(above, self.profile);
        let is_units = tally.is_plainly_units() || (tally.is_all_units() && tally.distinctive > 0);
        let is_unlike = above.count(Kind::is_value) * 10 > above.filled().count() || self.is_broad(above);
        if (above.reach() > names.cells.len() && above.stride().is_none())
            || above.is_labelled()
            || (is_unlike && !is_units)
        {
            return;
        }
        let is_needed =
            names.has_repeats() || self.profile.used().skip(1).any(|column| names.cell(column).is_empty());
        if self.finds_units && placement.units.is_none() && is_laid_out && is_units {
            placement.units = Some(above);
        } else if is_laid_out
            && !is_unlike
            && (above.cells.len() >= names.reach() || above.stride().is_some())
            && (is_needed || has_units_in_names(above) || !above.merged.is_empty())
        {
            placement.names.insert(0, above);
        }
    }

    /// Takes in a comment next to the header, if it holds the units, or the names of a lone units row.
    pub(super) fn add_comment<'a>(&self, all: &'a [Row], placement: &mut Placement<'a>) {
        let (&[names], None, true) = (&placement.names[..], placement.units, self.finds_units) else {
            return;
        };
        let is_beside =
            |row: &&Row| row.is_comment && row.line.abs_diff(names.line) == 1 && row.is_as_wide_as(names);
        let is_clearly_units = |row: &Row| {
            let tally = Tally::of(row, self.profile);
            tally.is_mostly_units() && (tally.distinctive > 0 || tally.known > 1)
        };
        for comment in all.iter().filter(is_beside).rev() {
            if is_clearly_units(comment) && !has_units_in_names(names) {
                placement.units = Some(comment);
            } else if comment.line < names.line
                && names.cells.len() > 1
                && !comment.is_prose
                && Tally::of(names, self.profile).distinctive > 0
                && (Tally::of(names, self.profile).is_all_units()
                    || (names.has_repeats() && !comment.has_repeats()))
            {
                (placement.names, placement.units) = (vec![comment], Some(names));
            } else {
                continue;
            }
            return;
        }
    }
}
