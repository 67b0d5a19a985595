//! A Parquet footer, checked against the file's size, with its row groups cut into pieces.

use std::ops::Range;
use std::sync::Arc;

use arrow_array::{Array, ArrayRef};
use arrow_schema::{ArrowError, Field, Schema};
use parquet::arrow::arrow_reader::{
    ArrowReaderMetadata, ArrowReaderOptions, ParquetRecordBatchReader, ParquetRecordBatchReaderBuilder,
};
use parquet::arrow::{ARROW_SCHEMA_META_KEY, ProjectionMask};
use parquet::file::metadata::{ColumnChunkMetaData, ParquetMetaData, RowGroupMetaData};

use super::row_group_bytes::{HeldColumn, Holding};
use super::{Limits, quirks};
use crate::read::columnar::scan::Stored;
use crate::read::columnar::{damaged, guarded, regroup, types};
use crate::{Error, Result};

const SIGNATURE: &[u8] = b"PAR1";
/// In stored bytes. Writers give up on a dictionary only when it is far larger.
const SMALL_DICTIONARY: i64 = 1 << 16;

pub(super) struct Footer {
    pub stored: Stored,
    pub arrow: ArrowReaderMetadata,
    /// With the footer's keys as its metadata.
    pub schema: Schema,
    /// Those that have rows.
    pub groups: Vec<Group>,
}

/// How one row group is read.
#[derive(Clone)]
pub(super) struct Group {
    pub index: usize,
    pub rows: usize,
    /// Each leaf column's index and bytes, in the file's order.
    pub leaves: Vec<(usize, Range<u64>)>,
    pub holding: Holding,
    pub piece_rows: usize,
    /// Counted through the whole file.
    pub pieces: Range<usize>,
}

impl Footer {
    pub(super) fn read(mut stored: Stored, limits: Limits) -> Result<Self> {
        let metadata = Arc::new(quirks::metadata(&stored.read_footer(SIGNATURE)?)?);

        let mut groups: Vec<Group> = Vec::new();
        for (index, group) in
            metadata.row_groups().iter().enumerate().filter(|(_, group)| group.num_rows() != 0)
        {
            let first_piece = groups.last().map_or(0, |group| group.pieces.end);
            groups.push(Group::plan(index, group, first_piece, stored.body_size(), limits)?);
        }
        let rows: u128 = groups.iter().map(|group| group.rows as u128).sum();
        let stated = metadata.file_metadata().num_rows();
        if u128::try_from(stated) != Ok(rows) {
            return Err(damaged(format!("it states {stated} rows and its row groups have {rows}")));
        }

        Self::of(stored, metadata, groups, false)
    }

    pub(super) fn in_microseconds(&self) -> Result<Self> {
        Self::of(self.stored.clone(), self.arrow.metadata().clone(), self.groups.clone(), true)
    }

    fn of(stored: Stored, metadata: Arc<ParquetMetaData>, groups: Vec<Group>, coarse: bool) -> Result<Self> {
        let arrow = quirks::arrow_metadata(metadata.clone(), coarse)?;
        let mut schema = quirks::with_extension_names(&arrow);
        let pairs = metadata.file_metadata().key_value_metadata().into_iter().flatten();
        let pairs = pairs.filter(|pair| pair.key != ARROW_SCHEMA_META_KEY);
        schema.metadata.extend(pairs.filter_map(|pair| Some((pair.key.clone(), pair.value.clone()?))));
        Ok(Self { stored, arrow, schema, groups })
    }

    /// What to decode a row group by, for its texts with a small dictionary to keep it.
    pub(super) fn keyed(&self, group: usize) -> ArrowReaderMetadata {
        let mut fields = self.arrow.schema().fields().to_vec();
        for (leaf, chunk) in self.arrow.metadata().row_group(group).columns().iter().enumerate() {
            let field = &mut fields[self.arrow.parquet_schema().get_column_root_idx(leaf)];
            let size =
                chunk.dictionary_page_offset().map(|start| chunk.data_page_offset().saturating_sub(start));
            if field.data_type().is_string() && size.is_some_and(|size| size <= SMALL_DICTIONARY) {
                *field = Arc::new(Field::clone(field).with_data_type(crate::read::columnar::keyed_text()));
            }
        }
        let options = ArrowReaderOptions::new().with_schema(Arc::new(Schema::new(fields)));
        ArrowReaderMetadata::try_new(self.arrow.metadata().clone(), options)
            .unwrap_or_else(|_| self.arrow.clone())
    }

    /// A column that was decoded by [`Self::keyed`], in its own type.
    pub(super) fn without_keys(&self, array: ArrayRef, column: usize) -> Result<ArrayRef> {
        match self.schema.field(column).data_type() {
            text if text.is_string() => {
                guarded(|| Ok(arrow_cast::cast(&array, text)?)).map_err(|error| self.locate(error, column))
            }
            _ => Ok(array),
        }
    }

