//! Encodes the commonest columns (doubles, 64-bit integers and times, repeated texts) in the way that
//! suits their values. It does what the Parquet library does, several times faster.

use std::borrow::Cow;

use arrow_array::cast::AsArray;
use arrow_array::types::Float64Type;
use arrow_array::{Array, ArrayRef};
use arrow_buffer::NullBuffer;
use arrow_schema::DataType;
use parquet::basic::Encoding;
use parquet::file::statistics::Statistics;
use parquet::schema::types::ColumnDescPtr;

use super::chunk::Leaf;
use super::dictionary::Dictionary;
use super::pages::{Plain, Rows, data_pages, dictionary_page};
use super::{Compression, packing, statistics};
use crate::Result;
use crate::read::columnar::Page;

/// Some readers fail on differences that nearly fill a word.
const WIDEST_DELTA_RANGE: u64 = 1 << 54;
const MOST_DICTIONARY_BYTES: usize = 16 << 20;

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
            encoder.doubles(&present(array.as_primitive::<Float64Type>().values(), array.nulls())).map(Some)
        }
        DataType::Int64 | DataType::Timestamp(..) | DataType::Duration(_) | DataType::Time64(_) => {
            encoder.integers(&present(&array.to_data().buffer(0)[..array.len()], array.nulls())).map(Some)
        }
        DataType::Utf8 => encoder.texts(array.as_string::<i32>()),
        DataType::LargeUtf8 => encoder.texts(array.as_string::<i64>()),
        DataType::Utf8View => encoder.texts(array.as_string_view()),
        _ => Ok(None),
    }
}

/// The values that are not null.
fn present<'a, T: Copy>(values: &'a [T], nulls: Option<&NullBuffer>) -> Cow<'a, [T]> {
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
    fn doubles(&self, values: &[f64]) -> Result<Leaf> {
        let (pages, bounds) =
            match Dictionary::of(values, values.len() * 5 / 8).filter(|_| !values.is_empty()) {
                Some(dictionary) => {
                    (self.indexed(&dictionary)?, statistics::of_doubles(&dictionary.entries, self.nulls))
                }
                None => (self.plain(values)?, statistics::of_doubles(values, self.nulls)),
            };
        Ok(self.leaf(pages, Statistics::Double(bounds)))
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
        let size = |texts: &[&[u8]]| texts.iter().map(|text| text.len()).sum::<usize>();
        let dictionary = Dictionary::of(&values, values.len() * 5 / 8)
            .filter(|dictionary| !values.is_empty() && size(&dictionary.entries) <= MOST_DICTIONARY_BYTES);
        let Some(dictionary) = dictionary else { return Ok(None) };
        let mut leaf =
            self.leaf(self.indexed(&dictionary)?, statistics::of_texts(&dictionary.entries, self.nulls));
        leaf.metadata = leaf.metadata.set_unencoded_byte_array_data_bytes(Some(size(&values) as i64));
        Ok(Some(leaf))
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

    fn leaf(&self, pages: Vec<Page>, statistics: Statistics) -> Leaf {
        Leaf::of_pages(self.column, self.compression, pages, statistics)
    }
}
