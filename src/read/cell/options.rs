//! What the user or the format says about a column's cells.

use serde::{Deserialize, Serialize};

use super::moment::{Pattern, Zone};
use crate::Result;
use crate::read::DecimalMark;

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct CellOptions {
    /// Declared by the user: it overrules the cells.
    pub decimal: Option<DecimalMark>,
    /// Implied by the layout: it decides only what the cells leave open.
    pub implied_decimal: Option<DecimalMark>,
    /// Codes for a missing value, matched as text and as numbers.
    pub missing: Vec<String>,
    /// A `strftime` pattern.
    pub date_format: Option<String>,
    /// The zone of timestamps that carry no offset: an IANA name or a fixed offset.
    pub timezone: Option<String>,
    /// Whether the column's unit is the percent, if it has a unit. It settles `45 ± 2 %`, and changes no survey.
    pub in_percent: Option<bool>,
    pub sixtieths: Option<Sixtieths>,
    /// A cell that is no date or time leaves the type to the others, and is rejected.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub rejects_non_moments: bool,
}

/// What a header says that its column counts, which makes numbers of cells that would not be numbers alone.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Sixtieths {
    /// A latitude or longitude: `47.51 S` is not in siemens, and `47 30 36` needs no signs.
    Position,
    /// Hours or minutes: `2:30` is two and a half.
    Duration,
}

impl CellOptions {
    /// Fails if the date format or the time zone cannot be used. The readers ignore one that fails here.
    pub(crate) fn check(&self) -> Result<()> {
        self.pattern()?;
        self.zone()?;
        Ok(())
    }

    pub(super) fn pattern(&self) -> Result<Option<Pattern>> {
        self.date_format.as_deref().map(Pattern::new).transpose()
    }

    pub(super) fn zone(&self) -> Result<Option<Zone>> {
        self.timezone.as_deref().map(Zone::named).transpose()
    }
}
