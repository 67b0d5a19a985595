//! Converts one column of one piece. A cell that has no possible result becomes NaN, and a fault says why.

use num_rational::BigRational;
use num_traits::Signed;

use super::piece::{self, OpenPiece};
use super::sentinels::Range;
use super::tally::{CellCounts, Tally};
use super::unit_groups::Groups;
use super::unit_table::{Assigned, RowUnit, UnitTable};
use crate::Result;
use crate::cell::Numbers;
use crate::numeric::{Fault, Transform, count_long, is_long, percent_of};
use crate::reading::{ColumnPlan, Meanings, Measure, Notation, Sign, Treatment, Units};

const BELOW_ZERO_KELVIN: &str = "a temperature below 0 K is impossible";
const NEGATIVE_UNCERTAINTY: &str = "an uncertainty cannot be negative";
/// Enough doubles to tell those that were typed from those that were computed.
pub(super) const DIGITS_SAMPLE: usize = 4096;

/// A plan that converts, ready for any piece.
pub(super) struct Measurer<'a> {
    pub plan: &'a ColumnPlan,
    pub measure: &'a Measure,
    pub table: UnitTable<'a>,
    /// The value that this uncertainty is converted together with.
    value: Option<Box<Measurer<'a>>>,
}

pub(super) struct Converted {
    pub values: Vec<f64>,
    pub has_nulls: bool,
    pub uncertainties: Vec<(usize, f64)>,
    pub qualifiers: Vec<(usize, &'static str)>,
    pub faults: Vec<(usize, String)>,
    pub assigned: Assigned,
    pub tally: Tally,
}

impl<'a> Measurer<'a> {
    pub(super) fn new(plan: &'a ColumnPlan, meanings: &'a dyn Meanings) -> Option<Self> {
        let measure = plan.measure()?;
        let value = measure.units.value().and_then(|value| Self::new(value, meanings)).map(Box::new);
        Some(Self {
            plan,
            measure,
            table: UnitTable::new(&measure.units, measure.precision, meanings),
            value,
        })
    }

    /// `are_doubles` says that the source holds the numbers as doubles, whose digits no one may have typed.
    pub(super) fn convert(
        &self,
        mut numbers: Numbers,
        are_doubles: bool,
        piece: &OpenPiece,
    ) -> Result<Converted> {
        let mut tally = Tally::default();
        tally.range = Range::of(&numbers.values);
        self.check_signs(&mut numbers);
        let assigned = match &self.value {
            Some(value) => self.convert_beside(value, &mut numbers, piece)?,
            None => {
                let assigned = self.table.assign(&self.measure.units, &numbers, piece)?;
                self.convert_alone(&mut numbers, &assigned, are_doubles, &mut tally);
                assigned
            }
        };
        let Numbers { values, mut uncertainties, mut qualifiers, unreadable: mut faults, .. } = numbers;
        faults.sort_by_key(|(row, _)| *row);
        faults.dedup_by_key(|(row, _)| *row);
        uncertainties.retain(|(row, _)| !values[*row].is_nan());
        qualifiers.retain(|(row, _)| !values[*row].is_nan());
        let counts = count(&values, &faults, &assigned);
        assigned.units.iter().zip(&counts).for_each(|(unit, counts)| tally.count(unit, *counts));
        let has_nulls = counts.iter().any(|counts| counts.numbers() < counts.rows);
        Ok(Converted { values, has_nulls, uncertainties, qualifiers, faults, assigned, tally })
    }

    fn check_signs(&self, numbers: &mut Numbers) {
        match self.measure.sign {
            Sign::Uncertainty => {
                reject_negatives(&mut numbers.values, NEGATIVE_UNCERTAINTY, &mut numbers.unreadable, |row| {
                    row
                });
                numbers.exact.retain(|(_, exact)| !exact.is_negative());
            }
            Sign::Dropped => {
                numbers.values.iter_mut().for_each(|value| *value = value.abs());
                numbers.exact.iter_mut().for_each(|(_, exact)| *exact = exact.abs());
            }
            Sign::ByUnit | Sign::Free => {}
        }
    }

