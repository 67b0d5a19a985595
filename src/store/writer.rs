//! Adding one run to a store. Writers take turns, so the chain never forks.

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};

use chrono::{DateTime, Utc};

use super::disk::{Folder, Lock};
use super::ledger;
use super::staging::{Left, NewFile, Run};
use super::{
    Reader, Signer, Staged, StagedFile, Stager, State, bucket, cache, commit, layout, reader, record,
};
use crate::base::Temporary;
use crate::{Digest, Error, ErrorKind, Result};

/// Holds the store's lock. Dropping it uncommitted leaves the folder as it was.
pub(crate) struct Writer {
    folder: Folder,
    reader: Reader,
    time: DateTime<Utc>,
    staging: PathBuf,
    staged: AtomicU64,
    made_folder: bool,
    /// In S3, rivals do not wait, and all but one fail at their commits.
    _lock: Option<Lock>,
    /// The staging folder of a store in S3.
    _scratch: Option<Temporary>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Committed {
    pub run: u64,
    pub head: Digest,
}

impl Writer {
    /// Creates the store if need be, waits for any rival after calling `on_wait`, and recovers from
    /// a crash. Refuses a folder that holds something else, and a store whose head is not sound.
    pub(crate) fn open(folder: &Path, on_wait: &dyn Fn()) -> Result<Self> {
        let folder = Folder::at(folder)?;
        let Some(url) = &folder.url else { return Self::open_in(folder, on_wait) };
        folder.hold_still()?;
        let state = reader::load(&folder, true)?.map(|(state, _)| state);
        if let Some(name) =
            folder.list("")?.iter().find(|name| state.is_none() && !layout::IN_S3.contains(&name.as_str()))
        {
            return Err(Error::usage(format!("{url} is not a store, and is not empty: it holds `{name}`"))
                .with_help("name a new prefix for the store"));
        }
        if state.is_none() && !url.key().is_empty() && url.head()?.is_some_and(|object| object.size > 0) {
            return Err(Error::usage(format!("{url} is a file, and no store"))
                .with_help("name a new prefix for the store"));
        }
        url.join(layout::PROBE).probe_conditional_put()?;
        let scratch = Temporary::folder()?;
        let reader = Reader::of(folder.clone(), state.unwrap_or_else(State::empty));
        Ok(Self {
            folder,
            reader,
            time: Utc::now(),
            staging: scratch.to_path_buf(),
            staged: AtomicU64::new(0),
            made_folder: false,
            _lock: None,
            _scratch: Some(scratch),
        })
    }

    /// The same for a store that must be there already.
    pub(crate) fn open_existing(folder: &Path, on_wait: &dyn Fn()) -> Result<Self> {
        Reader::open(folder)?;
        Self::open(folder, on_wait)
    }

    pub(super) fn open_in(folder: Folder, on_wait: &dyn Fn()) -> Result<Self> {
        let made_folder = !folder.has("")?;
        // Nothing is created in someone else's folder. Contents are looked at first, because a rival
        // that begins the store meanwhile makes its work folder before any of them.
        if let Err(refusal) = refuse_other_contents(&folder)
            && !folder.has(layout::WORK)?
            && ledger::list(&folder)?.is_empty()
        {
            return Err(refusal);
        }
        let lock = lock(&folder, on_wait)?;
        let (state, last) = reader::load(&folder, true)?.unzip();
        if last.is_none() {
            refuse_other_contents(&folder)?;
        }
        commit::recover(&folder, last.as_ref(), on_wait)?;

        // The name is new each time, so that a dead run's workers cannot write into this one.
        let time = Utc::now();
        let name = format!("{}/{}{}", layout::WORK, layout::STAGING_PREFIX, time.timestamp_micros());
        folder.make_folder(&name)?;
        let staging = folder.try_to("find", &name, |_, path| std::path::absolute(path))?;
        let reader = Reader::of(folder.clone(), state.unwrap_or_else(State::empty));
        Ok(Self {
            folder,
            reader,
            time,
            staging,
            staged: AtomicU64::new(0),
            made_folder,
            _lock: Some(lock),
            _scratch: None,
        })
    }

    pub(crate) fn state(&self) -> &State {
        self.reader.state()
    }

    /// The store as it is, which stays so for as long as this writer lives.
    pub(crate) fn reader(&self) -> &Reader {
        &self.reader
    }

    pub(crate) fn stage(&self) -> Result<StagedFile> {
        let number = self.staged.fetch_add(1, Ordering::Relaxed);
        StagedFile::create(&self.folder.disk, self.staging.join(format!("{number}.staged")))
    }

    /// Where other processes leave their files: an absolute path, or the store's URL.
    pub(crate) fn staging_folder(&self) -> &Path {
        if self.folder.url.is_some() { &self.folder.root } else { &self.staging }
    }

