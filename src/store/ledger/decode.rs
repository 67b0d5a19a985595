//! Rows back into a run. Each function fails with what is wrong with the row.

use std::collections::BTreeMap;
use std::sync::Arc;

use chrono::{DateTime, Utc};
use serde::Deserialize;

use super::row::{Column as C, FEATURES, FORMAT_VERSION, Requirements, Row, invalid};
use crate::store::event::{
    Area, Conversion, Detail, Event, Outcome, RecordedRun, RetiredFile, RunStarted, StepEvent, StoredColumn,
    StoredFile,
};
use crate::store::layout;
use crate::{Notice, Severity};

/// Begins a run from its first row.
pub(super) fn start(row: &Row) -> Result<RecordedRun, String> {
    if row.str(C::Event) != Some("run_started") {
        return Err("a run must begin with `run_started`".into());
    }
    let format = row.count(C::FormatVersion)?;
    let Requirements { rules, features } = match format {
        1 => Requirements { rules: 1, features: Vec::new() },
        FORMAT_VERSION => row.json(C::Detail)?,
        _ => return Err(invalid(C::FormatVersion)),
    };
    if let Some(feature) = features.iter().find(|feature| !FEATURES.contains(&feature.as_str())) {
        return Err(format!(
            "it uses the feature `{feature}`, which this program does not know; a later sicanon is needed"
        ));
    }
    Ok(RecordedRun {
        number: row.count(C::Run)?,
        format,
        time: time(row)?,
        end_time: time(row)?,
        program_version: row.text(C::ProgramVersion)?,
        started: RunStarted {
            command: row.text(C::Command)?,
            rules,
            settings: row.json(C::Settings)?,
            pipeline: row.optional(C::Pipeline),
            registry_version: row.text(C::RegistryVersion)?,
            registry_digest: row.digest(C::RegistryDigest)?,
            registry_extensions: row.json(C::RegistryExtensions)?,
        },
        events: Vec::new(),
        sequences: BTreeMap::new(),
        retired: Vec::new(),
        pruned: Vec::new(),
        files: Vec::new(),
        outcome: Outcome::Empty,
        signer: None,
        previous: row.digest(C::PreviousHash)?,
        head: row.digest(C::Hash)?,
    })
}

/// Adds a later row.
pub(super) fn add(run: &mut RecordedRun, row: &Row) -> Result<(), String> {
    run.head = row.digest(C::Hash)?;
    match row.str(C::Event).unwrap_or_default() {
        "file_written" => run.files.push(written(row, run)?),
        "file_retired" => run.retired.push(retired(row)?),
        "file_pruned" => run.pruned.push(retired(row)?),
        "run_ended" => {
            run.end_time = time(row)?;
            run.outcome = outcome(row)?;
            run.signer = row.optional(C::Signer);
        }
        kind => {
            if kind == "source_read" && row.integer(C::Sequence).is_some() {
                run.sequences.insert(row.text(C::Source)?, row.count(C::Sequence)?);
            }
            run.events.push(event(kind, row)?);
        }
    }
    Ok(())
}

fn time(row: &Row) -> Result<DateTime<Utc>, String> {
    row.integer(C::Time).and_then(DateTime::from_timestamp_micros).ok_or_else(|| invalid(C::Time))
}

fn outcome(row: &Row) -> Result<Outcome, String> {
    match row.str(C::Outcome) {
        Some("committed") => Ok(Outcome::Committed),
        Some("empty") => Ok(Outcome::Empty),
        Some("partial") => Ok(Outcome::Partial),
        Some("failed") => Ok(Outcome::Failed(row.text(C::Message)?)),
        _ => Err(invalid(C::Outcome)),
    }
}

