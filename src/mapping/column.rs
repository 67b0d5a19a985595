//! The columns of the table, their plausible ranges and their correlations.

use std::sync::Arc;

use arrow_schema::{DataType, TimeUnit};
use num_rational::BigRational;

use super::Checker;
use super::spec::{self, ColumnType};
use super::species::Species;
use super::spelling::Spelling;
use super::target::Target;
use crate::settings::Settings;
use crate::uncertainty::Correlations;
use crate::units::{Dimension, Registry};
use crate::yaml::{Node, Ordered};
use crate::{Error, Precision, Result};

const MAX_COLUMNS: usize = 4096;

#[derive(Debug, Clone)]
pub(crate) struct Column {
    pub name: String,
    pub kind: Kind,
    /// The least and the most that is plausible, in the stored unit. An open end is infinite.
    pub range: Option<(f64, f64)>,
    pub at: Node,
    /// The places of the mapped columns that it is computed from.
    pub inputs: Vec<usize>,
    /// The errors of the constants that it is computed from.
    pub constant_errors: Vec<String>,
    pub role: Role,
    /// Such as `as N`, if its declared unit has one.
    pub basis: Option<String>,
    pub species: Option<Arc<Species>>,
    pub spelling: Option<Arc<Spelling>>,
    pub description: Option<String>,
    pub(crate) uncertainty: Option<spec::Uncertainty>,
}

/// What a step means a column for.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) enum Role {
    #[default]
    Value,
    /// A value with a coverage interval.
    Covered,
    /// It has a column for its uncertainty even if none is known.
    Estimate,
    /// It has none even if one is.
    Label,
    /// A part of the uncertainty of this column.
    PartOf(String),
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Kind {
    Plain(ColumnType),
    Measure(Target),
}

impl Column {
    pub(crate) fn new(name: &str, kind: Kind, at: &Node) -> Self {
        let (range, inputs, constant_errors, role, basis, species, uncertainty) = Default::default();
        Self {
            name: name.to_owned(),
            kind,
            at: at.clone(),
            range,
            inputs,
            constant_errors,
            role,
            basis,
            species,
            spelling: None,
            description: None,
            uncertainty,
        }
    }

    /// `Null` for a timestamp, which may or may not have a zone.
    pub(crate) fn data_type(&self) -> DataType {
        match self.kind {
            Kind::Measure(_) | Kind::Plain(ColumnType::Number) => DataType::Float64,
            Kind::Plain(ColumnType::Text) => DataType::Utf8,
            Kind::Plain(ColumnType::Integer) => DataType::Int64,
            Kind::Plain(ColumnType::Boolean) => DataType::Boolean,
            Kind::Plain(ColumnType::Date) => DataType::Date32,
            Kind::Plain(ColumnType::Time) => DataType::Time64(TimeUnit::Microsecond),
            Kind::Plain(ColumnType::Timestamp) => DataType::Null,
        }
    }

    pub(crate) fn is_moment(&self) -> bool {
        matches!(self.kind, Kind::Plain(ColumnType::Date | ColumnType::Time | ColumnType::Timestamp))
    }

    pub(crate) fn target(&self) -> Option<&Target> {
        match &self.kind {
            Kind::Measure(target) => Some(target),
            Kind::Plain(_) => None,
        }
    }

    /// In the column's unit, or in seconds for dates and times.
    pub(crate) fn distance(&self, text: &str, registry: &Registry) -> Result<BigRational> {
        match &self.kind {
            Kind::Measure(target) => target.exact_spread(text, registry),
            Kind::Plain(ColumnType::Integer | ColumnType::Number) => {
                Target::of(Dimension::NONE).exact_spread(text, registry)
            }
            Kind::Plain(ColumnType::Date | ColumnType::Time | ColumnType::Timestamp) => {
                Target::new("duration", Some("s"), None, registry)?.exact_spread(text, registry)
            }
            Kind::Plain(ColumnType::Text | ColumnType::Boolean) => {
                Err(Error::pipeline(format!("the values of `{}` have no distance between them", self.name)))
            }
        }
    }

