//! Pairs the rows of one table in two stores, and compares their cells.

use std::collections::HashMap;

use arrow_array::{Array, RecordBatch, UInt32Array};
use arrow_cast::display::{ArrayFormatter, FormatOptions};
use arrow_schema::{Field, Schema};
use arrow_select::take::take_record_batch;

use super::text::place;
use super::{CellDifference, ColumnDifference, TableDifference};
use crate::Result;
use crate::export::display_plan::find;
use crate::mapping::names;
use crate::ops::numbers;
use crate::reading::key;
use crate::store::StoredTable;

const MOST_EXAMPLES: usize = 5;
/// So many cells of one side are held at a time. A larger table is gone through several times.
const HELD_CELLS: u64 = 12_000_000;
/// What a held row's key weighs, in cells.
const KEY_CELLS: u64 = 12;

pub(super) struct Comparison {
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
    pub(super) fn new(mut found: TableDifference, tables: &[StoredTable; 2], factor: f64) -> Result<Self> {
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

    pub(super) fn finish(mut self, tables: &[StoredTable; 2], is_key: bool) -> Result<TableDifference> {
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
