//! What was learnt from converting one source, as warnings, ledger events and a summary.

use serde::{Deserialize, Serialize};
use serde_json::json;

use super::tally::{Counts, Tally};
use super::unit_table::{RowUnit, Treatment};
use super::{ColumnSummary, Reject, SourceStatus, SourceSummary};
use crate::plan::{Choice, Output, Plan, Step, Units, key};
use crate::read::Layout;
use crate::store::{Conversion, Event};
use crate::{Digest, Error, Notice, Result};

/// A warning lists no more unknown units than this.
const MOST_LISTED: usize = 8;

#[derive(Serialize, Deserialize)]
pub(crate) struct Report {
    pub name: String,
    pub sha256: Digest,
    pub size: u64,
    pub layout: Layout,
    pub plan: Plan,
    pub(super) findings: Findings,
    /// The shaper's.
    pub events: Vec<Event>,
    /// Names in the settings that fit no column.
    pub unknown_names: Vec<String>,
}

/// Counts over the pieces so far.
#[derive(Default, Serialize, Deserialize)]
pub(super) struct Findings {
    pub rows: u64,
    pub blank_lines: u64,
    pub repeated_headers: u64,
    pub rejected: u64,
    pub first_reject: Option<FirstReject>,
    /// One for each step.
    pub tallies: Vec<Tally>,
}

#[derive(Serialize, Deserialize)]
pub(super) struct FirstReject {
    pub row: u64,
    pub line: Option<u64>,
    pub reject: Reject,
}

impl Findings {
    pub(super) fn merge(&mut self, later: Self) {
        self.rows += later.rows;
        self.blank_lines += later.blank_lines;
        self.repeated_headers += later.repeated_headers;
        self.rejected += later.rejected;
        self.first_reject = self.first_reject.take().or(later.first_reject);
        self.tallies.iter_mut().zip(later.tallies).for_each(|(tally, later)| tally.merge(later));
    }
}

impl Report {
    fn steps(&self) -> impl Iterator<Item = (&Step, &Tally)> {
        self.plan.steps.iter().zip(&self.findings.tallies).filter(|(step, _)| !step.silent)
    }

    fn doubts(&self) -> Vec<Notice> {
        let unknown_units = self.steps().filter_map(|(step, tally)| unknown_units(step, tally));
        self.layout.doubts.iter().chain(&self.plan.doubts).cloned().chain(unknown_units).collect()
    }

    /// Fails a strict run on its first doubt or rejected cell.
    pub(crate) fn judge(&self, strict: bool) -> Result<()> {
        let doubts = if strict { self.doubts() } else { return Ok(()) };
        let error = if let Some(doubt) = doubts.first() {
            let message = format!("{}{}", doubt.message, and_more(doubts.len() as u64 - 1, "doubt"));
            let error = if doubt.column.is_some() { Error::unit(message) } else { Error::data(message) };
            let error = doubt.column.iter().fold(error, Error::in_column);
            doubt.help.iter().fold(error, Error::with_help)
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
            error.with_help("mend the cell, or declare it missing with --missing; a run that is not strict keeps it in rejects/")
        } else {
            return Ok(());
        };
        Err(error.in_file(&self.name))
    }

