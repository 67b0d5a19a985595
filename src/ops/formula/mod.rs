//! A column that is computed from others in its row, with its uncertainty.

mod check;
mod evaluate;
mod result;
mod scope;

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

pub(super) use self::check::{Derive, MAX_FORMULAS, Spec, check, coverage};
pub(crate) use self::evaluate::{Branch, branches};
pub(super) use self::evaluate::{plain, truth};
pub(super) use self::scope::{Context, Names, symbol};
use super::rows::{Columns, Held, Rows, array, has_values, implausible, rounded, shown};
use super::{Counts, Needs, Op, Scene};
use crate::base::counted;
use crate::convert::Reject;
use crate::mapping::{Column, DeclaredTable, Extra, Target};
use crate::numeric::round_computed;
use crate::store::{Event, StepRecord};
use crate::uncertainty::{
    Component, Coverage, Derived, Doubts, Expression, Formula, Input, Measured, Miss, Naming, Propagation,
    derive, sensitivities, welch_satterthwaite,
};
use crate::{Notice, Result};

pub(crate) struct Derivation {
    pub column: Column,
    pub text: String,
    pub expression: Expression,
    /// What later formulas take over, if it has a range: it is null wherever its column is.
    pub(super) within_range: Option<Formula>,
    pub propagation: Propagation,
    pub(super) coverage: Option<Coverage>,
    /// What its check has to say.
    pub(super) remarks: Vec<Notice>,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct FormulaRecord {
    pub formula: String,
    pub inputs: Vec<String>,
    unit: Option<String>,
    pub propagation: Propagation,
    computed: u64,
    nulls: u64,
    rejected: u64,
    /// Rows where an input is a limit such as `<0.05`. They are among the nulls.
    limits: u64,
    doubts: Doubts,
}

impl StepRecord for FormulaRecord {
    const KIND: &str = "formula";
}

impl Op for Derivation {
    fn needs(&self) -> &Needs {
        &Needs::Row
    }

    fn apply(&self, Scene { table, .. }: Scene, rows: &mut Rows) -> Result<Counts> {
        let (count, mut counts) = (rows.origins.len(), Counts::default());
        let held = match &self.expression {
            Expression::Plain(inner, kind) => Held::plain(plain(inner, *kind, &rows.in_table(table))?),
            Expression::Number(formula) => self.compute(formula, table, rows, &mut counts)?,
        };
        let is_missing = held.stored.logical_nulls();
        let is_missing = |row: &usize| is_missing.as_ref().is_some_and(|nulls| nulls.is_null(*row));
        let signs = self.column.inputs.iter().map(|input| &rows.columns[*input].qualifiers);
        let signs = Vec::from_iter(signs.filter(|signs| has_values(signs)));
        let limited =
            (0..count).filter(|row| signs.iter().any(|signs| signs.is_valid(*row))).filter(is_missing);
        counts.add("limits", limited.count() as u64);
        counts.add("computed", (count - held.stored.logical_null_count()) as u64);
        counts.add("nulls", held.stored.logical_null_count() as u64 - counts.get("rejected"));
        rows.columns.push(held);
        Ok(counts)
    }

