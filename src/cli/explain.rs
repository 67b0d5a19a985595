//! `sicanon explain`.

use std::path::PathBuf;

use super::{Verdict, output};
use crate::{ExplainOptions, ProfileOptions, Result};

/// Says where one cell comes from: its source text, unit, factors, rounding and uncertainty budget.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  sicanon explain store --column depth --row 2
  sicanon explain store --column depth --row 2 --source day3.csv --json
  sicanon explain store --aggregate daily --column depth --row 1")]
pub(super) struct Args {
    /// The store's folder
    store: PathBuf,
    /// The cell's column
    #[arg(long)]
    column: String,
    /// The cell's row, from 1
    #[arg(long, value_name = "N")]
    row: u64,
    /// Count only the rows of this file, or of this source of a pipeline
    #[arg(long, value_name = "NAME")]
    source: Option<String>,
    /// Explain a cell of this aggregate or table, by its steps and the cells that it is computed from
    #[arg(long, value_name = "NAME", conflicts_with = "source", visible_alias = "table")]
    aggregate: Option<String>,
    /// Look for inputs in this folder [default: the one that holds the store]
    #[arg(long, value_name = "FOLDER")]
    root: Option<PathBuf>,
    /// Print the result as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    profile: ProfileOptions,
}

impl Args {
    pub(super) fn run(self) -> Result<Verdict> {
        let options = ExplainOptions {
            source: self.source,
            root: self.root,
            aggregate: self.aggregate,
            display: self.profile,
            ..ExplainOptions::default()
        };
        let explanation = crate::explain(&self.store, &self.column, self.row, &options)?;
        if self.json { output::json(&explanation) } else { output::result(&explanation.to_string()) }?;
        Ok(Verdict::Done)
    }
}
