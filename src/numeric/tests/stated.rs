//! Results that follow by hand from the definitions of units, or from the standard library's own rounding.

use num_rational::BigRational;
use proptest::prelude::*;

use super::samples::{affine, digits, exact, seeded, value};
use crate::numeric::exact::Map;
use crate::numeric::{
    Fault, Kernel, Precision, Transform, count_long, decimal_text, is_long, parse_exact, percent_of, round,
    stands_for, widen,
};

/// Holds both the reference and the kernel to `expected`.
#[track_caller]
fn assert_converts(transform: &Transform, precision: Precision, value: f64, expected: Result<f64, Fault>) {
    let reference = Map::from(transform).apply(&stands_for(value).unwrap(), precision).unwrap();
    assert_eq!(reference.map(f64::to_bits), expected.map(f64::to_bits), "{reference:?}");
    assert_eq!(Kernel::new(transform, precision).apply(value), expected);
}

#[test]
fn typed_values_convert_as_by_hand() {
    for precision in [digits(12), Precision::FULL] {
        assert_converts(&affine("0.0254", "0"), precision, 12.0, Ok(0.3048));
        assert_converts(&affine("1", "-273.15"), precision, 273.15, Ok(0.0));
        assert_converts(&affine("1", "273.15"), precision, -252.87, Ok(20.28));
        assert_converts(&affine("5/9", "2298.35/9"), precision, 98.6, Ok(310.15));
        assert_converts(&affine("5/9", "2298.35/9"), precision, -459.669999991, Ok(5e-9));
        assert_converts(&affine("1.602176634e-19", "0"), precision, 2.0, Ok(3.204353268e-19));
    }
    assert_converts(&affine("1852/3600", "0"), digits(12), 1.0, Ok(0.514444444444));
    assert_converts(&affine("1852/3600", "0"), Precision::FULL, 1.0, Ok(1852.0 / 3600.0));
}

#[test]
fn ties_go_to_the_even_digit() {
    let pounds = affine("0.45359237", "0");
    // The products are 453.5696903815 and 453.5243311445.
    assert_converts(&pounds, digits(12), 999.95, Ok(453.569690382));
    assert_converts(&pounds, digits(12), 999.85, Ok(453.524331144));
    assert_converts(&pounds, digits(12), -999.85, Ok(-453.524331144));
    assert_converts(&affine("10", "0"), digits(1), 0.95, Ok(10.0));
}

#[test]
fn a_double_of_more_than_15_digits_stands_for_itself() {
    assert_eq!(stands_for(0.1), Some(exact("1/10")));
    assert_eq!(stands_for(0.1 + 0.2), Some(exact("1351079888211149/4503599627370496")));
    // The next double above 273.15 is 273.150000000000034106051316484808921813964843750.
    assert_converts(&affine("1", "-273.15"), digits(12), 273.15f64.next_up(), Ok(3.41060513165e-14));
}

#[test]
fn only_results_that_no_double_holds_are_faults() {
    assert_converts(&affine("1000", "0"), digits(12), 1e306, Err(Fault::Overflow));
    assert_converts(&affine("0.001", "0"), digits(12), 1e-322, Err(Fault::Underflow));
    assert_converts(&affine("0.001", "0"), digits(12), 1e-318, Ok(1e-321));
    assert_converts(&affine("1e-400", "0"), digits(12), 1e300, Ok(1e-100));
    assert_converts(&affine("10", "-1e309"), digits(12), 1.1e308, Ok(1e308));
}

#[test]
fn values_past_the_reach_of_the_fast_paths_convert_like_any_other() {
    let mut values = [1.1e-30, 1.1e23, 1.1e287];
    Kernel::new(&affine("3", "0"), Precision::FULL).apply_all(&mut values);
    assert_eq!(values, [3.3e-30, 3.3e23, 3.3e287]);
    assert_converts(&affine("2", "0"), digits(3), 6.016e287, Ok(1.2e288));
}

#[test]
fn a_column_reports_its_faults_and_extremes_and_keeps_its_nulls() {
    let mut values = [1.0, f64::NAN, 1e306, 1.5e305, f64::INFINITY];
    let outcome = Kernel::new(&affine("1000", "0"), digits(12)).apply_all(&mut values);
    assert_eq!(outcome.faults, [(2, Fault::Overflow), (4, Fault::NotFinite)]);
    assert_eq!(outcome.extreme, 1);
    assert_eq!(format!("{values:?}"), "[1000.0, NaN, NaN, 1.5e308, NaN]");
}

