//! The exports and plots that a pipeline names, brought up to date after a run.

use std::collections::BTreeSet;
use std::path::{Component, Path, PathBuf};

use super::export::export;
use super::plot::plot;
use crate::base::{Circumstance, Terms, Watcher};
use crate::pipeline::Pipeline;
use crate::run::Exported;
use crate::settings::{ExportOptions, PlotOptions};
use crate::storage::{is_url, within};
use crate::{Error, Notice, Result};

/// One that fails does not hold the others up. A bundle may be a stranger's, so its pipeline writes only in its folder.
pub(super) fn deliver(
    pipeline: &Pipeline,
    (store, run): (&Path, u64),
    is_bundled: bool,
    watcher: &dyn Watcher,
) -> Result<Vec<Exported>> {
    let Some(folder) = pipeline.written.as_ref().map(|written| &written.folder) else {
        return Ok(Vec::new());
    };
    let is_allowed = |to: &str| {
        let is_inside = !is_url(to)
            && Path::new(to)
                .components()
                .all(|part| matches!(part, Component::Normal(_) | Component::CurDir));
        if is_bundled && !is_inside {
            watcher.notice(&Notice::note(format!(
                "{to} is not written, since it lies outside the bundle's folder"
            )));
        }
        is_inside || !is_bundled
    };
    let exports = pipeline.exports.iter().filter(|one| is_allowed(&one.to)).map(|one| {
        let options = ExportOptions { view: one.options.view.clone().within(folder), ..one.options.clone() };
        (&one.to, place(folder, &one.to).and_then(|path| export(store, &path, &options)))
    });
    let plots = pipeline.plots.iter().filter_map(|(_, declared)| {
        let options =
            PlotOptions { view: declared.options.view.clone().within(folder), ..declared.options.clone() };
        let to = declared.to.as_ref().filter(|to| is_allowed(to))?;
        Some((to, place(folder, to).and_then(|path| plot(store, &options)?.save(&path))))
    });
    let (mut delivered, mut failures, mut places) = (Vec::new(), Vec::new(), BTreeSet::new());
    for (to, outcome) in exports.chain(plots) {
        match outcome {
            Ok(mut exported) => {
                let path = within(folder, to);
                let place = if is_url(&path) {
                    Some(path)
                } else {
                    path.canonicalize().ok().filter(|it| it.is_file())
                };
                if place.is_some_and(|place| !places.insert(place)) {
                    let twice = Notice::warning("it has replaced an earlier export or plot of this run");
                    exported.notices.push(twice.with_help("give each a `to` of its own"));
                }
                exported.notices =
                    exported.notices.into_iter().map(|notice| notice.in_terms(Terms::Keys)).collect();
                let about = |notice: &Notice| Notice { source: Some(to.clone()), ..notice.clone() };
                exported.notices.iter().for_each(|notice| watcher.notice(&about(notice)));
                delivered.push(exported);
            }
            Err(error)
                if error.is_under(Circumstance::NoRows) && (is_url(to) || !within(folder, to).exists()) =>
            {
                watcher
                    .notice(&Notice::note(format!("{to} is not written, since the store has no such rows")));
            }
            Err(error) => failures.push((to, error.in_terms(Terms::Keys))),
        }
    }
    let Some((_, first)) = failures.first() else { return Ok(delivered) };
    let reasons =
        Vec::from_iter(failures.iter().map(|(to, error)| format!("{to} is not up to date: {error}")));
    Err(Error::new(first.kind(), format!("run {run} is in the store, but {}", reasons.join("; ")))
        .with_any_help(first.remedy()))
}

fn place(folder: &Path, to: &str) -> Result<PathBuf> {
    let path = within(folder, to);
    if let Some(parent) = path.parent().filter(|_| !is_url(&path)) {
        std::fs::create_dir_all(parent).map_err(|cause| Error::io("create", parent, cause))?;
    }
    Ok(path)
}
