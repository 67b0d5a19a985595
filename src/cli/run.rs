//! `sicanon run`

use std::path::PathBuf;

use super::flags::{CellFlags, StoreFlags};
use super::progress::Progress;
use super::{Verdict, forecast, output, summary};
use crate::api::{PipelineRun, json_schema};
use crate::{Error, Result};

/// Maps many sources onto one SI table, with formulas, joins and aggregates, as a YAML pipeline says
#[derive(clap::Args)]
#[command(
    override_usage = "sicanon run [OPTIONS] <PIPELINE> --output <STORE>\n       sicanon run --schema",
    after_help = "\
Examples:
  sicanon run pipelines/thermoelectric.yaml -o store
  sicanon inspect log.csv --write-pipeline log.yaml && sicanon run log.yaml -o store

A flag overrides the pipeline's top-level key of the same name."
)]
pub(super) struct Args {
    /// The pipeline; its paths are relative to its own folder
    #[arg(required = true)]
    pipeline: Option<PathBuf>,
    /// Prints the JSON Schema of pipelines, for editors
    #[arg(long, exclusive = true)]
    schema: bool,
    /// The store to write to; it is made if need be
    #[arg(short, long, value_name = "STORE", required = true)]
    output: Option<PathBuf>,
    #[command(flatten)]
    store: StoreFlags,

    #[command(flatten)]
    cells: CellFlags,
}

impl Args {
    pub(super) fn run(self) -> Result<Verdict> {
        if self.schema {
            return output::json(&json_schema()).map(|()| Verdict::Done);
        }
        let (Some(path), Some(store)) = (self.pipeline, &self.output) else {
            return Err(
                Error::usage("`run` needs a pipeline and a store").with_help("sicanon run PIPELINE -o STORE")
            );
        };
        let run = PipelineRun::of(path, self.store.over(self.cells.options()));
        if self.store.dry_run {
            let foreseen = summary::or_failure(run.forecast(store, &Progress::new()), self.store.json)?;
            return forecast::report(&foreseen, self.store.json);
        }
        let (done, products) =
            summary::or_failure(run.run_watched(store, None, &Progress::new()), self.store.json)?;
        for (label, names) in ["derived", "tables"].into_iter().zip(products) {
            if !self.store.json && !names.is_empty() {
                output::result(&format!("{label}: {}", names.join(", ")))?;
            }
        }
        summary::report(&done, store, self.store.json)
    }
}
