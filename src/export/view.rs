//! A stored table as the user asked to see it: some or all of its columns, each in its unit.

use std::collections::BTreeSet;
use std::sync::Arc;
use std::sync::atomic::Ordering;

use arrow_array::{Array, ArrayRef, Float64Array, RecordBatch};
use arrow_schema::DataType;
use rayon::prelude::*;

use super::change::along_values;
use super::column::{Column, Converter};
use super::display_plan::{self, Wishes};
use crate::base::{phrase, setting};
use crate::numeric::Widened;
use crate::store::StoredTable;
use crate::units::Registry;
use crate::{Error, Notice, Result};

pub(crate) struct View {
    table: StoredTable,
    registry: Registry,
    profile: Option<String>,
    /// Those that are read: the shown ones, and the values of shown uncertainties.
    pub(super) columns: Vec<Column>,
    /// The places of those that are shown, in order.
    pub(super) shown: Vec<usize>,
}

/// Consecutive rows of every stored column, converted but not yet rounded.
#[derive(Clone)]
pub(crate) struct Rows {
    /// How many rows of the table come before these.
    pub first: u64,
    pub count: usize,
    pub(super) arrays: Vec<ArrayRef>,
}

impl View {
    /// Fails if a wish names no column, or a unit that its column does not convert to.
    pub(crate) fn new(mut table: StoredTable, wishes: &Wishes, registry: Registry) -> Result<Self> {
        let mut columns = display_plan::plan(table.schema(), wishes, &registry)?;
        let mut shown = Vec::new();
        for name in &wishes.columns {
            let place = display_plan::find(table.schema(), name, "column")?;
            let uncertainties = (0..columns.len()).filter(|&other| columns[other].value == Some(place));
            // Without its sign, a limit would pass for a reading.
            let signs =
                table.schema().index_of(&crate::mapping::names::qualifier(columns[place].name())).ok();
            for place in [place].into_iter().chain(uncertainties).chain(signs) {
                if !shown.contains(&place) {
                    shown.push(place);
                }
            }
        }
        if shown.is_empty() {
            shown.extend(0..columns.len());
        } else {
            let needed = BTreeSet::from_iter(
                shown.iter().flat_map(|place| [Some(*place), columns[*place].value]).flatten(),
            );
            let (needed, mut places) = (Vec::from_iter(needed), 0..);
            columns.retain(|_| places.next().is_some_and(|place| needed.binary_search(&place).is_ok()));
            columns
                .iter_mut()
                .for_each(|column| column.value = column.value.and_then(|it| needed.binary_search(&it).ok()));
            shown.iter_mut().for_each(|place| *place = needed.partition_point(|it| it < place));
            table = table.with_columns(&needed)?;
        }
        let profile = wishes.profile.as_ref().map(|profile| profile.name().to_owned());
        Ok(Self { table, registry, profile, columns, shown })
    }

    pub(crate) fn table(&self) -> &StoredTable {
        &self.table
    }

    pub(crate) fn registry(&self) -> &Registry {
        &self.registry
    }

    pub(crate) fn profile(&self) -> Option<&str> {
        self.profile.as_deref()
    }

    /// The columns that are shown.
    pub(crate) fn columns(&self) -> impl ExactSizeIterator<Item = &Column> + Clone {
        self.shown.iter().map(|&place| &self.columns[place])
    }

    /// The first `limit` rows, a batch at a time.
    pub(crate) fn first_rows(&self, limit: u64) -> impl Iterator<Item = Result<Rows>> {
        let (mut batches, mut first) = (self.table.batches(), 0);
        std::iter::from_fn(move || {
            let batch = (first < limit).then(|| batches.next())??;
            Some(batch.and_then(|batch| {
                let count = (batch.num_rows() as u64).min(limit - first);
                first += count;
                self.convert(&batch.slice(0, count as usize), first - count)
            }))
        })
    }

    pub(crate) fn rows(&self) -> impl Iterator<Item = Result<Rows>> {
        self.first_rows(u64::MAX)
    }

    /// What the user should know about the rows that were read so far.
    pub(crate) fn notices(&self) -> impl Iterator<Item = Notice> {
        let uncovered = Vec::from_iter(self.columns().filter(|column| column.is_uncovered).map(Column::name));
        let uncovered = self.profile().filter(|_| !uncovered.is_empty()).map(|profile| {
            Notice::note(format!(
                "the profile `{profile}` has no rule for these columns, which stay in SI: `{}`",
                uncovered.join("`, `")
            ))
            .with_help(phrase!(
                "declare the column's `quantity`, or choose its unit with {}",
                setting("unit")
            ))
        });
        let zeros =
            self.columns().filter(|column| column.lost_a_number.load(Ordering::Relaxed)).map(|column| {
                Notice::warning("the profile's digits round some of its numbers to zero")
                    .in_column(column.name())
                    .with_help(phrase!(
                        "choose a smaller unit with {}, or add {}",
                        setting("unit"),
                        setting("unrounded")
                    ))
            });
        zeros.chain(uncovered)
    }

    pub(super) fn showing(self, shown: Vec<usize>) -> Self {
        Self { shown, ..self }
    }

    pub(super) fn convert(&self, batch: &RecordBatch, first: u64) -> Result<Rows> {
        let convert = |(column, array): (&Column, &ArrayRef)| -> Result<ArrayRef> {
            let array = match array.data_type() {
                DataType::Dictionary(_, values) => arrow_cast::cast(array, values)?,
                _ => array.clone(),
            };
            let converted = match (&column.converter, column.value) {
                (Some(Converter::Alone(change)), _) => change.apply(&numbers(&array)),
                (Some(Converter::AlongValue(kernel)), Some(value)) => {
                    along_values(kernel, &numbers(batch.column(value)), &numbers(&array))
                }
                _ if column.rounding.is_some() => Ok(numbers(&array)),
                _ => return Ok(array),
            };
            let converted = converted.map_err(|(row, fault)| {
                Error::data(format!("it cannot be shown in that unit: {fault}"))
                    .at_row(first + row as u64 + 1)
                    .in_column(column.name())
            })?;
            let cells = converted.into_iter().map(|number| Some(number).filter(|number| !number.is_nan()));
            Ok(Arc::new(cells.collect::<Float64Array>()))
        };
        // Collected in order, so that the same error is reported on any number of threads.
        let arrays: Vec<_> = self.columns.par_iter().zip(batch.columns()).map(convert).collect();
        Ok(Rows { first, count: batch.num_rows(), arrays: arrays.into_iter().collect::<Result<_>>()? })
    }
}

impl Rows {
    /// The same rows in runs of at most `size`.
    pub(super) fn split(&self, size: usize) -> Vec<Self> {
        let run = |start: usize| {
            let count = size.min(self.count - start);
            let arrays = self.arrays.iter().map(|array| array.slice(start, count)).collect();
            Self { first: self.first + start as u64, count, arrays }
        };
        (0..self.count).step_by(size).map(run).collect()
    }
}

/// NaN is a null.
fn numbers(array: &ArrayRef) -> Vec<f64> {
    Widened::of(array).map_or_else(|| vec![f64::NAN; array.len()], |numbers| numbers.values)
}
