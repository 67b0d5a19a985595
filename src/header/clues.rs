//! The evidence about one column, and the SI conversion that it selects for a unit's text.

use serde::{Deserialize, Serialize};

use crate::reading::Choice;
use crate::units::{Context, Dialect, Dimension, Evidence, Reading, Registry, Unit, UnitError};

const TEMPERATURE: &str = "temperature";
const TEMPERATURE_DIFFERENCE: &str = "temperature difference";

/// What is known about a column besides the text of its unit.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) struct Clues {
    /// The words that may name its quantity.
    pub name: String,
    pub declared_quantity: Option<String>,
    pub format_quantity: Option<String>,
    /// What the same symbol measures in other columns of the table.
    pub by_siblings: Option<String>,
    /// That of the pipeline's column which it goes into.
    pub wanted: Option<Dimension>,
    /// A unit that this one must convert to: that of an uncertainty's value, or of a cell's column.
    pub like: Option<String>,
    pub spread: bool,
    pub dialect: Dialect,
    /// The unit is an SI spelling of our own or the user's word, so `C` needs no evidence to be a coulomb.
    pub literal: bool,
    /// A program wrote it, so a rare unit is no typing error.
    pub is_exact: bool,
    pub ambient: Option<String>,
    pub reference: Option<String>,
}

/// What a unit's text turns out to be.
#[derive(Debug, Clone)]
pub(crate) enum Resolved {
    Convertible(Box<Choice>),
    /// Known, and kept as it is: `pH`, `NTU`.
    Scale(String),
}

impl Resolved {
    pub(crate) fn into_choice(self) -> Option<Choice> {
        match self {
            Self::Convertible(choice) => Some(*choice),
            Self::Scale(_) => None,
        }
    }
}

impl Clues {
    pub(crate) fn read(&self, registry: &Registry, text: &str) -> Result<Reading, UnitError> {
        let quantity = |name: &Option<String>| name.as_deref().and_then(|name| registry.quantity(name).ok());
        let like = self.like_unit(registry);
        let mut named = registry.quantities_named_in(&self.name);
        named.extend(quantity(&self.by_siblings));
        let evidence = Evidence {
            declared: quantity(&self.declared_quantity),
            format: quantity(&self.format_quantity),
            named: &named,
            target: like.as_ref(),
            in_table: !self.literal && !self.is_exact,
        };
        let reading = registry.read_unit(text, self.dialect, &evidence)?;
        // A program puts a prefix on any unit, and never mistakes its case.
        let milli = text.strip_prefix('m').filter(|_| self.is_exact && !reading.plain);
        let milli =
            milli.and_then(|rest| registry.read_unit(&format!("1e-3 {rest}"), self.dialect, &evidence).ok());
        Ok(milli.filter(|milli| milli.unit.dimension() == reading.unit.dimension()).unwrap_or(reading))
    }

    fn like_unit(&self, registry: &Registry) -> Option<Unit> {
        let reading = registry.read_unit(self.like.as_deref()?, Dialect::Everyday, &Evidence::default());
        reading.ok().map(|reading| reading.unit)
    }

    /// Reads `text`, which was found at `origin` (`header`, `units row`), and converts it to SI.
    pub(crate) fn resolve(
        &self,
        registry: &Registry,
        text: &str,
        origin: &str,
    ) -> Result<Resolved, UnitError> {
        let reading = self.read(registry, text)?;
        if let Some(scale) = reading.unit.scale_name() {
            return Ok(Resolved::Scale(scale.to_owned()));
        }
        let context = Context {
            quantity: reading.quantity.as_deref(),
            spread: self.spread,
            ambient: self.ambient.as_deref(),
            reference: self.reference.as_deref(),
        };
        let mut conversion = registry.to_si(&reading.unit, &context)?;
        // Kelvins alone do not tell a later conversion to °C whether to apply the offset.
        if conversion.is_temperature_reading && reading.unit.has_offset() {
            conversion.quantity.get_or_insert_with(|| TEMPERATURE.to_owned());
        } else if self.spread && conversion.unit == "K" {
            conversion.quantity = Some(TEMPERATURE_DIFFERENCE.to_owned());
        }
        let as_difference = self.spread && reading.unit.has_offset();
        let remark = if as_difference { "; a difference or spread, so no offset" } else { "" };
        Ok(Resolved::Convertible(Box::new(Choice {
            text: text.to_owned(),
            read_as: reading.unit.spelling().to_owned(),
            evidence: format!("{origin}; {}{remark}", reading.reason),
            assumed: reading.assumed,
            is_ratio: reading.unit.is_ratio(),
            has_offset: reading.unit.has_offset(),
            conversion,
        })))
    }

    /// Whether the declared, the format's or the name's quantity has this dimension. `None` if there is none.
    pub(crate) fn agrees(&self, registry: &Registry, dimension: Dimension) -> Option<bool> {
        let stated = [&self.declared_quantity, &self.format_quantity];
        let stated = stated.into_iter().flatten().filter_map(|name| registry.quantity(name).ok());
        let dimensions: Vec<Dimension> = stated
            .chain(registry.quantities_named_in(&self.name))
            .map(|quantity| quantity.dimension)
            .collect();
        (!dimensions.is_empty()).then(|| dimensions.contains(&dimension))
    }

    pub(crate) fn named(&self, name: &str) -> Self {
        Self { name: name.to_owned(), ..self.clone() }
    }
}
