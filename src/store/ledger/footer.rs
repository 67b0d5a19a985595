//! Damage to a ledger file that leaves its rows readable here, and that other Parquet readers refuse.
//!
//! The chain covers values, so that any writer may rewrite a file. Our own files therefore carry a checksum of their
//! bytes in the footer's name of their writer, which another writer replaces with its own.

use std::ops::Range;

use parquet::file::metadata::ParquetMetaData;

use crate::Digest;
use crate::base::Hasher;

const MARK: &str = "(build ledger-sha256:";

/// With zeros in place of the checksum.
pub(super) fn writer_name() -> String {
    format!("sicanon version {} {MARK}{})", env!("CARGO_PKG_VERSION"), Digest::ZERO)
}

/// Where the footer has a checksum, and what that should be.
fn checksum(bytes: &[u8]) -> Option<(Range<usize>, String)> {
    let (rest, end) = bytes.split_last_chunk::<8>()?;
    let footer = rest.len().checked_sub(u32::from_le_bytes(*end.first_chunk()?) as usize)?;
    let zeros = Digest::ZERO.to_string();
    let start = footer + memchr::memmem::rfind(&rest[footer..], MARK.as_bytes())? + MARK.len();
    let (place, mut hasher) = (start..start + zeros.len(), Hasher::default());
    [&bytes[..start], zeros.as_bytes(), bytes.get(place.end..)?]
        .into_iter()
        .for_each(|part| hasher.update(part));
    Some((place, hasher.finish().to_string()))
}

pub(super) fn add_checksum(bytes: &mut [u8]) {
    if let Some((place, checksum)) = checksum(bytes) {
        bytes[place].copy_from_slice(checksum.as_bytes());
    }
}

/// Whether it has a checksum, and the wrong one.
pub(super) fn is_damaged(bytes: &[u8]) -> bool {
    checksum(bytes).is_some_and(|(place, checksum)| bytes[place] != *checksum.as_bytes())
}

/// For a file of any writer: whether the footer counts the rows that were read.
pub(super) fn counts(footer: &ParquetMetaData, rows: i64) -> bool {
    let groups = || footer.row_groups().iter();
    footer.file_metadata().num_rows() == rows
        && groups().try_fold(0i64, |sum, group| sum.checked_add(group.num_rows())) == Some(rows)
        && groups().all(|group| group.columns().iter().all(|chunk| chunk.num_values() == group.num_rows()))
}
