//! Converts the files that are to be read, and adds them to the table as far as they fit it.

use std::collections::BTreeSet;

use super::Job;
use super::earlier::{EarlierReadings, how_to_read_again};
use crate::base::phrase;
use crate::run::engine::Engine;
use crate::run::file::File;
use crate::run::intake::{Fate, Intake, Item, Why};
use crate::run::report::Account;
use crate::run::request::Taken;
use crate::run::summary::{SourceStatus, SourceSummary};
use crate::run::table_schema::TableSchema;
use crate::run::unknown_names::UnknownNames;
use crate::store::{Area, Event, SourceFacts, SourceState};
use crate::{Error, Result};

impl Job<'_> {
    /// Gives what the files that were converted make of the names in the settings.
    pub(in crate::run) fn ingest(
        &mut self,
        engine: &mut Engine,
        intake: &mut Intake,
    ) -> Result<UnknownNames> {
        for (name, error) in std::mem::take(&mut intake.failed) {
            self.leave_out(&name, error)?;
        }
        let read: Vec<&File> =
            intake.items.iter().filter(|item| item.fate.is_read()).map(|item| &item.file).collect();
        let mut taken = self.convert(engine, &read)?;
        let dates = taken.iter().map(|taken| taken.as_ref().ok().map(|(_, account)| &account.dates));
        let mut again = engine.learn_dates(&Vec::from_iter(read.iter().copied().zip(dates)));
        // The joins have the rows of a gathered file as it was read.
        again.retain(|place| !engine.pipeline.gathers(read[*place].source));
        let renewed = self.convert(engine, &Vec::from_iter(again.iter().map(|place| read[*place])))?;
        again.into_iter().zip(renewed).for_each(|(place, result)| taken[place] = result);
        let replaced: BTreeSet<&str> = read
            .iter()
            .zip(&taken)
            .filter(|(_, taken)| taken.is_ok())
            .map(|(file, _)| &*file.input.name)
            .collect();
        let (mut schema, mut earlier) = (self.schema_without(&replaced)?, self.earlier_readings(&replaced)?);
        let (mut names, mut taken) = (UnknownNames::default(), taken.into_iter());
        for item in &intake.items {
            let name = &item.file.input.name;
            let Some(taken) = item.fate.is_read().then(|| taken.next()).flatten() else {
                let reason = (item.fate != Fate::Unchanged).then(|| item.fate.reason());
                let skipped =
                    SourceSummary { reason, ..SourceSummary::unread(name, SourceStatus::Skipped, None) };
                self.sources.extend(item.is_given.then_some(skipped));
                continue;
            };
            match taken.and_then(|taken| self.fit(name, taken, &mut schema, &mut earlier)) {
                Ok(taken) => names.merge(self.admit(item, intake, taken)?),
                Err(error) => self.leave_out(name, error)?,
            }
        }
        self.point_out_renamed_columns();
        Ok(names)
    }

    fn convert(&self, engine: &Engine, files: &[&File]) -> Result<Vec<Result<Taken>>> {
        let elsewhere = match self.request.executor {
            Some(executor) => executor.convert(engine, &self.writer, files)?,
            None => files.iter().map(|_| None).collect(),
        };
        let here = files.iter().zip(&elsewhere).filter(|(_, done)| done.is_none());
        let here: Vec<(&File, u64)> = here.map(|(file, _)| (*file, file.input.size())).collect();
        engine.watcher.expect(here.iter().map(|(_, size)| size).sum());
        let writer = &self.writer;
        let stage =
            |(file, _): &(&File, u64)| engine.watcher.may_go_on().and_then(|()| engine.stage(file, writer));
        let mut here = self.request.workers.map_files(&here, |(_, size)| *size, stage);
        let results = elsewhere.into_iter().filter_map(|done| done.or_else(|| here.next()));
        let kept = results.map(|result| match result {
            Err(error) if !self.may_leave_out(&error) => Err(error),
            result => Ok(result),
        });
        kept.collect()
    }

    /// Fails unless the file's columns can join the table's.
    fn fit(
        &self,
        source: &str,
        mut taken: Taken,
        schema: &mut TableSchema,
        earlier: &mut EarlierReadings,
    ) -> Result<Taken> {
        let (files, Account { events, summary, .. }) = &mut taken;
        let warnings = earlier.differences(&summary.columns, events);
        let (is_read_otherwise, terms) = (!warnings.is_empty(), self.request.pipeline.terms());
        events.extend(
            warnings.into_iter().map(|warning| Event::Warning(warning.in_source(source).in_terms(terms))),
        );
        let explained = |error: Error| match is_read_otherwise {
            true => error
                .with_help(phrase!("an earlier release read this header otherwise; {}", how_to_read_again())),
            false => error,
        };
        if let Some(data) = files.iter().find(|file| file.area == Area::Data) {
            self.check_key_columns(source, &data.columns)?;
            schema.admit(source, &data.columns, self.request.registry).map_err(explained)?;
        }
        Ok(taken)
    }

    fn admit(&mut self, item: &Item, intake: &Intake, (files, account): Taken) -> Result<UnknownNames> {
        let Account { sha256, size, reading, supply, dates, events, summary, names } = account;
        let (Item { file, fate, is_given, .. }, pipeline) = (item, self.request.pipeline);
        if self.bearings.get(&file.input.name).is_some_and(|(_, gathered)| *gathered != sha256) {
            return Err(file.input.changed());
        }
        let (source, identity, rows) =
            (&file.input.name, intake.identity(file.source, &file.input.name), summary.rows);
        let stored = self.draft.sources.get(source).map(|entry| &entry.state);
        let facts = SourceFacts {
            of: pipeline.written.as_ref().map(|_| pipeline.table.sources[file.source].name.clone()),
            meaning: identity.meaning,
            supply,
            date_orders: dates.proven,
            grows: if *is_given { intake.grows(file) } else { stored.is_some_and(|it| it.facts.grows) },
            sealed: stored.is_some_and(|it| it.facts.sealed),
            is_copy: stored.is_some_and(|it| it.facts.is_copy && it.sha256 == sha256),
            joins: self.bearings.get(source).map(|(bearing, _)| *bearing),
            ..SourceFacts::default()
        };
        let (run, settings_digest) = (self.state().runs() + 1, identity.settings);
        let state = SourceState {
            sequence: 0,
            arrival: 0,
            run,
            read_as: None,
            sha256,
            size,
            rows,
            settings_digest,
            facts,
        };
        self.draft.take(source, state, files, *fate == Fate::Read(Why::Grown));
        let read = Event::SourceRead {
            source: source.clone(),
            size,
            sha256,
            rows,
            settings_digest,
            detail: reading,
        };
        self.record([read].into_iter().chain(events));
        self.sources.push(summary);
        match fate {
            Fate::Read(Why::Grown) => self.append(source)?,
            Fate::Read(Why::Restarted(earlier)) => self.start_again(source, earlier)?,
            Fate::Read(Why::Changed) => self.point_out_shrinking(source),
            _ => {}
        }
        Ok(names)
    }
}
