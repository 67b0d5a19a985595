//! Verifies a bundle, which may be a stranger's. It is unpacked into a temporary folder, within limits, and
//! nothing that it names is looked for outside that folder.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom};
use std::path::Path;

use zip::ZipArchive;

use super::contents::{is_plain_path, recorded_texts};
use super::{CHECKSUMS, INPUTS, STORE};
use crate::audit::verify_store;
use crate::base::{Hashing, Temporary, phrase, setting};
use crate::store::Inputs;
use crate::store::{Problem, Reader, Verification, VerifyOptions};
use crate::{Digest, Error, Result};

const MOST_FILES: usize = 1_000_000;
/// A bundle may expand to this many bytes, or by the factor below if that gives more.
const ALWAYS_ALLOWED: u64 = 1 << 30;
const MOST_EXPANSION: u64 = 100;

/// The digest of each file that was unpacked, by path.
type Unpacked = BTreeMap<String, Digest>;

pub(crate) fn verify_bundle(
    bundle: &Path,
    options: &VerifyOptions,
    more: &dyn Fn(&Path, &mut Verification) -> Result<()>,
) -> Result<Verification> {
    let scratch = Temporary::folder()?;
    let (folder, store) = (scratch.path(), scratch.path().join(STORE));
    let files = unpack(bundle, folder, options.max_size)
        .map_err(|error| error.in_file(bundle.display().to_string()))?;
    let searched = [folder.join(INPUTS)].into_iter().chain(options.root.clone()).collect();
    let inputs = options.replay.then(|| Inputs::within(searched).in_terms(options.terms));
    let mut report = verify_store(&store, options, inputs)?;
    let mut problems = against_checksums(folder, &files)?;
    if report.is_sound() {
        problems.extend(against_ledger(&store, &files)?);
    }
    let pipeline = fs::read(folder.join(super::project::PIPELINE)).ok().filter(|_| report.is_sound());
    if let Some(text) = pipeline {
        let store = Reader::open_from_ledger(&store)?;
        let recorded = store
            .state()
            .table
            .pipeline_run
            .map(|run| store.run(run))
            .transpose()?
            .and_then(|run| run.started.pipeline);
        let differs = recorded.is_none_or(|recorded| recorded.as_bytes() != text);
        problems.extend(differs.then(|| {
            Problem::of_file(None, super::project::PIPELINE, "it is not the ledger's last pipeline")
        }));
    }
    problems.into_iter().for_each(|problem| report.fail(problem));
    if report.is_sound() {
        more(&store, &mut report)?;
    }
    report.not_checked.push(
        "the bundle's descriptions, lock file, CSV files and built-in registry, beyond their unsigned checksums".into(),
    );
    Ok(report)
}

/// A temporary folder, and the store in it.
pub(crate) fn unpacked_store(bundle: &Path) -> Result<(Temporary, std::path::PathBuf)> {
    let scratch = Temporary::folder()?;
    unpack(bundle, scratch.path(), None).map_err(|error| error.in_file(bundle.display().to_string()))?;
    let store = scratch.path().join(STORE);
    Ok((scratch, store))
}

fn unpack(bundle: &Path, folder: &Path, max_size: Option<u64>) -> Result<Unpacked> {
    let file = File::open(bundle).map_err(|cause| Error::io("open", bundle, cause))?;
    let packed = file.metadata().map_err(|cause| Error::io("open", bundle, cause))?.len();
    let damaged = |cause| Error::store("it is no store's folder, and no sound zip").caused_by(cause);
    let mut zip = ZipArchive::new(BufReader::new(file)).map_err(damaged)?;
    if zip.len() > MOST_FILES {
        return Err(Error::store(format!("it has {} files, and the limit is {MOST_FILES}", zip.len())));
    }
    let (mut total, mut paths, mut extents) = (0u64, Vec::new(), Vec::new());
    for index in 0..zip.len() {
        let entry = zip.by_index_raw(index).map_err(damaged)?;
        let path = String::from_utf8_lossy(entry.name_raw()).into_owned();
        if entry.is_symlink() || !is_plain_path(path.strip_suffix('/').unwrap_or(&path)) {
            return Err(Error::store(format!("it is refused, since {path:?} is no plain file inside it")));
        }
        extents.push((
            entry.header_start(),
            entry.data_start().unwrap_or(0).saturating_add(entry.compressed_size()),
        ));
        total = total.saturating_add(entry.size());
        paths.extend((!path.ends_with('/')).then_some((index, path)));
    }
    let listed = records_in_directory(bundle, zip.central_directory_start())
        .map_err(|cause| Error::io("read", bundle, cause))?;
    if listed != zip.len() || !leave_no_room(extents, zip.central_directory_start()) {
        return Err(Error::store(
            "it is refused, since it has two files of one name, or bytes that belong to no file",
        ));
    }
    let limit = max_size.unwrap_or(packed.saturating_mul(MOST_EXPANSION).max(ALWAYS_ALLOWED));
    if total > limit {
        return Err(Error::store(format!("it expands to {total} bytes, and the limit is {limit}"))
            .with_help(phrase!(
                "if you trust it and have the room, raise the limit with {}",
                setting("max_size")
            )));
    }
    let has = |start: &str| paths.iter().any(|(_, path)| path.starts_with(start));
    if !has(CHECKSUMS) || !has(&format!("{STORE}/")) {
        return Err(Error::store(format!("it is no bundle: it lacks {CHECKSUMS} or {STORE}/")));
    }
    let mut files = Unpacked::new();
    for (index, path) in paths {
        let entry = zip.by_index(index).map_err(damaged)?;
        let size = entry.size();
        let sha256 = write(entry, size, &folder.join(&path)).map_err(|cause| match cause.kind() {
            io::ErrorKind::StorageFull | io::ErrorKind::QuotaExceeded => {
                Error::io("unpack it in", folder, cause)
            }
            _ => Error::store(format!("{path} cannot be unpacked")).caused_by(cause),
        })?;
        files.insert(path, sha256);
    }
    Ok(files)
}

