//! Builds the pages of a column without nesting.

use std::ops::Range;

use arrow_buffer::{NullBuffer, ToByteSlice};
use parquet::basic::Encoding;

use super::{Compression, packing};
use crate::read::columnar::{Page, PageHeader, PageKind};
use crate::{Error, Result};

/// A page of doubles then fits the CPU's second-level cache, with its compressed form.
const PAGE_ROWS: usize = 1 << 14;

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

/// `write` appends a range of the values, which are counted without the nulls.
pub(super) fn data_pages(
    rows: &Rows,
    encoding: Encoding,
    compression: Compression,
    write: impl Fn(Range<usize>, &mut Vec<u8>),
) -> Result<Vec<Page>> {
    let kind = PageKind::Data { definitions: Encoding::RLE, repetitions: Encoding::RLE };
    let (mut plain, mut written) = (Vec::new(), 0);
    let pages = (0..rows.count).step_by(PAGE_ROWS).map(|start| {
        let count = PAGE_ROWS.min(rows.count - start);
        let nulls = rows.nulls.map(|nulls| nulls.slice(start, count));
        let values = written..written + count - nulls.as_ref().map_or(0, NullBuffer::null_count);
        written = values.end;
        plain.clear();
        if rows.is_nullable {
            packing::write_validity(count, nulls.as_ref(), &mut plain);
        }
        write(values, &mut plain);
        page(kind, count, encoding, &plain, compression)
    });
    pages.collect()
}

fn page(
    kind: PageKind,
    values: usize,
    encoding: Encoding,
    plain: &[u8],
    compression: Compression,
) -> Result<Page> {
    let body = compression.compress(plain)?;
    if i32::try_from(plain.len().max(body.len())).is_err() {
        return Err(Error::data("a Parquet page would be larger than the format's 2 GiB"));
    }
    let (plain_size, stored_size) = (plain.len() as u32, body.len() as u32);
    let header =
        PageHeader { kind, values: values as u32, encoding, plain_size, stored_size, checksum: None };
    Ok(Page { header, body })
}
