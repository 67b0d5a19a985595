//! Two ways to make a chunk without decoding its rows: copying it, and converting only its dictionary.
//!
//! Each gives the values that decoding and encoding would, or declines. Neither looks inside a data
//! page, so damage there which no checksum covers is copied too.

use std::sync::Arc;

use arrow_array::{
    Array, ArrayRef, Float32Array, Float64Array, Int32Array, Int64Array, UInt32Array, UInt64Array,
};
use arrow_cast::{CastOptions, cast_with_options};
use arrow_schema::DataType;
use parquet::arrow::parquet_to_arrow_schema;
use parquet::basic::{Encoding, Type};
use parquet::file::statistics::Statistics;
use parquet::schema::types::{ColumnDescPtr, ColumnDescriptor, SchemaDescriptor, Type as Node};

use super::chunk::{Chunk, Leaf};
use super::{packing, pages, statistics, typed};
use crate::Result;
use crate::read::columnar::{EncodedColumn, Page, PageKind, RowGroup};
use crate::settings::Compression;

/// A field of the output that has one leaf column.
pub(super) struct Target<'a> {
    pub data_type: &'a DataType,
    pub leaf: &'a ColumnDescPtr,
    pub compression: Compression,
}

pub(super) fn copy(target: &Target, group: &RowGroup, column: usize) -> Result<Option<Chunk>> {
    let Some(source) = group.encoded(column)? else { return Ok(None) };
    let Some(nulls) = nulls_if_reusable(target, &source) else { return Ok(None) };
    let is_text = source.data_type.is_string() && target.data_type.is_string();
    if !(is_text || source.data_type == target.data_type)
        || !stored_alike(source.metadata.column_descr(), target.leaf)
    {
        return Ok(None);
    }
    let Some(statistics) = source.metadata.statistics().map(statistics::carried_over) else {
        return Ok(None);
    };
    if is_better_as_deltas(&source, group, column)? {
        return Ok(None);
    }
    let longest_text = is_text.then(|| longest_text(&source, target.compression)).flatten();
    let mut leaf = Leaf::of_pages(target.leaf, target.compression, source.pages, statistics);
    leaf.metadata =
        leaf.metadata.set_unencoded_byte_array_data_bytes(source.metadata.unencoded_byte_array_data_bytes());
    Ok(Some(Chunk { rows: group.rows() as u64, nulls, longest_text, leaves: vec![leaf] }))
}

pub(super) fn map_dictionary(
    target: &Target,
    group: &RowGroup,
    column: usize,
    convert: &mut dyn FnMut(&ArrayRef) -> Option<Vec<f64>>,
) -> Result<Option<Chunk>> {
    let Some(source) = group.encoded(column)? else { return Ok(None) };
    let mut convert_dictionary = || {
        let nulls = nulls_if_reusable(target, &source).filter(|_| *target.data_type == DataType::Float64)?;
        let (plain, count) = whole_dictionary(&source, target.compression)?;
        let values = numbers(&plain, &source).filter(|values| values.len() == count)?;
        Some((nulls, convert(&values).filter(|converted| converted.len() == count)?))
    };
    let Some((nulls, converted)) = convert_dictionary() else { return Ok(None) };

    // A dictionary may hold values that no row uses, so these are bounds and perhaps not values.
    let bounds =
        statistics::of_doubles(&[&converted], nulls).with_min_is_exact(false).with_max_is_exact(false);
    let mut pages = source.pages;
    let encoding = pages[0].header.encoding;
    pages[0] = pages::dictionary_page(&converted, target.compression)?;
    pages[0].header.encoding = encoding;
    let leaf = Leaf::of_pages(target.leaf, target.compression, pages, Statistics::Double(bounds));
    Ok(Some(Chunk { rows: group.rows() as u64, nulls, longest_text: None, leaves: vec![leaf] }))
}

/// Most writers store a counter or a clock nearly whole. Its differences are so much smaller that decoding it
/// takes less time than hashing and syncing the copy.
fn is_better_as_deltas(source: &EncodedColumn, group: &RowGroup, column: usize) -> Result<bool> {
    const SAMPLE: usize = 1024;
    const LEAST_SAVING: u32 = 16;
    let stored_bits = source.metadata.compressed_size() as u64 * 8 / group.rows() as u64;
    if !typed::holds_integers(source.data_type) || group.rows() <= SAMPLE || stored_bits < LEAST_SAVING.into()
    {
        return Ok(false);
    }
    let sample = group.decode_first(column, SAMPLE)?.to_data();
    let values = typed::present(&sample.buffer::<i64>(0)[..SAMPLE], sample.nulls());
    let deltas = values.windows(2).map(|pair| pair[1].wrapping_sub(pair[0]));
    let spread = deltas.clone().min().zip(deltas.max()).map(|(least, greatest)| least.abs_diff(greatest));
    Ok(spread.is_some_and(|spread| u64::from(2 * packing::width_of(spread) + LEAST_SAVING) <= stored_bits))
}

