//! The hot loops: runs of clean numbers, ISO timestamps and words, surveyed in registers.
//!
//! A run stops at the first cell that needs more thought, and leaves the survey as [`Surveyor::observe`] would.

use super::{Cell, Surveyor, boolean, is_word};
use crate::cell::missing;
use crate::cell::moment::{IsoReader, Kind, Stamp};
use crate::cell::number::{Clean, Spelling};
use crate::reading::DecimalMark;

/// The six counts of spellings share one word, with this many bits each.
const COUNT_BITS: u32 = 10;
const LONGEST_RUN: usize = (1 << COUNT_BITS) - 1;

impl Surveyor<'_> {
    /// Surveys the easy cells of the same sort as `cell` from row `first` on, and gives their count.
    pub(in crate::cell) fn run_like(&mut self, cell: &Cell, first: usize) -> usize {
        let unkept = &mut [(); LONGEST_RUN];
        match cell {
            Cell::Clean(clean) => {
                let has_point = clean.spelling.suits(DecimalMark::Point);
                let mark = if has_point { DecimalMark::Point } else { DecimalMark::Comma };
                self.run_of_numbers(first, mark, unkept, |_| Some(()))
            }
            Cell::Moment([Ok(stamp), _]) => self.run_of_moments(first, stamp.kind, unkept, |_| Some(())),
            Cell::Other => self.run_of_words(first),
            _ => 0,
        }
    }

    /// Fills `slots` with the clean numbers from row `first` on, and gives their count.
    #[inline(never)]
    pub(in crate::cell) fn run_of_numbers<T>(
        &mut self,
        first: usize,
        mark: DecimalMark,
        slots: &mut [T],
        convert: impl Fn(Clean) -> Option<T>,
    ) -> usize {
        if !self.survey.has_non_moment() || !self.cells.stored_as_number.is_empty() {
            return 0;
        }
        // The first open cell is quoted, which is left to `observe`.
        let open = if mark == DecimalMark::Point { Spelling::OpenPoint } else { Spelling::OpenComma };
        let stops_at_open = self.survey.count(open) == 0 || !self.codes.is_empty();
        let is_taken = |spelling: &Spelling| spelling.suits(mark) && !(stops_at_open && spelling.is_open());
        let taken_spellings =
            Spelling::ALL.into_iter().filter(is_taken).fold(0, |set, next| set | 1 << next as u32);

        let (text, codes) = (self.cells.text.as_bytes(), self.codes.numbers());
        let (mut count, mut spellings, mut negatives, mut largest, mut padded) = (0, 0_u64, 0, 0, false);
        let mut exceeds_one = false;
        for (span, slot) in self.cells.spans[first..].iter().zip(slots).take(LONGEST_RUN) {
            self.cells.look_ahead(first + count);
            let Some(clean) = Clean::read(text, span) else { break };
            if taken_spellings & 1 << clean.spelling as u32 == 0
                || (!codes.is_empty() && codes.contains(&clean.value))
            {
                break;
            }
            let Some(value) = convert(clean) else { break };
            *slot = value;
            count += 1;
            spellings += 1 << (clean.spelling as u32 * COUNT_BITS);
            negatives += u64::from(clean.value < 0.0);
            largest = clean.integer.max(largest);
            padded |= clean.padded;
            exceeds_one |= clean.value.abs() > 1.0;
        }
        for (index, total) in (0..).zip(&mut self.survey.spellings) {
            *total += spellings >> (index * COUNT_BITS) & LONGEST_RUN as u64;
        }
        self.survey.negatives += negatives;
        self.survey.largest_integer = self.survey.largest_integer.max(largest);
        self.survey.has_padding |= padded;
        self.survey.exceeds_one |= exceeds_one;
        count
    }

    /// Fills `slots` with the ISO moments of one kind from row `first` on, and gives their count.
    #[inline(never)]
    pub(in crate::cell) fn run_of_moments<T>(
        &mut self,
        first: usize,
        kind: Kind,
        slots: &mut [T],
        convert: impl Fn(Stamp) -> Option<T>,
    ) -> usize {
        let needs_thought = self.pattern.is_some() || (self.zone.is_some() && kind != Kind::Utc);
        if needs_thought || self.survey.first_figures.is_none() || self.survey.has_non_moment() {
            return 0;
        }
        let (text, mut reader, mut count) = (self.cells.text.as_bytes(), IsoReader::default(), 0);
        for (span, slot) in self.cells.spans[first..].iter().zip(slots) {
            self.cells.look_ahead(first + count);
            let cell = &text[span.start as usize..span.end as usize];
            let Some(stamp) = reader.read(cell).filter(|stamp| stamp.kind == kind) else { break };
            let is_code = !self.codes.is_empty() && self.codes.has_text(self.cells.get(first + count));
            let Some(value) = convert(stamp).filter(|_| !is_code && stamp.is_ordinary()) else { break };
            *slot = value;
            count += 1;
        }
        if count > 0 {
            self.survey.filled += count as u64;
            self.survey.moments.note_ordinary(kind);
        }
        count
    }

    /// Counts the cells from row `first` on that can only be text.
    pub(in crate::cell) fn run_of_words(&mut self, first: usize) -> usize {
        if self.survey.first_text.is_none() || !self.survey.has_non_moment() {
            return 0;
        }
        let mut count = 0;
        for span in &self.cells.spans[first..] {
            self.cells.look_ahead(first + count);
            let text = &self.cells.text[span.start as usize..span.end as usize];
            if !is_word(text)
                || missing::is_placeholder(text)
                || boolean(text).is_some()
                || self.codes.has_text(text)
            {
                break;
            }
            count += 1;
        }
        self.survey.filled += count as u64;
        count
    }
}
