//! The flags that say which table of a store to look at, and how.

use super::flags::UnitFlags;
use super::profile_flags::{ProfileFlags, registry_of};
use crate::export::{View, Wishes};
use crate::settings::assignment;
use crate::store::{Area, Reader, StoredTable};
use crate::units::Registry;
use crate::{Precision, Result};

#[derive(clap::Args)]
pub(super) struct ViewFlags {
    /// This aggregate instead of the table
    #[arg(long, value_name = "NAME", help_heading = "Table")]
    aggregate: Option<String>,
    /// The rejected cells instead of the table
    #[arg(long, conflicts_with = "aggregate", help_heading = "Table")]
    rejects: bool,
    /// Only this column, with its uncertainty; may be repeated
    #[arg(long, value_name = "COLUMN", help_heading = "Table")]
    column: Vec<String>,
    /// Add the column source_file, which names the input that each row came from
    #[arg(long, conflicts_with_all = ["aggregate", "rejects"], help_heading = "Table")]
    source_files: bool,
    #[command(flatten)]
    pub profile: ProfileFlags,
    /// Shows a column and its uncertainty in this unit, whatever the profile says
    #[arg(long, value_name = "COLUMN=UNIT", value_parser = assignment, help_heading = "Display")]
    unit: Vec<(String, String)>,
    /// Significant digits of a value in another unit [default: enough to read back the same]
    #[arg(long, value_name = "N|full", help_heading = "Display")]
    precision: Option<Precision>,
    #[command(flatten)]
    registry: UnitFlags,
}

impl ViewFlags {
    pub(super) fn area(&self) -> Area {
        match &self.aggregate {
            Some(name) => Area::Aggregate(name.clone()),
            None if self.rejects => Area::Rejects,
            None => Area::Data,
        }
    }

    pub(super) fn open(&self, store: &Reader) -> Result<View> {
        let registry = self.registry(store)?;
        let wishes = Wishes {
            profile: self.profile.load(&registry)?,
            units: self.unit.clone(),
            columns: self.column.clone(),
            precision: self.precision,
            dialect: self.registry.units.dialect.unwrap_or_default(),
            ambient: self.registry.units.ambient.clone(),
            reference: self.registry.units.reference.clone(),
        };
        let table = StoredTable::open(store, &self.area())?;
        View::new(if self.source_files { table.with_source_files()? } else { table }, &wishes, registry)
    }

    /// The user's own units: those named now, or else the store's.
    fn registry(&self, store: &Reader) -> Result<Registry> {
        if self.registry.files.registry.is_empty() { registry_of(store) } else { self.registry.load() }
    }
}
