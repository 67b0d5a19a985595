//! Warnings of unit slips.

use super::*;

fn sweep(header: &str, from: f64) -> String {
    (0..12).fold(format!("{header}\n"), |text, step| {
        format!("{text}{:.4e}\n", from * (1.0 + 0.02 * f64::from(step)))
    })
}

fn slips(said: &str) -> Vec<&str> {
    said.lines().filter(|line| line.contains("slip")).collect()
}

#[test]
fn a_source_that_stands_off_is_named_with_its_factor_and_unit_and_left_as_it_is() {
    let sources = ["a", "b", "c", "d"].map(|name| format!("{{name: {name}, path: {name}.csv}}")).join(", ");
    let pipeline = format!("columns: {{x: {{quantity: electrical conductivity}}}}\nsources: [{sources}]");
    let [a, b, c, d] = [8e4, 8.4e4, 7.7e4, 810.0].map(|from| sweep("x (S/m)", from));
    let scratch = folder(&pipeline, &[("a.csv", &a), ("b.csv", &b), ("c.csv", &c), ("d.csv", &d)]);
    let said = run(&scratch).stderr;
    assert_eq!(slips(&said).len(), 1, "{said}");
    assert_says(slips(&said)[0], &["warning: d,", "a factor of 100 below", "probably in `S/cm`"]);
    assert_eq!(scratch.table("store/data").numbers("x")[36], Some(810.0));
}

#[test]
fn a_slip_from_the_range_is_told_even_when_strictness_fails_the_run() {
    let pipeline =
        "columns: {T: {quantity: temperature, range: [250 K, 400 K]}}\nsources: [{name: a, path: a.csv}]";
    assert_says(
        &refusal(pipeline, &[("a.csv", &sweep("T (K)", 20.0))]),
        &["slip", "273.15 K below", "probably in `degC`", "error:"],
    );
}

#[test]
fn tonights_file_is_held_against_those_of_earlier_nights() {
    let pipeline = "columns: {d: {unit: m}}\nsources: [{name: a, path: '*.csv'}]";
    let scratch = folder(pipeline, &[("1.csv", &sweep("d (m)", 100.0)), ("2.csv", &sweep("d (m)", 103.0))]);
    assert!(slips(&run(&scratch).stderr).is_empty());
    scratch.write("3.csv", sweep("d (m)", 333.0));
    assert_says(&run(&scratch).stderr, &["3.csv", "probably in `ft`"]);
    assert!(slips(&run(&scratch).stderr).is_empty());
}
