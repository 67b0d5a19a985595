//! One run of a pipeline into a store, stage by stage.

use std::collections::BTreeSet;
use std::path::PathBuf;

use super::draft::Draft;
use super::engine::Engine;
use super::file::{File, Seen};
use super::intake::{Forecast, Intake};
use super::job::Job;
use super::request::Request;
use super::slips::{self, Values};
use super::summary::Summary;
use crate::base::lock;
use crate::ops::Counts;
use crate::read::{Found, root_of};
use crate::store::{Event, Reader, RunStarted, Signer, Writer};
use crate::yaml::Problems;
use crate::{Notice, Result};

impl Request<'_> {
    /// An inferred pipeline is `given` its files. A written one finds its own, and may have `problems` already,
    /// which are reported together with those of its files.
    pub(crate) fn run(&self, given: Found, mut problems: Problems) -> Result<Summary> {
        root_of(self.store, self.options.run.root.as_deref())?;
        let (signer, writer) = (self.signer()?, Writer::open(self.store, &|| self.watcher.waiting())?);
        let (started, mut job) = (self.started(writer.reader())?, Job::new(self, writer)?);
        let work = || {
            let mut intake = Intake::new(self, job.writer.reader(), &mut job.draft)?;
            let hashers = |files: &[&File]| match self.executor {
                Some(executor) => executor.digests(&self.engine(), &job.writer, files),
                None => Ok(vec![None; files.len()]),
            };
            intake.take_in(given, job.writer.reader(), &mut job.draft, &hashers, &mut problems)?;
            job.declare_key();
            self.carry_out(&mut job, intake, &mut problems)
        };
        let done = work();
        job.commit(started, done, signer.as_ref())
    }

    /// What [`Self::run`] would do, as far as that is known before any row is converted.
    pub(crate) fn forecast(&self, given: Found, mut problems: Problems) -> Result<Forecast> {
        let store = Reader::open_or_empty(self.store)?;
        let mut draft = Draft::of(&store)?;
        let mut intake = Intake::new(self, &store, &mut draft)?;
        intake.take_in(given, &store, &mut draft, &|files| Ok(vec![None; files.len()]), &mut problems)?;
        self.examine(&mut self.engine(), &mut intake, &draft, None, &mut problems)?;
        Ok(intake.forecast(&draft))
    }

    /// Takes stored sources out. This request's pipeline is the store's last, so that joins and aggregates follow.
    pub(crate) fn withdraw(
        &self,
        writer: Writer,
        started: RunStarted,
        names: &[String],
        reason: &str,
    ) -> Result<Summary> {
        let (signer, mut job) = (self.signer()?, Job::new(self, writer)?);
        let done = Intake::new(self, job.writer.reader(), &mut job.draft).and_then(|mut intake| {
            names.iter().for_each(|name| job.draft.remove(name, reason, true));
            intake.reach_back(&job.draft, false);
            self.carry_out(&mut job, intake, &mut Problems::default())
        });
        job.commit(started, done, signer.as_ref())
    }

    fn signer(&self) -> Result<Option<Signer>> {
        self.options.machine.sign.as_deref().map(Signer::load).transpose()
    }

    fn engine(&self) -> Engine<'_> {
        Engine::new(self.pipeline, self.registry, self.workers, self.watcher)
    }

    fn examine(
        &self,
        engine: &mut Engine,
        intake: &mut Intake,
        draft: &Draft,
        writer: Option<&Writer>,
        problems: &mut Problems,
    ) -> Result<()> {
        engine.recall_dates(draft);
        let Some(written) = &self.pipeline.written else { return Ok(()) };
        let elsewhere = |engine: &Engine, files: &[&File]| match self.executor.zip(writer) {
            Some((executor, writer)) => executor.previews(engine, writer, files),
            None => Ok(files.iter().map(|_| None).collect()),
        };
        engine.examine(intake, draft, self.options.run.keep_going, &elsewhere, problems)?;
        problems.finish(&written.file)
    }

    fn carry_out(&self, job: &mut Job, mut intake: Intake, problems: &mut Problems) -> Result<()> {
        let mut engine = self.engine();
        self.examine(&mut engine, &mut intake, &job.draft, Some(&job.writer), problems)?;
        job.tell(std::mem::take(&mut intake.notices));
        match self.pipeline.written {
            None => self.as_given(job, &mut engine, &mut intake),
            Some(_) => self.as_declared(job, &mut engine, &mut intake),
        }
    }

    fn as_given(&self, job: &mut Job, engine: &mut Engine, intake: &mut Intake) -> Result<()> {
        let has_rows = job.state().sources().next().is_some();
        let names = job.ingest(engine, intake)?;
        // Tonight's files may lack a column that earlier ones had, or that a failed one has.
        let has_frames = intake.items.iter().any(|item| item.file.input.is_frame());
        match names.refuse_unknown() {
            Err(error) if (has_rows || job.has_failures()) && !has_frames => {
                job.tell([Notice::warning(error.to_string())])
            }
            checked => checked?,
        }
        job.settle(intake)
    }

    fn as_declared(&self, job: &mut Job, engine: &mut Engine, intake: &mut Intake) -> Result<()> {
        let converted = job.join(engine, intake).and_then(|()| job.ingest(engine, intake));
        let seen = intake.items.iter().map(|item| (&item.file, std::mem::take(&mut *lock(&item.file.seen))));
        let seen: Vec<(&File, Seen)> = seen.collect();
        // A slip is the likeliest reason why a strict run fails on a range, so it is told either way.
        let slips = self.find_slips(job, engine, &seen);
        converted.and(slips)?;
        for (place, op) in self.pipeline.ops().enumerate().filter(|(_, op)| op.needs().product().is_none()) {
            let mut by_source = vec![Counts::default(); self.pipeline.table.sources.len()];
            for (file, seen) in seen.iter().filter(|(_, seen)| seen.is_complete) {
                by_source[file.source].merge(&seen.counts[place]);
            }
            job.record(op.account(engine.scene(), &by_source));
        }
        job.settle(intake)?;
        job.make_products(engine)
    }

    fn find_slips(&self, job: &mut Job, engine: &Engine, seen: &[(&File, Seen)]) -> Result<()> {
        let new = seen.iter().filter(|(_, seen)| !seen.histograms.is_empty());
        let new: Vec<Values> = new
            .map(|(file, seen)| Values { source: file.source, file: Some(&file.input.name), seen })
            .collect();
        if new.is_empty() {
            return Ok(());
        }
        let mut known: BTreeSet<&str> = new.iter().filter_map(|values| values.file).collect();
        let is_there = |file: &crate::store::StoredFile| !job.draft.lost.contains(&file.path);
        let firsts = job
            .draft
            .table()
            .filter(|(source, file)| known.insert(source) && file.stored().is_none_or(is_there));
        let firsts = Vec::from_iter(firsts.map(|(_, file)| file));
        let latest = firsts[firsts.len().saturating_sub(slips::MOST_REFERENCES)..].iter();
        let latest = Vec::from_iter(latest.map(|file| file.locate(job.writer.reader())));
        let earlier: Vec<PathBuf> =
            latest.iter().map(|file| file.path().map(PathBuf::from)).collect::<Result<_>>()?;
        let earlier = slips::sample(&self.pipeline.table, &engine.outline, &earlier)?;
        let all: Vec<Values> = earlier
            .iter()
            .map(|(source, seen)| Values { source: *source, file: None, seen })
            .chain(new)
            .collect();
        let found = slips::find(&self.pipeline.table, self.registry, &all, self.workers);
        job.record(found.into_iter().map(Event::Warning));
        Ok(())
    }
}
