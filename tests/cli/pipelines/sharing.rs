//! Errors that stay one error: through joins, within groups, and into another pipeline.

use super::*;

const TWO: &str = "sources: [{name: l, path: l.csv}, {name: r, path: r.csv}]";

#[test]
fn interpolated_values_that_lean_on_one_row_are_correlated() {
    let columns = "columns: {T: {unit: K}, n: {type: text}, k: {unit: 1, uncertainty: [{absolute: 0.4}, {relative: 1 %, shared: true}]}}";
    let join = "interpolate: {column: T, within: 100 K}, keep: left";
    let files =
        [("l.csv", "T (K)\n290\n325\n350\n400\n"), ("r.csv", "T (K),k,n\n400,16,a\n300,20,a\n500,1,b\n")];
    let mean = "{derive: {d: 2 * k}}, {aggregate: {values: [d]}}";
    for more in [
        format!("join: [{{left: l, right: r, {join}}}]\ntables: {{m: {{steps: [{mean}]}}, all: {{}}}}"),
        format!(
            "tables: {{m: {{from: all, steps: [{mean}]}}, all: {{from: l, steps: [{{join: {{with: r, {join}}}}}]}}}}"
        ),
    ] {
        let (scratch, _) = replayed(&format!("{columns}\n{TWO}\n{more}"), &files);
        assert_near(made(&scratch, "all").numbers("k"), &[NULL, 19.0, 18.0, 16.0]);
        assert_eq!(made(&scratch, "all").texts("n"), ["null", "a", "a", "a"]);
        let (of_300, of_400, shared) = (0.4 * 1.25 / 3.0, 0.4 * 1.75 / 3.0, 0.53 / 3.0);
        let u: f64 = of_300 * of_300 + of_400 * of_400 + shared * shared;
        assert_near(made(&scratch, "m").numbers("d_u"), &[2.0 * u.sqrt()]);
    }
}

#[test]
fn the_uncertainty_of_an_axis_enters_by_the_slope() {
    let columns = "columns: {x: {unit: m, uncertainty: {absolute: 0.1 m}}, y: {unit: m, uncertainty: exact}}";
    let files = [("l.csv", "x (m)\n1\n"), ("r.csv", "x (m),y (m)\n0,0\n4,12\n")];
    let (join, ends) = ("interpolate: {column: x}, keep: left", 0.3f64 * 0.3 * (0.75 * 0.75 + 0.25 * 0.25));
    let (scratch, said) = replayed(
        &format!("{columns}\n{TWO}\njoin: [{{left: l, right: r, {join}}}]\nderive: {{z: y - 3 * x}}"),
        &files,
    );
    assert_near(scratch.table("store/data").numbers("y_u"), &[(0.09 + ends).sqrt()]);
    assert_says(&said, &["later steps take the two for independent"]);
    let steps = format!("[{{join: {{with: r, {join}}}}}, {{derive: {{z: y - 3 * x}}}}]");
    let (scratch, _) =
        replayed(&format!("{columns}\n{TWO}\ntables: {{t: {{from: l, steps: {steps}}}}}"), &files);
    assert_near(made(&scratch, "t").numbers("z_u"), &[ends.sqrt()]);
}

#[test]
fn a_direction_is_interpolated_the_shorter_way() {
    let columns = "columns: {t: {unit: s}, heading: {quantity: direction}}";
    let files = [("l.csv", "t (s)\n1\n3\n"), ("r.csv", "t (s),heading (deg)\n0,350\n4,10\n")];
    let join = "join: [{left: l, right: r, interpolate: {column: t}, keep: left}]";
    let table = replayed(&format!("{columns}\n{TWO}\n{join}"), &files).0.table("store/data");
    assert_near(table.numbers("heading"), &[355f64.to_radians(), 5f64.to_radians()]);
}

