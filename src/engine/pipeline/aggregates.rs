//! Aggregates, made from the table as it is stored: rows of earlier runs count as this run's do.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use arrow_array::cast::AsArray;
use arrow_array::{Array, ArrayRef, Int64Array, RecordBatch, RecordBatchReader, new_null_array};
use arrow_schema::{ArrowError, DataType, Field, Schema};
use serde::{Deserialize, Serialize};
use serde_json::json;

use super::joins::in_ticks;
use super::rows::{array, numbers, stack};
use super::table::{about_part, about_value, measure_field};
use crate::engine::combine::{Bin, Key, LeftOut, Samples, group, summarize};
use crate::engine::{Workers, counted};
use crate::numeric::{decimal_text, round_computed};
use crate::plan::key;
use crate::plan::pipeline::{Aggregate, GroupKey, Pipeline, Target, names};
use crate::read::columnar::read_stored;
use crate::store::Event;
use crate::uncertainty::Consensus;
use crate::units::Dimension;
use crate::{Error, Notice, Result};

/// The key of an aggregate's first field that says how it was made.
pub(super) const DEFINITION: &str = "aggregate";

/// All that decides an aggregate, besides the table.
fn definition(pipeline: &Pipeline, aggregate: &Aggregate) -> serde_json::Value {
    let keys = aggregate.keys.iter().map(|key| match &key.bin {
        Some((width, rounding)) => {
            json!({"column": key.column, "bin": decimal_text(width), "round": rounding})
        }
        None => json!(key.column),
    });
    json!({"by": keys.collect::<Vec<_>>(), "values": aggregate.values, "method": aggregate.method, "precision": pipeline.settings.precision})
}

/// Whether a stored aggregate was made as this one would be.
pub(super) fn is_defined_as(pipeline: &Pipeline, aggregate: &Aggregate, file: &Path) -> bool {
    let stored = read_stored(file)
        .ok()
        .and_then(|reader| reader.schema().fields().first()?.metadata().get(DEFINITION).cloned());
    stored == Some(definition(pipeline, aggregate).to_string())
}

/// Some whole groups of an aggregate, sorted by their keys.
pub(super) struct Partial {
    pub batch: RecordBatch,
    pub counts: Counts,
}

#[derive(Default, Serialize, Deserialize)]
pub(crate) struct Counts {
    rows: u64,
    /// For each value: its name, the rows left out, and the groups whose uncertainty is from their scatter.
    values: Vec<(String, LeftOut, u64)>,
}

impl Counts {
    pub(super) fn add(&mut self, more: Self) {
        self.rows += more.rows;
        if self.values.is_empty() {
            self.values = more.values;
            return;
        }
        for ((_, left_out, scattered), (_, more, more_scattered)) in self.values.iter_mut().zip(more.values) {
            left_out.empty += more.empty;
            left_out.limits += more.limits;
            left_out.unweighted += more.unweighted;
            *scattered += more_scattered;
        }
    }
}

/// The groups of the rows in `files`, which must be in the table's order.
pub(super) fn compute(
    pipeline: &Pipeline,
    aggregate: &Aggregate,
    files: impl Iterator<Item = Result<impl Iterator<Item = Result<RecordBatch, ArrowError>>>>,
    workers: &Workers,
) -> Result<Partial> {
    let target = |name: &str| {
        pipeline.all_columns().find(|column| column.name == name).and_then(|column| column.target())
    };
    let targets: Vec<(&String, &Target)> =
        aggregate.values.iter().filter_map(|name| Some((name, target(name)?))).collect();
    let mut stored = Stored { keys: vec![Vec::new(); aggregate.keys.len()], ..Stored::default() };
    stored.samples.resize_with(targets.len(), Samples::default);
    for file in files {
        for batch in file? {
            stored.add(&batch?, aggregate, &targets)?;
        }
    }

    let (labels, groups) = stored.groups(aggregate)?;
    let key_field = |(GroupKey { column, .. }, labels): (&GroupKey, ArrayRef)| {
        let plain = || Field::new(column, labels.data_type().clone(), true);
        (
            target(column).map_or_else(plain, |target| measure_field(column, target, about_value(target))),
            labels,
        )
    };
    let mut columns: Vec<(Field, ArrayRef)> = aggregate.keys.iter().zip(labels).map(key_field).collect();
    let mut counts = Counts { rows: stored.rows as u64, values: Vec::new() };
    for ((name, target), samples) in targets.into_iter().zip(&stored.samples) {
        let summary = summarize(samples, &groups, aggregate.method, workers);
        columns.extend(results(pipeline, aggregate, name, target, &summary.groups));
        let scattered = summary.groups.iter().filter(|group| group.from_scatter).count() as u64;
        counts.values.push((name.clone(), summary.left_out, scattered));
    }
    let (mut fields, arrays): (Vec<Field>, Vec<ArrayRef>) = columns.into_iter().unzip();
    fields[0].metadata_mut().insert(DEFINITION.to_owned(), definition(pipeline, aggregate).to_string());
    Ok(Partial { batch: RecordBatch::try_new(Arc::new(Schema::new(fields)), arrays)?, counts })
}

