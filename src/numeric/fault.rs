//! Why a number has no converted value.

use std::fmt;

/// Why a number has no converted value. `Display` gives the reason as `rejects/` records it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Fault {
    Overflow,
    Underflow,
    /// The reciprocal of zero, the level of an amount that is not positive, or a negative uncertainty.
    Domain,
    NotFinite,
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Overflow => "overflow: the result is too large for a double, whose range ends near 1.8e308",
            Self::Underflow => {
                "underflow: the result is too small for a double, whose range ends near 5e-324"
            }
            Self::Domain => "the conversion is not defined for this value",
            Self::NotFinite => "not a finite number",
        })
    }
}

impl std::error::Error for Fault {}
