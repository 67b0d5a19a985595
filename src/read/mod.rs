//! Formats: batches of cells, and what the file says about each column.

mod body;
pub(crate) mod cell;
pub(crate) mod columnar;
mod decode;
mod encoding;
mod head;
mod held;
mod input;
mod json;
mod limits;
mod open;
mod options;
mod pieces;
mod source;
mod table;
#[cfg(test)]
mod tests;
mod text;
mod workbook;

pub(crate) use input::Input;
pub(crate) use open::{is_table_name, open};
pub(crate) use options::ReadOptions;
pub(crate) use table::*;
