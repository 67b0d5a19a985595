//! A run as rows, before they are numbered and chained.

use std::collections::BTreeMap;
use std::iter::once;

use serde_json::json;

use super::row::{Cell, Column as C, FEATURES, Requirements, Row};
use crate::Severity;
use crate::store::event::{Area, Conversion, Event, RecordedRun, RetiredFile, StepEvent, StoredFile};

pub(super) fn rows(run: &RecordedRun) -> impl Iterator<Item = Row> {
    once(started(run))
        .chain(run.events.iter().map(|event| event_row(event, &run.sequences, &run.started.registry_version)))
        .chain(run.retired.iter().map(|file| retired("file_retired", file)))
        .chain(run.pruned.iter().map(|file| retired("file_pruned", file)))
        .chain(run.files.iter().map(written))
        .chain(once(ended(run)))
}

fn row(event: &str, fill: impl FnOnce(&mut Row) -> &mut Row) -> Row {
    let mut row = Row::empty();
    fill(row.put(C::Event, event));
    row
}

fn started(run: &RecordedRun) -> Row {
    row("run_started", |row| {
        row.set(C::Time, Cell::Integer(run.time.timestamp_micros()))
            .set(C::FormatVersion, Cell::Integer(run.format))
            .put(C::ProgramVersion, &run.program_version)
            .put(C::Command, &run.started.command)
            .put(C::Settings, &run.started.settings)
            .put_optional(C::Pipeline, run.started.pipeline.as_ref())
            .put(C::RegistryVersion, &run.started.registry_version)
            .put(C::RegistryDigest, run.started.registry_digest)
            .put(C::RegistryExtensions, &run.started.registry_extensions)
            .put(C::Detail, json!(Requirements { rules: run.started.rules, features: features(run) }))
    })
}

/// Only those that the run uses, so that an earlier program can read it if it uses none.
fn features(run: &RecordedRun) -> Vec<String> {
    let has = |is: fn(&Event) -> bool| run.events.iter().any(is);
    let writes = |is: fn(&Area) -> bool| run.files.iter().any(|file| is(&file.area));
    let used = [
        has(|event| matches!(event, Event::SourceMoved { .. })),
        has(|event| matches!(event, Event::SourceRemoved { .. })),
        has(|event| matches!(event, Event::KeyDeclared(_))) || writes(|area| *area == Area::Shadowed),
        writes(|area| matches!(area, Area::Original(_))),
        !run.pruned.is_empty(),
    ];
    FEATURES.iter().zip(used).filter(|(_, is_used)| *is_used).map(|(name, _)| name.to_string()).collect()
}

pub(super) fn event_row(event: &Event, sequences: &BTreeMap<String, u64>, registry_version: &str) -> Row {
    match event {
        Event::SourceRead { source, size, sha256, rows, settings_digest, detail } => {
            row("source_read", |row| {
                if let Some(&sequence) = sequences.get(source) {
                    row.put_count(C::Sequence, sequence);
                }
                row.put(C::Source, source)
                    .put_count(C::Size, *size)
                    .put(C::Sha256, sha256)
                    .put_count(C::RowCount, *rows)
                    .put(C::SettingsDigest, settings_digest)
                    .put(C::Detail, &detail.0)
            })
        }
        Event::InputRead { source, size, sha256, rows, detail } => row("input_read", |row| {
            row.put(C::Source, source)
                .put_count(C::Size, *size)
                .put(C::Sha256, sha256)
                .put_count(C::RowCount, *rows)
                .put(C::Detail, &detail.0)
        }),
        // These have a `detail` even if it is empty, since an earlier program passes over no event without one.
        Event::SourceGrew { source } => {
            row("source_grew", |row| row.put(C::Source, source).put(C::Detail, "{}"))
        }
        Event::SourcesSkipped { count } => {
            row("sources_skipped", |row| row.put_count(C::RowCount, *count).put(C::Detail, "{}"))
        }
        Event::SourceMoved { source, from } => {
            row("source_moved", |row| row.put(C::Source, source).put(C::Detail, json!({ "from": from })))
        }
        Event::SourceRemoved { source, sha256, reason, is_withdrawn } => {
            let kind = if *is_withdrawn { "source_withdrawn" } else { "source_removed" };
            row(kind, |row| row.put(C::Source, source).put(C::Sha256, sha256).put(C::Message, reason))
        }
        Event::SourceDescribed { source, facts } => {
            row("source_described", |row| row.put(C::Source, source).put(C::Detail, json!(facts)))
        }
        Event::KeyDeclared(rule) => row("key_declared", |row| row.put(C::Detail, json!(rule))),
        Event::SourceFailed { source, message } => {
            row("source_failed", |row| row.put(C::Source, source).put(C::Message, message))
        }
        Event::Conversion(conversion) => conversion_row(conversion, registry_version),
        Event::Step(StepEvent { kind, column, table, detail }) => row(kind, |row| {
            row.put_optional(C::Name, column.as_ref())
                .put_optional(C::Aggregate, table.as_ref())
                .put(C::Detail, &detail.0)
        }),
        Event::Warning(notice) => row("warning", |row| {
            let severity = match notice.severity {
                Severity::Note => "note",
                Severity::Warning => "warning",
            };
            row.put(C::Severity, severity)
                .put_optional(C::Source, notice.source.as_ref())
                .put_optional(C::Name, notice.column.as_ref())
                .put(C::Message, &notice.message)
                .put_optional(C::Help, notice.help.as_ref())
        }),
    }
}

fn conversion_row(conversion: &Conversion, registry_version: &str) -> Row {
    row("conversion", |row| {
        row.put(C::RegistryVersion, registry_version)
            .put(C::Source, &conversion.source)
            .put(C::Name, &conversion.column)
            .put(C::SourceName, &conversion.source_column)
            .put(C::SourceUnit, &conversion.source_unit)
            .put(C::TargetUnit, &conversion.target_unit)
            .put(C::SourceScale, &conversion.k_s)
            .put(C::SourceOffset, &conversion.b_s)
            .put(C::TargetScale, &conversion.k_t)
            .put(C::TargetOffset, &conversion.b_t)
            .put(C::Evidence, &conversion.evidence)
            .put(C::Precision, &conversion.precision)
            .put_count(C::RowCount, conversion.rows)
            .put_count(C::ConvertedCount, conversion.converted)
            .put_count(C::NullCount, conversion.nulls)
            .put_count(C::RejectedCount, conversion.rejected)
    })
}

fn retired(event: &str, file: &RetiredFile) -> Row {
    row(event, |row| {
        row.put(C::Path, &file.path)
            .put_optional(C::Source, file.source.as_ref())
            .put(C::Sha256, file.sha256)
            .put_count(C::WrittenIn, file.written_in)
    })
}

fn written(file: &StoredFile) -> Row {
    row("file_written", |row| {
        if let Area::Aggregate(name) = &file.area {
            row.put(C::Aggregate, name);
        }
        row.put(C::Path, &file.path)
            .put_optional(C::Source, file.source.as_ref())
            .put_count(C::Part, file.part.into())
            .put_count(C::RowCount, file.rows)
            .put_count(C::Size, file.size)
            .put(C::Sha256, file.sha256)
            .put(C::Detail, json!({ "columns": file.columns }))
    })
}

fn ended(run: &RecordedRun) -> Row {
    row("run_ended", |row| {
        row.set(C::Time, Cell::Integer(run.end_time.timestamp_micros()))
            .put(C::Outcome, run.outcome.name())
            .put_optional(C::Message, run.outcome.failure())
            .put_optional(C::Signer, run.signer.as_ref())
    })
}
