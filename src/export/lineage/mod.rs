//! A run as an OpenLineage 2-0-2 event, made from its ledger alone and from standard facets alone.

mod columns;

use std::collections::{BTreeMap, BTreeSet};

use chrono::SecondsFormat;
use serde_json::{Map, Value, json};

use self::columns::{Origin, Origins};
use crate::Digest;
use crate::store::{Area, DATA, Event, RecordedRun, StoredColumn, StoredFile};

const SPECIFICATION: &str = "https://openlineage.io/spec";
/// OpenLineage's namespace for local files.
const FILES: &str = "file";

/// Which of a run's two events to give.
#[derive(Debug, Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum Moment {
    /// The START event
    Start,
    /// The COMPLETE or FAIL event, with the outputs and their column lineage
    End,
}

/// `store` is the name of the store's folder, or its URL. Like the names of sources, it is not an absolute path.
pub(crate) fn openlineage(run: &RecordedRun, moment: Moment, namespace: &str, store: &str) -> Value {
    let event = Lineage { run, store, producer: format!("urn:sicanon:{}", env!("CARGO_PKG_VERSION")) };
    let (kind, time, outputs) = match (moment, run.outcome.failure()) {
        (Moment::Start, _) => ("START", run.time, Vec::new()),
        (Moment::End, None) => ("COMPLETE", run.end_time, event.outputs()),
        (Moment::End, Some(_)) => ("FAIL", run.end_time, Vec::new()),
    };
    let mut event = json!({
        "eventType": kind,
        "eventTime": time.to_rfc3339_opts(SecondsFormat::Micros, true),
        "producer": event.producer,
        "schemaURL": format!("{SPECIFICATION}/2-0-2/OpenLineage.json#/$defs/RunEvent"),
        "run": { "runId": uuid(run.head), "facets": event.run_facets(moment) },
        "job": {
            "namespace": namespace,
            "name": format!("{store}.{}", run.started.command),
            "facets": event.job_facets(),
        },
        "inputs": event.inputs(),
        "outputs": outputs,
    });
    name_objects(&mut event);
    event
}

/// OpenLineage knows an object by its bucket, as the namespace, and its key.
fn name_objects(value: &mut Value) {
    if value.get("namespace").is_some_and(|it| it == FILES)
        && let Some(Ok(Some(url))) = value["name"].as_str().map(crate::storage::Url::of)
    {
        (value["namespace"], value["name"]) = (format!("s3://{}", url.bucket()).into(), url.key().into());
    }
    match value {
        Value::Array(items) => items.iter_mut().for_each(name_objects),
        Value::Object(members) => members.values_mut().for_each(name_objects),
        _ => {}
    }
}

/// The head's first 128 bits as a UUID of version 8 (RFC 9562), so a run always has the same one.
fn uuid(head: Digest) -> String {
    let hex = head.to_string();
    format!("{}-{}-8{}-8{}-{}", &hex[..8], &hex[8..12], &hex[13..16], &hex[17..20], &hex[20..32])
}

struct Lineage<'a> {
    run: &'a RecordedRun,
    store: &'a str,
    producer: String,
}

