//! Calibrations, corrections, spellings and checks.

use super::*;

const FIXES: &str = "file,row,column,was,now,reason,by\n";

fn explained(scratch: &Scratch, column: &str, row: &str) -> String {
    scratch.ok(&["explain", "store", "--column", column, "--row", row]).stdout
}

#[test]
fn a_calibration_acts_in_its_own_unit_and_is_one_error() {
    let pipeline = "columns: {T: {unit: K, range: [null, 400 K]}}\naggregate: {m: {values: [T]}}\nsources: [{name: a, path: a.csv, columns: {T: \
        {uncertainty: {absolute: 0.1 K}, calibration: {polynomial: [1, 1, 0.01], in: degF, uncertainty: {relative: 1 %}, certificate: c.pdf}}}}]";
    let (scratch, _) = replayed(pipeline, &[("a.csv", "T (degC)\n10\n35\n"), ("c.pdf", "invented")]);
    // 50 °F and 95 °F become 76 °F and 186.25 °F, where the slopes are 2 and 2.9.
    let (kelvin, shared) = (|f: f64| (f + 459.67) / 1.8, [0.76 / 1.8, 1.8625 / 1.8]);
    let table = scratch.table("store/data");
    assert_near(table.numbers("T"), &[kelvin(76.0), kelvin(186.25)]);
    assert_near(table.numbers("T_u"), &[f64::hypot(0.2, shared[0]), f64::hypot(0.29, shared[1])]);
    assert_near(
        made(&scratch, "m").numbers("T_u"),
        &[f64::hypot(0.2, 0.29).hypot(shared[0] + shared[1]) / 2.0],
    );
    assert_says(&explained(&scratch, "T", "1"), &["1 + 1 x + 0.01 x^2, in degF, by c.pdf (SHA-256 "]);
    scratch.write("a.csv", "T (degC)\n90\n");
    assert_says(&scratch.exits(1, &RUN).stderr, &["above the range"]);
    for (old, new, phrase) in [
        ("in: degF", "in: V", "`in` is a unit of the column"),
        ("[1, 1, 0.01]", "[1]", "lowest power"),
        ("c.pdf", "d.pdf", "no file `d.pdf`"),
    ] {
        assert_says(
            &refusal(&pipeline.replace(old, new), &[("a.csv", "T (K)\n1\n"), ("c.pdf", "")]),
            &[phrase, "line 3"],
        );
    }
}

#[test]
fn a_correction_reaches_its_own_file_alone_and_stays_in_the_ledger() {
    let pipeline = "columns: {x: {unit: m}}\nsources: [{name: a, path: in}]\ncorrections: fixes.csv";
    let (scratch, _) = replayed(
        pipeline,
        &[("in/a.csv", "x (mm)\n1\n20\n"), ("in/b.csv", "x (m)\n3\n"), ("fixes.csv", FIXES)],
    );
    scratch.write("fixes.csv", format!("{FIXES}./in/a.csv,2,x,20.0,2e0,<b>a slip</b>,the lab\n"));
    let sources = scratch.ok(&[&RUN[..], &["--json"]].concat()).json()["sources"].clone();
    assert_ne!(sources[0]["status"], sources[1]["status"]);
    let mut values = scratch.table("store/data").numbers("x");
    values.sort_by(|a, b| a.partial_cmp(b).unwrap());
    assert_near(values, &[0.001, 0.002, 3.0]);
    scratch.ok(&RUN);
    std::fs::remove_file(scratch.path("fixes.csv")).unwrap();
    scratch.ok(&["verify", "store", "--replay"]);
    let explain =
        |row| scratch.ok(&["explain", "store", "--column", "x", "--source", "a.csv", "--row", row]).stdout;
    assert_says(
        &explain("2"),
        &["from \"20.0\" to \"2e0\", on line 2 of fixes.csv", "<b>a slip</b>; by: the lab"],
    );
    assert!(!explain("1").contains("slip"));
    let page = scratch.ok(&["report", "store", "-o", "-"]).stdout;
    assert!(page.contains("&#60;b&#62;a slip") && !page.contains("<b>a slip"));
}

#[test]
fn a_correction_that_does_not_fit_is_refused_with_its_line() {
    let pipeline = of_one_file("x: {unit: m}", "corrections: fixes.csv");
    for (line, phrase) in [
        ("b.csv,1,x,1,2,why,", "a file `b.csv`"),
        ("a.csv,3,x,1,2,why,", "there is no row 3"),
        ("a.csv,0,x,1,2,why,", "count from 1"),
        ("a.csv,1,y,1,2,why,", "no column `y`"),
        ("a.csv,1,x,7,2,why,", "was \"7\", but the file has \"1\""),
        ("a.csv,2,x (m),5,2,why,", "corrects the same cell"),
        ("a.csv,1,x,1,2,,", "a `reason`"),
        ("a.csv,1,x,1,2,one,two,three", "belongs to no column"),
    ] {
        let fixes = format!("{FIXES}a.csv,2,x,5,6,why,\n{line}\n");
        assert_says(
            &refusal(&pipeline, &[("a.csv", "x (m)\n1\n5\n"), ("fixes.csv", &fixes)]),
            &[phrase, "line 3", "fixes.csv"],
        );
    }
}

