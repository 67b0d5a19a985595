//! Holds a source's mappings against the headers of one of its files.

use std::collections::BTreeMap;

use crate::header::{Clues, Frame, Resolved, Vocabulary};
use crate::mapping::{Column, ColumnType, DeclaredTable, Kind, Mapping, Origin, Size, Source, Target};
use crate::numeric::Kernel;
use crate::plan::Planner;
use crate::read::Layout;
use crate::reading::{Choice, key};
use crate::settings::Declared;
use crate::yaml::{Node, Problems, unknown};
use crate::{Error, Precision, Result};

/// Which column of a file each column of the table comes from.
pub(super) struct Binding<'a> {
    pub(super) table: &'a DeclaredTable,
    pub(super) source: &'a Source,
    pub(super) file: &'a str,
    pub(super) layout: &'a Layout,
    pub(super) vocabulary: &'a Vocabulary<'a>,
    /// One for each column of the table.
    pub(super) inputs: Vec<Option<Input>>,
    /// What the pipeline says of the file's columns, by their places.
    pub(super) declared: BTreeMap<usize, Declared>,
    pub(super) problems: Problems,
}

/// Places in the file, from 0.
pub(super) struct Input {
    pub value: usize,
    /// One for each declared component of the uncertainty.
    pub parts: Vec<Option<usize>>,
    /// Those of them that have no unit of their own.
    pub bare: Vec<usize>,
    /// What the value's unit is qualified by, such as `as N`.
    pub basis: Option<String>,
    pub basis_column: Option<usize>,
}

impl<'a> Binding<'a> {
    pub(super) fn new(
        table: &'a DeclaredTable,
        source: usize,
        file: &'a str,
        layout: &'a Layout,
        planner: &Planner<'a>,
    ) -> Self {
        let (source, vocabulary, mut problems) =
            (&table.sources[source], planner.vocabulary, Problems::default());
        let mut binding = Self {
            table,
            source,
            file,
            layout,
            vocabulary,
            inputs: Vec::new(),
            declared: BTreeMap::new(),
            problems: Problems::default(),
        };
        let places = binding.places(planner, &mut problems);
        for ((column, mapping), place) in table.columns.iter().zip(&source.mappings).zip(places) {
            let input = place.and_then(|value| {
                let declared = binding.declare(planner, mapping.as_read(column), mapping, value);
                binding.keep(&mut problems, &mapping.at, Some(value), declared)
            });
            binding.inputs.push(input);
        }
        Self { problems, ..binding }
    }

    /// Notes an error with the file and the column that it is about.
    pub(super) fn keep<T>(
        &self,
        problems: &mut Problems,
        at: &Node,
        place: Option<usize>,
        result: Result<T>,
    ) -> Option<T> {
        let header = place.map(|place| &self.layout.columns[place].header);
        problems.keep(
            at,
            result.map_err(|error| header.into_iter().fold(error.in_file(self.file), Error::in_column)),
        )
    }

    fn places(&self, planner: &Planner, problems: &mut Problems) -> Vec<Option<usize>> {
        let count = self.layout.columns.len();
        let pairs = || self.table.columns.iter().zip(&self.source.mappings);
        let place = |(column, mapping): (&Column, &Mapping)| {
            let found = match &mapping.origin {
                Origin::Constant(_) | Origin::FileName(_) | Origin::Absent => return None,
                Origin::Preamble(_) | Origin::Parts(_) => Ok(self.made_for(column, "")?),
                Origin::Name if planner.find(&column.name).is_empty() => return None,
                Origin::Name => self.find(planner, &column.name),
                Origin::Header(headers) => {
                    let present = headers.iter().find(|header| !planner.find(header).is_empty());
                    self.find(planner, present.unwrap_or(&headers.join("` or `")))
                }
                Origin::Position(place) if *place < count => Ok(*place),
                Origin::Position(place) => Err(Error::pipeline(format!(
                    "it has {count} columns, and none at position {}",
                    place + 1
                ))),
            };
            self.keep(problems, &mapping.at, None, found)
        };
        let places: Vec<Option<usize>> = pairs().map(place).collect();
        // `t` stands in for `T` only if no other column of the table wants it.
        let stands = |((column, mapping), place): ((&Column, &Mapping), &Option<usize>)| {
            place.filter(|place| {
                !matches!(mapping.origin, Origin::Name)
                    || self.layout.columns[*place].header.starts_with(&column.name)
                    || places.iter().filter(|other| **other == Some(*place)).count() == 1
            })
        };
        pairs().zip(&places).map(stands).collect()
    }

    /// The column that was added to the file's for one of the table, in place of some header.
    fn made_for(&self, column: &Column, header: &str) -> Option<usize> {
        let wanted = (column.name.clone(), header.to_owned());
        self.layout.columns.iter().position(|facts| facts.made_for.as_ref() == Some(&wanted))
    }

    /// One that goes with the values of `column`.
    fn find_for(&self, planner: &Planner, column: &Column, header: &str) -> Result<usize> {
        self.made_for(column, header).map_or_else(|| self.find(planner, header), Ok)
    }

