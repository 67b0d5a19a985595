//! Recomputes every current source and aggregate. What cannot be recomputed fails as a difference does.

use std::collections::BTreeMap;
use std::path::Path;

use arrow_schema::SchemaRef;

use super::compare::Comparison;
use super::execution::for_each_record;
use super::recorded::{Recorded, by_replayed_run, records, sources_read};
use super::winners;
use crate::base::{Unwatched, Workers, counted};
use crate::convert::{Encoders, PieceOutput, PieceRows, Sink};
use crate::pipeline::Method;
use crate::reading::{Choice, ColumnPlan};
use crate::run::Engine;
use crate::store::Inputs;
use crate::store::{
    self, Area, Conversion, Integrity, Problem, Reader, RecordedRun, StoredFile, Verification, VerifyOptions,
    WholeSource,
};
use crate::units::{Context, Dialect, Evidence, Registry};
use crate::{Error, Result};

/// The reason is left out, since another version may word it otherwise.
const OF_A_REJECT: [&str; 4] = ["source", "row", "column", "text"];

/// The first difference, if any, or why there was no comparison.
type Finding = Result<Option<String>>;

/// What one run has in the store today.
#[derive(Default)]
struct Remains<'a> {
    sources: Vec<&'a str>,
    aggregates: Vec<(&'a str, &'a StoredFile)>,
}

struct Check<'a> {
    store: &'a Reader,
    inputs: &'a Inputs,
    workers: Workers,
    /// The current files of each source.
    files: BTreeMap<&'a str, Vec<&'a StoredFile>>,
    /// For each source that a later run's record is replayed for, the conversions that its own run states.
    stated: BTreeMap<&'a str, Vec<Conversion>>,
}

/// Checks a store, and replays it if there are `inputs`.
pub(crate) fn verify_store(
    folder: &Path,
    options: &VerifyOptions,
    inputs: Option<Inputs>,
) -> Result<Verification> {
    let mut report = store::verify(folder, options)?;
    inputs.map_or(Ok(()), |inputs| replay(folder, inputs, Workers::new(None)?, &mut report))?;
    Ok(report)
}

pub(super) fn replay(
    folder: &Path,
    inputs: Inputs,
    workers: Workers,
    report: &mut Verification,
) -> Result<()> {
    if report.status == Integrity::Failed {
        report
            .not_checked
            .push("that the numbers follow from the inputs, since the store is not sound".into());
        return Ok(());
    }
    // A run may have been committed meanwhile.
    let store = Reader::as_of(folder, report.runs)?;
    if Some(store.head()) != report.head {
        return Err(
            Error::store("the ledger was changed while it was being verified").with_help("verify it again")
        );
    }
    let (inputs, readings) = (&inputs.knowing(&store), store.state().readings());
    let mut check = Check { store: &store, inputs, workers, files: BTreeMap::new(), stated: BTreeMap::new() };
    let remains = check.take_stock(report)?;
    // The data files as each run left them, which is what its aggregates were made from.
    let mut table: BTreeMap<String, StoredFile> = BTreeMap::new();
    let (mut unchecked, mut has_superseded) = (0, false);
    for run in store.history(1..=store.runs()) {
        let run = run?;
        has_superseded |= !run.retired.is_empty();
        run.retired.iter().for_each(|file| drop(table.remove(&file.path)));
        let written = run.files.iter().filter(|file| file.area == Area::Data);
        table.extend(written.map(|file| (file.path.clone(), file.clone())));
        for (name, recorded) in sources_read(&run) {
            let is_joined =
                |name: &&&str| store.state().source(name).is_some_and(|it| it.facts.joins.is_some());
            let current = readings.get(&(run.number, name)).filter(is_joined);
            check.stated.extend(current.map(|name| (*name, recorded.conversions().cloned().collect())));
        }
        let Some(remains) = remains.get(&run.number) else { continue };
        for (name, finding) in check.run(&run, remains, &table, report) {
            let message = match finding {
                Ok(None) => {
                    report.replayed += 1;
                    continue;
                }
                Ok(Some(difference)) => format!("{name}: {difference}"),
                // A server that is out of reach says nothing about the store.
                Err(error) if error.kind() == crate::ErrorKind::Io && crate::storage::is_url(&name) => {
                    return Err(error);
                }
                Err(error) => {
                    unchecked += 1;
                    let (error, place) = (error.to_string(), format!("{name}: "));
                    format!("{name} cannot be replayed: {}", error.strip_prefix(&place).unwrap_or(&error))
                }
            };
            report.fail(Problem { run: Some(run.number), ..Problem::new(message) });
        }
    }
    winners::check(&store, &check.workers).into_iter().for_each(|problem| report.fail(problem));
    let has_values = store.state().files().any(|file| file.area == Area::Values);
    let open = [
        (unchecked > 0, format!("the numbers of {} that could not be replayed", counted(unchecked, "table"))),
        (has_superseded, "that the numbers in superseded/ follow from their inputs".to_owned()),
        (has_values, "that the records in values/ follow from the inputs".to_owned()),
    ];
    report.not_checked.extend(open.into_iter().filter_map(|(applies, what)| applies.then_some(what)));
    Ok(())
}

