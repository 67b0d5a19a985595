//! The atomic commit, and recovery from one that was cut short.
//!
//! 1. `prepare` gathers the run's files, ledger and signature in a pending folder named by the run's
//!    head, and makes them durable.
//! 2. `publish` links the ledger file into `audit/`. That one operation decides whether the run happened.
//! 3. `finish` moves the other files into place and removes the pending folder. It can be repeated,
//!    and the next writer does so whenever the pending folder of the ledger's head is still there.

use std::collections::BTreeSet;
use std::io::ErrorKind;
use std::thread;

use super::disk::Folder;
use super::{Problem, RecordedRun, Staged, layout};
use crate::{Error, Result};

/// A journalling file system merges syncs that wait together, so many small files cost few flushes.
const SYNC_THREADS: usize = 32;
const FILES_PER_SYNC_THREAD: usize = 16;

const STILL_IN_USE: [ErrorKind; 4] =
    [ErrorKind::ResourceBusy, ErrorKind::DirectoryNotEmpty, ErrorKind::NotFound, ErrorKind::NotADirectory];

/// The files that `finish` puts in place.
fn arrivals(run: &RecordedRun) -> Vec<String> {
    let signature = run.signer.as_ref().map(|_| layout::signature_path(run.number));
    run.files.iter().map(|file| file.path.clone()).chain(signature).collect()
}

/// The folders that `finish` changes, but for `superseded/`.
fn folders(run: &RecordedRun) -> BTreeSet<String> {
    let paths = arrivals(run).into_iter().chain(run.retired.iter().map(|file| file.path.clone()));
    paths.filter_map(|path| Some(path.split_once('/')?.0.to_owned())).collect()
}

pub(super) fn prepare(
    folder: &Folder,
    run: &RecordedRun,
    staged: Vec<Staged>,
    ledger: &[u8],
    signature: Option<&str>,
) -> Result<()> {
    refuse_to_overwrite(folder, run)?;
    let pending = |path: &str| layout::pending_path(run.head, path);
    folder.make_folder(&layout::pending_folder(run.head))?;
    for (file, staged) in run.files.iter().zip(staged) {
        staged.move_to(&folder.path(&pending(&file.path)))?;
        if folder.size(&pending(&file.path))? != Some(file.size) {
            return Err(Error::store(format!("{} changed between its writing and its commit", file.path)));
        }
    }
    if let Some(signature) = signature {
        folder.write(&pending(&layout::signature_path(run.number)), signature.as_bytes())?;
    }
    let ledger_path = layout::ledger_path(run.number);
    folder.write(&pending(&ledger_path), ledger)?;
    let contents: Vec<String> =
        arrivals(run).iter().chain([&ledger_path]).map(|path| pending(path)).collect();
    sync_files(folder, &contents)?;

    let superseded = (!run.retired.is_empty()).then_some(layout::SUPERSEDED);
    let always = [layout::DATA, layout::LEDGER];
    for name in folders(run).iter().map(String::as_str).chain(always).chain(superseded) {
        folder.make_folder(name)?;
    }
    for name in [&layout::pending_folder(run.head), layout::WORK, ""] {
        folder.sync_folder(name)?;
    }
    if run.number == 1 { sync_ancestors(folder) } else { Ok(()) }
}

/// A file in the way is evidence, most likely of a run that was cut from the ledger.
fn refuse_to_overwrite(folder: &Folder, run: &RecordedRun) -> Result<()> {
    let retired: BTreeSet<&String> = run.retired.iter().map(|file| &file.path).collect();
    let new = arrivals(run).into_iter().filter(|path| !retired.contains(path));
    for path in new.chain(run.retired.iter().map(|file| layout::superseded_path(file.written_in, &file.path)))
    {
        if folder.has(&path)? {
            return Err(Problem::of_file(
                None,
                &path,
                "the ledger does not know this file, and it is in the way",
            )
            .into());
        }
    }
    Ok(())
}

fn sync_files(folder: &Folder, paths: &[String]) -> Result<()> {
    let sync = |paths: &[String]| {
        paths.iter().try_for_each(|path| folder.try_to("sync", path, |disk, path| disk.sync_file(path)))
    };
    let mut shares = paths.chunks(paths.len().div_ceil(SYNC_THREADS).max(FILES_PER_SYNC_THREAD));
    let own = shares.next().unwrap_or_default();
    thread::scope(|scope| {
        let spawn = |share| (share, thread::Builder::new().spawn_scoped(scope, move || sync(share)));
        let others: Vec<_> = shares.map(spawn).collect();
        sync(own)?;
        others.into_iter().try_for_each(|(share, thread)| match thread {
            Ok(thread) => thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
            Err(_) => sync(share),
        })
    })
}