/// The number of nulls, if it is known and the data pages can stand in the target as they are.
fn nulls_if_reusable(target: &Target, source: &EncodedColumn) -> Option<u64> {
    let column = source.metadata.column_descr();
    let is_ordinary = |(index, page): (usize, &Page)| match page.header.kind {
        PageKind::Dictionary => index == 0,
        PageKind::Data { definitions, .. } => definitions == Encoding::RLE || column.max_def_level() == 0,
        PageKind::DataV2 { .. } => true,
        PageKind::Index => false,
    };
    let fits = source.metadata.compression_codec() == target.compression.codec()
        && !target.data_type.is_nested()
        && column.max_def_level() == target.leaf.max_def_level()
        && source.pages.iter().enumerate().all(is_ordinary);
    let nulls =
        if column.max_def_level() == 0 { 0 } else { source.metadata.statistics()?.null_count_opt()? };
    (fits && nulls <= source.metadata.num_values() as u64).then_some(nulls)
}

/// Whether the same bytes mean the same values in both columns.
fn stored_alike(source: &ColumnDescriptor, target: &ColumnDescriptor) -> bool {
    let meaning = |column: &ColumnDescriptor| {
        let root =
            Node::group_type_builder("schema").with_fields(vec![column.self_type_ptr()]).build().ok()?;
        let schema = parquet_to_arrow_schema(&SchemaDescriptor::new(Arc::new(root)), None).ok()?;
        Some(schema.field(0).data_type().clone())
    };
    source.physical_type() == target.physical_type()
        && (source.physical_type() != Type::FIXED_LEN_BYTE_ARRAY
            || source.type_length() == target.type_length())
        && meaning(source).is_some_and(|source| Some(source) == meaning(target))
}

/// The plain bytes and the length of a dictionary that every data page uses.
fn whole_dictionary(source: &EncodedColumn, compression: Compression) -> Option<(Vec<u8>, usize)> {
    let Page { header, body } = source.pages.first().filter(|_| source.has_whole_dictionary())?;
    Some((compression.expand(body, header.plain_size as usize)?, header.values as usize))
}

fn numbers(plain: &[u8], source: &EncodedColumn) -> Option<ArrayRef> {
    fn read<const N: usize, T>(plain: &[u8], from_bytes: impl Fn([u8; N]) -> T) -> Vec<T> {
        plain.as_chunks().0.iter().copied().map(from_bytes).collect()
    }
    let stored: ArrayRef = match (source.metadata.column_type(), source.data_type) {
        (Type::DOUBLE, DataType::Float64) => Arc::new(Float64Array::from(read(plain, f64::from_le_bytes))),
        (Type::FLOAT, DataType::Float32) => Arc::new(Float32Array::from(read(plain, f32::from_le_bytes))),
        (Type::INT64, DataType::Int64) => Arc::new(Int64Array::from(read(plain, i64::from_le_bytes))),
        (Type::INT64, DataType::UInt64) => Arc::new(UInt64Array::from(read(plain, u64::from_le_bytes))),
        (Type::INT32, DataType::UInt32) => Arc::new(UInt32Array::from(read(plain, u32::from_le_bytes))),
        (
            Type::INT32,
            DataType::Int8 | DataType::Int16 | DataType::Int32 | DataType::UInt8 | DataType::UInt16,
        ) => Arc::new(Int32Array::from(read(plain, i32::from_le_bytes))),
        _ => return None,
    };
    cast_with_options(&stored, source.data_type, &CastOptions { safe: false, ..CastOptions::default() }).ok()
}

fn longest_text(source: &EncodedColumn, compression: Compression) -> Option<usize> {
    let (plain, _) = whole_dictionary(source, compression)?;
    let (mut rest, mut longest) = (&plain[..], 0);
    while let Some((length, after)) = rest.split_first_chunk() {
        let length = u32::from_le_bytes(*length) as usize;
        (rest, longest) = (after.get(length..)?, longest.max(length));
    }
    Some(longest)
}
