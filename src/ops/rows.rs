//! Rows of the table between conversion and writing, with the parts of each uncertainty.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::sync::Arc;

use arrow_array::cast::AsArray;
use arrow_array::types::Float64Type;
use arrow_array::{Array, ArrayRef, Float64Array, RecordBatch, StringArray, UInt32Array, new_null_array};
use arrow_schema::DataType;

use crate::cell::arrays;
use crate::convert::Reject;
use crate::mapping::{Column, DeclaredTable, Extra, Target, names, no_column};
use crate::numeric::round_computed;
use crate::reading::key;
use crate::uncertainty::{Component, Measured};
use crate::{Error, Precision, Result};

/// A slice of one file's rows.
pub(crate) struct Rows<'a> {
    /// The place of the file's source in the pipeline.
    pub source: usize,
    pub file: &'a str,
    /// How many rows of the file precede the slice.
    pub first_row: u64,
    /// The row of the slice that each row was.
    pub origins: Vec<u32>,
    /// The mapped columns, then those that were derived so far.
    pub columns: Vec<Held>,
    /// The numbers of the rows of the right sides of joins, from 1, by the names of their columns.
    pub partners: BTreeMap<String, ArrayRef>,
    pub rejects: Vec<Reject>,
}

/// Equally long columns, by name.
pub(crate) trait Columns {
    fn rows(&self) -> usize;
    fn precision(&self) -> Precision;
    fn cells(&self, name: &str) -> Result<ArrayRef>;
    /// A count is exact, and a limit such as `<0.05` is no value.
    fn measured(&self, name: &str) -> Result<Cow<'_, Measured>>;

    /// The values of [`Self::measured`].
    fn values(&self, name: &str) -> Result<Vec<f64>> {
        Ok(self.measured(name)?.values.clone())
    }
}

/// Rows as a formula sees them.
pub(super) struct InTable<'a> {
    table: &'a DeclaredTable,
    rows: &'a Rows<'a>,
}

impl InTable<'_> {
    fn held(&self, name: &str) -> Result<&Held> {
        let place = self.table.all_columns().position(|column| column.name == name);
        place
            .and_then(|place| self.rows.columns.get(place))
            .ok_or_else(|| no_column(name, self.table.all_columns()))
    }
}

impl Columns for InTable<'_> {
    fn rows(&self) -> usize {
        self.rows.origins.len()
    }

    fn precision(&self) -> Precision {
        self.table.sources[self.rows.source].settings.precision()
    }

    fn cells(&self, name: &str) -> Result<ArrayRef> {
        match name {
            names::SOURCE => Ok(Arc::new(StringArray::new_repeated(
                &self.table.sources[self.rows.source].name,
                self.rows(),
            ))),
            _ => Ok(self.held(name)?.stored.clone()),
        }
    }

    fn measured(&self, name: &str) -> Result<Cow<'_, Measured>> {
        let held = self.held(name)?;
        if held.measured.components.is_empty() {
            let exact = Component::own(vec![0.0; held.stored.len()]);
            return Ok(Cow::Owned(Measured { values: numbers(&held.stored)?, components: vec![exact] }));
        }
        let mut operand = Cow::Borrowed(&held.measured);
        if has_values(&held.qualifiers) {
            let values = operand.to_mut().values.iter_mut().enumerate();
            values.filter(|(row, _)| held.qualifiers.is_valid(*row)).for_each(|(_, value)| *value = f64::NAN);
        }
        Ok(operand)
    }
}

impl Rows<'_> {
    pub(super) fn in_table<'a>(&'a self, table: &'a DeclaredTable) -> InTable<'a> {
        InTable { table, rows: self }
    }

    /// Keeps the rows at these places, each as often as it is named.
    pub(crate) fn keep(&mut self, places: Vec<u32>) -> Result<()> {
        if places.iter().copied().eq(0..self.origins.len() as u32) {
            return Ok(());
        }
        self.origins = places.iter().map(|place| self.origins[*place as usize]).collect();
        let places = UInt32Array::from(places);
        self.columns = self.columns.iter().map(|held| held.take(&places)).collect::<Result<_>>()?;
        for rows in self.partners.values_mut() {
            *rows = arrow_select::take::take(rows, &places, None)?;
        }
        Ok(())
    }
}

