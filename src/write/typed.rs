//! Encodes the commonest columns (doubles, 64-bit integers and times, repeated texts) in the way that
//! suits their values. It does what the Parquet library does, several times faster.

use std::borrow::Cow;

use arrow_array::cast::AsArray;
use arrow_array::types::Float64Type;
use arrow_array::{Array, ArrayRef, StringArray};
use arrow_buffer::{BooleanBuffer, NullBuffer, ScalarBuffer};
use arrow_schema::DataType;
use parquet::basic::Encoding;
use parquet::file::statistics::Statistics;
use parquet::schema::types::ColumnDescPtr;

use super::chunk::{Leaf, SplitPage};
use super::dictionary::Dictionary;
use super::pages::{Plain, Rows, data_pages, dictionary_page, verbatim_pages, within};
use super::{packing, statistics};
use crate::Result;
use crate::read::columnar::Page;
use crate::settings::Compression;

/// Some readers fail on differences that nearly fill a word.
const WIDEST_DELTA_RANGE: u64 = 1 << 54;
const MOST_DICTIONARY_BYTES: usize = 16 << 20;
/// With more, each look-up misses the cache, and the indices save little.
const MOST_DICTIONARY_DOUBLES: usize = 1 << 17;

/// `None` if the column is one for the library.
pub(super) fn encode(
    column: &ColumnDescPtr,
    array: &ArrayRef,
    compression: Compression,
) -> Result<Option<Leaf>> {
    let rows = Rows { count: array.len(), nulls: array.nulls(), is_nullable: column.max_def_level() > 0 };
    let encoder = Typed { column, rows, compression, nulls: array.null_count() as u64 };
    match array.data_type() {
        DataType::Float64 => {
            let slots = array.as_primitive::<Float64Type>().values();
            let values = match present(slots, array.nulls()) {
                Cow::Borrowed(_) => slots.clone(),
                Cow::Owned(values) => values.into(),
            };
            encoder.doubles(&[values]).map(Some)
        }
        data_type if holds_integers(data_type) => {
            encoder.integers(&present(&array.to_data().buffer(0)[..array.len()], array.nulls())).map(Some)
        }
        DataType::Utf8 => encoder.texts(array.as_string::<i32>()),
        DataType::LargeUtf8 => encoder.texts(array.as_string::<i64>()),
        DataType::Utf8View => encoder.texts(array.as_string_view()),
        _ => Ok(None),
    }
}

/// Of a column without nulls.
pub(super) fn encode_doubles(
    column: &ColumnDescPtr,
    slices: &[ScalarBuffer<f64>],
    compression: Compression,
) -> Result<Leaf> {
    let count = slices.iter().map(|slice| slice.len()).sum();
    let rows = Rows { count, nulls: None, is_nullable: column.max_def_level() > 0 };
    Typed { column, rows, compression, nulls: 0 }.doubles(slices)
}

/// `None` if the column that has `texts[index]` for each of `indices` is one for the library.
pub(super) fn encode_picked(
    column: &ColumnDescPtr,
    texts: &StringArray,
    indices: &[u32],
    compression: Compression,
) -> Result<Option<(Leaf, u64)>> {
    let is_valid = |row: usize| texts.is_valid(indices[row] as usize);
    let nulls = (texts.null_count() > 0).then(|| BooleanBuffer::collect_bool(indices.len(), is_valid).into());
    let rows = Rows { count: indices.len(), nulls: nulls.as_ref(), is_nullable: column.max_def_level() > 0 };
    let nulls = rows.nulls.map_or(0, NullBuffer::null_count) as u64;
    let valid: Vec<&[u8]> = texts.iter().flatten().map(str::as_bytes).collect();
    let distinct = Dictionary::of(&valid, valid.len()).filter(|_| rows.is_nullable);
    let Some(distinct) = distinct.filter(Dictionary::is_of_useful_size) else { return Ok(None) };

    let mut entries = distinct.indices.into_iter();
    let entry_of: Vec<u32> =
        texts.iter().map(|text| text.and_then(|_| entries.next()).unwrap_or(0)).collect();
    let indices: Vec<u32> =
        present(indices, rows.nulls).iter().map(|&index| entry_of[index as usize]).collect();
    let leaf = Typed { column, rows, compression, nulls }
        .indexed_texts(&Dictionary { entries: distinct.entries, indices })?;
    Ok(Some((leaf, nulls)))
}

pub(super) fn holds_integers(data_type: &DataType) -> bool {
    matches!(
        data_type,
        DataType::Int64 | DataType::Timestamp(..) | DataType::Duration(_) | DataType::Time64(_)
    )
}

