//! The threads and the memory of one run.

use std::num::NonZeroUsize;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, mpsc};
use std::thread;

use rayon::prelude::*;

use super::stop::Stop;
use super::{Memory, MemoryLimit};
use crate::{Error, ErrorKind, Result};

/// More pieces at once would only use memory: each is shared out further, column by column.
const MOST_LANES: usize = 16;
const MOST_THREADS: usize = 1024;
const SMALL_FILE: u64 = 4 << 20;
const ITEMS_UNDER_WAY: usize = 4;

pub(crate) struct Workers {
    /// Our own, since the global one belongs to the program that calls us.
    pool: Option<rayon::ThreadPool>,
    pub memory: Arc<Memory>,
}

impl Workers {
    /// `None` means one for each core.
    pub(crate) fn new(threads: Option<NonZeroUsize>) -> Result<Self> {
        let threads =
            threads.or_else(|| std::thread::available_parallelism().ok()).map_or(1, NonZeroUsize::get);
        if threads > MOST_THREADS {
            return Err(Error::usage(format!(
                "{threads} threads were asked for, and the limit is {MOST_THREADS}"
            )));
        }
        let stop = Stop::current();
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).start_handler(move |_| stop.heed());
        let pool = (threads > 1).then(|| pool.build()).transpose();
        let pool = pool.map_err(no_thread)?;
        Ok(Self { pool, memory: Arc::new(Memory::new(None)) })
    }

    pub(crate) fn within(self, limit: Option<MemoryLimit>) -> Self {
        Self { memory: Arc::new(Memory::new(limit).binding()), ..self }
    }

    /// No two items may be equal.
    pub(crate) fn sort<T: Send>(
        &self,
        items: &mut [T],
        order: impl Fn(&T, &T) -> std::cmp::Ordering + Sync + Send,
    ) {
        match &self.pool {
            Some(pool) => pool.install(|| items.par_sort_unstable_by(order)),
            None => items.sort_unstable_by(order),
        }
    }

    /// How many pieces of one table to have under way. A worker that has a table to itself takes them in turn.
    pub(crate) fn lanes(&self) -> usize {
        match &self.pool {
            Some(pool) if pool.current_thread_index().is_none() => {
                (pool.current_num_threads() + 1).min(MOST_LANES)
            }
            _ => 1,
        }
    }

    pub(crate) fn threads(&self) -> usize {
        self.pool.as_ref().map_or(1, rayon::ThreadPool::current_num_threads)
    }

    pub(crate) fn run<R: Send>(&self, work: impl FnOnce() -> R + Send) -> R {
        match &self.pool {
            Some(pool) => pool.install(work),
            None => work(),
        }
    }

    /// As [`Self::map`] for files. Small ones have few pieces, so they are taken side by side, and a large one has
    /// all the threads. Results come a few hundred at a time, so that a bad file stops the work soon.
    pub(crate) fn map_files<T: Sync, R: Send>(
        &self,
        files: &[T],
        size: impl Fn(&T) -> u64,
        work: impl Fn(&T) -> R + Sync + Send,
    ) -> impl Iterator<Item = R> {
        let groups =
            files.chunk_by(move |a, b| size(a).max(size(b)) < SMALL_FILE).flat_map(|group| group.chunks(512));
        groups.flat_map(
            move |group| if let [large] = group { vec![work(large)] } else { self.map(group, &work) },
        )
    }

    /// The results are in the order of the items.
    pub(crate) fn map<T: Sync, R: Send>(&self, items: &[T], work: impl Fn(&T) -> R + Sync + Send) -> Vec<R> {
        match &self.pool {
            Some(pool) => pool.install(|| items.par_iter().with_max_len(1).map(work).collect()),
            None => items.iter().map(work).collect(),
        }
    }
}

fn no_thread(cause: impl std::error::Error + Send + Sync + 'static) -> Error {
    Error::new(ErrorKind::Io, "cannot start threads").caused_by(cause)
}

/// `take` goes through the items on a thread of its own, while `make` pushes the next. If both fail, the error is that of
/// `take`, which is why a push fails.
pub(crate) fn relay<T: Send, R: Send>(
    make: impl FnOnce(&mut dyn FnMut(T) -> Result<()>) -> Result<()>,
    take: impl FnOnce(mpsc::IntoIter<T>) -> Result<R> + Send,
) -> Result<R> {
    let (sender, items) = mpsc::sync_channel(ITEMS_UNDER_WAY);
    thread::scope(|scope| {
        let taker =
            thread::Builder::new().spawn_scoped(scope, || take(items.into_iter())).map_err(no_thread)?;
        let stopped = |_| Error::new(ErrorKind::Interrupted, "the next stage has stopped");
        let made = make(&mut |item| sender.send(item).map_err(stopped));
        drop(sender);
        let taken = taker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))?;
        made.map(|()| taken)
    })
}

/// A panic elsewhere is reported by its own thread, so poison is no news.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

#[test]
fn a_relay_keeps_the_order_and_gives_the_error_that_stopped_it() {
    let make = |push: &mut dyn FnMut(u32) -> Result<()>| (0..100).try_for_each(push);
    assert_eq!(relay(make, |items| Ok(Vec::from_iter(items))).unwrap(), Vec::from_iter(0..100));
    assert_eq!(relay(make, |_| Err::<(), _>(Error::data("full"))).unwrap_err().to_string(), "full");
    let failing = |push: &mut dyn FnMut(u32) -> Result<()>| push(1).and(Err(Error::data("torn")));
    assert_eq!(relay(failing, |items| Ok(items.count())).unwrap_err().to_string(), "torn");
}
