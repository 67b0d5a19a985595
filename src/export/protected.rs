//! The files that no command writes over: those of any store, and what this one was made from.

use std::path::Path;

use crate::read::{InputFile, name_from, root_of};
use crate::store::{AUDITED, Reader, WORK};
use crate::{Error, Result};

/// `path` has no link in it.
fn refuse_inside_a_store(path: &Path) -> Result<()> {
    let is_area = |folder: &Path| {
        folder.file_name().is_some_and(|name| name == WORK || AUDITED.iter().any(|area| name == *area))
            && folder.with_file_name("audit").join("000001.parquet").exists()
    };
    match path.ancestors().any(is_area) {
        true => Err(Error::usage(format!("{} is among the store's own files", path.display()))
            .with_help("write it elsewhere, or the store would no longer verify")),
        false => Ok(()),
    }
}

/// An input is known by its bytes wherever it lies, and by its path whatever it holds by now.
pub(super) fn refuse_to_destroy(path: &Path, store: Option<&Reader>) -> Result<()> {
    refuse_inside_a_store(path)?;
    let Some(store) = store.filter(|_| path.exists()) else { return Ok(()) };
    let (state, there) = (store.state(), InputFile::at("", path));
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
        text.len() as u64 == size && std::fs::read(path).is_ok_and(|it| it == text.as_bytes())
    };
    let what = input
        .map(|(name, ..)| format!("input {name}"))
        .or(pipeline.filter(is_pipeline).map(|_| "pipeline".to_owned()));
    what.map_or(Ok(()), |what| {
        Err(Error::usage(format!("{} is the store's {what}, and would be lost", path.display()))
            .with_help("write to another name"))
    })
}
