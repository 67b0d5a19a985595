//! What a run is to do: a pipeline that was written, or one that `normalize` infers.
//!
//! All that can be known without opening a source is settled here, and every fault is reported at once, with
//! its line.

mod attachments;
mod dataset;
mod identity;
mod lock;
mod outputs;
mod recorded;
#[cfg(test)]
mod tests;

use std::any::Any;
use std::collections::BTreeSet;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use schemars::JsonSchema;
use serde::Deserialize;
use serde_json::Value;

pub(crate) use self::attachments::{ATTACHMENTS, Named, attachments_of, to_record};
pub(crate) use self::dataset::{Author, Dataset};
pub(crate) use self::identity::Identity;
pub(crate) use self::lock::Lock;
pub(crate) use self::outputs::{Export, Plot};
pub(crate) use self::recorded::{Method, extensions};
use crate::base::{Rules, Terms};
use crate::mapping::attachment::Attachments;
use crate::mapping::{Checker, DeclaredTable, Source, check_settings, names, spec};
use crate::ops::{Op, Product, StepKeys};
use crate::settings::{Layer, Options, Settings};
use crate::storage::within;
use crate::store::SourceFacts;
use crate::units::Registry;
use crate::yaml::{self, Node, Ordered, Problems};
use crate::{Error, Result};

/// Maps many sources onto one table in SI, with formulas, joins and aggregates.
#[derive(Deserialize, JsonSchema)]
#[schemars(title = "sicanon pipeline")]
struct Spec {
    /// For people.
    #[expect(dead_code, reason = "it is only read by people")]
    name: Option<String>,
    /// What a bundle is called, and whom it credits.
    dataset: Option<Dataset>,
    #[serde(flatten)]
    options: Options,
    /// The one table that every source is mapped onto.
    columns: Ordered<spec::Column>,
    sources: Vec<spec::Source>,
    /// A table of single cells to put right: `file`, `row`, `column`, `was`, `now` and `reason`.
    corrections: Option<String>,
    #[serde(default)]
    lookups: Ordered<spec::Lookup>,
    /// Two columns, and the correlation of their errors within a row.
    #[serde(default)]
    correlation: Vec<(String, String, f64)>,
    #[serde(flatten)]
    steps: StepKeys,
    /// Figures for the report, and for `sicanon plot`.
    #[serde(default)]
    plots: Ordered<Plot>,
    /// Files and Delta tables to bring up to date after each run.
    #[serde(default)]
    exports: Vec<Export>,
}

/// The JSON Schema of a pipeline, for editors.
pub(crate) fn json_schema() -> Value {
    yaml::for_editors(schemars::schema_for!(Spec).to_value())
}

/// Where a pipeline was written, and how.
pub(crate) struct Written {
    /// Its file, for messages.
    pub file: String,
    /// What its paths are relative to.
    pub folder: PathBuf,
    pub text: String,
    /// What it says, without comments or layout.
    pub json: Value,
}

/// A pipeline whose keys and types are right. Its meaning depends on a registry, which it may extend.
pub(crate) struct Draft {
    pub written: Written,
    /// The files that it names, once they are read.
    pub attachments: Attachments,
    /// If it is a bundle's.
    pub lock: Option<Lock>,
    tree: Node,
    spec: Spec,
    rules: Rules,
}

