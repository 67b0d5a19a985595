//! The one sweep over a column that every reader shares, so that all of them give the same [`Survey`].

mod marks;
mod runs;

use super::Survey;
use super::missing::{self, MissingCodes};
use super::moment::{self, Kind, Misfit, Pattern, Proof, Stamp, Written, Zone};
use super::number::{self, Clean, Measurement, Spelling, Unreadable};
use super::text_cells::TextCells;
use crate::reading::{CellOptions, DateOrder, DecimalMark, Sixtieths};

/// How much of a cell a survey keeps to quote in messages.
const LONGEST_QUOTE: usize = 80;

/// What surveying a cell found, so that reading it need not start again.
pub(super) enum Cell {
    /// Empty, or a declared code.
    Missing,
    /// `NA` and the like.
    Placeholder,
    Clean(Clean),
    Number(Box<Measurement>, Spelling),
    /// In each [`DateOrder`].
    Moment([Result<Stamp, Misfit>; 2]),
    Other,
}

/// Each row goes once, in order, through [`Surveyor::observe`] or one of the runs.
pub(super) struct Surveyor<'a> {
    cells: &'a TextCells,
    codes: MissingCodes<'a>,
    pattern: Option<Pattern>,
    sixtieths: Option<Sixtieths>,
    rejects_non_moments: bool,
    keeps_type: bool,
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
            sixtieths: options.sixtieths,
            rejects_non_moments: options.rejects_non_moments,
            keeps_type: options.keeps_type,
            zone: options.zone().ok().flatten(),
            survey: Survey::default(),
        }
    }

    pub(super) fn finish(mut self) -> Survey {
        self.survey.numbers = self.survey.spellings.iter().sum();
        self.survey.rows = self.cells.len() as u64;
        self.survey.filled += self.survey.numbers;
        self.survey.beyond_double = self.survey.largest_integer > number::LARGEST_SAFE_INTEGER;
        self.survey
    }

    /// Adds a cell to the survey.
    pub(super) fn observe(&mut self, row: usize) -> Cell {
        let text = self.cells.get(row);
        if text.is_empty() || self.codes.has_text(text) {
            Cell::Missing
        } else if let Some(clean) = self.clean(row) {
            self.note_clean(row, clean)
        } else if missing::is_placeholder(text) {
            self.survey.placeholders += 1;
            self.survey.nans += u64::from(missing::is_nan(text));
            Cell::Placeholder
        } else if let Some(stamp) = moment::read_iso(text.as_bytes()).filter(|_| self.pattern.is_none()) {
            self.note_iso(row, stamp)
        } else if is_word(text) {
            self.note_text(row);
            self.survey.booleans += u64::from(boolean(text).is_some());
            self.note_moment(row, || Written::scan(text))
        } else if let Some(reading) = self.sixtieths.and_then(|kind| Measurement::read_sixtieths(text, kind))
        {
            self.note_measurement(row, &reading, Spelling::Unmarked);
            self.note_moment(row, || Written::scan(text));
            Cell::Number(Box::new(reading), Spelling::Unmarked)
        } else {
            self.note_figures(row, text)
        }
    }

    /// The number in an observed cell, or nothing if it is missing.
    pub(super) fn measurement(
        &self,
        row: usize,
        cell: Cell,
        mark: DecimalMark,
    ) -> Result<Option<Measurement>, Unreadable> {
        let reading = match cell {
            Cell::Missing | Cell::Placeholder => return Ok(None),
            Cell::Number(reading, spelling) if spelling.suits(mark) => *reading,
            _ if self.is_stored_as_number(row) => Measurement::read(self.cells.get(row), DecimalMark::Point)?,
            _ => marks::read_with(self.cells.get(row), mark)?,
        };
        Ok(Some(reading).filter(|reading| !self.codes.has_measurement(reading)))
    }

    /// Whether a clean cell's value can be used as it is in a column with this mark.
    #[inline(always)]
    pub(super) fn accepts(&self, clean: Clean, mark: DecimalMark) -> bool {
        clean.spelling.suits(mark) && (self.codes.is_empty() || !self.codes.has_number(clean.value))
    }

    /// The date or time in an observed cell.
    pub(super) fn stamp(&self, row: usize, cell: Cell, order: DateOrder) -> Option<Stamp> {
        let text = self.cells.get(row);
        let readings = match cell {
            Cell::Missing | Cell::Placeholder => return None,
            Cell::Moment(readings) => readings,
            _ => self.written(text, || Written::scan(text))?.readings(self.pattern.as_ref()),
        };
        readings[order as usize].ok()
    }

    fn is_stored_as_number(&self, row: usize) -> bool {
        self.cells.stored_as_number.get(row) == Some(&true)
    }

    fn clean(&self, row: usize) -> Option<Clean> {
        let mut clean = Clean::read(self.cells.text.as_bytes(), &self.cells.spans[row])?;
        if self.is_stored_as_number(row) && clean.spelling != Spelling::Integer {
            clean.spelling = Spelling::Unmarked;
        }
        Some(clean)
    }

    fn note_clean(&mut self, row: usize, clean: Clean) -> Cell {
        // Whether `9.999` is the code 9999 depends on the mark, which is for the reader to say.
        if !clean.spelling.is_open() && self.codes.has_number(clean.value) {
            return Cell::Missing;
        }
        self.note_number(row, clean);
        self.note_moment(row, || None);
        Cell::Clean(clean)
    }

    fn note_number(&mut self, row: usize, Clean { value, integer, spelling, padded }: Clean) {
        self.survey.spellings[spelling as usize] += 1;
        if spelling.is_open() && self.survey.count(spelling) == 1 {
            self.survey.first_open[usize::from(spelling == Spelling::OpenComma)] =
                Some(quote(self.cells.get(row)));
        }
        self.survey.negatives += u64::from(value < 0.0);
        self.survey.exceeds_one |= value.abs() > 1.0;
        self.survey.largest_integer = self.survey.largest_integer.max(integer);
        self.survey.has_padding |= padded;
    }

    fn note_iso(&mut self, row: usize, stamp: Stamp) -> Cell {
        self.note_figured_text(row);
        if !self.survey.has_non_moment() {
            let zone = self.zone.filter(|_| stamp.kind != Kind::Utc);
            self.survey.moments.note((row, self.cells.get(row)), Proof::Plain, [Ok(stamp); 2], zone);
        }
        Cell::Moment([Ok(stamp); 2])
    }

    fn note_text(&mut self, row: usize) {
        self.survey.filled += 1;
        if self.survey.first_text.is_none() {
            self.survey.first_text = Some(quote(self.cells.get(row)));
        }
    }

    fn note_figured_text(&mut self, row: usize) {
        self.note_text(row);
        if self.survey.first_figures.is_none() {
            self.survey.first_figures = Some(quote(self.cells.get(row)));
        }
    }

    /// Notes a cell that starts as a number or a date does.
    fn note_figures(&mut self, row: usize, text: &str) -> Cell {
        // No built-in form of a date is also a number, so the likelier is tried first.
        let written = if self.survey.has_non_moment() { None } else { Written::scan(text) };
        let number =
            if written.is_some() { None } else { marks::read_either(text, self.is_stored_as_number(row)) };
        let Some((reading, spelling)) = number else {
            self.note_figured_text(row);
            self.survey.clock_durations += u64::from(number::is_clock_duration(text));
            self.survey.has_hundredths |=
                matches!(text.as_bytes(), [.., b':', _, _, b':', b'6'..=b'9', b'0'..=b'9'])
                    && text.len() <= 8
                    && !text.ends_with(":60");
            return self.note_moment(row, || written);
        };
        if !spelling.is_open() && self.codes.has_measurement(&reading) {
            return Cell::Missing;
        }
        self.note_measurement(row, &reading, spelling);
        self.note_moment(row, || None);
        Cell::Number(Box::new(reading), spelling)
    }

    fn note_measurement(&mut self, row: usize, reading: &Measurement, spelling: Spelling) {
        let (value, integer, padded) = (reading.value, reading.integer(), reading.is_padded());
        self.note_number(row, Clean { value, integer: integer.unwrap_or(0), spelling, padded });
        let survey = &mut self.survey;
        survey.grouped_integers += u64::from(integer.is_some() && spelling != Spelling::Integer);
        survey.has_more_than_value |= !reading.is_bare() || (integer.is_none() && !reading.fits_double());
        survey.has_uncertainty |= reading.uncertainty.is_some();
        survey.has_qualifier |= reading.qualifier.is_some();
        survey.sexagesimal += u64::from(reading.sexagesimal);
        if let Some(unit) = &reading.unit {
            survey.count_unit(unit, 1);
        }
    }

    /// A declared pattern comes before the built-in forms.
    fn written(&self, text: &str, built_in: impl FnOnce() -> Option<Written>) -> Option<Written> {
        let declared = self.pattern.as_ref().and_then(|pattern| pattern.read(text));
        declared.or_else(built_in).or_else(|| Written::scan_digits(text))
    }

    /// Tries the cell as a moment, unless an earlier cell has shown that the column holds something else.
    fn note_moment(&mut self, row: usize, built_in: impl FnOnce() -> Option<Written>) -> Cell {
        if self.survey.has_non_moment() {
            return Cell::Other;
        }
        let text = self.cells.get(row);
        let Some(written) = self.written(text, built_in) else {
            if !self.rejects_non_moments {
                self.survey.rule_out_moments(quote(text));
            }
            return Cell::Other;
        };
        let readings = written.readings(self.pattern.as_ref());
        // Under a pattern it is likelier that the pattern is wrong, and so are the cells that fit it.
        let is_no_date = readings == [Err(Misfit::NoSuchDate); 2]
            || self.keeps_type && readings.iter().all(Result::is_err);
        if self.rejects_non_moments && self.pattern.is_none() && is_no_date {
            return Cell::Other;
        }
        self.survey.moments.note((row, text), written.proof, readings, self.zone);
        Cell::Moment(readings)
    }
}

