//! Where an export goes. A file appears whole or not at all, and never in the place of an input or of a store's own.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use super::protected::{refuse_to_destroy, refuse_to_destroy_object};
use crate::base::{Circumstance, Temporary, no_room};
use crate::storage::Url;
use crate::store::Reader;
use crate::{Error, Result};

pub(crate) fn no_such_rows() -> Error {
    Error::data("there is nothing to export: the store has no such rows").under(Circumstance::NoRows)
}

pub(crate) struct Destination {
    path: PathBuf,
    sink: Sink,
}

enum Sink {
    /// Takes the path's place when it is complete.
    Draft(File, Temporary),
    /// Is uploaded when it is complete.
    Upload(File, Temporary, Url),
    /// A pipe or a device.
    Stream(Box<dyn Write + Send>),
}

impl Destination {
    /// `-` is standard output. A store that cannot be opened has no inputs to know of.
    pub(crate) fn open(path: &Path, store: Option<&Reader>) -> Result<Self> {
        let unwritable = |cause| Error::io("write", path, cause);
        if path == Path::new("-") {
            return Ok(Self { path: "standard output".into(), sink: Sink::Stream(Box::new(io::stdout())) });
        }
        if let Some(url) = Url::of(path)? {
            if url.key().is_empty() || path.to_string_lossy().ends_with('/') {
                return Err(Error::usage(format!("{url}/ names a folder, where a file is needed")));
            }
            refuse_to_destroy_object(&url, store)?;
            if url.list()?.names().next().is_some() {
                return Err(Error::usage(format!("{url} is a folder, where a file is needed")));
            }
            let (file, draft) = Temporary::file().map_err(no_room)?;
            return Ok(Self { path: path.to_owned(), sink: Sink::Upload(file, draft, url) });
        }
        if fs::metadata(path).is_ok_and(|found| !found.is_file()) {
            let stream = File::options().write(true).open(path).map_err(unwritable)?;
            return Ok(Self { path: path.to_owned(), sink: Sink::Stream(Box::new(stream)) });
        }
        // A link is written through, not replaced.
        let path = path.canonicalize().or_else(|_| std::path::absolute(path)).map_err(unwritable)?;
        let folder = path.parent().unwrap_or(&path).canonicalize().map_err(unwritable)?;
        refuse_to_destroy(&folder.join(path.file_name().unwrap_or_default()), store)?;
        let (file, draft) = Temporary::draft_in(&folder).map_err(unwritable)?;
        Ok(Self { path, sink: Sink::Draft(file, draft) })
    }

    /// Runs `write`, and gives the file its name if that succeeds. `None` if the reader closed the pipe.
    pub(crate) fn fill<T>(
        self,
        write: impl FnOnce(&mut (dyn Write + Send)) -> Result<T>,
    ) -> Result<Option<T>> {
        let Self { path, mut sink } = self;
        let is_upload = matches!(sink, Sink::Upload(..));
        let inner: &mut (dyn Write + Send) = match &mut sink {
            Sink::Draft(file, _) | Sink::Upload(file, ..) => file,
            Sink::Stream(stream) => stream,
        };
        let mut watched = Watched { inner, failure: None };
        let outcome =
            write(&mut watched).and_then(|outcome| watched.flush().map(|()| outcome).map_err(unwritten));
        let outcome = match watched.failure {
            Some(cause) if cause.kind() == io::ErrorKind::BrokenPipe => return Ok(None),
            Some(cause) if is_upload => return Err(no_room(cause)),
            Some(cause) => return Err(Error::io("write", &path, cause)),
            None => outcome?,
        };
        if let Sink::Upload(_, draft, url) = &sink {
            url.upload(draft.path())?;
        }
        if let Sink::Draft(file, draft) = sink {
            let keep = || file.sync_all().and_then(|()| fs::rename(draft.path(), &path));
            keep().map_err(|cause| Error::io("write", &path, cause))?;
        }
        Ok(Some(outcome))
    }
}

/// The error of a format whose sink failed. [`Destination::fill`] replaces it with one that names the file.
pub(crate) fn unwritten(cause: impl Into<Box<dyn std::error::Error + Send + Sync>>) -> Error {
    Error::new(crate::ErrorKind::Io, "cannot write the export").caused_by(cause)
}

/// Keeps the first failure, which each format's library would wrap in its own way.
struct Watched<'a> {
    inner: &'a mut (dyn Write + Send),
    failure: Option<io::Error>,
}

impl Watched<'_> {
    fn note(&mut self, cause: io::Error) -> io::Error {
        let kind = cause.kind();
        if kind != io::ErrorKind::Interrupted {
            self.failure.get_or_insert(cause);
        }
        kind.into()
    }
}

impl Write for Watched<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.inner.write(bytes).map_err(|cause| self.note(cause))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.inner.flush().map_err(|cause| self.note(cause))
    }
}
