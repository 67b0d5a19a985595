//! Two tables, compared row by row, in their units and against their uncertainties.

use std::collections::HashMap;
use std::fmt;

use arrow_array::{Array, RecordBatch, UInt32Array};
use arrow_cast::display::{ArrayFormatter, FormatOptions};
use arrow_schema::{Field, Schema};
use arrow_select::take::take_record_batch;
use serde::Serialize;
use serde_json::Value;

use super::display_plan::find;
use crate::base::{counted, phrase, setting};
use crate::mapping::names;
use crate::ops::numbers;
use crate::reading::key;
use crate::settings::DiffOptions;
use crate::store::{Area, Reader, StoredTable};
use crate::{Error, Result};

const MOST_EXAMPLES: usize = 5;
/// So many cells of one side are held at a time. A larger table is gone through several times.
const HELD_CELLS: u64 = 12_000_000;
/// What a held row's key weighs, in cells.
const KEY_CELLS: u64 = 12;

/// How a second store differs from a first. `Display` gives it as lines of text.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Difference {
    /// Whether all tables have the same columns, units and cells.
    pub is_same: bool,
    /// The multiple of the combined standard uncertainty past which a difference is significant.
    pub factor: f64,
    /// The main table, and then the others by name.
    pub tables: Vec<TableDifference>,
}

/// How one table differs. Each pair has the first store, and then the second.
#[derive(Debug, Clone, Default, Serialize)]
#[non_exhaustive]
pub struct TableDifference {
    /// `None` for the main table.
    pub name: Option<String>,
    /// The columns that pair the rows. Rows with the same key are paired in their order.
    pub key: Vec<String>,
    /// The rows of each, or `None` if it lacks the table.
    pub rows: [Option<u64>; 2],
    /// The rows that have no partner.
    pub unpaired: [u64; 2],
    /// The first few of those.
    pub unpaired_examples: [Vec<String>; 2],
    /// The pairs that differ in some cell.
    pub changed_rows: u64,
    /// The columns that only one has.
    pub own_columns: [Vec<String>; 2],
    /// The columns that measure different things, and so are not compared.
    pub unlike_columns: Vec<String>,
    /// The columns in which some pair differs.
    pub columns: Vec<ColumnDifference>,
}

/// How one column differs.
#[derive(Debug, Clone, Default, Serialize)]
#[non_exhaustive]
pub struct ColumnDifference {
    /// Its name.
    pub name: String,
    /// Its SI unit.
    pub unit: Option<String>,
    /// The cells that differ.
    pub changed: u64,
    /// Of those, the ones that have an uncertainty to be judged by.
    pub judged: u64,
    /// Of those, the ones that differ significantly.
    pub significant: u64,
    /// The few that differ most: against their uncertainty, or else in size.
    pub largest: Vec<CellDifference>,
}

/// One cell that differs.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct CellDifference {
    /// Its row in each table, from 1.
    pub rows: [u64; 2],
    /// Its key, as text.
    pub key: String,
    /// What each holds, unless that is null.
    pub cells: [Option<String>; 2],
    /// The second less the first, in the column's unit.
    pub difference: Option<f64>,
    /// That, over the root of the sum of the squares of the two standard uncertainties.
    pub ratio: Option<f64>,
}

