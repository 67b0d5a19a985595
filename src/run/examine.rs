//! Holds the files that a written pipeline is to read against its table, before any row is converted.

use std::collections::BTreeSet;

use super::draft::Draft;
use super::engine::Engine;
use super::file::File;
use super::intake::Intake;
use super::preview::Preview;
use crate::mapping::Origin;
use crate::ops::Scene;
use crate::yaml::Problems;
use crate::{Error, Notice, Result};

/// Gives the previews that other machines have made of some files.
pub(super) type Elsewhere<'a> = &'a dyn Fn(&Engine, &[&File]) -> Result<Vec<Option<Preview>>>;

impl Engine<'_> {
    /// Works out the outline of the table, from the files that stay in the store and those that are to be read.
    /// Under `keep_going` a file that does not fit is left to fail by itself, unless a step needs it whole.
    pub(super) fn examine(
        &mut self,
        intake: &mut Intake,
        draft: &Draft,
        keep_going: bool,
        elsewhere: Elsewhere,
        problems: &mut Problems,
    ) -> Result<()> {
        let (pipeline, table) = (self.pipeline, &self.pipeline.table);
        let read: Vec<&File> =
            intake.items.iter().filter(|item| item.fate.is_read()).map(|item| &item.file).collect();
        let names: BTreeSet<&String> = read.iter().map(|file| &file.input.name).collect();
        let mut has_files = vec![false; table.sources.len()];
        for (name, entry) in draft.in_order().into_iter().filter(|(name, _)| !names.contains(name)) {
            let facts = &entry.state.facts;
            if let Some(source) =
                pipeline.place_of(facts).filter(|it| facts.meaning == intake.identity(*it, name).meaning)
            {
                let taken = self.outline.take_in(table, source, &facts.supply);
                problems.keep(&table.sources[source].at, taken.map_err(|error| error.in_file(name)));
                has_files[source] = true;
            }
        }
        let mut previews = self.previews(&read, elsewhere)?;
        let dates = previews.iter().map(|preview| preview.as_ref().ok().map(|preview| &preview.dates));
        let again = self.learn_dates(&Vec::from_iter(read.iter().copied().zip(dates)));
        let renewed = self.previews(&Vec::from_iter(again.iter().map(|place| read[*place])), elsewhere)?;
        again.into_iter().zip(renewed).for_each(|(place, preview)| previews[place] = preview);
        let mut is_complete = problems.count() == 0 && intake.failed.is_empty();
        for (file, preview) in read.iter().zip(previews) {
            let (at, mut own) = (&table.sources[file.source].at, Problems::default());
            if let Some(Preview { supply, problems: of_plan, .. }) = own.keep(at, preview) {
                own.extend(of_plan);
                let taken = self.outline.take_in(table, file.source, &supply);
                own.keep(at, taken.map_err(|error| error.in_file(&file.input.name)));
            }
            is_complete &= own.count() == 0;
            has_files[file.source] = true;
            if !keep_going || pipeline.gathers(file.source) {
                problems.extend(own);
            }
        }
        self.outline.complete(table);
        if is_complete && !read.is_empty() && !has_files.contains(&false) {
            intake.notices.extend(coverage(self.scene(), !draft.sources.is_empty(), problems));
            pipeline.ops().for_each(|op| op.check_files(self.scene(), problems));
        }
        Ok(())
    }

    fn previews(&self, files: &[&File], elsewhere: Elsewhere) -> Result<Vec<Result<Preview>>> {
        let made = elsewhere(self, files)?;
        let left =
            Vec::from_iter(files.iter().zip(&made).filter(|(_, made)| made.is_none()).map(|(file, _)| file));
        let preview = |file: &&&File| self.preview(file).map_err(|error| error.in_file(&file.input.name));
        let mut here = self.workers.map(&left, preview).into_iter();
        Ok(made.into_iter().filter_map(|made| made.map(Ok).or_else(|| here.next())).collect())
    }
}

/// The columns that some sources lack, which only all of them together can show.
fn coverage(Scene { table, outline }: Scene, has_rows: bool, problems: &mut Problems) -> Vec<Notice> {
    let (mut notices, right_sides) = (Vec::new(), table.right_sides());
    for (index, column) in table.columns.iter().enumerate() {
        let by_name = |source: usize| matches!(table.sources[source].mappings[index].origin, Origin::Name);
        let lacks = |source: &usize| by_name(*source) && outline.supplier(table, *source, index).is_none();
        let lacking: Vec<usize> = (0..table.sources.len()).filter(lacks).collect();
        if lacking.len() == table.sources.len() && !has_rows {
            let help = format!("name its header under a source's `columns`, as in `{}: HEADER`", column.name);
            problems.add(
                &column.at,
                Error::pipeline(format!("no source has a column `{}`", column.name)).with_help(help),
            );
        }
        for source in &table.sources {
            let Some(calibration) = &source.mappings[index].calibration else { continue };
            let note = match (&calibration.parts, &source.mappings[index].parts) {
                (None, _) => Notice::note("its calibration states no `uncertainty`, so none is added for it"),
                (_, None) => Notice::note("its uncertainty is null where the file gives none for the reading")
                    .with_help("declare the reading's `uncertainty` beside the calibration's; `exact` says that it is zero"),
                _ => continue,
            };
            notices.push(note.in_column(&column.name).in_source(&source.name));
        }
        let stacked = lacking.into_iter().filter(|source| !right_sides.contains(source));
        let names: Vec<&str> = stacked.map(|source| &*table.sources[source].name).collect();
        if !names.is_empty() {
            let note = Notice::note(format!(
                "empty in the rows of `{}`, where no header matches it",
                names.join("`, `")
            ));
            notices.push(note.in_column(&column.name).with_help("name its header, or say `absent: true`"));
        }
    }
    notices
}
