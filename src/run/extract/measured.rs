//! The measured columns: their units and bases row by row, their ranges, and the components of their uncertainties.

use std::collections::BTreeMap;

use arrow_array::{ArrayRef, BooleanArray, new_null_array};
use arrow_schema::DataType;

use crate::convert::Reject;
use crate::mapping::{
    Calibration, Column, Constant, Part, Size, Target, is_same_basis, names, shared_errors,
};
use crate::numeric::round_computed;
use crate::ops::{Held, array, implausible, shown};
use crate::reading::key;
use crate::uncertainty::{Component, Histogram, Measured};
use crate::{Error, Precision, Result};

use super::Piece;

impl Piece<'_> {
    /// For a column of a species, or with a basis in each row.
    pub(super) fn basis_factors(
        &self,
        precision: Precision,
        rejects: &mut Vec<Reject>,
    ) -> Result<Option<(Vec<f64>, Precision)>> {
        let (Column { name, species, basis: wanted, .. }, stated) =
            (self.column, self.texts(names::stated_bases(&self.column.name)));
        let (Some(plan), Some(target), true) =
            (self.plan(name), self.column.target(), species.is_some() || stated.is_some())
        else {
            return Ok(None);
        };
        let (units, bases) = (self.texts(names::units(name)), self.texts(names::bases(name)));
        let factor = |(unit, basis): (&str, Option<&str>)| match (species, basis) {
            (Some(species), _) => {
                species.factor(unit, basis).unwrap_or_else(|| Err(Error::unit(other_unit(unit, target))))
            }
            (None, Some(basis)) if !wanted.as_ref().is_some_and(|wanted| is_same_basis(wanted, basis)) => {
                Err(Error::unit(format!(
                    "it is given `{basis}`, unlike its column; a `species` converts that"
                )))
            }
            _ => Ok(1.0),
        };
        let mut known = BTreeMap::new();
        let of_row = |(row, value): (usize, f64)| {
            let [unit, basis, stated] =
                [units, bases, stated].map(|cells| cells.map(|it| it.value(row)).filter(|it| !it.is_empty()));
            let own = basis.or(plan.get(names::BASIS));
            let read = (unit.or(plan.get(key::UNIT)).unwrap_or_default(), stated.or(own));
            let factor = match own.zip(stated).filter(|(own, stated)| !is_same_basis(own, stated)) {
                Some((own, stated)) => &Err(format!("it is given both `{own}` and `{stated}`")),
                None => {
                    &*known.entry(read).or_insert_with(|| factor(read).map_err(|error| error.to_string()))
                }
            };
            factor.clone().unwrap_or_else(|reason| {
                rejects.extend(
                    (!value.is_nan())
                        .then(|| self.reject(row, format!("{} {}", shown(value), read.0), reason)),
                );
                f64::NAN
            })
        };
        Ok(Some((self.as_read(self.get(name))?.into_iter().enumerate().map(of_row).collect(), precision)))
    }

    pub(super) fn measure(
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
        let calibrated = self.mapping.calibration.as_ref().map(|calibration| {
            let (corrected, slopes) = self.calibrated(calibration, &stored, &values, rejects);
            stored.clone_from(&corrected);
            round_computed(&mut stored, precision);
            (calibration, corrected, slopes)
        });
        let histogram = if self.get(name).is_some() { Histogram::of(&stored) } else { Histogram::default() };
        rejects.extend(implausible(self.column, &mut stored));
        rejects[first_reject..].iter().for_each(|reject| values[reject.row] = f64::NAN);

        let mut components = match self.mapping.parts.as_deref() {
            None => self.found_in_parts(&values)?,
            Some([]) => vec![Component::own(vec![f64::NAN; self.rows])],
            Some(parts) => (0..parts.len())
                .map(|index| self.component(parts, index, &values, zero))
                .collect::<Result<_>>()?,
        };
        if let Some((calibration, corrected, slopes)) = calibrated {
            components
                .iter_mut()
                .for_each(|it| it.u.iter_mut().zip(&slopes).for_each(|(u, slope)| *u *= slope));
            values
                .iter_mut()
                .zip(corrected)
                .filter(|(value, _)| !value.is_nan())
                .for_each(|(value, corrected)| *value = corrected);
            if calibration.parts.as_ref().is_some_and(Vec::is_empty) {
                components.push(Component::own(vec![f64::NAN; self.rows]));
            }
            for Part { size, divisor, distribution, shared, dof, .. } in calibration.parts.iter().flatten() {
                let shift = |value: &f64| match *size {
                    Size::Absolute(size) => size / divisor,
                    Size::Relative(size) => size * (value - calibration.zero) / divisor,
                    _ => f64::NAN,
                };
                let u = Vec::from_iter(values.iter().map(shift));
                match components.iter_mut().find(|it| shared.is_some() && it.shared == *shared) {
                    Some(same) => same.u.iter_mut().zip(u).for_each(|(sum, shift)| *sum += shift),
                    None => components.push(Component {
                        u,
                        distribution: *distribution,
                        shared: shared.clone(),
                        dof: *dof,
                    }),
                }
            }
        }
        let measured = Measured { values, components };
        let mut u = match self.mapping.parts.is_none()
            && !self.mapping.reciprocal
            && self.mapping.calibration.is_none()
        {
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
        Ok((Held { u: array(u), qualifiers, measured, ..Held::plain(array(stored)) }, histogram))
    }

    /// The corrected values, and their slopes.
    fn calibrated(
        &self,
        calibration: &Calibration,
        stored: &[f64],
        values: &[f64],
        rejects: &mut Vec<Reject>,
    ) -> (Vec<f64>, Vec<f64>) {
        let signs = self.get(&names::qualifier(&self.column.name));
        let of_row = |(row, (stored, value)): (usize, (&f64, &f64))| {
            let (corrected, slope) = calibration.at(*value);
            let reason = match signs {
                _ if stored.is_nan() => return (f64::NAN, f64::NAN),
                _ if !corrected.is_finite() => "its calibration gives a number too large for a double",
                Some(signs) if slope < 0.0 && signs.is_valid(row) => {
                    "it is a limit, which its calibration would turn round"
                }
                _ => return (corrected, slope),
            };
            rejects.push(self.reject(row, shown(*stored), reason.to_owned()));
            (f64::NAN, f64::NAN)
        };
        stored.iter().zip(values).enumerate().map(of_row).unzip()
    }

    /// With a unit in each row, only the rows' SI spellings tell whether they belong in this column.
    pub(super) fn reject_other_units(&self, target: &Target, values: &mut [f64], rejects: &mut Vec<Reject>) {
        let texts =
            self.texts(names::units(&self.column.name)).zip(self.texts(names::bases(&self.column.name)));
        let Some((units, bases)) = texts.filter(|_| self.column.species.is_none()) else { return };
        let wanted = self.column.basis.as_ref();
        for (row, (value, (unit, basis))) in values.iter_mut().zip(units.iter().zip(bases)).enumerate() {
            let has_its_basis = basis.zip(wanted).is_some_and(|(own, wanted)| is_same_basis(own, wanted));
            let fits = unit == Some(&target.unit)
                && (has_its_basis || basis == target.is_gauge().then_some("gauge"));
            if !fits && !value.is_nan() {
                let unit = [unit, basis].into_iter().flatten().collect::<Vec<_>>().join(" ");
                rejects.push(self.reject(
                    row,
                    format!("{} {unit}", shown(*value)),
                    other_unit(&unit, target),
                ));
                *value = f64::NAN;
            }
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

    /// The file's own uncertainty, in the parts that another store has kept of it.
    fn found_in_parts(&self, values: &[f64]) -> Result<Vec<Component>> {
        let part = |index| names::imported(&self.column.name, index);
        let own = if self.get(&part(0)).is_some() { self.unrounded(&part(0))? } else { self.found(values)? };
        let (sources, mut components) =
            (self.texts(names::imported_sources(&self.column.name)), vec![Component::own(own)]);
        let shared =
            |name: &String| Component { shared: Some(name.clone()), ..Component::own(vec![0.0; self.rows]) };
        components.extend(self.imported.iter().map(shared));
        for plan in (1..).map_while(|index| self.plan(&part(index))) {
            let errors = shared_errors(&plan.metadata);
            for (row, shift) in self.unrounded(&plan.name)?.into_iter().enumerate() {
                let error = errors.get(names::ANY_SOURCE).or_else(|| errors.get(sources?.value(row)));
                match components.iter_mut().find(|it| it.shared.as_ref() == error) {
                    // A part that does not pass counts as the row's own.
                    Some(own) if error.is_none() => own.u[row] = libm::hypot(own.u[row], shift),
                    shared => shared.into_iter().for_each(|shared| shared.u[row] = shift),
                }
            }
        }
        Ok(components)
    }

    fn component(&self, parts: &[Part], index: usize, values: &[f64], zero: f64) -> Result<Component> {
        let Part { size, divisor, distribution, shared, dof, .. } = &parts[index];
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
        if *divisor != 1.0 {
            u.iter_mut().for_each(|u| *u /= divisor);
        }
        Ok(Component { u, distribution: *distribution, shared: shared.clone(), dof: *dof })
    }

    fn qualifiers(&self, values: &[f64]) -> Result<ArrayRef> {
        let Some(signs) = self.get(&names::qualifier(&self.column.name)) else {
            return Ok(new_null_array(&DataType::Utf8, self.rows));
        };
        let absent: BooleanArray = values.iter().map(|value| Some(value.is_nan())).collect();
        Ok(arrow_select::nullif::nullif(signs, &absent)?)
    }
}

fn other_unit(unit: &str, target: &Target) -> String {
    format!("its unit, `{unit}`, does not convert to `{}`", target.unit)
}
