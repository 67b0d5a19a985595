//! Runs that take something out of a store: the rows of a file, or files that were superseded long ago.

use std::collections::BTreeSet;
use std::path::Path;
use std::time::Duration;

use chrono::Utc;
use serde::Serialize;

use super::session::Session;
use crate::base::{Unwatched, Watcher, listed};
use crate::pipeline::{Method, Pipeline};
use crate::read::{name_from, root_of};
use crate::run::Summary;
use crate::settings::{Options, Settings};
use crate::store::{Outcome, Run, RunStarted, Signer, State, Writer, superseded_path, sweep};
use crate::units::Registry;
use crate::{Digest, Error, Notice, Result};

/// Takes things out of a store, each time as one run of its ledger.
///
/// ```
/// # let folder = tempfile::tempdir()?;
/// # let (log, store) = (folder.path().join("log.csv"), folder.path().join("store"));
/// # std::fs::write(&log, "depth [ft]\n10\n")?;
/// # sicanon::Normalizer::new().files([log], &store)?;
/// sicanon::Upkeep::new().withdraw(&store, ["log.csv"], "the gauge was on the bench")?;
/// assert_eq!(sicanon::Upkeep::new().prune(&store, std::time::Duration::ZERO)?.pruned.len(), 1);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone, Default)]
#[must_use]
pub struct Upkeep {
    pub(crate) options: Options,
}

impl Upkeep {
    /// Unsigned, on all cores.
    pub fn new() -> Self {
        Self::default()
    }

    /// Takes the rows of files out, until their names bring new bytes. Rows that they had replaced return.
    pub fn withdraw(
        &self,
        store: impl AsRef<Path>,
        files: impl IntoIterator<Item = impl Into<String>>,
        reason: &str,
    ) -> Result<Summary> {
        let files = Vec::from_iter(files.into_iter().map(Into::into));
        Ok(withdraw(store.as_ref(), &files, reason, &self.options, &Unwatched)?.0)
    }

    /// Deletes the files that were superseded at least `age` ago. Their digests stay in the ledger.
    pub fn prune(&self, store: impl AsRef<Path>, age: Duration) -> Result<Pruning> {
        prune(store.as_ref(), age, &self.options, &Unwatched)
    }
}

/// Gives the run, and the names of the sources that it took out.
pub(crate) fn withdraw(
    store: &Path,
    files: &[String],
    reason: &str,
    options: &Options,
    watcher: &dyn Watcher,
) -> Result<(Summary, Vec<String>)> {
    if reason.trim().is_empty() {
        return Err(Error::usage("a withdrawal needs a reason, which the ledger keeps"));
    }
    let writer = Writer::open_existing(store, &|| watcher.waiting())?;
    let (state, root) = (writer.state(), root_of(store, options.run.root.as_deref())?);
    let names = files.iter().map(|file| sources_called(file, state, &root)).collect::<Result<Vec<_>>>()?;
    let names = Vec::from_iter(BTreeSet::from_iter(names.into_iter().flatten()));
    let last = state.table.pipeline_run.or(state.sources().map(|(_, source)| source.run).max());
    let last = writer.reader().run(last.unwrap_or(state.runs()))?;
    let Method { registry, pipeline } = Method::of(writer.reader(), &last)?;
    let session = Session::new(pipeline, registry, &options.machine)?;
    let request = session.request(options, store, watcher);
    // The settings are the last run's, since its pipeline no longer knows its folder.
    let started = RunStarted {
        command: "withdraw".to_owned(),
        settings: last.started.settings,
        ..request.started(writer.reader())?
    };
    let mut summary = request.withdraw(writer, started, &names, reason)?;
    if !session.pipeline.exports.is_empty()
        || session.pipeline.plots.iter().any(|(_, plot)| plot.to.is_some())
    {
        let stale = Notice::warning("the pipeline's exports and plots still have these rows")
            .with_help("run it again to bring them up to date");
        watcher.notice(&stale);
        summary.notices.push(stale);
    }
    Ok((summary, names))
}