#[test]
fn typed_cells_and_wide_files_are_corrected_as_the_file_has_them() {
    let fixes = format!("{FIXES}a.csv,2,S at 400 K (V),40,4,why,\nb.parquet,1,S,9,8.5,why,\n");
    let pipeline = "columns: {T: {unit: K}, S: {unit: V}}\ncorrections: fixes.csv\n\
        sources: [{name: a, path: a.csv, wide: {headers: 'S at {}', name: T, value: S}}, {name: b, path: b.parquet}]";
    let scratch = folder(
        pipeline,
        &[
            ("a.csv", "S at 300 K (V),S at 400 K (V)\n1,2\n3,40\n"),
            ("b.csv", "T (K),S (V)\n1,9\n"),
            ("fixes.csv", &fixes),
        ],
    );
    scratch.ok(&["normalize", "b.csv", "-o", "b"]);
    scratch.ok(&["export", "b", "-o", "b.parquet"]);
    scratch.ok(&RUN);
    scratch.ok(&["verify", "store", "--replay"]);
    assert_near(scratch.table("store/data").numbers("S"), &[1.0, 2.0, 3.0, 4.0, 8.5]);
    assert_eq!(
        ["2", "3", "4"].map(|row| explained(&scratch, "S", row).contains("corrected")),
        [false, false, true]
    );
}

#[test]
fn spellings_and_aliases_hold_in_keys_and_in_conditions() {
    let pipeline = of_one_file(
        "m: {type: chemical formula, aliases: names.csv}, x: {unit: m}",
        "where: m != 'TePb'\naggregate: {g: {by: [m], values: [x]}}",
    );
    let file = ("a.csv", "m,x (m)\nBi₂Te₃,1\nBT,2\nbismuth telluride,6\nPb Te,9\nunknown alloy,4\n");
    let (scratch, said) = replayed(
        &pipeline,
        &[file, ("names.csv", "# invented\nalias;name\nBT;bismuth telluride\nbismuth telluride;Te3Bi2\n")],
    );
    assert_eq!(made(&scratch, "g").texts("m"), ["Bi2Te3", "unknown alloy"]);
    assert_near(made(&scratch, "g").numbers("x"), &[3.0, 4.0]);
    assert_says(&said, &["no chemical formula stays as typed, in 1 cell: \"unknown alloy\""]);
    scratch.write("names.csv", "alias,name\nunknown alloy,Bi2Te3\n").ok(&RUN);
    assert_near(made(&scratch, "g").numbers("x"), &[2.0, 2.5, 6.0]);
    for (names, phrase) in
        [("a,b\nb,c\nc,a", "circle"), ("a,b\nx,y\na,c", "on line 2"), ("a,b\nx,y\nz,", "line 4")]
    {
        assert_says(
            &refusal(&pipeline, &[file, ("names.csv", &format!("alias,name\n{names}\n"))]),
            &["names.csv, line", phrase],
        );
    }
}

#[test]
fn a_join_names_what_matches_nothing_and_joins_no_near_match() {
    let pipeline = "columns: {s: {type: text}, n: {type: integer}, z: {unit: m}}\nsources: [{name: l, path: l.csv}, {name: r, path: r.csv}]\n\
        join: [{left: l, right: r, by: [s, n]}]";
    let (scratch, said) = replayed(
        pipeline,
        &[
            ("l.csv", "s,n\nalpha,1\nzeta,5\nzeta,5\n"),
            ("r.csv", "s,n,z (m)\nalpha,1,1\nZeta,5,2\nomega,5,3\n"),
        ],
    );
    assert_says(
        &said,
        &[
            "1 key with no match in `r`: \"zeta\" + 5 (nearest: \"Zeta\" + 5)",
            "2 keys of `r` with no match here: \"Zeta\" + 5",
        ],
    );
    assert_near(scratch.table("store/data").numbers("z"), &[1.0, NULL, NULL, 2.0, 3.0]);
}

#[test]
fn checks_are_counted_and_a_formula_outside_its_range_feeds_no_other() {
    let more = "strict: false\nderive: {y: {formula: 2 * x, range: [null, 7 m]}, z: y + x}\nchecks: {small: 'y < 3 [m]', known: {that: x > 0, else: fail}}\n\
        tables: {t: {steps: [{derive: {w: {formula: z, range: [4 m, null]}}}]}}";
    let (scratch, said) = on_one_file("x: {unit: m, uncertainty: {absolute: 1 m}}", more, "x (m)\n1\n2\n4\n");
    let table = scratch.table("store/data");
    assert_near(table.numbers("z"), &[3.0, 6.0, NULL]);
    assert_near(table.numbers("z_u"), &[3.0, 3.0, NULL]);
    assert_near(made(&scratch, "t").numbers("w_u"), &[NULL, 3.0, NULL]);
    assert_eq!(table.texts("small"), ["true", "false", "null"]);
    assert_says(&said, &["`small` fails in 1 of 3 rows", "8 m is above the range of `y`"]);
    assert_says(
        &scratch.ok(&["report", "store", "-o", "-"]).stdout,
        &["1 meet it, and 1 lack a value", "its range, to 7 m"],
    );
    scratch.write("a.csv", "x (m)\n1\n-2\n");
    assert_says(&scratch.exits(1, &RUN).stderr, &["a.csv", "row 2", "the check `known` fails", "x = -2.0 m"]);
    assert_eq!(scratch.table("store/data").numbers("x").len(), 3);
}
