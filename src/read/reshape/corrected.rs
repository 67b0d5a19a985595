//! A table in which single cells say what a list of corrections has them say.

use std::collections::VecDeque;

use arrow_array::StringArray;
use arrow_cast::CastOptions;

use super::decoded;
use crate::base::counted;
use crate::cell::TextCells;
use crate::read::{Cells, Layout, Pass, PassEnd, Piece, Table};
use crate::reading::CorrectedCell;
use crate::{Error, Result};

pub(super) struct Corrected {
    pub table: Box<dyn Table>,
    pub list: String,
    pub cells: Vec<CorrectedCell>,
    pub layout: Layout,
}

impl Table for Corrected {
    fn layout(&self) -> &Layout {
        &self.layout
    }

    fn pass(&self) -> Result<Box<dyn Pass>> {
        let (list, waiting, width) =
            (self.list.clone(), self.cells.clone().into(), self.layout.columns.len());
        Ok(Box::new(CorrectedPass { pass: self.table.pass()?, list, waiting, width, rows: 0, fault: None }))
    }
}

struct CorrectedPass {
    pass: Box<dyn Pass>,
    list: String,
    waiting: VecDeque<CorrectedCell>,
    width: usize,
    rows: u64,
    /// It waits for the end, which may yet show that the rows were counted from the wrong line.
    fault: Option<(u64, String)>,
}

impl Pass for CorrectedPass {
    fn next_piece(&mut self) -> Result<Option<Piece>> {
        let (Some(piece), width) = (self.pass.next_piece()?, self.width) else { return Ok(None) };
        if self.waiting.is_empty() {
            return Ok(Some(Piece::Rows(Box::new(move || decoded(piece, width)))));
        }
        let mut batch = decoded(piece, width)?;
        let count = self.waiting.iter().take_while(|cell| cell.row < self.rows + batch.rows as u64).count();
        let mut own = Vec::from_iter(self.waiting.drain(..count));
        own.sort_by_key(|cell| cell.column);
        for same in own.chunk_by(|a, b| a.column == b.column) {
            match corrected(&batch.columns[same[0].column], same, self.rows)? {
                Ok(cells) => batch.columns[same[0].column] = cells,
                Err(fault) => drop(self.fault.get_or_insert(fault)),
            }
        }
        self.rows += batch.rows as u64;
        Ok(Some(Piece::Rows(Box::new(move || Ok(batch)))))
    }

    fn position(&self) -> u64 {
        self.pass.position()
    }

    fn finish(self: Box<Self>) -> Result<PassEnd> {
        let beyond = |cell: &CorrectedCell| {
            (
                cell.line,
                format!("there is no row {}, since the file has {}", cell.row + 1, counted(self.rows, "row")),
            )
        };
        let fault = self.fault.clone().or(self.waiting.front().map(beyond));
        match (self.pass.finish()?, fault) {
            (PassEnd::Read { .. }, Some((line, fault))) => {
                Err(Error::data(format!("line {line} of {}: {fault}", self.list)).with_help(
                    "`row` counts data rows from 1; if the file has changed, look at the cell again",
                ))
            }
            (end, _) => Ok(end),
        }
    }
}

/// The inner error has the line of a correction that does not fit.
fn corrected(
    cells: &Cells,
    corrections: &[CorrectedCell],
    first_row: u64,
) -> Result<Result<Cells, (u64, String)>> {
    let texts = cells.texts()?;
    let mut picks = Vec::from_iter((0..texts.len()).map(|row| (0, row)));
    for (place, CorrectedCell { line, row, was, .. }) in corrections.iter().enumerate() {
        let found = texts.get((row - first_row) as usize);
        // A spreadsheet that saves the list may turn 1.30 into 1.3.
        if found != was && !found.parse::<f64>().is_ok_and(|found| was.parse() == Ok(found)) {
            return Ok(Err((
                *line,
                format!("the cell in row {} was {was:?}, but the file has {found:?}", row + 1),
            )));
        }
        picks[(row - first_row) as usize] = (1, place);
    }
    let Cells::Typed(array) = cells else {
        let cell = |&(is_new, row): &(usize, usize)| {
            if is_new == 1 { &corrections[row].now } else { texts.get(row) }
        };
        let kept = texts.stored_as_number.iter().zip(&picks);
        let is_number = |(was, pick): (&bool, &(usize, usize))| {
            *was && (pick.0 == 0 || cell(pick).parse::<f64>().is_ok())
        };
        return Ok(Ok(Cells::Text(TextCells {
            stored_as_number: kept.map(is_number).collect(),
            ..picks.iter().map(cell).collect()
        })));
    };
    let typed = |some: &[CorrectedCell]| {
        let texts = StringArray::from_iter(some.iter().map(|it| Some(&it.now).filter(|now| !now.is_empty())));
        arrow_cast::cast_with_options(
            &texts,
            array.data_type(),
            &CastOptions { safe: false, ..CastOptions::default() },
        )
    };
    if let Some([CorrectedCell { line, now, .. }]) = corrections.chunks(1).find(|one| typed(one).is_err()) {
        return Ok(Err((
            *line,
            format!("{now:?} could not stand in a column of the type {}", array.data_type()),
        )));
    }
    Ok(Ok(Cells::Typed(arrow_select::interleave::interleave(&[array, &typed(corrections)?], &picks)?)))
}
