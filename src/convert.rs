//! Converting one quantity.
