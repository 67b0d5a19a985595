//! `verify` and `log` on a store that an early release wrote, and on stores that grow night by night.

use std::fs;
use std::path::Path;
use std::process::Stdio;

use serde_json::json;

use crate::scratch::Scratch;

fn copy_folder(from: &Path, to: &Path) {
    fs::create_dir_all(to).unwrap();
    for entry in fs::read_dir(from).unwrap().map(Result::unwrap) {
        if entry.path().is_dir() {
            copy_folder(&entry.path(), &to.join(entry.file_name()));
        } else {
            fs::copy(entry.path(), to.join(entry.file_name())).unwrap();
        }
    }
}

/// A copy of `fixtures/format-1`, whose README says what each run did, and its head.
fn format_1() -> (Scratch, String) {
    let scratch = Scratch::new();
    copy_folder(&Path::new(env!("CARGO_MANIFEST_DIR")).join("fixtures/format-1"), &scratch.path(""));
    let head = fs::read_to_string(scratch.path("head")).unwrap().trim().to_owned();
    (scratch, head)
}

fn night(scratch: &Scratch, name: &str, feet: u32) {
    scratch.write(name, format!("id,depth [ft]\n{name},{feet}\n"));
}

#[test]
fn a_store_of_format_1_verifies_and_can_be_continued() {
    let (scratch, head) = format_1();
    let verified = scratch.ok(&["verify", "store", "--head", &head, "--signers", "allowed_signers"]);
    let verdict = format!("sound: 4 runs and 4 files verified\nhead: {head}\nsigned by: nightly\n");
    assert!(verified.stdout.starts_with(&verdict), "{verified:?}");
    assert!(!scratch.path("store/.sicanon").exists());

    night(&scratch, "day9.csv", 1);
    scratch.ok(&["normalize", "day9.csv", "-o", "store"]);
    assert_eq!(scratch.ok(&["verify", "store", "--head", &head, "--json"]).json()["runs"], 5);
    let unsigned = scratch.exits(1, &["verify", "store", "--signers", "allowed_signers"]);
    assert_eq!(unsigned.stderr, "error: run 5: no allowed key has signed this run or a later one\n");
}

#[test]
fn a_store_of_format_1_replays_and_explains() {
    let (scratch, _) = format_1();
    assert_eq!(scratch.ok(&["verify", "store", "--replay", "--json"]).json()["replayed"], 2);
    assert_eq!(scratch.ok(&["verify", "remarks/store", "--replay", "--json"]).json()["replayed"], 1);
    let cell = scratch.ok(&["explain", "store", "--column", "depth", "--row", "1", "--json"]).json();
    assert_eq!((&cell["origin"]["line"], &cell["conversion"]["k_s"]), (&json!(2), &json!("0.3048")));
}

/// For P = V²/R, 1.5 % on V and 4 % on R give 9 and 16 parts of 25 of the variance (GUM 5.1.6).
#[cfg(feature = "polars")]
#[test]
fn a_pipeline_s_store_of_format_1_replays_explains_and_can_be_continued() {
    let (scratch, _) = format_1();
    let head = fs::read_to_string(scratch.path("bench/head")).unwrap();
    let verify = ["verify", "bench/store", "--replay", "--head", head.trim(), "--json"];
    assert_eq!(scratch.ok(&verify).json()["replayed"], 3);
    let explain = |column| scratch.ok(&["explain", "bench/store", "--column", column, "--row", "1"]).stdout;
    assert!(explain("P").contains("V = 2 ± 0.03 V: 36.0 % of the variance"));
    assert!(explain("R").contains("resistors.csv, row 1, line 2"));

    scratch.write("bench/readings/day2.csv", "part,V [V]\nr2,3\n");
    scratch.ok(&["run", "bench/power.yaml", "-o", "bench/store"]);
    assert_eq!(scratch.ok(&verify).json()["replayed"], 4);
    fs::remove_dir_all(scratch.path("bench/readings")).unwrap();
    assert!(explain("V").contains("this is from values/"));
}

#[test]
fn verify_names_the_bad_file_and_says_what_it_did_not_check() {
    let (scratch, _) = format_1();
    fs::remove_file(scratch.path("store/audit/000002.parquet")).unwrap();
    let failed = scratch.exits(1, &["verify", "store"]);
    assert_eq!(failed.stderr, "error: run 2, audit/000002.parquet: the file is missing\n");
    assert!(failed.stdout.starts_with("failed: 1 problem\nnot checked: later runs and all files"));

    let report = scratch.exits(1, &["verify", "store", "--json"]).json();
    assert_eq!((&report["status"], &report["head"]), (&json!("failed"), &json!(null)));
    assert_eq!(report["problems"][0]["file"], "audit/000002.parquet");
}

#[test]
fn a_check_that_cannot_be_made_exits_with_2() {
    let (scratch, _) = format_1();
    scratch.exits(2, &["verify", "nowhere"]);
    scratch.exits(2, &["verify", "store", "--head", "abc"]);
    scratch.exits(2, &["verify", "store", "--signers", "nowhere"]);
    scratch.exits(2, &["verify", "store", "--signers", "head"]);
    scratch.exits(2, &["log", "nowhere"]);
    let absent = scratch.exits(2, &["log", "store", "--run", "9"]);
    assert_eq!(absent.stderr, "error: there is no run 9: the store has runs 1 to 4\n");
}

