//! `sicanon convert`.

use num_rational::BigRational;
use num_traits::Signed;
use serde::Serialize;

use super::flags::UnitFlags;
use super::{Verdict, output};
use crate::cell::read_number;
use crate::export::{Displayed, Profiled};
use crate::numeric::{Transform, round};
use crate::units::Registry;
use crate::{ConvertOptions, Converter, Error, Notice, Precision, Result};

/// Converts one quantity, to SI unless another unit is given
///
/// Examples:
///   sicanon convert 30 psi
///   sicanon convert '68 ± 0.9' degF K
///   sicanon convert -40 C F
///   sicanon convert 2 'bar(g)' --ambient '1 atm'
///   sicanon convert 1 lb/ft^3 --exact
///   sicanon convert 120 kt --quantity airspeed --profile icao
#[derive(clap::Args)]
#[command(verbatim_doc_comment)]
pub(super) struct Args {
    /// A number, perhaps with its standard uncertainty: 12, -1.5e3, 3/4, '68 ± 0.9', '1.234(5)'
    #[arg(allow_hyphen_values = true)]
    value: String,
    /// The unit that it is in
    from: String,
    /// The unit to convert to
    to: Option<String>,
    /// What the value measures, such as 'temperature difference'
    #[arg(long, value_name = "NAME")]
    quantity: Option<String>,
    /// Significant digits of the result: 1 to 17, or full
    #[arg(long, value_name = "N|full", default_value_t)]
    precision: Precision,
    /// Print the result as a fraction, without rounding
    #[arg(long, conflicts_with = "profile")]
    exact: bool,
    /// Print JSON, with the factors and how the unit was read
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    profile: crate::ProfileOptions,
    #[command(flatten)]
    units: UnitFlags,
}

#[derive(Serialize)]
struct Answer<'a> {
    /// Null only under `--exact`, when no double can hold it.
    value: Option<f64>,
    unit: &'a str,
    #[serde(skip_serializing_if = "Option::is_none")]
    u: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    exact: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    exact_u: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    display: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    display_u: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    quantity: Option<&'a str>,
    source_unit: &'a str,
    evidence: &'a str,
    k_s: &'a str,
    k_t: &'a str,
    b_s: &'a str,
    b_t: &'a str,
    transform: &'a Transform,
    precision: Precision,
    registry_version: &'a str,
}

impl Args {
    pub(super) fn run(self) -> Result<Verdict> {
        let (value, u) = self.number()?;
        let registry = self.units.load()?;
        let options = ConvertOptions::of(&self.units.units, self.precision, self.quantity.clone());
        let profile = self.profile.load(&registry)?;
        let profiled =
            Profiled::new(profile.as_ref(), &registry, (&self.from, self.to.as_deref()), &options)?;
        let converter = &profiled.converter;
        let mut answer = self.answer(&registry, converter, &value, u.as_ref())?;
        let result = answer.value.filter(|_| profile.is_some());
        let displayed = result.and_then(|result| profiled.display((&value, u.as_ref()), (result, answer.u)));
        if let Some(Displayed { value, uncertainty, .. }) = &displayed {
            (answer.display, answer.display_u) = (Some(value.as_str()), uncertainty.as_deref());
        }
        converter.notices().iter().for_each(output::notice);
        if answer.value.is_some_and(|value| value != 0.0 && !(1e-308..=1e308).contains(&value.abs())) {
            output::notice(&Notice::warning("the result is at the edge of a double's range, and not stable"));
        }
        let has_unit = displayed.as_ref().is_some_and(|displayed| displayed.has_unit);
        if self.json { output::json(&answer) } else { output::result(&answer.line(has_unit)) }?;
        Ok(Verdict::Done)
    }

    fn number(&self) -> Result<(BigRational, Option<BigRational>)> {
        let (value, u) = read_number(&self.value).ok_or_else(|| {
            let refusal = if self.value.starts_with("--") { Error::usage } else { Error::data };
            refusal(format!("`{}` is not a number", output::clip(&self.value, 60)))
                .with_help("write it as in `12.5`, `-1.25e-3`, `3/4` or `68 ± 0.9`")
        })?;
        match u.as_ref().is_some_and(Signed::is_negative) {
            true => Err(Error::data("an uncertainty cannot be negative")),
            false => Ok((value, u)),
        }
    }

    fn answer<'a>(
        &self,
        registry: &'a Registry,
        converter: &'a Converter,
        value: &BigRational,
        u: Option<&BigRational>,
    ) -> Result<Answer<'a>> {
        let exact = self.exact.then(|| converter.exactly(value, u)).transpose()?;
        let nearest = |number| round(number, Precision::FULL).map_err(|fault| Error::data(fault.to_string()));
        let rounded_u = u.map(|u| converter.convert_uncertainty(nearest(value)?, nearest(u)?)).transpose();
        // As in a table, a decimal is first parsed to the nearest double; integers and fractions are exact.
        let is_decimal = self.value.contains(['.', ',', 'e', 'E']) && !self.value.contains('/');
        let rounded = match nearest(value) {
            Ok(double) if is_decimal && double.is_normal() => converter.convert(double),
            _ => converter.convert_rational(value),
        };
        let (value, u) = match (rounded, rounded_u) {
            (value, u) if self.exact => (value.ok(), u.ok().flatten()),
            (value, u) => (Some(value?), u?),
        };
        let conversion = &converter.conversion;
        Ok(Answer {
            value,
            unit: converter.unit(),
            u,
            exact: exact.as_ref().map(|(value, _)| value.to_string()),
            exact_u: exact.and_then(|(_, u)| Some(u?.to_string())),
            display: None,
            display_u: None,
            quantity: converter.quantity(),
            source_unit: converter.reading.unit.spelling(),
            evidence: &converter.reading.reason,
            k_s: &conversion.k_s,
            k_t: &conversion.k_t,
            b_s: &conversion.b_s,
            b_t: &conversion.b_t,
            transform: &conversion.transform,
            precision: self.precision,
            registry_version: registry.version(),
        })
    }
}

impl Answer<'_> {
    fn line(&self, has_unit: bool) -> String {
        let text =
            |written: Option<&str>, number: Option<f64>| written.map(str::to_owned).or(number.map(shortest));
        let value = text(self.exact.as_deref().or(self.display), self.value).unwrap_or_default();
        let u = text(self.exact_u.as_deref().or(self.display_u), self.u);
        let u = u.map(|u| format!(" ± {u}")).unwrap_or_default();
        let unit = if has_unit || self.unit == "1" { String::new() } else { format!(" {}", self.unit) };
        let quantity = self.quantity.map(|name| format!(" ({name})")).unwrap_or_default();
        format!("{value}{u}{unit}{quantity}")
    }
}

/// The fewest digits that read back as this double, with an exponent only where zeros would pile up.
fn shortest(value: f64) -> String {
    if value == 0.0 || (1e-5..1e15).contains(&value.abs()) { value.to_string() } else { format!("{value:e}") }
}
