//! Finds the files that a ledger names, and keeps them in `originals/`. Only the recorded bytes count as the input.

use std::collections::BTreeMap;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use super::{Area, Located, NewFile, Reader, Stager};
use crate::base::{Hashing, Terms, phrase, setting};
use crate::read::{InputFile, root_of};
use crate::storage::{Url, within};
use crate::{Digest, Error, Result};

/// What marks the folder of an unpacked bundle.
pub(crate) const LOCK_FILE: &str = "pipeline.lock.json";

/// An input, as the ledger knows it.
#[derive(Clone)]
pub(crate) struct Wanted {
    pub name: String,
    pub size: u64,
    pub sha256: Digest,
}

/// Each is hashed once, however many inputs have its size.
#[derive(Default)]
struct OfOneSize {
    files: Vec<InputFile>,
    by_digest: OnceLock<BTreeMap<Digest, InputFile>>,
}

impl OfOneSize {
    fn find(&self, sha256: Digest) -> Option<&InputFile> {
        let hashed = |file: &InputFile| Some((file.digest().ok()?, file.clone()));
        self.by_digest.get_or_init(|| self.files.iter().filter_map(hashed).collect()).get(&sha256)
    }
}

/// Where inputs are looked for.
#[derive(Default)]
pub(crate) struct Inputs {
    /// The folder that sources are named from.
    named_from: Option<PathBuf>,
    /// Folders where an input may lie under any name.
    searched: Vec<PathBuf>,
    by_size: OnceLock<BTreeMap<u64, OfOneSize>>,
    /// By digest, the paths that the store's sources have now.
    moved: BTreeMap<Digest, Vec<String>>,
    /// By the paths that they have and had, the digests of the sources that grow.
    growing: BTreeMap<String, Vec<Digest>>,
    originals: BTreeMap<Digest, Located>,
    terms: Terms,
}

impl Inputs {
    /// A root that the user gives is also searched, since inputs get moved and renamed when they are archived.
    pub(crate) fn of_store(store: &Path, root: Option<&Path>) -> Result<Self> {
        let named_from = root_of(store, root)?;
        // An unpacked bundle has its inputs in a folder of their own.
        let bundled =
            named_from.join(LOCK_FILE).is_file().then(|| named_from.join("inputs")).filter(|it| it.is_dir());
        Ok(Self::under(named_from, root.map(Path::to_owned).or(bundled).into_iter().collect()))
    }

    pub(crate) fn under(root: PathBuf, searched: Vec<PathBuf>) -> Self {
        Self { named_from: Some(root), ..Self::within(searched) }
    }

    /// Follows no name, so that a stranger's ledger leads nowhere outside `folders`.
    pub(crate) fn within(folders: Vec<PathBuf>) -> Self {
        Self { searched: folders, ..Self::default() }
    }

    /// For work that reports a missing input as text, and not as its error.
    pub(crate) fn in_terms(self, terms: Terms) -> Self {
        Self { terms, ..self }
    }

    /// Also looks where the store's sources have moved, and among the inputs that it keeps.
    pub(crate) fn knowing(mut self, store: &Reader) -> Self {
        for (name, source) in store.state().sources() {
            let path = source.path(name);
            if source.read_as.is_some() {
                self.moved.entry(source.sha256).or_default().push(path.to_owned());
            }
            for name in [name, path, source.recorded_name(name)].into_iter().filter(|_| source.facts.grows) {
                self.growing.entry(name.to_owned()).or_default().push(source.sha256);
            }
        }
        for file in store.state().files() {
            if let Area::Original(sha256) = file.area {
                self.originals.insert(sha256, store.locate(file));
            }
        }
        self
    }

