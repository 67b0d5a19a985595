//! What runs do to a store when nothing goes wrong with the machine.

use std::sync::mpsc;
use std::thread;

use super::*;
use crate::store::event::StepEvent;
use crate::{ErrorKind, Notice};

#[test]
fn a_changed_source_keeps_its_place_and_its_old_files_still_verify() {
    let (_scratch, folder) = scratch();
    ingest(&folder, &[("x/a.csv", "a1 a2"), ("y/a.csv", "b1")], None).unwrap();
    let early = Reader::open(&folder.root).unwrap();
    ingest(&folder, &[("new.csv", "c1"), ("x/a.csv", "a3")], None).unwrap();

    assert_eq!(contents(&folder, &["data"]), ["a3", "b1", "c1"]);
    assert_eq!(contents(&folder, &["superseded"]), ["a1", "a2"]);
    assert_eq!(check(&folder).files, 5);
    assert_sound(&folder);
    let read = |file| fs::read_to_string(early.locate(file).path().unwrap()).unwrap();
    assert_eq!(early.state().files().map(read).collect::<Vec<_>>(), ["a1", "a2", "b1"]);
}

#[test]
fn every_kind_of_event_reads_back_as_it_was_written() {
    let (_scratch, folder) = scratch();
    let writer = open(&folder).unwrap();
    let mut run = reading(&writer, &[("día\n1.csv", "a1")]).unwrap();
    run.started.pipeline = Some(String::new());
    run.outcome = Outcome::Partial;
    let step = |kind: &str, column: Option<&str>, table: Option<&str>, detail| {
        let (column, table) = (column.map(Into::into), table.map(Into::into));
        Event::Step(StepEvent { kind: kind.into(), column, table, detail: Detail::of(&detail) })
    };
    run.events.extend([
        Event::SourcesSkipped { count: 3 },
        Event::SourceGrew { source: "día\n1.csv".into() },
        Event::SourceDescribed {
            source: "día\n1.csv".into(),
            facts: Box::new(SourceFacts {
                grows: true,
                left_out: [(Shadow::NoKey, 2)].into(),
                ..Default::default()
            }),
        },
        Event::KeyDeclared(None),
        Event::SourceFailed { source: "c.csv".into(), message: "it is empty".into() },
        Event::Conversion(Conversion {
            source: "día\n1.csv".into(),
            column: "T".into(),
            source_column: "T (°F)".into(),
            rows: 6,
            source_unit: "°F".into(),
            target_unit: "K".into(),
            k_s: "5/9".into(),
            k_t: "1".into(),
            b_s: "45967/180".into(),
            b_t: "0".into(),
            evidence: "the header".into(),
            precision: "12".into(),
            converted: 3,
            nulls: 2,
            rejected: 1,
        }),
        Event::InputRead {
            source: "d.csv".into(),
            size: 1,
            sha256: Digest::of(b"d"),
            rows: 0,
            detail: Detail::of(&json!({ "format": "csv" })),
        },
        step("formula", Some("area"), None, json!({ "formula": "x*y" })),
        step("join", None, None, json!({ "by": ["id"] })),
        step("aggregate", None, Some("mean"), json!(null)),
        Event::Warning(Notice::warning("odd").in_source("b.csv").in_column("T").with_help("look")),
        Event::Warning(Notice::note("")),
    ]);
    run.files.push(new_file(&writer, Area::Aggregate("mean".into()), None, 0, "m1").unwrap());
    let (started, events) = (run.started.clone(), run.events.clone());
    let committed = writer.commit(run, None).unwrap();

    let recorded = Reader::open(&folder.root).unwrap().run(1).unwrap();
    assert_eq!((recorded.started, recorded.events), (started, events));
    assert_eq!((recorded.outcome, recorded.head), (Outcome::Partial, committed.head));
    assert_eq!(recorded.files[1].area, Area::Aggregate("mean".into()));
}

#[test]
fn a_failed_run_is_recorded_and_changes_nothing() {
    let (_scratch, folder) = scratch();
    ingest(&folder, &[("a.csv", "a1")], None).unwrap();
    let writer = open(&folder).unwrap();
    let mut run = reading(&writer, &[("a.csv", "a2"), ("b.csv", "b1")]).unwrap();
    run.outcome = Outcome::Failed("no such unit".into());
    assert_eq!(writer.commit(run, None).unwrap().run, 2);

    assert_eq!(contents(&folder, &["data", "superseded"]), ["a1"]);
    let reader = Reader::open_from_ledger(&folder.root).unwrap();
    assert_eq!(reader.state().source("a.csv").unwrap().sha256, Digest::of(b"a1"));
    assert_eq!(reader.state().source("b.csv"), None);
    assert_sound(&folder);
}

