//! Files as tables: batches of cells, and what the file says about each column.
//!
//! [`open`] guesses where the rows and cells are, and states it as a [`Structure`](crate::reading::Structure).
//! [`open_as`] takes that statement, and guesses nothing.

mod archive;
mod body;
mod buffered_table;
pub(crate) mod columnar;
mod decode;
mod encoding;
mod find;
mod find_objects;
mod growing;
mod input;
mod input_file;
mod json;
mod layout;
mod likeness;
mod limits;
mod netcdf;
mod open;
mod options;
mod pattern;
mod pieces;
pub(crate) mod reshape;
mod source;
mod stack;
mod table;
#[cfg(test)]
mod tests;
mod text;
mod workbook;

pub(crate) use self::buffered_table::BufferedTable;
pub(crate) use self::columnar::stored_batches;
pub(crate) use self::find::{Found, find_files, load_registry, name_from, root_of};
pub(crate) use self::input::Input;
pub(crate) use self::input_file::InputFile;
pub(crate) use self::open::{open, open_as};
pub(crate) use self::options::{Format1, ReadOptions};
pub(crate) use self::table::*;
pub(crate) use self::workbook::TEXT_COLUMN;
