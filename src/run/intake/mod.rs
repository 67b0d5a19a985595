//! Decides what a run does with each file, from names, sizes and digests alone. No file is parsed here, and nothing
//! is written, so a dry run ends with this.

mod departed;
mod glance;
mod search;
mod triage;
mod upgrade;

use std::path::PathBuf;

use serde::Serialize;

pub(super) use self::glance::Hashers;
use super::draft::Draft;
use super::file::File;
use super::request::Request;
use crate::pipeline::Identity;
use crate::read::{Found, root_of};
use crate::storage::Url;
use crate::store::{Inputs, Reader};
use crate::yaml::Problems;
use crate::{Digest, Error, Notice, Result};

pub(super) struct Intake<'a> {
    request: &'a Request<'a>,
    root: PathBuf,
    inputs: Inputs,
    /// One for each source of the pipeline.
    identities: Vec<Identity>,
    /// The files that were found, in their order, and then those that had left and were found again.
    pub items: Vec<Item>,
    /// Paths that failed before they were files, under `keep_going`.
    pub failed: Vec<(String, Error)>,
    pub notices: Vec<Notice>,
}

pub(super) struct Item {
    pub file: File,
    pub fate: Fate,
    /// False for one that had left.
    pub is_given: bool,
    /// Of an object that is taken whole: its ETag, and its digest if that was needed.
    pub version: Option<(String, Option<Digest>)>,
}

#[derive(Debug, Clone, PartialEq)]
pub(super) enum Fate {
    Read(Why),
    Unchanged,
    Moved {
        from: String,
    },
    Copy {
        of: String,
    },
    Withdrawn {
        run: u64,
    },
    /// It grows, and has no complete line yet.
    Waiting,
}

/// Why a file is read.
#[derive(Debug, Clone, PartialEq)]
pub(super) enum Why {
    New,
    Changed,
    Grown,
    /// What it held before stays under this name.
    Restarted(String),
    /// Its bytes are the same.
    Settings,
    Lost,
    Joins,
}

impl Fate {
    pub(super) fn is_read(&self) -> bool {
        matches!(self, Self::Read(_))
    }

    /// Whether the file is a source of the store, once the run is done.
    pub(super) fn is_in_the_table(&self) -> bool {
        matches!(self, Self::Read(_) | Self::Unchanged | Self::Moved { .. })
    }

    pub(super) fn reason(&self) -> String {
        match self {
            Self::Read(Why::New) => "it is new".into(),
            Self::Read(Why::Changed) => "its bytes have changed".into(),
            Self::Read(Why::Grown) => "it has grown".into(),
            Self::Read(Why::Restarted(_)) => "it has started again".into(),
            Self::Read(Why::Settings) => "it is to be read in another way".into(),
            Self::Read(Why::Lost) => "the store has lost a file of its rows".into(),
            Self::Read(Why::Joins) => "its rows have other partners".into(),
            Self::Unchanged => "it is unchanged".into(),
            Self::Moved { from } => format!("it has moved from {from}"),
            Self::Copy { of } => format!("it is a copy of {of}"),
            Self::Withdrawn { run } => format!("it was withdrawn in run {run}"),
            Self::Waiting => "it has no complete line yet".into(),
        }
    }
}

/// What a run would do.
#[derive(Debug, Clone, Default, Serialize)]
#[non_exhaustive]
pub struct Forecast {
    /// The files that would be read for the first time, or have grown.
    pub read: Vec<Foreseen>,
    /// Those whose stored rows would be replaced.
    pub replaced: Vec<Foreseen>,
    /// Those that have another name by now.
    pub moved: Vec<Foreseen>,
    /// Those whose rows would leave.
    pub removed: Vec<Foreseen>,
    /// Copies and withdrawn files.
    pub left_out: Vec<Foreseen>,
    /// Those that cannot be read.
    pub failed: Vec<Foreseen>,
    /// How many would be skipped.
    pub unchanged: u64,
    /// The notes and warnings.
    pub notices: Vec<Notice>,
}

/// One file of a [`Forecast`].
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Foreseen {
    /// The name of the source.
    pub source: String,
    /// Why it is in its list.
    pub reason: String,
}

