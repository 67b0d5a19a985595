//! Finds the columns that an earlier release read otherwise, so that two readings never mix in silence.

use std::collections::{BTreeMap, BTreeSet};

use super::Job;
use crate::base::{Phrase, phrase, setting};
use crate::run::summary::ColumnSummary;
use crate::store::{Conversion, Event};
use crate::{Notice, Result};

/// How the sources that stay in the table were read by other releases.
#[derive(Default)]
pub(super) struct EarlierReadings {
    /// By header and by the text of the unit.
    converted: BTreeMap<String, BTreeMap<String, Conversion>>,
    /// For the header of each column of numbers that was left as it was, one of its sources.
    unconverted: BTreeMap<String, String>,
}

impl Job<'_> {
    /// `replaced` are the sources that this run reads anew.
    pub(super) fn earlier_readings(&self, replaced: &BTreeSet<&str>) -> Result<EarlierReadings> {
        let others =
            self.state().table.releases.iter().filter(|(release, _)| *release != env!("CARGO_PKG_VERSION"));
        // Releases follow one another, so all later runs are of this one.
        let last = others.map(|(_, run)| *run).max().filter(|_| !replaced.is_empty()).unwrap_or(0);
        let (mut earlier, mut kept) = (EarlierReadings::default(), BTreeMap::<u64, BTreeSet<&str>>::new());
        for (name, entry) in &self.draft.sources {
            if entry.state.run <= last && !replaced.contains(&**name) {
                let stored = entry.was.as_ref().unwrap_or(name);
                kept.entry(entry.state.run).or_default().insert(entry.state.recorded_name(stored));
                let bare = entry
                    .columns()
                    .iter()
                    .filter(|column| column.unit.is_none() && is_numeric(&column.data_type));
                earlier.unconverted.extend(bare.map(|column| (column.name.clone(), name.clone())));
            }
        }
        for (&number, names) in &kept {
            let run = self.writer.reader().run(number)?;
            for one in conversions(&run.events).filter(|one| names.contains(&*one.source)) {
                earlier
                    .converted
                    .entry(one.source_column.clone())
                    .or_default()
                    .insert(one.source_unit.clone(), one.clone());
            }
        }
        Ok(earlier)
    }
}

fn conversions(events: &[Event]) -> impl Iterator<Item = &Conversion> {
    events
        .iter()
        .filter_map(|event| if let Event::Conversion(conversion) = event { Some(conversion) } else { None })
}

fn is_numeric(data_type: &str) -> bool {
    data_type.parse::<arrow_schema::DataType>().is_ok_and(|data_type| data_type.is_numeric())
}

fn described(one: &Conversion) -> String {
    let offset = if one.b_s == "0" { String::new() } else { format!(" + {}", one.b_s) };
    format!("as `{}` ({}·x{offset} {}, in {:?})", one.source_unit, one.k_s, one.target_unit, one.column)
}

pub(super) fn how_to_read_again() -> Phrase {
    phrase!(
        "to read the earlier files as these, run once with them among the inputs and {}",
        setting("reread")
    )
}

impl EarlierReadings {
    /// One warning for each header of a new file that is read otherwise now, and none for it again.
    pub(super) fn differences(&mut self, columns: &[ColumnSummary], events: &[Event]) -> Vec<Notice> {
        let mut warnings = Vec::new();
        for column in columns {
            let header = &column.source_column;
            let mut now = conversions(events).filter(|one| one.source_column == *header).peekable();
            let (then, is_converted) = (self.converted.get(header), now.peek().is_some());
            let effect =
                |one: &Conversion| [&one.column, &one.target_unit, &one.k_s, &one.b_s].map(String::clone);
            let differs = |now: &Conversion| {
                // A units row may name another unit in each file, but a header that is the same may not.
                let is_in_header =
                    |then: &&Conversion| header.contains(&then.source_unit) && column.unit.is_some();
                let then = then?.get(&now.source_unit).or(then?.values().find(is_in_header))?;
                (effect(then) != effect(now)).then(|| (described(now), described(then), then.source.clone()))
            };
            let difference = match (then.and_then(|all| all.values().next()), self.unconverted.get(header)) {
                (Some(_), _) if is_converted => now.find_map(differs),
                (Some(then), _) if is_numeric(&column.data_type) && column.unit_column.is_none() => {
                    Some(("without a unit".to_owned(), described(then), then.source.clone()))
                }
                (None, Some(source)) if column.unit.is_some() => {
                    now.next().map(|now| (described(now), "without a unit".to_owned(), source.clone()))
                }
                _ => None,
            };
            if let Some((now, then, source)) = difference {
                let message = format!(
                    "it is now read {now}, but an earlier release read it {then} in {source}, whose rows stay as they are"
                );
                warnings.push(Notice::warning(message).in_column(header).with_help(how_to_read_again()));
                self.converted.remove(header);
                self.unconverted.remove(header);
            }
        }
        warnings
    }
}
