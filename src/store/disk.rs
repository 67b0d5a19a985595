//! Every file operation of the store, behind one interface, so that tests can fail each in turn and
//! lose whatever was not synced.

use std::collections::BTreeSet;
use std::fs::{self, File, OpenOptions};
use std::io::{self, ErrorKind, Read, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::mounts;
use super::writeback::EagerFile;
use crate::storage::Url;
use crate::{Error, Result};

/// A lock that is held until it is dropped or its process dies.
pub(super) type Lock = Box<dyn Send + Sync>;

pub(super) trait Disk: Send + Sync {
    /// Fails if the file exists.
    fn create(&self, path: &Path) -> io::Result<Box<dyn Write + Send>>;
    /// Fails with `InvalidData` on anything but a regular file.
    fn open(&self, path: &Path) -> io::Result<Box<dyn Read>>;
    fn size(&self, path: &Path) -> io::Result<u64>;
    fn list(&self, folder: &Path) -> io::Result<Vec<String>>;
    /// Makes the folder and those above it, unless they exist.
    fn make_folder(&self, folder: &Path) -> io::Result<()>;
    /// Gives the file a second name, or moves it where there are no links. Never replaces a file.
    fn link(&self, from: &Path, to: &Path) -> io::Result<()>;
    /// Replaces `to` atomically.
    fn rename(&self, from: &Path, to: &Path) -> io::Result<()>;
    fn remove_file(&self, path: &Path) -> io::Result<()>;
    fn remove_empty_folder(&self, folder: &Path) -> io::Result<()>;
    fn remove_tree(&self, folder: &Path) -> io::Result<()>;
    fn sync_file(&self, path: &Path) -> io::Result<()>;
    fn sync_folder(&self, folder: &Path) -> io::Result<()>;
    /// Creates the file if need be. Fails with `NotFound` if it was removed during the wait.
    fn lock(&self, path: &Path, on_wait: &dyn Fn()) -> io::Result<Lock>;
    /// Creates and changes nothing.
    fn lock_shared(&self, path: &Path) -> io::Result<Lock>;
}

struct RealDisk;

impl Disk for RealDisk {
    fn create(&self, path: &Path) -> io::Result<Box<dyn Write + Send>> {
        Ok(Box::new(EagerFile::new(File::create_new(path)?)))
    }

    fn open(&self, path: &Path) -> io::Result<Box<dyn Read>> {
        Ok(Box::new(open_regular(path)?))
    }

    fn size(&self, path: &Path) -> io::Result<u64> {
        Ok(fs::metadata(path)?.len())
    }

    fn list(&self, folder: &Path) -> io::Result<Vec<String>> {
        fs::read_dir(folder)?.map(|entry| Ok(entry?.file_name().to_string_lossy().into_owned())).collect()
    }

    fn make_folder(&self, folder: &Path) -> io::Result<()> {
        fs::create_dir_all(folder)
    }

    fn link(&self, from: &Path, to: &Path) -> io::Result<()> {
        mounts::link(from, to)
    }

    fn rename(&self, from: &Path, to: &Path) -> io::Result<()> {
        fs::rename(from, to)
    }

    fn remove_file(&self, path: &Path) -> io::Result<()> {
        fs::remove_file(path)
    }

    fn remove_empty_folder(&self, folder: &Path) -> io::Result<()> {
        fs::remove_dir(folder)
    }

    fn remove_tree(&self, folder: &Path) -> io::Result<()> {
        fs::remove_dir_all(folder)
    }

    fn sync_file(&self, path: &Path) -> io::Result<()> {
        // Only Windows needs write access for this, and a worker's file may belong to another user.
        mounts::sync(&OpenOptions::new().read(true).write(cfg!(windows)).open(path)?)
    }

    fn sync_folder(&self, folder: &Path) -> io::Result<()> {
        if cfg!(windows) {
            return Ok(());
        }
        mounts::sync_folder(&File::open(folder)?)
    }

    fn lock(&self, path: &Path, on_wait: &dyn Fn()) -> io::Result<Lock> {
        let file = OpenOptions::new().write(true).create(true).truncate(false).open(path)?;
        let turn = mounts::Turn::take(&file, on_wait)?;
        mounts::lock(&file, on_wait)?;
        if mounts::identity(&file.metadata()?) != mounts::identity(&fs::metadata(path)?) {
            return Err(ErrorKind::NotFound.into());
        }
        Ok(Box::new((mounts::Locked(file), turn)))
    }

    fn lock_shared(&self, path: &Path) -> io::Result<Lock> {
        let file = open_regular(path)?;
        mounts::wait_for(|| Ok(file.try_lock_shared()?))?;
        Ok(Box::new(mounts::Locked(file)))
    }
}

/// Opening a named pipe would block for ever.
fn open_regular(path: &Path) -> io::Result<File> {
    if !fs::metadata(path)?.is_file() {
        return Err(io::Error::new(ErrorKind::InvalidData, "it is not a regular file"));
    }
    File::open(path)
}

/// A store's folder. Paths are relative to it, and errors name the file.
#[derive(Clone)]
pub(super) struct Folder {
    pub disk: Arc<dyn Disk>,
    pub root: PathBuf,
    /// A store in S3 is only listed and read through this type.
    pub url: Option<Url>,
}

impl Folder {
    pub fn real(root: &Path) -> Self {
        Self { disk: Arc::new(RealDisk), root: root.to_owned(), url: None }
    }

    /// `root` may be a URL.
    pub fn at(root: &Path) -> Result<Self> {
        Ok(Self { url: Url::of(root)?, ..Self::real(root) })
    }

    pub fn path(&self, path: &str) -> PathBuf {
        if path.is_empty() { self.root.clone() } else { self.root.join(path) }
    }

    /// Runs one operation on `path`.
    pub fn try_to<T>(
        &self,
        verb: &str,
        path: &str,
        operation: impl FnOnce(&dyn Disk, &Path) -> io::Result<T>,
    ) -> Result<T> {
        let path = self.path(path);
        operation(&*self.disk, &path).map_err(|cause| Error::io(verb, &path, cause))
    }

    /// Like `try_to`, with `None` for a file that is not there or is of the wrong kind.
    pub fn if_present<T>(
        &self,
        verb: &str,
        path: &str,
        operation: impl FnOnce(&dyn Disk, &Path) -> io::Result<T>,
    ) -> Result<Option<T>> {
        use ErrorKind::{InvalidData, NotADirectory, NotFound};
        self.try_to(verb, path, |disk, path| match operation(disk, path) {
            Err(cause) if matches!(cause.kind(), NotFound | NotADirectory | InvalidData) => Ok(None),
            done => done.map(Some),
        })
    }

    pub fn size(&self, path: &str) -> Result<Option<u64>> {
        if let Some(url) = &self.url {
            return Ok(url.join(path).head()?.map(|object| object.size));
        }
        self.if_present("read", path, |disk, path| disk.size(path))
    }

    pub fn has(&self, path: &str) -> Result<bool> {
        Ok(self.size(path)?.is_some())
    }

    pub fn read(&self, path: &str) -> Result<Option<Vec<u8>>> {
        if let Some(url) = &self.url {
            return Ok(url.join(path).read()?.map(Vec::from));
        }
        self.if_present("read", path, |disk, path| {
            let mut bytes = Vec::new();
            disk.open(path)?.read_to_end(&mut bytes)?;
            Ok(bytes)
        })
    }

    /// As [`Self::entries`], without litter.
    pub fn list(&self, folder: &str) -> Result<Vec<String>> {
        Ok(self.entries(folder)?.into_iter().filter(|name| !super::litter::is_litter(name)).collect())
    }

    /// The names in a folder, sorted. A missing folder has none.
    pub fn entries(&self, folder: &str) -> Result<Vec<String>> {
        if let Some(url) = &self.url {
            return Ok(Vec::from_iter(BTreeSet::from_iter(
                url.join(folder).list()?.names().map(str::to_owned),
            )));
        }
        let mut names = self.if_present("list", folder, |disk, path| disk.list(path))?.unwrap_or_default();
        names.sort_unstable();
        Ok(names)
    }

    pub fn write(&self, path: &str, bytes: &[u8]) -> Result<()> {
        self.try_to("write", path, |disk, path| disk.create(path)?.write_all(bytes))
    }

    pub fn make_folder(&self, folder: &str) -> Result<()> {
        self.try_to("create", folder, |disk, path| disk.make_folder(path))
    }

    pub fn sync_folder(&self, folder: &str) -> Result<()> {
        self.try_to("sync", folder, |disk, path| disk.sync_folder(path))
    }

    pub fn remove_file(&self, path: &str) -> Result<()> {
        self.if_present("remove", path, |disk, path| disk.remove_file(path)).map(drop)
    }

    pub fn remove_tree(&self, folder: &str) -> Result<()> {
        self.if_present("remove", folder, |disk, path| disk.remove_tree(path)).map(drop)
    }

    pub fn is_a_file(&self) -> Error {
        Error::usage(format!("{} is a file, and no store", self.root.display()))
            .with_help("if it is a bundle, unzip it and name its `store` folder")
    }

    /// Keeps writers from moving files. Fails only if the folder cannot be opened: a copy without its
    /// lock file, or on a medium without locks, has no writer to wait for.
    pub fn hold_still(&self) -> Result<Option<Lock>> {
        // Nothing moves in S3.
        if self.url.is_some() {
            return match self.list("")?.iter().any(|name| name == super::layout::DATA)
                && self.has(&super::layout::ledger_path(1))?
            {
                true => {
                    Err(Error::usage(format!("{} is a copy of a store in a folder", self.root.display()))
                        .with_help("a store in S3 has another layout; download this one to use it"))
                }
                false => Ok(None),
            };
        }
        if self.root.is_file() {
            return Err(self.is_a_file());
        }
        self.try_to("open the store", "", |disk, path| disk.list(path))?;
        Ok(self.disk.lock_shared(&self.path(super::layout::COMMIT_LOCK)).ok())
    }
}
