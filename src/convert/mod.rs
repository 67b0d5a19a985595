//! Executes a file's plans on its pieces, on all cores. It stands below everything that decides a unit.
//!
//! Pieces are cut by the readers, converted in any order and written in their own, so the output does not
//! depend on threads. From the top down: `pass` is one table, `program` one piece, `column` one column.

mod column;
mod labels;
mod made;
mod measure;
mod ordered_tasks;
mod pass;
mod piece;
mod program;
mod questions;
pub(crate) mod rejects;
mod sentinels;
mod shaping;
mod shortcut;
mod tally;
mod trace;
mod unit_groups;
mod unit_table;
pub(crate) mod values;

pub(crate) use self::labels::LabelCounts;
pub(crate) use self::pass::Pieces;
pub(crate) use self::piece::OpenPiece;
pub(crate) use self::program::{Discard, Encoders, Orders, PieceOutput, PieceRows, Sink};
pub(crate) use self::questions::{Answers, Questions};
pub(crate) use self::rejects::Reject;
pub(crate) use self::shaping::{Shaped, Shaper};
pub(crate) use self::tally::{CellCounts, Findings, FirstReject, Tally, UnitUse};
pub(crate) use self::trace::trace;
