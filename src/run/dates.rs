//! Lets the files of a source, stored and new, be evidence for the dates of each other.

use std::collections::BTreeSet;

use arrow_schema::DataType;

use super::draft::Draft;
use super::engine::Engine;
use super::file::File;
use crate::plan::DateEvidence;

impl Engine<'_> {
    pub(super) fn recall_dates(&mut self, draft: &Draft) {
        let mut columns = BTreeSet::new();
        for (name, entry) in draft.in_order() {
            if let Some(source) = self.pipeline.place_of(&entry.state.facts) {
                self.precedents[source].add_proofs(name, &entry.state.facts.date_orders);
            }
            // A written pipeline declares its types itself.
            columns.extend(self.pipeline.written.is_none().then(|| entry.columns()));
        }
        for column in columns.into_iter().flatten() {
            if matches!(
                column.data_type.parse(),
                Ok(DataType::Date32 | DataType::Timestamp(..) | DataType::Time64(_))
            ) {
                self.precedents[0].add_stored_times(&column.name);
            }
        }
    }

    /// Takes in what some files have shown, and gives the places of those among them that must be planned again.
    pub(super) fn learn_dates(&mut self, shown: &[(&File, Option<&DateEvidence>)]) -> Vec<usize> {
        let earlier = self.precedents.clone();
        for (file, evidence) in shown.iter().filter_map(|(file, evidence)| Some((file, (*evidence)?))) {
            self.precedents[file.source].add_proofs(&file.input.name, &evidence.proven);
        }
        let is_outdated = |place: &usize| {
            let (File { source, .. }, evidence) = shown[*place];
            evidence.is_some_and(|evidence| self.precedents[*source].bear_on(evidence, &earlier[*source]))
        };
        (0..shown.len()).filter(is_outdated).collect()
    }
}
