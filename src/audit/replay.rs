//! Recomputes every current source and aggregate. What cannot be recomputed fails as a difference does.

use std::collections::BTreeMap;
use std::path::Path;

use arrow_array::RecordBatch;
use arrow_schema::SchemaRef;

use super::Inputs;
use super::compare::Comparison;
use super::recorded::{Method, Reading, readings, rejoin};
use crate::engine::pipeline::{Replay, Role};
use crate::engine::{Engine, Observer, Unwatched, Workers, counted};
use crate::export::StoredTable;
use crate::store::{Area, Integrity, Problem, Reader, RecordedRun, StoredFile, Verification};
use crate::{Error, Result, read};

/// A file below this size has few pieces, so several are replayed side by side.
const SMALL_FILE: u64 = 4 << 20;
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
    files: BTreeMap<Option<&'a str>, Vec<StoredFile>>,
}

pub(super) fn replay(folder: &Path, inputs: &Inputs, report: &mut Verification) -> Result<()> {
    if report.status == Integrity::Failed {
        report
            .not_checked
            .push("that the numbers follow from the inputs, since the store is not sound".into());
        return Ok(());
    }
    let store = Reader::open_from_ledger(folder)?;
    if Some(store.head()) != report.head {
        return Err(Error::store("a run was committed while the store was being verified")
            .with_help("verify it again"));
    }
    let mut check = Check { store: &store, inputs, workers: Workers::new(None)?, files: BTreeMap::new() };
    let remains = check.take_stock(report);
    // The data files as each run left them, which is what its aggregates were made from.
    let mut table: BTreeMap<String, StoredFile> = BTreeMap::new();
    let (mut unchecked, mut has_superseded) = (0, false);
    for run in store.history(1..=store.runs()) {
        let run = run?;
        has_superseded |= !run.retired.is_empty();
        run.retired.iter().for_each(|file| drop(table.remove(&file.path)));
        let written = run.files.iter().filter(|file| file.area == Area::Data);
        table.extend(written.map(|file| (file.path.clone(), file.clone())));
        let Some(remains) = remains.get(&run.number) else { continue };
        for (name, finding) in check.run(&run, remains, &table, report) {
            let message = match finding {
                Ok(None) => {
                    report.replayed += 1;
                    continue;
                }
                Ok(Some(difference)) => format!("{name}: {difference}"),
                Err(error) => {
                    unchecked += 1;
                    let (error, place) = (error.to_string(), format!("{name}: "));
                    format!("{name} cannot be replayed: {}", error.strip_prefix(&place).unwrap_or(&error))
                }
            };
            report.fail(Problem { run: Some(run.number), ..Problem::new(message) });
        }
    }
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
    fn take_stock(&mut self, report: &mut Verification) -> BTreeMap<u64, Remains<'a>> {
        let state = self.store.state();
        let mut remains: BTreeMap<u64, Remains> = BTreeMap::new();
        state.sources().for_each(|(name, source)| remains.entry(source.run).or_default().sources.push(name));
        for file in state.files() {
            let source = file.source.as_deref();
            match &file.area {
                Area::Aggregate(name) => remains.entry(file.run).or_default().aggregates.push((name, file)),
                _ if source.and_then(|name| state.source(name)).is_none() => {
                    report.fail(Problem::of_file(Some(file.run), &file.path, "it comes from no source"));
                }
                _ => self.files.entry(source).or_default().push(file.clone()),
            }
        }
        remains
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
        let method = match Method::of(run) {
            Ok(method) => method,
            Err(error) => return names.map(|name| (name, Err(copy(&error)))).collect(),
        };
        let mut note = |note: String| {
            if !report.notes.contains(&note) {
                report.notes.push(note);
            }
        };
        if method.registry.digest() != run.started.registry_digest {
            let version = &run.started.registry_version;
            note(format!(
                "the built-in units differ from those of some runs (registry {version}); replay used today's"
            ));
        }
        let engine = Engine::new(&method.registry, &self.workers, &Unwatched);
        let mut findings = self.sources(run, &remains.sources, &method, &engine);
        for (name, file) in &remains.aggregates {
            if !table.values().eq(self.store.state().files().filter(|file| file.area == Area::Data)) {
                note(format!(
                    "the aggregate `{name}` is of the table after run {}, which has changed since",
                    run.number
                ));
            }
            findings.push(self.aggregate(name, file, table, &method, &engine));
        }
        names.zip(findings).collect()
    }

    fn sources(&self, run: &RecordedRun, names: &[&str], method: &Method, engine: &Engine) -> Vec<Finding> {
        let readings = readings(run);
        let readings: Vec<Reading> = names.iter().map(|name| readings[name]).collect();
        let joined = method.pipeline.as_ref().and_then(|pipeline| {
            let mut roles =
                readings.iter().filter_map(|reading| Role::recorded(reading.detail, pipeline).ok());
            let role = roles.find(|role| pipeline.is_joined(role.source))?;
            Some(rejoin(run, pipeline, engine, &role, self.inputs))
        });
        let one = |reading: &Reading| self.source(reading, method, engine, joined.as_ref());
        let groups = readings.chunk_by(|a, b| a.input.size.max(b.input.size) < SMALL_FILE);
        groups
            .flat_map(|group| if let [only] = group { vec![one(only)] } else { self.workers.map(group, one) })
            .collect()
    }

    fn source(
        &self,
        reading: &Reading,
        method: &Method,
        engine: &Engine,
        joined: Option<&Result<Replay>>,
    ) -> Finding {
        let (name, origin) = (reading.input.name, reading.find(self.inputs)?);
        let stored = |area: Area| {
            let files = self.files.get(&Some(name)).into_iter().flatten().filter(|file| file.area == area);
            StoredTable::of_files(self.store, &files.cloned().collect::<Vec<_>>())
        };
        let (rows, rejects) = (stored(Area::Data)?, stored(Area::Rejects)?);
        let open = |schema: &SchemaRef| {
            let rejects = Comparison::of_columns(&rejects, OF_A_REJECT.map(str::to_owned).into());
            Ok(Comparisons { rows: Comparison::new(&rows, schema, &method.registry), rejects })
        };
        let (compared, report) = match &method.pipeline {
            None => {
                let table = read::open(&origin.input, name, &method.settings.read)?;
                engine.observe(table, name, &method.settings, open)?
            }
            Some(pipeline) => {
                let role = Role::recorded(reading.detail, pipeline)?;
                match joined.filter(|_| pipeline.is_joined(role.source)) {
                    Some(joined) => joined.as_ref().map_err(copy)?.observe(origin, &role, open)?,
                    None => Replay::unjoined(pipeline, engine).observe(origin, &role, open)?,
                }
            }
        };
        if report.sha256 != reading.input.sha256 {
            return Err(Error::store("the input changed while it was read"));
        }
        let in_rejects =
            compared.rejects.finish()?.map(|difference| format!("among its rejects, {difference}"));
        Ok(compared.rows.finish()?.or(in_rejects))
    }

    fn aggregate(
        &self,
        name: &str,
        file: &StoredFile,
        table: &BTreeMap<String, StoredFile>,
        method: &Method,
        engine: &Engine,
    ) -> Finding {
        let pipeline = method.pipeline.as_ref().ok_or_else(|| Error::store("its run had no pipeline"))?;
        let paths: Vec<_> = table.values().map(|file| self.store.locate(file)).collect();
        let recomputed = Replay::unjoined(pipeline, engine).aggregate(name, &paths)?;
        let stored = StoredTable::of_files(self.store, std::slice::from_ref(file))?;
        let mut comparison = Comparison::new(&stored, recomputed.schema_ref(), &method.registry);
        comparison.take(&recomputed)?;
        comparison.finish()
    }
}

/// One failure may stop the replay of several tables.
fn copy(error: &Error) -> Error {
    Error::store(error.to_string())
}

struct Comparisons {
    rows: Comparison,
    rejects: Comparison,
}

impl Observer for Comparisons {
    fn rows(&mut self, batch: &RecordBatch) -> Result<()> {
        self.rows.take(batch)
    }

    fn rejects(&mut self, batch: &RecordBatch) -> Result<()> {
        self.rejects.take(batch)
    }
}
