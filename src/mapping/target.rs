//! What a measured column is in, and whether a unit or an amount is of its kind.

use std::f64::consts::TAU;

use num_rational::BigRational;
use num_traits::Zero;

use crate::header::{Clues, Resolved};
use crate::numeric::{Kernel, Transform, parse_exact, stands_for};
use crate::reading::Choice;
use crate::settings::Settings;
use crate::uncertainty::Nature;
use crate::units::{Context, Conversion, Dimension, Registry};
use crate::{Error, Precision, Result};

const GAUGE: &str = "gauge pressure";
/// The one stored unit that is not coherent: that of latitude and longitude.
const DEGREE: &str = "degree";

/// The unit and kind of a column of the table.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Target {
    /// Its SI spelling, or the name of a scale.
    pub unit: String,
    /// Kept as it is and never converted, as pH is.
    pub is_scale: bool,
    pub dimension: Dimension,
    pub quantity: Option<String>,
    /// A temperature reading.
    pub is_reading: bool,
    /// A number without a unit can only be in this one. Not so for an angle, or where per cent is usual.
    pub takes_bare_numbers: bool,
    pub nature: Nature,
    /// Of a direction: a whole turn, in the stored unit.
    pub turn: Option<f64>,
}

impl Target {
    /// From a unit, a quantity or both.
    pub(crate) fn new(
        name: &str,
        unit: Option<&str>,
        quantity: Option<&str>,
        registry: &Registry,
    ) -> Result<Self> {
        let declared = quantity.map(|name| registry.quantity(name)).transpose()?;
        let Some(text) = unit.or(declared.map(|quantity| quantity.si_unit.as_str())) else {
            return Err(Error::pipeline(format!("`{name}` needs a `quantity`, a `unit` or a `type`")));
        };
        let declared_quantity = declared.map(|quantity| quantity.name.clone());
        let clues = Clues { name: name.to_owned(), declared_quantity, literal: true, ..Clues::default() };
        let is_fraction = |name: &str| {
            ["fraction", "humidity", "efficiency", "strain"].iter().any(|word| name.contains(word))
        };
        Ok(match clues.resolve(registry, text, "pipeline")? {
            Resolved::Scale(scale) => {
                Self { unit: scale, is_scale: true, takes_bare_numbers: true, ..Self::of(Dimension::NONE) }
            }
            Resolved::Convertible(choice) => {
                let Conversion { unit: si, dimension, quantity, .. } = choice.conversion;
                // Only a quantity asks for `rpm` to be turned into radians.
                let angular = (si == "rad/s").then(|| "angular velocity".to_owned());
                let quantity = clues.declared_quantity.or(quantity).or(angular);
                let takes_bare_numbers =
                    text == "1" && (unit.is_some() || !quantity.as_deref().is_some_and(is_fraction));
                let is_reading =
                    dimension == Dimension::TEMPERATURE && registry.may_merge(quantity.as_deref(), None);
                let is_a = |broader| is_a(quantity.as_deref(), broader, registry);
                let turn = (is_a("direction") || is_a("longitude")).then_some(if si == DEGREE {
                    360.0
                } else {
                    TAU
                });
                let nature = nature(&si, dimension, quantity.as_deref(), &choice.read_as, registry);
                Self {
                    unit: si,
                    is_scale: false,
                    dimension,
                    quantity,
                    is_reading,
                    takes_bare_numbers,
                    nature,
                    turn,
                }
            }
        })
    }

    pub(crate) fn of(dimension: Dimension) -> Self {
        let (unit, takes_bare_numbers) = (dimension.si_spelling(), dimension == Dimension::NONE);
        let (is_scale, quantity, is_reading, nature, turn) = Default::default();
        Self { unit, is_scale, dimension, quantity, is_reading, takes_bare_numbers, nature, turn }
    }

