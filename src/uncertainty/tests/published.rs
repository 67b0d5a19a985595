//! The worked examples of JCGM 100:2008 (the GUM) and JCGM 101:2008, to the digits that they print.

use Distribution::{Arcsine, Rectangular};
use Propagation::{FirstOrder, MonteCarlo, SecondOrder};

use super::*;

/// GUM H.1, in nanometres and kelvins.
fn end_gauge() -> (&'static str, Vec<(&'static str, Measured)>) {
    let columns = vec![
        ("ls", normal(50_000_623.0, 25.0)),
        ("d", normal(215.0, 9.7)),
        ("alpha", within(11.5e-6, 2e-6, Rectangular)),
        ("theta", normal(-0.1, 0.2)),
        ("swing", within(0.0, 0.5, Arcsine)),
        ("dalpha", within(0.0, 1e-6, Rectangular)),
        ("dtheta", within(0.0, 0.05, Rectangular)),
    ];
    ("ls + d - ls * (dalpha * (theta + swing) + alpha * dtheta)", columns)
}

#[test]
fn gum_h1_gives_32_nm_and_34_with_second_order_terms() {
    let (formula, columns) = end_gauge();
    let first = evaluate(formula, &columns, FirstOrder);
    assert_eq!(first.measured.values, [50_000_838.0]);
    assert_rounds_to(first.u[0], 32.0, 1.0);
    assert_rounds_to(evaluate(formula, &columns, SecondOrder).u[0], 34.0, 1.0);
}

#[test]
fn gum_table_h1_is_the_budget() {
    let (text, columns) = end_gauge();
    let formula = compile(text).unwrap();
    let found =
        budget(&formula, &in_order(&formula, &columns), &Correlations::default(), FirstOrder).unwrap();
    for (name, nanometres) in [("ls", 25.0), ("d", 9.7), ("alpha", 0.0), ("dalpha", 2.9), ("dtheta", 16.6)] {
        let line = found.inputs.iter().find(|line| line.name == name).unwrap();
        assert_rounds_to(line.share.unwrap().sqrt() * found.u.unwrap(), nanometres, 0.1);
    }
    assert_near(found.inputs.iter().filter_map(|line| line.share).sum(), 1.0, 1e-12);
}

/// The means, uncertainties and correlations are worked out from the five observations of table H.2.
#[test]
fn gum_h2_gives_tables_h3_and_h5() {
    let observed = [
        ("V", [5.007, 4.994, 5.005, 4.990, 4.999]),
        ("I", [19.663e-3, 19.639e-3, 19.640e-3, 19.685e-3, 19.678e-3]),
        ("phi", [1.0456, 1.0438, 1.0468, 1.0428, 1.0433]),
    ];
    let mean = |x: &[f64; 5]| x.iter().sum::<f64>() / 5.0;
    let covariance =
        |x: &[f64; 5], y: &[f64; 5]| (0..5).map(|i| (x[i] - mean(x)) * (y[i] - mean(y))).sum::<f64>() / 20.0;
    let columns = observed.map(|(name, x)| (name, normal(mean(&x), covariance(&x, &x).sqrt())));
    let mut among = Correlations::default();
    for (i, j) in [(0, 1), (0, 2), (1, 2)] {
        let ((a, x), (b, y)) = (&observed[i], &observed[j]);
        among.declare(a, b, covariance(x, y) / (covariance(x, x) * covariance(y, y)).sqrt()).unwrap();
    }
    for (formula, value, u, u_if_independent) in [
        ("V / I * cos(phi)", 127.732, 0.071, 0.195),
        ("V / I * sin(phi)", 219.847, 0.295, 0.201),
        ("V / I", 254.260, 0.236, 0.204),
    ] {
        let found = correlated(formula, &columns, &among, FirstOrder);
        assert_rounds_to(found.measured.values[0], value, 0.001);
        // The GUM prints 0.295 for 0.2956.
        assert_rounds_to(found.u[0], u, 0.0015);
        assert_rounds_to(evaluate(formula, &columns, FirstOrder).u[0], u_if_independent, 0.001);
        let trials = MonteCarlo { trials: 20_000, seed: 1 };
        assert_near(correlated(formula, &columns, &among, trials).u[0], u, 0.02);
    }
}

/// JCGM 101 9.2.3, table 3.
#[test]
fn four_rectangles_add_up_to_2() {
    let columns = ["a", "b", "c", "d"].map(|name| (name, within(0.0, 3f64.sqrt(), Rectangular)));
    assert_near(evaluate("a + b + c + d", &columns, MonteCarlo { trials: 50_000, seed: 0 }).u[0], 2.0, 0.01);
}

/// JCGM 101 9.3, table 6, in milligrams.
#[test]
fn mass_calibration_needs_more_than_first_order() {
    let columns = [
        ("m", normal(100_000.0, 0.05)),
        ("dm", normal(1.234, 0.02)),
        ("air", within(1.2, 0.1, Rectangular)),
        ("weight", within(8000.0, 1000.0, Rectangular)),
        ("reference", within(8000.0, 50.0, Rectangular)),
    ];
    let formula = "(m + dm) * (1 + (air - 1.2) * (1 / weight - 1 / reference)) - 100000";
    assert_rounds_to(evaluate(formula, &columns, FirstOrder).u[0], 0.0539, 0.0001);
    assert_rounds_to(evaluate(formula, &columns, SecondOrder).u[0], 0.0750, 0.0001);
    assert_near(evaluate(formula, &columns, MonteCarlo { trials: 100_000, seed: 0 }).u[0], 0.0754, 0.01);
}

/// JCGM 101 9.4, tables 8 and 9: first order, and the analytic answer, in millionths.
#[test]
fn comparison_loss_collapses_at_zero() {
    for (x1, correlation, first, truth) in [
        (0.0, 0.0, 0.0, 50.0),
        (0.01, 0.0, 100.0, 112.0),
        (0.05, 0.0, 500.0, 502.0),
        (0.0, 0.9, 0.0, 67.0),
        (0.01, 0.9, 100.0, 121.0),
    ] {
        let columns = [("x1", normal(x1, 0.005)), ("x2", normal(0.0, 0.005))];
        let mut among = Correlations::default();
        among.declare("x1", "x2", correlation).unwrap();
        let by = |method| correlated("1e6 * (x1^2 + x2^2)", &columns, &among, method);
        assert_rounds_to(by(FirstOrder).u[0], first, 1.0);
        assert_eq!(by(FirstOrder).doubts.collapsed, u64::from(first == 0.0));
        assert_rounds_to(by(SecondOrder).u[0], truth, 1.0);
        assert_near(by(MonteCarlo { trials: 50_000, seed: 0 }).u[0], truth, 0.025);
    }
}
