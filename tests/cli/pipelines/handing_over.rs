//! A table that was handed over, held against its store, and the same numbers in `explain` and the report.

use super::*;

fn flight() -> Scratch {
    let columns = "id: {type: text}, h: {quantity: altitude, uncertainty: {absolute: 10 ft}}, hdg: {quantity: direction}, S: {unit: V/K}";
    on_one_file(
        columns,
        "aggregate: {m: {values: [h]}}",
        "id,h (ft),hdg (deg),S (V/K)\n=a,1000,90,1\n007,3000,,2\n",
    )
    .0
}

#[test]
fn any_export_verifies_in_its_own_units_and_as_of_its_own_run() {
    let scratch = flight();
    let flags: [&[&str]; 5] = [
        &[],
        &["--profile", "icao", "--alternative-units"],
        &["--profile", "hydrogen", "--source-files"],
        &["--unit", "h=NM", "--column", "h"],
        &["--aggregate", "m"],
    ];
    let names = Vec::from_iter(
        (0..flags.len()).flat_map(|place| ["csv", "xlsx"].map(|it| (place, format!("{place}.{it}")))),
    );
    for (place, name) in &names {
        scratch.ok(&[&["export", "store", "-o", name], flags[*place]].concat());
    }
    scratch.write("a.csv", "id,h (ft),hdg (deg),S (V/K)\nx,5,5,5\n").ok(&RUN);
    scratch.ok(&["export", "store", "-o", "b.zip", "--license", "CC0-1.0"]);
    for (_, name) in &names {
        assert_says(&scratch.ok(&["verify", "b.zip", "--export", name]).stderr, &["as it was after run 1"]);
    }
}

#[test]
fn the_first_cell_that_differs_is_named() {
    let scratch = flight();
    let done = scratch.ok(&[
        "export",
        "store",
        "-o",
        "-",
        "--format",
        "csv",
        "--profile",
        "icao",
        "--alternative-units",
    ]);
    assert_says(&done.stdout, &["hdg [degree]", "1000.0,10.0,90.0"]);
    assert_says(&done.stderr, &["no rule for these columns, which stay in SI: `S`"]);
    let text = done.stdout;
    scratch
        .write("same.csv", format!("\u{feff}{}", text.replace(".0,", ",").replace('\n', "\r\n")))
        .ok(&["verify", "store", "--export", "same.csv"]);
    for (changed, phrase) in [
        (
            text.replace("3000.0", "3000.1"),
            "row 2, column \"h [ft]\" has \"3000.1\", where the store gives \"3000.0\"",
        ),
        (text.replace("007", "7"), "has \"7\""),
        (text.replace(",90.0", ","), "has nothing"),
        (text.replace("[ft]", "[m]"), "row 1"),
        (text.replace(",id,", ",name,"), "no table of the store"),
        (format!("{text}Total\n"), "it has a row 3"),
        (text[..text.rfind("a,007").unwrap()].to_owned(), "it ends before row 2"),
    ] {
        assert_says(
            &scratch.write("t.csv", changed).exits(1, &["verify", "store", "--export", "t.csv"]).stderr,
            &[phrase],
        );
    }
}

#[test]
fn explain_and_the_report_show_the_reviewers_numbers() {
    let (scratch, profile) = (flight(), ["--profile", "icao", "--alternative-units"]);
    let said = |args: &[&str]| scratch.ok(&[args, &profile].concat()).stdout;
    assert_says(
        &said(&["explain", "store", "--column", "h", "--row", "2"]),
        &["h = 3000 ± 10 ft, under icao"],
    );
    assert_says(
        &said(&["explain", "store", "--column", "h", "--row", "1", "--aggregate", "m"]),
        &["h = 2000 ±"],
    );
    assert_says(&said(&["report", "store", "-o", "-"]), &["profile icao", "2000.0 ± 7.1"]);
}
