//! The answer about one cell, as facts and as text.

use std::fmt;

use serde::Serialize;

use crate::Digest;
use crate::audit::recorded::Recorded;
use crate::base::counted;

/// Where one cell of a store's table comes from. `Display` gives it as lines of text.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Explanation {
    /// The cell's column.
    pub column: String,
    /// Its row in the whole table, from 1.
    pub row: u64,
    /// What it holds, as text, unless it is null.
    pub stored: Option<String>,
    /// The same, if it is a number.
    pub value: Option<f64>,
    /// Its standard uncertainty.
    pub u: Option<f64>,
    /// The unit of both.
    pub unit: Option<String>,
    /// The cell of the source, or for a formula its row.
    pub origin: CellOrigin,
    /// How the number was taken to SI.
    pub conversion: Option<Factors>,
    /// How it was computed from other columns.
    pub formula: Option<FormulaBudget>,
    /// For a cell of an aggregate or a table, how that was made. The origin is then that of its first source cell.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub trail: Option<TableTrail>,
    /// The cell and the inputs of its formula, as a display profile shows them.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(crate) shown: Vec<ShownCell>,
    /// How it was rounded.
    pub rounding: Option<String>,
    /// The components that a pipeline declares for its uncertainty.
    pub uncertainty: Vec<String>,
    /// Why it was rejected.
    pub rejected: Option<String>,
    /// The run that read the source.
    pub run: u64,
    /// The version of sicanon in that run.
    pub program_version: String,
    /// The version of the unit registry in that run.
    pub registry_version: String,
    /// The ledger's head now.
    pub head: Digest,
    /// What else there is to know, and what could not be found out.
    pub notes: Vec<String>,
}

#[derive(Debug, Clone, Serialize)]
pub(crate) struct ShownCell {
    pub profile: String,
    pub column: String,
    pub value: Option<String>,
    pub u: Option<String>,
    pub unit: Option<String>,
}

/// A place in a source.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct CellOrigin {
    /// The source's name in the ledger.
    pub source: String,
    /// The digest of the bytes that were read.
    pub sha256: Digest,
    /// The data row, from 1.
    pub row: Option<u64>,
    /// The line, or the worksheet's row, from 1.
    pub line: Option<u64>,
    /// The column's header.
    pub header: Option<String>,
    /// The cell as it was written.
    pub text: Option<String>,
    /// Whether the cell was read again, from an input with that digest.
    pub is_from_input: bool,
}

/// A conversion. The factors are exact decimals or fractions.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Factors {
    /// The unit as the source has it.
    pub source_unit: String,
    /// The unit of the result.
    pub target_unit: String,
    /// Why the source's unit was read so.
    pub evidence: String,
    /// The source unit's size in SI; for a level, its reference.
    pub k_s: String,
    /// The source unit's zero in SI.
    pub b_s: String,
    /// The target unit's size in SI.
    pub k_t: String,
    /// The target unit's zero in SI.
    pub b_t: String,
    /// The result in terms of the source's number `x`.
    pub equation: Option<String>,
}

/// A formula, and where its uncertainty comes from.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct FormulaBudget {
    /// As the pipeline has it.
    pub text: String,
    /// How the uncertainty was propagated.
    pub propagation: String,
    /// The measured columns behind it, also through earlier formulas.
    pub inputs: Vec<BudgetShare>,
    /// The share of the variance that first order does not account for.
    pub higher_order_share: Option<f64>,
}

/// One input of a formula.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct BudgetShare {
    /// Its column.
    pub column: String,
    /// Its stored value.
    pub value: Option<f64>,
    /// Its standard uncertainty.
    pub u: Option<f64>,
    /// The unit of both.
    pub unit: Option<String>,
    /// The result's derivative with respect to it.
    pub sensitivity: Option<f64>,
    /// Its share of the variance, with half of each covariance term, which can make it negative.
    pub share: Option<f64>,
}

/// The way from the main table to a cell of another.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct TableTrail {
    /// The aggregate or the table.
    pub table: String,
    /// In the order in which they ran, with those of the tables that it is made from.
    pub steps: Vec<TableStep>,
    /// The cells of the main table that it is computed from: those that contribute most, and else by their rows.
    pub cells: Vec<SourceCell>,
    /// Whether there are more of those than are listed.
    pub has_more_cells: bool,
}

/// One step of a table.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct TableStep {
    /// The table that it belongs to.
    pub table: String,
    /// Its key, such as `resample`.
    pub step: String,
    /// What the pipeline says under that key, as JSON.
    pub definition: String,
    /// How many rows it took.
    pub rows_in: u64,
    /// How many it gave.
    pub rows_out: u64,
}

/// A cell of the main table that another is computed from.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct SourceCell {
    /// The other's derivative with respect to it, where both are numbers.
    pub sensitivity: Option<f64>,
    /// That times its standard uncertainty: how far its error moves the other, in the other's unit.
    pub contribution: Option<f64>,
    /// Where it comes from itself.
    pub cell: Explanation,
}

