//! What the other files of a source have shown of its dates.

use std::collections::BTreeMap;
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::Planner;
use super::column::{Column, Draft};
use super::survey::Inquiry;
use crate::Notice;
use crate::base::{phrase, setting};
use crate::cell::Survey;
use crate::reading::DateOrder;

/// By header.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Precedents(BTreeMap<String, Precedent>);

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
struct Precedent {
    /// For each order, the last file that proved it.
    proofs: [Option<String>; 2],
    is_stored_as_times: bool,
}

/// What one file shows of the order of day and month.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub(crate) struct DateEvidence {
    /// By header.
    pub proven: BTreeMap<String, DateOrder>,
    /// The headers whose cells leave it open.
    pub open: Vec<String>,
}

impl Precedent {
    /// The order that no file contradicts, and a file that proved it.
    fn order(&self) -> Option<(DateOrder, &str)> {
        match &self.proofs {
            [Some(file), None] => Some((DateOrder::DayFirst, file)),
            [None, Some(file)] => Some((DateOrder::MonthFirst, file)),
            _ => None,
        }
    }
}

impl Precedents {
    pub(crate) fn add_proofs(&mut self, file: &str, proven: &BTreeMap<String, DateOrder>) {
        for (header, order) in proven {
            self.0.entry(header.clone()).or_default().proofs[*order as usize] = Some(file.to_owned());
        }
    }

    pub(crate) fn add_stored_times(&mut self, header: &str) {
        self.0.entry(header.to_owned()).or_default().is_stored_as_times = true;
    }

    /// Whether a file that was planned by the `earlier` precedents would be read otherwise by these.
    pub(crate) fn bear_on(&self, evidence: &DateEvidence, earlier: &Self) -> bool {
        let order = |all: &Self, header: &String| all.0.get(header)?.order().map(|(order, _)| order);
        evidence.open.iter().any(|header| order(self, header) != order(earlier, header))
    }
}

impl<'a> Planner<'a> {
    /// `file` is the one that is planned.
    pub(crate) fn following(mut self, precedents: &'a Precedents, file: &'a str) -> Self {
        for column in self.columns.iter_mut().filter(|column| column.cells.date_format.is_none()) {
            let Some(precedent) = precedents.0.get(&column.facts.header) else { continue };
            column.cells.implied_order = precedent.order().map(|(order, _)| order);
            column.cells.keeps_type = precedent.is_stored_as_times;
            column.cells.rejects_non_moments |= precedent.is_stored_as_times;
        }
        self.precedents = Some((precedents, file));
        self
    }

    /// Says where another file's order is followed, or contradicted.
    pub(super) fn weigh_dates(&self, drafts: &mut [Draft], inquiry: &Inquiry) -> DateEvidence {
        let mut evidence = DateEvidence::default();
        let is_free =
            |column: &&Column| column.facts.data_type.is_none() && column.cells.date_format.is_none();
        for column in self.columns.iter().filter(is_free) {
            if drafts[column.index].is_converted() {
                continue;
            }
            let (survey, header) = (inquiry.cells(column.index), &column.facts.header);
            evidence.proven.extend(survey.proven_order().map(|order| (header.clone(), order)));
            evidence.open.extend(survey.has_open_dates().then(|| header.clone()));
            let notice =
                self.precedents.and_then(|(all, file)| self.against(all.0.get(header)?, file, survey));
            drafts[column.index].notices.extend(notice);
        }
        evidence
    }

    fn against(&self, precedent: &Precedent, file: &str, survey: &Survey) -> Option<Notice> {
        // Without a pipeline, only the folder says that two files are of one instrument.
        let folders = |other: &str| [file, other].map(|name| Path::new(name).parent().map(Path::to_owned));
        let is_akin = |other: &str| !self.is_inferred() || matches!(folders(other), [own, its] if own == its);
        if let Some(own) = survey.proven_order() {
            let order = if own == DateOrder::DayFirst { DateOrder::MonthFirst } else { DateOrder::DayFirst };
            let other = precedent.proofs[order as usize]
                .as_deref()
                .filter(|other| *other != file && is_akin(other))?;
            return Some(Notice::warning(format!(
                "its dates are written {}, but those of {other} {}",
                own.words(),
                order.words()
            )));
        }
        let (order, other) = precedent.order().filter(|_| survey.has_open_dates())?;
        let message = format!("its dates are read {}, as those of {other} prove to be", order.words());
        let notice = if is_akin(other) { Notice::note(message) } else { Notice::warning(message) };
        Some(notice.with_help(phrase!("{} says how they are written", setting("date_format"))))
    }
}
