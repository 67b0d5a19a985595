//! The functions that a formula may call.

use super::Step;
use super::plain;
use super::{Builder, Term};
use crate::uncertainty::formula::function::{FUNCTIONS, Operator};
use crate::uncertainty::formula::kind::Nature;
use crate::uncertainty::formula::syntax::{Form, Syntax};
use crate::uncertainty::formula::{Input, Kind};
use crate::units::Dimension;
use crate::{Error, Result};

/// Those that take more than one number, each as it is written.
const OTHERS: [(&str, &str); 5] = [
    ("atan2", "atan2(y, x)"),
    ("if", "if(CONDITION, a, b)"),
    ("angular", "angular(N)"),
    ("number", "number(T, [degC])"),
    ("quantity", "quantity(x, [hPa])"),
];

impl<'a> Builder<'a> {
    pub(super) fn call(&mut self, name: &str, arguments: &[Syntax<'a>], text: &'a str) -> Result<Term<'a>> {
        if self.scope.functions().contains(&name) {
            self.scope.call(name, arguments, text)?;
            return self.name(text);
        }
        match (name, FUNCTIONS.iter().find(|(known, _)| *known == name), arguments) {
            (_, Some(&(_, function)), [x]) => self.whole(x).and_then(|x| self.unary(function, x, text)),
            ("atan2", _, [y, x]) => {
                let (y, x) = (self.whole(y)?, self.whole(x)?);
                self.binary(Operator::Atan2, y, x, text)
            }
            ("if", _, [condition, a, b]) => self.choice(condition, a, b, text),
            ("angular", _, [turns]) => self.angular(turns, text),
            ("number", _, [x, Syntax { form: Form::Unit(unit), .. }]) => self.number_in(x, unit, text),
            ("quantity", _, [x, Syntax { form: Form::Unit(unit), .. }]) => self.quantity_in(x, unit, text),
            (_, Some(_), _) => Err(Error::pipeline(format!("`{text}` is to be written as `{name}(x)`"))),
            _ => Err(match OTHERS.iter().find(|(known, _)| *known == name) {
                Some((_, example)) => Error::pipeline(format!("`{text}` is to be written as `{example}`")),
                None => {
                    let known =
                        FUNCTIONS.iter().map(|(name, _)| name).chain(OTHERS.iter().map(|(name, _)| name));
                    let known: Vec<&str> = known.chain(self.scope.functions()).copied().collect();
                    Error::pipeline(format!("there is no function `{name}`"))
                        .with_help(format!("the functions here are {}", known.join(", ")))
                }
            }),
        }
    }

