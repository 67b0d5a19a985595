//! An aggregate as a pipeline declares it, and its check.

use super::{Aggregate, Limits};
use std::cell::RefCell;

use num_traits::Zero;
use schemars::JsonSchema;
use serde::Deserialize;

use crate::mapping::{Column, ColumnType, DeclaredTable, Kind, Role, Target, no_column};
use crate::ops::Definition;
use crate::ops::Derivation;
use crate::ops::calendar::Calendar;
use crate::ops::formula::{Context, Derive, Names, coverage};
use crate::ops::keys::{GroupKey, Rounding};
use crate::ops::tables::calls::{Call, Calls, Function};
use crate::ops::tables::derive::{Computed, at_most_so_many};
use crate::ops::tables::draft::Draft;
use crate::uncertainty::{Method, Scope};
use crate::units::Dimension;
use crate::yaml::{Node, Ordered, Short, Texts};
use crate::{Error, Result};

/// A row for each group of rows.
#[derive(Debug, Clone, Deserialize, JsonSchema)]
#[schemars(rename = "Aggregate")]
pub(crate) struct AggregateSpec {
    /// The keys. With none, all rows are one group.
    #[serde(default)]
    by: Vec<Short<KeySpec>>,
    values: Values,
    method: Option<Method>,
    /// Takes the uncertainty of a mean from the scatter of its rows, and from the errors that they share.
    #[serde(default)]
    scatter: bool,
    /// The probability of an interval, such as `95 %`. Adds `NAME_dof`, `NAME_k`, `NAME_low` and `NAME_high`.
    coverage: Option<String>,
    limits: Option<Limits>,
}

/// The columns to average, or names with formulas such as `max(zT)`.
#[derive(Debug, Clone, Deserialize, JsonSchema)]
#[serde(untagged)]
enum Values {
    Columns(Texts),
    Formulas(Ordered<Short<Derive>>),
}

#[derive(Debug, Clone, Default, Deserialize, JsonSchema)]
#[schemars(rename = "GroupKey")]
struct KeySpec {
    column: String,
    /// The width of the bins, such as `25 K` or `1 h`; or `calendar day`, `calendar week`, `calendar month` or
    /// `calendar year`.
    bin: Option<String>,
    round: Option<Rounding>,
}

impl KeySpec {
    fn key(self, column: &Column, context: &Context) -> Result<GroupKey> {
        let whole = GroupKey::whole(&self.column);
        let Some(text) = self.bin else {
            return self.round.map_or(Ok(whole), |_| Err(Error::pipeline("`round` needs a `bin`")));
        };
        if let Some(calendar) = Calendar::parse(&text, context.settings.cells.timezone.clone()).transpose()? {
            return match column.kind {
                Kind::Plain(ColumnType::Date | ColumnType::Timestamp)
                    if self.round != Some(Rounding::Nearest) =>
                {
                    Ok(GroupKey { calendar: Some(calendar), ..whole })
                }
                _ => Err(Error::pipeline(
                    "a calendar bin is for dates and timestamps, and its key is its start",
                )),
            };
        }
        let width = column.distance(&text, context.registry)?;
        match width.is_zero() || !width.is_integer() && column.kind == Kind::Plain(ColumnType::Integer) {
            true => Err(Error::pipeline(format!("a bin of `{}` cannot be `{text}` wide", column.name))),
            false => Ok(GroupKey { bin: Some((width, self.round.unwrap_or_default())), ..whole }),
        }
    }
}

impl AggregateSpec {
    fn keys(&self) -> impl Iterator<Item = KeySpec> {
        self.by.iter().map(|key| key.clone().expand(|column| KeySpec { column, ..KeySpec::default() }))
    }

    /// For one that is declared under `aggregate`, and has these `columns`: its definition, if it lists its values.
    pub(in crate::ops::tables) fn of_the_main_table(
        &self,
        columns: &mut [Column],
        table: &DeclaredTable,
        context: &Context,
    ) -> Option<Definition> {
        columns[..self.by.len()].iter_mut().for_each(|key| key.role = Role::Label);
        let Values::Columns(values) = &self.values else { return None };
        let by = self.keys().zip(&*columns).map(|(key, column)| key.key(column, context).ok());
        let is_plain = |name: &String| {
            table.all_columns().any(|it| it.name == *name && it.target().is_some_and(|it| it.turn.is_none()))
        };
        let has_simple_errors = table.links.is_empty() && table.parts().all(|part| part.by.is_empty());
        let has_options = self.scatter || self.coverage.is_some() || self.limits.is_some();
        Some(Definition {
            by: by.collect::<Option<_>>()?,
            values: values.list().to_vec(),
            method: self.method.unwrap_or_default(),
            precision: context.settings.precision(),
            is_simple: context.rules.are_first()
                || has_simple_errors && !has_options && values.list().iter().all(is_plain),
        })
    }
}

