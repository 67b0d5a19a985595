//! Files that are not yet part of the store. Each is deleted unless it is committed.

use std::collections::BTreeSet;
use std::hash::{BuildHasher, RandomState};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::thread::{self, JoinHandle};
use std::time::SystemTime;

use serde::{Deserialize, Serialize};

use super::disk::{Disk, Folder};
use super::event::{Area, Event, Outcome, RetiredFile, RunStarted, StoredColumn};
use super::layout;
use crate::base::Temporary;
use crate::storage::Url;
use crate::{Digest, Error, Result};

/// A file of this size starts on its way to the disk when it is closed, while the run goes on.
pub(super) const LARGE_FILE: usize = 4 << 20;

/// Where a run's new files are begun.
pub(crate) trait Stager: Sync {
    fn stage(&self) -> Result<StagedFile>;
}

/// A run's staging folder, as another process sees it. No two attempts at a task use the same names.
pub(crate) struct Outpost {
    folder: Folder,
    /// The store, if it is in S3, and the folder where files are made for it.
    bucket: Option<(Url, Temporary)>,
    attempt: u64,
    staged: AtomicU64,
}

impl Outpost {
    pub(crate) fn open(staging: &Path) -> Result<Self> {
        let bucket =
            Url::of(staging)?.map(|url| Temporary::folder().map(|folder| (url, folder))).transpose()?;
        let staging = bucket.as_ref().map_or(staging, |(_, folder)| folder.path());
        staging.metadata().map_err(|cause| {
            Error::io("find", staging, cause).with_help("every machine must see the store at the same path")
        })?;
        let attempt = RandomState::new().hash_one((std::process::id(), SystemTime::now()));
        Ok(Self { folder: Folder::real(staging), bucket, attempt, staged: AtomicU64::new(0) })
    }

    /// Puts files where the run's writer can adopt them.
    pub(crate) fn leave(&self, files: Vec<NewFile>) -> Result<Vec<Left>> {
        let leave = |NewFile { staged, area, rows, size, sha256, columns, .. }| {
            let path = match &self.bucket {
                Some((url, _)) => url
                    .join(&layout::object_path(&area, sha256))
                    .upload(&staged.path)
                    .map(|()| PathBuf::new()),
                None => staged.hand_over(),
            };
            Ok(Left { path: path?, area, rows, size, sha256, columns })
        };
        files.into_iter().map(leave).collect()
    }
}

/// A [`NewFile`] that another process has made.
#[derive(Serialize, Deserialize)]
pub(crate) struct Left {
    pub(super) path: PathBuf,
    pub area: Area,
    pub(super) rows: u64,
    pub(super) size: u64,
    pub(super) sha256: Digest,
    pub(super) columns: Vec<StoredColumn>,
}

impl Stager for Outpost {
    fn stage(&self) -> Result<StagedFile> {
        let name = format!("{:016x}-{}.staged", self.attempt, self.staged.fetch_add(1, Ordering::Relaxed));
        StagedFile::create(&self.folder.disk, self.folder.path(&name))
    }
}

/// A file that is being written.
pub(crate) struct StagedFile {
    sink: BufWriter<Box<dyn Write + Send>>,
    size: usize,
    staged: Staged,
}

impl StagedFile {
    pub(super) fn create(disk: &Arc<dyn Disk>, path: PathBuf) -> Result<Self> {
        let sink = disk.create(&path).map_err(|cause| Error::io("create", &path, cause).of_the_output())?;
        Ok(Self { sink: BufWriter::with_capacity(1 << 16, sink), size: 0, staged: Staged::new(disk, path) })
    }

    fn named(&self, cause: io::Error) -> io::Error {
        io::Error::new(cause.kind(), format!("{}: {cause}", self.staged.path.display()))
    }

    /// Frees the descriptor. A small file is synced by the commit, which does many files at once.
    pub(crate) fn close(mut self) -> Result<Staged> {
        self.sink.flush().map_err(|cause| Error::io("write", &self.staged.path, cause).of_the_output())?;
        if self.size >= LARGE_FILE {
            let (disk, path) = (self.staged.disk.clone(), self.staged.path.clone());
            self.staged.early_sync = thread::Builder::new().spawn(move || disk.sync_file(&path)).ok();
        }
        Ok(self.staged)
    }
}

impl Write for StagedFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let count = self.sink.write(bytes).map_err(|cause| self.named(cause))?;
        self.size = self.size.saturating_add(count);
        Ok(count)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.sink.flush().map_err(|cause| self.named(cause))
    }
}

/// A complete file that waits for its commit.
pub(crate) struct Staged {
    disk: Arc<dyn Disk>,
    path: PathBuf,
    /// Where it is instead, if another process has uploaded it.
    object: Option<Url>,
    moved: bool,
    early_sync: Option<JoinHandle<io::Result<()>>>,
}

impl Staged {
    pub(super) fn new(disk: &Arc<dyn Disk>, path: PathBuf) -> Self {
        Self { disk: disk.clone(), path, object: None, moved: false, early_sync: None }
    }

    pub(super) fn uploaded(disk: &Arc<dyn Disk>, object: Url) -> Self {
        Self { disk: disk.clone(), path: PathBuf::new(), object: Some(object), moved: true, early_sync: None }
    }

    pub(super) fn object(&self) -> Option<&Url> {
        self.object.as_ref()
    }

    pub(crate) fn path(&self) -> &Path {
        &self.path
    }

    /// Leaves the file for another process to adopt.
    pub(crate) fn hand_over(mut self) -> Result<PathBuf> {
        self.await_early_sync()?;
        self.moved = true;
        Ok(std::mem::take(&mut self.path))
    }

    /// A failed sync is reported only once, so the commit's own would not see it.
    fn await_early_sync(&mut self) -> Result<()> {
        let Some(thread) = self.early_sync.take() else { return Ok(()) };
        let synced = thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
        synced.map_err(|cause| Error::io("sync", &self.path, cause))
    }

    pub(super) fn move_to(mut self, target: &Path) -> Result<()> {
        self.await_early_sync()?;
        self.disk.rename(&self.path, target).map_err(|cause| Error::io("move", &self.path, cause))?;
        self.moved = true;
        Ok(())
    }
}

impl Drop for Staged {
    fn drop(&mut self) {
        if !self.moved {
            // What stays is swept away with the staging folder.
            let _ = self.disk.remove_file(&self.path);
        }
    }
}

/// A staged file and what it holds. Its source is one that this run or an earlier one has read.
pub(crate) struct NewFile {
    pub staged: Staged,
    pub area: Area,
    pub source: Option<String>,
    pub part: u32,
    pub rows: u64,
    pub size: u64,
    pub sha256: Digest,
    pub columns: Vec<StoredColumn>,
}

/// A run to commit. A failed one is recorded, but changes no file and no source.
pub(crate) struct Run {
    pub started: RunStarted,
    pub events: Vec<Event>,
    pub files: Vec<NewFile>,
    /// Paths of current files to retire, besides those that this run's sources and files supersede.
    pub retire: Vec<String>,
    /// Paths of current files that stay, although their source is read again.
    pub keep: BTreeSet<String>,
    /// Retired files to delete.
    pub prune: Vec<RetiredFile>,
    pub outcome: Outcome,
}
