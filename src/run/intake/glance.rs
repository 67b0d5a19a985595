//! The sizes and digests by which a file is told from those that the store has. A file that is like no other in
//! size is not opened.

use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

use super::Intake;
use crate::run::draft::Draft;
use crate::run::file::File;
use crate::store::{SourceState, State};
use crate::{Digest, Result};

/// A file that was written to so lately may be written to again while it is read.
const LATELY: Duration = Duration::from_secs(3600);

/// Hashes files elsewhere, and gives `None` for those that it leaves to the run.
pub(in crate::run) type Hashers<'a> = &'a dyn Fn(&[&File]) -> Result<Vec<Option<Digest>>>;

#[derive(Default)]
pub(super) struct Glance {
    /// Without an unfinished last line, if the file grows.
    pub size: u64,
    pub sha256: Option<Digest>,
    pub is_cut: bool,
    /// Of a file that grows: the digests of its starts, at the sizes of the sources that it may have grown from.
    pub starts: Vec<Digest>,
}

impl Glance {
    /// Whether the file has the source's bytes, or has grown from them.
    pub(super) fn holds(&self, source: &SourceState) -> bool {
        self.sha256 == Some(source.sha256) || self.starts.contains(&source.sha256)
    }

    /// Makes a file that grows stay as it was seen.
    pub(super) fn fix(&self, file: &mut File) -> Result<()> {
        let age = file.input.path().and_then(|path| path.metadata().ok()?.modified().ok()?.elapsed().ok());
        if self.is_cut || age.is_none_or(|age| age < LATELY) {
            file.input = file.input.start(self.size)?;
        }
        Ok(())
    }
}

impl Intake<'_> {
    /// What cannot be read looks like a new file, and fails as one.
    pub(super) fn glance(
        &self,
        files: &[File],
        state: &State,
        draft: &Draft,
        hashers: Hashers,
    ) -> Result<Vec<Glance>> {
        let sizes: Vec<u64> = files.iter().map(|file| file.input.size()).collect();
        let (stored, withdrawn) =
            (state.sources().map(|(_, it)| (&it.facts.tags, it.size, it.sha256)), &state.table.withdrawn);
        let versions = stored.chain(withdrawn.iter().map(|it| (&it.tags, it.size, it.sha256)));
        let versions: BTreeMap<_, _> = versions
            .flat_map(|(tags, size, sha256)| tags.iter().map(move |tag| ((tag, size), sha256)))
            .collect();
        let recalled = |file: &File| {
            let object = file.input.object()?;
            let sha256 = *versions.get(&((&file.input.name, object.tag.as_ref()?), object.size))?;
            file.input.recall_digest(sha256);
            Some(sha256)
        };
        let recalled: Vec<Option<Digest>> = files.iter().map(recalled).collect();
        let mut counts: BTreeMap<u64, usize> = BTreeMap::new();
        let stored = state
            .sources()
            .map(|(_, source)| source.size)
            .chain(state.table.withdrawn.iter().map(|it| it.size));
        sizes.iter().copied().chain(stored).for_each(|size| *counts.entry(size).or_default() += 1);
        let is_doubtful = |place: &usize| {
            counts[&sizes[*place]] > 1 && recalled[*place].is_none() && !self.grows(&files[*place])
        };
        let doubtful: Vec<usize> = (0..files.len()).filter(is_doubtful).collect();
        let elsewhere = hashers(&Vec::from_iter(doubtful.iter().map(|place| &files[*place])))?;
        let elsewhere: BTreeMap<usize, Option<Digest>> = doubtful.into_iter().zip(elsewhere).collect();
        let growing = state.sources().filter(|(_, source)| source.facts.grows).map(|(_, source)| source.size);
        let growing: BTreeSet<u64> = growing.collect();

        let glance = |&place: &usize| {
            self.request.watcher.may_go_on()?;
            let (file, size) = (&files[place], sizes[place]);
            let own = draft.sources.get(&file.input.name).map(|entry| &entry.state);
            let sha256 = elsewhere.get(&place).and_then(|known| known.or_else(|| file.input.digest().ok()));
            let sha256 = recalled[place].or(sha256);
            let of_growing = self.grows(file).then(|| of_growing(file, size, own, &growing).ok());
            Ok(of_growing.flatten().unwrap_or(Glance { size, sha256, ..Glance::default() }))
        };
        self.request.workers.map(&Vec::from_iter(0..files.len()), glance).into_iter().collect()
    }
}

fn of_growing(file: &File, whole: u64, own: Option<&SourceState>, others: &BTreeSet<u64>) -> Result<Glance> {
    if let Some(own) = own.filter(|own| own.size == whole)
        && file.input.digest()? == own.sha256
    {
        return Ok(Glance { size: whole, sha256: Some(own.sha256), ..Glance::default() });
    }
    let size = file.input.complete_size(whole)?;
    let sizes =
        others.iter().copied().chain(own.map(|own| own.size)).filter(|other| *other <= whole).chain([size]);
    let sizes = Vec::from_iter(BTreeSet::from_iter(sizes));
    let starts = file.input.digests_of_starts(&sizes)?;
    // The store may have the unfinished line from before the file was said to grow. It then stays until it is whole.
    if let Some(own) = own.filter(|own| own.size > size && starts.contains(&own.sha256)) {
        return Ok(Glance { size: own.size, sha256: Some(own.sha256), is_cut: true, starts: Vec::new() });
    }
    let sha256 = sizes.iter().zip(&starts).find(|(at, _)| **at == size).map(|(_, digest)| *digest);
    Ok(Glance { size, sha256, is_cut: size < whole, starts })
}
