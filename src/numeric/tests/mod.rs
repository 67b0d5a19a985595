//! The reference against stated values, and every faster path against the reference.

mod agreement;
pub(super) mod samples;
mod stated;
