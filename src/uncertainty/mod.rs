//! Formulas, propagation and consensus statistics.
