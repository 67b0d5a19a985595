//! `sicanon report`

use std::path::{Path, PathBuf};

use super::{Verdict, output};
use crate::{Integrity, Notice, ProfileOptions, Result, report};

/// Writes one self-contained page about a store: what needs attention, plots, tables and how each column was read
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
    profile: ProfileOptions,
}

impl Args {
    pub(super) fn run(self) -> Result<Verdict> {
        let report = report(&self.store, &self.profile)?;
        report.save(&self.output)?;
        let verification = report.verification;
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
