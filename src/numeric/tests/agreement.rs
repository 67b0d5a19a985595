//! Every path gives the reference's bits, with every instruction set that this processor has.

use num_rational::BigRational;
use num_traits::{Signed, ToPrimitive};
use proptest::collection::vec;
use proptest::prelude::*;

use super::samples::{
    EDGES, affine, aimed_value, exact, line, precision, precisions, seeded, transform, value,
};
use crate::numeric::digits::count_long_on;
use crate::numeric::exact::Map;
use crate::numeric::floats::widen_all;
use crate::numeric::kernel::Outcome;
use crate::numeric::lanes::{Line, QuickDigits, TYPED};
use crate::numeric::reference::{self, shortest_decimal};
use crate::numeric::{
    Cpu, Fault, Kernel, Precision, Transform, is_long, percent_of, powers, round, round_computed, stands_for,
    widen,
};

/// One NaN is as good as another.
fn pattern(value: f64) -> Option<u64> {
    (!value.is_nan()).then_some(value.to_bits())
}

fn bits(result: Result<f64, Fault>) -> Result<u64, Fault> {
    result.map(f64::to_bits)
}

fn finite(value: f64) -> Result<BigRational, Fault> {
    stands_for(value).ok_or(Fault::NotFinite)
}

fn by_reference(transform: &Transform, precision: Precision, value: &BigRational) -> Result<f64, Fault> {
    let precision = if transform.is_identity() { Precision::FULL } else { precision };
    Map::from(transform).apply(value, precision).unwrap()
}

fn assert_agreement(transform: &Transform, precision: Precision, values: &[f64]) {
    let kernel = Kernel::new(transform, precision);
    let mut expected = values.to_vec();
    let mut outcome = Outcome::default();
    for (index, value) in expected.iter_mut().enumerate() {
        let result = finite(*value).and_then(|number| by_reference(transform, precision, &number));
        assert_eq!(bits(kernel.apply(*value)), bits(result), "{value:e} at {precision}");
        if !value.is_nan() && !transform.is_identity() {
            outcome.faults.extend(result.err().map(|fault| (index, fault)));
            *value = result.unwrap_or(f64::NAN);
        }
        outcome.extreme += u64::from(*value != 0.0 && (value.abs() > 1e308 || value.abs() < 1e-308));
    }
    for cpu in Cpu::available() {
        let mut results = values.to_vec();
        assert_eq!(kernel.apply_all_on(cpu, &mut results), outcome, "{cpu:?}");
        for ((value, result), expected) in values.iter().zip(results).zip(&expected) {
            assert_eq!(
                pattern(result),
                pattern(*expected),
                "{value:e} at {precision} on {cpu:?}: {result:e}"
            );
        }
    }
}

#[test]
fn a_ladder_serves_four_decades_up_to_the_last_exact_power() {
    let quick = QuickDigits::new(Line::new(&exact("1/8"), &exact("0")).unwrap(), 12);
    let column = |values: &[f64]| values.iter().copied().cycle().take(1100).collect::<Vec<_>>();
    assert!(quick.ladder(&column(&[8.0, 80000.0])).is_none());
    for values in [[8.0, 79999.9, 0.0, -800.0], [8e-10, 1.6e-10, 0.0, -7.9e-10]] {
        assert!(quick.ladder(&column(&values)).is_some());
        assert_agreement(&affine("1/8", "0"), Precision::default(), &column(&values));
    }
}

fn assert_widening(floats: &[f32]) {
    let expected: Vec<f64> = floats.iter().copied().map(shortest_decimal).collect();
    let singly = floats.iter().copied().map(widen).collect();
    for results in Cpu::available().map(|cpu| widen_all(cpu, floats)).chain([singly]) {
        for (result, expected) in results.iter().zip(&expected) {
            assert_eq!(result.to_bits(), expected.to_bits(), "{result:e} for {expected:e}");
        }
    }
}

