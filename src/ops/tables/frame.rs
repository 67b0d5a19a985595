//! A table's rows between its steps: for each column its values, their errors, and the signs of limits.

use std::borrow::Cow;
use std::sync::Arc;

use arrow_array::builder::LargeBinaryBuilder;
use arrow_array::cast::AsArray;
use arrow_array::{Array, ArrayRef, UInt32Array};
use arrow_schema::DataType;

use crate::ops::Columns;
use crate::ops::spill::Batch;
use crate::ops::{array, has_values, numbers, rounded};
use crate::uncertainty::{Component, Errors, Measured};
use crate::{Error, Precision, Result};

/// A batch has so many arrays for each column.
pub(super) const WIDTH: usize = 3;

#[derive(Clone)]
pub(super) struct Cells {
    /// Not rounded.
    pub values: ArrayRef,
    pub errors: ArrayRef,
    pub limits: ArrayRef,
}

impl Cells {
    pub(super) fn exact(values: ArrayRef) -> Self {
        Self { errors: Batch::nulls(values.len()), limits: Batch::nulls(values.len()), values }
    }

    pub(super) fn of_numbers(values: Vec<f64>) -> Self {
        Self::exact(array(values))
    }

    pub(super) fn in_batch(batch: &Batch, column: usize) -> Self {
        let [values, errors, limits] = [0, 1, 2].map(|part| batch.arrays[WIDTH * column + part].clone());
        Self { values, errors, limits }
    }

    pub(super) fn with_errors(self, errors: impl IntoIterator<Item = Errors>) -> Self {
        let (mut cells, mut bytes, mut is_empty) =
            (LargeBinaryBuilder::with_capacity(self.values.len(), 0), Vec::new(), true);
        for errors in errors {
            bytes.clear();
            errors.write(&mut bytes);
            is_empty &= bytes.is_empty();
            cells.append_value(&bytes);
        }
        Self {
            errors: if is_empty { Batch::nulls(self.values.len()) } else { Arc::new(cells.finish()) },
            ..self
        }
    }

    pub(super) fn errors_at(&self, row: usize) -> Errors {
        let cells = self.errors.as_binary_opt::<i64>().filter(|cells| cells.is_valid(row));
        cells.map_or_else(Errors::default, |cells| Errors::read(cells.value(row)))
    }

    pub(super) fn all_errors(&self) -> impl Iterator<Item = Errors> {
        (0..self.values.len()).map(|row| self.errors_at(row))
    }

    /// Of cells that go into several rows.
    pub(super) fn copied(&self) -> Self {
        self.clone().with_errors(self.all_errors().map(Errors::copied))
    }

    /// Of an axis.
    pub(super) fn or_exact(&self) -> Self {
        self.clone().with_errors(self.all_errors().map(Errors::or_exact))
    }

    /// NaN where there is no value, or only a limit.
    pub(super) fn numbers(&self) -> Result<Vec<f64>> {
        let mut values = numbers(&self.values)?;
        if has_values(&self.limits) {
            (0..values.len()).filter(|row| self.limits.is_valid(*row)).for_each(|row| values[row] = f64::NAN);
        }
        Ok(values)
    }

    /// As they would be stored, which is how keys and places on an axis are compared.
    pub(super) fn stored(&self, precision: Precision) -> Result<ArrayRef> {
        match self.values.data_type() {
            DataType::Float64 => Ok(rounded(numbers(&self.values)?, precision)),
            _ => Ok(self.values.clone()),
        }
    }

    /// A null index gives a null row.
    pub(super) fn take(&self, rows: &UInt32Array) -> Result<Self> {
        Ok(Self::in_batch(&batch_of(self.values.len(), [self.clone()]).take(rows)?, 0))
    }
}

pub(super) fn batch_of(rows: usize, columns: impl IntoIterator<Item = Cells>) -> Batch {
    Batch { rows, arrays: columns.into_iter().flat_map(|it| [it.values, it.errors, it.limits]).collect() }
}

/// Rows as a formula sees them.
#[derive(Clone)]
pub(super) struct Frame<'a> {
    pub rows: usize,
    pub columns: Vec<(&'a str, Cells)>,
    pub precision: Precision,
}

impl<'a> Frame<'a> {
    pub(super) fn new(batch: &Batch, names: &'a [String], precision: Precision) -> Self {
        let columns = names.iter().enumerate().map(|(place, name)| (&**name, Cells::in_batch(batch, place)));
        Self { rows: batch.rows, columns: columns.collect(), precision }
    }

    /// The last that was added under this name.
    pub(super) fn get(&self, name: &str) -> Result<&Cells> {
        let found = self.columns.iter().rfind(|(own, _)| *own == name).map(|(_, cells)| cells);
        found.ok_or_else(|| Error::pipeline(format!("the table has no column `{name}`")))
    }

    pub(super) fn into_batch(self) -> Batch {
        batch_of(self.rows, self.columns.into_iter().map(|(_, cells)| cells))
    }
}

impl Columns for Frame<'_> {
    fn rows(&self) -> usize {
        self.rows
    }

    fn precision(&self) -> Precision {
        self.precision
    }

    fn cells(&self, name: &str) -> Result<ArrayRef> {
        Ok(self.get(name)?.values.clone())
    }

    /// With one component, of the whole uncertainty.
    fn measured(&self, name: &str) -> Result<Cow<'_, Measured>> {
        let cells = self.get(name)?;
        let u = cells.all_errors().map(|errors| errors.u()).collect();
        Ok(Cow::Owned(Measured { values: cells.numbers()?, components: vec![Component::own(u)] }))
    }

    fn values(&self, name: &str) -> Result<Vec<f64>> {
        self.get(name)?.numbers()
    }
}
