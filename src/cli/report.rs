//! `sicanon report`

use std::path::{Path, PathBuf};

use super::profile_flags::{ProfileFlags, registry_of};
use super::{Verdict, output, signals};
use crate::export::{Destination, report};
use crate::store::Reader;
use crate::{Error, Integrity, Notice, Result, VerifyOptions, verify};

/// Writes one self-contained page about a store: its checks, units, distributions and runs
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  sicanon report store -o report.html")]
pub(super) struct Args {
    /// The store's folder
    store: PathBuf,
    /// The file to write, or - for standard output
    #[arg(short, long, value_name = "FILE.html")]
    output: PathBuf,
    /// Print what was written as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    profile: ProfileFlags,
}

impl Args {
    pub(super) fn run(self) -> Result<Verdict> {
        let verification = verify(&self.store, &VerifyOptions::default())?;
        let store = Reader::open(&self.store).ok();
        let registry = store.as_ref().filter(|_| self.profile.is_given()).map(registry_of).transpose()?;
        let profile = registry.as_ref().map(|registry| self.profile.load(registry)).transpose()?.flatten();
        let destination = Destination::open(&self.output, store.as_ref())?;
        signals::delete_on_signal(destination.draft());
        let page = report::page(&self.store, &verification, profile.zip(registry));
        destination.fill(|sink| {
            sink.write_all(page.as_bytes()).map_err(|cause| Error::io("write", &self.output, cause))
        })?;
        match (self.output == Path::new("-"), self.json) {
            (true, _) => {}
            (false, true) => output::json(
                &serde_json::json!({"path": self.output, "status": verification.status, "head": verification.head}),
            )?,
            (false, false) => output::result(&format!("wrote {}", self.output.display()))?,
        }
        if verification.status != Integrity::Failed {
            return Ok(Verdict::Done);
        }
        output::notice(&Notice::warning("the store does not verify, and the page says why"));
        Ok(Verdict::Failed)
    }
}
