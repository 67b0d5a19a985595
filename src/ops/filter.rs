//! Keeps the rows for which a condition is true.

use serde::{Deserialize, Serialize};

use super::formula::{Context, Names, truth};
use super::{Counts, Derivation, Needs, Op, Rows, Scene};
use crate::base::counted;
use crate::mapping::{Checker, Column, ColumnType, DeclaredTable, Kind, names};
use crate::store::{Event, StepRecord};
use crate::uncertainty::{Condition, Naming};
use crate::yaml::Node;
use crate::{Notice, Result};

pub(super) struct Filter {
    text: String,
    condition: Condition,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct FilterRecord {
    pub condition: String,
    rows_in: u64,
    rows_out: u64,
    /// Rows that were left out since a missing value leaves the condition open.
    open: u64,
}

impl StepRecord for FilterRecord {
    const KIND: &str = "where";
}

impl Filter {
    /// Also gives how many of the formulas must come before it.
    pub(super) fn check(
        text: String,
        derived: &[Derivation],
        table: &DeclaredTable,
        checker: &mut Checker,
        at: &Node,
    ) -> Option<(Self, usize)> {
        let source = Column::new(names::SOURCE, Kind::Plain(ColumnType::Text), at);
        let (context, columns) = (Context::new(table, checker), [&table.columns[..], &[source]].concat());
        let scope = Names { derived, ..Names::of(&columns, &context) };
        let condition = context.keep(Condition::compile(&text, &scope), checker, at)?;
        let last = derived.iter().rposition(|one| condition.columns().contains(&&*one.column.name));
        Some((Self { text, condition }, last.map_or(0, |place| place + 1)))
    }
}

impl Op for Filter {
    fn needs(&self) -> &Needs {
        &Needs::Row
    }

    fn apply(&self, Scene { table, .. }: Scene, rows: &mut Rows) -> Result<Counts> {
        let (truths, mut counts) = (truth(&self.condition, &rows.in_table(table))?, Counts::default());
        let kept: Vec<u32> =
            (0..).zip(&truths).filter(|(_, holds)| **holds == Some(true)).map(|(row, _)| row).collect();
        counts.add("in", truths.len() as u64);
        counts.add("out", kept.len() as u64);
        counts.add("open", truths.iter().filter(|holds| holds.is_none()).count() as u64);
        rows.keep(kept)?;
        let origins = &rows.origins;
        rows.rejects.retain(|reject| origins.binary_search(&(reject.row as u32)).is_ok());
        Ok(counts)
    }

    fn account(&self, _: Scene, counts: &[Counts]) -> Vec<Event> {
        let [rows_in, rows_out, open] = ["in", "out", "open"].map(|name| Counts::sum(counts).get(name));
        let record = FilterRecord { condition: self.text.clone(), rows_in, rows_out, open };
        let why =
            if open > 0 { format!("; in {open} a value that it needs is missing") } else { String::new() };
        let note = format!("`where` leaves out {} of {}{why}", rows_in - rows_out, counted(rows_in, "row"));
        let events = [
            (rows_in > 0, record.event(None, None)),
            (rows_out < rows_in, Event::Warning(Notice::note(note))),
        ];
        events.into_iter().filter_map(|(applies, event)| applies.then_some(event)).collect()
    }
}
