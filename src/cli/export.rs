//! `sicanon export`.

use std::io::Write;
use std::path::{Path, PathBuf};

use clap::ValueEnum;

use super::view_flags::ViewFlags;
use super::{Verdict, output, signals};
use crate::audit::Past;
use crate::bundle::Bundle;
use crate::export::{self, Destination, View};
use crate::settings::Compression;
use crate::store::{Area, Reader, StoredTable};
use crate::{Error, Notice, Result};

/// A bundle holds the store as it is, so these flags do not go with it.
const OF_A_VIEW: [&str; 11] = [
    "run",
    "aggregate",
    "rejects",
    "column",
    "source_files",
    "unit",
    "precision",
    "registry",
    "dialect",
    "ambient",
    "reference",
];

/// Writes a store's table, or an aggregate, as one file for other people and programs.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  sicanon export store -o table.csv
  sicanon export store -o flight.xlsx --profile icao --alternative-units
  sicanon export store -o table.ecsv --unit Temp=degC
  sicanon export store -o consensus.tex --aggregate consensus
  sicanon export store -o before.csv --run 12
  sicanon export store -o bundle.zip --format bundle --license CC-BY-4.0")]
pub(super) struct Args {
    /// The store's folder
    store: PathBuf,
    /// The file to write, or - for standard output
    #[arg(short, long, value_name = "PATH")]
    output: PathBuf,
    /// The file's format [default: by the ending of its name]
    #[arg(long)]
    format: Option<Format>,
    /// The table as it was after this run
    #[arg(long, value_name = "N", help_heading = "Table")]
    run: Option<u64>,
    /// Print what was written as JSON
    #[arg(long)]
    json: bool,
    /// CSV: leave out the first line, a comment that names the ledger head
    #[arg(long, help_heading = "Formats")]
    no_comment: bool,
    /// LaTeX: write a whole document, not a table to \input
    #[arg(long, help_heading = "Formats")]
    standalone: bool,
    /// Parquet: how to compress it [default: snappy]
    #[arg(long, help_heading = "Formats")]
    compression: Option<Compression>,
    /// Bundle: the SPDX identifier of the data's license, such as CC-BY-4.0
    #[arg(long, value_name = "ID", conflicts_with_all = OF_A_VIEW, help_heading = "Formats")]
    license: Option<String>,
    /// Bundle: leave out the input files
    #[arg(long, requires = "license", help_heading = "Formats")]
    no_inputs: bool,
    /// For a bundle, or a pruned --run: look for inputs in this folder [default: the one that holds the store]
    #[arg(long, value_name = "FOLDER", conflicts_with = "no_inputs", help_heading = "Formats")]
    root: Option<PathBuf>,
    #[command(flatten)]
    view: ViewFlags,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, ValueEnum, serde::Serialize)]
#[serde(rename_all = "lowercase")]
enum Format {
    Parquet,
    Csv,
    Ecsv,
    Xlsx,
    #[value(alias = "tex")]
    Latex,
    #[value(alias = "zip")]
    Bundle,
}

/// Writes a view in one format, and gives what there is to say.
type WriteView<'a> = dyn Fn(&View, &mut (dyn Write + Send)) -> Result<Vec<Notice>> + 'a;

impl Args {
    pub(super) fn run(self) -> Result<Verdict> {
        let format = self.format()?;
        let store = Reader::open(&self.store)?;
        let past = self
            .run
            .map(|run| Past::after(run, &store, &self.view.area(), self.root.as_deref()))
            .transpose()?;
        let destination = Destination::open(&self.output, Some(&store))?;
        signals::delete_on_signal(destination.draft());
        let store = past.as_ref().map_or(&store, |past| &past.store);
        let Some((rows, notices)) = destination.fill(|sink| self.write(format, store, sink))? else {
            return Ok(Verdict::Done);
        };
        notices.iter().for_each(output::notice);
        let (path, head) = (self.output.display().to_string(), store.head());
        if self.json {
            output::json(&serde_json::json!({ "path": path, "format": format, "rows": rows, "head": head }))?;
        } else if !self.is_piped() {
            let plural = if rows == 1 { "" } else { "s" };
            output::result(&format!("wrote {rows} row{plural} to {path}, from ledger head {head}"))?;
        }
        Ok(Verdict::Done)
    }

