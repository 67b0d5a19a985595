//! A paragraph on how the numbers were made, for a paper. Every statement in it is from the ledger.

use std::collections::BTreeSet;

use serde_json::Value;

use super::Bundle;
use super::contents::{Contents, extensions};
use crate::Precision;
use crate::engine::counted;
use crate::store::{Area, Event, Reader, RecordedRun};
use crate::units::Registry;

const MOST_LISTED: usize = 12;

/// What the runs behind the current files did.
#[derive(Default)]
pub(super) struct Methods {
    /// The last pipeline's.
    pub name: Option<String>,
    sources: u64,
    rows: u64,
    rejected: u64,
    programs: BTreeSet<String>,
    registries: BTreeSet<String>,
    has_other_registry: bool,
    roundings: BTreeSet<String>,
    conversions: BTreeSet<String>,
    joins: BTreeSet<String>,
    formulas: BTreeSet<String>,
    aggregates: BTreeSet<String>,
}

impl Methods {
    pub(super) fn add(&mut self, store: &Reader, run: &RecordedRun) {
        let is_current =
            |name: &str| store.state().source(name).is_some_and(|source| source.run == run.number);
        let files =
            store.evidence(run).into_iter().filter(|file| file.is_current).filter_map(|file| file.record);
        let files: Vec<_> = files.collect();
        let rows =
            |area: Area| files.iter().filter(|file| file.area == area).map(|file| file.rows).sum::<u64>();
        self.rows += rows(Area::Data);
        self.rejected += rows(Area::Rejects);
        self.name = run.started.settings["name"].as_str().map(str::to_owned).or(self.name.take());
        self.programs.insert(run.program_version.clone());
        self.registries.insert(run.started.registry_version.clone());
        let today = Registry::load(&extensions(run)).map(|registry| registry.digest());
        self.has_other_registry |= today.ok() != Some(run.started.registry_digest);
        let text = |value: &Value| value.as_str().unwrap_or_default().to_owned();
        for event in &run.events {
            match event {
                Event::SourceRead { source, .. } if is_current(source) => self.sources += 1,
                Event::Conversion(one) if is_current(&one.source) && one.source_unit != one.target_unit => {
                    self.conversions.insert(format!("{} to {}", one.source_unit, one.target_unit));
                    self.roundings.extend(one.precision.parse().ok().map(rounding));
                }
                Event::Join { detail } => {
                    self.joins.insert(format!("{} with {}", text(&detail["left"]), text(&detail["right"])));
                }
                Event::Formula { column, detail } => {
                    let (formula, method) =
                        (text(&detail["formula"]), text(&detail["propagation"]["method"]));
                    self.formulas.insert(format!("{column} = {formula} ({method} propagation)"));
                }
                Event::Aggregate { name, detail }
                    if files.iter().any(|file| file.area == Area::Aggregate(name.clone())) =>
                {
                    self.aggregates.insert(format!("{name} ({})", text(&detail["method"])));
                }
                _ => {}
            }
        }
    }

    pub(super) fn paragraph(&self) -> String {
        let (rows, sources) = (counted(self.rows, "row"), counted(self.sources, "source"));
        let (programs, registries) = (listed(&self.programs), listed(&self.registries));
        let mut sentences = vec![format!(
            "The table has {rows} from {sources}, normalized to SI by sicanon {programs} with version {registries} of its unit registry."
        )];
        let sentence = |start: &str, items: &BTreeSet<String>| {
            (!items.is_empty()).then(|| format!("{start} {}.", listed(items)))
        };
        sentences.extend(sentence("The conversions were", &self.conversions));
        sentences
            .extend(sentence("Each converted value is the exact result, rounded once to", &self.roundings));
        sentences.extend(sentence("Rows were joined on SI values:", &self.joins));
        sentences.extend(sentence(
            "Derived columns, with any standard uncertainties of their inputs propagated, are",
            &self.formulas,
        ));
        sentences.extend(sentence("Groups of rows are summarized in", &self.aggregates));
        sentences.push(match self.rejected {
            0 => "No cell was rejected.".to_owned(),
            count => format!("The store lists {}, and why.", counted(count, "rejected cell")),
        });
        sentences.join(" ")
    }
}

fn rounding(precision: Precision) -> String {
    precision
        .significant_digits()
        .map_or("the nearest double".to_owned(), |digits| format!("{digits} significant digits"))
}

fn listed(items: &BTreeSet<String>) -> String {
    let mut shown: Vec<String> =
        items.iter().take(MOST_LISTED).map(|item| item.replace(char::is_control, " ")).collect();
    shown.extend((items.len() > MOST_LISTED).then(|| format!("{} more", items.len() - MOST_LISTED)));
    match shown.split_last() {
        Some((last, others)) if !others.is_empty() => format!("{} and {last}", others.join(", ")),
        _ => shown.concat(),
    }
}

/// Plain text, so that nothing from a user's file is markup.
pub(super) fn readme(contents: &Contents, bundle: &Bundle) -> String {
    let (methods, head, license) = (contents.methods.paragraph(), contents.head, &bundle.license);
    let (inputs, root) = match bundle.has_inputs {
        true => ("the files that the numbers were made from", ""),
        false => ("left out; the ledger has the SHA-256 of each", " --root FOLDER_OF_INPUTS"),
    };
    let registry = match contents.methods.has_other_registry {
        true => {
            "the units of the sicanon that wrote this bundle; the ledger has the factors that earlier ones used"
        }
        false => "the definitions of the units",
    };
    format!(
        "METHODS

{methods}

LICENSE

{license}

CONTENTS

store/data/    the table: Parquet files, with each unit in its field's metadata
store/         also the ledger in audit/, and any aggregates, rejected cells and signatures
inputs/        {inputs}
pipelines/     the text of each pipeline that was run, if any
registry/      {registry}

datapackage.json and ro-crate-metadata.json describe the same for programs.

CHECKING

The ledger's head is {head}.

Every file, once unpacked:  sha256sum -c SHA256SUMS
Every number:               sicanon verify BUNDLE.zip --replay{root}
"
    )
}
