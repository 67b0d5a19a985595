//! A store's table, read back.

use std::path::Path;

use arrow_array::RecordBatch;
use arrow_schema::SchemaRef;

use crate::audit::Past;
use crate::export::{View, shown_batch};
use crate::settings::ViewOptions;
use crate::store::Reader;
use crate::{Digest, Notice, Result};

/// A store, and what it was after the run that a view asks for.
pub(crate) struct Snapshot {
    pub present: Reader,
    past: Option<Past>,
}

impl Snapshot {
    pub(crate) fn open(store: &Path, view: &ViewOptions) -> Result<Self> {
        let present = Reader::open(store)?;
        let past = view
            .run
            .map(|run| Past::after(run, &present, Some(&view.area()), view.root.as_deref()))
            .transpose()?;
        Ok(Self { present, past })
    }

    pub(crate) fn store(&self) -> &Reader {
        self.past.as_ref().map_or(&self.present, |past| &past.store)
    }
}

/// A table of a store, in the units that were asked for. Its rows are read when they are needed.
pub struct Table {
    pub(crate) view: View,
    pub(crate) snapshot: Snapshot,
}

/// Opens one of a store's tables. No row is given out before its file has been checked against the ledger.
///
/// ```
/// use sicanon::arrow_array::{cast::AsArray, types::Float64Type};
/// # let folder = tempfile::tempdir()?;
/// # let (log, store) = (folder.path().join("log.csv"), folder.path().join("store"));
/// # std::fs::write(&log, "depth [ft]\n1\n10\n")?;
/// # sicanon::Normalizer::new().files([log], &store)?;
/// let mut view = sicanon::ViewOptions::default();
/// view.r#where = Some("depth > 1 [m]".into());
///
/// let batches: Vec<_> = sicanon::read(&store, &view)?.batches().collect::<Result<_, _>>()?;
///
/// assert_eq!(batches[0]["depth"].as_primitive::<Float64Type>().values(), &[3.048]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn read(store: &Path, options: &ViewOptions) -> Result<Table> {
    let snapshot = Snapshot::open(store, options)?;
    Ok(Table { view: options.open(snapshot.store())?, snapshot })
}

impl Table {
    /// The fields, with `unit` and the other keys in their metadata.
    pub fn schema(&self) -> SchemaRef {
        self.view.schema()
    }

    /// How many rows it has.
    pub fn rows(&self) -> u64 {
        self.view.table().rows()
    }

    /// The head of the ledger that it is read from.
    pub fn head(&self) -> Digest {
        self.snapshot.store().head()
    }

    /// The rows, in their order.
    pub fn batches(&self) -> impl Iterator<Item = Result<RecordBatch>> {
        let schema = self.schema();
        self.view.rows().map(move |rows| shown_batch(&self.view, &schema, &rows?))
    }

    /// The notes and warnings about the rows that have been read so far.
    pub fn notices(&self) -> Vec<Notice> {
        self.view.notices().collect()
    }
}

impl std::fmt::Debug for Table {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.debug_struct("Table").field("schema", &self.schema()).field("rows", &self.rows()).finish()
    }
}
