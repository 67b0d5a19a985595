//! What a user can set, through any front end.

mod declarations;
mod group;
mod requests;
#[cfg(test)]
mod tests;
mod values;

use std::collections::BTreeMap;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

pub(crate) use self::declarations::{
    CellSettings, ColumnSettings, Declared, DigitSettings, FileSettings, MachineSettings, OutputSettings,
    RegistrySettings, RunSettings, UnitSettings,
};
pub(crate) use self::group::{Layer, is_unset};
pub use self::requests::{
    DiffOptions, ErrorStyle, ExportOptions, Format, PlotOptions, ProfileOptions, ViewOptions,
};
pub(crate) use self::values::Audit;
pub use self::values::Compression;
pub use self::values::Conflicts;
use crate::quantity::ConvertOptions;
use crate::reading::CellOptions;
use crate::units::{Evidence, Registry};
use crate::{Error, Precision, Result};

/// The settings that decide what a source becomes. The ledger records them.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
pub(crate) struct Settings {
    #[serde(flatten)]
    pub digits: DigitSettings,
    #[serde(flatten)]
    pub output: OutputSettings,
    #[serde(flatten)]
    pub units: UnitSettings,
    #[serde(flatten)]
    pub read: FileSettings,
    #[serde(flatten)]
    pub cells: CellSettings,
    /// By header, with or without its unit.
    #[serde(default, skip_serializing_if = "is_unset")]
    #[schemars(skip)]
    pub declared: BTreeMap<String, Declared>,
}

/// Those, and the settings that only change how a run goes.
#[derive(Debug, Clone, Default, Deserialize, JsonSchema)]
pub(crate) struct Options {
    #[serde(flatten)]
    pub settings: Settings,
    #[serde(flatten)]
    pub files: RegistrySettings,
    #[serde(flatten)]
    pub run: RunSettings,
    #[serde(flatten)]
    #[schemars(skip)]
    pub machine: MachineSettings,
}

impl Layer for Settings {
    fn overlay(&mut self, upper: &Self) {
        self.digits.overlay(&upper.digits);
        self.output.overlay(&upper.output);
        self.units.overlay(&upper.units);
        self.read.overlay(&upper.read);
        self.cells.overlay(&upper.cells);
        upper.declared.iter().for_each(|(name, declared)| self.column(name).overlay(declared));
    }
}

impl Settings {
    pub(crate) fn precision(&self) -> Precision {
        self.digits.precision.unwrap_or_default()
    }

    pub(crate) fn compression(&self) -> Compression {
        self.output.compression.unwrap_or_default()
    }

    pub(crate) fn is_strict(&self) -> bool {
        self.output.strict == Some(true)
    }

    pub(crate) fn audits_values(&self) -> bool {
        self.output.audit == Some(Audit::Values)
    }

    pub(crate) fn column(&mut self, name: &str) -> &mut Declared {
        self.declared.entry(name.trim().to_owned()).or_default()
    }

    /// Takes `TEXT` for all columns, or `COLUMN=TEXT` for one.
    pub(crate) fn add_missing(&mut self, code: &str) {
        match code.rsplit_once('=') {
            Some((name, code)) if !name.is_empty() && !code.is_empty() => {
                self.column(name).missing.push(code.to_owned())
            }
            _ => self.cells.missing.push(code.to_owned()),
        }
    }

    /// Whether the value of each of these keys could suit any source.
    pub(crate) fn checks(&self, registry: &Registry) -> [(&'static str, Result<()>); 3] {
        let CellSettings { date_format, timezone, .. } = self.cells.clone();
        let ambient = self.units.ambient.as_ref().map(|text| registry.ambient_pascals(text)).transpose();
        [
            ("date_format", CellOptions { date_format, ..CellOptions::default() }.check()),
            ("timezone", CellOptions { timezone, ..CellOptions::default() }.check()),
            ("ambient", ambient.map(drop).map_err(Error::from)),
        ]
    }

    pub(crate) fn check(&self, registry: &Registry) -> Result<()> {
        self.checks(registry).into_iter().try_for_each(|(_, checked)| checked)?;
        self.units
            .reference
            .iter()
            .try_for_each(|text| registry.read_quantity(text, &Evidence::default()).map(drop))?;
        Ok(())
    }

    /// As the ledger has them. A source is skipped only while this text stays the same, so it must not change
    /// from one release to the next.
    pub(crate) fn record(&self) -> Value {
        let mut settings = self.clone();
        (settings.digits.precision, settings.output.compression) =
            (Some(self.precision()), Some(self.compression()));
        settings.output.strict.take_if(|_| !self.is_strict());
        settings.output.audit.take_if(|_| !self.audits_values());
        let (of_files, mut record) = (json!(self.read), json!({}));
        for (key, value) in json!(settings).as_object().into_iter().flatten() {
            *match key.as_str() {
                "declared" => &mut record["columns"],
                key if of_files.get(key).is_some() => &mut record["read"][key],
                key => &mut record[key],
            } = value.clone();
        }
        record
    }

    pub(crate) fn recorded(record: &Value) -> serde_json::Result<Self> {
        let (read, declared) = (record.get("read"), record.get("columns"));
        Ok(Self {
            read: read.map(Deserialize::deserialize).transpose()?.unwrap_or_default(),
            declared: declared.map(Deserialize::deserialize).transpose()?.unwrap_or_default(),
            ..Self::deserialize(record)?
        })
    }
}

impl ConvertOptions {
    pub(crate) fn of(units: &UnitSettings, precision: Precision, quantity: Option<String>) -> Self {
        let UnitSettings { dialect, ambient, reference, .. } = units.clone();
        Self {
            precision,
            dialect: dialect.unwrap_or_default(),
            quantity,
            ambient,
            reference,
            extensions: Vec::new(),
        }
    }
}
