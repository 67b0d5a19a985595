//! Runs a plan over batches, on all cores and in order.

#[cfg(feature = "polars")]
pub(crate) mod combine;
pub(crate) mod pipeline;
pub(crate) mod write;
