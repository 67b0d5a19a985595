//! Files and folders that last no longer than the work, even if a signal ends the program.

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::io;
use std::ops::Deref;
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use super::error::{Error, Result};
use super::workers::lock;

static ALL: Mutex<BTreeSet<PathBuf>> = Mutex::new(BTreeSet::new());

/// It is deleted when it is dropped, unless it was renamed.
#[derive(Debug)]
pub(crate) struct Temporary(PathBuf);

/// For a failure to write in the temporary folder.
pub(crate) fn no_room(cause: io::Error) -> Error {
    Error::io("write to", &std::env::temp_dir(), cause)
        .with_help("make room there, or name another folder in TMPDIR")
}

impl Temporary {
    pub(crate) fn folder() -> Result<Self> {
        Self::listed(|| Ok(((), tempfile::tempdir()?.keep()))).map(|(_, folder)| folder).map_err(no_room)
    }

    pub(crate) fn folder_in(folder: &Path, prefix: &str) -> io::Result<Self> {
        let make = || Ok(((), tempfile::Builder::new().prefix(prefix).tempdir_in(folder)?.keep()));
        Self::listed(make).map(|(_, folder)| folder)
    }

    /// Only its owner can read it.
    pub(crate) fn file() -> io::Result<(File, Self)> {
        Self::listed(|| Ok(tempfile::NamedTempFile::new()?.keep()?))
    }

    /// With the permissions of any other file, for one that is to be renamed.
    pub(crate) fn draft_in(folder: &Path) -> io::Result<(File, Self)> {
        Self::listed(|| {
            Ok(tempfile::Builder::new().make_in(folder, |path| File::create_new(path))?.keep()?)
        })
    }

    fn listed<T>(make: impl FnOnce() -> io::Result<(T, PathBuf)>) -> io::Result<(T, Self)> {
        let mut all = lock(&ALL);
        let (made, path) = make()?;
        all.insert(path.clone());
        Ok((made, Self(path)))
    }

    pub(crate) fn path(&self) -> &Path {
        &self.0
    }

    /// Deletes them all, and lets none be made or dropped until `end` has ended the program.
    #[cfg(unix)]
    pub(crate) fn delete_all(end: impl FnOnce()) {
        let all = lock(&ALL);
        // Other threads may be adding files to a folder, which they cannot once it has another name.
        for path in all.iter() {
            let aside = path.with_added_extension("gone");
            delete(if fs::rename(path, &aside).is_ok() { &aside } else { path });
        }
        end();
    }
}

fn delete(path: &Path) {
    let _ = fs::remove_file(path).or_else(|_| fs::remove_dir_all(path));
}

impl Deref for Temporary {
    type Target = Path;

    fn deref(&self) -> &Path {
        &self.0
    }
}

impl AsRef<Path> for Temporary {
    fn as_ref(&self) -> &Path {
        &self.0
    }
}

impl Drop for Temporary {
    fn drop(&mut self) {
        delete(&self.0);
        lock(&ALL).remove(&self.0);
    }
}