    /// That of the spread of its values, or of the difference of two.
    pub(crate) fn difference(&self, registry: &Registry) -> Result<Self> {
        match self.nature {
            _ if self.dimension == Dimension::TEMPERATURE => {
                Self::new("", None, Some("temperature difference"), registry)
            }
            Nature::Gauge | Nature::Absolute if self.unit == "Pa" => {
                Self::new("", None, Some("pressure difference"), registry)
            }
            _ => Ok(Self {
                turn: None,
                quantity: self.quantity.clone().filter(|_| self.turn.is_none()),
                ..self.clone()
            }),
        }
    }

    /// What a source holds under `reciprocal: true`.
    pub(crate) fn inverse(&self) -> Result<Self> {
        let dimension = Dimension::NONE.div(self.dimension).filter(|_| !self.is_scale && !self.is_gauge());
        dimension
            .map(Self::of)
            .ok_or_else(|| Error::pipeline(format!("{} has no reciprocal", self.describe())))
    }

    pub(crate) fn is_gauge(&self) -> bool {
        self.quantity.as_deref() == Some(GAUGE)
    }

    /// Brings a stored value to coherent SI.
    pub(crate) fn coherent_scale(&self) -> f64 {
        if self.unit == DEGREE { std::f64::consts::PI / 180.0 } else { 1.0 }
    }

    pub(crate) fn describe(&self) -> String {
        describe(&self.unit, self.quantity.as_deref())
    }

    /// The evidence for reading a unit that should be of this kind.
    pub(crate) fn clues(&self, settings: &Settings) -> Clues {
        Clues {
            declared_quantity: self.quantity.clone(),
            like: Some(self.unit.clone()),
            ambient: settings.units.ambient.clone().filter(|_| !self.is_gauge()),
            reference: settings.units.reference.clone(),
            ..Clues::default()
        }
    }

    /// Fails unless numbers converted by `choice` may stand in this column.
    pub(crate) fn admits(&self, choice: &Choice, registry: &Registry) -> Result<()> {
        let Conversion { unit, dimension, quantity, .. } = &choice.conversion;
        let is_gauge = choice.is_gauge();
        let read = |text| {
            Clues { literal: true, ..Clues::default() }.read(registry, text).map(|reading| reading.unit)
        };
        // A hertz is not a becquerel, nor a radian per second.
        let map = read(unit).and_then(|from| {
            registry.between(&from, &read(&self.unit)?, &Context { spread: true, ..Context::default() })
        });
        let same_size = !self.is_scale
            && *dimension == self.dimension
            && map.is_ok_and(|map| map.transform.is_identity());
        if same_size
            && is_gauge == self.is_gauge()
            && registry.may_merge(quantity.as_deref(), self.quantity.as_deref())
        {
            return Ok(());
        }
        let found = describe(&choice.text, quantity.as_deref());
        let error = Error::unit(format!("{found} does not convert to {}", self.describe()));
        Err(match same_size && is_gauge {
            true => error.with_help("state the ambient pressure, as in `ambient: 101325 Pa`"),
            false if Dimension::NONE.div(*dimension) == Some(self.dimension) && !same_size => {
                error.with_help("it is the reciprocal; if that is meant, say `reciprocal: true`")
            }
            false => error,
        })
    }

    /// A value such as `25 degC`, in the stored unit.
    pub(crate) fn value(
        &self,
        text: &str,
        precision: Precision,
        settings: &Settings,
        registry: &Registry,
    ) -> Result<f64> {
        self.amount(text, self.clues(settings), precision, registry)
    }

    /// A distance between values, such as `0.5 degC`, in the stored unit.
    pub(crate) fn spread(&self, text: &str, registry: &Registry) -> Result<f64> {
        let clues = Clues { spread: true, ..self.clues(&Settings::default()) };
        match self.amount(text, clues, Precision::FULL, registry)? {
            size if size < 0.0 => Err(Error::pipeline(format!("`{text}` must not be negative"))),
            size => Ok(size),
        }
    }

