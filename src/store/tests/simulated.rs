//! A disk that counts its operations, fails the one it is told to, and remembers each moment.

use std::io::{self, Cursor, ErrorKind, Read, Write};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard};

use super::file_system::{FileSystem, Inode};
use crate::store::disk::{Disk, Folder, Lock};

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Fault {
    /// The operation does nothing, and fails.
    Refused,
    /// The operation takes effect and still fails, as it may over a network.
    Unconfirmed,
    /// The operation and all later ones fail, so that nothing can be tidied up.
    Lasting,
}

pub(super) struct Machine {
    pub files: FileSystem,
    pub operations: usize,
    pub fault: Option<(usize, Fault)>,
    /// The file system before each operation, if it is being recorded.
    pub moments: Option<Vec<FileSystem>>,
}

#[derive(Clone)]
pub(super) struct Simulated(Arc<Mutex<Machine>>);

/// Two folders deep, so that a first run has to make its parent durable too.
pub(super) fn store_path() -> PathBuf {
    std::path::absolute("/lab/store").unwrap()
}

impl Simulated {
    pub fn new(files: FileSystem) -> Self {
        Self(Arc::new(Mutex::new(Machine { files, operations: 0, fault: None, moments: None })))
    }

    pub fn store(&self) -> Folder {
        Folder { url: None, disk: Arc::new(self.clone()), root: store_path() }
    }

    pub fn machine(&self) -> MutexGuard<'_, Machine> {
        self.0.lock().unwrap()
    }

    pub fn files(&self) -> FileSystem {
        self.machine().files.clone()
    }

    fn operate<T>(&self, operation: impl FnOnce(&mut FileSystem) -> io::Result<T>) -> io::Result<T> {
        let Machine { files, operations, fault, moments } = &mut *self.machine();
        if let Some(moments) = moments {
            moments.push(files.clone());
        }
        let now = *operations;
        *operations += 1;
        match *fault {
            Some((at, Fault::Refused)) if now == at => Err(ErrorKind::StorageFull.into()),
            Some((at, Fault::Unconfirmed)) if now == at => {
                operation(files).and(Err(ErrorKind::TimedOut.into()))
            }
            Some((at, Fault::Lasting)) if now >= at => Err(ErrorKind::StaleNetworkFileHandle.into()),
            _ => operation(files),
        }
    }
}

struct OpenFile(Simulated, Inode);

impl Write for OpenFile {
    /// Writes in two steps, so that a fault can leave half of it.
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        for half in bytes.chunks(bytes.len().div_ceil(2).max(1)) {
            self.0.operate(|files| {
                files.append(self.1, half);
                Ok(())
            })?;
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Disk for Simulated {
    fn create(&self, path: &Path) -> io::Result<Box<dyn Write + Send>> {
        Ok(Box::new(OpenFile(self.clone(), self.operate(|files| files.create(path))?)))
    }

    fn open(&self, path: &Path) -> io::Result<Box<dyn Read>> {
        let bytes = self.operate(|files| Ok(files.bytes(path)?.ok_or(ErrorKind::InvalidData)?.to_vec()))?;
        Ok(Box::new(Cursor::new(bytes)))
    }

    fn size(&self, path: &Path) -> io::Result<u64> {
        self.operate(|files| Ok(files.bytes(path)?.map_or(0, <[u8]>::len) as u64))
    }

    fn list(&self, folder: &Path) -> io::Result<Vec<String>> {
        self.operate(|files| files.list(folder))
    }

    fn make_folder(&self, folder: &Path) -> io::Result<()> {
        self.operate(|files| files.make_folder(folder))
    }

    fn link(&self, from: &Path, to: &Path) -> io::Result<()> {
        self.operate(|files| files.link(files.find(from)?, to))
    }

    fn rename(&self, from: &Path, to: &Path) -> io::Result<()> {
        self.operate(|files| files.rename(from, to))
    }

    fn remove_file(&self, path: &Path) -> io::Result<()> {
        self.operate(|files| files.remove(path))
    }

    fn remove_empty_folder(&self, folder: &Path) -> io::Result<()> {
        self.remove_file(folder)
    }

    fn remove_tree(&self, folder: &Path) -> io::Result<()> {
        self.operate(|files| files.tree(folder))?.iter().try_for_each(|path| self.remove_file(path))
    }

    fn sync_file(&self, path: &Path) -> io::Result<()> {
        self.operate(|files| files.sync(path))
    }

    fn sync_folder(&self, folder: &Path) -> io::Result<()> {
        self.sync_file(folder)
    }

    fn lock(&self, path: &Path, _: &dyn Fn()) -> io::Result<Lock> {
        self.operate(|files| files.find(path).or_else(|_| files.create(path)))?;
        Ok(Box::new(()))
    }

    fn lock_shared(&self, _: &Path) -> io::Result<Lock> {
        Ok(Box::new(()))
    }
}