/// A pipeline that makes sense.
pub(crate) struct Pipeline {
    /// `None` if it was inferred.
    pub written: Option<Written>,
    /// What holds for all sources.
    pub settings: Settings,
    pub table: DeclaredTable,
    pub dataset: Option<Dataset>,
    pub plots: Vec<(String, Plot)>,
    pub exports: Vec<Export>,
    /// In the order in which they run, each with the key that declares it.
    steps: Vec<(&'static str, Arc<dyn Op>)>,
}

impl Draft {
    pub(crate) fn load(path: &Path) -> Result<Self> {
        let mut bytes = Vec::new();
        std::fs::File::open(path)
            .and_then(|file| file.take(yaml::MAX_BYTES as u64 + 1).read_to_end(&mut bytes))
            .map_err(|cause| Error::io("read", path, cause))?;
        let file = path.file_name().unwrap_or_default().to_string_lossy();
        if bytes.len() > yaml::MAX_BYTES {
            return Err(yaml::too_large().in_file(file));
        }
        let encoding =
            encoding_rs::Encoding::for_bom(&bytes).map_or(encoding_rs::UTF_8, |(encoding, _)| encoding);
        match encoding.decode_with_bom_removal(&bytes) {
            (text, false) => Ok(Self {
                lock: Lock::beside(path)?,
                ..Self::parse(&text, &file, path.parent().unwrap_or(Path::new("")))?
            }),
            (_, true) => {
                Err(Error::pipeline("this is not UTF-8 text").in_file(file).with_help("save it as UTF-8"))
            }
        }
    }

    pub(crate) fn parse(text: &str, file: &str, folder: &Path) -> Result<Self> {
        let tree = yaml::parse(text).map_err(|error| error.in_file(file))?;
        let mut problems = Problems::default();
        let json = yaml::fit(&tree, schemars::schema_for!(Spec).as_value(), &mut problems);
        problems.finish(file)?;
        let spec =
            Spec::deserialize(&json).map_err(|cause| Error::pipeline(cause.to_string()).in_file(file))?;
        Ok(Self {
            written: Written {
                file: file.to_owned(),
                folder: folder.to_owned(),
                text: text.to_owned(),
                json,
            },
            attachments: Attachments::new(),
            lock: None,
            tree,
            spec,
            rules: Rules::CURRENT,
        })
    }

    /// How the run goes, and the files of more units: as the pipeline has them, under those that were `given`.
    pub(crate) fn options_under(&self, given: &Options) -> Options {
        let (own, folder) = (&self.spec.options, &self.written.folder);
        let mut options = Options { run: own.run.clone(), ..given.clone() };
        options.run.root = own.run.root.as_ref().map(|root| within(folder, root));
        options.run.archive.iter_mut().for_each(|archive| *archive = within(folder, &archive));
        options.run.key.retain(|_| given.run.key.is_empty());
        options.run.overlay(&given.run);
        let Some(lock) = &self.lock else {
            options.files.registry.extend(own.files.registry.iter().map(|path| folder.join(path)));
            return options;
        };
        options.files.registry.extend(lock.registry.iter().map(|path| folder.join(path)));
        options.settings = lock.settings.clone();
        options.settings.overlay(&given.settings);
        // Its files are just those that the store had, each as it was read.
        (options.run.root, options.run.archive, options.run.keep_copies) =
            (given.run.root.clone(), given.run.archive.clone(), true);
        if given.run.key.is_empty() && !lock.key.is_empty() {
            options.run.key.clone_from(&lock.key);
        }
        options.run.conflicts = given.run.conflicts.or(lock.conflicts).or(options.run.conflicts);
        options
    }