/// One column of the table.
#[derive(Clone)]
pub(crate) struct Held {
    /// The values as they are written.
    pub stored: ArrayRef,
    /// The standard uncertainties as they are written.
    pub u: ArrayRef,
    pub qualifiers: ArrayRef,
    /// What formulas take: unrounded, and empty for a column that is no measurement.
    pub measured: Measured,
    pub extras: BTreeMap<Extra, Vec<f64>>,
}

impl Held {
    pub(crate) fn plain(stored: ArrayRef) -> Self {
        let nothing = new_null_array(&DataType::Null, stored.len());
        Self {
            stored,
            u: nothing.clone(),
            qualifiers: nothing,
            measured: Measured::default(),
            extras: BTreeMap::new(),
        }
    }

    /// A null index gives a null row.
    pub(crate) fn take(&self, rows: &UInt32Array) -> Result<Self> {
        let numbers = |numbers: &[f64]| {
            Ok(rows.iter().map(|row| row.map_or(f64::NAN, |row| numbers[row as usize])).collect())
        };
        let written =
            self.arrays_as_written().into_iter().map(|array| arrow_select::take::take(&array, rows, None));
        self.like(&written.collect::<Result<Vec<_>, _>>()?, numbers)
    }

    fn arrays_as_written(&self) -> [ArrayRef; 3] {
        [&self.stored, &self.u, &self.qualifiers].map(Clone::clone)
    }

    /// One with the same components. `numbers` gives what takes the place of each list of numbers, in their order.
    fn like(
        &self,
        written: &[ArrayRef],
        mut numbers: impl FnMut(&[f64]) -> Result<Vec<f64>>,
    ) -> Result<Self> {
        let mut held =
            Self { u: written[1].clone(), qualifiers: written[2].clone(), ..Self::plain(written[0].clone()) };
        if !self.measured.components.is_empty() {
            held.measured.values = numbers(&self.measured.values)?;
        }
        for component in &self.measured.components {
            held.measured.components.push(component.with(numbers(&component.u)?));
        }
        for (extra, own) in &self.extras {
            held.extras.insert(*extra, numbers(own)?);
        }
        Ok(held)
    }

    /// Without rows, to [read](Self::read) others of its components by.
    pub(super) fn template(&self) -> Result<Self> {
        self.like(&self.arrays_as_written().map(|array| new_null_array(array.data_type(), 0)), |_| {
            Ok(Vec::new())
        })
    }

    /// How many [arrays](Self::into_arrays) it makes.
    pub(super) fn width(&self) -> usize {
        3 + self.measured.components.len() + self.measured.components.len().min(1) + self.extras.len()
    }

    /// An array that says nothing has the type `Null`, and takes no room. So have values that are the stored ones.
    pub(super) fn into_arrays(self) -> impl Iterator<Item = ArrayRef> {
        let ([stored, u, qualifiers], Measured { values, components }) =
            (self.arrays_as_written(), self.measured);
        let nothing = new_null_array(&DataType::Null, stored.len());
        let is_stored = |cells: &Float64Array| {
            let pairs = cells.values().iter().zip(&values);
            cells.null_count() == 0 && pairs.fold(true, |all, (a, b)| all & (a.to_bits() == b.to_bits()))
        };
        let is_stored = stored.as_primitive_opt::<Float64Type>().is_some_and(is_stored);
        let array = |numbers: Vec<f64>, is_void: bool| {
            if is_void { nothing.clone() } else { Arc::new(Float64Array::from(numbers)) }
        };
        let values = (!components.is_empty()).then(|| array(values, is_stored));
        let numbers = components.into_iter().map(|it| it.u).chain(self.extras.into_values()).map(|numbers| {
            let is_void = numbers.iter().all(|number| number.is_nan());
            array(numbers, is_void)
        });
        let companions =
            [u, qualifiers].map(|cells| if has_values(&cells) { cells } else { nothing.clone() });
        Vec::from_iter([stored].into_iter().chain(companions).chain(values).chain(numbers)).into_iter()
    }

