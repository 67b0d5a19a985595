//! The keys of groups, and their bins.

use std::sync::Arc;

use arrow_array::cast::AsArray;
use arrow_array::types::{Float64Type, Int64Type};
use arrow_array::{ArrayRef, Int64Array, UInt32Array};
use arrow_schema::{DataType, TimeUnit};
use num_rational::BigRational;
use num_traits::ToPrimitive;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::calendar::Calendar;
use super::groups::{Ordinals, groups, whole};
use super::rows::shown;
use crate::numeric::{decimal_text, parse_exact};
use crate::{Error, Result};

/// Beyond this, doubles cannot tell the edges of bins apart.
const MOST_BINS: f64 = 1e14;

/// Which multiple of the bin's width is the key.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Rounding {
    /// The key is the middle of its bin.
    #[default]
    Nearest,
    /// The key is the start of its bin, as for calendar days.
    Down,
}

/// A column to group by, as a pipeline names it.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(try_from = "KeyRecord", into = "KeyRecord")]
pub(crate) struct GroupKey {
    pub column: String,
    /// The width is in the column's unit, or in seconds for dates and times.
    pub bin: Option<(BigRational, Rounding)>,
    pub calendar: Option<Calendar>,
}

#[derive(Serialize, Deserialize)]
#[serde(untagged)]
enum KeyRecord {
    Whole(String),
    Binned { column: String, bin: String, round: Rounding },
    Calendar { column: String, calendar: Calendar },
}

impl From<GroupKey> for KeyRecord {
    fn from(GroupKey { column, bin, calendar }: GroupKey) -> Self {
        match (bin, calendar) {
            (Some((width, round)), _) => Self::Binned { column, bin: decimal_text(&width), round },
            (_, Some(calendar)) => Self::Calendar { column, calendar },
            _ => Self::Whole(column),
        }
    }
}

impl TryFrom<KeyRecord> for GroupKey {
    type Error = Error;

    fn try_from(record: KeyRecord) -> Result<Self> {
        Ok(match record {
            KeyRecord::Whole(column) => Self::whole(&column),
            KeyRecord::Calendar { column, calendar } => Self { column, bin: None, calendar: Some(calendar) },
            KeyRecord::Binned { column, bin, round } => {
                Self { column, bin: Some((parse_exact(&bin)?, round)), calendar: None }
            }
        })
    }
}

impl GroupKey {
    pub(crate) fn whole(column: &str) -> Self {
        Self { column: column.to_owned(), bin: None, calendar: None }
    }

    pub(crate) fn of(&self, column: ArrayRef) -> Result<Key> {
        if let Some(calendar) = &self.calendar {
            return Ok(Key { column: calendar.starts(&column)?, bin: None });
        }
        let data_type = column.data_type();
        let bin = self
            .bin
            .as_ref()
            .map(|(width, rounding)| Bin { width: in_ticks(width, data_type), rounding: *rounding });
        if *data_type != DataType::Float64 && bin.as_ref().is_some_and(|bin| !bin.width.is_integer()) {
            let message = "a bin must be a whole number of days for dates, and of microseconds for times";
            return Err(Error::pipeline(message).in_column(&self.column));
        }
        let width = bin.as_ref().and_then(|bin| bin.width.to_f64());
        let is_far = |value: &f64| value.abs() >= 0.99 * MOST_BINS * width.unwrap_or_default();
        let values = column.as_primitive_opt::<Float64Type>().filter(|_| width.is_some());
        let suspects = values.filter(|all| all.values().iter().fold(false, |any, value| any | is_far(value)));
        if let Some(value) = suspects.into_iter().flatten().flatten().find(is_far) {
            let message = format!("the value {} lies more than {MOST_BINS:e} bins from zero", shown(value));
            let help = "widen the bins; if the value is a code for an overload, list it in `missing`, or give a `range`";
            return Err(Error::data(message).in_column(&self.column).with_help(help));
        }
        Ok(Key { column, bin })
    }
}

/// A distance in a column's stored unit. For dates and times it is given in seconds.
pub(crate) fn in_ticks(distance: &BigRational, data_type: &DataType) -> BigRational {
    let (ticks, seconds) = match data_type {
        DataType::Date32 => (1, 86_400),
        DataType::Timestamp(TimeUnit::Nanosecond, _) | DataType::Time64(TimeUnit::Nanosecond) => {
            (1_000_000_000, 1)
        }
        DataType::Timestamp(..) | DataType::Time64(_) => (1_000_000, 1),
        _ => (1, 1),
    };
    distance * BigRational::new(ticks.into(), seconds.into())
}

