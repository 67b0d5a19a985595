//! The one table that a pipeline declares, and how each source is mapped onto it.

pub(crate) mod attachment;
mod calibration;
mod clashes;
pub(crate) mod clock;
mod column;
mod composition;
mod constant;
mod corrections;
mod expectation;
mod extra;
mod fields;
mod file_name;
mod lookup;
pub(crate) mod names;
mod outline;
mod parts;
mod source;
pub(crate) mod spec;
mod species;
mod spelling;
mod target;

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use self::attachment::Attachments;
pub(crate) use self::calibration::Calibration;
pub(crate) use self::column::{Column, Kind, Role};
pub(crate) use self::corrections::Corrections;
pub(crate) use self::expectation::duration;
pub(crate) use self::extra::Extra;
pub(crate) use self::fields::{about_part, about_value, measure_field, shared_errors};
pub(crate) use self::lookup::Lookups;
pub(crate) use self::parts::{Part, Size};
pub(crate) use self::source::{Constant, Mapping, Origin, Shape, Source, check_settings};
pub(crate) use self::spec::ColumnType;
pub(crate) use self::species::is_same_basis;
pub(crate) use self::spelling::Form;
pub(crate) use self::target::{Target, nature};
use crate::Error;
use crate::base::Rules;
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
    /// The right sides whose values are interpolated, each with the column along which.
    pub interpolated: BTreeMap<usize, usize>,
    pub correlations: Correlations,
    pub attachments: Attachments,
    pub lookups: Arc<Lookups>,
    pub corrections: Corrections,
    pub rules: Rules,
    /// The derived columns that the first rules took for another quantity, with today's.
    pub rekinded: Vec<(String, Option<String>)>,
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

    /// The columns that number the rows of the right sides.
    pub(crate) fn partner_columns(&self) -> Vec<String> {
        let of_side = |right: usize| {
            let name = &self.sources[right].name;
            [Some(names::row(name)), self.interpolated.contains_key(&right).then(|| names::row_above(name))]
        };
        self.right_sides().into_iter().flat_map(of_side).flatten().collect()
    }

    /// The declared components of all uncertainties.
    pub(crate) fn parts(&self) -> impl Iterator<Item = &Part> {
        self.sources.iter().flat_map(|source| &source.mappings).flat_map(Mapping::all_parts)
    }

    /// The look-up tables that a piece of the pipeline names.
    pub(crate) fn lookups_in(&self, text: &str) -> Vec<&attachment::Attachment> {
        let named = self.lookups.keys().filter(|name| text.contains(&format!("{name}.")));
        named
            .filter_map(|name| self.attachments.get(&attachment::Purpose::Lookup(name.clone()).key()))
            .collect()
    }

    /// The zone that calendars and stated times go by: the pipeline's, or the one that its sources agree on.
    pub(crate) fn timezone(&self, common: &Settings) -> Option<String> {
        let zones: BTreeSet<&String> =
            self.sources.iter().flat_map(|it| &it.settings.cells.timezone).collect();
        common.cells.timezone.as_ref().or(zones.first().copied().filter(|_| zones.len() == 1)).cloned()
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
    pub attachments: &'a Attachments,
    pub problems: &'a mut Problems,
    pub rules: Rules,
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
