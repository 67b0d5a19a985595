//! Look-up tables. `tests/python/test_lookups.py` holds their numbers against SciPy's.

use super::*;

const COLUMNS: &str = "T: {unit: K, uncertainty: {absolute: 0.5 K}}, p: {unit: Pa, uncertainty: exact}";
const ISOBAR: &str = "Temperature (C)\tDensity (g/L)\tCp (J/g*K)\tPhase\n10\t900\tundefined\tliquid\n15\t5\t1\tvapor\n15\t850\t1\tliquid\n25\t4\t1\tvapor\n";
const GRID: &str = "T (K),p (Pa),v (m)\n0,0,0\n10,0,0\n0,10,0\n10,10,100\n";

fn on_grid(lookup: &str, more: &str) -> String {
    of_one_file(COLUMNS, &format!("lookups: {{g: {{path: g.csv, axes: [T, p]{lookup}}}}}\n{more}"))
}

#[test]
fn a_boiling_point_that_stands_twice_is_never_crossed() {
    let more = "lookups: {w: {path: w.tsv, axes: [T], never_across: Phase, columns: {T: {from: Temperature, unit: degC}, Density: {uncertainty: exact}}}}\n\
        derive: {d: w.Density(T)}\ntables: {t: {steps: [{derive: {e: 'w.Density(T + 0 [K])'}}]}}";
    let file = "T (degC),p (Pa)\n12,1\n14.5,1\n15,1\n20,1\n24.5,1\n26,1\n";
    let (scratch, said) = replayed(&of_one_file(COLUMNS, more), &[("a.csv", file), ("w.tsv", ISOBAR)]);
    for column in ["d", "e"] {
        assert_near(made(&scratch, "t").numbers(column), &[880.0, 855.0, NULL, 4.5, 4.05, NULL]);
        assert_near(
            made(&scratch, "t").numbers(&format!("{column}_u")),
            &[5.0, NULL, NULL, 0.05, NULL, NULL],
        );
    }
    assert_says(
        &said,
        &[
            "null in 1 row, where the look-up table has no values",
            "differ in their phase",
            "null in 2 rows, within 2u",
        ],
    );
    assert!(!said.contains("too steep"), "{said}");
    assert_says(
        &scratch.ok(&["explain", "store", "--column", "d", "--row", "1"]).stdout,
        &["in w.tsv (SHA-256 "],
    );
    scratch.write("w.tsv", ISOBAR.replace("900", "950")).ok(&RUN);
    assert_eq!(made(&scratch, "t").numbers("d")[0], Some(910.0));
}

#[test]
fn the_error_of_a_table_is_one_in_all_rows_and_unknown_unless_it_is_stated() {
    let files = [("a.csv", "T (K),p (Pa)\n5,2\n5,4\n"), ("g.csv", GRID)];
    let more = "derive: {v: 'g.v(T, p)'}\naggregate: {m: {values: [v]}}";
    let (scratch, _) = replayed(&on_grid(", columns: {v: {uncertainty: {relative: 10 %}}}", more), &files);
    // v = T p, so that each row has two errors of the same size.
    assert_near(scratch.table("store/data").numbers("v_u"), &[2f64.sqrt(), 8f64.sqrt()]);
    assert_near(made(&scratch, "m").numbers("v_u"), &[14f64.sqrt() / 2.0]);
    let (scratch, said) = replayed(&on_grid("", more), &files);
    assert_near(scratch.table("store/data").numbers("v_u"), &[NULL, NULL]);
    assert_says(&said, &["that of `g.v` is unknown"]);
}

#[test]
fn second_order_has_the_cross_term() {
    let pipeline = on_grid(
        ", columns: {v: {uncertainty: exact}}",
        "derive: {v: {formula: 'g.v(T, p)', propagation: second-order}}",
    );
    let pipeline = pipeline.replace("Pa, uncertainty: exact", "Pa, uncertainty: {absolute: 1 Pa}");
    let (scratch, _) = replayed(&pipeline, &[("a.csv", "T (K),p (Pa)\n5,4\n"), ("g.csv", GRID)]);
    assert_near(scratch.table("store/data").numbers("v_u"), &[f64::sqrt(4.0 + 25.0 + 0.25)]);
}

#[test]
fn a_table_or_a_call_that_is_wrong_is_refused_with_its_line() {
    let refused = |formula: &str, grid: &str| {
        refusal(
            &on_grid("", &format!("derive: {{v: '{formula}'}}")),
            &[("a.csv", "T (K),p (Pa)\n5,2\n"), ("g.csv", grid)],
        )
    };
    for (grid, phrases) in [
        (GRID.replace("10,0,0\n", ""), ["g.csv, line", "none has T = 10 K, p = 0 Pa"]),
        (GRID.replace("10,0,0\n", "10,0,\n"), ["g.csv, line 3", "hole"]),
        (format!("{GRID}0,0,1\n"), ["g.csv, line 6", "line 2 of g.csv has it too"]),
        (GRID.replace("p (Pa)", "q (Pa)"), ["p.yaml, line 3", "no column `p`"]),
    ] {
        assert_says(&refused("g.v(T, p)", &grid), &phrases);
    }
    for (formula, phrase) in [
        ("g.v(p, T)", "the order is `g.v(T, p)`"),
        ("g.v(T)", "written as"),
        ("g.w(T, p)", "no column `w`"),
        ("h.v(T, p)", "no look-up table `h`"),
        ("g.v(T - T, p)", "a difference"),
    ] {
        assert_says(&refused(formula, GRID), &["line 4", phrase]);
    }
}
