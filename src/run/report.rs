//! What was learnt from converting one source, as warnings, ledger events and a summary.

use serde::{Deserialize, Serialize};

use super::unknown_names::UnknownNames;
use super::{ColumnSummary, SourceStatus, SourceSummary};
use crate::Precision;
use crate::base::{Terms, counted, phrase, setting};
use crate::convert::{CellCounts, Findings, FirstReject, Tally, UnitUse};
use crate::numeric::Kernel;
use crate::plan::{DateEvidence, Plan};
use crate::read::Layout;
use crate::reading::{
    Choice, ColumnPlan, Glossary, Output, Placement, Reading, Supply, Treatment, Units, key,
};
use crate::store::{Conversion, Detail, Event};
use crate::{Digest, Error, Notice, Result};

/// A warning lists no more unknown units than this.
const MOST_LISTED: usize = 8;

pub(crate) struct Report {
    pub name: String,
    pub sha256: Digest,
    pub size: u64,
    pub layout: Layout,
    pub plan: Plan,
    pub(super) findings: Findings,
    pub(super) units: Glossary,
    pub(super) supply: Supply,
    pub(super) placement: Option<Placement>,
    pub names: UnknownNames,
    pub(super) terms: Terms,
}

/// What a run keeps of a file until its commit. A report, with its plan, is many times as large.
#[derive(Serialize, Deserialize)]
pub(crate) struct Account {
    pub sha256: Digest,
    pub size: u64,
    pub reading: Detail,
    pub supply: Supply,
    pub dates: DateEvidence,
    pub events: Vec<Event>,
    pub summary: SourceSummary,
    pub names: UnknownNames,
}

impl Report {
    fn columns(&self) -> impl Iterator<Item = (&ColumnPlan, &Tally)> {
        reported(&self.plan.columns, &self.findings)
    }

    fn doubts(&self) -> Vec<Notice> {
        let unknown_units = self.columns().filter_map(|(plan, tally)| unknown_units(plan, tally));
        self.layout.doubts.iter().chain(&self.plan.doubts).cloned().chain(unknown_units).collect()
    }

    /// Fails a strict run on its first doubt or rejected cell.
    pub(crate) fn judge(&self, strict: bool) -> Result<()> {
        let doubts = if strict { self.doubts() } else { return Ok(()) };
        let error = if let Some(doubt) = doubts.first() {
            let message = format!("{}{}", doubt.message, and_more(doubts.len() as u64 - 1, "doubt"));
            let error = if doubt.column.is_some() { Error::unit(message) } else { Error::data(message) };
            let error = doubt.column.iter().fold(error, Error::in_column);
            error.with_any_help(doubt.remedy.clone())
        } else if let Some(FirstReject { row, line, reject }) = &self.findings.first_reject {
            let more = and_more(self.findings.rejected - 1, "cell");
            let error =
                Error::data(format!("{:?} is rejected: {}{more}", clipped(&reject.text), reject.reason))
                    .at_row(*row);
            let error = line.iter().copied().fold(error, Error::at_line);
            let error = Some(&reject.column)
                .filter(|name| !name.is_empty())
                .into_iter()
                .fold(error, Error::in_column);
            error.with_help(phrase!(
                "mend the cell, or declare it missing with {}; a run that is not strict keeps it in rejects/",
                setting("missing")
            ))
        } else {
            return Ok(());
        };
        Err(error.in_file(&self.name).in_terms(self.terms))
    }

    /// Every note and warning, doubts included.
    pub(crate) fn notices(&self) -> Vec<Notice> {
        let mut notices = self.doubts();
        notices.extend(self.layout.notices.iter().chain(&self.plan.notices).cloned());
        for (plan, tally) in self.columns() {
            let impossible = self
                .plan
                .ranges
                .iter()
                .find(|(place, ..)| *place == plan.input)
                .and_then(|(_, quantity, range)| beyond(plan, tally, quantity, *range));
            notices.extend(
                impossible
                    .into_iter()
                    .chain(remarks(plan, tally))
                    .map(|notice| notice.in_column(plan.label())),
            );
        }
        if let Some(FirstReject { row, reject, .. }) = &self.findings.first_reject {
            let place = if reject.column.is_empty() {
                String::new()
            } else {
                format!(", column {:?}", reject.column)
            };
            let count = counted(self.findings.rejected, "cell");
            let first = format!("row {row}{place}, {:?}: {}", clipped(&reject.text), reject.reason);
            notices.push(Notice::warning(format!("{count} rejected; the first is in {first}")));
        }
        notices.into_iter().map(|notice| notice.in_source(&self.name).in_terms(self.terms)).collect()
    }