impl<'a> Intake<'a> {
    /// With no files yet.
    pub(super) fn new(request: &'a Request<'a>, store: &Reader, draft: &mut Draft) -> Result<Self> {
        let run = &request.options.run;
        let root = root_of(request.store, run.root.as_deref())?;
        for archive in &run.archive {
            match Url::of(archive)? {
                Some(url) => url.list().map(drop)?,
                None => archive.read_dir().map(drop).map_err(|cause| Error::io("open", archive, cause))?,
            }
        }
        if request.pipeline.written.is_some() {
            upgrade::describe_earlier_sources(store, draft)?;
        }
        let inputs = Inputs::under(root.clone(), run.archive.clone()).knowing(store);
        let (identities, (items, failed, notices)) =
            (request.pipeline.identities(request.registry), Default::default());
        Ok(Self { request, root, inputs, identities, items, failed, notices })
    }

    /// An inferred pipeline is `given` its files. A written one finds its own, and adds to `problems`.
    pub(super) fn take_in(
        &mut self,
        given: Found,
        store: &Reader,
        draft: &mut Draft,
        hashers: Hashers,
        problems: &mut Problems,
    ) -> Result<()> {
        let files = match &self.request.pipeline.written {
            Some(written) => self.search(&written.folder, given, draft, problems),
            None => {
                self.notices.extend(given.unread);
                let is_empty = given.files.is_empty() && given.failed.is_empty();
                self.notices.extend(is_empty.then(|| Notice::warning("no table was found to read")));
                self.failed = given.failed;
                given.files.into_iter().map(|input| File::new(input, 0)).collect()
            }
        };
        self.triage(files, store.state(), draft, hashers)?;
        // A faulty pipeline lacks some of its sources, and is not run.
        if problems.count() == 0 {
            self.remove_those_of_no_source(draft);
            self.reach_back(draft, true);
            self.check_corrections(draft, problems);
        }
        Ok(())
    }

    pub(super) fn identity(&self, source: usize, file: &str) -> Identity {
        self.identities[source].of_file(self.request.pipeline, source, file)
    }

    /// A correction that reaches no file would be lost in silence.
    fn check_corrections(&self, draft: &Draft, problems: &mut Problems) {
        let (table, mut known) = (&self.request.pipeline.table, std::collections::BTreeSet::new());
        let given = self.items.iter().filter(|item| !matches!(item.fate, Fate::Copy { .. }));
        for name in given.map(|item| &item.file.input.name).chain(draft.sources.keys()) {
            known.extend([name.as_str()].into_iter().chain(name.rsplit_once('#').map(|(file, _)| file)));
        }
        for (file, own) in table.corrections.all.iter().filter(|(file, _)| !known.contains(file.as_str())) {
            let error = crate::yaml::unknown(
                format!("no source has the rows of a file `{file}`"),
                file,
                known.iter().copied(),
            );
            problems.add(&table.corrections.place, table.corrections.at(&own[0], error));
        }
    }

    pub(super) fn grows(&self, file: &File) -> bool {
        let own = self.request.pipeline.table.sources[file.source].grows;
        own.unwrap_or(self.request.options.run.grows) && !file.input.is_frame()
    }

    pub(super) fn forecast(mut self, draft: &Draft) -> Forecast {
        let mut forecast = Forecast::default();
        let foreseen = |source: &str, reason: String| Foreseen { source: source.to_owned(), reason };
        if self.must_gather(draft) {
            self.notices.push(Notice::note(
                "a join has other rows, and each file whose partners change is replaced too",
            ));
        }
        for Item { file, fate, .. } in &self.items {
            let list = match fate {
                Fate::Read(Why::New | Why::Grown | Why::Restarted(_)) => &mut forecast.read,
                Fate::Read(_) => &mut forecast.replaced,
                Fate::Moved { .. } => &mut forecast.moved,
                Fate::Copy { .. } | Fate::Withdrawn { .. } | Fate::Waiting => &mut forecast.left_out,
                Fate::Unchanged => {
                    forecast.unchanged += 1;
                    continue;
                }
            };
            list.push(foreseen(&file.input.name, fate.reason()));
        }
        for (_, event) in &draft.removed {
            if let crate::store::Event::SourceRemoved { source, reason, .. } = event {
                forecast.removed.push(foreseen(source, reason.clone()));
            }
        }
        forecast.failed = self.failed.iter().map(|(name, error)| foreseen(name, error.to_string())).collect();
        let terms = self.request.pipeline.terms();
        Forecast {
            notices: self.notices.into_iter().map(|notice| notice.in_terms(terms)).collect(),
            ..forecast
        }
    }
}
