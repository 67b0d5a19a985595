//! Functions over several rows. A call is computed first, and then stands in its formula as a column.

use std::cell::RefCell;

use super::derive::Computed;
use crate::base::Rules;
use crate::mapping::{Column, ColumnType, Kind, Target};
use crate::ops::formula::{Derive, Names, symbol};
use crate::uncertainty::{Constant, Moment, Nature, PlainKind, Scope, Symbol, Syntax};
use crate::units::Dimension;
use crate::yaml::Node;
use crate::{Error, Result};

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Function {
    Mean,
    Sum,
    Min,
    Max,
    Median,
    Std,
    Count,
    First,
    Last,
    AtMax,
    AtMin,
    Integral,
    CircularMean,
    Previous,
    Cumulative,
}

/// Each with its name and its arguments.
const FUNCTIONS: [(&str, Function, &[&str]); 15] = [
    ("mean", Function::Mean, &["x"]),
    ("sum", Function::Sum, &["x"]),
    ("min", Function::Min, &["x"]),
    ("max", Function::Max, &["x"]),
    ("median", Function::Median, &["x"]),
    ("std", Function::Std, &["x"]),
    ("count", Function::Count, &["x"]),
    ("first", Function::First, &["x"]),
    ("last", Function::Last, &["x"]),
    ("at_max", Function::AtMax, &["x", "y"]),
    ("at_min", Function::AtMin, &["x", "y"]),
    ("integral", Function::Integral, &["y", "x"]),
    ("circular_mean", Function::CircularMean, &["x"]),
    ("previous", Function::Previous, &["x"]),
    ("cumulative", Function::Cumulative, &["x"]),
];
const OF_GROUPS: [&str; 13] = [
    "mean",
    "sum",
    "min",
    "max",
    "median",
    "std",
    "count",
    "first",
    "last",
    "at_max",
    "at_min",
    "integral",
    "circular_mean",
];
const OF_SERIES: [&str; 3] = ["first", "previous", "cumulative"];

pub(super) struct Call {
    /// It is named by the call's text.
    pub column: Column,
    /// The column whose formula it is in, under which its counts go.
    pub owner: String,
    pub function: Function,
    pub arguments: Vec<Computed>,
    /// Brings a product of stored values to coherent SI.
    pub scale: f64,
}

/// The scope of one step's formulas.
pub(super) struct Calls<'a> {
    /// What a formula may name outside any call, and inside one over a group.
    pub outside: Names<'a>,
    pub rows: Names<'a>,
    /// The axis of a series. Without one, the calls are over groups.
    pub axis: Option<&'a Column>,
    pub owner: &'a str,
    pub at: &'a Node,
    /// Each after those that are in its arguments.
    pub made: &'a RefCell<Vec<Call>>,
}