    fn convert_alone(
        &self,
        numbers: &mut Numbers,
        assigned: &Assigned,
        are_doubles: bool,
        tally: &mut Tally,
    ) {
        let Numbers { values, uncertainties, qualifiers, exact, unreadable: faults, .. } = numbers;
        let mut spoilt = Vec::new();
        for (row, u) in uncertainties.iter_mut().filter(|(row, _)| !values[*row].is_nan()) {
            match assigned.unit(*row).kernel.apply_spread(values[*row], *u) {
                Ok(result) => *u = result,
                Err(fault) => spoilt.push((*row, format!("its uncertainty: {fault}"))),
            }
        }
        qualifiers
            .iter_mut()
            .filter(|(row, _)| reverses_order(assigned.unit(*row)))
            .for_each(|(_, sign)| *sign = reversed(sign));
        exact.iter().for_each(|(row, _)| values[*row] = f64::NAN);

        match &assigned.of_row {
            None => self.convert_group(values, &assigned.units[0], are_doubles, faults, tally, |row| row),
            Some(of_row) => {
                let mut groups = Groups::new(values, of_row, assigned.units.len());
                for (index, unit) in assigned.units.iter().enumerate() {
                    let (group, row) = groups.get(index);
                    self.convert_group(group, unit, are_doubles, faults, tally, row);
                }
                groups.put_back(values);
            }
        }
        for (row, exact) in exact.iter() {
            let unit = assigned.unit(*row);
            tally.shortened |= self.rounds(unit).is_some_and(|digits| is_long(exact, digits));
            match self.convert_exact(exact, unit) {
                Ok(result) => values[*row] = result,
                Err(reason) => faults.push((*row, reason)),
            }
        }
        spoilt.iter().for_each(|(row, _)| values[*row] = f64::NAN);
        faults.extend(spoilt);
    }

    /// Converts values of one unit. `row` tells the row of each.
    fn convert_group(
        &self,
        values: &mut [f64],
        unit: &RowUnit,
        are_doubles: bool,
        faults: &mut Vec<(usize, String)>,
        tally: &mut Tally,
        row: impl Fn(usize) -> usize,
    ) {
        if let Treatment::Refuse(reason) = &*unit.treatment {
            faults.extend(
                (0..values.len()).filter(|&at| !values[at].is_nan()).map(|at| (row(at), reason.clone())),
            );
            values.fill(f64::NAN);
            return;
        }
        tally.shortened |=
            self.rounds(unit).is_some_and(|digits| has_typed_digits_beyond(digits, values, are_doubles));
        let outcome = unit.kernel.apply_all(values);
        tally.extreme |= outcome.extreme > 0;
        faults.extend(outcome.faults.into_iter().map(|(at, fault)| (row(at), fault.to_string())));
        if self.has_floor(unit) {
            reject_negatives(values, BELOW_ZERO_KELVIN, faults, row);
        }
    }

    fn convert_exact(&self, exact: &BigRational, unit: &RowUnit) -> Result<f64, String> {
        match (&*unit.treatment, unit.kernel.apply_exact(exact)) {
            (Treatment::Refuse(reason), _) => Err(reason.clone()),
            (_, Ok(result)) if result < 0.0 && self.has_floor(unit) => Err(BELOW_ZERO_KELVIN.to_owned()),
            (_, result) => result.map_err(|fault| fault.to_string()),
        }
    }

    /// The digits that this unit's results are rounded to, if they are.
    fn rounds(&self, unit: &RowUnit) -> Option<u8> {
        let changes = unit.choice().is_some_and(|choice| !choice.conversion.transform.is_identity());
        self.measure.precision.significant_digits().filter(|_| changes)
    }

    /// Whether any of these numbers, in the column's one unit, has more digits than its result.
    pub(super) fn shortens_any(&self, values: &[f64]) -> bool {
        self.rounds(&self.table.uniform().units[0]).is_some_and(|digits| count_long(values, digits) > 0)
    }

    fn has_floor(&self, unit: &RowUnit) -> bool {
        self.measure.sign == Sign::ByUnit
            && unit.choice().is_some_and(|choice| choice.conversion.is_temperature_reading)
    }

