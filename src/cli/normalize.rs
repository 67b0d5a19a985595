//! `sicanon normalize`

use std::path::PathBuf;

use super::progress::Progress;
use super::run_flags::RunFlags;
use super::table_flags::TableFlags;
use super::{Verdict, summary};
use crate::Result;
use crate::engine::write::Compression;
use crate::engine::{find_sources, normalize};
use crate::plan::{Audit, Settings};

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
    #[command(flatten)]
    run: RunFlags,
    /// Fails, and commits no data, if a column is not converted or a cell is rejected
    #[arg(long)]
    strict: bool,
    /// How much of each conversion to record
    #[arg(long, value_enum, default_value_t)]
    audit: Audit,
    /// The codec of the Parquet files
    #[arg(long, value_enum, default_value_t)]
    compression: Compression,
    #[command(flatten)]
    table: TableFlags,
}

impl Args {
    pub(super) fn run(self) -> Result<Verdict> {
        let (settings, registry) = self.table.resolve()?;
        let settings =
            Settings { strict: self.strict, audit: self.audit, compression: self.compression, ..settings };
        let (store, options) = (&self.run.output, self.run.options());
        let sources = find_sources(&self.paths, &options.root(store)?, Some(store))?;
        let done = normalize(sources, store, &settings, &registry, &options, &Progress::new())?;
        summary::report(&done, store, self.run.json)
    }
}
