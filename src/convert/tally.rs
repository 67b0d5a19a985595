//! What became of the cells of each column, and of the lines of a file.

use std::collections::BTreeMap;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::questions::Answers;
use super::rejects::Reject;
use super::sentinels::Range;
use super::unit_table::RowUnit;
use crate::read::Batch;
use crate::reading::Treatment;

/// Texts beyond these are counted together, under the last.
const MOST_UNKNOWN_UNITS: usize = 1000;

#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct CellCounts {
    pub rows: u64,
    pub nulls: u64,
    pub rejected: u64,
}

impl CellCounts {
    /// The cells that gave a number.
    pub(crate) fn numbers(self) -> u64 {
        self.rows - self.nulls - self.rejected
    }

    pub(super) fn add(&mut self, other: Self) {
        self.rows += other.rows;
        self.nulls += other.nulls;
        self.rejected += other.rejected;
    }
}

#[derive(Default, Serialize, Deserialize)]
pub(crate) struct Tally {
    /// By what a unit was read as, its offset and its text, since a row's label may decide the first two.
    units: BTreeMap<String, UnitUse>,
    /// Some result is near the end of a double's range.
    pub extreme: bool,
    /// Some number was written with more digits than its result keeps.
    pub shortened: bool,
    pub range: Range,
}

/// The cells that had one unit.
#[derive(Serialize, Deserialize)]
pub(crate) struct UnitUse {
    text: String,
    pub treatment: Arc<Treatment>,
    pub counts: CellCounts,
}

impl Tally {
    pub(super) fn count(&mut self, unit: &RowUnit, counts: CellCounts) {
        self.add(UnitUse { text: unit.text.clone(), treatment: unit.treatment.clone(), counts });
    }

    fn add(&mut self, mut more: UnitUse) {
        let reading =
            more.treatment.choice().map(|choice| format!("{}\0{}", choice.read_as, choice.conversion.b_s));
        let mut key = format!("{}\0{}", reading.as_deref().unwrap_or_default(), more.text);
        if reading.is_none() && self.units.len() >= MOST_UNKNOWN_UNITS && !self.units.contains_key(&key) {
            key = format!("\0{}", char::MAX);
            if let Treatment::Unknown(_) = &*more.treatment {
                more.treatment = Arc::new(Treatment::Unknown("further texts that are no known units".into()));
            }
        }
        self.units.entry(key).and_modify(|known| known.counts.add(more.counts)).or_insert(more);
    }

    pub(super) fn merge(&mut self, later: Self) {
        later.units.into_values().for_each(|more| self.add(more));
        self.extreme |= later.extreme;
        self.shortened |= later.shortened;
        self.range.merge(later.range);
    }

    pub(crate) fn units(&self) -> impl Iterator<Item = &UnitUse> {
        self.units.values()
    }

    pub(super) fn without_counts(self) -> Self {
        Self { units: BTreeMap::new(), ..self }
    }
}

/// CellCounts over the pieces so far.
#[derive(Default, Serialize, Deserialize)]
pub(crate) struct Findings {
    pub rows: u64,
    pub blank_lines: u64,
    pub repeated_headers: u64,
    pub rejected: u64,
    pub first_reject: Option<FirstReject>,
    /// One for each plan.
    pub tallies: Vec<Tally>,
    pub answers: Answers,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct FirstReject {
    pub row: u64,
    pub line: Option<u64>,
    pub reject: Reject,
}

impl Findings {
    /// Takes the counts of one piece, which so many rows and lines precede.
    pub(super) fn count(&mut self, piece: &Batch, rejects: &[Reject], first_row: u64, first_line: u64) {
        let in_file = |line: u32| first_line.saturating_add(u64::from(line) + 1);
        (self.rows, self.rejected) = (piece.rows as u64, rejects.len() as u64);
        (self.blank_lines, self.repeated_headers) = (piece.blank_lines, piece.repeated_headers);
        self.first_reject = rejects.first().map(|reject| FirstReject {
            row: first_row + reject.row as u64 + 1,
            line: piece.lines.get(reject.row).copied().map(in_file),
            reject: reject.clone(),
        });
    }

    pub(crate) fn merge(&mut self, later: Self) {
        self.rows += later.rows;
        self.blank_lines += later.blank_lines;
        self.repeated_headers += later.repeated_headers;
        self.rejected += later.rejected;
        self.first_reject = self.first_reject.take().or(later.first_reject);
        self.answers.merge(later.answers);
        self.tallies.resize_with(self.tallies.len().max(later.tallies.len()), Tally::default);
        self.tallies.iter_mut().zip(later.tallies).for_each(|(tally, later)| tally.merge(later));
    }
}
