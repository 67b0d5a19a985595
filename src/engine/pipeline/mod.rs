//! Runs a written pipeline. Reading, converting and committing are the engine's, as for `normalize`.
//!
//! Every file is first held against the table (`inputs`). Each piece then goes through `extract`, `joins`
//! and `shaper` on any thread. `aggregates` and `slips` come last, and also see the rows of earlier runs.

mod aggregates;
mod definition;
mod extract;
mod formulas;
mod inputs;
mod joins;
mod recipe;
mod remote;
mod replay;
mod rows;
mod shaper;
mod shuffle;
mod slips;
mod table;

pub(crate) use self::definition::StoredDefinition;
pub(crate) use self::rows::numbers;

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use serde_json::{Value, json};

use self::inputs::{File, Inputs, Search};
use self::joins::Joined;
use self::recipe::{Gathering, Writing, locked};
pub(super) use self::remote::{Rebuilt, SentPipeline};
pub(crate) use self::replay::{JoinedFile, Replay, Role};
use self::shaper::Tally;
pub(super) use self::shuffle::{Deal, Hand};
use self::slips::Seen;
use self::table::Table;
use super::distributed::{Cluster, Remote, Sendable};
use super::{Engine, Job, Recipe, RunOptions, Summary, Watcher, counted};
use crate::plan::pipeline::{Draft, Pipeline, Problems};
use crate::plan::{Settings, Vocabulary};
use crate::read::columnar::read_stored;
use crate::read::{self, Input};
use crate::store::{Area, Event, RunStarted};
use crate::units::Registry;
use crate::{Digest, Result};

/// Checks a pipeline and runs it into `store`. `flags` changes the settings that hold for all its sources.
pub(crate) fn run(
    draft: Draft,
    flags: &dyn Fn(&mut Settings),
    store: &Path,
    registry: &Registry,
    options: &RunOptions,
    watcher: &dyn Watcher,
) -> Result<Summary> {
    run_on(None, draft, flags, store, registry, options, watcher)
}

/// The same, and to the same bytes, with most of the work done by `cluster` if there is one.
pub(crate) fn run_on(
    cluster: Option<&dyn Cluster>,
    draft: Draft,
    flags: &dyn Fn(&mut Settings),
    store: &Path,
    registry: &Registry,
    options: &RunOptions,
    watcher: &dyn Watcher,
) -> Result<Summary> {
    let options = RunOptions {
        keep_going: options.keep_going || draft.keeps_going(),
        root: options.root.clone().or(draft.root()),
        ..options.clone()
    };
    let root = options.root(store)?;
    let mut problems = Problems::default();
    let pipeline = draft.check(registry, flags, &mut problems);
    let folder = super::inputs::name_from(&pipeline.folder.join("."), &root)?;
    let settings = json!({"name": pipeline.name, "folder": folder, "common": pipeline.settings.to_json()?});
    let started = RunStarted::new("run", settings, Some(pipeline.text.clone()), registry);
    let vocabulary = Vocabulary::new(registry);
    Job::run(store, started, registry, &options, watcher, |job| {
        let has_rows = job.state().sources().next().is_some();
        let search = Search { root: &root, store, keep_going: options.keep_going, has_rows };
        let mut inputs = Inputs::check(&pipeline, &vocabulary, job.engine(), &search, &mut problems);
        problems.finish(&pipeline.file)?;
        inputs.notices.drain(..).for_each(|notice| job.record(Event::Warning(notice)));
        let tallies = inputs.files.iter().map(|_| Mutex::default()).collect();
        let brief = |cluster| job.brief(cluster, SentPipeline::new(&pipeline, &inputs.table));
        let remote = cluster.map(brief).transpose()?;
        Run { pipeline: &pipeline, registry, inputs, tallies, remote }.all(job, store)
    })
}

struct Run<'a> {
    pipeline: &'a Pipeline,
    registry: &'a Registry,
    inputs: Inputs<'a>,
    /// One for each file.
    tallies: Vec<Mutex<Tally>>,
    remote: Option<Remote<'a>>,
}

