//! `sicanon verify`.

use std::path::PathBuf;

use super::{Verdict, output};
use crate::api::{verify, verify_export};
use crate::base::counted;
use crate::store::{Integrity, Verification, VerifyOptions};
use crate::{Digest, Error, Notice, Precision, ProfileOptions, Result};

const MOST_PROBLEMS_SHOWN: usize = 20;

/// Checks a store's ledger, and every file against it. Changes nothing.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  sicanon verify store
  sicanon verify store --replay
  sicanon verify bundle.zip --replay
  sicanon verify bundle.zip --export table.xlsx
  sicanon verify store --head \"$(cat last-head)\" --signers allowed_signers

Exits with 0 if the store is sound, 1 if it is not, and 2 if it could not be read.")]
pub(super) struct Args {
    /// The store's folder, or a bundle
    store: PathBuf,
    /// Recompute every number from the inputs, with the recorded settings
    #[arg(long)]
    replay: bool,
    /// Look for inputs in this folder [default: the one that holds the store]
    #[arg(long, value_name = "FOLDER", requires = "replay")]
    root: Option<PathBuf>,
    /// Demand that a run ends in this head, which was kept elsewhere
    #[arg(long, value_name = "HASH")]
    head: Option<Digest>,
    /// Demand that a key in this OpenSSH allowed-signers file signed the last run
    #[arg(long, value_name = "FILE")]
    signers: Option<PathBuf>,
    /// Let a bundle expand to this size [default: 1 GiB, or 100 times its own if that is more]
    #[arg(long, value_name = "BYTES")]
    max_size: Option<u64>,
    /// Demand that this CSV file or workbook is what the store gives, cell by cell
    #[arg(long, value_name = "FILE")]
    export: Option<PathBuf>,
    /// The --precision that it was exported with
    #[arg(long, value_name = "N|full", requires = "export")]
    precision: Option<Precision>,
    /// Print the result as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    profile: ProfileOptions,
}

impl Args {
    pub(super) fn run(self) -> Result<Verdict> {
        let options = VerifyOptions {
            head: self.head,
            signers: self.signers,
            replay: self.replay,
            root: self.root,
            max_size: self.max_size,
            ..VerifyOptions::default()
        };
        if self.profile.profile.is_some() && self.export.is_none() {
            return Err(Error::usage("--profile says how a file was exported")
                .with_help("name the file with --export"));
        }
        let verification = match &self.export {
            Some(export) => verify_export(&self.store, &options, export, &self.profile, self.precision)?,
            None => verify(&self.store, &options)?,
        };
        for problem in verification.problems.iter().take(MOST_PROBLEMS_SHOWN) {
            output::error(&Error::store(problem.to_string()));
        }
        if self.json {
            output::json(&verification)?;
        } else {
            verification.notes.iter().for_each(|note| output::notice(&Notice::note(note)));
            output::result(&summary(&verification))?;
        }
        Ok(if verification.is_sound() { Verdict::Done } else { Verdict::Failed })
    }
}

fn summary(verification: &Verification) -> String {
    let checked =
        format!("{} and {}", counted(verification.runs, "run"), counted(verification.files, "file"));
    let problems = verification.problems.len();
    let mut lines = vec![match verification.status {
        Integrity::Sound => format!("sound: {checked} verified"),
        Integrity::Unfinished => format!("unfinished: {checked} are undamaged, but not all in place"),
        Integrity::Failed if problems > MOST_PROBLEMS_SHOWN => {
            format!("failed: {problems} problems; --json lists all")
        }
        Integrity::Failed => format!("failed: {}", counted(problems as u64, "problem")),
    }];
    if verification.replayed > 0 {
        lines.push(format!(
            "replayed: {} recomputed to the stored values",
            counted(verification.replayed, "table")
        ));
    }
    lines.extend(verification.head.map(|head| format!("head: {head}")));
    lines.extend(verification.signed_by.iter().map(|name| format!("signed by: {name}")));
    lines.extend(verification.not_checked.iter().map(|what| format!("not checked: {what}")));
    lines.join("\n")
}