    /// Converts uncertainties that depend on their values, and gives the values' units.
    fn convert_beside(&self, value: &Measurer, numbers: &mut Numbers, piece: &OpenPiece) -> Result<Assigned> {
        let cells = piece.cells(value.plan.input)?;
        let (readings, _) = piece::numbers(&cells, value.measure.notation, &value.plan.cells)?;
        let assigned = value.table.assign(&value.measure.units, &readings, piece)?;
        let ratio = self.plan.ratio();
        for (row, text) in &numbers.units {
            if text != ratio.map_or(&assigned.unit(*row).text, |ratio| &ratio.text) {
                numbers.values[*row] = f64::NAN;
                numbers
                    .unreadable
                    .push((*row, format!("`{text}` after the number is not this column's unit")));
            }
        }
        let fraction = ratio.and_then(|ratio| scale(&ratio.conversion.transform));
        let factor = |unit: &std::sync::Arc<RowUnit>| {
            let scale = unit.choice().map_or(Some(BigRational::from_integer(1.into())), |choice| {
                scale(&choice.conversion.transform)
            });
            Some(scale? * fraction.as_ref()?)
        };
        let factors: Vec<Option<BigRational>> = assigned.units.iter().map(factor).collect();
        for (row, u) in numbers.values.iter_mut().enumerate().filter(|(_, u)| !u.is_nan()) {
            let (unit, reading) = (assigned.unit(row), readings.values[row]);
            let is_linear =
                unit.choice().is_none_or(|choice| choice.conversion.transform.for_spreads().is_some());
            let result = match (&*unit.treatment, &fraction, &factors[assigned.index(row)]) {
                (Treatment::Refuse(_), ..) => Err("its value has no unit that could be used".to_owned()),
                (_, None, _) if is_linear => {
                    unit.kernel.apply_spread(0.0, *u).map_err(|fault| fault.to_string())
                }
                _ if reading.is_nan() => Err("it has no value to be the uncertainty of".to_owned()),
                (_, None, _) => unit.kernel.apply_spread(reading, *u).map_err(|fault| fault.to_string()),
                (_, Some(_), Some(factor)) => {
                    percent_of(reading, *u, factor, self.measure.precision).map_err(|fault| fault.to_string())
                }
                (_, Some(fraction), None) => {
                    self.ratio_of_result(unit, reading, *u, fraction).map_err(|fault| fault.to_string())
                }
            };
            *u = result.unwrap_or_else(|reason| {
                numbers.unreadable.push((row, reason));
                f64::NAN
            });
        }
        Ok(assigned)
    }

    /// A percentage of a level or of a reciprocal is one of the result.
    fn ratio_of_result(
        &self,
        unit: &RowUnit,
        reading: f64,
        ratio: f64,
        fraction: &BigRational,
    ) -> Result<f64, Fault> {
        percent_of(unit.kernel.apply(reading)?, ratio, fraction, self.measure.precision)
    }

    pub(super) fn reads_typed_numbers_in_one_unit(&self) -> bool {
        self.measure.notation == Notation::Typed && matches!(self.measure.units, Units::Column { .. })
    }
}

fn scale(transform: &Transform) -> Option<BigRational> {
    match transform {
        Transform::Affine { scale, .. } => Some(scale.clone()),
        _ => None,
    }
}

fn reject_negatives(
    values: &mut [f64],
    reason: &str,
    faults: &mut Vec<(usize, String)>,
    row: impl Fn(usize) -> usize,
) {
    if values.iter().fold(false, |any, &value| any | (value < 0.0)) {
        for (at, value) in values.iter_mut().enumerate().filter(|(_, value)| **value < 0.0) {
            *value = f64::NAN;
            faults.push((row(at), reason.to_owned()));
        }
    }
}

/// A few computed doubles in a hundred have 15 digits by chance, so doubles count only when many are long.
fn has_typed_digits_beyond(digits: u8, values: &[f64], are_doubles: bool) -> bool {
    let sample = if are_doubles { &values[..values.len().min(DIGITS_SAMPLE)] } else { values };
    // A single-precision number that was printed in full has seven digits, and noise.
    let is_single = |value: f64| digits > 8 && (value - f64::from(value as f32)).abs() <= value.abs() * 5e-13;
    let others = || Vec::from_iter(sample.iter().copied().filter(|value| !is_single(*value)));
    let allowed = if are_doubles { sample.len() as u64 / 2 } else { 0 };
    count_long(sample, digits) > allowed && count_long(&others(), digits) > allowed
}

fn reverses_order(unit: &RowUnit) -> bool {
    unit.choice().is_some_and(|choice| match &choice.conversion.transform {
        Transform::Affine { scale, .. } => scale.is_negative(),
        transform => matches!(transform, Transform::Reciprocal { .. }),
    })
}

fn reversed(qualifier: &'static str) -> &'static str {
    match qualifier {
        "<" => ">",
        ">" => "<",
        "≤" => "≥",
        "≥" | "+" => "≤",
        other => other,
    }
}

fn count(values: &[f64], faults: &[(usize, String)], assigned: &Assigned) -> Vec<CellCounts> {
    let mut counts = vec![CellCounts::default(); assigned.units.len()];
    match &assigned.of_row {
        None => {
            let nulls = values.iter().map(|value| u64::from(value.is_nan())).sum();
            counts[0] = CellCounts { rows: values.len() as u64, nulls, rejected: 0 };
        }
        Some(of_row) => of_row.iter().zip(values).for_each(|(&unit, value)| {
            counts[unit as usize].add(CellCounts { rows: 1, nulls: value.is_nan().into(), rejected: 0 });
        }),
    }
    for (row, _) in faults {
        let counts = &mut counts[assigned.index(*row)];
        counts.nulls -= 1;
        counts.rejected += 1;
    }
    counts
}
