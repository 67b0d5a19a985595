//! The one table that a pipeline declares, and how each source is mapped onto it.

mod column;
mod expectation;
mod file_name;
pub(crate) mod names;
mod outline;
mod parts;
mod source;
pub(crate) mod spec;
mod target;

use std::collections::BTreeSet;

pub(crate) use self::column::{Column, Kind};
pub(crate) use self::expectation::duration;
pub(crate) use self::outline::{about_part, about_value, measure_field};
pub(crate) use self::parts::{Part, Size};
pub(crate) use self::source::{Constant, Mapping, Origin, Source, check_settings};
pub(crate) use self::spec::ColumnType;
pub(crate) use self::target::Target;
use crate::Error;
use crate::settings::Settings;
use crate::uncertainty::Correlations;
use crate::units::Registry;
use crate::yaml::{Node, Problems, unknown};

/// It has no columns if the pipeline was inferred: each file then brings its own.
#[derive(Default)]
pub(crate) struct DeclaredTable {
    /// Those that the sources are mapped onto.
    pub columns: Vec<Column>,
    /// Those that steps compute.
    pub derived: Vec<Column>,
    pub sources: Vec<Source>,
    /// Left and right: the rows of the one source are filled from those of the other.
    pub links: Vec<(usize, usize)>,
    pub correlations: Correlations,
    /// The columns of which some step takes many rows for independent measurements.
    pub averaged: BTreeSet<String>,
}

impl DeclaredTable {
    pub(crate) fn all_columns(&self) -> impl Iterator<Item = &Column> + Clone {
        self.columns.iter().chain(&self.derived)
    }

    /// The sources that fill others, in their own order.
    pub(crate) fn right_sides(&self) -> BTreeSet<usize> {
        self.links.iter().map(|(_, right)| *right).collect()
    }

    /// The derived columns that are computed from a mapped one.
    pub(crate) fn computed_from(&self, column: usize) -> impl Iterator<Item = &Column> {
        self.derived.iter().filter(move |derived| derived.inputs.contains(&column))
    }
}

/// Builds the table from what is written. Whatever is wrong is left out and noted, so that all faults are found
/// at once.
pub(crate) struct Checker<'a> {
    pub registry: &'a Registry,
    pub settings: &'a Settings,
    pub problems: &'a mut Problems,
    /// Columns that were left out. What names them is left out too, without a second error.
    pub faulty: BTreeSet<String>,
}

impl Checker<'_> {
    /// The place of a column among `columns`.
    pub(crate) fn find<'c>(
        &mut self,
        name: &str,
        columns: impl Iterator<Item = &'c Column> + Clone,
        at: &Node,
    ) -> Option<usize> {
        let found = columns.clone().position(|column| column.name == name);
        if found.is_none() && !self.faulty.contains(name) {
            self.problems.add(at, no_column(name, columns));
        }
        found
    }
}

pub(crate) fn no_column<'c>(name: &str, columns: impl Iterator<Item = &'c Column>) -> Error {
    unknown(format!("the table has no column `{name}`"), name, columns.map(|column| &*column.name))
}
