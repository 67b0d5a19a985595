//! The files that no command writes over: those of any store, and what this one was made from.

use std::path::Path;

use crate::read::{InputFile, name_from, root_of};
use crate::storage::Url;
use crate::store::{AUDITED, IN_S3, Reader, WORK};
use crate::{Digest, Error, Result};

fn among_a_stores_files(path: &Path) -> Error {
    Error::usage(format!("{} is among the store's own files", path.display()))
        .with_help("write it elsewhere, or the store would no longer verify")
}

/// `path` has no link in it.
pub(super) fn refuse_to_destroy(path: &Path, store: Option<&Reader>) -> Result<()> {
    let is_area = |folder: &Path| {
        folder.file_name().is_some_and(|name| name == WORK || AUDITED.iter().any(|area| name == *area))
            && folder.with_file_name("audit").join("000001.parquet").exists()
    };
    if path.ancestors().any(is_area) {
        return Err(among_a_stores_files(path));
    }
    refuse_to_replace(path, store)
}

pub(super) fn refuse_to_destroy_object(url: &Url, store: Option<&Reader>) -> Result<()> {
    let parts = Vec::from_iter(url.key().split('/'));
    for place in
        (0..parts.len()).filter(|place| IN_S3.contains(&parts[*place]) || AUDITED.contains(&parts[*place]))
    {
        if url.with_key(&parts[..place].join("/")).join("audit/000001.parquet").head()?.is_some() {
            return Err(among_a_stores_files(&url.to_path()));
        }
    }
    refuse_to_replace(&url.to_path(), store).map_err(|error| url.list().err().unwrap_or(error))
}

/// For a folder that is to be filled, and need not be there yet.
pub(super) fn refuse_folder(path: &Path) -> Result<()> {
    let is_a_file = || Error::usage(format!("a Delta table is a folder, and {} is none", path.display()));
    if let Some(url) = Url::of(path)? {
        refuse_to_destroy_object(&url, None)?;
        return url.head()?.filter(|object| object.size > 0).map_or(Ok(()), |_| Err(is_a_file()));
    }
    if path == Path::new("-") || path.metadata().is_ok_and(|found| !found.is_dir()) {
        return Err(is_a_file());
    }
    let path = std::path::absolute(path).map_err(|cause| Error::io("find", path, cause))?;
    let real = path
        .ancestors()
        .find_map(|above| Some(above.canonicalize().ok()?.join(path.strip_prefix(above).ok()?)));
    refuse_to_destroy(&real.unwrap_or(path), None)
}

/// An input is known by its bytes wherever it lies, and by its path whatever it holds by now.
fn refuse_to_replace(path: &Path, store: Option<&Reader>) -> Result<()> {
    let there = InputFile::at("", path);
    let (Some(store), true) = (store, there.exists()?) else { return Ok(()) };
    let state = store.state();
    let name = name_from(path, &root_of(store.folder(), None)?).ok();
    let sources = state.sources().map(|(name, source)| (source.path(name), source.size, source.sha256));
    let inputs: Vec<_> =
        sources.chain(state.table.withdrawn.iter().map(|it| (&*it.source, it.size, it.sha256))).collect();
    let size = there.size();
    let sha256 = inputs.iter().any(|input| input.1 == size).then(|| there.digest()).transpose()?;
    let input =
        inputs.iter().find(|(own, _, digest)| Some(*own) == name.as_deref() || Some(*digest) == sha256);
    let pipeline =
        state.table.pipeline_run.map(|run| store.run(run)).transpose()?.and_then(|run| run.started.pipeline);
    let is_pipeline = |text: &String| {
        text.len() as u64 == size && there.digest().is_ok_and(|it| it == Digest::of(text.as_bytes()))
    };
    let what = input
        .map(|(name, ..)| format!("input {name}"))
        .or(pipeline.filter(is_pipeline).map(|_| "pipeline".to_owned()));
    what.map_or(Ok(()), |what| {
        Err(Error::usage(format!("{} is the store's {what}, and would be lost", path.display()))
            .with_help("write to another name"))
    })
}
