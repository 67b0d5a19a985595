//! Makes the table's mapped columns from the outputs of one file's plan: constants, types, ranges and
//! the components of each uncertainty.

use std::collections::BTreeMap;
use std::sync::Arc;

use arrow_array::cast::AsArray;
use arrow_array::types::{Float64Type, Int64Type};
use arrow_array::{Array, ArrayRef, BooleanArray, UInt32Array, new_null_array};
use arrow_schema::DataType;
use num_traits::ToPrimitive;

use crate::convert::Reject;
use crate::mapping::{Column, Constant, DeclaredTable, Kind, Mapping, Part, Size, Source, Target, names};
use crate::numeric::{Transform, round_computed};
use crate::ops::{Held, array, cast, numbers, shown};
use crate::reading::{Choice, ColumnPlan, Outline, outputs};
use crate::uncertainty::{Component, Histogram, Measured};
use crate::{Precision, Result};

/// One piece, mapped.
pub(super) struct Extracted {
    pub columns: Vec<Held>,
    pub rejects: Vec<Reject>,
    /// Where each column's values lay before its range was applied.
    pub histograms: Vec<Histogram>,
}

pub(super) struct Extractor<'a> {
    table: &'a DeclaredTable,
    source: &'a Source,
    /// The type of each column of the table.
    types: Vec<DataType>,
    constants: Vec<Option<Constant>>,
    /// The place of each of the plan's outputs.
    outputs: BTreeMap<String, usize>,
    /// Whether each column has cells such as `5 ± 1`.
    in_cells: Vec<bool>,
    /// How each column's unit was read, if it has one unit.
    pub choices: Vec<Option<Choice>>,
}

impl<'a> Extractor<'a> {
    pub(super) fn new(
        table: &'a DeclaredTable,
        source: &'a Source,
        plans: &[ColumnPlan],
        constants: Vec<Option<Constant>>,
        outline: &Outline,
    ) -> Self {
        let types = outline.columns.iter().map(|column| column.data_type.clone()).collect();
        let own = || table.columns.iter().map(|column| plans.iter().find(|plan| plan.name() == column.name));
        let choices = own().map(|plan| plan?.choice().cloned());
        let in_cells = own()
            .map(|plan| plan.and_then(ColumnPlan::measure).is_some_and(|measure| measure.adds_uncertainty))
            .collect();
        let outputs =
            outputs(plans).enumerate().map(|(place, output)| (output.name.clone(), place)).collect();
        Self { table, source, types, constants, outputs, in_cells, choices: choices.collect() }
    }

    pub(super) fn extract(&self, rows: usize, arrays: &[ArrayRef]) -> Result<Extracted> {
        let mut extracted = Extracted { columns: Vec::new(), rejects: Vec::new(), histograms: Vec::new() };
        for (index, (column, mapping)) in self.table.columns.iter().zip(&self.source.mappings).enumerate() {
            let piece = Piece {
                outputs: &self.outputs,
                arrays,
                rows,
                column,
                mapping,
                constant: self.constants[index].as_ref(),
                in_cells: self.in_cells[index],
            };
            let (held, histogram) = match &column.kind {
                Kind::Plain(_) => (
                    Held::plain(piece.plain(&self.types[index], &mut extracted.rejects)?),
                    Histogram::default(),
                ),
                Kind::Measure(target) => piece.measure(
                    target,
                    self.zero(index),
                    self.source.settings.precision(),
                    &mut extracted.rejects,
                )?,
            };
            extracted.columns.push(held);
            extracted.histograms.push(histogram);
        }
        Ok(extracted)
    }

    /// The SI value of a reading of zero, which a relative uncertainty is counted from.
    fn zero(&self, column: usize) -> f64 {
        let transform = self.choices[column].as_ref().map(|choice| &choice.conversion.transform);
        match (&self.constants[column], transform) {
            (Some(Constant::Measure { zero, .. }), _) => *zero,
            (_, Some(Transform::Affine { offset, .. } | Transform::Reciprocal { offset, .. })) => {
                offset.to_f64().unwrap_or(f64::NAN)
            }
            _ => 0.0,
        }
    }
}

