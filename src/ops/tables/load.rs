//! Reads the stored table, and gives each cell its errors by name.
//!
//! An error that no rows share is known by its row: that of the table, or for a value that a join brought, that of
//! the partner. A derived column has the errors of its inputs, as its formula passes them on.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Mutex;

use arrow_array::cast::AsArray;
use arrow_array::{ArrayRef, RecordBatch};
use arrow_schema::{DataType, Field, Schema, TimeUnit};

use super::Plans;
use super::derive::linear;
use super::frame::{Cells, Frame};
use super::work::Work;
use crate::Result;
use crate::base::lock;
use crate::mapping::{Column, Extra, names, shared_errors};
use crate::ops::spill::{Batch, each, encode};
use crate::ops::{Making, cast, check_unit, numbers};
use crate::reading::{Outline, key};
use crate::uncertainty::{ErrorId, Errors, Expression, Naming, Reach, Term, square};

/// Steps work on so many rows at a time.
const BATCH_ROWS: usize = 1 << 13;

pub(super) struct Loader<'a> {
    plans: &'a Plans,
    making: Making<'a>,
    types: Vec<DataType>,
    /// What each column's unit is qualified by, as the latest file has it.
    pub bases: BTreeMap<String, String>,
    /// Whether each cell is to be traced.
    traces: bool,
    /// The names of the errors that all rows share, by their instances.
    pub shared: Mutex<BTreeMap<u64, String>>,
}

/// An instance of an error, and how far it moves a value.
type Shift = (u64, f64);

/// The part of a column's uncertainty that only its row has, or the rows with the same partner.
struct Own {
    /// For each row: its right side or none, and one or two instances with their shifts.
    rows: Vec<(Option<usize>, [Shift; 2])>,
    total: Vec<f64>,
    dof: Vec<f64>,
}

impl<'a> Loader<'a> {
    pub(super) fn new(plans: &'a Plans, making: Making<'a>, traces: bool) -> Result<Self> {
        let table = making.scene.table;
        let mut types =
            Vec::from_iter(Outline::new(table).columns.into_iter().map(|column| column.data_type));
        let (mut open, mut bases) = (BTreeSet::from_iter(0..types.len()), BTreeMap::new());
        for file in making.files.iter().rev() {
            let schema = file.schema()?;
            for (place, column) in table.all_columns().enumerate() {
                let field = schema.field_with_name(&column.name).ok().filter(|it| !it.data_type().is_null());
                if open.contains(&place) && (field.is_some() || !column.is_moment()) {
                    open.remove(&place);
                    types[place] =
                        field.filter(|_| column.is_moment()).map_or(&types[place], Field::data_type).clone();
                    bases.extend(field.and_then(|it| {
                        Some((column.name.clone(), it.metadata().get(names::BASIS)?.clone()))
                    }));
                }
            }
            if open.is_empty() {
                break;
            }
        }
        types
            .iter_mut()
            .filter(|it| it.is_null())
            .for_each(|it| *it = DataType::Timestamp(TimeUnit::Microsecond, None));
        Ok(Self { plans, making, types, bases, traces, shared: Mutex::default() })
    }