    /// Every note and warning, doubts included.
    pub(crate) fn notices(&self) -> Vec<Notice> {
        let mut notices = self.doubts();
        notices.extend(self.layout.notices.iter().chain(&self.plan.notices).cloned());
        for (step, tally) in self.steps() {
            notices.extend(remarks(step, tally).into_iter().map(|notice| notice.in_column(&step.header)));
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
        notices.into_iter().map(|notice| notice.in_source(&self.name)).collect()
    }

    /// All but the warnings. `settings_digest` is what a later run compares, to skip the source.
    pub(crate) fn ledger_events(&self, settings_digest: Digest) -> Vec<Event> {
        let Findings { rows, blank_lines, repeated_headers, rejected, .. } = self.findings;
        let detail = json!({
            "layout": self.layout,
            "steps": self.plan.steps,
            "blank_lines": blank_lines,
            "repeated_headers": repeated_headers,
            "rejected": rejected,
        });
        let (source, size, sha256, detail) = (self.name.clone(), self.size, self.sha256, detail.into());
        let mut events = vec![Event::SourceRead { source, size, sha256, rows, settings_digest, detail }];
        for (step, tally) in self.steps() {
            let mut used: Vec<_> =
                tally.units().filter_map(|(unit, counts)| Some((unit.choice()?, counts))).collect();
            if let (true, Some(choice)) = (used.is_empty(), column_choice(step)) {
                used.push((choice, Counts::default()));
            }
            events.extend(
                used.into_iter()
                    .map(|(choice, counts)| Event::Conversion(self.conversion(step, choice, counts))),
            );
        }
        events
    }

    fn conversion(&self, step: &Step, choice: &Choice, counts: Counts) -> Conversion {
        let factors = &choice.conversion;
        let follows_its_value = step.measure().is_some_and(|measure| measure.units.value().is_some());
        let offset = |offset: &String| if follows_its_value { "0".to_owned() } else { offset.clone() };
        Conversion {
            source: self.name.clone(),
            column: step.name().to_owned(),
            source_column: step.header.clone(),
            rows: counts.rows,
            source_unit: step
                .ratio()
                .map_or(choice.text.clone(), |ratio| format!("{} of {}", ratio.text, choice.text)),
            target_unit: factors.unit.clone(),
            k_s: factors.k_s.clone(),
            k_t: factors.k_t.clone(),
            b_s: offset(&factors.b_s),
            b_t: offset(&factors.b_t),
            evidence: evidence(step).filter(|_| follows_its_value).unwrap_or_else(|| choice.reasoning()),
            precision: step.measure().map(|measure| measure.precision.to_string()).unwrap_or_default(),
            converted: counts.numbers(),
            nulls: counts.nulls,
            rejected: counts.rejected,
        }
    }

    pub(crate) fn summary(&self) -> SourceSummary {
        let columns = self.steps().flat_map(|(step, tally)| {
            let mut columns: Vec<ColumnSummary> =
                step.outputs.iter().map(|output| column(step, output)).collect();
            columns[0].evidence = evidence(step);
            columns[0].rejected = tally.total().rejected;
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

fn column(step: &Step, output: &Output) -> ColumnSummary {
    let get = |key| output.get(key).map(str::to_owned);
    ColumnSummary {
        name: output.name.clone(),
        source_column: step.header.clone(),
        data_type: output.data_type.to_string(),
        source_unit: get(key::SOURCE_UNIT),
        unit: get(key::UNIT),
        unit_column: get(key::UNIT_COLUMN),
        quantity: get(key::QUANTITY),
        uncertainty_of: get(key::UNCERTAINTY_OF),
        scale: get(key::SCALE),
        unconverted: get(key::UNCONVERTED),
        evidence: None,
        rejected: 0,
    }
}

fn column_choice(step: &Step) -> Option<&Choice> {
    match &step.measure()?.units {
        Units::Column { choice, .. } => Some(choice),
        _ => None,
    }
}

fn evidence(step: &Step) -> Option<String> {
    match &step.measure()?.units {
        Units::None => None,
        Units::Column { choice, .. } => Some(choice.reasoning()),
        Units::Rows(_) => Some("a unit in each row".to_owned()),
        Units::OfValue(value) => Some(format!("in the unit of {:?}, without any offset", value.name())),
        Units::RatioOfValue { value, ratio } => {
            Some(format!("`{}` of {:?} as it was typed", ratio.text, value.name()))
        }
    }
}

fn unknown_units(step: &Step, tally: &Tally) -> Option<Notice> {
    fn reason((unit, counts): (&RowUnit, Counts)) -> Option<(u64, &str)> {
        match &unit.treatment {
            Treatment::Unknown(reason) if counts.numbers() > 0 => Some((counts.numbers(), reason)),
            _ => None,
        }
    }
    // An uncertainty's rows are its value's, which has the warning.
    step.measure().filter(|measure| measure.units.value().is_none())?;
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
    let help = "--registry FILE adds units, and --quantity COLUMN=QUANTITY settles an ambiguous one";
    (total > 0).then(|| Notice::warning(message).with_help(help).in_column(&step.header))
}

fn remarks(step: &Step, tally: &Tally) -> Vec<Notice> {
    let mut remarks = Vec::new();
    if let Some(measure) = step.measure().filter(|_| tally.shortened) {
        let message =
            format!("its numbers have more than the {} digits that their results keep", measure.precision);
        remarks.push(Notice::warning(message).with_help("--precision full keeps all that a double can hold"));
    }
    if tally.extreme {
        remarks.push(Notice::warning(
            "stability: some results are beyond 1e308 or below 1e-308, where a double's range ends",
        ));
    }
    for code in tally.range.likely_codes() {
        let code = if code.abs() < 1e15 { code.to_string() } else { format!("{code:e}") };
        let message = format!("{code} looks like a code for a missing value, but is not declared one");
        remarks.push(Notice::warning(message).with_help(format!("if it is one: --missing={code}")));
    }
    let is_own_unit = |choice: &&Choice| column_choice(step).is_none_or(|own| own.text != choice.text);
    if step.measure().is_some_and(|measure| measure.units.value().is_none()) {
        remarks.extend(
            tally.units().filter_map(|(unit, _)| {
                unit.choice().filter(is_own_unit)?.assumed.as_ref().map(Notice::note)
            }),
        );
    }
    remarks
}

pub(crate) fn counted(count: u64, thing: &str) -> String {
    format!("{count} {thing}{}", if count == 1 { "" } else { "s" })
}

fn and_more(count: u64, thing: &str) -> String {
    if count == 0 { String::new() } else { format!(" (and {})", counted(count, &format!("more {thing}"))) }
}

fn clipped(text: &str) -> String {
    const LONGEST: usize = 80;
    text.char_indices().nth(LONGEST).map_or(text.to_owned(), |(at, _)| format!("{}…", &text[..at]))
}
