//! Cuts record batches of any size into pieces of an even size.

use arrow_array::{Array, ArrayRef, RecordBatch};
use arrow_select::concat::concat;

use super::{guarded, types};
use crate::Result;
use crate::read::{Batch, Cells, Piece};

const PIECE_ROWS: u64 = 1 << 17;
const PIECE_BYTES: u64 = 32 << 20;

/// The rows in a piece, when `rows` of them take `bytes` in memory.
/// It is a power of two, so that a slightly different estimate seldom moves a cut.
pub(super) fn piece_rows(rows: u64, bytes: u64) -> usize {
    let fitting = PIECE_BYTES / bytes.div_ceil(rows.max(1)).max(1);
    1 << fitting.clamp(1, PIECE_ROWS).ilog2()
}

/// Holds the batch that the last piece ended in.
#[derive(Default)]
pub(super) struct Regrouper {
    rest: Option<RecordBatch>,
    piece_rows: usize,
}

impl Regrouper {
    /// The next piece of the batches that `pull` gives. Its errors name `file`, if there is one.
    pub(super) fn next_piece(
        &mut self,
        file: Option<&str>,
        mut pull: impl FnMut() -> Result<Option<RecordBatch>>,
    ) -> Result<Option<Piece>> {
        let (mut parts, mut rows) = (Vec::new(), 0);
        while rows == 0 || rows < self.piece_rows {
            let Some(batch) = self.rest.take() else {
                let Some(batch) = pull()? else { break };
                if batch.num_rows() > 0 {
                    self.piece_rows = piece_rows(batch.num_rows() as u64, memory_size(&batch)?);
                    self.rest = Some(batch);
                }
                continue;
            };
            let taken = batch.num_rows().min(self.piece_rows - rows);
            parts.push(batch.slice(0, taken));
            rows += taken;
            self.rest = (taken < batch.num_rows()).then(|| batch.slice(taken, batch.num_rows() - taken));
        }
        let file = file.map(String::from);
        let decode = move || {
            let columns = guarded(|| join(&parts)).map_err(|error| match file {
                Some(file) => error.in_file(file),
                None => error,
            })?;
            Ok(Batch { rows, columns, ..Batch::default() })
        };
        Ok((rows > 0).then(|| Piece::Rows(Box::new(decode))))
    }
}

fn memory_size(batch: &RecordBatch) -> Result<u64> {
    let size = |column: &ArrayRef| Ok(column.to_data().get_slice_memory_size()? as u64);
    batch.columns().iter().map(size).sum()
}

fn join(parts: &[RecordBatch]) -> Result<Vec<Cells>> {
    let fields = parts[0].schema_ref().fields().iter().enumerate();
    let columns = fields.map(|(column, field)| {
        let arrays: Vec<&dyn Array> = parts.iter().map(|part| part.column(column).as_ref()).collect();
        types::adapt(concat(&arrays)?).map(Cells::Typed).map_err(|error| error.in_column(field.name()))
    });
    columns.collect()
}