/// By its name in the ledger, its path from here, or the end of its path. A file may be several sources.
fn sources_called(file: &str, state: &State, root: &Path) -> Result<Vec<String>> {
    let with_path = |is_meant: &dyn Fn(&str) -> bool| {
        Vec::from_iter(
            state
                .sources()
                .map(|(name, source)| (source.path(name), name))
                .filter(|(path, _)| is_meant(path)),
        )
    };
    let (from_here, ending) = (name_from(Path::new(file), root).ok(), format!("/{file}"));
    let tries = [
        with_path(&|path| path == file),
        Vec::from_iter(state.source(file).map(|_| (file, file))),
        with_path(&|path| Some(path) == from_here.as_deref()),
        with_path(&|path| path.ends_with(&ending)),
    ];
    let Some(found) = tries.into_iter().find(|found| !found.is_empty()) else {
        let withdrawn = state
            .table
            .withdrawn
            .iter()
            .rfind(|it| it.source == file || Some(&it.source) == from_here.as_ref());
        let likeness = |name: &&str| (strsim::jaro_winkler(name, file) * 1e6) as u64;
        let nearest = state.sources().map(|(name, _)| name).max_by_key(likeness);
        return Err(match withdrawn {
            Some(withdrawn) => {
                Error::usage(format!("{file} was withdrawn already, in run {}", withdrawn.run))
            }
            None => Error::usage(format!("the store has no source {file:?}"))
                .with_any_help(nearest.map(|name| format!("the nearest is {name:?}"))),
        });
    };
    let names: Vec<String> = found.iter().map(|(_, name)| name.to_string()).collect();
    match found.iter().all(|(path, _)| *path == found[0].0) {
        true => Ok(names),
        false => Err(Error::usage(format!("{file:?} fits several sources: {}", listed(names.iter())))),
    }
}

/// What [`Upkeep::prune`] did.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Pruning {
    /// `committed`, or `empty` if there was nothing to delete.
    pub outcome: &'static str,
    /// The number of its run.
    pub run: u64,
    /// The hash that the ledger ends in.
    pub head: Digest,
    /// The paths of the files that were deleted.
    pub pruned: Vec<String>,
    /// The bytes that were freed. In S3, those of objects that no run names are among them.
    pub bytes: u64,
}

pub(crate) fn prune(
    store: &Path,
    age: Duration,
    options: &Options,
    watcher: &dyn Watcher,
) -> Result<Pruning> {
    let signer = options.machine.sign.as_deref().map(Signer::load).transpose()?;
    let writer = Writer::open_existing(store, &|| watcher.waiting())?;
    let (now, superseded) = (Utc::now(), writer.reader().superseded()?.into_iter());
    let old = superseded.filter(|(_, retired)| (now - *retired).to_std().unwrap_or_default() >= age);
    let prune: Vec<_> = old.map(|(file, _)| file).collect();
    let pruned: Vec<String> = prune.iter().map(|file| superseded_path(file.written_in, &file.path)).collect();
    let bytes =
        pruned.iter().filter_map(|path| store.join(path).metadata().ok()).map(|file| file.len()).sum();

    let session =
        Session::new(Pipeline::inferred(Settings::default()), Registry::load(&[])?, &options.machine)?;
    let started = RunStarted {
        command: "prune".to_owned(),
        ..session.request(options, store, watcher).started(writer.reader())?
    };
    let outcome = if prune.is_empty() { Outcome::Empty } else { Outcome::Committed };
    let (name, (events, files, retire, keep)) = (outcome.name(), Default::default());
    let committed =
        writer.commit(Run { started, events, files, retire, keep, prune, outcome }, signer.as_ref())?;
    let bytes = sweep(store, committed.run, age)?.unwrap_or(bytes);
    Ok(Pruning { outcome: name, run: committed.run, head: committed.head, pruned, bytes })
}
