//! Builds the registry into the program.

fn main() {}
