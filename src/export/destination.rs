//! Where an export goes. A file appears whole or not at all, and never in the place of an input or of a store's own.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use super::protected::{refuse_to_destroy, refuse_to_destroy_object};
use crate::storage::Url;
use crate::store::Reader;
use crate::{Error, Result};

pub(crate) const NO_SUCH_ROWS: &str = "there is nothing to export: the store has no such rows";

pub(crate) struct Destination {
    path: PathBuf,
    sink: Sink,
}

enum Sink {
    /// Takes the path's place when it is complete.
    Draft(NamedTempFile),
    /// Is uploaded when it is complete.
    Upload(NamedTempFile, Url),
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
            let draft =
                NamedTempFile::new().map_err(|cause| Error::io("write to", &std::env::temp_dir(), cause))?;
            return Ok(Self { path: path.to_owned(), sink: Sink::Upload(draft, url) });
        }
        if fs::metadata(path).is_ok_and(|found| !found.is_file()) {
            let stream = File::options().write(true).open(path).map_err(unwritable)?;
            return Ok(Self { path: path.to_owned(), sink: Sink::Stream(Box::new(stream)) });
        }
        // A link is written through, not replaced.
        let path = path.canonicalize().or_else(|_| std::path::absolute(path)).map_err(unwritable)?;
        let folder = path.parent().unwrap_or(&path).canonicalize().map_err(unwritable)?;
        refuse_to_destroy(&folder.join(path.file_name().unwrap_or_default()), store)?;
        // Created like any other file, since a temporary one is readable only by its owner.
        let draft =
            tempfile::Builder::new().make_in(folder, |path| File::create_new(path)).map_err(unwritable)?;
        Ok(Self { path, sink: Sink::Draft(draft) })
    }

    /// The file that it is written to until it is complete.
    pub(crate) fn draft(&self) -> Option<&Path> {
        if let Sink::Draft(draft) | Sink::Upload(draft, _) = &self.sink { Some(draft.path()) } else { None }
    }

    /// Runs `write`, and gives the file its name if that succeeds. `None` if the reader closed the pipe.
    pub(crate) fn fill<T>(
        self,
        write: impl FnOnce(&mut (dyn Write + Send)) -> Result<T>,
    ) -> Result<Option<T>> {
        let Self { path, mut sink } = self;
        let inner: &mut (dyn Write + Send) = match &mut sink {
            Sink::Draft(draft) | Sink::Upload(draft, _) => draft.as_file_mut(),
            Sink::Stream(stream) => stream,
        };
        let mut watched = Watched { inner, failure: None };
        let outcome =
            write(&mut watched).and_then(|outcome| watched.flush().map(|()| outcome).map_err(unwritten));
        let outcome = match watched.failure {
            Some(cause) if cause.kind() == io::ErrorKind::BrokenPipe => return Ok(None),
            Some(cause) => return Err(Error::io("write", &path, cause)),
            None => outcome?,
        };
        if let Sink::Upload(draft, url) = &sink {
            url.upload(draft.path())?;
        }
        if let Sink::Draft(draft) = sink {
            let keep = || draft.as_file().sync_all().and_then(|()| Ok(draft.persist(&path)?));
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