/// What the ledger says of an aggregate, given all its groups.
pub(super) fn events(pipeline: &Pipeline, aggregate: &Aggregate, all: &Partial) -> Vec<Event> {
    let (mut detail, mut events) = (definition(pipeline, aggregate), Vec::new());
    (detail["rows"], detail["groups"]) = (all.counts.rows.into(), all.batch.num_rows().into());
    for (name, left_out, scattered) in &all.counts.values {
        detail["left_out"][name] = json!(left_out);
        events.extend(
            remarks(&aggregate.name, *left_out, *scattered)
                .map(|notice| Event::Warning(notice.in_column(name))),
        );
    }
    events.insert(0, Event::Aggregate { name: aggregate.name.clone(), detail });
    events
}

/// The places of the columns that [`compute`] looks at, besides the keys.
pub(super) fn value_columns(aggregate: &Aggregate, schema: &Schema) -> Vec<usize> {
    let place = |name: String| schema.index_of(&name).ok();
    let mut places = Vec::from_iter(place(names::SOURCE.to_owned()));
    for name in &aggregate.values {
        places.extend(
            [name.clone(), names::own(name), names::u(name), names::qualifier(name)]
                .into_iter()
                .filter_map(place),
        );
        places.extend((0..).map_while(|slot| place(names::shared(name, slot))));
    }
    places
}

pub(super) fn key_of(key: &GroupKey, column: ArrayRef) -> Result<Key> {
    let data_type = column.data_type();
    let bin = key
        .bin
        .as_ref()
        .map(|(width, rounding)| Bin { width: in_ticks(width, data_type), rounding: *rounding });
    if *data_type != DataType::Float64 && bin.as_ref().is_some_and(|bin| !bin.width.is_integer()) {
        let message = "a bin must be a whole number of days for dates, and of microseconds for times";
        return Err(Error::pipeline(message).in_column(&key.column));
    }
    Ok(Key { column, bin })
}

fn results(
    pipeline: &Pipeline,
    aggregate: &Aggregate,
    name: &str,
    target: &Target,
    groups: &[Consensus],
) -> Vec<(Field, ArrayRef)> {
    let column = |part: fn(&Consensus) -> f64| {
        let mut values: Vec<f64> = groups.iter().map(part).collect();
        round_computed(&mut values, pipeline.settings.precision);
        array(values)
    };
    let counts: Int64Array = groups.iter().map(|group| group.count as i64).collect();
    let mut columns = vec![
        (measure_field(name, target, about_value(target)), column(|group| group.value)),
        (
            measure_field(&names::u(name), target, vec![(key::UNCERTAINTY_OF, name.to_owned())]),
            column(|group| group.u),
        ),
        (Field::new(format!("{name}_n"), DataType::Int64, true), Arc::new(counts) as ArrayRef),
    ];
    if aggregate.method.is_weighted() {
        let ratio = Target::of(Dimension::NONE);
        columns
            .push((measure_field(&format!("{name}_birge"), &ratio, Vec::new()), column(|group| group.birge)));
    }
    if aggregate.method.has_tau() {
        columns.push((
            measure_field(&format!("{name}_tau"), target, about_part(name, target)),
            column(|group| group.tau),
        ));
    }
    columns
}

fn remarks(aggregate: &str, rows: LeftOut, scattered: u64) -> impl Iterator<Item = Notice> {
    let left_out = |count, which: &str| {
        Notice::warning(format!("the aggregate `{aggregate}` leaves out {} {which}", counted(count, "row")))
    };
    let (limits, unweighted) = (rows.limits, rows.unweighted);
    [
        (limits, left_out(limits, "with a limit, such as `<0.05`, for a value; the result may be biased")),
        (
            unweighted,
            left_out(unweighted, "whose uncertainty is unknown or zero")
                .with_help("declare an `uncertainty`, or use `method: mean`"),
        ),
        (
            scattered,
            Notice::note(format!(
                "in {} of `{aggregate}` some row has no uncertainty, so that of the mean is from the scatter",
                counted(scattered, "group")
            )),
        ),
    ]
    .into_iter()
    .filter_map(|(count, notice)| (count > 0).then_some(notice))
}

