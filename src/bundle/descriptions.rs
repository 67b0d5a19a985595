//! The bundle as a Frictionless Data Package, and as a Process Run Crate 0.5 on RO-Crate 1.1.

use std::collections::{BTreeMap, BTreeSet};

use chrono::{DateTime, SecondsFormat, Utc};
use serde_json::{Value, json};

use super::RO_CRATE;
use super::archive::Entries;
use super::contents::{Action, Contents, Item};
use super::dictionary::{declared, kind};
use crate::mapping::Source;
use crate::pipeline::{Author, Dataset};
use crate::store::{StoredColumn, StoredFile};

const RO_CRATE_SPECIFICATION: &str = "https://w3id.org/ro/crate/1.1";
const RUN_PROFILE: &str = "https://w3id.org/ro/wfrun/process/0.5";

pub(super) struct About<'a> {
    pub contents: &'a Contents,
    pub license: &'a str,
    pub time: DateTime<Utc>,
}

fn moment(time: DateTime<Utc>) -> String {
    time.to_rfc3339_opts(SecondsFormat::Secs, false)
}

fn link(id: impl AsRef<str>) -> Value {
    json!({ "@id": id.as_ref() })
}

fn media_type(path: &str) -> &'static str {
    match path.rsplit('.').next().unwrap_or(path) {
        "parquet" => "application/vnd.apache.parquet",
        "csv" => "text/csv",
        "tsv" => "text/tab-separated-values",
        "json" => "application/json",
        "yaml" | "cff" => "application/yaml",
        "txt" | "sig" => "text/plain",
        _ => "application/octet-stream",
    }
}

fn without_nulls(mut object: Value) -> Value {
    object.as_object_mut().into_iter().for_each(|object| object.retain(|_, value| !value.is_null()));
    object
}

fn license_address(license: &str) -> Option<String> {
    let is_spdx = !license.starts_with("LicenseRef-")
        && license.chars().all(|c| c.is_ascii_alphanumeric() || "-.".contains(c));
    is_spdx.then(|| format!("https://spdx.org/licenses/{license}"))
}

/// A source's terms may be any text, and a name may not.
fn licenses(license: &str) -> Value {
    match license.chars().all(|c| c.is_ascii_alphanumeric() || "-._".contains(c)) {
        true => json!([without_nulls(json!({ "name": license, "path": license_address(license) }))]),
        false => json!([{ "name": "LicenseRef-source", "title": license }]),
    }
}

fn unless_empty(items: impl Iterator<Item = Value>) -> Option<Vec<Value>> {
    Some(Vec::from_iter(items)).filter(|items| !items.is_empty())
}

