//! The short account of a run: what was converted, what was not, and where it went.

use std::path::Path;

use super::{Verdict, output};
use crate::base::counted;
use crate::{ColumnSummary, Result, RunOutcome, SourceStatus, SourceSummary, Summary};

const MOST_SOURCES: usize = 12;
const MOST_COLUMNS: usize = 40;
const NAME_WIDTH: usize = 44;

/// Under `--json`, a run that fails has its object too.
pub(super) fn or_failure<T>(done: Result<T>, json: bool) -> Result<T> {
    if let Err(error) = &done
        && json
    {
        output::json(
            &serde_json::json!({"outcome": "failed", "error": error.to_string(), "help": error.help()}),
        )?;
    }
    done
}

pub(super) fn report(summary: &Summary, store: &Path, json: bool) -> Result<Verdict> {
    if json {
        output::json(summary)?
    } else {
        output::result(&text(summary, store))?
    }
    let any_failed = summary.sources.iter().any(|source| source.status == SourceStatus::Failed);
    Ok(if any_failed { Verdict::Failed } else { Verdict::Done })
}

fn text(summary: &Summary, store: &Path) -> String {
    let with = |status| summary.sources.iter().filter(move |source| source.status == status);
    let mut text = String::new();
    let mut previous: Option<&SourceSummary> = None;
    for source in with(SourceStatus::Read).take(MOST_SOURCES) {
        let rejected = if source.rejected > 0 {
            format!(", {} rejected", counted(source.rejected, "cell"))
        } else {
            String::new()
        };
        text += &format!("{}: {}{rejected}\n", source.name, counted(source.rows, "row"));
        let lines = |source: &SourceSummary| source.columns.iter().filter_map(line).collect::<Vec<_>>();
        if previous.is_none_or(|previous| lines(previous) != lines(source)) {
            text += &columns(source, lines(source));
        }
        previous = Some(source);
    }
    let count = |status| with(status).count() as u64;
    let read = count(SourceStatus::Read);
    if read > MOST_SOURCES as u64 {
        text += &format!("and {}\n", counted(read - MOST_SOURCES as u64, "more source"));
    }

    let rows = summary.sources.iter().map(|source| source.rows).sum();
    let mut totals = vec![format!("{} read from {}", counted(rows, "row"), counted(read, "source"))];
    if read == 0 {
        totals = vec![
            if summary.outcome == RunOutcome::Committed { "nothing read" } else { "nothing new" }.to_owned(),
        ];
    }
    let others = with(SourceStatus::Skipped).filter(|source| source.reason.is_some()).count() as u64;
    let (skipped, failed) = (count(SourceStatus::Skipped) - others, count(SourceStatus::Failed));
    totals.extend((skipped > 0).then(|| format!("{} skipped as unchanged", counted(skipped, "source"))));
    totals.extend(
        (others > 0).then(|| format!("{} skipped as moved, copied or withdrawn", counted(others, "source"))),
    );
    totals.extend((failed > 0).then(|| format!("{} failed", counted(failed, "source"))));
    text.extend(summary.exports.iter().map(|exported| super::export::account(exported) + "\n"));
    format!("{text}run {} in {}: {}\nhead {}", summary.run, store.display(), totals.join(", "), summary.head)
}

fn columns(source: &SourceSummary, mut lines: Vec<Vec<String>>) -> String {
    let (listed, plain) = (lines.len(), source.columns.len() - lines.len());
    lines.truncate(MOST_COLUMNS);
    let mut text = output::table(&lines);
    if listed > MOST_COLUMNS {
        text += &format!("  and {} more, which `inspect` lists\n", listed - MOST_COLUMNS);
    }
    if plain > 0 {
        text += &format!("  {} without a unit\n", counted(plain as u64, "column"));
    }
    text
}

fn line(column: &ColumnSummary) -> Option<Vec<String>> {
    Some(vec![String::new(), output::clip(&column.name, NAME_WIDTH), treatment(column)?])
}

/// What became of a column that has, or should have, a unit.
pub(super) fn treatment(column: &ColumnSummary) -> Option<String> {
    let what = match column {
        ColumnSummary { unconverted: Some(_), .. } => "not converted".to_owned(),
        ColumnSummary { scale: Some(scale), .. } => format!("stays on the {scale} scale"),
        ColumnSummary { unit: Some(unit), source_unit: Some(from), .. } if from != unit => {
            format!("{from} → {unit}")
        }
        ColumnSummary { unit: Some(unit), .. } => unit.clone(),
        ColumnSummary { unit_column: Some(units), .. } => format!("to SI row by row, units in {units}"),
        _ => return None,
    };
    let remark = match (&column.uncertainty_of, column.quantity.as_deref()) {
        (Some(value), _) => format!(", uncertainty of {value}"),
        (None, Some(quantity @ ("gauge pressure" | "temperature difference"))) => format!(", {quantity}"),
        _ => String::new(),
    };
    Some(what + &remark)
}
