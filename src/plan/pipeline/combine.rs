//! Joins and aggregates, checked against the table.

use num_rational::BigRational;
use num_traits::Zero;

use super::problems::unknown;
use super::spec::{self, Duplicates, Ordered, Rounding, Texts};
use super::{Checker, Column, ColumnType, Kind, Node, Source, Target, names};
use crate::uncertainty::Method;
use crate::units::Dimension;
use crate::{Error, Result};

/// Sources and columns are given by their places in the pipeline.
pub(crate) struct Join {
    pub left: usize,
    pub right: usize,
    /// The columns that must be equal, then the one to be nearest in.
    pub keys: Vec<usize>,
    /// In the last key's unit, or in seconds for dates and times.
    pub within: Option<BigRational>,
    pub duplicates: Duplicates,
    pub at: Node,
}

pub(crate) struct Aggregate {
    pub name: String,
    pub keys: Vec<GroupKey>,
    pub values: Vec<String>,
    pub method: Method,
}

pub(crate) struct GroupKey {
    pub column: String,
    /// The width is in the column's unit, or in seconds for dates and times.
    pub bin: Option<(BigRational, Rounding)>,
}

impl Checker<'_> {
    pub(super) fn joins(
        &mut self,
        specs: Vec<spec::Join>,
        columns: &[Column],
        sources: &[Source],
        at: &Node,
    ) -> Vec<Join> {
        let mut joins: Vec<Join> = Vec::new();
        for (index, spec) in specs.into_iter().enumerate() {
            let Some(join) = self.join(spec, columns, sources, at.item(index)) else { continue };
            let chains = |other: &Join| other.left == join.right || other.right == join.left;
            let error = if joins.iter().chain([&join]).any(chains) {
                Error::pipeline("a source cannot be both a left and a right side")
                    .with_help("join each right side to the same left source")
            } else if joins.iter().any(|other| (other.left, other.right) == (join.left, join.right)) {
                Error::pipeline("these two sources are joined already")
            } else {
                joins.push(join);
                continue;
            };
            self.problems.add(&join.at, error);
        }
        joins
    }

    fn join(&mut self, spec: spec::Join, columns: &[Column], sources: &[Source], at: &Node) -> Option<Join> {
        let [left, right] = [("left", &spec.left), ("right", &spec.right)].map(|(side, name)| {
            let found = sources.iter().position(|source| source.name == *name).ok_or_else(|| {
                unknown(
                    format!("there is no source `{name}`"),
                    name,
                    sources.iter().map(|source| &*source.name),
                )
            });
            self.problems.keep(at.key(side), found)
        });
        let names =
            spec.by.iter().flat_map(Texts::list).chain(spec.nearest.as_ref().map(|nearest| &nearest.column));
        let keys: Vec<Option<usize>> = names.map(|name| self.find(name, columns.iter(), at)).collect();
        let keys: Vec<usize> = keys.into_iter().collect::<Option<_>>()?;
        let Some(last) = keys.last() else {
            self.problems.add(at, Error::pipeline("a join needs `by`, `nearest` or both"));
            return None;
        };
        let within = spec.nearest.map(|nearest| self.distance(&columns[*last], &nearest.within)).transpose();
        let within = self.problems.keep(at.key("nearest"), within)?;
        Some(Join {
            left: left?,
            right: right?,
            keys,
            within,
            duplicates: spec.duplicates.unwrap_or_default(),
            at: at.clone(),
        })
    }

    fn distance(&self, column: &Column, text: &str) -> Result<BigRational> {
        match &column.kind {
            Kind::Measure(target) => target.exact_spread(text, self.registry),
            Kind::Plain(ColumnType::Integer | ColumnType::Number) => {
                Target::of(Dimension::NONE).exact_spread(text, self.registry)
            }
            Kind::Plain(ColumnType::Date | ColumnType::Time | ColumnType::Timestamp) => {
                Target::new("duration", Some("s"), None, self.registry)?.exact_spread(text, self.registry)
            }
            Kind::Plain(ColumnType::Text | ColumnType::Boolean) => {
                Err(Error::pipeline(format!("the values of `{}` have no distance between them", column.name)))
            }
        }
    }

    pub(super) fn aggregates(
        &mut self,
        specs: Ordered<spec::Aggregate>,
        columns: &[&Column],
        at: &Node,
    ) -> Vec<Aggregate> {
        let mut aggregates: Vec<Aggregate> = Vec::new();
        for (name, spec) in specs.0 {
            let at = at.key(&name);
            let is_plain = |c: char| c.is_ascii_alphanumeric() || c == '_' || c == '-';
            let is_taken = aggregates.iter().any(|other| other.name.eq_ignore_ascii_case(&name));
            if !(1..=64).contains(&name.len()) || !name.chars().all(is_plain) || is_taken {
                let rule = "is that of its file: up to 64 letters, digits, `-` and `_`, and unlike the others in any case";
                self.problems.add(at, Error::pipeline(format!("the name of the aggregate `{name}` {rule}")));
            }
            let keys = spec
                .by
                .into_iter()
                .map(|key| key.expand(|column| spec::GroupKey { column, ..Default::default() }));
            let keys: Vec<GroupKey> =
                keys.filter_map(|key| self.group_key(key, columns, at.key("by"))).collect();
            let values = spec.values.list().to_vec();
            for value in &values {
                if let Some(found) = self.find(value, columns.iter().copied(), at.key("values")) {
                    self.problems.keep(at.key("values"), columns[found].measured("be aggregated"));
                }
            }
            let outputs = values
                .iter()
                .flat_map(|value| ["", "_u", "_n", "_birge", "_tau"].map(|end| format!("{value}{end}")));
            let mut seen = std::collections::BTreeSet::new();
            if let Some(twice) = keys
                .iter()
                .map(|key| key.column.clone())
                .chain(outputs)
                .find(|name| !seen.insert(name.clone()))
            {
                self.problems
                    .add(at, Error::pipeline(format!("the aggregate would have two columns `{twice}`")));
            }
            if values.is_empty() {
                self.problems.add(at.key("values"), Error::pipeline("an aggregate needs some `values`"));
            }
            aggregates.push(Aggregate { name, keys, values, method: spec.method.unwrap_or_default() });
        }
        aggregates
    }

    fn group_key(&mut self, spec: spec::GroupKey, columns: &[&Column], at: &Node) -> Option<GroupKey> {
        if spec.column == names::SOURCE && spec.bin.is_none() {
            return Some(GroupKey { column: spec.column, bin: None });
        }
        let column = columns[self.find(&spec.column, columns.iter().copied(), at)?];
        let bin = match (spec.bin, spec.round) {
            (None, None) => Ok(None),
            (None, Some(_)) => Err(Error::pipeline("`round` needs a `bin`")),
            (Some(text), rounding) => self.distance(column, &text).and_then(|width| {
                let is_whole = width.is_integer() || column.kind != Kind::Plain(ColumnType::Integer);
                match width.is_zero() || !is_whole {
                    true => {
                        Err(Error::pipeline(format!("a bin of `{}` cannot be `{text}` wide", column.name)))
                    }
                    false => Ok(Some((width, rounding.unwrap_or_default()))),
                }
            }),
        };
        Some(GroupKey { column: spec.column, bin: self.problems.keep(at, bin)? })
    }
}
