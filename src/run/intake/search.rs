//! Finds the files of a written pipeline's sources, and gives each its name in the ledger.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use super::Intake;
use crate::read::{Found, ReadOptions, find_files, name_from};
use crate::run::draft::Draft;
use crate::run::file::File;
use crate::storage::{is_url, within};
use crate::yaml::Problems;
use crate::{Error, ErrorKind, Notice};

impl Intake<'_> {
    /// `folder` is what the pipeline's paths are relative to.
    pub(super) fn search(
        &mut self,
        folder: &Path,
        given: Found,
        draft: &Draft,
        problems: &mut Problems,
    ) -> Vec<File> {
        let (pipeline, run) = (self.request.pipeline, &self.request.options.run);
        let (mut found, has_rows) = (Vec::new(), !draft.sources.is_empty());
        let mut handed = Vec::from_iter(given.sources.into_iter().zip(given.files).enumerate());
        let mut places = Vec::new();
        // A pattern may well match what the pipeline exports, and its rows would come back every night.
        let delivered = pipeline
            .exports
            .iter()
            .filter_map(|export| name_from(&within(folder, &export.to), &self.root).ok());
        let delivered = Vec::from_iter(delivered);
        let is_delivered = |name: &str| delivered.iter().any(|own| Path::new(name).starts_with(own));
        for (index, source) in pipeline.table.sources.iter().enumerate() {
            places.resize(found.len(), usize::MAX);
            for (place, (_, file)) in handed.extract_if(.., |(_, (name, _))| *name == source.name) {
                places.push(place);
                found.push(File::new(file, index));
            }
            if found.last().is_some_and(|file: &File| file.source == index)
                || given.complete.contains(&source.name)
            {
                continue;
            }
            if source.paths.is_empty()
                && !draft.sources.values().any(|it| it.state.facts.of.as_ref() == Some(&source.name))
            {
                problems.add(
                    &source.at,
                    Error::pipeline(format!("the source `{}` needs a `path`, or a frame", source.name)),
                );
            }
            let (mut own, options) =
                (BTreeSet::new(), ReadOptions::new(&source.settings, self.request.registry));
            for text in &source.paths {
                let plain = folder.join(if text == "-" { "./-" } else { text });
                let is_there = !is_url(text) && plain.exists();
                // S3 has no empty folders, so any URL may match nothing.
                let is_pattern = is_url(text) || !is_there && text.contains(['*', '?', '[']);
                let escaped = glob::Pattern::escape(&folder.to_string_lossy());
                let path = if is_pattern { within(Path::new(&*escaped), text) } else { plain };
                let search = find_files(&[path], &self.root, Some(self.request.store), &options);
                let Some(Found { files, unread, mut failed, .. }) =
                    problems.keep(source.at.key("path"), search)
                else {
                    continue;
                };
                // An inbox may well be empty, and a file that the store has may have left it.
                failed.retain(|(name, _)| !is_delivered(name));
                failed.retain(|(name, error)| match is_pattern {
                    true => error.kind() != ErrorKind::Io || std::error::Error::source(error).is_some(),
                    false => {
                        let is_stored =
                            || draft.sources.iter().any(|(own, entry)| entry.state.path(own) == name);
                        is_there || !(has_rows && run.keep_inputs && !run.keep_going || is_stored())
                    }
                });
                if files.is_empty() && failed.is_empty() {
                    let message = format!("`{text}` matches no file");
                    let help = "paths are relative to the pipeline's own folder";
                    match has_rows {
                        true => self.notices.push(Notice::warning(message).in_source(&source.name)),
                        false => failed.push((source.name.clone(), Error::pipeline(message).with_help(help))),
                    }
                }
                self.notices.extend(unread.map(|note| note.in_source(&source.name)));
                match run.keep_going && !pipeline.gathers(index) {
                    true => self.failed.extend(failed),
                    false => {
                        failed.into_iter().for_each(|(_, error)| problems.add(source.at.key("path"), error))
                    }
                }
                let new = files
                    .into_iter()
                    .filter(|file| !is_delivered(&file.name) && own.insert(file.name.clone()));
                found.extend(new.map(|file| File::new(file, index)));
            }
        }
        if given.is_ordered {
            let mut placed =
                Vec::from_iter(places.into_iter().chain(std::iter::repeat(usize::MAX)).zip(found));
            placed.sort_by_key(|(place, _)| *place);
            found = placed.into_iter().map(|(_, file)| file).collect();
        }
        self.tell_apart(&mut found, draft);
        found
    }

    /// Two sheets of one workbook are two sources to the store. One that it has already keeps its name.
    fn tell_apart(&self, found: &mut [File], draft: &Draft) {
        let mut uses: BTreeMap<String, usize> = BTreeMap::new();
        found.iter().for_each(|file| *uses.entry(file.input.name.clone()).or_default() += 1);
        for File { input, source, .. } in found {
            let source = &self.request.pipeline.table.sources[*source].name;
            let owns = |name: &str| {
                draft.sources.get(name).is_some_and(|it| it.state.facts.of.as_ref() == Some(source))
            };
            let longer = format!("{}#{source}", input.name);
            if owns(&longer) || (uses[&input.name] > 1 && !owns(&input.name)) {
                input.name = longer;
            }
        }
    }
}
