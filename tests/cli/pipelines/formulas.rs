//! Kinds, conditions, times and constants in formulas, and numbers at the edges of a double's range.

use std::f64::consts::TAU;

use super::*;

const KINDS: &str = "T: {quantity: temperature}, dT: {quantity: temperature difference}, p: {quantity: gauge pressure}, \
    air: {unit: Pa}, N: {unit: rpm}, Q: {unit: N*m}";
const READINGS: &str = "T (degC),dT (K),p (barg),air (hPa),N (rpm),Q (N m)\n23.8,5,2,1000,2400,500\n";

#[test]
fn a_result_keeps_its_kind() {
    let cases = [
        ("T + 0.3 [delta_degC]", 297.25, ""),
        ("(T + 20 [degC]) / 2", 295.05, ""),
        ("T - 20 [degC]", 3.8, "temperature difference"),
        ("300 [K] - 20 [degC]", 6.85, "temperature difference"),
        ("dT * p / air", 10.0, ""),
        ("dT * (p / air)", 10.0, "temperature difference"),
        ("quantity(0.998 * number(T, [degC]) + 0.3, [degC])", 273.15 + 0.998 * 23.8 + 0.3, ""),
        ("number(dT, [degF])", 9.0, ""),
        ("1.5 * p", 3e5, "gauge pressure"),
        ("p + 0.1 [bar]", 2.1e5, "gauge pressure"),
        ("p + air", 3e5, ""),
        ("p + const.atm", 301_325.0, ""),
        ("p - 0.5 [barg]", 1.5e5, "pressure difference"),
        ("angular(N)", 40.0 * TAU, "angular velocity"),
        ("Q * angular(N)", 500.0 * 40.0 * TAU, ""),
        ("Q * N * 2 * pi", 500.0 * 40.0 * TAU, ""),
    ];
    let formulas: String =
        cases.iter().enumerate().map(|(n, (text, ..))| format!("\n  f{n}: '{text}'")).collect();
    let table = on_one_file(KINDS, &format!("derive:{formulas}"), READINGS).0.table("store/data");
    for (number, (text, value, quantity)) in cases.into_iter().enumerate() {
        assert_near(table.numbers(&format!("f{number}")), &[value]);
        assert_eq!(table.meta(&format!("f{number}"), "quantity"), quantity, "{text}");
    }
}

#[test]
fn what_contradicts_a_kind_is_refused() {
    for (formula, phrase) in [
        ("'0.998 * T + 0.3 [degC]'", "adds up 1.998 readings"),
        ("'exp((T + 1 [degC]) / T)'", "adds up 2 readings"),
        ("{formula: 'T - 0.3 [degC]', quantity: temperature}", "gives a temperature difference"),
        ("{formula: T + dT, quantity: temperature difference}", "gives a temperature reading"),
        ("{formula: 2 * p, quantity: absolute pressure}", "gives a gauge pressure"),
        ("Q * N", "angular(N)"),
        ("{formula: '100 [kW] / N', quantity: torque}", "angular(N)"),
        ("angular(angular(N))", "radians per second already"),
        ("'if(p > air, 1, 0)'", "mixes kinds"),
        ("'if(dT > 5 [degC], 1, 0)'", "mixes kinds"),
        ("'number(air, [barg])'", "another kind"),
    ] {
        let said = refusal(&of_one_file(KINDS, &format!("derive: {{x: {formula}}}")), &[("a.csv", READINGS)]);
        assert_says(&said, &["line 3", phrase]);
    }
}

#[test]
fn a_doubt_about_a_kind_is_a_warning_where_the_run_goes_on() {
    let more = "strict: false\nderive: {P: Q * N, d: {formula: T - T, quantity: temperature}}";
    let (scratch, said) = on_one_file(KINDS, more, READINGS);
    assert_says(&said, &["no 2π", "stored as a difference"]);
    assert_eq!(scratch.table("store/data").meta("d", "quantity"), "temperature difference");
}

