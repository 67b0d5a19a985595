//! Stops a run at every file operation, by an error, a kill and a loss of power, and then does the same
//! to the recovery. `cargo test --lib crashes -- --nocapture` prints how many fault points that is.

use std::collections::BTreeSet;

use super::file_system::FileSystem;
use super::simulated::{Fault, Simulated, store_path};
use super::*;

const TABLES: [&str; 5] = ["aggregates", "data", "originals", "rejects", "shadowed"];

type Work = dyn Fn(&Folder) -> Result<Committed>;

/// A run, and what the store's tables hold before and after it.
struct Trial {
    start: FileSystem,
    runs_before: u64,
    before: &'static [&'static str],
    after: &'static [&'static str],
    run: Box<Work>,
}

fn first_run() -> Trial {
    Trial {
        start: FileSystem::new(),
        runs_before: 0,
        before: &[],
        after: &["a1", "a2"],
        run: Box::new(|folder| ingest(folder, &[("a.csv", "a1 a2")], None)),
    }
}

/// Replaces one file, drops another, leaves a third, opens two new folders, and is signed.
fn later_run() -> Trial {
    let disk = Simulated::new(FileSystem::new());
    ingest(&disk.store(), &[("a.csv", "a1 a2"), ("b.csv", "b1")], None).unwrap();
    let (signer, _) = key(tempfile::tempdir().unwrap().path(), 1);
    let run = move |folder: &Folder| {
        let writer = open(folder)?;
        let mut run = reading(&writer, &[("a.csv", "a3"), ("c.csv", "c1")])?;
        run.files.push(new_file(&writer, Area::Rejects, Some("c.csv"), 0, "r1")?);
        writer.commit(run, Some(&signer))
    };
    Trial {
        start: disk.files().keeping(|_| true),
        runs_before: 1,
        before: &["a1", "a2", "b1"],
        after: &["a3", "b1", "c1", "r1"],
        run: Box::new(run),
    }
}

/// `a.csv` has two parts and `b.csv` one, and an earlier version of `b.csv` is superseded.
fn aged_store() -> FileSystem {
    let disk = Simulated::new(FileSystem::new());
    ingest(&disk.store(), &[("a.csv", "a1 a2"), ("b.csv", "b0")], None).unwrap();
    ingest(&disk.store(), &[("b.csv", "b1")], None).unwrap();
    disk.files().keeping(|_| true)
}

/// Under a key: a source moves and loses rows of one part to a new one, another is withdrawn, and an input is kept.
fn replacement_and_withdrawal() -> Trial {
    let run = |folder: &Folder| {
        let writer = open(folder)?;
        let mut run = reading(&writer, &[("c.csv", "c1")])?;
        let (sha256, reason) = (Digest::of(b"b1"), "on the bench".to_owned());
        run.events.push(Event::SourceRemoved { source: "b.csv".into(), sha256, reason, is_withdrawn: true });
        run.events.push(Event::SourceMoved { source: "old/z.csv".into(), from: "a.csv".into() });
        run.files.push(new_file(&writer, Area::Data, Some("old/z.csv"), 1, "a3")?);
        run.files.push(new_file(&writer, Area::Shadowed, Some("old/z.csv"), 1, "s1")?);
        run.files.push(new_file(&writer, Area::Original(Digest::of(b"c1")), None, 0, "o1")?);
        writer.commit(run, None)
    };
    let (before, after): (&[_], &[_]) = (&["a1", "a2", "b1"], &["a1", "a3", "c1", "o1", "s1"]);
    Trial { start: aged_store(), runs_before: 2, before, after, run: Box::new(run) }
}

/// Prunes a file that an earlier run retired, and one that it retires itself.
fn pruning() -> Trial {
    let run = |folder: &Folder| {
        let writer = open(folder)?;
        let mut run = reading(&writer, &[("b.csv", "b2")])?;
        run.prune.extend(writer.reader().superseded()?.into_iter().map(|(file, _)| file));
        run.prune.extend(writer.state().files().last().map(RetiredFile::from));
        writer.commit(run, None)
    };
    let (before, after): (&[_], &[_]) = (&["a1", "a2", "b1"], &["a1", "a2", "b2"]);
    Trial { start: aged_store(), runs_before: 2, before, after, run: Box::new(run) }
}

/// What decides how a store is read and recovered, so that equal wrecks are examined once. Ledger
/// files and pending folders differ by the clock alone, and staged files are only ever deleted.
fn shape(files: &FileSystem) -> Vec<(String, Option<usize>)> {
    let describe = |path: &PathBuf| {
        let name = path.to_string_lossy();
        let name = match name.split_once(layout::PENDING_PREFIX) {
            Some((_, head_and_rest)) => format!("pending{}", &head_and_rest[64..]),
            None => name.split(layout::STAGING_PREFIX).next().unwrap().to_owned(),
        };
        (name, files.bytes(path).unwrap().map(<[u8]>::len))
    };
    let paths = files.tree(&store_path()).unwrap_or_default();
    paths.iter().map(describe).collect::<BTreeSet<_>>().into_iter().collect()
}

struct Examiner {
    trial: Trial,
    examined: BTreeSet<Vec<(String, Option<usize>)>>,
    fault_points: usize,
}

impl Examiner {
    fn has_run(&self, files: &FileSystem) -> bool {
        files.find(&store_path().join(layout::ledger_path(self.trial.runs_before + 1))).is_ok()
    }

