//! Compares the folders with the ledger, both ways: each recorded file is there unchanged, and no
//! other file is.

use std::collections::BTreeSet;

use rayon::prelude::*;

use crate::store::disk::Folder;
use crate::store::{Problem, RecordedRun, State, StoredFile, layout};
use crate::{Digest, Result};

/// What the chain says besides the current state.
#[derive(Default)]
pub(super) struct Inventory {
    /// Ledger files and signatures, whose contents were checked with the chain.
    records: Vec<String>,
    superseded: Vec<Expected>,
    /// Whether the last run's pending folder is still there.
    unfinished: bool,
}

pub(super) struct Findings {
    pub files: u64,
    /// False if the last run has files left to move.
    pub in_place: bool,
    pub problems: Vec<Problem>,
}

struct Expected {
    file: StoredFile,
    place: String,
    /// Where an unfinished run may still have it.
    earlier_place: Option<String>,
}

impl Inventory {
    pub fn add(&mut self, run: &RecordedRun, retired: Vec<StoredFile>, unfinished: bool) {
        self.unfinished = unfinished;
        self.records.push(layout::ledger_path(run.number));
        self.records.extend(run.signer.as_ref().map(|_| layout::signature_path(run.number)));
        self.superseded.extend(retired.into_iter().map(|file| Expected {
            place: layout::superseded_path(file.run, &file.path),
            earlier_place: unfinished.then(|| file.path.clone()),
            file,
        }));
    }

    pub fn check(self, folder: &Folder, state: &State) -> Result<Findings> {
        let mut expected = self.superseded;
        expected.extend(state.files().map(|file| {
            Expected {
                place: file.path.clone(),
                earlier_place: (self.unfinished && file.run == state.runs)
                    .then(|| layout::pending_path(state.head, &file.path)),
                file: file.clone(),
            }
        }));
        let findings: Vec<Finding> =
            expected.par_iter().map(|file| file.find(folder)).collect::<Result<_>>()?;
        let mut in_place = true;
        let mut problems = Vec::new();
        let mut known: Vec<&str> = self.records.iter().map(String::as_str).collect();
        for (expected, finding) in expected.iter().zip(findings) {
            match finding {
                Finding::InPlace => known.push(&expected.place),
                Finding::Moving { from, arrived } => {
                    known.push(from);
                    known.extend(arrived.then_some(expected.place.as_str()));
                    in_place = false;
                }
                Finding::Wrong(message) => {
                    known.push(&expected.place);
                    problems.push(Problem::of_file(Some(expected.file.run), &expected.place, message));
                }
            }
        }
        let known = BTreeSet::from_iter(known);
        for name in layout::AUDITED {
            let paths = folder.list(name)?.into_iter().map(|entry| format!("{name}/{entry}"));
            let strays = paths.filter(|path| !known.contains(path.as_str()));
            problems.extend(
                strays.map(|path| Problem::of_file(None, &path, "the ledger does not know this file")),
            );
        }
        if self.unfinished {
            in_place &=
                !folder.has(&layout::pending_path(state.head, &layout::signature_path(state.runs)))?;
        }
        Ok(Findings { files: expected.len() as u64, in_place, problems })
    }
}

enum Finding<'a> {
    InPlace,
    /// Unchanged, but still at an earlier path, and perhaps at its own as well.
    Moving {
        from: &'a str,
        arrived: bool,
    },
    Wrong(String),
}

impl Expected {
    fn find(&self, folder: &Folder) -> Result<Finding<'_>> {
        let difference = self.difference(folder, &self.place)?;
        if let Some(from) = &self.earlier_place
            && self.difference(folder, from)?.is_none()
        {
            return Ok(Finding::Moving { from, arrived: difference.is_none() });
        }
        Ok(difference.map_or(Finding::InPlace, Finding::Wrong))
    }

    fn difference(&self, folder: &Folder, path: &str) -> Result<Option<String>> {
        let StoredFile { size, sha256, .. } = self.file;
        if let Some(found) = folder.size(path)?.filter(|found| *found != size) {
            return Ok(Some(format!(
                "the file was changed: it has {found} bytes, and the ledger says {size}"
            )));
        }
        Ok(match folder.if_present("read", path, |disk, path| Digest::of_reader(disk.open(path)?))? {
            None => Some("the file is missing".to_owned()),
            Some((found, _)) if found == sha256 => None,
            Some((found, _)) => {
                Some(format!("the file was changed: its SHA-256 is {found}, and the ledger says {sha256}"))
            }
        })
    }
}
