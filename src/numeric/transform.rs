//! What a conversion does to a number, stated exactly. Nothing here rounds.

use std::fmt;
use std::str::FromStr;

use num_rational::BigRational;
use num_traits::{One, Signed, Zero};
use serde::{Deserialize, Serialize};

use crate::Error;

/// An exact map from a number in one unit to the number in another.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Transform {
    /// `scale·v + offset`.
    Affine {
        #[serde(with = "fraction")]
        scale: BigRational,
        #[serde(with = "fraction")]
        offset: BigRational,
    },
    /// `1 / (scale·v + offset)`.
    Reciprocal {
        #[serde(with = "fraction")]
        scale: BigRational,
        #[serde(with = "fraction")]
        offset: BigRational,
    },
    /// `reference · 10^(v / per_decade)`. `per_decade` is 10 for a power in decibels, 20 for a root-power quantity.
    FromLevel {
        #[serde(with = "fraction")]
        reference: BigRational,
        #[serde(with = "fraction")]
        per_decade: BigRational,
    },
    /// `per_decade · log10(v / reference)`.
    ToLevel {
        #[serde(with = "fraction")]
        reference: BigRational,
        #[serde(with = "fraction")]
        per_decade: BigRational,
    },
}

impl Transform {
    pub(crate) fn identity() -> Self {
        Self::scaling(BigRational::one())
    }

    pub(crate) fn scaling(scale: BigRational) -> Self {
        Self::Affine { scale, offset: BigRational::zero() }
    }

    pub(crate) fn is_identity(&self) -> bool {
        *self == Self::identity()
    }

    /// The map for an uncertainty or a difference, when it does not depend on the value.
    pub(crate) fn for_spreads(&self) -> Option<Self> {
        match self {
            Self::Affine { scale, .. } => Some(Self::scaling(scale.abs())),
            _ => None,
        }
    }
}

/// Serializes a rational as `numerator/denominator`, which any language can read exactly.
pub(crate) mod fraction {
    use num_rational::BigRational;
    use serde::{Deserialize, Deserializer, Serializer, de::Error};

    pub(crate) fn serialize<S: Serializer>(value: &BigRational, out: S) -> Result<S::Ok, S::Error> {
        out.collect_str(value)
    }

    pub(crate) fn deserialize<'de, D: Deserializer<'de>>(input: D) -> Result<BigRational, D::Error> {
        String::deserialize(input)?.parse().map_err(D::Error::custom)
    }
}

/// How many significant digits a converted value keeps.
///
/// ```
/// use sicanon::Precision;
///
/// assert_eq!("12".parse::<Precision>()?, Precision::default());
/// assert_eq!("full".parse::<Precision>()?, Precision::FULL);
/// assert!(Precision::digits(0).is_err());
/// # Ok::<(), sicanon::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(into = "String", try_from = "String")]
pub struct Precision(Option<u8>);

impl Precision {
    /// The double nearest to the exact result.
    pub const FULL: Self = Self(None);

    /// The exact result, rounded half to even to this many significant digits.
    ///
    /// Fails unless `count` is from 1 to 17.
    pub fn digits(count: u8) -> Result<Self, Error> {
        match count {
            1..=17 => Ok(Self(Some(count))),
            _ => Err(Self::refusal(count)),
        }
    }

    pub(crate) fn significant_digits(self) -> Option<u8> {
        self.0
    }

    fn refusal(found: impl fmt::Display) -> Error {
        Error::usage(format!("a precision is 1 to 17 digits or `full`, not `{found}`"))
    }
}

impl Default for Precision {
    fn default() -> Self {
        Self(Some(12))
    }
}

impl fmt::Display for Precision {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            Some(count) => write!(f, "{count}"),
            None => f.write_str("full"),
        }
    }
}

impl FromStr for Precision {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        match text {
            "full" => Ok(Self::FULL),
            _ => Self::digits(text.parse().map_err(|_| Self::refusal(text))?),
        }
    }
}

impl From<Precision> for String {
    fn from(precision: Precision) -> Self {
        precision.to_string()
    }
}

impl TryFrom<String> for Precision {
    type Error = Error;

    fn try_from(text: String) -> Result<Self, Error> {
        text.parse()
    }
}
