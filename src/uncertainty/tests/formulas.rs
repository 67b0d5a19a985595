//! The grammar, the derivatives and the limits of formulas.

use Propagation::{FirstOrder, MonteCarlo, SecondOrder};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;

fn value(text: &str) -> f64 {
    evaluate(text, &[], FirstOrder).measured.values[0]
}

fn refusal(text: &str) -> String {
    compile(text).unwrap_err().to_string()
}

#[test]
fn operators_bind_as_in_mathematics() {
    for (text, expected) in [
        ("1 + 2 * 3", 7.0),
        ("-2^2", -4.0),
        ("2^3^2", 512.0),
        ("2 ** -1", 0.5),
        ("8 / 4 / 2", 1.0),
        ("8 - 4 - 2", 2.0),
        ("(1 + 2) × 3 − 1e1", -1.0),
        ("cos(pi)", -1.0),
        ("atan2(0, 1) + log10(1000)", 3.0),
    ] {
        assert_eq!(value(text), expected, "{text}");
    }
}

#[test]
fn whatever_is_outside_the_grammar_is_refused_with_its_place() {
    assert_eq!(refusal("2 x"), "the formula needs an operator at character 3, but has `x`");
    assert_eq!(refusal("(x + "), "the formula ends where it needs a number, a name or `(`");
    assert_eq!(refusal("system(x)"), "there is no function `system`");
    assert_eq!(refusal("1 / 0"), "`1 / 0` is a division by zero");
    assert_eq!(refusal("1e999"), "a double cannot hold `1e999`");
}

#[test]
fn dimensions_are_checked() {
    assert_eq!(refusal("len + x"), "`len + x` mixes dimensions: `len` is in `m`, but `x` is in `1`");
    assert!(refusal("exp(len)").contains("needs a number without dimension"));
    assert!(refusal("sqrt(len)").contains("no whole power"));
    assert!(refusal("len^x").contains("needs a number without dimension"));
    assert_eq!(compile("(len^3)^(1/3) + sqrt(len * 2 [m])").unwrap().dimension(), length());
}

#[test]
fn size_is_limited() {
    assert!(refusal(&format!("{}x{}", "(".repeat(100), ")".repeat(100))).contains("nests at most 64"));
    assert!(refusal(&"x+".repeat(3000)).contains("at most 4096 characters"));
    let many: Vec<String> = (0..65).map(|number| format!("x{number}")).collect();
    assert!(refusal(&many.join("+")).contains("at most 64 columns"));
}

#[test]
fn an_input_is_one_input_through_another_formula() {
    let scope = Names(vec![("y", compile("2 * x").unwrap())]);
    let formula = compile_in("y - x - x", &scope).unwrap();
    for method in [FirstOrder, SecondOrder] {
        let found = derive(&formula, &[&normal(4.0, 0.3)], 1, &Correlations::default(), method).unwrap();
        assert_eq!((found.measured.values[0], found.u[0], found.doubts.collapsed), (0.0, 0.0, 0));
    }
}

#[test]
fn a_shared_error_cancels_in_a_difference() {
    let reading = |value| {
        let offset = Component { shared: Some("meter".into()), ..Component::own(vec![0.5]) };
        Measured { values: vec![value], components: vec![Component::own(vec![0.1]), offset] }
    };
    let columns = [("a", reading(7.0)), ("b", reading(5.0))];
    assert_near(evaluate("a - b", &columns, FirstOrder).u[0], 0.02f64.sqrt(), 1e-15);
    assert_eq!(evaluate("a + b", &columns, FirstOrder).measured.components[1].u, [1.0]);
}

#[test]
fn a_domain_error_is_a_fault_and_an_absent_input_is_not() {
    let x =
        Measured { values: vec![4.0, -1.0, f64::NAN, 0.0], components: vec![Component::own(vec![0.4; 4])] };
    let found = evaluate("sqrt(x)", &[("x", x)], FirstOrder);
    assert_eq!(found.faults, [(1, "the square root of a negative number")]);
    assert_eq!((found.measured.values[0], found.u[0]), (2.0, 0.1));
    assert_eq!((found.measured.values[3], found.u[3].is_nan(), found.doubts.undefined), (0.0, true, 1));
    assert_eq!(evaluate("x * x", &[("x", normal(1e-200, 0.0))], FirstOrder).faults.len(), 1);
    assert_eq!(evaluate("1 / (1 / x)", &[("x", normal(0.0, 0.0))], FirstOrder).faults.len(), 1);
}

