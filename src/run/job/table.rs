//! Keeps one type and one unit under each column name, in the files that a store will have.

use std::collections::{BTreeMap, BTreeSet};

use super::Job;
use crate::base::counted;
use crate::run::draft::Held;
use crate::run::table_schema::{DataFile, TableSchema};
use crate::store::Area;
use crate::{Notice, Result};

impl Job<'_> {
    /// Of the table's files, but for those of the sources that are `superseded`.
    pub(super) fn schema_without(&self, superseded: &BTreeSet<&str>) -> Result<TableSchema> {
        let (mut schema, mut seen) = (TableSchema::default(), BTreeSet::new());
        let (stored, staged): (Vec<_>, Vec<_>) =
            self.draft.table().partition(|(_, file)| file.stored().is_some());
        for (files, are_stored) in [(stored, true), (staged, false)] {
            for (source, file) in
                files.into_iter().filter(|(source, _)| !superseded.contains(source.as_str()))
            {
                if seen.insert(file.columns()) {
                    schema.admit(source, file.columns(), self.request.registry)?;
                }
            }
            are_stored.then(|| schema.hold_times());
        }
        Ok(schema)
    }

    /// Rewrites the files, new and old, whose types are narrower than the table's.
    pub(super) fn conform(&mut self) -> Result<()> {
        if !self.draft.changes_the_table(self.state()) {
            return Ok(());
        }
        let mut schema = self.schema_without(&BTreeSet::new())?;
        let all = self
            .draft
            .sources
            .iter()
            .flat_map(|(name, entry)| entry.files.iter().enumerate().map(move |it| (name, it)));
        let all: Vec<_> =
            all.filter(|(_, (_, file))| matches!(file.area(), Area::Data | Area::Shadowed)).collect();
        let mut verdicts = BTreeMap::new();
        if all.iter().all(|(_, (_, file))| {
            *verdicts.entry(file.columns()).or_insert_with(|| schema.fits(file.columns()))
        }) {
            return Ok(());
        }

        let store = self.writer.reader();
        let described = all.into_iter().map(|(source, (place, file))| {
            let (area, part, columns, located) =
                (file.area().clone(), file.part(), file.columns(), file.locate(store));
            (place, file.stored().is_some(), DataFile { source, area, part, columns, located })
        });
        let mut files: Vec<_> = described.collect();
        files.iter().try_for_each(|(.., file)| schema.spare_long_integers(file))?;
        files.retain(|(.., file)| !schema.fits(file.columns));
        let (writer, compression) = (&self.writer, self.request.pipeline.settings.compression());
        let rewrite = |(place, _, file): &(usize, bool, DataFile)| {
            let new =
                schema.rewrite(file, writer, compression).map_err(|error| error.in_file(file.source))?;
            Ok((file.source.to_owned(), *place, new))
        };
        let rewritten: Vec<_> =
            self.request.workers.map(&files, rewrite).into_iter().collect::<Result<_>>()?;
        let earlier = files.iter().filter(|(_, is_stored, _)| *is_stored).count() as u64;

        for (source, place, new) in rewritten {
            if let Some((entry, new)) = self.draft.sources.get_mut(&source).zip(new) {
                entry.files[place] = Held::Staged(new);
            }
        }
        if earlier > 0 {
            self.is_widened = true;
            let files = counted(earlier, "earlier file");
            self.tell([Notice::note(format!("{files} rewritten, since a column needs a wider type"))]);
        }
        Ok(())
    }
}
