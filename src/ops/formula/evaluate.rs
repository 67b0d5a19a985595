//! Evaluates conditions, texts and times on columns, and readies the inputs of a formula's arithmetic.

use std::borrow::Cow;
use std::cmp::Ordering;
use std::collections::BTreeMap;
use std::sync::Arc;

use arrow_array::cast::AsArray;
use arrow_array::{Array, ArrayRef, BooleanArray, StringArray};
use arrow_schema::{DataType, TimeUnit};

use crate::mapping::clock::{self, NANOSECONDS};
use crate::numeric::round_computed;
use crate::ops::{Columns, cast};
use crate::uncertainty::{
    Component, Condition, Correlations, Expression, Formula, Input, Measured, Plain, PlainKind, Propagation,
    derive,
};
use crate::{Error, Precision, Result};

/// The rows in which a formula's conditions come out alike, and what is left of it there.
pub(crate) struct Branch<'a> {
    pub formula: Cow<'a, Formula>,
    pub rows: Vec<u32>,
    pub inputs: Vec<Cow<'a, Measured>>,
}

impl Branch<'_> {
    pub(crate) fn inputs(&self) -> Vec<&Measured> {
        self.inputs.iter().map(AsRef::as_ref).collect()
    }

    /// Puts what it has for each of its rows among all rows.
    pub(crate) fn spread<T>(&self, own: Vec<T>, all: &mut Vec<T>) {
        match own.len() >= all.len() {
            true => *all = own,
            false => self.rows.iter().zip(own).for_each(|(row, cell)| all[*row as usize] = cell),
        }
    }
}

/// A row in no branch is null.
pub(crate) fn branches<'a>(formula: &'a Formula, columns: &'a dyn Columns) -> Result<Vec<Branch<'a>>> {
    branches_by(formula, columns, &|name| columns.measured(name))
}

fn branches_by<'a>(
    formula: &'a Formula,
    columns: &dyn Columns,
    column: &dyn Fn(&str) -> Result<Cow<'a, Measured>>,
) -> Result<Vec<Branch<'a>>> {
    let rows = columns.rows();
    let exact = |values| Measured { values, components: vec![Component::own(vec![0.0; rows])] };
    let input = |input: &Input| match input {
        Input::Column(name) => column(name),
        Input::Constant(constant) => {
            let mut measured = exact(vec![constant.value; rows]);
            let shared =
                |(name, shift)| Component { shared: Some(name), ..Component::own(vec![shift; rows]) };
            measured.components.extend(constant.errors().into_iter().map(shared));
            Ok(Cow::Owned(measured))
        }
        Input::Error { is_known: false, .. } => Ok(Cow::Owned(Measured {
            values: vec![0.0; rows],
            components: vec![Component::own(vec![f64::NAN; rows])],
        })),
        Input::Error { name, .. } => {
            let error = Component { shared: Some(name.clone()), ..Component::own(vec![1.0; rows]) };
            Ok(Cow::Owned(Measured { values: vec![0.0; rows], components: vec![error] }))
        }
        Input::Elapsed(to, from) => {
            let is_zoned = is_zoned([to, from], columns)?;
            let (to, from) = (ticks(to, is_zoned, columns)?, ticks(from, is_zoned, columns)?);
            let seconds =
                |(to, from): (Option<i128>, Option<i128>)| Some((to? - from?) as f64 / NANOSECONDS as f64);
            Ok(Cow::Owned(exact(
                to.into_iter().zip(from).map(|ends| seconds(ends).unwrap_or(f64::NAN)).collect(),
            )))
        }
    };
    let inputs: Vec<Cow<Measured>> = formula.inputs().iter().map(input).collect::<Result<_>>()?;
    if formula.conditions().is_empty() {
        return Ok(vec![Branch {
            formula: Cow::Borrowed(formula),
            rows: (0..rows as u32).collect(),
            inputs,
        }]);
    }
    let outcomes = formula.conditions().iter().map(|it| truth(it, columns)).collect::<Result<Vec<_>>>()?;
    let mut alike: BTreeMap<Vec<Option<bool>>, Vec<u32>> = BTreeMap::new();
    (0..rows).for_each(|row| {
        alike.entry(outcomes.iter().map(|all| all[row]).collect()).or_default().push(row as u32)
    });
    let branch = |(outcomes, rows): (Vec<Option<bool>>, Vec<u32>)| {
        let left = formula.decided(&outcomes)?;
        let places =
            left.inputs().iter().filter_map(|input| formula.inputs().iter().position(|it| it == input));
        let inputs = places.map(|place| Cow::Owned(inputs[place].take(&rows))).collect();
        Some(Branch { formula: Cow::Owned(left), rows, inputs })
    };
    Ok(alike.into_iter().filter_map(branch).collect())
}