    /// Takes its own from the start of `arrays`.
    pub(super) fn read(&self, arrays: &mut &[ArrayRef]) -> Result<Self> {
        let lost = || Error::data("the files of a source differ in the parts of an uncertainty");
        let written = arrays.split_off(..3).ok_or_else(lost)?;
        let mut stored = (!self.measured.components.is_empty()).then_some(&written[0]);
        self.like(written, |_| match (arrays.split_off_first().ok_or_else(lost)?, stored.take()) {
            (values, Some(stored)) if !has_values(values) => numbers(stored),
            (values, Some(stored)) if values.null_count() > 0 => {
                let pairs = numbers(values)?.into_iter().zip(numbers(stored)?).enumerate();
                Ok(pairs
                    .map(|(row, (value, stored))| if values.is_valid(row) { value } else { stored })
                    .collect())
            }
            (others, _) => numbers(others),
        })
    }
}

pub(crate) fn stack<'a>(
    pieces: impl Iterator<Item = &'a ArrayRef>,
    data_type: &DataType,
) -> Result<ArrayRef> {
    let pieces: Vec<ArrayRef> = pieces.map(|piece| cast(piece, data_type)).collect::<Result<_>>()?;
    match pieces.iter().map(AsRef::as_ref).collect::<Vec<&dyn Array>>()[..] {
        [] => Ok(new_null_array(data_type, 0)),
        ref pieces => Ok(arrow_select::concat::concat(pieces)?),
    }
}

/// Fails rather than lose a value.
pub(crate) fn cast(array: &ArrayRef, data_type: &DataType) -> Result<ArrayRef> {
    let options = arrow_cast::CastOptions { safe: false, ..Default::default() };
    Ok(arrow_cast::cast_with_options(array, data_type, &options)?)
}

/// Nulls become NaN.
pub(crate) fn numbers(array: &ArrayRef) -> Result<Vec<f64>> {
    if !has_values(array) {
        return Ok(vec![f64::NAN; array.len()]);
    }
    let array = cast(array, &DataType::Float64)?;
    let array = array.as_primitive::<Float64Type>();
    Ok(if array.null_count() == 0 {
        array.values().to_vec()
    } else {
        array.iter().map(|x| x.unwrap_or(f64::NAN)).collect()
    })
}

pub(crate) fn has_values(array: &ArrayRef) -> bool {
    array.logical_null_count() < array.len()
}

/// NaN becomes null.
pub(crate) fn array(numbers: Vec<f64>) -> ArrayRef {
    let has_nulls = numbers.iter().fold(false, |any, number| any | number.is_nan());
    arrays::doubles(numbers, has_nulls)
}

pub(crate) fn rounded(mut numbers: Vec<f64>, precision: Precision) -> ArrayRef {
    round_computed(&mut numbers, precision);
    array(numbers)
}

/// Makes the values that lie outside a column's range null.
pub(crate) fn implausible(column: &Column, values: &mut [f64]) -> Vec<Reject> {
    let Some(((least, most), target)) = column.range.zip(column.target()) else { return Vec::new() };
    let reject = |(row, value): (usize, &mut f64)| {
        let (side, end) = if *value < least { ("below", least) } else { ("above", most) };
        let [text, end] = [*value, end].map(|number| match &*target.unit {
            "1" => shown(number),
            unit => format!("{} {unit}", shown(number)),
        });
        *value = f64::NAN;
        let reason = format!("{text} is {side} the range of `{}`, which ends at {end}", column.name);
        Reject { row, column: column.name.clone(), text, reason }
    };
    values.iter_mut().enumerate().filter(|(_, value)| **value < least || **value > most).map(reject).collect()
}

/// A number for a message.
pub(crate) fn shown(value: f64) -> String {
    if value == 0.0 || (1e-3..1e7).contains(&value.abs()) { format!("{value}") } else { format!("{value:e}") }
}

/// Files that an earlier pipeline stored may have another unit.
pub(super) fn check_unit(batch: &RecordBatch, name: &str, target: &Target) -> Result<()> {
    let key = if target.is_scale { key::SCALE } else { key::UNIT };
    match batch.schema_ref().field_with_name(name) {
        Ok(field) if field.metadata().get(key) != Some(&target.unit) => {
            let message =
                format!("some rows of the store are not in `{}`, so it cannot be aggregated", target.unit);
            Err(Error::data(message).in_column(name))
        }
        _ => Ok(()),
    }
}