#[test]
fn what_is_copied_is_not_rounded() {
    assert_eq!(Kernel::new(&Transform::identity(), digits(3)).apply(1.23456), Ok(1.23456));
    assert_eq!(Kernel::new(&affine("1", "273.15"), digits(3)).apply_spread(20.0, 1.23456), Ok(1.23456));
}

#[test]
fn reciprocals_and_levels() {
    let reciprocal = Transform::Reciprocal { scale: exact("2"), offset: exact("0") };
    assert_converts(&reciprocal, digits(12), 1.5, Ok(0.333333333333));
    assert_converts(&reciprocal, digits(12), 0.0, Err(Fault::Domain));

    let from_dbm = Transform::FromLevel { reference: exact("0.001"), per_decade: exact("10") };
    assert_converts(&from_dbm, Precision::FULL, 30.0, Ok(1.0));
    // √10 = 3.162277660168…
    assert_converts(&from_dbm, digits(12), 35.0, Ok(3.16227766017));
    assert_converts(&from_dbm, digits(12), 1e300, Err(Fault::Overflow));

    let to_dbm = Transform::ToLevel { reference: exact("0.001"), per_decade: exact("10") };
    assert_converts(&to_dbm, Precision::FULL, 0.001, Ok(0.0));
    // log10(2) = 0.301029995663981…
    assert_converts(&to_dbm, digits(12), 0.002, Ok(3.01029995664));
    assert_converts(&to_dbm, digits(12), -1.0, Err(Fault::Domain));

    // The slopes are 2 / (2v)², v·ln(10) / 10 and 10 / (v·ln(10)).
    let spread = |transform, value, u| Kernel::new(transform, digits(6)).apply_spread(value, u);
    assert_eq!(spread(&reciprocal, 5.0, 0.1), Ok(0.002));
    assert_eq!(spread(&from_dbm, 30.0, 2.0), Ok(0.460517));
    assert_eq!(spread(&to_dbm, 1.0, 0.2), Ok(0.868589));
}

#[test]
fn an_offset_never_touches_a_spread() {
    assert_eq!(Kernel::new(&affine("5/9", "2298.35/9"), digits(12)).apply_spread(68.0, 0.9), Ok(0.5));
    assert_eq!(percent_of(-12.0, 5.0, &exact("0.0254/100"), digits(12)), Ok(0.01524));
}

#[test]
fn a_float_stands_for_its_shortest_decimal() {
    assert_eq!([0.1, -273.15, 1e-45, f32::MAX].map(widen), [0.1, -273.15, 1e-45, 3.4028235e38]);
    // 300.015625 is halfway between two decimals of eight digits, and both parse to it.
    assert_eq!(widen(300.0 + 1.0 / 64.0), 300.01562);
}

#[test]
fn only_integers_and_typed_decimals_count_as_long() {
    assert_eq!(count_long(&[1234567890123.0, 123456789012.0, 1.2e20, 0.1 + 0.2, f64::NAN, 0.0], 12), 1);
    assert_eq!(count_long(&[1700000000000001.0, 1700000000000010.0], 15), 1);
    let long = ["-0.001234", "12300", "1.001", "1/3"].map(|text| is_long(&exact(text), 3));
    assert_eq!(long, [true, false, true, false]);
}

#[test]
fn exact_numbers_go_to_text_and_back() {
    for text in ["0", "-0.3048", "1200", "463/900"] {
        assert_eq!(decimal_text(&exact(text)), text);
    }
    for text in ["", "1e", "1/0", "1e5001", "0x10", "--1"] {
        assert!(parse_exact(text).is_err(), "{text}");
    }
}

proptest! {
    #![proptest_config(seeded(1000))]

    /// The standard library prints a double's exact value rounded half to even, and parses to the nearest double.
    #[test]
    fn the_reference_rounds_as_the_standard_library_does(value in value(), count in 1..=17u8) {
        prop_assume!(value.is_finite() && value != 0.0);
        let printed: f64 = format!("{value:.*e}", usize::from(count) - 1).parse().unwrap();
        let expected = if printed.is_finite() { Ok(printed) } else { Err(Fault::Overflow) };
        prop_assert_eq!(round(&BigRational::from_float(value).unwrap(), digits(count)), expected);
    }

    #[test]
    fn the_reference_finds_the_double_that_the_standard_library_parses(top in 1..u128::MAX, tens in -370..280) {
        let text = format!("{top}e{tens}");
        let expected = match text.parse::<f64>().unwrap() {
            0.0 => Err(Fault::Underflow),
            f64::INFINITY => Err(Fault::Overflow),
            parsed => Ok(parsed),
        };
        prop_assert_eq!(round(&exact(&text), Precision::FULL), expected);
    }
}
