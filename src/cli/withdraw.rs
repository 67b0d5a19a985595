//! `sicanon withdraw`.

use std::path::PathBuf;

use super::progress::Progress;
use super::{Verdict, output, summary};
use crate::Result;
use crate::api::withdraw;
use crate::settings::{MachineSettings, Options, RunSettings};

/// Takes the rows of a file out of a store, until its name brings new bytes. Rows that it had replaced return.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  sicanon withdraw store inbox/day12.csv --reason 'sensor on the bench'")]
pub(super) struct Args {
    /// The store's folder
    store: PathBuf,
    /// Files, by their paths or their names in the ledger
    #[arg(required = true, value_name = "FILE")]
    files: Vec<String>,
    /// Why, for the ledger
    #[arg(long, value_name = "TEXT")]
    reason: String,
    /// The folder that sources are named from [default: the one that holds the store]
    #[arg(long, value_name = "FOLDER")]
    root: Option<PathBuf>,
    /// Looks here, by their digests, for inputs that have left and that a join needs
    #[arg(long, value_name = "FOLDER")]
    archive: Vec<PathBuf>,
    /// Prints the summary as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    machine: MachineSettings,
}

impl Args {
    pub(super) fn run(self) -> Result<Verdict> {
        let run = RunSettings { root: self.root, archive: self.archive, ..RunSettings::default() };
        let options = Options { run, machine: self.machine, ..Options::default() };
        let done = withdraw(&self.store, &self.files, &self.reason, &options, &Progress::new());
        let (done, names) = summary::or_failure(done, self.json)?;
        if self.json {
            let mut object = serde_json::json!(done);
            object["withdrawn"] = names.into();
            output::json(&object)?;
        } else {
            let (store, names) = (self.store.display(), names.join(", "));
            output::result(&format!("run {} in {store}: withdrew {names}\nhead {}", done.run, done.head))?;
        }
        Ok(Verdict::Done)
    }
}