pub(crate) fn compare(stores: [&Reader; 2], options: &DiffOptions) -> Result<Difference> {
    let factor = options.factor.unwrap_or(2.0);
    if !(factor.is_finite() && factor > 0.0) {
        return Err(Error::usage(phrase!("{} must be a number above zero", setting("factor"))));
    }
    let has = |store: &Reader, name: &Option<String>| {
        name.as_ref().is_none_or(|it| StoredTable::aggregates(store).contains(&&**it))
    };
    let all = stores
        .iter()
        .flat_map(|store| StoredTable::aggregates(store))
        .map(|name| Some(name.to_owned()))
        .chain([None]);
    let names = if options.table.is_some() {
        [options.table.clone()].into()
    } else {
        std::collections::BTreeSet::from_iter(all)
    };
    let table = |name: Option<String>| {
        let area = name.clone().map_or(Area::Data, Area::Aggregate);
        let is_wanted = |store| has(store, &name) || !stores.iter().any(|store| has(store, &name));
        let [first, second] =
            stores.map(|store| is_wanted(store).then(|| StoredTable::open(store, &area)).transpose());
        let (first, second) = (first?, second?);
        let rows = [&first, &second].map(|table| table.as_ref().map(StoredTable::rows));
        let Some(tables) = first.zip(second).map(<[_; 2]>::from) else {
            return Ok(TableDifference { name, rows, ..Default::default() });
        };
        let own = match &name {
            None => stores.iter().find_map(|store| Some(store.state().table.key.as_ref()?.columns.clone())),
            Some(_) => tables.iter().find_map(|table| grouping(table.schema())),
        };
        let are_there = |key: &Vec<String>| {
            tables.iter().all(|table| key.iter().all(|name| table.schema().index_of(name).is_ok()))
        };
        let given = Some(options.key.clone())
            .filter(|key| !key.is_empty() && (name == options.table || are_there(key)));
        let (key, is_key) = match given.or(own.filter(are_there)) {
            Some(key) => (key, true),
            None => (Some(vec![names::SOURCE.to_owned()]).filter(are_there).unwrap_or_default(), false),
        };
        Comparison::new(TableDifference { name, key, rows, ..Default::default() }, &tables, factor)?
            .finish(&tables, is_key)
    };
    let tables: Vec<TableDifference> = names.into_iter().map(table).collect::<Result<_>>()?;
    Ok(Difference { is_same: tables.iter().all(TableDifference::is_same), factor, tables })
}

/// The columns by which an aggregate, or the last step of a table that makes groups, tells its rows apart.
fn grouping(schema: &Schema) -> Option<Vec<String>> {
    let definition: Value = names::definition(schema)?.parse().ok()?;
    let steps = definition["table"]["steps"].as_array().into_iter().flatten().rev();
    let last = steps.flat_map(|step| [&step["aggregate"], &step["fit"]]).find(|step| !step.is_null());
    let by =
        last.into_iter().chain([&definition["table"], &definition]).find_map(|it| it["by"].as_array())?;
    by.iter().map(|key| Some(key.as_str().or(key["column"].as_str())?.to_owned())).collect()
}

struct Comparison {
    found: TableDifference,
    factor: f64,
    /// For each side: the places of the key, and of each compared column with that of its uncertainty.
    keys: [Vec<usize>; 2],
    places: [Vec<(usize, Option<usize>)>; 2],
}

/// A row's key with its turn among the rows of that key, and its number.
type Name = ((String, u64), u64);
/// Values, and their uncertainties.
type Numbers = (Vec<f64>, Option<Vec<f64>>);

/// A batch, ready to be compared.
struct Cells {
    batch: RecordBatch,
    /// For each compared column of floats.
    numbers: Vec<Option<Numbers>>,
}

fn text(batch: &RecordBatch, column: usize, row: usize) -> Result<Option<String>> {
    let cells = batch.column(column);
    let is_null = cells.data_type().is_null() || cells.is_null(row);
    Ok((!is_null)
        .then(|| ArrayFormatter::try_new(cells, &FormatOptions::new())?.value(row).try_to_string())
        .transpose()?)
}

