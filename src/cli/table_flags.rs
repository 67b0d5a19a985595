//! The flags that say how tables are read and converted.

use super::cell_flags::CellFlags;
use super::registry_flags::RegistryFlags;
use crate::plan::Settings;
use crate::read::ReadOptions;
use crate::units::{Dialect, Registry};
use crate::{Precision, Result};

#[derive(clap::Args)]
pub(super) struct TableFlags {
    /// Declares a column's unit, which outranks what the file says
    #[arg(long, value_name = "COLUMN=UNIT", value_parser = assignment, help_heading = "Columns")]
    unit: Vec<(String, String)>,
    /// Declares what a column measures, which settles a symbol such as `C`
    #[arg(long, value_name = "COLUMN=QUANTITY", value_parser = assignment, help_heading = "Columns")]
    quantity: Vec<(String, String)>,
    /// Names the column that holds a column's unit, row by row
    #[arg(long, value_name = "COLUMN=UNITS", value_parser = assignment, help_heading = "Columns")]
    unit_column: Vec<(String, String)>,
    /// Declares a column the uncertainty of another, or of `none`
    #[arg(long, value_name = "COLUMN=VALUE_COLUMN", value_parser = assignment, help_heading = "Columns")]
    uncertainty_of: Vec<(String, String)>,
    /// Passes a column through as it is, whatever its header suggests
    #[arg(long, value_name = "COLUMN", help_heading = "Columns")]
    keep: Vec<String>,

    #[command(flatten)]
    cells: CellFlags,

    /// Significant digits of a converted value, or `full`
    #[arg(long, value_name = "N|full", default_value_t, help_heading = "Options")]
    precision: Precision,

    #[command(flatten)]
    pub(super) registry: RegistryFlags,
    #[command(flatten, next_help_heading = "Files")]
    read: ReadOptions,
}

/// A header may hold an `=`, and a unit cannot.
fn assignment(text: &str) -> Result<(String, String), String> {
    match text.rsplit_once('=') {
        Some((column, value)) if !column.trim().is_empty() && !value.trim().is_empty() => {
            Ok((column.to_owned(), value.trim().to_owned()))
        }
        _ => Err("a column and a value are needed, as in `depth=ft`".to_owned()),
    }
}

impl TableFlags {
    pub(super) fn resolve(self) -> Result<(Settings, Registry)> {
        let registry = self.registry.load()?;
        let mut settings = Settings {
            precision: self.precision,
            dialect: Some(self.registry.dialect).filter(|dialect| *dialect != Dialect::Everyday),
            ambient: self.registry.ambient,
            reference: self.registry.reference,
            read: self.read,
            ..Settings::default()
        };
        self.unit.into_iter().for_each(|(name, unit)| settings.column(&name).unit = Some(unit));
        self.quantity
            .into_iter()
            .for_each(|(name, quantity)| settings.column(&name).quantity = Some(quantity));
        self.unit_column
            .into_iter()
            .for_each(|(name, units)| settings.column(&name).unit_column = Some(units));
        self.uncertainty_of
            .into_iter()
            .for_each(|(name, value)| settings.column(&name).uncertainty_of = Some(value));
        self.keep.iter().for_each(|name| settings.column(name).keep = true);
        self.cells.apply(&mut settings);
        settings.check(&registry)?;
        Ok((settings, registry))
    }
}