fn quote(text: &str) -> String {
    text.chars().take(LONGEST_QUOTE).collect()
}

/// Whether a cell starts with a letter that cannot start a number, as the compass point of `N 47° 30′` can.
#[inline(always)]
fn is_word(text: &str) -> bool {
    match text.as_bytes() {
        [b'N' | b'S' | b'E' | b'W', rest @ ..] => {
            rest.first().is_some_and(u8::is_ascii_alphabetic)
                || rest.iter().all(|byte| matches!(byte, b'0'..=b'9' | b'-' | b'_'))
        }
        [first, ..] if first.is_ascii() => first.is_ascii_alphabetic(),
        _ => text.starts_with(|c: char| c.is_alphabetic() && !('！'..='～').contains(&c)),
    }
}

#[inline(always)]
pub(super) fn boolean(text: &str) -> Option<bool> {
    let is_true = text.eq_ignore_ascii_case("true");
    (is_true || text.eq_ignore_ascii_case("false")).then_some(is_true)
}

impl Survey {
    pub(crate) fn of(cells: &TextCells, options: &CellOptions) -> Self {
        let mut surveyor = Surveyor::new(cells, options);
        let mut row = 0;
        while row < cells.len() {
            let cell = surveyor.observe(row);
            row += 1 + surveyor.run_like(&cell, row + 1);
        }
        surveyor.finish()
    }

    /// The same without any run of easy cells, for the runs to be tested against.
    pub(crate) fn cell_by_cell(cells: &TextCells, options: &CellOptions) -> Self {
        let mut surveyor = Surveyor::new(cells, options);
        for row in 0..cells.len() {
            surveyor.observe(row);
        }
        surveyor.finish()
    }
}
