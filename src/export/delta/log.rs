//! The transaction log. It is read whole, and must be as our own exports of this store have left it.

use std::collections::BTreeMap;

use chrono::Utc;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::checkpoint::{self, FOLDER};
use super::columns::Shape;
use super::partitions::Partition;
use crate::storage::{Place, side_by_side};
use crate::store::{Area, Reader};
use crate::{Digest, Error, Notice, Result};

/// Readers and `VACUUM` pass over a name that starts with `_`.
const PROBE: &str = "_sicanon_probe";
pub(super) const FILE_PREFIX: &str = "part-";
const VERSIONS_A_CHECKPOINT: u64 = 10;
/// Delta's default for how long a removed file is remembered, in milliseconds.
const TOMBSTONE_LIFE: i64 = 7 * 86_400_000;

#[derive(Clone)]
pub(super) struct DataFile {
    pub path: String,
    pub partition: Partition,
    pub size: u64,
    pub rows: u64,
    /// The store's files whose rows of this partition it has.
    pub holds: Vec<String>,
    pub statistics: String,
    pub modified: i64,
}

/// What a commit's `commitInfo` says under `sicanon`.
#[derive(Serialize, Deserialize)]
struct Record {
    head: Digest,
    run: u64,
    /// Which of the store's tables it is.
    #[serde(default)]
    table: Option<String>,
    /// Of the commit before it, and of this one's other lines.
    previous: Digest,
    actions: Digest,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    shape: Option<Shape>,
    /// For each file that it adds: its rows, and the store's files.
    holds: Vec<(u64, Vec<String>)>,
}

/// Each file comes with whether it changes the table's rows.
pub(super) struct Change {
    pub shape: Option<Shape>,
    pub removed: Vec<(DataFile, bool)>,
    pub added: Vec<(DataFile, bool)>,
}

#[derive(Default)]
pub(super) struct Log {
    pub version: Option<u64>,
    pub shape: Option<Shape>,
    pub files: BTreeMap<String, DataFile>,
    /// The last commit's digest, and the run and the head that it names.
    last: Option<(Digest, u64, Digest)>,
    table: Option<String>,
    protocol: Value,
    metadata: Value,
    tombstones: Vec<Value>,
}

fn commit_path(version: u64) -> String {
    format!("{FOLDER}/{version:020}.json")
}

/// As commits record it.
fn table_name(area: &Area) -> String {
    match area {
        Area::Aggregate(name) => format!("{}/{name}", area.folder()),
        _ => area.folder().to_owned(),
    }
}

fn not_ours(what: String) -> Error {
    Error::store(format!("{what}, so the table is not written to"))
        .with_help("export to a new folder; this one is left as it is")
}

impl Log {
    pub(super) fn read(place: &Place, store: &Reader, area: &Area) -> Result<Self> {
        // The log is listed first: all that it names was there before it.
        let (listed, there, mut log) = (place.list(FOLDER)?, place.list("")?, Self::default());
        let number = |name: &String| name.get(..20)?.parse::<u64>().ok();
        let versions = Vec::from_iter(
            listed
                .keys()
                .filter_map(number)
                .max()
                .into_iter()
                .flat_map(|last| 0..=last)
                .take(listed.len() + 1),
        );
        if let Some(gone) =
            versions.iter().find(|version| !listed.contains_key(&commit_path(**version)[FOLDER.len() + 1..]))
        {
            return Err(not_ours(format!("its log lacks version {gone}")));
        }
        for some in versions.chunks(256) {
            for (version, bytes) in
                some.iter().zip(side_by_side(some, |version| place.read(&commit_path(*version)))?)
            {
                log.apply(&bytes).ok_or_else(|| {
                    not_ours(format!("someone else has written or changed its version {version}"))
                })?;
            }
        }
        let is_left_over = |name: &String| {
            name.starts_with('.')
                || [FOLDER, PROBE].contains(&&**name)
                || name.starts_with(&format!("{FILE_PREFIX}v0-"))
        };
        if let Some(name) = there.keys().find(|name| log.version.is_none() && !is_left_over(name)) {
            return Err(Error::usage(format!("it is no Delta table, and is not empty: it holds `{name}`"))
                .with_help("name a new or empty folder"));
        }
        if let Some(file) = log.files.values().find(|file| there.get(&file.path) != Some(&Some(file.size))) {
            return Err(not_ours(format!("its file {} is missing or was changed", file.path)));
        }
        // A table that the store no longer has was renamed.
        let is_another = |held: &String| {
            *held != table_name(area) && store.state().files().any(|file| table_name(&file.area) == *held)
        };
        if let Some(held) = log.table.take().filter(is_another) {
            return Err(not_ours(format!(
                "it holds the store's `{held}`, and not its `{}`",
                table_name(area)
            )));
        }
        log.table = Some(table_name(area));
        match log.last {
            Some((_, run, _)) if run > store.runs() => Err(not_ours(format!(
                "it is of run {run} of a store, and this one ends with run {}",
                store.runs()
            ))),
            Some((_, run, head)) if head != store.head_after(run)? => {
                Err(not_ours(format!("it was made from another store, with the head {head}")))
            }
            _ => Ok(log),
        }
    }

