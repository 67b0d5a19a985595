use serde_json::json;

use super::*;

#[test]
fn status_names_the_source_that_is_silent() {
    let here = Scratch::new();
    let source =
        |name| format!("{{name: {name}, path: inbox/{name}, expect: {{column: day, within: 36 h}}}}");
    let columns = "{day: {type: date}, v: {unit: m}}";
    here.write(
        "p.yaml",
        format!("strict: false\ncolumns: {columns}\nsources: [{}, {}]", source("a"), source("b")),
    );
    here.write("inbox/a/1.csv", "day,v [m]\n2026-01-03,1\n2026-01-02,x\n")
        .write("inbox/b/1.csv", "day,v [m]\n2026-01-01,1\n")
        .ok(&RUN);
    here.ok(&["status", "store", "--now", "2026-01-02T12:00:00Z"]);
    let done = here.exits(1, &["status", "store", "--now", "2026-01-02 12:01", "--json"]);
    let [a, b] = [0, 1]
        .map(|place| done.says("b: its last time is 2026-01-01T00:00:00Z").json()["sources"][place].clone());
    assert_eq!(
        json!([a["last_file"], a["last_time"], a["rows"], a["overdue"], b["overdue"]]),
        json!(["inbox/a/1.csv", "2026-01-03T00:00:00Z", 2, false, true])
    );
    assert_eq!([a, b].map(|source| source["doubts"].as_array().unwrap().len()), [1, 0]);
}

#[test]
fn every_run_prints_one_object_with_its_outcome() {
    let here = Scratch::new();
    let outcome = |code, more: &[&str]| {
        here.exits(code, &[&NORMALIZE[..], &["--json"], more].concat()).json()["outcome"].clone()
    };
    assert_eq!(outcome(2, &[]), "failed");
    here.arrive("a.csv", "1,1");
    assert_eq!(outcome(1, &["--keep-going", "missing"]), "partial");
    assert_eq!(outcome(0, &[]), "empty");
    here.arrive("b.csv", "2,2");
    assert_eq!(outcome(0, &[]), "committed");
    here.write("inbox/c.csv", "id,v [kg]\n3,3\n");
    assert_eq!(outcome(1, &[]), "failed");
}

#[cfg(target_os = "linux")]
#[test]
fn a_name_that_is_not_unicode_spares_the_others() {
    use std::os::unix::ffi::OsStrExt;
    let here = Scratch::new();
    here.arrive("a.csv", "1,1");
    std::fs::write(here.path("inbox").join(std::ffi::OsStr::from_bytes(b"caf\xe9.csv")), "id\n2\n").unwrap();
    here.exits(1, &[&NORMALIZE[..], &["--keep-going"]].concat()).says("is not Unicode");
    here.has("1,1");
}

#[test]
fn an_idle_night_writes_three_events() {
    let here = Scratch::new();
    here.write("p.yaml", pipeline("key: id\nkeep_inputs: true\naggregate: {all: {values: [v]}}", ""));
    (0..30).for_each(|id| _ = here.arrive(&format!("{id}.csv"), &format!("{id},1")));
    (0..2).for_each(|_| _ = here.ok(&RUN));
    let events = crate::scratch::Table::read(&here.path("store/audit/000002.parquet")).texts("event");
    assert_eq!(events, ["run_started", "sources_skipped", "run_ended"]);
}

#[test]
fn litter_is_no_fault_unless_it_hides_a_table() {
    let here = Scratch::new();
    here.arrive("a.csv", "1,1").ok(&NORMALIZE);
    let table = std::fs::read(&here.parts("store/data")[0]).unwrap();
    here.write("store/data/._0000001-a-00000.parquet", "\0\x05\x16\x07").write("store/audit/.DS_Store", "");
    here.write("store/data/.nfs000000000123", &table)
        .write("store/data/@eaDir/x/thumbnail", "")
        .ok(&["verify", "store"]);
    here.write("store/data/lost+found/deep/x", &table)
        .exits(1, &["verify", "store"])
        .says("data/lost+found/deep/x");
}
