//! Probes: read.