const MIXED: &str = "id: {type: integer}, name: {type: text}, time: {type: timestamp}, ok: {type: boolean}, \
    T: {quantity: temperature}, c: {unit: mg/L}";
const ROWS: &str = "id,name,time,ok,T (degF),c (mg/L)\n\
    9007199254740993,a,2026-01-01 00:30,true,80,<0.1\n\
    9007199254740992,b,2026-01-02 00:30,false,81,2\n\
    3,,2026-01-03 00:30,,,\n";

#[test]
fn where_keeps_the_rows_for_which_it_is_true() {
    for (condition, kept) in [
        ("T <= 80 [degF]", "a"),
        ("not T > 80 [degF]", "a"),
        ("T > 80 [degF] or T is null", "b null"),
        ("id == 9007199254740993", "a"),
        ("name not in ['a', \"z\"]", "b"),
        ("ok or id < 4", "a null"),
        ("not (ok and id > 4)", "b null"),
        ("time >= '2026-01-02'", "b null"),
        ("time < '2026-01-01T23:45:00Z'", "a b"),
        ("time - '2026-01-01' > 1 [day] and source = 'a'", "b null"),
        ("c is not null", "a b"),
        ("c > 0", "b"),
        ("twice > 600 [K]", "b"),
    ] {
        let more = format!("timezone: Europe/Berlin\nderive: {{twice: 2 * T}}\nwhere: |\n  {condition}");
        let (scratch, said) = on_one_file(MIXED, &more, ROWS);
        assert_eq!(scratch.table("store/data").texts("name").join(" "), kept, "{condition}");
        assert!(said.contains("`where` leaves out") && scratch.parts("store/rejects").is_empty());
    }
}

#[test]
fn a_row_that_is_left_out_fails_no_formula_and_keeps_the_others_traceable() {
    let (scratch, _) = on_one_file("x: {unit: m}", "derive: {y: 1 / x}\nwhere: x != 0", "x (m)\n0\n4\n");
    let cell = scratch.ok(&["explain", "store", "--column", "x", "--row", "1", "--json"]).json();
    assert_eq!(cell["origin"]["line"], 3);
}

#[test]
fn a_branch_that_is_not_taken_brings_no_fault_and_no_unknown_uncertainty() {
    let columns = "x: {unit: m, uncertainty: {absolute: 0.1 m, shared: true}}, y: {unit: m}";
    let more = "derive:\n  z: if(x > 0, 2 [m^2] / x, if(x == 0, null, y))\n  sign: if(x < 0, 'down', 'up')";
    let table = on_one_file(columns, more, "x (m),y (m)\n2,\n0,1\n-1,5\n,1\n").0.table("store/data");
    assert_near(table.numbers("z"), &[1.0, NULL, 5.0, NULL]);
    assert_near(table.numbers("z_u_shared"), &[-0.05, NULL, NULL, NULL]);
    assert_eq!(table.texts("sign"), ["up", "up", "down", "null"]);
}

#[test]
fn times_are_subtracted_exactly_and_shifted() {
    let more = "derive: {gap: b - a, later: 'a + 1.5 [h] - gap'}";
    let file = "a,b\n2026-01-01T00:00:00.000001Z,2026-01-01T01:00:00.000003+01:00\n";
    let table = on_one_file("a: {type: timestamp}, b: {type: timestamp}", more, file).0.table("store/data");
    assert_eq!(
        (table.numbers("gap")[0], &*table.texts("later")[0]),
        (Some(2e-6), "2026-01-01T01:29:59.999999Z")
    );
}

