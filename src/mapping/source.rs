//! A source: how its files are read, where each column comes from, and what its errors are.

use arrow_array::ArrayRef;

use super::Checker;
use super::calibration::Calibration;
use super::clock::Clock;
use super::column::{Column, Kind};
use super::constant::plain_constant;
use super::expectation::Expectation;
use super::file_name::NamePattern;
use super::parts::{Owner, Part};
use super::spec::{self};
use super::target::split_amount;
use crate::settings::{Layer, Settings};
use crate::units::Registry;
use crate::yaml::{Node, Problems, Texts};
use crate::{Error, Precision, Result};

pub(crate) struct Source {
    pub name: String,
    pub paths: Vec<String>,
    pub cite: Option<String>,
    pub license: Option<String>,
    /// `None` leaves it to the run.
    pub grows: Option<bool>,
    pub expect: Option<Expectation>,
    pub settings: Settings,
    pub shape: Option<Shape>,
    /// One for each column of the table.
    pub mappings: Vec<Mapping>,
    pub at: Node,
}

/// How a source's files differ from a row for each row and a column for each column.
pub(crate) enum Shape {
    Long(spec::Long),
    Wide(spec::Wide),
}

pub(crate) struct Mapping {
    pub clock: Clock,
    pub(crate) basis_column: Option<String>,
    pub origin: Origin,
    pub reciprocal: bool,
    /// The components of its uncertainty. With `None`, it is whatever the file gives.
    pub parts: Option<Vec<Part>>,
    pub calibration: Option<Calibration>,
    pub at: Node,
    pub(crate) unit: Option<String>,
    pub(crate) overrides: Option<String>,
    pub(crate) unit_column: Option<String>,
    pub(crate) quantity: Option<String>,
    pub(crate) missing: Vec<String>,
}

pub(crate) enum Origin {
    /// The header that is the column's name, if there is one.
    Name,
    /// The first of these that the file has.
    Header(Vec<String>),
    /// From 0.
    Position(usize),
    Constant(Constant),
    /// A constant for each file.
    FileName(NamePattern),
    /// The key of a value above the table.
    Preamble(String),
    /// The headers of the parts of a time.
    Parts(Vec<String>),
    Absent,
}

#[derive(Clone)]
pub(crate) enum Constant {
    /// One cell of text.
    Plain(ArrayRef),
    /// `zero` is where the scale that it was typed in starts.
    Measure { stored: f64, unrounded: f64, zero: f64 },
}

impl Mapping {
    /// The column that its cells are read as: the table's, unless they are elapsed time.
    pub(crate) fn as_read<'a>(&'a self, column: &'a Column) -> &'a Column {
        self.clock.since.as_ref().map_or(column, |(.., elapsed)| elapsed)
    }

    /// Those of the readings, and those of their calibration.
    pub(crate) fn all_parts(&self) -> impl Iterator<Item = &Part> {
        self.parts.iter().chain(self.calibration.iter().flat_map(|it| &it.parts)).flatten()
    }

    pub(crate) fn shared_errors(&self) -> impl Iterator<Item = &str> {
        self.all_parts().filter_map(|part| part.shared.as_deref())
    }
}

/// Notes what is wrong with the settings that were written in one place, each on the line of its key.
pub(crate) fn check_settings(settings: &Settings, at: &Node, registry: &Registry, problems: &mut Problems) {
    for (key, checked) in settings.checks(registry) {
        problems.keep(at.key(key), checked);
    }
}

