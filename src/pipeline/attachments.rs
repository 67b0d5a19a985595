//! Which files a pipeline names besides its sources, and how the ledger keeps them.

use std::path::Path;

use serde::Deserialize;
use serde_json::Value;

use super::Draft;
use crate::mapping::attachment::{Attachment, Attachments, Purpose};
use crate::mapping::spec;
use crate::settings::Settings;
use crate::store::{Reader, RecordedRun};
use crate::yaml::Short;
use crate::{Error, Result};

/// Their key in a run's settings.
pub(crate) const ATTACHMENTS: &str = "attachments";

/// Some files that are to be read.
pub(crate) struct Named<'a> {
    pub purpose: Purpose,
    pub paths: &'a [String],
    pub line: u64,
}

impl Draft {
    pub(crate) fn named_files(&self) -> Vec<Named<'_>> {
        let (spec, tree, mut all) = (&self.spec, &self.tree, Vec::new());
        let mut add =
            |purpose, paths, at: &crate::yaml::Node| all.push(Named { purpose, paths, line: at.line });
        for (name, column) in spec.columns.0.iter().filter(|(_, column)| column.aliases.is_some()) {
            add(
                Purpose::Aliases(name.clone()),
                column.aliases.as_slice(),
                tree.key("columns").key(name).key("aliases"),
            );
        }
        for (place, source) in spec.sources.iter().enumerate() {
            for (name, mapping) in &source.columns.0 {
                if let Short::Full(spec::Mapping {
                    calibration: Some(spec::Calibration { certificate: Some(path), .. }),
                    ..
                }) = mapping
                {
                    let at = tree.key("sources").item(place).key("columns").key(name).key("calibration");
                    add(
                        Purpose::Certificate(path.clone()),
                        std::slice::from_ref(path),
                        at.key("certificate"),
                    );
                }
            }
        }
        if spec.corrections.is_some() {
            add(Purpose::Corrections, spec.corrections.as_slice(), tree.key("corrections"));
        }
        for (name, lookup) in &spec.lookups.0 {
            add(Purpose::Lookup(name.clone()), lookup.path.list(), tree.key("lookups").key(name));
        }
        all
    }

    pub(crate) fn lookup(&self, name: &str) -> Option<&spec::Lookup> {
        self.spec.lookups.0.iter().find(|(known, _)| known == name).map(|(_, lookup)| lookup)
    }

    /// As it is written.
    pub(crate) fn settings(&self) -> &Settings {
        &self.spec.options.settings
    }

    /// Before any run begins, since even a failed one records the text, and a wrong URL may hold a password.
    pub(crate) fn refuse_wrong_urls(&self) -> crate::Result<()> {
        let (spec, named) = (&self.spec, self.named_files());
        let sources = spec.sources.iter().flat_map(|source| &source.path).flat_map(|path| path.list());
        let outputs =
            spec.exports.iter().map(|it| &it.to).chain(spec.plots.0.iter().flat_map(|(_, it)| &it.to));
        let mut texts = sources.chain(named.iter().flat_map(|it| it.paths)).chain(outputs);
        texts
            .try_for_each(|text| crate::storage::Url::of(text).map(drop))
            .map_err(|error| error.in_file(&self.written.file))
    }

    pub(crate) fn has_absolute_path(&self) -> bool {
        let (options, named) = (&self.spec.options, self.named_files());
        let sources = self.spec.sources.iter().flat_map(|source| &source.path).flat_map(|path| path.list());
        let others = options.files.registry.iter().chain(&options.run.root).chain(&options.run.archive);
        let texts = sources.chain(named.iter().flat_map(|it| it.paths)).map(Path::new);
        texts.chain(others.map(|path| &**path)).any(Path::has_root)
    }
}

fn listed(settings: &Value) -> Result<Attachments> {
    let listed = Option::deserialize(&settings[ATTACHMENTS]);
    Ok(listed
        .map_err(|cause| Error::store("this version cannot use the recorded files").caused_by(cause))?
        .unwrap_or_default())
}

/// Those of a past run, whole.
pub(crate) fn attachments_of(store: &Reader, run: &RecordedRun) -> Result<Attachments> {
    let mut all = listed(&run.started.settings)?;
    for (key, attachment) in &mut all {
        if let Some(earlier) = attachment.kept_in.take() {
            let same = listed(&store.run(earlier)?.started.settings)?.remove(key);
            attachment.kept = same.filter(|it| it.digest == attachment.digest).and_then(|it| it.kept);
        }
    }
    Ok(all)
}

/// For the store's next run: what its last pipeline had too is not kept again.
pub(crate) fn to_record(attachments: &Attachments, store: &Reader) -> Result<Attachments> {
    let Some(last) = store.state().table.pipeline_run.filter(|_| !attachments.is_empty()) else {
        return Ok(attachments.clone());
    };
    let known = listed(&store.run(last)?.started.settings)?;
    let record =
        |(key, own): (&String, &Attachment)| match known.get(key).filter(|it| it.digest == own.digest) {
            Some(same) => {
                (key.clone(), Attachment { kept: None, kept_in: same.kept_in.or(Some(last)), ..own.clone() })
            }
            None => (key.clone(), own.clone()),
        };
    Ok(attachments.iter().map(record).collect())
}
