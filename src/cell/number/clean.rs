//! The quick way to read a number as programs print it. It agrees with the full grammar or gives nothing.

use std::ops::Range;

use super::LARGEST_SAFE_INTEGER;
use crate::reading::DecimalMark;

/// The most significant digits that a program prints to identify a double.
pub(super) const DOUBLE_DIGITS: usize = 17;

/// The powers of ten that are exact as doubles.
const POWERS_OF_TEN: [f64; 23] = [
    1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18,
    1e19, 1e20, 1e21, 1e22,
];

/// What a number's spelling says about its column's decimal mark.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(in crate::cell) enum Spelling {
    /// An integer with either mark: `12`, `7 281`.
    Integer,
    /// Not an integer, and the same with either mark: `1e3`, `3/4`.
    Unmarked,
    /// A number only with a decimal point: `1.5`, `1,234,567`.
    Point,
    /// A number only with a decimal comma.
    Comma,
    /// `1.234`, where the point could also group thousands.
    OpenPoint,
    /// `1,234`.
    OpenComma,
}

impl Spelling {
    pub(in crate::cell) const ALL: [Self; 6] =
        [Self::Integer, Self::Unmarked, Self::Point, Self::Comma, Self::OpenPoint, Self::OpenComma];

    #[inline]
    pub(in crate::cell) fn is_open(self) -> bool {
        matches!(self, Self::OpenPoint | Self::OpenComma)
    }

    /// Whether a number, read with its own sign as the decimal mark, is right in a column with this mark.
    #[inline]
    pub(in crate::cell) fn suits(self, mark: DecimalMark) -> bool {
        match mark {
            DecimalMark::Point => !matches!(self, Self::Comma | Self::OpenComma),
            DecimalMark::Comma => !matches!(self, Self::Point | Self::OpenPoint),
        }
    }
}

/// `-?digits([.,]digits)?(e[+-]?digits)?`, which a double holds without loss unless it is an integer.
#[derive(Debug, Clone, Copy)]
pub(in crate::cell) struct Clean {
    /// With its point or comma taken as the decimal mark.
    pub value: f64,
    /// The magnitude of an integer, and zero for other numbers.
    pub integer: u64,
    pub spelling: Spelling,
    /// It has a leading zero.
    pub padded: bool,
}

impl Clean {
    /// Reads `text[span]`. The bytes after it are only there to let eight be loaded at once.
    #[inline(always)]
    pub(in crate::cell) fn read(text: &[u8], span: &Range<u32>) -> Option<Self> {
        let (start, end) = (span.start as usize, span.end as usize);
        let negative = text.get(start) == Some(&b'-');
        let start = start + usize::from(negative);
        let unsigned = text.get(start..end)?;
        if !unsigned.first()?.is_ascii_digit() {
            return None;
        }
        // Closures would not always be inlined here, which doubles the time.
        let mut clean = if unsigned.len() <= 8
            && let Some(word) = text[start..].first_chunk()
            && let Some(short) = Self::short(u64::from_le_bytes(*word), unsigned.len())
        {
            short
        } else {
            Self::long(unsigned)?
        };
        clean.value = f64::from_bits(clean.value.to_bits() | u64::from(negative) << 63);
        Some(clean)
    }

    /// The value, unless it is an integer that may have been rounded.
    #[inline(always)]
    pub(in crate::cell) fn double(self) -> Option<f64> {
        (self.integer <= LARGEST_SAFE_INTEGER).then_some(self.value)
    }

    /// Reads the low `length` bytes of `word` all at once, so that no branch depends on the length.
    #[inline(always)]
    fn short(word: u64, length: usize) -> Option<Self> {
        const EACH_BYTE: u64 = 0x0101_0101_0101_0101;
        let starts_with_zero = word as u8 == b'0';
        let digits = (word ^ (EACH_BYTE * u64::from(b'0'))) << (64 - 8 * length);
        let others = (digits.wrapping_add(EACH_BYTE * (0x80 - 10)) | digits) & (EACH_BYTE * 0x80);
        if others == 0 {
            let (integer, padded) = (eight_digits(digits), starts_with_zero & (length > 1));
            return Some(Self { value: small_double(integer), integer, spelling: Spelling::Integer, padded });
        }
        let mark_bit = others.trailing_zeros() - 7;
        let mark = (digits >> mark_bit) as u8 ^ b'0';
        let places = 7 - mark_bit as usize / 8;
        if others & (others - 1) != 0 || !matches!(mark, b'.' | b',') || places == 0 {
            return None;
        }
        let before_mark = digits & ((1 << mark_bit) - 1);
        let after_mark = digits & (u64::MAX << (mark_bit + 8));
        let whole_digits = length - places - 1;
        Some(Self {
            value: small_double(eight_digits(after_mark | before_mark << 8)) / POWERS_OF_TEN[places],
            integer: 0,
            spelling: marked(mark, (places == 3) & (whole_digits <= 3) & !starts_with_zero),
            padded: starts_with_zero & (whole_digits > 1),
        })
    }