#[test]
fn log_lists_the_runs() {
    let (scratch, head) = format_1();
    let runs = scratch.ok(&["log", "store", "--json"]).json();
    let all = |key: &str| json!(runs.as_array().unwrap().iter().map(|run| &run[key]).collect::<Vec<_>>());
    assert_eq!(all("outcome"), json!(["committed", "partial", "failed", "empty"]));
    assert_eq!(all("rows"), json!([4, 3, 0, 0]));
    assert_eq!(all("rejected"), json!([1, 0, 0, 0]));
    assert_eq!(runs[1]["failed"][0]["source"], "inbox/empty.csv");
    assert_eq!(runs[3]["head"], head);

    let table = scratch.ok(&["log", "store", "--last", "1"]).stdout;
    let lines: Vec<Vec<&str>> = table.lines().map(|line| line.split_whitespace().collect()).collect();
    assert_eq!(lines.len(), 2);
    assert_eq!(lines[1][2..], ["normalize", "empty", "0", "2", "0", "0", "0", "0", "yes", &head[..12]]);
    let details = scratch.ok(&["log", "store", "--run", "2"]).stdout;
    assert!(details.contains("\nretired   data/0000001-day1-00000.parquet\n"), "{details}");
}

#[test]
fn reruns_skip_supersede_and_keep() {
    let scratch = Scratch::new();
    let run = || scratch.ok(&["normalize", "a", "b", "-o", "store"]);
    night(&scratch, "a/day.csv", 1);
    night(&scratch, "b/day.csv", 10);
    run();
    run();
    night(&scratch, "a/day.csv", 100);
    fs::remove_file(scratch.path("b/day.csv")).unwrap();
    night(&scratch, "b/later.csv", 1000);
    run();

    assert_eq!(scratch.table("store/data").numbers("depth"), [30.48, 3.048, 304.8].map(Some));
    assert_eq!(scratch.table("store/superseded").numbers("depth"), [Some(0.3048)]);
    assert_eq!(scratch.ok(&["log", "store", "--json"]).json()[1]["skipped"], 2);
    scratch.ok(&["verify", "store"]);
}

#[test]
fn rival_processes_all_commit_to_one_chain() {
    let scratch = Scratch::new();
    let rivals = ["a.csv", "b.csv", "c.csv", "d.csv"].map(|name| {
        night(&scratch, name, 1);
        let mut command = scratch.command(&["normalize", name, "-o", "store"]);
        command.stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap()
    });
    assert!(rivals.map(|mut rival| rival.wait().unwrap().success()).iter().all(|done| *done));
    assert_eq!(scratch.ok(&["verify", "store", "--json"]).json()["runs"], 4);
    assert_eq!(scratch.table("store/data").0.num_rows(), 4);
}

#[test]
fn a_column_that_an_earlier_release_read_otherwise_is_pointed_out_until_it_is_read_again() {
    let (scratch, _) = format_1();
    let night = ["normalize", "misread/inbox", "-o", "misread/store"];
    assert_eq!(scratch.ok(&["verify", "misread/store", "--replay", "--json"]).json()["replayed"], 1);
    scratch.write("misread/inbox/day2.csv", "Pressure-kPa\n2\n");
    let said = scratch.ok(&night).stderr;
    assert!(said.contains("but an earlier release read it as `Pa`") && said.contains("--reread"), "{said}");
    // A temperature cannot share a column with what was taken for a difference.
    scratch.write("misread/inbox/day3.csv", "Phase change temperature (°C)\n60\n");
    assert!(scratch.exits(1, &night).stderr.contains("--reread"));

    assert_eq!(scratch.ok(&[&night[..], &["--reread"]].concat()).stderr, "");
    let first = crate::scratch::Table::read(&scratch.parts("misread/store/data")[0]);
    assert_eq!(first.numbers("Phase change temperature"), [Some(331.15)]);
    assert_eq!(first.numbers("Pressure"), [Some(1000.0)]);
}

#[test]
fn a_store_of_format_1_takes_a_key_and_a_withdrawal() {
    let (scratch, _) = format_1();
    let rows = || {
        scratch
            .parts("store/data")
            .iter()
            .map(|part| crate::scratch::Table::read(part).0.num_rows())
            .sum::<usize>()
    };
    let before = rows();
    let first = std::fs::read_to_string(scratch.path("inbox/day1.csv")).unwrap();
    scratch.write("again.csv", format!("{first}\n")).ok(&[
        "normalize",
        "again.csv",
        "-o",
        "store",
        "--key",
        "well,depth",
    ]);
    assert_eq!(rows(), before);
    for (name, has_all) in [("inbox/day1.csv", true), ("again.csv", false)] {
        scratch.ok(&["withdraw", "store", name, "--reason", "it came twice"]);
        assert_eq!(rows() == before, has_all);
        scratch.ok(&["verify", "store", "--replay"]);
    }
}
