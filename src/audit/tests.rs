//! Replays that may not guess, and stores whose chain is sound and whose numbers are not.

use std::io::Write;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use serde_json::{Value, json};

use super::{replay, sources_read};
use crate::base::{Workers, catch_panic, guessing};
use crate::store::{self, Detail, Event, Inputs, NewFile, Reader, Run, Writer};
use crate::{Compression, Normalizer, Verification, VerifyOptions, verify};

fn project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// On this one thread, where guessing is switched off. An error is a guess that was tried.
fn replay_without_guessing(store: &Path, inputs: &Path) -> Result<Verification, String> {
    let (inputs, workers) =
        (Inputs::within(vec![inputs.into()]), Workers::new(NonZeroUsize::new(1)).unwrap());
    let mut report = store::verify(store, &VerifyOptions::default()).unwrap();
    guessing::IS_SWITCHED_OFF.set(true);
    let done = catch_panic(|| replay::replay(store, inputs, workers, &mut report).unwrap());
    guessing::IS_SWITCHED_OFF.set(false);
    done.map(|()| report)
}

#[test]
fn every_instrument_format_replays_without_guessing() {
    let (store, inputs) = (tempfile::tempdir().unwrap(), project("fixtures/formats"));
    let files = inputs.read_dir().unwrap().map(|entry| entry.unwrap().path());
    for (number, file) in files.filter(|file| !file.ends_with("README.md")).enumerate() {
        let store = store.path().join(number.to_string());
        Normalizer::new().files([&file], &store).unwrap();
        let report = replay_without_guessing(&store, &inputs).unwrap();
        assert_eq!((report.problems, report.replayed), (vec![], 1), "{}", file.display());
    }
}

#[test]
#[cfg(feature = "polars")]
fn every_example_pipeline_replays_without_guessing() {
    for name in ["flight", "hydrogen", "nightly", "thermoelectric"] {
        let store = tempfile::tempdir().unwrap();
        let run =
            crate::PipelineRun::new(project(&format!("pipelines/{name}.yaml"))).run(store.path()).unwrap();
        let report = replay_without_guessing(store.path(), &project("fixtures")).unwrap();
        assert_eq!(report.problems, [], "{name}");
        assert!(report.replayed >= run.sources.len() as u64, "{name}");
    }
}

#[test]
#[cfg(feature = "polars")]
fn the_stores_of_format_2_replay_without_guessing() {
    let fixture = project("fixtures/format-2");
    for (store, tables) in [("store", 6), ("bench/store", 3)] {
        let report = replay_without_guessing(&fixture.join(store), &fixture).unwrap();
        assert_eq!((report.problems, report.replayed), (vec![], tables));
    }
}

/// A key that was renamed would be passed over, and might not show in a replay.
#[test]
fn every_key_of_a_stored_reading_is_understood() {
    fn holds(ours: &Value, stored: &Value) -> bool {
        match (ours, stored) {
            (_, Value::Object(keys)) => {
                keys.iter().all(|(key, one)| ours.get(key).is_some_and(|own| holds(own, one)))
            }
            (Value::Array(ours), Value::Array(stored)) => {
                ours.len() == stored.len() && ours.iter().zip(stored).all(|(own, one)| holds(own, one))
            }
            _ => ours == stored,
        }
    }
    for store in ["fixtures/format-2/store", "fixtures/format-2/bench/store"] {
        let run = Reader::open(&project(store)).unwrap().run(1).unwrap();
        for (name, recorded) in sources_read(&run) {
            assert!(holds(&json!(recorded.reading().unwrap()), &recorded.detail.parse().unwrap()), "{name}");
        }
    }
}

/// So the switch does stop a guess.
#[test]
fn format_1_cannot_replay_without_guessing() {
    let fixture = project("fixtures/format-1");
    let stopped = replay_without_guessing(&fixture.join("store"), &fixture.join("inbox")).unwrap_err();
    assert_eq!(stopped, "guessing is switched off");
}

