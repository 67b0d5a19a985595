//! The threads of one run.

use std::num::NonZeroUsize;

use rayon::prelude::*;

use crate::{Error, ErrorKind, Result};

/// More pieces at once would only use memory: each is shared out further, column by column.
const MOST_LANES: usize = 16;
const MOST_THREADS: usize = 1024;

/// A pool of our own, since the global one belongs to the program that calls us.
pub(crate) struct Workers(Option<rayon::ThreadPool>);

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
        let pool =
            (threads > 1).then(|| rayon::ThreadPoolBuilder::new().num_threads(threads).build()).transpose();
        pool.map(Self).map_err(|cause| Error::new(ErrorKind::Io, "cannot start threads").caused_by(cause))
    }

    /// How many pieces of one table to have under way. A worker that has a table to itself takes them in turn.
    pub(super) fn lanes(&self) -> usize {
        match &self.0 {
            Some(pool) if pool.current_thread_index().is_none() => {
                (pool.current_num_threads() + 1).min(MOST_LANES)
            }
            _ => 1,
        }
    }

    pub(crate) fn run<R: Send>(&self, work: impl FnOnce() -> R + Send) -> R {
        match &self.0 {
            Some(pool) => pool.install(work),
            None => work(),
        }
    }

    /// The results are in the order of the items.
    pub(crate) fn map<T: Sync, R: Send>(&self, items: &[T], work: impl Fn(&T) -> R + Sync + Send) -> Vec<R> {
        match &self.0 {
            Some(pool) => pool.install(|| items.par_iter().with_max_len(1).map(work).collect()),
            None => items.iter().map(work).collect(),
        }
    }
}
