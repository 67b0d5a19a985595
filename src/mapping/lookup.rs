//! A look-up table, as the functions that formulas call.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::attachment::{Attachment, Content, LookupTable, Purpose, Tabulation};
use super::{Checker, Target, spec};
use crate::uncertainty::{Flaw, Grid, MOST_AXES, Surface, Tabulated};
use crate::units::Registry;
use crate::yaml::{Node, Ordered, unknown};
use crate::{Error, Result};

pub(crate) type Lookups = BTreeMap<String, Lookup>;

pub(crate) struct Lookup {
    functions: BTreeMap<String, Tabulated>,
    unread: Vec<String>,
}

impl Lookup {
    pub(crate) fn function(&self, table: &str, column: &str) -> Result<&Tabulated> {
        self.functions.get(column).ok_or_else(|| {
            let known = self.functions.keys().chain(&self.unread).map(String::as_str);
            unknown(
                format!("the look-up table `{table}` has no column `{column}` with a unit"),
                column,
                known,
            )
        })
    }
}

impl spec::Lookup {
    /// What can be told before its files are read.
    pub(crate) fn check(&self, name: &str) -> Result<()> {
        let is_word =
            name.starts_with(char::is_alphabetic) && name.chars().all(|c| c.is_alphanumeric() || c == '_');
        if !is_word || name == "const" {
            return Err(Error::pipeline(format!("a formula could not name the look-up table `{name}`"))
                .with_help("use letters, digits and `_`, and not `const`"));
        }
        let is_repeated = (1..self.axes.len()).any(|place| self.axes[..place].contains(&self.axes[place]));
        match (1..=MOST_AXES).contains(&self.axes.len()) && !is_repeated {
            true => Ok(()),
            false => {
                Err(Error::pipeline(format!("a look-up table has from 1 to {MOST_AXES} different `axes`")))
            }
        }
    }
}

impl Checker<'_> {
    pub(crate) fn lookups(&mut self, specs: Ordered<spec::Lookup>, at: &Node) -> Lookups {
        let lookup = |(name, spec): (String, spec::Lookup)| {
            let (at, registry) = (at.key(&name), self.registry);
            let made = match self.attachment(Purpose::Lookup(name.clone()), at) {
                Some((attachment, Content::Lookup(table))) => {
                    self.problems.keep(at, new(&spec, attachment, table, registry))
                }
                _ => None,
            };
            self.faulty.extend(made.is_none().then(|| name.clone()));
            Some((name, made?))
        };
        specs.0.into_iter().filter_map(lookup).collect()
    }
}

fn new(
    spec: &spec::Lookup,
    attachment: &Attachment,
    table: &LookupTable,
    registry: &Registry,
) -> Result<Lookup> {
    let rows = table.places.len();
    let is_whole =
        table.columns.iter().flat_map(|it| it.errors.values().chain([&it.values])).all(|it| it.len() == rows);
    let parts = table
        .columns
        .split_at_checked(spec.axes.len())
        .filter(|(axes, _)| (1..=MOST_AXES).contains(&axes.len()));
    let Some((axes, columns)) = parts.filter(|_| rows > 1 && is_whole) else {
        return Err(Error::pipeline("a look-up table has at least two rows"));
    };
    let in_row = |row: usize, error: Error| attachment.at(table.places[row].0, table.places[row].1, error);
    for column in &table.columns {
        let listed =
            spec.columns.0.iter().find(|(name, _)| *name == column.name && !spec.axes.contains(name));
        let may_lack = matches!(listed, Some((_, crate::yaml::Short::Full(it))) if it.missing.is_some());
        if let Some(row) = column.values.iter().position(Option::is_none).filter(|_| !may_lack) {
            let error = Error::data(format!("the table has a hole: `{}` has no value here", column.name));
            return Err(in_row(
                row,
                error.with_help("fill the cell, or declare it `missing` for a column that is no axis"),
            ));
        }
    }
    let target = |column: &Tabulation| {
        Target::new(&column.name, Some(&column.unit), column.quantity.as_deref(), registry)
    };
    let coherent = |values: &[Option<f64>], target: &Target| {
        Vec::from_iter(values.iter().map(|value| value.unwrap_or(f64::NAN) * target.coherent_scale()))
    };
    let targets = axes.iter().map(target).collect::<Result<Vec<_>>>()?;
    let points =
        Vec::from_iter(axes.iter().zip(&targets).map(|(axis, target)| coherent(&axis.values, target)));
    let mut known = BTreeMap::new();
    let phases =
        Vec::from_iter((0..rows).map(|row| *known.entry(table.phases.get(row)).or_insert(row as u32)));
    let flawed = |flaw| match flaw {
        Flaw::Repeated([first, row]) => {
            let (file, line) = table.places[first];
            let file = attachment.files.get(file).map_or("", |it| &it.name);
            let error = Error::data(format!("this point is repeated: line {line} of {file} has it too"));
            in_row(row, error.with_help("a point may stand twice only for two values of `never_across`"))
        }
        Flaw::Hole(point, row) => {
            let coordinate = |((axis, target), value): ((&Tabulation, &Target), f64)| {
                format!("{} = {} {}", axis.name, value / target.coherent_scale(), target.unit)
            };
            let point = Vec::from_iter(axes.iter().zip(&targets).zip(point).map(coordinate)).join(", ");
            let error = Error::data(format!("the table has a hole beside this row: none has {point}"));
            in_row(row, error.with_help("a table has a row for each combination of its axes' values"))
        }
        Flaw::Stray(row) => in_row(
            row,
            Error::data(
                "this point stands twice, and its neighbours do not tell which phase lies on which side",
            ),
        ),
    };
    let grid = Arc::new(Grid::new(&points, &phases).map_err(flawed)?);
    let function = |column: &Tabulation| {
        let own = target(column)?;
        let surface =
            |values: &[Option<f64>]| Surface { grid: grid.clone(), values: coherent(values, &own).into() };
        let is_known = |shifts: &Vec<Option<f64>>| {
            shifts.iter().zip(&column.values).all(|(u, it)| u.is_some() || it.is_none())
        };
        let errors =
            column.errors.iter().filter(|(_, shifts)| shifts.iter().flatten().any(|shift| *shift != 0.0));
        let function = Tabulated {
            axes: axes
                .iter()
                .zip(&targets)
                .map(|(axis, it)| (axis.name.clone(), it.dimension, it.nature))
                .collect(),
            dimension: own.dimension,
            nature: own.nature,
            values: surface(&column.values),
            errors: column
                .errors
                .values()
                .all(is_known)
                .then(|| errors.map(|(name, it)| (name.clone(), surface(it))).collect()),
        };
        Ok((column.name.clone(), function))
    };
    Ok(Lookup {
        functions: columns.iter().map(function).collect::<Result<_>>()?,
        unread: table.unread.clone(),
    })
}
