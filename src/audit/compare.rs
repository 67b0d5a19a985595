//! Compares recomputed rows with stored ones as both stream by: values and units, not bytes or types.

use std::collections::BTreeSet;
use std::sync::Arc;

use arrow_array::{Array, ArrayRef, RecordBatch, new_null_array};
use arrow_cast::display::array_value_to_string;
use arrow_schema::{DataType, Field, Schema, SchemaRef, TimeUnit};

use crate::Result;
use crate::base::counted;
use crate::cell::{widen, wider};
use crate::header::Clues;
use crate::reading::key;
use crate::store::WholeSource;
use crate::units::Registry;

/// Metadata that changes what a column's numbers mean.
const MEANINGS: [&str; 4] = [key::UNIT, key::SCALE, key::UNIT_COLUMN, key::UNCERTAINTY_OF];

/// Holds on to the first difference rather than fail, since the input may yet turn out to have changed.
pub(super) struct Comparison {
    stored: Box<dyn Iterator<Item = Result<RecordBatch>> + Send>,
    /// Stored rows that were read and not yet compared.
    waiting: RecordBatch,
    stored_rows: u64,
    rows: u64,
    /// The columns to compare.
    names: Vec<String>,
    difference: Option<String>,
}

impl Comparison {
    /// Of whole tables.
    pub(super) fn new(stored: &WholeSource, recomputed: &Schema, registry: &Registry) -> Self {
        let fields = recomputed.fields().iter().chain(stored.schema().fields());
        let mut names: Vec<String> = fields.map(|field| field.name().clone()).collect();
        let mut seen = BTreeSet::new();
        names.retain(|name| seen.insert(name.clone()));
        let difference = recomputed.fields().iter().find_map(|field| {
            other_meaning(stored.schema().field_with_name(field.name()).ok()?, field, registry)
        });
        Self { difference, ..Self::of_columns(stored, names) }
    }

    pub(super) fn of_columns(stored: &WholeSource, names: Vec<String>) -> Self {
        let waiting = RecordBatch::new_empty(SchemaRef::clone(stored.schema()));
        let stored_rows = stored.rows();
        Self {
            stored: Box::new(stored.batches().map(|marked| Ok(marked?.0))),
            waiting,
            stored_rows,
            rows: 0,
            names,
            difference: None,
        }
    }

    pub(super) fn take(&mut self, recomputed: &RecordBatch) -> Result<()> {
        let (first, mut done) = (self.rows, 0);
        self.rows += recomputed.num_rows() as u64;
        while done < recomputed.num_rows() && self.difference.is_none() && self.refill()? {
            let count = self.waiting.num_rows().min(recomputed.num_rows() - done);
            let (stored, recomputed) = (self.waiting.slice(0, count), recomputed.slice(done, count));
            self.difference = self.first_difference(&stored, &recomputed, first + done as u64);
            self.waiting = self.waiting.slice(count, self.waiting.num_rows() - count);
            done += count;
        }
        if done < recomputed.num_rows() && self.difference.is_none() {
            self.stored_rows = self.stored_rows.min(first + done as u64);
        }
        Ok(())
    }

    /// Whether any stored row is left.
    fn refill(&mut self) -> Result<bool> {
        while self.waiting.num_rows() == 0 {
            let Some(batch) = self.stored.next() else { return Ok(false) };
            self.waiting = batch?;
        }
        Ok(true)
    }

    /// The first difference, if there is one.
    pub(super) fn finish(mut self) -> Result<Option<String>> {
        if self.difference.is_some() {
            return Ok(self.difference);
        }
        if self.refill()? {
            self.stored_rows = self.stored_rows.max(self.rows + 1);
        }
        let counts =
            || format!("the store has {}, and replay gives {}", counted(self.stored_rows, "row"), self.rows);
        Ok((self.stored_rows != self.rows).then(counts))
    }

    /// A column that one side lacks counts as nulls.
    fn first_difference(
        &self,
        stored: &RecordBatch,
        recomputed: &RecordBatch,
        before: u64,
    ) -> Option<String> {
        let nothing = new_null_array(&DataType::Null, stored.num_rows());
        let differences = self.names.iter().filter_map(|name| {
            let [stored, recomputed] =
                [stored, recomputed].map(|batch| batch.column_by_name(name).unwrap_or(&nothing));
            Some((first_unequal(stored, recomputed)?, name, stored, recomputed))
        });
        let (row, name, stored, recomputed) = differences.min_by_key(|(row, ..)| *row)?;
        let [stored, recomputed] =
            [stored, recomputed].map(|cells| shown(cells, row).unwrap_or_else(|| "null".to_owned()));
        let row = before + row as u64 + 1;
        Some(format!("row {row}, column {name:?}: the store has {stored}, and replay gives {recomputed}"))
    }
}

