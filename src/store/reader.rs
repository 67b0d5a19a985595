//! Reading a store, as of the head that it had when it was opened. Nothing here changes a file.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::RangeInclusive;
use std::path::Path;

use chrono::{DateTime, Utc};

use super::disk::Folder;
use super::event::RetiredFile;
use super::{Area, Located, RecordedRun, State, StoredFile, cache, layout, ledger};
use crate::read::InputFile;
use crate::{Digest, Error, Result};

/// A view of a store that later runs do not disturb, and that holds none of them up.
///
/// The events behind a current source are in the run that read it, under its `recorded_name`.
pub(crate) struct Reader {
    pub(super) folder: Folder,
    pub(super) state: State,
    /// Files that were made again, to stand for all those of one area.
    pub(super) substitutes: Vec<(Area, Vec<Located>)>,
}

impl Reader {
    pub(super) fn of(folder: Folder, state: State) -> Self {
        Self { folder, state, substitutes: Vec::new() }
    }

    /// Checks the last run, and takes the state from the cache if that is of this head.
    pub(crate) fn open(folder: &Path) -> Result<Self> {
        Self::open_in(Folder::at(folder)?, true)
    }

    /// As [`Self::open`], just after this process has committed a run, which it need not check.
    pub(crate) fn after_commit(folder: &Path, run: u64, head: Digest) -> Result<Self> {
        let folder = Folder::at(folder)?;
        match cache::load(&folder, run, head) {
            Some(state) => Ok(Self::of(folder, state)),
            None => Self::open_in(folder, true),
        }
    }

    /// Checks the whole chain and trusts no cache, for work that is itself a check.
    pub(crate) fn open_from_ledger(folder: &Path) -> Result<Self> {
        Self::open_in(Folder::at(folder)?, false)
    }

    /// The store as it was after a run, by its ledger alone.
    pub(crate) fn as_of(folder: &Path, last: u64) -> Result<Self> {
        let (folder, mut state) = (Folder::at(folder)?, State::empty());
        for run in ledger::outlines(&folder, last) {
            state.apply(&run??)?;
        }
        Ok(Self::of(folder, state))
    }

    /// As [`Self::open`], with no runs where there is no store yet.
    pub(crate) fn open_or_empty(folder: &Path) -> Result<Self> {
        let folder = Folder::at(folder)?;
        match ledger::list(&folder)?.is_empty() {
            true => Ok(Self::of(folder, State::empty())),
            false => Self::open_in(folder, true),
        }
    }

    pub(super) fn open_in(folder: Folder, use_cache: bool) -> Result<Self> {
        let _still = folder.hold_still()?;
        let Some((state, _)) = load(&folder, use_cache)? else {
            if let Some(url) = &folder.url
                && folder.list("")?.is_empty()
            {
                if url.head()?.is_some_and(|object| object.size > 0) {
                    return Err(folder.is_a_file());
                }
                return Err(Error::new(
                    crate::ErrorKind::Io,
                    format!("there is no store at {}", folder.root.display()),
                ));
            }
            let message = format!("{} is not a store: it has no ledger in audit/", folder.root.display());
            return Err(Error::store(message).with_help("name the folder that was given to `-o`"));
        };
        Ok(Self::of(folder, state))
    }

    pub(crate) fn substitute(&mut self, area: Area, files: Vec<Located>) {
        self.substitutes.push((area, files));
    }

    pub(crate) fn folder(&self) -> &Path {
        &self.folder.root
    }

    pub(crate) fn state(&self) -> &State {
        &self.state
    }

    pub(crate) fn head(&self) -> Digest {
        self.state.head
    }

    /// How many runs there are. They count from 1.
    pub(crate) fn runs(&self) -> u64 {
        self.state.runs
    }

    pub(crate) fn head_after(&self, run: u64) -> Result<Digest> {
        if run == self.runs() { Ok(self.head()) } else { Ok(ledger::outline(&self.folder, run)??.head) }
    }

    /// Reads one run, and checks the hashes within it.
    pub(crate) fn run(&self, number: u64) -> Result<RecordedRun> {
        self.demand(number)?;
        Ok(ledger::read(&self.folder, number)??)
    }

