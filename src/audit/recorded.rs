//! What a past run did, as its ledger has it.

use std::collections::BTreeMap;

use crate::store::{Conversion, Detail, Event, Reader, RecordedRun, Wanted};
use crate::{Error, Result};

/// The record of one file that a run read.
#[derive(Clone)]
pub(crate) struct Recorded<'a> {
    pub input: Wanted,
    pub rows: u64,
    pub(super) run: &'a RecordedRun,
    pub(super) detail: &'a Detail,
    /// The events that follow, of which the first are its conversions.
    pub(super) after: &'a [Event],
}

impl Recorded<'_> {
    pub(super) fn conversions(&self) -> impl Iterator<Item = &Conversion> {
        self.after.iter().map_while(|event| {
            if let Event::Conversion(conversion) = event { Some(conversion) } else { None }
        })
    }
}

/// The sources that a run read, by name.
pub(crate) fn sources_read(run: &RecordedRun) -> BTreeMap<&str, Recorded<'_>> {
    let recorded = |(place, event): (usize, _)| match event {
        &Event::SourceRead { ref source, size, sha256, rows, ref detail, .. } => Some((
            &**source,
            Recorded {
                input: Wanted { name: source.clone(), size, sha256 },
                rows,
                run,
                detail,
                after: &run.events[place + 1..],
            },
        )),
        _ => None,
    };
    run.events.iter().enumerate().filter_map(recorded).collect()
}

/// The files that a run of format 2 read whole for its steps, in their order.
pub(super) fn inputs_read(run: &RecordedRun) -> impl Iterator<Item = Recorded<'_>> {
    run.events.iter().filter_map(move |event| match event {
        &Event::InputRead { ref source, size, sha256, rows, ref detail } => Some(Recorded {
            input: Wanted { name: source.clone(), size, sha256 },
            rows,
            run,
            detail,
            after: &[],
        }),
        _ => None,
    })
}

/// The current sources, by the run whose record gives their rows. That is the run that read one, or else the last
/// whose joins found that it may stay as it is: the files that the earlier one joined it with may be gone.
pub(crate) fn by_replayed_run(store: &Reader) -> Result<BTreeMap<u64, Vec<&str>>> {
    let gathering = store.state().table.gathering_run.map(|number| store.run(number)).transpose()?;
    let gathered =
        gathering.iter().flat_map(inputs_read).map(|it| (it.input.name, (it.input.sha256, it.run.number)));
    let (gathered, mut by_run): (BTreeMap<_, _>, BTreeMap<u64, Vec<&str>>) =
        (gathered.collect(), BTreeMap::new());
    for (name, source) in store.state().sources() {
        let is_settled = source.facts.joins.is_some() && !source.facts.is_unsettled;
        let later = gathered.get(name).filter(|(sha256, _)| is_settled && *sha256 == source.sha256);
        by_run.entry(later.map_or(source.run, |(_, run)| source.run.max(*run))).or_default().push(name);
    }
    Ok(by_run)
}

/// Of the sources that [`by_replayed_run`] gives for this run.
pub(super) fn records<'a>(store: &Reader, run: &'a RecordedRun, names: &[&str]) -> Result<Vec<Recorded<'a>>> {
    let (mut read, mut gathered) =
        (sources_read(run), BTreeMap::from_iter(inputs_read(run).map(|it| (it.input.name.clone(), it))));
    let record = |&name: &&str| match store.state().source(name)? {
        source if source.run == run.number => read.remove(source.recorded_name(name)),
        _ => gathered.remove(name),
    };
    names
        .iter()
        .map(record)
        .collect::<Option<_>>()
        .ok_or_else(|| Error::store("the ledger lacks the record of a source"))
}

/// A file that a run's steps needed whole.
pub(crate) struct GatheredInput<'a> {
    pub input: Wanted,
    /// The place of its source in the pipeline.
    pub(super) source: usize,
    /// Format 1 has none for a file that the run did not store.
    pub(super) record: Option<Recorded<'a>>,
}
