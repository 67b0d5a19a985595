//! Shows a run's progress on a terminal, and its notes and warnings anywhere.

use std::collections::BTreeMap;
use std::sync::Mutex;

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use super::output;
use crate::base::{Watcher, counted};
use crate::{Error, Notice};

/// How often the same notice is shown, for different sources, before the rest are only counted.
const MOST_REPEATS: u64 = 3;

pub(super) struct Progress {
    /// It draws nothing unless standard error is a terminal.
    bar: ProgressBar,
    /// By column and message.
    seen: Mutex<BTreeMap<(Option<String>, String), u64>>,
}

impl Progress {
    pub(super) fn new() -> Self {
        let style = ProgressStyle::with_template("{wide_bar} {bytes} of {total_bytes}, {eta} left");
        let bar = ProgressBar::new(0).with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()));
        Self { bar: bar.with_finish(ProgressFinish::AndClear), seen: Mutex::default() }
    }
}

impl Watcher for Progress {
    fn waiting(&self) {
        output::notice(&Notice::note("waiting for another run on this store to end"));
    }

    fn expect(&self, bytes: u64) {
        self.bar.inc_length(bytes);
    }

    fn advance(&self, bytes: u64) {
        self.bar.inc(bytes);
    }

    fn notice(&self, notice: &Notice) {
        let Ok(mut seen) = self.seen.lock() else { return };
        let count = seen.entry((notice.column.clone(), notice.message.clone())).or_default();
        *count += 1;
        if *count <= MOST_REPEATS {
            self.bar.suspend(|| output::notice(notice));
        }
    }

    fn failure(&self, error: Error) {
        self.bar.suspend(|| output::error(&error));
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.bar.finish_and_clear();
        let hidden =
            |seen: &mut BTreeMap<_, u64>| seen.values().map(|count| count.saturating_sub(MOST_REPEATS)).sum();
        if let Ok(hidden @ 1..) = self.seen.get_mut().map(hidden) {
            let message = format!(
                "{} the same of other sources; the ledger has them all",
                counted(hidden, "more message") + " said"
            );
            output::notice(&Notice::note(message));
        }
    }
}