    fn reading(&self) -> Detail {
        let Findings { blank_lines, repeated_headers, rejected, .. } = self.findings;
        let Layout { format, details, structure, .. } = self.layout.clone();
        let (columns, units, placement) =
            (self.plan.columns.clone(), self.units.clone(), self.placement.clone());
        Detail::of(&Reading {
            format,
            details,
            structure,
            columns,
            units,
            placement,
            blank_lines,
            repeated_headers,
            rejected,
        })
    }

    pub(super) fn input_read(&self) -> Event {
        let Self { size, sha256, .. } = *self;
        Event::InputRead {
            source: self.name.clone(),
            size,
            sha256,
            rows: self.findings.rows,
            detail: self.reading(),
        }
    }

    /// Its conversions, then its warnings.
    pub(crate) fn events(&self) -> Vec<Event> {
        let conversions =
            conversions(&self.name, &self.plan.columns, &self.findings).into_iter().map(Event::Conversion);
        conversions.chain(self.notices().into_iter().map(Event::Warning)).collect()
    }

    /// Fails as [`Self::judge`] does.
    pub(crate) fn account(self, strict: bool) -> Result<Account> {
        self.judge(strict)?;
        let Self { sha256, size, .. } = self;
        Ok(Account {
            sha256,
            size,
            reading: self.reading(),
            events: self.events(),
            summary: self.summary(),
            supply: self.supply,
            dates: self.plan.dates,
            names: self.names,
        })
    }

    pub(crate) fn summary(&self) -> SourceSummary {
        let columns = self.columns().flat_map(|(plan, tally)| {
            let mut columns: Vec<ColumnSummary> =
                plan.outputs.iter().map(|output| column(plan, output)).collect();
            columns[0].evidence = evidence(plan);
            (columns[0].runner_up, columns[0].rule) =
                plan.grounds.clone().map(|grounds| (grounds.runner_up, grounds.rule)).unzip();
            columns[0].rejected = tally.units().map(|unit| unit.counts.rejected).sum();
            columns
        });
        let (rows, rejected) = (self.findings.rows, self.findings.rejected);
        SourceSummary {
            rows,
            rejected,
            columns: columns.collect(),
            ..SourceSummary::unread(&self.name, SourceStatus::Read, None)
        }
    }
}

fn reported<'a>(
    plans: &'a [ColumnPlan],
    findings: &'a Findings,
) -> impl Iterator<Item = (&'a ColumnPlan, &'a Tally)> {
    plans.iter().zip(&findings.tallies).filter(|(plan, _)| !plan.silent)
}

/// One for each column and each unit that it was converted from.
pub(crate) fn conversions(source: &str, plans: &[ColumnPlan], findings: &Findings) -> Vec<Conversion> {
    let mut all = Vec::new();
    for (plan, tally) in reported(plans, findings) {
        let mut used: Vec<_> =
            tally.units().filter_map(|unit| Some((unit.treatment.choice()?, unit.counts))).collect();
        used.extend(plan.choice().filter(|_| used.is_empty()).map(|choice| (choice, CellCounts::default())));
        all.extend(used.into_iter().map(|(choice, counts)| conversion(source, plan, choice, counts)));
    }
    all
}

fn conversion(source: &str, plan: &ColumnPlan, choice: &Choice, counts: CellCounts) -> Conversion {
    let factors = &choice.conversion;
    let follows_its_value = plan.measure().is_some_and(|measure| measure.units.value().is_some());
    let offset = |offset: &String| if follows_its_value { "0".to_owned() } else { offset.clone() };
    Conversion {
        source: source.to_owned(),
        column: plan.name().to_owned(),
        source_column: plan.header.clone(),
        rows: counts.rows,
        source_unit: plan
            .ratio()
            .map_or(choice.text.clone(), |ratio| format!("{} of {}", ratio.text, choice.text)),
        target_unit: factors.unit.clone(),
        k_s: factors.k_s.clone(),
        k_t: factors.k_t.clone(),
        b_s: offset(&factors.b_s),
        b_t: offset(&factors.b_t),
        evidence: evidence(plan).filter(|_| follows_its_value).unwrap_or_else(|| choice.reasoning()),
        precision: plan.measure().map(|measure| measure.precision.to_string()).unwrap_or_default(),
        converted: counts.numbers(),
        nulls: counts.nulls,
        rejected: counts.rejected,
    }
}

fn column(plan: &ColumnPlan, output: &Output) -> ColumnSummary {
    let get = |key| output.get(key).map(str::to_owned);
    ColumnSummary {
        name: output.name.clone(),
        source_column: plan.header.clone(),
        data_type: output.data_type.to_string(),
        source_unit: get(key::SOURCE_UNIT),
        unit: get(key::UNIT),
        unit_column: get(key::UNIT_COLUMN),
        quantity: get(key::QUANTITY),
        uncertainty_of: get(key::UNCERTAINTY_OF),
        scale: get(key::SCALE),
        unconverted: get(key::UNCONVERTED),
        evidence: None,
        runner_up: None,
        rule: None,
        rejected: 0,
    }
}

