//! Finds single rows in a store's files, each of which is first held against its recorded digest.

use std::collections::{BTreeMap, BTreeSet};

use arrow_array::RecordBatch;
use arrow_array::cast::AsArray;
use arrow_array::types::{Float64Type, Int64Type};
use arrow_schema::DataType;

use super::CellOrigin;
use crate::audit::compare::shown;
use crate::audit::recorded::sources_read;
use crate::base::counted;
use crate::cell::widen;
use crate::pipeline::Method;
use crate::reading::key;
use crate::store::{Area, Reader, StoredFile, StoredTable, WholeSource};
use crate::{Error, Result};

const MOST_LISTED: usize = 20;

/// One row of any table.
pub(crate) struct Cells(pub RecordBatch);

/// One row of the store's table. Both numbers count from 1.
pub(super) struct Row {
    cells: Cells,
    pub source: String,
    pub in_table: u64,
    /// Among the stored rows of its source, with those that a key leaves out.
    pub in_source: u64,
    /// How many of those its source has.
    pub source_rows: u64,
}

impl std::ops::Deref for Row {
    type Target = Cells;

    fn deref(&self) -> &Cells {
        &self.cells
    }
}

impl Cells {
    pub(super) fn text(&self, column: &str) -> Option<String> {
        shown(self.0.column_by_name(column)?, 0)
    }

    pub(super) fn number(&self, column: &str) -> Option<f64> {
        let cells = self.0.column_by_name(column).filter(|cells| cells.data_type().is_numeric())?;
        widen(cells, &DataType::Float64).ok()?.as_primitive::<Float64Type>().iter().next()?
    }

    pub(super) fn metadata(&self, column: &str, key: &str) -> Option<&str> {
        self.0.schema_ref().field_with_name(column).ok()?.metadata().get(key).map(String::as_str)
    }

    /// The column's own, or else that of this row.
    pub(super) fn unit(&self, column: &str) -> Option<String> {
        let own = [key::UNIT, key::SCALE].into_iter().find_map(|key| self.metadata(column, key));
        own.map(str::to_owned).or_else(|| self.text(self.metadata(column, key::UNIT_COLUMN)?))
    }

    /// `None` also if several columns hold one, as an asymmetric pair does.
    pub(super) fn uncertainty(&self, column: &str) -> Option<f64> {
        let names = self.0.schema_ref().fields().iter().map(|field| field.name());
        let mut names = names.filter(|name| self.metadata(name, key::UNCERTAINTY_OF) == Some(column));
        self.number(names.next().filter(|_| names.next().is_none())?)
    }
}

fn data(store: &Reader) -> impl Iterator<Item = &StoredFile> {
    store.state().files().filter(|file| file.area == Area::Data)
}

fn listed<'a>(names: impl IntoIterator<Item = &'a str>) -> String {
    let mut names: Vec<&str> = names.into_iter().take(MOST_LISTED + 1).collect();
    names.iter_mut().skip(MOST_LISTED).for_each(|name| *name = "…");
    names.join(", ")
}

/// The table's name for a column, whose case may be wrong if that leaves no doubt.
pub(super) fn column(store: &Reader, name: &str) -> Result<String> {
    let names: BTreeSet<&str> =
        data(store).flat_map(|file| file.columns.iter()).map(|column| &*column.name).collect();
    let alike: Vec<&&str> = names.iter().filter(|known| known.eq_ignore_ascii_case(name)).collect();
    match alike[..] {
        _ if names.contains(name) => Ok(name.to_owned()),
        [only] => Ok(only.to_string()),
        _ if names.is_empty() => Err(Error::usage("the store has no table yet")),
        _ => Err(Error::usage(format!("the table has no column {name:?}"))
            .with_help(format!("it has {}", listed(names)))),
    }
}

/// The files that `name` stands for: one by its path, those of a pipeline's source, or one by the end of its path.
fn sources<'a>(store: &'a Reader, name: &str) -> Result<BTreeSet<&'a str>> {
    let all = || store.state().sources().map(|(name, _)| name);
    if let Some(exact) = all().find(|known| *known == name) {
        return Ok([exact].into());
    }
    let ending = format!("/{}", name.trim_start_matches("./"));
    let ends: Vec<&str> = all().filter(|known| format!("/{known}").ends_with(&ending)).collect();
    let found: BTreeSet<&str> = match ends[..] {
        [] => of_pipeline_source(store, name)?,
        [only] => [only].into(),
        _ => return Err(Error::usage(format!("{name:?} fits several sources: {}", listed(ends)))),
    };
    if found.is_empty() {
        return Err(Error::usage(format!("the store has no source {name:?}"))
            .with_help(format!("it has {}", listed(all()))));
    }
    Ok(found)
}

