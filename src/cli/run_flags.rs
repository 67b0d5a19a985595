//! The flags of the commands that write to a store.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use crate::engine::RunOptions;

#[derive(clap::Args)]
pub(super) struct RunFlags {
    /// The store to write to; it is made if need be
    #[arg(short, long, value_name = "STORE")]
    pub output: PathBuf,
    /// Commits the sources that can be read, records the others, and exits 1
    #[arg(long)]
    keep_going: bool,
    /// Signs the run with this OpenSSH private key
    #[arg(long, value_name = "KEY")]
    sign: Option<PathBuf>,
    /// Names sources relative to this folder [default: the one that holds the store]
    #[arg(long, value_name = "FOLDER")]
    root: Option<PathBuf>,
    /// How many threads to use; the result is the same with any [default: one for each core]
    #[arg(long, value_name = "N")]
    threads: Option<NonZeroUsize>,
    /// Prints the summary as JSON
    #[arg(long)]
    pub json: bool,
}

impl RunFlags {
    pub(super) fn options(&self) -> RunOptions {
        RunOptions {
            threads: self.threads,
            keep_going: self.keep_going,
            sign: self.sign.clone(),
            root: self.root.clone(),
        }
    }
}
