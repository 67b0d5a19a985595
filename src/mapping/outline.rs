//! Works out the table's [`Outline`] from its files' plans, and the fields that follow from it.

use std::collections::{BTreeMap, BTreeSet};

use arrow_schema::{DataType, Field, TimeUnit};
use serde::Serialize;

use super::clock::is_zoned;
use super::column::{Column, Kind};
use super::extra::Extra;
use super::fields::{about_part, about_value, measure_field, shared_errors};
use super::source::{Constant, Mapping};
use super::spec::ColumnType;
use super::{DeclaredTable, names};
use crate::reading::{ColumnOutline, ColumnPlan, Outline, Output, Supplied, Supply, key, outputs};
use crate::{Error, Result};

/// With more, a file names the shared errors of its own source alone, so that it does not grow with the others.
const MOST_SOURCES_NAMED: usize = 16;

impl Outline {
    /// What the pipeline alone tells.
    pub(crate) fn new(table: &DeclaredTable) -> Self {
        let outline = |column: &Column| ColumnOutline {
            data_type: column.data_type(),
            has_u: false,
            has_qualifier: false,
            basis: None,
            shared: BTreeMap::new(),
            imported: BTreeMap::new(),
        };
        let supplied = vec![vec![false; table.columns.len()]; table.sources.len()];
        Self { columns: table.all_columns().map(outline).collect(), supplied }
    }

    /// Makes room for what one file of a source brings.
    pub(crate) fn take_in(&mut self, table: &DeclaredTable, source: usize, supply: &Supply) -> Result<()> {
        for (index, column) in table.columns.iter().enumerate() {
            let Some(supplied) = supply.columns.get(&column.name) else { continue };
            let outline = &mut self.columns[index];
            self.supplied[source][index] = true;
            if let Some(basis) = &supplied.basis {
                let earlier = outline.basis.get_or_insert_with(|| basis.clone());
                if !earlier.eq_ignore_ascii_case(basis) {
                    let error =
                        Error::unit(format!("it is given `{basis}`, but in an earlier file `{earlier}`"));
                    return Err(error.in_column(&column.name).with_help(
                        "map each to a column of its own; if both mean the same, declare one `unit` for both",
                    ));
                }
            }
            if !supplied.imported.is_empty() {
                let name = table.sources[source].name.clone();
                outline.imported.entry(name).or_default().extend(supplied.imported.iter().cloned());
            }
            outline.has_qualifier |= supplied.has_qualifier;
            outline.has_u |= supplied.has_u;
            if let Some(found) = &supplied.data_type {
                outline.data_type =
                    moment_type(&outline.data_type, found).map_err(|error| error.in_column(&column.name))?;
            }
        }
        Ok(())
    }

    /// All that the files of a source may have brought to it.
    pub(crate) fn supply(&self, table: &DeclaredTable, source: usize) -> Supply {
        let own =
            table.columns.iter().zip(&self.columns).zip(&self.supplied[source]).filter(|(_, has)| **has);
        let columns = own.map(|((column, outline), _)| {
            let ColumnOutline { has_u, has_qualifier, basis, data_type, .. } = outline.clone();
            let data_type = holds_moments(column).then_some(data_type);
            (
                column.name.clone(),
                Supplied { data_type, has_u, has_qualifier, basis, imported: BTreeSet::new() },
            )
        });
        Supply { columns: columns.collect(), unused: Vec::new() }
    }

    /// The source whose values stand in a mapped column of the rows that are labelled `source`.
    pub(crate) fn supplier(&self, table: &DeclaredTable, source: usize, column: usize) -> Option<usize> {
        let partners = table.links.iter().filter(|(left, _)| *left == source).map(|(_, right)| *right);
        [source].into_iter().chain(partners).find(|source| self.supplied[*source][column])
    }

    /// Whether an outline from a ledger is one of this table.
    pub(crate) fn fits(&self, table: &DeclaredTable) -> bool {
        self.columns.len() == table.all_columns().count()
            && self.supplied.len() == table.sources.len()
            && self.supplied.iter().all(|columns| columns.len() == table.columns.len())
    }

