//! Takes stored numbers to the unit that they are shown in.
//!
//! A stored number is already rounded: 21 kt is 10.8033333333 m/s, which is 20.9999999999 kt again. So
//! each result gets only as many digits as it needs to convert back to the stored number. That gives 21 kt,
//! keeps a decimal tie a tie, and lets an export be read back without a change.

use crate::numeric::{Fault, Kernel, Transform};
use crate::{Precision, Result};

/// The significant digits to try, before all that a double has.
const DIGITS: [u8; 5] = [6, 9, 11, 12, 13];

pub(super) struct Change {
    /// From the fewest digits to the most.
    attempts: Vec<Kernel>,
    last_resort: Kernel,
    /// To the stored unit, as a run would convert.
    back: Kernel,
}

/// The row whose number has no equal in the other unit, and why.
pub(super) type Failure = (usize, Fault);

impl Change {
    /// A stated `precision` is used for every number.
    pub(super) fn new(forth: &Transform, back: &Transform, precision: Option<Precision>) -> Result<Self> {
        let tried = if precision.is_some() { &[][..] } else { &DIGITS };
        let attempts = tried.iter().map(|&count| Ok(Kernel::new(forth, Precision::digits(count)?)));
        Ok(Self {
            attempts: attempts.collect::<Result<_>>()?,
            last_resort: Kernel::new(forth, precision.unwrap_or(Precision::FULL)),
            back: Kernel::new(back, Precision::default()),
        })
    }

    /// NaN is a null, and stays.
    pub(super) fn apply(&self, stored: &[f64]) -> Result<Vec<f64>, Failure> {
        let mut results = vec![f64::NAN; stored.len()];
        let mut open: Vec<usize> = (0..stored.len()).filter(|&row| !stored[row].is_nan()).collect();
        // 0 °F has no significant digits to try.
        if let (Ok(zero), false) = (self.back.apply(0.0), self.attempts.is_empty()) {
            open.extract_if(.., |row| stored[*row] == zero).for_each(|row| results[row] = 0.0);
        }
        for kernel in &self.attempts {
            let mut numbers: Vec<f64> = open.iter().map(|&row| stored[row]).collect();
            kernel.apply_all(&mut numbers);
            open.iter().zip(&numbers).for_each(|(&row, &number)| results[row] = number);
            self.back.apply_all(&mut numbers);
            open = open
                .into_iter()
                .zip(numbers)
                .filter(|&(row, back)| back != stored[row])
                .map(|(row, _)| row)
                .collect();
        }
        let mut numbers: Vec<f64> = open.iter().map(|&row| stored[row]).collect();
        if let Some(&(at, fault)) = self.last_resort.apply_all(&mut numbers).faults.first() {
            return Err((open[at], fault));
        }
        open.iter().zip(numbers).for_each(|(&row, number)| results[row] = number);
        Ok(results)
    }
}

/// Uncertainties whose size in the new unit depends on their values, as in decibels.
pub(super) fn along_values(kernel: &Kernel, values: &[f64], stored: &[f64]) -> Result<Vec<f64>, Failure> {
    let convert = |(row, (&value, &u)): (usize, (&f64, &f64))| match value.is_nan() || u.is_nan() {
        true => Ok(f64::NAN),
        false => kernel.apply_spread(value, u).map_err(|fault| (row, fault)),
    };
    values.iter().zip(stored).enumerate().map(convert).collect()
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::Converter;

    /// The stored number, and what is shown of it in the unit that it came in.
    fn there_and_back(value: f64, unit: &str, si: &str) -> (f64, f64) {
        let (inward, outward) = (Converter::new(unit, si).unwrap(), Converter::new(si, unit).unwrap());
        let change = Change::new(&outward.conversion.transform, &inward.conversion.transform, None).unwrap();
        let stored = inward.convert(value).unwrap();
        (stored, change.apply(&[stored]).unwrap()[0])
    }

    #[test]
    fn a_number_comes_back_as_it_was_typed() {
        for (value, unit, si) in [
            (21.0, "kn", "m/s"),
            (0.0, "°F", "K"),
            (1.0, "°F", "K"),
            (0.455, "%/d", "1/s"),
            (-3.0, "dBm", "W"),
        ] {
            assert_eq!(there_and_back(value, unit, si).1, value, "{unit}");
        }
    }

    proptest! {
        #[test]
        fn what_is_shown_converts_to_what_is_stored(value in 0.0..1e6f64, pair in 0..3usize) {
            let (unit, si) = [("kn", "m/s"), ("°F", "K"), ("psi", "Pa")][pair];
            let (stored, shown) = there_and_back(value, unit, si);
            prop_assert_eq!(Converter::new(unit, si).unwrap().convert(shown).unwrap(), stored);
        }
    }
}