/// One column of one piece.
struct Piece<'a> {
    outputs: &'a BTreeMap<String, usize>,
    arrays: &'a [ArrayRef],
    rows: usize,
    column: &'a Column,
    mapping: &'a Mapping,
    constant: Option<&'a Constant>,
    in_cells: bool,
}

impl Piece<'_> {
    fn get(&self, output: &str) -> Option<&ArrayRef> {
        self.outputs.get(output).map(|place| &self.arrays[*place])
    }

    fn stored(&self, output: &str) -> Result<Vec<f64>> {
        self.get(output).map_or_else(|| Ok(vec![f64::NAN; self.rows]), numbers)
    }

    fn unrounded(&self, output: &str) -> Result<Vec<f64>> {
        self.get(&names::unrounded(output)).map_or_else(|| self.stored(output), numbers)
    }

    fn reject(&self, row: usize, text: String, reason: String) -> Reject {
        Reject { row, column: self.column.name.clone(), text, reason }
    }

    fn plain(&self, data_type: &DataType, rejects: &mut Vec<Reject>) -> Result<ArrayRef> {
        let cells = match (self.constant, self.get(&self.column.name)) {
            (Some(Constant::Plain(cell)), _) => {
                arrow_select::take::take(cell, &UInt32Array::from(vec![0; self.rows]), None)?
            }
            (_, Some(cells)) => cells.clone(),
            (_, None) => return Ok(new_null_array(data_type, self.rows)),
        };
        let fitted: ArrayRef = match (data_type, cells.data_type()) {
            (DataType::Int64, found) if !found.is_integer() => {
                let is_whole = |x: &f64| x.fract() == 0.0 && x.abs() <= 2f64.powi(53);
                let cells = cast(&cells, &DataType::Float64)?;
                Arc::new(
                    cells
                        .as_primitive::<Float64Type>()
                        .unary_opt::<_, Int64Type>(|x| Some(x).filter(is_whole).map(|x| x as i64)),
                )
            }
            (DataType::Boolean, found) if found.is_integer() => {
                arrow_cast::cast(&cast(&cells, &DataType::Utf8)?, data_type)?
            }
            _ => arrow_cast::cast(&cells, data_type)?,
        };
        if fitted.logical_null_count() > cells.logical_null_count() {
            let texts = cast(&cells, &DataType::Utf8)?;
            let lost = texts.as_string::<i32>().iter().enumerate().filter(|(row, _)| fitted.is_null(*row));
            let reason = format!("it does not fit the type of `{}`", self.column.name);
            rejects.extend(
                lost.filter_map(|(row, text)| Some(self.reject(row, text?.to_owned(), reason.clone()))),
            );
        }
        Ok(fitted)
    }

    fn measure(
        &self,
        target: &Target,
        zero: f64,
        precision: Precision,
        rejects: &mut Vec<Reject>,
    ) -> Result<(Held, Histogram)> {
        let name = &self.column.name;
        let (mut stored, mut values) = match self.constant {
            Some(&Constant::Measure { stored, unrounded, .. }) => {
                (vec![stored; self.rows], vec![unrounded; self.rows])
            }
            _ => (self.stored(name)?, self.unrounded(name)?),
        };
        let first_reject = rejects.len();
        self.reject_other_units(target, &mut stored, rejects);
        let histogram = if self.get(name).is_some() { Histogram::of(&stored) } else { Histogram::default() };
        self.reject_implausible(target, &mut stored, rejects);
        rejects[first_reject..].iter().for_each(|reject| values[reject.row] = f64::NAN);

        let components = match self.mapping.parts.as_deref() {
            None => vec![Component::own(self.found(&values)?)],
            Some([]) => vec![Component::own(vec![f64::NAN; self.rows])],
            Some(parts) => (0..parts.len())
                .map(|index| self.component(parts, index, &values, zero))
                .collect::<Result<_>>()?,
        };
        let measured = Measured { values, components };
        let mut u = match self.mapping.parts.is_none() && !self.mapping.reciprocal {
            // The file's own uncertainty was rounded once already, exactly as `normalize` rounds it.
            true => self.stored(&names::u(name))?,
            false => {
                let mut total = measured.total();
                round_computed(&mut total, precision);
                total
            }
        };
        u.iter_mut().zip(&stored).filter(|(_, value)| value.is_nan()).for_each(|(u, _)| *u = f64::NAN);
        let qualifiers = self.qualifiers(&stored)?;
        Ok((Held { stored: array(stored), u: array(u), qualifiers, measured }, histogram))
    }

    /// With a unit in each row, only the rows' SI spellings tell whether they belong in this column.
    fn reject_other_units(&self, target: &Target, values: &mut [f64], rejects: &mut Vec<Reject>) {
        let texts = |output: String| self.get(&output).and_then(|cells| cells.as_string_opt::<i32>());
        let Some((units, bases)) =
            texts(names::units(&self.column.name)).zip(texts(names::bases(&self.column.name)))
        else {
            return;
        };
        for (row, (value, (unit, basis))) in values.iter_mut().zip(units.iter().zip(bases)).enumerate() {
            let fits = unit == Some(&target.unit) && basis == target.is_gauge().then_some("gauge");
            if !fits && !value.is_nan() {
                let unit = [unit, basis].into_iter().flatten().collect::<Vec<_>>().join(" ");
                let reason = format!("its unit, `{unit}`, does not convert to `{}`", target.unit);
                rejects.push(self.reject(row, format!("{} {unit}", shown(*value)), reason));
                *value = f64::NAN;
            }
        }
    }

    fn reject_implausible(&self, target: &Target, values: &mut [f64], rejects: &mut Vec<Reject>) {
        let Some((least, most)) = self.column.range else { return };
        for (row, value) in
            values.iter_mut().enumerate().filter(|(_, value)| **value < least || **value > most)
        {
            let (side, end) = if *value < least { ("below", least) } else { ("above", most) };
            let [found, end] = [*value, end].map(|number| format!("{} {}", shown(number), target.unit));
            let reason =
                format!("{found} is {side} the range of `{}`, which ends at {end}", self.column.name);
            rejects.push(self.reject(row, found, reason));
            *value = f64::NAN;
        }
    }

    /// The uncertainty that the file gives. That in a value's own cell is converted together with the value.
    fn found(&self, values: &[f64]) -> Result<Vec<f64>> {
        let sizes = self.unrounded(&names::u(&self.column.name))?;
        Ok(if self.in_cells { sizes } else { self.through_reciprocal(sizes, values) })
    }

    /// How far the values move when the numbers that were read move by `shifts`.
    fn through_reciprocal(&self, mut shifts: Vec<f64>, values: &[f64]) -> Vec<f64> {
        if self.mapping.reciprocal {
            shifts.iter_mut().zip(values).for_each(|(shift, value)| *shift = -(*shift * value) * value);
        }
        shifts
    }

    fn component(&self, parts: &[Part], index: usize, values: &[f64], zero: f64) -> Result<Component> {
        let Part { size, divisor, distribution, shared } = &parts[index];
        let mut u = match *size {
            Size::Found => self.found(values)?,
            Size::Column { .. } => self.through_reciprocal(
                self.unrounded(&names::part(&self.column.name, index, parts.len() == 1 && !self.in_cells))?,
                values,
            ),
            Size::Absolute(size) => vec![size; self.rows],
            Size::AbsoluteAsRead(size) => self.through_reciprocal(vec![size; self.rows], values),
            Size::Relative(size) if self.mapping.reciprocal => {
                values.iter().map(|value| -size * value * (1.0 - zero * value)).collect()
            }
            Size::Relative(size) => values.iter().map(|value| size * (value - zero)).collect(),
        };
        u.iter_mut().for_each(|u| *u /= divisor);
        Ok(Component { u, distribution: *distribution, shared: shared.clone() })
    }

    fn qualifiers(&self, values: &[f64]) -> Result<ArrayRef> {
        let Some(signs) = self.get(&names::qualifier(&self.column.name)) else {
            return Ok(new_null_array(&DataType::Utf8, self.rows));
        };
        let absent: BooleanArray = values.iter().map(|value| Some(value.is_nan())).collect();
        Ok(arrow_select::nullif::nullif(signs, &absent)?)
    }
}
