//! An input with its name in the ledger: a file, an object, a stream or a frame.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use super::columnar::Frame;
use super::input::Input;
use super::limits;
use super::reshape::reshaped;
use super::source::Source;
use super::table::Table;
use crate::base::{Hasher, Temporary};
use crate::read::options::ReadOptions;
use crate::reading::{Reshape, Structure};
use crate::storage::{Object, Url, is_url};
use crate::{Digest, Error, Result};

/// A table to read, under the name that the ledger knows it by.
#[derive(Clone)]
pub(crate) struct InputFile {
    pub name: String,
    contents: Contents,
}

#[derive(Clone)]
enum Contents {
    Stored(Input),
    /// A copy that lasts for as long as it is used.
    Copied(Input, #[expect(dead_code, reason = "it deletes the file")] Arc<Temporary>),
    Remote(Arc<Remote>),
    Frame(Frame),
}

/// An object, which is downloaded once, and only if its bytes are needed.
#[derive(Default)]
struct Remote {
    url: PathBuf,
    object: OnceLock<Object>,
    /// If the ledger has seen this version.
    sha256: OnceLock<Digest>,
    copy: OnceLock<(Input, Temporary)>,
}

impl Remote {
    fn object(&self) -> Result<&Object> {
        if let Some(object) = self.object.get() {
            return Ok(object);
        }
        let object = Url::of(&self.url)?.ok_or_else(Source::changed)?.object()?;
        Ok(self.object.get_or_init(|| object))
    }

    fn input(&self) -> Result<&Input> {
        if let Some((input, _)) = self.copy.get() {
            return Ok(input);
        }
        let copy = self.object()?.copy()?;
        Ok(&self.copy.get_or_init(|| (Input::Path(copy.to_path_buf()), copy)).0)
    }
}

impl InputFile {
    pub(crate) fn at(name: impl Into<String>, path: impl Into<PathBuf>) -> Self {
        let contents = match path.into() {
            url if is_url(&url) => Contents::Remote(Arc::new(Remote { url, ..Remote::default() })),
            path => Contents::Stored(Input::Path(path)),
        };
        Self { name: name.into(), contents }
    }

    pub(crate) fn of_object(name: impl Into<String>, object: Object) -> Self {
        let remote = Remote { url: object.url.to_path(), object: object.into(), ..Remote::default() };
        Self { name: name.into(), contents: Contents::Remote(Arc::new(remote)) }
    }

    pub(crate) fn called(self, name: &str) -> Self {
        Self { name: name.to_owned(), ..self }
    }

    /// The version that is read, if it is an object that has been found.
    pub(crate) fn object(&self) -> Option<&Object> {
        if let Contents::Remote(remote) = &self.contents { remote.object.get() } else { None }
    }

    /// Spares an object the download for its digest.
    pub(crate) fn recall_digest(&self, sha256: Digest) {
        if let Contents::Remote(remote) = &self.contents {
            remote.sha256.get_or_init(|| sha256);
        }
    }

    /// Whether there is a file or an object of its name.
    pub(crate) fn exists(&self) -> Result<bool> {
        let Contents::Remote(remote) = &self.contents else {
            return Ok(self.path().is_none_or(Path::is_file));
        };
        let found = Url::of(&remote.url)?.map(|url| url.head()).transpose()?.flatten();
        Ok(found.map(|object| remote.object.get_or_init(|| object)).is_some())
    }

    /// A file with its bytes, which lasts as long as this does.
    pub(crate) fn local(&self) -> Result<&Path> {
        match self.stored()? {
            Input::Path(path) => Ok(path),
            Input::Bytes(_) => Err(Error::usage("a stream is no file").in_file(&self.name)),
        }
    }

    pub(crate) fn of_frame(name: impl Into<String>, frame: Frame) -> Self {
        Self { name: name.into(), contents: Contents::Frame(frame) }
    }

    /// It is named by its content, so that a second table from the same pipe does not supersede the first.
    pub(crate) fn of_bytes(pipe: &str, bytes: Vec<u8>) -> Result<Self> {
        let file = Self { name: String::new(), contents: Contents::Stored(Input::Bytes(bytes.into())) };
        Ok(Self { name: format!("{pipe}-{}", &file.digest()?.to_string()[..16]), ..file })
    }

    pub(super) fn of_stream(pipe: &str, stream: impl Read) -> Result<Self> {
        let mut bytes = Vec::new();
        let read = stream.take(limits::HELD_BYTES as u64 + 1).read_to_end(&mut bytes);
        match read.map_err(|cause| Error::io("read", Path::new(pipe), cause))? > limits::HELD_BYTES {
            true => Err(limits::too_large_to_hold().in_file(pipe)),
            false => Self::of_bytes(pipe, bytes),
        }
    }

