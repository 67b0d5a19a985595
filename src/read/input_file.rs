//! An input with its name in the ledger: a file, a stream or a frame.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use tempfile::TempPath;

use super::columnar::Frame;
use super::input::Input;
use super::limits;
use super::reshape::reshaped;
use super::source::Source;
use super::table::Table;
use crate::base::Hasher;
use crate::read::options::ReadOptions;
use crate::reading::{Reshape, Structure};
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
    Copied(Input, #[expect(dead_code, reason = "it deletes the file")] Arc<TempPath>),
    Frame(Frame),
}

impl InputFile {
    pub(crate) fn at(name: impl Into<String>, path: impl Into<PathBuf>) -> Self {
        Self { name: name.into(), contents: Contents::Stored(Input::Path(path.into())) }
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
            let mut file = tempfile::NamedTempFile::new()?;
            io::copy(&mut bytes, &mut file).map(|_| file.into_temp_path())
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
        match self.input() {
            Ok(Input::Path(path)) => path.metadata().map_or(0, |metadata| metadata.len()),
            Ok(Input::Bytes(bytes)) => bytes.len() as u64,
            Err(frame) => frame.size,
        }
    }

    /// As they are stored.
    pub(crate) fn bytes(&self) -> Result<Box<dyn Read + '_>> {
        match self.input() {
            Ok(Input::Path(path)) => Ok(Box::new(File::open(path).map_err(|cause| self.unreadable(cause))?)),
            Ok(Input::Bytes(bytes)) => Ok(Box::new(&bytes[..])),
            Err(_) => Err(Error::usage("a frame is no file").in_file(&self.name)),
        }
    }

    pub(crate) fn digest(&self) -> Result<Digest> {
        if let Err(frame) = self.input() {
            return Ok(frame.sha256);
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

    fn input(&self) -> Result<&Input, &Frame> {
        match &self.contents {
            Contents::Stored(input) | Contents::Copied(input, _) => Ok(input),
            Contents::Frame(frame) => Err(frame),
        }
    }

    /// `None` for a frame.
    pub(crate) fn stored(&self) -> Option<&Input> {
        self.input().ok()
    }

    /// Opens a file whose structure is known.
    pub(crate) fn open_as(&self, structure: &Structure) -> Result<Box<dyn Table>> {
        match self.input() {
            Ok(input) => {
                let own = Structure { reshapes: Vec::new(), ..structure.clone() };
                let again = |table, how: &Reshape| {
                    reshaped(table, how.clone(), vec![Default::default(); how.added()])
                };
                structure.reshapes.iter().try_fold(super::open_as(input, &self.name, &own)?, again)
            }
            Err(frame) => Ok(Box::new(frame.clone())),
        }
    }

    pub(crate) fn open(&self, settings: &ReadOptions) -> Result<Box<dyn Table>> {
        match self.input() {
            Ok(input) => super::open(input, &self.name, settings),
            Err(frame) => Ok(Box::new(frame.clone())),
        }
    }
}
