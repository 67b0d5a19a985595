//! One cell at a time, rounded as its column asks, for every format to write in its own way.

use std::sync::atomic::Ordering;

use arrow_array::cast::AsArray;
use arrow_array::types::{Float32Type, Float64Type};
use arrow_array::{Array, ArrayRef};
use arrow_buffer::NullBuffer;
use arrow_cast::display::{ArrayFormatter, FormatOptions};
use arrow_schema::DataType;

use super::column::Column;
use super::decimal::Decimal;
use super::view::{Rows, View};
use crate::numeric::widen;
use crate::{Error, Result};

#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Cell {
    Null,
    Float(f64),
    Rounded(Decimal),
    /// The digits of an integer or a typed decimal.
    Exact(String),
    Truth(bool),
    /// A date, a time or both, as in ISO 8601.
    Moment(String),
    /// Text, and the text form of any other type.
    Text(String),
}

impl Cell {
    /// With the fewest digits that read back as the same number.
    pub(crate) fn into_text(self) -> String {
        match self {
            Self::Null => String::new(),
            Self::Float(value) => {
                Decimal::of(value).map_or_else(|| value.to_string(), |exact| exact.to_string())
            }
            Self::Rounded(decimal) => decimal.to_string(),
            Self::Truth(truth) => truth.to_string(),
            Self::Exact(text) | Self::Moment(text) | Self::Text(text) => text,
        }
    }

    /// The same, but a whole double keeps its point, so that its column reads back with its type.
    pub(super) fn into_data(self) -> String {
        match self {
            Self::Float(value) => format!("{value:?}"),
            // astropy takes no other spelling.
            Self::Truth(truth) => if truth { "True" } else { "False" }.to_owned(),
            other => other.into_text(),
        }
    }
}

/// The cells of one column in some [`Rows`].
pub(crate) struct Cells<'a> {
    pub column: &'a Column,
    pub(super) array: &'a ArrayRef,
    nulls: Option<NullBuffer>,
    formatter: ArrayFormatter<'a>,
    /// The numbers whose last digits an uncertainty's line up with.
    values: Option<&'a ArrayRef>,
}

impl View {
    /// One for each column that is shown.
    pub(crate) fn cells<'a>(&'a self, rows: &'a Rows) -> Result<Vec<Cells<'a>>> {
        self.shown.iter().map(|&place| self.cells_at(place, rows)).collect()
    }

    pub(super) fn cells_at<'a>(&'a self, place: usize, rows: &'a Rows) -> Result<Cells<'a>> {
        let (column, array) = (&self.columns[place], &rows.arrays[place]);
        let formatter = ArrayFormatter::try_new(array, &FormatOptions::new())?;
        let values = column.value.filter(|_| column.follows_value).map(|value| &rows.arrays[value]);
        Ok(Cells { column, array, nulls: array.logical_nulls(), formatter, values })
    }
}

impl Cells<'_> {
    pub(crate) fn get(&self, row: usize) -> Result<Cell> {
        if self.nulls.as_ref().is_some_and(|nulls| nulls.is_null(row)) {
            return Ok(Cell::Null);
        }
        if let Some(number) = self.unrounded(row) {
            return Ok(self.rounded(number, row).map_or(Cell::Float(number), Cell::Rounded));
        }
        let text = || {
            let text = self.formatter.value(row).try_to_string();
            text.map_err(|cause| Error::from(cause).in_column(self.column.name()))
        };
        Ok(match self.array.data_type() {
            DataType::Boolean => Cell::Truth(self.array.as_boolean().value(row)),
            data_type if data_type.is_numeric() => Cell::Exact(text()?),
            data_type if data_type.is_temporal() => Cell::Moment(text()?),
            _ => Cell::Text(text()?),
        })
    }

    /// The cell in its column's notation, if it has one.
    pub(crate) fn in_notation(&self, row: usize) -> Option<String> {
        self.column.notation?.write(self.unrounded(row)?)
    }

    /// `None` for a null, and in a column that is not of floats.
    pub(super) fn unrounded(&self, row: usize) -> Option<f64> {
        float(self.array, row)
    }

    fn rounded(&self, number: f64, row: usize) -> Option<Decimal> {
        let rounding = self.column.rounding?;
        if self.column.value.is_some() {
            return rounding.uncertainty(number, self.values.and_then(|values| float(values, row)));
        }
        let rounded = rounding.value(number)?;
        if rounded.is_zero() && number != 0.0 {
            self.column.lost_a_number.store(true, Ordering::Relaxed);
        }
        Some(rounded)
    }
}

fn float(array: &ArrayRef, row: usize) -> Option<f64> {
    match array.data_type() {
        _ if array.is_null(row) => None,
        DataType::Float64 => Some(array.as_primitive::<Float64Type>().value(row)),
        DataType::Float32 => Some(widen(array.as_primitive::<Float32Type>().value(row))),
        _ => None,
    }
}
