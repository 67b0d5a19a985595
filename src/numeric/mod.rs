//! Conversion and rounding: the exact reference, and vector kernels that give the same bits.
//!
//! `reference` and `exact` define every result. The rest is faster arithmetic that either proves its answer
//! or passes the value on; `docs/numbers.md` describes the order.

mod column;
mod cpu;
mod digits;
mod estimate;
mod exact;
mod fault;
mod floats;
mod kernel;
mod lanes;
mod powers;
mod reference;
mod small;
mod stages;
mod sweep;
#[cfg(test)]
mod tests;
mod text;
mod transform;

pub(crate) use column::Widened;
pub(crate) use cpu::{Cpu, prefetch};
pub(crate) use digits::{count_long, is_long};
pub(crate) use fault::Fault;
pub(crate) use floats::widen;
pub(crate) use kernel::{Kernel, percent_of, round_computed};
pub(crate) use reference::{round, stands_for};
pub(crate) use text::{decimal_text, parse_exact};
pub use transform::Precision;
pub(crate) use transform::Transform;
