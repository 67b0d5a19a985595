//! Powers of ten for the fast paths, found without branches so that loops over them vectorize.

use std::hint::select_unpredictable;

/// The table's reach. The second double of a smaller power would be subnormal.
const REACH: usize = 285;

/// `10^(index − REACH)` as the nearest double and the remainder, then NaN for all that is out of reach.
static TABLE: [[f64; 2]; 2 * REACH + 2] = table();

/// Carries 120 bits or more through each step, of which two doubles keep 106.
const fn table() -> [[f64; 2]; 2 * REACH + 2] {
    let mut table = [[f64::NAN; 2]; 2 * REACH + 2];
    let (mut rising, mut rising_twos) = (1u128 << 123, -123);
    let (mut falling, mut falling_twos) = (rising, rising_twos);
    let mut step = 0;
    while step <= REACH {
        table[REACH + step] = split(rising, rising_twos);
        table[REACH - step] = split(falling, falling_twos);
        (rising, rising_twos) = with_124_bits(rising * 10, rising_twos);
        (falling, falling_twos) = with_124_bits((falling << 4) / 10, falling_twos - 4);
        step += 1;
    }
    table
}

const fn with_124_bits(mantissa: u128, twos: i32) -> (u128, i32) {
    let excess = mantissa.ilog2() - 123;
    (mantissa >> excess, twos + excess as i32)
}

const fn split(mantissa: u128, twos: i32) -> [f64; 2] {
    let high = mantissa as f64;
    let low = (mantissa as i128 - high as i128) as f64;
    let (first, second) = (power_of_two(twos / 2), power_of_two(twos - twos / 2));
    [high * first * second, low * first * second]
}

/// `exponent` is that of a normal double.
pub(super) const fn power_of_two(exponent: i32) -> f64 {
    f64::from_bits(((exponent + 1023) as u64) << 52)
}

/// `10^exponent` as the nearest double and the remainder, or NaNs beyond ±285.
#[inline(always)]
pub(super) fn power_of_ten(exponent: i32) -> [f64; 2] {
    TABLE[((exponent + REACH as i32) as u32).min(TABLE.len() as u32 - 1) as usize]
}

/// The whole part of the binary logarithm of a normal double's magnitude.
#[inline(always)]
pub(super) fn binade(value: f64) -> i32 {
    (value.abs().to_bits() >> 52) as i32 - 1023
}

/// The decade of the smallest number in a binade.
#[inline(always)]
const fn least_decade(binade: i32) -> i32 {
    // 78913 / 2^18 is log10(2), closely enough for every exponent of a double.
    (binade * 78913) >> 18
}

/// The largest `d` for which the double nearest to `10^d` is at most `|value|`, within the table's reach.
#[inline(always)]
pub(super) fn decade(value: f64) -> i32 {
    let at_least = least_decade(binade(value));
    at_least + i32::from(value.abs() >= power_of_ten(at_least + 1)[0])
}

/// The powers of ten that a double holds exactly, 1 to 10²², arranged to give numbers so many whole digits.
#[derive(Debug, Clone)]
pub(super) struct ExactPowers {
    /// By the last bits of a double's exponent: the power that gives it the digits, or one digit fewer.
    rough: [f64; BINADES],
    /// The smallest number with the digits.
    least: f64,
}

/// A power of ten, and the rounded product of a number and it.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Scaled {
    pub power: f64,
    pub scaled: f64,
}

/// More than the exact powers span.
const BINADES: usize = 128;
/// Below 10⁻²², the least number that an exact power gives a whole digit.
const LEAST_BINADE: i32 = -76;

impl ExactPowers {
    /// Leaves out the powers above `largest`.
    pub(super) const fn new(digits: u8, largest: f64) -> Self {
        let mut rough = [if largest >= 10.0 { 1.0 } else { f64::NAN }; BINADES];
        let mut binade = LEAST_BINADE;
        while binade < LEAST_BINADE + BINADES as i32 {
            if let places @ 0..=21 = digits as i32 - 2 - least_decade(binade)
                && TABLE[REACH + places as usize + 1][0] <= largest
            {
                rough[(binade + 1023) as usize % BINADES] = TABLE[REACH + places as usize][0];
            }
            binade += 1;
        }
        Self { rough, least: TABLE[REACH + digits as usize - 1][0] }
    }

    /// Scales by the power that gives `value` the digits if there is one, else by any of them or NaN.
    #[inline(always)]
    pub(super) fn scale(&self, value: f64) -> Scaled {
        let rough = self.rough[(value.to_bits() >> 52) as usize % BINADES];
        let power = if (value * rough).abs() < self.least { rough * 10.0 } else { rough };
        Scaled { power, scaled: value * power }
    }

    #[inline(always)]
    pub(super) fn has_digits(&self, scaled: f64) -> bool {
        (scaled.abs() >= self.least) & (scaled.abs() < 10.0 * self.least)
    }
}

/// Four neighbours among some [`ExactPowers`]. Vectors choose between them faster than they read a table.
#[derive(Debug, Clone, Copy)]
pub(super) struct Ladder {
    /// Rising, but for those past the end of the exact powers, which repeat the first.
    powers: [f64; 4],
    /// The magnitudes below which each of the first three gives too few digits.
    floors: [f64; 3],
}

impl Ladder {
    /// `None` unless its powers suit all of `sample` but zeros and NaNs.
    pub(super) fn over(exact: &ExactPowers, sample: impl Iterator<Item = f64>) -> Option<Self> {
        let (mut lowest, mut highest) = (f64::INFINITY, 0.0_f64);
        for value in sample.filter(|value| value.abs() > 0.0) {
            let found = Some(exact.scale(value)).filter(|found| exact.has_digits(found.scaled))?;
            (lowest, highest) = (lowest.min(found.power), highest.max(found.power));
        }
        let powers = [1.0, 10.0, 100.0, 1000.0].map(|step| lowest * step);
        let if_exact = |power: f64| {
            if exact.scale(3.0 * exact.least / power).power == power { power } else { lowest }
        };
        (lowest..=powers[3]).contains(&highest).then(|| Self {
            powers: powers.map(if_exact),
            floors: std::array::from_fn(|rung| exact.least / powers[rung]),
        })
    }

    /// As [`ExactPowers::scale`], but a value beyond the ladder's ends does not get its digits.
    #[inline(always)]
    pub(super) fn scale(&self, value: f64) -> Scaled {
        let mut power = self.powers[0];
        for rung in 0..3 {
            power = select_unpredictable(value.abs() < self.floors[rung], self.powers[rung + 1], power);
        }
        Scaled { power, scaled: value * power }
    }
}

/// Rounds half to even below 2^51. Unlike `round_ties_even`, it is no function call on any processor.
#[inline(always)]
pub(super) fn nearest_whole(value: f64) -> f64 {
    const NO_FRACTION: f64 = 1.5 * power_of_two(52);
    (value + NO_FRACTION) - NO_FRACTION
}
