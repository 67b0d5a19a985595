//! Finds a pipeline's files and holds each against the table, before any row is converted.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use super::recipe::Mapped;
use super::table::Table;
use crate::engine::{self, Engine, find_sources};
use crate::plan::pipeline::{Binding, Origin, Pipeline, Problems, reworded};
use crate::plan::{Plan, Vocabulary};
use crate::read::{self, Input};
use crate::{Error, ErrorKind, Notice, Result};

/// One file of one source.
pub(super) struct File<'a> {
    pub origin: engine::Source,
    /// The place of its source in the pipeline.
    pub source: usize,
    pub mapped: Mapped<'a>,
}

/// Where files are looked for, and what may be forgiven.
pub(super) struct Search<'a> {
    pub root: &'a Path,
    pub store: &'a Path,
    /// A file that does not fit is left to fail by itself, unless a join needs it.
    pub keep_going: bool,
    /// The store has rows already, so an inbox may well be empty.
    pub has_rows: bool,
}

pub(super) struct Inputs<'a> {
    pub files: Vec<File<'a>>,
    pub table: Table,
    pub notices: Vec<Notice>,
}

impl<'a> Inputs<'a> {
    pub(super) fn check(
        pipeline: &'a Pipeline,
        vocabulary: &'a Vocabulary<'a>,
        engine: &Engine,
        search: &Search,
        problems: &mut Problems,
    ) -> Self {
        let mut inputs = Self { files: Vec::new(), table: Table::new(pipeline), notices: Vec::new() };
        let found = inputs.find(pipeline, search, problems);
        let examined = engine
            .workers
            .map(&found, |(source, origin)| examine(pipeline, vocabulary, engine, *source, origin.clone()));
        let mut is_complete = problems.count() == 0 && inputs.notices.is_empty();
        for (file, plan, mut own) in examined {
            let source = &pipeline.sources[file.source];
            if let Some(plan) = plan {
                let taken = inputs.table.take_in(pipeline, file.source, &plan);
                own.keep(&source.at, taken.map_err(|error| error.in_file(&file.origin.name)));
            }
            is_complete &= own.count() == 0;
            if !search.keep_going || pipeline.is_joined(file.source) {
                problems.extend(own);
            }
            inputs.files.push(file);
        }
        inputs.table.complete(pipeline);
        if is_complete {
            inputs.check_coverage(pipeline, search, problems);
        }
        inputs
    }

    fn find(
        &mut self,
        pipeline: &Pipeline,
        search: &Search,
        problems: &mut Problems,
    ) -> Vec<(usize, engine::Source)> {
        let mut found: Vec<(usize, engine::Source)> = Vec::new();
        for (index, source) in pipeline.sources.iter().enumerate() {
            let mut own = BTreeSet::new();
            for text in &source.paths {
                let plain = pipeline.folder.join(if text == "-" { "./-" } else { text });
                let is_pattern = !plain.exists() && text.contains(['*', '?', '[']);
                let folder = glob::Pattern::escape(&pipeline.folder.to_string_lossy());
                let path = if is_pattern { Path::new(&folder).join(text) } else { plain };
                match find_sources(std::slice::from_ref(&path), search.root, Some(search.store)) {
                    Ok(files) if !files.is_empty() => {
                        let new = files.into_iter().filter(|file| own.insert(file.name.clone()));
                        found.extend(new.map(|file| (index, file)));
                    }
                    Err(error)
                        if !is_pattern
                            || error.kind() != ErrorKind::Io
                            || std::error::Error::source(&error).is_some() =>
                    {
                        problems.add(source.at.key("path"), error)
                    }
                    _ if search.has_rows && !pipeline.is_joined(index) => {
                        self.notices.push(
                            Notice::warning(format!("`{text}` matches no file")).in_source(&source.name),
                        );
                    }
                    _ => problems.add(
                        source.at.key("path"),
                        Error::pipeline(format!("`{text}` matches no file"))
                            .with_help("paths are relative to the pipeline's own folder"),
                    ),
                }
            }
        }
        // Two sheets of one workbook are two sources to the store.
        let mut uses: BTreeMap<String, usize> = BTreeMap::new();
        found.iter().for_each(|(_, file)| *uses.entry(file.name.clone()).or_default() += 1);
        for (source, file) in found.iter_mut().filter(|(_, file)| uses[&file.name] > 1) {
            file.name = format!("{}#{}", file.name, pipeline.sources[*source].name);
        }
        found
    }

