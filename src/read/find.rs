//! Finds the files that paths, folders and globs stand for, and names each relative to a root.

use std::collections::BTreeSet;
use std::io::Read;
use std::path::{Component, Path, PathBuf};

use super::find_objects::find_objects;
use super::input_file::InputFile;
use super::layout::formats;
use super::likeness::{OUTPUT_MARKS, has_no_table_ending, has_table_ending, is_aside, is_like_a_table};
use super::{Input, ReadOptions};
use crate::base::{counted, listed, phrase, setting};
use crate::storage::{Url, is_url};
use crate::units::{Extension, LONGEST_EXTENSION, Registry};
use crate::{Error, ErrorKind, Notice, Result};

/// The extension is named without its folders, since the name enters the ledger.
fn read_extension(path: &Path) -> Result<Extension> {
    let name = path.file_name().unwrap_or(path.as_os_str()).to_string_lossy().into_owned();
    let mut bytes = Vec::new();
    // One byte past the limit is enough for the registry to refuse it.
    let read = std::fs::File::open(path)
        .and_then(|file| file.take(LONGEST_EXTENSION as u64 + 1).read_to_end(&mut bytes));
    read.map_err(|cause| Error::io("read", path, cause))?;
    match String::from_utf8(bytes) {
        Ok(text) => Ok(Extension { name, text }),
        Err(_) => Err(Error::unit("a registry file must be UTF-8 text").in_file(name)),
    }
}

/// The built-in registry, with the units of these files.
pub(crate) fn load_registry(files: &[PathBuf], more: &[Extension]) -> Result<Registry> {
    let read = files.iter().map(|path| read_extension(path)).chain(more.iter().cloned().map(Ok));
    let extensions = read.collect::<Result<Vec<_>>>()?;
    formats::own(&extensions)?;
    Registry::load(&extensions)
}

/// The way from the folder `root` to `path`, with `/` between its parts. An object is named by its URL.
pub(crate) fn name_from(path: &Path, root: &Path) -> Result<String> {
    match Url::of(path)? {
        Some(url) => Ok(url.to_string()),
        None => relative_name(&resolved(path)?, &resolved(root)?),
    }
}

/// The folder that sources are named from: the one that is `given`, or else the one that holds the store.
/// For a store in S3 that is the working folder.
pub(crate) fn root_of(store: &Path, given: Option<&Path>) -> Result<PathBuf> {
    let working = Url::of(store)?.map(|_| Path::new("."));
    if let Some(root) = given.filter(|root| !is_url(root)).or(working) {
        return root.read_dir().map(|_| root.to_owned()).map_err(|cause| Error::io("open", root, cause));
    }
    let store = resolved(store)?;
    Ok(store.parent().map_or(store.clone(), Path::to_owned))
}

/// What some paths stand for.
#[derive(Default)]
pub(crate) struct Found {
    pub files: Vec<InputFile>,
    /// It names the files in folders that are no tables.
    pub unread: Option<Notice>,
    /// The paths that could not be opened, listed or named, each by its name as far as it has one.
    pub failed: Vec<(String, Error)>,
    /// For a written pipeline: the source that each of the files belongs to, in the place of those at its path.
    pub sources: Vec<String>,
    /// Their order holds across the sources too.
    pub is_ordered: bool,
    /// The sources that have no other files, even if they have none of these.
    pub complete: Vec<String>,
}

impl Found {
    /// Fails as the first path did that failed.
    pub(crate) fn complete(mut self) -> Result<Self> {
        if self.failed.is_empty() { Ok(self) } else { Err(self.failed.swap_remove(0).1) }
    }
}

