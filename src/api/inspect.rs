//! How a file would be read, without storing it.

use std::collections::BTreeMap;
use std::io::Write;
use std::path::Path;

use serde::Serialize;

use super::normalizer::Normalizer;
use crate::base::{Unwatched, Watcher};
use crate::convert::Discard;
use crate::plan::{Paths, pipeline_text};
use crate::read::{InputFile, name_from};
use crate::reading::Lines;
use crate::run::{ColumnSummary, File, SourceSummary};
use crate::storage::{Url, on_this_machine};
use crate::{Error, Notice, Result};

/// How a file would be read.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Inspection {
    /// The file.
    pub source: String,
    /// Such as `csv` or `toa5`.
    pub format: String,
    /// Its encoding, its delimiter and the like.
    pub layout: BTreeMap<String, String>,
    /// The lines that are no rows.
    pub lines: Vec<Lines>,
    /// Its rows.
    pub rows: u64,
    /// The cells that would become null.
    pub rejected: u64,
    /// How each column would be read, and on what evidence.
    pub columns: Vec<ColumnSummary>,
    /// The notes and warnings.
    pub notices: Vec<Notice>,
}

impl Normalizer {
    /// Reads a file as [`Self::files`] would, and stores nothing.
    ///
    /// ```
    /// # let folder = tempfile::tempdir()?;
    /// # let log = folder.path().join("log.csv");
    /// std::fs::write(&log, "Pump test\nflow;head\nL/min;ft\n1,5;10\n")?;
    /// let found = sicanon::Normalizer::new().header_line(2).units_line(3).inspect(&log)?;
    /// assert_eq!(found.columns[1].source_unit.as_deref(), Some("ft"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn inspect(&self, path: impl AsRef<Path>) -> Result<Inspection> {
        self.inspect_watched(path.as_ref(), None, &Unwatched)
    }

    /// As [`Self::inspect`], and writes a commented pipeline that reads the file so. `pipeline` must not exist.
    pub fn write_pipeline(&self, path: impl AsRef<Path>, pipeline: impl AsRef<Path>) -> Result<Inspection> {
        self.inspect_watched(path.as_ref(), Some(pipeline.as_ref()), &Unwatched)
    }

    /// `-` is standard input.
    pub(crate) fn inspect_watched(
        &self,
        path: &Path,
        pipeline_file: Option<&Path>,
        watcher: &dyn Watcher,
    ) -> Result<Inspection> {
        pipeline_file.map(|file| on_this_machine(file, "a pipeline")).transpose()?;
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
