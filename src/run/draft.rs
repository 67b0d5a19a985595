//! The store as a run will leave it. The run changes this picture, and its commit records the difference.

use std::collections::{BTreeMap, BTreeSet};

use crate::Result;
use crate::store::{
    Area, Event, KeyRule, Located, NewFile, Reader, RetiredFile, SourceFacts, SourceState, State,
    StoredColumn, StoredFile,
};

/// The place in the order of arrival of what arrives in this run. Among themselves, those go by their names.
pub(super) const TONIGHT: u64 = u64::MAX;

pub(super) struct Draft {
    pub sources: BTreeMap<String, Entry>,
    /// Aggregates and originals.
    pub others: Vec<Held>,
    pub key: Option<KeyRule>,
    /// The stored sources that the run takes out, each with the event that says why.
    pub removed: Vec<(Entry, Event)>,
    /// The paths of stored files that are not on the disk.
    pub lost: BTreeSet<String>,
    last_sequence: u64,
}

/// One source.
pub(super) struct Entry {
    /// Its name in the store, unless it is new.
    pub was: Option<String>,
    pub state: SourceState,
    pub files: Vec<Held>,
    /// If this run has read it, the first part whose rows are new.
    pub fresh_from: Option<u32>,
    /// If this run has read it again, what it was before.
    pub earlier: Option<Box<Entry>>,
}

pub(super) enum Held {
    Stored(StoredFile),
    Staged(NewFile),
}

impl Held {
    pub(super) fn area(&self) -> &Area {
        match self {
            Self::Stored(StoredFile { area, .. }) | Self::Staged(NewFile { area, .. }) => area,
        }
    }

    pub(super) fn part(&self) -> u32 {
        match self {
            Self::Stored(StoredFile { part, .. }) | Self::Staged(NewFile { part, .. }) => *part,
        }
    }

    pub(super) fn columns(&self) -> &[StoredColumn] {
        match self {
            Self::Stored(file) => &file.columns,
            Self::Staged(file) => &file.columns,
        }
    }

    pub(super) fn stored(&self) -> Option<&StoredFile> {
        if let Self::Stored(file) = self { Some(file) } else { None }
    }

    pub(super) fn locate(&self, store: &Reader) -> Located {
        match self {
            Self::Stored(file) => store.locate(file),
            Self::Staged(file) => Located::staged(file),
        }
    }
}

impl Entry {
    /// In the order of their parts.
    pub(super) fn in_area(&self, area: Area) -> Vec<&Held> {
        let mut files: Vec<&Held> = self.files.iter().filter(|file| *file.area() == area).collect();
        files.sort_by_key(|file| file.part());
        files
    }

    /// Those of its data files.
    pub(super) fn columns(&self) -> &[StoredColumn] {
        self.files.iter().find(|file| *file.area() == Area::Data).map_or(&[], Held::columns)
    }

    pub(super) fn has_lost_a_file(&self, lost: &BTreeSet<String>) -> bool {
        !lost.is_empty() && self.files.iter().filter_map(Held::stored).any(|file| lost.contains(&file.path))
    }
}

/// What a run adds to a store and takes from it.
#[derive(Default)]
pub(super) struct Difference {
    pub events: Vec<Event>,
    pub files: Vec<NewFile>,
    pub retire: Vec<String>,
    pub keep: BTreeSet<String>,
    pub prune: Vec<RetiredFile>,
}

impl Draft {
    pub(super) fn of(store: &Reader) -> Result<Self> {
        let state = store.state();
        let entry = |name: &str, source: &SourceState| Entry {
            was: Some(name.to_owned()),
            state: source.clone(),
            files: Vec::new(),
            fresh_from: None,
            earlier: None,
        };
        let mut sources: BTreeMap<String, Entry> =
            state.sources().map(|(name, source)| (name.to_owned(), entry(name, source))).collect();
        let mut others = Vec::new();
        for file in state.files() {
            let entry = file.source.as_ref().and_then(|name| sources.get_mut(name));
            entry.map_or(&mut others, |entry| &mut entry.files).push(Held::Stored(file.clone()));
        }
        Ok(Self {
            sources,
            others,
            key: state.table.key.clone(),
            removed: Vec::new(),
            lost: store.lost_files()?,
            last_sequence: state.sources().map(|(_, source)| source.sequence).max().unwrap_or(0),
        })
    }