/// Any folder above a new store may be new too.
fn sync_ancestors(folder: &Folder) -> Result<()> {
    let root = folder.try_to("find", "", |_, root| std::path::absolute(root))?;
    root.ancestors().skip(1).try_for_each(|ancestor| match folder.disk.sync_folder(ancestor) {
        Err(cause)
            if !matches!(cause.kind(), ErrorKind::PermissionDenied | ErrorKind::ReadOnlyFilesystem) =>
        {
            Err(Error::io("sync", ancestor, cause))
        }
        _ => Ok(()),
    })
}

pub(super) fn publish(folder: &Folder, run: &RecordedRun) -> Result<()> {
    let path = layout::ledger_path(run.number);
    let pending = folder.path(&layout::pending_path(run.head, &path));
    folder.try_to("create", &path, |disk, path| disk.link(&pending, path))
}

pub(super) fn finish(folder: &Folder, run: &RecordedRun) -> Result<()> {
    folder.sync_folder(layout::LEDGER)?;
    keep_retired_files(folder, run)?;
    let arrivals = arrivals(run);
    for path in &arrivals {
        let pending = folder.path(&layout::pending_path(run.head, path));
        folder.try_to("create", path, |disk, path| match disk.rename(&pending, path) {
            // An earlier attempt has moved it.
            Err(cause) if cause.kind() == ErrorKind::NotFound => disk.size(path).map(drop),
            moved => moved,
        })?;
    }
    let replaced: BTreeSet<&String> = arrivals.iter().collect();
    for file in run.retired.iter().filter(|file| !replaced.contains(&file.path)) {
        folder.remove_file(&file.path)?;
    }
    for file in &run.pruned {
        folder.remove_file(&layout::superseded_path(file.written_in, &file.path))?;
    }
    let pruned = (!run.pruned.is_empty()).then(|| layout::SUPERSEDED.to_owned());
    for name in folders(run).into_iter().chain(pruned) {
        folder.if_present("sync", &name, |disk, path| disk.sync_folder(path))?;
    }
    folder.remove_tree(&layout::pending_folder(run.head))
}

/// Links rather than moves, so that a replaced file is never absent from the table.
fn keep_retired_files(folder: &Folder, run: &RecordedRun) -> Result<()> {
    let written: BTreeSet<&String> = run.files.iter().map(|file| &file.path).collect();
    for file in &run.retired {
        let kept = layout::superseded_path(file.written_in, &file.path);
        let replaced =
            written.contains(&file.path) && !folder.has(&layout::pending_path(run.head, &file.path))?;
        if !replaced && !folder.has(&kept)? {
            // A file that someone deleted is for `verify` to report. It does not stop its successor.
            folder.if_present("keep", &file.path, |disk, path| disk.link(path, &folder.path(&kept)))?;
        }
    }
    if run.retired.is_empty() { Ok(()) } else { folder.sync_folder(layout::SUPERSEDED) }
}

/// The folders of runs that are under way or were abandoned.
pub(super) fn leftovers(folder: &Folder) -> Result<Vec<String>> {
    let is_leftover =
        |name: &&String| name.starts_with(layout::STAGING_PREFIX) || name.starts_with(layout::PENDING_PREFIX);
    Ok(folder
        .list(layout::WORK)?
        .iter()
        .filter(is_leftover)
        .map(|name| format!("{}/{name}", layout::WORK))
        .collect())
}

/// Finishes the last run if need be, and removes what runs that never happened have left.
pub(super) fn recover(folder: &Folder, last: Option<&RecordedRun>, on_wait: &dyn Fn()) -> Result<()> {
    for leftover in leftovers(folder)? {
        match last.filter(|last| leftover == layout::pending_folder(last.head)) {
            Some(last) => {
                let _moving =
                    folder.try_to("lock", layout::COMMIT_LOCK, |disk, path| disk.lock(path, on_wait))?;
                finish(folder, last)?;
            }
            // A share keeps a folder for as long as a dead run's worker has a file in it open.
            None => folder.try_to("remove", &leftover, |disk, path| match disk.remove_tree(path) {
                Err(cause) if !STILL_IN_USE.contains(&cause.kind()) => Err(cause),
                _ => Ok(()),
            })?,
        }
    }
    Ok(())
}