#[test]
fn the_row_in_force_is_one_error_in_all_that_use_it() {
    let columns = "columns: {day: {type: date}, raw: {unit: m, uncertainty: exact}, offset: {unit: m}}";
    let files = [
        ("l.csv", "day,raw (m)\n2025-12-31,9\n2026-01-01,1\n2026-02-01,1\n2026-03-05,1\n"),
        ("r.csv", "day,offset (m),offset_u (m)\n2026-01-01,0.1,0.3\n2026-03-01,0.4,0.6\n2027-01-01,7,1\n"),
    ];
    let more = "join: [{left: l, right: r, before: {column: day}}]\nderive: {x: raw + offset}\naggregate: {all: {values: [x]}}";
    let (scratch, _) = replayed(&format!("{columns}\n{TWO}\n{more}"), &files);
    assert_near(scratch.table("store/data").numbers("offset"), &[NULL, 0.1, 0.1, 0.4, 7.0]);
    assert_near(made(&scratch, "all").numbers("x_u"), &[0.2 * 2f64.sqrt()]);
}

#[test]
fn an_error_may_be_shared_within_each_key() {
    let columns = "paper: {type: text}, z: {unit: 1, uncertainty: {relative: 10 %, shared: {by: paper}}}";
    let more = "aggregate: {all: {values: [z]}, weighted: {values: [z], method: weighted}}";
    let (scratch, _) = on_one_file(columns, more, "paper,z\nA,1\nA,3\nB,2\n");
    assert_near(made(&scratch, "all").numbers("z_u"), &[0.2f64.sqrt() / 3.0]);
    assert_near(made(&scratch, "weighted").numbers("z_u"), &[0.2 / 2f64.sqrt()]);
}

#[test]
fn declared_correlations_and_formulas_reach_a_table() {
    let columns = "a: {unit: m, uncertainty: {absolute: 3 m}}, b: {unit: m, uncertainty: {absolute: 4 m}}";
    let more = "correlation: [[a, b, 0.5]]\nderive: {s: a + b}\ntables: {t: {steps: [{derive: {d: a - b, none: s - a - b}}]}}";
    let table = made(&on_one_file(columns, more, "a (m),b (m)\n10,20\n").0, "t");
    assert_near(table.numbers("d_u"), &[13f64.sqrt()]);
    assert!(table.numbers("none_u")[0].unwrap() < 1e-10);
}

#[test]
fn shared_errors_pass_into_another_pipeline_or_are_named() {
    let columns = "g: {type: text}, x: {unit: m, uncertainty: [{absolute: 2 m}, {relative: 10 %, shared: gain}]}, \
        y: {unit: m, uncertainty: {absolute: 1 m, shared: {by: g}}}";
    let more = "aggregate: {means: {by: [g], values: [x]}}\ntables: {half: {steps: [{derive: {h: x / 2}}]}}";
    let (scratch, _) = on_one_file(columns, more, "g,x (m),y (m)\nA,10,1\nA,10,1\nB,10,1\nB,10,1\n");
    let second = |path: &str, column: &str| {
        let own = "w: {unit: m, uncertainty: {absolute: 1 m, shared: gain}}";
        let source = format!(
            "{{name: b, path: store/{path}.parquet, columns: {{v: {column}, w: {{constant: 0 m}}}}}}"
        );
        let more = "derive: {d: v - w}\naggregate: {all: {values: [v, d]}}";
        scratch.write("q.yaml", format!("columns: {{v: {{unit: m}}, {own}}}\nsources: [{source}]\n{more}"));
        let store = format!("of-{column}-{}", path.len());
        let said = scratch.ok(&["run", "q.yaml", "-o", &store]).stderr;
        scratch.ok(&["verify", &store, "--replay"]);
        (scratch.table(&format!("{store}/aggregates")), said)
    };
    let (all, said) = second("data/*", "x");
    assert_near([all.numbers("v_u"), all.numbers("d_u")].concat(), &[2f64.sqrt(), 3f64.sqrt()]);
    assert_eq!(said, "");
    assert_near(second("aggregates/half", "h").0.numbers("v_u"), &[0.5f64.sqrt()]);
    assert_says(&second("data/*", "y").1, &["taken for independent", "`a/y by g`"]);
    assert_says(&second("aggregates/means", "x").1, &["taken for independent", "`gain`"]);
}
