//! How each source of a store stands: what it last brought, and whether that is as recent as it should be.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;
use std::time::SystemTime;

use arrow_schema::{DataType, TimeUnit};
use chrono::{DateTime, NaiveDate, NaiveDateTime, NaiveTime, SecondsFormat, Utc};
use serde::Serialize;

use crate::base::Workers;
use crate::pipeline::Method;
use crate::run::keys::key_range;
use crate::store::{
    Area, Event, KeyBound, Reader, RunSummary, SourceState, StoredColumn, StoredFile, WholeSource,
};
use crate::{Digest, Notice, Result, Severity};

/// How a store stands.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Status {
    /// The time that it was judged by.
    pub now: String,
    /// The number of its last run.
    pub run: u64,
    /// The hash that the ledger ends in.
    pub head: Digest,
    /// Of the last run that looked for files.
    pub last_run: LastRun,
    /// A pipeline's sources, then the folders of other files.
    pub sources: Vec<SourceStanding>,
}

/// How a run ended.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct LastRun {
    /// Its number.
    pub run: u64,
    /// In UTC, by RFC 3339.
    pub ended: String,
    /// `committed`, `empty` or `failed`.
    pub outcome: &'static str,
    /// Why it, or some of its sources, failed.
    pub errors: Vec<String>,
    /// Those that are about no one stored file.
    pub warnings: Vec<Notice>,
}

/// How one source of a store stands.
#[derive(Debug, Clone, Default, Serialize)]
#[non_exhaustive]
pub struct SourceStanding {
    /// The name of the source.
    pub name: String,
    /// How many files it has.
    pub files: u64,
    /// The last to arrive.
    pub last_file: Option<String>,
    /// The latest of its times, with those that have no zone taken as UTC.
    pub last_time: Option<String>,
    /// Its rows in the table.
    pub rows: u64,
    /// Its rows that the key leaves out.
    pub left_out: u64,
    /// What was warned of when its files were read.
    pub doubts: Vec<Notice>,
    /// The greatest age that `expect` allows.
    pub within: Option<String>,
    /// Whether its last time is older than that.
    pub overdue: bool,
}

impl Status {
    /// A warning for each source that is overdue.
    pub fn silent_sources(&self) -> Vec<Notice> {
        let warning = |SourceStanding { name, last_time, within, .. }: &SourceStanding| {
            let found = last_time
                .as_ref()
                .map_or("it has no time".to_owned(), |time| format!("its last time is {time}"));
            let within = within.as_deref().unwrap_or_default();
            Notice {
                source: Some(name.clone()),
                ..Notice::warning(format!("{found}, and one within {within} of {} is expected", self.now))
            }
        };
        self.sources.iter().filter(|source| source.overdue).map(warning).collect()
    }
}

/// In UTC, unless it has an offset.
pub(crate) fn moment(text: &str) -> Result<SystemTime, &'static str> {
    let date = || text.parse::<NaiveDate>().map(|date| date.and_time(NaiveTime::MIN));
    let plain =
        |pattern| NaiveDateTime::parse_from_str(text.replace(' ', "T").trim_end_matches('Z'), pattern);
    let plain = plain("%Y-%m-%dT%H:%M:%S%.f").or_else(|_| plain("%Y-%m-%dT%H:%M")).or_else(|_| date());
    let time = text.parse::<DateTime<Utc>>().or(plain.map(|time| time.and_utc()));
    time.map(Into::into).map_err(|_| "write it as in 2026-01-31T06:00:00Z")
}

/// A stored source with its files of rows.
type Stored<'a> = (&'a str, &'a SourceState, Vec<&'a StoredFile>);

fn spelled(time: DateTime<Utc>) -> String {
    time.to_rfc3339_opts(SecondsFormat::Secs, true)
}

/// Each source's last file, last time, rows and open doubts, judged at the time `now`.
///
/// ```
/// # let folder = tempfile::tempdir()?;
/// # let (log, store) = (folder.path().join("log.csv"), folder.path().join("store"));
/// # std::fs::write(&log, "time,depth [ft]\n2026-03-01T12:00:00Z,10\n")?;
/// # sicanon::Normalizer::new().files([log], &store)?;
/// let status = sicanon::status(&store, std::time::SystemTime::now())?;
/// assert_eq!(status.sources[0].last_time.as_deref(), Some("2026-03-01T12:00:00Z"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn status(store: &Path, now: SystemTime) -> Result<Status> {
    let now = DateTime::<Utc>::from(now);
    let (store, workers) = (Reader::open(store)?, Workers::new(None)?);
    let state = store.state();
    let method = state.table.pipeline_run.map(|run| Method::of(&store, &store.run(run)?)).transpose()?;
    let declared = method.iter().flat_map(|method| &method.pipeline.table.sources);
    let (mut groups, mut doubts) = (groups(&store), doubts(&store)?);
    let mut all: Vec<_> =
        declared.map(|it| (it.name.clone(), it.expect.as_ref(), groups.remove(&it.name))).collect();
    all.extend(groups.into_iter().map(|(name, stored)| (name, None, Some(stored))));

    let last_run = last_run(&store, &doubts)?;
    let standing = all.into_iter().map(|(name, expect, stored)| {
        let stored = stored.unwrap_or_default();
        let times = workers.map(&stored, |one| last_time(&store, one, expect.map(|expect| &*expect.column)));
        let last = times.into_iter().collect::<Result<Vec<_>>>()?.into_iter().flatten().max();
        let age = last.map(|last| (now - last).to_std().unwrap_or_default());
        let rows =
            |area| stored.iter().flat_map(|it| &it.2).filter(|it| it.area == area).map(|it| it.rows).sum();
        Ok(SourceStanding {
            name,
            files: stored.len() as u64,
            last_file: stored.iter().max_by_key(|(_, source, _)| source.arrival).map(|it| it.0.to_owned()),
            last_time: last.map(spelled),
            rows: rows(Area::Data),
            left_out: rows(Area::Shadowed),
            doubts: stored.iter().filter_map(|(name, ..)| doubts.remove(name)).flatten().collect(),
            within: expect.map(|expect| expect.text.clone()),
            overdue: expect.is_some_and(|expect| age.is_none_or(|age| age > expect.within)),
        })
    });
    Ok(Status {
        now: spelled(now),
        run: store.runs(),
        head: store.head(),
        last_run,
        sources: standing.collect::<Result<_>>()?,
    })
}

