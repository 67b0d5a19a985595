//! Dimensions, exact factors, the registry and notations. No I/O, no Arrow.
//!
//! Text goes one way through this module. [`notation`] parses it into words, [`choices`] lists
//! what each word may mean, [`reading`] lets the evidence pick, [`unit`] multiplies the
//! definitions out, and [`conversion`] states the exact map between two units. Nothing here
//! rounds, and a spelling that the evidence does not settle is an error that lists its readings.

mod catalog;
mod choices;
mod class;
mod conversion;
mod dimension;
mod error;
mod everyday;
mod export;
mod headers;
mod level;
mod notation;
mod phrases;
mod product;
mod qualifiers;
mod quantity;
mod reading;
mod registry;
mod remembered;
mod selection;
mod splits;
mod strict;
mod style;
mod substances;
mod unit;

pub(crate) use catalog::{QuantityRecord, UnitRecord};
pub(crate) use conversion::{Context, Conversion};
pub(crate) use dimension::Dimension;
pub(crate) use error::{UnitError, UnitErrorKind};
pub use notation::Dialect;
pub(crate) use quantity::Quantity;
pub(crate) use reading::{Evidence, Reading};
pub(crate) use registry::{Extension, LONGEST_EXTENSION, Registry};
pub(crate) use style::Review;
pub(crate) use unit::Unit;

#[cfg(test)]
mod tests;
