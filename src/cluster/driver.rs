//! The driver's side: all files go out together, in as few rounds as their plans need.

use serde::de::DeserializeOwned;

use super::Remote;
use super::ranged::Ranged;
use super::task::{Origin, Receipt, Task, Work, adopt, changed};
use crate::Result;
use crate::base::lock;
use crate::run::{Account, Engine, File, MOST_READINGS, Taken, unsettled};
use crate::store::{Left, Writer};

/// A file for the executors.
struct Errand<'a> {
    /// Among the run's files.
    place: usize,
    file: &'a File,
    origin: Origin,
    size: u64,
    ranged: Option<Box<Ranged>>,
}

impl<'a> Errand<'a> {
    /// `None` if the file stays on the driver: it is in memory, as those are that a step needs whole, or it
    /// cannot be opened.
    fn new(place: usize, file: &'a File) -> Option<Self> {
        let object = file.input.object().cloned();
        let (path, size) = match &object {
            Some(object) => (Default::default(), object.size),
            None => (
                std::path::absolute(file.input.path()?).ok()?,
                file.input.bytes().ok().map(|_| file.input.size())?,
            ),
        };
        let origin = Origin { name: file.input.name.clone(), path, object, source: file.source };
        Some(Self { place, file, origin, size, ranged: None })
    }

    fn task(&self, (work, bytes): (Work, u64)) -> (Task, u64) {
        (Task::Source(self.origin.clone(), work), bytes)
    }

    /// `None` means that there is more work.
    fn settle(
        &mut self,
        mut receipts: Vec<Receipt>,
        engine: &Engine,
    ) -> Result<Option<(Vec<Left>, Account)>> {
        if let Some(ranged) = &mut self.ranged {
            return ranged.settle(receipts, self.file, engine);
        }
        let Some(Receipt::Whole(done, seen)) = receipts.pop() else { return Err(changed()) };
        *lock(&self.file.seen) = *seen;
        Ok(Some((*done)?))
    }
}

fn errands<'a>(files: &[&'a File], engine: &Engine) -> Vec<Errand<'a>> {
    let own = files.iter().copied().enumerate().filter(|(_, file)| !engine.pipeline.gathers(file.source));
    let errands = engine.workers.map(&Vec::from_iter(own), |(place, file)| Errand::new(*place, file));
    errands.into_iter().flatten().collect()
}

/// The answer for each file that went out and had no fault. The driver meets a fault again, and reports it.
pub(super) fn ask_of_each<R: DeserializeOwned + Send>(
    files: &[&File],
    work: Work,
    remote: &Remote,
    engine: &Engine,
) -> Result<Vec<Option<R>>> {
    let (errands, mut answers) = (errands(files, engine), Vec::from_iter(files.iter().map(|_| None)));
    let tasks = errands.iter().map(|errand| errand.task((work.clone(), errand.size)));
    for (errand, answer) in errands.iter().zip(remote.ask::<Option<R>>(tasks.collect())?) {
        answers[errand.place] = answer.ok().flatten();
    }
    Ok(answers)
}

/// What became of each file that went out. The outer error is the cluster's.
pub(super) fn convert_all(
    files: &[&File],
    remote: &Remote,
    engine: &Engine,
    writer: &Writer,
) -> Result<Vec<Option<Result<Taken>>>> {
    let mut outcomes: Vec<Option<Result<Taken>>> = files.iter().map(|_| None).collect();
    let mut open = errands(files, engine);
    let cuts = engine.workers.map(&open, |errand| Ranged::of(errand.file, engine).map(Box::new));
    open.iter_mut().zip(cuts).for_each(|(errand, ranged)| errand.ranged = ranged);

    for _ in 0..MOST_READINGS {
        engine.watcher.may_go_on()?;
        let (mut tasks, mut counts) = (Vec::new(), Vec::new());
        for errand in &open {
            let work = errand
                .ranged
                .as_ref()
                .map_or_else(|| vec![(Work::Whole, errand.size)], |ranged| ranged.work(errand.size));
            counts.push(work.len());
            tasks.extend(work.into_iter().map(|work| errand.task(work)));
        }
        let mut receipts = remote.ask::<Receipt>(tasks)?.into_iter();
        for (mut errand, count) in std::mem::take(&mut open).into_iter().zip(counts) {
            let own: Vec<Result<Receipt>> = receipts.by_ref().take(count).collect();
            match own.into_iter().collect::<Result<_>>().and_then(|own| errand.settle(own, engine)) {
                Ok(Some((left, account))) => {
                    outcomes[errand.place] = Some(Ok((adopt(left, &errand.origin.name, writer)?, account)))
                }
                Err(error) => outcomes[errand.place] = Some(Err(error.in_file(errand.origin.name))),
                Ok(None) => open.push(errand),
            }
        }
    }
    open.into_iter()
        .for_each(|errand| outcomes[errand.place] = Some(Err(unsettled().in_file(errand.origin.name))));
    Ok(outcomes)
}