/// Paths keep their order, and the files of a folder or a glob are sorted. `-` is standard input.
/// Hidden files, other stores and `store` itself are left out of folders.
pub(crate) fn find_files(
    paths: &[PathBuf],
    root: &Path,
    store: Option<&Path>,
    options: &ReadOptions,
) -> Result<Found> {
    let (root, store) = (resolved(root)?, store.map(resolved).transpose()?);
    let mut walk =
        Walk { store: store.as_deref(), options, files: Vec::new(), unread: Vec::new(), failed: Vec::new() };
    let (mut files, mut names) = (Vec::new(), BTreeSet::new());
    for path in paths {
        let mut found = Vec::new();
        if path == Path::new("-") {
            found.push(InputFile::standard_input()?);
        } else if let Some(url) = Url::of(path)? {
            match find_objects(&url, options) {
                Ok((tables, unread)) => {
                    found.extend(tables.into_iter().map(|it| InputFile::of_object(it.url.to_string(), it)));
                    walk.unread.extend(unread.iter().map(Url::to_path));
                }
                Err(error) => walk.failed.push((path.clone(), error)),
            }
        } else if let Err(error) = walk.expand(path) {
            walk.failed.push((path.clone(), error));
        }
        for file in walk.files.drain(..) {
            match source(file.clone(), &root) {
                Ok(source) => found.push(source),
                Err(error) => walk.failed.push((file, error)),
            }
        }
        files.extend(found.into_iter().filter(|source| names.insert(source.name.clone())));
    }
    let name = |file: &Path| {
        let readable = PathBuf::from(&*file.to_string_lossy());
        let own = || readable.file_name().unwrap_or_default().to_string_lossy().into_owned();
        name_from(&readable, &root).unwrap_or_else(|_| own())
    };
    let failed = walk.failed.into_iter().map(|(path, error)| (name(&path), error)).collect();
    let mut unread: Vec<String> = walk.unread.iter().map(|file| name(file)).collect();
    unread.retain(|name| names.insert(name.clone()));
    let message = format!(
        "no table was seen in {}, left unread: {}",
        counted(unread.len() as u64, "file"),
        listed(unread.iter())
    );
    let note =
        Notice::note(message).with_help("a file that is named by itself, or by a pattern, is read even so");
    Ok(Found { files, unread: (!unread.is_empty()).then_some(note), failed, ..Found::default() })
}

fn source(file: PathBuf, root: &Path) -> Result<InputFile> {
    let name = relative_name(&resolved(&file)?, root)?;
    if file.is_file() {
        return Ok(InputFile::at(name, file));
    }
    // A pipe can be read only once, and a table may need several readings.
    InputFile::of_stream("pipe", std::fs::File::open(&file).map_err(|cause| Error::io("read", &file, cause))?)
}

struct Walk<'a> {
    store: Option<&'a Path>,
    options: &'a ReadOptions,
    files: Vec<PathBuf>,
    unread: Vec<PathBuf>,
    failed: Vec<(PathBuf, Error)>,
}

