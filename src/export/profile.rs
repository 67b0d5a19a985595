//! Display profiles: for each quantity, the unit that it is shown in and how it is rounded.
//! A profile is checked against the registry in full when it loads.

use std::collections::BTreeMap;

use serde::Deserialize;

use super::decimal::{Digits, Rounding, Ties};
use super::notation::Notation;
use crate::units::{Dialect, Evidence, Quantity, Registry, Unit};
use crate::{Error, Result};

const FOLDER: &str = "profiles/";
/// Every decimal of this many digits survives the trip through a double.
const MOST_DIGITS: u8 = 15;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Document {
    name: String,
    /// A built-in profile, whose rules hold where this one has none.
    extends: Option<String>,
    #[serde(default)]
    quantities: BTreeMap<String, Entry>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Entry {
    unit: Option<String>,
    alternative: Option<String>,
    decimals: Option<u8>,
    digits: Option<u8>,
    ties: Option<Ties>,
    notation: Option<Notation>,
}

#[derive(Debug, Clone)]
pub(crate) struct Profile {
    name: String,
    /// By the quantity's own name.
    rules: BTreeMap<String, Rule>,
}

/// How one quantity is shown.
#[derive(Debug, Clone)]
pub(crate) struct Rule {
    pub target: Target,
    alternative: Option<Target>,
    pub rounding: Option<Rounding>,
    pub notation: Option<Notation>,
}

/// A unit to show numbers in, with its text as the user or the profile wrote it.
#[derive(Debug, Clone)]
pub(crate) struct Target {
    pub text: String,
    pub unit: Unit,
}

impl Profile {
    pub(crate) fn built_in_names() -> impl Iterator<Item = &'static str> {
        built_in_files().map(|(name, _)| name)
    }

    pub(crate) fn built_in(name: &str, registry: &Registry) -> Result<Self> {
        let Some((_, yaml)) = built_in_files().find(|(known, _)| known.eq_ignore_ascii_case(name)) else {
            let names: Vec<&str> = Self::built_in_names().collect();
            return Err(Error::usage(format!("there is no profile `{name}`"))
                .with_help(format!("the built-in ones are {}; your own is a YAML file", names.join(", "))));
        };
        Self::parse(yaml, registry)
    }

    pub(crate) fn parse(yaml: &str, registry: &Registry) -> Result<Self> {
        let document: Document = serde_saphyr::from_str(yaml)
            .map_err(|cause| Error::unit(format!("this is not a sound profile: {cause}")))?;
        let mut rules = BTreeMap::new();
        for (name, entry) in document.quantities {
            let quantity = registry.quantity(&name)?;
            let rule = entry.resolve(quantity, registry).map_err(|error| within(&name, &error))?;
            if rules.insert(quantity.name.clone(), rule).is_some() {
                return Err(Error::unit(format!("there are two rules for `{}`", quantity.name)));
            }
        }
        if let Some(base) = &document.extends {
            rules = Self::built_in(base, registry)?.rules.into_iter().chain(rules).collect();
        }
        Ok(Self { name: document.name, rules })
    }

    pub(crate) fn name(&self) -> &str {
        &self.name
    }

    pub(super) fn has_rules(&self) -> bool {
        !self.rules.is_empty()
    }

    /// The same with each alternative unit in its primary's place. Fails if there is none.
    pub(crate) fn with_alternatives(mut self) -> Result<Self> {
        if self.rules.values().all(|rule| rule.alternative.is_none()) {
            return Err(Error::usage(format!("the profile `{}` has no alternative units", self.name)));
        }
        for rule in self.rules.values_mut() {
            if let Some(alternative) = rule.alternative.take() {
                (rule.target, rule.notation) = (alternative, None);
            }
        }
        Ok(self)
    }

    pub(crate) fn without_rounding(mut self) -> Self {
        self.rules.values_mut().for_each(|rule| (rule.rounding, rule.notation) = (None, None));
        self
    }

    /// The rule of the quantity, or else of the nearest one that it is a case of.
    pub(crate) fn rule(&self, quantity: &Quantity) -> Option<&Rule> {
        quantity.lineage().find_map(|name| self.rules.get(name))
    }
}

fn built_in_files() -> impl Iterator<Item = (&'static str, &'static str)> {
    let files = Registry::built_in().files();
    files.filter_map(|(path, yaml)| Some((path.strip_prefix(FOLDER)?.strip_suffix(".yaml")?, yaml)))
}

fn within(quantity: &str, error: &Error) -> Error {
    let placed = Error::unit(format!("in the rule for `{quantity}`: {error}"));
    error.help().into_iter().fold(placed, Error::with_help)
}

