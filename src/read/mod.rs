//! Formats: batches of cells, and what the file says about each column.

pub(crate) mod cell;
pub(crate) mod columnar;
mod input;
mod table;

pub(crate) use input::Input;
pub(crate) use table::*;
