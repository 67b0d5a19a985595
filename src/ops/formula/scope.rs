//! What the names, units and times in a pipeline's formulas mean.

use std::cell::Cell;
use std::sync::Arc;

use num_traits::ToPrimitive;

use super::Derivation;
use crate::base::Rules;
use crate::header::{Clues, Resolved};
use crate::mapping::{Checker, Column, ColumnType, DeclaredTable, Kind, Lookups, clock, nature, no_column};
use crate::numeric::{Kernel, Transform, parse_exact};
use crate::reading::Choice;
use crate::settings::Settings;
use crate::uncertainty::{Constant, Expression, Moment, PlainKind, Scope, Symbol, Tabulated};
use crate::units::{Dimension, Registry};
use crate::yaml::{Node, unknown};
use crate::{Error, Precision, Result};

/// What all formulas of a pipeline have in common.
pub(crate) struct Context<'a> {
    pub registry: &'a Registry,
    pub rules: Rules,
    /// With the zone that calendars and stated times go by.
    pub settings: Settings,
    lookups: Arc<Lookups>,
    /// The last name that was not found.
    unknown: Cell<String>,
}

impl<'a> Context<'a> {
    pub(crate) fn new(table: &DeclaredTable, checker: &Checker<'a>) -> Self {
        let mut settings = checker.settings.clone();
        settings.cells.timezone = table.timezone(checker.settings);
        Self {
            registry: checker.registry,
            rules: checker.rules,
            settings,
            lookups: table.lookups.clone(),
            unknown: Cell::default(),
        }
    }

    /// For a formula outside any pipeline.
    pub(crate) fn plain(registry: &'a Registry) -> Self {
        let (settings, lookups, unknown) = Default::default();
        Self { registry, rules: Rules::CURRENT, settings, lookups, unknown }
    }

    /// Notes an error, unless it only follows from one about a column that was left out.
    pub(crate) fn keep<T>(&self, result: Result<T>, checker: &mut Checker, at: &Node) -> Option<T> {
        let is_told = checker.faulty.contains(&self.unknown.take());
        if is_told { result.ok() } else { checker.problems.keep(at, result) }
    }

    fn choice(&self, unit: &str) -> Result<Choice> {
        // With no evidence at hand, `20 [C]` is refused rather than taken for a charge.
        match Clues::default().resolve(self.registry, unit, "formula")? {
            Resolved::Scale(scale) => {
                Err(Error::pipeline(format!("`{scale}` is no unit; write the bare number")))
            }
            resolved => resolved.into_choice().ok_or_else(|| Error::pipeline(format!("`{unit}` is no unit"))),
        }
    }

    fn constant(&self, value: f64, Choice { conversion, has_offset, read_as, .. }: &Choice) -> Constant {
        let nature = nature(
            &conversion.unit,
            conversion.dimension,
            conversion.quantity.as_deref(),
            read_as,
            self.registry,
        );
        Constant { value, dimension: conversion.dimension, nature, has_offset: *has_offset }
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Names<'a> {
    pub context: &'a Context<'a>,
    pub columns: &'a [Column],
    /// Formulas whose steps are taken over by one that names them.
    pub derived: &'a [Derivation],
    /// The names of those that are yet to come.
    pub later: &'a [String],
}

impl<'a> Names<'a> {
    pub(crate) fn of(columns: &'a [Column], context: &'a Context<'a>) -> Self {
        Self { context, columns, derived: &[], later: &[] }
    }
}

pub(crate) fn symbol(column: &Column) -> Symbol<'static> {
    match &column.kind {
        Kind::Measure(it) => {
            Symbol::Column { dimension: it.dimension, scale: it.coherent_scale(), nature: it.nature }
        }
        Kind::Plain(ColumnType::Integer) => Symbol::Count,
        Kind::Plain(ColumnType::Number) => Symbol::Bare,
        Kind::Plain(ColumnType::Text) => Symbol::Plain(PlainKind::Text),
        Kind::Plain(ColumnType::Boolean) => Symbol::Plain(PlainKind::Boolean),
        Kind::Plain(ColumnType::Date) => Symbol::Plain(PlainKind::Date),
        Kind::Plain(ColumnType::Time) => Symbol::Plain(PlainKind::Time),
        Kind::Plain(ColumnType::Timestamp) => Symbol::Plain(PlainKind::Timestamp),
    }
}

impl Scope for Names<'_> {
    fn symbol(&self, name: &str) -> Result<Symbol<'_>> {
        if let Some(column) = self.columns.iter().find(|column| column.name == name) {
            return Ok(symbol(column));
        }
        if let Some(earlier) = self.derived.iter().find(|one| one.column.name == name) {
            return Ok(match &earlier.expression {
                Expression::Number(formula) => {
                    Symbol::Formula(earlier.within_range.as_ref().unwrap_or(formula))
                }
                Expression::Plain(_, kind) => Symbol::Plain(*kind),
            });
        }
        self.context.unknown.set(name.to_owned());
        Err(match self.later.iter().any(|formula| formula == name) {
            true => Error::pipeline(format!("a formula may name only those above it, and `{name}` is not")),
            false => no_column(name, self.columns.iter().chain(self.derived.iter().map(|one| &one.column))),
        })
    }

    fn constant(&self, number: &str, unit: &str) -> Result<Constant> {
        let choice = self.context.choice(unit)?;
        let value =
            Kernel::new(&choice.conversion.transform, Precision::FULL).apply_exact(&parse_exact(number)?);
        let value = value.map_err(|fault| Error::pipeline(format!("`{number} [{unit}]`: {fault}")))?;
        Ok(self.context.constant(value, &choice))
    }

    fn unit(&self, unit: &str) -> Result<(Constant, f64)> {
        let choice = self.context.choice(unit)?;
        let Transform::Affine { scale, offset } = &choice.conversion.transform else {
            return Err(Error::pipeline(format!("`{unit}` is no linear unit"))
                .with_help("write its logarithm in the formula, as in `10 * log10(P / 1 [mW])`"));
        };
        let [size, zero] = [scale, offset].map(|exact| exact.to_f64().unwrap_or(f64::NAN));
        Ok((self.context.constant(size, &choice), zero))
    }

    fn tabulated(&self, table: &str, column: &str) -> Result<&Tabulated> {
        let Some(lookup) = self.context.lookups.get(table) else {
            self.context.unknown.set(table.to_owned());
            let known = self.context.lookups.keys().map(String::as_str);
            return Err(unknown(format!("there is no look-up table `{table}`"), table, known));
        };
        lookup.function(table, column)
    }

    fn spelled(&self, column: &str, text: &str) -> String {
        let spelling = self.columns.iter().find(|it| it.name == column).and_then(|it| it.spelling.as_ref());
        spelling.map_or(text.to_owned(), |spelling| spelling.of(text))
    }

    fn moment(&self, text: &str, like: PlainKind) -> Result<Moment> {
        clock::moment(text, like == PlainKind::Time, &self.context.settings)
    }

    fn describe(&self, dimension: Dimension) -> String {
        match dimension {
            Dimension::NONE => "a number without dimension".to_owned(),
            _ => format!("of the dimension {}", self.context.registry.describe(dimension)),
        }
    }

    fn rules(&self) -> Rules {
        self.context.rules
    }
}
