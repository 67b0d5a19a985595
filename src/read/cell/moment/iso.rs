//! The quick way to read a moment as programs print it. It agrees with the full grammar or gives nothing.

use chrono::NaiveDate;

use super::{Kind, Stamp, seconds_at_midnight};

/// Reads `YYYY-MM-DD`, or `YYYY-MM-DDThh:mm:ss` with any decimals and offset.
#[inline(always)]
pub(in crate::read::cell) fn read_iso(text: &[u8]) -> Option<Stamp> {
    let [c1, c2, y1, y2, b'-', m1, m2, b'-', d1, d2, ref rest @ ..] = *text else { return None };
    let year = pair(c1, c2, 99)? * 100 + pair(y1, y2, 99)?;
    let midnight =
        seconds_at_midnight(NaiveDate::from_ymd_opt(year as i32, pair(m1, m2, 12)?, pair(d1, d2, 31)?)?);
    let [b'T' | b' ', h1, h2, b':', m1, m2, b':', s1, s2, ref rest @ ..] = *rest else {
        return rest.is_empty().then_some(Stamp { kind: Kind::Date, seconds: midnight, nanoseconds: 0 });
    };
    let time = pair(h1, h2, 23)? * 3600 + pair(m1, m2, 59)? * 60 + pair(s1, s2, 59)?;
    let (nanoseconds, rest) = decimals(rest)?;
    let (kind, offset) = match *rest {
        [] => (Kind::Local, 0),
        [b'Z'] | [b'+', b'0', b'0', b'0', b'0'] | [b'+', b'0', b'0', b':', b'0', b'0'] => (Kind::Utc, 0),
        [sign @ (b'+' | b'-'), h1, h2, m1, m2] | [sign @ (b'+' | b'-'), h1, h2, b':', m1, m2] => {
            let size = i64::from(pair(h1, h2, 14)? * 3600 + pair(m1, m2, 59)? * 60);
            (Kind::Utc, if sign == b'-' { -size } else { size })
        }
        _ => return None,
    };
    Some(Stamp { kind, seconds: midnight + i64::from(time) - offset, nanoseconds })
}

#[inline(always)]
fn pair(tens: u8, ones: u8, largest: u32) -> Option<u32> {
    let (tens, ones) = (u32::from(tens.wrapping_sub(b'0')), u32::from(ones.wrapping_sub(b'0')));
    let value = tens * 10 + ones;
    (ones < 10 && value <= largest).then_some(value)
}

/// The nanoseconds after a decimal point, and the rest.
#[inline(always)]
fn decimals(text: &[u8]) -> Option<(u32, &[u8])> {
    const LAST_PLACE: [u32; 9] = [100_000_000, 10_000_000, 1_000_000, 100_000, 10_000, 1000, 100, 10, 1];
    let [b'.', digits @ ..] = text else { return Some((0, text)) };
    let (mut value, mut rest) = (0_u32, digits);
    while let [digit @ b'0'..=b'9', after @ ..] = rest {
        value = value.wrapping_mul(10).wrapping_add(u32::from(digit - b'0'));
        rest = after;
    }
    let scale = LAST_PLACE.get((digits.len() - rest.len()).checked_sub(1)?)?;
    Some((value * scale, rest))
}
