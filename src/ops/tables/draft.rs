//! A table while its steps are checked.

use std::collections::BTreeSet;

use super::{Origin, Plan};
use crate::Error;
use crate::mapping::{Checker, Column, ColumnType, DeclaredTable, Kind, names};
use crate::ops::formula::Context;
use crate::uncertainty::Naming;
use crate::yaml::{Node, Texts, unknown};

/// A table, as far as its steps have been checked.
pub(super) struct Draft<'a, 'c> {
    pub checker: &'a mut Checker<'c>,
    pub context: &'a Context<'a>,
    pub columns: Vec<Column>,
    pub table: &'a DeclaredTable,
    pub earlier: &'a [Plan],
    /// The names of all tables.
    pub declared: &'a [String],
    /// The columns that were looked at while all of the first were still there.
    pub reads: BTreeSet<String>,
    pub is_narrowed: bool,
    /// The tables that it is made from.
    pub needs: BTreeSet<usize>,
}

impl Draft<'_, '_> {
    pub(super) fn find(&mut self, name: &str, at: &Node) -> Option<usize> {
        self.reads.extend((!self.is_narrowed).then(|| name.to_owned()));
        self.checker.find(name, self.columns.iter(), at)
    }

    pub(super) fn find_all(&mut self, names: Option<&Texts>, at: &Node) -> Option<Vec<usize>> {
        let places = Vec::from_iter(names.iter().flat_map(|it| it.list()).map(|name| self.find(name, at)));
        places.into_iter().collect()
    }

    /// A column whose values have distances between them.
    pub(super) fn axis(&mut self, name: &str, at: &Node) -> Option<usize> {
        let place = self.find(name, at)?;
        self.checker
            .problems
            .keep(at, self.columns[place].distance("0", self.context.registry))
            .map(|_| place)
    }

    pub(super) fn look_at(&mut self, naming: &dyn Naming) {
        self.reads.extend(naming.columns().into_iter().filter(|_| !self.is_narrowed).map(str::to_owned));
    }

    pub(super) fn keep<T>(&mut self, at: &Node, result: crate::Result<T>) -> Option<T> {
        self.context.keep(result, self.checker, at)
    }

    pub(super) fn names(&self) -> Vec<String> {
        self.columns.iter().map(|column| column.name.clone()).collect()
    }

    /// For a step that gives other columns than it takes.
    pub(super) fn narrow(&mut self, columns: Vec<Column>) {
        (self.columns, self.is_narrowed) = (columns, true);
    }

    /// A table or a source, and its columns.
    pub(super) fn origin(&mut self, name: Option<&str>, at: &Node) -> Option<(Origin, Vec<Column>)> {
        let source = Column::new(names::SOURCE, Kind::Plain(ColumnType::Text), at);
        let stored = [source].into_iter().chain(self.table.all_columns().cloned()).collect();
        let Some(name) = name else { return Some((Origin::Stored(None), stored)) };
        let sources = || self.table.sources.iter().map(|source| &*source.name);
        let left = self.table.links.iter().find(|(_, right)| self.table.sources[*right].name == name);
        let error = match (self.earlier.iter().position(|plan| plan.name == name), left) {
            (Some(place), _) => {
                self.needs.insert(place);
                return Some((Origin::Table(place), self.earlier[place].columns.clone()));
            }
            (_, Some((left, _))) => {
                let left = &self.table.sources[*left].name;
                Error::pipeline(format!("the rows of `{name}` are joined into those of `{left}`"))
                    .with_help(format!("take them from `{left}`, or make that join a step of a table"))
            }
            _ if sources().any(|source| source == name) => {
                return Some((Origin::Stored(Some(name.to_owned())), stored));
            }
            // It has an error of its own.
            _ if self.declared.iter().any(|table| table == name) => return None,
            _ => {
                let known = sources().chain(self.declared.iter().map(String::as_str));
                unknown(format!("there is no source or table `{name}`"), name, known)
            }
        };
        self.checker.problems.add(at, error);
        None
    }
}
