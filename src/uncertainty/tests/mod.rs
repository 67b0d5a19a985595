//! What the tests of formulas share: columns by name.

mod consensus;
mod formulas;
mod published;
mod slips;

use super::propagate::Derived;
use super::*;
use crate::units::{Dialect, Dimension, Evidence, Registry};
use crate::{Error, Result};

/// Names that start with `len` are lengths, and all others are numbers.
struct Names(Vec<(&'static str, Formula)>);

fn length() -> Dimension {
    let registry = Registry::load(&[]).unwrap();
    registry.read_unit("m", Dialect::Everyday, &Evidence::default()).unwrap().unit.dimension()
}

impl Scope for Names {
    fn symbol(&self, name: &str) -> Result<Symbol<'_>> {
        if let Some((_, formula)) = self.0.iter().find(|(known, _)| *known == name) {
            return Ok(Symbol::Formula(formula));
        }
        if name == "pi" {
            return Err(Error::pipeline("no such column"));
        }
        let dimension = if name.starts_with("len") { length() } else { Dimension::NONE };
        Ok(Symbol::Column { dimension, scale: 1.0, is_reading: false })
    }

    fn constant(&self, number: &str, _unit: &str) -> Result<Constant> {
        Ok(Constant { value: number.parse().unwrap(), dimension: length(), has_offset: false })
    }

    fn describe(&self, dimension: Dimension) -> String {
        format!("in `{}`", dimension.si_spelling())
    }
}

fn compile(text: &str) -> Result<Formula> {
    Formula::compile(text, &Names(Vec::new()))
}

fn normal(value: f64, u: f64) -> Measured {
    Measured { values: vec![value], components: vec![Component::own(vec![u])] }
}

fn within(value: f64, half_width: f64, distribution: Distribution) -> Measured {
    let u = vec![half_width / distribution.divisor()];
    Measured { values: vec![value], components: vec![Component { u, distribution, shared: None }] }
}

fn in_order<'a>(formula: &Formula, columns: &'a [(&str, Measured)]) -> Vec<&'a Measured> {
    formula.inputs().iter().map(|name| &columns.iter().find(|(known, _)| known == name).unwrap().1).collect()
}

fn evaluate(text: &str, columns: &[(&str, Measured)], propagation: Propagation) -> Derived {
    correlated(text, columns, &Correlations::default(), propagation)
}

fn correlated(
    text: &str,
    columns: &[(&str, Measured)],
    among: &Correlations,
    propagation: Propagation,
) -> Derived {
    let formula = compile(text).unwrap();
    let rows = columns.first().map_or(1, |(_, column)| column.values.len());
    derive(&formula, &in_order(&formula, columns), rows, among, propagation).unwrap()
}

#[track_caller]
fn assert_near(found: f64, expected: f64, relative: f64) {
    assert!((found - expected).abs() <= relative * expected.abs(), "{found:e} is not {expected:e}");
}

/// For a published figure, which is right to half of its last digit.
#[track_caller]
fn assert_rounds_to(found: f64, printed: f64, last_digit: f64) {
    assert!((found - printed).abs() <= last_digit / 2.0, "{found} does not round to {printed}");
}
