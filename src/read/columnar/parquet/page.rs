//! Page headers, which the Parquet library keeps to itself. Field numbers are those of `PageHeader`
//! and its members in the format's `parquet.thrift`. Statistics are skipped and never written.

use bytes::Bytes;
use parquet::basic::Encoding;

use super::thrift::{Fields, Writer};
use crate::Result;
use crate::read::columnar::damaged;

const DATA_PAGE: i32 = 0;
const INDEX_PAGE: i32 = 1;
const DICTIONARY_PAGE: i32 = 2;
const DATA_PAGE_V2: i32 = 3;

/// A page whose body is still compressed.
#[derive(Clone)]
pub(crate) struct Page {
    pub header: PageHeader,
    pub body: Bytes,
}

/// Sizes and counts are below 2³¹.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct PageHeader {
    pub kind: PageKind,
    /// Nulls included.
    pub values: u32,
    pub encoding: Encoding,
    pub plain_size: u32,
    pub stored_size: u32,
    /// The CRC-32 of the stored body.
    pub checksum: Option<u32>,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum PageKind {
    Dictionary,
    Data {
        definitions: Encoding,
        repetitions: Encoding,
    },
    DataV2 {
        nulls: u32,
        rows: u32,
        definitions_size: u32,
        repetitions_size: u32,
        is_compressed: bool,
    },
    /// Reserved by the format, and skipped by readers.
    Index,
}

impl Page {
    /// The pages of a column chunk. Fails unless they fill it exactly and match their checksums.
    pub(super) fn split(chunk: &Bytes) -> Result<Vec<Self>> {
        let (mut pages, mut rest) = (Vec::new(), chunk.clone());
        while !rest.is_empty() {
            let (header, length) = PageHeader::parse(&rest)
                .filter(|(header, length)| length + header.stored_size as usize <= rest.len())
                .ok_or_else(|| damaged("a page header is wrong"))?;
            let body = rest.split_to(length + header.stored_size as usize).slice(length..);
            if !header.checksum_fits(&body) {
                return Err(damaged("a page does not match its checksum"));
            }
            pages.push(Self { header, body });
        }
        Ok(pages)
    }
}

impl PageHeader {
    /// The header at the start of `bytes` and its length, if it is whole and plausible.
    pub(super) fn parse(bytes: &[u8]) -> Option<(Self, usize)> {
        let mut rest = bytes;
        let page = Fields::read(&mut rest)?;
        let (plain_size, stored_size) = (page.count(2)?, page.count(3)?);
        let (kind, values, encoding) = match page.count(1)? as i32 {
            DATA_PAGE => {
                let data = page.structure(5)?;
                let kind =
                    PageKind::Data { definitions: encoding(data, 3)?, repetitions: encoding(data, 4)? };
                (kind, data.count(1)?, encoding(data, 2)?)
            }
            DICTIONARY_PAGE => {
                let dictionary = page.structure(7)?;
                // Decoders allocate by this count before they look, and no value is shorter than a bit.
                let values = dictionary.count(1).filter(|values| values / 8 <= plain_size)?;
                (PageKind::Dictionary, values, encoding(dictionary, 2)?)
            }
            DATA_PAGE_V2 => {
                let data = page.structure(8)?;
                let kind = PageKind::DataV2 {
                    nulls: data.count(2)?,
                    rows: data.count(3)?,
                    definitions_size: data.count(5)?,
                    repetitions_size: data.count(6)?,
                    is_compressed: data.number(7) != Some(0),
                };
                (kind, data.count(1)?, encoding(data, 4)?)
            }
            INDEX_PAGE => (PageKind::Index, 0, Encoding::PLAIN),
            _ => return None,
        };
        let checksum = page.number(4).map(|checksum| checksum as u32);
        Some((Self { kind, values, encoding, plain_size, stored_size, checksum }, bytes.len() - rest.len()))
    }

    pub(crate) fn to_bytes(self) -> Vec<u8> {
        let (values, encoding) = (self.values as i32, self.encoding as i32);
        let details = Writer::default().number(1, values);
        let (page_type, field, details) = match self.kind {
            PageKind::Data { definitions, repetitions } => (
                DATA_PAGE,
                5,
                details.number(2, encoding).number(3, definitions as i32).number(4, repetitions as i32),
            ),
            PageKind::Index => (INDEX_PAGE, 6, Writer::default()),
            PageKind::Dictionary => (DICTIONARY_PAGE, 7, details.number(2, encoding)),
            PageKind::DataV2 { nulls, rows, definitions_size, repetitions_size, is_compressed } => {
                let counts = details.number(2, nulls as i32).number(3, rows as i32).number(4, encoding);
                let sizes = counts.number(5, definitions_size as i32).number(6, repetitions_size as i32);
                (DATA_PAGE_V2, 8, sizes.boolean(7, is_compressed))
            }
        };
        let mut page = Writer::default().number(1, page_type);
        page = page.number(2, self.plain_size as i32).number(3, self.stored_size as i32);
        if let Some(checksum) = self.checksum {
            page = page.number(4, checksum as i32);
        }
        page.structure(field, details).finish()
    }

    /// How many of the column's values this page holds. A dictionary holds none.
    pub(crate) fn row_values(&self) -> u32 {
        if self.kind == PageKind::Dictionary { 0 } else { self.values }
    }

    pub(super) fn checksum_fits(&self, body: &[u8]) -> bool {
        self.checksum.is_none_or(|checksum| {
            let mut crc = flate2::Crc::new();
            crc.update(body);
            crc.sum() == checksum
        })
    }
}

fn encoding(fields: &Fields, field: usize) -> Option<Encoding> {
    let code = fields.number(field)?;
    Encoding::VARIANTS.iter().copied().find(|encoding| *encoding as i64 == code)
}
