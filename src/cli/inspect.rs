//! `sicanon inspect`

use std::io::Write;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use serde_json::json;

use super::progress::Progress;
use super::table_flags::TableFlags;
use super::{Verdict, output, summary};
use crate::engine::{Engine, Report, Source, Watcher, Workers, counted, name_from, refuse_unknown_names};
use crate::plan::pipeline;
use crate::read::{self, Input};
use crate::{ColumnSummary, Error, Result};

/// Shows how each column of a file would be read, and why
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  sicanon inspect log.csv
  sicanon inspect results.xlsx --write-pipeline results.yaml")]
pub(super) struct Args {
    /// The table; `-` is standard input
    file: PathBuf,
    /// Writes a commented pipeline that does the same, to edit and `run`; the file must not exist
    #[arg(long, value_name = "FILE")]
    write_pipeline: Option<PathBuf>,
    /// How many threads to use [default: one for each core]
    #[arg(long, value_name = "N")]
    threads: Option<NonZeroUsize>,
    /// Prints the findings as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    table: TableFlags,
}

impl Args {
    pub(super) fn run(self) -> Result<Verdict> {
        let extensions = self.table.registry.registries.clone();
        let (settings, registry) = self.table.resolve()?;
        let source = match &self.file {
            path if path == Path::new("-") => Source::standard_input()?,
            path if path.is_dir() => {
                return Err(Error::usage(format!("{} is a folder; inspect takes one file", path.display())));
            }
            path => Source { name: path.display().to_string(), input: Input::Path(path.clone()) },
        };
        let (workers, progress) = (Workers::new(self.threads)?, Progress::new());
        progress.expect(source.size());
        let table = read::open(&source.input, &source.name, &settings.read)?;
        let report = Engine::new(&registry, &workers, &progress).survey(table, &source.name, &settings)?;
        drop(progress);
        refuse_unknown_names(std::slice::from_ref(&report))?;
        if let Some(file) = &self.write_pipeline {
            let Input::Path(table) = &source.input else {
                return Err(Error::usage("a pipeline cannot read standard input")
                    .with_help("save the table as a file"));
            };
            let folder = file.parent().unwrap_or(Path::new("")).join(".");
            let extensions =
                extensions.iter().map(|file| name_from(file, &folder)).collect::<Result<Vec<_>>>()?;
            let paths = pipeline::Paths { table: &name_from(table, &folder)?, registry: &extensions };
            create(file, &pipeline::write(&paths, &report.layout, &report.plan, &settings, &registry)?)?;
        }

        if self.json {
            let (layout, table) = (&report.layout, report.summary());
            return output::json(&json!({
                "source": table.name,
                "format": layout.format,
                "layout": layout.details,
                "rows": table.rows,
                "rejected": table.rejected,
                "columns": table.columns,
                "notices": report.notices(),
            }))
            .map(|()| Verdict::Done);
        }
        output::result(&text(&report))?;
        report.notices().iter().for_each(output::notice);
        Ok(Verdict::Done)
    }
}

/// Never replaces a file, which may hold someone's edits.
fn create(file: &Path, text: &str) -> Result<()> {
    let folder = file.parent().map_or(Ok(()), std::fs::create_dir_all);
    folder
        .and_then(|()| std::fs::File::create_new(file)?.write_all(text.as_bytes()))
        .map_err(|cause| Error::io("create", file, cause))
}

fn text(report: &Report) -> String {
    let table = report.summary();
    let mut facts =
        vec![vec!["source".to_owned(), table.name], vec!["format".to_owned(), report.layout.format.clone()]];
    facts.extend(report.layout.details.iter().map(|(name, value)| vec![name.clone(), value.clone()]));
    facts.push(vec!["rows".to_owned(), table.rows.to_string()]);
    let columns: String = table.columns.iter().map(column).collect();
    format!("{}\n{columns}", output::table(&facts))
}

fn column(column: &ColumnSummary) -> String {
    let renamed = if column.name == column.source_column {
        String::new()
    } else {
        format!(" becomes {:?}", column.name)
    };
    let treatment = summary::treatment(column).unwrap_or_else(|| format!("no unit, {}", column.data_type));
    let details = [
        column.unconverted.clone(),
        column.quantity.as_ref().map(|quantity| format!("quantity: {quantity}")),
        column.evidence.as_ref().map(|evidence| format!("evidence: {evidence}")),
        (column.rejected > 0).then(|| format!("{} would be rejected", counted(column.rejected, "cell"))),
    ];
    let details: String = details.into_iter().flatten().map(|detail| format!("    {detail}\n")).collect();
    format!("{:?}{renamed}: {treatment}\n{details}", column.source_column)
}
