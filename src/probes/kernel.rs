//! The conversion kernel, for its benchmark.

use crate::numeric::{Cpu, Kernel, Transform, parse_exact};
use crate::{Precision, Result};

/// The kinds of conversion, each with two constants.
#[derive(Debug, Clone, Copy)]
pub enum Kind {
    /// A scale and an offset.
    Affine,
    /// The reciprocal of a scale and an offset.
    Reciprocal,
    /// From a level, with its reference and its steps per decade.
    FromLevel,
}

/// An instruction set that this processor has.
#[derive(Debug, Clone, Copy)]
pub struct Instructions(Cpu);

impl Instructions {
    /// All of them, the one that conversions use last.
    pub fn available() -> Vec<Self> {
        Cpu::available().map(Self).collect()
    }

    /// As in `AVX2`.
    pub fn name(self) -> &'static str {
        self.0.name()
    }

    /// The bare multiplication that the kernel is compared with.
    pub fn multiply(self, values: &mut [f64], factor: f64) {
        self.0.run(
            #[inline(always)]
            move || values.iter_mut().for_each(|value| *value *= factor),
        );
    }
}

/// A conversion that is not yet prepared.
#[derive(Debug, Clone)]
pub struct Conversion(Transform);

impl Conversion {
    /// Fails unless both constants are decimals or fractions.
    pub fn new(kind: Kind, first: &str, second: &str) -> Result<Self> {
        let (first, second) = (parse_exact(first)?, parse_exact(second)?);
        Ok(Self(match kind {
            Kind::Affine => Transform::Affine { scale: first, offset: second },
            Kind::Reciprocal => Transform::Reciprocal { scale: first, offset: second },
            Kind::FromLevel => Transform::FromLevel { reference: first, per_decade: second },
        }))
    }

    /// Does the work that each column needs once.
    pub fn prepare(&self, precision: Precision) -> Prepared {
        Prepared(Kernel::new(&self.0, precision))
    }
}

/// A prepared conversion.
#[derive(Debug, Clone)]
pub struct Prepared(Kernel);

impl Prepared {
    /// One value, unless it has no result.
    pub fn apply(&self, value: f64) -> Option<f64> {
        self.0.apply(value).ok()
    }

    /// Converts in place, and counts the values that have no result.
    pub fn apply_all(&self, instructions: Instructions, values: &mut [f64]) -> usize {
        self.0.apply_all_on(instructions.0, values).faults.len()
    }
}
