//! Dates and times. The order of day and month, the century and a daylight-saving fold are proved, and never guessed.

mod clock;
mod date;
mod iso;
mod pattern;
mod serial;
mod tally;
mod trail;
mod zone;

use chrono::{Datelike, NaiveDate};
use serde::{Deserialize, Serialize};

use self::clock::Clock;
use self::date::Date;
pub(super) use self::iso::{IsoReader, read_iso};
pub(super) use self::pattern::Pattern;
pub(super) use self::serial::could_be_serial;
pub(super) use self::tally::Moments;
pub(crate) use self::zone::Zone;
use super::cursor::Cursor;

pub(super) const SECONDS_PER_DAY: i64 = 86_400;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Date,
    TimeOfDay,
    /// A date and time on a clock whose zone is not known.
    Local,
    Utc,
}

/// A date, a time or both.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Stamp {
    pub kind: Kind,
    /// Since the start of 1970, or since midnight for a time of day.
    pub seconds: i64,
    pub nanoseconds: u32,
}

impl Stamp {
    /// Nanoseconds since 1970 fill 64 bits in the years 1677 and 2262. A day is kept in hand for offsets.
    const NANOSECOND_RANGE: u64 = (i64::MAX / 1_000_000_000 - SECONDS_PER_DAY) as u64;

    fn needs_nanoseconds(self) -> bool {
        !self.nanoseconds.is_multiple_of(1000)
    }

    fn is_past_nanoseconds(self) -> bool {
        self.seconds.unsigned_abs() > Self::NANOSECOND_RANGE
    }

    /// Whether it fits a timestamp of either resolution.
    #[inline(always)]
    pub(super) fn is_ordinary(self) -> bool {
        !self.needs_nanoseconds() && !self.is_past_nanoseconds()
    }
}

/// Why something written like a date is no one moment.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub(super) enum Misfit {
    NoSuchDate,
    NoCentury,
    LeapSecond,
    ZoneAbbreviation,
}

/// How much a cell's spelling proves that it is a moment.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Proof {
    Plain,
    /// `1:10` may be a ratio, so it needs plainer times beside it.
    NeedsCompany,
    /// `19830825` may be any number and `19830825_0001` a sample, so they need the column's name.
    NeedsName,
}

/// A cell written like a moment, before its column has settled the order of day and month.
#[derive(Debug, Clone, Copy)]
pub(super) struct Written {
    date: Option<Date>,
    clock: Option<Clock>,
    pub proof: Proof,
}

impl Written {
    /// Reads any of the built-in forms.
    pub(super) fn scan(text: &str) -> Option<Self> {
        let mut cursor = Cursor::new(text);
        let could_be_time =
            text.bytes().find(|byte| !byte.is_ascii_digit()).is_some_and(|byte| b"T:".contains(&byte));
        if could_be_time && let Some((clock, proof)) = cursor.attempt(Clock::scan_alone) {
            return Some(Self { date: None, clock: Some(clock), proof });
        }
        let starts_with_name = !text.starts_with(|c: char| c.is_ascii_digit());
        let (date, clock) = if starts_with_name && let Some(both) = cursor.attempt(date::with_clock_inside) {
            both
        } else {
            (Date::scan(&mut cursor)?, cursor.attempt(Clock::scan_after_date))
        };
        let proof = if text.as_bytes().contains(&b'_') { Proof::NeedsName } else { Proof::Plain };
        cursor.is_done().then_some(Self { date: Some(date), clock, proof })
    }

    /// Reads `19830825`, `198308251520` or `19830825152018`.
    pub(super) fn scan_digits(text: &str) -> Option<Self> {
        if !matches!(text.len(), 8 | 12 | 14) || !text.bytes().all(|byte| byte.is_ascii_digit()) {
            return None;
        }
        let (date, time) = text.split_at(8);
        let clock = if time.is_empty() { None } else { Some(Clock::from_digits(time)?) };
        Some(Self { date: Some(Date::from_digits(date)?), clock, proof: Proof::NeedsName })
    }

    /// The moment in each [`DateOrder`]. A declared pattern leaves only its own order.
    pub(super) fn readings(&self, pattern: Option<&Pattern>) -> [Result<Stamp, Misfit>; 2] {
        let Some(date) = self.date else { return [self.stamp(None); 2] };
        date.readings(pattern).map(|date| self.stamp(Some(date?)))
    }

    fn stamp(&self, date: Option<NaiveDate>) -> Result<Stamp, Misfit> {
        let midnight = date.map_or(0, seconds_at_midnight);
        let Some(clock) = self.clock else {
            return Ok(Stamp { kind: Kind::Date, seconds: midnight, nanoseconds: 0 });
        };
        if let Some(misfit) = clock.misfit {
            return Err(misfit);
        }
        let kind = match (date, clock.offset) {
            (None, _) => Kind::TimeOfDay,
            (Some(_), None) => Kind::Local,
            (Some(_), Some(_)) => Kind::Utc,
        };
        let seconds = midnight + i64::from(clock.seconds) - i64::from(clock.offset.unwrap_or(0));
        Ok(Stamp { kind, seconds, nanoseconds: clock.nanoseconds })
    }
}

#[inline]
fn seconds_at_midnight(date: NaiveDate) -> i64 {
    const DAYS_BEFORE_1970: i32 = 719_163;
    i64::from(date.num_days_from_ce() - DAYS_BEFORE_1970) * SECONDS_PER_DAY
}

/// Whether this looks like a date or a time, even one that no type holds, such as `2200 UTC`.
pub(super) fn is_moment(text: &str) -> bool {
    Written::scan(text).is_some() || clock::is_time_with_zone(text)
}
