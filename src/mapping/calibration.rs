//! A sensor's calibration: a polynomial on its readings, in the certificate's own unit.

use super::attachment::Purpose;
use super::parts::{Owner, Part};
use super::{Checker, Column, spec};
use crate::settings::Settings;
use crate::yaml::Node;
use crate::{Error, Precision};

const MOST_COEFFICIENTS: usize = 21;

pub(crate) struct Calibration {
    /// From the lowest power.
    pub polynomial: Vec<f64>,
    pub unit: String,
    /// The zero and the size of that unit, in the stored one.
    pub zero: f64,
    size: f64,
    /// All are shared. `None` if it states no uncertainty.
    pub parts: Option<Vec<Part>>,
    pub certificate: Option<String>,
}

impl Calibration {
    /// The corrected value, and its derivative with respect to the reading.
    pub(crate) fn at(&self, reading: f64) -> (f64, f64) {
        let x = (reading - self.zero) / self.size;
        let (y, slope) =
            self.polynomial.iter().rev().fold((0.0, 0.0), |(y, slope), it| (y * x + it, slope * x + y));
        (y * self.size + self.zero, slope)
    }
}

impl Checker<'_> {
    pub(super) fn calibration(
        &mut self,
        spec: spec::Calibration,
        column: &Column,
        (source, settings): (&str, &Settings),
        at: &Node,
    ) -> Option<Calibration> {
        let target = self.problems.keep(at, column.measured("have a calibration"))?;
        if !(2..=MOST_COEFFICIENTS).contains(&spec.polynomial.len())
            || spec.polynomial[1..].iter().all(|it| *it == 0.0)
        {
            let error = Error::pipeline(format!(
                "a `polynomial` has 2 to {MOST_COEFFICIENTS} coefficients, and depends on the reading"
            ));
            self.problems.add(
                at.key("polynomial"),
                error.with_help("the lowest power comes first: `[0.3, 1]` adds 0.3"),
            );
        }
        let zero = target.value(&format!("0 {}", spec.unit), Precision::FULL, settings, self.registry);
        let scale =
            zero.and_then(|zero| Ok((zero, target.spread(&format!("1 {}", spec.unit), self.registry)?)));
        let help = "`in` is a unit of the column; to turn volts into a pressure, say, derive a column";
        let (zero, size) = self.problems.keep(at.key("in"), scale.map_err(|error| error.with_help(help)))?;
        let owner = Owner {
            target,
            identity: format!("{source}/{} calibration", column.name),
            is_constant: true,
            is_reciprocal: false,
            preamble: None,
        };
        let parts = spec.uncertainty.map(|it| self.parts(&it, &owner, at.key("uncertainty")));
        let is_own = |part: &Part| part.shared.is_none() && !matches!(part.size, super::Size::Absolute(0.0));
        if parts.iter().flatten().any(is_own) {
            self.problems
                .add(at.key("uncertainty"), Error::pipeline("the error of a calibration is always shared"));
        }
        if let Some(path) = &spec.certificate {
            self.attachment(Purpose::Certificate(path.clone()), at.key("certificate"))?;
        }
        Some(Calibration {
            polynomial: spec.polynomial,
            unit: spec.unit,
            zero,
            size,
            parts,
            certificate: spec.certificate,
        })
    }
}