impl TableTrail {
    fn lines(&self) -> Vec<(&'static str, String)> {
        let step = |TableStep { table, step, definition, rows_in, rows_out }: &TableStep| {
            ("step", format!("{table}: {step} {definition}, from {} to {rows_out}", counted(*rows_in, "row")))
        };
        let cell = |SourceCell { sensitivity, contribution, cell }: &SourceCell| {
            let value = amount(cell.stored.clone(), cell.u, cell.unit.as_deref());
            let text = cell.origin.text.as_ref().map(|text| format!(": {text:?}")).unwrap_or_default();
            let short = |it: f64| number(format!("{it:.3e}").parse().unwrap_or(it));
            let moves = contribution.map(|it| format!(", contributes {}", short(it))).unwrap_or_default();
            let slope = sensitivity.map(|it| format!(" (sensitivity {}{moves})", short(it)));
            let (column, row, place) = (&cell.column, cell.row, cell.origin.place());
            (
                "cell",
                format!("{column} = {value} in row {row}{}, from {place}{text}", slope.unwrap_or_default()),
            )
        };
        let more = self
            .has_more_cells
            .then(|| ("cell", "and more, which contribute less and are not listed".to_owned()));
        self.steps.iter().map(step).chain(self.cells.iter().map(cell)).chain(more).collect()
    }
}

impl CellOrigin {
    fn place(&self) -> String {
        let place = [
            Some(self.source.clone()),
            self.row.map(|row| format!("row {row}")),
            self.line.map(|line| format!("line {line}")),
            self.header.as_ref().map(|header| format!("column {header:?}")),
        ];
        place.into_iter().flatten().collect::<Vec<_>>().join(", ")
    }

    /// Of a cell that comes from no other.
    pub(super) fn nowhere() -> Self {
        let (source, row, line, header, text, is_from_input) = Default::default();
        Self { source, sha256: Digest::ZERO, row, line, header, text, is_from_input }
    }

    pub(super) fn new(recorded: &Recorded, row: Option<u64>) -> Self {
        let (source, sha256) = (recorded.input.name.to_owned(), recorded.input.sha256);
        Self { source, sha256, row, line: None, header: None, text: None, is_from_input: false }
    }
}

pub(super) fn number(value: f64) -> String {
    if value == 0.0 || (1e-4..1e15).contains(&value.abs()) {
        format!("{value}")
    } else {
        format!("{value:e}")
    }
}

fn amount(value: Option<String>, u: Option<f64>, unit: Option<&str>) -> String {
    let Some(value) = value else { return "null".to_owned() };
    let (u, unit) =
        (u.map(|u| format!("± {}", number(u))), unit.filter(|unit| *unit != "1").map(str::to_owned));
    [Some(value), u, unit].into_iter().flatten().collect::<Vec<_>>().join(" ")
}

fn percent(share: f64) -> String {
    format!("{:.1} % of the variance", 100.0 * share)
}

impl Explanation {
    fn lines(&self) -> Vec<(&'static str, String)> {
        let CellOrigin { sha256, text, .. } = &self.origin;
        let mut lines = match &self.trail {
            Some(trail) => trail.lines(),
            None => vec![("source", self.origin.place()), ("sha256", sha256.to_string())],
        };
        let shown = self.shown.iter().map(|ShownCell { profile, column, value, u, unit }| {
            let value =
                value.as_ref().map(|value| u.as_ref().map_or(value.clone(), |u| format!("{value} ± {u}")));
            ("profile", format!("{column} = {}, under {profile}", amount(value, None, unit.as_deref())))
        });
        lines.splice(..0, shown);
        lines.extend(text.iter().filter(|_| self.trail.is_none()).map(|text| ("text", format!("{text:?}"))));
        lines.extend(self.rejected.iter().map(|reason| ("rejected", reason.clone())));
        if let Some(Factors { source_unit, target_unit, evidence, k_s, b_s, k_t, b_t, equation }) =
            &self.conversion
        {
            lines.push(("unit", format!("{source_unit} ({evidence})")));
            lines.push((
                "factors",
                format!("{source_unit}: k = {k_s}, b = {b_s}; {target_unit}: k = {k_t}, b = {b_t}"),
            ));
            lines.extend(equation.iter().map(|equation| ("conversion", equation.clone())));
        }
        if let Some(formula) = &self.formula {
            lines.push(("formula", format!("{} ({})", formula.text, formula.propagation)));
            for BudgetShare { column, value, u, unit, share, .. } in &formula.inputs {
                let share = share.map(|share| format!(": {}", percent(share))).unwrap_or_default();
                lines.push((
                    "input",
                    format!("{column} = {}{share}", amount(value.map(number), *u, unit.as_deref())),
                ));
            }
            lines.extend(formula.higher_order_share.map(|share| ("higher order", percent(share))));
        }
        lines.extend(self.uncertainty.iter().map(|part| ("uncertainty", part.clone())));
        lines.extend(self.rounding.iter().map(|rounding| ("rounding", rounding.clone())));
        let Self { run, program_version, registry_version, .. } = self;
        lines.push(("run", format!("{run}, by sicanon {program_version} with registry {registry_version}")));
        lines.extend(self.notes.iter().map(|note| ("note", note.clone())));
        lines
    }
}

impl fmt::Display for Explanation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let value = amount(self.stored.clone(), self.u, self.unit.as_deref());
        let table = self.trail.as_ref().map_or("the table".to_owned(), |trail| format!("`{}`", trail.table));
        write!(f, "{} = {value}, in row {} of {table}", self.column, self.row)?;
        self.lines().iter().try_for_each(|(label, text)| write!(f, "\n  {label:<13}{text}"))
    }
}
