//! `verify --replay` and `explain`, on invented tables. A foot is 0.3048 m and an inch 0.0254 m, by definition.

use std::fs;

use serde_json::{Value, json};

use crate::scratch::Scratch;

const LOG: &str = "id,depth [ft],T [degC]\na,4,20\n\nb,5,-300\nc,,21.5\n";

fn normalized(table: &str, flags: &[&str]) -> Scratch {
    let scratch = Scratch::new();
    scratch.write("in/log.csv", table).ok(&[&["normalize", "in/log.csv", "-o", "store"], flags].concat());
    scratch
}

fn explain(scratch: &Scratch, column: &str, row: u32, flags: &[&str]) -> Value {
    let row = row.to_string();
    scratch.ok(&[&["explain", "store", "--column", column, "--row", &row, "--json"], flags].concat()).json()
}

fn replayed(scratch: &Scratch) -> Value {
    scratch.ok(&["verify", "store", "--replay", "--json"]).json()["replayed"].clone()
}

#[test]
fn each_source_is_replayed_with_the_settings_and_units_of_its_own_run() {
    let scratch = normalized(LOG, &["--precision", "2", "--audit", "values"]);
    scratch.write("units.yaml", "units:\n  - {name: smoot, is: 67 in}\n");
    scratch.write("bridge.csv", "span\n364.4\n");
    scratch.ok(&[
        "normalize",
        "bridge.csv",
        "-o",
        "store",
        "--unit",
        "span=smoot",
        "--registry",
        "units.yaml",
    ]);
    fs::remove_file(scratch.path("units.yaml")).unwrap();
    assert_eq!(replayed(&scratch), 2);
    assert_eq!(explain(&scratch, "span", 4, &[])["conversion"]["k_s"], "1.7018");
}

#[test]
fn a_store_that_was_widened_twice_replays() {
    let scratch = normalized("code,p [kPa],d\n1,1,2024-01-02\n", &[]);
    for (name, row) in [("b.csv", "2.5,1,2024-01-02T03:04:05"), ("c.csv", "x7,1,2024-01-03")] {
        scratch.write(name, format!("code,p [N/m^2],d\n{row}\n")).ok(&["normalize", name, "-o", "store"]);
    }
    assert_eq!(replayed(&scratch), 3);
}

#[test]
fn a_changed_or_missing_input_fails_and_a_moved_one_is_found_under_the_root() {
    let scratch = normalized(LOG, &[]);
    scratch.write("in/log.csv", LOG.replace("a,4", "a,6"));
    assert!(
        scratch
            .exits(1, &["verify", "store", "--replay"])
            .stderr
            .contains("in/log.csv cannot be replayed: the input has changed")
    );
    fs::remove_file(scratch.path("in/log.csv")).unwrap();
    let missing = scratch.exits(1, &["verify", "store", "--replay"]);
    assert!(
        missing.stderr.contains("not found")
            && missing.stdout.contains("not checked: the numbers of 1 table")
    );
    scratch.write("archive/2024/old.txt", LOG).ok(&["verify", "store", "--replay", "--root", "archive"]);
    scratch.exits(2, &["verify", "store", "--replay", "--root", "nowhere"]);
}

#[test]
fn a_cell_is_traced_to_its_line_and_factors() {
    let scratch = normalized(LOG, &[]);
    let cell = explain(&scratch, "T", 3, &[]);
    assert_eq!([&cell["value"], &cell["unit"]], [&json!(294.65), &json!("K")]);
    let origin = &cell["origin"];
    assert_eq!(json!([origin["source"], origin["line"], origin["text"]]), json!(["in/log.csv", 5, "21.5"]));
    assert_eq!(cell["conversion"]["equation"], "1 * x + 273.15");
    let said =
        scratch.ok(&["explain", "store", "--column", "depth", "--row", "1", "--source", "log.csv"]).stdout;
    for part in
        ["depth = 1.2192 m", "line 2", "k = 0.3048, b = 0", "header", "12 significant digits", "registry"]
    {
        assert!(said.contains(part), "{part} in {said}");
    }
    assert!(explain(&scratch, "T", 2, &[])["rejected"].as_str().unwrap().contains("below 0 K"));
    assert_eq!(explain(&scratch, "depth", 3, &[])["notes"], json!(["the cell counts as a missing value"]));
}

#[test]
fn a_cell_that_is_not_there_is_a_usage_error() {
    let scratch = normalized(LOG, &[]);
    for (column, row, source, said) in [
        ("width", "1", "log.csv", "it has T, depth, id"),
        ("T", "0", "log.csv", "count from 1"),
        ("T", "4", "log.csv", "has 3 rows"),
        ("T", "1", "og.csv", "it has in/log.csv"),
    ] {
        let refused =
            scratch.exits(2, &["explain", "store", "--column", column, "--row", row, "--source", source]);
        assert!(refused.stderr.contains(said), "{}", refused.stderr);
    }
}

