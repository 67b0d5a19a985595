//! Files that are not yet part of the store. Each is deleted unless it is committed.

use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::disk::Disk;
use crate::{Error, Result};

/// A file that is being written.
pub(crate) struct StagedFile {
    sink: BufWriter<Box<dyn Write + Send>>,
    staged: Staged,
}

impl StagedFile {
    pub(super) fn create(disk: &Arc<dyn Disk>, path: PathBuf) -> Result<Self> {
        let sink = disk.create(&path).map_err(|cause| Error::io("create", &path, cause))?;
        Ok(Self { sink: BufWriter::with_capacity(1 << 16, sink), staged: Staged::new(disk, path) })
    }

    /// Frees the descriptor. Syncing waits for the commit, which does many files at once.
    pub(crate) fn close(mut self) -> Result<Staged> {
        self.sink.flush().map_err(|cause| Error::io("write", &self.staged.path, cause))?;
        Ok(self.staged)
    }
}

impl Write for StagedFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.sink.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.sink.flush()
    }
}

/// A complete file that waits for its commit.
pub(crate) struct Staged {
    disk: Arc<dyn Disk>,
    path: PathBuf,
    moved: bool,
}

impl Staged {
    pub(super) fn new(disk: &Arc<dyn Disk>, path: PathBuf) -> Self {
        Self { disk: disk.clone(), path, moved: false }
    }

    pub(crate) fn path(&self) -> &Path {
        &self.path
    }

    pub(super) fn move_to(mut self, target: &Path) -> Result<()> {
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
