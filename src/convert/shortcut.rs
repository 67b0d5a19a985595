//! Ways to make a column of a Parquet source without converting and encoding each of its rows.
//!
//! Each gives the values that the plain path would, or declines.

use arrow_array::ArrayRef;
use arrow_schema::DataType;

use super::labels;
use super::made::Column;
use super::measure::{DIGITS_SAMPLE, Measurer};
use super::piece::OpenPiece;
use super::tally::{CellCounts, Tally};
use crate::Result;
use crate::cell::{Survey, arrays};
use crate::read::Cells;
use crate::read::columnar::guarded;
use crate::reading::{ColumnPlan, Sign};
use crate::write::{Chunk, Encoder};

/// Copies a column that needs no change, or if that cannot be, at least keeps the dictionary of its texts.
pub(super) fn unchanged(
    plan: &ColumnPlan,
    piece: &OpenPiece,
    encoder: &Encoder,
    field: usize,
) -> Result<Option<Chunk>> {
    if let Some(group) = &piece.encoded
        && let Some(chunk) = encoder.copy(field, group, plan.input)?
    {
        return Ok(Some(chunk));
    }
    if !plan.outputs[0].data_type.is_string() {
        return Ok(None);
    }
    let Cells::Typed(array) = &*piece.keyed_cells(plan.input)? else { return Ok(None) };
    Ok(Some(match guarded(|| labels::used_entries(array))? {
        Some((texts, indices)) => encoder.encode_picked(field, &texts, &indices.into())?,
        None => encoder.encode(field, array)?,
    }))
}

/// Converts only the dictionary, if every entry has a result. Without an `encoder`, the rows are decoded through it.
pub(super) fn by_dictionary(
    measurer: &Measurer,
    piece: &OpenPiece,
    encoder: Option<&Encoder>,
    field: usize,
) -> Result<Option<(Column, Tally, Option<Survey>)>> {
    let Some(group) = piece.encoded.as_ref().filter(|_| measurer.reads_typed_numbers_in_one_unit()) else {
        return Ok(None);
    };
    let mut seen = None;
    let mut convert = |dictionary: &ArrayRef| {
        let numbers = arrays::numbers(dictionary, &measurer.plan.cells.missing).ok()?;
        let survey = arrays::survey(&numbers);
        let are_doubles = *dictionary.data_type() == DataType::Float64;
        let may_be_typed = are_doubles && measurer.shortens_any(&numbers.values);
        let mut converted = measurer.convert(numbers, are_doubles, piece).ok()?;
        // Whether long doubles were typed is told by their share of the rows, and not of the entries.
        if may_be_typed {
            let first = group.decode_first(measurer.plan.input, DIGITS_SAMPLE).ok()?;
            let first = arrays::numbers(&first, &measurer.plan.cells.missing).ok()?;
            converted.tally.shortened = measurer.convert(first, true, piece).ok()?.tally.shortened;
        }
        seen = Some((converted.tally, survey));
        (!converted.has_nulls).then_some(converted.values)
    };
    let made = match encoder {
        Some(encoder) => (encoder.map_dictionary(field, group, measurer.plan.input, &mut convert)?)
            .map(|chunk| (chunk.nulls(), Column::Encoded(chunk))),
        None => group
            .decode_converted(measurer.plan.input, |entries| convert(&arrays::doubles(entries, false)))?
            .map(|(values, nulls)| (nulls, Column::Array(arrays::doubles(values, nulls > 0)))),
    };
    let (Some((nulls, column)), Some((of_entries, mut survey))) = (made, seen) else { return Ok(None) };

    let counts = CellCounts { rows: piece.rows() as u64, nulls, rejected: 0 };
    let mut tally = of_entries.without_counts();
    tally.count(&measurer.table.uniform().units[0], counts);
    (survey.numbers, survey.filled) = (counts.numbers(), counts.numbers());
    // A dictionary says whether there are negative numbers, but not how many.
    Ok(Some((column, tally, (survey.negatives == 0).then_some(survey))))
}

/// Copies the encoded column, if it has been looked at and `result` is what it holds.
pub(super) fn by_copying(
    source: &ArrayRef,
    result: &ArrayRef,
    piece: &OpenPiece,
    encoder: &Encoder,
    field: usize,
    measurer: &Measurer,
) -> Result<Option<Chunk>> {
    let is_identity = measurer.table.uniform().units[0]
        .choice()
        .is_some_and(|choice| choice.conversion.transform.is_identity());
    let keeps_signs = measurer.measure.sign != Sign::Dropped;
    let is_same = source.data_type() == result.data_type() && source.null_count() == result.null_count();
    match &piece.encoded {
        Some(group) if is_identity && keeps_signs && is_same => {
            encoder.copy(field, group, measurer.plan.input)
        }
        _ => Ok(None),
    }
}