impl<'a> Check<'a> {
    /// By run. Fails a file that no replay would look at.
    fn take_stock(&mut self, report: &mut Verification) -> Result<BTreeMap<u64, Remains<'a>>> {
        let state = self.store.state();
        let mut remains: BTreeMap<u64, Remains> = BTreeMap::new();
        by_replayed_run(self.store)?
            .into_iter()
            .for_each(|(run, names)| remains.entry(run).or_default().sources = names);
        for file in state.files() {
            let source = file.source.as_deref();
            match &file.area {
                Area::Aggregate(name) => remains.entry(file.run).or_default().aggregates.push((name, file)),
                Area::Original(_) => {}
                _ if source.and_then(|name| state.source(name)).is_none() => {
                    report.fail(Problem::of_file(Some(file.run), &file.path, "it comes from no source"));
                }
                _ => self.files.entry(source.unwrap_or_default()).or_default().push(file),
            }
        }
        Ok(remains)
    }

    fn run(
        &self,
        run: &RecordedRun,
        remains: &Remains,
        table: &BTreeMap<String, StoredFile>,
        report: &mut Verification,
    ) -> Vec<(String, Finding)> {
        let aggregates = remains.aggregates.iter().map(|(name, _)| format!("the aggregate `{name}`"));
        let names = remains.sources.iter().map(|name| name.to_string()).chain(aggregates);
        let (method, recorded) = match Method::of(self.store, run)
            .and_then(|it| Ok((it, records(self.store, run, &remains.sources)?)))
        {
            Ok(both) => both,
            Err(error) => return names.map(|name| (name, Err(copy(&error)))).collect(),
        };
        let mut note = |note: String| {
            if !report.notes.contains(&note) {
                report.notes.push(note);
            }
        };
        // A pipeline's own units, and those in the rows of a run of format 1, are in no reading.
        let asks_registry = run.format == 1 || run.started.pipeline.is_some();
        if asks_registry && method.registry.digest() != run.started.registry_digest {
            let version = &run.started.registry_version;
            note(format!(
                "the built-in units differ from those of some runs (registry {version}); replay used today's"
            ));
        }
        let resized = |recorded: &Recorded| resized_units(recorded, &method.registry).unwrap_or_default();
        self.workers.map(&recorded, resized).into_iter().flatten().for_each(&mut note);
        let mut engine = Engine::new(&method.pipeline, &method.registry, &self.workers, &Unwatched);
        let source = |place: usize, recorded: &Recorded, engine: &Engine| {
            self.source(remains.sources[place], recorded, engine)
        };
        let mut findings = for_each_record(&recorded, &mut engine, self.inputs, source);
        for (name, file) in &remains.aggregates {
            if self.store.state().table.changed_in > run.number {
                note(format!(
                    "the aggregate `{name}` is of the table after run {}, which has changed since",
                    run.number
                ));
            }
            findings.push(self.aggregate(name, file, table, &engine));
        }
        names.zip(findings).collect()
    }

    fn source(&self, name: &str, recorded: &Recorded, engine: &Engine) -> Finding {
        let stored = |area: Area| {
            let files = self.files.get(name).into_iter().flatten().filter(|file| file.area == area);
            files.map(|file| self.store.locate(file)).collect()
        };
        let rejects = WholeSource::new(stored(Area::Rejects), Vec::new(), 0)?;
        let mut compared = Comparisons {
            stored: WholeSource::new(stored(Area::Data), stored(Area::Shadowed), 0)?,
            registry: engine.vocabulary.registry(),
            rows: None,
            rejects: Comparison::of_columns(&rejects, OF_A_REJECT.map(str::to_owned).into()),
        };
        let stated =
            self.stated.get(name).cloned().unwrap_or_else(|| recorded.conversions().cloned().collect());
        let conversions = recorded.execute(self.inputs, engine, None, &mut compared)?;
        let in_rows = compared.rows.map(Comparison::finish).transpose()?.flatten();
        let in_rejects =
            compared.rejects.finish()?.map(|difference| format!("among its rejects, {difference}"));
        Ok(in_rows.or(in_rejects).or_else(|| other_conversion(&stated, &conversions)))
    }

    fn aggregate(
        &self,
        name: &str,
        file: &StoredFile,
        table: &BTreeMap<String, StoredFile>,
        engine: &Engine,
    ) -> Finding {
        let made = engine.pipeline.products().find(|(.., product)| product.name == name);
        let (_, op, _) = made.ok_or_else(|| Error::store("the recorded pipeline does not define it"))?;
        let recomputed =
            op.make(engine.making(&Vec::from_iter(table.values().map(|file| self.store.locate(file)))))?;
        let stored = WholeSource::new(vec![self.store.locate(file)], Vec::new(), 0)?;
        let mut comparison = Comparison::new(&stored, &recomputed.schema, engine.vocabulary.registry());
        recomputed.batches().try_for_each(|batch| comparison.take(&batch?))?;
        comparison.finish()
    }
}

