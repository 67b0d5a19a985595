//! Bins of calendar days, weeks, months and years.

use arrow_array::ArrayRef;
use chrono::{DateTime, Datelike, NaiveDate, Weekday};
use serde::{Deserialize, Serialize};

use crate::Result;
use crate::cell::Zone;
use crate::mapping::clock::{NANOSECONDS, is_zoned, ticks, times};
use crate::yaml::unknown;

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Calendar {
    period: Period,
    timezone: Option<String>,
}

#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Period {
    Day,
    /// From Monday, as in ISO 8601.
    Week,
    Month,
    Year,
}

impl Calendar {
    /// `None` if the text is no calendar bin.
    pub(super) fn parse(text: &str, timezone: Option<String>) -> Option<Result<Self>> {
        let periods =
            [("day", Period::Day), ("week", Period::Week), ("month", Period::Month), ("year", Period::Year)];
        let name = text.trim().strip_prefix("calendar")?.trim();
        let period = periods.iter().find(|(known, _)| *known == name).map(|(_, period)| *period);
        let unknown = || unknown(format!("there is no bin `{text}`"), name, periods.map(|(name, _)| name));
        Some(period.map(|period| Self { period, timezone }).ok_or_else(unknown))
    }

    /// The start of each cell's period.
    pub(super) fn starts(&self, column: &ArrayRef) -> Result<ArrayRef> {
        let zone = self.timezone.as_deref().filter(|_| is_zoned(column.data_type()));
        let zone = zone.map_or(Ok(Zone::Fixed(0)), Zone::named)?;
        let start = |nanoseconds: i128| {
            let local = zone.local(i64::try_from(nanoseconds.div_euclid(NANOSECONDS)).ok()?)?;
            let day = DateTime::from_timestamp(local, 0)?.date_naive();
            let first = match self.period {
                Period::Day => day,
                Period::Week => day.week(Weekday::Mon).checked_first_day()?,
                Period::Month => day.with_day(1)?,
                Period::Year => NaiveDate::from_yo_opt(day.year(), 1)?,
            };
            Some(
                i128::from(zone.first_instant(first.and_hms_opt(0, 0, 0)?.and_utc().timestamp())?)
                    * NANOSECONDS,
            )
        };
        times(ticks(column)?.into_iter().map(|tick| start(tick?)), column.data_type())
    }
}