    fn account(&self, Scene { table, outline }: Scene, counts: &[Counts]) -> Vec<Event> {
        let (all, name) = (self.record(&Counts::sum(counts)), &self.column.name);
        if all.computed + all.nulls + all.rejected == 0 {
            return Vec::new();
        }
        let has_u = table
            .all_columns()
            .zip(&outline.columns)
            .any(|(column, outline)| column.name == *name && outline.has_u);
        let own = table.sources.iter().zip(counts).flat_map(|(source, counts)| {
            remarks(&self.record(counts), has_u)
                .into_iter()
                .chain(self.of_lookups(counts, has_u))
                .map(|notice| notice.in_source(&source.name))
        });
        let warnings = own
            .chain(self.remarks.iter().cloned())
            .chain(self.gauge(table))
            .map(|notice| Event::Warning(notice.in_column(name)));
        [all.event(Some(name), None)].into_iter().chain(warnings).collect()
    }
}

impl Derivation {
    fn compute(
        &self,
        formula: &Formula,
        table: &DeclaredTable,
        rows: &mut Rows,
        counts: &mut Counts,
    ) -> Result<Held> {
        let (columns, mut rejects) = (rows.in_table(table), Vec::new());
        let (branches, count) = (branches(formula, &columns)?, columns.rows());
        // A branch that has all rows hands its columns over as they are.
        let filled = if matches!(&branches[..], [only] if only.rows.len() == count) { 0 } else { count };
        let [mut values, mut u, mut dof, own] = [(); 4].map(|()| vec![f64::NAN; filled]);
        let mut parts: BTreeMap<Option<String>, Vec<f64>> = [(None, own)].into();
        for branch in branches {
            let (names, inputs) = (branch.formula.names(), branch.inputs());
            let Derived { measured, u: own_u, faults, doubts, near_boundaries } =
                derive(&branch.formula, &inputs, branch.rows.len(), &table.correlations, self.propagation)?;
            counts.add("near", near_boundaries.len() as u64);
            for (row, fault) in faults {
                if [Miss::Outside, Miss::Across].map(Miss::fault).contains(&fault) {
                    counts.add(fault, 1);
                    continue;
                }
                let values =
                    names.iter().zip(&inputs).map(|(name, it)| format!("{name} = {}", shown(it.values[row])));
                rejects.push(Reject {
                    row: rows.origins[branch.rows[row] as usize] as usize,
                    column: self.column.name.clone(),
                    text: values.collect::<Vec<_>>().join(", "),
                    reason: format!("`{}` meets {fault}", self.text),
                });
            }
            counts.add("collapsed", doubts.collapsed);
            counts.add("undefined", doubts.undefined);
            names
                .iter()
                .zip(doubts.unknown)
                .for_each(|(input, rows)| counts.add(&format!("unknown {input}"), rows));
            if self.coverage.is_some() {
                branch.spread(effective_dof(&branch, &own_u), &mut dof);
            }
            branch.spread(measured.values, &mut values);
            branch.spread(own_u, &mut u);
            for Component { u, shared, .. } in measured.components {
                branch.spread(u, parts.entry(shared).or_insert_with(|| vec![0.0; filled]));
            }
        }
        let (precision, mut stored) = (columns.precision(), values.clone());
        round_computed(&mut stored, precision);
        for reject in implausible(&self.column, &mut stored) {
            [&mut values, &mut u]
                .into_iter()
                .chain(parts.values_mut())
                .for_each(|all| all[reject.row] = f64::NAN);
            rejects.push(Reject { row: rows.origins[reject.row] as usize, ..reject });
        }
        counts.add("rejected", rejects.len() as u64);
        rejects.sort_by_key(|reject| reject.row);
        rows.rejects.extend(rejects);
        let intervals = self.coverage.into_iter().flat_map(|coverage| coverage.intervals(&values, &u, &dof));
        let components =
            parts.into_iter().map(|(shared, u)| Component { shared, ..Component::own(u) }).collect();
        Ok(Held {
            extras: Extra::OF_COVERAGE.into_iter().zip(intervals).collect(),
            u: rounded(u, precision),
            measured: Measured { values, components },
            ..Held::plain(array(stored))
        })
    }

    fn record(&self, counts: &Counts) -> FormulaRecord {
        let inputs = Vec::from_iter(self.expression.columns().into_iter().map(str::to_owned));
        let unknown = inputs.iter().map(|input| counts.get(&format!("unknown {input}"))).collect();
        FormulaRecord {
            formula: self.text.clone(),
            inputs,
            unit: self.column.target().map(|target| target.unit.clone()),
            propagation: self.propagation,
            computed: counts.get("computed"),
            nulls: counts.get("nulls"),
            rejected: counts.get("rejected"),
            limits: counts.get("limits"),
            doubts: Doubts {
                unknown,
                collapsed: counts.get("collapsed"),
                undefined: counts.get("undefined"),
            },
        }
    }

    fn of_lookups(&self, counts: &Counts, has_u: bool) -> Vec<Notice> {
        let Expression::Number(formula) = &self.expression else { return Vec::new() };
        let rows =
            |name: &str| Some(counts.get(name)).filter(|count| *count > 0).map(|count| counted(count, "row"));
        let missed = [Miss::Outside, Miss::Across]
            .into_iter()
            .filter_map(|miss| Some(missed(miss, &rows(miss.fault())?)));
        let unknown = formula.inputs().iter().zip(formula.names()).filter_map(|(input, called)| match input {
            Input::Error { name, .. } if has_u && counts.get(&format!("unknown {called}")) > 0 => Some(
                Notice::note(format!("its uncertainty is null, since that of `{name}` is unknown"))
                    .with_help("declare its `uncertainty` under the look-up's `columns`; `exact` says that it is zero"),
            ),
            _ => None,
        });
        missed.chain(rows("near").map(|rows| near_a_boundary(&rows))).chain(unknown).collect()
    }

