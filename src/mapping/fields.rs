//! The metadata of measured columns.

use std::collections::BTreeMap;

use arrow_schema::{DataType, Field};

use super::names;
use super::target::Target;
use crate::reading::key;
use crate::units::Dimension;

pub(crate) fn about_value(target: &Target) -> Vec<(&'static str, String)> {
    target.quantity.iter().map(|quantity| (key::QUANTITY, quantity.clone())).collect()
}

/// A part of an uncertainty is a difference, to which no export may add the zero of a scale.
pub(crate) fn about_part(column: &str, target: &Target) -> Vec<(&'static str, String)> {
    let difference = (target.dimension == Dimension::TEMPERATURE).then_some("temperature difference");
    let quantity = difference.or(target.quantity.as_deref().filter(|_| !target.is_gauge()));
    let quantity = quantity.map(|name| (key::QUANTITY, name.to_owned()));
    [(names::PART_OF, column.to_owned())].into_iter().chain(quantity).collect()
}

/// A column of numbers in the target's unit.
pub(crate) fn measure_field(name: &str, target: &Target, more: Vec<(&str, String)>) -> Field {
    let keys: &[&str] = if target.is_scale { &[key::SCALE] } else { &[key::UNIT, key::SOURCE_UNIT] };
    let entries = keys.iter().map(|key| (*key, target.unit.clone())).chain(more);
    let metadata: BTreeMap<String, String> = entries.map(|(key, value)| (key.to_owned(), value)).collect();
    Field::new(name, DataType::Float64, true).with_metadata(metadata)
}

/// The error that a stored part of an uncertainty holds for each source.
pub(crate) fn shared_errors<'a>(
    metadata: impl IntoIterator<Item = (&'a String, &'a String)>,
) -> BTreeMap<String, String> {
    let text = metadata.into_iter().find(|(name, _)| *name == key::SHARED_ERRORS);
    text.and_then(|(_, text)| serde_json::from_str(text).ok()).unwrap_or_default()
}
