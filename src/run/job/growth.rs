//! Files that are appended to, and that sometimes start again.

use std::collections::HashSet;

use super::Job;
use crate::base::{counted, phrase, setting};
use crate::run::draft::{Entry, Held};
use crate::run::keys::row_hashes;
use crate::store::{Area, NewFile, Parts, WholeSource};
use crate::{Notice, Result};

/// A source with so many parts is written anew, in as few as its rows need.
const MOST_APPENDED: usize = 1000;

impl Job<'_> {
    fn whole(&self, entry: &Entry) -> Result<WholeSource> {
        let located =
            |area| entry.in_area(area).into_iter().map(|file| file.locate(self.writer.reader())).collect();
        WholeSource::new(located(Area::Data), located(Area::Shadowed), 0)
    }

    /// A hash of each row, in order.
    fn rows_of(&self, entry: &Entry) -> Result<Vec<u128>> {
        let mut all = Vec::new();
        for marked in self.whole(entry)?.batches() {
            all.extend(row_hashes(&marked?.0, &[])?);
        }
        Ok(all)
    }

    /// If a file that has grown still begins with the stored rows, their files stay, and only the rest is added.
    pub(super) fn append(&mut self, name: &str) -> Result<()> {
        let Some((entry, earlier)) =
            self.draft.sources.get(name).and_then(|it| Some((it, it.earlier.as_deref()?)))
        else {
            return Ok(());
        };
        let parts = earlier.in_area(Area::Data).len();
        if parts >= MOST_APPENDED
            || earlier.columns() != entry.columns()
            || earlier.has_lost_a_file(&self.draft.lost)
        {
            return Ok(());
        }
        let (stored, whole) = (self.rows_of(earlier)?, self.whole(entry)?);
        let compression = self.request.pipeline.settings.compression();
        let mut tail = Parts::new(&self.writer, Area::Data, Some(name), whole.schema().clone(), compression)?;
        let mut rest = &stored[..];
        for marked in whole.batches() {
            let (batch, _) = marked?;
            let known = rest.len().min(batch.num_rows());
            if row_hashes(&batch.slice(0, known), &[])? != rest[..known] {
                return Ok(());
            }
            rest = &rest[known..];
            tail.append_batch(&batch.slice(known, batch.num_rows() - known))?;
        }
        if stored.is_empty() || !rest.is_empty() {
            return Ok(());
        }
        let holds_rows = |file: &Held| matches!(file.area(), Area::Data | Area::Shadowed);
        let kept = earlier.files.iter().filter(|file| holds_rows(file)).filter_map(Held::stored);
        let tail = tail.finish()?.into_iter().filter(|file| file.rows > 0);
        let tail = tail.map(|file| Held::Staged(NewFile { part: file.part + parts as u32, ..file }));
        let files: Vec<Held> = kept.cloned().map(Held::Stored).chain(tail).collect();
        let known = earlier.state.facts.clone();
        if let Some(entry) = self.draft.sources.get_mut(name) {
            entry.files.retain(|file| !holds_rows(file));
            entry.files.extend(files);
            entry.fresh_from = Some(parts as u32);
            (entry.state.facts.keys, entry.state.facts.left_out) = (known.keys, known.left_out);
        }
        Ok(())
    }

    /// A file whose first bytes have changed has started again, or else someone has edited it.
    pub(super) fn start_again(&mut self, name: &str, sealed: &str) -> Result<()> {
        let [Some(new), Some(old)] = [name, sealed].map(|name| self.draft.sources.get(name)) else {
            return Ok(());
        };
        if old.has_lost_a_file(&self.draft.lost) {
            return Ok(());
        }
        let (new, old) = (self.rows_of(new)?, self.rows_of(old)?);
        let (stays, known) = (counted(old.len() as u64, "earlier row"), HashSet::<&u128>::from_iter(&old));
        let twice = new.iter().filter(|row| known.contains(row)).count() as u64;
        let notice = if new.starts_with(&old) && !self.bearings.contains_key(sealed) {
            self.draft.remove(sealed, "the file was written anew, and begins with the same rows", false);
            Notice::note(format!("it was written anew, and still begins with its {stays}"))
        } else if twice > 0 && self.draft.key.is_none() {
            let message = format!(
                "it does not begin as it did, so its {stays} stay as {sealed}; it repeats {twice} of them, which the table now has twice"
            );
            let withdrawal = format!("`sicanon withdraw STORE {sealed} --reason TEXT`");
            Notice::warning(message).with_help(phrase!(
                "if it was edited: {}; {} keeps each row once",
                withdrawal,
                setting("key")
            ))
        } else {
            Notice::note(format!("it has started again, and its {stays} stay as {sealed}"))
        };
        self.tell([notice.in_source(name)]);
        Ok(())
    }
}