    fn find(&self, planner: &Planner, name: &str) -> Result<usize> {
        let header = |place: usize| self.layout.columns[place].header.as_str();
        match planner.find(name)[..] {
            [place] => Ok(place),
            [] => {
                let names = (0..self.layout.columns.len())
                    .map(|place| header(place).split(['(', '[']).next().unwrap_or_default().trim());
                Err(unknown(format!("it has no column `{name}`"), name, names))
            }
            ref several => {
                let listed: Vec<String> = several
                    .iter()
                    .map(|place| format!("`{}` at position {}", header(*place), place + 1))
                    .collect();
                Err(Error::pipeline(format!("`{name}` fits several columns: {}", listed.join(", ")))
                    .with_help("give the whole header in `from`, or give `position`"))
            }
        }
    }

    /// A name by which the planner finds just this column.
    fn key(&self, planner: &Planner, place: usize) -> String {
        let header = &self.layout.columns[place].header;
        if planner.find(header) == [place] && header != "none" {
            header.clone()
        } else {
            format!("column_{}", place + 1)
        }
    }

    fn declare(
        &mut self,
        planner: &Planner,
        column: &Column,
        mapping: &Mapping,
        value: usize,
    ) -> Result<Input> {
        let key = self.key(planner, value);
        let unit = self.unit(planner, column, mapping, value)?;
        let unit_column =
            mapping.unit_column.as_ref().map(|name| self.find_for(planner, column, name)).transpose()?;
        let basis_column =
            mapping.basis_column.as_ref().map(|name| self.find_for(planner, column, name)).transpose()?;
        let unit_column = unit_column.map(|place| self.key(planner, place));
        let wanted = column
            .target()
            .filter(|_| !mapping.reciprocal && column.species.is_none())
            .and_then(|target| target.quantity.clone());
        let wanted =
            wanted.filter(|wanted| !self.states_another_kind(planner, value, unit.as_deref(), wanted));
        let declared = self.declared.entry(value).or_default();
        if unit.is_some() && declared.unit.is_some() && declared.unit != unit {
            return Err(Error::pipeline("two columns of the table take it in different units"));
        }
        declared.unit = unit.or(declared.unit.take());
        declared.quantity = mapping.quantity.clone().or(wanted).or(declared.quantity.take());
        let target = column.target().filter(|target| !target.is_scale && column.species.is_none());
        let as_read = if mapping.reciprocal {
            target.and_then(|target| target.inverse().ok())
        } else {
            target.cloned()
        };
        declared.dimension = as_read.map(|target| target.dimension);
        declared.unit_column = unit_column;
        declared.missing.extend(mapping.missing.iter().cloned());
        declared.uncertainty_of.get_or_insert_with(|| "none".to_owned());
        declared.keep = declared.unit.is_none() && column.target().is_none();
        declared.is_calendar |=
            matches!(column.kind, Kind::Plain(ColumnType::Date | ColumnType::Time | ColumnType::Timestamp));

        let (mut parts, mut bare) = (Vec::new(), Vec::new());
        for part in mapping.parts.iter().flatten() {
            let Size::Column { header, unit } = &part.size else {
                parts.push(None);
                continue;
            };
            let place = self.find_for(planner, column, header)?;
            if place == value {
                return Err(Error::pipeline("a column cannot be its own uncertainty")
                    .with_help("for cells such as `5 ± 1`, leave `column` out"));
            }
            if let (Some(unit), Some(own)) = (unit, planner.header_unit(place)) {
                self.agree(unit, own, &Clues { spread: true, literal: true, ..Clues::default() })
                    .map_err(|error| error.in_column(header))?;
            }
            let declared = self.declared.entry(place).or_default();
            let stated = unit.as_deref().or(planner.header_unit(place));
            bare.extend(stated.is_none().then_some(place));
            declared.unit = match column.target() {
                Some(target) if target.is_scale && stated == Some(&target.unit) => Some("1".to_owned()),
                _ => unit.clone().or(declared.unit.take()),
            };
            declared.uncertainty_of = Some(key.clone());
            parts.push(Some(place));
        }
        Ok(Input { value, parts, bare, basis: self.basis(planner, mapping, value), basis_column })
    }

    /// A header's unit comes without its basis, which is looked for in the header's brackets.
    fn basis(&self, planner: &Planner, mapping: &Mapping, place: usize) -> Option<String> {
        let unit = mapping.unit.as_deref().or(planner.header_unit(place))?;
        let header = &self.layout.columns[place].header;
        let in_brackets =
            header.match_indices(['(', '[']).filter(|_| mapping.unit.is_none()).find_map(|(at, _)| {
                let (own, basis) =
                    self.vocabulary.registry().split_basis(header[at + 1..].trim_end_matches([')', ']']));
                basis.filter(|_| own == unit)
            });
        self.vocabulary.registry().split_basis(unit).1.or(in_brackets)
    }

