//! Everything that a user can set and that decides what a source becomes.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::engine::write::Compression;
use crate::read::cell::CellOptions;
use crate::read::{DecimalMark, ReadOptions};
use crate::units::{Dialect, Evidence, Registry};
use crate::{Error, Precision, Result};

/// How sources are read and converted. Unset keys are left out of its JSON, so that a setting added
/// by a later version does not make every source of a store look changed.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Settings {
    pub precision: Precision,
    pub compression: Compression,
    #[serde(skip_serializing_if = "is_default")]
    pub strict: bool,
    #[serde(skip_serializing_if = "is_default")]
    pub audit: Audit,
    #[serde(skip_serializing_if = "is_default")]
    pub dialect: Option<Dialect>,
    #[serde(skip_serializing_if = "is_default")]
    pub ambient: Option<String>,
    #[serde(skip_serializing_if = "is_default")]
    pub reference: Option<String>,
    #[serde(skip_serializing_if = "is_default")]
    pub read: ReadOptions,
    #[serde(skip_serializing_if = "is_default")]
    pub decimal: Option<DecimalMark>,
    #[serde(skip_serializing_if = "is_default")]
    pub missing: Vec<String>,
    #[serde(skip_serializing_if = "is_default")]
    pub date_format: Option<String>,
    #[serde(skip_serializing_if = "is_default")]
    pub timezone: Option<String>,
    /// By header, with or without its unit.
    #[serde(skip_serializing_if = "is_default")]
    pub columns: BTreeMap<String, Declared>,
}

/// What the user says about one column.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Declared {
    #[serde(skip_serializing_if = "is_default")]
    pub unit: Option<String>,
    #[serde(skip_serializing_if = "is_default")]
    pub quantity: Option<String>,
    #[serde(skip_serializing_if = "is_default")]
    pub missing: Vec<String>,
    /// The column that holds this one's unit, row by row.
    #[serde(skip_serializing_if = "is_default")]
    pub unit_column: Option<String>,
    /// The column whose uncertainty this is, or `none`.
    #[serde(skip_serializing_if = "is_default")]
    pub uncertainty_of: Option<String>,
    /// No measurement, whatever its header suggests.
    #[serde(skip_serializing_if = "is_default")]
    pub keep: bool,
    /// A pipeline gives it a type of date or time.
    #[serde(skip_serializing_if = "is_default")]
    pub is_calendar: bool,
}

/// How much of each conversion the store records.
#[derive(
    Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, schemars::JsonSchema, clap::ValueEnum,
)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Audit {
    /// Each column's units, factors and counts
    #[default]
    Columns,
    /// Also each value, before and after
    Values,
}

fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

impl Declared {
    /// Takes on what `other` says, for a column that the user has named in two ways.
    pub(super) fn add(&mut self, other: &Self) {
        let set =
            |field: &mut Option<String>, value: &Option<String>| *field = value.clone().or(field.take());
        set(&mut self.unit, &other.unit);
        set(&mut self.quantity, &other.quantity);
        set(&mut self.unit_column, &other.unit_column);
        set(&mut self.uncertainty_of, &other.uncertainty_of);
        self.missing.extend(other.missing.iter().cloned());
        self.keep |= other.keep;
        self.is_calendar |= other.is_calendar;
    }
}

impl Settings {
    pub(crate) fn column(&mut self, name: &str) -> &mut Declared {
        self.columns.entry(name.trim().to_owned()).or_default()
    }

    /// Takes `TEXT` for all columns, or `COLUMN=TEXT` for one.
    pub(crate) fn add_missing(&mut self, code: &str) {
        match code.rsplit_once('=') {
            Some((name, code)) if !name.is_empty() && !code.is_empty() => {
                self.column(name).missing.push(code.to_owned())
            }
            _ => self.missing.push(code.to_owned()),
        }
    }

    /// Finds what is wrong whatever the sources are.
    pub(crate) fn check(&self, registry: &Registry) -> Result<()> {
        let (date_format, timezone) = (self.date_format.clone(), self.timezone.clone());
        CellOptions { date_format, timezone, ..CellOptions::default() }.check()?;
        if let Some(ambient) = &self.ambient {
            registry.ambient_pascals(ambient)?;
        }
        if let Some(reference) = &self.reference {
            registry.read_quantity(reference, &Evidence::default())?;
        }
        Ok(())
    }

    pub(crate) fn to_json(&self) -> Result<serde_json::Value> {
        serde_json::to_value(self)
            .map_err(|cause| Error::usage("the settings have no JSON form").caused_by(cause))
    }
}