    /// Reads runs in order, and checks the links between them too.
    pub(crate) fn history(&self, numbers: RangeInclusive<u64>) -> impl Iterator<Item = Result<RecordedRun>> {
        let runs = ledger::runs(&self.folder, numbers.clone());
        numbers.zip(runs).map(|(number, run)| self.demand(number).and_then(|()| Ok(run??)))
    }

    fn demand(&self, number: u64) -> Result<()> {
        match (1..=self.runs()).contains(&number) {
            true => Ok(()),
            false => Err(Error::usage(format!(
                "there is no run {number}: the store has runs 1 to {}",
                self.runs()
            ))),
        }
    }

    pub(crate) fn locate_run(&self, number: u64) -> InputFile {
        InputFile::at(layout::ledger_path(number), self.folder.path(&layout::ledger_path(number)))
    }

    /// Where the signature of a run is, if it has one.
    pub(super) fn signature_of(folder: &Folder, run: &RecordedRun) -> String {
        if folder.url.is_some() {
            layout::signature_object(run.head)
        } else {
            layout::signature_path(run.number)
        }
    }

    /// A file of any run.
    pub(crate) fn locate(&self, file: &StoredFile) -> Located {
        if let Some(url) = &self.folder.url {
            return Located::in_bucket(file, url.join(&layout::object_path(&file.area, file.sha256)));
        }
        let pending = (file.run == self.runs()).then(|| layout::pending_path(self.head(), &file.path));
        let places = pending.iter().chain([&file.path]).map(|path| self.folder.path(path)).collect();
        Located::stored(file, places, self.folder.path(&layout::superseded_path(file.run, &file.path)))
    }

    /// The paths of the current files that are not there.
    pub(crate) fn lost_files(&self) -> Result<BTreeSet<String>> {
        if self.folder.url.is_some() {
            let there = BTreeSet::from_iter(self.folder.entries(layout::OBJECTS)?);
            let is_lost = |file: &&StoredFile| {
                !there.contains(&layout::object_path(&file.area, file.sha256)[layout::OBJECTS.len() + 1..])
            };
            return Ok(self.state.files().filter(is_lost).map(|file| file.path.clone()).collect());
        }
        let mut lost: BTreeSet<String> = self.state.files.keys().cloned().collect();
        for folder in BTreeSet::from_iter(self.state.files().map(|file| file.area.folder())) {
            self.folder.entries(folder)?.iter().for_each(|name| _ = lost.remove(&format!("{folder}/{name}")));
        }
        Ok(lost)
    }

    /// What `superseded/` should hold, each file with the time at which it was retired.
    pub(crate) fn superseded(&self) -> Result<Vec<(RetiredFile, DateTime<Utc>)>> {
        let mut kept = BTreeMap::new();
        let place = |file: &RetiredFile| layout::superseded_path(file.written_in, &file.path);
        for run in ledger::outlines(&self.folder, self.runs()) {
            let run = run??;
            kept.extend(run.retired.into_iter().map(|file| (place(&file), (file, run.end_time))));
            run.pruned.iter().for_each(|file| drop(kept.remove(&place(file))));
        }
        Ok(kept.into_values().collect())
    }
}

/// The state and an outline of the last run, unless there is no run.
pub(super) fn load(folder: &Folder, use_cache: bool) -> Result<Option<(State, RecordedRun)>> {
    let runs = ledger::list(folder)?;
    if let Some((_, absent)) = runs.iter().zip(1..).find(|&(&run, expected)| run != expected) {
        return Err(ledger::missing(absent).into());
    }
    if use_cache && let Some(&number) = runs.last() {
        let last = ledger::outline(folder, number)??;
        if let Some(state) = cache::load(folder, last.number, last.head) {
            return Ok(Some((state, last)));
        }
    }
    let mut state = State::empty();
    let mut last = None;
    for run in ledger::outlines(folder, runs.len() as u64) {
        let run = run??;
        state.apply(&run)?;
        last = Some(run);
    }
    Ok(last.map(|last| (state, last)))
}
