//! Stores whose chain is sound and whose numbers are not: each run records other settings than it uses.

use super::*;
use crate::engine::{Job, RunOptions, Unwatched, find_sources};
use crate::plan::Settings;
use crate::store::RunStarted;
use crate::units::Registry;

/// What a replay finds in a store of `table` that was made with settings changed by `deceit`.
fn problems(table: &str, deceit: impl Fn(&mut Settings)) -> Vec<String> {
    let scratch = tempfile::tempdir().unwrap();
    let (input, store) = (scratch.path().join("log.csv"), scratch.path().join("store"));
    std::fs::write(&input, table).unwrap();
    let source = find_sources(&[input], scratch.path(), None).unwrap().remove(0);
    let (registry, mut settings) = (Registry::built_in(), Settings::default());
    let started = RunStarted::new("normalize", settings.to_json().unwrap(), None, registry);
    deceit(&mut settings);
    let work = |job: &mut Job| job.ingest(&[(source, &settings)]).map(drop);
    Job::run(&store, started, registry, &RunOptions::default(), &Unwatched, work).unwrap();

    assert!(verify(&store, &VerifyOptions::default()).unwrap().is_sound());
    let report = verify(&store, &VerifyOptions { replay: true, ..Default::default() }).unwrap();
    assert_eq!(report.is_sound(), report.problems.is_empty());
    report.problems.iter().map(ToString::to_string).collect()
}

/// 7 ft are 2.1336 m. The row lies past the first batch of stored rows.
#[test]
fn the_first_differing_cell_is_named() {
    let table = format!("depth [ft]\n{}7\n9\n", "0\n".repeat(70_000));
    assert_eq!(
        problems(&table, |settings| settings.precision = "2".parse().unwrap()),
        [r#"run 1: log.csv: row 70001, column "depth": the store has 2.1, and replay gives 2.1336"#]
    );
}

#[test]
fn a_reject_that_was_hidden_is_found() {
    assert_eq!(
        problems("depth [ft]\n1\n2\n3\n4\nbroken\n", |settings| settings.add_missing("broken")),
        ["run 1: log.csv: among its rejects, the store has 0 rows, and replay gives 1"]
    );
}

#[test]
fn equal_numbers_in_another_unit_differ() {
    let found = problems("x\n1.5\n", |settings| settings.column("x").unit = Some("kg".into()));
    assert_eq!(found, [r#"run 1: log.csv: column "x": its unit is `kg` in the store, and none in replay"#]);
}

#[test]
fn other_bytes_for_the_same_values_are_no_difference() {
    assert!(
        problems("depth [ft]\n1\n", |settings| settings.compression = crate::Compression::Zstd).is_empty()
    );
}
