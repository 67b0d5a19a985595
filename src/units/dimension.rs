//! The seven exponents of a quantity. Arithmetic on them is checked, never wrapped.

use serde::{Deserialize, Serialize};

use super::Registry;
use super::product::ascii_spelling;

/// The SI base units, in the order of a [`Dimension`]'s exponents.
pub(super) const BASE_UNITS: [&str; 7] = ["kg", "m", "s", "A", "K", "mol", "cd"];

/// Exponents of mass, length, time, current, temperature, amount of substance and luminous intensity.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub(crate) struct Dimension([i8; 7]);

impl Dimension {
    pub(crate) const NONE: Self = Self([0; 7]);
    pub(crate) const MASS: Self = Self::base(0);
    pub(crate) const VOLUME: Self = Self([0, 3, 0, 0, 0, 0, 0]);
    pub(super) const LENGTH: Self = Self::base(1);
    pub(super) const AREA: Self = Self([0, 2, 0, 0, 0, 0, 0]);
    pub(super) const DENSITY: Self = Self([1, -3, 0, 0, 0, 0, 0]);
    pub(super) const TIME: Self = Self::base(2);
    pub(crate) const TEMPERATURE: Self = Self::base(4);
    pub(crate) const AMOUNT: Self = Self::base(5);

    pub(super) const fn base(index: usize) -> Self {
        let mut exponents = [0; 7];
        exponents[index] = 1;
        Self(exponents)
    }

    pub(crate) fn exponents(self) -> [i8; 7] {
        self.0
    }

    /// `None` if an exponent passes ±127, as for `div` and `pow`.
    pub(crate) fn mul(self, other: Self) -> Option<Self> {
        self.map(|index, exponent| exponent.checked_add(other.0[index].into()))
    }

    pub(crate) fn div(self, other: Self) -> Option<Self> {
        self.mul(other.pow(-1)?)
    }

    pub(crate) fn pow(self, power: i32) -> Option<Self> {
        self.map(|_, exponent| exponent.checked_mul(power))
    }

    /// `None` unless every exponent divides by `degree`.
    pub(crate) fn root(self, degree: i32) -> Option<Self> {
        self.map(|_, exponent| (exponent.checked_rem(degree)? == 0).then(|| exponent / degree))
    }

    fn map(self, change: impl Fn(usize, i32) -> Option<i32>) -> Option<Self> {
        let mut exponents = self.0;
        for (index, exponent) in exponents.iter_mut().enumerate() {
            *exponent = change(index, (*exponent).into())?.try_into().ok()?;
        }
        Some(Self(exponents))
    }

    /// The unit of the commonest quantity with this dimension, else a product of base units.
    pub(crate) fn si_spelling(self) -> String {
        match Registry::built_in().commonest_quantity(self) {
            Some(quantity) => quantity.si_unit.clone(),
            None => ascii_spelling(BASE_UNITS.into_iter().zip(self.0.map(i32::from))),
        }
    }
}
