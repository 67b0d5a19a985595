//! `sicanon inspect`

use std::num::NonZeroUsize;
use std::path::PathBuf;

use super::flags::TableFlags;
use super::progress::Progress;
use super::{Verdict, output, summary};
use crate::api::{Inspection, Normalizer};
use crate::base::counted;
use crate::reading::{Lines, Role};
use crate::{ColumnSummary, Result};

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
        let mut options = self.table.options();
        options.machine.threads = self.threads;
        let found = Normalizer::of(options).inspect_watched(
            &self.file,
            self.write_pipeline.as_deref(),
            &Progress::new(),
        )?;
        if self.json {
            return output::json(&found).map(|()| Verdict::Done);
        }
        output::result(&text(&found))?;
        found.notices.iter().for_each(output::notice);
        Ok(Verdict::Done)
    }
}

fn text(table: &Inspection) -> String {
    let mut facts = vec![
        vec!["source".to_owned(), table.source.clone()],
        vec!["format".to_owned(), table.format.clone()],
    ];
    facts.extend(table.layout.iter().map(|(name, value)| vec![name.clone(), value.clone()]));
    facts.push(vec!["rows".to_owned(), table.rows.to_string()]);
    let columns: String = table.columns.iter().map(column).collect();
    format!("{}\n{}{columns}", output::table(&facts), roles(&table.lines))
}

/// Each role with its lines, in the order of the file.
fn roles(all: &[Lines]) -> String {
    const MOST_RUNS: usize = 10;
    let mut roles: Vec<(Role, Vec<String>)> = Vec::new();
    for &Lines { first, last, role } in all {
        let run = if first == last { first.to_string() } else { format!("{first}-{last}") };
        match roles.iter_mut().find(|(own, _)| *own == role) {
            Some((_, runs)) => runs.push(run),
            None => roles.push((role, vec![run])),
        }
    }
    let row = |(role, runs): &(Role, Vec<String>)| {
        let more = if runs.len() > MOST_RUNS {
            format!(" and {} more", runs.len() - MOST_RUNS)
        } else {
            String::new()
        };
        vec![format!("    {}", role.words()), runs[..runs.len().min(MOST_RUNS)].join(", ") + &more]
    };
    match roles.is_empty() {
        true => String::new(),
        false => format!(
            "Lines that are neither rows nor blank:\n{}\n",
            output::table(&Vec::from_iter(roles.iter().map(row)))
        ),
    }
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
        column.runner_up.as_ref().map(|reading| format!("runner-up: {reading}")),
        column.rule.as_ref().map(|rule| format!("rule: {rule}")),
        (column.rejected > 0).then(|| format!("{} would be rejected", counted(column.rejected, "cell"))),
    ];
    let details: String = details.into_iter().flatten().map(|detail| format!("    {detail}\n")).collect();
    format!("{:?}{renamed}: {treatment}\n{details}", column.source_column)
}
