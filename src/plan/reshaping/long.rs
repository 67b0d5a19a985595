//! Which of a long file's names and columns the table takes.

use std::collections::{BTreeMap, BTreeSet};

use super::{Reshaping, find, named, with_units};
use crate::base::{counted, listed};
use crate::mapping::{ColumnType, Kind, Mapping, Origin, Size, spec};
use crate::plan::Planner;
use crate::read::reshape::reshaped;
use crate::read::{BufferedTable, ColumnFacts, Layout, StatedUnit, Table};
use crate::reading::Reshape;
use crate::{Error, Notice, Result};

const MOST_NAMES: usize = 10_000;

/// For each name, its rows and the units of its values.
type Names = BTreeMap<String, (u64, BTreeSet<String>)>;

fn names(table: &BufferedTable, [name, value]: [usize; 2], unit: Option<usize>) -> Result<Names> {
    let mut names = Names::new();
    for batch in table.batches.iter() {
        let (own, values) = (batch.columns[name].texts()?, batch.columns[value].texts()?);
        let units = unit.map(|unit| batch.columns[unit].texts()).transpose()?;
        for row in 0..batch.rows {
            let (rows, known) = names.entry(own.get(row).to_owned()).or_default();
            *rows += 1;
            let is_open = known.len() < 2 && !values.get(row).is_empty();
            known.extend(units.as_ref().filter(|_| is_open).map(|units| units.get(row).to_owned()));
        }
        if names.len() > MOST_NAMES {
            return Err(Error::data(format!(
                "the column that `long` takes names from has more than {MOST_NAMES}"
            ))
            .with_help("give `name` the column that says which property a row holds"));
        }
    }
    Ok(names)
}

/// The headers of the columns that go with a mapping's values.
fn companions(mapping: &Mapping) -> impl Iterator<Item = &String> {
    let sizes = mapping.parts.iter().flatten();
    let sizes = sizes
        .filter_map(|part| if let Size::Column { header, .. } = &part.size { Some(header) } else { None });
    [&mapping.unit_column, &mapping.basis_column].into_iter().flatten().chain(sizes)
}

impl Reshaping<'_> {
    pub(super) fn long(&self, mut table: BufferedTable, spec: &spec::Long) -> Result<Box<dyn Table>> {
        let layout = table.layout().clone();
        let planner = self.planner(&layout)?;
        let (name, value) = (find(&planner, &spec.name)?, find(&planner, &spec.value)?);
        let unit = spec.unit.as_ref().map(|unit| find(&planner, unit)).transpose()?;
        let mut left_out = names(&table, [name, value], unit)?;
        let as_headers =
            Layout { columns: left_out.keys().map(|name| named(name)).collect(), ..Layout::default() };
        let (of_names, all) = (self.planner(&as_headers)?, left_out.clone());
        let (mut keys, mut added) = (Vec::new(), Vec::<((String, usize), ColumnFacts)>::new());
        let mappings = &self.pipeline.table.sources[self.source].mappings;
        for (column, mapping) in self.pipeline.table.columns.iter().zip(mappings) {
            let wanted = match &mapping.origin {
                Origin::Name => std::slice::from_ref(&column.name),
                Origin::Header(headers) => headers,
                _ => &[],
            };
            let first =
                |planner: &Planner| wanted.iter().find_map(|header| planner.find(header).first().copied());
            let made = layout
                .columns
                .iter()
                .position(|facts| facts.made_for.as_ref().is_some_and(|(of, _)| *of == column.name));
            let own = if let Origin::Position(place) = mapping.origin {
                Some(place)
            } else {
                made.or(first(&planner))
            };
            if let Some(place) = own.filter(|place| *place < layout.columns.len()) {
                if [Some(name), Some(value), unit].contains(&Some(place)) {
                    let message = format!(
                        "`long` makes columns of `{}`, so the table cannot take it too",
                        layout.columns[place].header
                    );
                    return Err(Error::pipeline(message)
                        .in_column(&column.name)
                        .with_help("map a name of its rows in its place"));
                }
                keys.push((place, column.kind != Kind::Plain(ColumnType::Text)));
                keys.extend(
                    mapping
                        .unit_column
                        .iter()
                        .flat_map(|unit| planner.find(unit))
                        .map(|place| (place, false)),
                );
                continue;
            }
            // A file may lack a property, and has an empty column for it then.
            let found = first(&of_names).map(|place| &as_headers.columns[place].header);
            let Some(property) =
                found.or(wanted.first().filter(|_| matches!(mapping.origin, Origin::Header(_))))
            else {
                continue;
            };
            let mut add = |place: usize, facts: ColumnFacts| added.push(((property.clone(), place), facts));
            let like = |place: usize, header: &str| {
                let unit =
                    planner.header_unit(place).map(|unit| StatedUnit::new(unit, "the header of its cells"));
                ColumnFacts { unit, missing: layout.columns[place].missing.clone(), ..named(header) }
            };
            if left_out.remove(property).is_some() || found.is_none() {
                let units =
                    all.get(property).into_iter().flat_map(|(_, units)| units).map(String::as_str).collect();
                let beside = named(&format!("unit of {property}"));
                add(value, with_units(like(value, property), &units, &beside));
                unit.filter(|_| units.len() > 1).into_iter().for_each(|unit| add(unit, beside.clone()));
                let is_named =
                    |place: &usize| companions(mapping).any(|header| planner.find(header).contains(place));
                for place in planner.uncertainties_of(value).filter(|place| !is_named(place)) {
                    let header = format!("{} of {property}", layout.columns[place].header);
                    add(
                        place,
                        ColumnFacts { uncertainty_of: Some(property.clone()), ..like(place, &header) },
                    );
                }
            }
            for header in companions(mapping) {
                let (place, made_for) =
                    (find(&planner, header)?, Some((column.name.clone(), header.clone())));
                add(place, ColumnFacts { made_for, ..like(place, &format!("{header} for {}", column.name)) });
            }
        }
        if !left_out.is_empty() {
            let rows = counted(left_out.values().map(|(rows, _)| rows).sum(), "row");
            let note = Notice::note(format!("no column takes {rows}, of {}", listed(left_out.keys())));
            table.tell(note.with_help("to take a name, map it as a header, as in `T: Temperature`"));
        }
        let (added, facts) = added.into_iter().unzip();
        reshaped(Box::new(table), Reshape::Long { keys, name, value, added }, facts)
    }
}
