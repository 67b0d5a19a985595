//! Decides what a run does to the store: the sequences of its sources, the names of its files, and
//! which files it retires. No absolute path gets past here in a source's name or in a message.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, is_separator};
use std::sync::Arc;

use chrono::{DateTime, Utc};

use super::event::RetiredFile;
use super::staging::{NewFile, Run};
use super::{Event, Outcome, RecordedRun, Staged, State, StoredColumn, StoredFile, layout};
use crate::{Digest, Error, Result};

/// The run as the ledger will have it, but for its head and signer, and the contents of its `files`.
pub(super) fn record(state: &State, mut run: Run, time: DateTime<Utc>) -> Result<(RecordedRun, Vec<Staged>)> {
    remove_absolute_paths(&mut run)?;
    if run.outcome.failure().is_some() {
        (run.files, run.retire, run.prune) = Default::default();
    }
    let events = if run.outcome.failure().is_some() { &[] } else { &run.events[..] };
    let names = Names::after(state, events);
    let sequences = names.sequences(events)?;
    let superseded = |file: &StoredFile| {
        let is_replaced = |was| names.now(was).is_none_or(|name| sequences.contains_key(name));
        file.source.as_deref().is_some_and(is_replaced) && !run.keep.contains(&file.path)
    };
    if let Some(path) = run.retire.iter().find(|path| !state.files.contains_key(*path)) {
        return Err(Error::store(format!("{path} cannot be retired: it is not in the store")));
    }
    let mut leaving: BTreeSet<&String> = run.retire.iter().collect();
    leaving.extend(state.files().filter(|file| superseded(file)).map(|file| &file.path));
    let staying = state.files().filter(|file| !leaving.contains(&file.path));
    let stems =
        staying.filter_map(|file| Some((names.now(file.source.as_ref()?)?, layout::stem_of(&file.path)?)));
    let (files, staged) = name_files(&names, &sequences, &stems.collect(), run.files)?;
    leaving.extend(files.iter().map(|file| &file.path));
    let retired = state.files().filter(|file| leaving.contains(&file.path)).map(RetiredFile::from).collect();
    let recorded = RecordedRun {
        number: state.runs + 1,
        format: super::ledger::FORMAT_VERSION,
        time,
        end_time: Utc::now(),
        program_version: env!("CARGO_PKG_VERSION").to_owned(),
        started: run.started,
        events: run.events,
        sequences,
        retired,
        pruned: run.prune,
        files,
        outcome: run.outcome,
        signer: None,
        previous: state.head,
        head: Digest::ZERO,
    };
    Ok((recorded, staged))
}

/// The stored sources once a run's removals and moves are made.
struct Names<'a> {
    state: &'a State,
    /// The new name of each source that has one, or `None` if it is removed.
    changed: BTreeMap<&'a str, Option<&'a str>>,
    sequences: BTreeMap<&'a str, u64>,
}

impl<'a> Names<'a> {
    fn after(state: &'a State, events: &'a [Event]) -> Self {
        let changed = events.iter().filter_map(|event| match event {
            Event::SourceRemoved { source, .. } => Some((&**source, None)),
            Event::SourceMoved { source, from } => Some((&**from, Some(&**source))),
            _ => None,
        });
        let names = Self { state, changed: changed.collect(), sequences: BTreeMap::new() };
        let sequences = state.sources().filter_map(|(was, source)| Some((names.now(was)?, source.sequence)));
        Self { sequences: sequences.collect(), ..names }
    }

