//! The worked examples of the GUM (JCGM 100, annex H) and Wampler's polynomials, as NIST certifies them, from a file
//! to a table.

use super::*;

/// For published figures, each right to half of its last digit.
#[track_caller]
fn assert_printed(table: &Table, figures: &[(&str, f64, f64)]) {
    for (name, printed, last_digit) in figures {
        let found = table.numbers(name)[0].unwrap();
        assert!((found - printed).abs() <= last_digit / 2.0, "{name} is {found}, and not {printed}");
    }
}

#[test]
fn gum_h2_from_the_scatter_of_simultaneous_observations() {
    let file = "V (V),I (mA),phi (rad)\n5.007,19.663,1.0456\n4.994,19.639,1.0438\n5.005,19.640,1.0468\n\
        4.990,19.685,1.0428\n4.999,19.678,1.0433\n";
    let steps = "[{aggregate: {values: [V, I, phi], scatter: true}}, \
        {derive: {R: {formula: V / I * cos(phi), coverage: 95 %}, X: V / I * sin(phi), Z: V / I}}]";
    let columns = "V: {unit: V}, I: {unit: A}, phi: {unit: rad}";
    let table = made(&on_one_file(columns, &format!("tables: {{t: {{steps: {steps}}}}}"), file).0, "t");
    assert_printed(
        &table,
        &[("V", 4.999, 1e-4), ("V_u", 0.0032, 1e-4), ("I_u", 0.0095e-3, 1e-7), ("phi_u", 0.00075, 1e-5)],
    );
    assert_printed(
        &table,
        &[("R", 127.732, 1e-3), ("X", 219.847, 1e-3), ("Z", 254.260, 1e-3), ("R_dof", 4.0, 1e-9)],
    );
    // The GUM prints 0.295 for 0.2956.
    assert_printed(&table, &[("R_u", 0.071, 1e-3), ("X_u", 0.295, 1.5e-3), ("Z_u", 0.236, 1e-3)]);
}

#[test]
fn gum_h3_calibrates_a_thermometer() {
    let readings = [21.521, 22.012, 22.512, 23.003, 23.507, 23.999, 24.513, 25.002, 25.503, 26.010, 26.511];
    let corrections = [171, 169, 166, 159, 164, 165, 156, 157, 159, 161, 160];
    let rows: String = readings.iter().zip(corrections).map(|(t, b)| format!("{t},-0.{b}\n")).collect();
    let steps = "[{fit: {y: b, x: 't - 20 [degC]'}}, {derive: {at30: {formula: 'c0 + c1 * 10 [K]', coverage: 95 %}}}]";
    let columns = "t: {quantity: temperature}, b: {quantity: temperature difference}";
    let more = format!("tables: {{line: {{steps: {steps}}}}}");
    let table = made(&on_one_file(columns, &more, &format!("t (degC),b (K)\n{rows}")).0, "line");
    assert_printed(
        &table,
        &[("c0", -0.1712, 1e-4), ("c0_u", 0.0029, 1e-4), ("c1", 0.00218, 1e-5), ("c1_u", 0.00067, 1e-5)],
    );
    assert_printed(&table, &[("r_c0_c1", -0.930, 1e-3), ("residual_sd", 0.0035, 1e-4)]);
    assert_printed(&table, &[("at30", -0.1494, 1e-4), ("at30_u", 0.0041, 1e-4), ("at30_dof", 9.0, 1e-9)]);
}

#[test]
fn gum_h5_analyses_the_variance_of_ten_days() {
    let days = [
        (172, 60),
        (116, 77),
        (13, 111),
        (144, 101),
        (106, 67),
        (31, 93),
        (60, 80),
        (125, 73),
        (163, 88),
        (41, 86),
    ];
    // The GUM gives each day's mean and standard deviation. These five observations have both.
    let of_day = |(day, (mean, deviation)): (usize, (i32, i32))| {
        [-1, -1, 0, 1, 1].map(|sign| format!("{day},{}\n", 10_000_000 + mean + sign * deviation)).concat()
    };
    let steps = "[{aggregate: {by: [day], values: {m: mean(V), s: std(V)}}}, {aggregate: {scatter: true, values: \
        {V: {formula: mean(m), coverage: 95 %}, between: std(m), within: sqrt(mean(s^2)), F: 5 * between^2 / within^2}}}]";
    let file = format!("day,V (uV)\n{}", days.into_iter().enumerate().map(of_day).collect::<String>());
    let more = format!("tables: {{t: {{steps: {steps}}}}}");
    let table = made(&on_one_file("day: {type: integer}, V: {unit: V}", &more, &file).0, "t");
    assert_printed(
        &table,
        &[("V", 10.000097, 1e-6), ("V_u", 18e-6, 1e-6), ("V_dof", 9.0, 1e-9), ("V_k", 2.26, 0.01)],
    );
    // The GUM's F is from the rounded 57 and 85.
    assert_printed(&table, &[("between", 57e-6, 1e-6), ("within", 85e-6, 1e-6), ("F", 2.25, 0.04)]);
}

#[test]
fn wamplers_quintics_come_out_to_ten_digits() {
    let scatter: [i64; 11] = [759, -2048, 2048, -2048, 2523, -2048, 2048, -2048, 1838, -2048, 2048];
    let certified = [
        21523262.4678170,
        23635517.3469681,
        7793435.24331583,
        1014755.07550350,
        56456.6512170752,
        1123.24854679312,
    ];
    for (base, size) in [(1.0, 0), (0.1, 0), (1.0, 1), (1.0, 100), (1.0, 10_000)] {
        let coefficients: [f64; 6] = std::array::from_fn(|power| f64::powi(base, power as i32));
        let row = |x: usize| {
            let curve: f64 = coefficients.iter().rev().fold(0.0, |sum, it| sum * x as f64 + it);
            format!("{x},{:.5}\n", curve + (size * scatter[x.min(20 - x)]) as f64)
        };
        let (more, rows) = ("tables: {t: {steps: [{fit: {y: y, x: x, degree: 5}}]}}", (0..=20).map(row));
        let table = made(
            &on_one_file("x: {unit: 1}, y: {unit: 1}", more, &format!("x,y\n{}", rows.collect::<String>())).0,
            "t",
        );
        for (power, (value, u)) in coefficients.into_iter().zip(certified).enumerate() {
            assert_printed(&table, &[(&format!("c{power}"), value, 1e-10 * value)]);
            assert_near(
                table.numbers(&format!("c{power}_u")),
                &[if size == 0 { NULL } else { u * size as f64 / 1e4 }],
            );
        }
    }
}