impl About<'_> {
    fn dataset(&self) -> Option<&Dataset> {
        self.contents.pipeline.as_ref()?.dataset.as_ref()
    }

    fn title(&self) -> &str {
        self.dataset()
            .map(|it| &*it.title)
            .or(self.contents.methods.name.as_deref())
            .unwrap_or("Measurements in SI")
    }

    fn description(&self) -> String {
        let stated = self.dataset().and_then(|it| it.description.clone());
        Vec::from_iter(stated.into_iter().chain([self.contents.methods.paragraph()])).join("\n\n")
    }

    fn authors(&self) -> impl Iterator<Item = Author> {
        self.dataset().into_iter().flat_map(Dataset::authors)
    }

    fn identifier(&self) -> Option<String> {
        self.dataset()?.doi().map(|doi| format!("https://doi.org/{doi}"))
    }

    /// The source of an input.
    fn owner(&self, path: &str) -> Option<&Source> {
        self.contents.pipeline.as_ref()?.table.sources.get(*self.contents.owners.get(path)?)
    }

    fn field(&self, table: &StoredFile, column: &StoredColumn) -> Value {
        let declared = self.contents.pipeline.as_ref().and_then(|it| declared(it, &table.area, &column.name));
        without_nulls(json!({
            "name": column.name, "type": column.data_type.parse().map_or("any", |it| kind(&it)), "unit": column.unit,
            "quantity": column.quantity, "description": declared.and_then(|it| it.description.as_ref()),
        }))
    }

    fn items(&self) -> BTreeMap<&str, &Item> {
        self.contents.items.iter().map(|item| (&*item.path, item)).collect()
    }

    /// Each resource is of the type `file`, so that a validator checks its digest and needs no Parquet reader.
    pub(super) fn data_package(&self, entries: &Entries) -> Value {
        let (items, mut names) = (self.items(), BTreeSet::new());
        let resources = entries.iter().enumerate().map(|(place, (path, (size, sha256)))| {
            let item = items.get(&**path);
            let mut name = path.to_ascii_lowercase().replace('/', "-");
            while !names.insert(name.clone()) {
                name = format!("{name}-{place}");
            }
            let (table, owner) = (item.and_then(|item| item.table.as_ref()), self.owner(path));
            without_nulls(json!({
                "name": name, "type": "file", "path": path, "title": item.and_then(|item| item.source.as_ref()),
                "mediatype": media_type(path), "bytes": size, "hash": format!("sha256:{sha256}"),
                "schema": table.map(|table| json!({ "fields": Vec::from_iter(table.columns.iter().map(|it| self.field(table, it))) })),
                "licenses": owner.and_then(|it| it.license.as_deref()).map(licenses),
                "sources": owner.and_then(|it| it.cite.as_ref()).map(|cite| json!([{ "title": cite }])),
            }))
        });
        let contributor = |it: Author| {
            without_nulls(
                json!({ "title": it.name, "path": it.orcid(), "organization": it.affiliation, "role": "author" }),
            )
        };
        let source = |it: &Source| {
            let title = it.cite.as_ref().or(it.license.as_ref().map(|_| &it.name))?;
            Some(without_nulls(json!({ "title": title, "source": it.name, "license": it.license })))
        };
        without_nulls(json!({
            "id": self.identifier(),
            "version": self.dataset().and_then(|it| it.version.as_ref()),
            "contributors": unless_empty(self.authors().map(contributor)),
            "sources": unless_empty(self.contents.pipeline.iter().flat_map(|it| &it.table.sources).filter_map(source)),
            "name": format!("sicanon-{}", &self.contents.head.to_string()[..16]),
            "title": self.title(),
            "description": self.description(),
            "created": moment(self.time),
            "licenses": licenses(self.license),
            "ledger_head": self.contents.head,
            "resources": resources.collect::<Vec<_>>(),
        }))
    }

    pub(super) fn ro_crate(&self, entries: &Entries) -> Value {
        let Contents { actions, head, .. } = self.contents;
        let license = license_address(self.license).unwrap_or_else(|| format!("#{}", self.license));
        let version = self.dataset().and_then(|it| it.version.clone()).unwrap_or(head.to_string());
        let author = |(place, it): (usize, Author)| {
            let (id, kind) = (
                it.orcid().unwrap_or(format!("#author-{}", place + 1)),
                it.person().map_or("Organization", |_| "Person"),
            );
            let kind = if it.orcid().is_some() { "Person" } else { kind };
            without_nulls(json!({ "@id": id, "@type": kind, "name": it.name, "affiliation": it.affiliation }))
        };
        let authors = Vec::from_iter(self.authors().enumerate().map(author));
        let mut graph = vec![
            json!({
                "@id": RO_CRATE, "@type": "CreativeWork", "about": link("./"),
                "conformsTo": link(RO_CRATE_SPECIFICATION),
            }),
            without_nulls(json!({
                "@id": "./", "@type": "Dataset", "name": self.title(), "description": self.description(),
                "datePublished": moment(self.time), "license": link(&license), "version": version,
                "identifier": self.identifier(), "author": unless_empty(authors.iter().map(|it| json!({ "@id": it["@id"] }))),
                "conformsTo": link(RUN_PROFILE),
                "hasPart": entries.keys().map(link).collect::<Vec<_>>(),
                "mentions": actions.iter().map(|action| link(action.id())).collect::<Vec<_>>(),
            })),
            json!({ "@id": RUN_PROFILE, "@type": "CreativeWork", "name": "Process Run Crate", "version": "0.5" }),
            json!({ "@id": license, "@type": "CreativeWork", "name": self.license }),
        ];
        let programs: BTreeMap<String, &str> =
            actions.iter().map(|action| (action.program(), &*action.run.program_version)).collect();
        graph.extend(programs.into_iter().map(|(id, version)| {
            json!({ "@id": id, "@type": "SoftwareApplication", "name": "sicanon", "softwareVersion": version })
        }));
        graph.extend(authors.into_iter().chain(actions.iter().map(Action::entity)));
        let items = self.items();
        graph.extend(entries.iter().map(|(path, (size, sha256))| {
            let name = items.get(&**path).and_then(|item| item.source.as_ref()).unwrap_or(path);
            let owner = self.owner(path);
            without_nulls(json!({
                "@id": path, "@type": "File", "name": name, "encodingFormat": media_type(path),
                "contentSize": size.to_string(), "sha256": sha256,
                "license": owner.and_then(|it| it.license.as_ref()), "creditText": owner.and_then(|it| it.cite.as_ref()),
            }))
        }));
        let sha256 = json!({ "sha256": "https://w3id.org/ro/terms/workflow-run#sha256" });
        json!({ "@context": [format!("{RO_CRATE_SPECIFICATION}/context"), sha256], "@graph": graph })
    }
}

impl Action {
    fn id(&self) -> String {
        format!("#run-{}", self.run.number)
    }

    fn program(&self) -> String {
        format!("#sicanon-{}", self.run.program_version)
    }

    fn entity(&self) -> Value {
        let run = &self.run;
        json!({
            "@id": self.id(), "@type": "CreateAction",
            "name": format!("Run {}: sicanon {}", run.number, run.started.command),
            "description": format!("It ends in the ledger head {}.", run.head),
            "instrument": link(self.program()),
            "startTime": moment(run.time), "endTime": moment(run.end_time),
            "object": self.used.iter().map(link).collect::<Vec<_>>(),
            "result": self.made.iter().map(link).collect::<Vec<_>>(),
        })
    }
}
