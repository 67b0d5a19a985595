//! What goes into a bundle, under which names. Names need no quoting in a shell, a URL or a checksum file.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use super::methods::Methods;
use super::{INPUTS, STORE};
use crate::audit::{by_replayed_run, gathered_inputs, sources_read};
use crate::base::{phrase, setting};
use crate::mapping::attachment::AttachedFile;
use crate::pipeline::{Draft, Method, Pipeline, attachments_of, extensions};
use crate::read::InputFile;
use crate::reading::Form;
use crate::run::unpacked;
use crate::store::{Area, Inputs, Located, Reader, RecordedRun, StoredFile, Wanted, superseded_path};
use crate::units::Registry;
use crate::{Digest, Notice, Result};

const LONGEST_NAME: usize = 100;

pub(super) struct Item {
    pub path: String,
    pub body: Body,
    /// For a current table of the store.
    pub table: Option<StoredFile>,
    /// For an input, its name in the ledger.
    pub source: Option<String>,
}

pub(super) enum Body {
    Text(String),
    Stored(Located, Digest),
    /// With its digest, unless that is checked with the chain.
    File(InputFile, Option<Digest>),
}

/// A run that some of the current files come from.
pub(super) struct Action {
    /// Without its events.
    pub run: RecordedRun,
    /// Paths in the bundle.
    pub used: BTreeSet<String>,
    pub made: Vec<String>,
}

pub(super) struct Contents {
    pub head: Digest,
    pub items: Vec<Item>,
    pub actions: Vec<Action>,
    pub methods: Methods,
    /// The store's last.
    pub pipeline: Option<Pipeline>,
    /// By its path in the bundle, the place of the source that each input belongs to.
    pub owners: BTreeMap<String, usize>,
    pub notices: Vec<Notice>,
    /// The path of each input, by its name and digest.
    inputs: BTreeMap<(String, String), String>,
    /// In lower case, since some file systems ignore it. A folder's ends in `/`.
    taken: BTreeSet<String>,
}

/// What the store has today.
struct Stock<'a> {
    superseded: BTreeSet<String>,
    readings: BTreeMap<(u64, &'a str), &'a str>,
    replayed: BTreeMap<u64, Vec<&'a str>>,
}

impl Contents {
    pub(super) fn of(store: &Reader, inputs: Option<&Inputs>) -> Result<Self> {
        let mut contents = Self {
            head: store.head(),
            items: Vec::new(),
            actions: Vec::new(),
            methods: Methods::default(),
            pipeline: store
                .state()
                .table
                .pipeline_run
                .map(|run| Method::of(store, &store.run(run)?))
                .transpose()?
                .map(|it| it.pipeline),
            owners: BTreeMap::new(),
            notices: Vec::new(),
            inputs: BTreeMap::new(),
            taken: BTreeSet::new(),
        };
        let superseded =
            store.superseded()?.into_iter().map(|(file, _)| superseded_path(file.written_in, &file.path));
        let (readings, replayed) = (store.state().readings(), by_replayed_run(store)?);
        let stock = Stock { superseded: superseded.collect(), readings, replayed };
        // These come first, so that the latest version of each has its own name.
        if let Some(last) = store.state().table.pipeline_run.filter(|_| inputs.is_some()) {
            contents.add_attachments(store, &store.run(last)?)?;
        }
        for run in store.history(1..=store.runs()) {
            contents.add_run(store, &stock, run?, inputs)?;
        }
        contents.pipeline.iter().for_each(|pipeline| contents.methods.add_curation(&pipeline.table));
        for ((name, _), path) in &contents.inputs {
            let current = store.state().source(name).or_else(|| {
                store.state().sources().map(|it| it.1).find(|it| it.read_as.as_ref() == Some(name))
            });
            let owner = current
                .zip(contents.pipeline.as_ref())
                .and_then(|(source, pipeline)| pipeline.place_of(&source.facts));
            contents.owners.extend(owner.map(|owner| (path.clone(), owner)));
        }
        for (name, text) in Registry::built_in().files() {
            contents.add_text(format!("registry/{name}"), text.to_owned());
        }
        contents.items.sort_by(|a, b| a.path.cmp(&b.path));
        Ok(contents)
    }

