//! What a night needs to know of a stored source and of the table's key, without opening a file.
//!
//! The JSON of these types is in the ledger. A field may be added with a default, but none is ever renamed.

use std::cmp::Ordering;
use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::Digest;
use crate::reading::{DateOrder, Supply};
use crate::settings::{Conflicts, is_unset};

/// The detail of `source_described`. A source without that event has the defaults.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct SourceFacts {
    /// The source of a written pipeline that the file belongs to.
    #[serde(skip_serializing_if = "is_unset")]
    pub of: Option<String>,
    /// The digest of all in that pipeline that decides its values.
    #[serde(skip_serializing_if = "is_unset")]
    pub meaning: Option<Digest>,
    /// Stands for its `settings_digest`, where an earlier release made that in another way.
    #[serde(skip_serializing_if = "is_unset")]
    pub settings: Option<Digest>,
    #[serde(skip_serializing_if = "is_unset")]
    pub supply: Supply,
    /// Its bytes are the start of a file that may be longer by now.
    #[serde(skip_serializing_if = "is_unset")]
    pub grows: bool,
    /// It is what a growing file held before it started again, and its name ends in `@` and its sequence.
    #[serde(skip_serializing_if = "is_unset")]
    pub sealed: bool,
    /// It was taken although another source had the same bytes.
    #[serde(skip_serializing_if = "is_unset")]
    pub is_copy: bool,
    /// By header, the order of day and month that its cells proved.
    #[serde(skip_serializing_if = "is_unset")]
    pub date_orders: BTreeMap<String, DateOrder>,
    /// The digest of what the joins did to its rows.
    #[serde(skip_serializing_if = "is_unset")]
    pub joins: Option<Digest>,
    /// The joins would treat it otherwise now, but an input that they need was not found.
    #[serde(skip_serializing_if = "is_unset")]
    pub is_unsettled: bool,
    /// `None` if it has no row with a key.
    #[serde(skip_serializing_if = "is_unset")]
    pub keys: Option<KeyRange>,
    /// Its rows in `shadowed/`.
    #[serde(skip_serializing_if = "is_unset")]
    pub left_out: BTreeMap<Shadow, u64>,
    /// The objects that were seen to have its bytes, each with its ETag.
    #[serde(skip_serializing_if = "is_unset")]
    pub tags: BTreeMap<String, String>,
}

/// Why a row is not in the table.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Shadow {
    /// Another file's row stands, with the same values.
    Equal,
    /// Another file's row stands, with other values.
    Differing,
    /// Its own file has the key in another row too.
    Repeated,
    /// A part of its key is null.
    NoKey,
}

impl Shadow {
    pub(crate) const ALL: [Self; 4] = [Self::Equal, Self::Differing, Self::Repeated, Self::NoKey];

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Equal => "equal",
            Self::Differing => "differing",
            Self::Repeated => "repeated",
            Self::NoKey => "no_key",
        }
    }
}

/// The detail of `key_declared`.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct KeyRule {
    pub columns: Vec<String>,
    pub conflicts: Conflicts,
    /// Columns that only say where a row comes from, so that rows which differ in them are still equal.
    #[serde(default)]
    pub labels: Vec<String>,
}

/// The least and the greatest value in each column of the key. `None` leaves an end open.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct KeyRange(pub Vec<[Option<KeyBound>; 2]>);

/// Dates and times are their stored integers.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(untagged)]
pub(crate) enum KeyBound {
    Whole(i64),
    Real(f64),
    Text(String),
}

/// `None` unless both are there, and of one kind.
fn compare(one: &Option<KeyBound>, other: &Option<KeyBound>) -> Option<Ordering> {
    match (one.as_ref()?, other.as_ref()?) {
        (KeyBound::Whole(one), KeyBound::Whole(other)) => Some(one.cmp(other)),
        (KeyBound::Real(one), KeyBound::Real(other)) => one.partial_cmp(other),
        (KeyBound::Text(one), KeyBound::Text(other)) => Some(one.cmp(other)),
        _ => None,
    }
}

impl KeyRange {
    /// False only if no key can be in both.
    pub(crate) fn may_overlap(&self, other: &Self) -> bool {
        let is_below = |high, low| compare(high, low) == Some(Ordering::Less);
        let mut columns = self.0.iter().zip(&other.0);
        !columns.any(|([low, high], [other_low, other_high])| {
            is_below(high, other_low) || is_below(other_high, low)
        })
    }

    pub(crate) fn union(mut self, other: Self) -> Self {
        for (ends, others) in self.0.iter_mut().zip(other.0) {
            for ((end, other), outwards) in
                ends.iter_mut().zip(others).zip([Ordering::Less, Ordering::Greater])
            {
                match compare(&other, end) {
                    None => *end = None,
                    Some(order) if order == outwards => *end = other,
                    Some(_) => {}
                }
            }
        }
        self
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn range(station: &str, first: i64, last: i64) -> KeyRange {
        let station = Some(KeyBound::Text(station.into()));
        KeyRange(vec![[station.clone(), station], [first, last].map(|end| Some(KeyBound::Whole(end)))])
    }

    #[test]
    fn ranges_are_apart_if_any_column_is() {
        assert!(range("A", 1, 5).may_overlap(&range("A", 5, 9)));
        assert!(!range("A", 1, 5).may_overlap(&range("A", 6, 9)));
        assert!(!range("A", 1, 5).may_overlap(&range("B", 1, 5)));
        assert!(range("A", 1, 2).union(range("C", 8, 9)).may_overlap(&range("B", 5, 5)));
    }

    #[test]
    fn a_whole_double_stays_a_double_in_json() {
        let range = KeyRange(vec![[Some(KeyBound::Real(1.0)), None], [Some(KeyBound::Whole(1)), None]]);
        assert_eq!(serde_json::from_str::<KeyRange>(&serde_json::to_string(&range).unwrap()).unwrap(), range);
    }
}