    fn now(&self, was: &'a str) -> Option<&'a str> {
        self.changed.get(was).copied().unwrap_or(Some(was))
    }

    /// Of the sources that the run reads.
    fn sequences(&self, events: &[Event]) -> Result<BTreeMap<String, u64>> {
        let mut last = self.state.sources().map(|(_, source)| source.sequence).max().unwrap_or(0);
        let mut sequences = BTreeMap::new();
        for event in events {
            if let Event::SourceRead { source, .. } = event {
                let sequence = self.sequences.get(&**source).copied().unwrap_or(last + 1);
                last = last.max(sequence);
                if sequences.insert(source.clone(), sequence).is_some() {
                    return Err(Error::store("one run cannot read a source twice").in_file(source));
                }
            }
        }
        Ok(sequences)
    }
}

/// `stems` are those of the sources that keep some of their files.
fn name_files(
    names: &Names,
    sequences: &BTreeMap<String, u64>,
    stems: &BTreeMap<&str, &str>,
    files: Vec<NewFile>,
) -> Result<(Vec<StoredFile>, Vec<Staged>)> {
    let mut schemas: BTreeSet<Arc<[StoredColumn]>> = BTreeSet::new();
    let mut paths = BTreeSet::new();
    let name = |NewFile { staged, area, source, part, rows, size, sha256, columns }| {
        let place = source.as_deref().map(|name| {
            let sequence = sequences.get(name).or(names.sequences.get(name));
            let unread = || Error::store("no run has read this source, so it can have no file").in_file(name);
            sequence.map(|sequence| (stems.get(name).copied().unwrap_or(name), *sequence)).ok_or_else(unread)
        });
        let path = layout::file_path(&area, place.transpose()?, part)?;
        // Some file systems ignore case.
        if !paths.insert(path.to_ascii_lowercase()) {
            return Err(Error::store(format!("two files of this run would both be {path}")));
        }
        let columns = schemas.get(&columns[..]).cloned().unwrap_or_else(|| columns.into());
        schemas.insert(columns.clone());
        let run = names.state.runs + 1;
        Ok((StoredFile { path, area, source, part, rows, size, sha256, run, columns }, staged))
    };
    files.into_iter().map(name).collect()
}

fn remove_absolute_paths(run: &mut Run) -> Result<()> {
    if let Outcome::Failed(message) = &mut run.outcome {
        shorten_paths(message);
    }
    for event in &mut run.events {
        if let Event::Warning(notice) = event {
            [&mut notice.message]
                .into_iter()
                .chain(&mut notice.help)
                .chain(&mut notice.source)
                .for_each(shorten_paths);
        } else if let Some(source) = event.source().filter(|source| Path::new(source).has_root()) {
            return Err(Error::usage("a source must be named by a relative path").in_file(source));
        } else if let Event::SourceFailed { message, .. } = event {
            shorten_paths(message);
        }
    }
    Ok(())
}

/// Replaces the folders of each absolute path by `…`. Only the file system can tell such a path from
/// a unit or a cell that starts with a solidus, and where one with spaces in it ends.
fn shorten_paths(message: &mut String) {
    let mut at = 0;
    while let Some(next) = message[at..].chars().next() {
        let rest = &message[at..];
        let starts_word =
            message[..at].chars().next_back().is_none_or(|c| c.is_whitespace() || "`'\"(=".contains(c));
        if starts_word && Path::new(rest).has_root() | rest.get(1..3).is_some_and(|mark| mark == ":\\") {
            let ends = rest.match_indices(is_separator).map(|(end, _)| end).skip(1);
            if let Some(end) = ends.take_while(|&end| Path::new(&rest[..end]).is_dir()).last() {
                message.replace_range(at..at + end, "…");
                at += '…'.len_utf8();
                continue;
            }
        }
        at += next.len_utf8();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn folders_leave_a_message_and_units_stay() {
        let scratch = tempfile::tempdir().unwrap();
        let folder = scratch.path().join("my data");
        std::fs::create_dir(&folder).unwrap();
        let mut message = format!("cannot read {0}/a.csv: `/m/s` in W/m/K (`{0}/b.csv`)", folder.display());
        shorten_paths(&mut message);
        assert_eq!(message, "cannot read …/a.csv: `/m/s` in W/m/K (`…/b.csv`)");
    }
}
