//! Probes: units.
