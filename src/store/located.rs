//! One file of a store, to be read. It is found even while a run moves it, and gives no row before it has been
//! seen to have the digest that the ledger records.

use std::fs::File;
use std::io::{self, Read, Seek};
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use arrow_array::RecordBatch;
use arrow_schema::{Schema, SchemaRef};
use parquet::arrow::ProjectionMask;
use parquet::arrow::arrow_reader::ParquetRecordBatchReader;

use super::{NewFile, StoredFile};
use crate::base::Temporary;
use crate::read::columnar::{guarded, reader_of_stored};
use crate::storage::{Object, Url};
use crate::{Digest, Error, Result};

pub(super) const BATCH_ROWS: usize = 1 << 16;
/// A wide table's batches have fewer rows.
const BATCH_CELLS: usize = 1 << 22;

/// An object up to this size is fetched whole for its footer, and kept for its rows.
const SMALL_OBJECT: u64 = 256 << 10;

#[derive(Debug, Clone)]
pub(crate) struct Located {
    /// What messages call it.
    pub name: String,
    pub source: Option<String>,
    pub rows: u64,
    /// Where it may be until it is retired, in the order in which it passes through them.
    places: Vec<PathBuf>,
    retired: Option<PathBuf>,
    /// `None` for a file that this process has just written.
    sha256: Option<Digest>,
    remote: Option<Arc<Remote>>,
}

#[derive(Debug)]
struct Remote {
    object: Object,
    copy: OnceLock<Temporary>,
}

impl Remote {
    fn of(url: Url, size: u64) -> Arc<Self> {
        Arc::new(Self { object: Object { url, size, tag: None, modified: 0 }, copy: OnceLock::new() })
    }

    fn copy(&self) -> Result<&Path> {
        if let Some(copy) = self.copy.get() {
            return Ok(copy);
        }
        self.object.copy().map(|copy| &**self.copy.get_or_init(|| copy))
    }

    /// The copy of a large one lasts only while it is open, so that a table need not fit on the disk.
    fn open(&self, is_footer_enough: bool) -> Result<File> {
        let (size, open) = (self.object.size, |path: &Path| {
            File::open(path).map_err(|cause| Error::io("open", path, cause))
        });
        if size <= SMALL_OBJECT || self.copy.get().is_some() {
            return open(self.copy()?);
        }
        if is_footer_enough {
            let (mut file, mut length) = (open(&self.object.download(size - SMALL_OBJECT..size)?)?, [0; 4]);
            let read = file.seek(io::SeekFrom::End(-8)).and_then(|_| file.read_exact(&mut length));
            if read.is_ok() && u64::from(u32::from_le_bytes(length)) + 8 <= SMALL_OBJECT {
                return Ok(file);
            }
        }
        open(&self.object.copy()?)
    }
}

impl Located {
    pub(super) fn stored(file: &StoredFile, places: Vec<PathBuf>, retired: PathBuf) -> Self {
        let StoredFile { path: name, source, rows, sha256, .. } = file.clone();
        Self { name, source, rows, places, retired: Some(retired), sha256: Some(sha256), remote: None }
    }

    pub(super) fn in_bucket(file: &StoredFile, url: Url) -> Self {
        Self {
            retired: None,
            remote: Some(Remote::of(url, file.size)),
            ..Self::stored(file, Vec::new(), PathBuf::new())
        }
    }

    pub(crate) fn staged(file: &NewFile) -> Self {
        let (source, places) = (file.source.clone(), vec![file.staged.path().to_owned()]);
        let name = source.clone().unwrap_or_default();
        let remote = file.staged.object().map(|url| Remote::of(url.clone(), file.size));
        Self {
            name,
            source,
            rows: file.rows,
            places,
            retired: None,
            sha256: remote.as_ref().map(|_| file.sha256),
            remote,
        }
    }

    /// One that this process has written outside any store.
    pub(crate) fn scratch(path: PathBuf, source: Option<String>, rows: u64) -> Self {
        Self {
            name: path.display().to_string(),
            source,
            rows,
            places: vec![path],
            retired: None,
            sha256: None,
            remote: None,
        }
    }

    /// Where it is at this moment. Only a writer can rely on that.
    pub(crate) fn path(&self) -> Result<&Path> {
        self.remote.as_ref().map_or_else(|| Ok(self.first_place(Path::exists)), |remote| remote.copy())
    }