    /// Whether the file says that a column is of a kind that the table's quantity must not overrule, as with
    /// `gauge pressure (bar)` for an absolute one.
    fn states_another_kind(&self, planner: &Planner, place: usize, unit: Option<&str>, wanted: &str) -> bool {
        let (registry, facts) = (self.vocabulary.registry(), &self.layout.columns[place]);
        let by_name = || {
            let clues = Clues { name: facts.header.clone(), ..Clues::default() };
            let choice = clues
                .resolve(registry, unit.or(planner.header_unit(place))?, "header")
                .ok()?
                .into_choice()?;
            choice
                .conversion
                .quantity
                .filter(|own| own == "absolute pressure" || !registry.may_merge(Some(own), None))
        };
        facts
            .quantity
            .clone()
            .or_else(by_name)
            .is_some_and(|own| !registry.may_merge(Some(&own), Some(wanted)))
    }

    /// The unit to declare, if the file's own is not to decide.
    fn unit(
        &self,
        planner: &Planner,
        column: &Column,
        mapping: &Mapping,
        place: usize,
    ) -> Result<Option<String>> {
        let stated = planner.header_unit(place).filter(|text| !["", "-"].contains(&text.trim()));
        // What the pipeline says of a column outranks a symbol in the middle of its name.
        let own =
            planner.columns[place].header.unit.as_ref().filter(|_| self.layout.columns[place].unit.is_none());
        let is_loose = own
            .is_some_and(|unit| unit.frame > Frame::Ending || self.layout.columns[place].header == unit.text);
        let firm = stated.filter(|_| !is_loose);
        let dialect = planner.columns[place].clues.dialect;
        let read =
            |text| Clues { dialect, ..Clues::default() }.resolve(self.vocabulary.registry(), text, "header");
        let facts = &self.layout.columns[place];
        let has_unit_column = mapping.unit_column.is_some() || facts.metadata.contains_key(key::UNIT_COLUMN);
        // Numbers that are not converted are read as being in `1`, which copies them.
        let as_they_are = Ok(Some("1".to_owned()));
        match (&column.kind, mapping.unit.as_deref()) {
            (Kind::Plain(ColumnType::Integer | ColumnType::Number), _) => match firm.map(read) {
                Some(Ok(Resolved::Convertible(choice)))
                    if choice.text != "1" && column.kind == Kind::Plain(ColumnType::Number) =>
                {
                    Err(Error::unit(format!("it is in `{}`, which `type: number` would drop", choice.text))
                        .with_help(format!("give `{}` a `quantity` or a `unit` instead", column.name)))
                }
                _ => as_they_are,
            },
            (Kind::Plain(_), _) => Ok(None),
            (Kind::Measure(Target { is_scale: true, unit: scale, .. }), declared) => {
                match declared.or(firm) {
                    Some(text) if !matches!(read(text), Ok(Resolved::Scale(own)) if own == *scale) => {
                        Err(Error::unit(format!("`{text}` does not convert to `{scale}`"))
                            .with_help(format!("if it is the same scale, say `unit: {scale}` here")))
                    }
                    _ => as_they_are,
                }
            }
            (Kind::Measure(target), Some(declared)) => {
                let clues = if mapping.reciprocal { target.inverse()? } else { target.clone() }
                    .clues(&self.source.settings);
                match firm {
                    Some(own) if mapping.overrides.as_ref().is_some_and(|wrong| wrong == own) => {}
                    Some(own) => self.agree(declared, own, &Clues { dialect, ..clues })?,
                    None => {}
                }
                Ok(Some(declared.to_owned()))
            }
            (Kind::Measure(target), None)
                if stated.is_none() && target.takes_bare_numbers && !has_unit_column =>
            {
                as_they_are
            }
            (Kind::Measure(_), None) => Ok(None),
        }
    }

    /// Fails if the file's own unit plainly is another than the declared one. A declaration may settle
    /// what the file leaves open, as with `ton` or `gal`.
    fn agree(&self, declared: &str, own: &str, clues: &Clues) -> Result<()> {
        let read = |text| {
            let by = |clues: &Clues| clues.resolve(self.vocabulary.registry(), text, "header").ok();
            by(clues).or_else(|| by(&Clues::default()))?.into_choice()
        };
        let Some((ours, theirs)) = read(declared).zip(read(own)) else { return Ok(()) };
        let same_size = ours.conversion.transform == theirs.conversion.transform
            || theirs.assumed.is_some() && ours.assumed.is_none() && is_variant(&ours, &theirs);
        if same_size && ours.conversion.dimension == theirs.conversion.dimension {
            return Ok(());
        }
        Err(Error::unit(format!("the pipeline declares `{declared}`, but the file says `{own}`")).with_help(
            format!("leave `unit` out to follow the file; if the file is wrong, add `overrides: {own}`"),
        ))
    }
}

/// Whether two units are as near in size as the variants of a gallon, a Btu or a mile are.
fn is_variant(a: &Choice, b: &Choice) -> bool {
    let size = |choice: &Choice| Kernel::new(&choice.conversion.transform, Precision::FULL).apply(1.0);
    matches!((size(a), size(b)), (Ok(a), Ok(b)) if (0.7..1.4).contains(&(a / b)))
}
