//! How much a run may hold of the rows that it sorts, groups and joins.

use std::str::FromStr;
use std::sync::atomic::{AtomicUsize, Ordering};

use super::error::Error;
use super::phrase::{phrase, setting};

const DEFAULT: usize = 400_000_000;
const LEAST: f64 = 1e4;

#[derive(Debug, Clone, Copy, PartialEq, serde::Serialize)]
pub(crate) struct MemoryLimit(pub usize);

impl FromStr for MemoryLimit {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
        let (unit, base) = (unit.trim().to_lowercase(), if unit.contains('i') { 1024.0 } else { 1000f64 });
        let power = ["", "k", "m", "g", "t"].iter().position(|it| *it == unit.trim_end_matches(['b', 'i']));
        let bytes = number
            .trim()
            .parse::<f64>()
            .ok()
            .zip(power)
            .map(|(number, power)| number * base.powi(power as i32));
        let bytes = bytes.filter(|bytes| *bytes >= LEAST);
        bytes
            .map(|bytes| Self(bytes as usize))
            .ok_or("a size of 10 kB or more is needed, such as `500MB` or `2GiB`".into())
    }
}

/// Half is for rows that wait. The rest is for those that are being worked on, and their copies.
#[derive(Debug)]
pub(crate) struct Memory {
    limit: usize,
    waiting: AtomicUsize,
    /// Since freed memory was last given back.
    released: AtomicUsize,
    /// False for work that repeats a run, and so must not fail where that did not.
    is_binding: bool,
}

impl Memory {
    pub(crate) fn new(limit: Option<MemoryLimit>) -> Self {
        Self {
            limit: limit.map_or(DEFAULT, |limit| limit.0),
            waiting: AtomicUsize::new(0),
            released: AtomicUsize::new(0),
            is_binding: false,
        }
    }

    pub(crate) fn binding(self) -> Self {
        Self { is_binding: true, ..self }
    }

    /// Fails if `what`, which cannot be done in parts, takes more than there is.
    pub(crate) fn afford(&self, bytes: usize, what: &str) -> crate::Result<()> {
        // Below the default, a limit only says when to spill.
        if !self.is_binding || bytes <= self.limit.max(DEFAULT) / 2 {
            return Ok(());
        }
        let message = format!("{what} must be held whole, and needs more memory than the limit allows");
        let more = setting("memory").to(format!("{}MB", (2 * bytes).div_ceil(100_000_000) * 100));
        Err(Error::data(message)
            .with_help(phrase!("split it with `by`, or allow more, with at least {}", more)))
    }

    /// The most that one piece of work is to take at once.
    pub(crate) fn share(&self) -> usize {
        self.limit / 8
    }

    /// Whether so many more bytes may wait in memory. If so, they count until they are released.
    pub(crate) fn reserve(&self, bytes: usize) -> bool {
        let more = |waiting: usize| Some(waiting + bytes).filter(|all| *all <= self.limit / 2);
        self.waiting.try_update(Ordering::Relaxed, Ordering::Relaxed, more).is_ok()
    }

    pub(crate) fn release(&self, bytes: usize) {
        self.waiting.fetch_sub(bytes, Ordering::Relaxed);
        // Rows are freed on some threads and their successors made on others, whose heaps glibc keeps apart.
        if self.released.fetch_add(bytes, Ordering::Relaxed) + bytes >= self.limit.max(DEFAULT) / 8 {
            self.released.store(0, Ordering::Relaxed);
            give_back_freed_memory();
        }
    }
}

/// glibc keeps the pages of what was freed in the middle of its heaps, unless it is asked for them.
pub(crate) fn give_back_freed_memory() {
    // SAFETY: it takes any value, and changes nothing that is in use.
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    unsafe {
        libc::malloc_trim(0);
    }
}