    /// In the order of their rows.
    pub(super) fn in_order(&self) -> Vec<(&String, &Entry)> {
        let mut sources = Vec::from_iter(&self.sources);
        sources.sort_by_key(|(_, entry)| entry.state.sequence);
        sources
    }

    /// The data files, in the order of their rows.
    pub(super) fn table(&self) -> impl Iterator<Item = (&String, &Held)> {
        let sources = self.in_order().into_iter();
        sources.flat_map(|(name, entry)| entry.in_area(Area::Data).into_iter().map(move |file| (name, file)))
    }

    /// Whether the data files are other than those that the store has.
    pub(super) fn changes_the_table(&self, state: &State) -> bool {
        let data =
            || self.sources.values().flat_map(|entry| &entry.files).filter(|file| *file.area() == Area::Data);
        data().any(|file| file.stored().is_none())
            || data().count() != state.files().filter(|file| file.area == Area::Data).count()
    }

    pub(super) fn rename(&mut self, from: &str, to: &str) -> Option<&mut Entry> {
        let entry = self.sources.remove(from)?;
        Some(self.sources.entry(to.to_owned()).or_insert(entry))
    }

    /// The source must be as the store has it, but for its name.
    pub(super) fn remove(&mut self, name: &str, reason: &str, is_withdrawn: bool) {
        if let Some(entry) = self.sources.remove(name)
            && let Some(source) = entry.was.clone()
        {
            let (sha256, reason) = (entry.state.sha256, reason.to_owned());
            self.removed.push((entry, Event::SourceRemoved { source, sha256, reason, is_withdrawn }));
        }
    }

    /// Puts a new reading in the place of any earlier one. It keeps that one's sequence, and its place in the order
    /// of arrival too if it has the same bytes or has `grown` from them.
    pub(super) fn take(
        &mut self,
        name: &str,
        mut state: SourceState,
        files: Vec<NewFile>,
        grown: bool,
    ) -> &mut Entry {
        let earlier = self.sources.remove(name).map(Box::new);
        self.last_sequence += u64::from(earlier.is_none());
        state.sequence = earlier.as_ref().map_or(self.last_sequence, |earlier| earlier.state.sequence);
        let same = earlier.as_ref().filter(|earlier| grown || earlier.state.sha256 == state.sha256);
        state.arrival = same.map_or(TONIGHT, |earlier| earlier.state.arrival);
        let (was, files) =
            (earlier.as_ref().and_then(|it| it.was.clone()), files.into_iter().map(Held::Staged));
        let entry = Entry { was, state, files: files.collect(), fresh_from: Some(0), earlier };
        self.sources.entry(name.to_owned()).or_insert(entry)
    }

    /// Undoes [`Self::take`].
    pub(super) fn give_back(&mut self, name: &str) {
        let earlier = self.sources.remove(name).and_then(|entry| entry.earlier);
        self.sources.extend(earlier.map(|earlier| (name.to_owned(), *earlier)));
    }

    /// The readings themselves are not among its events.
    pub(super) fn difference(self, state: &State) -> Difference {
        let mut difference = Difference::default();
        let Difference { events, files, keep, .. } = &mut difference;
        events.extend(self.removed.into_iter().map(|(_, event)| event));
        let mut held = self.others;
        for (source, entry) in self.sources {
            let Entry { was, state: SourceState { facts, sha256, arrival, .. }, fresh_from, .. } = entry;
            let stored = was.as_ref().and_then(|was| state.source(was));
            if let Some(from) = was.filter(|was| *was != source) {
                events.push(Event::SourceMoved { source: source.clone(), from });
            }
            if arrival != TONIGHT && stored.is_some_and(|stored| stored.sha256 != sha256) {
                events.push(Event::SourceGrew { source: source.clone() });
            }
            let known = stored.filter(|_| fresh_from.is_none()).map(|stored| &stored.facts);
            if facts != *known.unwrap_or(&SourceFacts::default()) {
                events.push(Event::SourceDescribed { source: source.clone(), facts: Box::new(facts) });
            }
            held.extend(entry.files);
        }
        events.extend((self.key != state.table.key).then_some(Event::KeyDeclared(self.key)));
        for file in held {
            match file {
                Held::Stored(file) => _ = keep.insert(file.path),
                Held::Staged(file) => files.push(file),
            }
        }
        for file in state.files().filter(|file| !difference.keep.contains(&file.path)) {
            difference.retire.push(file.path.clone());
            difference.prune.extend(self.lost.contains(&file.path).then(|| file.into()));
        }
        difference
    }
}
