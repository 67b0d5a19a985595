//! A table as it is stored: rounded values, each with its uncertainty and the parts of that.

use std::collections::BTreeSet;
use std::sync::Arc;

use arrow_array::ArrayRef;
use arrow_schema::{DataType, Field, Schema, SchemaRef, TimeUnit};
use serde_json::json;

use super::frame::Cells;
use super::{Plan, Session};
use crate::base::lock;
use crate::mapping::{Column, Role, about_part, about_value, measure_field, names};
use crate::ops::spill::{Batch, Spool, each};
use crate::ops::{cast, has_values, numbers, rounded};
use crate::reading::key;
use crate::uncertainty::{Errors, Reach};
use crate::{Precision, Result};

/// A table stores so many of a column's shared errors as parts.
const MOST_PARTS: usize = 64;

/// What a column's cells turn out to have.
#[derive(Default)]
struct Survey {
    data_type: Option<DataType>,
    has_u: bool,
    has_limits: bool,
    /// The instances of the errors that all rows share.
    shared: BTreeSet<u64>,
    /// Some rows have an error in common that not all have.
    is_correlated: bool,
}

impl Survey {
    fn of(cells: &Cells) -> Self {
        let data_type = Some(cells.values.data_type().clone()).filter(|it| !it.is_null());
        let mut survey = Self { data_type, has_limits: has_values(&cells.limits), ..Self::default() };
        for errors in cells.all_errors() {
            survey.has_u |= errors.is_stated();
            for term in errors.terms().filter(|term| term.shift.abs() > 0.0) {
                survey.is_correlated |= matches!(term.reach, Reach::Rows | Reach::Key);
                survey.shared.extend((term.reach == Reach::All).then_some(term.id.instance));
            }
        }
        survey
    }

    fn merge(&mut self, later: Self) {
        self.data_type = self.data_type.take().or(later.data_type);
        self.has_u |= later.has_u;
        self.has_limits |= later.has_limits;
        self.shared.extend(later.shared);
        self.is_correlated |= later.is_correlated;
    }
}

/// How one column is written.
struct Written {
    fields: Vec<Field>,
    is_measured: bool,
    has_u: bool,
    /// The instances of the errors that have a part of their own.
    parts: Vec<u64>,
    has_limits: bool,
}

pub(super) fn written(plan: &Plan, rows: Spool, session: &Session) -> Result<(SchemaRef, Spool)> {
    let mut surveys = Vec::from_iter(plan.columns.iter().map(|_| Survey::default()));
    let survey = |&place: &usize| {
        let batch = rows.get(place)?;
        Ok(Vec::from_iter((0..plan.columns.len()).map(|column| Survey::of(&Cells::in_batch(&batch, column)))))
    };
    for more in each((0..rows.len()).map(Ok), session.making.workers, survey) {
        surveys.iter_mut().zip(more?).for_each(|(all, more)| all.merge(more));
    }
    let columns = Vec::from_iter(
        plan.columns.iter().zip(surveys).map(|(it, survey)| Written::new(it, survey, plan, session)),
    );
    // The parts come last, so that the first columns are the results.
    let fields = Vec::from_iter(columns.iter().flat_map(|column| column.fields.clone()));
    let is_part = |field: &Field| {
        field.metadata().get(names::PART_OF).is_some_and(|it| names::is_companion(field.name(), it))
    };
    let mut order = Vec::from_iter(0..fields.len());
    order.sort_by_key(|place| is_part(&fields[*place]));
    let work = session.work("");
    let rows = work.map(&mut rows.drain(), |_, batch| {
        let arrays = columns
            .iter()
            .enumerate()
            .map(|(place, it)| it.arrays(&Cells::in_batch(batch, place), work.precision));
        let arrays = arrays.collect::<Result<Vec<_>>>()?.concat();
        Ok(Batch { rows: batch.rows, arrays: order.iter().map(|place| arrays[*place].clone()).collect() })
    })?;
    Ok((Arc::new(Schema::new(fields).project(&order)?), rows))
}

