//! `sicanon prune`.

use std::path::PathBuf;

use super::progress::Progress;
use super::{Verdict, output, summary};
use crate::Result;
use crate::api::{duration, prune};
use crate::base::counted;
use crate::settings::{MachineSettings, Options};

/// Deletes superseded files from a store, as a run of its ledger. Their digests stay.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  sicanon prune store --older-than '90 day'")]
pub(super) struct Args {
    /// The store's folder
    store: PathBuf,
    /// Only those that were superseded at least so long ago, such as '90 day'
    #[arg(long, value_name = "AGE")]
    older_than: String,
    /// Prints the summary as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    machine: MachineSettings,
}

impl Args {
    pub(super) fn run(self) -> Result<Verdict> {
        let options = Options { machine: self.machine, ..Options::default() };
        let done =
            duration(&self.older_than).and_then(|age| prune(&self.store, age, &options, &Progress::new()));
        let done = summary::or_failure(done, self.json)?;
        if self.json {
            output::json(&done)?;
        } else {
            let (files, bytes) =
                (counted(done.pruned.len() as u64, "superseded file"), counted(done.bytes, "byte"));
            let store = self.store.display();
            output::result(&format!(
                "run {} in {store}: deleted {files}, and freed {bytes}\nhead {}",
                done.run, done.head
            ))?;
        }
        Ok(Verdict::Done)
    }
}
