//! The bytes of a table: hashed as they are stored, unpacked if need be, and refused if they change.

use std::fs::{self, File};
use std::io::{self, BufReader, Cursor, Read, Seek, SeekFrom};
use std::path::Path;
use std::time::SystemTime;

use bytes::Bytes;
use flate2::read::MultiGzDecoder;

use super::{Input, PassEnd, limits};
use crate::base::Hashing;
use crate::{Digest, Error, Result};

const SMALL_FILE: u64 = 128 << 10;

/// An input that can be read many times.
#[derive(Clone)]
pub(super) struct Source {
    pub input: Input,
    pub name: String,
    pub packing: Option<Packing>,
    stamp: Option<Stamp>,
    /// The bytes of a small file, which finding its layout would open several times.
    held: Option<Bytes>,
}

#[derive(Clone, Copy)]
pub(super) enum Packing {
    Gzip,
    Zstd,
}

impl Packing {
    pub(super) fn of(first_bytes: &[u8]) -> Option<Self> {
        match first_bytes {
            [0x1f, 0x8b, ..] => Some(Self::Gzip),
            // The second is a skippable frame, with which pzstd starts.
            [0x28, 0xb5, 0x2f, 0xfd, ..] | [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..] => Some(Self::Zstd),
            _ => None,
        }
    }

    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Gzip => "gzip",
            Self::Zstd => "zstd",
        }
    }
}

#[derive(Clone, PartialEq)]
struct Stamp {
    size: u64,
    modified: Option<SystemTime>,
}

impl Stamp {
    fn of(metadata: &fs::Metadata) -> Self {
        Self { size: metadata.len(), modified: metadata.modified().ok() }
    }
}

impl Source {
    pub(super) fn new(input: &Input, name: &str) -> Result<Self> {
        let mut source =
            Self { input: input.clone(), name: name.to_owned(), packing: None, stamp: None, held: None };
        if let Input::Path(path) = input {
            let metadata = fs::metadata(path).map_err(|cause| Error::io("open", path, cause))?;
            if metadata.is_file() {
                source.stamp = Some(Stamp::of(&metadata));
                source.held =
                    (metadata.len() <= SMALL_FILE).then(|| fs::read(path).ok()).flatten().map(Bytes::from);
            } else {
                // A pipe gives its bytes only once.
                source.input = Input::Bytes(source.whole()?.0);
            }
        }
        source.packing = Packing::of(&source.first_bytes(4)?);
        Ok(source)
    }

    /// The first unpacked bytes.
    pub(super) fn first_bytes(&self, count: usize) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        self.stream()?.append(&mut bytes, count)?;
        Ok(bytes)
    }

    /// `None` unless it can be had without reading the others.
    pub(super) fn last_byte(&self) -> Option<u8> {
        match (&self.input, &self.held) {
            _ if self.packing.is_some() => None,
            (Input::Bytes(bytes), _) | (_, Some(bytes)) => bytes.last().copied(),
            (Input::Path(path), None) => {
                let (mut file, mut last) = (File::open(path).ok()?, [0]);
                file.seek(SeekFrom::End(-1)).and_then(|_| file.read_exact(&mut last)).ok().map(|()| last[0])
            }
        }
    }

    /// All unpacked bytes.
    pub(super) fn whole(&self) -> Result<(Bytes, Fingerprint)> {
        if self.stamp.as_ref().is_some_and(|stamp| stamp.size > limits::HELD_BYTES as u64) {
            return Err(limits::too_large_to_hold());
        }
        let (mut bytes, mut stream) = (Vec::new(), self.stream()?);
        while stream.append(&mut bytes, 1 << 20)? {
            if bytes.len() > limits::HELD_BYTES {
                return Err(limits::too_large_to_hold());
            }
        }
        Ok((bytes.into(), stream.finish()?))
    }

    pub(super) fn stream(&self) -> Result<Stream> {
        let stored: Box<dyn Read + Send> = match (&self.input, &self.held) {
            (Input::Bytes(bytes), _) | (_, Some(bytes)) => Box::new(Cursor::new(bytes.clone())),
            (Input::Path(path), None) => {
                Box::new(File::open(path).map_err(|cause| Error::io("open", path, cause))?)
            }
        };
        let stored = Hashing::new(stored);
        let reader = match self.packing {
            None => Reader::Plain(stored),
            Some(Packing::Gzip) => Reader::Gzip(Box::new(MultiGzDecoder::new(stored))),
            Some(Packing::Zstd) => {
                Reader::Zstd(zstd::Decoder::new(stored).map_err(|cause| self.failure(cause))?)
            }
        };
        Ok(Stream { source: self.clone(), reader, unpacked: 0 })
    }

    pub(super) fn changed() -> Error {
        Error::data("the file changed while it was being read")
            .with_help("wait until it is complete, or read a copy")
    }

    fn failure(&self, cause: io::Error) -> Error {
        match self.packing {
            Some(packing) if cause.raw_os_error().is_none() => {
                Error::data(format!("the {} data is damaged or cut short", packing.name())).caused_by(cause)
            }
            _ => Error::io("read", Path::new(&self.name), cause),
        }
    }
}