/// NaN where it has none.
fn values(formula: &Formula, columns: &dyn Columns) -> Result<Vec<f64>> {
    let bare =
        |name: &str| Ok(Cow::Owned(Measured { values: columns.values(name)?, components: Vec::new() }));
    let mut values = vec![f64::NAN; columns.rows()];
    for branch in branches_by(formula, columns, &bare)? {
        let (rows, method) = (branch.rows.len(), Propagation::FirstOrder);
        let derived = derive(&branch.formula, &branch.inputs(), rows, &Correlations::default(), method)?;
        branch.spread(derived.measured.values, &mut values);
    }
    Ok(values)
}

/// `None` where a missing value leaves it open.
pub(crate) fn truth(condition: &Condition, columns: &dyn Columns) -> Result<Vec<Option<bool>>> {
    let rows = columns.rows();
    Ok(match condition {
        Condition::Constant(value) => vec![Some(*value); rows],
        Condition::Flag(plain) => {
            ticks(plain, false, columns)?.into_iter().map(|it| it.map(|it| it != 0)).collect()
        }
        Condition::Not(inner) => truth(inner, columns)?.into_iter().map(|it| it.map(|it| !it)).collect(),
        Condition::All(all) => settled_by(false, all.iter().map(|one| truth(one, columns)), rows)?,
        Condition::Any(any) => settled_by(true, any.iter().map(|one| truth(one, columns)), rows)?,
        Condition::IsNull(Expression::Number(formula)) => {
            values(formula, columns)?.into_iter().map(|value| Some(value.is_nan())).collect()
        }
        Condition::IsNull(Expression::Plain(inner, kind)) => {
            let nulls = plain(inner, *kind, columns)?.logical_nulls();
            (0..rows).map(|row| Some(nulls.as_ref().is_some_and(|nulls| nulls.is_null(row)))).collect()
        }
        Condition::Numbers { left, comparison, right, are_measured } => {
            let stored = |formula| {
                let mut values = values(formula, columns)?;
                round_computed(
                    &mut values,
                    if *are_measured { columns.precision() } else { Precision::FULL },
                );
                Ok::<_, Error>(values)
            };
            let left = stored(left)?;
            let holds = |(a, b): (&f64, f64)| a.partial_cmp(&b).map(|order| comparison.holds(order));
            settled_by(
                true,
                right.iter().map(|right| Ok(left.iter().zip(stored(right)?).map(holds).collect())),
                rows,
            )?
        }
        Condition::Plains { left, comparison, right, are_texts } => {
            let holds = |order: Option<Ordering>| order.map(|order| comparison.holds(order));
            if *are_texts {
                let left = texts(left, columns)?;
                let compare = |right: StringArray| {
                    left.iter().zip(&right).map(|(a, b)| holds(Some(a?.cmp(b?)))).collect()
                };
                return settled_by(true, right.iter().map(|right| texts(right, columns).map(compare)), rows);
            }
            let is_zoned = is_zoned([left].into_iter().chain(right), columns)?;
            let left = ticks(left, is_zoned, columns)?;
            let compare = |right: Vec<Option<i128>>| {
                left.iter().zip(right).map(|(a, b)| holds(Some((*a)?.cmp(&b?)))).collect()
            };
            settled_by(true, right.iter().map(|right| ticks(right, is_zoned, columns).map(compare)), rows)?
        }
    })
}

/// One part that is `decisive` settles a row, whatever the others leave open.
fn settled_by(
    decisive: bool,
    parts: impl Iterator<Item = Result<Vec<Option<bool>>>>,
    rows: usize,
) -> Result<Vec<Option<bool>>> {
    let mut all = vec![Some(!decisive); rows];
    for part in parts {
        let open = all
            .iter_mut()
            .zip(part?)
            .filter(|(so_far, own)| **so_far != Some(decisive) && *own != Some(!decisive));
        open.for_each(|(so_far, own)| *so_far = own);
    }
    Ok(all)
}