impl Comparison {
    fn new(mut found: TableDifference, tables: &[StoredTable; 2], factor: f64) -> Result<Self> {
        let (schemas, mut places) =
            (tables.each_ref().map(|table| &**table.schema()), [Vec::new(), Vec::new()]);
        let [first, second] = schemas
            .map(|schema| found.key.iter().map(|name| find(schema, name, "key")).collect::<Result<Vec<_>>>());
        let u_of = |schema: &Schema, name: &String| {
            let is_its = |field: &&std::sync::Arc<Field>| {
                field.metadata().get(key::UNCERTAINTY_OF) == Some(name)
                    && !field.metadata().contains_key(key::UNCERTAINTY_SIDE)
            };
            schema.fields().iter().position(|field| is_its(&field))
        };
        for side in [0, 1] {
            let own = schemas[side]
                .fields()
                .iter()
                .filter(|field| schemas[1 - side].index_of(field.name()).is_err());
            found.own_columns[side] = own.map(|field| field.name().clone()).collect();
        }
        for (place, field) in schemas[0].fields().iter().enumerate() {
            let Some((other, theirs)) = schemas[1].column_with_name(field.name()) else { continue };
            let kind = |field: &Field| {
                let about = |key: &str| field.metadata().get(key).cloned();
                let is_gauge = about(key::QUANTITY).is_some_and(|quantity| quantity.contains("gauge"));
                let unit = about(key::UNIT)
                    .or(about(key::SCALE))
                    .or(about(key::UNCONVERTED).and(about(key::SOURCE_UNIT)));
                let basis = about(names::BASIS).map(|basis| format!(" {basis}")).unwrap_or_default();
                format!(
                    "{}{basis}{}",
                    unit.as_deref().unwrap_or("no unit"),
                    if is_gauge { ", gauge" } else { "" }
                )
            };
            if kind(field) != kind(theirs) {
                found.unlike_columns.push(format!(
                    "{} ({} against {})",
                    field.name(),
                    kind(field),
                    kind(theirs)
                ));
                continue;
            }
            places[0].push((place, u_of(schemas[0], field.name())));
            places[1].push((other, u_of(schemas[1], field.name())));
            found.columns.push(ColumnDifference {
                name: field.name().clone(),
                unit: field.metadata().get(key::UNIT).cloned(),
                ..Default::default()
            });
        }
        Ok(Self { found, factor, keys: [first?, second?], places })
    }