    /// What only all the sources together can show.
    fn check_coverage(&mut self, pipeline: &Pipeline, search: &Search, problems: &mut Problems) {
        let supplied = &self.table.supplied;
        for (index, column) in pipeline.columns.iter().enumerate() {
            let by_name =
                |source: usize| matches!(pipeline.sources[source].mappings[index].origin, Origin::Name);
            let lacks =
                |source: &usize| by_name(*source) && self.table.supplier(pipeline, *source, index).is_none();
            let lacking: Vec<usize> = (0..supplied.len()).filter(lacks).collect();
            if lacking.len() == supplied.len() && !search.has_rows {
                let error = Error::pipeline(format!("no source has a column `{}`", column.name));
                problems.add(
                    &column.at,
                    error.with_help(format!(
                        "name its header under a source's `columns`, as in `{}: HEADER`",
                        column.name
                    )),
                );
            }
            let stacked =
                lacking.into_iter().filter(|source| pipeline.joins.iter().all(|join| join.right != *source));
            let names: Vec<&str> = stacked.map(|source| &*pipeline.sources[source].name).collect();
            if !names.is_empty() {
                let note = Notice::note(format!(
                    "empty in the rows of `{}`, where no header matches it",
                    names.join("`, `")
                ));
                self.notices
                    .push(note.in_column(&column.name).with_help("name its header, or say `absent: true`"));
            }
        }
        for join in &pipeline.joins {
            let name = |source: usize| &pipeline.sources[source].name;
            for (side, key) in join
                .keys
                .iter()
                .flat_map(|key| [(join.left, *key), (join.right, *key)])
                .filter(|(side, key)| !supplied[*side][*key])
            {
                problems.add(
                    &join.at,
                    Error::pipeline(format!(
                        "`{}` lacks the key `{}`",
                        name(side),
                        pipeline.columns[key].name
                    )),
                );
            }
            if (0..pipeline.columns.len())
                .all(|column| self.table.supplier(pipeline, join.left, column) != Some(join.right))
            {
                let error = Error::pipeline(format!(
                    "`{}` has no column that `{}` lacks, so the join fills nothing",
                    name(join.right),
                    name(join.left)
                ));
                problems.add(
                    &join.at,
                    error.with_help(
                        "to take a column from the right side, mark it `absent: true` on the left",
                    ),
                );
            }
        }
    }
}

/// Plans a file from its first piece.
pub(super) fn examine<'a>(
    pipeline: &'a Pipeline,
    vocabulary: &'a Vocabulary<'a>,
    engine: &Engine,
    index: usize,
    mut origin: engine::Source,
) -> (File<'a>, Option<Plan>, Problems) {
    let source = &pipeline.sources[index];
    let mut problems = Problems::default();
    let mut mapped =
        Mapped { pipeline, source, vocabulary, file: origin.name.clone(), settings: source.settings.clone() };
    let mut plan = || -> Result<Plan> {
        // A joined file is read twice, and must be the same both times.
        if let (true, Input::Path(path)) = (pipeline.is_joined(index), &origin.input) {
            origin.input =
                Input::Bytes(std::fs::read(path).map_err(|cause| Error::io("read", path, cause))?.into());
        }
        engine.watcher.may_go_on()?;
        let table = read::open(&origin.input, &origin.name, &source.settings.read)?;
        let binding =
            Binding::new(pipeline, source, &origin.name, table.layout(), vocabulary, &mut problems)?;
        mapped.settings = binding.settings.clone();
        let mut inferred = engine.preview(&*table, &binding.settings)?;
        if inferred.warnings().next().is_some() && binding.refuses(&inferred) {
            inferred = engine.whole_plan(&*table, &binding.settings)?.unwrap_or(inferred);
        }
        Ok(binding.revise(inferred, &mut problems))
    };
    let plan = plan().map_err(|error| reworded(error.in_file(&mapped.file)));
    let plan = problems.keep(&source.at, plan);
    (File { origin, source: index, mapped }, plan, problems)
}
