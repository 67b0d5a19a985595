//! `sicanon normalize`

use std::path::PathBuf;

use super::flags::{StoreFlags, TableFlags};
use super::progress::Progress;
use super::{Verdict, forecast, summary};
use crate::Result;
use crate::api::Normalizer;

/// Converts tables to SI, and adds them to a store with a ledger
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  sicanon normalize log.csv -o store
  sicanon normalize inbox -o store --keep-going
  sicanon normalize 'runs/*.xlsx' -o store --unit depth=ft --missing=-9999")]
pub(super) struct Args {
    /// Files, folders or globs; `-` is standard input
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// The store to write to; it is made if need be
    #[arg(short, long, value_name = "STORE")]
    output: PathBuf,
    #[command(flatten)]
    store: StoreFlags,
    #[command(flatten)]
    table: TableFlags,
}

impl Args {
    pub(super) fn run(self) -> Result<Verdict> {
        let normalizer = Normalizer::of(self.store.over(self.table.options()));
        let json = self.store.json;
        if self.store.dry_run {
            let foreseen = normalizer.forecast(&self.paths, &self.output, &Progress::new());
            return forecast::report(&summary::or_failure(foreseen, json)?, json);
        }
        let done = normalizer.files_watched(&self.paths, &self.output, &Progress::new());
        summary::report(&summary::or_failure(done, json)?, &self.output, json)
    }
}
