//! The one sweep over a column that every reader shares, so that all of them give the same [`Survey`].

use super::missing::{self, MissingCodes};
use super::moment::{self, Kind, Pattern, Stamp, Written, Zone};
use super::number::{self, Clean, Measurement, Spelling, Unreadable};
use super::{CellOptions, DateOrder, Survey};
use crate::read::{DecimalMark, TextCells};

/// How much of a cell a survey keeps to quote in messages.
const LONGEST_QUOTE: usize = 80;

#[derive(Clone, Copy)]
pub(super) enum Cell {
    /// Empty, or a declared code.
    Missing,
    /// `NA` and the like.
    Placeholder,
    Clean(Clean),
    Iso(Stamp),
    /// Anything else, which the [`Surveyor`] reads in full on request.
    Other,
}

pub(super) struct Surveyor<'a> {
    cells: &'a TextCells,
    codes: MissingCodes<'a>,
    pattern: Option<Pattern>,
    pub zone: Option<Zone>,
    /// Its `numbers` and `filled` leave out what `spellings` counts, until the sweep ends.
    survey: Survey,
}

impl<'a> Surveyor<'a> {
    pub(super) fn new(cells: &'a TextCells, options: &'a CellOptions) -> Self {
        Self {
            cells,
            codes: MissingCodes::new(options),
            pattern: options.pattern().ok().flatten(),
            zone: options.zone().ok().flatten(),
            survey: Survey::default(),
        }
    }

    pub(super) fn finish(mut self) -> Survey {
        self.survey.numbers = self.survey.spellings.iter().sum();
        self.survey.filled += self.survey.numbers;
        self.survey.beyond_double = self.survey.largest_integer > number::LARGEST_SAFE_INTEGER;
        self.survey
    }

    /// Adds a cell to the survey. Each row is observed once, in order.
    #[inline(always)]
    pub(super) fn observe(&mut self, row: usize) -> Cell {
        let span = &self.cells.spans[row];
        let (text, start, end) = (self.cells.text.as_bytes(), span.start as usize, span.end as usize);
        if start == end || (!self.codes.is_empty() && self.codes.has_text(self.cells.get(row))) {
            return Cell::Missing;
        }
        // No number has a hyphen in both of these places.
        if end - start >= 10 && text[start + 4] == b'-' && text[start + 7] == b'-' {
            if let Some(stamp) = moment::read_iso(&text[start..end]).filter(|_| self.pattern.is_none()) {
                self.note_iso(row, stamp);
                return Cell::Iso(stamp);
            }
        } else if let Some(clean) = Clean::read(text, start, end) {
            return self.note_clean(row, clean);
        }
        self.note_other(row)
    }

    /// The number in a cell, or nothing if it is a declared code with this mark.
    pub(super) fn measurement(
        &self,
        row: usize,
        mark: DecimalMark,
    ) -> Result<Option<Measurement>, Unreadable> {
        let text = self.cells.get(row);
        let mark = if self.is_stored_as_number(row) { DecimalMark::Point } else { mark };
        let other = if mark == DecimalMark::Point { DecimalMark::Comma } else { DecimalMark::Point };
        match Measurement::read(text, mark) {
            Ok(_) if Written::scan(text).is_some() => Err(Unreadable::NotNumber),
            Ok(reading) => Ok(Some(reading).filter(|reading| !self.codes.has_measurement(reading))),
            Err(_) if Measurement::read(text, other).is_ok() => Err(Unreadable::OtherMark(other)),
            Err(reason) => Err(reason),
        }
    }

    /// Whether a clean cell's value can be used as it is in a column with this mark.
    #[inline(always)]
    pub(super) fn accepts(&self, clean: Clean, mark: DecimalMark) -> bool {
        let is_long = clean.integer > number::LARGEST_SAFE_INTEGER;
        clean.suits(mark) && !is_long && (self.codes.is_empty() || !self.codes.has_number(clean.value))
    }

    /// The date or time in a cell.
    pub(super) fn stamp(&self, row: usize, order: DateOrder) -> Option<Stamp> {
        let text = self.cells.get(row);
        self.written(text, Written::scan(text))?.readings(self.pattern.as_ref())[order as usize].ok()
    }

    #[inline(always)]
    fn is_stored_as_number(&self, row: usize) -> bool {
        self.cells.stored_as_number.get(row) == Some(&true)
    }

    #[inline(always)]
    fn note_clean(&mut self, row: usize, mut clean: Clean) -> Cell {
        if self.is_stored_as_number(row) && clean.spelling != Spelling::Integer {
            clean.spelling = Spelling::Unmarked;
        }
        // Whether `9.999` is the code 9999 depends on the mark, which is for the reader to say.
        let is_open = matches!(clean.spelling, Spelling::OpenPoint | Spelling::OpenComma);
        if !self.codes.is_empty() && !is_open && self.codes.has_number(clean.value) {
            return Cell::Missing;
        }
        self.note_number(row, clean.spelling, clean.value, clean.integer, clean.padded);
        if !self.survey.has_non_moment {
            self.note_moment(row, None);
        }
        Cell::Clean(clean)
    }

    #[inline(always)]
    fn note_number(&mut self, row: usize, spelling: Spelling, value: f64, integer: u64, padded: bool) {
        self.survey.spellings[spelling as usize] += 1;
        if self.survey.spellings[spelling as usize] == 1 {
            self.note_first_of(spelling, row);
        }
        self.survey.negatives += u64::from(value < 0.0);
        self.survey.largest_integer = self.survey.largest_integer.max(integer);
        self.survey.has_padding |= padded;
    }

