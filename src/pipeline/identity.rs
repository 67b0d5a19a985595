//! What decides the rows that a file becomes, besides its bytes. Stores hold these digests, and read a file again
//! when they change, so the texts behind them must stay the same from one release to the next.

use serde_json::{Value, json};

use super::{Pipeline, Written};
use crate::Digest;
use crate::mapping::attachment::Purpose;
use crate::mapping::{Corrections, Source};
use crate::units::{Extension, Registry};

/// Keys that are part of every identity, whether or not the pipeline has them.
const ALWAYS: [&str; 4] = ["columns", "correlation", "derive", "join"];
/// Settings that change how rows are stored or checked, and no value.
const OF_THE_OUTPUT: [&str; 3] = ["compression", "strict", "audit"];

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Identity {
    pub settings: Digest,
    /// Of those that decide the values. `None` if the pipeline was inferred: each of its runs is for its own files.
    pub meaning: Option<Digest>,
}

impl Identity {
    /// That of one file, so that a correction has no other file read again.
    pub(crate) fn of_file(self, pipeline: &Pipeline, source: usize, file: &str) -> Self {
        let corrections = pipeline.table.corrections.of(file, &pipeline.table.sources[source].name);
        let Some(own) = Corrections::digest(corrections) else { return self };
        let with = |digest: Digest| Digest::of(format!("{digest}{own}").as_bytes());
        Self { settings: with(self.settings), meaning: self.meaning.map(with) }
    }
}

/// Of a map of columns.
fn without_descriptions(columns: &Value) -> Value {
    let mut columns = columns.clone();
    let all = columns.as_object_mut().into_iter().flat_map(|all| all.values_mut());
    all.filter_map(Value::as_object_mut).for_each(|column| column.retain(|key, _| key != "description"));
    columns
}

impl Pipeline {
    /// One for each source.
    pub(crate) fn identities(&self, registry: &Registry) -> Vec<Identity> {
        // A user's own units count as settings. A new built-in registry does not, or each upgrade would read all again.
        let extend =
            |digest: Digest, more: &Extension| Digest::of(format!("{digest}{}", more.text).as_bytes());
        let digest =
            |of: Value| registry.extensions().iter().fold(Digest::of(of.to_string().as_bytes()), extend);
        let Some(Written { json, .. }) = &self.written else {
            return vec![Identity { settings: digest(self.settings.record()), meaning: None }];
        };
        let attached =
            |purpose: Purpose| self.table.attachments.get(&purpose.key()).map(|it| json!(it.digest));
        let described = |source: usize| {
            let Source { name, settings, .. } = &self.table.sources[source];
            let mut settings = settings.record();
            settings
                .as_object_mut()
                .into_iter()
                .for_each(|all| all.retain(|key, _| !OF_THE_OUTPUT.contains(&&**key)));
            let written = &json["sources"][source];
            let shape = ["long", "wide"].into_iter().filter_map(|key| Some(json!([key, written.get(key)?])));
            let calibrations = self.table.sources[source].mappings.iter().flat_map(|it| &it.calibration);
            let certificates =
                calibrations.filter_map(|it| attached(Purpose::Certificate(it.certificate.clone()?)));
            Value::from_iter(
                [json!(name), written["columns"].clone(), settings]
                    .into_iter()
                    .chain(shape)
                    .chain(certificates),
            )
        };
        let mut common = ALWAYS.map(|key| without_descriptions(&json[key])).to_vec();
        let others =
            self.steps.iter().filter(|(key, op)| !ALWAYS.contains(key) && op.needs().product().is_none());
        common.extend(others.map(|(key, _)| json!([key, json[key]])));
        let formulas = json!([json["derive"], json["where"], json["checks"]]).to_string();
        common.extend(self.table.lookups_in(&formulas).into_iter().map(|it| json!(it.digest)));
        common.extend(self.table.columns.iter().filter_map(|it| attached(Purpose::Aliases(it.name.clone()))));
        common.extend(self.table.rekinded.iter().map(|column| json!(column)));
        // The first rules did not store which values a join has brought, and aggregates need that.
        let needs_partners = !self.table.links.is_empty() && !self.table.rules.are_first();
        common.extend(needs_partners.then(|| json!("partners")));
        // A stated time is in the common zone, even where a source has its own.
        let is_dated = |key: &&str| json[*key].to_string().contains(['\'', '\\']);
        common.extend(
            ["where", "derive", "checks"]
                .into_iter()
                .find(is_dated)
                .map(|_| json!(self.table.timezone(&self.settings))),
        );
        // An error that any source shares gives all rows a column for it.
        for source in &self.table.sources {
            let errors = source.mappings.iter().flat_map(|mapping| mapping.shared_errors());
            common.extend(errors.map(|error| json!([source.name, error])));
        }
        let common = Digest::of(json!(common).to_string().as_bytes());
        let sources = 0..self.table.sources.len();
        let corrections =
            Corrections::digest(self.table.corrections.all.values().flatten()).map(|it| json!(it));
        let gathered: Vec<Value> = sources
            .clone()
            .filter(|source| self.gathers(*source))
            .map(described)
            .chain(corrections)
            .collect();
        let identity = |source: usize| {
            let meaning =
                digest(json!([common, described(source), self.gathers(source).then_some(&gathered)]));
            let settings = digest(json!([meaning, self.table.sources[source].settings.record()]));
            Identity { settings, meaning: Some(meaning) }
        };
        sources.map(identity).collect()
    }
}
