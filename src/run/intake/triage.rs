//! Holds the files that were found against the store: which are as they were, have grown, moved or started again, and
//! which are copies or were withdrawn.

use std::collections::{BTreeMap, BTreeSet};

use super::glance::{Glance, Hashers};
use super::{Fate, Intake, Item, Why};
use crate::read::InputFile;
use crate::run::draft::{Draft, Entry};
use crate::run::file::File;
use crate::storage::within;
use crate::store::State;
use crate::{Digest, Notice, Result};

struct Triage<'a, 'i> {
    intake: &'a Intake<'i>,
    files: &'a [File],
    glances: &'a [Glance],
    draft: &'a mut Draft,
    fates: Vec<Option<Fate>>,
    given: BTreeSet<&'a str>,
    /// The stored sources whose bytes no file has been seen to hold under their own names, by digest.
    unclaimed: BTreeMap<Digest, Vec<String>>,
    notices: Vec<Notice>,
}

impl Intake<'_> {
    pub(super) fn triage(
        &mut self,
        files: Vec<File>,
        state: &State,
        draft: &mut Draft,
        hashers: Hashers,
    ) -> Result<()> {
        let glances = self.glance(&files, state, draft, hashers)?;
        let mut triage = Triage {
            intake: self,
            files: &files,
            glances: &glances,
            draft,
            fates: vec![None; files.len()],
            given: files.iter().map(|file| &*file.input.name).collect(),
            unclaimed: BTreeMap::new(),
            notices: Vec::new(),
        };
        let sealed = triage.under_own_names();
        // A name that one file gives up may be the new name of another, as when logs are rotated.
        while triage.follow_moves(state) {}
        triage.the_rest(state, &sealed);
        let Triage { fates, notices, .. } = triage;
        self.notices.extend(notices);
        for ((mut file, glance), fate) in files.into_iter().zip(glances).zip(fates) {
            let fate = fate.unwrap_or(Fate::Read(Why::New));
            let tag = file.input.object().filter(|it| it.size == glance.size).and_then(|it| it.tag.clone());
            let version = tag.map(|tag| (tag, glance.sha256));
            if glance.is_cut {
                let note = Notice::note("its last line is unfinished, and waits for a later run");
                self.notices.push(note.in_source(&file.input.name));
            }
            // One that is unchanged may yet be read for a join, or kept.
            if self.grows(&file) && (fate.is_read() || glance.is_cut && fate.is_in_the_table()) {
                glance.fix(&mut file)?;
            }
            self.items.push(Item { file, fate, is_given: true, version });
        }
        Ok(())
    }
}

impl Triage<'_, '_> {
    /// The fate of a file that holds the bytes of the source which has its name.
    fn of_holder(&mut self, place: usize) -> Fate {
        let (file, intake) = (&self.files[place], self.intake);
        let Some(entry) = self.draft.sources.get_mut(&file.input.name) else { return Fate::Read(Why::New) };
        let state = &mut entry.state;
        (state.facts.grows, state.facts.sealed) = (intake.grows(file), false);
        if self.glances[place].sha256 != Some(state.sha256) {
            Fate::Read(Why::Grown)
        } else if intake.request.options.run.reread
            || state.facts.settings.unwrap_or(state.settings_digest)
                != intake.identity(file.source, &file.input.name).settings
        {
            Fate::Read(Why::Settings)
        } else if entry.has_lost_a_file(&self.draft.lost) {
            Fate::Read(Why::Lost)
        } else {
            Fate::Unchanged
        }
    }

