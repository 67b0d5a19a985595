//! `sicanon status`.

use std::path::PathBuf;

use chrono::{DateTime, NaiveDate, NaiveDateTime, NaiveTime, Utc};

use super::{Verdict, output};
use crate::api::{SourceStanding, Status, status};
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
    #[arg(long, value_name = "TIME", value_parser = time)]
    now: Option<DateTime<Utc>>,
    /// Print the result as JSON
    #[arg(long)]
    json: bool,
}

/// In UTC, unless it has an offset.
fn time(text: &str) -> Result<DateTime<Utc>, &'static str> {
    let date = || text.parse::<NaiveDate>().map(|date| date.and_time(NaiveTime::MIN));
    let plain =
        |pattern| NaiveDateTime::parse_from_str(text.replace(' ', "T").trim_end_matches('Z'), pattern);
    let plain = plain("%Y-%m-%dT%H:%M:%S").or_else(|_| plain("%Y-%m-%dT%H:%M")).or_else(|_| date());
    text.parse().or(plain.map(|time| time.and_utc())).map_err(|_| "write it as in 2026-01-31T06:00:00Z")
}

impl Args {
    pub(super) fn run(self) -> Result<Verdict> {
        let status = status(&self.store, self.now.unwrap_or_else(Utc::now))?;
        if self.json {
            output::json(&status)?;
        } else {
            output::result(&text(&status))?;
        }
        let overdue: Vec<_> = status.sources.iter().filter(|source| source.overdue).collect();
        for SourceStanding { name, last_time, within, .. } in &overdue {
            let found = last_time
                .as_ref()
                .map_or("it has no time".to_owned(), |time| format!("its last time is {time}"));
            let within = within.as_deref().unwrap_or_default();
            output::error(
                &Error::data(format!("{found}, and one within {within} of {} is expected", status.now))
                    .in_file(name),
            );
        }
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
