//! The shared errors of a file that another store has written.

use std::collections::{BTreeMap, BTreeSet};

use arrow_schema::DataType;
use serde_json::json;

use super::narrowing::Narrowing;
use super::{Action, Step, Units};
use crate::Notice;
use crate::mapping::{names, shared_errors};
use crate::reading::{Output, key};

impl Narrowing<'_> {
    /// The steps that read the parts of the uncertainty at the place `u`. A warning names the errors that do not pass.
    pub(super) fn imported(&self, value: &Step, u: usize, remarks: &mut Vec<Notice>) -> Vec<Step> {
        let columns = &self.binding.layout.columns;
        let (own, place) =
            (&columns[value.input], |name: String| columns.iter().position(|it| it.header == name));
        let parts = Vec::from_iter((0..).map_while(|slot| place(names::shared(&own.header, slot))));
        let listed =
            columns[u].metadata.get(names::CORRELATED).and_then(|text| serde_json::from_str(text).ok());
        let mut lost: BTreeSet<String> = listed.unwrap_or_default();
        lost.extend(own.metadata.contains_key(names::FILLED_FROM).then(|| names::OF_SOME_ROWS.to_owned()));
        let is_as_stored = matches!(value.measure().map(|it| &it.units), Some(Units::Column { choice, .. }) if choice.conversion.transform.is_identity())
            || self.column.target().is_some_and(|target| target.is_scale);
        let whole = place(names::own(&own.header))
            .filter(|_| is_as_stored && self.mapping.parts.is_none() && !self.mapping.reciprocal);
        let copy = |index: usize, place: usize, metadata| {
            let output = Output {
                name: names::imported(&self.column.name, index),
                data_type: DataType::Float64,
                metadata,
            };
            Some(Step {
                action: Action::Copy,
                outputs: vec![output],
                silent: true,
                grounds: None,
                ..self.step(place).ok()?
            })
        };
        let mut steps = Vec::from_iter(whole.and_then(|place| copy(0, place, BTreeMap::new())));
        for (index, &place) in (1..).zip(&parts) {
            let keyed =
                columns[place].metadata.get(key::SHARED_BY).and_then(|text| serde_json::from_str(text).ok());
            let keyed: BTreeMap<String, Vec<String>> = keyed.unwrap_or_default();
            let errors = shared_errors(&columns[place].metadata).into_iter();
            let (passing, others): (Vec<_>, Vec<_>) =
                errors.partition(|(_, it)| whole.is_some() && !keyed.contains_key(it));
            lost.extend(others.into_iter().map(|(_, error)| error));
            let named =
                BTreeMap::from_iter(passing.into_iter().map(|(source, error)| (source, self.renamed(error))));
            steps.extend(whole.and_then(|_| {
                copy(index, place, [(key::SHARED_ERRORS.to_owned(), json!(named).to_string())].into())
            }));
        }
        let sources = place(names::SOURCE.to_owned()).filter(|_| whole.is_some());
        steps.extend(
            sources.and_then(|place| self.as_text(place, names::imported_sources(&self.column.name)).ok()),
        );
        if !lost.is_empty() {
            let quoted =
                |error: String| if error == names::OF_SOME_ROWS { error } else { format!("`{error}`") };
            let errors = Vec::from_iter(lost.into_iter().map(quoted)).join(", ");
            let message = format!(
                "its rows are taken for independent, though they share errors that do not pass into this pipeline: {errors}"
            );
            let help = "a mean of them would have too small an uncertainty; compute it in `tables` of the pipeline that wrote the file";
            remarks.push(Notice::warning(message).in_column(&value.header).with_help(help));
        }
        steps
    }

    /// Under its store's name, so that it is no error of this pipeline, nor of another store.
    fn renamed(&self, error: String) -> String {
        let folder = self.binding.file.rsplit_once('/').map_or(".", |(folder, _)| folder);
        let store =
            ["/data", "/aggregates"].into_iter().find_map(|area| folder.strip_suffix(area)).unwrap_or(folder);
        if error.starts_with("const.") { error } else { format!("{store}: {error}") }
    }
}
