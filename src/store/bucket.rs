//! A store in S3, which has no locks and no renames. Files lie under their digests and never move, and a run
//! happens if it is the first to create its ledger file.

use std::collections::BTreeSet;
use std::path::Path;
use std::time::Duration;

use super::{Reader, RecordedRun, Staged, State, layout, ledger};
use crate::storage::{Url, side_by_side};
use crate::{Error, Result};

/// `cache` is the state after the run. It names its head, so that one of a run which lost is never used.
pub(super) fn commit(
    store: &Url,
    run: &RecordedRun,
    staged: &[Staged],
    (ledger, signature, cache): (Vec<u8>, Option<String>, Option<Vec<u8>>),
) -> Result<()> {
    let files = run
        .files
        .iter()
        .zip(staged)
        .map(|(file, staged)| (layout::object_path(&file.area, file.sha256), staged));
    let mut seen = BTreeSet::new();
    let files =
        Vec::from_iter(files.filter(|(key, staged)| staged.object().is_none() && seen.insert(key.clone())));
    // One that is there already is written again, so that it is too young for `sweep`.
    side_by_side(&files, |(key, staged)| store.join(key).upload(staged.path()))?;
    if let Some(signature) = signature {
        store.join(&layout::signature_object(run.head)).write(signature.into())?;
    }
    if let Some(cache) = cache {
        let _ = store.join(layout::CACHE).write(cache.into());
    }
    match store.join(&layout::ledger_path(run.number)).create(ledger.into())? {
        true => Ok(()),
        false => {
            Err(Error::store(format!("another writer has committed run {} to {store} first", run.number))
                .with_help("this run has changed nothing; run it again"))
        }
    }
}

/// Deletes what the ledger does not need and was written at least `age` before the ledger file of `run`, and gives
/// its bytes. A writer that began before that run cannot commit any more, and a later one's objects are younger.
pub(crate) fn sweep(store: &Path, run: u64, age: Duration) -> Result<Option<u64>> {
    let Some(url) = Url::of(store)? else { return Ok(None) };
    let all = url.list_deep()?;
    let own = url.join(&layout::ledger_path(run));
    let Some(committed) = all.iter().find(|object| object.url == own) else { return Ok(Some(0)) };
    let is_old =
        |modified: i64| u128::try_from(committed.modified - modified).is_ok_and(|it| it > age.as_millis());
    let needed = needed(&Reader::open_from_ledger(store)?)?;
    let is_orphan = |key: &str| {
        [layout::OBJECTS, layout::SIGNATURES].contains(&key.split('/').next().unwrap_or_default())
            && !needed.contains(key)
    };
    let orphans = Vec::from_iter(
        all.iter().filter(|it| is_old(it.modified) && it.url.below(&url).is_some_and(is_orphan)),
    );
    let freed = side_by_side(&orphans, |orphan| match orphan.url.head()? {
        // A listing's times may be finer than those of an object's own answer.
        Some(now) if now.modified <= orphan.modified => orphan.url.delete().map(|()| orphan.size),
        _ => Ok(0),
    })?;
    Ok(Some(freed.iter().sum()))
}

fn needed(store: &Reader) -> Result<BTreeSet<String>> {
    let (mut state, mut kept, mut signatures) =
        (State::empty(), std::collections::BTreeMap::new(), Vec::new());
    for run in ledger::outlines(&store.folder, store.runs()) {
        let run = run??;
        state.apply(&run)?;
        kept.extend(
            run.files
                .iter()
                .map(|file| ((run.number, file.path.clone()), layout::object_path(&file.area, file.sha256))),
        );
        run.pruned.iter().for_each(|file| _ = kept.remove(&(file.written_in, file.path.clone())));
        signatures.push(layout::signature_object(run.head));
    }
    Ok(kept.into_values().chain(signatures).collect())
}
