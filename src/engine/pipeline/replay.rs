//! What a pipeline's run records so that one file can be converted again without the others, and that conversion.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Mutex;

use arrow_array::RecordBatch;
use arrow_schema::SchemaRef;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::inputs::{File, Inputs, examine};
use super::joins::Joined;
use super::recipe::Writing;
use super::shaper::Tally;
use super::table::{Outline, Table};
use super::{aggregates, gather};
use crate::engine::{Engine, Job, Observer, Recipe, Report, Source};
use crate::plan::pipeline::Pipeline;
use crate::read::columnar::read_stored;
use crate::read::{self, Input};
use crate::{Digest, Error, Result};

/// The key of a [`Role`] in the detail of a source's event.
const ROLE: &str = "pipeline";

/// A file's place in a pipeline, and what the run learnt from all its files together.
#[derive(Serialize, Deserialize)]
pub(crate) struct Role {
    /// The place of its source in the pipeline.
    pub source: usize,
    columns: Vec<Outline>,
    supplied: Vec<Vec<bool>>,
}

/// One file of a side of a join. A join's event lists them under `files`.
#[derive(Serialize, Deserialize)]
pub(crate) struct JoinedFile {
    pub name: String,
    /// The place of its source in the pipeline.
    pub source: usize,
    pub size: u64,
    pub sha256: Digest,
}

pub(super) fn record_roles(job: &mut Job, Inputs { files, table, .. }: &Inputs) {
    let sources: BTreeMap<&str, usize> = files.iter().map(|file| (&*file.origin.name, file.source)).collect();
    for (name, detail) in job.source_details() {
        if let Some(&source) = sources.get(name) {
            let role = Role { source, columns: table.columns.clone(), supplied: table.supplied.clone() };
            detail.insert(ROLE, json!(role));
        }
    }
}

impl JoinedFile {
    pub(super) fn of(File { origin, source, .. }: &File) -> Result<Self> {
        Ok(Self { name: origin.name.clone(), source: *source, size: origin.size(), sha256: origin.digest()? })
    }
}

impl Role {
    /// From the detail of a source's event.
    pub(crate) fn recorded(detail: &Value, pipeline: &Pipeline) -> Result<Self> {
        let fits = |role: &Self| {
            role.source < pipeline.sources.len()
                && role.columns.len() == pipeline.all_columns().count()
                && role.supplied.len() == pipeline.sources.len()
                && role.supplied.iter().all(|columns| columns.len() == pipeline.columns.len())
        };
        let role = Self::deserialize(&detail[ROLE]).ok().filter(fits);
        role.ok_or_else(|| Error::store("the ledger does not give its place in the pipeline"))
    }

    fn table(&self) -> Table {
        Table { columns: self.columns.clone(), supplied: self.supplied.clone() }
    }
}

/// A past run of a pipeline.
pub(crate) struct Replay<'a> {
    pipeline: &'a Pipeline,
    engine: &'a Engine<'a>,
    joined: Joined,
}

impl<'a> Replay<'a> {
    /// Enough for the sources that no join names.
    pub(crate) fn unjoined(pipeline: &'a Pipeline, engine: &'a Engine<'a>) -> Self {
        Self { pipeline, engine, joined: Joined::default() }
    }

    /// Finds the partners again. `role` is that of any file of the run.
    pub(crate) fn joined(
        pipeline: &'a Pipeline,
        engine: &'a Engine<'a>,
        role: &Role,
        sides: Vec<(JoinedFile, Input)>,
    ) -> Result<Self> {
        let is_listed = |source: usize| sides.iter().any(|(file, _)| file.source == source);
        if sides.iter().any(|(file, _)| !pipeline.is_joined(file.source))
            || !pipeline.joins.iter().all(|join| is_listed(join.left) && is_listed(join.right))
        {
            return Err(Error::store("the ledger does not list the files of its joins"));
        }
        let replay = Self::unjoined(pipeline, engine);
        let file = |(JoinedFile { name, source, .. }, input)| replay.file(source, Source { name, input });
        let files: Vec<File> = sides.into_iter().map(file).collect::<Result<_>>()?;
        let (table, tally) = (role.table(), Mutex::default());
        let writings: Vec<Writing> = files.iter().map(|file| replay.writing(file, &table, &tally)).collect();
        let (joined, _) = gather(pipeline, &table, engine, &writings.iter().collect::<Vec<_>>())?;
        Ok(Self { pipeline, engine, joined })
    }

    fn file(&self, source: usize, origin: Source) -> Result<File<'a>> {
        let (file, _, problems) =
            examine(self.pipeline, &self.engine.vocabulary, self.engine, source, origin);
        problems.finish(&self.pipeline.file).map(|()| file)
    }

    fn writing<'w>(&'w self, file: &'w File<'w>, table: &'w Table, tally: &'w Mutex<Tally>) -> Writing<'w> {
        Writing { file, table, joined: &self.joined, digest: Digest::ZERO, tally }
    }

    pub(crate) fn observe<O: Observer>(
        &self,
        origin: Source,
        role: &Role,
        open: impl Fn(&SchemaRef) -> Result<O>,
    ) -> Result<(O, Report)> {
        let (file, table, tally) = (self.file(role.source, origin)?, role.table(), Mutex::default());
        let (writing, Source { name, input }) = (self.writing(&file, &table, &tally), &file.origin);
        self.engine.observe(read::open(input, name, &writing.settings().read)?, name, &writing, open)
    }

    /// The data row of a joined file that became this one of its stored rows. Both count from 1.
    pub(crate) fn source_row(&self, file: &str, role: &Role, stored_row: u64) -> Option<u64> {
        self.joined.source_row(self.pipeline, role.source, file, stored_row)
    }

    /// An aggregate of the table that these files hold.
    pub(crate) fn aggregate(&self, name: &str, files: &[PathBuf]) -> Result<RecordBatch> {
        let aggregate = self.pipeline.aggregates.iter().find(|aggregate| aggregate.name == name);
        let aggregate = aggregate.ok_or_else(|| Error::store("the recorded pipeline does not define it"))?;
        let files = files.iter().map(|file| read_stored(file));
        Ok(aggregates::compute(self.pipeline, aggregate, files, self.engine.workers)?.batch)
    }
}
