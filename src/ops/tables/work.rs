//! What a step is, and what it works with.

use std::sync::{Arc, Mutex};

use arrow_array::ArrayRef;

use super::frame::Cells;
use super::remarks::{Remark, Tally};
use super::{Origin, Session};
use crate::base::{Workers, lock};
use crate::ops::spill::{
    Batch, Batches, Grouped, Groups, Large, Place, Sorted, Spool, each, encode, groups, in_order, numbered,
};
use crate::uncertainty::{Errors, Loss, Maker};
use crate::{Notice, Precision, Result};

/// Batches of fewer rows are joined.
const FEW_ROWS: usize = 256;

pub(super) trait Step: Send + Sync {
    fn run(&self, input: Batches, work: &Work) -> Result<Spool>;
}

pub(super) struct Work<'a> {
    pub session: &'a Session<'a>,
    pub workers: &'a Workers,
    pub precision: Precision,
    pub maker: Maker,
    pub tally: Tally,
    /// What is said besides the counts.
    pub notices: Mutex<Vec<Notice>>,
}

impl Work<'_> {
    pub(super) fn table(&self, origin: &Origin) -> Result<Arc<Spool>> {
        self.session.rows_of(origin)
    }

    pub(super) fn tell(&self, notices: impl IntoIterator<Item = Notice>) {
        lock(&self.notices).extend(notices);
    }

    /// Gives cells their errors, and counts those that have just been lost.
    pub(super) fn with_errors(&self, name: &str, cells: Cells, mut errors: Vec<Errors>) -> Cells {
        let nulls = cells.values.logical_nulls();
        let losses = errors.iter_mut().enumerate().filter_map(|(row, errors)| {
            errors.take_new_loss().filter(|_| nulls.as_ref().is_none_or(|nulls| nulls.is_valid(row)))
        });
        let (lost, undefined): (Vec<Loss>, Vec<Loss>) = losses.partition(|loss| *loss == Loss::Correlation);
        self.tally.add(Remark::LostCorrelation, name, lost.len());
        self.tally.add(Remark::Undefined, name, undefined.len());
        cells.with_errors(errors)
    }

    pub(super) fn spool(&self, batches: impl Iterator<Item = Result<Batch>>) -> Result<Spool> {
        let watched = batches.map(|batch| self.session.watcher.may_go_on().and(batch));
        Spool::of(watched, &self.workers.memory)
    }

    /// For the rows of some groups, on their way to [`Self::any_groups`].
    pub(super) fn passing(&self, batches: impl IntoIterator<Item = Result<Batch>>) -> Result<Spool> {
        Spool::passing(&self.workers.memory)
            .with(batches.into_iter().map(|batch| self.session.watcher.may_go_on().and(batch)))
    }

    /// `work` is given each batch with the number of rows before it.
    pub(super) fn map(
        &self,
        input: Batches,
        work: impl Fn(u64, &Batch) -> Result<Batch> + Sync + Send,
    ) -> Result<Spool> {
        self.spool(each(numbered(input), self.workers, |(first, batch)| work(*first, batch)))
    }

    /// By the keys that `keyed` adds to each batch.
    pub(super) fn sort(
        &self,
        input: Batches,
        keyed: impl Fn(u64, &Batch) -> Result<Batch> + Sync + Send,
    ) -> Result<Sorted<'_>> {
        let keyed = each(numbered(input), self.workers, |(first, batch)| keyed(*first, batch));
        in_order(keyed.map(|batch| self.session.watcher.may_go_on().and(batch)), self.workers)
    }

    /// For a step that needs each group whole.
    pub(super) fn groups(
        &self,
        sorted: Sorted,
        work: impl Fn(&Groups) -> Result<Batch> + Sync + Send,
    ) -> Result<Spool> {
        self.any_groups(
            sorted,
            |groups| self.passing([work(groups)]),
            |large| self.passing([work(&self.whole(large)?)]),
        )
    }

    /// Small groups are worked on side by side, and a large one by itself.
    pub(super) fn any_groups(
        &self,
        sorted: Sorted,
        of_small: impl Fn(&Groups) -> Result<Spool> + Sync + Send,
        of_large: impl Fn(Large) -> Result<Spool>,
    ) -> Result<Spool> {
        Spool::filled(&self.workers.memory, |push| {
            let mut waiting = Vec::<Batch>::new();
            let mut add = |rows: Spool| {
                for batch in rows.drain() {
                    waiting.push(self.session.watcher.may_go_on().and(batch)?);
                    if waiting.len() == 64 || waiting.iter().map(|it| it.rows).sum::<usize>() >= FEW_ROWS {
                        push(Batch::concat(&std::mem::take(&mut waiting))?)?;
                    }
                }
                Ok::<_, crate::Error>(())
            };
            let mut groups = groups(sorted, self.workers.memory.clone());
            loop {
                let mut large = None;
                let small = std::iter::from_fn(|| match large.is_none().then(|| groups.next())?? {
                    Ok(Grouped::Small(groups)) => Some(Ok(groups)),
                    Ok(Grouped::Large(group)) => {
                        large = Some(group);
                        None
                    }
                    Err(error) => Some(Err(error)),
                });
                each(small, self.workers, &of_small).try_for_each(|rows| add(rows?))?;
                let Some(large) = large else { break };
                add(of_large(large)?)?;
            }
            push(Batch::concat(&waiting)?)
        })
    }

    pub(super) fn whole(&self, large: Large) -> Result<Groups> {
        /// Its rows, their copy, and what is computed from them.
        const COPIES: usize = 3;
        self.workers.memory.afford(COPIES * large.bytes(), &format!("a group of {} rows", large.rows()))?;
        large.whole()
    }

    /// The same, for work whose counts are to be thrown away.
    pub(super) fn aside(&self) -> Self {
        Self { tally: Tally::default(), notices: Mutex::default(), ..*self }
    }

    /// Of some columns, each rising.
    pub(super) fn key(&self, batch: &Batch, columns: &[usize]) -> Result<ArrayRef> {
        let stored = |column: &usize| Ok((Cells::in_batch(batch, *column).stored(self.precision)?, false));
        encode(&columns.iter().map(stored).collect::<Result<Vec<_>>>()?, batch.rows)
    }

    pub(super) fn places(&self, axis: &Cells) -> Result<Vec<Option<Place>>> {
        Place::all(&axis.stored(self.precision)?)
    }

    /// Counts the rows of sorted groups that repeat a place on their axis, and those that have none.
    pub(super) fn look_along(&self, name: &str, places: &[Option<Place>], groups: &Groups) {
        let pairs = groups.ranges.iter().flat_map(|group| places[group.clone()].windows(2));
        self.tally.add(
            Remark::RepeatedPoints,
            name,
            pairs.filter(|it| it[0].is_some() && it[0] == it[1]).count(),
        );
        self.tally.add(Remark::OffTheAxis, name, places.iter().filter(|place| place.is_none()).count());
    }
}