    /// Gives the names under which the files that have started again leave their earlier rows.
    fn under_own_names(&mut self) -> BTreeMap<usize, String> {
        let (mut sealed, mut claimed) = (BTreeMap::new(), BTreeSet::new());
        for (place, file) in self.files.iter().enumerate() {
            let (name, glance) = (&file.input.name, &self.glances[place]);
            let stored = self.draft.sources.get(name).map(|entry| &entry.state);
            if self.intake.grows(file) && glance.size == 0 {
                self.fates[place] = Some(Fate::Waiting);
            } else if stored.is_some_and(|stored| glance.holds(stored)) {
                self.fates[place] = Some(self.of_holder(place));
                claimed.insert(name);
            } else if let Some(stored) = stored.filter(|stored| stored.rows > 0)
                && self.intake.grows(file)
                && glance.sha256.is_some()
            {
                let earlier = format!("{name}@{}", stored.sequence);
                if let Some(Entry { state, .. }) = self.draft.rename(name, &earlier) {
                    (state.facts.grows, state.facts.sealed) = (true, true);
                }
                sealed.insert(place, earlier);
            }
        }
        for (name, entry) in self.draft.sources.iter().filter(|(name, _)| !claimed.contains(name)) {
            self.unclaimed.entry(entry.state.sha256).or_default().push(name.clone());
        }
        sealed
    }

    /// Whether the same bytes give the same rows under both names.
    fn is_alike(&self, file: &File, other: &str) -> bool {
        let source = &self.intake.request.pipeline.table.sources[file.source];
        !file.input.is_frame() && source.data_in_name(&file.input.name) == source.data_in_name(other)
    }

    fn is_of_its_source(&self, file: &File, entry: &Entry) -> bool {
        self.intake.request.pipeline.place_of(&entry.state.facts) == Some(file.source)
    }

    /// Whether an unclaimed source's bytes are no longer where it was read.
    fn has_left(&self, name: &str, entry: &Entry) -> bool {
        let there = InputFile::at(name, within(&self.intake.root, entry.state.path(name)));
        let is_there =
            || there.digests_of_starts(&[entry.state.size]).is_ok_and(|found| found == [entry.state.sha256]);
        self.given.contains(name) || entry.state.facts.sealed || !is_there()
    }

    /// The unclaimed sources whose bytes this file holds, the longest first.
    fn held_by(&self, place: usize) -> impl Iterator<Item = (&String, &Entry)> {
        let Glance { sha256, starts, .. } = &self.glances[place];
        let names = sha256
            .iter()
            .chain(starts.iter().rev())
            .filter_map(|digest| self.unclaimed.get(digest))
            .flatten();
        let entries = names.filter_map(|name| Some((name, self.draft.sources.get(name)?)));
        entries.filter(move |(name, entry)| entry.state.rows > 0 && self.is_alike(&self.files[place], name))
    }

    fn claim(&mut self, name: &str) {
        let sha256 = self.draft.sources.get(name).map(|entry| entry.state.sha256);
        sha256
            .and_then(|sha256| self.unclaimed.get_mut(&sha256))
            .into_iter()
            .for_each(|names| names.retain(|it| it != name));
    }

    /// Whether any file has moved.
    fn follow_moves(&mut self, state: &State) -> bool {
        let mut has_moved = false;
        for (place, file) in self.files.iter().enumerate() {
            let name = &file.input.name;
            if self.fates[place].is_some()
                || self.draft.sources.contains_key(name)
                || self.withdrawal(place, state, true).is_some()
            {
                continue;
            }
            let moved = self
                .held_by(place)
                .find(|(from, it)| self.is_of_its_source(file, it) && self.has_left(from, it));
            let Some((from, was)) = moved.map(|(from, entry)| (from.clone(), entry.was.clone())) else {
                continue;
            };
            self.claim(&from);
            self.draft.rename(&from, name);
            let from = was.unwrap_or(from);
            self.notices
                .push(Notice::note(format!("it has moved from {from}, whose rows it keeps")).in_source(name));
            self.fates[place] = Some(match self.of_holder(place) {
                Fate::Unchanged => Fate::Moved { from },
                fate => fate,
            });
            has_moved = true;
        }
        has_moved
    }

    /// The run that withdrew this file's bytes, under its own name or else under any.
    fn withdrawal(&self, place: usize, state: &State, by_name: bool) -> Option<u64> {
        let (file, pipeline) = (&self.files[place], self.intake.request.pipeline);
        let of = pipeline.written.as_ref().map(|_| &pipeline.table.sources[file.source].name);
        let mut same =
            state.table.withdrawn.iter().filter(|it| Some(it.sha256) == self.glances[place].sha256);
        let found = same.rfind(|it| {
            it.source == file.input.name
                || !by_name
                    && self.is_alike(file, &it.source)
                    && it.of.as_ref().is_none_or(|own| Some(own) == of)
        });
        found.map(|it| it.run)
    }