    fn is_piped(&self) -> bool {
        ["-", "/dev/stdout"].map(Path::new).contains(&self.output.as_path())
    }

    /// Fails if a flag is for another format.
    fn format(&self) -> Result<Format> {
        let by_ending = || Format::from_str(self.output.extension()?.to_str()?, true).ok();
        let format = self.format.or_else(by_ending).ok_or_else(|| {
            Error::usage(format!("the name {} does not tell the format", self.output.display()))
                .with_help("end it in .parquet, .csv, .ecsv, .xlsx, .tex or .zip, or give --format")
        })?;
        let misuses = [
            (self.no_comment && format != Format::Csv, "--no-comment is for CSV only"),
            (self.standalone && format != Format::Latex, "--standalone is for LaTeX only"),
            (self.compression.is_some() && format != Format::Parquet, "--compression is for Parquet only"),
            (self.license.is_some() && format != Format::Bundle, "--license is for bundles only"),
            (
                self.root.is_some() && self.license.is_none() && self.run.is_none(),
                "--root is for bundles and for --run only",
            ),
            (self.json && self.is_piped(), "--json and the export cannot both go to standard output"),
        ];
        misuses
            .into_iter()
            .find(|(applies, _)| *applies)
            .map_or(Ok(format), |(_, why)| Err(Error::usage(why)))
    }

    /// Gives the number of rows, and what there is to say.
    fn write(
        &self,
        format: Format,
        store: &Reader,
        sink: &mut (dyn Write + Send),
    ) -> Result<(u64, Vec<Notice>)> {
        let mut table = |write: &WriteView<'_>| {
            let view = self.view.open(store)?;
            if view.columns().len() == 0 {
                return Err(Error::data("there is nothing to export: the store has no such rows"));
            }
            let notices = write(&view, sink)?.into_iter().chain(view.notices()).collect();
            Ok((view.table().rows(), notices))
        };
        let silent = |()| Vec::new();
        match format {
            Format::Csv => table(&|view, sink| export::write_csv(view, !self.no_comment, sink)),
            Format::Xlsx => {
                table(&|view, sink| export::write_xlsx(view, store.run(store.runs())?.end_time, sink))
            }
            Format::Parquet => table(&|view, sink| {
                export::write_parquet(view, self.compression.unwrap_or_default(), sink).map(silent)
            }),
            Format::Ecsv => table(&|view, sink| export::write_ecsv(view, sink).map(silent)),
            Format::Latex => {
                table(&|view, sink| export::write_latex(view, self.standalone, sink).map(silent))
            }
            Format::Bundle => self.write_bundle(store, sink),
        }
    }

    fn write_bundle(&self, store: &Reader, sink: &mut (dyn Write + Send)) -> Result<(u64, Vec<Notice>)> {
        let license = self.license.clone().ok_or_else(|| {
            Error::usage("a bundle needs a license")
                .with_help("give its SPDX identifier, as in --license CC-BY-4.0")
        })?;
        let aggregates =
            StoredTable::aggregates(store).into_iter().map(|name| Area::Aggregate(name.to_owned()));
        let areas = [Area::Data].into_iter().chain(aggregates).filter(|_| self.view.profile.is_given());
        let views =
            areas.map(|area| Ok((self.view.profile.view(store, &area)?, area))).collect::<Result<_>>()?;
        let notices = Bundle { license, has_inputs: !self.no_inputs, root: self.root.clone(), views }
            .write(store, sink)?;
        let data = store.state().files().filter(|file| file.area == Area::Data);
        Ok((data.map(|file| file.rows).sum(), notices))
    }
}
