//! Arrow has types that Parquet lacks, and wrappers that hide a number. Columns of these are read as
//! the nearest type that every Parquet reader knows; all others keep theirs.

use std::sync::Arc;

use arrow_array::cast::AsArray;
use arrow_array::types::Date64Type;
use arrow_array::{Array, ArrayRef, StringArray};
use arrow_cast::display::{ArrayFormatter, FormatOptions};
use arrow_cast::{CastOptions, cast_with_options};
use arrow_schema::{
    DECIMAL128_MAX_PRECISION, DECIMAL256_MAX_PRECISION, DataType, Field, FieldRef, IntervalUnit, TimeUnit,
};

use crate::{Error, Notice, Result};

const MILLISECONDS_A_DAY: i64 = 86_400_000;

/// The type that a column of `stored` is read as.
pub(super) fn read_as(stored: &DataType) -> DataType {
    let inner = |field: &FieldRef| Arc::new(Field::clone(field).with_data_type(read_as(field.data_type())));
    match stored {
        _ if becomes_text(stored) => DataType::Utf8,
        DataType::Dictionary(_, values) if matches!(**values, DataType::Utf8 | DataType::LargeUtf8) => {
            stored.clone()
        }
        DataType::Dictionary(_, values) => read_as(values),
        DataType::RunEndEncoded(_, values) => read_as(values.data_type()),
        DataType::Timestamp(TimeUnit::Second, zone) => {
            DataType::Timestamp(TimeUnit::Millisecond, zone.clone())
        }
        DataType::Time32(TimeUnit::Second) => DataType::Time32(TimeUnit::Millisecond),
        DataType::Date64 => DataType::Date32,
        DataType::Decimal32(digits, scale @ ..0)
        | DataType::Decimal64(digits, scale @ ..0)
        | DataType::Decimal128(digits, scale @ ..0)
        | DataType::Decimal256(digits, scale @ ..0) => match digits.saturating_add(scale.unsigned_abs()) {
            digits @ ..=DECIMAL128_MAX_PRECISION => DataType::Decimal128(digits, 0),
            digits => DataType::Decimal256(digits.min(DECIMAL256_MAX_PRECISION), 0),
        },
        DataType::List(item) | DataType::ListView(item) => DataType::List(inner(item)),
        DataType::LargeList(item) | DataType::LargeListView(item) => DataType::LargeList(inner(item)),
        DataType::FixedSizeList(item, size) => DataType::FixedSizeList(inner(item), *size),
        DataType::Map(entries, is_sorted) => DataType::Map(inner(entries), *is_sorted),
        DataType::Struct(fields) => DataType::Struct(fields.iter().map(inner).collect()),
        _ => stored.clone(),
    }
}

/// Each row group has its own categories, and the keys that hold those of one may not hold those of all.
pub(super) fn with_wide_keys(field: &FieldRef) -> FieldRef {
    match field.data_type() {
        DataType::Dictionary(keys, values) if keys.primitive_width() < Some(4) => Arc::new(
            Field::clone(field).with_data_type(DataType::Dictionary(DataType::Int32.into(), values.clone())),
        ),
        _ => field.clone(),
    }
}

/// What the user is told when a column of `stored` loses its type.
pub(super) fn notice(stored: &DataType) -> Option<Notice> {
    becomes_text(stored)
        .then(|| Notice::warning(format!("Parquet has no type for {stored}, so its cells are kept as text")))
}

/// The same values in the type that [`read_as`] gives.
pub(super) fn adapt(array: ArrayRef) -> Result<ArrayRef> {
    let target = read_as(array.data_type());
    if *array.data_type() == target {
        return Ok(array);
    }
    if becomes_text(array.data_type()) {
        return Ok(Arc::new(as_text(&array)?));
    }
    let mut dates = array.as_primitive_opt::<Date64Type>().into_iter().flatten().flatten();
    if dates.any(|date| date % MILLISECONDS_A_DAY != 0) {
        return Err(Error::data("a date has a time of day").with_help("save the column as a timestamp"));
    }
    Ok(cast_with_options(&array, &target, &CastOptions { safe: false, ..CastOptions::default() })?)
}

pub(crate) fn as_text(array: &dyn Array) -> Result<StringArray> {
    let formatter = ArrayFormatter::try_new(array, &FormatOptions::new().with_null("null"))?;
    let nulls = array.logical_nulls();
    let is_valid = |row| nulls.as_ref().is_none_or(|nulls| nulls.is_valid(row));
    let cells = (0..array.len()).map(|row| is_valid(row).then(|| formatter.value(row).try_to_string()));
    Ok(cells.map(Option::transpose).collect::<Result<_, _>>()?)
}

fn becomes_text(stored: &DataType) -> bool {
    match stored {
        DataType::Union(..) | DataType::Interval(IntervalUnit::MonthDayNano) => true,
        DataType::Struct(fields) => {
            fields.is_empty() || fields.iter().any(|field| becomes_text(field.data_type()))
        }
        DataType::List(item)
        | DataType::LargeList(item)
        | DataType::ListView(item)
        | DataType::LargeListView(item)
        | DataType::FixedSizeList(item, _)
        | DataType::Map(item, _)
        | DataType::RunEndEncoded(_, item) => becomes_text(item.data_type()),
        DataType::Dictionary(_, values) => becomes_text(values),
        _ => false,
    }
}
