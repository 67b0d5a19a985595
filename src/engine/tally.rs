//! What became of the cells of one step.

use std::collections::BTreeMap;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::sentinels::Range;
use super::unit_table::RowUnit;

/// Texts beyond these are counted together, under the last.
const MOST_UNKNOWN_UNITS: usize = 1000;

#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct Counts {
    pub rows: u64,
    pub nulls: u64,
    pub rejected: u64,
}

impl Counts {
    /// The cells that gave a number.
    pub(super) fn numbers(self) -> u64 {
        self.rows - self.nulls - self.rejected
    }

    pub(super) fn add(&mut self, other: Self) {
        self.rows += other.rows;
        self.nulls += other.nulls;
        self.rejected += other.rejected;
    }
}

/// A unit's text, with what it was read as and its offset, since a row's label may decide those.
type UnitKey = (Option<(String, String)>, String);
type ByUnit = BTreeMap<UnitKey, (Arc<RowUnit>, Counts)>;

#[derive(Default, Serialize, Deserialize)]
pub(super) struct Tally {
    #[serde(with = "listed")]
    units: ByUnit,
    /// Some result is near the end of a double's range.
    pub extreme: bool,
    /// Some number was written with more digits than its result keeps.
    pub shortened: bool,
    pub range: Range,
}

impl Tally {
    pub(super) fn count(&mut self, unit: &Arc<RowUnit>, counts: Counts) {
        let reading = unit.choice().map(|choice| (choice.read_as.clone(), choice.conversion.b_s.clone()));
        let mut key = (reading, unit.text.clone());
        if key.0.is_none() && self.units.len() >= MOST_UNKNOWN_UNITS && !self.units.contains_key(&key) {
            key.1 = char::MAX.to_string();
        }
        self.units.entry(key).or_insert_with(|| (unit.clone(), Counts::default())).1.add(counts);
    }

    pub(super) fn merge(&mut self, later: Self) {
        later.units.values().for_each(|(unit, counts)| self.count(unit, *counts));
        self.extreme |= later.extreme;
        self.shortened |= later.shortened;
        self.range.merge(later.range);
    }

    pub(super) fn without_counts(self) -> Self {
        Self { units: BTreeMap::new(), ..self }
    }

    pub(super) fn units(&self) -> impl Iterator<Item = (&RowUnit, Counts)> {
        self.units.values().map(|(unit, counts)| (&**unit, *counts))
    }

    pub(super) fn total(&self) -> Counts {
        let mut total = Counts::default();
        self.units().for_each(|(_, counts)| total.add(counts));
        total
    }
}

/// The units of a tally, on their way between processes. They convert nothing more, so their precision is immaterial.
mod listed {
    use serde::{Deserialize, Deserializer, Serializer};

    use super::{Arc, ByUnit, Counts, RowUnit, UnitKey};
    use crate::Precision;
    use crate::engine::unit_table::Treatment;

    pub(super) fn serialize<S: Serializer>(units: &ByUnit, out: S) -> Result<S::Ok, S::Error> {
        out.collect_seq(units.iter().map(|(key, (unit, counts))| (key, &unit.text, &unit.treatment, counts)))
    }

    pub(super) fn deserialize<'de, D: Deserializer<'de>>(from: D) -> Result<ByUnit, D::Error> {
        let entry = |(key, text, treatment, counts): (UnitKey, String, Treatment, Counts)| {
            (key, (Arc::new(RowUnit::new(&text, treatment, Precision::FULL)), counts))
        };
        Ok(Vec::deserialize(from)?.into_iter().map(entry).collect())
    }
}
