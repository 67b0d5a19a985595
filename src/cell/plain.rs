//! Reads a column that has no unit as the type that its survey gave.

use std::sync::Arc;

use arrow_array::builder::BooleanBuilder;
use arrow_array::types::{
    Date32Type, Float64Type, Int64Type, Time64MicrosecondType, Time64NanosecondType,
    TimestampMicrosecondType, TimestampNanosecondType,
};
use arrow_array::{ArrayRef, ArrowPrimitiveType, PrimitiveArray, StringArray};
use arrow_buffer::{NullBufferBuilder, OffsetBuffer};

use super::Survey;
use super::moment::{Kind, SECONDS_PER_DAY, Stamp};
use super::number::{Clean, Measurement, Spelling};
use super::surveyor::{Cell, Surveyor, boolean};
use super::text_cells::TextCells;
use crate::reading::{CellOptions, DateOrder, DecimalMark, Fold, PlainType};

/// A cell that does not fit is null, and the survey then gives another type. The cells follow so many rows.
pub(crate) fn read_plain(
    cells: &TextCells,
    first_row: u64,
    plain_type: &PlainType,
    options: &CellOptions,
) -> (ArrayRef, Survey) {
    let mut column = Column {
        cells,
        surveyor: Surveyor::new(cells, options),
        plain_type: *plain_type,
        first_row,
        folds: &options.folds,
    };
    let array = match *plain_type {
        PlainType::Text => column.text(),
        PlainType::Boolean => column.booleans(),
        PlainType::Integer { mark } => column.integers(mark),
        PlainType::Float { mark } => column.floats(mark),
        PlainType::Date { order } => column.dates(order),
        PlainType::Time { nanoseconds: false } => column.times::<Time64MicrosecondType, 1000>(),
        PlainType::Time { nanoseconds: true } => column.times::<Time64NanosecondType, 1>(),
        PlainType::Timestamp { order, utc, nanoseconds: false } => {
            column.timestamps::<TimestampMicrosecondType, 1000>(order, utc)
        }
        PlainType::Timestamp { order, utc, nanoseconds: true } => {
            column.timestamps::<TimestampNanosecondType, 1>(order, utc)
        }
    };
    (array, column.surveyor.finish())
}

/// The rows that [`read_plain`] made null in `array` although their cells were not missing, each with the reason.
pub(crate) fn unread_rows(
    cells: &TextCells,
    array: &ArrayRef,
    plain_type: &PlainType,
    options: &CellOptions,
) -> Vec<(usize, String)> {
    let Some(nulls) = array.nulls() else { return Vec::new() };
    let (mut surveyor, zone) =
        (Surveyor::new(cells, options), options.timezone.as_deref().unwrap_or_default());
    let unread = |row: usize| {
        let cell =
            Some(surveyor.observe(row)).filter(|cell| !matches!(cell, Cell::Missing | Cell::Placeholder))?;
        let stamp = if let PlainType::Timestamp { order, .. } = plain_type {
            surveyor.stamp(row, cell, *order)
        } else {
            None
        };
        let offsets = stamp
            .filter(|stamp| stamp.kind != Kind::Utc)
            .zip(surveyor.zone)
            .map(|(stamp, zone)| zone.offsets(stamp));
        let reason = match offsets {
            Some(None) => format!("it does not exist in {zone}: daylight saving skipped it"),
            Some(Some([first, last])) if first != last => {
                format!(
                    "it is ambiguous: it happened twice in {zone}, and the order of the rows does not show which"
                )
            }
            _ => "it is no date or time".to_owned(),
        };
        Some((row, reason))
    };
    (0..cells.len()).filter(|row| nulls.is_null(*row)).filter_map(unread).collect()
}

struct Column<'a> {
    cells: &'a TextCells,
    surveyor: Surveyor<'a>,
    plain_type: PlainType,
    first_row: u64,
    folds: &'a [Fold],
}

