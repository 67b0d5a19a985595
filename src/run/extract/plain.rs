//! The columns that are no measurements: their types, and the clocks of their times.

use std::collections::BTreeMap;
use std::sync::Arc;

use arrow_array::cast::AsArray;
use arrow_array::types::{Float64Type, Int64Type};
use arrow_array::{Array, ArrayRef, StringArray, UInt32Array, new_null_array};
use arrow_schema::DataType;

use crate::Result;
use crate::convert::Reject;
use crate::mapping::{Constant, clock};
use crate::ops::{cast, shown};

use super::Piece;

impl Piece<'_> {
    pub(super) fn plain(&self, data_type: &DataType, rejects: &mut Vec<Reject>) -> Result<ArrayRef> {
        let cells = match (self.constant, self.get(&self.column.name)) {
            (Some(Constant::Plain(cell)), _) => {
                arrow_select::take::take(cell, &UInt32Array::from(vec![0; self.rows]), None)?
            }
            (_, Some(cells)) if self.mapping.clock.since.is_some() => self.since_the_start(cells, rejects)?,
            (_, Some(cells)) => cells.clone(),
            (_, None) => return Ok(new_null_array(data_type, self.rows)),
        };
        let fitted: ArrayRef = match (data_type, cells.data_type()) {
            (DataType::Int64, found) if !found.is_integer() => {
                let is_whole = |x: &f64| x.fract() == 0.0 && x.abs() <= 2f64.powi(53);
                let cells = cast(&cells, &DataType::Float64)?;
                Arc::new(
                    cells
                        .as_primitive::<Float64Type>()
                        .unary_opt::<_, Int64Type>(|x| Some(x).filter(is_whole).map(|x| x as i64)),
                )
            }
            (DataType::Boolean, found) if found.is_integer() => {
                arrow_cast::cast(&cast(&cells, &DataType::Utf8)?, data_type)?
            }
            _ => arrow_cast::cast(&cells, data_type)?,
        };
        if fitted.logical_null_count() > cells.logical_null_count() {
            let texts = cast(&cells, &DataType::Utf8)?;
            let lost = texts.as_string::<i32>().iter().enumerate().filter(|(row, _)| fitted.is_null(*row));
            let reason = format!("it does not fit the type of `{}`", self.column.name);
            rejects.extend(
                lost.filter_map(|(row, text)| Some(self.reject(row, text?.to_owned(), reason.clone()))),
            );
        }
        if let Some((spelling, texts)) = self.column.spelling.as_ref().zip(fitted.as_string_opt::<i32>()) {
            let mut known = BTreeMap::new();
            texts
                .iter()
                .flatten()
                .for_each(|text| _ = known.entry(text).or_insert_with(|| spelling.of(text)));
            return Ok(Arc::new(StringArray::from_iter(texts.iter().map(|text| known.get(text?)))));
        }
        match self.mapping.clock.shift {
            0 => Ok(fitted),
            shift => clock::times(
                clock::ticks(&fitted)?.into_iter().map(|time| time?.checked_add(shift)),
                data_type,
            ),
        }
    }

    fn since_the_start(&self, seconds: &ArrayRef, rejects: &mut Vec<Reject>) -> Result<ArrayRef> {
        let Some((start, data_type, elapsed)) = &self.mapping.clock.since else { return Ok(seconds.clone()) };
        let mut seconds = self.unrounded(&self.column.name)?;
        elapsed
            .target()
            .into_iter()
            .for_each(|target| self.reject_other_units(target, &mut seconds, rejects));
        let time = |seconds: &f64| {
            let (whole, rest) = (seconds.trunc() as i128, (seconds.fract() * 1e9).round() as i128);
            (seconds.abs() < 1e15).then(|| start + whole * clock::NANOSECONDS + rest)
        };
        let times = clock::times(seconds.iter().map(time), data_type)?;
        let lost =
            seconds.iter().enumerate().filter(|(row, seconds)| !seconds.is_nan() && times.is_null(*row));
        rejects.extend(lost.map(|(row, it)| {
            self.reject(row, format!("{} s", shown(*it)), "no calendar reaches so far".into())
        }));
        Ok(times)
    }
}
