//! Conversions, and values that are hard for them.

use num_rational::BigRational;
use num_traits::{ToPrimitive, Zero};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use crate::numeric::{Precision, Transform, parse_exact};

/// `PROPTEST_CASES` asks for a longer run.
pub(crate) fn seeded(cases: u32) -> Config {
    let cases = if std::env::var_os("PROPTEST_CASES").is_some() { Config::default().cases } else { cases };
    Config { cases, rng_seed: RngSeed::Fixed(27315), failure_persistence: None, ..Config::default() }
}

pub(crate) fn exact(text: &str) -> BigRational {
    parse_exact(text).unwrap()
}

pub(super) fn affine(scale: &str, offset: &str) -> Transform {
    Transform::Affine { scale: exact(scale), offset: exact(offset) }
}

pub(super) fn digits(count: u8) -> Precision {
    Precision::digits(count).unwrap()
}

pub(super) fn precisions() -> impl Iterator<Item = Precision> {
    (1..=17).map(digits).chain([Precision::FULL])
}

pub(super) fn precision() -> impl Strategy<Value = Precision> {
    prop_oneof![Just(Precision::default()), Just(Precision::FULL), (1..=17u8).prop_map(digits)]
}

/// The scales and offsets of real units, then some that no unit has.
const LINES: &[(&str, &str)] = &[
    ("0.45359237", "0"),
    ("0.0254", "0"),
    ("1852/3600", "0"),
    ("4.4482216152605/0.00064516", "0"),
    ("1.602176634e-19", "0"),
    ("3.14159265358979323846264338328/180", "0"),
    ("1", "273.15"),
    ("1", "-273.15"),
    ("5/9", "2298.35/9"),
    ("1.8", "-459.67"),
    ("-2/3", "373.15"),
    ("1.8", "0"),
    ("1000", "0"),
    ("0.001", "0"),
    ("12", "0"),
    ("1/8", "0"),
    ("1e24", "0"),
    ("1", "0"),
    ("-1", "0"),
    ("0", "5"),
    ("1e-140", "1e140"),
    ("1e300", "0"),
    ("1e-400", "0"),
    ("1.000000000000000000000000000000000000000001", "0"),
    ("0.999999999999999999999999", "1e-60"),
];

pub(super) fn line() -> impl Strategy<Value = (BigRational, BigRational)> {
    let fraction = || {
        (-99_999..99_999, 1..200, -9..9)
            .prop_map(|(top, bottom, tens)| exact(&format!("{top}e{tens}/{bottom}")))
    };
    prop_oneof![
        4 => prop::sample::select(LINES).prop_map(|(scale, offset)| (exact(scale), exact(offset))),
        1 => (fraction(), fraction()),
    ]
}

pub(super) fn transform() -> impl Strategy<Value = Transform> {
    let level = || {
        let references = prop::sample::select(&["0.001", "2e-5", "1", "1e-12", "0.7745966692414834"][..]);
        (references.prop_map(exact), prop::sample::select(&["10", "20", "1", "-2.5"][..]).prop_map(exact))
    };
    prop_oneof![
        7 => line().prop_map(|(scale, offset)| Transform::Affine { scale, offset }),
        1 => line().prop_map(|(scale, offset)| Transform::Reciprocal { scale, offset }),
        1 => level().prop_map(|(reference, per_decade)| Transform::FromLevel { reference, per_decade }),
        1 => level().prop_map(|(reference, per_decade)| Transform::ToLevel { reference, per_decade }),
    ]
}

pub(super) const EDGES: &[f64] = &[
    0.0,
    -0.0,
    f64::NAN,
    f64::INFINITY,
    f64::NEG_INFINITY,
    f64::MAX,
    f64::MIN,
    f64::MIN_POSITIVE,
    5e-324,
    1e-310,
    1e23,
    6.016056848873679e287,
    9007199254740992.0,
    1700000000000001.0,
    1700000000001000.0,
    999999999999999.0,
    0.999999999999999,
    9.999999999995,
    273.15,
    -273.15,
    -459.67,
];

fn decimal(most_digits: u32, tens: std::ops::Range<i32>) -> impl Strategy<Value = f64> {
    (any::<i64>(), 1..=most_digits, tens)
        .prop_map(|(number, length, tens)| format!("{}e{tens}", number % 10i64.pow(length)).parse().unwrap())
}

/// The same double more often than not, else one of its neighbours.
fn nudged(values: impl Strategy<Value = f64>) -> impl Strategy<Value = f64> {
    (values, prop_oneof![Just(0), -3..=3i64])
        .prop_map(|(value, steps)| f64::from_bits(value.to_bits().wrapping_add_signed(steps)))
}

pub(super) fn value() -> impl Strategy<Value = f64> {
    prop_oneof![
        4 => decimal(6, -6..3),
        4 => nudged(decimal(17, -22..10)),
        1 => decimal(16, -330..300),
        2 => -1e4..1e4,
        1 => any::<u64>().prop_map(f64::from_bits),
        1 => nudged((-30..30).prop_map(|tens| format!("1e{tens}").parse().unwrap())),
        1 => nudged((-70..70, 1..64u8).prop_map(|(twos, factor)| libm::scalbn(factor.into(), twos))),
        1 => prop::sample::select(EDGES),
    ]
}

/// Values whose results are on or next to a tie, a power of ten, or zero.
pub(super) fn aimed_value(transform: &Transform, precision: Precision) -> BoxedStrategy<f64> {
    let (scale, offset) = match transform.clone() {
        Transform::Affine { scale, offset } | Transform::Reciprocal { scale, offset } if !scale.is_zero() => {
            (scale, offset)
        }
        _ => return decimal(3, -2..2).boxed(),
    };
    let least = 10i64.pow(u32::from(precision.significant_digits().unwrap_or(16)) - 1);
    let result = prop_oneof![
        4 => (least..10 * least, -22..4).prop_map(|(count, tens)| format!("{count}.5e{tens}")),
        1 => (-22..4).prop_map(move |tens| format!("{}.5e{tens}", 10 * least - 1)),
        1 => (-14..16).prop_map(|tens| format!("1e{tens}")),
        2 => (-999..999, -14..0).prop_map(|(count, tens)| format!("{count}e{tens}")),
        1 => Just("0".to_owned()),
    ];
    nudged(result.prop_map(move |result| ((exact(&result) - &offset) / &scale).to_f64().unwrap())).boxed()
}
