//! Restates the components of a formula's inputs as independent errors of unit variance.
//! Every method of propagation works on these, so all treat sharing and correlation alike.

use std::borrow::Cow;

use super::component::{Distribution, Measured};
use super::correlation::Correlations;
use crate::Result;

/// One independent error, and the inputs that it moves.
#[derive(Clone)]
pub(super) struct Cause<'a> {
    /// Seeds its random draws.
    pub name: String,
    pub shared: bool,
    pub distribution: Distribution,
    pub effects: Vec<Effect<'a>>,
}

/// How far one input moves in each row when a [`Cause`] is one standard deviation.
#[derive(Clone)]
pub(super) struct Effect<'a> {
    pub input: usize,
    pub shift: Cow<'a, [f64]>,
}

pub(super) fn causes<'a>(
    names: &[String],
    inputs: &[&'a Measured],
    correlations: &Correlations,
) -> Result<Vec<Cause<'a>>> {
    let is_correlated = |i: &usize| {
        names.iter().any(|other| *other != names[*i] && correlations.between(&names[*i], other) != 0.0)
    };
    let correlated: Vec<usize> = (0..names.len()).filter(is_correlated).collect();
    let mut causes = correlated_causes(names, inputs, &correlated, correlations)?;
    for (input, measured) in inputs.iter().enumerate() {
        for (number, component) in measured.components.iter().enumerate() {
            let name = match &component.shared {
                Some(identity) => identity.clone(),
                None if correlated.contains(&input) => continue,
                None => format!("{}#{number}", names[input]),
            };
            let shared = component.shared.is_some();
            let effect = Effect { input, shift: Cow::Borrowed(&component.u) };
            match causes.iter_mut().find(|cause| shared && cause.shared && cause.name == name) {
                Some(cause) => cause.effects.push(effect),
                None => {
                    let distribution = component.distribution;
                    causes.push(Cause { name, shared, distribution, effects: vec![effect] });
                }
            }
        }
    }
    Ok(causes)
}

/// Correlated errors are jointly normal, as in JCGM 101 6.4.8.
fn correlated_causes<'a>(
    names: &[String],
    inputs: &[&Measured],
    correlated: &[usize],
    correlations: &Correlations,
) -> Result<Vec<Cause<'a>>> {
    let lower = correlations.factor(&correlated.iter().map(|&i| names[i].as_str()).collect::<Vec<_>>())?;
    let own: Vec<Vec<f64>> = correlated.iter().map(|&i| inputs[i].own()).collect();
    let cause = |j: usize| Cause {
        name: format!("{}#correlated", names[correlated[j]]),
        shared: false,
        distribution: Distribution::Normal,
        effects: (j..correlated.len())
            .filter(|&i| lower[i][j] != 0.0)
            .map(|i| Effect { input: correlated[i], shift: own[i].iter().map(|u| u * lower[i][j]).collect() })
            .collect(),
    };
    Ok((0..correlated.len()).map(cause).collect())
}