impl Lineage<'_> {
    fn facet(&self, version: &str, name: &str, mut fields: Value) -> Value {
        fields["_producer"] = json!(self.producer);
        fields["_schemaURL"] = json!(format!("{SPECIFICATION}/facets/{version}/{name}.json#/$defs/{name}"));
        fields
    }

    fn version_facet(&self, version: Digest) -> Value {
        self.facet("1-0-1", "DatasetVersionDatasetFacet", json!({ "datasetVersion": version }))
    }

    fn run_facets(&self, moment: Moment) -> Value {
        let run = self.run;
        let tags = [
            ("sicanon.run", run.number.to_string()),
            ("sicanon.head", run.head.to_string()),
            ("sicanon.outcome", run.outcome.name().to_owned()),
            ("sicanon.registry", run.started.registry_version.clone()),
        ];
        let tags = tags.map(|(key, value)| json!({ "key": key, "value": value }));
        let engine = json!({ "name": "sicanon", "version": run.program_version });
        let mut facets = json!({
            "processing_engine": self.facet("1-1-1", "ProcessingEngineRunFacet", engine),
            "tags": self.facet("1-0-0", "TagsRunFacet", json!({ "tags": tags })),
        });
        let failures = run.events.iter().filter_map(|event| match event {
            Event::SourceFailed { message, .. } => Some(message.as_str()),
            _ => None,
        });
        let messages = run.outcome.failure().map_or_else(|| failures.collect(), |message| vec![message]);
        if moment == Moment::End && !messages.is_empty() {
            let error = json!({ "message": messages.join("\n"), "programmingLanguage": "Rust" });
            facets["errorMessage"] = self.facet("1-0-1", "ErrorMessageRunFacet", error);
        }
        facets
    }

    fn job_facets(&self) -> Value {
        let Some(pipeline) = &self.run.started.pipeline else { return json!({}) };
        let code = json!({ "language": "yaml", "sourceCode": pipeline });
        json!({ "sourceCode": self.facet("1-0-1", "SourceCodeJobFacet", code) })
    }

    fn table(&self) -> String {
        format!("{}/{}", self.store, DATA)
    }

    fn inputs(&self) -> Vec<Value> {
        let sources = self.run.events.iter().filter_map(|event| {
            let Event::SourceRead { source, size, sha256, rows, .. } = event else { return None };
            let statistics = json!({ "rowCount": rows, "size": size, "fileCount": 1 });
            Some(json!({
                "namespace": FILES,
                "name": source,
                "facets": { "version": self.version_facet(*sha256) },
                "inputFacets": {
                    "inputStatistics": self.facet("1-0-0", "InputStatisticsInputDatasetFacet", statistics),
                },
            }))
        });
        let aggregates = self.run.files.iter().any(|file| matches!(file.area, Area::Aggregate(_)));
        sources.chain(aggregates.then(|| json!({ "namespace": FILES, "name": self.table() }))).collect()
    }

    /// Each folder is one dataset, but each aggregate is its own.
    fn outputs(&self) -> Vec<Value> {
        let mut datasets: BTreeMap<&str, Vec<&StoredFile>> = BTreeMap::new();
        for file in &self.run.files {
            let name = if matches!(file.area, Area::Aggregate(_)) { &file.path } else { file.area.folder() };
            datasets.entry(name).or_default().push(file);
        }
        datasets.into_iter().map(|(name, files)| self.output(name, &files)).collect()
    }

    fn output(&self, name: &str, files: &[&StoredFile]) -> Value {
        let mut seen = BTreeSet::new();
        let columns = files.iter().flat_map(|file| file.columns.iter());
        let columns: Vec<&StoredColumn> = columns.filter(|new| seen.insert(&new.name)).collect();
        let fields: Vec<Value> = columns.iter().copied().map(field).collect();
        let mut facets = json!({
            "version": self.version_facet(self.run.head),
            "schema": self.facet("1-2-0", "SchemaDatasetFacet", json!({ "fields": fields })),
        });
        let origins = match files[0].area {
            Area::Data => Some(columns::of_table(self.run)),
            Area::Aggregate(_) => Some(columns::of_aggregate(&self.table(), &columns)),
            Area::Rejects | Area::Values | Area::Shadowed | Area::Original(_) => None,
        };
        if let Some(origins) = origins {
            facets["columnLineage"] = self.column_facet(&columns, &origins);
        }
        let total =
            |of: fn(&StoredFile) -> u64| files.iter().map(|file| of(file)).fold(0, u64::saturating_add);
        let statistics = json!({
            "rowCount": total(|file| file.rows),
            "size": total(|file| file.size),
            "fileCount": files.len(),
        });
        json!({
            "namespace": FILES,
            "name": format!("{}/{name}", self.store),
            "facets": facets,
            "outputFacets": {
                "outputStatistics": self.facet("1-0-2", "OutputStatisticsOutputDatasetFacet", statistics),
            },
        })
    }

    fn column_facet(&self, columns: &[&StoredColumn], origins: &Origins) -> Value {
        let input = |((dataset, field), Origin { subtype, description }): (&(String, String), &Origin)| {
            let transformation = json!({ "type": "DIRECT", "subtype": subtype, "description": description });
            json!({ "namespace": FILES, "name": dataset, "field": field, "transformations": [transformation] })
        };
        let fields = columns.iter().filter_map(|column| {
            let inputs: Vec<Value> = origins.get(&column.name)?.iter().map(input).collect();
            Some((column.name.clone(), json!({ "inputFields": inputs })))
        });
        self.facet("1-2-0", "ColumnLineageDatasetFacet", json!({ "fields": fields.collect::<Map<_, _>>() }))
    }
}

fn field(column: &StoredColumn) -> Value {
    let mut field = json!({ "name": column.name, "type": column.data_type });
    if let Some(unit) = &column.unit {
        let quantity = column.quantity.as_ref().map(|quantity| format!("{quantity} ")).unwrap_or_default();
        field["description"] = json!(format!("{quantity}[{unit}]"));
    }
    field
}