    /// `None` for a commit that is not ours, or not as we wrote it.
    fn apply(&mut self, bytes: &[u8]) -> Option<()> {
        // `VACUUM` leaves remarks that change nothing. If it took too much, a file is missed.
        let alone = serde_json::from_slice::<serde_json::Map<_, _>>(bytes).unwrap_or_default();
        if self.version.is_some()
            && alone.keys().eq(["commitInfo"])
            && alone["commitInfo"].get("sicanon").is_none()
        {
            self.version = Some(self.next_version());
            return Some(());
        }
        let (first, rest) = std::str::from_utf8(bytes).ok()?.split_once('\n')?;
        let record =
            Record::deserialize(&serde_json::from_str::<Value>(first).ok()?["commitInfo"]["sicanon"]).ok()?;
        if record.actions != Digest::of(rest.as_bytes())
            || record.previous != self.last.map_or(Digest::ZERO, |last| last.0)
        {
            return None;
        }
        let mut holds = record.holds.into_iter();
        for line in rest.lines() {
            let (kind, action) =
                serde_json::from_str::<serde_json::Map<_, _>>(line).ok()?.into_iter().next()?;
            match &*kind {
                "protocol" => self.protocol = action,
                "metaData" => self.metadata = action,
                "remove" => {
                    self.files.remove(action["path"].as_str()?)?;
                    self.tombstones.push(action);
                }
                _ => {
                    let (rows, holds) = holds.next()?;
                    let file = DataFile {
                        path: action["path"].as_str()?.to_owned(),
                        partition: action["partitionValues"]
                            .as_object()?
                            .values()
                            .map(|it| it.as_str().map(str::to_owned))
                            .collect(),
                        size: action["size"].as_u64()?,
                        statistics: action["stats"].as_str()?.to_owned(),
                        modified: action["modificationTime"].as_i64()?,
                        rows,
                        holds,
                    };
                    self.files.insert(file.path.clone(), file);
                }
            }
        }
        self.table = record.table;
        self.shape = record.shape.or(self.shape.take());
        (self.version, self.last) =
            (Some(self.next_version()), Some((Digest::of(bytes), record.run, record.head)));
        Some(())
    }

    pub(super) fn next_version(&self) -> u64 {
        self.version.map_or(0, |version| version + 1)
    }

    pub(super) fn prepare(&self, place: &Place) -> Result<()> {
        if let Place::Bucket(url) = place { url.join(PROBE).probe_conditional_put() } else { Ok(()) }
    }

