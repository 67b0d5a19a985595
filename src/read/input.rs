//! Where the bytes of a table come from.

use std::path::PathBuf;

use bytes::Bytes;

/// The stored bytes of a table.
#[derive(Debug, Clone)]
pub(crate) enum Input {
    Path(PathBuf),
    Bytes(Bytes),
}