    pub(crate) fn is_remote(&self) -> bool {
        self.remote.is_some()
    }

    /// Whether it is still there.
    pub(crate) fn exists(&self) -> Result<bool> {
        self.remote.as_ref().map_or_else(
            || Ok(self.first_place(Path::exists).exists()),
            |it| Ok(it.object.url.head()?.is_some()),
        )
    }

    pub(super) fn first_place(&self, exists: impl Fn(&Path) -> bool) -> &Path {
        let found = self.retired.iter().chain(&self.places).find(|path| exists(path));
        found.or(self.places.last()).map_or(Path::new(""), PathBuf::as_path)
    }

    /// A file gets its name in `superseded/` before another takes its place. So that name is tried last, and wins.
    pub(crate) fn open(&self) -> Result<File> {
        if let Some(remote) = &self.remote {
            return remote.open(false).map_err(|error| match self.exists() {
                Ok(false) => self.unsound("the file is missing".to_owned()),
                _ => error,
            });
        }
        let open = |path: &PathBuf| match File::open(path) {
            Err(cause) if cause.kind() == io::ErrorKind::NotFound => None,
            opened => Some(opened.map_err(|cause| Error::io("open", path, cause))),
        };
        let current = self.places.iter().find_map(open);
        let found = self.retired.iter().find_map(open).or(current);
        found.unwrap_or_else(|| Err(self.unsound("the file is missing".to_owned())))
    }

    /// Gives the handle that was hashed, so that a file swapped in between is not read.
    pub(crate) fn open_checked(&self) -> Result<File> {
        let mut file = self.open()?;
        let Some(recorded) = self.sha256 else { return Ok(file) };
        let hashed = Digest::of_reader(&file).and_then(|(found, _)| file.rewind().map(|()| found));
        match hashed.map_err(|cause| Error::io("read", Path::new(&self.name), cause))? {
            found if found == recorded => Ok(file),
            found => Err(self.unsound(format!(
                "the file was changed: its SHA-256 is {found}, and the ledger says {recorded}"
            ))),
        }
    }

    pub(crate) fn schema(&self) -> Result<SchemaRef> {
        let file =
            self.remote.as_ref().and_then(|remote| remote.open(true).ok()).map_or_else(|| self.open(), Ok)?;
        guarded(|| Ok(reader_of_stored(file, None)?.schema().clone()))
            .map_err(|error| self.open_checked().err().unwrap_or_else(|| error.in_file(&self.name)))
    }

    /// Its rows, with those of its columns that are `wanted`, or else with all.
    pub(crate) fn batches(&self, wanted: Option<&Schema>) -> FileBatches {
        self.batches_of(BATCH_ROWS, wanted)
    }

    /// The same, with at most so many rows in each.
    pub(crate) fn batches_of(&self, most: usize, wanted: Option<&Schema>) -> FileBatches {
        let read = |file| {
            let builder = reader_of_stored(file, wanted)?;
            let fields = wanted.unwrap_or(builder.schema()).fields().iter();
            let places = fields.filter_map(|field| builder.schema().index_of(field.name()).ok());
            let rows = (BATCH_CELLS / places.clone().count().max(1)).clamp(1, most);
            let mask = ProjectionMask::roots(builder.parquet_schema(), places);
            Ok(builder.with_projection(mask).with_batch_size(rows).build()?)
        };
        FileBatches {
            name: self.name.clone(),
            reader: Some(self.open_checked().and_then(|file| guarded(|| read(file)))),
        }
    }

    fn unsound(&self, message: String) -> Error {
        Error::store(message)
            .in_file(&self.name)
            .with_help("`sicanon verify` lists all that is wrong with the store")
    }
}

/// The first error ends them.
pub(crate) struct FileBatches {
    name: String,
    reader: Option<Result<ParquetRecordBatchReader>>,
}

impl Iterator for FileBatches {
    type Item = Result<RecordBatch>;

    fn next(&mut self) -> Option<Self::Item> {
        let next = self.reader.take()?.and_then(|mut reader| {
            crate::base::may_go_on()?;
            let batch = guarded(|| Ok(reader.next().transpose()?))?;
            self.reader = Some(Ok(reader));
            Ok(batch)
        });
        next.map_err(|error| error.in_file(&self.name)).transpose()
    }
}