fn event(kind: &str, row: &Row) -> Result<Event, String> {
    #[derive(Deserialize)]
    struct Moved {
        from: String,
    }
    Ok(match kind {
        "source_read" => Event::SourceRead {
            source: row.text(C::Source)?,
            size: row.count(C::Size)?,
            sha256: row.digest(C::Sha256)?,
            rows: row.count(C::RowCount)?,
            settings_digest: row.digest(C::SettingsDigest)?,
            detail: detail(row)?,
        },
        "input_read" => Event::InputRead {
            source: row.text(C::Source)?,
            size: row.count(C::Size)?,
            sha256: row.digest(C::Sha256)?,
            rows: row.count(C::RowCount)?,
            detail: detail(row)?,
        },
        "source_skipped" => Event::SourcesSkipped { count: 1 },
        "sources_skipped" => Event::SourcesSkipped { count: row.count(C::RowCount)? },
        "source_grew" => Event::SourceGrew { source: row.text(C::Source)? },
        "source_moved" => {
            Event::SourceMoved { source: row.text(C::Source)?, from: row.json::<Moved>(C::Detail)?.from }
        }
        "source_removed" | "source_withdrawn" => Event::SourceRemoved {
            source: row.text(C::Source)?,
            sha256: row.digest(C::Sha256)?,
            reason: row.text(C::Message)?,
            is_withdrawn: kind == "source_withdrawn",
        },
        "source_described" => {
            Event::SourceDescribed { source: row.text(C::Source)?, facts: row.json(C::Detail)? }
        }
        "key_declared" => Event::KeyDeclared(row.json(C::Detail)?),
        "source_failed" => {
            Event::SourceFailed { source: row.text(C::Source)?, message: row.text(C::Message)? }
        }
        "conversion" => Event::Conversion(conversion(row)?),
        "warning" => Event::Warning(Notice {
            severity: match row.str(C::Severity) {
                Some("note") => Severity::Note,
                Some("warning") => Severity::Warning,
                _ => return Err(invalid(C::Severity)),
            },
            source: row.optional(C::Source),
            column: row.optional(C::Name),
            message: row.text(C::Message)?,
            help: row.optional(C::Help),
            remedy: None,
        }),
        "" | "run_started" => return Err(invalid(C::Event)),
        // A step changes the store only through its files, so a later version's steps verify here too.
        _ => Event::Step(StepEvent {
            kind: kind.to_owned(),
            column: row.optional(C::Name),
            table: row.optional(C::Aggregate),
            detail: detail(row).map_err(|_| invalid(C::Event))?,
        }),
    })
}

fn detail(row: &Row) -> Result<Detail, String> {
    row.json::<serde::de::IgnoredAny>(C::Detail)?;
    Ok(Detail(row.text(C::Detail)?.into()))
}

fn conversion(row: &Row) -> Result<Conversion, String> {
    Ok(Conversion {
        source: row.text(C::Source)?,
        column: row.text(C::Name)?,
        source_column: row.text(C::SourceName)?,
        rows: row.count(C::RowCount)?,
        source_unit: row.text(C::SourceUnit)?,
        target_unit: row.text(C::TargetUnit)?,
        k_s: row.text(C::SourceScale)?,
        k_t: row.text(C::TargetScale)?,
        b_s: row.text(C::SourceOffset)?,
        b_t: row.text(C::TargetOffset)?,
        evidence: row.text(C::Evidence)?,
        precision: row.text(C::Precision)?,
        converted: row.count(C::ConvertedCount)?,
        nulls: row.count(C::NullCount)?,
        rejected: row.count(C::RejectedCount)?,
    })
}

/// The row's path and its area. No path that could lead out of the store gets past here.
fn place(row: &Row) -> Result<(String, Area), String> {
    let path = row.text(C::Path)?;
    let area = layout::area_of(&path, row.optional(C::Aggregate)).ok_or_else(|| invalid(C::Path))?;
    Ok((path, area))
}

fn written(row: &Row, run: &RecordedRun) -> Result<StoredFile, String> {
    #[derive(Deserialize)]
    struct Written {
        columns: Arc<[StoredColumn]>,
    }
    let (path, area) = place(row)?;
    let Written { columns } = row.json(C::Detail)?;
    // Neighbours nearly always have the same columns, which are then held once.
    let shared = run.files.iter().rev().take(4).map(|file| &file.columns).find(|other| **other == columns);
    Ok(StoredFile {
        path,
        area,
        source: row.optional(C::Source),
        part: row.count(C::Part)?,
        rows: row.count(C::RowCount)?,
        size: row.count(C::Size)?,
        sha256: row.digest(C::Sha256)?,
        run: run.number,
        columns: shared.cloned().unwrap_or(columns),
    })
}

fn retired(row: &Row) -> Result<RetiredFile, String> {
    Ok(RetiredFile {
        path: place(row)?.0,
        source: row.optional(C::Source),
        sha256: row.digest(C::Sha256)?,
        written_in: row.count(C::WrittenIn)?,
    })
}