/// A key's cells.
pub(crate) struct Key {
    pub column: ArrayRef,
    pub bin: Option<Bin>,
}

/// Keys are multiples of the width, which is in the column's stored unit.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Bin {
    pub width: BigRational,
    pub rounding: Rounding,
}

impl Bin {
    /// The number of each value's bin. A value on an edge belongs to the bin above.
    fn numbers(&self, column: &ArrayRef) -> Result<Int64Array> {
        let is_centred = self.rounding == Rounding::Nearest;
        let too_narrow = || Error::data("a bin is too narrow for the values that it is to hold");
        let Some(values) = column.as_primitive_opt::<Float64Type>() else {
            let width = self.width.to_i64().filter(|width| *width > 0).ok_or_else(too_narrow)?;
            let shift = if is_centred { width / 2 } else { 0 };
            return Ok(whole(column)?.unary(|ticks| ticks.saturating_add(shift).div_euclid(width)));
        };
        let width = self.width.to_f64().unwrap_or(f64::NAN);
        values.try_unary(|value| {
            let place = value / width;
            // 0.3 is on an edge of bins of 0.1, although the quotient of the doubles falls just short of 3.
            let place = place + 4.0 * f64::EPSILON * place.abs() + if is_centred { 0.5 } else { 0.0 };
            // `floor` is a call, where the processor is not known to have it.
            let whole = place as i64;
            if place.abs() < MOST_BINS {
                Ok(whole - i64::from(whole as f64 > place))
            } else {
                Err(too_narrow())
            }
        })
    }

    fn keys(&self, numbers: &Int64Array, data_type: &DataType) -> Result<ArrayRef> {
        let multiple = |number: i64| &self.width * BigRational::from_integer(number.into());
        if *data_type == DataType::Float64 {
            return Ok(Arc::new(
                numbers.unary::<_, Float64Type>(|n| multiple(n).to_f64().unwrap_or(f64::NAN)),
            ));
        }
        let ticks = numbers.unary::<_, Int64Type>(|number| multiple(number).to_i64().unwrap_or(i64::MAX));
        Ok(arrow_cast::cast(&ticks, data_type)?)
    }
}

impl Key {
    /// Each row's key as a table shows it.
    pub(super) fn labels(&self) -> Result<ArrayRef> {
        let label = |bin: &Bin| bin.keys(&bin.numbers(&self.column)?, self.column.data_type());
        self.bin.as_ref().map_or(Ok(self.column.clone()), label)
    }
}

/// Cells that are equal, and sort, as the keys do.
pub(super) fn binned(key: &Key) -> Result<ArrayRef> {
    match &key.bin {
        Some(bin) => bin.numbers(&key.column).map(|numbers| Arc::new(numbers) as ArrayRef),
        None => Ok(key.column.clone()),
    }
}

/// Shares rows out among `hands`, each group to one of them, alike in every process.
pub(crate) fn deal(keys: &[Key], rows: usize, hands: usize) -> Result<Vec<Vec<u32>>> {
    let ordinals: Vec<Ordinals> =
        keys.iter().map(|key| Ordinals::of(&binned(key)?)).collect::<Result<_>>()?;
    let mut dealt = vec![Vec::new(); hands];
    for row in 0..rows {
        let hash = ordinals.iter().fold(0, |hash, key| key.mix(row, hash));
        dealt[(hash % hands as u64) as usize].push(row as u32);
    }
    Ok(dealt)
}

/// The keys of the groups, sorted with nulls last, and the rows of each.
pub(crate) fn group(keys: &[Key], rows: usize) -> Result<(Vec<ArrayRef>, Vec<Vec<u32>>)> {
    let columns: Vec<ArrayRef> = keys.iter().map(binned).collect::<Result<_>>()?;
    let ordinals: Vec<Ordinals> = columns.iter().map(Ordinals::of).collect::<Result<_>>()?;
    let mut groups = groups(&ordinals, rows)?;
    groups.sort_by(|a, b| {
        let mut orders = ordinals.iter().map(|key| key.compare(a[0] as usize, b[0] as usize));
        orders.find(|order| order.is_ne()).unwrap_or(std::cmp::Ordering::Equal)
    });
    let firsts: UInt32Array = groups.iter().map(|rows| rows[0]).collect();
    let labels = |(key, column): (&Key, &ArrayRef)| {
        let taken = arrow_select::take::take(column, &firsts, None)?;
        key.bin
            .as_ref()
            .map_or(Ok(taken.clone()), |bin| bin.keys(taken.as_primitive(), key.column.data_type()))
    };
    Ok((keys.iter().zip(&columns).map(labels).collect::<Result<_>>()?, groups))
}
