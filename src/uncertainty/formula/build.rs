//! Gives meaning to what the parser reads: checks dimensions, folds constants, and keeps each step once.

use super::function::{Function, Operator};
use super::{Formula, MAX_INPUTS, MAX_STEPS, Scope, Step, Symbol};
use crate::units::Dimension;
use crate::{Error, Result};

/// A part of a formula.
#[derive(Clone, Copy)]
pub(super) struct Term<'a> {
    step: usize,
    dimension: Dimension,
    text: &'a str,
    /// How many temperature readings it adds up: 1 for `T` or `(T1 + T2) / 2`, 0 for `T1 - T2`.
    readings: Option<f64>,
    /// The number and the unit, if this is just a constant on a scale such as °C.
    on_offset_scale: Option<(&'a str, &'a str)>,
}

pub(super) struct Builder<'a> {
    scope: &'a dyn Scope,
    steps: Vec<Step>,
    inputs: Vec<String>,
}

impl<'a> Builder<'a> {
    pub(super) fn new(scope: &'a dyn Scope) -> Self {
        Self { scope, steps: Vec::new(), inputs: Vec::new() }
    }

    pub(super) fn finish(self, term: Term) -> Formula {
        let Term { step: result, dimension, readings, .. } = term;
        Formula { steps: self.steps, result, inputs: self.inputs, dimension, readings }
    }

