//! The driver's side: all sources go out together, in as few rounds as their plans need.

use super::executor::changed;
use super::ranged::Ranged;
use super::task::{LeftFile, Origin, Receipt, Task, Work, adopt};
use super::{Remote, Sendable};
use crate::engine::source::{MOST_READINGS, unsettled};
use crate::engine::{Engine, Report, Source};
use crate::read::Input;
use crate::store::{NewFile, Writer};
use crate::{Digest, Result};

/// A source for the executors.
pub(crate) struct Errand<'a> {
    pub(super) source: &'a Source,
    pub(super) recipe: &'a dyn Sendable,
    origin: Origin,
    size: u64,
    /// The digest that would make it the same as the store has.
    known: Option<Digest>,
}

/// `None` for a source that the store has already.
pub(crate) type Converted = Option<(Vec<NewFile>, Report)>;

impl<'a> Errand<'a> {
    /// `None` if the source stays on the driver: it is in memory, its recipe cannot travel, or it cannot be opened.
    pub(crate) fn new(source: &'a Source, recipe: &'a dyn Sendable, known: Option<Digest>) -> Option<Self> {
        let Input::Path(path) = &source.input else { return None };
        let size = std::fs::File::open(path).and_then(|file| file.metadata()).ok()?.len();
        let path = std::path::absolute(path).ok()?;
        let origin = Origin { name: source.name.clone(), path, recipe: recipe.described()? };
        Some(Self { source, recipe, origin, size, known })
    }

    fn task(&self, (work, bytes): (Work, u64)) -> (Task, u64) {
        (Task::Source(self.origin.clone(), work), bytes)
    }

    /// `None` means that there is more work.
    fn settle(
        &self,
        ranged: Option<&mut Ranged>,
        mut receipts: Vec<Receipt>,
        engine: &Engine,
    ) -> Result<Option<(Vec<LeftFile>, Report)>> {
        if let Some(ranged) = ranged {
            return ranged.settle(receipts, self, engine);
        }
        let Some(Receipt::Whole { files, report, counts }) = receipts.pop() else { return Err(changed()) };
        self.recipe.absorb(vec![counts])?;
        Ok(Some((files, *report)))
    }
}

/// What became of each errand. The outer error is the cluster's.
pub(crate) fn convert_all(
    errands: &[&Errand],
    remote: &Remote,
    engine: &Engine,
    writer: &Writer,
) -> Result<Vec<Result<Converted>>> {
    let mut outcomes: Vec<Option<Result<Converted>>> = errands.iter().map(|_| None).collect();
    let known: Vec<usize> = (0..errands.len()).filter(|&index| errands[index].known.is_some()).collect();
    let hashing = known.iter().map(|&index| errands[index].task((Work::Hash, errands[index].size)));
    for (&index, found) in known.iter().zip(remote.ask::<Digest>(hashing.collect())?) {
        if found.ok() == errands[index].known {
            outcomes[index] = Some(Ok(None));
        }
    }

    let new: Vec<usize> = (0..errands.len()).filter(|&index| outcomes[index].is_none()).collect();
    let cut = |&index: &usize| (index, Ranged::of(errands[index].source, errands[index].recipe, engine));
    let mut open = engine.workers.map(&new, cut);
    for _ in 0..MOST_READINGS {
        engine.watcher.may_go_on()?;
        let (mut tasks, mut counts) = (Vec::new(), Vec::new());
        for (index, ranged) in &open {
            let errand = errands[*index];
            let work = ranged
                .as_ref()
                .map_or_else(|| vec![(Work::Whole, errand.size)], |ranged| ranged.work(errand.size));
            counts.push(work.len());
            tasks.extend(work.into_iter().map(|work| errand.task(work)));
        }
        let mut receipts = remote.ask::<Receipt>(tasks)?.into_iter();
        for ((index, mut ranged), count) in std::mem::take(&mut open).into_iter().zip(counts) {
            let errand = errands[index];
            let own: Vec<Result<Receipt>> = receipts.by_ref().take(count).collect();
            let settled = own
                .into_iter()
                .collect::<Result<_>>()
                .and_then(|own| errand.settle(ranged.as_mut(), own, engine));
            outcomes[index] = match settled {
                Ok(Some((files, report))) => {
                    Some(Ok(Some((adopt(files, &errand.source.name, writer)?, report))))
                }
                Err(error) => Some(Err(error.in_file(&errand.source.name))),
                Ok(None) => {
                    open.push((index, ranged));
                    None
                }
            };
        }
    }
    let settled = |(outcome, errand): (Option<_>, &&Errand)| {
        outcome.unwrap_or_else(|| Err(unsettled().in_file(&errand.source.name)))
    };
    Ok(outcomes.into_iter().zip(errands).map(settled).collect())
}
