//! What becomes of single cells.

use super::{NULL, normalize, refusal};

#[test]
fn a_bad_cell_becomes_null_and_is_kept_with_its_reason() {
    let run = normalize("T [degC],d [km]\n20,1e308\noops,1\n-400,\n", &[]);
    run.has("T", "K", &[293.15, NULL, NULL]);
    run.has("d", "m", &[NULL, 1000.0, NULL]);
    let rejects = run.rejects();
    assert_eq!(rejects.texts("row"), ["1", "2", "3"]);
    assert_eq!(rejects.texts("column"), ["d", "T", "T"]);
    assert_eq!(rejects.texts("text"), ["1e308", "oops", "-400"]);
    assert_eq!(rejects.texts("reason")[2], "a temperature below 0 K is impossible");
    run.says("3 cells rejected");
}

#[test]
fn a_strict_run_names_the_row_the_line_and_the_cell() {
    let message = refusal(1, "T [degC],n\n20,1\n\n-400,2\n", &["--strict"]);
    let first = "error: in.csv, row 2, line 4, column \"T\": \"-400\" is rejected: a temperature below 0 K is impossible";
    assert_eq!(message.lines().next(), Some(first));
}

#[test]
fn a_cell_may_bring_its_unit_its_uncertainty_or_a_qualifier() {
    let run =
        normalize("load,T [degF],c [mg/L]\n3 lb,68 ± 0.9,<0.05\n500 g,32,2\n2 m,50 K,3\n7 kg,1,1\n", &[]);
    run.has("load", "kg", &[1.36077711, 0.5, NULL, 7.0]);
    run.has("T", "K", &[293.15, 273.15, 50.0, 255.927777778]);
    run.has("T_u", "K", &[0.5, NULL, NULL, NULL]);
    assert_eq!(run.table.texts("c_qualifier"), ["<", "null", "null", "null"]);
    assert_eq!(run.rejects().texts("text"), ["2 m"]);
}

#[test]
fn labels_that_look_like_quantities_stay_text() {
    let run = normalize("seat,bay\n12A,1h\n14A,2h\n", &[]);
    assert_eq!(run.table.texts("seat"), ["12A", "14A"]);
    assert_eq!(run.table.texts("bay"), ["1h", "2h"]);
}

#[test]
fn a_comma_that_could_be_either_is_not_guessed() {
    let csv = "id,d [km]\na,\"7,870\"\n";
    let run = normalize(csv, &[]);
    assert_eq!(run.table.texts("d [km]"), ["7,870"]);
    run.says("--decimal");
    normalize(csv, &["--decimal", "comma"]).has("d", "m", &[7870.0]);
}

#[test]
fn a_missing_code_is_declared_or_pointed_out() {
    let csv = "q [L/s],r [L/s]\n-9999,-9999\n1,2\n";
    let run = normalize(csv, &["--missing", "q=-9999"]);
    run.has("q", "m^3/s", &[NULL, 0.001]);
    run.has("r", "m^3/s", &[-9.999, 0.002]);
    assert_eq!(run.said.stderr.matches("looks like a code").count(), 1);
    assert_eq!(normalize(csv, &["--missing=-9999"]).said.stderr, "");
}

#[test]
fn digits_are_kept_in_si_and_warned_of_elsewhere() {
    let run = normalize("f [Hz],n [Hz],t [ms]\n9192631770.123456,9007199254740993,1700000000123\n", &[]);
    run.has("f", "Hz", &[9_192_631_770.123_456]);
    assert_eq!(run.table.texts("n"), ["9007199254740993"]);
    run.has("t", "s", &[1_700_000_000.12]);
    assert_eq!(run.said.stderr.matches("--precision full").count(), 1);
    normalize("t [ms]\n1700000000123\n", &["--precision", "full"]).has("t", "s", &[1_700_000_000.123]);
    normalize("d [km]\n1.5e305\n", &[]).says("stability");
}

#[test]
fn positions_stay_in_degrees_and_clock_readings_become_seconds() {
    let run = normalize("latitude,elapsed (min)\n47°30′36″S,1:02:03\n", &[]);
    run.has("latitude", "degree", &[-47.51]);
    run.has("elapsed", "s", &[3723.0]);
    normalize("lap (mm:ss),n\n01:30,1\n", &[]).has("lap", "s", &[90.0]);
}

#[test]
fn a_surprise_in_a_later_piece_counts_as_on_the_first_line() {
    let padding = "x".repeat(2000);
    let rows = format!("1,2,{padding}\n").repeat(6000);
    let run = normalize(&format!("n,d [km],note\n{rows}2.5,3 ± 1,end\n"), &[]);
    assert_eq!((run.table.numbers("n")[0], run.table.numbers("n")[6000]), (Some(1.0), Some(2.5)));
    assert_eq!((run.table.numbers("d_u")[0], run.table.numbers("d_u")[6000]), (None, Some(1000.0)));
}
