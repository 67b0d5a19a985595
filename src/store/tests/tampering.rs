//! The ways in which a naive chain is fooled, each tried on a store of three runs.

use std::sync::Arc;

use arrow_array::cast::AsArray;
use arrow_array::types::Int64Type;
use arrow_array::{ArrayRef, Int64Array, RecordBatch, StringArray, UInt32Array};
use arrow_cast::cast;
use arrow_schema::DataType;
use arrow_select::concat::concat_batches;
use arrow_select::take::take_record_batch;
use parquet::arrow::ArrowWriter;
use parquet::arrow::arrow_reader::ParquetRecordBatchReaderBuilder;

use super::*;

const CHANGED: &str = "the event was changed: its cells do not give its hash";
const BROKEN: &str = "the chain is broken: `previous_hash` is not the hash of the event before";

/// Runs 1 and 2 have four events. Run 3 supersedes run 1's file, and has five.
struct Store {
    scratch: tempfile::TempDir,
    folder: Folder,
    heads: [Digest; 3],
}

impl Store {
    fn new() -> Self {
        Self::signed(|_| false)
    }

    fn signed(signs: fn(u64) -> bool) -> Self {
        let (scratch, folder) = scratch();
        let (signer, _) = key(scratch.path(), 1);
        let heads =
            [(1, "a.csv", "a1"), (2, "b.csv", "b1"), (3, "a.csv", "a2")].map(|(run, source, text)| {
                ingest(&folder, &[(source, text)], signs(run).then_some(&signer)).unwrap().head
            });
        Self { scratch, folder, heads }
    }

    fn ledger(&self, run: u64) -> PathBuf {
        self.folder.path(&layout::ledger_path(run))
    }

    fn events(&self, run: u64) -> RecordBatch {
        let builder = ParquetRecordBatchReaderBuilder::try_new(fs::File::open(self.ledger(run)).unwrap());
        builder.unwrap().build().unwrap().next().unwrap().unwrap()
    }

    fn rewrite(&self, run: u64, events: &RecordBatch) {
        let file = fs::File::create(self.ledger(run)).unwrap();
        let mut writer = ArrowWriter::try_new(file, events.schema(), None).unwrap();
        writer.write(events).unwrap();
        writer.close().unwrap();
    }

    /// Changes a run and gives it sound hashes again, as anyone can who has read the docs.
    fn forge(&self, number: u64, change: impl FnOnce(&mut RecordedRun)) -> Digest {
        let mut run = ledger::read(&self.folder, number).unwrap().unwrap();
        change(&mut run);
        fs::write(self.ledger(number), ledger::seal(&mut run).unwrap()).unwrap();
        run.head
    }

    /// Makes the store what it was after run 2.
    fn roll_back(&self) {
        let kept = self.folder.path("superseded/000001-data-0000001-a-00000.parquet");
        fs::rename(kept, self.folder.path("data/0000001-a-00000.parquet")).unwrap();
        fs::remove_file(self.ledger(3)).unwrap();
    }

    fn with_signers(&self) -> VerifyOptions {
        VerifyOptions { signers: Some(key(self.scratch.path(), 1).1), ..Default::default() }
    }

    #[track_caller]
    fn problem_with(&self, options: &VerifyOptions) -> String {
        let verification = verify_in(&self.folder, options).unwrap();
        assert_eq!((verification.status, verification.head), (Integrity::Failed, None));
        verification.problems[0].to_string()
    }

    #[track_caller]
    fn problem(&self) -> String {
        self.problem_with(&VerifyOptions::default())
    }
}

fn rows(events: &RecordBatch, indices: &[u32]) -> RecordBatch {
    take_record_batch(events, &UInt32Array::from(indices.to_vec())).unwrap()
}

fn with_column(events: &RecordBatch, name: &str, array: ArrayRef) -> RecordBatch {
    let names = events.schema_ref().fields().iter().map(|field| field.name().as_str());
    let mut columns: Vec<(&str, ArrayRef)> = names.zip(events.columns().iter().cloned()).collect();
    match columns.iter_mut().find(|(other, _)| *other == name) {
        Some((_, old)) => *old = array,
        None => columns.push((name, array)),
    }
    RecordBatch::try_from_iter(columns).unwrap()
}

/// Sets a text cell of the first event.
fn with_text(events: &RecordBatch, name: &str, text: &str) -> RecordBatch {
    let rest = events[name].as_string::<i32>().iter().skip(1);
    with_column(events, name, Arc::new([Some(text)].into_iter().chain(rest).collect::<StringArray>()))
}

#[test]
fn an_edit_of_any_column_is_caught_and_a_faithful_rewrite_is_not() {
    let store = Store::new();
    let events = store.events(2);
    for field in events.schema_ref().fields() {
        let edited = if *field.data_type() == DataType::Utf8 {
            with_text(&events, field.name(), "edited")
        } else {
            let integers = cast(&events[field.name()], &DataType::Int64).unwrap();
            let rest = integers.as_primitive::<Int64Type>().iter().skip(1);
            let edited: Int64Array = [Some(-7)].into_iter().chain(rest).collect();
            with_column(&events, field.name(), cast(&edited, field.data_type()).unwrap())
        };
        store.rewrite(2, &edited);
        assert_eq!(store.problem(), format!("run 2, event 1, audit/000002.parquet: {CHANGED}"), "{field}");
    }
    store.rewrite(2, &events);
    assert_sound(&store.folder);
}

