//! What a formula's result measures: what its kind says, held against what is declared.

use crate::base::Rules;
use crate::mapping::Target;
use crate::uncertainty::{Formula, Nature, Scope};
use crate::units::Registry;
use crate::{Error, Notice, Result};

#[derive(Clone, Copy)]
pub(super) struct Declared<'a> {
    pub unit: Option<&'a str>,
    pub quantity: Option<&'a str>,
}

pub(super) fn target(
    name: &str,
    spec: Declared,
    formula: &Formula,
    scope: &dyn Scope,
    registry: &Registry,
    rules: Rules,
) -> Result<(Target, Vec<Notice>)> {
    let (dimension, kind) = (formula.dimension(), formula.kind());
    let nature = kind.nature(dimension);
    let quantity = match nature {
        Nature::TemperatureDifference if kind.is_plain_sum || !rules.are_first() => {
            Some("temperature difference")
        }
        _ if rules.are_first() => None,
        Nature::Gauge => Some("gauge pressure"),
        Nature::PressureDifference => Some("pressure difference"),
        Nature::Radians if formula.has_pi() => Some("angular velocity"),
        _ => None,
    };
    let own = match quantity {
        Some(_) => Target::new(name, None, quantity, registry)?,
        None if nature == Nature::Turns && formula.has_pi() => Target::of(dimension),
        None => Target { nature, is_reading: nature == Nature::Reading, ..Target::of(dimension) },
    };
    if spec.unit.is_none() && spec.quantity.is_none() {
        return Ok((own, Vec::new()));
    }
    let declared = Target::new(name, spec.unit, spec.quantity, registry)?;
    if declared.dimension != dimension {
        let found = scope.describe(dimension);
        return Err(Error::pipeline(format!("the formula is {found}, unlike {}", declared.describe())));
    }
    if declared.coherent_scale() != 1.0 {
        let message = format!("a formula gives an angle in `rad`, not in {}", declared.describe());
        return Err(Error::pipeline(message).with_help("say `unit: rad`"));
    }
    let is_of_gauges = kind.has_gauge && !kind.is_unsure;
    let (found, help) = match (nature, declared.nature) {
        _ if rules.are_first() => return Ok((declared, Vec::new())),
        (Nature::TemperatureDifference, Nature::Reading) => (
            "a temperature difference",
            "say `quantity: temperature difference`; to correct a reading, write the step in `K` or `delta_degC`",
        ),
        (Nature::Reading, Nature::TemperatureDifference) => {
            ("a temperature reading", "subtract another reading")
        }
        (Nature::Gauge, Nature::Absolute) if is_of_gauges || spec.quantity.is_none() => {
            ("a gauge pressure", "add the ambient pressure, or say `quantity: gauge pressure`")
        }
        (Nature::Absolute, Nature::Gauge) if is_of_gauges => {
            ("an absolute pressure", "leave the ambient pressure out")
        }
        (Nature::PressureDifference, Nature::Absolute) if is_of_gauges => {
            ("a pressure difference", "say `quantity: pressure difference`")
        }
        _ => return Ok((declared, Vec::new())),
    };
    let message = format!("the formula gives {found}, unlike {}", declared.describe());
    match nature {
        // A unit alone says little of the kind.
        _ if spec.quantity.is_none() && !declared.is_gauge() => Ok((own, Vec::new())),
        Nature::TemperatureDifference | Nature::PressureDifference if !kind.has_scale_constant => Ok((
            own,
            vec![Notice::warning(format!("{message}; it is stored as a difference")).with_help(help)],
        )),
        _ => Err(Error::pipeline(message).with_help(help)),
    }
}

/// What a strict run refuses, and any other warns of.
pub(super) fn doubt(formula: &Formula, target: &Target) -> Option<Notice> {
    let is_torque_by_turns =
        target.nature == Nature::Torque && formula.kind().turns == -1 && !formula.has_pi();
    (formula.is_torque_times_turns() || is_torque_by_turns).then(|| {
        Notice::warning("a power is a torque times radians per second, but the formula has turns, and no 2π")
            .with_help("write `angular(N)` for the rotational frequency N")
    })
}