#[test]
fn a_unit_in_each_row_is_known_from_the_input_or_values_and_never_guessed() {
    let table = "length,length_unit\n1,ft\n2,in\n3,lb\n";
    let [plain, audited] = [&[][..], &["--audit", "values"]].map(|flags| normalized(table, flags));
    assert_eq!(explain(&plain, "length", 2, &[])["conversion"]["k_s"], "0.0254");
    for scratch in [&plain, &audited] {
        scratch.write("in/log.csv", table.replace("2,in", "9,mi"));
    }
    let cell = explain(&audited, "length", 2, &[]);
    assert_eq!(
        json!([cell["origin"]["text"], cell["conversion"]["k_s"], cell["unit"]]),
        json!(["2", "0.0254", "m"])
    );
    assert!(cell["notes"][0].as_str().unwrap().ends_with("this is from values/ and the ledger"));
    let cell = explain(&plain, "length", 2, &[]);
    assert!(cell["conversion"].is_null() && cell["notes"].to_string().contains("`ft`, `in`"), "{cell}");
    assert_eq!(explain(&plain, "length", 3, &[])["conversion"]["k_s"], "0.45359237");
}

/// For P = V²/R, the relative variances are (2 × 1.5 %)² and (4 %)², which are 9 and 16 parts of 25 (GUM 5.1.6).
#[test]
fn a_formula_has_a_budget_even_without_its_input() {
    let scratch = Scratch::new();
    scratch.write("log.csv", "V [mV],R [kohm]\n2000,4\n1000,0\n").write(
        "p.yaml",
        "strict: false
columns: {V: {unit: V, uncertainty: {relative: 1.5 %}}, R: {unit: ohm, uncertainty: {relative: 4 %, shared: true}}}
sources: [{name: bench, path: log.csv}]
derive: {P: V^2 / R}",
    );
    scratch.ok(&["run", "p.yaml", "-o", "store", "--precision", "9"]);
    fs::remove_file(scratch.path("p.yaml")).unwrap();
    assert_eq!(replayed(&scratch), 1);
    fs::remove_file(scratch.path("log.csv")).unwrap();
    let cell = explain(&scratch, "P_u", 1, &["--source", "bench"]);
    assert_eq!(json!([cell["column"], cell["value"], cell["u"]]), json!(["P", 0.001, 0.00005]));
    for (input, share) in cell["formula"]["inputs"].as_array().unwrap().iter().zip([0.36, 0.64]) {
        assert!((input["share"].as_f64().unwrap() - share).abs() < 1e-9, "{input}");
    }
    assert!(explain(&scratch, "P", 2, &[])["rejected"].as_str().unwrap().contains("V^2 / R"));
}

#[cfg(feature = "polars")]
#[test]
fn joined_rows_and_aggregates_replay_and_lead_to_their_own_files() {
    let scratch = Scratch::new();
    scratch.write("left.csv", "id,h [ft]\na,1\nb,2\n");
    scratch.write("right/1.csv", "id,w [in]\na,10\nz,40\n").write("right/2.csv", "id,w [cm]\na,20\nb,30\n");
    scratch.write(
        "p.yaml",
        "columns: {id: {type: text}, h: {unit: m}, w: {unit: m}}
sources: [{name: left, path: left.csv}, {name: right, path: right}]
join: [{left: left, right: right, by: [id], duplicates: all}]
aggregate: {means: {by: [id], values: [w], method: mean}}",
    );
    scratch.ok(&["run", "p.yaml", "-o", "store"]);
    assert_eq!(replayed(&scratch), 4);
    let place = |column, row| {
        let origin = explain(&scratch, column, row, &[])["origin"].clone();
        json!([origin["source"], origin["line"], origin["text"]])
    };
    assert_eq!(place("h", 2), json!(["left.csv", 2, "1"]));
    assert_eq!(place("h", 3), json!(["left.csv", 3, "2"]));
    assert_eq!(place("w", 2), json!(["right/2.csv", 2, "20"]));
    assert_eq!(place("w", 4), json!(["right/1.csv", 3, "40"]));

    scratch.write("more.csv", "id,w [m]\na,9\n").ok(&["normalize", "more.csv", "-o", "store"]);
    assert!(scratch.ok(&["verify", "store", "--replay"]).stderr.contains("is of the table after run 1"));
    fs::remove_file(scratch.path("right/2.csv")).unwrap();
    assert!(
        scratch
            .exits(1, &["verify", "store", "--replay"])
            .stderr
            .contains("left.csv cannot be replayed: right/2.csv")
    );
}