    pub(super) fn locate(&self, error: Error, column: usize) -> Error {
        error.in_file(self.stored.name()).in_column(self.schema.field(column).name())
    }
}

/// Decodes one column of a row group from row `skipped` on, `batch_rows` at a time.
pub(super) fn decoder(
    arrow: &ArrowReaderMetadata,
    group: usize,
    column: usize,
    held: HeldColumn,
    skipped: usize,
    batch_rows: usize,
) -> Result<ParquetRecordBatchReader> {
    let builder = ParquetRecordBatchReaderBuilder::new_with_metadata(held, arrow.clone())
        .with_row_groups(vec![group])
        .with_projection(ProjectionMask::roots(arrow.parquet_schema(), [column]))
        .with_batch_size(batch_rows);
    Ok(if skipped > 0 { builder.with_offset(skipped) } else { builder }.build()?)
}

/// The next `rows` of a column's decoder, which must end there if they are its last.
pub(super) fn decode_next(
    decoder: &mut ParquetRecordBatchReader,
    rows: usize,
    are_last: bool,
) -> Result<ArrayRef> {
    guarded(|| {
        let batch = decoder.next().transpose().map_err(undecodable)?;
        match batch.map(|batch| batch.column(0).clone()) {
            Some(array) if array.len() == rows && (!are_last || decoder.next().is_none()) => {
                types::adapt(array)
            }
            _ => Err(damaged("the column has another number of rows than its row group")),
        }
    })
}

/// Keeps the finding, without the labels that each layer of the libraries has put before it.
fn undecodable(cause: ArrowError) -> Error {
    let text = cause.to_string();
    let labels = ["Parquet argument error: ", "Parquet error: ", "External: "];
    damaged(labels.iter().fold(text, |text, label| text.replace(label, "")))
}

impl Group {
    fn plan(
        index: usize,
        group: &RowGroupMetaData,
        first_piece: usize,
        body: u64,
        limits: Limits,
    ) -> Result<Self> {
        let mut leaves = Vec::with_capacity(group.num_columns());
        for (leaf, chunk) in group.columns().iter().enumerate() {
            if let Some(path) = chunk.file_path().filter(|path| !path.is_empty()) {
                return Err(Error::data(format!("the file only describes data that is in {path:?}"))
                    .with_help("name the data files themselves"));
            }
            let start = chunk.dictionary_page_offset().unwrap_or(chunk.data_page_offset()) as u64;
            let end = start.saturating_add(chunk.compressed_size() as u64);
            if end > body {
                return Err(damaged(format!("row group {} lies past its end", index + 1)));
            }
            if chunk.num_values() < group.num_rows() {
                return Err(damaged(format!("row group {} has more rows than values", index + 1)));
            }
            leaves.push((leaf, start..end));
        }
        leaves.sort_by_key(|(_, range)| range.start);
        if leaves.windows(2).any(|pair| pair[0].1.end > pair[1].1.start) {
            return Err(damaged(format!("the columns of row group {} overlap", index + 1)));
        }
        let rows = u64::try_from(group.num_rows()).ok().filter(|_| !leaves.is_empty());
        let rows = rows.ok_or_else(|| damaged(format!("row group {} has an impossible size", index + 1)))?;

        let stored: u64 = leaves.iter().map(|(_, range)| range.end - range.start).sum();
        let decoded = group.columns().iter().map(decoded_size).fold(0, u64::saturating_add);
        let is_whole =
            rows <= limits.whole_rows && stored <= limits.whole_stored && decoded <= limits.whole_decoded;
        let (holding, piece_rows) = match stored {
            _ if is_whole => (Holding::Whole, rows as usize),
            _ if stored <= limits.in_memory => (Holding::InBlocks, regroup::piece_rows(rows, decoded)),
            _ => (Holding::OnDisk, regroup::piece_rows(rows, decoded)),
        };
        let pieces = first_piece..first_piece.saturating_add((rows as usize).div_ceil(piece_rows));
        Ok(Self { index, rows: rows as usize, leaves, holding, piece_rows, pieces })
    }

    pub(super) fn rows_before(&self, piece: usize) -> usize {
        (piece - self.pieces.start) * self.piece_rows
    }

    pub(super) fn rows_in(&self, piece: usize) -> usize {
        self.piece_rows.min(self.rows - self.rows_before(piece))
    }
}

/// An estimate, in bytes.
fn decoded_size(chunk: &ColumnChunkMetaData) -> u64 {
    let sizes = [chunk.num_values().saturating_mul(8), chunk.uncompressed_size()];
    sizes.into_iter().chain(chunk.unencoded_byte_array_data_bytes()).fold(0, i64::max) as u64
}
