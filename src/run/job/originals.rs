//! Keeps the inputs in the store, under `keep_inputs`.

use std::collections::{BTreeMap, BTreeSet};

use super::Job;
use crate::read::InputFile;
use crate::run::draft::{Held, TONIGHT};
use crate::run::intake::Intake;
use crate::store::{Area, keep_original};
use crate::{Digest, Result};

impl Job<'_> {
    pub(super) fn keep_originals(&mut self, intake: &Intake) -> Result<()> {
        if !self.request.options.run.keep_inputs {
            return Ok(());
        }
        let (sources, lost) = (&self.draft.sources, &self.draft.lost);
        // What a file held before it grew is the start of what is kept now.
        let grown = sources.values().filter(|entry| entry.state.arrival != TONIGHT);
        let mut outgrown: BTreeSet<Digest> =
            grown.filter_map(|it| Some(it.earlier.as_ref()?.state.sha256)).collect();
        sources.values().for_each(|entry| _ = outgrown.remove(&entry.state.sha256));
        self.draft.others.retain(|file| match (file.area(), file.stored()) {
            (Area::Original(sha256), Some(file)) => !outgrown.contains(sha256) && !lost.contains(&file.path),
            _ => true,
        });

        let kept: BTreeSet<&Area> = self.draft.others.iter().map(Held::area).collect();
        let failed = self.sources.iter().filter(|source| source.error.is_some()).map(|source| &source.name);
        let failed: BTreeSet<&String> = failed.collect();
        let inputs =
            intake.items.iter().filter(|item| item.fate.is_in_the_table()).map(|item| &item.file.input);
        let inputs = inputs.filter(|input| !input.is_frame() && !failed.contains(&input.name));
        let mut wanted: BTreeMap<Digest, _> =
            inputs.filter_map(|input| Some((sources.get(&input.name)?.state.sha256, input))).collect();
        wanted.retain(|sha256, _| !kept.contains(&Area::Original(*sha256)));
        let writer = &self.writer;
        let keep =
            |(sha256, input): &(Digest, &InputFile)| keep_original(input, *sha256, writer).map(Held::Staged);
        let new: Result<Vec<Held>> =
            self.request.workers.map(&Vec::from_iter(wanted), keep).into_iter().collect();
        self.draft.others.extend(new?);
        Ok(())
    }
}
