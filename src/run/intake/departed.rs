//! The stored sources that a run was not given. They stay as they are, unless the pipeline has changed for them.

use std::collections::{BTreeMap, BTreeSet};

use super::{Fate, Intake, Item, Why};
use crate::Notice;
use crate::base::{counted, listed, phrase, setting};
use crate::run::draft::{Draft, Entry};
use crate::run::file::File;
use crate::store::Wanted;

impl Intake<'_> {
    /// In the order of their rows.
    fn departed<'d>(&self, draft: &'d Draft) -> Vec<(&'d String, &'d Entry)> {
        let present = self.items.iter().filter(|item| item.fate.is_in_the_table());
        let present: BTreeSet<&String> = present.map(|item| &item.file.input.name).collect();
        draft.in_order().into_iter().filter(|(name, _)| !present.contains(name)).collect()
    }

    pub(super) fn remove_those_of_no_source(&mut self, draft: &mut Draft) {
        let (pipeline, mut orphans) = (self.request.pipeline, BTreeMap::<String, Vec<String>>::new());
        for (name, entry) in self.departed(draft).into_iter().filter(|_| pipeline.written.is_some()) {
            if let (Some(of), None) = (&entry.state.facts.of, pipeline.place_of(&entry.state.facts)) {
                orphans.entry(of.clone()).or_default().push(name.clone());
            }
        }
        for (source, names) in orphans {
            let reason = format!("the pipeline no longer has the source `{source}`");
            names.iter().for_each(|name| draft.remove(name, &reason, false));
            let message = format!("{reason}, so the rows of {} leave the table", listed(names.iter()));
            self.notices.push(
                Notice::warning(message).with_help("`sicanon export --run N` gives the table as it was"),
            );
        }
    }

    /// Adds the input of a stored source to the run's files, if it can be found.
    fn fetch(&mut self, name: &str, entry: &Entry, source: usize, fate: Fate) -> bool {
        let Entry { was, state, .. } = entry;
        let stored = was.as_deref().unwrap_or(name);
        let wanted =
            Wanted { name: state.recorded_name(stored).to_owned(), size: state.size, sha256: state.sha256 };
        let found = self.inputs.find(&wanted).map(|mut input| {
            input.name = name.to_owned();
            self.items.push(Item { file: File::new(input, source), fate, is_given: false, version: None });
        });
        found.is_ok()
    }

    /// Reads again, if it `may`, those that the settings have changed for, and names those that it cannot reach.
    pub(in crate::run) fn reach_back(&mut self, draft: &Draft, may: bool) {
        let (pipeline, run) = (self.request.pipeline, &self.request.options.run);
        let (mut stale, mut lost) = (Vec::new(), Vec::new());
        for (name, entry) in self.departed(draft) {
            let has_lost = entry.has_lost_a_file(&draft.lost);
            let Some(source) = pipeline.place_of(&entry.state.facts) else {
                lost.extend(has_lost.then_some(name));
                continue;
            };
            let (identity, is_archived) = (self.identity(source, name), !run.archive.is_empty());
            // Each run of an inferred pipeline has flags of its own, which are for others only if it asks for them.
            let is_alike = pipeline.written.is_some() || entry.state.settings_digest == identity.settings;
            let is_stale =
                entry.state.facts.meaning != identity.meaning || is_archived && (!is_alike || run.reread);
            let why = Fate::Read(if is_stale { Why::Settings } else { Why::Lost });
            if (is_stale || has_lost)
                && !(may && (is_stale || is_alike) && self.fetch(name, entry, source, why))
            {
                if has_lost { &mut lost } else { &mut stale }.push(name);
            }
        }
        let help = || {
            phrase!(
                "put the files back, say with {} where they are, or take their rows out with `sicanon withdraw`",
                setting("archive").to("FOLDER")
            )
        };
        if !stale.is_empty() {
            let (count, names) = (counted(stale.len() as u64, "file"), listed(stale.into_iter()));
            let message =
                format!("the rows of {count} are still as they were read under earlier settings: {names}");
            self.notices.push(Notice::warning(message).with_help(help()));
        }
        if !lost.is_empty() {
            let message = format!("the store has lost files that held rows of {}", listed(lost.into_iter()));
            self.notices.push(Notice::warning(message).with_help(help()));
        }
        for Item { file, .. } in self.items.iter().filter(|item| item.fate == Fate::Read(Why::Lost)) {
            let warning = Notice::warning("the store has lost a file of its rows, so it is read again");
            self.notices.push(warning.in_source(&file.input.name));
        }
    }

    /// Whether a step that needs whole sources would see other rows than it did.
    pub(in crate::run) fn must_gather(&self, draft: &Draft) -> bool {
        let pipeline = self.request.pipeline;
        let is_gathered =
            |entry: &Entry| pipeline.place_of(&entry.state.facts).is_some_and(|it| pipeline.gathers(it));
        let has_changed = |(name, entry): (&String, &Entry)| {
            (entry.state.facts.is_unsettled || entry.was.as_ref() != Some(name)) && is_gathered(entry)
        };
        self.items.iter().any(|item| item.fate.is_read() && pipeline.gathers(item.file.source))
            || draft.removed.iter().any(|(entry, _)| is_gathered(entry))
            || draft.sources.iter().any(has_changed)
    }

    /// Adds the files of gathered sources that have left. Gives the names of those that were not found.
    pub(in crate::run) fn fetch_gathered(&mut self, draft: &Draft) -> Vec<String> {
        let pipeline = self.request.pipeline;
        let mut missing = Vec::new();
        for (name, entry) in self.departed(draft) {
            let source = pipeline.place_of(&entry.state.facts).filter(|source| pipeline.gathers(*source));
            let Some(source) = source else { continue };
            let is_stale = entry.state.facts.meaning != self.identity(source, name).meaning;
            if !self.fetch(
                name,
                entry,
                source,
                if is_stale { Fate::Read(Why::Settings) } else { Fate::Unchanged },
            ) {
                missing.push(name.clone());
            }
        }
        missing
    }
}
