//! Gives meaning to the arithmetic that the parser reads: checks dimensions and kinds, folds constants, and keeps
//! each step once.

mod calls;
mod plain;

pub(super) use plain::{condition, expression};

use super::constants::Codata;
use super::function::{Function, Operator};
use super::kind::{Kind, Nature};
use super::syntax::{Form, Link, Syntax};
use super::{Condition, Formula, Input, MAX_INPUTS, MAX_STEPS, Scope, Step, Surface, Symbol};
use crate::units::Dimension;
use crate::{Error, Result};

/// A part of a formula.
#[derive(Clone, Copy)]
struct Term<'a> {
    pub step: usize,
    pub dimension: Dimension,
    pub text: &'a str,
    pub kind: Kind,
}

struct Builder<'a> {
    pub scope: &'a dyn Scope,
    /// A condition takes the values of earlier formulas, and not their steps.
    is_in_condition: bool,
    steps: Vec<Step>,
    inputs: Vec<Input>,
    names: Vec<String>,
    conditions: Vec<Condition>,
    surfaces: Vec<Surface>,
}

pub(super) fn formula(syntax: &Syntax, scope: &dyn Scope, is_in_condition: bool) -> Result<Formula> {
    let (steps, inputs, names, conditions, surfaces) = Default::default();
    let mut builder = Builder { scope, is_in_condition, steps, inputs, names, conditions, surfaces };
    let Term { step: result, dimension, kind, .. } = builder.whole(syntax)?;
    let Builder { steps, inputs, names, conditions, surfaces, .. } = builder;
    Ok(Formula { steps, result, rules: scope.rules(), inputs, names, conditions, surfaces, dimension, kind })
}

/// Fails unless two parts of `text` have one dimension. Each comes with its own text.
fn alike(sides: [(&str, Dimension); 2], has_constant: bool, text: &str, scope: &dyn Scope) -> Result<()> {
    if sides[0].1 == sides[1].1 {
        return Ok(());
    }
    let [a, b] = sides.map(|(text, dimension)| format!("`{text}` is {}", scope.describe(dimension)));
    let help = has_constant.then_some("a constant takes its unit in brackets: `1.2 [kg/m^3]`");
    Err(Error::pipeline(format!("`{text}` mixes dimensions: {a}, but {b}")).with_any_help(help))
}

