//! A source: how its files are read, where each column comes from, and what its errors are.

use std::sync::Arc;

use arrow_array::{ArrayRef, StringArray};
use serde_json::Value;

use super::parts::Owner;
use super::problems::reworded;
use super::spec::{self, Texts};
use super::target::split_amount;
use super::{Checker, Column, ColumnType, Kind, Node, Part, Problems};
use crate::plan::Settings;
use crate::read::cell::{CellOptions, PlainType, Survey, read_plain};
use crate::read::{DecimalMark, ReadOptions, TextCells};
use crate::units::Registry;
use crate::{Error, Precision, Result};

pub(crate) struct Source {
    pub name: String,
    pub paths: Vec<String>,
    pub settings: Settings,
    /// One for each column of the table.
    pub mappings: Vec<Mapping>,
    pub at: Node,
}

pub(crate) struct Mapping {
    pub origin: Origin,
    pub reciprocal: bool,
    /// The components of its uncertainty. With `None`, it is whatever the file gives.
    pub parts: Option<Vec<Part>>,
    pub at: Node,
    pub(super) unit: Option<String>,
    pub(super) overrides: Option<String>,
    pub(super) unit_column: Option<String>,
    pub(super) quantity: Option<String>,
    pub(super) missing: Vec<String>,
}

pub(crate) enum Origin {
    /// The header that is the column's name, if there is one.
    Name,
    Header(String),
    /// From 0.
    Position(usize),
    Constant(Constant),
    Absent,
}

pub(crate) enum Constant {
    /// One cell of text.
    Plain(ArrayRef),
    /// `zero` is where the scale that it was typed in starts.
    Measure { stored: f64, unrounded: f64, zero: f64 },
}

impl Mapping {
    pub(crate) fn shared_errors(&self) -> impl Iterator<Item = &str> {
        self.parts.iter().flatten().filter_map(|part| part.shared.as_deref())
    }
}

impl spec::Reading {
    /// `base`, with whatever these keys set.
    pub(super) fn over(
        self,
        base: &Settings,
        at: &Node,
        registry: &Registry,
        problems: &mut Problems,
    ) -> Settings {
        let mut settings = base.clone();
        let dates = CellOptions {
            date_format: self.date_format.clone(),
            timezone: self.timezone.clone(),
            ..CellOptions::default()
        };
        problems.keep(
            at.key(if self.timezone.is_some() { "timezone" } else { "date_format" }),
            dates.check().map_err(reworded),
        );
        if let Some(ambient) = &self.ambient {
            problems.keep(at.key("ambient"), registry.ambient_pascals(ambient));
        }
        settings.dialect = self.dialect.or(settings.dialect);
        settings.ambient = self.ambient.or(settings.ambient);
        settings.reference = self.reference.or(settings.reference);
        settings.decimal = self.decimal.or(settings.decimal);
        settings.date_format = self.date_format.or(settings.date_format);
        settings.timezone = self.timezone.or(settings.timezone);
        settings.missing.extend(self.missing.iter().flat_map(Texts::list).cloned());
        // Going through JSON takes in every option that the readers have.
        let read = serde_json::to_value(&base.read).and_then(|mut options| {
            let unset = serde_json::to_value(ReadOptions::default())?;
            if let Value::Object(own) = serde_json::to_value(&self.read)? {
                own.into_iter()
                    .filter(|(key, value)| unset[key] != *value)
                    .for_each(|(key, value)| options[key] = value);
            }
            serde_json::from_value(options)
        });
        settings.read =
            problems.keep(at, read.map_err(|cause| Error::pipeline(cause.to_string()))).unwrap_or_default();
        problems.keep(at, settings.read.check().map_err(reworded));
        settings
    }
}