impl Walk<'_> {
    fn expand(&mut self, path: &Path) -> Result<()> {
        let pattern = path.to_str().filter(|text| text.contains(['*', '?', '[']));
        match (path.metadata(), pattern) {
            (Ok(metadata), _) if metadata.is_dir() => self.folder(path, &mut BTreeSet::new())?,
            (Ok(_), _) => self.files.push(path.to_owned()),
            (Err(_), Some(pattern)) => {
                let mut lake = None;
                for found in super::pattern::paths_like(pattern)? {
                    if let Some(folder) =
                        found.ancestors().take(3).find(|it| it.join(OUTPUT_MARKS[1]).exists())
                    {
                        lake = Some(folder.to_owned());
                        continue;
                    }
                    if self
                        .store
                        .is_some_and(|store| resolved(&found).is_ok_and(|found| found.starts_with(store)))
                    {
                        continue;
                    }
                    if found.is_dir() {
                        self.folder(&found, &mut BTreeSet::new())?
                    } else {
                        self.files.push(found)
                    }
                }
                if self.files.is_empty() {
                    lake.map_or(Ok(()), |lake| self.folder(&lake, &mut BTreeSet::new()))?;
                    return Err(Error::new(ErrorKind::Io, format!("no file matches `{pattern}`")));
                }
            }
            (Err(cause), None) => return Err(Error::io("open", path, cause)),
        }
        Ok(())
    }

    fn folder(&mut self, folder: &Path, seen: &mut BTreeSet<PathBuf>) -> Result<()> {
        let real = folder.canonicalize().map_err(|cause| Error::io("list", folder, cause))?;
        let [is_store, is_lake] = OUTPUT_MARKS.map(|mark| folder.join(mark).exists());
        let is_store = is_store || self.store == Some(&real);
        // A link may lead back to a folder above it.
        if ((is_store || is_lake) && !seen.is_empty()) || !seen.insert(real) {
            return Ok(());
        }
        if is_store {
            let help = format!("to read its table again, give {}", folder.join("data").display());
            return Err(Error::usage(format!("{} is a store, not a folder of tables", folder.display()))
                .with_help(help));
        }
        if is_lake {
            return Err(Error::usage(format!(
                "{} is a Delta table, whose files hold earlier versions too",
                folder.display()
            ))
            .with_help("save the version that you want as Parquet, and give that"));
        }
        for entry in super::pattern::entries(folder)? {
            let name = entry.file_name().unwrap_or_default().to_string_lossy().into_owned();
            if entry.is_dir() {
                if let Err(error) = self.folder(&entry, seen) {
                    self.failed.push((entry, error));
                }
            } else if is_aside(&name) {
            } else if entry.is_file() && self.is_table(&entry, &name) {
                self.files.push(entry);
            } else {
                self.unread.push(entry);
            }
        }
        Ok(())
    }

    fn is_table(&self, path: &Path, name: &str) -> bool {
        let opened = || super::open(&Input::Path(path.to_owned()), name, self.options);
        has_table_ending(name)
            || (!has_no_table_ending(name) && opened().is_ok_and(|table| is_like_a_table(&*table)))
    }
}

/// An absolute path without `.`, `..` or linked folders. The last part, and what does not exist yet, stay as written.
fn resolved(path: &Path) -> Result<PathBuf> {
    let absolute = std::path::absolute(path).map_err(|cause| Error::io("find", path, cause))?;
    if absolute.is_dir() {
        return absolute.canonicalize().map_err(|cause| Error::io("find", path, cause));
    }
    match (absolute.parent(), absolute.file_name()) {
        (Some(parent), Some(name)) => Ok(resolved(parent)?.join(name)),
        _ => Ok(absolute),
    }
}

fn relative_name(file: &Path, root: &Path) -> Result<String> {
    let shared = file.components().zip(root.components()).take_while(|(a, b)| a == b).count();
    if shared == 0 {
        let message = format!("{} is on another drive than {}", file.display(), root.display());
        return Err(Error::usage(message)
            .with_help(phrase!("give {}, the folder that sources are named from", setting("root"))));
    }
    let up = root.components().skip(shared).map(|_| Component::ParentDir);
    let parts: Option<Vec<&str>> =
        up.chain(file.components().skip(shared)).map(|part| part.as_os_str().to_str()).collect();
    let not_unicode =
        || Error::usage(format!("the name of {} is not Unicode", file.display())).with_help("rename it");
    parts.map(|parts| parts.join("/")).ok_or_else(not_unicode)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_folder_gives_its_tables_in_order_and_once() {
        let scratch = tempfile::tempdir().unwrap();
        let root = scratch.path();
        for file in
            ["in/b.csv", "in/a/z.csv", "in/.hidden.csv", "in/photo.jpg", "in/old/audit/000001.parquet"]
        {
            std::fs::create_dir_all(root.join(file).parent().unwrap()).unwrap();
            std::fs::write(
                root.join(file),
                if file.ends_with("jpg") { &b"\xff\xd8\0\0"[..] } else { b"x\n1\n" },
            )
            .unwrap();
        }
        let names = |paths: &[PathBuf], root: &Path| -> Vec<String> {
            find_files(paths, root, None, &ReadOptions::default())
                .unwrap()
                .files
                .into_iter()
                .map(|source| source.name)
                .collect()
        };
        assert_eq!(names(&[root.join("in"), root.join("in/../in/*.csv")], root), ["in/a/z.csv", "in/b.csv"]);
        assert_eq!(names(&[root.join("in/b.csv")], &root.join("in/a")), ["../b.csv"]);
    }
}
