//! The files of one area of a store as one table. No row is given out before the file that holds it
//! has been found to have the digest that the ledger records.

use std::collections::BTreeMap;
use std::sync::Arc;

use arrow_array::{RecordBatch, RecordBatchOptions, StringArray, new_null_array};
use arrow_buffer::BooleanBuffer;
use arrow_schema::{DataType, Field, Schema, SchemaRef};

use super::located::FileBatches;
use crate::reading::key;
use crate::storage::side_by_side;
use crate::store::{Area, Located, Reader, StoredFile};
use crate::{Digest, Error, Result};

/// The column that [`StoredTable::with_source_files`] adds.
const SOURCE_FILE: &str = "source_file";
/// Metadata that tells of one source, and so holds for the table only if all files agree on it.
const OF_ONE_SOURCE: [&str; 2] = ["source_unit", "source_column"];

/// A table as of one head of the ledger. A column that a file lacks is null in that file's rows.
#[derive(Debug, Clone)]
pub(crate) struct StoredTable {
    head: Digest,
    schema: SchemaRef,
    files: Vec<Located>,
    names_sources: bool,
    /// A bit for each row, if only some are wanted.
    kept: Option<BooleanBuffer>,
}

impl StoredTable {
    /// Reads the files' footers only. An area without files is an empty table, unless it is an aggregate.
    pub(crate) fn open(store: &Reader, area: &Area) -> Result<Self> {
        if let Some((_, files)) = store.substitutes.iter().find(|(own, _)| own == area) {
            return Ok(Self { head: store.head(), ..Self::of_located(files.clone())? });
        }
        let records: Vec<_> = store.state().files().filter(|file| file.area == *area).cloned().collect();
        if let (Area::Aggregate(name), []) = (area, &records[..]) {
            let help = match &Self::aggregates(store)[..] {
                [] => "those come from the `aggregate` and `tables` sections of a pipeline".to_owned(),
                names => format!("it has {}", names.join(", ")),
            };
            return Err(Error::usage(format!("the store has no aggregate {name:?}")).with_help(help));
        }
        Self::of_files(store, &records)
    }

    /// With these columns, if it has no file to give it any.
    pub(crate) fn or_empty(self, schema: SchemaRef) -> Self {
        if self.schema.fields().is_empty() { Self { schema, ..self } } else { self }
    }

    /// The files may be of any run.
    pub(crate) fn of_files(store: &Reader, records: &[StoredFile]) -> Result<Self> {
        let table = Self::of_located(records.iter().map(|record| store.locate(record)).collect())?;
        Ok(Self { head: store.head(), ..table })
    }

    /// Of no head, since the files may not be committed yet.
    pub(crate) fn of_located(files: Vec<Located>) -> Result<Self> {
        let mut columns = Columns::default();
        let remote = Vec::from_iter(files.iter().filter(|file| file.is_remote()));
        let mut fetched = remote.chunks(256).flat_map(|some| {
            side_by_side(some, |file| file.schema())
                .map_or_else(|error| vec![Err(error)], |all| all.into_iter().map(Ok).collect())
        });
        for file in &files {
            let schema = file.is_remote().then(|| fetched.next()).flatten().unwrap_or_else(|| file.schema());
            schema?.fields().iter().for_each(|field| columns.add(field));
        }
        Ok(Self {
            head: Digest::ZERO,
            schema: Arc::new(Schema::new(columns.fields)),
            files,
            names_sources: false,
            kept: None,
        })
    }

    /// The names of a store's aggregates.
    pub(crate) fn aggregates(store: &Reader) -> Vec<&str> {
        let names = store.state().files().filter_map(|file| match &file.area {
            Area::Aggregate(name) => Some(name.as_str()),
            _ => None,
        });
        names.collect()
    }

    pub(crate) fn head(&self) -> Digest {
        self.head
    }

    /// The columns in the order in which they first appear.
    pub(crate) fn schema(&self) -> &SchemaRef {
        &self.schema
    }

    pub(crate) fn rows(&self) -> u64 {
        let all = || self.files.iter().map(|file| file.rows).sum();
        self.kept.as_ref().map_or_else(all, |kept| kept.count_set_bits() as u64)
    }

    pub(crate) fn keeping(self, kept: BooleanBuffer) -> Self {
        Self { kept: Some(kept), ..self }
    }

    /// All rows of some other files, in the columns of this table.
    pub(crate) fn with_files(&self, files: Vec<Located>) -> Self {
        Self { schema: self.schema.clone(), files, kept: None, ..*self }
    }

    /// The columns of some files, from one footer for each list of columns that the ledger records. It has no rows.
    pub(crate) fn outline(store: &Reader, records: &[&StoredFile]) -> Result<Self> {
        let mut seen = std::collections::BTreeSet::new();
        let some = Vec::from_iter(
            records.iter().filter(|file| seen.insert(&file.columns)).map(|file| (*file).clone()),
        );
        Ok(Self::of_files(store, &some)?.with_files(Vec::new()))
    }