pub(crate) fn plain(plain: &Plain, kind: PlainKind, columns: &dyn Columns) -> Result<ArrayRef> {
    let data_type = match (plain, kind) {
        (Plain::Column(name), _) => return columns.cells(name),
        (_, PlainKind::Text) => return Ok(Arc::new(texts(plain, columns)?)),
        (_, PlainKind::Boolean) => {
            return Ok(Arc::new(BooleanArray::from(truth(&Condition::Flag(plain.clone()), columns)?)));
        }
        (_, PlainKind::Date) => DataType::Date32,
        (_, PlainKind::Time) => DataType::Time64(TimeUnit::Microsecond),
        _ => DataType::Timestamp(TimeUnit::Microsecond, is_zoned([plain], columns)?.then(|| "UTC".into())),
    };
    clock::times(ticks(plain, clock::is_zoned(&data_type), columns)?, &data_type)
}

fn texts(plain: &Plain, columns: &dyn Columns) -> Result<StringArray> {
    Ok(match plain {
        Plain::Column(name) => cast(&columns.cells(name)?, &DataType::Utf8)?.as_string().clone(),
        Plain::Text(text) => StringArray::new_repeated(text, columns.rows()),
        Plain::Choice(condition, branches) => {
            let (no, yes) = (texts(&branches[0], columns)?, texts(&branches[1], columns)?);
            let rows = truth(condition, columns)?.into_iter().zip(no.iter().zip(&yes));
            rows.map(|(holds, (no, yes))| if holds? { yes } else { no }).collect()
        }
        _ => StringArray::new_null(columns.rows()),
    })
}

/// Whole numbers, truth values, and times in nanoseconds.
fn ticks(plain: &Plain, is_zoned: bool, columns: &dyn Columns) -> Result<Vec<Option<i128>>> {
    let all = |tick| vec![tick; columns.rows()];
    Ok(match plain {
        Plain::Null | Plain::Text(_) => all(None),
        Plain::Column(name) => clock::ticks(&columns.cells(name)?)?,
        Plain::Whole(whole) => all(Some((*whole).into())),
        Plain::Moment(moment) => all(moment.local.filter(|_| !is_zoned).or(Some(moment.instant))),
        Plain::Truth(condition) => {
            truth(condition, columns)?.into_iter().map(|it| it.map(i128::from)).collect()
        }
        Plain::Choice(condition, branches) => {
            let (no, yes) =
                (ticks(&branches[0], is_zoned, columns)?, ticks(&branches[1], is_zoned, columns)?);
            let rows = truth(condition, columns)?.into_iter().zip(no.into_iter().zip(yes));
            rows.map(|(holds, (no, yes))| if holds? { yes } else { no }).collect()
        }
        Plain::Shifted(time, shifts) => {
            let mut times = ticks(time, is_zoned, columns)?;
            for (sign, seconds) in shifts {
                for (time, seconds) in times.iter_mut().zip(values(seconds, columns)?) {
                    *time = time
                        .filter(|_| seconds.abs() < 1e13)
                        .map(|it| it + (sign * seconds * 1e9).round() as i128);
                }
            }
            times
        }
    })
}

/// Whether some times are instants, rather than readings of a clock without a zone. They cannot be both.
fn is_zoned<'p>(plains: impl IntoIterator<Item = &'p Plain>, columns: &dyn Columns) -> Result<bool> {
    let (mut open, mut zoned, mut local) = (Vec::from_iter(plains), None, None);
    while let Some(plain) = open.pop() {
        match plain {
            Plain::Column(name) => match columns.cells(name)?.data_type() {
                DataType::Timestamp(_, Some(_)) => zoned = Some(format!("`{name}`")),
                DataType::Timestamp(..) | DataType::Date32 => local = Some(name),
                _ => {}
            },
            Plain::Moment(moment) if moment.local.is_none() => {
                zoned = Some("a time in the formula".to_owned())
            }
            Plain::Shifted(time, _) => open.push(time),
            Plain::Choice(_, branches) => open.extend(&**branches),
            _ => {}
        }
    }
    match (zoned, local) {
        (Some(zoned), Some(local)) => {
            Err(Error::data(format!("{zoned} has a time zone, but `{local}` has none"))
                .with_help("give the pipeline a `timezone`, and the column `type: timestamp`"))
        }
        (zoned, _) => Ok(zoned.is_some()),
    }
}
