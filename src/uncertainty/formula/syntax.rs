//! The grammar of formulas and conditions. Nothing outside it is accepted, and nothing is run as code.
//!
//! ```text
//! either     = both { "or" both }
//! both       = negation { "and" negation }
//! negation   = "not" negation | comparison
//! comparison = sum [ ("==" | "!=" | "<" | "<=" | ">" | ">=") sum | ["not"] "in" list | "is" ["not"] "null" ]
//! sum        = product { ("+" | "-") product }
//! product    = signed { ("*" | "/") signed }
//! signed     = ("+" | "-") signed | power
//! power      = atom [ ("^" | "**") signed ]
//! atom       = number [ "[" unit "]" ] | "[" unit "]" | quoted text | name | "`" any name "`" | "const." name
//!            | function "(" [ either { "," either } ] ")" | "(" either ")"
//! ```

use super::expression::Comparison;
use super::function::Operator;
use super::{MAX_CHARACTERS, MAX_DEPTH};
use crate::{Error, Result};

const MINUS: [&str; 2] = ["-", "−"];
const COMPARISONS: [(&[&str], Comparison); 6] = [
    (&["!=", "<>", "≠"], Comparison::Unequal),
    (&["<=", "≤"], Comparison::AtMost),
    (&[">=", "≥"], Comparison::AtLeast),
    (&["==", "="], Comparison::Equal),
    (&["<"], Comparison::Less),
    (&[">"], Comparison::Greater),
];

/// A part of a formula, and its text.
#[derive(Debug)]
pub(crate) struct Syntax<'a> {
    pub text: &'a str,
    pub(super) form: Form<'a>,
}

