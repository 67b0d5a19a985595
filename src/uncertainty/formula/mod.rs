//! Formulas: a closed grammar, checked for dimensions and kinds, and compiled to a list of arithmetic steps.
//!
//! A formula that names another holds that one's steps, and each input appears once, so derivatives
//! are always with respect to the measured columns.

mod build;
mod constants;
mod expression;
mod function;
mod kind;
mod lookup;
mod syntax;
mod tape;

pub(crate) use expression::{Condition, Expression, Input, Moment, Naming, Plain, PlainKind};
pub(super) use function::{Function, Operator};
pub(crate) use kind::{Kind, Nature};
pub(crate) use lookup::{Surface, Tabulated};
pub(crate) use syntax::Syntax;
pub(super) use tape::{LANES, Tape};

use super::grid::MOST_AXES;
use crate::base::Rules;
use crate::units::Dimension;
use crate::{Error, Result};

const MAX_CHARACTERS: usize = 4096;
const MAX_DEPTH: usize = 64;
/// Steps and inputs count those of the formulas that it names, too.
const MAX_STEPS: usize = 2048;
const MAX_INPUTS: usize = 64;

/// What the names and units in a formula mean.
pub(crate) trait Scope {
    fn symbol(&self, name: &str) -> Result<Symbol<'_>>;
    fn constant(&self, number: &str, unit: &str) -> Result<Constant>;
    /// The size and the zero of a unit, in SI.
    fn unit(&self, unit: &str) -> Result<(Constant, f64)>;
    fn moment(&self, text: &str, like: PlainKind) -> Result<Moment>;
    /// A dimension in words, for messages.
    fn describe(&self, dimension: Dimension) -> String;
    fn rules(&self) -> Rules;

    /// A column of a look-up table.
    fn tabulated(&self, table: &str, _column: &str) -> Result<&Tabulated> {
        Err(Error::pipeline(format!("there is no look-up table `{table}`")))
    }

    /// A text as this column would store it.
    fn spelled(&self, _column: &str, text: &str) -> String {
        text.to_owned()
    }

    /// The functions over several rows that this place has, such as `mean`.
    fn functions(&self) -> &[&str] {
        &[]
    }

    /// Takes note of a call of one of those. From then on its `text` is the name of its result.
    fn call(&self, _function: &str, _arguments: &[Syntax], _text: &str) -> Result<()> {
        Ok(())
    }
}

/// What a name stands for.
pub(crate) enum Symbol<'a> {
    Column {
        dimension: Dimension,
        /// Brings the stored value to coherent SI: not 1 for a latitude, which is stored in degrees.
        scale: f64,
        nature: Nature,
    },
    /// Whole numbers, which are exact.
    Count,
    /// Numbers of unknown unit. Only a condition takes them.
    Bare,
    Plain(PlainKind),
    Formula(&'a Formula),
}

/// A number with a unit, in SI.
pub(crate) struct Constant {
    pub value: f64,
    pub dimension: Dimension,
    pub nature: Nature,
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
    /// One of the formula's surfaces, and its arguments. Those that it does not have repeat the first.
    Lookup(usize, [usize; MOST_AXES]),
    /// A condition, and the step to take if it is false and if it is true; `None` gives a null. No arithmetic
    /// sees this: the formula is [decided](Formula::decided) first.
    Choice(usize, [Option<usize>; 2]),
}

/// A checked formula.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Formula {
    pub(super) steps: Vec<Step>,
    pub(super) result: usize,
    pub(super) rules: Rules,
    pub(super) surfaces: Vec<Surface>,
    inputs: Vec<Input>,
    /// What each input is called.
    names: Vec<String>,
    conditions: Vec<Condition>,
    dimension: Dimension,
    kind: Kind,
}

impl Expression {
    pub(crate) fn of(syntax: &Syntax, scope: &dyn Scope) -> Result<Self> {
        build::expression(syntax, scope, false)
    }
}

impl Condition {
    pub(crate) fn compile(text: &str, scope: &dyn Scope) -> Result<Self> {
        build::condition(&Syntax::parse(text)?, scope)
    }
}

impl Formula {
    /// In the order that evaluation takes them.
    pub(crate) fn inputs(&self) -> &[Input] {
        &self.inputs
    }

    pub(crate) fn names(&self) -> &[String] {
        &self.names
    }

    pub(crate) fn conditions(&self) -> &[Condition] {
        &self.conditions
    }

    pub(crate) fn dimension(&self) -> Dimension {
        self.dimension
    }

    pub(crate) fn kind(&self) -> Kind {
        self.kind
    }

    /// Whether it has π or 2π, by name or to three digits.
    pub(crate) fn has_pi(&self) -> bool {
        let is_pi =
            |value: f64| [1.0, 2.0].iter().any(|k| (value / (k * std::f64::consts::PI) - 1.0).abs() < 1e-3);
        self.steps.iter().any(|step| matches!(*step, Step::Constant(value) if is_pi(value)))
    }

    /// Whether it multiplies a torque by turns, and so is short of a power by 2π.
    pub(crate) fn is_torque_times_turns(&self) -> bool {
        self.kind.has_torque && self.kind.turns == 1 && !self.has_pi()
    }

    /// The arithmetic that is left when its conditions come out so. `None` if the result is null.
    pub(crate) fn decided(&self, outcomes: &[Option<bool>]) -> Option<Self> {
        let (mut is_needed, mut chosen) =
            (vec![false; self.steps.len()], Vec::from_iter(0..self.steps.len()));
        is_needed[self.result] = true;
        for (place, step) in self.steps.iter().enumerate().rev() {
            match *step {
                _ if !is_needed[place] => {}
                Step::Input(_) | Step::Constant(_) => {}
                Step::Unary(_, a) => is_needed[a] = true,
                Step::Binary(_, a, b) => (is_needed[a], is_needed[b]) = (true, true),
                Step::Lookup(_, arguments) => arguments.iter().for_each(|it| is_needed[*it] = true),
                Step::Choice(condition, branches) => {
                    chosen[place] = branches[usize::from(outcomes[condition]?)]?;
                    is_needed[chosen[place]] = true;
                }
            }
        }
        let (steps, inputs, names, conditions) = Default::default();
        let (mut left, mut moved) = (
            Self { steps, inputs, names, conditions, surfaces: self.surfaces.clone(), ..*self },
            chosen.clone(),
        );
        for (place, step) in self.steps.iter().enumerate().filter(|(place, _)| is_needed[*place]) {
            let step = match *step {
                Step::Choice(..) => {
                    moved[place] = moved[chosen[place]];
                    continue;
                }
                Step::Input(input) => {
                    left.inputs.push(self.inputs[input].clone());
                    left.names.push(self.names[input].clone());
                    Step::Input(left.inputs.len() - 1)
                }
                Step::Constant(_) => *step,
                Step::Unary(function, a) => Step::Unary(function, moved[a]),
                Step::Binary(operator, a, b) => Step::Binary(operator, moved[a], moved[b]),
                Step::Lookup(surface, arguments) => Step::Lookup(surface, arguments.map(|it| moved[it])),
            };
            moved[place] = left.steps.len();
            left.steps.push(step);
        }
        Some(Self { result: moved[self.result], ..left })
    }
}
