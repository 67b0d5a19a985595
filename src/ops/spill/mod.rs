//! Rows that wait in memory while there is room, and past that on disk. All keyed and ordered work stands on this.
//!
//! Where rows waited never shows in a result: every order is total, and a large group is cut at fixed rows.

mod batch;
mod groups;
mod key;
mod pile;
mod sort;
mod spool;

pub(crate) use self::batch::Batch;
pub(crate) use self::groups::{Grouped, Groups, Large, groups};
pub(crate) use self::key::{Place, encode, numbers_from};
pub(crate) use self::pile::FiledPile;
pub(crate) use self::sort::{Sorted, in_order, sorted};
pub(crate) use self::spool::Spool;
use crate::Result;
use crate::base::Workers;

pub(crate) type Batches<'a> = &'a mut dyn Iterator<Item = Result<Batch>>;

/// Works on a few items at a time, on all threads. The results come in the order of the items.
pub(crate) fn each<'a, T: Sync + 'a, R: Send + 'a>(
    mut items: impl Iterator<Item = Result<T>> + 'a,
    workers: &'a Workers,
    work: impl Fn(&T) -> Result<R> + Sync + Send + 'a,
) -> impl Iterator<Item = Result<R>> + 'a {
    let waves = std::iter::from_fn(move || {
        Some(match items.by_ref().take(workers.lanes().max(2) * 2 - 2).collect::<Result<Vec<T>>>() {
            Ok(wave) if wave.is_empty() => return None,
            Ok(wave) => workers.map(&wave, &work),
            Err(error) => vec![Err(error)],
        })
    });
    waves.flatten()
}

/// Gives each batch with the number of rows before it.
pub(crate) fn numbered(
    batches: impl Iterator<Item = Result<Batch>>,
) -> impl Iterator<Item = Result<(u64, Batch)>> {
    let mut rows = 0;
    batches.map(move |batch| {
        let (first, batch) = (rows, batch?);
        rows += batch.rows as u64;
        Ok((first, batch))
    })
}
