//! The keys and the measurements that one aggregate needs of the stored table.

use std::collections::BTreeMap;

use arrow_array::cast::AsArray;
use arrow_array::types::UInt32Type;
use arrow_array::{ArrayRef, RecordBatch, new_null_array};
use arrow_schema::DataType;

use super::hands::Runs;
use super::samples::{Piles, Samples};
use crate::mapping::{Target, names};
use crate::ops::keys::{GroupKey, group};
use crate::ops::rows::{check_unit, numbers, stack};
use crate::reading::key;
use crate::{Error, Result};

#[derive(Default)]
pub(super) struct Stored {
    pub rows: usize,
    /// Those of each run of rows.
    keys: Vec<Vec<ArrayRef>>,
    /// Where each run ends.
    pub ends: Vec<u32>,
    pub samples: Vec<Samples>,
    /// The number of each shared error.
    errors: BTreeMap<String, u32>,
}

impl Stored {
    pub(super) fn new(keys: usize, values: usize) -> Self {
        Self {
            keys: vec![Vec::new(); keys],
            samples: (0..values).map(|_| Samples::default()).collect(),
            ..Self::default()
        }
    }

    pub(super) fn reserve(&mut self, rows: usize) {
        self.samples.iter_mut().flat_map(|it| [&mut it.values, &mut it.own]).for_each(|it| it.reserve(rows));
    }

    /// Each row is a run of its own.
    pub(super) fn add(
        &mut self,
        batch: &RecordBatch,
        by: &[GroupKey],
        targets: &[(&String, &Target)],
    ) -> Result<()> {
        for (key, pieces) in by.iter().zip(&mut self.keys) {
            pieces.push(
                batch
                    .column_by_name(&key.column)
                    .cloned()
                    .unwrap_or(new_null_array(&DataType::Null, batch.num_rows())),
            );
        }
        self.add_rows(batch, std::iter::repeat_n(1, batch.num_rows()), targets)
    }

    pub(super) fn add_runs(
        &mut self,
        Runs { keys, rows }: &Runs,
        targets: &[(&String, &Target)],
    ) -> Result<()> {
        self.keys.iter_mut().zip(keys.columns()).for_each(|(pieces, key)| pieces.push(key.clone()));
        let lengths = keys.column(keys.num_columns() - 1).as_primitive::<UInt32Type>();
        self.add_rows(rows, lengths.values().iter().copied(), targets)
    }

    /// The same as [`Self::add_runs`] and [`Self::groups`], with no more rows in memory than one of `all` has.
    pub(super) fn piled(
        &mut self,
        all: impl Iterator<Item = Result<Runs>> + Clone,
        by: &[GroupKey],
        targets: &[(&String, &Target)],
    ) -> Result<(Vec<ArrayRef>, usize, Vec<Piles>)> {
        for runs in all.clone() {
            self.add_runs(&runs?, &[])?;
        }
        let (labels, groups) = self.groups(by)?;
        let mut of_runs = vec![0; std::mem::take(&mut self.ends).len()];
        groups
            .iter()
            .enumerate()
            .for_each(|(group, runs)| runs.iter().for_each(|run| of_runs[*run as usize] = group));
        let (rows, mut of_runs) = (self.rows, of_runs.into_iter());
        let mut piles = Vec::from_iter(targets.iter().map(|_| Piles::new(groups.len())));
        for runs in all {
            let Runs { keys, rows } = runs?;
            self.rows = 0;
            self.add_rows(&rows, std::iter::empty(), targets)?;
            let lengths = keys.column(keys.num_columns() - 1).as_primitive::<UInt32Type>().values().iter();
            let groups = lengths
                .zip(&mut of_runs)
                .flat_map(|(length, group)| std::iter::repeat_n(group, *length as usize));
            let groups = Vec::from_iter(groups);
            for (piles, samples) in piles.iter_mut().zip(&mut self.samples) {
                piles.add(&std::mem::take(samples), groups.iter().copied());
            }
        }
        self.rows = rows;
        Ok((labels, groups.len(), piles))
    }

    fn add_rows(
        &mut self,
        batch: &RecordBatch,
        lengths: impl Iterator<Item = u32>,
        targets: &[(&String, &Target)],
    ) -> Result<()> {
        let nothing = new_null_array(&DataType::Null, batch.num_rows());
        let column = |name: &str| batch.column_by_name(name).unwrap_or(&nothing);
        let first = u32::try_from(self.rows + batch.num_rows()).map(|_| self.rows as u32);
        let first =
            first.map_err(|_| Error::data(format!("an aggregate takes at most {} rows", u32::MAX)))?;
        for (index, (name, target)) in targets.iter().enumerate() {
            check_unit(batch, name, target)?;
            let shared = self.shared(batch, name, first)?;
            let samples = &mut self.samples[index];
            samples.values.extend(numbers(column(name))?);
            samples
                .own
                .extend(numbers(batch.column_by_name(&names::own(name)).unwrap_or(column(&names::u(name))))?);
            samples.shared.extend(shared);
            let signs = column(&names::qualifier(name)).as_string_opt::<i32>().into_iter().flatten();
            samples
                .limits
                .extend((first..).zip(signs).filter(|(_, sign)| sign.is_some()).map(|(row, _)| row));
        }
        self.ends.extend(lengths.scan(first, |end, length| {
            *end += length;
            Some(*end)
        }));
        self.rows += batch.num_rows();
        Ok(())
    }

    fn shared(&mut self, batch: &RecordBatch, name: &str, first: u32) -> Result<Vec<(u32, u32, f64)>> {
        let mut shared = Vec::new();
        let Some(sources) =
            batch.column_by_name(names::SOURCE).and_then(|cells| cells.as_string_opt::<i32>())
        else {
            return Ok(shared);
        };
        for (place, field) in
            (0..).map_while(|slot| batch.schema_ref().column_with_name(&names::shared(name, slot)))
        {
            let errors = field
                .metadata()
                .get(key::SHARED_ERRORS)
                .and_then(|text| serde_json::from_str::<BTreeMap<String, String>>(text).ok());
            let errors = errors.ok_or_else(|| {
                Error::store("a stored file does not say which errors it holds").in_column(field.name())
            })?;
            let mut number = |error: String| {
                let next = self.errors.len() as u32;
                *self.errors.entry(error).or_insert(next)
            };
            let numbered: BTreeMap<String, u32> =
                errors.into_iter().map(|(source, error)| (source, number(error))).collect();
            let rows = (first..)
                .zip(sources)
                .zip(numbers(batch.column(place))?)
                .filter(|(_, shift)| !shift.is_nan());
            shared.extend(
                rows.filter_map(|((row, source), shift)| Some((row, *numbered.get(source?)?, shift))),
            );
        }
        shared.sort_by_key(|(row, error, _)| (*row, *error));
        Ok(shared)
    }

    /// Their keys, and the runs of each.
    pub(super) fn groups(&mut self, by: &[GroupKey]) -> Result<(Vec<ArrayRef>, Vec<Vec<u32>>)> {
        let mut keys = Vec::new();
        for (key, pieces) in by.iter().zip(std::mem::take(&mut self.keys)) {
            let data_type = pieces
                .iter()
                .map(|piece| piece.data_type())
                .rfind(|found| !found.is_null())
                .unwrap_or(&DataType::Float64);
            keys.push(key.of(stack(pieces.iter(), data_type)?)?);
        }
        group(&keys, self.ends.len())
    }
}
