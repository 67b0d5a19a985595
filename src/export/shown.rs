//! Single cells as an export has them, for `explain`.

use super::cells::Cell;
use super::view::View;
use crate::audit::ShownCell;
use crate::{Error, Result};

impl View {
    /// Some cells of one row, from 1, as an export has them.
    pub(crate) fn shown_cells(&self, row: u64, names: &[&str]) -> Result<Vec<ShownCell>> {
        let (mut first, mut shown) = (0, Vec::new());
        for batch in self.table().batches() {
            let batch = batch?;
            first += batch.num_rows() as u64;
            if first < row {
                continue;
            }
            let rows =
                self.convert(&batch.slice(batch.num_rows() - 1 - (first - row) as usize, 1), row - 1)?;
            let text = |place: usize| {
                let cell = self.cells_at(place, &rows)?.get(0)?;
                Ok::<_, Error>((cell != Cell::Null).then(|| cell.into_text()))
            };
            for place in names.iter().filter_map(|name| self.columns.iter().position(|it| it.name() == *name))
            {
                let (column, u) =
                    (&self.columns[place], self.columns.iter().position(|it| it.value == Some(place)));
                shown.push(ShownCell {
                    profile: self.profile().unwrap_or_default().to_owned(),
                    column: column.name().to_owned(),
                    value: text(place)?,
                    u: u.map(text).transpose()?.flatten(),
                    unit: column.unit.as_ref().map(|unit| unit.target.text.clone()),
                });
            }
            break;
        }
        Ok(shown)
    }
}