    /// One table for each source, in row order.
    pub(crate) fn by_source(&self) -> Vec<(Option<String>, Self)> {
        let part = |files: &[Located]| (files[0].source.clone(), self.with_files(files.to_vec()));
        self.files.chunk_by(|one, other| one.source == other.source).map(part).collect()
    }

    /// The same table with only the columns at these places. No others are decoded.
    pub(crate) fn with_columns(&self, columns: &[usize]) -> Result<Self> {
        Ok(Self { schema: Arc::new(self.schema.project(columns)?), ..self.clone() })
    }

    /// The same table with a first column that names the file which each row came from.
    pub(crate) fn with_source_files(self) -> Result<Self> {
        if self.schema.index_of(SOURCE_FILE).is_ok() {
            return Err(Error::usage(format!("the table already has a column {SOURCE_FILE:?}")));
        }
        let added = Arc::new(Field::new(SOURCE_FILE, DataType::Utf8, true));
        let fields: Vec<_> = [added].into_iter().chain(self.schema.fields().iter().cloned()).collect();
        Ok(Self { schema: Arc::new(Schema::new(fields)), names_sources: true, ..self })
    }

    /// All rows in order, each batch with the table's schema. The first error ends them.
    pub(crate) fn batches(&self) -> Batches {
        let (schema, waiting) = (self.schema.clone(), self.files.clone().into_iter());
        Batches { schema, names_sources: self.names_sources, waiting, open: None, kept: self.kept.clone() }
    }
}

#[derive(Default)]
struct Columns {
    fields: Vec<Field>,
    places: BTreeMap<String, usize>,
}

impl Columns {
    fn add(&mut self, field: &Field) {
        let field = field.clone().with_nullable(true);
        let Some(&place) = self.places.get(field.name()) else {
            self.places.insert(field.name().clone(), self.fields.len());
            return self.fields.push(field);
        };
        let known = &mut self.fields[place];
        if known.data_type() == &DataType::Null {
            *known = field;
            return;
        }
        for key in OF_ONE_SOURCE {
            if known.metadata().get(key) != field.metadata().get(key) {
                known.metadata_mut().remove(key);
            }
        }
        // A file names the shared errors of only some sources, and the keys that they are shared by.
        for key in [key::SHARED_ERRORS, key::SHARED_BY] {
            let named = |field: &Field| {
                serde_json::from_str::<serde_json::Map<_, _>>(field.metadata().get(key)?).ok()
            };
            if let Some((mut all, more)) = named(known).zip(named(&field)) {
                all.extend(more);
                known.metadata_mut().insert(key.to_owned(), serde_json::Value::Object(all).to_string());
            }
        }
        for (key, value) in field.metadata().iter() {
            if !OF_ONE_SOURCE.contains(&key.as_str()) && !known.metadata().contains_key(key) {
                known.metadata_mut().insert(key.clone(), value.clone());
            }
        }
    }
}

/// The rows of a [`StoredTable`]. One file is open at a time.
pub(crate) struct Batches {
    schema: SchemaRef,
    names_sources: bool,
    waiting: std::vec::IntoIter<Located>,
    open: Option<(Located, FileBatches)>,
    /// For the rows that are still to come.
    kept: Option<BooleanBuffer>,
}

impl Batches {
    fn advance(&mut self) -> Result<Option<RecordBatch>> {
        loop {
            if let Some((file, batches)) = &mut self.open
                && let Some(batch) = batches.next()
            {
                let source = file.source.as_deref().filter(|_| self.names_sources);
                let mut batch = batch?;
                if let Some(kept) = &mut self.kept {
                    let (own, rows) = (kept.clone(), batch.num_rows().min(kept.len()));
                    *kept = own.slice(rows, own.len() - rows);
                    batch = arrow_select::filter::filter_record_batch(&batch, &own.slice(0, rows).into())?;
                    if batch.num_rows() == 0 {
                        continue;
                    }
                }
                return fill(&batch, &self.schema, source)
                    .map(Some)
                    .map_err(|error| error.in_file(&file.name));
            }
            let Some(file) = self.waiting.next() else { return Ok(None) };
            let batches = file.batches(Some(&self.schema));
            self.open = Some((file, batches));
        }
    }
}

impl Iterator for Batches {
    type Item = Result<RecordBatch>;

    fn next(&mut self) -> Option<Self::Item> {
        self.advance().inspect_err(|_| (self.waiting, self.open) = (Vec::new().into_iter(), None)).transpose()
    }
}

fn fill(batch: &RecordBatch, schema: &SchemaRef, source: Option<&str>) -> Result<RecordBatch> {
    let rows = batch.num_rows();
    let columns = schema.fields().iter().map(|field| match batch.column_by_name(field.name()) {
        Some(column) if column.data_type() != &DataType::Null => column.clone(),
        None if field.name() == SOURCE_FILE => Arc::new(StringArray::from(vec![source; rows])),
        _ => new_null_array(field.data_type(), rows),
    });
    let options = RecordBatchOptions::new().with_row_count(Some(rows));
    Ok(RecordBatch::try_new_with_options(schema.clone(), columns.collect(), &options)?)
}