/// One failure may stop the replay of several tables.
fn copy(error: &Error) -> Error {
    Error::store(error.to_string())
}

/// People read the `conversion` events, so those must state what the reading does.
fn other_conversion(recorded: &[Conversion], replayed: &[Conversion]) -> Option<String> {
    let stated = |one: &Conversion| Conversion { evidence: String::new(), ..one.clone() };
    let [mut ours, mut theirs] =
        [Vec::from_iter(replayed.iter().map(stated)), recorded.iter().map(stated).collect()];
    ours.sort();
    theirs.sort();
    let (one, _) = ours
        .iter()
        .map(|one| (one, &theirs))
        .chain(theirs.iter().map(|one| (one, &ours)))
        .find(|(one, others)| others.binary_search(one).is_err())?;
    Some(format!(
        "column {:?}: its conversion from `{}` is not as the ledger states it",
        one.column, one.source_unit
    ))
}

/// A replay takes the recorded factors as they are, and says where today's registry has others.
fn resized_units(recorded: &Recorded, registry: &Registry) -> Result<Vec<String>> {
    let reading = recorded.reading()?;
    let resized = |Choice { read_as, conversion, .. }: &Choice| {
        let unit = registry.read_unit(read_as, Dialect::Everyday, &Evidence::default()).ok()?.unit;
        let today = registry
            .to_si(&unit, &Context { quantity: conversion.quantity.as_deref(), ..Context::default() })
            .ok()?;
        (today.unit == conversion.unit && today.k_s != conversion.k_s).then(|| {
            format!(
                "run {} took `{read_as}` for {} {}, and today's registry has {}",
                recorded.run.number, conversion.k_s, today.unit, today.k_s
            )
        })
    };
    Ok(reading
        .columns
        .iter()
        .filter_map(ColumnPlan::choice)
        .chain(reading.units.choices())
        .filter_map(resized)
        .collect())
}

struct Comparisons<'a> {
    stored: WholeSource,
    registry: &'a Registry,
    rows: Option<Comparison>,
    rejects: Comparison,
}

impl Sink for Comparisons<'_> {
    fn begin(&mut self, schema: &SchemaRef) -> Result<Encoders> {
        self.rows = Some(Comparison::new(&self.stored, schema, self.registry));
        Ok(Encoders::default())
    }

    fn accept(&mut self, output: PieceOutput) -> Result<()> {
        if let (PieceRows::Arrays(batch), Some(rows)) = (&output.rows, &mut self.rows) {
            rows.take(batch)?;
        }
        output.rejects.map_or(Ok(()), |batch| self.rejects.take(&batch))
    }
}
