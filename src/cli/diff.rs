//! `sicanon diff`.

use std::path::PathBuf;

use super::{Verdict, output};
use crate::{DiffOptions, Result, diff};

/// Compares two stores, runs or bundles by rows, in units and against their uncertainty.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  sicanon diff store mine
  sicanon diff store@12 store --key site,time
  sicanon diff bundle.zip mine --table peaks

Exits with 0 if they are the same, and with 1 if they differ.")]
pub(super) struct Args {
    /// A store or a bundle; STORE@N is the store as it was after run N
    first: PathBuf,
    /// Another
    second: PathBuf,
    /// Print the result as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    options: DiffOptions,
}

impl Args {
    pub(super) fn run(self) -> Result<Verdict> {
        let found = diff(&self.first, &self.second, &self.options)?;
        if self.json { output::json(&found) } else { output::result(&found.to_string()) }?;
        Ok(if found.is_same { Verdict::Done } else { Verdict::Failed })
    }
}