    fn the_rest(&mut self, state: &State, sealed: &BTreeMap<usize, String>) {
        let mut holders = self.holders();
        for (place, file) in self.files.iter().enumerate() {
            if self.fates[place].is_some() {
                continue;
            }
            let (name, sha256) = (&file.input.name, self.glances[place].sha256);
            let is_stored = self.draft.sources.contains_key(name);
            let twins = sha256.and_then(|sha256| holders.get(&(sha256, file.source))).into_iter().flatten();
            let twin = twins
                .filter(|_| !self.intake.request.options.run.keep_copies)
                .find(|it| self.is_alike(file, it));
            self.fates[place] =
                Some(match (self.withdrawal(place, state, false).filter(|_| !is_stored), twin) {
                    (Some(run), _) => Fate::Withdrawn { run },
                    (None, Some(of)) => {
                        self.draft.remove(name, &format!("the file has become a copy of {of}"), false);
                        Fate::Copy { of: of.clone() }
                    }
                    (None, None) => {
                        self.settle_departed_twins(place);
                        sha256
                            .into_iter()
                            .for_each(|it| holders.entry((it, file.source)).or_default().push(name.clone()));
                        let earlier =
                            sealed.get(&place).filter(|earlier| self.draft.sources.contains_key(*earlier));
                        let plain = if is_stored { Why::Changed } else { Why::New };
                        Fate::Read(earlier.cloned().map_or(plain, Why::Restarted))
                    }
                });
        }
    }

    /// The names that have these bytes in this source of the pipeline, now or once they are read.
    fn holders(&self) -> BTreeMap<(Digest, usize), Vec<String>> {
        let mut holders: BTreeMap<_, Vec<String>> = BTreeMap::new();
        let Intake { request, identities, .. } = self.intake;
        let mut open = BTreeSet::new();
        for ((file, glance), fate) in self.files.iter().zip(self.glances).zip(&self.fates) {
            match glance.sha256 {
                Some(sha256) if fate.is_some() => {
                    holders.entry((sha256, file.source)).or_default().push(file.input.name.clone())
                }
                sha256 => open.extend(sha256),
            }
        }
        // The others were not given to this run, and may lie where they did.
        let unclaimed = open.iter().filter_map(|sha256| self.unclaimed.get(sha256)).flatten();
        for (name, entry) in unclaimed.filter_map(|name| self.draft.sources.get_key_value(name)) {
            if let Some(source) = request.pipeline.place_of(&entry.state.facts)
                && (request.pipeline.written.is_some()
                    || entry.state.settings_digest == identities[source].settings)
                && !self.has_left(name, entry)
            {
                holders.entry((entry.state.sha256, source)).or_default().push(name.clone());
            }
        }
        holders
    }

    /// A file that is read may be one that the store has, moved onto a name that was taken or into another source.
    fn settle_departed_twins(&mut self, place: usize) {
        let file = &self.files[place];
        let is_departed = |(name, entry): &(&String, &Entry)| {
            !self.given.contains(name.as_str())
                && Some(entry.state.sha256) == self.glances[place].sha256
                && self.has_left(name, entry)
        };
        let twin = self.held_by(place).find(is_departed);
        let place_of = |entry: &Entry| self.intake.request.pipeline.place_of(&entry.state.facts);
        match twin.map(|(name, entry)| (name.clone(), place_of(entry))) {
            Some((twin, Some(source))) if source == file.source => {
                self.claim(&twin);
                self.draft.remove(
                    &twin,
                    &format!("the file has taken the place of {}", file.input.name),
                    false,
                );
                let note =
                    Notice::note(format!("it has moved from {twin}, and its rows replace those of both"));
                self.notices.push(note.in_source(&file.input.name));
            }
            Some((twin, Some(_))) => {
                let message =
                    format!("it has the bytes of {twin}, which has left another source, and whose rows stay");
                let help = format!("if they should go: `sicanon withdraw STORE {twin} --reason TEXT`");
                self.notices.push(Notice::warning(message).in_source(&file.input.name).with_help(help));
            }
            _ => {}
        }
    }
}
