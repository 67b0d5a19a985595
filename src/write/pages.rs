//! Builds the pages of a column without nesting.

use std::ops::Range;

use arrow_buffer::{NullBuffer, ScalarBuffer, ToByteSlice};
use bytes::Bytes;
use parquet::basic::Encoding;

use super::chunk::SplitPage;
use super::packing;
use crate::read::columnar::{Page, PageHeader, PageKind};
use crate::settings::Compression;
use crate::{Error, Result};

/// A page of doubles then fits the CPU's second-level cache, with its compressed form.
const PAGE_ROWS: usize = 1 << 14;
/// Such a page is large enough to be written without a buffer.
const VERBATIM_PAGE_ROWS: usize = 1 << 17;
const DATA: PageKind = PageKind::Data { definitions: Encoding::RLE, repetitions: Encoding::RLE };

const _: () = assert!(cfg!(target_endian = "little"), "numbers are written as they lie in memory");

/// A value with Parquet's `PLAIN` encoding.
pub(super) trait Plain: Copy {
    fn write(values: &[Self], page: &mut Vec<u8>);
}

impl Plain for f64 {
    fn write(values: &[Self], page: &mut Vec<u8>) {
        page.extend_from_slice(values.to_byte_slice());
    }
}

impl Plain for i64 {
    fn write(values: &[Self], page: &mut Vec<u8>) {
        page.extend_from_slice(values.to_byte_slice());
    }
}

impl Plain for &[u8] {
    fn write(values: &[Self], page: &mut Vec<u8>) {
        for value in values {
            page.extend((value.len() as u32).to_le_bytes());
            page.extend_from_slice(value);
        }
    }
}

/// Which rows of a column have a value.
pub(super) struct Rows<'a> {
    pub count: usize,
    pub nulls: Option<&'a NullBuffer>,
    pub is_nullable: bool,
}

pub(super) fn dictionary_page<T: Plain>(values: &[T], compression: Compression) -> Result<Page> {
    let mut plain = Vec::with_capacity(size_of_val(values));
    T::write(values, &mut plain);
    page(PageKind::Dictionary, values.len(), Encoding::PLAIN, &plain, compression)
}

impl Rows<'_> {
    /// How many are not null.
    pub(super) fn values(&self) -> usize {
        self.count - self.nulls.map_or(0, NullBuffer::null_count)
    }

    /// Each page's number of rows, its definition levels, and its values, which are counted without the nulls.
    fn pages(&self, page_rows: usize) -> impl Iterator<Item = (usize, Vec<u8>, Range<usize>)> {
        let mut written = 0;
        (0..self.count).step_by(page_rows).map(move |start| {
            let count = page_rows.min(self.count - start);
            let nulls = self.nulls.map(|nulls| nulls.slice(start, count));
            let values = written..written + count - nulls.as_ref().map_or(0, NullBuffer::null_count);
            written = values.end;
            let mut levels = Vec::new();
            if self.is_nullable {
                packing::write_validity(count, nulls.as_ref(), &mut levels);
            }
            (count, levels, values)
        })
    }
}

/// `write` appends a range of the values, which are counted without the nulls.
pub(super) fn data_pages(
    rows: &Rows,
    encoding: Encoding,
    compression: Compression,
    write: impl Fn(Range<usize>, &mut Vec<u8>),
) -> Result<Vec<Page>> {
    let mut plain = Vec::new();
    let pages = rows.pages(PAGE_ROWS).map(|(count, levels, values)| {
        plain.clone_from(&levels);
        write(values, &mut plain);
        page(DATA, count, encoding, &plain, compression)
    });
    pages.collect()
}

/// A range of the values that `slices` have between them.
pub(super) fn within(
    slices: &[ScalarBuffer<f64>],
    range: Range<usize>,
) -> impl Iterator<Item = ScalarBuffer<f64>> {
    let mut passed = 0;
    slices.iter().filter_map(move |slice| {
        let [start, end] =
            [range.start, range.end].map(|place| place.saturating_sub(passed).min(slice.len()));
        passed += slice.len();
        (start < end).then(|| slice.slice(start, end - start))
    })
}

/// Pages that share the memory of `slices`, or `None` if compressing them pays. Measured doubles seldom shrink.
pub(super) fn verbatim_pages(
    rows: &Rows,
    slices: &[ScalarBuffer<f64>],
    compression: Compression,
) -> Result<Option<Vec<SplitPage>>> {
    const SAMPLE: usize = 1 << 12;
    let (middle, mut sample) = (rows.values() / 2, Vec::new());
    if rows.values() < PAGE_ROWS {
        return Ok(None);
    }
    within(slices, middle..middle + SAMPLE).for_each(|some| f64::write(&some, &mut sample));
    if !compression.is_futile_for(&sample)? {
        return Ok(None);
    }
    let pages = rows.pages(VERBATIM_PAGE_ROWS).map(|(count, levels, range)| {
        let tail_size = range.len() * size_of::<f64>();
        let tail = within(slices, range).map(|some| Bytes::from(some.into_inner())).collect();
        let plain_size = levels.len() + tail_size;
        let body = Bytes::from([compression.verbatim_prefix(plain_size), levels].concat());
        let header = header(DATA, count, Encoding::PLAIN, plain_size, body.len() + tail_size)?;
        Ok(SplitPage { page: Page { header, body }, tail })
    });
    pages.collect::<Result<_>>().map(Some)
}

fn page(
    kind: PageKind,
    values: usize,
    encoding: Encoding,
    plain: &[u8],
    compression: Compression,
) -> Result<Page> {
    let body = compression.compress(plain)?;
    Ok(Page { header: header(kind, values, encoding, plain.len(), body.len())?, body })
}

fn header(
    kind: PageKind,
    values: usize,
    encoding: Encoding,
    plain_size: usize,
    stored_size: usize,
) -> Result<PageHeader> {
    if i32::try_from(plain_size.max(stored_size)).is_err() {
        return Err(Error::data("a Parquet page would be larger than the format's 2 GiB"));
    }
    let (plain_size, stored_size) = (plain_size as u32, stored_size as u32);
    Ok(PageHeader { kind, values: values as u32, encoding, plain_size, stored_size, checksum: None })
}
