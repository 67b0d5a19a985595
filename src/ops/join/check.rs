//! A join as it is written, held against the table.

use num_traits::ToPrimitive;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::Join;
use crate::Error;
use crate::mapping::{Checker, Column, DeclaredTable};
use crate::ops::keys::GroupKey;
use crate::ops::{Needs, RowsOf};
use crate::yaml::{Node, Texts, unknown};

pub(crate) type Spec = Vec<JoinSpec>;

/// Fills the columns that the left source lacks from the right one.
#[derive(Debug, Deserialize, JsonSchema)]
#[schemars(rename = "Join")]
pub(crate) struct JoinSpec {
    pub left: String,
    pub right: String,
    #[serde(flatten)]
    pub how: How,
}

#[derive(Debug, Deserialize, JsonSchema)]
pub(crate) struct How {
    /// Columns that must be equal.
    by: Option<Texts>,
    nearest: Option<Nearest>,
    /// Takes the last right row at or before the left one's place.
    before: Option<Axis>,
    /// Interpolates between the right rows on both sides of the left one's place.
    interpolate: Option<Axis>,
    duplicates: Option<Duplicates>,
    keep: Option<Keep>,
}

/// Takes the right row that is nearest in one column.
#[derive(Debug, Deserialize, JsonSchema)]
struct Nearest {
    column: String,
    /// The greatest distance, with its unit, such as `2 K` or `30 s`.
    within: String,
}

#[derive(Debug, Deserialize, JsonSchema)]
struct Axis {
    column: String,
    /// The greatest distance to a partner, with its unit, such as `50 K` or `30 day`.
    within: Option<String>,
}

/// Whose rows are kept when they match nothing.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Keep {
    /// Those of both sides.
    #[default]
    Both,
    /// Those of the left side alone.
    Left,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Along {
    Nearest,
    Before,
    Interpolate,
}

/// How rows find their partners.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Matching {
    /// The columns that must be equal, and then the axis if there is one.
    pub keys: Vec<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub along: Option<Along>,
    /// In the axis's unit, or in seconds for dates and times.
    pub within: Option<f64>,
    pub duplicates: Duplicates,
    #[serde(default)]
    pub keep: Keep,
}

/// What happens when several right rows match one left row.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Duplicates {
    /// The run fails.
    #[default]
    Error,
    /// The first is taken.
    First,
    /// The last is taken.
    Last,
    /// The left row is repeated for each.
    All,
}

pub(crate) fn check(specs: Spec, table: &mut DeclaredTable, checker: &mut Checker, at: &Node) -> Vec<Join> {
    let mut joins = Vec::new();
    for (index, spec) in specs.into_iter().enumerate() {
        let Some(join) = join(spec, table, checker, at.item(index)) else { continue };
        let link = (join.left, join.right);
        let error =
            if table.links.iter().chain([&link]).any(|&(left, right)| left == link.1 || right == link.0) {
                Error::pipeline("a source cannot be both a left and a right side")
                    .with_help("join each right side to the same left source")
            } else if table.links.contains(&link) {
                Error::pipeline("these two sources are joined already")
            } else {
                if let (Some(Along::Interpolate), Some(axis)) = (join.matching.along, join.keys.last()) {
                    table.interpolated.insert(join.right, *axis);
                }
                table.links.push(link);
                joins.push(join);
                continue;
            };
        checker.problems.add(&join.at, error);
    }
    joins
}

fn join(spec: JoinSpec, table: &DeclaredTable, checker: &mut Checker, at: &Node) -> Option<Join> {
    let sources = || table.sources.iter().map(|source| &*source.name);
    let [left, right] = [("left", &spec.left), ("right", &spec.right)].map(|(side, name)| {
        let found = sources().position(|source| source == name);
        checker.problems.keep(
            at.key(side),
            found.ok_or_else(|| unknown(format!("there is no source `{name}`"), name, sources())),
        )
    });
    let (matching, keys) = spec.how.check(&table.columns, checker, at)?;
    let (left, right, mut equal) =
        (left?, right?, Vec::from_iter(matching.keys.iter().map(|name| GroupKey::whole(name))));
    let of = RowsOf::Sources(vec![left, right]);
    let needs = match matching.along.and_then(|_| equal.pop()) {
        Some(along) => Needs::Order { of, keys: equal, along: along.column },
        None => Needs::Key { of, keys: equal },
    };
    Some(Join { needs, left, right, keys, matching, at: at.clone() })
}

impl How {
    /// Also gives the places of the keys.
    pub(crate) fn check(
        self,
        columns: &[Column],
        checker: &mut Checker,
        at: &Node,
    ) -> Option<(Matching, Vec<usize>)> {
        let nearest = self.nearest.map(|Nearest { column, within }| Axis { column, within: Some(within) });
        let axes = [
            (Along::Nearest, "nearest", nearest),
            (Along::Before, "before", self.before),
            (Along::Interpolate, "interpolate", self.interpolate),
        ];
        let mut axes = axes.into_iter().filter_map(|(along, key, axis)| Some((along, key, axis?)));
        let (axis, duplicates) = (axes.next(), self.duplicates.unwrap_or_default());
        let along = axis.as_ref().map(|(along, ..)| *along);
        let by = self.by.iter().flat_map(Texts::list);
        let keys: Vec<String> = by.chain(axis.as_ref().map(|(.., axis)| &axis.column)).cloned().collect();
        let places: Vec<Option<usize>> =
            keys.iter().map(|name| checker.find(name, columns.iter(), at)).collect();
        let places: Vec<usize> = places.into_iter().collect::<Option<_>>()?;
        let fault = match places.last() {
            None => "a join needs `by`, or one of `nearest`, `before` and `interpolate`, or both",
            _ if axes.next().is_some() => "a join has only one of `nearest`, `before` and `interpolate`",
            _ if along == Some(Along::Interpolate) && duplicates == Duplicates::All => {
                "an interpolation has one row on each side, so `duplicates` is `first` or `last`"
            }
            Some(last) => {
                let within = match &axis {
                    Some((_, key, Axis { within, .. })) => {
                        let distance =
                            columns[*last].distance(within.as_deref().unwrap_or("0"), checker.registry);
                        checker.problems.keep(at.key(key), distance)?.to_f64().filter(|_| within.is_some())
                    }
                    None => None,
                };
                return Some((
                    Matching { keys, along, within, duplicates, keep: self.keep.unwrap_or_default() },
                    places,
                ));
            }
        };
        checker.problems.add(at, Error::pipeline(fault));
        None
    }
}
