//! Consensus values against published figures and closed forms.

use super::*;

fn consensus(method: Method, observations: Vec<Observation>) -> Consensus {
    crate::uncertainty::consensus(method, observations, Rules::CURRENT)
}

fn independent(results: &[(f64, f64)]) -> Vec<Observation> {
    results.iter().map(|&(value, own)| Observation { value, own, shared: Vec::new() }).collect()
}

/// PCB 28 in sediment, ng/g, from the key comparison CCQM-K25.
const PCB_28: [(f64, f64); 6] =
    [(34.3, 1.03), (32.9, 0.69), (34.53, 0.83), (32.42, 0.29), (31.9, 0.4), (35.8, 0.38)];

/// Koepke, Lafarge, Possolo and Toman, Metrologia 54 (2017) S34, give 33.6 ng/g and a tau of 1.71 ng/g.
#[test]
fn dersimonian_laird_gives_the_published_consensus() {
    let found = consensus(Method::DersimonianLaird, independent(&PCB_28));
    assert_rounds_to(found.value, 33.6, 0.1);
    assert_rounds_to(found.tau, 1.71, 0.01);
}

#[test]
fn each_weighted_method_meets_its_definition() {
    let fit = |tau: f64| {
        let weights = PCB_28.map(|(_, u)| 1.0 / (u * u + tau * tau));
        let total: f64 = weights.iter().sum();
        let mean = PCB_28.iter().zip(weights).map(|((x, _), w)| w * x).sum::<f64>() / total;
        (
            mean,
            total.sqrt().recip(),
            PCB_28.iter().zip(weights).map(|((x, _), w)| w * (x - mean) * (x - mean)).sum::<f64>(),
        )
    };
    let (mean, u, chi_squared) = fit(0.0);
    let [weighted, birge, mandel] = [Method::Weighted, Method::Birge, Method::PauleMandel]
        .map(|method| consensus(method, independent(&PCB_28)));
    assert_near(weighted.value, mean, 1e-14);
    assert_near(weighted.u, u, 1e-14);
    assert_near(birge.u, u * (chi_squared / 5.0).sqrt(), 1e-13);
    let (mean, u, chi_squared) = fit(mandel.tau);
    assert_near(chi_squared, 5.0, 1e-12);
    assert_near(mandel.value, mean, 1e-14);
    assert_near(mandel.u, u, 1e-13);
}

#[test]
fn good_agreement_never_shrinks_the_uncertainty() {
    for method in [Method::Birge, Method::DersimonianLaird, Method::PauleMandel] {
        assert_near(consensus(method, independent(&[(10.0, 1.0), (10.01, 1.0)])).u, 0.5f64.sqrt(), 1e-15);
    }
}

#[test]
fn a_shared_error_does_not_average_away() {
    for method in
        [Method::Mean, Method::Weighted, Method::Birge, Method::DersimonianLaird, Method::PauleMandel]
    {
        let found =
            consensus(method, vec![Observation { value: 10.0, own: 0.5, shared: vec![(0, 0.5)] }; 100]);
        assert_eq!((found.value, found.count), (10.0, 100));
        assert_near(found.u, (0.25f64 + 0.25 / 100.0).sqrt(), 1e-14);
    }
}

#[test]
fn a_laboratory_gains_no_weight_by_repeating_its_offset() {
    let mut results = vec![Observation { value: 10.0, own: 0.0, shared: vec![(0, 1.0)] }; 50];
    results.extend(independent(&[(12.0, 1.0)]));
    assert_near(consensus(Method::Weighted, results).value, 11.0, 1e-15);
}

#[test]
fn unknown_uncertainties_are_left_out_of_weights_and_replaced_by_scatter_in_a_mean() {
    let results = independent(&[(1.0, f64::NAN), (2.0, 0.1), (3.0, 0.0)]);
    let weighted = consensus(Method::Weighted, results.clone());
    assert_eq!((weighted.value, weighted.u, weighted.count), (2.0, 0.1, 1));
    let mean = consensus(Method::Mean, results);
    assert_eq!((mean.value, mean.count, mean.from_scatter), (2.0, 3, true));
    assert_near(mean.u, (1.0f64 / 3.0).sqrt(), 1e-15);
}

#[test]
fn magnitude_does_not_matter() {
    let plain = consensus(Method::PauleMandel, independent(&PCB_28));
    for scale in [1e-200, 1e200] {
        let scaled =
            consensus(Method::PauleMandel, independent(&PCB_28.map(|(x, u)| (x * scale, u * scale))));
        assert_near(scaled.value, plain.value * scale, 1e-13);
        assert_near(scaled.u, plain.u * scale, 1e-12);
    }
}
