//! Decodes a column of doubles through another dictionary than its own.

use arrow_buffer::ToByteSlice;
use bytes::Bytes;
use parquet::column::page::{Page, PageMetadata, PageReader};
use parquet::column::reader::ColumnReaderImpl;
use parquet::data_type::DoubleType;
use parquet::errors::Result;
use parquet::schema::types::ColumnDescPtr;

/// So many rows and their levels stay in the cache.
const STRETCH_ROWS: usize = 1 << 12;

/// Every data page must hold indices. A null is NaN. `None` if `convert` declines or anything is amiss, which plain
/// decoding will report.
pub(super) fn decode(
    mut pages: impl PageReader + 'static,
    column: ColumnDescPtr,
    rows: usize,
    convert: impl FnOnce(Vec<f64>) -> Option<Vec<f64>>,
) -> Option<(Vec<f64>, u64)> {
    let Page::DictionaryPage { buf, num_values, encoding, .. } = pages.get_next_page().ok()?? else {
        return None;
    };
    let entries = buf.as_chunks().0.get(..num_values as usize)?.iter().copied().map(f64::from_le_bytes);
    let converted = convert(entries.collect()).filter(|all| all.len() == num_values as usize)?;
    let buf = Bytes::copy_from_slice(converted.to_byte_slice());
    let first = Some(Page::DictionaryPage { buf, num_values, encoding, is_sorted: false });

    let mut reader = ColumnReaderImpl::<DoubleType>::new(column, Box::new(Replaced { first, rest: pages }));
    let (mut values, mut levels, mut nulls) = (Vec::with_capacity(rows), Vec::new(), 0);
    while values.len() < rows {
        let (start, wanted) = (values.len(), STRETCH_ROWS.min(rows - values.len()));
        levels.clear();
        let (count, mut present, _) =
            reader.read_records(wanted, Some(&mut levels), None, &mut values).ok()?;
        if count != wanted || values.len() != start + present {
            return None;
        }
        if present < count {
            nulls += (count - present) as u64;
            values.resize(start + count, f64::NAN);
            for (row, level) in levels.iter().enumerate().rev() {
                present = present.checked_sub(usize::from(*level > 0))?;
                values[start + row] = if *level > 0 { values[start + present] } else { f64::NAN };
            }
        }
    }
    Some((values, nulls))
}

struct Replaced<P> {
    first: Option<Page>,
    rest: P,
}

impl<P: PageReader> PageReader for Replaced<P> {
    fn get_next_page(&mut self) -> Result<Option<Page>> {
        self.first.take().map_or_else(|| self.rest.get_next_page(), |page| Ok(Some(page)))
    }

    fn peek_next_page(&mut self) -> Result<Option<PageMetadata>> {
        match self.first {
            Some(_) => Ok(Some(PageMetadata { num_rows: None, num_levels: None, is_dict: true })),
            None => self.rest.peek_next_page(),
        }
    }

    fn skip_next_page(&mut self) -> Result<()> {
        self.get_next_page().map(drop)
    }
}

impl<P: PageReader> Iterator for Replaced<P> {
    type Item = Result<Page>;

    fn next(&mut self) -> Option<Self::Item> {
        self.get_next_page().transpose()
    }
}