    pub(crate) fn range_of(
        &self,
        (least, most): &(Option<String>, Option<String>),
        settings: &Settings,
        registry: &Registry,
    ) -> Result<(f64, f64)> {
        let target = self.measured("have a range")?;
        // An end is rounded as the values are, so that a value typed as the end is within it.
        let end = |text: &Option<String>, open: f64, wider: fn(f64, f64) -> f64| -> Result<f64> {
            let Some(text) = text else { return Ok(open) };
            let at = |precision| target.value(text, precision, settings, registry);
            Ok(wider(at(Precision::FULL)?, at(settings.precision())?))
        };
        match (end(least, f64::NEG_INFINITY, f64::min)?, end(most, f64::INFINITY, f64::max)?) {
            (least, most) if least > most => Err(Error::pipeline("a range gives its least value first")),
            range => Ok(range),
        }
    }

    pub(crate) fn measured(&self, purpose: &str) -> Result<&Target> {
        self.target().ok_or_else(|| {
            Error::pipeline(format!(
                "`{}` has a `type` and is not converted, so it cannot {purpose}",
                self.name
            ))
            .with_help("give it a `quantity` or a `unit` instead; a pure number has `unit: 1`")
        })
    }
}

impl Checker<'_> {
    pub(crate) fn columns(&mut self, specs: Ordered<spec::Column>, at: &Node) -> Vec<Column> {
        if !(1..=MAX_COLUMNS).contains(&specs.0.len()) {
            self.problems.add(at, Error::pipeline(format!("a table has from 1 to {MAX_COLUMNS} `columns`")));
        }
        let mut columns = Vec::new();
        for (name, spec) in specs.0.into_iter().take(MAX_COLUMNS) {
            match self.column(&name, spec, at.key(&name)) {
                Some(column) => columns.push(column),
                None => drop(self.faulty.insert(name)),
            }
        }
        columns
    }

    fn column(&mut self, name: &str, spec: spec::Column, at: &Node) -> Option<Column> {
        let kind = match (spec.plain, spec.unit.as_deref(), spec.quantity.as_deref()) {
            (Some(plain), None, None) => Ok(Kind::Plain(plain.stored().0)),
            (Some(_), ..) => {
                Err(Error::pipeline(format!("`{name}` has a `type`, so it takes no `unit` or `quantity`")))
            }
            (None, unit, quantity) => Target::new(name, unit, quantity, self.registry).map(Kind::Measure),
        };
        let kind = self.problems.keep(at, kind)?;
        let mut column = Column {
            uncertainty: spec.uncertainty,
            description: spec.description,
            ..Column::new(name, kind, at)
        };
        let aliases = spec.aliases.map(|_| at.key("aliases"));
        if let Some(at) = aliases.filter(|_| column.kind != Kind::Plain(ColumnType::Text)) {
            self.problems.add(at, Error::pipeline("`aliases` are for a column of text"));
        }
        column.spelling = self.spelling(name, spec.plain.and_then(|it| it.stored().1), aliases).map(Arc::new);
        column.basis =
            spec.unit.and_then(|unit| self.registry.split_basis(&unit).1).filter(|_| !self.rules.are_first());
        if let Some(formula) = spec.species {
            let species = column
                .measured("have a species")
                .and_then(|it| Species::new(&formula, it, column.basis.as_deref()));
            column.species = self.problems.keep(at.key("species"), species).map(Arc::new);
        }
        if let Some(ends) = spec.range {
            let range = column.range_of(&ends, self.settings, self.registry);
            column.range = self.problems.keep(at.key("range"), range);
        }
        Some(column)
    }

    pub(crate) fn correlations(
        &mut self,
        specs: Vec<(String, String, f64)>,
        columns: &[Column],
        at: &Node,
    ) -> Correlations {
        let mut correlations = Correlations::default();
        for (index, (a, b, coefficient)) in specs.iter().enumerate() {
            let at = at.item(index);
            for name in [a, b] {
                if let Some(found) = self.find(name, columns.iter(), at) {
                    self.problems.keep(at, columns[found].measured("have a correlation"));
                }
            }
            self.problems.keep(at, correlations.declare(a, b, *coefficient));
        }
        self.problems.keep(at, correlations.check());
        correlations
    }
}
