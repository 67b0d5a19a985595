//! The reference against stated values, and every faster path against the reference.

mod agreement;
mod samples;
mod stated;