    /// The rows that belong to one of so many passes.
    fn share<'a>(
        &self,
        side: usize,
        table: &'a StoredTable,
        (pass, passes, is_key): (u64, u64, bool),
    ) -> impl Iterator<Item = Result<(Cells, Vec<Name>)>> + use<'a> {
        let (keys, places, mut turns, mut number) =
            (self.keys[side].clone(), self.places[side].clone(), HashMap::<String, u64>::new(), 0);
        table.batches().map(move |batch| {
            let (batch, mut rows, mut names) = (batch?, Vec::new(), Vec::new());
            for row in 0..batch.num_rows() {
                number += 1;
                let cells = keys.iter().map(|key| {
                    // A store may have widened whole numbers since.
                    let point = if batch.column(*key).data_type().is_floating() { ".0" } else { "" };
                    Ok(text(&batch, *key, row)?.map_or("null".to_owned(), |it| {
                        format!("{:?}", it.strip_suffix(point).unwrap_or(&it))
                    }))
                });
                let key = cells.collect::<Result<Vec<_>>>()?.join(", ");
                if is_key && twox_hash::XxHash3_64::oneshot(key.as_bytes()) % passes != pass {
                    continue;
                }
                let turn = *turns.entry(key.clone()).and_modify(|turn| *turn += 1).or_default();
                if is_key || turn % passes == pass {
                    rows.push(row as u32);
                    names.push(((key, turn), number));
                }
            }
            let batch = take_record_batch(&batch, &UInt32Array::from(rows))?;
            let of_column = |&(place, u): &(usize, Option<usize>)| {
                let both =
                    || Ok((numbers(batch.column(place))?, u.map(|u| numbers(batch.column(u))).transpose()?));
                batch.column(place).data_type().is_floating().then(both).transpose()
            };
            Ok((Cells { numbers: places.iter().map(of_column).collect::<Result<_>>()?, batch }, names))
        })
    }

    fn finish(mut self, tables: &[StoredTable; 2], is_key: bool) -> Result<TableDifference> {
        let is_key = is_key && !self.found.key.is_empty();
        let passes = (tables[0].rows() * (tables[0].schema().fields().len() as u64 + KEY_CELLS))
            .div_ceil(HELD_CELLS)
            .max(1);
        for pass in 0..passes {
            let (mut held, mut waiting) = (Vec::new(), HashMap::new());
            for share in self.share(0, &tables[0], (pass, passes, is_key)) {
                let (cells, names) = share?;
                waiting.extend(
                    names
                        .into_iter()
                        .enumerate()
                        .map(|(row, (name, number))| (name, (number, held.len(), row))),
                );
                held.push(cells);
            }
            for share in self.share(1, &tables[1], (pass, passes, is_key)) {
                let (cells, names) = share?;
                for (row, (name, number)) in names.into_iter().enumerate() {
                    match waiting.remove(&name) {
                        Some((own, batch, place)) => {
                            self.pair(&name.0, [own, number], [(&held[batch], place), (&cells, row)])?
                        }
                        None => self.unpaired(1, &name.0, number),
                    }
                }
            }
            let mut left = Vec::from_iter(waiting);
            left.sort_by_key(|(_, (number, ..))| *number);
            left.iter().for_each(|((key, _), (number, ..))| self.unpaired(0, key, *number));
        }
        self.found.columns.retain(|column| column.changed > 0);
        Ok(self.found)
    }

    fn unpaired(&mut self, side: usize, key: &str, number: u64) {
        self.found.unpaired[side] += 1;
        let examples = &mut self.found.unpaired_examples[side];
        examples.extend((examples.len() < MOST_EXAMPLES).then(|| place(number, key)));
    }

    fn pair(&mut self, key: &str, rows: [u64; 2], sides: [(&Cells, usize); 2]) -> Result<()> {
        let mut is_changed = false;
        for (place, column) in self.found.columns.iter_mut().enumerate() {
            let number = |(cells, row): (&Cells, usize)| {
                cells.numbers[place]
                    .as_ref()
                    .map(|(values, u)| (values[row], u.as_ref().map_or(f64::NAN, |u| u[row])))
            };
            let cells = || -> Result<[Option<String>; 2]> {
                let [first, second] =
                    [0, 1].map(|side| text(&sides[side].0.batch, self.places[side][place].0, sides[side].1));
                Ok([first?, second?])
            };
            let (difference, ratio) = match number(sides[0]).zip(number(sides[1])) {
                Some(((a, _), (b, _))) if a == b || a.is_nan() && b.is_nan() => continue,
                // An uncertainty that one side lacks counts as none, which can only make a difference look larger.
                Some(((a, u), (b, v))) => (Some(b - a), Some((b - a) / libm::hypot(u.max(0.0), v.max(0.0)))),
                None => match cells()? {
                    [a, b] if a == b => continue,
                    [a, b] => match a
                        .zip(b)
                        .and_then(|(a, b)| Some(b.parse::<f64>().ok()? - a.parse::<f64>().ok()?))
                    {
                        Some(0.0) if number(sides[0]).or(number(sides[1])).is_some() => continue,
                        difference => (difference, None),
                    },
                },
            };
            let [difference, ratio] = [difference, ratio].map(|number| number.filter(|it| it.is_finite()));
            is_changed = true;
            column.changed += 1;
            column.judged += u64::from(ratio.is_some());
            column.significant += u64::from(ratio.is_some_and(|ratio| ratio.abs() > self.factor));
            let size =
                |ratio: Option<f64>, difference: Option<f64>| (ratio.map(f64::abs), difference.map(f64::abs));
            let at = column
                .largest
                .partition_point(|other| size(other.ratio, other.difference) >= size(ratio, difference));
            if at < MOST_EXAMPLES {
                column.largest.insert(
                    at,
                    CellDifference { rows, key: key.to_owned(), cells: cells()?, difference, ratio },
                );
                column.largest.truncate(MOST_EXAMPLES);
            }
        }
        self.found.changed_rows += u64::from(is_changed);
        Ok(())
    }
}