#[test]
fn dropped_swapped_and_repeated_events_are_caught() {
    let store = Store::new();
    let events = store.events(3);
    for (order, place, found) in [
        (&[1, 2, 3, 4][..], ", event 1", "event 2 of run 3 is here: events were dropped, added or moved"),
        (&[0, 1, 3, 4], ", event 3", "event 4 of run 3 is here: events were dropped, added or moved"),
        (&[0, 2, 1, 3, 4], ", event 2", "event 3 of run 3 is here: events were dropped, added or moved"),
        (&[0, 1, 2, 3, 4, 4], ", event 6", "event 5 of run 3 is here: events were dropped, added or moved"),
        (&[0, 1, 2, 3], "", "it stops after 4 events, without `run_ended`"),
        (&[], "", "it stops after 0 events, without `run_ended`"),
    ] {
        store.rewrite(3, &rows(&events, order));
        assert_eq!(store.problem(), format!("run 3{place}, audit/000003.parquet: {found}"));
    }
}

#[test]
fn an_event_or_a_run_spliced_in_from_another_store_is_caught() {
    let (store, other) = (Store::new(), Store::new());
    let (own, foreign) = (store.events(2), other.events(2));
    let pieces = [rows(&own, &[0]), rows(&foreign, &[1]), rows(&own, &[2, 3])];
    store.rewrite(2, &concat_batches(&own.schema(), &pieces).unwrap());
    assert_eq!(store.problem(), format!("run 2, event 2, audit/000002.parquet: {BROKEN}"));
    store.rewrite(2, &foreign);
    assert_eq!(store.problem(), format!("run 2, event 1, audit/000002.parquet: {BROKEN}"));
}