/// The columns that one aggregate needs.
#[derive(Default)]
struct Stored {
    rows: usize,
    keys: Vec<Vec<ArrayRef>>,
    samples: Vec<Samples>,
    /// The number of each shared error.
    errors: BTreeMap<String, u32>,
}

impl Stored {
    fn add(
        &mut self,
        batch: &RecordBatch,
        aggregate: &Aggregate,
        targets: &[(&String, &Target)],
    ) -> Result<()> {
        let nothing = new_null_array(&DataType::Null, batch.num_rows());
        let column = |name: &str| batch.column_by_name(name).unwrap_or(&nothing);
        for (key, pieces) in aggregate.keys.iter().zip(&mut self.keys) {
            pieces.push(column(&key.column).clone());
        }
        let first = u32::try_from(self.rows + batch.num_rows()).map(|_| self.rows as u32);
        let first =
            first.map_err(|_| Error::data(format!("an aggregate takes at most {} rows", u32::MAX)))?;
        for (index, (name, target)) in targets.iter().enumerate() {
            if let Ok(field) = batch.schema_ref().field_with_name(name)
                && field.metadata().get(if target.is_scale { key::SCALE } else { key::UNIT })
                    != Some(&target.unit)
            {
                return Err(Error::data(format!(
                    "some rows of the store are not in `{}`, so it cannot be aggregated",
                    target.unit
                ))
                .in_column(*name));
            }
            let shared = self.shared(batch, name, first)?;
            let samples = &mut self.samples[index];
            samples.values.extend(numbers(column(name))?);
            samples
                .own
                .extend(numbers(batch.column_by_name(&names::own(name)).unwrap_or(column(&names::u(name))))?);
            samples.shared.extend(shared);
            let signs = column(&names::qualifier(name)).as_string_opt::<i32>().into_iter().flatten();
            samples
                .limits
                .extend((first..).zip(signs).filter(|(_, sign)| sign.is_some()).map(|(row, _)| row));
        }
        self.rows += batch.num_rows();
        Ok(())
    }

    fn shared(&mut self, batch: &RecordBatch, name: &str, first: u32) -> Result<Vec<(u32, u32, f64)>> {
        let mut shared = Vec::new();
        let Some(sources) =
            batch.column_by_name(names::SOURCE).and_then(|cells| cells.as_string_opt::<i32>())
        else {
            return Ok(shared);
        };
        for (place, field) in
            (0..).map_while(|slot| batch.schema_ref().column_with_name(&names::shared(name, slot)))
        {
            let errors = field
                .metadata()
                .get(names::SHARED_ERRORS)
                .and_then(|text| serde_json::from_str::<BTreeMap<String, String>>(text).ok());
            let errors = errors.ok_or_else(|| {
                Error::store("a stored file does not say which errors it holds").in_column(field.name())
            })?;
            let mut number = |error: String| {
                let next = self.errors.len() as u32;
                *self.errors.entry(error).or_insert(next)
            };
            let numbered: BTreeMap<String, u32> =
                errors.into_iter().map(|(source, error)| (source, number(error))).collect();
            let rows = (first..)
                .zip(sources)
                .zip(numbers(batch.column(place))?)
                .filter(|(_, shift)| !shift.is_nan());
            shared.extend(
                rows.filter_map(|((row, source), shift)| Some((row, *numbered.get(source?)?, shift))),
            );
        }
        shared.sort_by_key(|(row, error, _)| (*row, *error));
        Ok(shared)
    }

    fn groups(&mut self, aggregate: &Aggregate) -> Result<(Vec<ArrayRef>, Vec<Vec<u32>>)> {
        let mut keys = Vec::new();
        for (key, pieces) in aggregate.keys.iter().zip(std::mem::take(&mut self.keys)) {
            let data_type = pieces
                .iter()
                .map(|piece| piece.data_type())
                .rfind(|found| !found.is_null())
                .unwrap_or(&DataType::Float64);
            keys.push(key_of(key, stack(pieces.iter(), data_type)?)?);
        }
        group(&keys, self.rows)
    }
}