    #[inline(always)]
    fn long(text: &[u8]) -> Option<Self> {
        let mut digits = 0;
        let (whole_digits, rest) = append_digits(&mut digits, text);
        let starts_with_zero = text[0] == b'0';
        let padded = starts_with_zero && whole_digits > 1;
        let (mark, (places, rest)) = match rest {
            [] => return (whole_digits <= 18).then(|| Self::whole(digits, padded)),
            [mark @ (b'.' | b','), rest @ ..] => (Some(*mark), append_digits(&mut digits, rest)),
            _ => (None, (0, rest)),
        };
        let exponent = match rest {
            [] => 0,
            [b'e' | b'E', rest @ ..] => exponent(rest)?,
            _ => return None,
        };
        let leading_zeros = || text.iter().take_while(|byte| matches!(byte, b'0' | b'.' | b',')).count();
        let count = whole_digits + places;
        let is_too_long = count > DOUBLE_DIGITS && count + 1 - leading_zeros().max(1) > DOUBLE_DIGITS;
        if is_too_long || whole_digits > 15 || (mark.is_some() && places == 0) {
            return None;
        }
        let value = match scaled(digits, exponent - places as i32) {
            Some(value) => value,
            None => nearest(text, whole_digits, mark).filter(|value| value.is_normal())?,
        };
        let could_be_grouped = places == 3 && whole_digits <= 3 && !starts_with_zero && rest.is_empty();
        let spelling = mark.map_or(Spelling::Unmarked, |mark| marked(mark, could_be_grouped));
        Some(Self { value, integer: 0, spelling, padded })
    }

    #[inline(always)]
    fn whole(integer: u64, padded: bool) -> Self {
        Self { value: integer as i64 as f64, integer, spelling: Spelling::Integer, padded }
    }
}

/// Of an integer below 2⁵². The usual instruction keeps half of its register, and so waits for the last cell's division.
#[inline(always)]
fn small_double(integer: u64) -> f64 {
    const OFFSET: f64 = (1_u64 << 52) as f64;
    f64::from_bits(OFFSET.to_bits() | integer) - OFFSET
}

/// The double nearest to `digits × 10^power`, if both factors are exact, so that there is only one rounding.
#[inline(always)]
pub(super) fn scaled(digits: u64, power: i32) -> Option<f64> {
    let scale =
        POWERS_OF_TEN.get(power.unsigned_abs() as usize).filter(|_| digits <= LARGEST_SAFE_INTEGER)?;
    let digits = digits as i64 as f64;
    Some(if power < 0 { digits / scale } else { digits * scale })
}

#[inline(always)]
fn marked(mark: u8, could_be_grouped: bool) -> Spelling {
    match (mark == b',', could_be_grouped) {
        (false, false) => Spelling::Point,
        (true, false) => Spelling::Comma,
        (false, true) => Spelling::OpenPoint,
        (true, true) => Spelling::OpenComma,
    }
}

/// The number whose digits are the bytes of `word`, lowest byte first: pairs, then fours, then all eight.
#[inline(always)]
fn eight_digits(word: u64) -> u64 {
    let pairs = (word.wrapping_mul(10 << 8 | 1) >> 8) & 0x00ff_00ff_00ff_00ff;
    let fours = (pairs.wrapping_mul(100 << 16 | 1) >> 16) & 0x0000_ffff_0000_ffff;
    fours.wrapping_mul(10_000 << 32 | 1) >> 32
}

/// Appends the leading digits of `text` to `number`, which wraps past 19. Gives their count and the rest.
#[inline(always)]
fn append_digits<'a>(number: &mut u64, text: &'a [u8]) -> (usize, &'a [u8]) {
    let mut rest = text;
    while let [digit @ b'0'..=b'9', after @ ..] = rest {
        *number = number.wrapping_mul(10).wrapping_add(u64::from(digit - b'0'));
        rest = after;
    }
    (text.len() - rest.len(), rest)
}

#[inline]
fn exponent(text: &[u8]) -> Option<i32> {
    let unsigned = if let [b'+' | b'-', rest @ ..] = text { rest } else { text };
    let mut size = 0;
    let (1..=3, []) = append_digits(&mut size, unsigned) else { return None };
    Some(if text[0] == b'-' { -(size as i32) } else { size as i32 })
}

fn nearest(text: &[u8], whole_digits: usize, mark: Option<u8>) -> Option<f64> {
    if mark != Some(b',') {
        return fast_float2::parse(text).ok();
    }
    let mut buffer = [0; 32];
    let copy = buffer.get_mut(..text.len())?;
    copy.copy_from_slice(text);
    copy[whole_digits] = b'.';
    fast_float2::parse(copy).ok()
}
