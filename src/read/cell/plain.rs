//! Reads a column that has no unit as the type that its survey gave.

use std::sync::Arc;

use arrow_array::builder::{BooleanBuilder, StringBuilder};
use arrow_array::types::{
    Date32Type, Float64Type, Int64Type, Time64MicrosecondType, Time64NanosecondType,
    TimestampMicrosecondType, TimestampNanosecondType,
};
use arrow_array::{ArrayRef, ArrowPrimitiveType, PrimitiveArray};
use arrow_buffer::NullBufferBuilder;

use super::moment::{Kind, SECONDS_PER_DAY, Stamp};
use super::number::{Measurement, Spelling};
use super::surveyor::{Cell, Surveyor, boolean};
use super::{CellOptions, DateOrder, PlainType, Survey};
use crate::read::{DecimalMark, TextCells};

/// A cell that does not fit is null, and the survey then gives another type.
pub(crate) fn read_plain(
    cells: &TextCells,
    plain_type: &PlainType,
    options: &CellOptions,
) -> (ArrayRef, Survey) {
    let mut column = Column { cells, surveyor: Surveyor::new(cells, options), plain_type: *plain_type };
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

struct Column<'a> {
    cells: &'a TextCells,
    surveyor: Surveyor<'a>,
    plain_type: PlainType,
}

impl Column<'_> {
    fn text(&mut self) -> ArrayRef {
        let bytes = self.cells.spans.iter().map(ExactSizeIterator::len).sum();
        let mut builder = StringBuilder::with_capacity(self.cells.len(), bytes);
        for row in 0..self.cells.len() {
            match self.surveyor.observe(row) {
                Cell::Missing => builder.append_null(),
                _ => builder.append_value(self.cells.get(row)),
            }
        }
        Arc::new(builder.finish())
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
        self.primitive::<Int64Type>(|surveyor, row, cell| {
            let (magnitude, value) = match cell {
                Cell::Clean(clean) if clean.spelling == Spelling::Integer => (clean.integer, clean.value),
                _ => bare(surveyor, row, mark).and_then(|bare| Some((bare.integer()?, bare.value)))?,
            };
            i64::try_from(magnitude).ok().map(|size| if value < 0.0 { -size } else { size })
        })
    }

    fn floats(&mut self, mark: DecimalMark) -> ArrayRef {
        self.primitive::<Float64Type>(|surveyor, row, cell| match cell {
            Cell::Clean(clean) if surveyor.accepts(clean, mark) => Some(clean.value),
            _ => bare(surveyor, row, mark).filter(Measurement::fits_double).map(|bare| bare.value),
        })
    }

    fn dates(&mut self, order: DateOrder) -> ArrayRef {
        self.primitive::<Date32Type>(|surveyor, row, cell| {
            let date = stamp(surveyor, row, cell, order).filter(|stamp| stamp.kind == Kind::Date)?;
            i32::try_from(date.seconds / SECONDS_PER_DAY).ok()
        })
    }

    fn times<T: ArrowPrimitiveType<Native = i64>, const TICK: u32>(&mut self) -> ArrayRef {
        self.primitive::<T>(|surveyor, row, cell| {
            let time = stamp(surveyor, row, cell, DateOrder::DayFirst);
            ticks::<TICK>(time.filter(|stamp| stamp.kind == Kind::TimeOfDay)?)
        })
    }

    fn timestamps<T: ArrowPrimitiveType<Native = i64>, const TICK: u32>(
        &mut self,
        order: DateOrder,
        utc: bool,
    ) -> ArrayRef {
        self.primitive::<T>(|surveyor, row, cell| {
            let stamp = stamp(surveyor, row, cell, order)?;
            ticks::<TICK>(match (stamp.kind, utc) {
                (Kind::Utc, true) | (Kind::Date | Kind::Local, false) => stamp,
                (Kind::Date | Kind::Local, true) => surveyor.zone?.place(stamp).ok()?,
                (Kind::Utc | Kind::TimeOfDay, _) => return None,
            })
        })
    }

    #[inline(always)]
    fn primitive<T: ArrowPrimitiveType>(
        &mut self,
        read: impl Fn(&Surveyor, usize, Cell) -> Option<T::Native>,
    ) -> ArrayRef {
        let mut values = vec![T::Native::default(); self.cells.len()];
        let mut nulls = NullBufferBuilder::new(self.cells.len());
        for (row, slot) in values.iter_mut().enumerate() {
            let value = match self.surveyor.observe(row) {
                Cell::Missing | Cell::Placeholder => None,
                cell => read(&self.surveyor, row, cell),
            };
            nulls.append(value.is_some());
            *slot = value.unwrap_or_default();
        }
        let array = PrimitiveArray::<T>::new(values.into(), nulls.finish());
        Arc::new(array.with_data_type(self.plain_type.data_type()))
    }
}

fn bare(surveyor: &Surveyor, row: usize, mark: DecimalMark) -> Option<Measurement> {
    surveyor.measurement(row, mark).ok()?.filter(Measurement::is_bare)
}

#[inline(always)]
fn stamp(surveyor: &Surveyor, row: usize, cell: Cell, order: DateOrder) -> Option<Stamp> {
    if let Cell::Iso(stamp) = cell { Some(stamp) } else { surveyor.stamp(row, order) }
}

/// The count of ticks of `TICK` nanoseconds, if it is whole and fits.
#[inline(always)]
fn ticks<const TICK: u32>(stamp: Stamp) -> Option<i64> {
    let whole = stamp.seconds.checked_mul(i64::from(1_000_000_000 / TICK))?;
    whole.checked_add(i64::from(stamp.nanoseconds / TICK)).filter(|_| stamp.nanoseconds.is_multiple_of(TICK))
}
