//! `sicanon export`.

use std::path::{Path, PathBuf};

use super::{Verdict, output};
use crate::api::export;
use crate::base::counted;
use crate::{Error, ExportOptions, Exported, Result};

/// Writes one of a store's tables as a file or a Delta table, or the whole store as a bundle.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  sicanon export store -o table.csv
  sicanon export store -o flight.xlsx --profile icao --alternative-units
  sicanon export store -o table.ecsv --unit Temp=degC
  sicanon export store -o peaks.tex --table peaks --caption 'Peak values' --label tab:peaks
  sicanon export store -o before.csv --run 12
  sicanon export store -o s3://lake/weather --format delta --partition-by 'site,month(time)'
  sicanon export store -o bundle.zip --license CC-BY-4.0")]
pub(super) struct Args {
    /// The store's folder
    store: PathBuf,
    /// The file, the Delta table's folder or the URL to write, or - for standard output
    #[arg(short, long, value_name = "PATH")]
    output: PathBuf,
    /// Print what was written as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    options: ExportOptions,
}

impl Args {
    pub(super) fn run(self) -> Result<Verdict> {
        tell(&self.output, self.json, || export(&self.store, &self.output, &self.options))
    }
}

/// Says what `write` wrote to `path`, unless that is standard output.
pub(super) fn tell(path: &Path, json: bool, write: impl FnOnce() -> Result<Exported>) -> Result<Verdict> {
    let is_piped = ["-", "/dev/stdout"].map(Path::new).contains(&path);
    if json && is_piped {
        return Err(Error::usage("--json and the export cannot both go to standard output"));
    }
    let exported = write()?;
    exported.notices.iter().for_each(output::notice);
    match (json, is_piped) {
        (true, _) => output::json(&exported)?,
        (false, false) => {
            output::result(&format!("{}, from ledger head {}", account(&exported), exported.head))?
        }
        (false, true) => {}
    }
    Ok(Verdict::Done)
}

pub(super) fn account(Exported { path, rows, version, is_unchanged, .. }: &Exported) -> String {
    let rows = counted(*rows, "row");
    match version {
        Some(version) if *is_unchanged => format!("{path} is up to date at version {version}, with {rows}"),
        Some(version) => format!("wrote version {version} of {path}, with {rows}"),
        None => format!("wrote {rows} to {path}"),
    }
}