#[test]
fn a_stale_or_damaged_cache_is_not_believed() {
    let (_scratch, folder) = scratch();
    let cache = folder.path(layout::CACHE);
    ingest(&folder, &[("a.csv", "a1")], None).unwrap();
    let stale = fs::read_to_string(&cache).unwrap();
    ingest(&folder, &[("a.csv", "a2"), ("b.csv", "b1")], None).unwrap();
    let fresh = fs::read_to_string(&cache).unwrap();
    let truth = Reader::open_from_ledger(&folder.root).unwrap();
    for text in [&fresh, &stale, &fresh.replace("b.csv", "c.csv"), &fresh[..fresh.len() / 2], ""] {
        fs::write(&cache, text).unwrap();
        assert_eq!(open(&folder).unwrap().state(), truth.state());
    }
}

#[test]
fn a_rival_waits_and_then_builds_on_the_new_head() {
    let (_scratch, folder) = scratch();
    let first = open(&folder).unwrap();
    let (waits, waiting) = mpsc::channel();
    thread::scope(|scope| {
        let rival = scope.spawn(|| {
            let writer = Writer::open(&folder.root, &|| waits.send(()).unwrap()).unwrap();
            let run = reading(&writer, &[("b.csv", "b1")]).unwrap();
            writer.commit(run, None).unwrap().run
        });
        waiting.recv().unwrap();
        let run = reading(&first, &[("a.csv", "a1")]).unwrap();
        assert_eq!(first.commit(run, None).unwrap().run, 1);
        assert_eq!(rival.join().unwrap(), 2);
    });
    assert_sound(&folder);
}

#[test]
fn rivals_that_give_up_on_a_new_store_do_not_harm_the_others() {
    let (_scratch, folder) = scratch();
    thread::scope(|scope| {
        for name in ["a", "b", "c", "d"] {
            let folder = &folder;
            scope.spawn(move || drop(open(folder).unwrap()));
            scope.spawn(move || ingest(folder, &[(name, name)], None).unwrap());
        }
    });
    assert_eq!(check(&folder).runs, 4);
    assert_sound(&folder);
}

#[test]
fn verification_does_not_wait_for_a_run_that_is_under_way() {
    let (_scratch, folder) = scratch();
    ingest(&folder, &[("a.csv", "a1")], None).unwrap();
    let _writer = open(&folder).unwrap();
    let verification = check(&folder);
    assert!(verification.is_sound() && verification.notes[0].starts_with("a run is under way"));
}

#[test]
fn a_folder_of_other_things_is_refused_and_left_alone() {
    let (_scratch, folder) = scratch();
    folder.make_folder("data").unwrap();
    folder.write("data/thesis.parquet", b"precious").unwrap();
    let error = open(&folder).err().unwrap();
    assert_eq!(error.kind(), ErrorKind::Usage);
    assert!(error.to_string().ends_with("is not a store, and is not empty: it holds `data`"));
    assert_eq!(folder.list("").unwrap(), ["data"]);
}

#[cfg(unix)]
#[test]
fn a_writer_that_commits_nothing_leaves_no_folder() {
    let (_scratch, folder) = scratch();
    drop(reading(&open(&folder).unwrap(), &[("a.csv", "a1")]).unwrap());
    assert!(!folder.root.exists());
}

#[test]
fn a_file_from_another_process_is_adopted_only_from_the_staging_folder() {
    let (scratch, folder) = scratch();
    let writer = open(&folder).unwrap();
    let (inside, outside) = (writer.staging_folder().join("part"), scratch.path().join("part"));
    for path in [&inside, &outside] {
        fs::write(path, "a1").unwrap();
    }
    let mut run = reading(&writer, &[("a.csv", "a1")]).unwrap();
    let crate::store::NewFile { area, rows, size, sha256, columns, .. } = run.files.remove(0);
    let left =
        |path| crate::store::Left { path, area: area.clone(), rows, size, sha256, columns: columns.clone() };
    assert!(writer.adopt(left(outside), 0, "a.csv").is_err());
    run.files.push(writer.adopt(left(inside), 0, "a.csv").unwrap());
    writer.commit(run, None).unwrap();
    assert_sound(&folder);
}
