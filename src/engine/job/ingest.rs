//! Brings sources into a run: skipped if the store has them already, converted if not.

use std::collections::BTreeSet;

use super::Job;
use crate::engine::names::Names;
use crate::engine::parts::StoreSink;
use crate::engine::program::{Product, Program};
use crate::engine::source::Order;
use crate::engine::{Recipe, Report, Source, SourceStatus, SourceSummary};
use crate::read::Table;
use crate::read::columnar::Frame;
use crate::store::{Area, Event, NewFile};
use crate::{Digest, Error, ErrorKind, Result, read};

/// A file below this size has few pieces, so several such files are converted side by side.
const SMALL_FILE: u64 = 4 << 20;
/// So many at most, so that a bad file stops the run soon.
const SMALL_FILES_AT_ONCE: usize = 512;

pub(super) enum Taken {
    Skipped,
    Converted(Box<Account>),
}

/// What a run keeps of a source until its commit. A report, with its plan, is many times as large.
pub(super) struct Account {
    files: Vec<NewFile>,
    events: Vec<Event>,
    summary: SourceSummary,
    names: Names,
}

impl Job<'_> {
    /// Gives what the sources that were converted make of the names in their settings.
    pub(crate) fn ingest(&mut self, sources: &[(Source, &dyn Recipe)]) -> Result<Names> {
        let sized: Vec<_> = sources.iter().map(|(source, recipe)| (source, *recipe, source.size())).collect();
        self.engine.watcher.expect(sized.iter().map(|(.., size)| size).sum());
        let mut taken = Vec::with_capacity(sources.len());
        let groups = sized
            .chunk_by(|a, b| a.2.max(b.2) < SMALL_FILE)
            .flat_map(|group| group.chunks(SMALL_FILES_AT_ONCE));
        for group in groups {
            let take =
                |&(source, recipe, size): &(&Source, &dyn Recipe, u64)| self.take(source, recipe, size);
            let results =
                if let [large] = group { vec![take(large)] } else { self.engine.workers.map(group, take) };
            for result in results {
                taken.push(match result {
                    Err(error) if !self.may_leave_out(&error) => return Err(error),
                    result => result,
                });
            }
        }
        self.admit(
            &sources.iter().map(|(source, recipe)| (&*source.name, *recipe)).collect::<Vec<_>>(),
            taken,
        )
    }

    pub(crate) fn ingest_frame(&mut self, name: &str, frame: Frame, recipe: &dyn Recipe) -> Result<Names> {
        let taken = if self.known_digest(name, frame.size, recipe)? == Some(frame.sha256) {
            Taken::Skipped
        } else {
            self.convert(Box::new(frame), name, recipe)?
        };
        self.admit(&[(name, recipe)], vec![Ok(taken)])
    }

    /// Adds what was taken, in order, as far as it fits the store's table.
    pub(super) fn admit(
        &mut self,
        sources: &[(&str, &dyn Recipe)],
        taken: Vec<Result<Taken>>,
    ) -> Result<Names> {
        let is_new = |(_, taken): &(_, &Result<Taken>)| matches!(taken, Ok(Taken::Converted(..)));
        let superseded: BTreeSet<&str> =
            sources.iter().zip(&taken).filter(is_new).map(|((name, _), _)| *name).collect();
        let mut schema = self.schema_without(&superseded)?;
        let mut names = Names::default();
        for (&(name, recipe), taken) in sources.iter().zip(taken) {
            let registry = self.engine.vocabulary.registry();
            let admitted = taken.and_then(|taken| match &taken {
                Taken::Converted(account) => {
                    let columns = account
                        .files
                        .iter()
                        .find(|file| file.area == Area::Data)
                        .map_or(&[][..], |file| &file.columns);
                    schema.admit(name, columns, registry).map(|()| taken)
                }
                Taken::Skipped => Ok(taken),
            });
            match admitted {
                Ok(Taken::Skipped) => self.skip(name),
                Ok(Taken::Converted(account)) => names.merge(self.add(*account, recipe)),
                Err(error) if self.may_leave_out(&error) => self.leave_out(name, &error),
                Err(error) => return Err(error),
            }
        }
        Ok(names)
    }

    /// Whether the store has this source with the same bytes and settings.
    pub(crate) fn is_unchanged(&self, source: &Source, recipe: &dyn Recipe) -> Result<bool> {
        let known = self.known_digest(&source.name, source.size(), recipe)?;
        Ok(known.is_some() && known == Some(source.digest()?))
    }

    /// The digest that the store has of a source, if its size and settings are still the same.
    pub(super) fn known_digest(&self, name: &str, size: u64, recipe: &dyn Recipe) -> Result<Option<Digest>> {
        let Some(known) = self.state().source(name) else { return Ok(None) };
        Ok((known.settings_digest == self.settings_digest(recipe)? && known.size == size)
            .then_some(known.sha256))
    }

    pub(crate) fn skip(&mut self, name: &str) {
        if let Some(sha256) = self.state().source(name).map(|known| known.sha256) {
            self.events.push(Event::SourceSkipped { source: name.to_owned(), sha256 });
            self.sources.push(SourceSummary::unread(name, SourceStatus::Skipped, None));
        }
    }

    pub(super) fn take(&self, source: &Source, recipe: &dyn Recipe, size: u64) -> Result<Taken> {
        self.engine.watcher.may_go_on()?;
        if self.is_unchanged(source, recipe)? {
            self.engine.watcher.advance(size);
            return Ok(Taken::Skipped);
        }
        let table = read::open(&source.input, &source.name, &recipe.settings().read);
        self.convert(table.map_err(|error| error.in_file(&source.name))?, &source.name, recipe)
    }

    fn convert(&self, table: Box<dyn Table>, name: &str, recipe: &dyn Recipe) -> Result<Taken> {
        let settings = recipe.settings();
        let order = Order { name, recipe, product: Product::Parquet(settings.compression), is_stored: true };
        let open_sink = |program: &Program| Ok(StoreSink::new(&self.writer, program, settings.compression));
        let (sink, report) = self.engine.convert(table, order, open_sink)?;
        report.judge(settings.strict)?;
        self.account(sink.finish()?, &report, recipe)
    }

    pub(super) fn account(&self, files: Vec<NewFile>, report: &Report, recipe: &dyn Recipe) -> Result<Taken> {
        let mut events = report.ledger_events(self.settings_digest(recipe)?);
        events.extend(report.notices().into_iter().map(Event::Warning));
        events.extend(report.events.iter().cloned());
        events.shrink_to_fit();
        let (summary, names) = (report.summary(), Names::of(report));
        Ok(Taken::Converted(Box::new(Account { files, events, summary, names })))
    }

    fn add(&mut self, account: Account, recipe: &dyn Recipe) -> Names {
        self.compression = recipe.settings().compression;
        self.files.extend(account.files);
        account.events.into_iter().for_each(|event| self.record(event));
        self.sources.push(account.summary);
        account.names
    }

    /// A user's own units count as settings. A new built-in registry does not, or each upgrade would read all again.
    fn settings_digest(&self, recipe: &dyn Recipe) -> Result<Digest> {
        let extensions = self.engine.vocabulary.registry().extensions().iter();
        let extend = |digest: Digest, text: &str| Digest::of(format!("{digest}{text}").as_bytes());
        Ok(extensions.fold(recipe.digest()?, |digest, extension| extend(digest, &extension.text)))
    }

    pub(super) fn may_leave_out(&self, error: &Error) -> bool {
        self.keep_going && !matches!(error.kind(), ErrorKind::Interrupted | ErrorKind::Store)
    }

    fn leave_out(&mut self, name: &str, error: &Error) {
        self.engine.watcher.failure(error);
        self.events.push(Event::SourceFailed { source: name.to_owned(), message: error.to_string() });
        self.sources.push(SourceSummary::unread(name, SourceStatus::Failed, Some(error.to_string())));
    }
}