    pub(crate) fn find(&self, wanted: &Wanted) -> Result<InputFile> {
        let (name, size, sha256) = (&*wanted.name, wanted.size, wanted.sha256);
        let later = self.growing.get(name);
        // A file that grows is looked for at the start of longer ones.
        let fit = |file: InputFile| -> Result<Result<InputFile, Digest>> {
            if later.is_some() && file.size() > size && file.digests_of_starts(&[size])? == [sha256] {
                return file.start(size).map(Ok);
            }
            file.digest().map(|found| if found == sha256 { Ok(file) } else { Err(found) })
        };
        // A file that two sources of a pipeline read is `FILE#SOURCE` in the ledger.
        let moved =
            [&sha256].into_iter().chain(later.into_iter().flatten()).filter_map(|one| self.moved.get(one));
        let names = [name].into_iter().chain(name.rmatch_indices('#').map(|(at, _)| &name[..at]));
        let names = moved.flatten().map(String::as_str).chain(names);
        let mut failure = None;
        for file in names.filter_map(|own| Some(InputFile::at(name, within(self.named_from.as_ref()?, own))))
        {
            let found = match file.exists() {
                Ok(false) => continue,
                there => there.and_then(|_| fit(file)),
            };
            failure.get_or_insert(match found {
                Ok(Ok(file)) => return Ok(file),
                Ok(Err(found)) => Error::store(format!(
                    "the input has changed: its SHA-256 is {found}, and the ledger says {sha256}"
                )),
                Err(error) => error,
            });
        }
        for kept in
            [&sha256].into_iter().chain(later.into_iter().flatten()).filter_map(|one| self.originals.get(one))
        {
            let unpacked = zstd::Decoder::new(kept.open_checked()?)
                .map_err(|cause| Error::io("read", Path::new(&kept.name), cause))?;
            if let Ok(file) = fit(InputFile::copied(name, unpacked.take(size))?)? {
                return Ok(file);
            }
        }
        let by_size = self.by_size.get_or_init(|| self.list());
        let longer = by_size
            .range(size.saturating_add(1)..)
            .take_while(|_| later.is_some())
            .flat_map(|(_, all)| &all.files);
        let mut alike = by_size.get(&size).and_then(|all| all.find(sha256)).into_iter().chain(longer);
        alike.find_map(|file| fit(file.clone().called(name)).ok()?.ok()).ok_or_else(|| {
            let root = setting("root").to("FOLDER");
            failure.unwrap_or_else(|| {
                Error::store(phrase!("the input was not found ({} says where to look)", root))
                    .in_terms(self.terms)
            })
        })
    }

    /// What cannot be listed is passed over: an input that is there then counts as not found.
    fn list(&self) -> BTreeMap<u64, OfOneSize> {
        let mut files: BTreeMap<u64, OfOneSize> = BTreeMap::new();
        let mut folders = self.searched.clone();
        while let Some(folder) = folders.pop() {
            if let Ok(Some(url)) = Url::of(&folder) {
                for object in url.list_deep().unwrap_or_default() {
                    files.entry(object.size).or_default().files.push(InputFile::of_object("", object));
                }
                continue;
            }
            for entry in folder.read_dir().into_iter().flatten().flatten() {
                if entry.file_type().is_ok_and(|kind| kind.is_dir()) {
                    folders.push(entry.path());
                } else if let Some(file) = entry.path().metadata().ok().filter(|found| found.is_file()) {
                    files.entry(file.len()).or_default().files.push(InputFile::at("", entry.path()));
                }
            }
        }
        files
    }
}

/// Stages an input for `originals/`. Fails unless it still has the digest that it was read with.
pub(crate) fn keep_original(input: &InputFile, sha256: Digest, stager: &dyn Stager) -> Result<NewFile> {
    let (mut bytes, mut packed) = (Hashing::new(input.bytes()?), Hashing::new(stager.stage()?));
    zstd::stream::copy_encode(&mut bytes, &mut packed, zstd::DEFAULT_COMPRESSION_LEVEL)
        .map_err(|cause: io::Error| Error::io("keep", Path::new(&input.name), cause))?;
    if bytes.finish().1 != sha256 {
        return Err(input.changed());
    }
    let (area, (file, sha256, size)) = (Area::Original(sha256), packed.finish());
    Ok(NewFile {
        staged: file.close()?,
        area,
        source: None,
        part: 0,
        rows: 0,
        size,
        sha256,
        columns: Vec::new(),
    })
}