    pub(super) fn number(
        &mut self,
        number: &'a str,
        unit: Option<&'a str>,
        text: &'a str,
    ) -> Result<Term<'a>> {
        let Some(unit) = unit else {
            let value: f64 = number.parse().unwrap_or(f64::NAN);
            let digits = number.split(['e', 'E']).next().unwrap_or_default();
            if !value.is_finite() || value == 0.0 && digits.contains(|c| ('1'..='9').contains(&c)) {
                return Err(Error::pipeline(format!("a double cannot hold `{number}`")));
            }
            return self.term(Step::Constant(value), Dimension::NONE, text);
        };
        let constant = self.scope.constant(number, unit)?;
        let term = self.term(Step::Constant(constant.value), constant.dimension, text)?;
        Ok(match constant.has_offset {
            true => Term { readings: Some(1.0), on_offset_scale: Some((number, unit)), ..term },
            false => term,
        })
    }

    pub(super) fn name(&mut self, name: &'a str) -> Result<Term<'a>> {
        let scope = self.scope;
        match scope.symbol(name) {
            Ok(Symbol::Column { dimension, scale, is_reading }) => {
                let mut step = self.input(name)?;
                if scale != 1.0 {
                    let (input, factor) = (self.push(step)?, self.push(Step::Constant(scale))?);
                    step = Step::Binary(Operator::Multiply, input, factor);
                }
                Ok(Term { readings: Some(f64::from(is_reading)), ..self.term(step, dimension, name)? })
            }
            Ok(Symbol::Formula(formula)) => self.include(formula, name),
            Err(_) if name == "pi" || name == "π" => {
                self.term(Step::Constant(std::f64::consts::PI), Dimension::NONE, name)
            }
            Err(unknown) => Err(unknown),
        }
    }

    /// `-40 [degC]` is the reading −40 °C, not the negative of 313.15 K.
    pub(super) fn negate(&mut self, operand: Term<'a>, text: &'a str) -> Result<Term<'a>> {
        let Some((number, unit)) = operand.on_offset_scale else {
            return self.unary(Function::Negate, operand, text);
        };
        let constant = self.scope.constant(&format!("-{number}"), unit)?;
        Ok(Term {
            readings: Some(1.0),
            ..self.term(Step::Constant(constant.value), constant.dimension, text)?
        })
    }

    pub(super) fn unary(&mut self, function: Function, operand: Term<'a>, text: &'a str) -> Result<Term<'a>> {
        let dimension = match function {
            Function::Negate | Function::Abs => operand.dimension,
            Function::Sqrt => self.raised(operand, 0.5, text)?,
            Function::Cbrt => self.raised(operand, 1.0 / 3.0, text)?,
            Function::Power(exponent) => self.raised(operand, exponent, text)?,
            _ => self.plain(operand, text)?,
        };
        let step = match self.constant(operand) {
            Some(x) => folded(function.at(x), function.fault(x), text)?,
            None => Step::Unary(function, operand.step),
        };
        let readings = match function {
            Function::Negate => operand.readings.map(|count| -count),
            Function::Abs => operand.readings.map(f64::abs),
            _ => None,
        };
        Ok(Term { readings, ..self.term(step, dimension, text)? })
    }

    pub(super) fn binary(
        &mut self,
        op: Operator,
        a: Term<'a>,
        b: Term<'a>,
        text: &'a str,
    ) -> Result<Term<'a>> {
        let too_high = || Error::pipeline(format!("the dimension of `{text}` has too high a power"));
        let dimension = match op {
            Operator::Add | Operator::Subtract => self.alike(a, b, text)?,
            Operator::Multiply => a.dimension.mul(b.dimension).ok_or_else(too_high)?,
            Operator::Divide => a.dimension.div(b.dimension).ok_or_else(too_high)?,
            Operator::Atan2 => self.alike(a, b, text).map(|_| Dimension::NONE)?,
            Operator::Power => {
                self.plain(b, text)?;
                match self.constant(b) {
                    Some(exponent) => return self.unary(Function::Power(exponent), a, text),
                    None => self.plain(a, text)?,
                }
            }
        };
        let step = match (self.constant(a), self.constant(b)) {
            (Some(x), Some(y)) => folded(op.at(x, y), op.fault(x, y), text)?,
            _ => Step::Binary(op, a.step, b.step),
        };
        let readings = self.readings(op, a, b)?;
        Ok(Term { readings, ..self.term(step, dimension, text)? })
    }

    fn readings(&self, op: Operator, a: Term, b: Term) -> Result<Option<f64>> {
        let factor = |term: Term| self.constant(term).filter(|_| term.dimension == Dimension::NONE);
        let both = match op {
            Operator::Add | Operator::Subtract => a.readings.zip(b.readings),
            Operator::Multiply => a.readings.zip(factor(b)).or(b.readings.zip(factor(a))),
            Operator::Divide => a.readings.zip(factor(b)),
            Operator::Power | Operator::Atan2 => None,
        };
        let readings = both.map(|(x, y)| op.at(x, y));
        match [a, b].into_iter().find(|term| term.on_offset_scale.is_some()) {
            Some(constant) if op == Operator::Add && readings == Some(2.0) => {
                Err(Error::pipeline(format!("`{}` is a reading, and is added to another", constant.text))
                    .with_help("write a step in temperature in `K`, `delta_degC` or `delta_degF`"))
            }
            _ => Ok(readings),
        }
    }

    fn alike(&self, a: Term, b: Term, text: &str) -> Result<Dimension> {
        if a.dimension == b.dimension {
            return Ok(a.dimension);
        }
        let sides = format!("{}, but {}", self.described(a), self.described(b));
        let error = Error::pipeline(format!("`{text}` mixes dimensions: {sides}"));
        Err(match self.constant(a).or(self.constant(b)) {
            Some(_) => error.with_help("a constant takes its unit in brackets: `1.2 [kg/m^3]`"),
            None => error,
        })
    }

    fn plain(&self, term: Term, text: &str) -> Result<Dimension> {
        if term.dimension == Dimension::NONE {
            return Ok(Dimension::NONE);
        }
        Err(Error::pipeline(format!(
            "`{text}` needs a number without dimension, but {}",
            self.described(term)
        ))
        .with_help("divide it by a reference of the same dimension, as in `ln(p / 1 [bar])`"))
    }

    fn raised(&self, base: Term, exponent: f64, text: &str) -> Result<Dimension> {
        if base.dimension == Dimension::NONE {
            return Ok(Dimension::NONE);
        }
        let as_fraction = |denominator: i32| {
            let numerator = exponent * f64::from(denominator);
            let is_whole = (numerator - numerator.round()).abs() < 1e-12 && numerator.abs() < 1e4;
            base.dimension.root(denominator)?.pow(is_whole.then_some(numerator.round() as i32)?)
        };
        (1..=12).find_map(as_fraction).ok_or_else(|| {
            let base = self.described(base);
            Error::pipeline(format!("the dimension of `{text}` is no whole power of the base units: {base}"))
                .with_help("take one root of the whole product, or divide by a reference first")
        })
    }

    fn described(&self, term: Term) -> String {
        format!("`{}` is {}", term.text, self.scope.describe(term.dimension))
    }

    fn include(&mut self, formula: &Formula, name: &'a str) -> Result<Term<'a>> {
        let mut moved: Vec<usize> = Vec::with_capacity(formula.steps.len());
        for &step in &formula.steps {
            let step = match step {
                Step::Input(input) => self.input(&formula.inputs[input])?,
                Step::Constant(_) => step,
                Step::Unary(function, a) => Step::Unary(function, moved[a]),
                Step::Binary(operator, a, b) => Step::Binary(operator, moved[a], moved[b]),
            };
            moved.push(self.push(step)?);
        }
        let term = self.term(self.steps[moved[formula.result]], formula.dimension, name)?;
        Ok(Term { readings: formula.readings, ..term })
    }

    fn input(&mut self, name: &str) -> Result<Step> {
        if let Some(known) = self.inputs.iter().position(|input| input == name) {
            return Ok(Step::Input(known));
        }
        if self.inputs.len() == MAX_INPUTS {
            return Err(Error::pipeline(format!("a formula depends on at most {MAX_INPUTS} columns")));
        }
        self.inputs.push(name.to_owned());
        Ok(Step::Input(self.inputs.len() - 1))
    }

    fn constant(&self, term: Term) -> Option<f64> {
        match self.steps[term.step] {
            Step::Constant(value) => Some(value),
            _ => None,
        }
    }

    fn term(&mut self, step: Step, dimension: Dimension, text: &'a str) -> Result<Term<'a>> {
        Ok(Term { step: self.push(step)?, dimension, text, readings: None, on_offset_scale: None })
    }

    fn push(&mut self, step: Step) -> Result<usize> {
        if let Some(known) = self.steps.iter().position(|earlier| *earlier == step) {
            return Ok(known);
        }
        if self.steps.len() == MAX_STEPS {
            let limit =
                format!("a formula has at most {MAX_STEPS} steps, with those of the formulas it names");
            return Err(Error::pipeline(limit));
        }
        self.steps.push(step);
        Ok(self.steps.len() - 1)
    }
}

fn folded(value: f64, fault: &str, text: &str) -> Result<Step> {
    if value.is_finite() {
        Ok(Step::Constant(value))
    } else {
        Err(Error::pipeline(format!("`{text}` is {fault}")))
    }
}