    /// Does `work` on `start` with each operation failing in each way, and with a kill and every loss
    /// of power before each. `work` gives the last run that it knows to be durable. Gives what the kills left.
    fn disturb(&mut self, start: &FileSystem, work: fn(&Trial, &Folder) -> Result<u64>) -> Vec<FileSystem> {
        let disk = Simulated::new(start.clone());
        disk.machine().moments = Some(Vec::new());
        work(&self.trial, &disk.store()).unwrap();
        let moments = disk.machine().moments.take().unwrap();
        self.fault_points += moments.len();
        for moment in moments.iter().chain([&disk.files()]) {
            self.examine(moment);
            moment.after_losses_of_power().iter().for_each(|wreck| self.examine(wreck));
        }
        for at in 0..moments.len() {
            for fault in [Fault::Refused, Fault::Unconfirmed, Fault::Lasting] {
                let disk = Simulated::new(start.clone());
                disk.machine().fault = Some((at, fault));
                let succeeded =
                    work(&self.trial, &disk.store()).is_ok_and(|run| run > self.trial.runs_before);
                let (left, unpowered) = (disk.files(), disk.files().keeping(|_| false));
                assert!(!succeeded || self.has_run(&unpowered), "{fault:?} at {at} lost a reported run");
                self.examine(&left);
                self.examine(&unpowered);
            }
        }
        moments
    }

    fn examine(&mut self, wreck: &FileSystem) {
        let shape = shape(wreck);
        if !self.examined.insert(shape.clone()) {
            return;
        }
        let Trial { before, after, runs_before, .. } = self.trial;
        let (runs, table) =
            if self.has_run(wreck) { (runs_before + 1, after) } else { (runs_before, before) };
        let disk = Simulated::new(wreck.clone());
        let folder = disk.store();

        let seen = contents(&folder, &TABLES);
        let whole = |text: &String| before.contains(&text.as_str()) || table.contains(&text.as_str());
        assert!(seen.iter().all(whole), "a glob sees {seen:?} in {shape:#?}");
        if runs > 0 {
            let verification = check(&folder);
            assert_eq!(verification.problems, [], "{shape:#?}");
            assert!(seen == table || verification.status == Integrity::Unfinished, "{shape:#?}");
            let reader = Reader::open_in(folder.clone(), true).unwrap();
            let read = |file| {
                wreck
                    .bytes(reader.locate(file).first_place(|path| wreck.find(path).is_ok()))
                    .unwrap()
                    .unwrap()
            };
            assert!(reader.state().files().map(read).eq(table.iter().map(|text| text.as_bytes())));
            assert!(disk.files() == *wreck, "reading changed the store");
        }

        let writer = open(&folder).unwrap_or_else(|error| panic!("{error} in {shape:#?}"));
        assert_eq!(contents(&folder, &TABLES), table, "{shape:#?}");
        let next = reading(&writer, &[("z.csv", "z1")]).unwrap();
        assert_eq!(writer.commit(next, None).unwrap().run, runs + 1);
        assert_sound(&folder);
    }
}

fn fail_every_operation(trial: Trial) {
    let start = trial.start.clone();
    let mut examiner = Examiner { trial, examined: BTreeSet::new(), fault_points: 0 };
    let mut killed = examiner.disturb(&start, |trial, folder| Ok((trial.run)(folder)?.run));
    let in_run = examiner.fault_points;

    // Before the commit a recovery only deletes, so the fullest of those moments stands for all.
    let commit = killed.iter().position(|files| examiner.has_run(files)).unwrap();
    killed.drain(..commit - 1);
    killed.dedup();
    for files in &killed {
        examiner.disturb(files, |_, folder| Ok(open(folder)?.state().runs));
    }
    let (in_recovery, wrecks) = (examiner.fault_points - in_run, examiner.examined.len());
    println!("{in_run} fault points in the run, {in_recovery} in its recoveries, {wrecks} distinct wrecks");
}

#[test]
fn a_first_run_is_wholly_there_or_wholly_absent() {
    fail_every_operation(first_run());
}

#[test]
fn a_later_run_is_wholly_there_or_wholly_absent() {
    fail_every_operation(later_run());
}

#[test]
fn a_replacement_and_a_withdrawal_are_wholly_there_or_wholly_absent() {
    fail_every_operation(replacement_and_withdrawal());
}

#[test]
fn a_pruning_is_wholly_there_or_wholly_absent() {
    fail_every_operation(pruning());
}

#[test]
fn verification_passes_over_nothing_that_it_cannot_read() {
    let trial = later_run();
    let disk = Simulated::new(trial.start);
    (trial.run)(&disk.store()).unwrap();
    disk.machine().operations = 0;
    assert_sound(&disk.store());
    let operations = disk.machine().operations;
    for at in 0..operations {
        let disk = Simulated::new(disk.files());
        disk.machine().fault = Some((at, Fault::Refused));
        let error = verify_in(&disk.store(), &VerifyOptions::default()).unwrap_err();
        assert_eq!(error.kind(), crate::ErrorKind::Io);
    }
}

#[test]
fn a_failed_early_sync_of_a_large_file_is_not_forgotten() {
    let disk = Simulated::new(FileSystem::new());
    let writer = open(&disk.store()).unwrap();
    let mut file = writer.stage().unwrap();
    file.write_all(&vec![0; staging::LARGE_FILE]).unwrap();
    let next = disk.machine().operations;
    disk.machine().fault = Some((next, Fault::Refused));
    let error = file.close().unwrap().move_to(&store_path().join("moved")).unwrap_err();
    assert!(error.to_string().starts_with("cannot sync"), "{error}");
}