impl Dictionary<&[u8]> {
    fn is_of_useful_size(&self) -> bool {
        !self.entries.is_empty()
            && self.entries.iter().map(|text| text.len()).sum::<usize>() <= MOST_DICTIONARY_BYTES
    }
}

/// The values that are not null.
pub(super) fn present<'a, T: Copy>(values: &'a [T], nulls: Option<&NullBuffer>) -> Cow<'a, [T]> {
    match nulls.filter(|nulls| nulls.null_count() > 0) {
        Some(nulls) => nulls.valid_indices().map(|row| values[row]).collect(),
        None => values.into(),
    }
}

struct Typed<'a> {
    column: &'a ColumnDescPtr,
    rows: Rows<'a>,
    nulls: u64,
    compression: Compression,
}

impl Typed<'_> {
    fn doubles(&self, slices: &[ScalarBuffer<f64>]) -> Result<Leaf> {
        let (values, count) = (Vec::from_iter(slices.iter().map(|it| &it[..])), self.rows.values());
        let bounds = |values: &[&[f64]]| Statistics::Double(statistics::of_doubles(values, self.nulls));
        let most = MOST_DICTIONARY_DOUBLES.min(count * 5 / 8);
        if let Some(dictionary) = Dictionary::of_slices(&values, most).filter(|_| count > 0) {
            return Ok(self.leaf(self.indexed(&dictionary)?, bounds(&[&dictionary.entries])));
        }
        let write =
            |range, page: &mut Vec<u8>| within(slices, range).for_each(|some| f64::write(&some, page));
        Ok(match verbatim_pages(&self.rows, slices, self.compression)? {
            Some(pages) => self.leaf(pages, bounds(&values)),
            None => {
                self.leaf(data_pages(&self.rows, Encoding::PLAIN, self.compression, write)?, bounds(&values))
            }
        })
    }

    fn integers(&self, values: &[i64]) -> Result<Leaf> {
        let bounds = statistics::of_integers(values, self.nulls);
        let range = match &bounds {
            Statistics::Int64(bounds) => bounds.min_opt().zip(bounds.max_opt()).map(|(a, b)| a.abs_diff(*b)),
            _ => None,
        };
        let pages = match (range, Dictionary::of(values, values.len() / 8)) {
            (Some(_), Some(dictionary)) => self.indexed(&dictionary)?,
            (Some(..WIDEST_DELTA_RANGE), None) => {
                let write = |range, page: &mut Vec<u8>| packing::write_deltas(&values[range], page);
                data_pages(&self.rows, Encoding::DELTA_BINARY_PACKED, self.compression, write)?
            }
            _ => self.plain(values)?,
        };
        Ok(self.leaf(pages, bounds))
    }

    fn texts<'t>(&self, texts: impl IntoIterator<Item = Option<&'t str>>) -> Result<Option<Leaf>> {
        let mut values: Vec<&[u8]> = Vec::with_capacity(self.rows.count);
        values.extend(texts.into_iter().flatten().map(str::as_bytes));
        let dictionary = Dictionary::of(&values, values.len() * 5 / 8).filter(Dictionary::is_of_useful_size);
        dictionary.map(|dictionary| self.indexed_texts(&dictionary)).transpose()
    }

    fn indexed_texts(&self, dictionary: &Dictionary<&[u8]>) -> Result<Leaf> {
        let Dictionary { entries, indices } = dictionary;
        let size = indices.iter().map(|&index| entries[index as usize].len() as i64).sum();
        let mut leaf = self.leaf(self.indexed(dictionary)?, statistics::of_texts(entries, self.nulls));
        leaf.metadata = leaf.metadata.set_unencoded_byte_array_data_bytes(Some(size));
        Ok(leaf)
    }

    fn plain<T: Plain>(&self, values: &[T]) -> Result<Vec<Page>> {
        data_pages(&self.rows, Encoding::PLAIN, self.compression, |range, page| {
            T::write(&values[range], page)
        })
    }

    /// The dictionary has an entry.
    fn indexed<T: Plain>(&self, Dictionary { entries, indices }: &Dictionary<T>) -> Result<Vec<Page>> {
        let width = packing::width_of(entries.len() as u64 - 1).max(1);
        let write = |range, page: &mut Vec<u8>| packing::write_indices(&indices[range], width, page);
        let mut pages = vec![dictionary_page(entries, self.compression)?];
        pages.extend(data_pages(&self.rows, Encoding::RLE_DICTIONARY, self.compression, write)?);
        Ok(pages)
    }

    fn leaf(&self, pages: Vec<impl Into<SplitPage>>, statistics: Statistics) -> Leaf {
        Leaf::of_pages(self.column, self.compression, pages, statistics)
    }
}
