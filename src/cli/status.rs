//! `sicanon status`.

use std::path::PathBuf;
use std::time::SystemTime;

use super::{Verdict, output};
use crate::api::{SourceStanding, Status, moment, status};
use crate::{Error, Result};

/// Of each source's doubts, the latest so many are shown.
const MOST_DOUBTS: usize = 3;

/// Shows each source's last file, last time, rows and open doubts. Changes nothing.
#[derive(clap::Args)]
#[command(after_help = "Example:
  sicanon status store || mail -s 'a station is silent' operator

Exits with 1 if a source's last time is older than the `expect` of its pipeline allows.")]
pub(super) struct Args {
    /// The store's folder
    store: PathBuf,
    /// The time to judge by, such as 2026-01-31T06:00:00Z [default: the clock's]
    #[arg(long, value_name = "TIME", value_parser = moment)]
    now: Option<SystemTime>,
    /// Print the result as JSON
    #[arg(long)]
    json: bool,
}

impl Args {
    pub(super) fn run(self) -> Result<Verdict> {
        let status = status(&self.store, self.now.unwrap_or_else(SystemTime::now))?;
        if self.json {
            output::json(&status)?;
        } else {
            output::result(&text(&status))?;
        }
        let overdue = status.silent_sources();
        overdue.iter().for_each(|notice| output::error(&Error::data(notice.to_string())));
        Ok(if overdue.is_empty() { Verdict::Done } else { Verdict::Failed })
    }
}

fn text(Status { last_run, sources, .. }: &Status) -> String {
    let row = |source: &SourceStanding| {
        let verdict = |within| format!("{} {within}", if source.overdue { "NOT within" } else { "within" });
        let texts = [source.last_file.clone(), source.last_time.clone(), source.within.as_ref().map(verdict)];
        let counts = [source.files, source.rows, source.left_out, source.doubts.len() as u64]
            .map(|count| count.to_string());
        [source.name.clone()]
            .into_iter()
            .chain(counts)
            .chain(texts.map(|text| text.unwrap_or("-".to_owned())))
            .collect()
    };
    let header = ["source", "files", "rows", "left out", "doubts", "last file", "last time", "expected"];
    let rows: Vec<Vec<String>> =
        [header.map(str::to_owned).into()].into_iter().chain(sources.iter().map(row)).collect();
    let mut lines = vec![
        output::table(&rows),
        format!("last run: {}, {} at {}", last_run.run, last_run.outcome, last_run.ended),
    ];
    lines.extend(last_run.errors.iter().map(|error| format!("  error: {error}")));
    lines.extend(last_run.warnings.iter().map(|warning| format!("  warning: {warning}")));
    for source in sources.iter().filter(|source| !source.doubts.is_empty()) {
        let hidden = source.doubts.len().saturating_sub(MOST_DOUBTS);
        lines.push(format!(
            "doubts of {}{}:",
            source.name,
            if hidden > 0 { " (--json lists all)" } else { "" }
        ));
        lines.extend(source.doubts[hidden..].iter().map(|doubt| format!("  {doubt}")));
    }
    lines.join("\n")
}