impl Column<'_> {
    fn text(&mut self) -> ArrayRef {
        let mut nulls = NullBufferBuilder::new(self.cells.len());
        while nulls.len() < self.cells.len() {
            nulls.append_n_non_nulls(self.surveyor.run_of_words(nulls.len()));
            if nulls.len() < self.cells.len() {
                nulls.append(!matches!(self.surveyor.observe(nulls.len()), Cell::Missing));
            }
        }
        let nulls = nulls.finish();
        let is_null = |row| nulls.as_ref().is_some_and(|nulls| nulls.is_null(row));
        let spans = self.cells.spans.iter().enumerate();
        let spans =
            spans.map(|(row, span)| if is_null(row) { 0..0 } else { span.start as usize..span.end as usize });
        let offsets = OffsetBuffer::<i32>::from_lengths(spans.clone().map(|span| span.len()));
        let values = gather(self.cells.text.as_bytes(), spans, offsets[self.cells.len()] as usize);
        Arc::new(StringArray::new(offsets, values.into(), nulls))
    }

    fn booleans(&mut self) -> ArrayRef {
        let mut builder = BooleanBuilder::with_capacity(self.cells.len());
        for row in 0..self.cells.len() {
            let is_missing = matches!(self.surveyor.observe(row), Cell::Missing);
            builder.append_option(boolean(self.cells.get(row)).filter(|_| !is_missing));
        }
        Arc::new(builder.finish())
    }

    fn integers(&mut self, mark: DecimalMark) -> ArrayRef {
        let signed = |size: u64, value: f64| {
            i64::try_from(size).ok().map(|size| if value < 0.0 { -size } else { size })
        };
        let quick =
            |clean: Clean| signed(clean.integer, clean.value).filter(|_| clean.spelling == Spelling::Integer);
        self.primitive::<Int64Type>(
            |surveyor, row, slots| surveyor.run_of_numbers(row, mark, slots, quick),
            |surveyor, row, cell| match cell {
                Cell::Clean(clean) if clean.spelling == Spelling::Integer => quick(clean),
                _ => bare(surveyor, row, cell, mark).and_then(|bare| signed(bare.integer()?, bare.value)),
            },
        )
    }

    fn floats(&mut self, mark: DecimalMark) -> ArrayRef {
        self.primitive::<Float64Type>(
            |surveyor, row, slots| surveyor.run_of_numbers(row, mark, slots, Clean::double),
            |surveyor, row, cell| match cell {
                Cell::Clean(clean) if surveyor.accepts(clean, mark) => clean.double(),
                _ => bare(surveyor, row, cell, mark).filter(Measurement::fits_double).map(|bare| bare.value),
            },
        )
    }

    fn dates(&mut self, order: DateOrder) -> ArrayRef {
        let days = |date: Stamp| i32::try_from(date.seconds / SECONDS_PER_DAY).ok();
        self.primitive::<Date32Type>(
            |surveyor, row, slots| surveyor.run_of_moments(row, Kind::Date, slots, days),
            |surveyor, row, cell| {
                days(surveyor.stamp(row, cell, order).filter(|stamp| stamp.kind == Kind::Date)?)
            },
        )
    }

    fn times<T: ArrowPrimitiveType<Native = i64>, const TICK: u32>(&mut self) -> ArrayRef {
        self.primitive::<T>(
            |_, _, _| 0,
            |surveyor, row, cell| {
                let time = surveyor.stamp(row, cell, DateOrder::DayFirst);
                ticks::<TICK>(time.filter(|stamp| stamp.kind == Kind::TimeOfDay)?)
            },
        )
    }

    fn timestamps<T: ArrowPrimitiveType<Native = i64>, const TICK: u32>(
        &mut self,
        order: DateOrder,
        utc: bool,
    ) -> ArrayRef {
        let kind = if utc { Kind::Utc } else { Kind::Local };
        let (folds, first_row) = (self.folds, self.first_row);
        let is_later = move |row: usize| {
            let row = first_row + row as u64;
            folds
                .get(folds.partition_point(|fold| fold.last < row))
                .filter(|fold| fold.first <= row)
                .map(|fold| fold.is_later)
        };
        self.primitive::<T>(
            |surveyor, row, slots| surveyor.run_of_moments(row, kind, slots, ticks::<TICK>),
            |surveyor, row, cell| {
                let stamp = surveyor.stamp(row, cell, order)?;
                ticks::<TICK>(match (stamp.kind, utc) {
                    (Kind::Utc, true) | (Kind::Date | Kind::Local, false) => stamp,
                    (Kind::Date | Kind::Local, true) => surveyor.zone?.place(stamp, || is_later(row))?,
                    (Kind::Utc | Kind::TimeOfDay, _) => return None,
                })
            },
        )
    }

    /// Takes turns between a `run` of easy cells and the one cell that stopped it.
    fn primitive<T: ArrowPrimitiveType>(
        &mut self,
        run: impl Fn(&mut Surveyor, usize, &mut [T::Native]) -> usize,
        read: impl Fn(&Surveyor, usize, Cell) -> Option<T::Native>,
    ) -> ArrayRef {
        let mut values = vec![T::Native::default(); self.cells.len()];
        let mut nulls = NullBufferBuilder::new(values.len());
        while nulls.len() < values.len() {
            nulls.append_n_non_nulls(run(&mut self.surveyor, nulls.len(), &mut values[nulls.len()..]));
            let row = nulls.len();
            if let Some(slot) = values.get_mut(row) {
                let cell = self.surveyor.observe(row);
                let value = read(&self.surveyor, row, cell);
                nulls.append(value.is_some());
                *slot = value.unwrap_or_default();
            }
        }
        let array = PrimitiveArray::<T>::new(values.into(), nulls.finish());
        Arc::new(array.with_data_type(self.plain_type.data_type()))
    }
}

/// Joins parts of `text`, which are `total` bytes in all. A short one is copied as a block, whose excess the next covers.
fn gather(text: &[u8], spans: impl Iterator<Item = std::ops::Range<usize>>, total: usize) -> Vec<u8> {
    const BLOCK: usize = 16;
    let (mut joined, mut end) = (vec![0; total + BLOCK], 0);
    for span in spans {
        match text[span.start..].first_chunk::<BLOCK>() {
            Some(block) if span.len() <= BLOCK => joined[end..end + BLOCK].copy_from_slice(block),
            _ => joined[end..end + span.len()].copy_from_slice(&text[span.clone()]),
        }
        end += span.len();
    }
    joined.truncate(total);
    joined
}

fn bare(surveyor: &Surveyor, row: usize, cell: Cell, mark: DecimalMark) -> Option<Measurement> {
    surveyor.measurement(row, cell, mark).ok()?.filter(Measurement::is_bare)
}

/// The count of ticks of `TICK` nanoseconds, if it is whole and fits.
#[inline(always)]
fn ticks<const TICK: u32>(stamp: Stamp) -> Option<i64> {
    let whole = stamp.seconds.checked_mul(i64::from(1_000_000_000 / TICK))?;
    whole.checked_add(i64::from(stamp.nanoseconds / TICK)).filter(|_| stamp.nanoseconds.is_multiple_of(TICK))
}
