//! The file operations that macOS, SMB, NFS and FAT do in their own ways.

use std::collections::BTreeSet;
use std::fs::{self, File, Metadata, TryLockError};
use std::io::{self, ErrorKind};
use std::path::Path;
use std::sync::{Condvar, Mutex, PoisonError};
use std::time::Duration;

/// Whether the file system has no such operation. The standard library has no kind for some of these codes.
fn is_unsupported(cause: &io::Error) -> bool {
    /// `ENOTSUPP`, which is the Linux kernel's own, and which NFS lets through.
    #[cfg(unix)]
    const CODES: [i32; 5] = [libc::ENOTSUP, libc::EOPNOTSUPP, libc::ENOSYS, libc::ENOTTY, 524];
    #[cfg(not(unix))]
    const CODES: [i32; 0] = [];
    matches!(cause.kind(), ErrorKind::Unsupported | ErrorKind::InvalidInput)
        || cause.raw_os_error().is_some_and(|code| CODES.contains(&code))
}

/// On macOS the standard library asks the drive to empty its cache, which a share refuses. `fsync` is then all
/// that there is.
pub(super) fn sync(file: &File) -> io::Result<()> {
    match file.sync_all() {
        #[cfg(unix)]
        Err(cause) if cfg!(target_vendor = "apple") && is_unsupported(&cause) => {
            // SAFETY: the call takes no pointer, and the descriptor is open for as long as `file` is borrowed.
            let failed = unsafe { libc::fsync(std::os::fd::AsRawFd::as_raw_fd(file)) } != 0;
            if failed { Err(io::Error::last_os_error()) } else { Ok(()) }
        }
        synced => synced,
    }
}

pub(super) fn sync_folder(folder: &File) -> io::Result<()> {
    sync(folder).or_else(|cause| if cannot_sync_folders(&cause) { Ok(()) } else { Err(cause) })
}

/// Some systems sync only what is open for writing, which a folder never is.
fn cannot_sync_folders(cause: &io::Error) -> bool {
    #[cfg(unix)]
    if cause.raw_os_error() == Some(libc::EBADF) {
        return true;
    }
    is_unsupported(cause)
}

/// Gives the file a second name, or moves it where there are no links. There the lock alone keeps rivals out.
pub(super) fn link(from: &Path, to: &Path) -> io::Result<()> {
    match fs::hard_link(from, to) {
        // NFS repeats a request whose answer was lost, and then finds its own link in the way.
        Err(_) if is_one_file(from, to) => Ok(()),
        Err(cause) if is_unsupported(&cause) || cause.kind() == ErrorKind::PermissionDenied => {
            if fs::exists(to)? { Err(ErrorKind::AlreadyExists.into()) } else { fs::rename(from, to) }
        }
        linked => linked,
    }
}

/// A device and an inode.
type Identity = (u64, u64);

#[cfg(unix)]
pub(super) fn identity(file: &Metadata) -> Option<Identity> {
    use std::os::unix::fs::MetadataExt;
    // A file system without inodes may call them all 0.
    (file.ino() != 0).then(|| (file.dev(), file.ino()))
}

#[cfg(not(unix))]
pub(super) fn identity(_: &Metadata) -> Option<Identity> {
    None
}

fn is_one_file(one: &Path, other: &Path) -> bool {
    let of = |path| fs::metadata(path).ok().as_ref().and_then(identity);
    of(one).is_some_and(|one| Some(one) == of(other))
}

pub(super) fn lock(file: &File, on_wait: &dyn Fn()) -> io::Result<()> {
    match file.try_lock() {
        Ok(()) => Ok(()),
        Err(TryLockError::WouldBlock) => {
            on_wait();
            wait_for(|| Ok(file.try_lock()?))
        }
        Err(TryLockError::Error(cause)) if has_no_locks(&cause) => Err(io::Error::other(format!(
            "its file system gives no locks ({cause}); mount it with locking, as NFS 4 and SMB have it"
        ))),
        Err(TryLockError::Error(cause)) => Err(cause),
    }
}

fn has_no_locks(cause: &io::Error) -> bool {
    #[cfg(unix)]
    if cause.raw_os_error() == Some(libc::ENOLCK) {
        return true;
    }
    is_unsupported(cause)
}

/// Asks again and again, since the SMB client of macOS does not wait for a lock, and a wait could not be stopped.
pub(super) fn wait_for(lock: impl Fn() -> io::Result<()>) -> io::Result<()> {
    loop {
        match lock() {
            Err(cause) if cause.kind() == ErrorKind::WouldBlock => {
                crate::base::may_go_on().map_err(io::Error::other)?;
                std::thread::sleep(Duration::from_millis(20))
            }
            locked => return locked,
        }
    }
}

/// A locked file. Closing it would not be enough, since a forked child has it open too.
pub(super) struct Locked(pub File);

impl Drop for Locked {
    fn drop(&mut self) {
        let _ = self.0.unlock();
    }
}

/// A thread's turn at a lock file. On some shares a process's second lock on a file is granted like its first.
pub(super) struct Turn(Option<(u32, Identity)>);

/// By process, since a forked child has a copy of this and none of the threads that would give their turns up.
static TAKEN: (Mutex<BTreeSet<(u32, Identity)>>, Condvar) = (Mutex::new(BTreeSet::new()), Condvar::new());

impl Turn {
    pub(super) fn take(file: &File, on_wait: &dyn Fn()) -> io::Result<Self> {
        let Some(file) = identity(&file.metadata()?).map(|file| (std::process::id(), file)) else {
            return Ok(Self(None));
        };
        let is_taken = crate::base::lock(&TAKEN.0).contains(&file);
        is_taken.then(on_wait);
        let free = TAKEN.1.wait_while(crate::base::lock(&TAKEN.0), |taken| taken.contains(&file));
        free.unwrap_or_else(PoisonError::into_inner).insert(file);
        Ok(Self(Some(file)))
    }
}

impl Drop for Turn {
    fn drop(&mut self) {
        crate::base::lock(&TAKEN.0).retain(|taken| Some(*taken) != self.0);
        TAKEN.1.notify_all();
    }
}

#[cfg(all(test, unix))]
mod tests {
    use std::cell::Cell;

    use super::*;

    #[test]
    fn a_folder_that_cannot_be_synced_is_no_error_and_a_failing_disk_is_one() {
        let forgiven = |code| cannot_sync_folders(&io::Error::from_raw_os_error(code));
        assert!([libc::EINVAL, libc::ENOTSUP, libc::ENOTTY, libc::EBADF, 524].into_iter().all(forgiven));
        assert!(![libc::EIO, libc::ENOSPC, libc::EDQUOT].into_iter().any(forgiven));
    }

    #[test]
    fn a_repeated_link_succeeds_and_one_onto_another_file_does_not() {
        let folder = tempfile::tempdir().unwrap();
        let [one, second, other] = ["one", "second", "other"].map(|name| folder.path().join(name));
        [&one, &other].into_iter().for_each(|path| fs::write(path, "x").unwrap());
        (0..2).for_each(|_| link(&one, &second).unwrap());
        assert_eq!(link(&one, &other).unwrap_err().kind(), ErrorKind::AlreadyExists);
    }

    #[test]
    fn a_lock_that_does_not_wait_is_asked_again() {
        let refusals = Cell::new(2);
        let lock = || match refusals.replace(refusals.get() - 1) {
            0 => Ok(()),
            _ => Err(ErrorKind::WouldBlock.into()),
        };
        assert!(wait_for(lock).is_ok() && refusals.get() == -1);
    }
}