impl Run<'_> {
    fn all(&self, job: &mut Job, store: &Path) -> Result<()> {
        let converted = self.convert(job);
        replay::record_roles(job, &self.inputs);
        let tallies = self
            .inputs
            .files
            .iter()
            .zip(&self.tallies)
            .map(|(file, tally)| (file.source, std::mem::take(&mut *locked(tally))));
        let tallies: Vec<(usize, Tally)> = tallies.collect();
        // A slip is the likeliest reason why a strict run fails on a range, so it is told either way.
        let slips = self.find_slips(job, &tallies);
        converted.and(slips)?;
        formulas::account(self.pipeline, &self.inputs.table, &tallies)
            .into_iter()
            .for_each(|event| job.record(event));
        self.aggregate(job, store)
    }

    fn convert(&self, job: &mut Job) -> Result<()> {
        let Inputs { files, table, .. } = &self.inputs;
        let digests = self.digests()?;
        let unjoined = Joined::default();
        let writings = files.iter().zip(&self.tallies).map(|(file, tally)| Writing {
            file,
            table,
            joined: &unjoined,
            digest: digests[file.source],
            tally,
        });
        let writings: Vec<Writing> = writings.collect();
        let joined = self.join(job, &writings)?;
        let writings: Vec<Writing> =
            writings.into_iter().map(|writing| Writing { joined: &joined, ..writing }).collect();
        if let Some(remote) = &self.remote {
            let sources = writings.iter().map(|writing| (&writing.file.origin, writing as &dyn Sendable));
            return job.ingest_remotely(remote, &sources.collect::<Vec<_>>());
        }
        job.ingest(
            &writings
                .iter()
                .map(|writing| (writing.file.origin.clone(), writing as &dyn Recipe))
                .collect::<Vec<_>>(),
        )
        .map(drop)
    }

    /// For each source, all that decides what its files become. A change to any joined file changes them all.
    fn digests(&self) -> Result<Vec<Digest>> {
        let Pipeline { json, sources, .. } = self.pipeline;
        let described = |source: usize| -> Result<Value> {
            Ok(json!([
                sources[source].name,
                json["sources"][source]["columns"],
                sources[source].settings.to_json()?
            ]))
        };
        let joined_file = |file: &File| match &file.origin.input {
            Input::Bytes(bytes) if self.pipeline.is_joined(file.source) => Some(
                described(file.source).map(|source| json!([source, file.origin.name, Digest::of(bytes)])),
            ),
            _ => None,
        };
        let joined: Vec<Value> = self.inputs.files.iter().filter_map(joined_file).collect::<Result<_>>()?;
        let common =
            json!([json["columns"], json["correlation"], json["derive"], json["join"], self.inputs.table])
                .to_string();
        let digest = |source: usize| {
            let own = json!([common, described(source)?, self.pipeline.is_joined(source).then_some(&joined)]);
            Ok(Digest::of(own.to_string().as_bytes()))
        };
        (0..sources.len()).map(digest).collect()
    }

    fn join(&self, job: &mut Job, writings: &[Writing]) -> Result<Joined> {
        let sides: Vec<&Writing> =
            writings.iter().filter(|writing| self.pipeline.is_joined(writing.file.source)).collect();
        let unchanged = sides.iter().map(|writing| job.is_unchanged(&writing.file.origin, *writing));
        if unchanged.collect::<Result<Vec<bool>>>()?.iter().all(|is_unchanged| *is_unchanged) {
            return Ok(Joined::default());
        }
        let (joined, events) = gather(self.pipeline, &self.inputs.table, job.engine(), &sides)?;
        events.into_iter().for_each(|event| job.record(event));
        Ok(joined)
    }

    fn find_slips(&self, job: &mut Job, tallies: &[(usize, Tally)]) -> Result<()> {
        let files =
            self.inputs.files.iter().zip(tallies).filter(|(_, (_, tally))| !tally.histograms.is_empty());
        let new: Vec<Seen> = files
            .map(|(file, (source, tally))| Seen { source: *source, file: Some(&file.origin.name), tally })
            .collect();
        if new.is_empty() {
            return Ok(());
        }
        let mut known: BTreeSet<String> =
            new.iter().filter_map(|seen| seen.file.map(str::to_owned)).collect();
        let earlier =
            job.table_files()?.into_iter().filter_map(|(source, path)| known.insert(source?).then_some(path));
        let earlier = slips::sample(self.pipeline, &self.inputs.table, &earlier.collect::<Vec<_>>())?;
        let seen: Vec<Seen> = earlier
            .iter()
            .map(|(source, tally)| Seen { source: *source, file: None, tally })
            .chain(new)
            .collect();
        slips::find(self.pipeline, self.registry, &seen)
            .into_iter()
            .for_each(|notice| job.record(Event::Warning(notice)));
        Ok(())
    }

    fn aggregate(&self, job: &mut Job, store: &Path) -> Result<()> {
        let stored = job.state().files().filter_map(|file| match &file.area {
            Area::Aggregate(name) => Some((name.clone(), file.path.clone())),
            _ => None,
        });
        let mut stored: BTreeMap<String, String> = stored.collect();
        let has_new_rows = job.changed();
        for aggregate in &self.pipeline.aggregates {
            let earlier = stored.remove(&aggregate.name).map(|path| store.join(path));
            if !has_new_rows
                && earlier.is_some_and(|file| aggregates::is_defined_as(self.pipeline, aggregate, &file))
            {
                continue;
            }
            let files: Vec<PathBuf> = job.table_files()?.into_iter().map(|(_, path)| path).collect();
            let read = files.iter().map(|file| read_stored(file));
            let shared_out = self.remote.as_ref().map(|remote| shuffle::compute(aggregate, &files, remote));
            let all = match shared_out.transpose()?.flatten() {
                Some(all) => all,
                None => aggregates::compute(self.pipeline, aggregate, read, job.engine().workers)?,
            };
            aggregates::events(self.pipeline, aggregate, &all)
                .into_iter()
                .for_each(|event| job.record(event));
            let batch = all.batch;
            job.write(
                Area::Aggregate(aggregate.name.clone()),
                None,
                batch.schema(),
                &[batch],
                self.pipeline.settings.compression,
            )?;
        }
        // What the pipeline no longer defines would go stale.
        stored.values().for_each(|path| job.retire(path));
        Ok(())
    }
}

/// Reads the files of all joins, and finds the partners.
fn gather(
    pipeline: &Pipeline,
    table: &Table,
    engine: &Engine,
    sides: &[&Writing],
) -> Result<(Joined, Vec<Event>)> {
    let mut gathered = Vec::new();
    for writing in sides {
        let (origin, gathering) =
            (&writing.file.origin, Gathering { writing: **writing, pieces: Mutex::default() });
        let opened = read::open(&origin.input, &origin.name, &gathering.settings().read)?;
        engine.watcher.expect(origin.size());
        engine.survey(opened, &origin.name, &gathering)?.judge(pipeline.settings.strict)?;
        gathered.push((writing.file, std::mem::take(&mut *locked(&gathering.pieces))));
    }
    Joined::find(pipeline, table, gathered)
}
