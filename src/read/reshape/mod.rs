//! A table with the rows and columns that a pipeline makes of another's.

mod corrected;
mod long;
mod time;

use std::borrow::Cow;
use std::sync::Arc;

use super::{Batch, BufferedTable, Cells, ColumnFacts, Layout, Pass, PassEnd, Piece, Table};
use crate::cell::{TextCells, arrays};
use crate::reading::Reshape;
use crate::{Error, Result};

/// A piece of a wide table has so many rows at most, once they are repeated.
const MOST_ROWS: usize = 1 << 17;

/// `added` says what the new columns are.
pub(crate) fn reshaped(
    table: Box<dyn Table>,
    how: Reshape,
    added: Vec<ColumnFacts>,
) -> Result<Box<dyn Table>> {
    let (mut layout, width) = (table.layout().clone(), table.layout().columns.len());
    if !how.fits(width) {
        return Err(Error::store("its recorded reading contradicts itself or the file"));
    }
    super::limits::check_columns(width + added.len())?;
    layout.columns.extend(added);
    layout.structure.reshapes.push(how.clone());
    Ok(match &how {
        Reshape::Long { keys, name, value, added } => {
            Box::new(BufferedTable::of(table)?.widened(keys, [*name, *value], added, layout)?)
        }
        Reshape::Corrected { list, cells } => {
            Box::new(corrected::Corrected { table, list: list.clone(), cells: cells.clone(), layout })
        }
        _ => Box::new(Reshaped { table, width, how: Arc::new(how), layout }),
    })
}

struct Reshaped {
    table: Box<dyn Table>,
    width: usize,
    how: Arc<Reshape>,
    layout: Layout,
}

impl Table for Reshaped {
    fn layout(&self) -> &Layout {
        &self.layout
    }

    fn pass(&self) -> Result<Box<dyn Pass>> {
        Ok(Box::new(ReshapedPass {
            pass: self.table.pass()?,
            width: self.width,
            how: self.how.clone(),
            rest: None,
        }))
    }
}

struct ReshapedPass {
    pass: Box<dyn Pass>,
    width: usize,
    how: Arc<Reshape>,
    /// Of a wide table: a batch, and the first of its rows that is yet to be given.
    rest: Option<(Arc<Batch>, usize)>,
}

impl Pass for ReshapedPass {
    fn next_piece(&mut self) -> Result<Option<Piece>> {
        let (how, width) = (self.how.clone(), self.width);
        let Reshape::Wide { columns } = &*self.how else {
            let extended = |piece| Piece::Rows(Box::new(move || extended(decoded(piece, width)?, &how)));
            return Ok(self.pass.next_piece()?.map(extended));
        };
        if self.rest.is_none() {
            self.rest = self
                .pass
                .next_piece()?
                .map(|piece| decoded(piece, width))
                .transpose()?
                .map(|it| (Arc::new(it), 0));
        }
        let Some((batch, start)) = self.rest.take() else { return Ok(None) };
        let (end, columns) = (batch.rows.min(start + MOST_ROWS.div_ceil(columns.len())), columns.clone());
        self.rest = (end < batch.rows).then(|| (batch.clone(), end));
        Ok(Some(Piece::Rows(Box::new(move || lengthened(&batch, start..end, &columns)))))
    }

    fn position(&self) -> u64 {
        self.pass.position()
    }

    /// A revised table is the file's own, to be reshaped anew.
    fn finish(self: Box<Self>) -> Result<PassEnd> {
        self.pass.finish()
    }
}

pub(crate) fn decoded(piece: Piece, width: usize) -> Result<Batch> {
    let (rows, columns): (usize, Result<Vec<_>>) = match piece {
        Piece::Rows(decode) => return decode(),
        Piece::Encoded(group) => (group.rows(), (0..width).map(|column| group.decode(column)).collect()),
        Piece::Sliced(slice) => (slice.rows(), (0..width).map(|column| slice.decode(column)).collect()),
    };
    Ok(Batch { rows, columns: columns?.into_iter().map(Cells::Typed).collect(), ..Batch::default() })
}