#[test]
fn constants_have_their_uncertainties_and_share_them() {
    let more = "derive: {g: const.G * m, one: const.mu_0 * const.epsilon_0 * const.c^2, R: const.k_B * const.N_A / const.R}\n\
        aggregate: {all: {values: [g]}}";
    let (scratch, _) = on_one_file("m: {unit: kg, uncertainty: exact}", more, "m (kg)\n1\n3\n");
    let table = scratch.table("store/data");
    assert_near(table.numbers("R"), &[1.0, 1.0]);
    assert!(table.numbers("one_u")[0].unwrap() < 2e-12);
    assert_near(made(&scratch, "all").numbers("g_u"), &[2.0 * 1.5e-15]);
}

#[test]
fn an_interval_has_the_effective_degrees_of_freedom() {
    let columns = "a: {unit: m, uncertainty: [{absolute: 0.1 m, dof: 4}, {absolute: 0.1 m}]}, \
        b: {unit: m, uncertainty: {absolute: 0.2 m, dof: 9, shared: true}}";
    let more = "derive: {s: {formula: a + b, coverage: 95 %}}\n\
        tables: {again: {steps: [{derive: {t: {formula: a + b, coverage: 95 %}}}]}}";
    let (scratch, _) = on_one_file(columns, more, "a (m),b (m)\n1,2\n");
    // The factor is SciPy's t.ppf(0.975, dof).
    let (dof, factor) = (0.06f64.powi(2) / (1e-4 / 4.0 + 16e-4 / 9.0), 2.1030155638692);
    for (table, name) in [(scratch.table("store/data"), "s"), (made(&scratch, "again"), "t")] {
        assert_near(table.numbers(&format!("{name}_dof")), &[dof]);
        assert_near(table.numbers(&format!("{name}_k")), &[factor]);
        assert_near(table.numbers(&format!("{name}_low")), &[3.0 - factor * 0.06f64.sqrt()]);
    }
}

#[test]
fn an_uncertainty_at_the_edge_of_a_double_is_right_or_null() {
    let file = "g,x (m),x_u (m)\n1,1,1e-200\n1,2,1e-200\n2,1,1e200\n2,2,1e200\n3,1,1e-9\n3,2,1\n3,30,1\n4,1e300,1e298\n";
    let more = "derive: {r: 1 / x}\naggregate:\n  mean: {by: [g], values: [x]}\n  \
        dl: {by: [g], values: [x], method: dersimonian-laird}\n  step: {by: [g], values: {x: mean(x)}, method: dersimonian-laird}";
    let (scratch, said) = on_one_file("g: {type: integer}, x: {unit: m}", more, file);
    let half = 0.5f64.sqrt();
    assert_near(made(&scratch, "mean").numbers("x_u")[..2].to_vec(), &[half * 1e-200, half * 1e200]);
    // In exact arithmetic, τ² is 210 in the third group.
    let third = (1.0 / 210.0 + 2.0 / 211.0f64).powf(-0.5);
    for name in ["dl", "step"] {
        assert_near(made(&scratch, name).numbers("x_u"), &[NULL, half * 1e200, third, 1e298]);
    }
    assert_eq!(scratch.table("store/data").numbers("r_u")[7], None);
    assert_says(&said, &["differ too much in size", "range of doubles"]);
}

#[test]
fn monte_carlo_below_the_spacing_of_doubles_gives_way() {
    let more =
        "precision: full\nderive: {m: {formula: 'f - 429228004229000 [Hz]', propagation: monte-carlo}}";
    let (scratch, _) = on_one_file("f: {unit: Hz}", more, "f (Hz),f_u (Hz)\n429228004229873,0.0004\n");
    assert_near(scratch.table("store/data").numbers("m_u"), &[0.0004]);
}

#[test]
fn a_value_that_no_bin_holds_is_named() {
    let pipeline = of_one_file(
        "x: {unit: m}, y: {unit: m}",
        "aggregate: {g: {by: [{column: x, bin: 1 m}], values: [y]}}",
    );
    assert_says(&refusal(&pipeline, &[("a.csv", "x (m),y (m)\n9.9e37,1\n")]), &["column \"x\"", "9.9e37"]);
}
