//! `sicanon log`.

use std::path::PathBuf;

use super::{Verdict, output};
use crate::api::{chosen_runs, openlineage};
use crate::{Moment, Result, RunSummary, Severity};

const HEAD_DIGITS: usize = 12;

/// Lists a store's runs, oldest first.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  sicanon log store --last 7
  sicanon log store --run 12
  sicanon log store --openlineage > event.json")]
pub(super) struct Args {
    /// The store's folder
    store: PathBuf,
    /// Show this run alone, with its sources, warnings and files
    #[arg(long, value_name = "N")]
    run: Option<u64>,
    /// List only the last N runs
    #[arg(long, value_name = "N", conflicts_with_all = ["run", "openlineage"])]
    #[arg(value_parser = clap::value_parser!(u64).range(1..))]
    last: Option<u64>,
    /// Print the runs as JSON
    #[arg(long)]
    json: bool,
    /// Print an OpenLineage event for the last run, or for --run
    #[arg(long, value_name = "EVENT", num_args = 0..=1, require_equals = true, default_missing_value = "end")]
    openlineage: Option<Moment>,
    /// The namespace of the OpenLineage job
    #[arg(long, value_name = "NAME", default_value = "sicanon", requires = "openlineage")]
    namespace: String,
}

impl Args {
    pub(super) fn run(self) -> Result<Verdict> {
        if let Some(moment) = self.openlineage {
            let event = openlineage(&self.store, self.run, moment, &self.namespace)?;
            return output::json(&event.parse::<serde_json::Value>().unwrap_or_default())
                .map(|()| Verdict::Done);
        }
        let runs = chosen_runs(&self.store, self.run, self.last)?;
        if self.json {
            output::json(&runs)?;
        } else if self.run.is_some() {
            output::result(&details(&runs[0]))?;
        } else {
            output::result(&table(&runs))?;
        }
        Ok(Verdict::Done)
    }
}

fn table(runs: &[RunSummary]) -> String {
    let header = "run started command outcome read skipped failed rows rejected warnings signed head";
    let row = |run: &RunSummary| {
        let warnings = run.notices.iter().filter(|notice| notice.severity == Severity::Warning);
        vec![
            run.run.to_string(),
            run.started.clone(),
            run.command.clone(),
            run.outcome.to_owned(),
            run.read.len().to_string(),
            run.skipped.to_string(),
            run.failed.len().to_string(),
            run.rows.to_string(),
            run.rejected.to_string(),
            warnings.count().to_string(),
            if run.signer.is_some() { "yes" } else { "no" }.to_owned(),
            run.head.to_string()[..HEAD_DIGITS].to_owned(),
        ]
    };
    let header = header.split(' ').map(str::to_owned).collect();
    output::table(&[header].into_iter().chain(runs.iter().map(row)).collect::<Vec<_>>())
}

fn details(run: &RunSummary) -> String {
    let mut lines = vec![
        ("run", format!("{} ({}), {}", run.run, run.command, run.outcome)),
        ("time", format!("{} to {}", run.started, run.ended)),
        ("versions", format!("sicanon {}, registry {}", run.program_version, run.registry_version)),
        ("head", run.head.to_string()),
    ];
    lines.extend(run.signer.iter().map(|key| ("signer", key.clone())));
    lines.extend(run.error.iter().map(|error| ("error", error.clone())));
    lines.extend(run.read.iter().map(|read| ("read", format!("{} (rows: {})", read.source, read.rows))));
    lines.extend(run.moved.iter().map(|moved| ("moved", format!("{} to {}", moved.from, moved.source))));
    lines.extend(run.removed.iter().map(|removed| {
        (
            if removed.withdrawn { "withdrew" } else { "removed" },
            format!("{}: {}", removed.source, removed.reason),
        )
    }));
    lines.extend(run.left_out.iter().map(|(source, counts)| {
        let counts = Vec::from_iter(counts.iter().map(|(reason, rows)| format!("{}: {rows}", reason.name())));
        ("left out", format!("{source} ({})", counts.join(", ")))
    }));
    lines.extend((run.skipped > 0).then(|| ("skipped", format!("{} unchanged", run.skipped))));
    lines.extend(run.failed.iter().map(|failed| {
        let named = failed.error.starts_with(&failed.source);
        ("failed", if named { failed.error.clone() } else { format!("{}: {}", failed.source, failed.error) })
    }));
    lines.extend(run.notices.iter().map(|notice| match notice.severity {
        Severity::Note => ("note", notice.to_string()),
        Severity::Warning => ("warning", notice.to_string()),
    }));
    lines.extend(run.retired.iter().map(|path| ("retired", path.clone())));
    lines.extend(run.pruned.iter().map(|path| ("pruned", path.clone())));
    lines.extend(run.written.iter().map(|path| ("wrote", path.clone())));
    output::table(&lines.into_iter().map(|(label, text)| vec![label.to_owned(), text]).collect::<Vec<_>>())
}