    /// Carries uncertainties through joins and formulas, once the files are taken in.
    pub(crate) fn complete(&mut self, table: &DeclaredTable) {
        let mapped = table.columns.len();
        for (place, column) in table.all_columns().enumerate() {
            let inputs = if place < mapped { vec![place] } else { column.inputs.clone() };
            if place >= mapped && column.kind == Kind::Plain(ColumnType::Timestamp) {
                let zone = inputs.iter().any(|input| is_zoned(&self.columns[*input].data_type));
                self.columns[place].data_type =
                    DataType::Timestamp(TimeUnit::Microsecond, zone.then(|| "UTC".into()));
            }
            if column.target().is_none() {
                continue;
            }
            self.columns[place].has_u =
                !column.constant_errors.is_empty() || inputs.iter().any(|input| self.columns[*input].has_u);
            for (index, source) in table.sources.iter().enumerate() {
                let errors = inputs.iter().flat_map(|input| self.errors(table, index, *input));
                let errors: BTreeSet<String> = errors.chain(column.constant_errors.iter().cloned()).collect();
                if !errors.is_empty() {
                    self.columns[place].shared.insert(source.name.clone(), errors.into_iter().collect());
                }
            }
        }
    }

    /// The shared errors of a mapped column in the rows that are labelled `source`.
    fn errors(&self, table: &DeclaredTable, source: usize, column: usize) -> Vec<String> {
        let Some(supplier) = self.supplier(table, source, column) else { return Vec::new() };
        let axis =
            table.interpolated.get(&supplier).filter(|_| supplier != source && self.columns[column].has_u);
        let of_axis = axis.into_iter().flat_map(|axis| [(source, *axis), (supplier, *axis)]);
        let errors = [(supplier, column)].into_iter().chain(of_axis).flat_map(|(source, column)| {
            let source = &table.sources[source];
            let imported = self.columns[column].imported.get(&source.name).into_iter().flatten().cloned();
            source.mappings[column].shared_errors().map(str::to_owned).chain(imported)
        });
        errors.collect()
    }

    /// A column's value, its uncertainty, the parts of that, and its qualifier.
    pub(crate) fn fields(
        &self,
        table: &DeclaredTable,
        place: usize,
        column: &Column,
        (source, source_unit): (&str, Option<&str>),
    ) -> Vec<Field> {
        let (name, outline) = (&column.name, &self.columns[place]);
        let Some(target) = column.target() else {
            return vec![Field::new(name, outline.data_type.clone(), true)];
        };
        let mut about = about_value(target);
        about.extend(source_unit.map(|unit| (key::SOURCE_UNIT, unit.to_owned())));
        about.extend(outline.basis.clone().or(column.basis.clone()).map(|basis| (names::BASIS, basis)));
        let fills = table.links.iter().filter(|(left, right)| {
            place < table.columns.len() && self.supplier(table, *left, place) == Some(*right)
        });
        let fills = fills.map(|link| <[usize; 2]>::from(*link).map(|side| &table.sources[side].name).into());
        about.extend(
            map_text(fills.collect::<BTreeMap<&String, &String>>()).map(|text| (names::FILLED_FROM, text)),
        );
        let mut fields = vec![measure_field(name, target, about)];
        if outline.has_u {
            fields.push(measure_field(&names::u(name), target, vec![(key::UNCERTAINTY_OF, name.clone())]));
        }
        if outline.slots() > 0 {
            fields.push(measure_field(&names::own(name), target, about_part(name, target)));
        }
        for slot in 0..outline.slots() {
            let errors =
                outline.shared.iter().filter_map(|(source, errors)| Some((source, errors.get(slot)?)));
            let is_named = |(name, _): &(&String, &String)| {
                outline.shared.len() <= MOST_SOURCES_NAMED || *name == source
            };
            let errors: BTreeMap<&String, &String> = errors.filter(is_named).collect();
            let keyed = table.parts().filter(|part| !part.by.is_empty());
            let keyed = keyed.filter_map(|it| {
                Some((errors.values().find(|name| it.shared.as_ref() == Some(name))?, &it.by))
            });
            let mut about = about_part(name, target);
            about.extend(map_text(keyed.collect()).map(|text| (key::SHARED_BY, text)));
            // Even if it is empty, since that says that this source has no error in this slot.
            about.extend(serde_json::to_string(&errors).ok().map(|text| (key::SHARED_ERRORS, text)));
            fields.push(measure_field(&names::shared(name, slot), target, about));
        }
        if outline.has_qualifier {
            fields.push(Field::new(names::qualifier(name), DataType::Utf8, true));
        }
        fields.extend(self.extras(table, place).into_iter().map(|extra| extra.field(name, target)));
        fields
    }