    fn choice(
        &mut self,
        condition: &Syntax,
        a: &Syntax<'a>,
        b: &Syntax<'a>,
        text: &'a str,
    ) -> Result<Term<'a>> {
        let condition = self.condition(plain::condition(condition, self.scope)?);
        let mut branch =
            |syntax| (!plain::is_null(syntax, self.scope)).then(|| self.whole(syntax)).transpose();
        let (a, b) = (branch(a)?, branch(b)?);
        let (dimension, kind) = match (a, b) {
            (Some(a), Some(b)) => {
                plain::comparable([a, b].map(|it| (it.text, it.kind.nature(it.dimension))), text)?;
                (self.alike(a, b, text)?, a.kind.either(b.kind, a.dimension))
            }
            (Some(only), None) | (None, Some(only)) => (only.dimension, only.kind),
            (None, None) => return Err(Error::pipeline(format!("`{text}` is always null"))),
        };
        let step = Step::Choice(condition, [b, a].map(|branch| branch.map(|term| term.step)));
        Ok(Term { kind, ..self.term(step, dimension, text)? })
    }

    pub(super) fn look_up(
        &mut self,
        [table, column]: [&str; 2],
        arguments: &[Syntax<'a>],
        text: &'a str,
    ) -> Result<Term<'a>> {
        let function = self.scope.tabulated(table, column)?;
        let usage = format!(
            "`{table}.{column}({})`",
            Vec::from_iter(function.axes.iter().map(|it| &*it.0)).join(", ")
        );
        if arguments.len() != function.axes.len() {
            return Err(Error::pipeline(format!("`{text}` is to be written as {usage}")));
        }
        let mut steps = Vec::new();
        for (argument, (axis, dimension, nature)) in arguments.iter().zip(&function.axes) {
            let argument = self.whole(argument)?;
            if argument.dimension != *dimension {
                let (found, wanted) = (self.described(argument), self.scope.describe(*dimension));
                return Err(Error::pipeline(format!("{found}, but the axis `{axis}` is {wanted}"))
                    .with_help(format!("the order is {usage}")));
            }
            plain::comparable([(argument.text, argument.kind.nature(*dimension)), (axis, *nature)], text)?;
            steps.push(argument.step);
        }
        let arguments = std::array::from_fn(|axis| *steps.get(axis).unwrap_or(&steps[0]));
        let step = Step::Lookup(self.surface(&function.values), arguments);
        let mut sum = self.push(step)?;
        let own = format!("{table}.{column}");
        let known = function.errors.iter().flatten().map(|(name, shifts)| (name, Some(shifts)));
        for (name, shifts) in known.chain(function.errors.is_none().then_some((&own, None))) {
            let input = Input::Error { name: name.clone(), is_known: shifts.is_some() };
            let input = self.input(input, &format!("error of {name}"))?;
            let mut error = self.push(input)?;
            if let Some(shifts) = shifts {
                let size = Step::Lookup(self.surface(shifts), arguments);
                let size = self.push(size)?;
                error = self.push(Step::Binary(Operator::Multiply, size, error))?;
            }
            sum = self.push(Step::Binary(Operator::Add, sum, error))?;
        }
        Ok(Term { step: sum, dimension: function.dimension, text, kind: Kind::of(function.nature) })
    }

    fn angular(&mut self, turns: &Syntax<'a>, text: &'a str) -> Result<Term<'a>> {
        let turns = self.whole(turns)?;
        if turns.kind.nature(turns.dimension) == Nature::Radians {
            return Err(Error::pipeline(format!("`{}` is in radians per second already", turns.text)));
        }
        if Dimension::NONE.div(Dimension::TIME) != Some(turns.dimension) {
            return Err(Error::pipeline(format!(
                "`{text}` needs a frequency, but {}",
                self.described(turns)
            )));
        }
        let tau = self.term(Step::Constant(std::f64::consts::TAU), Dimension::NONE, text)?;
        Ok(Self::of_nature(self.binary(Operator::Multiply, tau, turns, text)?, Nature::Radians))
    }

    /// The pure number that a quantity is in some unit.
    fn number_in(&mut self, x: &Syntax<'a>, unit: &str, text: &'a str) -> Result<Term<'a>> {
        let (mut x, (size, zero)) = (self.whole(x)?, self.scope.unit(unit)?);
        let one = Term { text: "the unit", ..self.term(Step::Constant(size.value), size.dimension, text)? };
        if x.dimension != size.dimension {
            let (found, wanted) = (self.described(x), self.scope.describe(size.dimension));
            return Err(Error::pipeline(format!("{found}, but `{unit}` is {wanted}")));
        }
        match (x.kind.nature(x.dimension), size.nature) {
            (Nature::Absolute, Nature::Gauge)
            | (Nature::Turns, Nature::Radians)
            | (Nature::Radians, Nature::Turns) => {
                return Err(Error::pipeline(format!("`{}` is of another kind than `{unit}`", x.text))
                    .with_help("add the ambient pressure, or the factor 2π, in the formula"));
            }
            (Nature::TemperatureDifference, _) => {}
            _ if zero != 0.0 => {
                let zero = self.term(Step::Constant(zero), size.dimension, text)?;
                x = self.binary(Operator::Subtract, Self::of_nature(x, Nature::Other), zero, text)?;
            }
            _ => {}
        }
        Ok(Self::of_nature(self.binary(Operator::Divide, x, one, text)?, Nature::Other))
    }

    fn quantity_in(&mut self, x: &Syntax<'a>, unit: &str, text: &'a str) -> Result<Term<'a>> {
        let (x, (size, zero)) = (self.whole(x)?, self.scope.unit(unit)?);
        self.plain(x, text)?;
        let one = self.term(Step::Constant(size.value), size.dimension, text)?;
        let mut amount = self.binary(Operator::Multiply, x, one, text)?;
        if zero != 0.0 {
            let zero = self.term(Step::Constant(zero), size.dimension, text)?;
            amount = self.binary(Operator::Add, amount, zero, text)?;
        }
        // A number of kelvins may be a difference as well.
        let is_open = size.nature == Nature::Reading && !size.has_offset;
        Ok(Self::of_nature(amount, if is_open { Nature::Other } else { size.nature }))
    }
}