impl Checker<'_> {
    pub(super) fn sources(&mut self, specs: Vec<spec::Source>, columns: &[Column], at: &Node) -> Vec<Source> {
        if specs.is_empty() || specs.len() * columns.len() > 1_000_000 {
            let limit = "a pipeline has at least one source, and at most a million sources times columns";
            self.problems.add(at, Error::pipeline(limit));
            return Vec::new();
        }
        let mut sources: Vec<Source> = Vec::new();
        for (index, spec) in specs.into_iter().enumerate() {
            let at = at.item(index);
            if spec.name.trim().is_empty() || sources.iter().any(|other| other.name == spec.name) {
                self.problems.add(
                    at,
                    Error::pipeline(format!("each source needs a name of its own, unlike `{}`", spec.name)),
                );
            }
            let settings = spec.reading.over(self.settings, at, self.registry, self.problems);
            let mut listed: Vec<Option<spec::Mapping>> = columns.iter().map(|_| None).collect();
            for (name, mapping) in spec.columns.0 {
                if let Some(found) = self.find(&name, columns.iter(), at.key("columns").key(&name)) {
                    listed[found] =
                        Some(mapping.expand(|from| spec::Mapping { from: Some(from), ..Default::default() }));
                }
            }
            let mappings = columns.iter().zip(listed).map(|(column, listed)| {
                let at = if listed.is_some() { at.key("columns").key(&column.name) } else { at };
                self.mapping(column, listed, &spec.name, &settings, at)
            });
            let mappings = mappings.collect();
            sources.push(Source {
                paths: spec.path.list().to_vec(),
                name: spec.name,
                settings,
                mappings,
                at: at.clone(),
            });
        }
        sources
    }

    fn mapping(
        &mut self,
        column: &Column,
        listed: Option<spec::Mapping>,
        source: &str,
        settings: &Settings,
        at: &Node,
    ) -> Mapping {
        let origin =
            listed.as_ref().map_or(Ok(Origin::Name), |spec| origin(column, spec, settings, self.registry));
        let spec = listed.unwrap_or_default();
        let mapping = Mapping {
            origin: self.problems.keep(at, origin).unwrap_or(Origin::Absent),
            reciprocal: spec.reciprocal,
            parts: None,
            at: at.clone(),
            unit: spec.unit,
            overrides: spec.overrides,
            unit_column: spec.unit_column,
            quantity: spec.quantity,
            missing: spec.missing.iter().flat_map(Texts::list).cloned().collect(),
        };
        let (uncertainty, at) = match (&spec.uncertainty, &column.uncertainty) {
            (Some(own), _) => (own, at.key("uncertainty")),
            (None, Some(common)) => (common, column.at.key("uncertainty")),
            (None, None) => return mapping,
        };
        let Some(target) = self.problems.keep(at, column.measured("have an uncertainty")) else {
            return mapping;
        };
        let owner = Owner { target, identity: format!("{source}/{}", column.name), mapping: &mapping };
        let parts = self.parts(uncertainty, &owner, at);
        Mapping { parts: Some(parts), ..mapping }
    }
}

fn origin(column: &Column, spec: &spec::Mapping, settings: &Settings, registry: &Registry) -> Result<Origin> {
    let has_unit =
        spec.unit.is_some() || spec.unit_column.is_some() || spec.quantity.is_some() || spec.reciprocal;
    if has_unit {
        let target = column.measured("have a `unit`, a `quantity` or a reciprocal")?;
        spec.reciprocal.then(|| target.inverse()).transpose()?;
        spec.quantity.as_deref().map(|name| registry.quantity(name)).transpose()?;
    }
    if spec.unit_column.is_some() && (spec.unit.is_some() || spec.reciprocal) {
        return Err(Error::pipeline("`unit_column` goes with neither `unit` nor `reciprocal`")
            .with_help("for a reciprocal, map the column as it is and derive `1 / x`"));
    }
    if spec.overrides.is_some() && spec.unit.is_none() {
        return Err(Error::pipeline("`overrides` needs the `unit` that is right"));
    }
    match (&spec.from, spec.position, &spec.constant, spec.absent) {
        (None, None, None, false) => Ok(Origin::Header(column.name.clone())),
        (Some(header), None, None, false) => Ok(Origin::Header(header.clone())),
        (None, Some(position), None, false) => Ok(Origin::Position(position - 1)),
        (None, None, None, true) => Ok(Origin::Absent),
        (None, None, Some(_), false) if has_unit => Err(Error::pipeline(
            "a constant is written with its unit, as in `constant: 300 K`, and is never inverted",
        )),
        (None, None, Some(text), false) => constant(column, text, settings, registry).map(Origin::Constant),
        _ => Err(Error::pipeline("a column has only one of `from`, `position`, `constant` and `absent`")),
    }
}

fn constant(column: &Column, text: &str, settings: &Settings, registry: &Registry) -> Result<Constant> {
    match &column.kind {
        Kind::Measure(target) => {
            let value = |text: &str, precision| target.value(text, precision, settings, registry);
            let zero = match target.is_reading {
                true => value(&format!("0 {}", split_amount(text).1), Precision::FULL)?,
                false => 0.0,
            };
            Ok(Constant::Measure {
                stored: value(text, settings.precision)?,
                unrounded: value(text, Precision::FULL)?,
                zero,
            })
        }
        Kind::Plain(plain) => plain_constant(*plain, text, settings).map(Constant::Plain),
    }
}

/// One cell, read as a file's would be.
fn plain_constant(wanted: ColumnType, text: &str, settings: &Settings) -> Result<ArrayRef> {
    if wanted == ColumnType::Text {
        return Ok(Arc::new(StringArray::from(vec![text])));
    }
    let options = CellOptions {
        decimal: Some(DecimalMark::Point),
        timezone: settings.timezone.clone(),
        ..CellOptions::default()
    };
    let cells: TextCells = [text].into_iter().collect();
    let (found, _) = Survey::of(&cells, &options).plain_type(&options);
    match (wanted, found) {
        (ColumnType::Integer | ColumnType::Number, PlainType::Integer { .. })
        | (ColumnType::Number, PlainType::Float { .. })
        | (ColumnType::Boolean, PlainType::Boolean)
        | (ColumnType::Date, PlainType::Date { .. })
        | (ColumnType::Time, PlainType::Time { .. })
        | (ColumnType::Timestamp, PlainType::Timestamp { .. }) => Ok(read_plain(&cells, &found, &options).0),
        _ => Err(Error::pipeline(format!("the constant `{text}` is not of its column's type"))
            .with_help("write numbers with a decimal point, and times as in `2024-03-31T14:30:00`")),
    }
}