#[derive(Debug)]
pub(super) enum Form<'a> {
    Number {
        digits: &'a str,
        unit: Option<&'a str>,
    },
    Unit(&'a str),
    Text(&'a str),
    Name(&'a str),
    Constant(&'a str),
    Negative(Box<Syntax<'a>>),
    /// From left to right. As a list, a long sum makes no deep tree.
    Chain(Box<Syntax<'a>>, Vec<Link<'a>>),
    /// A table and its column.
    Lookup([&'a str; 2], Vec<Syntax<'a>>),
    Call(&'a str, Vec<Syntax<'a>>),
    /// True if the comparison holds with any of them.
    Compare(Box<Syntax<'a>>, Comparison, Vec<Syntax<'a>>),
    IsNull(Box<Syntax<'a>>),
    Not(Box<Syntax<'a>>),
    All(Vec<Syntax<'a>>),
    Any(Vec<Syntax<'a>>),
}

#[derive(Debug)]
pub(super) struct Link<'a> {
    pub operator: Operator,
    pub operand: Syntax<'a>,
    /// Of the chain up to here.
    pub text: &'a str,
}

impl<'a> Syntax<'a> {
    pub(crate) fn parse(text: &'a str) -> Result<Self> {
        if text.chars().count() > MAX_CHARACTERS {
            return Err(Error::pipeline(format!("a formula has at most {MAX_CHARACTERS} characters")));
        }
        let mut parser = Parser { text, at: 0, depth: 0 };
        let syntax = parser.either()?;
        if parser.rest().is_empty() { Ok(syntax) } else { Err(parser.after_an_operand("an operator")) }
    }

    /// If it is nothing but a name.
    pub(crate) fn name(&self) -> Option<&'a str> {
        if let Form::Name(name) = self.form { Some(name) } else { None }
    }
}

struct Parser<'a> {
    text: &'a str,
    at: usize,
    depth: usize,
}

type Parsed<'a> = Result<Syntax<'a>>;

fn is_letter(c: char) -> bool {
    c.is_alphanumeric() && !"²³¹".contains(c) || c == '_'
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

    fn next_word(&mut self) -> &'a str {
        let rest = self.rest();
        &rest[..rest.find(|c| !is_letter(c)).unwrap_or(rest.len())]
    }

    fn take_word(&mut self, word: &str) -> bool {
        let is_next = self.next_word().eq_ignore_ascii_case(word);
        self.at += if is_next { word.len() } else { 0 };
        is_next
    }

    fn since(&self, start: usize, form: Form<'a>) -> Syntax<'a> {
        Syntax { text: self.text[start..self.at].trim(), form }
    }

    fn expected(&mut self, what: &str) -> Error {
        let found: String = self.rest().chars().take(20).collect();
        let place = self.text[..self.at].chars().count() + 1;
        Error::pipeline(match found.as_str() {
            "" => format!("the formula ends where it needs {what}"),
            _ => format!("the formula needs {what} at character {place}, but has `{found}`"),
        })
    }

    fn after_an_operand(&mut self, what: &str) -> Error {
        let help = self.rest().chars().next().map(|next| match next {
            '<' | '>' | '=' | '&' | '|' => "join conditions with `and` or `or`, as in `x > 1 and x < 2`",
            _ => "write `*` for every product, and a constant's unit in brackets: `1.2 [kg/m^3]`",
        });
        self.expected(what).with_any_help(help)
    }

    fn deeper(&mut self, parse: impl FnOnce(&mut Self) -> Parsed<'a>) -> Parsed<'a> {
        self.depth += 1;
        if self.depth > MAX_DEPTH {
            return Err(Error::pipeline(format!("a formula nests at most {MAX_DEPTH} deep")));
        }
        let syntax = parse(self);
        self.depth -= 1;
        syntax
    }

    fn either(&mut self) -> Parsed<'a> {
        self.joined("or", |parser| parser.joined("and", Self::negation, Form::All), Form::Any)
    }

    fn joined(
        &mut self,
        word: &str,
        operand: fn(&mut Self) -> Parsed<'a>,
        form: fn(Vec<Syntax<'a>>) -> Form<'a>,
    ) -> Parsed<'a> {
        let (start, mut all) = (self.at, vec![operand(self)?]);
        while self.take_word(word) {
            all.push(operand(self)?);
        }
        Ok(if all.len() == 1 { all.remove(0) } else { self.since(start, form(all)) })
    }

    fn negation(&mut self) -> Parsed<'a> {
        let start = self.at;
        // Before an operator it is the name of a column.
        if self.take_word("not") && self.rest().starts_with(|c| is_letter(c) || "(`\"'".contains(c)) {
            let operand = self.deeper(Self::negation)?;
            return Ok(self.since(start, Form::Not(Box::new(operand))));
        }
        self.at = start;
        self.comparison()
    }

    fn comparison(&mut self) -> Parsed<'a> {
        let (start, left) = (self.at, self.sum()?);
        if let Some(&(_, comparison)) = COMPARISONS.iter().find(|(signs, _)| self.take(signs)) {
            let right = self.sum()?;
            return Ok(self.since(start, Form::Compare(Box::new(left), comparison, vec![right])));
        }
        let (is_about_null, is_negated) = (self.take_word("is"), self.take_word("not"));
        let form = match is_about_null {
            true if self.take_word("null") => Form::IsNull(Box::new(left)),
            true => return Err(self.expected("`null`").with_help("compare values with `==`")),
            false if self.take_word("in") => {
                self.sign("[")?;
                Form::Compare(Box::new(left), Comparison::Equal, self.list(Self::sum, "]")?)
            }
            false if is_negated => return Err(self.expected("`in`")),
            false => return Ok(left),
        };
        let syntax = self.since(start, form);
        Ok(if is_negated { self.since(start, Form::Not(Box::new(syntax))) } else { syntax })
    }

    fn list(&mut self, item: fn(&mut Self) -> Parsed<'a>, end: &str) -> Result<Vec<Syntax<'a>>> {
        if self.take(&[end]) {
            return Ok(Vec::new());
        }
        let mut items = vec![item(self)?];
        while self.take(&[","]) {
            items.push(item(self)?);
        }
        self.sign(end).map(|()| items)
    }

    fn sum(&mut self) -> Parsed<'a> {
        self.chain(Self::product, [(&["+"], Operator::Add), (&MINUS, Operator::Subtract)])
    }

    fn product(&mut self) -> Parsed<'a> {
        self.chain(Self::signed, [(&["*", "×", "·"], Operator::Multiply), (&["/"], Operator::Divide)])
    }

    fn chain(
        &mut self,
        operand: fn(&mut Self) -> Parsed<'a>,
        operators: [(&[&str], Operator); 2],
    ) -> Parsed<'a> {
        let (start, first, mut links) = (self.at, operand(self)?, Vec::new());
        while let Some(&(_, operator)) = operators.iter().find(|(signs, _)| self.take(signs)) {
            links.push(Link { operator, operand: operand(self)?, text: self.text[start..self.at].trim() });
        }
        Ok(if links.is_empty() { first } else { self.since(start, Form::Chain(Box::new(first), links)) })
    }

    fn signed(&mut self) -> Parsed<'a> {
        self.deeper(|parser| {
            let start = parser.at;
            if parser.take(&MINUS) {
                let operand = parser.signed()?;
                return Ok(parser.since(start, Form::Negative(Box::new(operand))));
            }
            if parser.take(&["+"]) { parser.signed() } else { parser.power() }
        })
    }

    fn power(&mut self) -> Parsed<'a> {
        let (start, base) = (self.at, self.atom()?);
        if !self.take(&["^", "**"]) {
            return Ok(base);
        }
        let link = Link {
            operator: Operator::Power,
            operand: self.signed()?,
            text: self.text[start..self.at].trim(),
        };
        Ok(self.since(start, Form::Chain(Box::new(base), vec![link])))
    }

    fn atom(&mut self) -> Parsed<'a> {
        let (rest, start) = (self.rest(), self.at);
        if self.take(&["("]) {
            let inner = self.either()?;
            return self.sign(")").map(|()| inner);
        }
        let form = if self.take(&["`"]) {
            let name = self.until('`')?.trim();
            return Ok(Syntax { text: name, form: Form::Name(name) });
        } else if self.take(&["\"", "'"]) {
            Form::Text(self.until(if rest.starts_with('"') { '"' } else { '\'' })?)
        } else if self.take(&["["]) {
            Form::Unit(self.until(']')?.trim())
        } else if self.take(&["const."]) {
            Form::Constant(self.name()?)
        } else if let length @ 1.. = number_length(rest) {
            self.at += length;
            let unit = if self.take(&["["]) { Some(self.until(']')?.trim()) } else { None };
            Form::Number { digits: &rest[..length], unit }
        } else {
            let name = self.name()?;
            if self.take(&["."]) {
                let column = if self.take(&["`"]) { self.until('`')?.trim() } else { self.name()? };
                self.sign("(")?;
                Form::Lookup([name, column], self.list(Self::either, ")")?)
            } else if self.take(&["("]) {
                Form::Call(name, self.list(Self::either, ")")?)
            } else {
                Form::Name(name)
            }
        };
        Ok(self.since(start, form))
    }

    fn name(&mut self) -> Result<&'a str> {
        let name = self.next_word();
        self.at += name.len();
        if name.is_empty() { Err(self.expected("a number, a name or `(`")) } else { Ok(name) }
    }

    fn sign(&mut self, sign: &str) -> Result<()> {
        if self.take(&[sign]) { Ok(()) } else { Err(self.after_an_operand(&format!("`{sign}`"))) }
    }

    fn until(&mut self, end: char) -> Result<&'a str> {
        let Some((inside, _)) = self.text[self.at..].split_once(end) else {
            return Err(Error::pipeline(format!("the formula lacks a closing {end}")));
        };
        self.at += inside.len() + end.len_utf8();
        Ok(inside)
    }
}

fn number_length(text: &str) -> usize {
    if !text.starts_with(|c: char| c.is_ascii_digit() || c == '.') {
        return 0;
    }
    fast_float2::parse_partial::<f64, _>(text).map_or(0, |(_, length)| length)
}