    pub(crate) fn copied(name: &str, mut bytes: impl Read) -> Result<Self> {
        let mut copy = || {
            let (mut file, copy) = Temporary::file()?;
            io::copy(&mut bytes, &mut file).map(|_| copy)
        };
        let path = copy()
            .map_err(|cause| Error::io("make a copy in", &std::env::temp_dir(), cause).in_file(name))?;
        Ok(Self {
            name: name.to_owned(),
            contents: Contents::Copied(Input::Path(path.to_path_buf()), Arc::new(path)),
        })
    }

    /// A copy of its first bytes, which no logger writes to.
    pub(crate) fn start(&self, size: u64) -> Result<Self> {
        Self::copied(&self.name, self.bytes()?.take(size))
    }

    pub(crate) fn standard_input() -> Result<Self> {
        Self::of_stream("stdin", io::stdin())
    }

    /// Where the user has it.
    pub(crate) fn path(&self) -> Option<&Path> {
        if let Contents::Stored(Input::Path(path)) = &self.contents { Some(path) } else { None }
    }

    pub(crate) fn is_frame(&self) -> bool {
        matches!(self.contents, Contents::Frame(_))
    }

    /// Takes it into memory, so that it is the same each time that it is read.
    pub(crate) fn hold(&mut self) -> Result<()> {
        if let Some(path) = self.path() {
            let bytes = std::fs::read(path).map_err(|cause| Error::io("read", path, cause))?;
            self.contents = Contents::Stored(Input::Bytes(bytes.into()));
        }
        Ok(())
    }

    pub(crate) fn size(&self) -> u64 {
        match &self.contents {
            Contents::Stored(input) | Contents::Copied(input, _) => match input {
                Input::Path(path) => path.metadata().map_or(0, |metadata| metadata.len()),
                Input::Bytes(bytes) => bytes.len() as u64,
            },
            Contents::Remote(remote) => remote.object().map_or(0, |object| object.size),
            Contents::Frame(frame) => frame.size,
        }
    }

    /// As they are stored.
    pub(crate) fn bytes(&self) -> Result<Box<dyn Read + '_>> {
        match self.stored()? {
            Input::Path(path) => Ok(Box::new(File::open(path).map_err(|cause| self.unreadable(cause))?)),
            Input::Bytes(bytes) => Ok(Box::new(&bytes[..])),
        }
    }

    pub(crate) fn digest(&self) -> Result<Digest> {
        match &self.contents {
            Contents::Frame(frame) => return Ok(frame.sha256),
            Contents::Remote(remote) if let Some(sha256) = remote.sha256.get() => return Ok(*sha256),
            _ => {}
        }
        Digest::of_reader(self.bytes()?).map(|(digest, _)| digest).map_err(|cause| self.unreadable(cause))
    }

    /// The digest of its first so many bytes, for each of the rising `sizes`.
    pub(crate) fn digests_of_starts(&self, sizes: &[u64]) -> Result<Vec<Digest>> {
        let (mut bytes, mut hasher, mut done, mut buffer) = (self.bytes()?, Hasher::default(), 0, Vec::new());
        let digest = |&size: &u64| {
            while done < size {
                buffer.clear();
                let step = (size - done).min(1 << 16);
                bytes.by_ref().take(step).read_to_end(&mut buffer).map_err(|cause| self.unreadable(cause))?;
                hasher.update(&buffer);
                done += step;
            }
            Ok(hasher.clone().finish())
        };
        sizes.iter().map(digest).collect()
    }

    pub(super) fn unreadable(&self, cause: io::Error) -> Error {
        Error::io("read", self.path().unwrap_or(self.name.as_ref()), cause)
    }

    /// The error for a file that is no longer the one that was read.
    pub(crate) fn changed(&self) -> Error {
        Source::changed().in_file(&self.name)
    }

    /// Fails for a frame.
    pub(crate) fn stored(&self) -> Result<&Input> {
        match &self.contents {
            Contents::Stored(input) | Contents::Copied(input, _) => Ok(input),
            Contents::Remote(remote) => remote.input(),
            Contents::Frame(_) => Err(Error::usage("a frame is no file").in_file(&self.name)),
        }
    }

    /// Opens a file whose structure is known.
    pub(crate) fn open_as(&self, structure: &Structure) -> Result<Box<dyn Table>> {
        if let Contents::Frame(frame) = &self.contents {
            return Ok(Box::new(frame.clone()));
        }
        let own = Structure { reshapes: Vec::new(), ..structure.clone() };
        let again =
            |table, how: &Reshape| reshaped(table, how.clone(), vec![Default::default(); how.added()]);
        structure.reshapes.iter().try_fold(super::open_as(self.stored()?, &self.name, &own)?, again)
    }

    pub(crate) fn open(&self, settings: &ReadOptions) -> Result<Box<dyn Table>> {
        match &self.contents {
            Contents::Frame(frame) => Ok(Box::new(frame.clone())),
            _ => super::open(self.stored()?, &self.name, settings),
        }
    }
}