    /// Where the bundle has an input.
    pub(super) fn path_of(&self, name: &str, sha256: Digest) -> Option<&str> {
        let same_bytes =
            || self.inputs.iter().find(|((_, own), _)| *own == sha256.to_string()).map(|(_, path)| path);
        self.inputs.get(&(name.to_owned(), sha256.to_string())).or_else(same_bytes).map(String::as_str)
    }

    fn add_text(&mut self, path: String, text: String) {
        if self.taken.insert(path.to_ascii_lowercase()) {
            self.items.push(Item { path, body: Body::Text(text), table: None, source: None });
        }
    }

    fn add_run(
        &mut self,
        store: &Reader,
        stock: &Stock,
        mut run: RecordedRun,
        inputs: Option<&Inputs>,
    ) -> Result<()> {
        let (mut used, mut made) = (BTreeSet::new(), Vec::new());
        for file in
            store.evidence(&run).into_iter().filter(|it| it.is_current || stock.superseded.contains(&it.path))
        {
            let path = format!("{STORE}/{}", file.path);
            let body = match &file.record {
                Some(record) => Body::Stored(store.locate(record), record.sha256),
                None => Body::File(InputFile::at(&file.path, &file.place), None),
            };
            let table =
                file.record.filter(|record| file.is_current && !matches!(record.area, Area::Original(_)));
            made.extend(table.as_ref().map(|_| path.clone()));
            self.items.push(Item { path, body, table, source: None });
        }
        for (path, text) in recorded_texts(&run) {
            let draft = || Draft::parse(&text, &path, Path::new(""));
            if !self.taken.contains(&path) && draft().is_ok_and(|draft| draft.has_absolute_path()) {
                let message = format!(
                    "the pipeline of run {} has an absolute path, and the ledger holds its text",
                    run.number
                );
                let help = "to leave it out, make the paths relative and run the pipeline into a new store";
                self.notices.push(Notice::warning(message).with_help(help));
            }
            used.insert(path.clone());
            self.add_text(path, text);
        }
        let is_current = |name: &str| stock.readings.contains_key(&(run.number, name));
        let current: Vec<_> =
            sources_read(&run).into_values().filter(|recorded| is_current(&recorded.input.name)).collect();
        if current.is_empty() && made.is_empty() {
            return Ok(());
        }
        if let Some(inputs) = inputs {
            for recorded in &current {
                if recorded.reading()?.structure.form == Form::Memory {
                    let warning = Notice::warning(
                        "it was a frame in memory, so the bundle has no input to replay it from",
                    );
                    self.notices.push(warning.in_source(&recorded.input.name));
                } else {
                    used.insert(self.add_found(&recorded.input, inputs)?);
                }
            }
            used.extend(self.add_attachments(store, &run)?);
            let joined = gathered_inputs(&run)?;
            let replayed: BTreeSet<&str> =
                stock.replayed.get(&run.number).into_iter().flatten().copied().collect();
            if joined.iter().any(|file| replayed.contains(&*file.input.name)) {
                for file in &joined {
                    used.insert(self.add_found(&file.input, inputs)?);
                }
            }
        }
        self.methods.add(store, &run, &is_current);
        run.events = Vec::new();
        self.actions.push(Action { run, used, made });
        Ok(())
    }

    /// Gives their paths in the bundle.
    fn add_attachments(&mut self, store: &Reader, run: &RecordedRun) -> Result<Vec<String>> {
        let add = |file: Result<(&AttachedFile, Vec<u8>)>| {
            let (AttachedFile { name, size, sha256 }, bytes) = file?;
            self.add_input(&Wanted { name: name.clone(), size: *size, sha256: *sha256 }, || {
                InputFile::copied(name, &bytes[..])
            })
        };
        attachments_of(store, run)?.values().flat_map(unpacked).map(add).collect()
    }

    fn add_found(&mut self, wanted: &Wanted, inputs: &Inputs) -> Result<String> {
        let help = phrase!(
            "{} leaves all inputs out, and the bundle then cannot be replayed alone",
            setting("no_inputs")
        );
        self.add_input(wanted, || {
            inputs.find(wanted).map_err(|error| error.in_file(&wanted.name).with_help(help))
        })
    }