fn place(row: u64, key: &str) -> String {
    if key.is_empty() { format!("row {row}") } else { format!("row {row} ({})", key.replace('"', "")) }
}

impl TableDifference {
    fn is_same(&self) -> bool {
        let has_own = self.own_columns.iter().any(|own| !own.is_empty()) || !self.unlike_columns.is_empty();
        self.rows[0] == self.rows[1] && self.unpaired == [0, 0] && self.changed_rows == 0 && !has_own
    }

    fn lines(&self, factor: f64) -> Vec<String> {
        const SIDES: [&str; 2] = ["first", "second"];
        let name = self.name.as_ref().map_or("the table".to_owned(), |name| format!("`{name}`"));
        let [Some(rows), Some(_)] = self.rows else {
            return vec![format!("{name}: only in the {}", SIDES[usize::from(self.rows[0].is_none())])];
        };
        if self.is_same() {
            return vec![format!("{name}: the same, in {}", counted(rows, "row"))];
        }
        let by = if self.key.is_empty() {
            "in their order".to_owned()
        } else if self.key == [names::SOURCE] {
            "in order within each source".to_owned()
        } else {
            format!("by {}", self.key.join(", "))
        };
        let mut lines = vec![format!(
            "{name}: {} of {} differ, paired {by}",
            self.changed_rows,
            counted(rows - self.unpaired[0], "row")
        )];
        for (side, word) in SIDES.into_iter().enumerate() {
            let (count, examples, own) =
                (self.unpaired[side], &self.unpaired_examples[side], &self.own_columns[side]);
            let more = if count > examples.len() as u64 { ", …" } else { "" };
            lines.extend((count > 0).then(|| {
                format!("  only the {word} has {}: {}{more}", counted(count, "row"), examples.join(", "))
            }));
            lines.extend((!own.is_empty()).then(|| {
                format!("  only the {word} has {}: {}", counted(own.len() as u64, "column"), own.join(", "))
            }));
        }
        lines.extend(self.unlike_columns.iter().map(|column| format!("  not compared: {column}")));
        // The parts of an uncertainty that differs would only say the same again.
        let is_part = |name: &str| {
            let values =
                self.columns.iter().filter_map(|it| it.name.strip_suffix("_u").filter(|_| it.name != name));
            values
                .into_iter()
                .any(|value| names::is_companion(name, value) && name.starts_with(&names::u(value)))
        };
        for column in self.columns.iter().filter(|column| !is_part(&column.name)) {
            let verdict = match (column.judged, column.changed - column.judged) {
                (0, _) => String::new(),
                (_, 0) => format!(", {} by more than {factor} times the uncertainty", column.significant),
                (_, open) => format!(
                    ", {} by more than {factor} times the uncertainty, and {open} with none to judge by",
                    column.significant
                ),
            };
            lines.push(format!("  {}: {}{verdict}", column.name, counted(column.changed, "cell")));
            let unit = column
                .unit
                .as_ref()
                .filter(|unit| *unit != "1")
                .map(|unit| format!(" {unit}"))
                .unwrap_or_default();
            for cell in column.largest.iter().take(3) {
                let [first, second] = cell.cells.each_ref().map(|cell| cell.as_deref().unwrap_or("null"));
                let ratio = cell.ratio.map(|ratio| format!(", {ratio:+.2} u")).unwrap_or_default();
                lines
                    .push(format!("    {}: {first} → {second}{unit}{ratio}", place(cell.rows[1], &cell.key)));
            }
        }
        lines
    }
}

impl fmt::Display for Difference {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let lines = self.tables.iter().flat_map(|table| table.lines(self.factor));
        f.write_str(&Vec::from_iter(lines.map(|line| line.replace(char::is_control, " "))).join("\n"))
    }
}
