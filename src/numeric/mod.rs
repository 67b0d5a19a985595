//! Conversion and rounding: the exact reference, and vector kernels that give the same bits.

mod transform;

pub use transform::Precision;
pub(crate) use transform::{Transform, fraction};
