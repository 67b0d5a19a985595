//! The grammar of formulas. Nothing outside it is accepted, and nothing is run as code.
//!
//! ```text
//! sum     = product { ("+" | "-") product }
//! product = signed { ("*" | "/") signed }
//! signed  = ("+" | "-") signed | power
//! power   = atom [ ("^" | "**") signed ]
//! atom    = number [ "[" unit "]" ] | name | "`" any name "`" | function "(" sum { "," sum } ")" | "(" sum ")"
//! ```

use super::build::{Builder, Term};
use super::function::{FUNCTIONS, Function, Operator};
use super::{Formula, MAX_CHARACTERS, MAX_DEPTH, Scope};
use crate::{Error, Result};

const MINUS: [&str; 2] = ["-", "−"];

pub(super) fn formula(text: &str, scope: &dyn Scope) -> Result<Formula> {
    if text.chars().count() > MAX_CHARACTERS {
        return Err(Error::pipeline(format!("a formula has at most {MAX_CHARACTERS} characters")));
    }
    let mut parser = Parser { text, at: 0, depth: 0, builder: Builder::new(scope) };
    let term = parser.sum()?;
    if !parser.rest().is_empty() {
        return Err(parser
            .expected("an operator")
            .with_help("write `*` for every product, and a constant's unit in brackets: `1.2 [kg/m^3]`"));
    }
    Ok(parser.builder.finish(term))
}

struct Parser<'a> {
    text: &'a str,
    at: usize,
    depth: usize,
    builder: Builder<'a>,
}

impl<'a> Parser<'a> {
    fn rest(&mut self) -> &'a str {
        let rest = self.text[self.at..].trim_start();
        self.at = self.text.len() - rest.len();
        rest
    }

    fn take(&mut self, signs: &[&str]) -> bool {
        let rest = self.rest();
        let found = signs.iter().find(|sign| rest.starts_with(**sign));
        self.at += found.map_or(0, |sign| sign.len());
        found.is_some()
    }

    fn since(&self, start: usize) -> &'a str {
        self.text[start..self.at].trim()
    }

    fn expected(&mut self, what: &str) -> Error {
        let found: String = self.rest().chars().take(20).collect();
        let place = self.text[..self.at].chars().count() + 1;
        Error::pipeline(match found.as_str() {
            "" => format!("the formula ends where it needs {what}"),
            _ => format!("the formula needs {what} at character {place}, but has `{found}`"),
        })
    }

    fn sum(&mut self) -> Result<Term<'a>> {
        self.chain(Self::product, [(&["+"], Operator::Add), (&MINUS, Operator::Subtract)])
    }

    fn product(&mut self) -> Result<Term<'a>> {
        self.chain(Self::signed, [(&["*", "×", "·"], Operator::Multiply), (&["/"], Operator::Divide)])
    }

    fn chain(
        &mut self,
        operand: fn(&mut Self) -> Result<Term<'a>>,
        operators: [(&[&str], Operator); 2],
    ) -> Result<Term<'a>> {
        let start = self.at;
        let mut left = operand(self)?;
        while let Some(&(_, operator)) = operators.iter().find(|(signs, _)| self.take(signs)) {
            let right = operand(self)?;
            left = self.builder.binary(operator, left, right, self.since(start))?;
        }
        Ok(left)
    }

    fn signed(&mut self) -> Result<Term<'a>> {
        self.depth += 1;
        if self.depth > MAX_DEPTH {
            return Err(Error::pipeline(format!("a formula nests at most {MAX_DEPTH} deep")));
        }
        let start = self.at;
        let term = if self.take(&MINUS) {
            let operand = self.signed()?;
            self.builder.negate(operand, self.since(start))?
        } else if self.take(&["+"]) {
            self.signed()?
        } else {
            self.power()?
        };
        self.depth -= 1;
        Ok(term)
    }

    fn power(&mut self) -> Result<Term<'a>> {
        let start = self.at;
        let base = self.atom()?;
        if !self.take(&["^", "**"]) {
            return Ok(base);
        }
        let exponent = self.signed()?;
        self.builder.binary(Operator::Power, base, exponent, self.since(start))
    }

    fn atom(&mut self) -> Result<Term<'a>> {
        let rest = self.rest();
        let start = self.at;
        if self.take(&["("]) {
            let inner = self.sum()?;
            return self.sign(")").map(|()| inner);
        }
        if self.take(&["`"]) {
            let name = self.until('`')?;
            return self.builder.name(name);
        }
        if let length @ 1.. = number_length(rest) {
            self.at += length;
            let unit = if self.take(&["["]) { Some(self.until(']')?) } else { None };
            return self.builder.number(&rest[..length], unit, self.since(start));
        }
        let is_letter = |c: char| c.is_alphanumeric() && !"²³¹".contains(c) || c == '_';
        let name = &rest[..rest.find(|c| !is_letter(c)).unwrap_or(rest.len())];
        if name.is_empty() {
            return Err(self.expected("a number, a name or `(`"));
        }
        self.at += name.len();
        if self.take(&["("]) { self.call(name, start) } else { self.builder.name(name) }
    }

    fn call(&mut self, name: &str, start: usize) -> Result<Term<'a>> {
        if name == "atan2" {
            let y = self.sum()?;
            self.sign(",")?;
            let x = self.sum()?;
            self.sign(")")?;
            return self.builder.binary(Operator::Atan2, y, x, self.since(start));
        }
        let function = function_named(name)?;
        let argument = self.sum()?;
        self.sign(")")?;
        self.builder.unary(function, argument, self.since(start))
    }

    fn sign(&mut self, sign: &str) -> Result<()> {
        if self.take(&[sign]) { Ok(()) } else { Err(self.expected(&format!("`{sign}`"))) }
    }

    fn until(&mut self, end: char) -> Result<&'a str> {
        let Some((inside, _)) = self.text[self.at..].split_once(end) else {
            return Err(Error::pipeline(format!("the formula lacks a closing {end}")));
        };
        self.at += inside.len() + end.len_utf8();
        Ok(inside.trim())
    }
}

fn function_named(name: &str) -> Result<Function> {
    FUNCTIONS.iter().find(|(known, _)| *known == name).map(|(_, function)| *function).ok_or_else(|| {
        let known: Vec<&str> = FUNCTIONS.iter().map(|(name, _)| *name).collect();
        Error::pipeline(format!("there is no function `{name}`"))
            .with_help(format!("the functions are {} and atan2", known.join(", ")))
    })
}

fn number_length(text: &str) -> usize {
    if !text.starts_with(|c: char| c.is_ascii_digit() || c == '.') {
        return 0;
    }
    fast_float2::parse_partial::<f64, _>(text).map_or(0, |(_, length)| length)
}
