//! A long table, with a row for each property, as one with a column for each. Its rows may come in any order, so it
//! is held whole.

use std::collections::BTreeMap;

use super::{decoded, picked};
use crate::read::source::Fingerprint;
use crate::read::{Batch, BufferedTable, Cells, Layout, PassEnd, Table, limits};
use crate::{Error, Result};

/// A batch, and a row in it.
type Row = (usize, usize);

impl BufferedTable {
    /// Reads a table to its end.
    pub(crate) fn of(mut table: Box<dyn Table>) -> Result<Self> {
        for _ in 0..8 {
            let (mut pass, mut batches, mut bytes) = (table.pass()?, Vec::new(), 0);
            while let Some(piece) = pass.next_piece()? {
                let batch = decoded(piece, table.layout().columns.len())?;
                bytes += batch.rows * 16 * batch.columns.len();
                if bytes > limits::HELD_BYTES {
                    let most = limits::HELD_BYTES / 16;
                    return Err(Error::data(format!("a `long` file has at most {most} cells"))
                        .with_help("split it into several"));
                }
                batches.push(batch);
            }
            match pass.finish()? {
                PassEnd::Read { sha256, size } => {
                    return Ok(Self {
                        layout: table.layout().clone(),
                        batches: batches.into(),
                        read: Fingerprint { sha256, size },
                    });
                }
                PassEnd::Revised(revised) => table = revised,
            }
        }
        Err(Error::data("it reads differently each time"))
    }

    pub(super) fn widened(
        self,
        keys: &[(usize, bool)],
        [name, value]: [usize; 2],
        added: &[(String, usize)],
        layout: Layout,
    ) -> Result<Self> {
        // Lines count from the top of the file, in the one batch that this gives.
        let starts = self.batches.iter().scan(0, |next, batch| {
            let start = if batch.restarts_lines { 0 } else { *next };
            *next = start + batch.line_count as u32;
            Some(start)
        });
        let starts: Vec<u32> = starts.collect();
        let line = |(batch, row): Row| self.batches[batch].lines.get(row).map(|line| starts[batch] + line);
        let (mut places, mut firsts, mut surplus) =
            (BTreeMap::<Vec<String>, usize>::new(), Vec::<Row>::new(), Vec::new());
        let mut cells: BTreeMap<&str, Vec<Option<Row>>> =
            added.iter().map(|(name, _)| (&**name, Vec::new())).collect();
        for (number, batch) in self.batches.iter().enumerate() {
            let texts = |column: &usize| batch.columns[*column].texts();
            let keys = keys.iter().map(|(place, is_number)| Ok((texts(place)?, *is_number)));
            let (keys, names, values) = (keys.collect::<Result<Vec<_>>>()?, texts(&name)?, texts(&value)?);
            let mut extra = batch.surplus.iter().peekable();
            for row in 0..batch.rows {
                let (own, is_damaged) =
                    (cells.get_mut(names.get(row)), extra.peek().is_some_and(|(at, _)| *at == row));
                if own.is_none() && !is_damaged {
                    continue;
                }
                let place = *places
                    .entry(keys.iter().map(|(key, is_number)| as_a_key(key.get(row), *is_number)).collect())
                    .or_insert(firsts.len());
                firsts.extend((place == firsts.len()).then_some((number, row)));
                surplus.extend(
                    std::iter::from_fn(|| extra.next_if(|(at, _)| *at == row))
                        .map(|(_, text)| (place, text.clone())),
                );
                let Some(own) = own.filter(|_| !values.get(row).is_empty()) else { continue };
                own.resize(own.len().max(place + 1), None);
                if let Some(earlier) = own[place].replace((number, row)) {
                    let [one, other] = [earlier, (number, row)].map(|at| match line(at) {
                        Some(line) => format!("line {}", line + 1),
                        None => format!(
                            "row {}",
                            self.batches[..at.0].iter().map(|it| it.rows).sum::<usize>() + at.1 + 1
                        ),
                    });
                    return Err(Error::data(format!(
                        "{one} and {other} both give `{}` for one row",
                        names.get(row)
                    ))
                    .with_help(
                        "map a column that tells them apart, such as a replicate's number, or remove one",
                    ));
                }
            }
        }
        let column = |place: usize| Vec::from_iter(self.batches.iter().map(|batch| &batch.columns[place]));
        let kept = |place: usize| match column(place)
            .iter()
            .map(|it| if let Cells::Typed(it) = it { Some(&**it) } else { None })
            .collect::<Option<Vec<_>>>()
        {
            Some(arrays) if !arrays.is_empty() => {
                Ok(Cells::Typed(arrow_select::interleave::interleave(&arrays, &firsts)?))
            }
            _ => picked(&column(place), firsts.iter().copied().map(Some)),
        };
        let mut batch = Batch {
            rows: firsts.len(),
            columns: (0..self.layout.columns.len()).map(kept).collect::<Result<_>>()?,
            lines: firsts.iter().filter_map(|row| line(*row)).collect(),
            line_count: self.batches.iter().map(|batch| batch.line_count).sum(),
            blank_lines: self.batches.iter().map(|batch| batch.blank_lines).sum(),
            repeated_headers: self.batches.iter().map(|batch| batch.repeated_headers).sum(),
            ..Batch::default()
        };
        surplus.sort_by_key(|(row, _)| *row);
        batch.surplus = surplus;
        for (name, place) in added {
            let rows = (0..firsts.len()).map(|row| cells[&**name].get(row).copied().flatten());
            let lines = rows.clone().zip(&firsts).filter_map(|(own, first)| line(own.unwrap_or(*first)));
            batch.cell_lines.insert(batch.columns.len(), lines.collect());
            batch.columns.push(picked(&column(*place), rows)?);
        }
        Ok(Self { layout, batches: [batch].into(), read: self.read })
    }
}

/// `300` and `300.0` are one number, but the samples `1.1` and `1.10` are two.
fn as_a_key(text: &str, is_number: bool) -> String {
    let is_decimal = text.split_once('.').is_some_and(|(whole, rest)| {
        !rest.is_empty()
            && whole.trim_start_matches('-').bytes().chain(rest.bytes()).all(|byte| byte.is_ascii_digit())
    });
    (if is_number && is_decimal { text.trim_end_matches('0').trim_end_matches('.') } else { text }).to_owned()
}
