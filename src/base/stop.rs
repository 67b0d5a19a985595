//! A caller's wish to stop. It holds on the thread of a call and on all that work for it, so that no loop needs to be
//! handed it.

use std::cell::RefCell;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use super::error::{Error, ErrorKind, Result};

#[derive(Clone, Default)]
pub(crate) struct Stop(Arc<AtomicBool>);

thread_local!(static OF_THREAD: RefCell<Stop> = RefCell::default());

impl Stop {
    pub(crate) fn current() -> Self {
        OF_THREAD.with_borrow(Self::clone)
    }

    /// From now on this thread heeds it.
    pub(crate) fn heed(&self) {
        OF_THREAD.set(self.clone());
    }

    pub(crate) fn ask(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    pub(crate) fn check(&self) -> Result<()> {
        match self.0.load(Ordering::Relaxed) {
            true => Err(Error::new(ErrorKind::Interrupted, "the run was stopped")),
            false => Ok(()),
        }
    }
}

/// Fails if this thread's call is to stop.
pub(crate) fn may_go_on() -> Result<()> {
    OF_THREAD.with_borrow(Stop::check)
}
