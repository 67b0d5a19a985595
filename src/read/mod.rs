//! Formats: batches of cells, and what the file says about each column.

pub(crate) mod cell;
pub(crate) mod columnar;
mod table;

pub(crate) use table::*;
