//! Linear interpolation between two rows.

use arrow_array::{Array, ArrayRef, BooleanArray};

use crate::Result;
use crate::ops::has_values;
use crate::ops::spill::{Place, encode};

/// Where a place lies between a first neighbour and a second.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Between {
    /// That of the second. At zero, the second only gives the slope.
    pub weight: f64,
    /// From the first to the second, or zero if there is none.
    span: f64,
}

impl Between {
    pub(crate) fn new(place: Place, first: Place, second: Place) -> Self {
        let span = second.since(first);
        Self { weight: place.since(first) / span, span }
    }

    /// The value, and its derivatives by the two values, by the place, and by the places of the two neighbours.
    /// A direction, of which a `turn` is given, goes the shorter way round.
    pub(crate) fn at(self, first: f64, second: f64, turn: Option<f64>) -> (f64, [f64; 5]) {
        let Self { weight, span } = self;
        let rise = turn.map_or(second - first, |turn| libm::remainder(second - first, turn));
        let slope = Some(rise / span).filter(|slope| slope.is_finite()).unwrap_or(0.0);
        let value = match turn {
            _ if weight == 0.0 => first,
            Some(turn) => in_range(first + weight * rise, first.min(second) < 0.0, turn),
            None => first + weight * rise,
        };
        (value, [1.0 - weight, weight, slope, -slope * (1.0 - weight), -slope * weight])
    }

    /// Of cells that are no measurements: those that both neighbours agree in.
    pub(crate) fn agreed(all: &[Self], first: &ArrayRef, second: &ArrayRef) -> Result<ArrayRef> {
        let [one, other] = [first, second].map(|cells| encode(&[(cells.clone(), false)], all.len()));
        let (one, other) = (one?, other?);
        let differs = |(row, between): (usize, &Self)| {
            between.weight != 0.0 && *one.slice(row, 1) != *other.slice(row, 1)
        };
        without(first, all.iter().enumerate().map(differs))
    }

    /// The signs of limits such as `<0.05` that are taken over, and the rows that would lie between limits.
    pub(crate) fn limits(all: &[Self], first: &ArrayRef, second: &ArrayRef) -> Result<(ArrayRef, Vec<bool>)> {
        let is_limit = |signs: &ArrayRef, row: usize| has_values(signs) && signs.is_valid(row);
        let leans_on_one =
            |(row, it): (usize, &Self)| it.weight != 0.0 && (is_limit(first, row) || is_limit(second, row));
        let is_void: Vec<bool> = all.iter().enumerate().map(leans_on_one).collect();
        Ok((without(first, is_void.iter().copied())?, is_void))
    }
}

fn without(cells: &ArrayRef, is_void: impl Iterator<Item = bool>) -> Result<ArrayRef> {
    match has_values(cells) {
        true => Ok(arrow_select::nullif::nullif(cells, &BooleanArray::from_iter(is_void.map(Some)))?),
        false => Ok(cells.clone()),
    }
}

/// An angle within half a turn of zero if it `is_signed`, or else from zero to less than a turn.
pub(crate) fn in_range(angle: f64, is_signed: bool, turn: f64) -> f64 {
    match libm::remainder(angle, turn) {
        signed if is_signed || signed > 0.0 => signed,
        // What is below zero by a rounding error is zero, and not a whole turn.
        signed if signed > -1e-14 * turn => 0.0,
        signed => signed + turn,
    }
}
