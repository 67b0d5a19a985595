//! Compares the folders with the ledger, both ways: each recorded file is there unchanged, and no
//! other file is.

use std::collections::{BTreeMap, BTreeSet};
use std::io::Read;

use rayon::prelude::*;

use crate::read::InputFile;
use crate::storage::{Url, side_by_side};
use crate::store::disk::Folder;
use crate::store::{Problem, RecordedRun, State, StoredFile, layout, litter};
use crate::{Digest, Result};

/// What the chain says besides the current state.
#[derive(Default)]
pub(super) struct Inventory {
    /// Ledger files and signatures, whose contents were checked with the chain.
    records: Vec<String>,
    /// By their places.
    superseded: BTreeMap<String, Expected>,
    pub pruned: u64,
    /// Where an unfinished run may still have the files that it prunes.
    doomed: Vec<String>,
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
    pub fn add(
        &mut self,
        run: &RecordedRun,
        retired: Vec<StoredFile>,
        unfinished: bool,
    ) -> Result<(), Problem> {
        self.unfinished = unfinished;
        self.records.push(layout::ledger_path(run.number));
        self.records.extend(run.signer.as_ref().map(|_| layout::signature_path(run.number)));
        for file in retired {
            let place = layout::superseded_path(file.run, &file.path);
            let earlier_place = unfinished.then(|| file.path.clone());
            self.superseded.insert(place.clone(), Expected { place, earlier_place, file });
        }
        for file in &run.pruned {
            let kept = self.superseded.remove(&layout::superseded_path(file.written_in, &file.path));
            let Some(kept) = kept.filter(|kept| kept.file.sha256 == file.sha256) else {
                let message = format!("it prunes {}, which was not superseded", file.path);
                return Err(Problem::of_ledger(run.number, message));
            };
            self.pruned += 1;
            self.doomed.extend([kept.place].into_iter().chain(kept.earlier_place).filter(|_| unfinished));
        }
        Ok(())
    }

    pub fn check(self, folder: &Folder, state: &State) -> Result<Findings> {
        let mut expected = Vec::from_iter(self.superseded.into_values());
        expected.extend(state.files().map(|file| {
            Expected {
                place: file.path.clone(),
                earlier_place: (self.unfinished && file.run == state.runs)
                    .then(|| layout::pending_path(state.head, &file.path)),
                file: file.clone(),
            }
        }));
        if let Some(url) = &folder.url {
            return in_bucket(url, &expected, folder.entries(layout::LEDGER)?);
        }
        let stop = crate::base::Stop::current();
        let findings: Vec<Finding> = expected
            .par_iter()
            .map(|file| stop.check().and_then(|()| file.find(folder)))
            .collect::<Result<_>>()?;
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
        let mut known = BTreeSet::from_iter(known);
        for path in &self.doomed {
            in_place &= !(known.insert(path) && folder.has(path)?);
        }
        for name in layout::AUDITED {
            for entry in folder.entries(name)? {
                let path = format!("{name}/{entry}");
                let strays = match litter::is_litter(&entry) {
                    true => tables_among(folder, path)?,
                    false => Vec::from_iter((!known.contains(&*path)).then_some(path)),
                };
                let unknown = |path| Problem::of_file(None, path, "the ledger does not know this file");
                problems.extend(strays.iter().map(String::as_str).map(unknown));
            }
        }
        if self.unfinished {
            in_place &=
                !folder.has(&layout::pending_path(state.head, &layout::signature_path(state.runs)))?;
        }
        Ok(Findings { files: expected.len() as u64, in_place, problems })
    }
}

/// An object that no run names is no fault: it is of a writer that lost or is under way, and nothing reads it.
fn in_bucket(store: &Url, expected: &[Expected], ledger: Vec<String>) -> Result<Findings> {
    let problem = |Expected { file, place, .. }: &Expected| {
        let key = layout::object_path(&file.area, file.sha256);
        let fault = match store.join(&key).head()? {
            None => "is missing".to_owned(),
            Some(object) if object.size != file.size => {
                format!("was changed: it has {} bytes, and the ledger says {}", object.size, file.size)
            }
            Some(object) => match InputFile::of_object("", object).digest()? {
                found if found == file.sha256 => return Ok(None),
                found => format!("was changed: its SHA-256 is {found}"),
            },
        };
        Ok(Some(Problem::of_file(Some(file.run), place, format!("its object {key} {fault}"))))
    };
    let strays = ledger.iter().filter(|name| layout::run_number(name).is_none());
    let strays = strays.map(|name| {
        Problem::of_file(None, &format!("{}/{name}", layout::LEDGER), "the ledger does not know this file")
    });
    let problems = side_by_side(expected, problem)?.into_iter().flatten().chain(strays).collect();
    Ok(Findings { files: expected.len() as u64, in_place: true, problems })
}

/// The Parquet files that pass for litter, or lie in a folder that does. Other programs would read them.
fn tables_among(folder: &Folder, litter: String) -> Result<Vec<String>> {
    /// A link may lead back to a folder above it.
    const DEEPEST: usize = 8;
    let (mut waiting, mut tables) = (vec![litter], Vec::new());
    while let Some(path) = waiting.pop() {
        let start = folder.if_present("read", &path, |disk, path| {
            let mut start = Vec::new();
            disk.open(path)?.take(4).read_to_end(&mut start).map(|_| start)
        })?;
        match start {
            None if path.matches('/').count() < DEEPEST => {
                waiting.extend(folder.entries(&path)?.iter().map(|entry| format!("{path}/{entry}")));
            }
            Some(start) if start != b"PAR1" || path.rsplit('/').next().is_some_and(litter::is_deleted) => {}
            _ => tables.push(path),
        }
    }
    Ok(tables)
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
