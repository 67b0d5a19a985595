//! What the ledger says about the table as it is now, and about the latest runs.

use std::collections::{BTreeMap, VecDeque};

use crate::ops::FormulaRecord;
use crate::store::{Conversion, Event, Reader, RecordedRun, StepRecord};
use crate::{Notice, Result, Severity};

pub(super) const MOST_RUNS: usize = 30;

#[derive(Default)]
pub(super) struct History {
    /// The latest, newest first. Their `events` are only those about whole sources.
    pub runs: VecDeque<RecordedRun>,
    /// For each column, its distinct conversions with their counts added up, and how many sources had each.
    pub conversions: BTreeMap<String, Vec<(Conversion, u64)>>,
    /// Each distinct notice that still holds, with how often it was given. Warnings come first.
    pub notices: Vec<(Notice, u64)>,
    /// The text of each derived column's formula.
    pub formulas: BTreeMap<String, String>,
    /// The last run of a pipeline that changed the table.
    pub pipeline: Option<RecordedRun>,
}

impl History {
    pub(super) fn read(store: &Reader) -> Result<Self> {
        let mut history = Self::default();
        let mut notices: BTreeMap<_, (Notice, u64)> = BTreeMap::new();
        let (state, readings) = (store.state(), store.state().readings());
        for run in store.history(1..=store.runs()) {
            let mut run = run?;
            let read_it_last = |source: &str| {
                let is_file = run.sequences.contains_key(source) || state.source(source).is_some();
                is_file.then(|| readings.contains_key(&(run.number, source)))
            };
            let is_current = run.sequences.keys().any(|source| read_it_last(source) == Some(true));
            // A pipeline's notices name its own sources, which are not files.
            let holds = |event: &&Event| event.source().and_then(read_it_last).unwrap_or(true);
            let is_last = run.number == store.runs();
            for event in run.events.iter().filter(holds) {
                match event {
                    Event::Conversion(conversion) if is_current => history.add(conversion),
                    Event::Warning(notice) if is_current || is_last => {
                        let key = (
                            notice.severity != Severity::Warning,
                            notice.column.clone(),
                            notice.message.clone(),
                        );
                        notices.entry(key).or_insert_with(|| (notice.clone(), 0)).1 += 1;
                    }

                    _ => {}
                }
            }
            let formulas = FormulaRecord::all_in(&run).filter(|_| is_current);
            history.formulas.extend(formulas.map(|(column, record)| (column.to_owned(), record.formula)));
            run.events.retain(|event| {
                matches!(
                    event,
                    Event::SourceRead { .. } | Event::SourcesSkipped { .. } | Event::SourceFailed { .. }
                )
            });
            if run.started.pipeline.is_some() && !run.files.is_empty() {
                history.pipeline = Some(run.clone());
            }
            history.runs.push_front(run);
            history.runs.truncate(MOST_RUNS);
        }
        history.notices = notices.into_values().collect();
        Ok(history)
    }

    fn add(&mut self, new: &Conversion) {
        fn reading(conversion: &Conversion) -> [&String; 5] {
            let Conversion { source_column, source_unit, k_s, b_s, evidence, .. } = conversion;
            [source_column, source_unit, k_s, b_s, evidence]
        }
        let known = self.conversions.entry(new.column.clone()).or_default();
        match known.iter_mut().find(|(known, _)| reading(known) == reading(new)) {
            Some((known, sources)) => {
                known.converted += new.converted;
                known.rejected += new.rejected;
                *sources += 1;
            }
            None => known.push((new.clone(), 1)),
        }
    }
}
