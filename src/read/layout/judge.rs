//! Gives a role to each line under the header that is not plainly a row, by its look and by what surrounds it.

use super::model::{Comments, RowModel, is_summary};
use super::other_tables::{is_datum, opens, other_table};
use super::remarks::{Remark, Remarks};
use super::row::{Kind, Row};
use super::short_rows::Fit;
use crate::Notice;
use crate::reading::{Lines, Role};
use crate::units::Registry;
use crate::units::tokens::words;

/// Lines that wait for the next row, at most; and those of a footer that are searched for a legend.
const MOST_WAITING: usize = 1000;

#[derive(Default)]
pub(in crate::read) struct Judgment {
    pub roles: Vec<Lines>,
    pub doubts: Vec<Notice>,
    pub notices: Vec<Notice>,
    /// The lines under the last row.
    pub footer: Vec<Row>,
}

pub(in crate::read) struct Judge<'a> {
    model: &'a RowModel,
    judgment: Judgment,
    /// The lines since the last row, and whether each is set apart from the one above.
    waiting: Vec<(Row, bool)>,
    is_apart: bool,
    has_rows: bool,
    /// Whether some row has started with the comment marker.
    has_marked_rows: bool,
    /// The table that the lines now belong to, if it is not the one that is read.
    other: Option<Other>,
    others: usize,
    remarks: Remarks,
}

struct Other {
    first: u32,
    last: u32,
    rows: usize,
}

/// What stands around a line.
#[derive(Clone, Copy)]
struct Surroundings {
    is_apart: bool,
    /// No row follows it.
    is_last: bool,
    /// The header comes again before the next row.
    starts_a_page: bool,
    follows_a_remark: bool,
}

impl<'a> Judge<'a> {
    pub(in crate::read) fn new(model: &'a RowModel) -> Self {
        let (judgment, waiting, remarks) = Default::default();
        Self {
            model,
            judgment,
            waiting,
            is_apart: false,
            has_rows: false,
            has_marked_rows: false,
            other: None,
            others: 0,
            remarks,
        }
    }

    /// Takes a line that has the look of a row.
    #[inline]
    pub(in crate::read) fn row(&mut self, line: u32) {
        if !self.waiting.is_empty() {
            self.decide(true);
        }
        (self.is_apart, self.has_rows) = (false, true);
        if self.other.is_some() {
            self.add_to_other(line, true);
        }
    }

    /// Takes a row one of whose cells holds lines that look like rows themselves.
    pub(in crate::read) fn swallowing_row(&mut self, row: &Row) {
        self.row(row.line);
        if !self.model.is_literal {
            self.remarks.add(Remark::Swallows, row);
        }
    }

    pub(in crate::read) fn known_remark(&mut self, line: u32) {
        self.decide(true);
        Lines::one(line.into(), Role::Remark).follow(&mut self.judgment.roles);
    }

    pub(in crate::read) fn blank(&mut self) {
        self.is_apart = true;
    }

    /// Takes any other line. `is_comment` says that it starts with the marker, which its cells still have.
    pub(in crate::read) fn line(&mut self, row: Row) {
        let is_apart = self.is_apart;
        self.is_apart = row.is_blank() || (row.is_comment && is_apart);
        self.waiting.push((row, is_apart));
        if self.waiting.len() == MOST_WAITING {
            self.decide(true);
        }
    }

    pub(in crate::read) fn finish(mut self) -> Judgment {
        self.judgment.footer = self.waiting.iter().map(|(row, _)| row.clone()).collect();
        self.decide(false);
        self.close_other();
        let has_role = |row: &Row| {
            let roles = &self.judgment.roles;
            let line = u64::from(row.line);
            roles.get(roles.partition_point(|it| it.last < line)).is_some_and(|it| it.first <= line)
        };
        self.judgment.footer = self.judgment.footer.iter().filter(|row| has_role(row)).cloned().collect();
        self.remarks.tell(&mut self.judgment.doubts, &mut self.judgment.notices);
        self.judgment
    }

