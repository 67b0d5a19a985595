//! The kernel beside a bare multiply.

fn main() {}
