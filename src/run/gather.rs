//! Reads whole the sources that some step needs more of than a row.

use std::sync::Arc;

use super::engine::Engine;
use super::file::File;
use crate::base::{Hasher, lock};
use crate::ops::{Gathered, Making, Whole};
use crate::store::{Event, Located};
use crate::{Digest, Result};

impl Engine<'_> {
    /// Has each of `files` converted by `read`, and prepares the steps with their rows.
    pub(crate) fn gather(
        &mut self,
        files: &[&File],
        mut read: impl FnMut(&Self, &File) -> Result<()>,
    ) -> Result<Vec<Event>> {
        let mut gathered = Gathered::default();
        for source in (0..self.pipeline.table.sources.len()).filter(|source| self.pipeline.gathers(*source)) {
            let mut whole = Whole::new(&self.workers.memory);
            for file in files.iter().filter(|file| file.source == source) {
                read(self, &File { is_gathered: true, ..(*file).clone() })?;
                whole.add(&file.input.name, std::mem::take(&mut *lock(&file.seen)).kept)?;
            }
            gathered.0.insert(source, Arc::new(whole));
        }
        let mut events = Vec::new();
        for (place, op) in self.pipeline.ops().enumerate() {
            let prepared = op
                .prepare(self.scene(), &gathered, self.workers, &mut events)
                .map_err(|error| error.in_file(self.pipeline.file()))?;
            self.prepared.extend(prepared.map(|op| (place, op)));
        }
        gathered.0.values().for_each(|whole| whole.forget_rows());
        self.gathered = gathered;
        Ok(events)
    }

    /// The digest of what the prepared steps do to a file's rows. It need not be converted again while that stays.
    pub(super) fn bearing(&self, file: &File, digest_of: &dyn Fn(&str) -> Digest) -> Result<Digest> {
        let mut hasher = Hasher::default();
        // Its rejects name it, and a replay knows it by the name that it was gathered under.
        hasher.update(file.input.name.as_bytes());
        for op in self.prepared.values() {
            op.bearing(file.source, &file.input.name, digest_of, &mut hasher)?;
            hasher.update(b"\n");
        }
        Ok(hasher.finish())
    }

    /// `files` are the data files of a store, in the order of their rows.
    pub(crate) fn making<'m>(&'m self, files: &'m [Located]) -> Making<'m> {
        Making { scene: self.scene(), files, workers: self.workers, watcher: self.watcher }
    }
}
