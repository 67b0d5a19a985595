//! Where everything in a store lives. Names use only ASCII letters, digits, `_`, `-` and `.`, so they
//! are safe on every file system and in every glob, and name order in `data/` is row order.

use super::Area;
use crate::{Digest, Error, Result};

pub(crate) const DATA: &str = "data";
pub(super) const LEDGER: &str = "audit";
pub(super) const SIGNATURES: &str = "signatures";
pub(super) const SUPERSEDED: &str = "superseded";
/// Every file in these folders is accounted for by the ledger.
pub(crate) const AUDITED: [&str; 9] =
    [DATA, "rejects", "values", "shadowed", "originals", "aggregates", LEDGER, SIGNATURES, SUPERSEDED];

/// In S3, where all files lie under their digests.
pub(super) const OBJECTS: &str = "objects";
/// The folders of a store in S3.
pub(crate) const IN_S3: [&str; 4] = [LEDGER, OBJECTS, SIGNATURES, WORK];
pub(super) const PROBE: &str = ".sicanon/probe";

/// Locks, the cache and runs in progress. Nothing in it is evidence.
pub(crate) const WORK: &str = ".sicanon";
/// Held by a writer from start to end.
pub(super) const WRITER_LOCK: &str = ".sicanon/writer.lock";
/// Held by a writer while it moves files, and shared by those who need them to stay still.
pub(super) const COMMIT_LOCK: &str = ".sicanon/commit.lock";
pub(super) const CACHE: &str = ".sicanon/state.cache";
pub(super) const STAGING_PREFIX: &str = "staging-";
pub(super) const PENDING_PREFIX: &str = "commit-";

const MOST_SOURCES: u64 = 9_999_999;
const MOST_PARTS: u32 = 99_999;
const LONGEST_STEM: usize = 64;

impl Area {
    pub(crate) fn folder(&self) -> &'static str {
        match self {
            Self::Data => DATA,
            Self::Rejects => "rejects",
            Self::Values => "values",
            Self::Shadowed => "shadowed",
            Self::Original(_) => "originals",
            Self::Aggregate(_) => "aggregates",
        }
    }
}

/// The path of a part of a source, given with its sequence. Rows of no one source come first.
pub(super) fn file_path(area: &Area, source: Option<(&str, u64)>, part: u32) -> Result<String> {
    let folder = area.folder();
    if let Area::Original(sha256) = area {
        return Ok(format!("{folder}/{sha256}.zst"));
    }
    if let Area::Aggregate(name) = area {
        let stem = safe_stem(name);
        // The digest keeps apart names that differ only in what was replaced.
        return Ok(if stem == *name {
            format!("{folder}/{stem}.parquet")
        } else {
            format!("{folder}/{stem}-{}.parquet", &Digest::of(name.as_bytes()).to_string()[..12])
        });
    }
    let (source, sequence) = source.unwrap_or(("table", 0));
    if sequence > MOST_SOURCES || part > MOST_PARTS {
        let limits = format!("a store holds at most {MOST_SOURCES} sources of at most {MOST_PARTS} parts");
        return Err(Error::store(limits).in_file(source).with_help("start another store"));
    }
    let name = source.rsplit('/').next().unwrap_or(source);
    let stem = name.rsplit_once('.').map_or(name, |(stem, _)| stem);
    Ok(format!("{folder}/{sequence:07}-{}-{part:05}.parquet", safe_stem(stem)))
}

/// A source's name, as far as the path of one of its files shows it. A source that has moved gives its new parts
/// the name of the old ones, so that they stay in order.
pub(super) fn stem_of(path: &str) -> Option<&str> {
    Some(path.split_once('-')?.1.rsplit_once('-')?.0)
}

/// The area of a path from a ledger, if it names a file right inside one.
pub(super) fn area_of(path: &str, aggregate: Option<String>) -> Option<Area> {
    let original = || path.strip_prefix("originals/")?.strip_suffix(".zst")?.parse().ok().map(Area::Original);
    let areas = [
        Area::Data,
        Area::Rejects,
        Area::Values,
        Area::Shadowed,
        Area::Aggregate(aggregate.unwrap_or_default()),
    ];
    areas.into_iter().chain(original()).find(|area| is_file_path(area, path))
}

