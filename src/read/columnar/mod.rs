//! Parquet and Arrow.

pub(crate) struct RowGroup;
