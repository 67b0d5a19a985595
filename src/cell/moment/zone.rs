//! Offsets from UTC, and the zone that a user declares. The machine's own zone is never consulted.

use chrono::{DateTime, MappedLocalTime, Offset, TimeZone};
use chrono_tz::{TZ_VARIANTS, Tz};

use super::{Kind, SECONDS_PER_DAY, Stamp};
use crate::cell::cursor::{Cursor, value_of};
use crate::{Error, Result};

#[derive(Debug, Clone, Copy)]
pub(crate) enum Zone {
    /// Seconds east of Greenwich.
    Fixed(i32),
    Named(Tz),
}

impl Zone {
    /// Takes an IANA name in any letter case, or an offset such as `+02:00` or `UTC-5`.
    pub(crate) fn named(name: &str) -> Result<Self> {
        let mut cursor = Cursor::new(name.trim());
        if let Some(offset) = scan_offset(&mut cursor).filter(|_| cursor.is_done()) {
            return Ok(Self::Fixed(offset));
        }
        let found = TZ_VARIANTS.iter().find(|zone| zone.name().eq_ignore_ascii_case(name.trim()));
        found.map(|&zone| Self::Named(zone)).ok_or_else(|| {
            let example = nearest_name(name).unwrap_or("Europe/Berlin");
            Error::usage(format!("`{name}` is not a time zone"))
                .with_help(format!("give a name such as `{example}`, or an offset such as `+02:00`"))
        })
    }

    /// The offsets with which its clocks showed `local` first and last. `None` if they skipped it.
    pub(in crate::cell) fn offsets(self, local: Stamp) -> Option<[i32; 2]> {
        let zone = match self {
            Self::Fixed(offset) => return Some([offset; 2]),
            Self::Named(zone) => zone,
        };
        let seconds = |offset: <Tz as TimeZone>::Offset| offset.fix().local_minus_utc();
        match zone.offset_from_local_datetime(&DateTime::from_timestamp(local.seconds, 0)?.naive_utc()) {
            MappedLocalTime::Single(offset) => Some([seconds(offset); 2]),
            MappedLocalTime::Ambiguous(first, last) => Some([first, last].map(seconds)),
            MappedLocalTime::None => None,
        }
    }

    /// What its clocks show at an instant. Both are in seconds from 1970.
    pub(crate) fn local(self, instant: i64) -> Option<i64> {
        let offset = match self {
            Self::Fixed(offset) => offset,
            Self::Named(zone) => zone
                .offset_from_utc_datetime(&DateTime::from_timestamp(instant, 0)?.naive_utc())
                .fix()
                .local_minus_utc(),
        };
        Some(instant + i64::from(offset))
    }

    /// The first instant at which its clocks show `local` or later, as where they skip a midnight.
    pub(crate) fn first_instant(self, local: i64) -> Option<i64> {
        (local..=local + SECONDS_PER_DAY).step_by(900).find_map(|seconds| {
            let [first, _] = self.offsets(Stamp { kind: Kind::Local, seconds, nanoseconds: 0 })?;
            Some(seconds - i64::from(first))
        })
    }

    /// The instant at which its clocks showed `local`. If they did so twice, `is_later` may say which is meant.
    pub(in crate::cell) fn place(
        self,
        local: Stamp,
        is_later: impl FnOnce() -> Option<bool>,
    ) -> Option<Stamp> {
        let [first, last] = self.offsets(local)?;
        let offset = if first == last || !is_later()? { first } else { last };
        Some(Stamp { kind: Kind::Utc, seconds: local.seconds - i64::from(offset), ..local })
    }
}

fn nearest_name(name: &str) -> Option<&'static str> {
    let wanted: String = name.chars().take(64).flat_map(char::to_lowercase).collect();
    let distance = |known: &str| {
        let known = known.to_lowercase();
        let city = known.rsplit('/').next().unwrap_or_default();
        strsim::osa_distance(&wanted, &known).min(strsim::osa_distance(&wanted, city) + 1)
    };
    let nearest = TZ_VARIANTS.iter().map(|zone| (distance(zone.name()), zone.name())).min()?;
    (nearest.0 <= wanted.len() / 4).then_some(nearest.1)
}

/// `Z`, `UTC`, `+02`, `-0530`, `+02:00` or `GMT+2`, as seconds east of Greenwich.
pub(super) fn scan_offset(cursor: &mut Cursor) -> Option<i32> {
    cursor.spaces();
    let names_utc = cursor.eat_any(&["Z", "UTC", "GMT", "UT"]);
    let Some(negative) = cursor.sign() else { return names_utc.then_some(0) };
    let digits = cursor.digits();
    let (hours, minutes) = match digits.len() {
        1 | 2 if cursor.eat(':') => (value_of(digits), cursor.field(2, 2)?),
        1 | 2 => (value_of(digits), 0),
        4 => (value_of(&digits[..2]), value_of(&digits[2..])),
        _ => return None,
    };
    let size = (hours <= 14 && minutes < 60).then_some((hours * 3600 + minutes * 60) as i32)?;
    Some(if negative { -size } else { size })
}

/// `CEST` and the like, which name no one offset: `CST` is in Chicago, Havana and Beijing.
pub(super) fn scan_abbreviation(cursor: &mut Cursor) -> Option<()> {
    cursor.spaces().then_some(())?;
    (3..=5).contains(&cursor.take_while(|c| c.is_ascii_uppercase()).len()).then_some(())
}

/// What Go, Java and JavaScript add after an offset: ` CET`, `[Europe/Paris]` or ` (Central European Time)`.
pub(super) fn scan_name_after_offset(cursor: &mut Cursor) -> Option<()> {
    cursor.attempt(scan_abbreviation).or_else(|| {
        cursor.spaces();
        cursor.one_of(&['[', '('])?;
        cursor.take_while(|c| c.is_alphabetic() || matches!(c, '/' | '_' | '-' | ' '));
        cursor.one_of(&[']', ')']).map(drop)
    })
}