impl Written {
    fn new(column: &Column, survey: Survey, plan: &Plan, session: &Session) -> Self {
        let (name, loader) = (&column.name, &session.loader);
        let Some(target) = column.target() else {
            let data_type =
                survey.data_type.or(loader.type_of(column).cloned()).unwrap_or(column.data_type());
            let data_type = if data_type.is_null() {
                DataType::Timestamp(TimeUnit::Microsecond, None)
            } else {
                data_type
            };
            let fields = vec![Field::new(name, data_type, true)];
            return Self { fields, is_measured: false, has_u: false, parts: Vec::new(), has_limits: false };
        };
        let mut about = if let Role::PartOf(owner) = &column.role {
            about_part(owner, target)
        } else {
            about_value(target)
        };
        let stored = loader.type_of(column).and_then(|_| loader.bases.get(name));
        about.extend(column.basis.as_ref().or(stored).map(|basis| (names::BASIS, basis.clone())));
        let mut fields = vec![measure_field(name, target, about)];
        let has_u = match column.role {
            Role::Label | Role::PartOf(_) => false,
            Role::Estimate => true,
            Role::Value | Role::Covered => survey.has_u,
        };
        let known = lock(&loader.shared);
        let mut shared = Vec::from_iter(
            survey.shared.iter().filter_map(|it| Some((known.get(it)?, *it))).filter(|_| has_u),
        );
        shared.sort();
        let unstored = shared.split_off(if plan.is_aggregate { 0 } else { shared.len().min(MOST_PARTS) });
        let unstored = unstored
            .into_iter()
            .map(|(name, _)| &**name)
            .chain(survey.is_correlated.then_some(names::OF_SOME_ROWS));
        let correlated = Some(Vec::from_iter(unstored)).filter(|all| !all.is_empty());
        if has_u {
            let about = [(key::UNCERTAINTY_OF, name.clone())]
                .into_iter()
                .chain(correlated.map(|all| (names::CORRELATED, json!(all).to_string())));
            fields.push(measure_field(&names::u(name), target, about.collect()));
        }
        fields.extend(
            (!shared.is_empty()).then(|| measure_field(&names::own(name), target, about_part(name, target))),
        );
        for (slot, (error, _)) in shared.iter().enumerate() {
            let errors = (key::SHARED_ERRORS, json!({names::ANY_SOURCE: error}).to_string());
            fields.push(measure_field(
                &names::shared(name, slot),
                target,
                [about_part(name, target), vec![errors]].concat(),
            ));
        }
        fields.extend(survey.has_limits.then(|| Field::new(names::qualifier(name), DataType::Utf8, true)));
        Self {
            fields,
            is_measured: true,
            has_u,
            parts: shared.into_iter().map(|(_, it)| it).collect(),
            has_limits: survey.has_limits,
        }
    }

    fn arrays(&self, cells: &Cells, precision: Precision) -> Result<Vec<ArrayRef>> {
        if !self.is_measured {
            return Ok(vec![cast(&cells.values, self.fields[0].data_type())?]);
        }
        let (values, errors) =
            (numbers(&cells.values)?, Vec::from_iter(cells.all_errors().filter(|_| self.has_u)));
        let part = |of: &dyn Fn(&Errors) -> f64| {
            let sizes = errors
                .iter()
                .zip(&values)
                .map(|(errors, value)| if value.is_nan() { f64::NAN } else { of(errors) });
            rounded(sizes.collect(), precision)
        };
        let mut arrays = vec![rounded(values.clone(), precision)];
        arrays.extend(self.has_u.then(|| part(&Errors::u)));
        let is_own = |errors: &Errors| {
            errors.part(|it| it.reach != Reach::All || !self.parts.contains(&it.id.instance))
        };
        arrays.extend((!self.parts.is_empty()).then(|| part(&is_own)));
        arrays.extend(self.parts.iter().map(|instance| {
            part(&|errors| {
                let term =
                    errors.terms().find(|term| term.reach == Reach::All && term.id.instance == *instance);
                if errors.is_known() { term.map_or(0.0, |term| term.shift) } else { f64::NAN }
            })
        }));
        arrays.extend(self.has_limits.then(|| cast(&cells.limits, &DataType::Utf8)).transpose()?);
        Ok(arrays)
    }
}
