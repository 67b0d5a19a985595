//! Formulas, propagation and consensus statistics, on plain slices of SI values. No I/O, no Arrow.
//!
//! A NaN is an absent value or an unknown uncertainty. A row's result depends on that row alone and
//! every sum runs in a fixed order, so the bits do not depend on batches or threads.

mod basis;
mod component;
mod consensus;
mod correlation;
mod coverage;
mod errors;
mod first_order;
mod formula;
mod grid;
mod histogram;
mod monte_carlo;
mod polynomial;
mod propagate;
mod second_order;
mod slip;
mod sums;
#[cfg(test)]
mod tests;

pub(crate) use component::{Component, Distribution, Measured};
pub(crate) use consensus::{Consensus, Method, Observation, Pile, Shares, consensus};
pub(crate) use correlation::Correlations;
pub(crate) use coverage::{Coverage, welch_satterthwaite};
pub(crate) use errors::{ErrorId, Errors, Loss, Maker, Reach, Running, Term, Total, condense, triangular};
pub(crate) use formula::{
    Condition, Constant, Expression, Formula, Input, Moment, Naming, Nature, Plain, PlainKind, Scope,
    Surface, Symbol, Syntax, Tabulated,
};
pub(crate) use grid::{Flaw, Grid, MOST_AXES, Miss};
pub(crate) use histogram::{Histogram, Spread};
pub(crate) use polynomial::{Point, fit};
pub(crate) use propagate::{BudgetLine, Derived, Doubts, Propagation, budget, derive, sensitivities};
pub(crate) use slip::{Misreading, Slip, slip_from_others, slip_from_range};
pub(crate) use sums::{Sum, quadrature, square, sum};
