//! Random histories of an inbox, held against a model that knows only lists of rows.
//!
//! `HISTORIES=500 cargo test --test cli model` tries more of them.

use std::collections::BTreeMap;
use std::fs;
use std::process::Stdio;
use std::time::{Duration, Instant};

use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::{RngCore, SeedableRng};

use super::*;

const NIGHTS: usize = 9;

type Rows = Vec<(u32, u32)>;

/// One version of a file whose rows count.
struct Version {
    /// In the inbox or gone from it. `None` once a logger has started the file again.
    name: Option<String>,
    /// Makes its bytes unlike those of any other.
    serial: u32,
    rows: Rows,
    is_in_inbox: bool,
    /// The night, then the name that it had.
    arrival: (usize, String),
    /// Its place in the table: the night, the logger's files after the others, then the name that it had.
    sequence: (usize, bool, String),
}

struct History {
    here: Scratch,
    random: ChaCha8Rng,
    /// `last`, `first`, or none for a table without a key.
    conflicts: Option<&'static str>,
    versions: Vec<Version>,
    night: usize,
    serials: u32,
    /// The names that have changed tonight, and do not again.
    touched: Vec<String>,
    last_duration: Duration,
}

impl History {
    fn below(&mut self, bound: usize) -> usize {
        self.random.next_u32() as usize % bound
    }

    /// Few keys and values, so that rows often meet and are often equal.
    fn rows(&mut self) -> Rows {
        let first = (self.night + self.below(6)) as u32;
        (0..1 + self.below(4) as u32)
            .map(|row| (first + row * self.below(3) as u32, self.below(3) as u32))
            .collect()
    }

    fn write(&mut self, place: usize) {
        let Version { name: Some(name), serial, rows, .. } = &self.versions[place] else { return };
        let lines: String = rows.iter().map(|(id, v)| format!("{id},{v},{serial}\n")).collect();
        let unfinished = if name.starts_with("logger") && self.night.is_multiple_of(2) { "99," } else { "" };
        self.here.write(name, format!("id,v [m],serial\n{lines}{unfinished}"));
        self.touched.push(name.clone());
    }

    fn arrive(&mut self, name: String, rows: Rows) {
        self.serials += 1;
        let (arrival, sequence) =
            ((self.night, name.clone()), (self.night, name.starts_with("logger"), name.clone()));
        self.versions.push(Version {
            name: Some(name),
            serial: self.serials,
            rows,
            is_in_inbox: true,
            arrival,
            sequence,
        });
        self.write(self.versions.len() - 1);
    }

    fn new_name(&mut self, folder: &str) -> String {
        self.serials += 1;
        format!("{folder}/{}-{}.csv", self.below(10), self.serials)
    }

    fn change_something(&mut self) {
        let (place, rows) = (self.below(self.versions.len() + 1), self.rows());
        let chosen = self
            .versions
            .get(place)
            .filter(|version| version.is_in_inbox)
            .and_then(|version| version.name.clone());
        let Some(name) = chosen.filter(|name| !self.touched.contains(name)) else {
            let folder = ["inbox", "inbox", "logger"][self.below(3)];
            let name = self.new_name(folder);
            return self.arrive(name, rows);
        };
        let folder = name.split('/').next().unwrap().to_owned();
        self.touched.push(name.clone());
        match (self.below(6), &*folder) {
            (0, _) => {
                let new = self.new_name(&folder);
                self.here.rename(&name, &new);
                self.touched.push(new.clone());
                self.versions[place].name = Some(new);
            }
            (1, _) => {
                self.here.remove(&name);
                self.versions[place].is_in_inbox = false;
            }
            (2, "inbox") => _ = fs::copy(self.here.path(&name), self.here.path("inbox/zz-copy.csv")),
            (_, "inbox") => {
                self.serials += 1;
                let version = &mut self.versions[place];
                (version.rows, version.serial, version.arrival) = (rows, self.serials, (self.night, name));
                self.write(place);
            }
            // A file that begins with all its earlier rows has not started again.
            (2, _) if !rows.starts_with(&self.versions[place].rows) => {
                self.versions[place].name = None;
                self.arrive(name, rows);
            }
            _ => {
                self.versions[place].rows.extend(rows);
                self.write(place);
            }
        }
    }

