//! One row for each key. The values of the row that wins stand in the earliest file that has them, so that an equal
//! overlap changes no stored file.
//!
//! Rows are told apart by hashes of 128 bits. Those are not made to withstand a forger, who could as well write the key.

mod cells;
mod report;
mod split;
mod verdicts;

pub(crate) use self::cells::{key_range, row_hashes};
pub(crate) use self::verdicts::{Docket, Judgement, Marks, Part, Role, judge};
