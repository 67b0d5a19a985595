//! Writes the zip, hashing each file as it goes in.

use std::collections::BTreeMap;
use std::io::{self, Read, Seek, Write};
use std::path::Path;

use chrono::{DateTime, Datelike, Timelike, Utc};
use zip::write::{SimpleFileOptions, StreamWriter};
use zip::{CompressionMethod, System, ZipWriter};

use super::CHECKSUMS;
use super::contents::{Body, Item};
use crate::base::Hashing;
use crate::export::unwritten;
use crate::{Digest, Error, Result};

/// A file of this size may pass 4 GiB once it is deflated, and so needs Zip64.
const LARGE: u64 = 4_000_000_000;

/// The size and digest of each file so far, by path.
pub(super) type Entries = BTreeMap<String, (u64, Digest)>;

pub(super) struct Archive<W: Write> {
    zip: ZipWriter<StreamWriter<W>>,
    options: SimpleFileOptions,
    entries: Entries,
}

impl<W: Write> Archive<W> {
    pub(super) fn new(sink: W, time: DateTime<Utc>) -> Self {
        let [month, day, hour, minute, second] =
            [time.month(), time.day(), time.hour(), time.minute(), time.second()].map(|part| part as u8);
        // A zip knows only the years 1980 to 2107, and its default is the first moment of those.
        let time = zip::DateTime::from_date_and_time(time.year() as u16, month, day, hour, minute, second);
        let options = SimpleFileOptions::default()
            .compression_method(CompressionMethod::Deflated)
            .system(System::Unix)
            .unix_permissions(0o644)
            .last_modified_time(time.unwrap_or_default());
        Self { zip: ZipWriter::new_stream(sink), options, entries: Entries::new() }
    }

    pub(super) fn entries(&self) -> &Entries {
        &self.entries
    }

    pub(super) fn add(&mut self, Item { path, body, .. }: &Item) -> Result<()> {
        let unreadable = |cause| Error::io("copy", Path::new(path), cause);
        let (bytes, size, sha256): (Box<dyn Read>, _, _) = match body {
            Body::Text(text) => return self.add_text(path, text),
            Body::File(file, sha256) => (file.bytes()?, file.size(), *sha256),
            Body::Stored(file, sha256) => {
                let file = file.open()?;
                let size = file.metadata().map_err(unreadable)?.len();
                (Box::new(file), size, Some(*sha256))
            }
        };
        let found = self.copy(path, bytes.take(size), size).map_err(unreadable)?;
        if sha256.is_some_and(|recorded| recorded != found) {
            return Err(Error::store("it changed while the bundle was written").in_file(path));
        }
        Ok(())
    }

    pub(super) fn add_text(&mut self, path: &str, text: &str) -> Result<()> {
        self.copy(path, text.as_bytes(), text.len() as u64).map(drop).map_err(unwritten)
    }

    /// By way of a temporary file, since the zip must know whether it is large.
    pub(super) fn add_written<T>(
        &mut self,
        path: &str,
        write: impl FnOnce(&mut dyn Write) -> Result<T>,
    ) -> Result<T> {
        let unwritable = |cause| Error::io("write to", &std::env::temp_dir(), cause);
        let mut file = tempfile::tempfile().map_err(unwritable)?;
        let mut sink = io::BufWriter::new(&file);
        let result = write(&mut sink)?;
        sink.into_inner().map_err(|cause| unwritable(cause.into_error()))?;
        let size =
            file.stream_position().and_then(|size| file.rewind().map(|()| size)).map_err(unwritable)?;
        self.copy(path, file, size).map_err(unwritten)?;
        Ok(result)
    }

    fn copy(&mut self, path: &str, bytes: impl Read, size: u64) -> io::Result<Digest> {
        // Parquet has compressed its pages already.
        let level = if path.ends_with(".parquet") { 1 } else { 6 };
        self.zip.start_file(path, self.options.compression_level(Some(level)).large_file(size >= LARGE))?;
        let mut hashing = Hashing::new(bytes);
        io::copy(&mut hashing, &mut self.zip)?;
        let (_, sha256, size) = hashing.finish();
        self.entries.insert(path.to_owned(), (size, sha256));
        Ok(sha256)
    }

    /// Adds the checksums of all other files.
    pub(super) fn finish(mut self) -> Result<()> {
        let lines: Vec<String> =
            self.entries.iter().map(|(path, (_, sha256))| format!("{sha256}  {path}\n")).collect();
        self.add_text(CHECKSUMS, &lines.concat())?;
        self.zip.finish().map(drop).map_err(unwritten)
    }
}
