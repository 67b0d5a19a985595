//! A paragraph on how the numbers were made, for a paper. Every statement in it is from the ledger.

use std::collections::BTreeSet;

use serde_json::json;

use crate::Precision;
use crate::base::{counted, spelled};
use crate::mapping::DeclaredTable;
use crate::ops::{AggregateRecord, CheckRecord, FilterRecord, FormulaRecord, JoinRecord, TableRecord};
use crate::pipeline::extensions;
use crate::settings::Conflicts;
use crate::store::{Area, Event, KeyRule, Reader, RecordedRun, StepRecord};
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
    key: Option<KeyRule>,
    left_out: u64,
    registries: BTreeSet<String>,
    pub has_other_registry: bool,
    roundings: BTreeSet<String>,
    conversions: BTreeSet<String>,
    joins: BTreeSet<String>,
    formulas: BTreeSet<String>,
    aggregates: BTreeSet<String>,
    filters: BTreeSet<String>,
    tables: BTreeSet<String>,
    checks: BTreeSet<String>,
    /// What the last pipeline says of calibrations, corrections and look-up tables.
    curation: Vec<String>,
}

impl Methods {
    pub(super) fn add(&mut self, store: &Reader, run: &RecordedRun, is_current: &dyn Fn(&str) -> bool) {
        self.key = store.state().table.key.clone();
        let files =
            store.evidence(run).into_iter().filter(|file| file.is_current).filter_map(|file| file.record);
        let files: Vec<_> = files.collect();
        let rows =
            |area: Area| files.iter().filter(|file| file.area == area).map(|file| file.rows).sum::<u64>();
        self.rows += rows(Area::Data);
        self.left_out += rows(Area::Shadowed);
        self.rejected += rows(Area::Rejects);
        self.name = run.started.settings["name"].as_str().map(str::to_owned).or(self.name.take());
        self.programs.insert(run.program_version.clone());
        self.registries.insert(run.started.registry_version.clone());
        let today = extensions(run).and_then(|own| Registry::load(&own)).map(|registry| registry.digest());
        self.has_other_registry |= today.ok() != Some(run.started.registry_digest);

        for event in &run.events {
            match event {
                Event::SourceRead { source, .. } if is_current(source) => self.sources += 1,
                Event::Conversion(one) if is_current(&one.source) && one.source_unit != one.target_unit => {
                    self.conversions.insert(format!("{} to {}", one.source_unit, one.target_unit));
                    self.roundings.extend(one.precision.parse().ok().map(rounding));
                }
                _ => {}
            }
        }
        self.joins
            .extend(JoinRecord::all_in(run).map(|(_, join)| format!("{} with {}", join.left, join.right)));
        for (column, FormulaRecord { formula, propagation, .. }) in FormulaRecord::all_in(run)
            .filter(|(column, _)| !CheckRecord::all_in(run).any(|(check, _)| check == *column))
        {
            self.formulas.insert(format!(
                "{column} = {formula} ({} propagation)",
                spelled(&json!(propagation)["method"])
            ));
        }
        let is_current = |name: &str| files.iter().any(|file| file.area == Area::Aggregate(name.to_owned()));
        for (name, record) in AggregateRecord::all_in(run).filter(|(name, _)| is_current(name)) {
            self.aggregates.insert(format!("{name} ({})", spelled(&record.definition.method)));
        }
        self.checks.extend(CheckRecord::all_in(run).map(|(name, check)| format!("{name} ({})", check.that)));
        self.filters.extend(FilterRecord::all_in(run).map(|(_, filter)| filter.condition));
        for (name, record) in TableRecord::all_in(run).filter(|(name, _)| is_current(name)) {
            let (steps, from) =
                (record.steps.iter().map(|it| &*it.step), record.from.map(|it| format!(" of {it}")));
            self.tables.insert(format!(
                "{name} ({}{})",
                Vec::from_iter(steps).join(", then "),
                from.unwrap_or_default()
            ));
        }
    }

    pub(super) fn add_curation(&mut self, table: &DeclaredTable) {
        let (corrected, mut calibrated) =
            (table.corrections.all.values().flatten().count() as u64, BTreeSet::new());
        for source in &table.sources {
            let own = table
                .columns
                .iter()
                .zip(&source.mappings)
                .filter(|(_, mapping)| mapping.calibration.is_some());
            calibrated.extend(own.map(|(column, _)| format!("{} of {}", column.name, source.name)));
        }
        let lookups = BTreeSet::from_iter(table.lookups.keys().cloned());
        self.curation = Vec::from_iter(
            [
                (corrected > 0).then(|| {
                    format!(
                        "Corrections, each with its reason in {}, were made to {}.",
                        table.corrections.file,
                        counted(corrected, "cell")
                    )
                }),
                (!calibrated.is_empty())
                    .then(|| format!("Calibration polynomials were applied to {}.", listed(&calibrated))),
                (!lookups.is_empty()).then(|| {
                    format!("Values were interpolated linearly in the look-up tables {}.", listed(&lookups))
                }),
            ]
            .into_iter()
            .flatten(),
        );
    }

    pub(super) fn paragraph(&self) -> String {
        let (rows, sources) = (counted(self.rows, "row"), counted(self.sources, "source"));
        let (programs, registries) = (listed(&self.programs), listed(&self.registries));
        let mut sentences = vec![format!(
            "The table has {rows} from {sources}, normalized to SI by sicanon {programs} with version {registries} of its unit registry."
        )];
        if let Some(KeyRule { columns, conflicts, .. }) = &self.key {
            let winner = if *conflicts == Conflicts::First { "first" } else { "last" };
            let (key, rows) = (columns.join(" and "), counted(self.left_out, "row"));
            sentences.push(format!("One row was kept for each {key}, with the values that arrived {winner}, which left out {rows}."));
        }
        let sentence = |start: &str, items: &BTreeSet<String>| {
            (!items.is_empty()).then(|| format!("{start} {}.", listed(items)))
        };
        sentences.extend(sentence("The conversions were", &self.conversions));
        sentences
            .extend(sentence("Each converted value is the exact result, rounded once to", &self.roundings));
        sentences.extend(self.curation.iter().cloned());
        sentences.extend(sentence("Rows were joined on SI values:", &self.joins));
        sentences.extend(sentence(
            "Derived columns, with any standard uncertainties of their inputs propagated, are",
            &self.formulas,
        ));
        sentences.extend(sentence("Rows were kept where", &self.filters));
        sentences.extend(sentence("Each row was held against the checks", &self.checks));
        sentences.extend(sentence("Groups of rows are summarized in", &self.aggregates));
        sentences.extend(sentence(
            "Further tables, with the correlations of their uncertainties carried along, are",
            &self.tables,
        ));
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
