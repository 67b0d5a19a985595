//! Probes: kernel.
