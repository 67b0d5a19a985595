//! A written pipeline, checked. All that can be known without opening a source is settled here, and
//! every fault is reported at once, with its line.

mod binding;
mod column;
mod combine;
mod derive;
pub(crate) mod names;
mod parts;
mod problems;
mod shape;
mod source;
mod spec;
mod steps;
mod target;
#[cfg(test)]
mod tests;
mod write;
mod yaml;

use std::collections::BTreeSet;
use std::io::Read;
use std::path::{Path, PathBuf};

pub(crate) use binding::Binding;
pub(crate) use column::{Column, Kind};
pub(crate) use combine::{Aggregate, GroupKey, Join};
pub(crate) use derive::Derivation;
pub(crate) use parts::{Part, Size};
pub(crate) use problems::{Problems, reworded};
pub(crate) use shape::json_schema;
pub(crate) use source::{Constant, Mapping, Origin, Source};
pub(crate) use spec::{ColumnType, Duplicates, Rounding};
pub(crate) use target::Target;
pub(crate) use write::{Paths, write};
use yaml::Node;

use super::Settings;
use crate::uncertainty::Correlations;
use crate::units::Registry;
use crate::{Error, Precision, Result};

/// A pipeline whose keys and types are right. Its meaning depends on a registry, which it may extend.
pub(crate) struct Draft {
    file: String,
    folder: PathBuf,
    text: String,
    tree: Node,
    json: serde_json::Value,
    spec: spec::Spec,
}

/// A pipeline that makes sense.
pub(crate) struct Pipeline {
    /// Its file, for messages.
    pub file: String,
    /// What its paths are relative to.
    pub folder: PathBuf,
    pub text: String,
    /// What it says, without comments or layout.
    pub json: serde_json::Value,
    pub name: Option<String>,
    /// What holds for all sources.
    pub settings: Settings,
    pub columns: Vec<Column>,
    pub sources: Vec<Source>,
    pub joins: Vec<Join>,
    pub correlations: Correlations,
    pub derived: Vec<Derivation>,
    pub aggregates: Vec<Aggregate>,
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
            (text, false) => Self::parse(&text, &file, path.parent().unwrap_or(Path::new(""))),
            (_, true) => {
                Err(Error::pipeline("this is not UTF-8 text").in_file(file).with_help("save it as UTF-8"))
            }
        }
    }

    pub(crate) fn parse(text: &str, file: &str, folder: &Path) -> Result<Self> {
        let tree = yaml::parse(text).map_err(|error| error.in_file(file))?;
        let mut problems = Problems::default();
        let json = shape::fit(&tree, &mut problems);
        problems.finish(file)?;
        let spec = serde_json::from_value(json.clone())
            .map_err(|cause| Error::pipeline(cause.to_string()).in_file(file))?;
        Ok(Self { file: file.to_owned(), folder: folder.to_owned(), text: text.to_owned(), tree, json, spec })
    }

    /// The files of more units that it asks for.
    pub(crate) fn registry_files(&self) -> Vec<PathBuf> {
        self.spec.registry.iter().flat_map(spec::Texts::list).map(|path| self.folder.join(path)).collect()
    }

    /// The names of its formulas, and those of its aggregates.
    pub(crate) fn products(&self) -> [Vec<String>; 2] {
        [self.spec.derive.names(), self.spec.aggregate.names()]
    }

    pub(crate) fn root(&self) -> Option<PathBuf> {
        self.spec.root.as_ref().map(|root| self.folder.join(root))
    }

    pub(crate) fn has_absolute_path(&self) -> bool {
        let lists = self.spec.sources.iter().map(|source| &source.path).chain(&self.spec.registry);
        let mut paths = lists.flat_map(spec::Texts::list).chain(&self.spec.root);
        paths.any(|path| Path::new(path).has_root())
    }

    pub(crate) fn keeps_going(&self) -> bool {
        self.spec.keep_going
    }

    /// Gives the pipeline its meaning. `flags` changes what holds for all sources.
    ///
    /// Whatever is wrong is left out and added to `problems`, so that the rest can still be held against
    /// the sources. The result must not be run unless there are none.
    pub(crate) fn check(
        self,
        registry: &Registry,
        flags: &dyn Fn(&mut Settings),
        problems: &mut Problems,
    ) -> Pipeline {
        let Self { file, folder, text, tree, json, spec } = self;
        let precision =
            spec.precision.and_then(|text| problems.keep(tree.key("precision"), text.parse::<Precision>()));
        let mut settings = spec.reading.over(&Settings::default(), &tree, registry, problems);
        settings.precision = precision.unwrap_or_default();
        settings.strict = spec.strict.unwrap_or(true);
        settings.compression = spec.compression.unwrap_or_default();
        settings.audit = spec.audit.unwrap_or_default();
        flags(&mut settings);
        let mut checker = Checker { registry, settings: &settings, problems, faulty: BTreeSet::new() };
        let columns = checker.columns(spec.columns, tree.key("columns"));
        let sources = checker.sources(spec.sources, &columns, tree.key("sources"));
        let correlations = checker.correlations(spec.correlation, &columns, tree.key("correlation"));
        let derived = checker.derived(spec.derive, &columns, tree.key("derive"));
        let joins = checker.joins(spec.join, &columns, &sources, tree.key("join"));
        let all: Vec<&Column> = columns.iter().chain(derived.iter().map(|one| &one.column)).collect();
        let aggregates = checker.aggregates(spec.aggregate, &all, tree.key("aggregate"));
        checker.names(&all, &joins, &sources);
        if !joins.is_empty() || !aggregates.is_empty() {
            problems.keep(
                tree.key(if joins.is_empty() { "aggregate" } else { "join" }),
                crate::engine::combine::check_available(),
            );
        }
        Pipeline {
            file,
            folder,
            text,
            json,
            name: spec.name,
            settings,
            columns,
            sources,
            joins,
            correlations,
            derived,
            aggregates,
        }
    }
}

impl Pipeline {
    /// The mapped columns, then the derived ones.
    pub(crate) fn all_columns(&self) -> impl Iterator<Item = &Column> {
        self.columns.iter().chain(self.derived.iter().map(|one| &one.column))
    }

    pub(crate) fn is_joined(&self, source: usize) -> bool {
        self.joins.iter().any(|join| join.left == source || join.right == source)
    }

    /// Whether a mapped column enters an aggregate, itself or through a formula.
    pub(crate) fn is_aggregated(&self, column: usize) -> bool {
        let formulas = self.derived.iter().filter(|one| one.inputs.contains(&column)).map(|one| &one.column);
        let mut columns = formulas.chain([&self.columns[column]]);
        columns.any(|column| self.aggregates.iter().any(|aggregate| aggregate.values.contains(&column.name)))
    }
}

struct Checker<'a> {
    registry: &'a Registry,
    settings: &'a Settings,
    problems: &'a mut Problems,
    /// Columns that were left out. What names them is left out too, without a second error.
    faulty: BTreeSet<String>,
}

impl Checker<'_> {
    /// The place of a column among `columns`.
    fn find<'c>(
        &mut self,
        name: &str,
        columns: impl Iterator<Item = &'c Column> + Clone,
        at: &Node,
    ) -> Option<usize> {
        let found = columns.clone().position(|column| column.name == name);
        if found.is_none() && !self.faulty.contains(name) {
            self.problems.add(at, no_column(name, columns));
        }
        found
    }
}

fn no_column<'c>(name: &str, columns: impl Iterator<Item = &'c Column>) -> Error {
    problems::unknown(format!("the table has no column `{name}`"), name, columns.map(|column| &*column.name))
}
