//! Formulas, propagation and consensus statistics, on plain slices of SI values. No I/O, no Arrow.
//!
//! A NaN is an absent value or an unknown uncertainty. A row's result depends on that row alone and
//! every sum runs in a fixed order, so the bits do not depend on batches or threads.

mod basis;
mod component;
mod consensus;
mod correlation;
mod first_order;
mod formula;
mod histogram;
mod monte_carlo;
mod propagate;
mod second_order;
mod slip;
mod sums;
#[cfg(test)]
mod tests;

pub(crate) use component::{Component, Distribution, Measured};
pub(crate) use consensus::{Consensus, Method, Observation, consensus};
pub(crate) use correlation::Correlations;
pub(crate) use formula::{Constant, Formula, Scope, Symbol};
pub(crate) use histogram::{Histogram, Spread};
pub(crate) use propagate::{BudgetLine, Doubts, Propagation, budget, derive};
pub(crate) use slip::{Misreading, Slip, slip_from_others, slip_from_range};
