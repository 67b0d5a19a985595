//! A store's table as a Delta Lake table, kept up to date one version at a time.
//!
//! Each commit says which of the store's files its new data files hold the rows of. So an export reads only the
//! store's files that are new, or that share a data file with one that has left or is merged.

mod checkpoint;
mod columns;
mod files;
mod log;
mod merging;
mod partitions;

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use self::columns::Columns;
use self::files::Files;
use self::log::{Change, DataFile, Log};
use self::partitions::Partitioning;
use super::formats::{Reader as Library, unreadable};
use super::protected::refuse_folder;
use super::{View, shown_batch};
use crate::settings::ExportOptions;
use crate::storage::{Place, side_by_side};
use crate::store::{Reader, StoredFile, StoredTable};
use crate::{Digest, Notice, Result};

pub(crate) struct Delivered {
    pub rows: u64,
    pub version: u64,
    /// False if the table had all that the store has.
    pub is_new: bool,
    pub notices: Vec<Notice>,
}

pub(crate) fn export(store: &Reader, path: &Path, options: &ExportOptions) -> Result<Delivered> {
    let (place, area) = (Place::of(path)?, options.view.area());
    refuse_folder(path)?;
    let records = Vec::from_iter(store.state().files().filter(|file| file.area == area));
    if records.is_empty() {
        StoredTable::open(store, &area)?;
    }
    let log = Log::read(&place, store, &area).map_err(|error| error.in_file(path.display().to_string()))?;
    place.sweep()?;
    if records.is_empty() {
        return log.emptied(&place, store);
    }
    let view = options.view.show(store, StoredTable::outline(store, &records)?)?;
    let (partitioning, shown) = (Partitioning::parse(&options.partition_by, &view.schema())?, view.schema());
    let columns = Columns::new(&view, &options.view, &partitioning, log.shape.as_ref())?;
    let is_alike = log.shape.as_ref().is_some_and(|earlier| columns.shape.extends(earlier));

    let current =
        Vec::from_iter(records.iter().map(|file| (identity(file, options.view.source_files), *file)));
    let names = BTreeSet::from_iter(current.iter().map(|(name, _)| name));
    let stands = |file: &&DataFile| is_alike && file.holds.iter().all(|name| names.contains(name));
    let (standing, outdated): (Vec<&DataFile>, Vec<&DataFile>) = log.files.values().partition(stands);
    let known = BTreeSet::from_iter(log.files.values().filter(|_| is_alike).flat_map(|file| &file.holds));
    let is_new = |(name, file): &&(String, &StoredFile)| file.rows > 0 && !known.contains(name);
    let rows = records.iter().map(|file| file.rows).sum();
    let is_same_shape = log.shape.as_ref() == Some(&columns.shape);
    if let Some(version) =
        log.version.filter(|_| is_same_shape && outdated.is_empty() && !current.iter().any(|it| is_new(&it)))
    {
        return Ok(Delivered { rows, version, is_new: false, notices: Vec::new() });
    }

    // Where the rows of each store file go, partition by partition: into a merged file, or among the new rows.
    let merges = merging::plan(&standing, shown.fields().len());
    let mut routes: BTreeMap<&String, BTreeMap<_, Option<usize>>> = BTreeMap::new();
    let merged = merges
        .iter()
        .enumerate()
        .flat_map(|(number, files)| files.iter().map(move |file| (*file, Some(number))));
    for (file, merge) in merged.clone().chain(outdated.iter().filter(|_| is_alike).map(|file| (*file, None)))
    {
        file.holds.iter().for_each(|name| _ = routes.entry(name).or_default().insert(&file.partition, merge));
    }
    log.prepare(&place)?;
    let mut files =
        Files::new(&place, &columns, options.compression.unwrap_or_default(), log.next_version())?;
    let needed = Vec::from_iter(current.iter().filter(|it| is_new(it) || routes.contains_key(&it.0)));
    for some in needed.chunks(64) {
        let located = Vec::from_iter(some.iter().map(|(_, file)| store.locate(file)));
        side_by_side(&Vec::from_iter(located.iter().filter(|file| file.is_remote())), |file| file.schema())?;
        for ((name, _), file) in some.iter().zip(located) {
            let route =
                |partition: &_| routes.get(name).map_or(Some(None), |known| known.get(partition).copied());
            for batch in view.table().with_files(vec![file]).batches() {
                let batch = shown_batch(&view, &shown, &view.convert(&batch?, 0)?)?;
                let held = columns.held(&batch)?;
                for (partition, rows) in partitioning.split(&batch, &held)? {
                    route(&partition).map_or(Ok(()), |merge| files.add(name, partition, merge, rows))?;
                }
            }
            files.close_full()?;
        }
    }
    let removed = merged.map(|(file, _)| (file, false)).chain(outdated.into_iter().map(|file| (file, true)));
    let (removed, added) =
        (removed.map(|(file, is_change)| (file.clone(), is_change)).collect(), files.finish()?);
    let mut notices =
        if is_same_shape { Vec::new() } else { told_once(&view, &columns, log.shape.is_some() && !is_alike) };
    notices.extend(partitioning.notices().chain(view.notices()));
    let version = log.commit(
        &place,
        store,
        Change { shape: Some(columns.shape).filter(|_| !is_same_shape), removed, added },
        &mut notices,
    )?;
    Ok(Delivered { rows, version, is_new: true, notices })
}

/// What is said when the columns change, and not every night.
fn told_once(view: &View, columns: &Columns, is_rewritten: bool) -> Vec<Notice> {
    let rewritten = is_rewritten
        .then(|| Notice::note("a column or the partitioning has changed, so this version has all rows anew"));
    rewritten
        .into_iter()
        .chain(columns.notices.clone())
        .chain(unreadable(view, Library::PintAndAstropy))
        .collect()
}

/// Changes whenever the rows that a file gives would.
fn identity(file: &StoredFile, with_source: bool) -> String {
    let source = file.source.as_deref().filter(|_| with_source).unwrap_or_default();
    Digest::of(format!("{} {} {source}", file.path, file.sha256).as_bytes()).to_string()[..20].to_owned()
}

impl Log {
    /// For a store that has no such rows, and so no columns.
    fn emptied(self, place: &Place, store: &Reader) -> Result<Delivered> {
        let version = self.version.ok_or_else(super::no_such_rows)?;
        let (removed, mut notices) =
            (Vec::from_iter(self.files.values().map(|file| (file.clone(), true))), Vec::new());
        let is_new = !removed.is_empty();
        let change = Change { shape: None, removed, added: Vec::new() };
        let version = if is_new {
            self.prepare(place).and_then(|()| self.commit(place, store, change, &mut notices))?
        } else {
            version
        };
        Ok(Delivered { rows: 0, version, is_new, notices })
    }
}
