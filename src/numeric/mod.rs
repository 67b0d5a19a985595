//! Conversion and rounding: the exact reference, and vector kernels that give the same bits.

mod exact;
mod fault;
mod kernel;
mod reference;
mod text;
mod transform;

pub(crate) use fault::Fault;
pub(crate) use kernel::{Kernel, Outcome, count_long, percent_of, round_computed, widen};
pub(crate) use reference::{round, stands_for};
pub(crate) use text::{decimal_text, parse_exact};
pub use transform::Precision;
pub(crate) use transform::{Transform, fraction};