    /// Gives the new version.
    pub(super) fn commit(
        mut self,
        place: &Place,
        store: &Reader,
        change: Change,
        notices: &mut Vec<Notice>,
    ) -> Result<u64> {
        let (version, now, mut actions) = (self.next_version(), Utc::now().timestamp_millis(), Vec::new());
        if let Some(shape) = &change.shape {
            // A feature is never given up, since earlier versions have used it.
            let protocol = match shape.has_local_times() {
                true => Some(
                    json!({"minReaderVersion": 3, "minWriterVersion": 7, "readerFeatures": ["timestampNtz"], "writerFeatures": ["timestampNtz"]}),
                ),
                false => (version == 0).then(|| json!({"minReaderVersion": 1, "minWriterVersion": 1})),
            };
            actions.extend(
                protocol.filter(|it| *it != self.protocol).map(|protocol| json!({"protocol": protocol})),
            );
            actions.push(json!({"metaData": {
                "id": self.metadata.get("id").cloned().unwrap_or_else(|| identifier(store.head(), now).into()),
                "format": {"provider": "parquet", "options": {}},
                "schemaString": shape.schema.to_string(),
                "partitionColumns": shape.partition_columns,
                "configuration": {},
                "createdTime": self.metadata.get("createdTime").cloned().unwrap_or(now.into()),
            }}));
        }
        for (file, is_change) in &change.removed {
            actions.push(json!({"remove": {
                "path": file.path, "deletionTimestamp": now, "dataChange": is_change, "extendedFileMetadata": true,
                "partitionValues": partition_values(file, self.shape.as_ref()), "size": file.size,
            }}));
        }
        let shape = change.shape.as_ref().or(self.shape.as_ref());
        actions.extend(change.added.iter().map(|(file, is_change)| addition(file, *is_change, shape)));
        let actions = String::from_iter(actions.iter().map(|action| format!("{action}\n")));
        let is_appended = change.removed.is_empty();
        let mode =
            if change.removed.iter().any(|(_, is_change)| *is_change) { "Overwrite" } else { "Append" };
        let record = Record {
            head: store.head(),
            run: store.runs(),
            table: self.table.clone(),
            previous: self.last.map_or(Digest::ZERO, |last| last.0),
            actions: Digest::of(actions.as_bytes()),
            holds: change.added.into_iter().map(|(file, _)| (file.rows, file.holds)).collect(),
            shape: change.shape,
        };
        let info = json!({"commitInfo": {
            "timestamp": now, "operation": "WRITE", "operationParameters": {"mode": mode}, "isBlindAppend": is_appended,
            "engineInfo": concat!("sicanon/", env!("CARGO_PKG_VERSION")),
            "userMetadata": format!("sicanon ledger head {}", store.head()), "sicanon": record,
        }});
        let text = format!("{info}\n{actions}");
        if !place.create(&commit_path(version), text.clone().into())? {
            return Err(Error::store(format!(
                "another writer has committed version {version} of the Delta table first"
            ))
            .with_help("this export has changed nothing; run it again"));
        }
        if version > 0
            && version.is_multiple_of(VERSIONS_A_CHECKPOINT)
            && self.apply(text.as_bytes()).is_some()
        {
            let failure = checkpoint::write(place, version, &self.actions(now)).err();
            notices
                .extend(failure.map(|error| {
                    Notice::note(format!("the version stands, but has no checkpoint: {error}"))
                }));
        }
        Ok(version)
    }

    /// All that a reader needs of the versions so far.
    fn actions(&self, now: i64) -> Vec<Value> {
        let is_recent =
            |it: &&Value| it["deletionTimestamp"].as_i64().is_some_and(|then| now - then < TOMBSTONE_LIFE);
        let removed = self.tombstones.iter().filter(is_recent).map(|action| json!({"remove": action}));
        let added = self.files.values().map(|file| addition(file, false, self.shape.as_ref()));
        [json!({"protocol": self.protocol}), json!({"metaData": self.metadata})]
            .into_iter()
            .chain(added)
            .chain(removed)
            .collect()
    }
}

fn partition_values(file: &DataFile, shape: Option<&Shape>) -> Value {
    let names = shape.iter().flat_map(|shape| shape.partition_columns.clone());
    Value::Object(names.zip(file.partition.iter().map(|value| json!(value))).collect())
}

fn addition(file: &DataFile, is_change: bool, shape: Option<&Shape>) -> Value {
    json!({"add": {
        "path": file.path, "partitionValues": partition_values(file, shape), "size": file.size,
        "modificationTime": file.modified, "dataChange": is_change, "stats": file.statistics,
    }})
}

/// In the form of a random UUID.
fn identifier(head: Digest, now: i64) -> String {
    let digits = Digest::of(format!("{head} {now} {}", std::process::id()).as_bytes()).to_string();
    format!(
        "{}-{}-4{}-8{}-{}",
        &digits[..8],
        &digits[8..12],
        &digits[12..15],
        &digits[15..18],
        &digits[18..30]
    )
}
