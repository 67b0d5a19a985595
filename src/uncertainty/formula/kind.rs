//! What a value is besides its dimension, and what arithmetic makes of that.

use super::function::Operator;
use crate::units::Dimension;

/// A constant in this range that is added to a gauge pressure is taken for the ambient one.
const AMBIENT: std::ops::RangeInclusive<f64> = 50e3..=120e3;

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Nature {
    #[default]
    Other,
    /// A temperature.
    Reading,
    TemperatureDifference,
    Gauge,
    /// A pressure that is neither a gauge pressure nor a difference.
    Absolute,
    PressureDifference,
    /// A rotational frequency.
    Turns,
    /// An angular velocity.
    Radians,
    Torque,
}

/// Of a part of a formula.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct Kind {
    nature: Nature,
    /// How many readings, or gauge pressures, it adds up: 1 for `T` or `(T1 + T2) / 2`, 0 for `T1 - T2`.
    pub(super) weight: f64,
    /// Something in it, such as `300 [K]`, may or may not be a reading.
    pub is_unsure: bool,
    /// It is made of columns and pure numbers alone, so the first rules could weigh it too.
    pub is_plain_sum: bool,
    /// It holds a constant on a scale such as °C.
    pub has_scale_constant: bool,
    /// It is a sum with such a constant, and neither a reading nor a difference.
    pub(super) is_unbalanced: bool,
    pub has_gauge: bool,
    /// The power to which it holds a rotational frequency.
    pub turns: i32,
    pub(super) has_torque: bool,
}

/// An operand's kind and dimension, and its value if it is a constant.
pub(super) type Operand = (Kind, Dimension, Option<f64>);

fn is_near(weight: f64, whole: f64) -> bool {
    (weight - whole).abs() < 1e-9
}

impl Kind {
    pub(super) fn of(nature: Nature) -> Self {
        Self {
            nature,
            weight: f64::from(matches!(nature, Nature::Reading | Nature::Gauge)),
            is_unsure: nature == Nature::Other,
            is_plain_sum: true,
            has_gauge: nature == Nature::Gauge,
            turns: i32::from(nature == Nature::Turns),
            has_torque: nature == Nature::Torque,
            ..Self::default()
        }
    }

    pub(super) fn of_constant(nature: Nature, has_offset: bool) -> Self {
        let is_plain = matches!(nature, Nature::Reading | Nature::Absolute) && !has_offset;
        let nature = if has_offset { Nature::Reading } else { nature };
        let kind = Self::of(if is_plain { Nature::Other } else { nature });
        Self { has_scale_constant: has_offset, is_plain_sum: has_offset, ..kind }
    }

    /// After a function that no zero of a scale passes through.
    pub(super) fn unknown() -> Self {
        Self { is_plain_sum: false, ..Self::of(Nature::Other) }
    }

    pub(crate) fn nature(self, dimension: Dimension) -> Nature {
        match self.weight {
            _ if dimension != Dimension::TEMPERATURE => self.nature,
            // What is unsure must have been a reading, as in `300 [K] - 20 [degC]`.
            weight if self.is_unsure && self.has_scale_constant && is_near(weight, -1.0) => {
                Nature::TemperatureDifference
            }
            _ if self.is_unsure => Nature::Other,
            weight if is_near(weight, 0.0) => Nature::TemperatureDifference,
            weight if is_near(weight, 1.0) => Nature::Reading,
            _ => Nature::Other,
        }
    }

    fn is_balanced(self) -> bool {
        [0.0, 1.0, if self.is_unsure { -1.0 } else { 0.0 }]
            .into_iter()
            .any(|whole| is_near(self.weight, whole))
    }

    pub(super) fn scaled(self, factor: f64) -> Self {
        let scaled = Self { weight: self.weight * factor, ..self };
        Self { is_unbalanced: self.is_unbalanced && !scaled.is_balanced(), ..scaled }
    }

    /// Of whichever of the two a condition chooses.
    pub(super) fn either(self, other: Self, dimension: Dimension) -> Self {
        let (own, theirs) = (self.nature(dimension), other.nature(dimension));
        let known = if own == Nature::Other { other } else { self };
        let agree = own == theirs || own == Nature::Other || theirs == Nature::Other;
        if agree { Self { is_plain_sum: false, ..known } } else { Self::unknown() }
    }

    pub(super) fn after(operator: Operator, a: Operand, b: Operand) -> Self {
        match operator {
            Operator::Add => Self::sum(a, b, 1.0),
            Operator::Subtract => Self::sum(a, b, -1.0),
            Operator::Multiply | Operator::Divide => Self::product(a, b, operator == Operator::Divide),
            Operator::Power | Operator::Atan2 => Self::unknown(),
        }
    }

    fn sum((a, _, x): Operand, (b, _, y): Operand, sign: f64) -> Self {
        use Nature::{Absolute, Gauge, Other, PressureDifference};
        let (weight, adds) = (a.weight + sign * b.weight, sign > 0.0);
        let is_ambient = adds && x.or(y).is_some_and(|value| AMBIENT.contains(&value));
        let nature = match (a.nature, b.nature) {
            (Gauge, Gauge) if !adds && weight.abs() < 0.5 * a.weight.abs() => PressureDifference,
            (Gauge, Absolute) | (Absolute, Gauge) if adds => Absolute,
            (Gauge, Other) | (Other, Gauge) if is_ambient => Absolute,
            (Absolute, Absolute) if !adds => Other,
            (own, PressureDifference | Other) => own,
            (PressureDifference | Other, theirs) if adds => theirs,
            (own, theirs) if own == theirs => own,
            _ => Other,
        };
        let sum = Self {
            nature,
            weight,
            is_unsure: a.is_unsure || b.is_unsure,
            is_plain_sum: a.is_plain_sum && b.is_plain_sum,
            has_scale_constant: a.has_scale_constant || b.has_scale_constant,
            is_unbalanced: false,
            has_gauge: a.has_gauge || b.has_gauge,
            turns: if a.turns == 0 { b.turns } else { a.turns },
            has_torque: a.has_torque || b.has_torque,
        };
        Self { is_unbalanced: sum.has_scale_constant && !sum.is_balanced(), ..sum }
    }

    fn product((a, of_a, x): Operand, (b, of_b, y): Operand, divides: bool) -> Self {
        let scaled = |kind: Self, factor: Option<f64>| match factor {
            Some(factor) => kind.scaled(if divides { 1.0 / factor } else { factor }),
            // A gain of unknown size leaves a difference a difference, and a gauge pressure a gauge pressure.
            None => {
                let is_unsure = kind.is_unsure || kind.weight != 0.0 && !kind.has_gauge;
                Self { is_unsure, is_plain_sum: false, ..kind }
            }
        };
        let kind = match (of_a == Dimension::NONE && !divides, of_b == Dimension::NONE) {
            (_, true) => scaled(a, y),
            (true, _) => scaled(b, x),
            _ => Self::unknown(),
        };
        let turns = a.turns + if divides { -b.turns } else { b.turns };
        Self { turns, has_torque: a.has_torque || b.has_torque && !divides, ..kind }
    }
}
