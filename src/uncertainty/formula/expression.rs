//! What a checked formula is made of, besides arithmetic: texts, times and conditions.

use std::cmp::Ordering;

use super::Formula;
use super::constants::Codata;

#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Expression {
    Number(Formula),
    Plain(Plain, PlainKind),
}

/// The types of what is no measurement.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum PlainKind {
    Text,
    Boolean,
    Date,
    Time,
    Timestamp,
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Plain {
    Null,
    Column(String),
    Text(String),
    Whole(i64),
    Moment(Moment),
    /// A time, and the seconds that are added to it, each with its sign.
    Shifted(Box<Plain>, Vec<(f64, Formula)>),
    /// What to take if the condition is false, and if it is true.
    Choice(Box<Condition>, Box<[Plain; 2]>),
    Truth(Box<Condition>),
}

/// A date or a time that a formula states, in nanoseconds from 1970 or from midnight.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Moment {
    /// On a clock without a zone. `None` if the text has one.
    pub local: Option<i128>,
    pub instant: i128,
}

/// It is true, false or, where a value is missing, unknown.
#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Condition {
    Constant(bool),
    Flag(Plain),
    /// True if the comparison holds with any on the right. Measurements are compared as they would be stored.
    Numbers {
        left: Formula,
        comparison: Comparison,
        right: Vec<Formula>,
        are_measured: bool,
    },
    Plains {
        left: Plain,
        comparison: Comparison,
        right: Vec<Plain>,
        are_texts: bool,
    },
    IsNull(Expression),
    Not(Box<Condition>),
    All(Vec<Condition>),
    Any(Vec<Condition>),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Comparison {
    Equal,
    Unequal,
    Less,
    AtMost,
    Greater,
    AtLeast,
}

/// What the arithmetic of a formula starts from.
#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Input {
    Column(String),
    Constant(&'static Codata),
    /// An error of a look-up table: zero, with an uncertainty of one if that is known.
    Error {
        name: String,
        is_known: bool,
    },
    /// The seconds from the second time to the first.
    Elapsed(Plain, Plain),
}

impl Comparison {
    pub(crate) fn holds(self, order: Ordering) -> bool {
        match self {
            Self::Equal => order.is_eq(),
            Self::Unequal => order.is_ne(),
            Self::Less => order.is_lt(),
            Self::AtMost => order.is_le(),
            Self::Greater => order.is_gt(),
            Self::AtLeast => order.is_ge(),
        }
    }
}

impl PlainKind {
    pub(crate) fn is_moment(self) -> bool {
        matches!(self, Self::Date | Self::Time | Self::Timestamp)
    }

    pub(super) fn words(self) -> &'static str {
        match self {
            Self::Text => "text",
            Self::Boolean => "true or false",
            Self::Date => "a date",
            Self::Time => "a time of day",
            Self::Timestamp => "a timestamp",
        }
    }
}

/// Something that names columns.
pub(crate) trait Naming {
    /// Adds each that is not yet among `names`.
    fn name_into<'a>(&'a self, names: &mut Vec<&'a str>);

    /// In the order in which it first names them.
    fn columns(&self) -> Vec<&str> {
        let mut names = Vec::new();
        self.name_into(&mut names);
        names
    }
}

fn name<'a>(column: &'a str, names: &mut Vec<&'a str>) {
    if !names.contains(&column) {
        names.push(column);
    }
}

impl Naming for Expression {
    fn name_into<'a>(&'a self, names: &mut Vec<&'a str>) {
        match self {
            Self::Number(formula) => formula.name_into(names),
            Self::Plain(plain, _) => plain.name_into(names),
        }
    }
}

impl Naming for Formula {
    fn name_into<'a>(&'a self, names: &mut Vec<&'a str>) {
        for input in self.inputs() {
            match input {
                Input::Column(column) => name(column, names),
                Input::Constant(_) | Input::Error { .. } => {}
                Input::Elapsed(to, from) => [to, from].iter().for_each(|time| time.name_into(names)),
            }
        }
        self.conditions().iter().for_each(|condition| condition.name_into(names));
    }
}

impl Naming for Plain {
    fn name_into<'a>(&'a self, names: &mut Vec<&'a str>) {
        match self {
            Self::Null | Self::Text(_) | Self::Whole(_) | Self::Moment(_) => {}
            Self::Column(column) => name(column, names),
            Self::Shifted(time, shifts) => {
                time.name_into(names);
                shifts.iter().for_each(|(_, seconds)| seconds.name_into(names));
            }
            Self::Choice(condition, branches) => {
                branches.iter().for_each(|branch| branch.name_into(names));
                condition.name_into(names);
            }
            Self::Truth(condition) => condition.name_into(names),
        }
    }
}

impl Naming for Condition {
    fn name_into<'a>(&'a self, names: &mut Vec<&'a str>) {
        match self {
            Self::Constant(_) => {}
            Self::Flag(plain) => plain.name_into(names),
            Self::Numbers { left, right, .. } => {
                [left].into_iter().chain(right).for_each(|it| it.name_into(names))
            }
            Self::Plains { left, right, .. } => {
                [left].into_iter().chain(right).for_each(|it| it.name_into(names))
            }
            Self::IsNull(expression) => expression.name_into(names),
            Self::Not(condition) => condition.name_into(names),
            Self::All(all) | Self::Any(all) => all.iter().for_each(|it| it.name_into(names)),
        }
    }
}