fn of_pipeline_source<'a>(store: &'a Reader, name: &str) -> Result<BTreeSet<&'a str>> {
    let mut by_run: BTreeMap<u64, Vec<&str>> = BTreeMap::new();
    let mut found = BTreeSet::new();
    for (file, source) in store.state().sources() {
        match &source.facts.of {
            Some(of) => found.extend((of == name).then_some(file)),
            // An earlier release says so only in the file's reading.
            None if source.read_as.is_none() => by_run.entry(source.run).or_default().push(file),
            None => {}
        }
    }
    for (run, files) in by_run {
        let run = store.run(run)?;
        let (pipeline, recorded) = (Method::of(store, &run)?.pipeline, sources_read(&run));
        for file in files.into_iter().filter(|_| pipeline.written.is_some()) {
            if pipeline.table.sources[recorded[file].placement(&pipeline)?.source].name == name {
                found.insert(file);
            }
        }
    }
    Ok(found)
}

impl Row {
    /// Row `number` of the table, or of the rows of one source.
    pub(super) fn find(store: &Reader, number: u64, source: Option<&str>) -> Result<Self> {
        let wanted = source.map(|name| sources(store, name)).transpose()?;
        let (mut in_table, mut counted_rows) = (0u64, 0u64);
        for file in data(store) {
            let name = file.source.as_deref().unwrap_or_default();
            if wanted.as_ref().is_none_or(|wanted| wanted.contains(name)) {
                if let Some(place) =
                    number.checked_sub(counted_rows.saturating_add(1)).filter(|place| *place < file.rows)
                {
                    return Self::read(store, file, place, in_table);
                }
                counted_rows = counted_rows.saturating_add(file.rows);
            }
            in_table = in_table.saturating_add(file.rows);
        }
        let (whose, rows) = (source.unwrap_or("the table"), counted(counted_rows, "row"));
        Err(Error::usage(format!("there is no row {number}: {whose} has {rows}, and they count from 1")))
    }

    /// `place` is in the file, from 0, and `before` is how many rows of the table precede the file.
    fn read(store: &Reader, file: &StoredFile, place: u64, before: u64) -> Result<Self> {
        let is_of_rows = |other: &&StoredFile| {
            other.source == file.source && matches!(other.area, Area::Data | Area::Shadowed)
        };
        let parts = || store.state().files().filter(is_of_rows);
        let mut earlier: u64 = parts().filter(|other| other.part < file.part).map(|other| other.rows).sum();
        let shadowed = parts().filter(|other| other.part == file.part && other.area == Area::Shadowed);
        let whole = WholeSource::new(
            vec![store.locate(file)],
            shadowed.map(|it| store.locate(it)).collect(),
            earlier,
        )?;
        let mut ahead = place as usize;
        for marked in whole.batches() {
            let (batch, marks) = marked?;
            let standing = || (0..marks.len()).filter(|row| marks[*row].is_none());
            if let Some(row) = standing().nth(ahead) {
                return Ok(Self {
                    cells: Cells(batch.slice(row, 1)),
                    source: file.source.clone().unwrap_or_default(),
                    in_table: before + place + 1,
                    in_source: earlier + row as u64 + 1,
                    source_rows: parts().map(|other| other.rows).sum(),
                });
            }
            ahead -= standing().count();
            earlier += marks.len() as u64;
        }
        Err(Error::store("it has fewer rows than the ledger says").in_file(&file.path))
    }
}

/// What `rejects/` or `values/` holds about one cell of a source.
pub(super) fn record(
    store: &Reader,
    run: u64,
    area: Area,
    origin: &CellOrigin,
    column: &str,
) -> Result<Option<Cells>> {
    let Some(row) = origin.row else { return Ok(None) };
    let source = store.state().readings().get(&(run, &*origin.source)).copied().unwrap_or(&origin.source);
    let is_wanted = |file: &&StoredFile| file.area == area && file.source.as_deref() == Some(source);
    let files: Vec<StoredFile> = store.state().files().filter(is_wanted).cloned().collect();
    for batch in StoredTable::of_files(store, &files)?.batches() {
        let batch = batch?;
        let rows = batch.column_by_name("row").and_then(|cells| cells.as_primitive_opt::<Int64Type>());
        let columns = batch.column_by_name("column").and_then(|cells| cells.as_string_opt::<i32>());
        let mut cells = rows.into_iter().flatten().zip(columns.into_iter().flatten());
        if let Some(place) = cells.position(|cell| cell == (Some(row as i64), Some(column))) {
            return Ok(Some(Cells(batch.slice(place, 1))));
        }
    }
    Ok(None)
}
