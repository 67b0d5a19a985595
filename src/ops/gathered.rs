//! Whole sources, for the steps that need more of them than a row.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::{Arc, PoisonError, RwLock, RwLockReadGuard};

use arrow_array::ArrayRef;

use super::rows::{Held, has_values};
use super::spill::{Batch, Spool};
use crate::base::Memory;
use crate::{Error, Result};

/// The mapped columns of one file's slices, as they come. Those that no step needs are `None`.
#[derive(Default)]
pub(crate) struct Slices {
    spool: Option<Spool>,
    /// The place of each in the spool, by its first row.
    places: BTreeMap<u64, usize>,
    columns: Vec<Option<Kept>>,
}

/// What is known of a column without its rows.
#[derive(Clone)]
pub(crate) struct Kept {
    pub template: Held,
    pub has_u: bool,
    pub has_qualifier: bool,
    /// Some row has an uncertainty above zero that no other shares.
    pub has_own_u: bool,
}

fn take_in(all: &mut Vec<Option<Kept>>, more: Vec<Option<Kept>>) {
    all.resize(all.len().max(more.len()), None);
    for (all, more) in all.iter_mut().zip(more).filter_map(|(all, more)| Some((all, more?))) {
        let all = all.get_or_insert_with(|| more.clone());
        all.has_u |= more.has_u;
        all.has_qualifier |= more.has_qualifier;
        all.has_own_u |= more.has_own_u;
    }
}

impl Slices {
    pub(crate) fn add(
        &mut self,
        first_row: u64,
        rows: usize,
        columns: Vec<Option<Held>>,
        memory: &Arc<Memory>,
    ) -> Result<()> {
        let kept = |held: &Held| {
            let has_own_u = held.measured.own().iter().any(|u| *u > 0.0);
            let (has_u, has_qualifier) = (has_values(&held.u), has_values(&held.qualifiers));
            held.template().map(|template| Kept { template, has_u, has_qualifier, has_own_u })
        };
        take_in(
            &mut self.columns,
            columns.iter().map(|it| it.as_ref().map(kept).transpose()).collect::<Result<_>>()?,
        );
        let spool = self.spool.get_or_insert_with(|| Spool::new(memory));
        self.places.extend((rows > 0).then_some((first_row, spool.len())));
        spool
            .push(Batch { rows, arrays: columns.into_iter().flatten().flat_map(Held::into_arrays).collect() })
    }
}

/// All rows of one source.
pub(crate) struct Whole {
    spool: RwLock<Spool>,
    pub columns: Vec<Option<Kept>>,
    /// Each file's name and first row, from 0.
    pub files: Vec<(String, u64)>,
    places: BTreeMap<String, usize>,
}

impl Whole {
    pub(crate) fn new(memory: &Arc<Memory>) -> Self {
        Self {
            spool: Spool::new(memory).into(),
            columns: Vec::new(),
            files: Vec::new(),
            places: BTreeMap::new(),
        }
    }

    pub(crate) fn add(&mut self, file: &str, Slices { spool, places, columns }: Slices) -> Result<()> {
        self.places.entry(file.to_owned()).or_insert(self.files.len());
        self.files.push((file.to_owned(), self.rows()));
        take_in(&mut self.columns, columns);
        let (Some(mut spool), all) = (spool, self.spool.get_mut().unwrap_or_else(PoisonError::into_inner))
        else {
            return Ok(());
        };
        places.into_values().try_for_each(|place| all.push(spool.take(place)?))
    }

    pub(super) fn spool(&self) -> RwLockReadGuard<'_, Spool> {
        self.spool.read().unwrap_or_else(PoisonError::into_inner)
    }

    /// Once all steps have seen its rows.
    pub(crate) fn forget_rows(&self) {
        self.spool.write().unwrap_or_else(PoisonError::into_inner).clear();
    }

    pub(super) fn rows(&self) -> u64 {
        self.spool().rows
    }

    pub(super) fn batches(&self) -> impl Iterator<Item = Result<Batch>> {
        (0..self.spool().len()).map(|place| self.spool().get(place))
    }

    /// Of a batch that starts with the arrays of one of its own.
    pub(super) fn held(&self, batch: &Batch) -> Result<Vec<Option<Held>>> {
        let mut arrays = &batch.arrays[..];
        self.columns
            .iter()
            .map(|kept| kept.as_ref().map(|kept| kept.template.read(&mut arrays)).transpose())
            .collect()
    }

    /// The arrays of one column, in such a batch. The first has the stored values.
    pub(super) fn arrays<'b>(&self, batch: &'b Batch, column: usize) -> &'b [ArrayRef] {
        let width = |kept: &Option<Kept>| kept.as_ref().map_or(0, |kept| kept.template.width());
        let start = self.columns.iter().take(column).map(width).sum();
        batch.arrays.get(start..start + self.columns.get(column).map_or(0, width)).unwrap_or_default()
    }

    pub(super) fn column(&self, column: usize) -> Option<&Kept> {
        self.columns.get(column)?.as_ref()
    }

    /// A file's name, and the row in it, of one of its rows.
    pub(super) fn place_of(&self, row: u64) -> String {
        let file = self.files.iter().rfind(|(_, first)| *first <= row);
        file.map_or_else(String::new, |(name, first)| format!("{name} row {}", row - first + 1))
    }

    /// The rows of one of its files.
    pub(super) fn rows_of(&self, file: &str) -> Range<u64> {
        let mut rest = self
            .files
            .iter()
            .skip(self.places.get(file).copied().unwrap_or(usize::MAX))
            .map(|(_, first)| *first);
        let start = rest.next().unwrap_or(self.rows());
        start..rest.next().unwrap_or(self.rows())
    }
}

/// By the place of the source.
#[derive(Default)]
pub(crate) struct Gathered(pub BTreeMap<usize, Arc<Whole>>);

impl Gathered {
    pub(crate) fn source(&self, source: usize) -> Result<Arc<Whole>> {
        self.0
            .get(&source)
            .cloned()
            .ok_or_else(|| Error::store("the ledger does not list the files of its joins"))
    }

    pub(crate) fn column(&self, source: usize, column: usize) -> Option<&Kept> {
        self.0.get(&source)?.column(column)
    }
}
