//! A folder on a disk or in S3, whose files each appear whole.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};

use bytes::Bytes;
use tempfile::NamedTempFile;

use super::url::Url;
use crate::base::Temporary;
use crate::{Error, Result};

const SCRATCH_PREFIX: &str = ".sicanon-";
/// It is locked while its folder is in use, and empty until it has been locked.
const CLAIM: &str = "claim";

pub(crate) struct Scratch {
    _claim: Option<File>,
    pub folder: Temporary,
}

pub(crate) enum Place {
    Disk(PathBuf),
    Bucket(Url),
}

impl Place {
    pub(crate) fn of(path: &Path) -> Result<Self> {
        Ok(Url::of(path)?.map_or_else(|| Self::Disk(path.to_owned()), Self::Bucket))
    }

    /// What lies in one of its folders, with the size of each file. A missing folder is empty.
    pub(crate) fn list(&self, folder: &str) -> Result<BTreeMap<String, Option<u64>>> {
        match self {
            Self::Bucket(url) => {
                let found = url.join(folder).list()?;
                let sizes =
                    found.objects.iter().map(|object| Some(object.size)).chain(std::iter::repeat(None));
                Ok(found.names().map(str::to_owned).zip(sizes).collect())
            }
            Self::Disk(root) => {
                let entry = |entry: io::Result<fs::DirEntry>| {
                    let (entry, size) =
                        entry.map(|it| (it.file_name(), it.metadata().ok().filter(|it| it.is_file())))?;
                    Ok((entry.to_string_lossy().into_owned(), size.map(|it| it.len())))
                };
                match root.join(folder).read_dir().and_then(|entries| entries.map(entry).collect()) {
                    Err(cause) if cause.kind() == ErrorKind::NotFound => Ok(BTreeMap::new()),
                    found => found.map_err(|cause| Error::io("list", &root.join(folder), cause)),
                }
            }
        }
    }

    pub(crate) fn read(&self, path: &str) -> Result<Bytes> {
        match self {
            Self::Bucket(url) => {
                let url = url.join(path);
                url.read()?.ok_or_else(|| Error::io("read", &url.to_path(), ErrorKind::NotFound.into()))
            }
            Self::Disk(root) => fs::read(root.join(path))
                .map(Bytes::from)
                .map_err(|cause| Error::io("read", &root.join(path), cause)),
        }
    }

    /// Where files are made that [`Self::put`] then takes.
    pub(crate) fn scratch(&self) -> Result<Scratch> {
        let Self::Disk(root) = self else {
            return Ok(Scratch { _claim: None, folder: Temporary::folder()? });
        };
        let made = fs::create_dir_all(root).and_then(|()| Temporary::folder_in(root, SCRATCH_PREFIX));
        let folder = made.map_err(|cause| Error::io("write to", root, cause))?;
        let claim = File::create_new(folder.join(CLAIM)).ok();
        Ok(Scratch {
            _claim: claim.filter(|mut file| file.try_lock().is_ok() && file.write_all(b"\n").is_ok()),
            folder,
        })
    }

    /// Deletes the scratch folders of programs that were killed.
    pub(crate) fn sweep(&self) -> Result<()> {
        let Self::Disk(root) = self else { return Ok(()) };
        for name in self.list("")?.keys().filter(|name| name.starts_with(SCRATCH_PREFIX)) {
            let claim = File::options().write(true).open(root.join(name).join(CLAIM));
            if claim.is_ok_and(|file| file.metadata().is_ok_and(|it| it.len() > 0) && file.try_lock().is_ok())
            {
                let _ = fs::remove_dir_all(root.join(name));
            }
        }
        Ok(())
    }

    /// The file is durable once a later [`Self::create`] returns.
    pub(crate) fn put(&self, path: &str, file: &Path) -> Result<()> {
        match self {
            Self::Bucket(url) => url.join(path).upload(file),
            Self::Disk(root) => {
                let synced = File::options().write(true).open(file).and_then(|file| file.sync_all());
                let target = root.join(path);
                synced
                    .and_then(|()| fs::rename(file, &target))
                    .map_err(|cause| Error::io("write", &target, cause))
            }
        }
    }

    /// Replaces any file of that name.
    pub(crate) fn write(&self, path: &str, bytes: Bytes) -> Result<()> {
        match self {
            Self::Bucket(url) => url.join(path).write(bytes),
            Self::Disk(root) => {
                let target = root.join(path);
                let written = draft(&target, &bytes).and_then(|draft| Ok(draft.persist(&target)?));
                written.map(drop).map_err(|cause| Error::io("write", &target, cause))
            }
        }
    }

    /// Replaces nothing, and says whether the file holds these bytes now.
    pub(crate) fn create(&self, path: &str, bytes: Bytes) -> Result<bool> {
        let root = match self {
            Self::Bucket(url) => return url.join(path).create(bytes),
            Self::Disk(root) => root,
        };
        let target = root.join(path);
        let create = || {
            let draft = draft(&target, &bytes)?;
            sync_folder(root)?;
            match draft.persist_noclobber(&target) {
                Err(failure) if failure.error.kind() == ErrorKind::AlreadyExists => Ok(false),
                kept => kept
                    .map_err(io::Error::from)
                    .and_then(|_| sync_folder(target.parent().unwrap_or(root)))
                    .map(|()| true),
            }
        };
        create().map_err(|cause| Error::io("write", &target, cause))
    }
}

/// Created like any other file, since a temporary one is readable only by its owner.
fn draft(target: &Path, bytes: &[u8]) -> io::Result<NamedTempFile> {
    let folder = target.parent().unwrap_or(target);
    fs::create_dir_all(folder)?;
    let mut draft = tempfile::Builder::new().make_in(folder, |path| File::create_new(path))?;
    draft.write_all(bytes).and_then(|()| draft.as_file().sync_all()).map(|()| draft)
}

/// Some file systems, and Windows, cannot sync a folder.
fn sync_folder(folder: &Path) -> io::Result<()> {
    match File::open(folder).and_then(|folder| folder.sync_all()) {
        Err(cause)
            if cfg!(windows) || matches!(cause.kind(), ErrorKind::InvalidInput | ErrorKind::Unsupported) =>
        {
            Ok(())
        }
        synced => synced,
    }
}
