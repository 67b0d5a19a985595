//! Looking at a conversion without keeping it: all its rows as they come, or one cell.

use arrow_array::RecordBatch;
use arrow_schema::SchemaRef;

use super::measure::Converter;
use super::piece::{self, OpenPiece};
use super::program::{PieceOutput, Product, Rows};
use super::source::{MOST_READINGS, Order, Sink};
use super::unit_table::Treatment;
use super::{Engine, Recipe, Report, rejects};
use crate::plan::{Choice, Step, Units};
use crate::read::{PassEnd, Table};
use crate::{Error, Result};

/// Sees one reading of a source, in row order. If the reading is void, it is dropped.
pub(crate) trait Observer: Send {
    fn rows(&mut self, batch: &RecordBatch) -> Result<()>;

    /// As `rejects/` would hold them.
    fn rejects(&mut self, batch: &RecordBatch) -> Result<()>;
}

struct Observing<'a, O> {
    source: &'a str,
    observer: O,
}

impl<O: Observer> Sink for Observing<'_, O> {
    fn accept(&mut self, first_row: u64, output: PieceOutput) -> Result<()> {
        if let Rows::Arrays(batch) = &output.rows {
            self.observer.rows(batch)?;
        }
        self.observer.rejects(&rejects::batch(self.source, first_row, &output.rejects)?)
    }
}

/// One cell of a source.
pub(crate) struct Traced {
    /// Its line or worksheet row, from 1.
    pub line: Option<u64>,
    pub text: String,
    /// The unit that it was converted from.
    pub choice: Option<Choice>,
    /// Why its unit could not be used.
    pub obstacle: Option<String>,
}

impl Engine<'_> {
    /// Converts a table. `open` makes an observer for each reading.
    pub(crate) fn observe<O: Observer>(
        &self,
        table: Box<dyn Table>,
        name: &str,
        recipe: &dyn Recipe,
        open: impl Fn(&SchemaRef) -> Result<O>,
    ) -> Result<(O, Report)> {
        let order = Order { name, recipe, product: Product::Arrays, is_stored: false };
        let (sink, report) = self.convert(table, order, |program| {
            Ok(Observing { source: name, observer: open(&program.schema)? })
        })?;
        Ok((sink.observer, report))
    }

    /// The cell that `step` reads in a data row, which counts from 1.
    pub(crate) fn trace(&self, mut table: Box<dyn Table>, step: &Step, row: u64) -> Result<Traced> {
        for _ in 0..MOST_READINGS {
            let columns = &table.layout().columns;
            let (mut pass, mut found) = (table.pass()?, None);
            let (mut rows, mut lines) = (0, 0);
            // The whole table is read, since its last line may change how the first is decoded.
            while let Some(piece) = pass.next_piece()? {
                let piece = OpenPiece::new(piece, columns.len())?;
                let place = row.checked_sub(rows + 1).filter(|place| *place < piece.rows() as u64);
                if let Some(place) = place.filter(|_| step.reads_within(columns.len())) {
                    found = Some(self.cell(&piece, step, place as usize, lines)?);
                }
                (rows, lines) = (rows + piece.rows() as u64, lines + piece.batch.line_count);
            }
            let has_header = columns.get(step.input).is_some_and(|column| column.header == step.header);
            match (pass.finish()?, found) {
                (PassEnd::Revised(revised), _) => table = revised,
                (PassEnd::Read { .. }, Some(found)) if has_header => return Ok(found),
                (PassEnd::Read { .. }, _) => break,
            }
        }
        Err(Error::data("this version reads it otherwise than the ledger records"))
    }

    fn cell(&self, piece: &OpenPiece, step: &Step, row: usize, lines_before: u64) -> Result<Traced> {
        let cells = piece.cells(step.input)?;
        let line = piece.batch.lines.get(row).map(|&line| lines_before + u64::from(line) + 1);
        let mut traced = Traced { line, text: piece::cell_text(&cells, row), choice: None, obstacle: None };
        if let Some(converter) = Converter::new(step, &self.vocabulary) {
            let (numbers, _) = piece::numbers(&cells, converter.measure.notation, &step.cells)?;
            match &converter.convert(numbers, true, piece)?.assigned.unit(row).treatment {
                Treatment::Convert(choice) => traced.choice = Some((**choice).clone()),
                Treatment::Unknown(reason) | Treatment::Refuse(reason) => {
                    traced.obstacle = Some(reason.clone())
                }
                Treatment::Copy => {}
            }
        }
        Ok(traced)
    }
}

impl Step {
    /// A step from a ledger may name columns that the file does not have.
    fn reads_within(&self, columns: usize) -> bool {
        let others_fit = match self.measure().map(|measure| &measure.units) {
            Some(Units::Rows(units)) => units.unit_column.max(units.label_column.unwrap_or(0)) < columns,
            units => units.and_then(|units| units.value()).is_none_or(|value| value.reads_within(columns)),
        };
        self.input < columns && others_fit
    }
}
