//! Reading a store, as of the head that it had when it was opened. Nothing here changes a file.

use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

use super::disk::Folder;
use super::{RecordedRun, State, StoredFile, cache, layout, ledger};
use crate::{Digest, Error, Result};

/// A view of a store that later runs do not disturb, and that holds none of them up.
///
/// The events behind a current source are those of `run(state().source(name).run)` whose
/// `Event::source` is that name; a file names its source.
pub(crate) struct Reader {
    folder: Folder,
    state: State,
}

impl Reader {
    /// Checks the last run, and takes the state from the cache if that is of this head.
    pub(crate) fn open(folder: &Path) -> Result<Self> {
        Self::open_in(Folder::real(folder), true)
    }

    /// Checks the whole chain and trusts no cache, for work that is itself a check.
    pub(crate) fn open_from_ledger(folder: &Path) -> Result<Self> {
        Self::open_in(Folder::real(folder), false)
    }

    pub(super) fn open_in(folder: Folder, use_cache: bool) -> Result<Self> {
        let _still = folder.hold_still()?;
        let Some((state, _)) = load(&folder, use_cache)? else {
            let message = format!("{} is not a store: it has no ledger in audit/", folder.root.display());
            return Err(Error::store(message).with_help("name the folder that was given to `-o`"));
        };
        Ok(Self { folder, state })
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

    /// Reads one run, and checks the hashes within it.
    pub(crate) fn run(&self, number: u64) -> Result<RecordedRun> {
        self.run_after(number, None)
    }

    /// Reads runs in order, and checks the links between them too.
    pub(crate) fn history(&self, numbers: RangeInclusive<u64>) -> impl Iterator<Item = Result<RecordedRun>> {
        let mut previous = None;
        numbers.map(move |number| self.run_after(number, previous).inspect(|run| previous = Some(run.head)))
    }

    fn run_after(&self, number: u64, previous: Option<Digest>) -> Result<RecordedRun> {
        if !(1..=self.runs()).contains(&number) {
            return Err(Error::usage(format!(
                "there is no run {number}: the store has runs 1 to {}",
                self.runs()
            )));
        }
        Ok(ledger::read(&self.folder, number, previous)??)
    }

    pub(crate) fn locate_run(&self, number: u64) -> PathBuf {
        self.folder.path(&layout::ledger_path(number))
    }

    /// Where the bytes of a file of any run are now: superseded, still on their way in, or in place.
    pub(crate) fn locate(&self, file: &StoredFile) -> PathBuf {
        let superseded = layout::superseded_path(file.run, &file.path);
        let pending = (file.run == self.runs()).then(|| layout::pending_path(self.head(), &file.path));
        let mut elsewhere = [superseded].into_iter().chain(pending);
        let found = elsewhere.find(|path| self.folder.has(path).unwrap_or(false));
        self.folder.path(found.as_ref().unwrap_or(&file.path))
    }
}

/// The state and an outline of the last run, unless there is no run.
pub(super) fn load(folder: &Folder, use_cache: bool) -> Result<Option<(State, RecordedRun)>> {
    let runs = ledger::list(folder)?;
    if let Some((_, absent)) = runs.iter().zip(1..).find(|&(&run, expected)| run != expected) {
        return Err(ledger::missing(absent).into());
    }
    if use_cache && let Some(&number) = runs.last() {
        let last = ledger::outline(folder, number, None)??;
        if let Some(state) = cache::load(folder, &last) {
            return Ok(Some((state, last)));
        }
    }
    let mut state = State::empty();
    let mut last = None;
    for number in runs {
        let run = ledger::outline(folder, number, Some(state.head))??;
        state.apply(&run)?;
        last = Some(run);
    }
    Ok(last.map(|last| (state, last)))
}