impl Cells {
    pub(crate) fn texts(&self) -> Result<Cow<'_, TextCells>> {
        match self {
            Self::Text(text) => Ok(Cow::Borrowed(text)),
            Self::Typed(array) => arrays::text_cells(array).map(Cow::Owned),
        }
    }

    fn take(&self, rows: &[usize]) -> Result<Self> {
        Ok(match self {
            Self::Typed(array) => {
                let rows = arrow_array::UInt32Array::from_iter_values(rows.iter().map(|row| *row as u32));
                Self::Typed(arrow_select::take::take(array, &rows, None)?)
            }
            Self::Text(TextCells { text, spans, stored_as_number }) => Self::Text(TextCells {
                text: text.clone(),
                spans: rows.iter().map(|row| spans[*row].clone()).collect(),
                stored_as_number: rows.iter().filter_map(|row| stored_as_number.get(*row).copied()).collect(),
            }),
        })
    }
}

/// Cells of several columns as one of text. Each pick gives a column and a row, or nothing for an empty cell.
fn picked(columns: &[&Cells], picks: impl Iterator<Item = Option<(usize, usize)>> + Clone) -> Result<Cells> {
    let texts = columns.iter().map(|cells| cells.texts()).collect::<Result<Vec<_>>>()?;
    let is_number = |(column, row): (usize, usize)| match columns[column] {
        Cells::Typed(array) => array.data_type().is_numeric(),
        Cells::Text(text) => text.stored_as_number.get(row) == Some(&true),
    };
    let mut cells: TextCells =
        picks.clone().map(|pick| pick.map_or("", |(column, row)| texts[column].get(row))).collect();
    cells.stored_as_number = Some(Vec::from_iter(picks.map(|pick| pick.is_some_and(is_number))))
        .filter(|it| it.contains(&true))
        .unwrap_or_default();
    Ok(Cells::Text(cells))
}

fn extended(mut batch: Batch, how: &Reshape) -> Result<Batch> {
    let added = match how {
        Reshape::Time { parts } => time::joined(&batch, parts)?,
        Reshape::Constant { text } => TextCells::repeated(text, batch.rows),
        Reshape::Long { .. } | Reshape::Wide { .. } | Reshape::Corrected { .. } => return Ok(batch),
    };
    batch.columns.push(Cells::Text(added));
    Ok(batch)
}

fn lengthened(batch: &Batch, own: std::ops::Range<usize>, columns: &[(usize, [String; 2])]) -> Result<Batch> {
    let rows = Vec::from_iter(own.clone().flat_map(|row| std::iter::repeat_n(row, columns.len())));
    let picks = (0..columns.len()).cycle().zip(rows.iter().copied());
    let mut cells = batch.columns.iter().map(|cells| cells.take(&rows)).collect::<Result<Vec<_>>>()?;
    cells.extend(
        [0, 1].map(|part| Cells::Text(picks.clone().map(|(column, _)| &columns[column].1[part]).collect())),
    );
    let values = columns.iter().map(|(place, _)| batch.columns[*place].take(&Vec::from_iter(own.clone())));
    let values = values.collect::<Result<Vec<_>>>()?;
    cells.push(picked(&Vec::from_iter(&values), picks.map(|(column, row)| Some((column, row - own.start))))?);
    let surplus = batch.surplus.iter().filter(|(row, _)| own.contains(row));
    // The last piece of a batch counts its lines, and the first what it has passed over.
    let (first, last) = (u64::from(own.start == 0), u64::from(own.end == batch.rows));
    Ok(Batch {
        rows: rows.len(),
        columns: cells,
        lines: rows.iter().filter_map(|row| batch.lines.get(*row).copied()).collect(),
        cell_lines: Default::default(),
        line_count: last * batch.line_count,
        restarts_lines: batch.restarts_lines && first == 1,
        blank_lines: first * batch.blank_lines,
        repeated_headers: first * batch.repeated_headers,
        surplus: surplus.map(|(row, text)| ((row - own.start) * columns.len(), text.clone())).collect(),
    })
}
