//! A stored column, and the unit and digits that it is shown with.

use std::collections::BTreeMap;
use std::sync::atomic::AtomicBool;

use arrow_schema::{DataType, Field, Schema};

use super::change::Change;
use super::decimal::Rounding;
use super::notation::Notation;
use super::profile::Target;
use crate::numeric::{Kernel, Transform};
use crate::reading::key;
use crate::units::Registry;

pub(crate) struct Column {
    /// Whether it has a unit, and neither the profile nor the user says how to show it.
    pub(super) is_uncovered: bool,
    /// As it is stored.
    pub field: Field,
    pub unit: Option<ShownUnit>,
    pub(super) rounding: Option<Rounding>,
    pub(super) notation: Option<Notation>,
    /// For an uncertainty, the place of its value's column.
    pub(super) value: Option<usize>,
    /// Whether that column is shown in the same unit, so that their digits line up.
    pub(super) follows_value: bool,
    pub(super) converter: Option<Converter>,
    /// Set once a number that is not zero has been rounded to zero.
    pub(super) lost_a_number: AtomicBool,
}

pub(crate) struct ShownUnit {
    pub target: Target,
    /// Whether the text is the store's own.
    pub is_stored: bool,
    /// What the shown numbers measure. With an ambient pressure, that is not what the stored ones do.
    pub quantity: Option<String>,
    /// Whether they are differences or uncertainties.
    pub is_spread: bool,
    /// Takes them to SI.
    pub(super) to_si: Transform,
}

pub(super) enum Converter {
    Alone(Box<Change>),
    /// An uncertainty that needs its value, as in a level.
    AlongValue(Box<Kernel>),
}

impl Column {
    pub(crate) fn name(&self) -> &str {
        self.field.name()
    }

    pub(crate) fn metadata(&self, key: &str) -> Option<&str> {
        self.field.metadata().get(key).map(String::as_str)
    }

    /// The type of its shown cells.
    pub(crate) fn data_type(&self) -> &DataType {
        match self.field.data_type() {
            _ if self.converter.is_some() || self.rounding.is_some() => &DataType::Float64,
            DataType::Dictionary(_, values) => values,
            other => other,
        }
    }

    /// The metadata that is true of the shown numbers, with this spelling of their unit.
    pub(crate) fn shown_metadata(&self, spelling: Option<String>) -> BTreeMap<String, String> {
        let mut metadata: BTreeMap<String, String> = self.field.metadata().clone().into();
        if let Some(stored) = spelling.and_then(|spelling| metadata.insert(key::UNIT.into(), spelling)) {
            // With both keys, a file is read back as one of our own, without a guess.
            metadata.entry(key::SOURCE_UNIT.into()).or_insert(stored);
        }
        let quantity = self.unit.as_ref().and_then(|unit| unit.quantity.clone());
        metadata.extend(quantity.map(|quantity| (key::QUANTITY.into(), quantity)));
        metadata
    }

    /// Its unit as people write it, unless it is a pure number or its cells hold their units.
    pub(super) fn printed_unit(&self) -> Option<String> {
        match &self.unit {
            Some(unit) if unit.target.text == "1" || self.notation.is_some() => None,
            // Aviation writes the knot `kt`, and a profile or a user who does means it to be printed so.
            Some(unit) if unit.target.text == "kt" => Some("kt".to_owned()),
            Some(unit) => Some(unit.target.unit.spelling().to_owned()),
            None => self.foreign_unit().map(str::to_owned),
        }
    }

    /// The unit or scale of a column that is not in SI, unless its name already shows it.
    pub(crate) fn foreign_unit(&self) -> Option<&str> {
        let unconverted = || self.metadata(key::UNCONVERTED).and(self.metadata(key::SOURCE_UNIT));
        let text = self.metadata(key::SCALE).or_else(unconverted)?;
        let is_shown = |text: &str| {
            self.name().match_indices(text).any(|(at, _)| {
                let (before, after) = (&self.name()[..at], &self.name()[at + text.len()..]);
                !before.ends_with(char::is_alphanumeric) && !after.starts_with(char::is_alphanumeric)
            })
        };
        (!is_shown(text) && !self.metadata(key::SOURCE_UNIT).is_some_and(is_shown)).then_some(text)
    }

    /// Its quantity, if the unit alone would be taken for another: `gauge pressure`.
    pub(crate) fn distinction(&self, registry: &Registry) -> Option<&str> {
        let quantity = self.unit.as_ref()?.quantity.as_deref();
        quantity.filter(|_| !registry.may_merge(quantity, None))
    }

    pub(super) fn plain(field: &Field, schema: &Schema) -> Self {
        let value = field.metadata().get(key::UNCERTAINTY_OF).and_then(|name| schema.index_of(name).ok());
        Self {
            field: field.clone(),
            is_uncovered: false,
            unit: None,
            rounding: None,
            notation: None,
            value,
            follows_value: false,
            converter: None,
            lost_a_number: AtomicBool::new(false),
        }
    }
}
