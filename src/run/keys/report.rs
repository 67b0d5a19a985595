//! What a user is told of the rows that a key leaves out.

use arrow_array::RecordBatch;

use super::cells::row_hashes;
use super::verdicts::{Dispute, Docket, Judgement, RowId, Tally};
use crate::base::{counted, phrase, setting};
use crate::reading::key;
use crate::settings::Conflicts;
use crate::store::KeyRule;
use crate::{Error, Notice, Result};

/// Of each kind of warning, so many are given with an example. The ledger counts the rows of all.
const MOST_TOLD: usize = 10;
const MOST_COLUMNS: usize = 3;

/// With its unit.
fn cell(row: &RecordBatch, name: &str) -> String {
    let Some((place, field)) = row.schema_ref().column_with_name(name) else { return "null".to_owned() };
    let cells = row.column(place);
    if cells.logical_null_count() > 0 {
        return "null".to_owned();
    }
    let value = arrow_cast::display::array_value_to_string(cells, 0).unwrap_or_default();
    field
        .metadata()
        .get(key::UNIT)
        .filter(|unit| *unit != "1")
        .map_or(value.clone(), |unit| format!("{value} {unit}"))
}

fn key_of(row: &RecordBatch, rule: &KeyRule) -> String {
    Vec::from_iter(rule.columns.iter().map(|name| format!("{name} = {}", cell(row, name)))).join(", ")
}

impl Docket {
    fn source(&self, (part, _): RowId) -> &str {
        &self.owners[part as usize].0
    }

    /// Among the rows of its source, from 1.
    fn number(&self, (part, row): RowId) -> u64 {
        self.parts[part as usize].before + u64::from(row) + 1
    }

    fn row(&self, (part, row): RowId) -> Result<RecordBatch> {
        let mut found = None;
        self.parts[part as usize].pick(&[row], |batch| {
            found = Some(batch);
            Ok(())
        })?;
        found.ok_or_else(|| Error::store("it has fewer rows than it had").in_file(self.source((part, row))))
    }

    /// The key of two rows, and the first columns in which they differ.
    fn difference(&self, one: RowId, other: RowId, rule: &KeyRule) -> Result<String> {
        let rows = [self.row(one)?, self.row(other)?];
        let hash = |row: &RecordBatch, name: &str| {
            let own = row.project(&Vec::from_iter(row.schema_ref().index_of(name).ok())).ok()?;
            row_hashes(&own, &[]).ok()
        };
        let (mut names, mut told) = (Vec::<&String>::new(), Vec::new());
        for name in rows.iter().flat_map(|row| row.schema_ref().fields()).map(|field| field.name()) {
            if !names.contains(&name)
                && !rule.labels.contains(name)
                && hash(&rows[0], name) != hash(&rows[1], name)
            {
                names.push(name);
            }
        }
        for name in names.iter().take(MOST_COLUMNS) {
            let [here, there] = rows.each_ref().map(|row| cell(row, name));
            told.push(format!("{name} is {here} here and {there} there"));
        }
        let (key, [here, there]) = (key_of(&rows[0], rule), [one, other].map(|row| self.number(row)));
        Ok(format!("at {key} (rows {here} and {there}), {}", told.join(", and ")))
    }

    /// Of the source of the row `here`.
    fn disputed(&self, count: u64, [here, there]: [RowId; 2], rule: &KeyRule) -> Result<(&str, String)> {
        let (source, other) = (self.source(here), self.source(there));
        let other = if other == source { "the same file" } else { other };
        let (keys, example) = (counted(count, "key"), self.difference(here, there, rule)?);
        Ok((source, format!("it has other values than {other} for {keys}; {example}")))
    }

    /// Where rows that differ are an error, the first source that brings one: the later to arrive, unless only the
    /// other `is_new`.
    pub(crate) fn refusal(
        &self,
        judgement: &Judgement,
        rule: &KeyRule,
        is_new: impl Fn(&str) -> bool,
    ) -> Result<Option<(String, Error)>> {
        let first = judgement.disputes.values().next().filter(|_| rule.conflicts == Conflicts::Error);
        let Some(&Tally { count, first: Dispute { loser, winner } }) = first else { return Ok(None) };
        let rows = if is_new(self.source(winner)) && !is_new(self.source(loser)) {
            [winner, loser]
        } else {
            [loser, winner]
        };
        let (source, message) = self.disputed(count, rows, rule)?;
        let help = phrase!(
            "mend or withdraw one of the two, or let the later stand with {}",
            setting("conflicts").to("last")
        );
        Ok(Some((source.to_owned(), Error::data(message).in_file(source).with_help(help))))
    }

    pub(crate) fn warnings(&self, judgement: &Judgement, rule: &KeyRule) -> Result<Vec<Notice>> {
        let Judgement { disputes, repeated, keyless, .. } = judgement;
        let mut warnings = Vec::new();
        let verdict = if rule.conflicts == Conflicts::First {
            "the earlier values stand"
        } else {
            "these values stand"
        };
        for &Tally { count, first: Dispute { loser, winner } } in disputes.values().take(MOST_TOLD) {
            let later_first =
                if rule.conflicts == Conflicts::Last { [winner, loser] } else { [loser, winner] };
            let (source, message) = self.disputed(count, later_first, rule)?;
            warnings.push(Notice::warning(format!("{message}; {verdict}")).in_source(source));
        }
        for &Tally { count, first } in repeated.values().take(MOST_TOLD) {
            let (rows, key, row) =
                (counted(count, "row"), key_of(&self.row(first)?, rule), self.number(first));
            let message =
                format!("{rows} left out for a key that the file repeats; the first is row {row}, at {key}");
            let help = phrase!("if they are measurements of their own, add a column to {}", setting("key"));
            warnings.push(Notice::warning(message).in_source(self.source(first)).with_help(help));
        }
        for &Tally { count, first } in keyless.values().take(MOST_TOLD) {
            let (rows, key, row) =
                (counted(count, "row"), key_of(&self.row(first)?, rule), self.number(first));
            let message = format!("{rows} left out for a null in the key; the first is row {row}, at {key}");
            warnings.push(
                Notice::warning(message).in_source(self.source(first)).with_help("shadowed/ keeps such rows"),
            );
        }
        let untold = [disputes.len(), repeated.len(), keyless.len()]
            .map(|count| count.saturating_sub(MOST_TOLD) as u64);
        if let more @ 1.. = untold.iter().sum() {
            let warning = Notice::warning(format!("{} of these kinds", counted(more, "more warning")));
            warnings.push(
                warning
                    .with_help("`sicanon log STORE --run N` counts the rows of each file that are left out"),
            );
        }
        Ok(warnings)
    }
}