impl Checker<'_> {
    pub(crate) fn sources(&mut self, specs: Vec<spec::Source>, columns: &[Column], at: &Node) -> Vec<Source> {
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
            let own =
                Settings { units: spec.units, cells: spec.cells, read: spec.read, ..Settings::default() };
            check_settings(&own, at, self.registry, self.problems);
            let mut settings = self.settings.clone();
            settings.overlay(&own);
            self.problems.keep(at, settings.read.check());
            let mut listed: Vec<Option<spec::Mapping>> = columns.iter().map(|_| None).collect();
            for (name, mapping) in spec.columns.0 {
                if let Some(found) = self.find(&name, columns.iter(), at.key("columns").key(&name)) {
                    listed[found] =
                        Some(mapping.expand(|from| spec::Mapping {
                            from: Some(Texts::One(from)),
                            ..Default::default()
                        }));
                }
            }
            let mappings = columns.iter().zip(listed).map(|(column, listed)| {
                let at = if listed.is_some() { at.key("columns").key(&column.name) } else { at };
                self.mapping(column, listed, &spec.name, &settings, at)
            });
            let mappings = mappings.collect();
            let expect = spec.expect.and_then(|expect| self.expectation(expect, columns, at.key("expect")));
            let shape = match (spec.long, spec.wide) {
                (Some(_), Some(_)) => Err(Error::pipeline("a source is `long` or `wide`, and not both")),
                (_, Some(wide)) if wide.headers.matches("{}").count() != 1 => Err(Error::pipeline(
                    "`headers` needs `{}` once, where the headers differ, as in `S at {}`",
                )),
                (long, wide) => Ok(long.map(Shape::Long).or(wide.map(Shape::Wide))),
            };
            sources.push(Source {
                shape: self.problems.keep(at, shape).flatten(),
                grows: spec.grows,
                cite: spec.cite,
                license: spec.license,
                expect,
                paths: spec.path.iter().flat_map(|path| path.list()).cloned().collect(),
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
        let clock = listed.as_ref().map(|spec| Clock::new(column, spec, settings, self.registry));
        let clock = self.problems.keep(at, clock.transpose()).flatten().unwrap_or_default();
        let as_read = clock.since.as_ref().map_or(column, |(.., elapsed)| elapsed);
        let origin =
            listed.as_ref().map_or(Ok(Origin::Name), |spec| origin(as_read, spec, settings, self.registry));
        let spec = listed.unwrap_or_default();
        let mapping = Mapping {
            clock,
            basis_column: spec.basis_column,
            origin: self.problems.keep(at, origin).unwrap_or(Origin::Absent),
            reciprocal: spec.reciprocal,
            parts: None,
            calibration: spec
                .calibration
                .and_then(|it| self.calibration(it, column, (source, settings), at.key("calibration"))),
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
        let owner = Owner {
            target,
            identity: format!("{source}/{}", column.name),
            is_constant: matches!(mapping.origin, Origin::Constant(_) | Origin::FileName(_)),
            is_reciprocal: mapping.reciprocal,
            preamble: matches!(mapping.origin, Origin::Preamble(_)).then_some(&*column.name),
        };
        let parts = self.parts(uncertainty, &owner, at);
        Mapping { parts: Some(parts), ..mapping }
    }
}

fn origin(column: &Column, spec: &spec::Mapping, settings: &Settings, registry: &Registry) -> Result<Origin> {
    let has_unit = spec.unit.is_some()
        || spec.unit_column.is_some()
        || spec.quantity.is_some()
        || spec.reciprocal
        || spec.basis_column.is_some();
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
    let is_constant = spec.constant.is_some() || spec.file_name.is_some();
    let texts = [&spec.constant, &spec.file_name, &spec.preamble].map(Option::is_some);
    let others = [spec.from.is_some(), spec.position.is_some(), spec.parts.is_some(), spec.absent];
    if texts.into_iter().chain(others).filter(|is_given| *is_given).count() > 1 {
        let keys = "`from`, `position`, `file_name`, `preamble`, `parts`, `constant` and `absent`";
        return Err(Error::pipeline(format!("a column has only one of {keys}")));
    }
    if column.species.is_some() && spec.reciprocal || is_constant && spec.since.is_some() {
        return Err(Error::pipeline("`species` goes with no `reciprocal`, and `since` with no constant"));
    }
    if let Some(key) = &spec.preamble {
        return Ok(Origin::Preamble(key.clone()));
    }
    if let Some(parts) = &spec.parts {
        return match column.is_moment() && (2..=8).contains(&parts.len()) {
            true => Ok(Origin::Parts(parts.clone())),
            false => Err(Error::pipeline("`parts` lists 2 to 8 headers, for a column of dates or times")),
        };
    }
    if let Some(pattern) = &spec.file_name {
        if spec.unit_column.is_some() || spec.quantity.is_some() || spec.reciprocal {
            return Err(Error::pipeline(
                "a value from a file's name may have a `unit`, and is never inverted",
            ));
        }
        return NamePattern::new(pattern).map(Origin::FileName);
    }
    match (&spec.from, spec.position, &spec.constant) {
        _ if spec.absent => Ok(Origin::Absent),
        (Some(headers), ..) if headers.list().is_empty() => Err(Error::pipeline("`from` lists no header")),
        (Some(headers), ..) => Ok(Origin::Header(headers.list().to_vec())),
        (_, Some(position), _) => Ok(Origin::Position(position - 1)),
        (.., Some(_)) if has_unit => Err(Error::pipeline(
            "a constant is written with its unit, as in `constant: 300 K`, and is never inverted",
        )),
        (.., Some(text)) => constant(column, text, settings, None, registry).map(Origin::Constant),
        (None, None, None) => Ok(Origin::Header(vec![column.name.clone()])),
    }
}

fn constant(
    column: &Column,
    text: &str,
    settings: &Settings,
    date_format: Option<&String>,
    registry: &Registry,
) -> Result<Constant> {
    match &column.kind {
        Kind::Measure(target) => {
            let value = |text: &str, precision| target.value(text, precision, settings, registry);
            let zero = match target.is_reading {
                true => value(&format!("0 {}", split_amount(text).1), Precision::FULL)?,
                false => 0.0,
            };
            Ok(Constant::Measure {
                stored: value(text, settings.precision())?,
                unrounded: value(text, Precision::FULL)?,
                zero,
            })
        }
        Kind::Plain(plain) => plain_constant(*plain, text, settings, date_format).map(Constant::Plain),
    }
}

impl Source {
    /// The one source of an inferred pipeline. Its files are given by the caller.
    pub(crate) fn inferred(settings: Settings) -> Self {
        let (name, paths, grows, expect, shape, mappings, at) = Default::default();
        Self { name, paths, cite: None, license: None, grows, expect, settings, shape, mappings, at }
    }

    /// The path of one of its files, without what the ledger adds to tell two on one path apart.
    fn path_of<'a>(&self, file: &'a str) -> &'a str {
        let sealed = file.rsplit_once('@').filter(|(_, sequence)| sequence.parse::<u64>().is_ok());
        let path = sealed.map_or(file, |(path, _)| path);
        path.strip_suffix(&*self.name).and_then(|path| path.strip_suffix('#')).unwrap_or(path)
    }

    /// What a file's path adds to its rows: hive's `site=north` folders, and the values of `file_name`.
    pub(crate) fn data_in_name<'a>(&self, file: &'a str) -> Vec<&'a str> {
        let path = self.path_of(file);
        let values = self.mappings.iter().filter_map(|mapping| match &mapping.origin {
            Origin::FileName(pattern) => Some(pattern.value_in(path).unwrap_or(path)),
            _ => None,
        });
        path.rsplit('/').skip(1).take_while(|folder| folder.contains('=')).chain(values).collect()
    }

    /// For each of the table's `columns`, the value that it has in all rows of this file, if it has one.
    pub(crate) fn constants(
        &self,
        columns: &[Column],
        file: &str,
        registry: &Registry,
    ) -> Result<Vec<Option<Constant>>> {
        let of_name = |column: &Column, mapping: &Mapping, pattern: &NamePattern| {
            let text = pattern.value_in(self.path_of(file)).ok_or_else(|| {
                Error::data(format!("its name does not fit `{}`", pattern.text))
                    .with_help("rename the file, or change the source's `path` or `file_name`")
            })?;
            let text = mapping.unit.as_ref().map_or(text.to_owned(), |unit| format!("{text} {unit}"));
            let read = |date_format| constant(column, &text, &self.settings, date_format, registry);
            read(None).or_else(|_| read(self.settings.cells.date_format.as_ref()))
        };
        let one = |(column, mapping): (&Column, &Mapping)| match &mapping.origin {
            Origin::Constant(constant) => Ok(Some(constant.clone())),
            Origin::FileName(pattern) => {
                of_name(column, mapping, pattern).map(Some).map_err(|error| error.in_column(&column.name))
            }
            _ => Ok(None),
        };
        columns.iter().zip(&self.mappings).map(one).collect()
    }
}