fn column() -> impl Strategy<Value = (Transform, Precision, Vec<f64>)> {
    (transform(), precision()).prop_flat_map(|(transform, precision)| {
        let values = vec(prop_oneof![value(), aimed_value(&transform, precision)], 0..200);
        (Just(transform), Just(precision), values)
    })
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn columns_and_single_values((transform, precision, values) in column()) {
        assert_agreement(&transform, precision, &values);
    }

    #[test]
    fn long_columns_whose_sample_shows_one_value((transform, precision, values) in column()) {
        let mut column = vec![f64::NAN; 9 * 128];
        column[0] = values.first().copied().unwrap_or(1.0);
        let unsampled = column.iter_mut().enumerate().filter(|(index, _)| index % 9 != 0);
        unsampled.zip(values.iter().chain(&[0.0])).for_each(|((_, slot), value)| *slot = *value);
        assert_agreement(&transform, precision, &column);
    }

    #[test]
    fn exact_values(transform in transform(), precision in precision(), top in any::<i64>(), bottom in 1..4000) {
        let kernel = Kernel::new(&transform, precision);
        for number in [format!("{top}"), format!("{}/{bottom}", top % 9999), format!("{top}e-40/{bottom}")] {
            let number = exact(&number);
            prop_assert_eq!(bits(kernel.apply_exact(&number)), bits(by_reference(&transform, precision, &number)));
        }
    }

    #[test]
    fn spreads(transform in transform(), precision in precision(), pairs in vec((value(), value()), 10)) {
        let kernel = Kernel::new(&transform, precision);
        let copied = transform.for_spreads().is_some_and(|map| map.is_identity());
        let precision = if copied { Precision::FULL } else { precision };
        for (value, u) in pairs {
            let expected = finite(value).and(finite(u));
            let expected = expected.and_then(|u| Map::from(&transform).spread(value, &u, precision).unwrap());
            prop_assert_eq!(bits(kernel.apply_spread(value, u)), bits(expected), "{:e} ± {:e}", value, u);
        }
    }

    #[test]
    fn percentages((scale, _) in line(), precision in precision(), pairs in vec((value(), value()), 10)) {
        for (value, percent) in pairs {
            let product = finite(value).and_then(|value| Ok(value * finite(percent)? * &scale));
            let expected = product.and_then(|product| round(&product.abs(), precision));
            prop_assert_eq!(bits(percent_of(value, percent, &scale, precision)), bits(expected));
        }
    }

    #[test]
    fn computed_values(precision in precision(), values in vec(value(), 0..40)) {
        let mut results = values.clone();
        round_computed(&mut results, precision);
        for (value, result) in values.into_iter().zip(results) {
            let expected = finite(value).and_then(|number| round(&number, precision)).unwrap_or(value);
            prop_assert_eq!(pattern(result), pattern(expected), "{:e}", value);
        }
    }

    #[test]
    fn counts_of_long_decimals(digits in 1..=17u8, values in vec(value(), 0..100)) {
        let is_integer = |value: f64| value.fract() == 0.0 && value.abs() <= 2f64.powi(53);
        let typed = values.iter().filter(|&&value| is_integer(value) || reference::typed_decimal(value).is_some());
        let expected = typed.filter(|&&value| is_long(&finite(value).unwrap(), digits)).count() as u64;
        for cpu in Cpu::available() {
            prop_assert_eq!(count_long_on(cpu, &values.repeat(40), digits), 40 * expected);
        }
    }

    #[test]
    fn widened_floats(patterns in vec(any::<u32>(), 50), values in vec(value(), 50)) {
        let floats = patterns.into_iter().map(f32::from_bits).chain(values.into_iter().map(|value| value as f32));
        assert_widening(&floats.filter(|float| float.is_finite()).collect::<Vec<_>>());
    }
}

#[test]
fn ties_and_edges_at_every_precision() {
    let five_digits = (0..100).map(|step| f64::from(22_005 + 775 * step) / 100.0);
    let values: Vec<f64> = five_digits.chain(EDGES.iter().copied()).collect();
    for precision in precisions() {
        assert_agreement(&affine("0.45359237", "0"), precision, &values);
        assert_agreement(&affine("1", "-273.15"), precision, &values);
    }
}

/// Below a power of two the floats are twice as dense, so the nearest decimal is not always the one that parses back.
#[test]
fn widened_powers_of_two() {
    assert_widening(&(-149..128).map(|twos| libm::scalbnf(1.0, twos)).collect::<Vec<_>>());
}

#[test]
fn the_table_holds_powers_of_ten_to_105_bits() {
    for exponent in -285..=285 {
        let power = reference::power_of_ten(exponent.into());
        let [high, low] = powers::power_of_ten(exponent);
        assert_eq!(high, format!("1e{exponent}").parse::<f64>().unwrap());
        let [high_part, low_part] = [high, low].map(|part| BigRational::from_float(part).unwrap());
        assert!((power - high_part - low_part).abs().to_f64().unwrap() <= libm::scalbn(high, -105));
        assert_eq!(powers::decade(high), exponent);
        assert_eq!(powers::decade(high.next_down()), exponent - 1);
    }
    assert!(powers::power_of_ten(286)[0].is_nan() && powers::power_of_ten(-286)[0].is_nan());
}

/// A lane that doubted everything would still agree with the reference, only a thousand times more slowly.
#[test]
fn lanes_settle_ordinary_values_ties_and_zeros_themselves() {
    let line = |scale, offset| Line::new(&exact(scale), &exact(offset)).unwrap();
    let quick = |line, value| {
        let quick = QuickDigits::new(line, 12);
        let (certain, result) = quick.round(value, quick.scale(value));
        certain.then_some(result)
    };
    let careful = |line: Line, value, digits| {
        let mut block = [value; _];
        line.careful(&mut block, digits, false);
        block[0]
    };

    let pounds = line("0.45359237", "0");
    assert_eq!(quick(pounds, 100.0), Some(45.359237));
    assert_eq!(quick(pounds, 1e-9), Some(4.5359237e-10));
    assert_eq!(quick(pounds, 0.0), Some(0.0));
    assert_eq!(pounds.quick_full(0.1, TYPED.scale(0.1)), (true, 0.045359237));
    assert_eq!(pounds.quick_full(0.0, TYPED.scale(0.0)), (true, 0.0));
    // 999.95 × 0.45359237 = 453.5696903815
    assert_eq!(quick(pounds, 999.95), None);
    assert_eq!(careful(pounds, 999.95, Some(12)), 453.569690382);

    let celsius = line("1", "-273.15");
    assert_eq!(quick(celsius, 293.15), Some(20.0));
    assert_eq!(quick(celsius, 273.150001), None);
    assert_eq!(careful(celsius, 273.150001, Some(12)), 1e-6);
    assert_eq!(careful(celsius, 273.15, Some(12)), 0.0);
    assert_eq!(careful(celsius, 273.15, None), 0.0);
}
