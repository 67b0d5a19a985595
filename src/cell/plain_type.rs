//! The type of a column that has no unit. It gets one only if every cell fits it without loss.

use super::Survey;
use super::moment::{Proof, Written, could_be_serial};
use super::number::Spelling;
use crate::base::{phrase, setting};
use crate::reading::{CellOptions, DecimalMark, PlainType};
use crate::{Notice, Severity};

impl Survey {
    /// The type that every cell fits. A warning says why a column of numbers or dates stays text.
    pub(crate) fn plain_type(&self, options: &CellOptions) -> (PlainType, Option<Notice>) {
        self.infer(options, false)
    }

    /// The same for a column named as a date or a part of one, where `08` is eight and `19830825` a date.
    pub(crate) fn calendar_type(&self, options: &CellOptions) -> (PlainType, Option<Notice>) {
        self.infer(options, true)
    }

    /// Whether there is nothing but empty cells and declared codes, so that any type would do.
    pub(crate) fn is_blank(&self) -> bool {
        self.filled + self.placeholders == 0
    }

    fn infer(&self, options: &CellOptions, is_calendar: bool) -> (PlainType, Option<Notice>) {
        if self.filled == 0 {
            let is_all_nan = self.nans > 0 && self.nans == self.placeholders;
            let mark = self.decimal_mark(options).0;
            (if is_all_nan { PlainType::Float { mark } } else { PlainType::Text }, None)
        } else if self.moments.is_proven(is_calendar) {
            match self.moments.plain_type(options) {
                Ok(plain_type) => (plain_type, None),
                Err(reason) => (PlainType::Text, Some(reason)),
            }
        } else if self.booleans == self.filled {
            (PlainType::Boolean, None)
        } else if self.numbers == self.filled
            && !self.has_more_than_value
            && (is_calendar || !self.has_padding)
        {
            let (plain_type, notice) = self.number_type(options);
            (plain_type, notice.or_else(|| self.serial_date().filter(|_| is_calendar)))
        } else {
            (PlainType::Text, self.stray_among_moments().filter(|_| is_calendar))
        }
    }

    fn serial_date(&self) -> Option<Notice> {
        let cell = self.first_non_moment.as_ref().filter(|cell| could_be_serial(cell))?;
        let finding =
            format!("`{cell}` may be a spreadsheet's number for a date; the column is kept as numbers");
        Some(Notice::warning(finding).with_help(phrase!(
            "if it counts days from 30 December 1899, give `{}`",
            setting("date_format").to("excel")
        )))
    }

    fn stray_among_moments(&self) -> Option<Notice> {
        Written::scan(self.first_figures.as_ref()?).filter(|written| written.proof == Proof::Plain)?;
        let finding =
            format!("`{}` is no date or time; the column is kept as text", self.first_non_moment.as_ref()?);
        Some(
            Notice::warning(finding)
                .with_help(phrase!("if it stands for none, declare it with `{}`", setting("missing"))),
        )
    }

    fn number_type(&self, options: &CellOptions) -> (PlainType, Option<Notice>) {
        let (mark, notice) = self.decimal_mark(options);
        let (marked, open, other) = match mark {
            DecimalMark::Point => (Spelling::Point, Spelling::OpenPoint, Spelling::Comma),
            DecimalMark::Comma => (Spelling::Comma, Spelling::OpenComma, Spelling::Point),
        };
        if self.count(other) > 0 {
            let reason = "some numbers have a decimal mark that is not the column's; it is kept as text";
            return (PlainType::Text, Some(Notice::warning(reason)));
        }
        if let Some(doubt) = notice.as_ref().filter(|notice| notice.severity == Severity::Warning) {
            let message = format!("{}; the column is kept as text", doubt.message);
            return (PlainType::Text, Some(Notice { message, ..doubt.clone() }));
        }
        let fractional = self.count(Spelling::Unmarked) + self.count(marked) + self.count(open);
        if fractional == self.grouped_integers && i64::try_from(self.largest_integer).is_ok() {
            (PlainType::Integer { mark }, notice)
        } else if !self.beyond_double {
            (PlainType::Float { mark }, notice)
        } else {
            (PlainType::Text, None)
        }
    }
}
