//! Gives the steps that need whole sources their rows, and finds the stored files that they now treat otherwise.

use std::collections::BTreeMap;

use super::Job;
use crate::base::{listed, phrase, setting};
use crate::convert::Discard;
use crate::run::engine::Engine;
use crate::run::file::File;
use crate::run::intake::{Fate, Intake, Why};
use crate::{Digest, Notice, Result};

impl Job<'_> {
    pub(in crate::run) fn join(&mut self, engine: &mut Engine, intake: &mut Intake) -> Result<()> {
        if !intake.must_gather(&self.draft) {
            return Ok(());
        }
        let (pipeline, missing) = (self.request.pipeline, intake.fetch_gathered(&self.draft));
        let mut items: Vec<_> = intake.items.iter_mut().collect();
        items.retain(|item| item.fate.is_in_the_table() && pipeline.gathers(item.file.source));
        let stored = |file: &File| self.draft.sources.get(&file.input.name).map(|entry| &entry.state);
        items.sort_by_key(|item| stored(&item.file).map_or(u64::MAX, |source| source.sequence));
        // A gathered file may be read twice, and must be the same both times. A large one is only seen to be so.
        if items.iter().map(|item| item.file.input.size()).sum::<u64>()
            <= engine.workers.memory.share() as u64
        {
            items.iter_mut().try_for_each(|item| item.file.input.hold())?;
        }

        let (mut inputs, mut digests) = (Vec::new(), BTreeMap::new());
        let events =
            engine.gather(&Vec::from_iter(items.iter().map(|item| &item.file)), |engine, file| {
                engine.watcher.expect(file.input.size());
                let report = engine.convert(file, &mut Discard)?;
                inputs.push(report.input_read());
                digests.insert(file.input.name.clone(), report.sha256);
                report.judge(pipeline.settings.is_strict())
            })?;
        self.record(inputs.into_iter().chain(events));

        let digest_of = |name: &str| digests.get(name).copied().unwrap_or(Digest::ZERO);
        for item in items {
            let (name, bearing) = (&item.file.input.name, engine.bearing(&item.file, &digest_of)?);
            self.bearings.insert(name.clone(), (bearing, digest_of(name)));
            let Some(entry) = self.draft.sources.get_mut(name).filter(|_| !item.fate.is_read()) else {
                continue;
            };
            if entry.state.sha256 != digest_of(name) {
                return Err(item.file.input.changed());
            }
            // Rows that were joined with those of a missing file are better left as they are.
            let is_otherwise = entry.state.facts.joins != Some(bearing);
            entry.state.facts.is_unsettled = is_otherwise && !missing.is_empty();
            if is_otherwise && missing.is_empty() {
                item.fate = Fate::Read(Why::Joins);
            }
        }
        for name in &missing {
            self.draft
                .sources
                .get_mut(name)
                .into_iter()
                .for_each(|entry| entry.state.facts.is_unsettled = true);
        }
        if !missing.is_empty() {
            let message = format!(
                "the joins did not see the rows of {}, which have left, so some rows may lack their partners",
                listed(missing.iter())
            );
            let help = phrase!(
                "put the files back, or say with {} where they are; {} keeps them in the store",
                setting("archive").to("FOLDER"),
                setting("keep_inputs")
            );
            self.tell([Notice::warning(message).with_help(help)]);
        }
        Ok(())
    }
}
