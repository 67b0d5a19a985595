//! How a run reports to its caller while it works.

use crate::{Error, Notice, Result};

pub(crate) trait Watcher: Sync {
    /// Another run has the store.
    fn waiting(&self) {}

    /// So many more bytes are to be read.
    fn expect(&self, _bytes: u64) {}

    fn advance(&self, _bytes: u64) {}

    fn notice(&self, _notice: &Notice) {}

    /// A source was left out, and the run goes on.
    fn failure(&self, _error: Error) {}

    /// Asked between pieces.
    fn may_go_on(&self) -> Result<()> {
        super::stop::may_go_on()
    }
}

/// For callers who read only the summary.
pub(crate) struct Unwatched;

impl Watcher for Unwatched {}