fn evidence(plan: &ColumnPlan) -> Option<String> {
    match &plan.measure()?.units {
        Units::None => None,
        Units::Column { choice, .. } => Some(choice.reasoning()),
        Units::Rows(_) => Some("a unit in each row".to_owned()),
        Units::OfValue(value) => Some(format!("in the unit of {:?}, without any offset", value.name())),
        Units::RatioOfValue { value, ratio } => {
            Some(format!("`{}` of {:?} as it was typed", ratio.text, value.name()))
        }
    }
}

fn unknown_units(plan: &ColumnPlan, tally: &Tally) -> Option<Notice> {
    fn reason(UnitUse { treatment, counts, .. }: &UnitUse) -> Option<(u64, &str)> {
        match &**treatment {
            Treatment::Unknown(reason) if counts.numbers() > 0 => Some((counts.numbers(), reason)),
            _ => None,
        }
    }
    // An uncertainty's rows are its value's, which has the warning.
    plan.measure().filter(|measure| measure.units.value().is_none())?;
    let mut unknown: Vec<(u64, &str)> = tally.units().filter_map(reason).collect();
    unknown.sort_by_key(|(rows, _)| std::cmp::Reverse(*rows));
    let total = unknown.iter().map(|(rows, _)| rows).sum();
    let listed = unknown
        .iter()
        .take(MOST_LISTED)
        .map(|(rows, reason)| format!("\n  {}: {reason}", counted(*rows, "row")));
    let more = and_more(unknown.len().saturating_sub(MOST_LISTED) as u64, "unit");
    let message = format!(
        "{} kept as written, with their units:{}{more}",
        counted(total, "row"),
        listed.collect::<String>()
    );
    let help = phrase!(
        "{} adds units, and {} settles an ambiguous one",
        setting("registry").to("FILE"),
        setting("quantity").of("COLUMN").to("QUANTITY")
    );
    (total > 0).then(|| Notice::warning(message).with_help(help).in_column(plan.label()))
}

/// Cells that the reading makes impossible speak against it.
fn beyond(plan: &ColumnPlan, tally: &Tally, quantity: &str, [low, high]: [f64; 2]) -> Option<Notice> {
    let choice = plan.choice().filter(|own| {
        tally.units().all(|unit| unit.treatment.choice().is_none_or(|other| other.text == own.text))
    })?;
    let kernel = Kernel::new(&choice.conversion.transform, Precision::FULL);
    let cell = tally
        .range
        .ends()
        .find(|&end| kernel.apply(end).is_ok_and(|value| !(low..=high).contains(&value)))?;
    let (text, unit) = (&choice.text, &choice.conversion.unit);
    let message =
        format!("{cell} {text} is impossible for a {quantity}, which lies between {low} and {high} {unit}");
    let help = phrase!(
        "if the unit is another: {}; if that is a code: {}",
        setting("unit").of(plan.label()).to("UNIT"),
        setting("missing").to(cell)
    );
    Some(Notice::warning(message).with_help(help))
}

fn remarks(plan: &ColumnPlan, tally: &Tally) -> Vec<Notice> {
    let mut remarks = Vec::new();
    if let Some(measure) = plan.measure().filter(|_| tally.shortened) {
        let message =
            format!("its numbers have more than the {} digits that their results keep", measure.precision);
        remarks.push(
            Notice::warning(message)
                .with_help(phrase!("{} keeps all that a double can hold", setting("precision").to("full"))),
        );
    }
    if tally.extreme {
        remarks.push(Notice::warning(
            "stability: some results are beyond 1e308 or below 1e-308, where a double's range ends",
        ));
    }
    for code in tally.range.likely_codes() {
        let code = if code.abs() < 1e15 { code.to_string() } else { format!("{code:e}") };
        let message = format!("{code} looks like a code for a missing value, but is not declared one");
        remarks.push(
            Notice::warning(message).with_help(phrase!("if it is one: {}", setting("missing").to(code))),
        );
    }
    let is_own_unit = |choice: &&Choice| plan.choice().is_none_or(|own| own.text != choice.text);
    if plan.measure().is_some_and(|measure| measure.units.value().is_none()) {
        remarks.extend(tally.units().filter_map(|unit| {
            unit.treatment.choice().filter(is_own_unit)?.assumed.as_ref().map(Notice::note)
        }));
    }
    remarks
}

fn and_more(count: u64, thing: &str) -> String {
    if count == 0 { String::new() } else { format!(" (and {})", counted(count, &format!("more {thing}"))) }
}

fn clipped(text: &str) -> String {
    const LONGEST: usize = 80;
    text.char_indices().nth(LONGEST).map_or(text.to_owned(), |(at, _)| format!("{}…", &text[..at]))
}