    /// Takes charge of a file that another process has left.
    pub(crate) fn adopt(&self, left: Left, part: u32, source: &str) -> Result<NewFile> {
        let Left { path, area, rows, size, sha256, columns } = left;
        let staged = match &self.folder.url {
            Some(url) => Staged::uploaded(&self.folder.disk, url.join(&layout::object_path(&area, sha256))),
            None if path.parent() != Some(&self.staging) || path.file_name().is_none() => {
                return Err(Error::usage(format!("{} is not in this run's staging folder", path.display())));
            }
            None => {
                let found = self.folder.disk.size(&path).map_err(|cause| Error::io("read", &path, cause))?;
                if found != size {
                    let message = format!(
                        "an executor wrote {size} bytes to {}, but {found} are there",
                        path.display()
                    );
                    return Err(Error::store(message)
                        .with_help("the file system must show a closed file whole to every machine"));
                }
                Staged::new(&self.folder.disk, path)
            }
        };
        Ok(NewFile { staged, area, source: Some(source.to_owned()), part, rows, size, sha256, columns })
    }

    /// Adds the run. Once this returns `Ok`, the run survives a loss of power.
    pub(crate) fn commit(mut self, run: Run, signer: Option<&Signer>) -> Result<Committed> {
        let folder = &self.folder;
        let (mut run, staged) = record::record(self.state(), run, self.time)?;
        run.signer = signer.map(Signer::fingerprint);
        let ledger = ledger::seal(&mut run)?;
        let signature = signer.map(|signer| signer.sign(run.head)).transpose()?;
        if let Some(url) = &folder.url {
            self.reader.state.apply(&run)?;
            bucket::commit(url, &run, &staged, (ledger, signature, cache::bytes(&self.reader.state)))?;
            return Ok(Committed { run: run.number, head: run.head });
        }

        let published = commit::prepare(folder, &run, staged, &ledger, signature.as_deref()).and_then(|()| {
            let moving = folder.try_to("lock", layout::COMMIT_LOCK, |disk, path| disk.lock(path, &|| ()))?;
            commit::publish(folder, &run).map(|()| moving)
        });
        let _moving = published.inspect_err(|_| {
            // A link can take effect and still report failure, and then its files are needed.
            if matches!(folder.has(&layout::ledger_path(run.number)), Ok(false)) {
                let _ = folder.remove_tree(&layout::pending_folder(run.head));
            }
        })?;
        self.reader.state.apply(&run)?;
        commit::finish(folder, &run).map_err(|cause| {
            Error::new(
                ErrorKind::Io,
                format!("run {} is recorded, but its files are not all in place", run.number),
            )
            .caused_by(cause)
            .with_help("the next run on this store puts them there")
        })?;
        cache::save(folder, self.state());
        Ok(Committed { run: run.number, head: run.head })
    }
}

impl Stager for Writer {
    fn stage(&self) -> Result<StagedFile> {
        Writer::stage(self)
    }
}

impl Drop for Writer {
    fn drop(&mut self) {
        // Whatever cannot be removed now, the next writer removes.
        let Folder { disk, root, url } = &self.folder;
        let _ = disk.remove_tree(&self.staging);
        // Only on Unix can a waiting rival tell that its lock file has gone.
        if cfg!(unix) && url.is_none() && self.state().runs == 0 {
            let _ = self.folder.remove_file(layout::WRITER_LOCK);
            let _ = disk.remove_empty_folder(&self.folder.path(layout::WORK));
            if self.made_folder {
                let _ = disk.remove_empty_folder(root);
            }
        }
    }
}

/// Tries again when a rival that gave up on a new store has taken the lock file with it.
fn lock(folder: &Folder, on_wait: &dyn Fn()) -> Result<Lock> {
    const ATTEMPTS: usize = 1000;
    let attempt = || {
        folder.disk.make_folder(&folder.path(layout::WORK))?;
        folder.disk.lock(&folder.path(layout::WRITER_LOCK), on_wait)
    };
    let mut locked = attempt();
    for _ in 1..ATTEMPTS {
        match &locked {
            Err(cause) if cause.kind() == std::io::ErrorKind::NotFound => locked = attempt(),
            _ => break,
        }
    }
    locked.map_err(|cause| Error::io("write to", &folder.root, cause))
}

/// A folder without a ledger may hold only what a first run that never happened leaves.
fn refuse_other_contents(folder: &Folder) -> Result<()> {
    for name in folder.list("")? {
        let ours = layout::AUDITED.contains(&name.as_str());
        if name != layout::WORK && !(ours && folder.list(&name)?.is_empty()) {
            let root = folder.root.display();
            return Err(if folder.has(layout::CACHE)? {
                Error::store(format!("the ledger of the store {root} is missing"))
                    .with_help("restore audit/ from a backup, or start a new store")
            } else {
                Error::usage(format!("{root} is not a store, and is not empty: it holds `{name}`"))
                    .with_help("name a new or empty folder for the store")
            });
        }
    }
    Ok(())
}
