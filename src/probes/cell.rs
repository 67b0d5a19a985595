//! Probes: cell.