    /// Gives the input's path in the bundle.
    fn add_input(&mut self, wanted: &Wanted, find: impl FnOnce() -> Result<InputFile>) -> Result<String> {
        let identity = (wanted.name.to_owned(), wanted.sha256.to_string());
        if let Some(path) = self.inputs.get(&identity) {
            return Ok(path.clone());
        }
        let location = find()?;
        let mut path = format!("{INPUTS}/{}", wanted.name);
        if !is_plain_path(&path) || !self.claim(&path) {
            // `FILE#SOURCE` is one sheet of a workbook, and the ending is the file's.
            let name = wanted
                .name
                .rsplit_once('#')
                .filter(|(file, _)| file.contains('.'))
                .map_or(&*wanted.name, |(file, _)| file);
            path = format!("{INPUTS}/{}", digest_name(wanted.sha256, name));
            if !self.claim(&path) {
                return Ok(path);
            }
        }
        self.inputs.insert(identity, path.clone());
        let body = Body::File(location, Some(wanted.sha256));
        self.items.push(Item { path: path.clone(), body, table: None, source: Some(wanted.name.to_owned()) });
        Ok(path)
    }

    /// Whether the path was free, and no folder of it is a file.
    fn claim(&mut self, path: &str) -> bool {
        let path = path.to_ascii_lowercase();
        let folders = || path.match_indices('/').map(|(at, _)| &path[..at]);
        let is_free =
            !self.taken.contains(&format!("{path}/")) && !folders().any(|folder| self.taken.contains(folder));
        self.taken.extend(folders().map(|folder| format!("{folder}/")));
        is_free && self.taken.insert(path)
    }
}

/// A run's pipeline and registry files, for those who do not read the ledger.
pub(crate) fn recorded_texts(run: &RecordedRun) -> Vec<(String, String)> {
    let named = |folder: &str, name: &str, text: String| {
        (format!("{folder}/{}", digest_name(Digest::of(text.as_bytes()), name)), text)
    };
    let extensions = extensions(run)
        .unwrap_or_default()
        .into_iter()
        .map(|file| named("registry/added", &file.name.to_lowercase(), file.text));
    run.started
        .pipeline
        .clone()
        .map(|text| named("pipelines", "pipeline.yaml", text))
        .into_iter()
        .chain(extensions)
        .collect()
}

fn is_plain(c: char) -> bool {
    c.is_ascii_alphanumeric() || "._-".contains(c)
}

/// Whether a path stays inside the folder that it is joined to, and means the same on every system.
pub(crate) fn is_plain_path(path: &str) -> bool {
    path.split('/').all(|part| {
        let stem = part.split('.').next().unwrap_or(part).to_ascii_uppercase();
        let is_numbered = |device| {
            stem.len() == 4 && stem.starts_with(device) && stem.ends_with(|c: char| c.is_ascii_digit())
        };
        let is_device =
            ["CON", "PRN", "AUX", "NUL"].contains(&&*stem) || is_numbered("COM") || is_numbered("LPT");
        (1..=255).contains(&part.len())
            && part.chars().all(is_plain)
            && !part.ends_with('.')
            && !part.contains("..")
            && !is_device
    })
}

/// The end of a file's name, made plain, after enough of its digest to tell it from any other.
fn digest_name(digest: Digest, name: &str) -> String {
    let name = name.rsplit('/').next().unwrap_or(name);
    let plain: String = name.chars().map(|c| if is_plain(c) { c } else { '_' }).collect();
    let end = plain[plain.len().saturating_sub(LONGEST_NAME)..].replace("..", "__");
    format!("{}-{}", &digest.to_string()[..16], end.trim_end_matches('.'))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    #[test]
    fn paths_that_escape_or_name_a_device_are_not_plain() {
        assert!(is_plain_path("inputs/2024/comb.day-1.csv.gz"));
        for path in [
            "",
            "/etc/a",
            "../a",
            "a/../../b",
            "a/./b",
            "a//b",
            "a\\..\\b",
            "C:a",
            "a/nul.csv",
            "COM1",
            "a\n",
        ] {
            assert!(!is_plain_path(path), "{path}");
        }
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: prop::test_runner::RngSeed::Fixed(1), ..Default::default() })]

        #[test]
        fn any_name_is_made_plain(name in ".{0,300}|[./a]{0,9}") {
            prop_assert!(is_plain_path(&digest_name(Digest::ZERO, &name)));
        }
    }
}
