//! Slips are found in invented sources, and honest spread is left alone.

use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::{RngCore, SeedableRng};

use super::*;

fn sweep(from: f64, to: f64) -> Spread {
    let values: Vec<f64> = (0..=20).map(|step| from + (to - from) * f64::from(step) / 20.0).collect();
    Histogram::of(&values).spread().unwrap()
}

fn known() -> Vec<Misreading> {
    let misreading = |unit: &str, factor, shift| Misreading { unit: Some(unit.into()), factor, shift };
    vec![misreading("degC", 1.0, 273.15), misreading("ft", 0.3048, 0.0), misreading("hecto", 100.0, 0.0)]
}

fn unit_of(slip: Option<Slip>) -> Option<String> {
    slip.map(|slip| slip.misreading.unit.unwrap_or_else(|| format!("{:e}", slip.misreading.factor)))
}

#[test]
fn a_power_of_ten_a_unit_ratio_and_a_zero_are_each_named() {
    let others = [sweep(290.0, 300.0), sweep(285.0, 305.0), sweep(293.0, 298.0)];
    let found = |source| unit_of(slip_from_others(source, &others, known));
    assert_eq!(
        unit_of(slip_from_others(sweep(2.9, 3.0), &others, || known().split_off(1))).as_deref(),
        Some("hecto")
    );
    assert_eq!(found(sweep(290e3, 300e3)).as_deref(), Some("1e-3"));
    assert_eq!(found(sweep(950.0, 985.0)).as_deref(), Some("ft"));
    assert_eq!(found(sweep(18.0, 25.0)).as_deref(), Some("degC"));
    assert_eq!(found(sweep(310.0, 340.0)), None);
}

#[test]
fn a_source_outside_its_range_is_a_slip_and_one_just_past_it_is_not() {
    let found = |source| unit_of(slip_from_range(source, (250.0, 400.0), known));
    assert_eq!(found(sweep(18.0, 25.0)).as_deref(), Some("degC"));
    assert_eq!(found(sweep(405.0, 420.0)), None);
    assert_eq!(found(sweep(200.0, 300.0)), None);
}

#[test]
fn honest_spread_seldom_looks_like_a_slip() {
    let mut random = ChaCha8Rng::seed_from_u64(0);
    let mut bell = || (0..12).map(|_| f64::from(random.next_u32()) / f64::from(u32::MAX)).sum::<f64>() - 6.0;
    for (sources, scatter) in [(2, 0.7), (3, 0.5), (4, 0.2), (4, 1.0), (10, 2.0)] {
        let mut alarms = 0;
        for _ in 0..1000 {
            let centres: Vec<f64> = (0..sources).map(|_| 1e5 * libm::exp(scatter * bell())).collect();
            let spreads: Vec<Spread> =
                centres.iter().map(|centre| sweep(0.7 * centre, 1.3 * centre)).collect();
            alarms += usize::from(slip_from_others(spreads[0], &spreads[1..], known).is_some());
        }
        assert!(alarms <= 15, "{alarms} alarms in 1000 for {sources} sources that scatter by {scatter}");
    }
}

#[test]
fn histograms_merge_as_their_values_would() {
    let values: Vec<f64> = (-50..150).map(f64::from).collect();
    let mut merged = Histogram::of(&values[120..]);
    merged.merge(&Histogram::of(&values[..120]));
    assert_eq!(merged, Histogram::of(&values));
    assert_near(merged.spread().unwrap().median, 50.0, 0.02);
}
