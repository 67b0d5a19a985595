//! Joins and groups, on columns that are already in SI.
//!
//! polars finds which rows have equal keys. Matching and summing then go in row order, so no result
//! depends on its hashing or on threads.

mod aggregate;
#[cfg(feature = "polars")]
pub(crate) mod frame;
mod groups;
mod join;
#[cfg(all(test, feature = "polars"))]
mod tests;

pub(crate) use aggregate::{Bin, Key, LeftOut, Samples, deal, group, summarize};
pub(crate) use groups::check_available;
pub(crate) use join::{Side, Tolerance, join};
