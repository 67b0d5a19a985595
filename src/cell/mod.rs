//! What the text of a cell means.
//!
//! A cell is never interpreted alone: a [`Survey`] of its whole column settles the decimal mark, the order of
//! day and month, and the type. Every reader here surveys as it reads, and merged surveys are the same
//! wherever the column was cut.

pub(crate) mod arrays;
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
mod text_cells;
mod widening;

pub(crate) use self::arrays::value_type;
pub(crate) use self::missing::{is_like_a_code, is_placeholder};
pub(crate) use self::moment::Zone;
pub(crate) use self::number::read_number;
pub(crate) use self::numbers::{Numbers, read_clock_durations, read_numbers};
pub(crate) use self::plain::{read_plain, unread_rows};
pub(crate) use self::shape::{Shape, shape};
pub(crate) use self::survey::Survey;
pub(crate) use self::text_cells::TextCells;
pub(crate) use self::widening::{exceeds_a_double, may_exceed_a_double, widen, wider};