/// By the source of a pipeline, or else by folder.
fn groups(store: &Reader) -> BTreeMap<String, Vec<Stored<'_>>> {
    let mut files: BTreeMap<_, Vec<&StoredFile>> = BTreeMap::new();
    for file in store.state().files().filter(|file| matches!(file.area, Area::Data | Area::Shadowed)) {
        files.entry(file.source.as_deref()).or_default().push(file);
    }
    let mut groups: BTreeMap<String, Vec<Stored>> = BTreeMap::new();
    for (name, source) in store.state().sources() {
        let folder = || format!("{}/", name.rsplit_once('/').map_or(".", |(folder, _)| folder));
        let group = groups.entry(source.facts.of.clone().unwrap_or_else(folder)).or_default();
        group.push((name, source, files.remove(&Some(name)).unwrap_or_default()));
    }
    groups
}

/// For each stored source, the warnings of the run that read it.
fn doubts(store: &Reader) -> Result<BTreeMap<&str, Vec<Notice>>> {
    let (readings, mut doubts) = (store.state().readings(), BTreeMap::<_, Vec<_>>::new());
    for number in BTreeSet::from_iter(readings.keys().map(|(run, _)| *run)) {
        for event in store.run(number)?.events {
            if let Event::Warning(notice) = event
                && notice.severity == Severity::Warning
                && let Some(name) =
                    notice.source.as_deref().and_then(|source| readings.get(&(number, source)).copied())
            {
                doubts.entry(name).or_default().push(notice);
            }
        }
    }
    Ok(doubts)
}

fn last_run(store: &Reader, doubts: &BTreeMap<&str, Vec<Notice>>) -> Result<LastRun> {
    let mut run = store.run(store.runs())?;
    while run.number > 1 && ["prune", "withdraw"].contains(&&*run.started.command) {
        run = store.run(run.number - 1)?;
    }
    let RunSummary { run, ended, outcome, error, failed, mut notices, .. } = run.into();
    let is_told = |notice: &Notice| {
        notice.source.as_deref().and_then(|it| doubts.get(it)).is_some_and(|it| it.contains(notice))
    };
    notices.retain(|notice| notice.severity == Severity::Warning && !is_told(notice));
    let errors = error.into_iter().chain(failed.into_iter().map(|failed| failed.error)).collect();
    Ok(LastRun { run, ended, outcome, errors, warnings: notices })
}

/// Nanoseconds in one tick of a column of dates or timestamps.
fn tick(column: &StoredColumn) -> Option<i128> {
    Some(match column.data_type.parse().ok()? {
        DataType::Date32 => 86_400_000_000_000,
        DataType::Timestamp(TimeUnit::Second, _) => 1_000_000_000,
        DataType::Timestamp(TimeUnit::Millisecond, _) | DataType::Date64 => 1_000_000,
        DataType::Timestamp(TimeUnit::Microsecond, _) => 1_000,
        DataType::Timestamp(TimeUnit::Nanosecond, _) => 1,
        _ => return None,
    })
}

/// In the `wanted` column, or else in the first that holds times. The ledger has it if that is part of the key.
fn last_time(
    store: &Reader,
    (_, source, files): &Stored,
    wanted: Option<&str>,
) -> Result<Option<DateTime<Utc>>> {
    let columns = files.first().into_iter().flat_map(|file| file.columns.iter());
    let mut times = columns.filter(|column| wanted.is_none_or(|name| name == column.name));
    let Some((name, tick)) = times.find_map(|column| Some((&column.name, tick(column)?))) else {
        return Ok(None);
    };
    let in_key =
        store.state().table.key.as_ref().and_then(|rule| rule.columns.iter().position(|own| own == name));
    let ends = match in_key.zip(source.facts.keys.as_ref()) {
        Some((place, keys)) => keys.0.get(place).cloned(),
        None => {
            let located =
                |area| files.iter().filter(|it| it.area == area).map(|it| store.locate(it)).collect();
            let whole = WholeSource::new(located(Area::Data), located(Area::Shadowed), 0)?;
            key_range(&whole, std::slice::from_ref(name))?.and_then(|mut range| range.0.pop())
        }
    };
    let Some([_, Some(KeyBound::Whole(ticks))]) = ends else { return Ok(None) };
    Ok(i64::try_from(i128::from(ticks) * tick / 1000).ok().and_then(DateTime::from_timestamp_micros))
}
