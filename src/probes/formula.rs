//! Probes: formula.
