//! How a file would be read, without storing it.

use std::collections::BTreeMap;
use std::io::Write;
use std::path::Path;

use serde::Serialize;

use super::normalizer::Normalizer;
use crate::base::Watcher;
use crate::convert::Discard;
use crate::plan::{Paths, pipeline_text};
use crate::read::{InputFile, name_from};
use crate::reading::Lines;
use crate::run::{ColumnSummary, File, SourceSummary};
use crate::storage::Url;
use crate::{Error, Notice, Result};

#[derive(Serialize)]
pub(crate) struct Inspection {
    pub source: String,
    pub format: String,
    pub layout: BTreeMap<String, String>,
    /// The lines that are no rows.
    pub lines: Vec<Lines>,
    pub rows: u64,
    pub rejected: u64,
    pub columns: Vec<ColumnSummary>,
    pub notices: Vec<Notice>,
}

impl Normalizer {
    /// `-` is standard input. Writes a pipeline that does the same to `pipeline_file`, which must not exist.
    pub(crate) fn inspect(
        &self,
        path: &Path,
        pipeline_file: Option<&Path>,
        watcher: &dyn Watcher,
    ) -> Result<Inspection> {
        let session = self.session()?;
        let input = match path {
            _ if path == Path::new("-") => InputFile::standard_input()?,
            _ if path.is_dir() => {
                return Err(Error::usage(format!("{} is a folder; inspect takes one file", path.display())));
            }
            _ => InputFile::at(
                Url::of(path)?.map_or_else(|| path.display().to_string(), |url| url.to_string()),
                path,
            ),
        };
        watcher.expect(input.size());
        let (engine, file) = (session.engine(watcher), File::new(input, 0));
        let report = engine.convert(&file, &mut Discard)?;
        report.names.refuse_unknown()?;
        if let Some(pipeline_file) = pipeline_file {
            let piped = || {
                Error::usage("a pipeline cannot read standard input").with_help("save the table as a file")
            };
            let folder = pipeline_file.parent().unwrap_or(Path::new("")).join(".");
            let table =
                name_from(Some(path).filter(|path| *path != Path::new("-")).ok_or_else(piped)?, &folder)?;
            let registry: Vec<_> = self
                .options
                .files
                .registry
                .iter()
                .map(|file| name_from(file, &folder))
                .collect::<Result<_>>()?;
            let paths = Paths { table: &table, registry: &registry };
            create(
                pipeline_file,
                &pipeline_text(&paths, &report.layout, &report.plan, &engine.planner(&file, &report.layout)?),
            )?;
        }
        let (SourceSummary { name, rows, rejected, columns, .. }, notices) =
            (report.summary(), report.notices());
        Ok(Inspection {
            source: name,
            format: report.layout.format,
            layout: report.layout.details,
            lines: report.layout.structure.first_roles().to_vec(),
            rows,
            rejected,
            columns,
            notices,
        })
    }
}

/// Never replaces a file, which may hold someone's edits.
fn create(file: &Path, text: &str) -> Result<()> {
    let folder = file.parent().map_or(Ok(()), std::fs::create_dir_all);
    folder
        .and_then(|()| std::fs::File::create_new(file)?.write_all(text.as_bytes()))
        .map_err(|cause| Error::io("create", file, cause))
}
