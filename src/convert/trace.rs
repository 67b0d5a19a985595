//! One cell of a file, for an explanation.

use std::sync::Arc;

use super::measure::Measurer;
use super::piece::{self, OpenPiece};
use crate::read::Table;
use crate::reading::{ColumnPlan, Meanings, Treatment};
use crate::{Error, Result};

pub(crate) struct Traced {
    /// Its line or worksheet row, from 1.
    pub line: Option<u64>,
    pub text: String,
    /// What its unit was taken for, if the plan converts.
    pub treatment: Option<Arc<Treatment>>,
}

/// The cell that `plan` reads in a data row, which counts from 1.
pub(crate) fn trace(
    table: &dyn Table,
    plan: &ColumnPlan,
    meanings: &dyn Meanings,
    row: u64,
) -> Result<Traced> {
    let (mut pass, mut rows, mut lines) = (table.pass()?, 0, 0_u64);
    while let Some(piece) = pass.next_piece()? {
        let piece = OpenPiece::new(piece, table.layout().columns.len())?;
        if piece.batch.restarts_lines {
            lines = 0;
        }
        if let Some(place) =
            row.checked_sub(rows + 1).map(|place| place as usize).filter(|place| *place < piece.rows())
        {
            let cells = piece.cells(plan.input)?;
            let treatment = |measurer: Measurer| -> Result<_> {
                let (numbers, _) = piece::numbers(&cells, measurer.measure.notation, &plan.cells)?;
                Ok(measurer.convert(numbers, true, &piece)?.assigned.unit(place).treatment.clone())
            };
            return Ok(Traced {
                line: piece
                    .batch
                    .cell_lines
                    .get(&plan.input)
                    .unwrap_or(&piece.batch.lines)
                    .get(place)
                    .map(|&line| lines.saturating_add(u64::from(line) + 1)),
                text: piece::cell_text(&cells, place),
                treatment: Measurer::new(plan, meanings).map(treatment).transpose()?,
            });
        }
        (rows, lines) = (rows + piece.rows() as u64, lines.saturating_add(piece.batch.line_count));
    }
    Err(Error::data("it has fewer rows than the ledger records"))
}