/// What a replay finds in a store of `table` that has the data of `deceit`, and the events of a plain run as
/// `edit` leaves them.
fn problems(table: &str, deceit: Normalizer, edit: impl Fn(&mut Event)) -> Vec<String> {
    let scratch = tempfile::tempdir().unwrap();
    let path = |name: &str| scratch.path().join(name);
    std::fs::write(path("log.csv"), table).unwrap();
    let [plain, other] = [("plain", Normalizer::new()), ("other", deceit)].map(|(name, normalizer)| {
        normalizer.files([path("log.csv")], path(name)).unwrap();
        Reader::open(&path(name)).unwrap()
    });
    let writer = Writer::open(&path("forged"), &|| ()).unwrap();
    let copy = |file: &store::StoredFile| {
        let mut staged = writer.stage().unwrap();
        staged.write_all(&std::fs::read(other.locate(file).path().unwrap()).unwrap()).unwrap();
        let store::StoredFile { area, source, part, rows, size, sha256, columns, .. } = file.clone();
        let (staged, columns) = (staged.close().unwrap(), columns.to_vec());
        NewFile { staged, area, source, part, rows, size, sha256, columns }
    };
    let files = other.state().files().map(copy).collect();
    let store::RecordedRun { started, mut events, outcome, .. } = plain.run(1).unwrap();
    events.iter_mut().for_each(edit);
    let (retire, keep, prune) = Default::default();
    writer.commit(Run { started, events, files, retire, keep, prune, outcome }, None).unwrap();

    assert!(verify(&path("forged"), &VerifyOptions::default()).unwrap().is_sound());
    let report = verify(&path("forged"), &VerifyOptions { replay: true, ..Default::default() }).unwrap();
    assert_eq!(report.is_sound(), report.problems.is_empty());
    report.problems.iter().map(ToString::to_string).collect()
}

fn with_other_data(table: &str, deceit: Normalizer) -> Vec<String> {
    problems(table, deceit, |_| ())
}

/// With a piece of the recorded reading's JSON replaced.
fn with_other_reading(old: &str, new: &str) -> Vec<String> {
    problems("depth [ft]\n7\n", Normalizer::new(), |event| {
        if let Event::SourceRead { detail, .. } = event {
            let json = detail.parse::<Value>().unwrap().to_string();
            assert!(json.contains(old), "{json}");
            *detail = Detail::of(&json.replace(old, new).parse::<Value>().unwrap());
        }
    })
}

/// 7 ft are 2.1336 m. The row lies past the first batch of stored rows.
#[test]
fn the_first_differing_cell_is_named() {
    let table = format!("depth [ft]\n{}7\n9\n", "0\n".repeat(70_000));
    assert_eq!(
        with_other_data(&table, Normalizer::new().precision("2".parse().unwrap())),
        [r#"run 1: log.csv: row 70001, column "depth": the store has 2.1, and replay gives 2.1336"#]
    );
}

#[test]
fn a_reject_that_was_hidden_is_found() {
    assert_eq!(
        with_other_data("depth [ft]\n1\n2\n3\n4\nbroken\n", Normalizer::new().missing("broken")),
        ["run 1: log.csv: among its rejects, the store has 0 rows, and replay gives 1"]
    );
}

#[test]
fn equal_numbers_in_another_unit_differ() {
    let found = with_other_data("x\n1.5\n", Normalizer::new().unit("x", "kg"));
    assert_eq!(found, [r#"run 1: log.csv: column "x": its unit is `kg` in the store, and none in replay"#]);
}

#[test]
fn other_bytes_for_the_same_values_are_no_difference() {
    assert!(with_other_data("depth [ft]\n1\n", Normalizer::new().compression(Compression::Zstd)).is_empty());
}

#[test]
fn a_reading_that_belies_its_factors_or_its_file_is_refused() {
    for (old, new) in [(r#""k_s":"0.3048""#, r#""k_s":"0.3""#), (r#""input":0"#, r#""input":1"#)] {
        assert_eq!(
            with_other_reading(old, new),
            ["run 1: log.csv cannot be replayed: its recorded reading contradicts itself or the file"]
        );
    }
}

#[test]
fn a_conversion_event_must_state_what_the_reading_does() {
    let found = problems("depth [ft]\n7\n", Normalizer::new(), |event| {
        if let Event::Conversion(conversion) = event {
            conversion.k_s = "0.3".into();
        }
    });
    assert_eq!(
        found,
        [r#"run 1: log.csv: column "depth": its conversion from `ft` is not as the ledger states it"#]
    );
}
