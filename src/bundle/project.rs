//! Makes a bundle a project that runs where it is unpacked: the store's last pipeline, and where its files are now.

use std::path::Path;

use serde::Deserialize;
use serde_json::json;

use super::contents::{Contents, recorded_texts};
use crate::pipeline::{Draft, Lock};
use crate::settings::{Conflicts, Settings};
use crate::store::{Reader, Shadow};
use crate::{Digest, Notice, Result};

pub(super) const PIPELINE: &str = "pipeline.yaml";

/// The texts of the pipeline and of its lock. `None` if the store has no written pipeline.
pub(super) fn project(
    store: &Reader,
    contents: &Contents,
    notices: &mut Vec<Notice>,
) -> Result<Option<[String; 2]>> {
    let state = store.state();
    let (Some(pipeline), Some(run)) = (&contents.pipeline, state.table.pipeline_run) else { return Ok(None) };
    let (run, mut lock) = (store.run(run)?, Lock::default());
    let text = run.started.pipeline.clone().unwrap_or_default();
    let draft = Draft::parse(&text, PIPELINE, Path::new(""))?;
    lock.folder = run.started.settings["folder"].as_str().unwrap_or_default().to_owned();
    lock.paths =
        pipeline.table.sources.iter().map(|source| (source.name.clone(), source.paths.clone())).collect();
    lock.registry = recorded_texts(&run)
        .into_iter()
        .map(|(path, _)| path)
        .filter(|path| path.starts_with("registry/"))
        .collect();
    let path = |name: &str, sha256: Digest| contents.path_of(name, sha256).map(str::to_owned);
    for named in draft.named_files() {
        let files = pipeline
            .table
            .attachments
            .get(&named.purpose.key())
            .iter()
            .flat_map(|it| &it.files)
            .filter_map(|it| Some((it.name.clone(), path(&it.name, it.sha256)?)))
            .collect();
        lock.attachments.insert(named.purpose.key(), (named.paths.to_vec(), files));
    }
    let mut sources = Vec::from_iter(state.sources());
    sources.sort_by_key(|(_, source)| source.sequence);
    let inputs = sources.iter().map(|(name, source)| {
        Some((source.facts.of.clone()?, (*name).to_owned(), path(source.recorded_name(name), source.sha256)?))
    });
    lock.inputs = inputs.flatten().collect();

    // Only what the pipeline does not say itself is fixed, so that a changed line takes effect.
    let (mut given, own) = (json!(pipeline.settings), json!(draft.settings()));
    let is_default =
        |key: &str| json!(Settings::recorded(&draft.settings().record()).unwrap_or_default())[key].clone();
    given.as_object_mut().into_iter().for_each(|all| {
        all.retain(|key, value| {
            own[key] != *value && is_default(key) != *value && (key != "strict" || *value == false)
        })
    });
    lock.settings = Settings::deserialize(given).unwrap_or_default();
    lock.settings.output.strict = (!pipeline.settings.is_strict()).then_some(false);
    let (written, rule) = (draft.options_under(&Default::default()).run, state.table.key.as_ref());
    lock.key = rule.map(|rule| rule.columns.clone()).filter(|key| *key != written.key).unwrap_or_default();
    let conflicts = rule.map(|rule| rule.conflicts);
    lock.conflicts = conflicts.filter(|it| *it != written.conflicts.unwrap_or_default());

    let by_name = Vec::from_iter(state.sources().map(|(_, source)| source.arrival));
    let has_conflicts = state.sources().any(|(_, source)| {
        source.facts.left_out.keys().any(|why| matches!(why, Shadow::Differing | Shadow::Equal))
    });
    let limits = [
        (lock.inputs.len() < sources.len(), "some rows are of no file of that pipeline"),
        (
            has_conflicts && !by_name.is_sorted() && conflicts != Some(Conflicts::Error),
            "files with the same keys arrived in another order than that of their names",
        ),
    ];
    notices.extend(limits.into_iter().filter(|(applies, _)| *applies).map(|(_, why)| {
        Notice::warning(format!("a new run of the bundle's {PIPELINE} may give another table: {why}"))
            .with_help("a replay gives this one")
    }));
    Ok(Some([text, format!("{:#}\n", json!(lock))]))
}