impl Entry {
    fn resolve(self, quantity: &Quantity, registry: &Registry) -> Result<Rule> {
        let target = |text: &str| -> Result<Target> {
            let evidence = Evidence { declared: Some(quantity), ..Evidence::default() };
            Ok(Target {
                text: text.to_owned(),
                unit: registry.read_unit(text, Dialect::Everyday, &evidence)?.unit,
            })
        };
        let digits = match (self.decimals, self.digits) {
            (None, None) if self.ties.is_some() => {
                return Err(Error::unit("`ties` needs `decimals` or `digits`"));
            }
            (None, None) => None,
            (Some(count @ ..=MOST_DIGITS), None) => Some(Digits::AfterPoint(count)),
            (None, Some(count @ 1..=MOST_DIGITS)) => Some(Digits::Significant(count)),
            _ => {
                let message =
                    format!("give `decimals` (0 to {MOST_DIGITS}) or `digits` (1 to {MOST_DIGITS})");
                return Err(Error::unit(message));
            }
        };
        let primary = target(self.unit.as_deref().unwrap_or(&quantity.si_unit))?;
        if let Some(notation) = self.notation
            && primary.unit.spelling() != target(notation.unit())?.unit.spelling()
        {
            return Err(Error::unit(format!("this `notation` needs `unit: {}`", notation.unit())));
        }
        Ok(Rule {
            target: primary,
            alternative: self.alternative.as_deref().map(target).transpose()?,
            rounding: digits.map(|digits| Rounding { digits, ties: self.ties.unwrap_or_default() }),
            notation: self.notation,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::units::Context;

    fn unit_for(profile: &Profile, quantity: &str) -> Option<String> {
        Some(profile.rule(Registry::built_in().quantity(quantity).unwrap())?.target.text.clone())
    }

    #[test]
    fn every_built_in_rule_converts_from_its_si_unit() {
        let registry = Registry::built_in();
        for name in Profile::built_in_names() {
            let profile = Profile::built_in(name, registry).unwrap();
            assert_eq!(profile.name(), name);
            for (quantity, rule) in &profile.rules {
                let si = &registry.quantity(quantity).unwrap().si_unit;
                let si = registry.read_unit(si, Dialect::Everyday, &Evidence::default()).unwrap().unit;
                let context = Context { quantity: Some(quantity), ..Context::default() };
                for target in [&rule.target].into_iter().chain(&rule.alternative) {
                    registry.between(&si, &target.unit, &context).unwrap();
                }
            }
        }
    }

    /// Annex 5's table has 128 rows. Frequency and wavelength each have two.
    #[test]
    fn icao_has_every_quantity_and_a_switch_for_feet_miles_and_knots() {
        let primary = Profile::built_in("icao", Registry::built_in()).unwrap();
        assert_eq!(primary.rules.len(), 128 - 2);
        let switched = primary.clone().with_alternatives().unwrap();
        for (quantity, units) in [
            ("altitude", ["m", "ft"]),
            ("distance (long)", ["km", "NM"]),
            ("airspeed", ["km/h", "kt"]),
            ("vertical speed", ["m/s", "ft/min"]),
            ("runway length", ["m", "m"]),
            ("gauge pressure", ["kPa", "kPa"]),
        ] {
            assert_eq!([&primary, &switched].map(|profile| unit_for(profile, quantity).unwrap()), units);
        }
        assert_eq!(unit_for(&primary, "Seebeck coefficient"), None);
    }

    #[test]
    fn a_profile_may_extend_a_built_in_one() {
        let yaml = "{name: mine, extends: hydrogen, quantities: {pressure: {unit: MPa}}}";
        let profile = Profile::parse(yaml, Registry::built_in()).unwrap();
        assert_eq!(
            ["pressure", "energy"].map(|quantity| unit_for(&profile, quantity).unwrap()),
            ["MPa", "MJ"]
        );
    }

    #[test]
    fn a_wrong_rule_is_refused_with_its_reason() {
        for (rule, reason) in [
            ("length: {unit: kg}", "in the rule for `length`: `kg` measures mass"),
            ("lenght: {unit: m}", "not a known quantity"),
            ("length: {decimals: 2, digits: 3}", "give `decimals`"),
            ("length: {digits: 0}", "give `decimals`"),
            ("length: {ties: half-up}", "`ties` needs"),
            ("length: {places: 2}", "places"),
            ("time: {unit: s, notation: hours-minutes}", "needs `unit: h`"),
            ("time: {unit: s}, duration: {unit: h}", "two rules for `time`"),
        ] {
            let yaml = format!("{{name: mine, quantities: {{{rule}}}}}");
            let message = Profile::parse(&yaml, Registry::built_in()).unwrap_err().to_string();
            assert!(message.contains(reason), "{message}");
        }
    }
}