#[test]
fn an_unknown_uncertainty_is_never_taken_for_zero() {
    for method in [FirstOrder, SecondOrder, MonteCarlo { trials: 100, seed: 0 }] {
        let found = evaluate("a + 0 * b", &[("a", normal(1.0, 0.1)), ("b", normal(2.0, f64::NAN))], method);
        assert!(found.u[0].is_nan());
        assert_eq!((found.measured.values[0], found.doubts.unknown), (1.0, vec![0, 1]));
    }
}

#[test]
fn every_distribution_is_drawn_with_its_variance() {
    use Distribution::*;
    for (distribution, variance) in
        [(Normal, 1.0f64), (Rectangular, 1.0 / 3.0), (Triangular, 1.0 / 6.0), (Arcsine, 0.5)]
    {
        let found =
            evaluate("x", &[("x", within(3.0, 1.0, distribution))], MonteCarlo { trials: 40_000, seed: 2 });
        assert_near(found.u[0], variance.sqrt(), 0.01);
    }
}

#[test]
fn a_monte_carlo_row_does_not_depend_on_its_neighbours() {
    let method = MonteCarlo { trials: 1000, seed: 7 };
    let both = Measured { values: vec![1.0, 2.0], components: vec![Component::own(vec![0.1, 0.2])] };
    let alone = evaluate("exp(x)", &[("x", normal(2.0, 0.2))], method);
    assert_eq!(evaluate("exp(x)", &[("x", both)], method).u[1], alone.u[0]);
}

#[test]
fn impossible_correlations_are_refused_and_perfect_ones_are_not() {
    let declared = |coefficients: [f64; 3]| {
        let mut among = Correlations::default();
        for ((a, b), coefficient) in [("a", "b"), ("a", "c"), ("b", "c")].into_iter().zip(coefficients) {
            among.declare(a, b, coefficient)?;
        }
        among.check()
    };
    assert!(declared([1.0, -1.0, -1.0]).is_ok());
    assert!(declared([0.9, 0.9, -0.9]).is_err());
    assert!(declared([1.0, 1.0, 0.5]).is_err());
    assert!(declared([4.5, 0.0, 0.0]).is_err());
}

const CURVES: [&str; 22] = [
    "abs(x)",
    "sqrt(x)",
    "cbrt(x)",
    "exp(x)",
    "ln(x)",
    "log10(x)",
    "log2(x)",
    "sin(x)",
    "cos(x)",
    "tan(x)",
    "asin(x)",
    "acos(x)",
    "atan(x)",
    "sinh(x)",
    "cosh(x)",
    "tanh(x)",
    "x^2.5",
    "x^x",
    "1 / x",
    "atan2(x, 0.5)",
    "atan2(0.5, x)",
    "x * sin(x) / (1 + x^2)",
];

proptest! {
    #![proptest_config(ProptestConfig { cases: 32, rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

    /// The GUM's terms for one input are f′²u² + (½f″² + f′f‴)u⁴.
    #[test]
    fn derivatives_agree_with_finite_differences(x in 0.2..0.8f64) {
        let (h, u) = (1e-3, 0.02);
        for text in CURVES {
            let f = |steps: f64| evaluate(text, &[("x", normal(x + steps * h, 0.0))], FirstOrder).measured.values[0];
            let first = (8.0 * (f(1.0) - f(-1.0)) - f(2.0) + f(-2.0)) / (12.0 * h);
            let second = (f(1.0) - 2.0 * f(0.0) + f(-1.0)) / (h * h);
            let third = (f(2.0) - 2.0 * f(1.0) + 2.0 * f(-1.0) - f(-2.0)) / (2.0 * h * h * h);
            let [linear, fuller] = [FirstOrder, SecondOrder].map(|by| evaluate(text, &[("x", normal(x, u))], by).u[0]);
            prop_assert!((linear / u - first.abs()).abs() < 1e-7, "{text}");
            let added = (fuller * fuller - linear * linear) / (u * u * u * u);
            let expected = 0.5 * second * second + first * third;
            prop_assert!((added - expected).abs() < 1e-3 * (1.0 + expected.abs()), "{text}: {added} for {expected}");
        }
    }

    #[test]
    fn no_text_makes_the_parser_panic(text in "[-+*/^()\\[\\]`,. 0-9eπ²xa-c<='\"]{0,24}") {
        let _ = compile(&text);
    }
}