/// A cell as text, unless it is null.
pub(super) fn shown(cells: &ArrayRef, row: usize) -> Option<String> {
    let is_null = cells.logical_nulls().is_some_and(|nulls| nulls.is_null(row));
    (!is_null).then(|| array_value_to_string(cells, row).unwrap_or_else(|error| error.to_string()))
}

/// A store respells a unit as its first source had it, so `N/m^2` may stand for `Pa`.
fn other_meaning(stored: &Field, recomputed: &Field, registry: &Registry) -> Option<String> {
    let read = |unit: Option<&String>| {
        let resolved = Clues { literal: true, ..Clues::default() }.resolve(registry, unit?, "");
        resolved.ok()?.into_choice()
    };
    let differs = |key: &str| {
        let [one, other] = [stored, recomputed].map(|field| field.metadata().get(key));
        let respells = || {
            read(one).zip(read(other)).is_some_and(|(one, other)| {
                one.merges_with(&other, registry) && one.conversion.transform == other.conversion.transform
            })
        };
        let agrees = one == other || key == key::UNIT && respells() || recomputed.data_type().is_null();
        let [one, other] =
            [one, other].map(|text| text.map_or("none".to_owned(), |text| format!("`{text}`")));
        (!agrees).then(|| {
            format!("column {:?}: its {key} is {one} in the store, and {other} in replay", stored.name())
        })
    };
    MEANINGS.into_iter().find_map(differs)
}

/// A store may have widened a column in several steps, and text shows which: `1` by way of a double is `1.0`.
fn first_unequal(stored: &ArrayRef, recomputed: &ArrayRef) -> Option<usize> {
    let own = recomputed.data_type();
    let common = match wider(stored.data_type(), own).unwrap_or_else(|| stored.data_type().clone()) {
        DataType::Dictionary(_, values) => *values,
        plain => plain,
    };
    let Ok(stored) = widen(stored, &common) else { return Some(0) };
    let by_way_of = |step: &DataType| {
        let widened = widen(recomputed, step).and_then(|cells| widen(&cells, &common));
        match widened {
            Ok(cells) if *cells == *stored => None,
            Ok(cells) => (0..stored.len()).find(|&row| *cells.slice(row, 1) != *stored.slice(row, 1)),
            Err(_) => Some(0),
        }
    };
    let direct = by_way_of(&common)?;
    let timestamps =
        [None, Some(Arc::from("UTC"))].map(|zone| DataType::Timestamp(TimeUnit::Microsecond, zone));
    let steps = timestamps.iter().chain([&DataType::Float64]).filter_map(|other| wider(own, other));
    let mut steps = steps.filter(|step| common == DataType::Utf8 && *step != common);
    steps.try_fold(direct, |furthest, step| Some(furthest.max(by_way_of(&step)?)))
}

#[cfg(test)]
mod tests {
    use arrow_array::{Float64Array, Int64Array, StringArray};

    use super::*;

    fn doubles(values: &[Option<f64>]) -> ArrayRef {
        Arc::new(Float64Array::from(values.to_vec()))
    }

    #[test]
    fn one_bit_or_a_null_is_a_difference() {
        let stored = doubles(&[Some(1.0), None, Some(0.3)]);
        assert_eq!(first_unequal(&stored, &stored.clone()), None);
        assert_eq!(first_unequal(&stored, &doubles(&[Some(1.0), None, Some(0.1 + 0.2)])), Some(2));
        assert_eq!(first_unequal(&stored, &doubles(&[Some(1.0), Some(0.0), Some(0.3)])), Some(1));
        assert_eq!(first_unequal(&stored, &new_null_array(&DataType::Null, 3)), Some(0));
    }

    #[test]
    fn a_wider_type_is_no_difference_and_a_narrower_one_hides_none() {
        let integers: ArrayRef = Arc::new(Int64Array::from(vec![1, 2]));
        let texts = |cells: [&str; 2]| Arc::new(StringArray::from(cells.to_vec())) as ArrayRef;
        for stored in [doubles(&[Some(1.0), Some(2.0)]), texts(["1", "2"]), texts(["1.0", "2.0"])] {
            assert_eq!(first_unequal(&stored, &integers), None);
        }
        assert_eq!(first_unequal(&texts(["1.0", "3.0"]), &integers), Some(1));
        assert_eq!(first_unequal(&integers, &doubles(&[Some(1.0), Some(2.5)])), Some(1));
    }
}