    /// A gauge pressure in a gas law is a classic mistake. Where the result is a pressure, it is likely meant.
    fn gauge(&self, table: &DeclaredTable) -> Option<Notice> {
        let own = self.column.target()?;
        let is_suspect = |target: &Target| target.is_gauge() && target.dimension != own.dimension;
        let input = self
            .column
            .inputs
            .iter()
            .map(|input| &table.columns[*input])
            .find(|input| input.target().is_some_and(is_suspect))?;
        Some(Notice::note(format!(
            "`{}` is a gauge pressure, and enters the formula without the ambient one",
            input.name
        )))
    }
}

fn effective_dof(branch: &Branch, u: &[f64]) -> Vec<f64> {
    let inputs = branch.inputs();
    let slopes = sensitivities(&branch.formula, &inputs, u.len());
    let mut errors: Vec<Vec<(&Vec<f64>, &Component)>> = Vec::new();
    for (slopes, input) in slopes.iter().zip(inputs) {
        for part in input.components.iter().filter(|part| part.dof.is_finite()) {
            match errors.iter_mut().find(|error| part.shared.is_some() && error[0].1.shared == part.shared) {
                Some(error) => error.push((slopes, part)),
                None => errors.push(vec![(slopes, part)]),
            }
        }
    }
    let of_row = |(row, u): (usize, &f64)| {
        let shift = |error: &Vec<(&Vec<f64>, &Component)>| {
            error.iter().map(|(slopes, it)| slopes[row] * it.u[row]).sum()
        };
        welch_satterthwaite(*u, errors.iter().map(|error| (shift(error), error[0].1.dof)))
    };
    u.iter().enumerate().map(of_row).collect()
}

pub(super) fn collapsed(rows: &str) -> Notice {
    let message = "the formula is flat there, so the uncertainty is zero or far too small";
    Notice::warning(format!("first order collapses in {rows}: {message}"))
        .with_help("use `propagation: second-order` or `monte-carlo`")
}

pub(super) fn missed(miss: Miss, rows: &str) -> Notice {
    Notice::warning(match miss {
        Miss::Outside => {
            format!("it is null in {rows}, where the look-up table has no values around the point")
        }
        Miss::Across => format!(
            "it is null in {rows}, where the rows of the look-up table around the point differ in their phase (`never_across`)"
        ),
    })
}

pub(super) fn near_a_boundary(rows: &str) -> Notice {
    Notice::warning(format!(
        "its uncertainty is null in {rows}, within 2u of the look-up table's edge or of another phase"
    ))
}

pub(super) fn undefined(rows: &str) -> Notice {
    Notice::warning(format!(
        "its uncertainty is null in {rows}, where the formula is too steep or too curved for the method, or leaves its domain or the range of doubles"
    ))
    .with_help("where it is too curved, `propagation: monte-carlo` gives an answer")
}

fn remarks(record: &FormulaRecord, has_u: bool) -> Vec<Notice> {
    let mut notices = Vec::new();
    let unknown = record.inputs.iter().zip(&record.doubts.unknown).filter(|(_, rows)| **rows > 0);
    let unknown: Vec<String> =
        unknown.map(|(input, rows)| format!("`{input}` ({})", counted(*rows, "row"))).collect();
    if has_u && !unknown.is_empty() {
        let note = Notice::note(format!(
            "its uncertainty is null where that of an input is unknown: {}",
            unknown.join(", ")
        ));
        notices.push(
            note.with_help(
                "declare an `uncertainty` for each input; `uncertainty: exact` says that it is zero",
            ),
        );
    }
    if record.doubts.collapsed > 0 {
        notices.push(collapsed(&counted(record.doubts.collapsed, "row")));
    }
    if record.doubts.undefined > 0 {
        let rows = counted(record.doubts.undefined, "row");
        notices.push(undefined(&rows));
    }
    if record.limits > 0 {
        notices.push(Notice::warning(format!(
            "null in {}, where an input is a limit such as `<0.05`",
            counted(record.limits, "row")
        )));
    }
    notices
}
