//! One converted quantity under a profile.

use num_rational::BigRational;

use super::decimal::Decimal;
use super::profile::{Profile, Rule};
use crate::numeric::{Kernel, round};
use crate::units::{Dialect, Registry};
use crate::{ConvertOptions, Converter, Precision, Result};

/// A conversion, and the profile's rule for what it converts.
pub(crate) struct Profiled<'a> {
    rule: Option<&'a Rule>,
    pub converter: Converter,
}

/// A result as the profile has it written.
pub(crate) struct Displayed {
    pub value: String,
    pub uncertainty: Option<String>,
    /// Whether the text holds its unit, as `3 h 30 min` does.
    pub has_unit: bool,
}

impl<'a> Profiled<'a> {
    /// Converts to `to`, or else to the profile's unit, or else to SI.
    pub(crate) fn new(
        profile: Option<&'a Profile>,
        registry: &Registry,
        (from, to): (&str, Option<&str>),
        options: &ConvertOptions,
    ) -> Result<Self> {
        let converter = Converter::in_registry(registry, from, to, options)?;
        let stated = converter.quantity().map(|name| registry.quantity(name)).transpose()?;
        let rule = profile.and_then(|profile| {
            profile.rule(stated.or_else(|| registry.likeliest_quantity(&converter.reading.unit))?)
        });
        let Some(target) = rule.filter(|_| to.is_none()).map(|rule| rule.target.text.as_str()) else {
            return Ok(Self { rule, converter });
        };
        // A profile is written in everyday notation, whatever the value's unit is.
        let from =
            if options.dialect == Dialect::Everyday { from } else { converter.reading.unit.spelling() };
        let options = ConvertOptions { dialect: Dialect::Everyday, ..options.clone() };
        Ok(Self { rule, converter: Converter::in_registry(registry, from, Some(target), &options)? })
    }

    /// Rounds once, from the source numbers. `result` is shown if the profile has no digits for it.
    pub(crate) fn display(
        &self,
        (value, u): (&BigRational, Option<&BigRational>),
        result: (f64, Option<f64>),
    ) -> Option<Displayed> {
        let kernel = Kernel::new(&self.converter.conversion.transform, Precision::FULL);
        let full = kernel.apply_exact(value).ok()?;
        let nearest = |number| round(number, Precision::FULL).ok();
        let full_u = u.and_then(|u| kernel.apply_spread(nearest(value)?, nearest(u)?).ok());
        let (shown, shown_u) = match self.rule.and_then(|rule| rule.rounding) {
            Some(rounding) => {
                (rounding.value(full), full_u.and_then(|u| rounding.uncertainty(u, Some(full))))
            }
            None => (Decimal::of(result.0), result.1.and_then(Decimal::of)),
        };
        let in_own_unit = self.rule.filter(|rule| u.is_none() && rule.target.text == self.converter.unit());
        let in_notation = in_own_unit.and_then(|rule| rule.notation?.write(full));
        Some(Displayed {
            has_unit: in_notation.is_some(),
            value: in_notation.or(shown.map(|shown| shown.to_string()))?,
            uncertainty: shown_u.map(|u| u.to_string()),
        })
    }
}