fn is_safe(c: char) -> bool {
    c.is_ascii_alphanumeric() || matches!(c, '_' | '-')
}

fn safe_stem(name: &str) -> String {
    let stem: String = name.chars().map(|c| if is_safe(c) { c } else { '_' }).take(LONGEST_STEM).collect();
    if stem.is_empty() { "_".to_owned() } else { stem }
}

/// Whether a path from a ledger, which may be a stranger's, names a file right inside `area`.
pub(super) fn is_file_path(area: &Area, path: &str) -> bool {
    if let Area::Original(_) = area {
        return file_path(area, None, 0).is_ok_and(|own| own == path);
    }
    let stem = || path.strip_prefix(area.folder())?.strip_prefix('/')?.strip_suffix(".parquet");
    stem().is_some_and(|stem| !stem.is_empty() && stem.chars().all(is_safe))
}

pub(super) fn ledger_path(run: u64) -> String {
    format!("{LEDGER}/{run:06}.parquet")
}

/// The run whose ledger file has this name.
pub(super) fn run_number(name: &str) -> Option<u64> {
    let digits = name.strip_suffix(".parquet")?;
    digits.parse().ok().filter(|run| *run > 0 && format!("{run:06}") == digits)
}

pub(super) fn signature_path(run: u64) -> String {
    format!("{SIGNATURES}/{run:06}.sig")
}

pub(super) fn object_path(area: &Area, sha256: Digest) -> String {
    format!("{OBJECTS}/{sha256}.{}", if matches!(area, Area::Original(_)) { "zst" } else { "parquet" })
}

/// In S3 a signature is written before its run is sure of its number.
pub(super) fn signature_object(head: Digest) -> String {
    format!("{SIGNATURES}/{head}.sig")
}

/// Where a file that `run` wrote is kept once it is retired.
pub(crate) fn superseded_path(run: u64, path: &str) -> String {
    format!("{SUPERSEDED}/{run:06}-{}", path.replace('/', "-"))
}

/// The folder that exists for as long as the run that ends in `head` is being put in place.
pub(super) fn pending_folder(head: Digest) -> String {
    format!("{WORK}/{PENDING_PREFIX}{head}")
}

/// Where a file of that run waits.
pub(super) fn pending_path(head: Digest, path: &str) -> String {
    format!("{}/{}", pending_folder(head), path.replace('/', "-"))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    #[test]
    fn a_file_is_named_by_sequence_source_and_part() {
        let path = file_path(&Area::Data, Some(("../in box/día *1.csv", 12)), 3).unwrap();
        assert_eq!(path, "data/0000012-d_a__1-00003.parquet");
        assert!(file_path(&Area::Data, Some(("a.csv", MOST_SOURCES + 1)), 0).is_err());
    }

    #[test]
    fn aggregates_keep_plain_names_and_others_stay_apart() {
        let path = |name: &str| file_path(&Area::Aggregate(name.into()), None, 0).unwrap();
        assert_eq!(path("consensus"), "aggregates/consensus.parquet");
        assert_ne!(path("../α"), path("../β"));
    }

    #[test]
    fn paths_that_leave_their_folder_are_refused() {
        for path in ["data/../a.parquet", "/data/a.parquet", "audit/a.parquet", "data/a\\b.parquet"] {
            assert!(!is_file_path(&Area::Data, path), "{path}");
        }
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: prop::test_runner::RngSeed::Fixed(1), ..Default::default() })]

        #[test]
        fn name_order_is_row_order(
            names in [".{0,300}", ".{0,300}"], sequence in 1..MOST_SOURCES, part in 0..MOST_PARTS,
        ) {
            let path = |name, sequence, part| file_path(&Area::Data, Some((name, sequence)), part).unwrap();
            let first = path(&names[0], sequence, part);
            prop_assert!(is_file_path(&Area::Data, &first) && first.len() < 100);
            prop_assert!(first < path(&names[0], sequence, part + 1));
            prop_assert!(first < path(&names[1], sequence + 1, 0));
        }
    }
}
