//! What the ledger says of each run.

use std::ops::{Bound, RangeBounds};
use std::path::Path;

use crate::export::{self, Moment};
use crate::store::{Reader, RunSummary};
use crate::{Error, Result};

/// The runs with these numbers, oldest first. Runs count from 1.
///
/// ```
/// # let folder = tempfile::tempdir()?;
/// # let (log, store) = (folder.path().join("log.csv"), folder.path().join("store"));
/// # std::fs::write(&log, "depth [ft]\n10\n")?;
/// # sicanon::Normalizer::new().files([log], &store)?;
/// let runs = sicanon::log(&store, ..)?;
/// assert_eq!((runs[0].outcome, &*runs[0].read[0].source), ("committed", "log.csv"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn log(store: &Path, runs: impl RangeBounds<u64>) -> Result<Vec<RunSummary>> {
    let reader = Reader::open(store)?;
    let number = |end: Bound<&u64>, inward, open| match end {
        Bound::Included(number) => *number,
        Bound::Excluded(number) => number.saturating_add_signed(inward),
        Bound::Unbounded => open,
    };
    let numbers = number(runs.start_bound(), 1, 1)..=number(runs.end_bound(), -1, reader.runs());
    reader.history(numbers).map(|run| Ok(run?.into())).collect()
}

/// One run, or the last so many, or all.
pub(crate) fn chosen_runs(store: &Path, run: Option<u64>, last: Option<u64>) -> Result<Vec<RunSummary>> {
    match (run, last) {
        (Some(run), _) => log(store, run..=run),
        (None, Some(count)) => log(store, Reader::open(store)?.runs().saturating_sub(count) + 1..),
        (None, None) => log(store, ..),
    }
}

/// An OpenLineage event of a run, or of the last, as JSON. `namespace` is that of the job.
pub fn openlineage(store: &Path, run: Option<u64>, moment: Moment, namespace: &str) -> Result<String> {
    let reader = Reader::open(store)?;
    // `.` and `..` have no name of their own.
    let path = match store.file_name() {
        Some(_) => store.to_owned(),
        None => store.canonicalize().map_err(|cause| Error::io("find", store, cause))?,
    };
    let (run, name) =
        (reader.run(run.unwrap_or(reader.runs()))?, path.file_name().unwrap_or_default().to_string_lossy());
    let name = crate::storage::Url::of(store)?.map_or(name.into_owned(), |url| url.to_string());
    Ok(export::openlineage(&run, moment, namespace, &name).to_string())
}
