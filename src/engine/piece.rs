//! One piece of a table, whose columns are decoded only when someone asks for them.

use std::borrow::Cow;
use std::sync::OnceLock;

use arrow_array::ArrayRef;
use arrow_array::cast::AsArray;
use arrow_schema::DataType;

use super::labels::Labels;
use super::typed;
use crate::Result;
use crate::plan::Notation;
use crate::read::cell::{self, CellOptions, Numbers, Survey};
use crate::read::columnar::RowGroup;
use crate::read::{Batch, Cells, Piece, TextCells};

pub(super) struct OpenPiece {
    /// Without columns, if they are in `encoded`.
    pub batch: Batch,
    pub encoded: Option<RowGroup>,
    /// Several steps read one column of units.
    labels: Vec<OnceLock<Labels>>,
}

impl OpenPiece {
    pub(super) fn new(piece: Piece, columns: usize) -> Result<Self> {
        let (batch, encoded) = match piece {
            Piece::Rows(decode) => (decode()?, None),
            Piece::Encoded(group) => (Batch { rows: group.rows(), ..Batch::default() }, Some(group)),
        };
        Ok(Self { batch, encoded, labels: (0..columns).map(|_| OnceLock::new()).collect() })
    }

    pub(super) fn rows(&self) -> usize {
        self.batch.rows
    }

    /// Decoded columns are not kept, so that only those being worked on take memory.
    pub(super) fn cells(&self, column: usize) -> Result<Cow<'_, Cells>> {
        match &self.encoded {
            Some(group) => Ok(Cow::Owned(Cells::Typed(group.decode(column)?))),
            None => Ok(Cow::Borrowed(&self.batch.columns[column])),
        }
    }

    pub(super) fn labels(&self, column: usize) -> Result<&Labels> {
        if let Some(labels) = self.labels[column].get() {
            return Ok(labels);
        }
        let cells = self.cells(column)?;
        Ok(match &*cells {
            Cells::Text(text) => self.labels[column].get_or_init(|| Labels::of(text.iter())),
            Cells::Typed(array) => {
                let texts = arrow_cast::cast(array, &DataType::Utf8)?;
                let texts = texts.as_string::<i32>().iter().map(|text| text.unwrap_or_default().trim());
                self.labels[column].get_or_init(|| Labels::of(texts))
            }
        })
    }

    pub(super) fn survey(&self, column: usize, options: &CellOptions) -> Result<Survey> {
        match &*self.cells(column)? {
            Cells::Typed(array) if !typed::holds_text(array.data_type()) => {
                Ok(typed::survey(&typed::numbers(array, &options.missing)?))
            }
            cells => Ok(Survey::of(&*as_text(cells)?, options)),
        }
    }
}

pub(super) fn as_text(cells: &Cells) -> Result<Cow<'_, TextCells>> {
    match cells {
        Cells::Text(text) => Ok(Cow::Borrowed(text)),
        Cells::Typed(array) => typed::text_cells(array).map(Cow::Owned),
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
        Cells::Typed(array) => typed::cell_text(array, row),
    }
}

/// A column's numbers, and its survey where reading them gives one for nothing.
pub(super) fn numbers(
    cells: &Cells,
    notation: Notation,
    options: &CellOptions,
) -> Result<(Numbers, Option<Survey>)> {
    let (numbers, survey) = match notation {
        Notation::Typed => return Ok((typed::numbers(&as_array(cells), &options.missing)?, None)),
        Notation::Decimal(mark) => cell::read_numbers(&*as_text(cells)?, mark, options),
        Notation::Clock(mark) => cell::read_clock_durations(&*as_text(cells)?, mark, options),
    };
    Ok((numbers, Some(survey)))
}
