//! Named conditions that each row should meet.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::formula::{Context, Names, truth};
use super::{Columns, Counts, Derivation, Needs, Op, Rows, Scene, cast};
use crate::base::counted;
use crate::mapping::{Checker, Column, ColumnType, DeclaredTable, Kind, names};
use crate::store::{Event, StepRecord};
use crate::uncertainty::{Condition, Expression, Naming, Plain, PlainKind};
use crate::yaml::{Node, Ordered, Short};
use crate::{Error, Notice, Result};

pub(super) type Spec = Ordered<Short<CheckSpec>>;

#[derive(Debug, Deserialize, JsonSchema)]
pub(crate) struct CheckSpec {
    /// A condition on each row, such as `abs(reported / computed - 1) < 0.2`.
    that: String,
    #[serde(default, rename = "else")]
    otherwise: Otherwise,
}

/// `flag`, the default, adds a column of the check's name. `fail` commits nothing.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Otherwise {
    #[default]
    Flag,
    Fail,
}

pub(crate) struct Check {
    pub name: String,
    pub text: String,
    pub otherwise: Otherwise,
    condition: Condition,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct CheckRecord {
    pub that: String,
    #[serde(rename = "else")]
    otherwise: Otherwise,
    held: u64,
    failed: u64,
    /// Rows in which a missing value leaves it open.
    open: u64,
}

impl StepRecord for CheckRecord {
    const KIND: &str = "check";
}

/// The column of a flag is added to the formulas.
pub(super) fn check(
    specs: Spec,
    formulas: &mut Vec<Derivation>,
    table: &mut DeclaredTable,
    checker: &mut Checker,
    at: &Node,
) -> Vec<Check> {
    let source = Column::new(names::SOURCE, Kind::Plain(ColumnType::Text), at);
    let (context, columns) = (Context::new(table, checker), [&table.columns[..], &[source]].concat());
    let mut checks = Vec::new();
    for (name, spec) in specs.0 {
        let CheckSpec { that: text, otherwise } =
            spec.expand(|that| CheckSpec { that, otherwise: Otherwise::Flag });
        let (at, scope) = (at.key(&name), Names { derived: formulas, ..Names::of(&columns, &context) });
        let Some(mut condition) = context.keep(Condition::compile(&text, &scope), checker, at.key("that"))
        else {
            checker.faulty.insert(name);
            continue;
        };
        if otherwise == Otherwise::Flag {
            let column = Column::new(&name, Kind::Plain(ColumnType::Boolean), at);
            let flag = std::mem::replace(&mut condition, Condition::Flag(Plain::Column(name.clone())));
            let expression = Expression::Plain(Plain::Truth(Box::new(flag)), PlainKind::Boolean);
            table.derived.push(column.clone());
            formulas.push(Derivation {
                column,
                text: text.clone(),
                expression,
                ..Derivation::copy(&name, at)
            });
        }
        checks.push(Check { name, text, otherwise, condition });
    }
    checks
}

impl Op for Check {
    fn needs(&self) -> &Needs {
        &Needs::Row
    }

    fn apply(&self, Scene { table, .. }: Scene, rows: &mut Rows) -> Result<Counts> {
        let (columns, mut counts) = (rows.in_table(table), Counts::default());
        let truths = truth(&self.condition, &columns)?;
        if let Some(row) = truths
            .iter()
            .position(|holds| *holds == Some(false))
            .filter(|_| self.otherwise == Otherwise::Fail)
        {
            let value = |name: &str| {
                let cell = cast(&columns.cells(name)?.slice(row, 1), &arrow_schema::DataType::Utf8)?;
                let unit =
                    table.all_columns().find(|it| it.name == name).and_then(|it| Some(&*it.target()?.unit));
                let unit =
                    unit.filter(|unit| *unit != "1").map(|unit| format!(" {unit}")).unwrap_or_default();
                Ok(format!("{name} = {}{unit}", arrow_cast::display::array_value_to_string(&cell, 0)?))
            };
            let values =
                self.condition.columns().into_iter().map(value).collect::<Result<Vec<_>>>()?.join(", ");
            let error = Error::data(format!(
                "the check `{}` fails: `{}` is false for {values}",
                self.name, self.text
            ));
            let help = "mend the cell in `corrections`, or mark such rows with `else: flag`";
            return Err(error.at_row(rows.first_row + u64::from(rows.origins[row]) + 1).with_help(help));
        }
        for (name, outcome) in [("held", Some(true)), ("failed", Some(false)), ("open", None)] {
            counts.add(name, truths.iter().filter(|holds| **holds == outcome).count() as u64);
        }
        Ok(counts)
    }

    fn account(&self, _: Scene, counts: &[Counts]) -> Vec<Event> {
        let [held, failed, open] = ["held", "failed", "open"].map(|name| Counts::sum(counts).get(name));
        let record = CheckRecord { that: self.text.clone(), otherwise: self.otherwise, held, failed, open };
        let (name, rows) = (&self.name, counted(held + failed + open, "row"));
        let events = [
            (held + failed + open > 0, record.event(Some(name), None)),
            (
                failed > 0,
                Event::Warning(Notice::warning(format!(
                    "the check `{name}` fails in {failed} of {rows}, and is false there"
                ))),
            ),
            (
                open > 0 && self.otherwise == Otherwise::Fail,
                Event::Warning(Notice::note(format!("the check `{name}` lacks a value in {open} of {rows}"))),
            ),
        ];
        events.into_iter().filter_map(|(applies, event)| applies.then_some(event)).collect()
    }
}
