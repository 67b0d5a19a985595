//! What the text of a cell means.
//!
//! A cell is never interpreted alone: a [`Survey`] of its whole column settles the decimal mark, the order of
//! day and month, and the type. Every reader here surveys as it reads, and merged surveys are the same
//! wherever the column was cut.

mod cursor;
mod missing;
mod moment;
mod number;
mod numbers;
mod options;
mod plain;
mod plain_type;
mod shape;
mod survey;
mod surveyor;
#[cfg(test)]
mod tests;

pub(crate) use moment::DateOrder;
pub(crate) use number::read_number;
pub(crate) use numbers::{Numbers, read_clock_durations, read_numbers};
pub(crate) use options::{CellOptions, Sixtieths};
pub(crate) use plain::{read_plain, unread_rows};
pub(crate) use plain_type::PlainType;
pub(crate) use shape::{Shape, shape};
pub(crate) use survey::Survey;
