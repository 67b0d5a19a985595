//! One pass over a table, from first row to last, with several pieces under way at once.

use std::sync::Mutex;

use super::ordered_tasks::{self, Stage};
use super::piece::OpenPiece;
use super::program::{Orders, Program, Sink};
use super::tally::{Findings, Tally};
use crate::Result;
use crate::base::{Workers, lock};
use crate::read::{Pass, PassEnd, Piece, Table};

/// With its uncertainty, and as it is encoded.
const BYTES_A_SHAPED_CELL: usize = 32;

pub(crate) struct Pieces {
    pass: Box<dyn Pass>,
    width: usize,
    first: Option<OpenPiece>,
    /// How many rows of the file precede the table, if it is only a part.
    pub rows_before: u64,
}

#[expect(clippy::large_enum_variant, reason = "there is one for each lane")]
enum Unopened {
    First(OpenPiece),
    Later(Piece),
}

impl Pieces {
    pub(crate) fn of(table: &dyn Table) -> Result<Self> {
        Ok(Self { pass: table.pass()?, width: table.layout().columns.len(), first: None, rows_before: 0 })
    }

    /// The first piece, which is not read again.
    pub(crate) fn peek(&mut self, workers: &Workers) -> Result<Option<&OpenPiece>> {
        let piece = workers.run(|| self.pass.next_piece())?;
        self.first = piece.map(|piece| OpenPiece::new(piece, self.width)).transpose()?;
        Ok(self.first.as_ref())
    }

    pub(crate) fn convert(self, orders: Orders, sink: &mut dyn Sink) -> Result<(Findings, PassEnd)> {
        let (Self { mut pass, width, first, rows_before }, Orders { workers, watcher, .. }) = (self, orders);
        let program = Program::new(orders, sink)?;
        // A shaped piece is held whole, and each of its stages is shared among all threads.
        let weight = first
            .as_ref()
            .filter(|_| orders.shaper.is_some())
            .map(|piece| piece.rows() * orders.columns.len() * BYTES_A_SHAPED_CELL);
        let lanes = workers
            .lanes()
            .min(weight.map_or(usize::MAX, |weight| (8 * workers.memory.share() / weight.max(1)).max(2)));
        let mut position = 0;
        let later = std::iter::from_fn(|| {
            let piece = watcher.may_go_on().and_then(|()| pass.next_piece());
            watcher.advance(pass.position().saturating_sub(position));
            position = pass.position();
            piece.map(|piece| piece.map(Unopened::Later)).transpose()
        });
        let mut findings = Findings::default();
        findings.tallies.resize_with(orders.columns.len(), Tally::default);
        let (counted, written) = (Mutex::new((rows_before, 0_u64)), Mutex::new((&mut findings, sink)));
        let pieces = first.map(|piece| Ok(Unopened::First(piece))).into_iter().chain(later);
        ordered_tasks::for_each(lanes, pieces, |piece, place| {
            let piece = match piece {
                Unopened::First(piece) => piece,
                Unopened::Later(piece) => workers.run(|| OpenPiece::new(piece, width))?,
            };
            let (first_row, first_line) = place.in_turn(Stage::Counting, || {
                let mut counted = lock(&counted);
                if piece.batch.restarts_lines {
                    counted.1 = 0;
                }
                let after =
                    (counted.0 + piece.rows() as u64, counted.1.saturating_add(piece.batch.line_count));
                Ok(std::mem::replace(&mut *counted, after))
            })?;
            let (output, found) = program.run(&piece, first_row, first_line)?;
            drop(piece);
            place.in_turn(Stage::Writing, || {
                let (findings, sink) = &mut *lock(&written);
                findings.merge(found);
                sink.accept(output)
            })
        })?;
        Ok((findings, pass.finish()?))
    }
}
