//! Dimensions, exact factors, the registry and notations. No I/O, no Arrow.
//!
//! Text goes one way through this module. [`notation`] parses it into words, [`choices`] lists
//! what each word may mean, [`reading`] lets the evidence pick, [`unit`] multiplies the
//! definitions out, and [`conversion`] states the exact map between two units. Nothing here
//! rounds, and a spelling that the evidence does not settle is an error that lists its readings.

mod basis;
mod catalog;
mod choices;
mod class;
mod conversion;
mod dimension;
mod error;
mod everyday;
mod export;

mod level;
mod names;
mod notation;
mod phrases;
mod product;
mod qualifiers;
mod quantity;
mod reading;
mod reading_cache;
mod registry;
mod selection;
mod splits;
mod strict;
mod style;
mod substances;
pub(crate) mod tokens;
mod unit;
mod word_lists;

pub(crate) use self::basis::is_mass_or_amount;
pub use self::catalog::{QuantityRecord, UnitRecord};
pub(crate) use self::conversion::{Context, Conversion};
pub(crate) use self::dimension::Dimension;
pub(crate) use self::error::{UnitError, UnitErrorKind};
pub use self::notation::Dialect;
pub(crate) use self::quantity::Quantity;
pub(crate) use self::reading::{Evidence, Reading};
pub(crate) use self::registry::{Extension, LONGEST_EXTENSION, Registry};
pub use self::style::Review;
pub(crate) use self::unit::Unit;
pub(crate) use self::word_lists::WordList;

#[cfg(test)]
mod tests;
