//! What happens to an inbox over several nights. All files are invented.

mod corrections;
mod dates;
mod faults;
mod files;
mod keys;
mod model;
mod operating;

use crate::scratch::{Output, Scratch};

const NORMALIZE: [&str; 4] = ["normalize", "inbox", "-o", "store"];
const RUN: [&str; 4] = ["run", "p.yaml", "-o", "store"];

/// A pipeline of the columns `id` and `v`, whose one source is the inbox.
fn pipeline(top: &str, source: &str) -> String {
    format!(
        "{top}\ncolumns: {{id: {{type: integer}}, v: {{unit: m}}}}\nsources: [{{name: s, path: inbox, {source}}}]\n"
    )
}

impl Scratch {
    /// Writes rows such as `1,2 2,5` into the inbox, under the headers `id` and `v [m]`.
    fn arrive(&self, name: &str, rows: &str) -> &Self {
        self.write(&format!("inbox/{name}"), format!("id,v [m]\n{}\n", rows.replace(' ', "\n")))
    }

    fn rename(&self, from: &str, to: &str) -> &Self {
        std::fs::create_dir_all(self.path(to).parent().unwrap()).unwrap();
        std::fs::rename(self.path(from), self.path(to)).unwrap();
        self
    }

    fn remove(&self, name: &str) -> &Self {
        std::fs::remove_file(self.path(name)).unwrap();
        self
    }

    #[track_caller]
    fn with(&self, command: [&str; 4], flags: &[&str]) -> Output {
        self.ok(&[&command[..], flags].concat())
    }

    /// The rows of an export, as [`Self::arrive`] takes them, without a pipeline's first column.
    #[track_caller]
    fn exported(&self, flags: &[&str]) -> String {
        let csv = self
            .ok(&[&["export", "store", "-o", "-", "--format", "csv", "--no-comment"], flags].concat())
            .stdout;
        let skipped = usize::from(csv.starts_with("source,"));
        let row = |line: &str| {
            Vec::from_iter(line.split(',').skip(skipped).map(|cell| cell.trim_end_matches(".0"))).join(",")
        };
        Vec::from_iter(csv.lines().skip(1).map(row)).join(" ")
    }

    /// Also demands that the store replays.
    #[track_caller]
    fn has(&self, rows: &str) {
        assert_eq!(self.exported(&[]), rows);
        self.ok(&["verify", "store", "--replay"]);
    }
}

impl Output {
    #[track_caller]
    fn says(&self, text: &str) -> &Self {
        assert!(self.stderr.contains(text), "{text:?} is not in {}", self.stderr);
        self
    }

    #[track_caller]
    fn is_calm(&self) -> &Self {
        assert!(!self.stderr.contains("warning"), "{}", self.stderr);
        self
    }
}