    /// Those of a column's possible extras that it has.
    pub(crate) fn extras(&self, table: &DeclaredTable, place: usize) -> Vec<Extra> {
        let mut extras = Extra::of(table, place);
        let is_interpolated = |(left, right): &(usize, usize)| {
            table.interpolated.contains_key(right) && self.supplier(table, *left, place) == Some(*right)
        };
        extras.retain(|extra| {
            !matches!(extra, Extra::Below | Extra::Above)
                || self.columns[place].has_u && table.links.iter().any(is_interpolated)
        });
        extras
    }
}

/// As JSON, unless it is empty.
fn map_text(map: BTreeMap<impl Serialize, impl Serialize>) -> Option<String> {
    serde_json::to_string(&map).ok().filter(|_| !map.is_empty())
}

fn holds_moments(column: &Column) -> bool {
    matches!(column.kind, Kind::Plain(ColumnType::Time | ColumnType::Timestamp))
}

impl Supply {
    /// Of a file of `source` that has these plans and constants.
    pub(crate) fn of(
        table: &DeclaredTable,
        source: usize,
        plans: &[ColumnPlan],
        constants: &[Option<Constant>],
    ) -> Self {
        let outputs: BTreeMap<&str, &Output> = outputs(plans).map(|output| (&*output.name, output)).collect();
        let supplied = |((column, mapping), constant): ((&Column, &Mapping), &Option<Constant>)| {
            let output = outputs.get(&*column.name);
            let found = match constant {
                None if let Some((_, data_type, _)) = &mapping.clock.since => output.map(|_| data_type)?,
                Some(Constant::Plain(cell)) => cell.data_type(),
                Some(Constant::Measure { .. }) => &DataType::Float64,
                None => &output?.data_type,
            };
            let has = |name: String| column.target().is_some() && outputs.contains_key(&*name);
            let parts = (1..).map_while(|index| outputs.get(&*names::imported(&column.name, index)));
            let supplied = Supplied {
                data_type: holds_moments(column).then(|| found.clone()),
                has_u: mapping.parts.as_ref().map_or(has(names::u(&column.name)), |parts| !parts.is_empty())
                    || mapping.shared_errors().next().is_some(),
                has_qualifier: has(names::qualifier(&column.name)),
                basis: output
                    .and_then(|it| it.get(names::BASIS))
                    .filter(|_| column.basis.is_none() && column.species.is_none())
                    .map(str::to_owned),
                imported: parts.flat_map(|part| shared_errors(&part.metadata).into_values()).collect(),
            };
            Some((column.name.clone(), supplied))
        };
        let columns =
            table.columns.iter().zip(&table.sources[source].mappings).zip(constants).filter_map(supplied);
        Self { columns: columns.collect(), unused: Vec::new() }
    }
}

/// The type that holds both. Times with and without a zone never share one.
fn moment_type(so_far: &DataType, found: &DataType) -> Result<DataType> {
    use DataType::{Null, Time64, Timestamp};
    let is_fine =
        |one: &&DataType| matches!(one, Timestamp(TimeUnit::Nanosecond, _) | Time64(TimeUnit::Nanosecond));
    let unit = if [so_far, found].iter().any(is_fine) { TimeUnit::Nanosecond } else { TimeUnit::Microsecond };
    match (so_far, found) {
        (_, Null) => Ok(so_far.clone()),
        (Time64(_), _) => Ok(Time64(unit)),
        (Timestamp(..), _) if is_zoned(so_far) != is_zoned(found) => {
            let (these, those) = if is_zoned(found) { ("a", "none") } else { ("no", "one") };
            Err(Error::data(format!(
                "these times have {these} time zone, but those of an earlier file have {those}"
            ))
            .with_help("give the source whose times have none a `timezone`"))
        }
        _ => Ok(Timestamp(unit, is_zoned(found).then(|| "UTC".into()))),
    }
}

impl ColumnOutline {
    pub(crate) fn slots(&self) -> usize {
        self.shared.values().map(Vec::len).max().unwrap_or(0)
    }
}
