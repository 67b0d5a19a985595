//! Formulas: a closed grammar, checked for dimensions and compiled to a list of arithmetic steps.
//!
//! A formula that names another holds that one's steps, and each input appears once, so derivatives
//! are always with respect to the measured columns.

mod build;
mod function;
mod parse;
mod tape;

pub(super) use function::{Function, Operator};
pub(super) use tape::{LANES, Tape};

use crate::Result;
use crate::units::Dimension;

const MAX_CHARACTERS: usize = 4096;
const MAX_DEPTH: usize = 64;
/// Steps and inputs count those of the formulas that it names, too.
const MAX_STEPS: usize = 2048;
const MAX_INPUTS: usize = 64;

/// What the names and units in a formula mean.
pub(crate) trait Scope {
    fn symbol(&self, name: &str) -> Result<Symbol<'_>>;
    fn constant(&self, number: &str, unit: &str) -> Result<Constant>;
    /// A dimension in words, for messages.
    fn describe(&self, dimension: Dimension) -> String;
}

/// What a name stands for.
pub(crate) enum Symbol<'a> {
    Column {
        dimension: Dimension,
        /// Brings the stored value to coherent SI: not 1 for a latitude, which is stored in degrees.
        scale: f64,
        /// A temperature reading, as opposed to a difference or anything else.
        is_reading: bool,
    },
    Formula(&'a Formula),
}

/// A number with a unit, in SI.
pub(crate) struct Constant {
    pub value: f64,
    pub dimension: Dimension,
    /// Written on a scale such as °C, and so a reading.
    pub has_offset: bool,
}

/// Operands are the positions of earlier steps.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Step {
    Input(usize),
    Constant(f64),
    Unary(Function, usize),
    Binary(Operator, usize, usize),
}

/// A checked formula.
#[derive(Debug, Clone)]
pub(crate) struct Formula {
    pub(super) steps: Vec<Step>,
    pub(super) result: usize,
    inputs: Vec<String>,
    dimension: Dimension,
    readings: Option<f64>,
}

impl Formula {
    pub(crate) fn compile(text: &str, scope: &dyn Scope) -> Result<Self> {
        parse::formula(text, scope)
    }

    /// The measured columns that it depends on, in the order that evaluation takes them.
    pub(crate) fn inputs(&self) -> &[String] {
        &self.inputs
    }

    pub(crate) fn dimension(&self) -> Dimension {
        self.dimension
    }

    /// Whether the result is a temperature from which the zero of the scale has cancelled, as in `T1 - T2`.
    pub(crate) fn is_temperature_difference(&self) -> bool {
        self.dimension == Dimension::TEMPERATURE && self.readings.is_some_and(|count| count.abs() < 1e-9)
    }
}
