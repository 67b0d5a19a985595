//! A prepared conversion.

use num_rational::BigRational;
use num_traits::Signed;

use super::exact::Map;
use super::reference::typed_decimal;
use super::{Fault, Precision, Transform, round, stands_for};

#[derive(Debug, Clone)]
pub(crate) struct Kernel {
    map: Map<BigRational>,
    precision: Precision,
    identity: bool,
    copies_spreads: bool,
}

#[derive(Debug, Default, PartialEq)]
pub(crate) struct Outcome {
    pub faults: Vec<(usize, Fault)>,
    pub extreme: u64,
}

impl Kernel {
    pub(crate) fn new(transform: &Transform, precision: Precision) -> Self {
        let copies_spreads = transform.for_spreads().is_some_and(|map| map.is_identity());
        Self { map: transform.into(), precision, identity: transform.is_identity(), copies_spreads }
    }

    pub(crate) fn apply(&self, value: f64) -> Result<f64, Fault> {
        self.apply_exact(&stands_for(value).ok_or(Fault::NotFinite)?)
    }

    pub(crate) fn apply_exact(&self, value: &BigRational) -> Result<f64, Fault> {
        let precision = if self.identity { Precision::FULL } else { self.precision };
        self.map.apply(value, precision).unwrap_or(Err(Fault::Overflow))
    }

    pub(crate) fn apply_all(&self, values: &mut [f64]) -> Outcome {
        let mut outcome = Outcome::default();
        for (index, value) in values.iter_mut().enumerate().filter(|(_, value)| !value.is_nan()) {
            let result = if self.identity { Ok(*value) } else { self.apply(*value) };
            *value = result.unwrap_or_else(|fault| {
                outcome.faults.push((index, fault));
                f64::NAN
            });
            outcome.extreme += u64::from(*value != 0.0 && (value.abs() > 1e308 || value.abs() < 1e-308));
        }
        outcome
    }

    pub(crate) fn apply_spread(&self, value: f64, u: f64) -> Result<f64, Fault> {
        let (value, u) = stands_for(value).zip(stands_for(u)).ok_or(Fault::NotFinite)?;
        let precision = if self.copies_spreads { Precision::FULL } else { self.precision };
        self.map.spread(&value, &u, precision).unwrap_or(Err(Fault::Overflow))
    }
}

pub(crate) fn widen(value: f32) -> f64 {
    format!("{value:e}").parse().unwrap_or(value.into())
}

pub(crate) fn round_computed(values: &mut [f64], precision: Precision) {
    for value in values {
        *value = stands_for(*value).and_then(|exact| round(&exact, precision).ok()).unwrap_or(*value);
    }
}

pub(crate) fn count_long(values: &[f64], digits: u8) -> u64 {
    let typed = values.iter().filter_map(|&value| typed_decimal(value));
    typed.filter(|(number, _)| number.unsigned_abs() >= 10u64.pow(digits.into())).count() as u64
}

pub(crate) fn percent_of(
    value: f64,
    percent: f64,
    scale: &BigRational,
    precision: Precision,
) -> Result<f64, Fault> {
    let (value, percent) = stands_for(value).zip(stands_for(percent)).ok_or(Fault::NotFinite)?;
    round(&(value * percent * scale).abs(), precision)
}
