//! Groups rows by keys and bins, and gives each group's consensus.

use std::sync::Arc;

use arrow_array::cast::AsArray;
use arrow_array::types::{Float64Type, Int64Type};
use arrow_array::{Array, ArrayRef, Int64Array, UInt32Array};
use arrow_schema::DataType;
use num_rational::BigRational;
use num_traits::ToPrimitive;
use serde::{Deserialize, Serialize};

use super::groups::{Ordinals, groups, whole};
use crate::engine::Workers;
use crate::plan::pipeline::Rounding;
use crate::uncertainty::{Consensus, Method, Observation, consensus};
use crate::{Error, Result};

/// Groups are handed to the threads in so many lots.
const LOTS: usize = 256;

/// A column to group by.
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
            if place.abs() < 1e14 { Ok(place.floor() as i64) } else { Err(too_narrow()) }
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

fn binned(key: &Key) -> Result<ArrayRef> {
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

/// One column's measurements, by row.
#[derive(Debug, Default)]
pub(crate) struct Samples {
    /// NaN where there is none.
    pub values: Vec<f64>,
    /// The uncertainty that a row shares with no other; NaN where it is unknown.
    pub own: Vec<f64>,
    /// Row, number of a shared error, and how far that moves the value; sorted.
    pub shared: Vec<(u32, u32, f64)>,
    /// The rows that hold a limit such as `<0.05`; sorted.
    pub limits: Vec<u32>,
}

impl Samples {
    fn observation(&self, row: u32) -> Observation {
        let from = &self.shared[self.shared.partition_point(|(other, ..)| *other < row)..];
        let shared = from.iter().take_while(|(other, ..)| *other == row);
        Observation {
            value: self.values[row as usize],
            own: self.own[row as usize],
            shared: shared.map(|(_, error, shift)| (*error as usize, *shift)).collect(),
        }
    }
}

/// Counts of the rows that no consensus used.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct LeftOut {
    pub empty: u64,
    pub limits: u64,
    /// Under a weighted method, the rows whose uncertainty is unknown or zero.
    pub unweighted: u64,
}

pub(crate) struct Summary {
    pub groups: Vec<Consensus>,
    pub left_out: LeftOut,
}

pub(crate) fn summarize(
    samples: &Samples,
    groups: &[Vec<u32>],
    method: Method,
    workers: &Workers,
) -> Summary {
    let is_used =
        |row: &&u32| !samples.values[**row as usize].is_nan() && samples.limits.binary_search(row).is_err();
    let of_group = |rows: &Vec<u32>| {
        consensus(method, rows.iter().filter(is_used).map(|row| samples.observation(*row)).collect())
    };
    let lots: Vec<&[Vec<u32>]> = groups.chunks(groups.len().div_ceil(LOTS).max(1)).collect();
    let groups = workers.map(&lots, |lot| lot.iter().map(of_group).collect::<Vec<Consensus>>()).concat();
    let empty = samples.values.iter().filter(|value| value.is_nan()).count();
    let limits = samples.limits.iter().filter(|row| !samples.values[**row as usize].is_nan()).count();
    let used: usize = groups.iter().map(|group| group.count).sum();
    let unweighted = samples.values.len() - empty - limits - used;
    Summary {
        groups,
        left_out: LeftOut { empty: empty as u64, limits: limits as u64, unweighted: unweighted as u64 },
    }
}
