//! Parquet, one row group at a time. A row group of ordinary size is one piece and stays encoded;
//! a larger one is decoded in slices. Where the cuts fall depends on the footer alone.

mod dictionary;
mod footer;
mod loader;
mod page;
mod quirks;
mod row_group;
mod row_group_bytes;
mod slices;
#[cfg(test)]
mod tests;
mod thrift;

use std::ops::Range;
use std::sync::Arc;

use self::footer::Footer;
use self::loader::Loader;
pub(crate) use self::page::{Page, PageHeader, PageKind};
pub(crate) use self::quirks::EXTENSIONS;
pub(crate) use self::row_group::{EncodedColumn, RowGroup};
use self::row_group_bytes::Holding;
pub(crate) use self::slices::Slice;
use self::slices::Slices;
use super::scan::{Route, Stored, blocks};
use super::{facts, guarded};
use crate::base::Hasher;
use crate::read::{Input, Layout, Pass, PassEnd, Piece, Table};
use crate::{Digest, Result};

/// The sizes at which a row group is read another way.
#[derive(Clone, Copy)]
struct Limits {
    /// A piece that stays encoded has at most so many rows, stored bytes and decoded bytes.
    whole_rows: u64,
    whole_stored: u64,
    whole_decoded: u64,
    /// A row group with more stored bytes than this waits in a temporary file.
    in_memory: u64,
}

const LIMITS: Limits =
    Limits { whole_rows: 1 << 21, whole_stored: 40 << 20, whole_decoded: 192 << 20, in_memory: 128 << 20 };

/// A Parquet file, or a range of its pieces.
#[derive(Clone)]
pub(crate) struct ParquetTable {
    footer: Arc<Footer>,
    layout: Layout,
    pieces: Range<usize>,
    route: Route,
}

impl ParquetTable {
    pub(crate) fn open(input: &Input, name: &str) -> Result<Self> {
        guarded(|| Self::of(Stored::open(input, name)?)).map_err(|error| error.in_file(name))
    }

    pub(super) fn of(stored: Stored) -> Result<Self> {
        Self::within(stored, LIMITS)
    }

    fn within(stored: Stored, limits: Limits) -> Result<Self> {
        Footer::read(stored, limits).map(Self::by)
    }

    /// The same file, with its timestamps of 96 bits in microseconds.
    pub(super) fn in_microseconds(&self) -> Result<Self> {
        self.footer.in_microseconds().map(Self::by)
    }

    pub(super) fn columns_of_96_bits(&self) -> Vec<usize> {
        quirks::columns_of_96_bits(&self.footer.arrow)
    }

    pub(super) fn footer_key(&self, key: &str) -> Option<&str> {
        self.footer.schema.metadata().get(key).map(|value| &**value)
    }

    fn by(footer: Footer) -> Self {
        let metadata = footer.arrow.metadata();
        let mut layout = facts::layout("parquet", &footer.schema);
        layout.details.insert("row groups".into(), metadata.num_row_groups().to_string());
        if let Some(writer) = metadata.file_metadata().created_by() {
            layout.details.insert("written by".into(), writer.into());
        }
        let route =
            Route::over(footer.groups.iter().flat_map(|group| &group.leaves).map(|leaf| leaf.1.clone()));
        let pieces = 0..footer.groups.last().map_or(0, |group| group.pieces.end);
        Self { footer: Arc::new(footer), layout, pieces, route }
    }

    /// The number of rows in each piece, without reading any.
    pub(crate) fn piece_rows(&self) -> Vec<usize> {
        let all = self
            .footer
            .groups
            .iter()
            .flat_map(|group| group.pieces.clone().map(|piece| group.rows_in(piece)));
        all.take(self.pieces.end).skip(self.pieces.start).collect()
    }

    /// These pieces alone, cut as in the whole file. A pass over them reads and hashes only their row
    /// groups and then the footer, so its digest is not the file's.
    pub(crate) fn part(&self, pieces: Range<usize>) -> Self {
        let place = |piece: usize| self.pieces.start.saturating_add(piece).min(self.pieces.end);
        Self { pieces: place(pieces.start)..place(pieces.end), route: Route::Partial, ..self.clone() }
    }

    /// Reads the file once for its own digest, and for the digest that a pass over each of `parts` must end in.
    /// Parts that were read elsewhere and agree were thus parsed from the very bytes of this file.
    pub(crate) fn digests(&self, parts: &[Range<usize>]) -> Result<(PassEnd, Vec<Digest>)> {
        let mut scan = self.footer.stored.scan(self.route)?;
        let mut hashers = vec![Hasher::default(); parts.len()];
        for group in &self.footer.groups {
            let first = parts.partition_point(|part| part.end <= group.pieces.start);
            let last = parts.partition_point(|part| part.start < group.pieces.end);
            for block in group.leaves.iter().flat_map(|(_, range)| blocks(range.clone(), 1 << 20)) {
                let bytes = scan.take(block)?;
                hashers[first..last].iter_mut().for_each(|hasher| hasher.update(&bytes));
            }
        }
        hashers.iter_mut().for_each(|hasher| hasher.update(self.footer.stored.footer()));
        Ok((scan.finish()?, hashers.into_iter().map(Hasher::finish).collect()))
    }
}

impl Table for ParquetTable {
    fn layout(&self) -> &Layout {
        &self.layout
    }

    fn pass(&self) -> Result<Box<dyn Pass>> {
        let loader = Loader::new(self.footer.stored.scan(self.route)?);
        Ok(Box::new(ParquetPass {
            footer: self.footer.clone(),
            loader,
            pieces: self.pieces.clone(),
            slices: None,
        }))
    }
}

struct ParquetPass {
    footer: Arc<Footer>,
    loader: Loader,
    /// Those still to come.
    pieces: Range<usize>,
    /// The large row group that the last piece came from, while it has more.
    slices: Option<Arc<Slices>>,
}

impl ParquetPass {
    fn read(&mut self, piece: usize) -> Result<Piece> {
        let footer = &self.footer;
        let place = footer.groups.partition_point(|group| group.pieces.end <= piece);
        let group = &footer.groups[place];
        if group.holding == Holding::Whole {
            let columns = self.loader.load(footer, group, Holding::Whole)?;
            return Ok(Piece::Encoded(RowGroup::new(footer.clone(), group, columns)));
        }
        let slices = match self.slices.take() {
            Some(slices) => slices,
            None => {
                // A decoder that skips rows comes back for the dictionary, so no block may be freed.
                let goes_back = group.holding == Holding::InBlocks && piece > group.pieces.start;
                let holding = if goes_back { Holding::Whole } else { group.holding };
                Arc::new(Slices::new(footer, group, self.loader.load(footer, group, holding)?, piece)?)
            }
        };
        if let Some(next) = footer.groups.get(place + 1).filter(|next| next.pieces.start < self.pieces.end) {
            self.loader.read_ahead(next, piece - group.pieces.start, group.pieces.len())?;
        }
        self.slices = (piece + 1 < group.pieces.end).then(|| slices.clone());
        Ok(Piece::Sliced(slices.slice(piece, group.rows_in(piece))))
    }
}

impl Pass for ParquetPass {
    fn next_piece(&mut self) -> Result<Option<Piece>> {
        let Some(piece) = self.pieces.next() else { return Ok(None) };
        guarded(|| self.read(piece)).map(Some).map_err(|error| error.in_file(self.footer.stored.name()))
    }

    fn position(&self) -> u64 {
        self.loader.scan.position()
    }

    fn finish(self: Box<Self>) -> Result<PassEnd> {
        self.loader.scan.finish()
    }
}