impl Calls<'_> {
    pub(super) fn column(&self, name: &str) -> Option<Column> {
        let called =
            || self.made.borrow().iter().map(|call| &call.column).find(|it| it.name == name).cloned();
        self.outside.columns.iter().find(|column| column.name == name).cloned().or_else(called)
    }

    pub(super) fn compile(&self, spec: &Derive) -> Result<Computed> {
        let syntax = Syntax::parse(&spec.formula)?;
        Computed::new((self.owner, spec), &syntax, self, |name| self.column(name), self.rows.context, self.at)
    }

    fn argument(&self, syntax: &Syntax) -> Result<Computed> {
        let (rows, named) = (self.rows, (syntax.text, &Derive::default()));
        let of_rows = |name: &str| rows.columns.iter().find(|column| column.name == name).cloned();
        match self.axis {
            Some(_) => Computed::new(named, syntax, self, |name| self.column(name), rows.context, self.at),
            None => Computed::new(named, syntax, &rows, of_rows, rows.context, self.at),
        }
    }

    /// Takes note of a call whose arguments are compiled.
    pub(super) fn add(&self, function: Function, arguments: Vec<Computed>, text: &str) -> Result<()> {
        let columns =
            Vec::from_iter(arguments.iter().map(|argument| &argument.derivation.column).chain(self.axis));
        let registry = self.rows.context.registry;
        let number = |column: &Column| match &column.kind {
            Kind::Measure(target) => Ok(target.clone()),
            Kind::Plain(ColumnType::Integer) => Ok(Target::of(Dimension::NONE)),
            Kind::Plain(_) => column.measured(&format!("be in `{text}`")).cloned(),
        };
        let ordered = |column: &Column| column.distance("0", registry).map(drop);
        let mut scale = 1.0;
        let kind = match function {
            Function::Count => Kind::Plain(ColumnType::Integer),
            Function::First | Function::Last | Function::Previous => columns[0].kind.clone(),
            Function::Min | Function::Max => ordered(columns[0]).map(|()| columns[0].kind.clone())?,
            Function::AtMax | Function::AtMin => ordered(columns[1]).map(|()| columns[0].kind.clone())?,
            Function::Mean | Function::Median => Kind::Measure(number(columns[0])?),
            Function::Std => Kind::Measure(number(columns[0])?.difference(registry)?),
            Function::Sum => Kind::Measure(match number(columns[0])? {
                own if own.nature == Nature::Reading => Target::of(own.dimension),
                own => own,
            }),
            Function::CircularMean => match number(columns[0])? {
                own if own.dimension == Dimension::NONE && !own.is_scale => Kind::Measure(own),
                own => {
                    return Err(Error::pipeline(format!(
                        "`{text}` needs an angle, and not {}",
                        own.describe()
                    )));
                }
            },
            Function::Integral | Function::Cumulative => {
                let x =
                    if columns[1].is_moment() { Target::of(Dimension::TIME) } else { number(columns[1])? };
                let y = number(columns[0])?;
                scale = x.coherent_scale() * y.coherent_scale();
                let too_high = || Error::pipeline(format!("the dimension of `{text}` has too high a power"));
                let product = Target::of(y.dimension.mul(x.dimension).ok_or_else(too_high)?);
                // The integral of a rate of warming is a difference.
                let is_temperature =
                    product.dimension == Dimension::TEMPERATURE && y.nature != Nature::Reading;
                let is_difference = is_temperature && x.dimension != Dimension::TEMPERATURE;
                Kind::Measure(if is_difference { product.difference(registry)? } else { product })
            }
        };
        let basis = columns.first().filter(|it| it.kind == kind).and_then(|it| it.basis.clone());
        let column = Column { basis, ..Column::new(text, kind, self.at) };
        self.made.borrow_mut().push(Call {
            column,
            owner: self.owner.to_owned(),
            function,
            arguments,
            scale,
        });
        Ok(())
    }
}

impl Scope for Calls<'_> {
    fn symbol(&self, name: &str) -> Result<Symbol<'_>> {
        match self.column(name) {
            Some(column) => Ok(symbol(&column)),
            None if self.rows.columns.iter().any(|column| column.name == name) => {
                Err(Error::pipeline(format!("`{name}` has a value in each row of a group"))
                    .with_help(format!("take one for the group, as in `mean({name})` or `first({name})`")))
            }
            None => self.outside.symbol(name),
        }
    }

    fn functions(&self) -> &[&str] {
        if self.axis.is_some() { &OF_SERIES } else { &OF_GROUPS }
    }

    fn call(&self, name: &str, arguments: &[Syntax], text: &str) -> Result<()> {
        let known =
            FUNCTIONS.iter().find(|(known, ..)| *known == name).filter(|_| self.column(text).is_none());
        let Some(&(_, function, wanted)) = known else { return Ok(()) };
        if arguments.len() != wanted.len() && !(function == Function::Count && arguments.is_empty()) {
            return Err(Error::pipeline(format!(
                "`{text}` is to be written as `{name}({})`",
                wanted.join(", ")
            )));
        }
        self.add(
            function,
            arguments.iter().map(|argument| self.argument(argument)).collect::<Result<_>>()?,
            text,
        )
    }

    fn constant(&self, number: &str, unit: &str) -> Result<Constant> {
        self.outside.constant(number, unit)
    }

    fn unit(&self, unit: &str) -> Result<(Constant, f64)> {
        self.outside.unit(unit)
    }

    fn tabulated(&self, table: &str, column: &str) -> Result<&crate::uncertainty::Tabulated> {
        self.outside.tabulated(table, column)
    }

    fn spelled(&self, column: &str, text: &str) -> String {
        self.outside.spelled(column, text)
    }

    fn moment(&self, text: &str, like: PlainKind) -> Result<Moment> {
        self.outside.moment(text, like)
    }

    fn describe(&self, dimension: Dimension) -> String {
        self.outside.describe(dimension)
    }

    fn rules(&self) -> Rules {
        self.outside.rules()
    }
}