    /// The last or the first arrival's values stand, in the earliest place that has them.
    fn table(&self) -> String {
        let mut versions = Vec::from_iter(&self.versions);
        versions.sort_by_key(|version| &version.arrival);
        let mut winners = BTreeMap::new();
        for &(id, v) in versions.iter().flat_map(|version| &version.rows) {
            let winner = winners.entry(id).or_insert(v);
            *winner = if self.conflicts == Some("last") { v } else { *winner };
        }
        versions.sort_by_key(|version| &version.sequence);
        let stands = |(id, v): &&(u32, u32)| {
            self.conflicts.is_none() || winners.get(id) == Some(v) && winners.remove(id).is_some()
        };
        let rows = versions.iter().flat_map(|version| &version.rows).filter(stands);
        Vec::from_iter(rows.map(|(id, v)| format!("{id},{v}"))).join(" ")
    }

    /// Now and then a first attempt is killed. It has happened wholly or not at all.
    fn attempt(&mut self, args: &[&str], before: &str) {
        if self.below(3) == 0 {
            let mut process =
                self.here.command(args).stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
            std::thread::sleep(self.last_duration * self.below(100) as u32 / 100);
            process.kill().and_then(|()| process.wait()).unwrap();
            let found = self.here.exported(&[]);
            assert!(found == before || found == self.table(), "a killed run left {found}");
        }
        let began = Instant::now();
        let done = self.here.command(args).output().unwrap();
        self.last_duration = began.elapsed();
        let said = String::from_utf8_lossy(&done.stderr);
        assert!(done.status.success() || said.contains("withdrawn already"), "{said}");
        assert_eq!(self.here.exported(&[]), self.table(), "night {}: {said}", self.night);
    }

    fn live_a_night(&mut self) {
        (self.night, self.touched) = (self.night + 1, Vec::new());
        let before = self.table();
        (0..1 + self.below(4)).for_each(|_| self.change_something());
        self.attempt(&RUN, &before);
        // The copy of a file that changes afterwards would be a file of its own.
        let _ = fs::remove_file(self.here.path("inbox/zz-copy.csv"));

        let (place, before) = (1 + self.below(3 * self.versions.len()), self.table());
        let name = self.versions.get(place).and_then(|version| version.name.clone());
        if let Some(name) = name.filter(|name| name.starts_with("inbox")) {
            self.versions.remove(place);
            self.attempt(&["withdraw", "store", &name, "--reason", "at random"], &before);
        }
        if self.below(8) == 0 {
            self.attempt(&["prune", "store", "--older-than", "0 s"], &self.table());
        }
    }
}

#[test]
fn any_history_ends_in_the_table_of_the_model() {
    for seed in 0..std::env::var("HISTORIES").map_or(6, |count| count.parse().unwrap()) {
        println!("seed {seed}");
        let (here, conflicts) = (Scratch::new(), [Some("last"), Some("first"), None][seed as usize % 3]);
        let key = conflicts.map(|conflicts| format!("key: id\nconflicts: {conflicts}")).unwrap_or_default();
        let sources = "[{name: s, path: inbox}, {name: t, path: logger, grows: true}]";
        let columns = "{id: {type: integer}, v: {unit: m}}";
        here.write("p.yaml", format!("{key}\nkeep_inputs: true\ncolumns: {columns}\nsources: {sources}"));
        let (random, (versions, night, serials, touched, last_duration)) =
            (ChaCha8Rng::seed_from_u64(seed), Default::default());
        let mut history =
            History { here, random, conflicts, versions, night, serials, touched, last_duration };
        for name in ["inbox/first.csv", "logger/first.csv"] {
            let rows = history.rows();
            history.arrive(name.to_owned(), rows);
        }
        history.here.ok(&RUN);
        let mut tables = vec![("1".to_owned(), history.table())];
        for _ in 0..NIGHTS {
            history.live_a_night();
            tables.push((history.here.parts("store/audit").len().to_string(), history.table()));
        }
        history.here.has(&history.table());
        for (run, table) in tables.iter().step_by(3) {
            assert_eq!(history.here.exported(&["--run", run]), *table, "after run {run}");
        }
    }
}
