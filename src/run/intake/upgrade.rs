//! Describes the sources that an earlier release stored, from the record of the runs that read them.

use std::collections::BTreeMap;

use serde::Deserialize;

use crate::Result;
use crate::pipeline::Method;
use crate::reading::Placement;
use crate::run::draft::{Draft, Entry};
use crate::store::{Event, Reader};

/// Of the detail of `source_read`.
#[derive(Deserialize)]
struct Placed {
    /// The second name is that of format 1.
    #[serde(alias = "pipeline")]
    placement: Option<Placement>,
}

/// A source whose record cannot be used stays as it is, and is read again when its file is next seen.
pub(super) fn describe_earlier_sources(store: &Reader, draft: &mut Draft) -> Result<()> {
    let mut by_run: BTreeMap<u64, BTreeMap<String, &mut Entry>> = BTreeMap::new();
    let last = store.state().table.pipeline_run.unwrap_or(0);
    for (name, entry) in
        draft.sources.iter_mut().filter(|(_, it)| it.state.facts.of.is_none() && it.state.run <= last)
    {
        by_run.entry(entry.state.run).or_default().insert(entry.state.recorded_name(name).to_owned(), entry);
    }
    for (number, mut entries) in by_run {
        let run = store.run(number)?;
        let Some(Ok(Method { registry, pipeline })) =
            run.started.pipeline.as_ref().map(|_| Method::of(store, &run))
        else {
            continue;
        };
        let (table, identities) = (&pipeline.table, pipeline.identities(&registry));
        for event in &run.events {
            if let Event::SourceRead { source, detail, .. } = event
                && let Some(entry) = entries.get_mut(source)
                && let Ok(Placed { placement: Some(Placement { source, outline }) }) = detail.parse()
                && source < table.sources.len()
                && outline.fits(table)
            {
                let facts = &mut entry.state.facts;
                facts.of = Some(table.sources[source].name.clone());
                (facts.meaning, facts.settings) =
                    (identities[source].meaning, Some(identities[source].settings));
                facts.supply = outline.supply(table, source);
            }
        }
    }
    Ok(())
}
