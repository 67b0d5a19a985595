//! Times that a pipeline states, and what it adds to those of a source.

use arrow_array::cast::AsArray;
use arrow_array::types::Int64Type;
use arrow_array::{Array, ArrayRef};
use arrow_schema::{DataType, TimeUnit};

use super::column::{Column, Kind};
use super::constant::plain_constant;
use super::spec::{self, ColumnType};
use super::target::Target;
use crate::settings::Settings;
use crate::uncertainty::Moment;
use crate::units::{Dimension, Registry};
use crate::{Error, Precision, Result};

pub(crate) const NANOSECONDS: i128 = 1_000_000_000;

/// How many nanoseconds the integers behind a type count. One for a type that is no time.
pub(crate) fn tick(data_type: &DataType) -> i128 {
    match data_type {
        DataType::Date32 => 86_400 * NANOSECONDS,
        DataType::Timestamp(TimeUnit::Microsecond, _) | DataType::Time64(TimeUnit::Microsecond) => 1000,
        _ => 1,
    }
}

/// Whole numbers and booleans as they are, and dates and times in nanoseconds.
pub(crate) fn ticks(cells: &ArrayRef) -> Result<Vec<Option<i128>>> {
    let (whole, tick) = (arrow_cast::cast(cells, &DataType::Int64)?, tick(cells.data_type()));
    Ok(whole
        .as_primitive::<Int64Type>()
        .iter()
        .map(|cell| cell.map(|count| i128::from(count) * tick))
        .collect())
}

pub(crate) fn is_zoned(data_type: &DataType) -> bool {
    matches!(data_type, DataType::Timestamp(_, Some(_)))
}

/// A date, a timestamp or a time of day. One without a zone is in that of the `settings`, or else in UTC.
pub(crate) fn moment(text: &str, is_time_of_day: bool, settings: &Settings) -> Result<Moment> {
    let read = |settings: &Settings| -> Option<(i128, bool)> {
        let cell = match is_time_of_day {
            true => plain_constant(ColumnType::Time, text, settings, None),
            false => plain_constant(ColumnType::Timestamp, text, settings, None).or_else(|_| {
                plain_constant(ColumnType::Timestamp, &format!("{text} 00:00:00"), settings, None)
            }),
        };
        let cell = cell.ok()?;
        Some((ticks(&cell).ok()?[0]?, is_zoned(cell.data_type())))
    };
    let refused = || {
        let example = if is_time_of_day { "`14:30`" } else { "`2024-03-31` or `2024-03-31T14:30:00Z`" };
        Error::pipeline(format!("`{text}` is no date or time here"))
            .with_help(format!("write it as in {example}"))
    };
    let ((stated, has_zone), (instant, _)) =
        read(&Settings::default()).zip(read(settings)).ok_or_else(refused)?;
    Ok(Moment { local: (!has_zone).then_some(stated), instant })
}

/// What makes a source's column into the table's times.
#[derive(Clone, Default)]
pub(crate) struct Clock {
    /// The nanoseconds that elapsed time starts at, their type, and the column that it is read as.
    pub since: Option<(i128, DataType, Column)>,
    /// In nanoseconds.
    pub shift: i128,
}

impl Clock {
    pub(super) fn new(
        column: &Column,
        spec: &spec::Mapping,
        settings: &Settings,
        registry: &Registry,
    ) -> Result<Self> {
        let seconds = Target::of(Dimension::TIME);
        match column.kind {
            Kind::Plain(ColumnType::Timestamp) => {}
            Kind::Plain(ColumnType::Time) if spec.since.is_none() => {}
            _ if spec.since.is_none() && spec.shift.is_none() => {}
            _ => return Err(Error::pipeline("`since` and `shift` are for a column of `type: timestamp`")),
        }
        let shift = spec.shift.as_ref().map(|text| seconds.value(text, Precision::FULL, settings, registry));
        let since = spec.since.as_ref().map(|text| moment(text, false, settings)).transpose()?.map(|start| {
            let zone = (start.local.is_none() || settings.cells.timezone.is_some()).then(|| "UTC".into());
            let elapsed = Column { kind: Kind::Measure(seconds.clone()), ..column.clone() };
            (start.instant, DataType::Timestamp(TimeUnit::Microsecond, zone), elapsed)
        });
        Ok(Self { since, shift: shift.transpose()?.map_or(0, |seconds| (seconds * 1e9).round() as i128) })
    }
}

/// Times of this type, to the nearest that it holds. What it cannot hold is null, and a time of day goes round.
pub(crate) fn times(
    nanoseconds: impl IntoIterator<Item = Option<i128>>,
    data_type: &DataType,
) -> Result<ArrayRef> {
    // Calendars end about here.
    const FARTHEST: i128 = 250_000 * 365 * 86_400 * NANOSECONDS;
    let (tick, is_of_day) = (tick(data_type), matches!(data_type, DataType::Time64(_)));
    let count = |time: i128| {
        let count = Some(time)
            .filter(|time| (-FARTHEST..FARTHEST).contains(time))?
            .saturating_add(tick / 2)
            .div_euclid(tick);
        i64::try_from(if is_of_day { count.rem_euclid(86_400 * NANOSECONDS / tick) } else { count }).ok()
    };
    let counts: arrow_array::Int64Array = nanoseconds.into_iter().map(|time| count(time?)).collect();
    Ok(match data_type {
        DataType::Null => arrow_array::new_null_array(data_type, counts.len()),
        _ => arrow_cast::cast(&counts, data_type)?,
    })
}