pub(in crate::ops::tables) fn check(spec: AggregateSpec, draft: &mut Draft, at: &Node) -> Option<Aggregate> {
    let mut key = |key: KeySpec| {
        let place = draft.find(&key.column, at.key("by"))?;
        let key = key.key(&draft.columns[place], draft.context);
        Some((place, draft.keep(at.key("by"), key)?))
    };
    let keys: Vec<Option<(usize, GroupKey)>> = spec.keys().map(&mut key).collect();
    let (method, made) = (spec.method.unwrap_or_default(), RefCell::default());
    if spec.scatter && method.is_weighted() {
        let help = "`birge`, `dersimonian-laird` and `paule-mandel` take the scatter into account themselves";
        draft.keep::<()>(
            at.key("scatter"),
            Err(Error::pipeline("`scatter` goes with `method: mean`").with_help(help)),
        );
    }
    let covered = spec.coverage.as_ref().map(|text| coverage(text, draft.context.registry)).transpose();
    let covered = draft.keep(at.key("coverage"), covered)?;
    let of_key = |(place, _): &(usize, GroupKey)| Column {
        at: at.clone(),
        role: Role::Value,
        ..draft.columns[*place].clone()
    };
    let (mut columns, mut formulas): (Vec<Column>, _) =
        (keys.iter().flatten().map(of_key).collect(), Vec::new());
    let has_details = matches!(spec.values, Values::Columns(_));
    let values = match spec.values {
        Values::Columns(names) => Vec::from_iter(names.list().iter().map(|name| (name.clone(), None))),
        Values::Formulas(all) => {
            all.0.into_iter().map(|(name, spec)| (name, Some(spec.expand(Derive::of)))).collect()
        }
    };
    let some =
        if values.is_empty() { Err(Error::pipeline("an aggregate needs some `values`")) } else { Ok(()) };
    draft.keep(
        at.key("values"),
        some.and_then(|()| at_most_so_many(if has_details { 1 } else { values.len() })),
    )?;
    let later = Vec::from_iter(values.iter().map(|(name, _)| name.clone()));
    for (name, spec) in values {
        let at = at.key("values").key(&name);
        let (outside, rows) = (
            Names { later: &later, ..Names::of(&columns, draft.context) },
            Names::of(&draft.columns, draft.context),
        );
        let scope = Calls { outside, rows, axis: None, owner: &name, at, made: &made };
        let formula = match spec {
            Some(spec) => scope.compile(&spec).map_err(|error| error.in_column(&name)),
            None => mean_of(&name, &scope),
        };
        let Some(mut formula) = draft.keep(at.key("formula"), formula) else {
            formulas.push(None);
            continue;
        };
        let Derivation { column, coverage, .. } = &mut formula.derivation;
        *coverage = coverage.or(covered).filter(|_| column.target().is_some());
        let mut own = formula.columns();
        if has_details {
            own[0].role = Role::Estimate;
            own.splice(1..1, draft.keep(at, details(&own[0], method, draft.context))?);
        }
        columns.extend(own);
        formulas.push(Some(formula));
    }
    let calls: Vec<Call> = made.into_inner();
    calls.iter().flat_map(|call| &call.arguments).for_each(|it| draft.look_at(&it.derivation.expression));
    if let Some(twice) =
        columns.iter().enumerate().find(|(place, it)| columns[..*place].iter().any(|one| one.name == it.name))
    {
        return draft.keep(
            at,
            Err(Error::pipeline(format!("the aggregate would have two columns `{}`", twice.1.name))),
        );
    }
    let taken = draft.names();
    draft.narrow(columns);
    let (keys, formulas) =
        (keys.into_iter().collect::<Option<_>>()?, formulas.into_iter().collect::<Option<_>>()?);
    let (scatter, limits) = (spec.scatter, spec.limits);
    Some(Aggregate {
        names: [taken, draft.names()],
        keys,
        calls,
        formulas,
        has_details,
        method,
        scatter,
        limits,
    })
}

/// What a name in a list of values stands for.
fn mean_of(name: &str, scope: &Calls) -> Result<Computed> {
    scope.rows.symbol(name)?;
    let column = scope.rows.columns.iter().find(|column| column.name == name);
    let column = column.ok_or_else(|| no_column(name, scope.rows.columns.iter()))?;
    column.measured("be aggregated")?;
    let copy = |of: &str| Computed {
        derivation: Derivation {
            column: Column { at: scope.at.clone(), role: Role::Value, ..column.clone() },
            ..Derivation::copy(of, scope.at)
        },
        copies: Some(of.to_owned()),
    };
    let call = format!("mean({name})");
    scope.add(Function::Mean, vec![copy(name)], &call).map(|()| copy(&call))
}

fn details(value: &Column, method: Method, context: &Context) -> Result<Vec<Column>> {
    let column = |ending: &str, kind, role| Column {
        role,
        ..Column::new(&format!("{}_{ending}", value.name), kind, &value.at)
    };
    let mut columns = vec![column("n", Kind::Plain(ColumnType::Integer), Role::Label)];
    columns.extend(
        method
            .is_weighted()
            .then(|| column("birge", Kind::Measure(Target::of(Dimension::NONE)), Role::Label)),
    );
    if let Some(target) = value.target().filter(|_| method.has_tau()) {
        let spread = if target.dimension == Dimension::TEMPERATURE {
            target.difference(context.registry)?
        } else {
            target.clone()
        };
        columns.push(column("tau", Kind::Measure(spread), Role::PartOf(value.name.clone())));
    }
    Ok(columns)
}