    fn decide(&mut self, rows_follow: bool) {
        let waiting = std::mem::take(&mut self.waiting);
        let model = self.model;
        let wordings: Vec<String> =
            waiting.iter().map(|(row, _)| row.wording_from(model.columns.start)).collect();
        let is_names = |index: usize| model.names_wording.as_ref() == Some(&wordings[index]);
        let starts_a_page = (0..waiting.len()).any(is_names);
        let last_datum = waiting.iter().rposition(|(row, _)| is_datum(row));
        // Once a footer has begun, it runs to the end.
        let (mut is_in_footer, mut follows_a_remark) = (false, false);
        for (index, (row, is_apart)) in waiting.iter().enumerate() {
            if is_names(index) {
                self.close_other();
            }
            let is_repeat = model.repeatable.contains(&wordings[index]);
            let heads_rows = (rows_follow || last_datum.is_some_and(|last| last > index))
                && (self.has_rows || !model.names.is_empty());
            let follows_names = index > 0 && is_names(index - 1);
            if !is_repeat
                && !model.is_literal
                && heads_rows
                && opens(model, row, *is_apart, follows_names, &waiting[index + 1..])
                && self.other.as_ref().is_none_or(|other| other.rows > 0)
            {
                self.close_other();
                let first = if follows_names { waiting[index - 1].0.line } else { row.line };
                self.other = Some(Other { first, last: row.line, rows: 0 });
            }
            if self.other.is_some() {
                self.add_to_other(row.line, is_datum(row) && row.cells.len() > 1);
                continue;
            }
            let around = Surroundings {
                is_apart: *is_apart,
                is_last: !rows_follow && !model.has_last_line,
                starts_a_page,
                follows_a_remark,
            };
            let role = match row {
                _ if row.is_blank() => Some(Role::Rule),
                _ if row.is_comment && !is_repeat => {
                    let role = self.of_comment(row);
                    self.has_marked_rows |= role.is_none();
                    role
                }
                _ if row.is_comment && model.is_literal => Some(Role::Remark),
                _ if is_repeat => Some(Role::RepeatedHeader),
                _ if model.is_literal => None,
                _ if is_in_footer && !is_summary(row.cell(model.columns.start)) => {
                    Some(self.left_out(row, model.profile.fits(row), Role::Footer))
                }
                _ => self.of_line(row, around),
            };
            follows_a_remark = role == Some(Role::Remark) && !row.is_comment;
            is_in_footer |= role == Some(Role::Footer);
            role.inspect(|role| Lines::one(row.line.into(), *role).follow(&mut self.judgment.roles));
        }
    }

    /// Among rows, `#12,4.5` is a sample number and `#N/A` an error, so a comment must also look unlike a row.
    fn of_comment(&mut self, row: &Row) -> Option<Role> {
        let model = self.model;
        let width = model.columns.end;
        let is_spaced = row.cell(0).chars().nth(1).is_none_or(|c| c == ' ');
        let has_number =
            row.cells.iter().skip(1).any(|cell| cell.starts_with(|c: char| c.is_ascii_digit() || c == '-'));
        let is_like_a_row = row.cells.len() == width && has_number;
        let is_comment = model.comments == Comments::Always
            || (is_spaced && (!is_like_a_row || (model.is_spaced && !model.is_literal)))
            || (width > 1 && (row.cells.len() == 1 || (model.is_spaced && !is_like_a_row)));
        if model.is_literal || model.comments == Comments::Always {
            return is_comment.then_some(Role::Remark);
        }
        if is_summary(row.cell(0)) && row.has_values() {
            self.remarks.add(Remark::Summary, row);
            return Some(Role::Summary);
        }
        let (words, values) = model.profile.words_and_values(row);
        if model.is_spaced && words >= values {
            return Some(Role::Remark);
        }
        let is_label = self.has_marked_rows || !model.profile.kind(0).is_value();
        let fits = |column: usize| row.kind(column) != Kind::Text || model.profile.kind(column) == Kind::Text;
        let is_numbered = row.cell(0).ends_with(|c: char| c.is_ascii_digit());
        match row.cells.len() == width && width > 1 && !model.is_spaced && (1..width).all(fits) {
            true if is_label && (is_numbered || row.has_values()) => None,
            // A row that was commented out stays out, but not in silence.
            true if !is_label && row.has_values() && is_spaced => {
                self.remarks.add(Remark::Comment, row);
                Some(Role::Remark)
            }
            _ => (is_comment || (row.cells.len() != width && !row.has_values() && width > 1))
                .then_some(Role::Remark),
        }
    }

