//! What every floor needs: errors and their remedies, digests, and the threads of a run.

mod digest;
mod error;
pub(crate) mod guessing;
mod memo;
mod memory;
mod notice;
mod panics;
mod phrase;
mod rules;
mod stop;
mod temporary;
mod watcher;
mod workers;

pub use self::digest::Digest;
pub(crate) use self::digest::{Hasher, Hashing};
pub(crate) use self::error::{Circumstance, Portable};
pub use self::error::{Error, ErrorKind, Result};
pub(crate) use self::memory::{Memory, MemoryLimit, give_back_freed_memory};
pub use self::notice::{Notice, Severity};
pub(crate) use self::panics::catch_panic;
pub use self::panics::silence_decoder_panics;
pub(crate) use self::phrase::{
    Phrase, Setting, Terms, counted, is_unprintable, listed, phrase, setting, spelled, yaml_scalar,
};
pub(crate) use self::rules::Rules;
pub(crate) use self::stop::{Stop, may_go_on};
pub(crate) use self::temporary::{Temporary, no_room};
pub(crate) use self::watcher::{Unwatched, Watcher};
pub(crate) use self::workers::{Workers, lock, relay};

pub(crate) use self::memo::Memo;
#[cfg(test)]
pub(crate) use self::phrase::argument_name;
