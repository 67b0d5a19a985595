//! One run on a store: all of it is committed, or only the record of its failure.

mod drift;
mod earlier;
mod growth;
mod ingest;
mod joins;
mod keyed;
mod originals;
mod products;
mod table;

use std::collections::BTreeMap;

use super::draft::{Difference, Draft};
use super::intake::{Fate, Intake, Item};
use super::request::Request;
use super::summary::{RunOutcome, SourceStatus, SourceSummary, Summary};
use crate::base::Circumstance;
use crate::store::{Event, Outcome, Run, RunStarted, Signer, State, Writer};
use crate::{Digest, Error, ErrorKind, Notice, Result};

pub(super) struct Job<'a> {
    request: &'a Request<'a>,
    pub writer: Writer,
    pub draft: Draft,
    /// What the joins do to each file that they have seen, and the digest that it had then.
    bearings: BTreeMap<String, (Digest, Digest)>,
    /// A column of stored rows has another type, so their keys may compare otherwise.
    is_widened: bool,
    events: Vec<Event>,
    sources: Vec<SourceSummary>,
    notices: Vec<Notice>,
}

impl<'a> Job<'a> {
    pub(super) fn new(request: &'a Request<'a>, writer: Writer) -> Result<Self> {
        let (draft, (bearings, is_widened, events, sources, notices)) =
            (Draft::of(writer.reader())?, Default::default());
        Ok(Self { request, writer, draft, bearings, is_widened, events, sources, notices })
    }

    /// Makes one table of what was read and what stays: one type for each column, and one row for each key.
    pub(super) fn settle(&mut self, intake: &Intake) -> Result<()> {
        self.apply_key()?;
        self.point_out_copies(intake);
        self.remember_versions(intake);
        self.keep_originals(intake)
    }

    /// Notes which objects have the bytes of each source, so that they are not downloaded again.
    fn remember_versions(&mut self, intake: &Intake) {
        for Item { file, fate, version, .. } in &intake.items {
            let holder = if let Fate::Copy { of } = fate { of } else { &file.input.name };
            let Some(((tag, sha256), entry)) = version.as_ref().zip(self.draft.sources.get_mut(holder))
            else {
                continue;
            };
            if sha256.map_or(fate.is_read() && entry.fresh_from.is_some(), |it| it == entry.state.sha256) {
                entry.state.facts.tags.insert(file.input.name.clone(), tag.clone());
            }
        }
    }

    /// If the work was not `done`, the ledger says so and no data changes.
    pub(super) fn commit(
        self,
        started: RunStarted,
        done: Result<()>,
        signer: Option<&Signer>,
    ) -> Result<Summary> {
        let done = done.and_then(|()| self.request.watcher.may_go_on());
        let (done, has_failures) =
            (done.map_err(|error| error.in_terms(self.request.pipeline.terms())), self.has_failures());
        let Self { writer, draft, mut events, sources, notices, .. } = self;
        let Difference { events: changes, files, retire, keep, prune } =
            if done.is_ok() { draft.difference(writer.state()) } else { Difference::default() };
        let is_change = |event: &Event| !matches!(event, Event::SourceDescribed { .. });
        let is_idle = files.is_empty() && retire.is_empty() && !changes.iter().any(is_change);
        let (recorded, outcome) = match (has_failures, is_idle) {
            (true, _) => (Outcome::Partial, RunOutcome::Partial),
            (false, false) => (Outcome::Committed, RunOutcome::Committed),
            (false, true) => (Outcome::Empty, RunOutcome::Empty),
        };
        let count = sources.iter().filter(|source| source.status == SourceStatus::Skipped).count() as u64;
        events.extend((count > 0).then_some(Event::SourcesSkipped { count }).into_iter().chain(changes));
        let recorded = done.as_ref().map_or_else(|error| Outcome::Failed(error.to_string()), |()| recorded);
        let committed =
            writer.commit(Run { started, events, files, retire, keep, prune, outcome: recorded }, signer);
        // The first failure matters more than one in recording it.
        done?;
        committed.map(|committed| Summary {
            outcome,
            run: committed.run,
            head: committed.head,
            sources,
            notices,
            exports: Vec::new(),
        })
    }

    /// The store as it was before this run.
    pub(super) fn state(&self) -> &State {
        self.writer.state()
    }

    pub(super) fn has_failures(&self) -> bool {
        self.sources.iter().any(|source| source.status == SourceStatus::Failed)
    }

    /// Adds events to the ledger. A warning is shown at once.
    pub(super) fn record(&mut self, events: impl IntoIterator<Item = Event>) {
        for event in events {
            if let Event::Warning(notice) = &event {
                self.request.watcher.notice(notice);
                self.notices.push(notice.clone());
            }
            self.events.push(event);
        }
    }

    pub(super) fn tell(&mut self, notices: impl IntoIterator<Item = Notice>) {
        let terms = self.request.pipeline.terms();
        self.record(notices.into_iter().map(|notice| Event::Warning(notice.in_terms(terms))));
    }

    /// Under `keep_going`, a fault of one source spares the others. A fault of the store spares none.
    fn may_leave_out(&self, error: &Error) -> bool {
        self.request.options.run.keep_going
            && !error.is_under(Circumstance::Output)
            && !matches!(error.kind(), ErrorKind::Interrupted | ErrorKind::Store)
    }

    /// Goes on without a source, or fails.
    fn leave_out(&mut self, source: &str, error: Error) -> Result<()> {
        if !self.may_leave_out(&error) {
            return Err(error);
        }
        let error = error.in_terms(self.request.pipeline.terms());
        let failed = SourceSummary::unread(source, SourceStatus::Failed, Some(error.to_string()));
        let is_admitted = self.draft.sources.get(source).is_some_and(|entry| entry.fresh_from.is_some());
        match self.sources.iter_mut().filter(|_| is_admitted).find(|known| known.name == source) {
            Some(known) => {
                *known = failed;
                self.draft.give_back(source);
                let is_of_reading =
                    |event: &Event| matches!(event, Event::SourceRead { .. } | Event::Conversion(_));
                self.events.retain(|event| !is_of_reading(event) || event.source() != Some(source));
            }
            None => self.sources.push(failed),
        }
        // The joins have counted on its new rows.
        if let Some(entry) = self.draft.sources.get_mut(source).filter(|_| self.bearings.contains_key(source))
        {
            entry.state.facts.is_unsettled = true;
        }
        self.record([Event::SourceFailed { source: source.to_owned(), message: error.to_string() }]);
        self.request.watcher.failure(error);
        Ok(())
    }
}
