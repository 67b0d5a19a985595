//! Declared uncertainties, and formulas.

use super::*;

fn declared(uncertainty: &str, table: &str) -> Scratch {
    let source = format!("{{name: a, path: a.csv, columns: {{T: {{uncertainty: {uncertainty}}}}}}}");
    folder(&format!("columns: {{T: {{quantity: temperature}}}}\nsources: [{source}]"), &[("a.csv", table)])
}

#[test]
fn each_kind_of_component_gives_its_standard_uncertainty() {
    for (uncertainty, expected) in [
        ("exact", 0.0),
        ("{absolute: 0.9 degF}", 0.5),
        ("{relative: 5 %}", 1.0),
        ("{relative: 0.05, k: 2}", 0.5),
        ("{column: U, k: 2}", 1.5),
        ("{column: U, unit: '%'}", 0.6),
        ("{column: U, unit: mK}", 0.003),
        ("{absolute: 3 K, distribution: rectangular}", 3f64.sqrt()),
        ("{absolute: 6 K, distribution: triangular}", 6f64.sqrt()),
        ("{absolute: 2 K, distribution: arcsine}", 2f64.sqrt()),
        ("[{column: U}, {absolute: 4 K, shared: true}]", 5.0),
    ] {
        let scratch = declared(uncertainty, "id,T (°C),U\na,20,3\nb,,\n");
        run(&scratch);
        assert_near(scratch.table("store/data").numbers("T_u"), &[expected, NULL]);
    }
}

#[test]
fn a_files_own_uncertainty_can_be_scaled_and_is_not_dropped_silently() {
    let scratch = declared("{k: 2}", "id,T (K)\na,300 ± 4\n");
    run(&scratch);
    assert_near(scratch.table("store/data").numbers("T_u"), &[2.0]);
    assert_says(&run(&declared("{absolute: 1 K}", "T (K),T_u\n300,4\n")).stderr, &["`T_u` is not used"]);
}

#[test]
fn one_column_of_percentages_may_serve_two_values() {
    let pipeline = "
columns:
  a: {unit: m, uncertainty: {column: error}}
  b: {unit: s, uncertainty: {column: error}}
sources: [{name: a, path: a.csv}]";
    let scratch = folder(pipeline, &[("a.csv", "a (km),b (min),error (%)\n2,1,10\n")]);
    run(&scratch);
    let table = scratch.table("store/data");
    assert_eq!((table.numbers("a_u"), table.numbers("b_u")), (vec![Some(200.0)], vec![Some(6.0)]));
}

#[test]
fn a_named_error_cancels_in_a_difference_and_its_parts_are_stored() {
    let pipeline = "
columns:
  hot: {quantity: temperature, uncertainty: [{absolute: 0.3 K}, {absolute: 2 K, shared: probe}]}
  cold: {quantity: temperature, uncertainty: [{absolute: 0.4 K}, {absolute: 2 K, shared: probe}]}
sources: [{name: a, path: a.csv}]
derive: {rise: hot - cold, middle: (hot + cold) / 2}";
    let scratch = folder(pipeline, &[("a.csv", "hot (°C),cold (°C)\n30,20\n")]);
    run(&scratch);
    let table = scratch.table("store/data");
    assert_eq!(
        ["rise", "rise_u", "middle_u_own", "middle_u_shared"].map(|name| table.numbers(name)[0]),
        [10.0, 0.5, 0.25, 2.0].map(Some)
    );
    assert_eq!(table.meta("rise", "quantity"), "temperature difference");
    assert_eq!(table.meta("middle_u_shared", "shared_errors"), r#"{"a":"probe"}"#);
}

#[test]
fn formulas_take_unrounded_values() {
    let pipeline = "precision: 3\ncolumns: {d: {unit: m}}\nsources: [{name: a, path: a.csv}]\nderive: {rest: 'd - 0.3 [m]'}";
    let scratch = folder(pipeline, &[("a.csv", "d (ft)\n1\n")]);
    run(&scratch);
    let table = scratch.table("store/data");
    assert_eq!((table.numbers("d"), table.numbers("rest")), (vec![Some(0.305)], vec![Some(0.0048)]));
}

#[test]
fn what_a_formula_cannot_answer_is_null_and_said() {
    let pipeline = "
strict: false
columns: {x: {unit: 1}}
sources: [{name: a, path: a.csv}]
derive: {root: sqrt(x), flat: (x - 4)^2}";
    let scratch = folder(pipeline, &[("a.csv", "x,x_u\n4,0.4\n-1,0.1\n9,\n<1,0.1\n")]);
    let said = run(&scratch).stderr;
    assert_says(
        &said,
        &[
            "unknown: `x` (1 row)",
            "first order collapses in 1 row",
            "null in 1 row, where an input is a limit",
        ],
    );
    let table = scratch.table("store/data");
    assert_near(table.numbers("root"), &[2.0, NULL, 3.0, NULL]);
    assert_near(table.numbers("root_u"), &[0.1, NULL, NULL, NULL]);
    assert_eq!(
        scratch.table("store/rejects").texts("reason"),
        ["`sqrt(x)` meets the square root of a negative number"]
    );
}
