//! The flags that say how cells are read.

use crate::plan::Settings;
use crate::read::DecimalMark;

#[derive(clap::Args)]
pub(super) struct CellFlags {
    /// A code for a missing value, in all columns or in one
    #[arg(long, value_name = "[COLUMN=]TEXT", allow_hyphen_values = true, help_heading = "Cells")]
    missing: Vec<String>,
    /// The decimal mark, where the cells leave it open
    #[arg(long, value_name = "MARK", help_heading = "Cells")]
    decimal: Option<DecimalMark>,
    /// How dates are written, as a strftime pattern such as '%d/%m/%Y', or `excel` for day numbers
    #[arg(long, value_name = "PATTERN", help_heading = "Cells")]
    date_format: Option<String>,
    /// The zone of times that state none, such as Europe/Berlin or -05:00; they become UTC
    #[arg(long, value_name = "ZONE", allow_hyphen_values = true, help_heading = "Cells")]
    timezone: Option<String>,
}

impl CellFlags {
    /// Codes are added to those of `settings`. The other flags replace what it has.
    pub(super) fn apply(&self, settings: &mut Settings) {
        self.missing.iter().for_each(|text| settings.add_missing(text));
        settings.decimal = self.decimal.or(settings.decimal);
        settings.date_format = self.date_format.clone().or(settings.date_format.take());
        settings.timezone = self.timezone.clone().or(settings.timezone.take());
    }
}
