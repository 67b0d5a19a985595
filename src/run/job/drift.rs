//! Points out what an inbox does that is no error and seldom meant: a file that shrinks, a column that changes its
//! name, and the same bytes under two names.

use std::collections::{BTreeMap, BTreeSet};

use super::Job;
use crate::Notice;
use crate::base::{counted, listed, phrase, setting};
use crate::run::draft::Entry;
use crate::run::intake::{Fate, Intake};

/// Of copies, so many are named with their originals in a warning each.
const MOST_COPIES: usize = 5;

impl Job<'_> {
    pub(super) fn point_out_shrinking(&mut self, name: &str) {
        let rows = self
            .draft
            .sources
            .get(name)
            .and_then(|it| Some((it.state.rows, it.earlier.as_ref()?.state.rows)));
        if let Some((now, before)) = rows.filter(|(now, before)| now < before) {
            let message = format!(
                "it has shrunk from {} to {now}, and the earlier ones leave the table",
                counted(before, "row")
            );
            let help = phrase!(
                "if a logger starts this file again, {} keeps them from now on; `sicanon export --run N` gives the table as it was",
                setting("grows")
            );
            self.tell([Notice::warning(message).in_source(name).with_help(help)]);
        }
    }

    /// Holds each file that was read against what it was before, or else against the one before it of its kind.
    pub(super) fn point_out_renamed_columns(&mut self) {
        let is_written = self.request.pipeline.written.is_some();
        let (mut latest, mut warnings, mut told) = (BTreeMap::new(), Vec::new(), BTreeSet::new());
        for (name, entry) in self.draft.in_order() {
            let folder = name.rsplit_once('/').map_or("", |(folder, _)| folder);
            let kind = entry.state.facts.of.as_deref().ok_or(folder);
            // The files of one folder need not be alike, so there only a later night shows a change.
            let before = match is_written || entry.fresh_from.is_none() {
                true => latest.insert(kind, (name, entry)),
                false => latest.get(&kind).copied(),
            };
            let own = entry.earlier.as_deref().map(|earlier| (name, earlier));
            let Some((other, before)) = own.or(before).filter(|_| entry.fresh_from.is_some()) else {
                continue;
            };
            let is_comparable = entry.state.sha256 != before.state.sha256
                && entry.state.facts.meaning == before.state.facts.meaning
                && (is_written || entry.state.settings_digest == before.state.settings_digest);
            let Some((gone, new)) =
                renamed(before, entry).filter(|it| is_comparable && told.insert(it.clone()))
            else {
                continue;
            };
            let other = if other == name { "it" } else { other };
            let (lacks, has) = (listed(gone.iter()), listed(new.iter()));
            let message = format!("it lacks {lacks}, which {other} had, and has {has}, which is new");
            let help = format!(
                "if a column was renamed, a pipeline takes both headers with `from: [{}, {}]`",
                gone[0],
                new[0].split(['(', '[']).next().unwrap_or_default().trim()
            );
            warnings.push(Notice::warning(message).in_source(name).with_help(help));
        }
        self.tell(warnings);
    }

    pub(super) fn point_out_copies(&mut self, intake: &Intake) {
        let has_rows = |name: &String| self.draft.sources.get(name).is_none_or(|entry| entry.state.rows > 0);
        let copies = intake.items.iter().filter_map(|item| match &item.fate {
            Fate::Copy { of } if has_rows(of) => Some((&item.file.input.name, of)),
            _ => None,
        });
        let copies: Vec<_> = copies.collect();
        let (named, more) = copies.split_at(copies.len().min(MOST_COPIES));
        let named = named.iter().map(|(name, of)| {
            Notice::warning(format!("it is a copy of {of}, and adds no rows")).in_source(*name)
        });
        let more = (!more.is_empty()).then(|| {
            Notice::warning(format!("these are copies too: {}", listed(more.iter().map(|it| it.0))))
        });
        let help = || phrase!("to take a copy all the same: {}", setting("keep_copies"));
        let warnings: Vec<Notice> = named.chain(more).map(|warning| warning.with_help(help())).collect();
        self.tell(warnings);
        self.point_out_stored_copies();
    }

    /// Those that this run has read were meant. Others are from before copies were told from new files.
    fn point_out_stored_copies(&mut self) {
        let (pipeline, mut twins) = (self.request.pipeline, BTreeMap::<_, Vec<(&String, &Entry)>>::new());
        for (name, entry) in
            self.draft.in_order().into_iter().filter(|(_, it)| it.state.rows > 0 && !it.state.facts.is_copy)
        {
            if let Some(source) = pipeline.place_of(&entry.state.facts) {
                let settings = pipeline.written.is_none().then_some(entry.state.settings_digest);
                let kind =
                    (entry.state.sha256, source, settings, pipeline.table.sources[source].data_in_name(name));
                twins.entry(kind).or_default().push((name, entry));
            }
        }
        let (mut meant, mut pairs) = (Vec::new(), Vec::new());
        for same in twins.values() {
            let is_new = |entry: &Entry| entry.fresh_from.is_some() && entry.earlier.is_none();
            for (name, entry) in &same[1..] {
                match self.request.options.run.keep_copies || is_new(entry) {
                    true => meant.push((*name).clone()),
                    false => pairs.push((*name, same[0].0)),
                }
            }
        }
        let warning = pairs.first().filter(|_| self.draft.key.is_none()).map(|(copy, original)| {
            let more = (pairs.len() > 1)
                .then(|| format!("; so are those of {}", listed(pairs[1..].iter().map(|it| it.0))));
            let message = format!(
                "it is a copy of {original}, and its rows are in the table twice{}",
                more.unwrap_or_default()
            );
            let withdrawal = format!("`sicanon withdraw STORE {copy} --reason TEXT`");
            let help =
                phrase!("take them out with {}, or accept them with {}", withdrawal, setting("keep_copies"));
            Notice::warning(message).in_source(*copy).with_help(help)
        });
        for name in meant {
            self.draft.sources.get_mut(&name).into_iter().for_each(|entry| entry.state.facts.is_copy = true);
        }
        self.tell(warning);
    }
}

/// The columns that a file has lost and the headers that it has gained, if there are both and it is still the same
/// kind of table.
fn renamed(before: &Entry, now: &Entry) -> Option<(Vec<String>, Vec<String>)> {
    let names = |entry: &Entry| -> [BTreeSet<String>; 2] {
        let supply = &entry.state.facts.supply;
        match entry.state.facts.of {
            Some(_) => [supply.columns.keys().cloned().collect(), supply.unused.iter().cloned().collect()],
            None => [(); 2].map(|()| entry.columns().iter().map(|column| column.name.clone()).collect()),
        }
    };
    let ([had, seen], [has, offered]) = (names(before), names(now));
    let (gone, new) =
        (Vec::from_iter(had.difference(&has).cloned()), Vec::from_iter(offered.difference(&seen).cloned()));
    let is_the_same_kind = now.state.facts.of.is_some() || gone.len() * 2 <= had.len();
    (!gone.is_empty() && !new.is_empty() && is_the_same_kind).then_some((gone, new))
}
