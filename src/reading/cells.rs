//! How the text of a column's cells is read.

use arrow_schema::{DataType, TimeUnit};
use serde::{Deserialize, Serialize};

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
    /// The store has the column as dates or times, so any cell that would make it text is rejected instead.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub keeps_type: bool,
    /// Proved by other files: it decides only what the cells leave open.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub implied_order: Option<DateOrder>,
    /// Which of its two passes the times are in that the zone has twice. Any other such time is rejected.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub folds: Vec<Fold>,
}

/// Consecutive data rows of a file, from 0.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(crate) struct Fold {
    pub first: u64,
    pub last: u64,
    /// After the clocks went back.
    pub is_later: bool,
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

/// The sign between a number's whole part and its fraction.
#[derive(
    Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, schemars::JsonSchema, clap::ValueEnum,
)]
#[serde(rename_all = "snake_case")]
pub(crate) enum DecimalMark {
    /// 1,234.5
    #[value(alias = ".")]
    #[serde(alias = ".")]
    Point,
    /// 1.234,5
    #[value(alias = ",")]
    #[serde(alias = ",")]
    Comma,
}

/// A type, with all that is needed to read cells as it. Times are in microseconds unless they need more.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case", tag = "type")]
pub(crate) enum PlainType {
    Text,
    Boolean,
    Integer { mark: DecimalMark },
    Float { mark: DecimalMark },
    Date { order: DateOrder },
    Time { nanoseconds: bool },
    Timestamp { order: DateOrder, utc: bool, nanoseconds: bool },
}

impl PlainType {
    pub(crate) fn data_type(&self) -> DataType {
        let unit = |nanoseconds| if nanoseconds { TimeUnit::Nanosecond } else { TimeUnit::Microsecond };
        match *self {
            Self::Text => DataType::Utf8,
            Self::Boolean => DataType::Boolean,
            Self::Integer { .. } => DataType::Int64,
            Self::Float { .. } => DataType::Float64,
            Self::Date { .. } => DataType::Date32,
            Self::Time { nanoseconds } => DataType::Time64(unit(nanoseconds)),
            Self::Timestamp { utc, nanoseconds, .. } => {
                DataType::Timestamp(unit(nanoseconds), utc.then(|| "UTC".into()))
            }
        }
    }
}

/// Which comes first in a date that ends with its year.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum DateOrder {
    DayFirst,
    MonthFirst,
}

impl DateOrder {
    pub(crate) fn words(self) -> &'static str {
        match self {
            Self::DayFirst => "with the day first",
            Self::MonthFirst => "with the month first",
        }
    }
}
