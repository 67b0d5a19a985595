//! One piece of a table, whose columns are decoded only when someone asks for them.

use std::borrow::Cow;
use std::sync::OnceLock;

use arrow_array::ArrayRef;

use super::labels::Labels;
use crate::Result;
use crate::cell::{self, Numbers, Survey, arrays, value_type};
use crate::read::columnar::{RowGroup, Slice};
use crate::read::{Batch, Cells, Piece};
use crate::reading::{CellOptions, Notation};

const FIRST_ROWS: usize = 1 << 15;

pub(crate) struct OpenPiece {
    /// Without columns, if they are in `encoded` or `slice`.
    pub batch: Batch,
    pub encoded: Option<RowGroup>,
    slice: Option<Slice>,
    /// Several plans read one column of units.
    labels: Vec<OnceLock<Labels>>,
}

impl OpenPiece {
    pub(super) fn new(piece: Piece, columns: usize) -> Result<Self> {
        let only = |rows| Batch { rows, ..Batch::default() };
        let (batch, encoded, slice) = match piece {
            Piece::Rows(decode) => (decode()?, None, None),
            Piece::Encoded(group) => (only(group.rows()), Some(group), None),
            Piece::Sliced(slice) => (only(slice.rows()), None, Some(slice)),
        };
        Ok(Self { batch, encoded, slice, labels: (0..columns).map(|_| OnceLock::new()).collect() })
    }

    pub(super) fn rows(&self) -> usize {
        self.batch.rows
    }

    /// A row group's decoded columns are not kept, so that only those being worked on take memory.
    pub(super) fn cells(&self, column: usize) -> Result<Cow<'_, Cells>> {
        Ok(match (&self.encoded, &self.slice) {
            (Some(group), _) => Cow::Owned(Cells::Typed(group.decode(column)?)),
            (_, Some(slice)) => Cow::Owned(Cells::Typed(slice.decode(column)?)),
            _ => Cow::Borrowed(&self.batch.columns[column]),
        })
    }

    /// As [`Self::cells`], but repeated texts may come as a dictionary.
    pub(super) fn keyed_cells(&self, column: usize) -> Result<Cow<'_, Cells>> {
        Ok(match (&self.encoded, &self.slice) {
            (Some(group), _) => Cow::Owned(Cells::Typed(group.decode_keyed(column)?)),
            (_, Some(slice)) => Cow::Owned(Cells::Typed(slice.decode_keyed(column)?)),
            _ => Cow::Borrowed(&self.batch.columns[column]),
        })
    }

    pub(crate) fn labels(&self, column: usize) -> Result<&Labels> {
        if let Some(labels) = self.labels[column].get() {
            return Ok(labels);
        }
        let labels = match &*self.keyed_cells(column)? {
            Cells::Text(text) => Labels::of(text.iter()),
            Cells::Typed(array) => Labels::of_array(array)?,
        };
        Ok(self.labels[column].get_or_init(|| labels))
    }

    pub(super) fn survey(&self, column: usize, options: &CellOptions) -> Result<Survey> {
        survey(&*self.cells(column)?, options)
    }

    /// Enough for a first plan. Nothing else can start meanwhile, so of a row group only the start is decoded.
    pub(crate) fn first_survey(&self, column: usize, options: &CellOptions) -> Result<Survey> {
        match &self.encoded {
            Some(group) => survey(&Cells::Typed(group.decode_first(column, FIRST_ROWS)?), options),
            None => self.survey(column, options),
        }
    }
}

fn survey(cells: &Cells, options: &CellOptions) -> Result<Survey> {
    match cells {
        Cells::Typed(array) if !value_type(array.data_type()).is_string() => {
            Ok(arrays::survey(&arrays::numbers(array, &options.missing)?))
        }
        cells => Ok(Survey::of(&*cells.texts()?, options)),
    }
}

pub(super) fn as_array(cells: &Cells) -> ArrayRef {
    match cells {
        Cells::Typed(array) => array.clone(),
        Cells::Text(text) => std::sync::Arc::new(arrow_array::StringArray::from_iter_values(text.iter())),
    }
}

pub(super) fn cell_text(cells: &Cells, row: usize) -> String {
    match cells {
        Cells::Text(text) => text.get(row).to_owned(),
        Cells::Typed(array) => arrays::cell_text(array, row),
    }
}

/// A column's numbers, and its survey where reading them gives one for nothing.
pub(super) fn numbers(
    cells: &Cells,
    notation: Notation,
    options: &CellOptions,
) -> Result<(Numbers, Option<Survey>)> {
    let (numbers, survey) = match notation {
        Notation::Typed => return Ok((arrays::numbers(&as_array(cells), &options.missing)?, None)),
        Notation::Decimal(mark) => cell::read_numbers(&*cells.texts()?, mark, options),
        Notation::Clock(mark) => cell::read_clock_durations(&*cells.texts()?, mark, options),
    };
    Ok((numbers, Some(survey)))
}
