//! Several sources in one store, over several runs.

use super::normalize;
use crate::scratch::Scratch;

const NIGHTLY: [&str; 4] = ["normalize", "inbox", "-o", "store"];

fn statuses(scratch: &Scratch, code: i32, flags: &[&str]) -> Vec<String> {
    let summary = scratch.exits(code, &[&NIGHTLY[..], &["--json"], flags].concat()).json();
    summary["sources"]
        .as_array()
        .unwrap()
        .iter()
        .map(|source| source["status"].as_str().unwrap().to_owned())
        .collect()
}

#[test]
fn a_source_is_read_again_only_if_its_bytes_or_the_settings_change() {
    let scratch = Scratch::new();
    scratch.write("inbox/a/day.csv", "d [km]\n1\n").write("inbox/b/day.csv", "d [km]\n2\n");
    assert_eq!(statuses(&scratch, 0, &[]), ["read", "read"]);
    assert_eq!(statuses(&scratch, 0, &["--threads", "1"]), ["skipped", "skipped"]);
    scratch.write("inbox/a/day.csv", "d [km]\n3\n");
    assert_eq!(statuses(&scratch, 0, &[]), ["read", "skipped"]);
    std::fs::remove_file(scratch.path("inbox/b/day.csv")).unwrap();
    assert_eq!(statuses(&scratch, 0, &["--precision", "6"]), ["read"]);
    assert_eq!(scratch.table("store/data").numbers("d"), [Some(3000.0), Some(2000.0)]);
    scratch.ok(&["verify", "store"]);
}

#[test]
fn a_wider_type_widens_earlier_files() {
    let scratch = Scratch::new();
    scratch.write("inbox/1.csv", "n,id,late,d [km]\n5,9007199254740993,,1\n").ok(&NIGHTLY);
    scratch.write("inbox/2.csv", "n,id,late,d [ft]\n2.5,0.5,yes?,100\n").ok(&NIGHTLY);
    let table = scratch.table("store/data");
    assert_eq!(table.numbers("n"), [Some(5.0), Some(2.5)]);
    assert_eq!(table.texts("id"), ["9007199254740993", "0.5"]);
    assert_eq!(table.texts("late"), ["null", "yes?"]);
    scratch.ok(&["verify", "store"]);
}

#[test]
fn another_kind_under_the_same_name_is_refused() {
    for (first, second) in
        [("x [km]", "x [kg]"), ("p [psi]", "p [psig]"), ("x [Gy]", "x [Sv]"), ("x [m]", "x")]
    {
        let scratch = Scratch::new();
        scratch.write("inbox/a.csv", format!("{first}\n1\n")).write("inbox/b.csv", format!("{second}\n1\n"));
        let message = scratch.exits(1, &NIGHTLY).stderr;
        assert!(
            message.starts_with("error: inbox/b.csv, column") && message.contains("in inbox/a.csv"),
            "{message}"
        );
        assert!(scratch.parts("store/data").is_empty());
        assert_eq!(statuses(&scratch, 1, &["--keep-going"]), ["read", "failed"]);
        scratch.ok(&["verify", "store"]);
    }
}

#[test]
fn a_source_that_fails_keeps_its_earlier_rows() {
    let scratch = Scratch::new();
    scratch.write("inbox/a.csv", "d [km]\n1\n").ok(&NIGHTLY);
    scratch.write("inbox/a.csv", "d [km]\n1\noops\n").write("inbox/b.csv", "d [km]\n2\n");
    assert_eq!(statuses(&scratch, 1, &["--strict", "--keep-going"]), ["failed", "read"]);
    assert_eq!(scratch.table("store/data").numbers("d"), [Some(1000.0), Some(2000.0)]);
}

#[test]
fn what_cannot_be_opened_or_written_exits_2_and_makes_no_store() {
    let scratch = Scratch::new();
    assert!(scratch.exits(2, &NIGHTLY).stderr.contains("cannot open inbox"));
    assert!(!scratch.path("store").exists());
    scratch.write("a.csv", "d [km]\n1\n").exits(2, &["normalize", "a.csv", "-o", "a.csv/store"]);
}

#[test]
fn audited_values_stand_without_the_input() {
    let run = normalize("T [degF],T_u\n68,0.9\n", &["--audit", "values"]);
    let values = run.scratch.table("store/values");
    assert_eq!(values.texts("column"), ["T", "T_u"]);
    let first = ["source_value", "source_u", "value", "u"].map(|name| values.numbers(name)[0].unwrap());
    assert_eq!(first, [68.0, 0.9, 293.15, 0.5]);
    assert_eq!(values.texts("k_s"), ["5/9", "5/9"]);
    run.scratch.ok(&["verify", "store"]);
}

#[test]
fn inspect_gives_the_evidence_and_writes_nothing() {
    let scratch = Scratch::new();
    scratch.write("in.csv", "air temp (C);n\n20,5;1\n");
    let found = scratch.ok(&["inspect", "in.csv", "--json"]).json();
    assert_eq!(found["columns"][0]["unit"], "K");
    assert!(found["columns"][0]["evidence"].as_str().unwrap().contains("temperature"));
    assert_eq!(std::fs::read_dir(scratch.path("")).unwrap().count(), 1);
}