/// The zip library keeps one file for each name, and other programs may unpack another.
fn records_in_directory(bundle: &Path, start: u64) -> io::Result<usize> {
    let mut file = BufReader::new(File::open(bundle)?);
    file.seek(SeekFrom::Start(start))?;
    let (mut count, mut record) = (0, [0; 46]);
    while file.read_exact(&mut record).is_ok() && record.starts_with(b"PK\x01\x02") {
        // A name, an extra field and a comment follow.
        let lengths = [28, 30, 32].map(|at| i64::from(u16::from_le_bytes([record[at], record[at + 1]])));
        file.seek_relative(lengths.iter().sum())?;
        count += 1;
    }
    Ok(count)
}

/// Whether the files fill the zip up to its directory. A program that reads it as a stream would unpack a file that
/// lay between them.
fn leave_no_room(mut extents: Vec<(u64, u64)>, directory: u64) -> bool {
    /// After a file may come its checksum and its sizes.
    const LONGEST_DESCRIPTOR: u64 = 24;
    extents.sort_unstable();
    let starts = extents.iter().map(|(start, _)| *start).chain([directory]);
    let ends = [0].into_iter().chain(extents.iter().map(|(_, end)| *end));
    starts.zip(ends).all(|(start, end)| start.checked_sub(end).is_some_and(|gap| gap <= LONGEST_DESCRIPTOR))
}

/// Writes no more than the `size` that the limit was held against.
fn write(mut entry: impl Read, size: u64, path: &Path) -> io::Result<Digest> {
    path.parent().map_or(Ok(()), fs::create_dir_all)?;
    let mut file = Hashing::new(File::create_new(path)?);
    if io::copy(&mut entry.by_ref().take(size), &mut file)? != size || entry.read(&mut [0])? > 0 {
        return Err(io::Error::other("its size is not the one that the zip states"));
    }
    Ok(file.finish().1)
}

/// Both ways: each listed file is there unchanged, and no other is.
fn against_checksums(folder: &Path, files: &Unpacked) -> Result<Vec<Problem>> {
    /// Longer than any path that can be unpacked.
    const LONGEST_LINE: u64 = 1 << 16;
    let path = folder.join(CHECKSUMS);
    let unreadable = |cause| Error::store(format!("{CHECKSUMS} cannot be read")).caused_by(cause);
    let mut lines = BufReader::new(File::open(path).map_err(unreadable)?);
    let (mut unlisted, mut problems, mut line) = (files.clone(), Vec::new(), String::new());
    unlisted.remove(CHECKSUMS);
    while problems.len() <= files.len()
        && lines.by_ref().take(LONGEST_LINE).read_line(&mut line).map_err(unreadable)? > 0
    {
        let parts = line.trim_end().split_once("  ");
        let (file, fault) = match parts.map(|(digest, path)| (digest.parse::<Digest>(), path)) {
            Some((Ok(listed), path)) => match unlisted.remove(path) {
                Some(found) => (path, (found != listed).then_some("the file differs from its checksum")),
                None => (path, Some("the file is missing")),
            },
            _ => (CHECKSUMS, Some("a line is not a digest and a path")),
        };
        problems.extend(fault.map(|fault| Problem::of_file(None, file, fault)));
        line.clear();
    }
    problems.extend(unlisted.keys().map(|path| Problem::of_file(None, path, "the file has no checksum")));
    Ok(problems)
}

/// The pipelines and added units that people read must be those that were run.
fn against_ledger(store: &Path, files: &Unpacked) -> Result<Vec<Problem>> {
    let store = Reader::open_from_ledger(store)?;
    let mut texts = BTreeMap::new();
    for run in store.history(1..=store.runs()) {
        texts.extend(recorded_texts(&run?));
    }
    let differing =
        texts.iter().filter(|(path, text)| files.get(*path) != Some(&Digest::of(text.as_bytes())));
    Ok(differing
        .map(|(path, _)| Problem::of_file(None, path, "the file is not the text that the ledger records"))
        .collect())
}