    /// Gives the pipeline its meaning. `adjust` changes what holds for all sources.
    ///
    /// Whatever is wrong is left out and added to `problems`, so that the rest can still be held against
    /// the sources. The result must not be run unless there are none.
    pub(crate) fn check(
        self,
        registry: &Registry,
        adjust: impl FnOnce(&mut Settings),
        problems: &mut Problems,
    ) -> Pipeline {
        let Self { written, attachments, tree, spec, rules, .. } = self;
        let mut settings = spec.options.settings;
        check_settings(&settings, &tree, registry, problems);
        settings.output.strict.get_or_insert(true);
        adjust(&mut settings);
        spec.dataset.iter().for_each(|dataset| dataset.check(tree.key("dataset"), problems));
        let mut checker = Checker {
            registry,
            settings: &settings,
            attachments: &attachments,
            problems,
            rules,
            faulty: BTreeSet::new(),
        };
        let columns = checker.columns(spec.columns, tree.key("columns"));
        let sources = checker.sources(spec.sources, &columns, tree.key("sources"));
        let correlations = checker.correlations(spec.correlation, &columns, tree.key("correlation"));
        let mut table = DeclaredTable { columns, sources, correlations, rules, ..DeclaredTable::default() };
        table.attachments = attachments.clone();
        table.lookups = Arc::new(checker.lookups(spec.lookups, tree.key("lookups")));
        table.corrections =
            spec.corrections.map(|_| checker.corrections(tree.key("corrections"))).unwrap_or_default();
        let steps = spec.steps.check(&mut table, &mut checker, (&tree, &written.json));
        checker.names(&table);
        for name in spec.options.run.key.iter().filter(|name| *name != names::SOURCE) {
            checker.find(name, table.all_columns(), tree.key("key"));
        }
        let (dataset, plots, exports) = (spec.dataset, spec.plots.0, spec.exports);
        let pipeline = Pipeline { written: Some(written), settings, table, dataset, plots, exports, steps };
        // A column that is wrong itself is missing here, and has been told of.
        if problems.count() == 0 {
            pipeline.check_outputs(&tree, problems);
        }
        pipeline
    }
}

impl Pipeline {
    /// One source, no steps, and whatever columns its files have.
    pub(crate) fn inferred(settings: Settings) -> Self {
        let table =
            DeclaredTable { sources: vec![Source::inferred(settings.clone())], ..DeclaredTable::default() };
        Self {
            written: None,
            settings,
            table,
            dataset: None,
            plots: Vec::new(),
            exports: Vec::new(),
            steps: Vec::new(),
        }
    }

    /// A written pipeline as another process, or an earlier run, had it.
    pub(crate) fn restored(
        text: &str,
        file: &str,
        (settings, attachments): (Settings, Attachments),
        registry: &Registry,
        rules: Rules,
    ) -> Result<Self> {
        let mut problems = Problems::default();
        let pipeline = Draft { rules, attachments, ..Draft::parse(text, file, Path::new(""))? }.check(
            registry,
            |own| *own = settings,
            &mut problems,
        );
        problems.finish(file).map(|()| pipeline)
    }

    pub(crate) fn file(&self) -> &str {
        self.written.as_ref().map_or("", |written| &written.file)
    }

    pub(crate) fn terms(&self) -> Terms {
        if self.written.is_some() { Terms::Keys } else { Terms::Flags }
    }

    pub(crate) fn ops(&self) -> impl Iterator<Item = &dyn Op> {
        self.steps.iter().map(|(_, op)| &**op)
    }

    pub(crate) fn ops_of<T: Op>(&self) -> impl Iterator<Item = &T> {
        self.ops().filter_map(|op| (op as &dyn Any).downcast_ref())
    }

    /// The steps that make a table of their own, each with its place.
    pub(crate) fn products(&self) -> impl Iterator<Item = (usize, &dyn Op, &Product)> {
        self.ops().enumerate().filter_map(|(place, op)| Some((place, op, op.needs().product()?)))
    }

    /// Whether some step needs all the rows of a source before any is written.
    pub(crate) fn gathers(&self, source: usize) -> bool {
        self.ops().any(|op| op.needs().sources().contains(&source))
    }

    /// The place of the source that a stored file belongs to.
    pub(crate) fn place_of(&self, facts: &SourceFacts) -> Option<usize> {
        match (&self.written, &facts.of) {
            (Some(_), Some(name)) => self.table.sources.iter().position(|source| source.name == *name),
            (None, None) => Some(0),
            _ => None,
        }
    }

    /// The columns that only say where a row comes from.
    pub(crate) fn labels(&self) -> Vec<String> {
        self.written.iter().map(|_| names::SOURCE.to_owned()).chain(self.table.partner_columns()).collect()
    }
}