    /// `None` for a row.
    fn of_line(&mut self, row: &Row, around: Surroundings) -> Option<Role> {
        let (model, profile) = (self.model, &self.model.profile);
        let (label, (words, values)) = (row.cell(model.columns.start), profile.words_and_values(row));
        let aside = if around.is_last { Role::Footer } else { Role::Remark };
        if model.columns.clone().all(|column| row.cell(column).is_empty()) && model.columns.start > 0 {
            return Some(Role::Remark);
        }
        if model.is_setting_beside(row) {
            return Some(self.left_out(row, false, aside));
        }
        // The tail of a header, such as a key to one column's codes.
        if !self.has_rows && words > 0 && !row.has_values() && label.is_empty() {
            return Some(self.left_out(row, false, Role::Remark));
        }
        if around.is_last && row.has_values() && model.may_be_sums(row) {
            self.remarks.add(Remark::SummaryOrRow, row);
            return Some(Role::Summary);
        }
        if is_summary(label) && row.has_values() && model.columns.len() > 1 {
            let is_sure = profile.starts_wrongly(row);
            let is_summary = is_sure || (around.is_last && !model.has_summary_labels);
            is_summary.then(|| {
                self.remarks.add(if is_sure { Remark::Summary } else { Remark::SummaryOrRow }, row)
            })?;
            return Some(Role::Summary);
        }
        let is_full =
            row.cells.len() >= profile.cells && (!model.is_spaced || row.cells.len() == profile.cells);
        let is_set_off = around.is_last && around.is_apart;
        if around.is_last && is_end_mark(row) {
            return Some(self.left_out(row, false, aside));
        }
        if model.columns.len() == 1 || profile.columns(Kind::is_value).next().is_none() {
            let is_footer = is_set_off && words > 0 && label.contains(' ');
            return is_footer.then(|| self.left_out(row, true, aside));
        }
        if profile.starts_wrongly(row) {
            let is_like_a_row = is_full
                && row.filled().count() * 2 > profile.used().count()
                && !row.is_labelled()
                && (values > words || !model.is_spaced);
            return (!is_like_a_row || is_set_off || (model.is_spaced && around.follows_a_remark))
                .then(|| self.left_out(row, is_like_a_row && values > 0, aside));
        }
        let is_text = values == 0 && row.kind(model.columns.start) == Kind::Text;
        let is_sentence =
            label.contains(['=', ':']) || label.split_whitespace().count() > model.label_words + 1;
        let is_lone = !is_full && row.filled().count() == 1 && profile.cells > 2;
        match is_text {
            _ if around.starts_a_page && (!is_full || is_text) => {
                Some(self.left_out(row, false, Role::Remark))
            }
            true if is_set_off && (words > 0 || is_sentence || !is_full) => {
                Some(self.left_out(row, false, aside))
            }
            true if is_sentence && !is_full => Some(self.left_out(row, false, aside)),
            true if is_lone || (around.is_last && is_sentence && row.filled().count() == 1) => {
                Some(self.left_out(row, !around.is_apart, aside))
            }
            _ if around.follows_a_remark
                && (row.cells.len() * 3 <= profile.cells * 2 || (model.is_spaced && words > values)) =>
            {
                Some(self.left_out(row, true, aside))
            }
            _ if is_full || model.is_spaced => None,
            _ => match model.spans.fit(row, profile) {
                Fit::Later => Some(Role::Damaged),
                Fit::Either if !model.spans.is_ragged => {
                    self.remarks.add(Remark::MaybeShifted, row);
                    None
                }
                _ => None,
            },
        }
    }

    fn left_out(&mut self, row: &Row, could_be_row: bool, role: Role) -> Role {
        let is_figures = row.text.bytes().filter(u8::is_ascii_digit).count() * 2 > row.text.len().max(12);
        let words = Vec::from_iter(row.text.split([' ', '\t', ',', ';']).filter(|word| !word.is_empty()));
        let is_separated_otherwise = words.len() > 1 && words.iter().all(|word| Kind::of(word).is_value());
        let could_be_row = could_be_row || is_figures || is_separated_otherwise;
        self.remarks.add(if could_be_row { Remark::MaybeRow } else { Remark::NoRow }, row);
        role
    }

    fn add_to_other(&mut self, line: u32, is_row: bool) {
        let Some(other) = &mut self.other else { return };
        if is_row {
            (other.last, other.rows) = (line, other.rows + 1);
        }
        match self.judgment.roles.last_mut() {
            Some(lines) if lines.role == Role::OtherTable && lines.last >= other.first.into() => {
                lines.last = line.into()
            }
            _ => self.judgment.roles.push(Lines::one(line.into(), Role::OtherTable)),
        }
    }

    fn close_other(&mut self) {
        let Some(Other { first, last, rows }) = self.other.take().filter(|other| other.rows > 0) else {
            return;
        };
        self.others += 1;
        if self.others <= 3 {
            self.judgment.doubts.push(other_table(first, last, rows));
        }
    }
}

/// `END_DATA` or `*END*`.
fn is_end_mark(row: &Row) -> bool {
    let marks = Registry::built_in().words("end mark");
    !row.has_values() && words(row.cell(0)).first().is_some_and(|first| marks.contains(first))
}