/// The digest and the size of the stored bytes that were read.
#[derive(Clone, Copy)]
pub(super) struct Fingerprint {
    pub sha256: Digest,
    pub size: u64,
}

impl From<Fingerprint> for PassEnd {
    fn from(Fingerprint { sha256, size }: Fingerprint) -> Self {
        Self::Read { sha256, size }
    }
}

type Stored = Hashing<Box<dyn Read + Send>>;

enum Reader {
    Plain(Stored),
    Gzip(Box<MultiGzDecoder<Stored>>),
    Zstd(zstd::Decoder<'static, BufReader<Stored>>),
}

/// One reading of a [`Source`].
pub(super) struct Stream {
    source: Source,
    reader: Reader,
    unpacked: u64,
}

impl Stream {
    /// Appends `count` unpacked bytes, or all that are left. Says whether there may be more.
    pub(super) fn append(&mut self, bytes: &mut Vec<u8>, count: usize) -> Result<bool> {
        let reader: &mut dyn Read = match &mut self.reader {
            Reader::Plain(reader) => reader,
            Reader::Gzip(reader) => reader,
            Reader::Zstd(reader) => reader,
        };
        let read =
            reader.take(count as u64).read_to_end(bytes).map_err(|cause| self.source.failure(cause))?;
        self.unpacked += read as u64;
        limits::check_expansion(self.position(), self.unpacked)?;
        Ok(read == count)
    }

    /// Stored bytes read so far.
    pub(super) fn position(&self) -> u64 {
        match &self.reader {
            Reader::Plain(stored) => stored.size(),
            Reader::Gzip(reader) => reader.get_ref().size(),
            Reader::Zstd(reader) => reader.get_ref().get_ref().size(),
        }
    }

    /// Hashes what is left. Fails if the file is no longer the one that was opened.
    pub(super) fn finish(self) -> Result<Fingerprint> {
        let mut stored = match self.reader {
            Reader::Plain(stored) => stored,
            Reader::Gzip(reader) => reader.into_inner(),
            Reader::Zstd(reader) => reader.finish().into_inner(),
        };
        io::copy(&mut stored, &mut io::sink()).map_err(|cause| self.source.failure(cause))?;
        let (_, sha256, size) = stored.finish();
        if let (Input::Path(path), Some(stamp)) = (&self.source.input, &self.source.stamp) {
            let now = fs::metadata(path).map(|metadata| Stamp::of(&metadata));
            if size != stamp.size || now.ok().as_ref() != Some(stamp) {
                return Err(Source::changed());
            }
        }
        Ok(Fingerprint { sha256, size })
    }
}