    /// The rows of one `source`, or all. Columns that are not among those to be `read` are null.
    pub(super) fn batches<'b>(
        &'b self,
        source: Option<&'b str>,
        read: Option<&[String]>,
        work: &'b Work,
    ) -> impl Iterator<Item = Result<Batch>> + use<'b> {
        let table = self.making.scene.table;
        let is_read = |column: &&Column| read.is_none_or(|read| read.contains(&column.name));
        let mut wanted: BTreeSet<&str> = table.all_columns().filter(is_read).map(|it| &*it.name).collect();
        for formula in self.plans.formulas.iter().rev() {
            wanted.extend(
                Some(&formula.expression)
                    .filter(|_| wanted.contains(&*formula.column.name))
                    .into_iter()
                    .flat_map(Naming::columns),
            );
        }
        wanted.extend(
            table.parts().flat_map(|part| &part.by).map(String::as_str).chain(table.correlations.columns()),
        );
        let (of_files, mut rows) = (wanted.clone(), 0);
        let of_file = move |file: &'b crate::store::Located| {
            let is_wanted = |name: &str| {
                let stems = name.match_indices('_').map(|(at, _)| &name[..at]).chain([name]);
                name == names::SOURCE
                    || name.contains("_row")
                    || stems.clone().any(|stem| of_files.contains(stem))
            };
            let fields = file
                .schema()
                .ok()
                .map(|it| Vec::from_iter(it.fields().iter().filter(|it| is_wanted(it.name())).cloned()));
            file.batches(fields.map(Schema::new).as_ref())
        };
        let slices = self.making.files.iter().flat_map(of_file).flat_map(move |batch| {
            let (batch, first) = (batch.map_err(|error| vec![Err(error)]), rows);
            batch.map_or_else(std::convert::identity, |batch| {
                rows += batch.num_rows() as u64;
                let slice = |at: usize| {
                    Ok((first + at as u64, batch.slice(at, BATCH_ROWS.min(batch.num_rows() - at))))
                };
                (0..batch.num_rows()).step_by(BATCH_ROWS).map(slice).collect()
            })
        });
        let loaded = each(slices, work.workers, move |(first, batch)| {
            let sources = texts(batch, names::SOURCE)?;
            let is_kept =
                |row: usize| source.is_none_or(|source| sources.as_string::<i32>().value(row) == source);
            match (0..batch.num_rows()).any(is_kept) {
                true => self.frame(*first, batch, &wanted, work)?.into_batch().filter(is_kept).map(Some),
                false => Ok(None),
            }
        });
        loaded.filter_map(Result::transpose)
    }

    fn frame(
        &self,
        first: u64,
        batch: &RecordBatch,
        wanted: &BTreeSet<&str>,
        work: &Work,
    ) -> Result<Frame<'a>> {
        let (table, rows) = (self.making.scene.table, batch.num_rows());
        let columns = vec![(names::SOURCE, Cells::exact(texts(batch, names::SOURCE)?))];
        let mut frame = Frame { rows, columns, precision: work.precision };
        for (place, column) in table.all_columns().enumerate() {
            let name = &*column.name;
            if !wanted.contains(name) {
                frame.columns.push((name, Cells::exact(Batch::nulls(rows))));
                continue;
            }
            column.target().map_or(Ok(()), |target| check_unit(batch, name, target))?;
            let values = cast(&stored(batch, name), &self.types[place])?;
            let limits =
                column.target().map_or(Batch::nulls(rows), |_| stored(batch, &names::qualifier(name)));
            let cells = Cells { limits, ..Cells::exact(values) };
            let errors = match place.checked_sub(table.columns.len()) {
                Some(derived) => self.of_formula(derived, first, batch, &frame, work)?,
                None => self.of_mapped(place, first, batch)?,
            };
            let nulls = cells.values.logical_nulls();
            let is_null = |row: usize| nulls.as_ref().is_some_and(|nulls| nulls.is_null(row));
            let errors = errors
                .into_iter()
                .enumerate()
                .map(|(row, it)| if is_null(row) { it.traces_alone() } else { it });
            frame.columns.push((name, cells.with_errors(errors)));
        }
        Ok(frame)
    }

    fn of_formula(
        &self,
        derived: usize,
        first: u64,
        batch: &RecordBatch,
        frame: &Frame,
        work: &Work,
    ) -> Result<Vec<Errors>> {
        let formula = &self.plans.formulas[derived];
        let mut errors = linear(&formula.expression, frame, work)?;
        if let Expression::Number(_) = formula.expression {
            let (u, maker) =
                (numbers(&stored(batch, &names::u(&formula.column.name)))?, work.maker.another(derived));
            (first..)
                .zip(&mut errors)
                .zip(u)
                .for_each(|((row, errors), u)| errors.stretch_to(u, maker.in_row(row)));
        }
        Ok(errors)
    }

    fn of_mapped(&self, place: usize, first: u64, batch: &RecordBatch) -> Result<Vec<Errors>> {
        let table = self.making.scene.table;
        let column = &table.columns[place];
        let trace = |row: u64| Vec::from_iter(self.traces.then(|| Term::trace(row, place as u32)));
        let mut terms: Vec<Vec<Term>> = (first..).take(batch.num_rows()).map(trace).collect();
        if column.target().is_some() {
            self.add_shared(&column.name, batch, &mut terms)?;
            self.add_own(place, first, batch, &mut terms)?;
        }
        Ok(terms.into_iter().map(|terms| Errors::of(terms).weigh_trace()).collect())
    }

    fn add_shared(&self, name: &str, batch: &RecordBatch, terms: &mut [Vec<Term>]) -> Result<()> {
        let (table, sources) = (self.making.scene.table, texts(batch, names::SOURCE)?);
        for (place, field) in
            (0..).map_while(|slot| batch.schema_ref().column_with_name(&names::shared(name, slot)))
        {
            let keys: BTreeMap<String, Vec<String>> = from_json(field, key::SHARED_BY);
            let shifts = numbers(batch.column(place))?;
            for (source, error) in shared_errors(field.metadata()) {
                let is_own =
                    |row: &usize| sources.as_string::<i32>().value(*row) == source && !shifts[*row].is_nan();
                let declared =
                    table.parts().enumerate().find(|(_, part)| part.shared.as_ref() == Some(&error));
                let (number, dof) =
                    declared.map_or((0, f64::INFINITY), |(number, part)| (number + 1, part.dof));
                let Some(keys) = keys.get(&error) else {
                    let term = self.shared_term(&error, dof);
                    (0..terms.len()).filter(is_own).for_each(|row| terms[row].push(term.times(shifts[row])));
                    continue;
                };
                let keys =
                    encode(&Vec::from_iter(keys.iter().map(|key| (stored(batch, key), false))), terms.len())?;
                for row in (0..terms.len()).filter(is_own) {
                    let instance = ErrorId::instance_of(
                        &[error.as_bytes(), keys.as_binary::<i64>().value(row)].concat(),
                    );
                    terms[row].push(Term::new(
                        self.family(table.columns.len(), None) + number as u32,
                        instance,
                        Reach::Key,
                        shifts[row],
                        dof,
                    ));
                }
            }
        }
        Ok(())
    }

    /// With a shift of one.
    pub(super) fn shared_term(&self, name: &str, dof: f64) -> Term {
        let term = Term::shared(name, 1.0, dof);
        lock(&self.shared).entry(term.id.instance).or_insert_with(|| name.to_owned());
        term
    }

    fn family(&self, column: usize, right: Option<usize>) -> u32 {
        let sides = self.making.scene.table.right_sides();
        let side =
            right.and_then(|right| sides.iter().position(|it| *it == right)).map_or(0, |side| side + 1);
        ErrorId::FIRST_FREE + (column * (sides.len() + 1) + side) as u32
    }

    fn add_own(&self, place: usize, first: u64, batch: &RecordBatch, terms: &mut [Vec<Term>]) -> Result<()> {
        let table = self.making.scene.table;
        let (own, name) = (self.own(place, first, batch)?, &*table.columns[place].name);
        let correlated = Vec::from_iter(table.correlations.columns());
        let parts = match correlated.iter().position(|it| *it == name) {
            Some(index) => correlated
                .iter()
                .copied()
                .zip(table.correlations.factor(&correlated)?.remove(index))
                .collect(),
            None => vec![(name, 1.0)],
        };
        for (cause, weight) in parts.into_iter().filter(|(_, weight)| *weight != 0.0) {
            let cause = table.columns.iter().position(|column| column.name == cause).unwrap_or(place);
            let other = (cause != place).then(|| self.own(cause, first, batch)).transpose()?;
            let families =
                Vec::from_iter((0..table.sources.len()).map(|right| self.family(cause, Some(right))));
            let of_row = self.family(cause, None);
            for (row, terms) in terms.iter_mut().enumerate() {
                let ((side, mut instances), (total, dof)) = (own.rows[row], (own.total[row], own.dof[row]));
                let (right, theirs) = other.as_ref().map_or((side, instances), |other| other.rows[row]);
                if right != side {
                    instances = [(theirs[0].0, total), (0, 0.0)];
                }
                let (family, reach) =
                    right.map_or((of_row, Reach::Row), |right| (families[right], Reach::Rows));
                let [(below, by_below), (above, by_above)] = instances;
                terms.push(Term::new(family, below, reach, weight * by_below, dof));
                terms.extend(
                    (by_above != 0.0).then(|| Term::new(family, above, reach, weight * by_above, dof)),
                );
                // The uncertainty of a row's own place on the axis of an interpolation.
                let rest = total * (1.0 - square(by_below / total) - square(by_above / total)).sqrt();
                terms.extend(
                    (rest > 1e-5 * total)
                        .then(|| Term::new(of_row, first + row as u64, Reach::Row, weight * rest, dof)),
                );
            }
        }
        Ok(())
    }

    fn own(&self, place: usize, first: u64, batch: &RecordBatch) -> Result<Own> {
        let table = self.making.scene.table;
        let name = &table.columns[place].name;
        let column = |name: String| batch.column_by_name(&name).map(numbers).transpose();
        let total = column(names::own(name))?.map_or_else(|| numbers(&stored(batch, &names::u(name))), Ok)?;
        let dof = column(Extra::OwnDof.name(name))?.unwrap_or_else(|| vec![f64::INFINITY; total.len()]);
        let sides = column(Extra::Below.name(name))?.zip(column(Extra::Above.name(name))?);
        let mut rows: Vec<_> = (first..).zip(&total).map(|(row, u)| (None, [(row, *u), (0, 0.0)])).collect();
        let fills: BTreeMap<String, String> = batch
            .schema_ref()
            .field_with_name(name)
            .map(|it| from_json(it, names::FILLED_FROM))
            .unwrap_or_default();
        let sources = texts(batch, names::SOURCE)?;
        for right in table.right_sides() {
            let partner = &table.sources[right].name;
            let [below, above] =
                [names::row, names::row_above].map(|it| numbers(&stored(batch, &it(partner))));
            let (below, above) = (below?, above?);
            for (row, source) in sources.as_string::<i32>().iter().flatten().enumerate() {
                if !below[row].is_nan() && (source == partner || fills.get(source) == Some(partner)) {
                    let shifts = sides
                        .as_ref()
                        .map(|(below, above)| [below[row], above[row]])
                        .filter(|it| !it[0].is_nan());
                    let [by_below, by_above] = shifts.unwrap_or([total[row], 0.0]);
                    rows[row] = (Some(right), [(below[row] as u64, by_below), (above[row] as u64, by_above)]);
                }
            }
        }
        Ok(Own {
            rows,
            total,
            dof: dof.into_iter().map(|dof| if dof.is_nan() { f64::INFINITY } else { dof }).collect(),
        })
    }

    pub(super) fn type_of(&self, column: &Column) -> Option<&DataType> {
        let mut all = self.making.scene.table.all_columns().zip(&self.types);
        all.find(|(own, _)| own.name == column.name && own.kind == column.kind)
            .map(|(_, data_type)| data_type)
    }
}

/// Files that were stored before a column appeared lack it.
fn stored(batch: &RecordBatch, name: &str) -> ArrayRef {
    batch.column_by_name(name).cloned().unwrap_or_else(|| Batch::nulls(batch.num_rows()))
}

fn texts(batch: &RecordBatch, name: &str) -> Result<ArrayRef> {
    cast(&stored(batch, name), &DataType::Utf8)
}

fn from_json<T: serde::de::DeserializeOwned + Default>(field: &Field, key: &str) -> T {
    field.metadata().get(key).and_then(|text| serde_json::from_str(text).ok()).unwrap_or_default()
}
