//! Whole sources in memory, for the steps that need more of them than a row.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use super::Scene;
use super::rows::Held;
use crate::{Error, Result};

/// The mapped columns of a file's slices, by their first rows and with their lengths. Those that no step needs
/// are `None`.
pub(crate) type Slices = BTreeMap<u64, (usize, Vec<Option<Held>>)>;

/// All rows of one source.
#[derive(Default)]
pub(crate) struct Whole {
    pub rows: usize,
    pub columns: Vec<Option<Held>>,
    /// Each file's name and first row, from 0.
    pub files: Vec<(String, usize)>,
}

impl Whole {
    /// The rows of one of its files.
    pub(crate) fn rows_of(&self, file: &str) -> Range<usize> {
        let mut rest = self.files.iter().skip_while(|(name, _)| name != file).map(|(_, first)| *first);
        let start = rest.next().unwrap_or(self.rows);
        start..rest.next().unwrap_or(self.rows)
    }
}

/// By the place of the source.
#[derive(Default)]
pub(crate) struct Gathered(BTreeMap<usize, Arc<Whole>>);

impl Gathered {
    /// `files` are one source's, in their order.
    pub(crate) fn add(&mut self, source: usize, files: Vec<(String, Slices)>, scene: Scene) -> Result<()> {
        let (mut whole, mut columns) = (Whole::default(), vec![Vec::new(); scene.table.columns.len()]);
        for (name, slices) in files {
            whole.files.push((name, whole.rows));
            for (rows, kept) in slices.into_values() {
                whole.rows += rows;
                columns.iter_mut().zip(kept).for_each(|(column, held)| column.extend(held));
            }
        }
        for (slices, outline) in columns.into_iter().zip(&scene.outline.columns) {
            let is_kept = !slices.is_empty() || whole.rows == 0;
            whole.columns.push(is_kept.then(|| Held::concat(slices, &outline.data_type)).transpose()?);
        }
        self.0.insert(source, Arc::new(whole));
        Ok(())
    }

    pub(crate) fn source(&self, source: usize) -> Result<Arc<Whole>> {
        self.0
            .get(&source)
            .cloned()
            .ok_or_else(|| Error::store("the ledger does not list the files of its joins"))
    }

    pub(crate) fn column(&self, source: usize, column: usize) -> Option<&Held> {
        self.0.get(&source)?.columns[column].as_ref()
    }
}
