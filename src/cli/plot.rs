//! `sicanon plot`.

use std::path::PathBuf;

use super::{Verdict, export};
use crate::{PlotOptions, Result, plot};

/// Draws one column against another, as SVG.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  sicanon plot store -x T -y zT --by sample -o zT.svg
  sicanon plot store -x T -y R --fit 1 --unit T=degC --unit R=mohm -o fit.svg
  sicanon plot store seebeck -o seebeck.svg")]
pub(super) struct Args {
    /// The store's folder
    store: PathBuf,
    /// A plot of the store's pipeline, to which the flags add
    name: Option<String>,
    /// The file to write, or - for standard output
    #[arg(short, long, value_name = "FILE.svg")]
    output: PathBuf,
    /// Print what was written as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    options: PlotOptions,
}

impl Args {
    pub(super) fn run(self) -> Result<Verdict> {
        let options = match &self.name {
            Some(name) => self.options.over_declared(&self.store, name)?,
            None => self.options,
        };
        export::tell(&self.output, self.json, || plot(&self.store, &options)?.save(&self.output))
    }
}
