//! A column of cells as text.

use std::ops::Range;
use std::sync::Arc;

use crate::numeric::prefetch;

/// Cells as trimmed, unquoted text. An absent cell is empty.
#[derive(Debug, Clone, Default)]
pub(crate) struct TextCells {
    /// Shared by the columns of a batch.
    pub text: Arc<String>,
    pub spans: Vec<Range<u32>>,
    /// Which cells a workbook or JSON holds as numbers: their point is a decimal point whatever the column's mark.
    /// Empty when there are none.
    pub stored_as_number: Vec<bool>,
}

impl TextCells {
    pub(crate) fn repeated(text: &str, rows: usize) -> Self {
        Self {
            text: text.to_owned().into(),
            spans: vec![0..text.len() as u32; rows],
            stored_as_number: Vec::new(),
        }
    }

    pub(crate) fn len(&self) -> usize {
        self.spans.len()
    }

    pub(crate) fn get(&self, row: usize) -> &str {
        let span = &self.spans[row];
        &self.text[span.start as usize..span.end as usize]
    }

    /// For a loop that has come to `row`. A column's cells lie a line apart, in more text than the cache holds.
    #[inline(always)]
    pub(crate) fn look_ahead(&self, row: usize) {
        const ROWS: usize = 24;
        if let Some(span) = self.spans.get(row + ROWS) {
            prefetch(self.text.as_bytes(), span.start as usize);
        }
    }

    pub(crate) fn iter(&self) -> impl ExactSizeIterator<Item = &str> {
        (0..self.len()).map(|row| self.get(row))
    }
}

impl<S: AsRef<str>> FromIterator<S> for TextCells {
    fn from_iter<I: IntoIterator<Item = S>>(cells: I) -> Self {
        let mut text = String::new();
        let spans = cells
            .into_iter()
            .map(|cell| {
                let start = text.len() as u32;
                text.push_str(cell.as_ref().trim());
                start..text.len() as u32
            })
            .collect();
        Self { text: Arc::new(text), spans, stored_as_number: Vec::new() }
    }
}