    /// The same, as the decimal that it stands for.
    pub(crate) fn exact_spread(&self, text: &str, registry: &Registry) -> Result<BigRational> {
        Ok(stands_for(self.spread(text, registry)?).unwrap_or_default())
    }

    fn amount(&self, text: &str, clues: Clues, precision: Precision, registry: &Registry) -> Result<f64> {
        let (number, unit) = split_amount(text);
        let example = || format!("write a number and a unit, as in `2 {}`", self.unit);
        let number = parse_exact(&number).map_err(|_| {
            Error::pipeline(format!("`{text}` does not start with a number")).with_help(example())
        })?;
        let unit = match unit.as_str() {
            "" if self.takes_bare_numbers || number.is_zero() && (clues.spread || !self.is_reading) => {
                &self.unit
            }
            "" => return Err(Error::pipeline(format!("`{text}` has no unit")).with_help(example())),
            unit => unit,
        };
        let transform =
            match (Clues { literal: true, ..clues.clone() }).resolve(registry, unit, "pipeline")? {
                Resolved::Scale(scale) if scale == self.unit => Transform::identity(),
                Resolved::Scale(scale) => {
                    return Err(Error::unit(format!("`{scale}` does not convert to {}", self.describe())));
                }
                Resolved::Convertible(mut choice) => {
                    if clues.spread {
                        choice.conversion.quantity.clone_from(&self.quantity);
                    }
                    self.admits(&choice, registry)?;
                    choice.conversion.transform
                }
            };
        let transform = if clues.spread { transform.for_spreads() } else { Some(transform) };
        let transform = transform.ok_or_else(|| {
            Error::pipeline(format!("`{text}` is a level, which is no fixed distance")).with_help(example())
        })?;
        Kernel::new(&transform, precision)
            .apply_exact(&number)
            .map_err(|fault| Error::pipeline(format!("`{text}`: {fault}")))
    }
}

fn is_a(quantity: Option<&str>, broader: &str, registry: &Registry) -> bool {
    quantity.and_then(|name| registry.quantity(name).ok()).is_some_and(|quantity| quantity.is_a(broader))
}

/// What a formula must know, besides their dimension, of values in an SI `unit` that were declared in `written`.
pub(crate) fn nature(
    unit: &str,
    dimension: Dimension,
    quantity: Option<&str>,
    written: &str,
    registry: &Registry,
) -> Nature {
    let is_a = |broader| is_a(quantity, broader, registry);
    let is_difference =
        quantity.and_then(|name| registry.quantity(name).ok()).is_some_and(|it| it.is_difference());
    match unit {
        _ if dimension == Dimension::TEMPERATURE && is_difference => Nature::TemperatureDifference,
        _ if dimension == Dimension::TEMPERATURE => Nature::Reading,
        "Pa" if is_a(GAUGE) => Nature::Gauge,
        "Pa" if is_difference => Nature::PressureDifference,
        "Pa" => Nature::Absolute,
        "rad/s" => Nature::Radians,
        _ if is_a("rotational frequency") => Nature::Turns,
        "Hz" if ["rpm", "rps", "rev", "turn"].iter().any(|word| written.contains(word)) => Nature::Turns,
        "N*m" => Nature::Torque,
        _ if is_a("torque") => Nature::Torque,
        _ => Nature::Other,
    }
}

/// The number that a text starts with, and the rest.
pub(crate) fn split_amount(text: &str) -> (String, String) {
    let text = text.trim().replace('−', "-");
    let length = fast_float2::parse_partial::<f64, _>(&text).map_or(0, |(_, length)| length);
    (text[..length].to_owned(), text[length..].trim().to_owned())
}

fn describe(unit: &str, quantity: Option<&str>) -> String {
    quantity.map_or_else(|| format!("`{unit}`"), |quantity| format!("`{unit}` ({quantity})"))
}
