//! What the tests of formulas share: columns by name.

mod consensus;
mod formulas;
mod published;
mod slips;

use super::*;
use crate::base::Rules;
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
        if ["pi", "null", "true", "false"].contains(&name) {
            return Err(Error::pipeline("no such column"));
        }
        let dimension = if name.starts_with("len") { length() } else { Dimension::NONE };
        Ok(Symbol::Column { dimension, scale: 1.0, nature: Nature::Other })
    }

    fn constant(&self, number: &str, _unit: &str) -> Result<Constant> {
        Ok(Constant {
            value: number.parse().unwrap(),
            dimension: length(),
            nature: Nature::Other,
            has_offset: false,
        })
    }

    fn unit(&self, unit: &str) -> Result<(Constant, f64)> {
        Ok((self.constant("1", unit)?, 0.0))
    }

    fn moment(&self, _: &str, _: PlainKind) -> Result<Moment> {
        Err(Error::pipeline("no time"))
    }

    fn rules(&self) -> Rules {
        Rules::CURRENT
    }

    fn describe(&self, dimension: Dimension) -> String {
        format!("in `{}`", dimension.si_spelling())
    }
}

fn compile(text: &str) -> Result<Formula> {
    compile_in(text, &Names(Vec::new()))
}

fn compile_in(text: &str, scope: &Names) -> Result<Formula> {
    match Expression::of(&Syntax::parse(text)?, scope)? {
        Expression::Number(formula) => Ok(formula),
        Expression::Plain(..) => Err(Error::pipeline("no number")),
    }
}

fn normal(value: f64, u: f64) -> Measured {
    Measured { values: vec![value], components: vec![Component::own(vec![u])] }
}

fn within(value: f64, half_width: f64, distribution: Distribution) -> Measured {
    let u = vec![half_width / distribution.divisor()];
    Measured { values: vec![value], components: vec![Component { distribution, ..Component::own(u) }] }
}

fn in_order<'a>(formula: &Formula, columns: &'a [(&str, Measured)]) -> Vec<&'a Measured> {
    formula.names().iter().map(|name| &columns.iter().find(|(known, _)| known == name).unwrap().1).collect()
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

#[test]
fn the_short_cuts_give_the_bits_of_the_careful_way() {
    let sizes = [0.0, 1.0, -2.5, 0.3, 7e3, 1e-145, 1e-200, 3e150, f64::NAN];
    let column = |step: usize| Vec::from_iter((0..6561).map(|row| sizes[row / step % sizes.len()]));
    let shared = Component { shared: Some("gain".into()), ..Component::own(vec![0.01; 6561]) };
    let inputs = [
        Measured { values: column(1), components: vec![Component::own(column(9)), shared.clone()] },
        Measured { values: column(81), components: vec![Component::own(column(729)), shared] },
    ];
    for text in ["x^2 * y / (x + y)", "sqrt(x) - y", "x * sin(y)"] {
        let [quick, careful] =
            super::propagate::both_ways(&compile(text).unwrap(), &[&inputs[0], &inputs[1]], 6561);
        let all = |it: &Derived| format!("{:?}", (&it.measured, &it.u, &it.faults, &it.doubts));
        assert!(all(&quick) == all(&careful), "{text}");
        assert!(quick.u.iter().filter(|u| u.is_normal()).count() > 500);
    }
}
