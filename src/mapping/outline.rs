//! Works out the table's [`Outline`] from its files' plans, and the fields that follow from it.

use std::collections::{BTreeMap, BTreeSet};

use arrow_schema::{DataType, Field, TimeUnit};

use super::column::{Column, Kind};
use super::source::{Constant, Mapping};
use super::spec::ColumnType;
use super::target::Target;
use super::{DeclaredTable, names};
use crate::reading::{ColumnOutline, ColumnPlan, Outline, Output, Supplied, Supply, key, outputs};
use crate::units::Dimension;
use crate::{Error, Result};

impl Outline {
    /// What the pipeline alone tells.
    pub(crate) fn new(table: &DeclaredTable) -> Self {
        let outline = |column: &Column| {
            let data_type = match column.kind {
                Kind::Measure(_) | Kind::Plain(ColumnType::Number) => DataType::Float64,
                Kind::Plain(ColumnType::Text) => DataType::Utf8,
                Kind::Plain(ColumnType::Integer) => DataType::Int64,
                Kind::Plain(ColumnType::Boolean) => DataType::Boolean,
                Kind::Plain(ColumnType::Date) => DataType::Date32,
                Kind::Plain(ColumnType::Time) => DataType::Time64(TimeUnit::Microsecond),
                Kind::Plain(ColumnType::Timestamp) => DataType::Null,
            };
            ColumnOutline {
                data_type,
                has_u: false,
                has_qualifier: false,
                basis: None,
                shared: BTreeMap::new(),
            }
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
            (column.name.clone(), Supplied { data_type, has_u, has_qualifier, basis })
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
        let mapped = (0..table.columns.len()).map(|column| vec![column]);
        let inputs: Vec<Vec<usize>> =
            mapped.chain(table.derived.iter().map(|one| one.inputs.clone())).collect();
        for (column, inputs) in inputs.iter().enumerate() {
            self.columns[column].has_u = inputs.iter().any(|input| self.columns[*input].has_u);
            for (index, source) in table.sources.iter().enumerate() {
                let mappings = inputs.iter().filter_map(|&input| {
                    Some(&table.sources[self.supplier(table, index, input)?].mappings[input])
                });
                let errors: BTreeSet<&str> = mappings.flat_map(|mapping| mapping.shared_errors()).collect();
                if !errors.is_empty() {
                    self.columns[column]
                        .shared
                        .insert(source.name.clone(), errors.into_iter().map(str::to_owned).collect());
                }
            }
        }
    }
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
                Some(Constant::Plain(cell)) => cell.data_type(),
                Some(Constant::Measure { .. }) => &DataType::Float64,
                None => &output?.data_type,
            };
            let has = |name: String| column.target().is_some() && outputs.contains_key(&*name);
            let supplied = Supplied {
                data_type: holds_moments(column).then(|| found.clone()),
                has_u: mapping.parts.as_ref().map_or(has(names::u(&column.name)), |parts| !parts.is_empty()),
                has_qualifier: has(names::qualifier(&column.name)),
                basis: output.and_then(|output| output.get(names::BASIS)).map(str::to_owned),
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
    let is_zoned = |one: &DataType| matches!(one, Timestamp(_, Some(_)));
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

    /// The value, its uncertainty, the parts of that if any is shared, and its qualifier.
    pub(crate) fn fields(&self, column: &Column, source_unit: Option<&str>) -> Vec<Field> {
        let name = &column.name;
        let Some(target) = column.target() else {
            return vec![Field::new(name, self.data_type.clone(), true)];
        };
        let mut about = about_value(target);
        about.extend(source_unit.map(|unit| (key::SOURCE_UNIT, unit.to_owned())));
        about.extend(self.basis.clone().map(|basis| (names::BASIS, basis)));
        let mut fields = vec![measure_field(name, target, about)];
        if self.has_u {
            fields.push(measure_field(&names::u(name), target, vec![(key::UNCERTAINTY_OF, name.clone())]));
        }
        if self.slots() > 0 {
            fields.push(measure_field(&names::own(name), target, about_part(name, target)));
        }
        for slot in 0..self.slots() {
            let errors = self
                .shared
                .iter()
                .filter_map(|(source, errors)| Some((source.clone(), errors.get(slot)?.as_str().into())));
            let errors = serde_json::Value::Object(errors.collect()).to_string();
            fields.push(measure_field(
                &names::shared(name, slot),
                target,
                [about_part(name, target), vec![(key::SHARED_ERRORS, errors)]].concat(),
            ));
        }
        if self.has_qualifier {
            fields.push(Field::new(names::qualifier(name), DataType::Utf8, true));
        }
        fields
    }
}

pub(crate) fn about_value(target: &Target) -> Vec<(&'static str, String)> {
    target.quantity.iter().map(|quantity| (key::QUANTITY, quantity.clone())).collect()
}

/// A part of an uncertainty is a difference, to which no export may add the zero of a scale.
pub(crate) fn about_part(column: &str, target: &Target) -> Vec<(&'static str, String)> {
    let difference = (target.dimension == Dimension::TEMPERATURE).then_some("temperature difference");
    let quantity = difference.or(target.quantity.as_deref().filter(|_| !target.is_gauge()));
    let quantity = quantity.map(|name| (key::QUANTITY, name.to_owned()));
    [(names::PART_OF, column.to_owned())].into_iter().chain(quantity).collect()
}

/// A column of numbers in the target's unit.
pub(crate) fn measure_field(name: &str, target: &Target, more: Vec<(&str, String)>) -> Field {
    let keys: &[&str] = if target.is_scale { &[key::SCALE] } else { &[key::UNIT, key::SOURCE_UNIT] };
    let entries = keys.iter().map(|key| (*key, target.unit.clone())).chain(more);
    let metadata: BTreeMap<String, String> = entries.map(|(key, value)| (key.to_owned(), value)).collect();
    Field::new(name, DataType::Float64, true).with_metadata(metadata)
}