impl<'a> Builder<'a> {
    /// A part that nothing more is added to.
    fn whole(&mut self, syntax: &Syntax<'a>) -> Result<Term<'a>> {
        let term = self.part(syntax)?;
        self.balanced(term)
    }

    fn balanced(&self, term: Term<'a>) -> Result<Term<'a>> {
        if !term.kind.is_unbalanced || self.scope.rules().are_first() {
            return Ok(term);
        }
        let weight = (term.kind.weight * 1e6).round() / 1e6;
        let message = format!(
            "a constant in °C or °F is a reading, so `{}` adds up {weight} readings: it is neither a temperature (1) nor a difference (0)",
            term.text
        );
        Err(Error::pipeline(message).with_help(
            "write a step in `K`, `delta_degC` or `delta_degF`; for a formula in degrees, write `quantity(0.998 * number(T, [degC]) + 0.3, [degC])`",
        ))
    }

    fn part(&mut self, syntax: &Syntax<'a>) -> Result<Term<'a>> {
        let text = syntax.text;
        match &syntax.form {
            Form::Number { digits, unit: None } => self.number(digits, text),
            Form::Number { digits, unit: Some(unit) } => self.amount(digits, unit, text),
            Form::Name(name) => self.name(name),
            Form::Constant(name) => self.codata(Codata::named(name)?, text),
            Form::Negative(operand) => match operand.form {
                // `-40 [degC]` is the reading −40 °C, not the negative of 313.15 K.
                Form::Number { digits, unit: Some(unit) }
                    if self.scope.constant(digits, unit)?.has_offset =>
                {
                    self.amount(&format!("-{digits}"), unit, text)
                }
                _ => self.part(operand).and_then(|operand| self.unary(Function::Negate, operand, text)),
            },
            Form::Chain(first, links) => self.chain(first, links),
            Form::Call(function, arguments) => self.call(function, arguments, text),
            Form::Lookup(names, arguments) => self.look_up(*names, arguments, text),
            Form::Unit(_) => Err(Error::pipeline(format!("the unit `{text}` needs a number before it"))),
            Form::Text(_) => Err(Error::pipeline(format!("{text} is text, where a number is needed"))
                .with_help("a name with spaces goes in backticks")),
            Form::Compare(..) | Form::IsNull(_) | Form::Not(_) | Form::All(_) | Form::Any(_) => {
                Err(Error::pipeline(format!("`{text}` is true or false, where a number is needed"))
                    .with_help("write `if(CONDITION, 1, 0)`"))
            }
        }
    }

    fn chain(&mut self, first: &Syntax<'a>, links: &[Link<'a>]) -> Result<Term<'a>> {
        let (mut left, rest) = match plain::elapsed(first, links, self.scope)? {
            Some((input, used)) => {
                let text = links[used - 1].text;
                let step = self.input(input, text)?;
                (self.term(step, Dimension::TIME, text)?, &links[used..])
            }
            None => (self.part(first)?, links),
        };
        for Link { operator, operand, text } in rest {
            let right = self.part(operand)?;
            left = self.binary(*operator, left, right, text)?;
        }
        Ok(left)
    }

    fn number(&mut self, number: &str, text: &'a str) -> Result<Term<'a>> {
        let value: f64 = number.parse().unwrap_or(f64::NAN);
        let digits = number.split(['e', 'E']).next().unwrap_or_default();
        if !value.is_finite() || value == 0.0 && digits.contains(|c| ('1'..='9').contains(&c)) {
            return Err(Error::pipeline(format!("a double cannot hold `{number}`")));
        }
        self.term(Step::Constant(value), Dimension::NONE, text)
    }

    fn amount(&mut self, number: &str, unit: &str, text: &'a str) -> Result<Term<'a>> {
        let constant = self.scope.constant(number, unit)?;
        let term = self.term(Step::Constant(constant.value), constant.dimension, text)?;
        Ok(Term { kind: Kind::of_constant(constant.nature, constant.has_offset), ..term })
    }

    fn codata(&mut self, constant: &'static Codata, text: &'a str) -> Result<Term<'a>> {
        let step = match constant.errors().is_empty() {
            true => Step::Constant(constant.value),
            false => self.input(Input::Constant(constant), text)?,
        };
        self.term(step, self.scope.constant("1", constant.unit)?.dimension, text)
    }

    fn name(&mut self, name: &'a str) -> Result<Term<'a>> {
        let (dimension, scale, kind) = match self.scope.symbol(name) {
            Ok(Symbol::Column { dimension, scale, nature }) => (dimension, scale, Kind::of(nature)),
            Ok(Symbol::Count) => (Dimension::NONE, 1.0, Kind::unknown()),
            Ok(Symbol::Bare) if self.is_in_condition => (Dimension::NONE, 1.0, Kind::unknown()),
            Ok(Symbol::Formula(formula)) if self.is_in_condition => (formula.dimension, 1.0, formula.kind),
            Ok(Symbol::Formula(formula)) => return self.include(formula, name),
            Ok(Symbol::Plain(kind)) if kind.is_moment() => {
                return Err(Error::pipeline(format!(
                    "`{name}` is {}, where a number is needed",
                    kind.words()
                ))
                .with_help(format!("take a difference, as in `{name} - \"2026-01-01\"`")));
            }
            Ok(Symbol::Bare | Symbol::Plain(_)) => {
                let message =
                    format!("`{name}` has a `type` and is not converted, so it cannot be in a formula");
                return Err(Error::pipeline(message)
                    .with_help("give it a `quantity` or a `unit` instead; a pure number has `unit: 1`"));
            }
            Err(_) if name == "pi" || name == "π" => {
                return self.term(Step::Constant(std::f64::consts::PI), Dimension::NONE, name);
            }
            Err(unknown) => return Err(unknown),
        };
        let mut step = self.input(Input::Column(name.to_owned()), name)?;
        if scale != 1.0 {
            let (input, factor) = (self.push(step)?, self.push(Step::Constant(scale))?);
            step = Step::Binary(Operator::Multiply, input, factor);
        }
        Ok(Term { kind, ..self.term(step, dimension, name)? })
    }

    fn unary(&mut self, function: Function, operand: Term<'a>, text: &'a str) -> Result<Term<'a>> {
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
        let kind = match function {
            Function::Negate => operand.kind.scaled(-1.0),
            Function::Abs => operand.kind.scaled(1f64.copysign(operand.kind.weight)),
            _ => self.balanced(operand).map(|_| Kind::unknown())?,
        };
        Ok(Term { kind, ..self.term(step, dimension, text)? })
    }

    fn binary(&mut self, op: Operator, a: Term<'a>, b: Term<'a>, text: &'a str) -> Result<Term<'a>> {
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
        let [one, other] = [a, b].map(|term| (term.kind, term.dimension, self.constant(term)));
        let kind = Kind::after(op, one, other);
        if !kind.has_scale_constant {
            self.balanced(a).and(self.balanced(b))?;
        }
        Ok(Term { kind, ..self.term(step, dimension, text)? })
    }

    fn alike(&self, a: Term, b: Term, text: &str) -> Result<Dimension> {
        let has_constant = self.constant(a).or(self.constant(b)).is_some();
        alike([a, b].map(|term| (term.text, term.dimension)), has_constant, text, self.scope)
            .map(|()| a.dimension)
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
                Step::Input(input) => self.input(formula.inputs[input].clone(), &formula.names[input])?,
                Step::Constant(_) => step,
                Step::Unary(function, a) => Step::Unary(function, moved[a]),
                Step::Binary(operator, a, b) => Step::Binary(operator, moved[a], moved[b]),
                Step::Lookup(surface, arguments) => {
                    Step::Lookup(self.surface(&formula.surfaces[surface]), arguments.map(|it| moved[it]))
                }
                Step::Choice(condition, branches) => Step::Choice(
                    self.condition(formula.conditions[condition].clone()),
                    branches.map(|branch| branch.map(|branch| moved[branch])),
                ),
            };
            moved.push(self.push(step)?);
        }
        Ok(Term { step: moved[formula.result], dimension: formula.dimension, text: name, kind: formula.kind })
    }

    fn condition(&mut self, condition: Condition) -> usize {
        self.conditions.iter().position(|known| *known == condition).unwrap_or_else(|| {
            self.conditions.push(condition);
            self.conditions.len() - 1
        })
    }

    fn surface(&mut self, surface: &Surface) -> usize {
        self.surfaces.iter().position(|known| known == surface).unwrap_or_else(|| {
            self.surfaces.push(surface.clone());
            self.surfaces.len() - 1
        })
    }

    fn input(&mut self, input: Input, name: &str) -> Result<Step> {
        if let Some(known) = self.inputs.iter().position(|known| *known == input) {
            return Ok(Step::Input(known));
        }
        if self.inputs.len() == MAX_INPUTS {
            return Err(Error::pipeline(format!("a formula depends on at most {MAX_INPUTS} columns")));
        }
        self.inputs.push(input);
        self.names.push(name.to_owned());
        Ok(Step::Input(self.inputs.len() - 1))
    }

    fn constant(&self, term: Term) -> Option<f64> {
        if let Step::Constant(value) = self.steps[term.step] { Some(value) } else { None }
    }

    fn term(&mut self, step: Step, dimension: Dimension, text: &'a str) -> Result<Term<'a>> {
        Ok(Term { step: self.push(step)?, dimension, text, kind: Kind::unknown() })
    }

    fn of_nature(term: Term<'a>, nature: Nature) -> Term<'a> {
        let mut kind = Kind::of(nature);
        kind.is_plain_sum = false;
        Term { kind, ..term }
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
