//! Columns without names. One of the type `Null` stands for nulls of whatever type the other batches have there.

use std::ops::Range;

use arrow_array::cast::AsArray;
use arrow_array::{Array, ArrayRef, LargeBinaryArray, UInt32Array, new_null_array};
use arrow_schema::DataType;

use crate::Result;

#[derive(Debug, Clone, Default)]
pub(crate) struct Batch {
    pub rows: usize,
    pub arrays: Vec<ArrayRef>,
}

/// Of its own rows, if it is a slice.
pub(super) fn bytes_of(array: &ArrayRef) -> usize {
    array.to_data().get_slice_memory_size().unwrap_or(array.get_array_memory_size())
}

impl Batch {
    pub(crate) fn nulls(rows: usize) -> ArrayRef {
        new_null_array(&DataType::Null, rows)
    }

    pub(crate) fn bytes(&self) -> usize {
        self.arrays.iter().map(bytes_of).sum()
    }

    pub(crate) fn slice(&self, rows: Range<usize>) -> Self {
        Self {
            rows: rows.len(),
            arrays: self.arrays.iter().map(|array| array.slice(rows.start, rows.len())).collect(),
        }
    }

    /// A null index gives a null row.
    pub(crate) fn take(&self, rows: &UInt32Array) -> Result<Self> {
        let take = |array: &ArrayRef| match self.rows {
            0 => Ok(new_null_array(array.data_type(), rows.len())),
            _ => arrow_select::take::take(array, rows, None),
        };
        Ok(Self { rows: rows.len(), arrays: self.arrays.iter().map(take).collect::<Result<_, _>>()? })
    }

    pub(crate) fn filter(&self, keeps: impl Fn(usize) -> bool) -> Result<Self> {
        let rows: UInt32Array = (0..self.rows).filter(|row| keeps(*row)).map(|row| row as u32).collect();
        if rows.len() == self.rows { Ok(self.clone()) } else { self.take(&rows) }
    }

    pub(crate) fn with(mut self, more: impl IntoIterator<Item = ArrayRef>) -> Self {
        self.arrays.extend(more);
        self
    }

    /// Without the keys that it was sorted by.
    pub(crate) fn unkeyed(mut self) -> Self {
        self.arrays.truncate(self.arrays.len() - 2);
        self
    }

    /// Of a batch that is to be sorted: the key of each row's group, and of its place in that.
    pub(crate) fn keys(&self) -> [&LargeBinaryArray; 2] {
        [2, 1].map(|back| self.arrays[self.arrays.len() - back].as_binary())
    }

    pub(crate) fn concat(batches: &[Self]) -> Result<Self> {
        if let [only] = batches {
            return Ok(only.clone());
        }
        let rows = batches.iter().map(|batch| batch.rows).sum();
        Self::columnwise(batches, rows, |arrays| Ok(arrow_select::concat::concat(arrays)?))
    }

    /// With one type in each column, so that none is cast again each time that rows are picked from them.
    pub(crate) fn alike(mut batches: Vec<Self>) -> Result<Vec<Self>> {
        for place in 0..batches.first().map_or(0, |batch| batch.arrays.len()) {
            let known =
                batches.iter().map(|batch| batch.arrays[place].data_type()).find(|it| !it.is_null()).cloned();
            for (batch, data_type) in batches.iter_mut().zip(known.iter().cycle()) {
                batch.arrays[place] = crate::ops::cast(&batch.arrays[place], data_type)?;
            }
        }
        Ok(batches)
    }

    /// `picks` give a batch and a row in it.
    pub(crate) fn interleave(batches: &[Self], picks: &[(usize, usize)]) -> Result<Self> {
        Self::columnwise(batches, picks.len(), |arrays| {
            Ok(arrow_select::interleave::interleave(arrays, picks)?)
        })
    }

    fn columnwise(
        batches: &[Self],
        rows: usize,
        join: impl Fn(&[&dyn Array]) -> Result<ArrayRef>,
    ) -> Result<Self> {
        let column = |place: usize| {
            let all = || batches.iter().map(|batch| &batch.arrays[place]);
            let Some(data_type) = all().map(|array| array.data_type()).find(|it| !it.is_null()) else {
                return Ok(Self::nulls(rows));
            };
            if all().all(|array| array.data_type() == data_type) {
                return join(&Vec::from_iter(all().map(AsRef::as_ref)));
            }
            let typed = all().map(|array| crate::ops::cast(array, data_type)).collect::<Result<Vec<_>>>()?;
            join(&Vec::from_iter(typed.iter().map(AsRef::as_ref)))
        };
        let width = batches.first().map_or(0, |batch| batch.arrays.len());
        Ok(Self { rows, arrays: (0..width).map(column).collect::<Result<_>>()? })
    }
}
