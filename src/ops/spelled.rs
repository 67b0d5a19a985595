//! Counts the cells that are not what their column's type says, and so stay as they were typed.

use std::collections::BTreeMap;

use arrow_array::cast::AsArray;

use super::{Counts, Needs, Op, Rows, Scene};
use crate::base::counted;
use crate::mapping::{DeclaredTable, Form};
use crate::store::Event;
use crate::{Notice, Result};

const EXAMPLES: usize = 3;

/// The places of the columns that have a form.
pub(super) struct Spelled(Vec<(usize, Form)>);

impl Spelled {
    pub(super) fn of(table: &DeclaredTable) -> Option<Self> {
        let columns = table.columns.iter().enumerate();
        let columns = Vec::from_iter(
            columns.filter_map(|(place, column)| Some((place, column.spelling.as_ref()?.form?))),
        );
        (!columns.is_empty()).then_some(Self(columns))
    }
}

impl Op for Spelled {
    fn needs(&self) -> &Needs {
        &Needs::Row
    }

    fn apply(&self, _: Scene, rows: &mut Rows) -> Result<Counts> {
        let mut counts = Counts::default();
        for (place, form) in &self.0 {
            let mut texts: BTreeMap<&str, u64> = BTreeMap::new();
            let cells = rows.columns[*place].stored.as_string_opt::<i32>().into_iter().flatten().flatten();
            cells.for_each(|text| *texts.entry(text).or_default() += 1);
            texts.retain(|text, _| form.of(text).is_none());
            counts.add(&place.to_string(), texts.values().sum());
            let clipped = texts.keys().take(EXAMPLES).map(|text| String::from_iter(text.chars().take(40)));
            clipped.for_each(|text| counts.add(&format!("{place} {text}"), 1));
        }
        Ok(counts)
    }

    fn account(&self, Scene { table, .. }: Scene, counts: &[Counts]) -> Vec<Event> {
        let mut events = Vec::new();
        for (source, counts) in table.sources.iter().zip(counts) {
            for (place, form) in self.0.iter().filter(|(place, _)| counts.get(&place.to_string()) > 0) {
                let examples = counts.0.keys().filter_map(|key| key.strip_prefix(&format!("{place} ")));
                let examples =
                    Vec::from_iter(examples.take(EXAMPLES).map(|text| format!("{text:?}"))).join(", ");
                let cells = counted(counts.get(&place.to_string()), "cell");
                let warning = Notice::warning(format!(
                    "what is no {} stays as typed, in {cells}: {examples}",
                    form.words()
                ))
                .with_help("to make such texts match, list them in the column's `aliases`");
                events.push(Event::Warning(
                    warning.in_column(&table.columns[*place].name).in_source(&source.name),
                ));
            }
        }
        events
    }
}
