//! Dimensions, exact factors, the registry and notations. No I/O, no Arrow.
