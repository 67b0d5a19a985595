//! `sicanon run`

use std::path::PathBuf;

use super::cell_flags::CellFlags;
use super::progress::Progress;
use super::registry_flags::RegistryFlags;
use super::run_flags::RunFlags;
use super::{Verdict, output, summary};
use crate::engine::pipeline;
use crate::engine::write::Compression;
use crate::plan::pipeline::{Draft, json_schema};
use crate::plan::{Audit, Settings};
use crate::{Dialect, Error, Precision, Result};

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
    #[command(flatten)]
    run: Option<RunFlags>,
    /// Fails, and commits no data, on a doubt or a rejected cell [default: unless the pipeline says otherwise]
    #[arg(long)]
    strict: bool,
    /// Significant digits of a converted or computed value, or `full`
    #[arg(long, value_name = "N|full")]
    precision: Option<Precision>,
    /// How much of each conversion to record
    #[arg(long)]
    audit: Option<Audit>,
    /// The codec of the Parquet files
    #[arg(long)]
    compression: Option<Compression>,

    #[command(flatten)]
    cells: CellFlags,

    #[command(flatten, next_help_heading = "Units")]
    registry: RegistryFlags,
}

impl Args {
    pub(super) fn run(mut self) -> Result<Verdict> {
        if self.schema {
            return output::json(&json_schema()).map(|()| Verdict::Done);
        }
        let (Some(path), Some(run)) = (&self.pipeline, &self.run) else {
            return Err(
                Error::usage("`run` needs a pipeline and a store").with_help("sicanon run PIPELINE -o STORE")
            );
        };
        let draft = Draft::load(path)?;
        self.registry.registries.extend(draft.registry_files());
        let registry = self.registry.load()?;
        let mut flags = Settings::default();
        self.apply(&mut flags);
        flags.check(&registry)?;
        let products = draft.products();
        let done = pipeline::run(
            draft,
            &|settings| self.apply(settings),
            &run.output,
            &registry,
            &run.options(),
            &Progress::new(),
        )?;
        for (label, names) in ["derived", "aggregates"].into_iter().zip(products) {
            if !run.json && !names.is_empty() {
                output::result(&format!("{label}: {}", names.join(", ")))?;
            }
        }
        summary::report(&done, &run.output, run.json)
    }

    fn apply(&self, settings: &mut Settings) {
        let set = |key: &mut Option<String>, flag: &Option<String>| *key = flag.clone().or(key.take());
        settings.strict |= self.strict;
        settings.precision = self.precision.unwrap_or(settings.precision);
        settings.audit = self.audit.unwrap_or(settings.audit);
        settings.compression = self.compression.unwrap_or(settings.compression);
        settings.dialect =
            Some(self.registry.dialect).filter(|dialect| *dialect != Dialect::default()).or(settings.dialect);
        self.cells.apply(settings);
        set(&mut settings.ambient, &self.registry.ambient);
        set(&mut settings.reference, &self.registry.reference);
    }
}