    #[cold]
    fn note_first_of(&mut self, spelling: Spelling, row: usize) {
        match spelling {
            Spelling::OpenPoint => self.survey.first_open[0] = Some(self.quote(row)),
            Spelling::OpenComma => self.survey.first_open[1] = Some(self.quote(row)),
            _ => {}
        }
    }

    #[inline(always)]
    fn note_iso(&mut self, row: usize, stamp: Stamp) {
        self.note_text(row);
        if self.survey.has_non_moment {
        } else if self.zone.is_none() || stamp.kind == Kind::Utc {
            self.survey.moments.note_plain(stamp);
        } else {
            self.survey.moments.note(self.cells.get(row), moment::Proof::Plain, [Ok(stamp); 2], self.zone);
        }
    }

    #[inline(always)]
    fn note_text(&mut self, row: usize) {
        self.survey.filled += 1;
        if self.survey.first_text.is_none() {
            self.survey.first_text = Some(self.quote(row));
        }
    }

    #[cold]
    fn quote(&self, row: usize) -> String {
        self.cells.get(row).chars().take(LONGEST_QUOTE).collect()
    }

    fn note_other(&mut self, row: usize) -> Cell {
        let text = self.cells.get(row);
        if missing::is_placeholder(text) {
            self.survey.placeholders += 1;
            self.survey.nans += u64::from(missing::is_nan(text));
            return Cell::Placeholder;
        }
        if !is_word(text) {
            return self.note_figures(row, text);
        }
        self.note_text(row);
        self.survey.booleans += u64::from(boolean(text).is_some());
        if !self.survey.has_non_moment {
            self.note_moment(row, Written::scan(text));
        }
        Cell::Other
    }

    /// Notes a cell that starts as a number or a date does.
    #[inline(never)]
    fn note_figures(&mut self, row: usize, text: &str) -> Cell {
        let written = Written::scan(text);
        match if written.is_some() { None } else { self.read_with_either_mark(row, text) } {
            Some((reading, spelling)) => {
                let is_open = matches!(spelling, Spelling::OpenPoint | Spelling::OpenComma);
                if !is_open && self.codes.has_measurement(&reading) {
                    return Cell::Missing;
                }
                self.note_measurement(row, reading, spelling);
            }
            None => {
                self.note_text(row);
                self.survey.clock_durations += u64::from(number::is_clock_duration(text));
            }
        }
        if !self.survey.has_non_moment {
            self.note_moment(row, written);
        }
        Cell::Other
    }

    /// Where both marks give a number, the one given has the cell's own sign for its decimal mark.
    fn read_with_either_mark(&self, row: usize, text: &str) -> Option<(Measurement, Spelling)> {
        let unmarked = |reading: Measurement| {
            let spelling = if reading.integer().is_some() { Spelling::Integer } else { Spelling::Unmarked };
            (reading, spelling)
        };
        let point = Measurement::read(text, DecimalMark::Point).ok();
        let first_sign = text.chars().find(|c| matches!(c, '.' | ',' | '．' | '，'));
        if first_sign.is_none() || self.is_stored_as_number(row) {
            return point.map(unmarked);
        }
        Some(match (point, Measurement::read(text, DecimalMark::Comma).ok()) {
            (Some(point), Some(comma)) if point == comma => unmarked(point),
            (Some(point), Some(_)) if matches!(first_sign, Some('.' | '．')) => (point, Spelling::OpenPoint),
            (Some(_), Some(comma)) => (comma, Spelling::OpenComma),
            (Some(point), None) => (point, Spelling::Point),
            (None, comma) => (comma?, Spelling::Comma),
        })
    }

    fn note_measurement(&mut self, row: usize, reading: Measurement, spelling: Spelling) {
        let integer = reading.integer();
        self.note_number(row, spelling, reading.value, integer.unwrap_or(0), reading.is_padded());
        let survey = &mut self.survey;
        survey.grouped_integers += u64::from(integer.is_some() && spelling != Spelling::Integer);
        survey.has_more_than_value |= !reading.is_bare() || (integer.is_none() && !reading.fits_double());
        survey.has_uncertainty |= reading.uncertainty.is_some();
        survey.has_qualifier |= reading.qualifier.is_some();
        survey.sexagesimal += u64::from(reading.sexagesimal);
        if let Some(unit) = reading.unit {
            survey.with_unit += 1;
            survey.count_unit(unit, 1);
        }
    }

    /// A declared pattern comes before the built-in forms.
    fn written(&self, text: &str, built_in: Option<Written>) -> Option<Written> {
        let declared = self.pattern.as_ref().and_then(|pattern| pattern.read(text));
        declared.or(built_in).or_else(|| Written::scan_digits(text))
    }

    #[inline(never)]
    fn note_moment(&mut self, row: usize, built_in: Option<Written>) {
        let text = self.cells.get(row);
        match self.written(text, built_in) {
            Some(written) => {
                self.survey.moments.note(
                    text,
                    written.proof,
                    written.readings(self.pattern.as_ref()),
                    self.zone,
                );
            }
            None => self.survey.rule_out_moments(),
        }
    }
}

/// Whether a cell starts with a letter that cannot start a number, as the compass point of `N 47° 30′` can.
#[inline]
fn is_word(text: &str) -> bool {
    match text.as_bytes() {
        [b'N' | b'S' | b'E' | b'W', second, ..] => second.is_ascii_alphabetic(),
        [first, ..] if first.is_ascii() => first.is_ascii_alphabetic(),
        _ => text.starts_with(|c: char| c.is_alphabetic() && !('！'..='～').contains(&c)),
    }
}

#[inline]
pub(super) fn boolean(text: &str) -> Option<bool> {
    [("true", true), ("false", false)]
        .iter()
        .find(|(word, _)| text.eq_ignore_ascii_case(word))
        .map(|pair| pair.1)
}