#[test]
fn cells_cannot_trade_text_and_null_is_not_empty() {
    let store = Store::new();
    let events = store.events(1);
    let shifted = with_text(&with_text(&events, "command", "normalize{"), "settings", r#""precision":12}"#);
    for edited in [shifted, with_text(&events, "pipeline", ""), with_text(&events, "pipeline", "-")] {
        store.rewrite(1, &edited);
        assert_eq!(store.problem(), format!("run 1, event 1, audit/000001.parquet: {CHANGED}"));
    }
}

#[test]
fn a_column_outside_the_hash_or_of_another_type_is_refused() {
    let store = Store::new();
    let events = store.events(1);
    store.rewrite(1, &with_column(&events, "approved_by", events["event"].clone()));
    assert!(store.problem().ends_with("it has a column `approved_by`, which the hashes do not cover"));
    store.rewrite(1, &with_column(&events, "size", cast(&events["size"], &DataType::Utf8).unwrap()));
    assert!(store.problem().ends_with("its column `size` is Utf8, not Int64"));
    store.rewrite(
        1,
        &with_column(
            &events,
            "format_version",
            Arc::new(Int64Array::from(vec![ledger::FORMAT_VERSION + 1; 4])),
        ),
    );
    assert!(store.problem().ends_with("a later sicanon is needed"));
}

#[test]
fn a_dropped_run_is_caught_and_stops_the_next_writer() {
    for (run, problem) in [
        (1, "run 1, audit/000001.parquet: the file is missing"),
        (2, "run 2, audit/000002.parquet: the file is missing"),
        (3, "run 1, data/0000001-a-00000.parquet: the file was changed"),
    ] {
        let store = Store::new();
        fs::remove_file(store.ledger(run)).unwrap();
        assert!(store.problem().starts_with(problem), "{}", store.problem());
        let refusal = ingest(&store.folder, &[("a.csv", "a3")], None).unwrap_err();
        assert_eq!(refusal.kind(), crate::ErrorKind::Store);
    }
}

#[test]
fn only_a_head_kept_elsewhere_exposes_an_older_copy() {
    let store = Store::new();
    let demanding = |run: usize| VerifyOptions { head: Some(store.heads[run - 1]), ..Default::default() };
    assert!((1..=3).all(|run| verify_in(&store.folder, &demanding(run)).unwrap().is_sound()));
    store.roll_back();
    assert_sound(&store.folder);
    assert!(check(&store.folder).not_checked[0].starts_with("that no run was cut from the end"));
    assert!(store.problem_with(&demanding(3)).starts_with("no run ends in the head"));
}

#[test]
fn a_changed_or_missing_file_is_named_with_its_run() {
    for (run, path) in
        [(2, "data/0000002-b-00000.parquet"), (1, "superseded/000001-data-0000001-a-00000.parquet")]
    {
        let store = Store::new();
        for (text, found) in [("xx", "its SHA-256 is"), ("x", "it has 1 bytes, and the ledger says 2")] {
            fs::write(store.folder.path(path), text).unwrap();
            assert!(
                store.problem().starts_with(&format!("run {run}, {path}: the file was changed: {found}"))
            );
        }
        fs::remove_file(store.folder.path(path)).unwrap();
        assert_eq!(store.problem(), format!("run {run}, {path}: the file is missing"));
    }
}

#[test]
fn a_stray_file_is_caught_in_every_folder() {
    let store = Store::new();
    for area in layout::AUDITED {
        let path = format!("{area}/.extra.parquet");
        store.folder.make_folder(area).unwrap();
        store.folder.write(&path, b"x").unwrap();
        assert_eq!(store.problem(), format!("{path}: the ledger does not know this file"));
        store.folder.remove_file(&path).unwrap();
    }
}

#[test]
fn tampering_cannot_pass_for_an_unfinished_run() {
    let store = Store::new();
    let path = "data/0000001-a-00000.parquet";
    store.folder.make_folder(&layout::pending_folder(store.heads[2])).unwrap();
    store.folder.write(&layout::pending_path(store.heads[2], path), b"a2").unwrap();
    fs::write(store.folder.path(path), "xx").unwrap();
    assert_eq!(store.problem(), format!("{path}: the ledger does not know this file"));
}

#[test]
fn a_ledger_with_any_byte_damaged_fails_or_reads_the_same() {
    let store = Store::new();
    let (bytes, run) = (fs::read(store.ledger(3)).unwrap(), ledger::read(&store.folder, 3).unwrap());
    for at in (0..bytes.len()).step_by(11) {
        let mut damaged = bytes.clone();
        damaged[at] ^= 1 << (at % 8);
        fs::write(store.ledger(3), damaged).unwrap();
        let read = ledger::read(&store.folder, 3).unwrap();
        assert!(read.is_err() || read == run, "byte {at}");
    }
    fs::write(store.ledger(3), "").unwrap();
    assert!(store.problem().starts_with("run 3, audit/000003.parquet: it is not readable as Parquet"));
}

#[test]
fn a_ledger_cannot_point_out_of_the_store() {
    let store = Store::new();
    store.forge(3, |run| run.files[0].path = "data/../../key1".into());
    assert_eq!(store.problem(), "run 3, event 4, audit/000003.parquet: its `path` is missing or not valid");
}

#[test]
fn writers_that_get_past_the_lock_still_cannot_fork_the_chain() {
    let store = Store::new();
    let slow = open(&store.folder).unwrap();
    store.folder.remove_file(layout::WRITER_LOCK).unwrap();
    let winner = ingest(&store.folder, &[("c.csv", "c1")], None).unwrap();
    assert!(slow.commit(empty_run(), None).is_err());
    assert_eq!(check(&store.folder).head, Some(winner.head));
}

#[test]
fn a_rehashed_run_breaks_the_next_link_or_its_own_signature() {
    let store = Store::signed(|_| true);
    store.forge(3, |run| run.started.command = "run".into());
    assert_eq!(store.problem(), "run 3, signatures/000003.sig: it is not a signature of this run's head");

    let store = Store::new();
    store.forge(2, |run| run.started.command = "run".into());
    assert_eq!(store.problem(), format!("run 3, event 1, audit/000003.parquet: {BROKEN}"));
}

#[test]
fn a_stripped_signature_is_caught() {
    let store = Store::signed(|_| true);
    assert_eq!(verify_in(&store.folder, &store.with_signers()).unwrap().signed_by.unwrap(), "nightly");
    store.folder.remove_file("signatures/000003.sig").unwrap();
    assert!(store.problem().ends_with("the run was signed, and its signature is missing"));
    store.forge(3, |run| run.signer = None);
    assert_sound(&store.folder);
    let problem = store.problem_with(&store.with_signers());
    assert_eq!(problem, "run 3: no allowed key has signed this run or a later one");
}

#[test]
fn a_signature_redone_with_another_key_is_caught() {
    let store = Store::signed(|_| true);
    let (forger, _) = key(&store.folder.root, 2);
    let sign = |head| fs::write(store.folder.path("signatures/000003.sig"), forger.sign(head).unwrap());
    sign(store.heads[2]).unwrap();
    assert!(store.problem().contains("but the ledger names SHA256:"));
    sign(store.forge(3, |run| run.signer = Some(forger.fingerprint()))).unwrap();
    let problem = store.problem_with(&store.with_signers());
    assert_eq!(problem, "run 3: no allowed key has signed this run or a later one");
}

#[test]
fn an_unsigned_tail_fails_and_unsigned_runs_under_a_signature_are_noted() {
    let store = Store::signed(|run| run == 1);
    let problem = store.problem_with(&store.with_signers());
    assert_eq!(problem, "run 2: no allowed key has signed this run or a later one");

    let store = Store::signed(|run| run == 3);
    let verification = verify_in(&store.folder, &store.with_signers()).unwrap();
    assert!(verification.is_sound());
    assert_eq!(verification.notes, ["no allowed key signed runs 1 to 2; the signature of run 3 covers them"]);
}
