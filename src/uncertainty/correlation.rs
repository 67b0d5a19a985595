//! Declared correlations between the errors of columns in one row. Only a possible set can be built.

use std::collections::{BTreeMap, BTreeSet};

use crate::{Error, Result};

/// Room for rounding, so that perfectly correlated columns pass.
const SLACK: f64 = 1e-12;
const MAX_COLUMNS: usize = 256;

/// Correlation coefficients by pair of columns. Pairs that are not listed are independent.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Correlations(BTreeMap<(String, String), f64>);

impl Correlations {
    /// Adds a pair. [`Self::check`] must follow the last one.
    pub(crate) fn declare(&mut self, a: &str, b: &str, coefficient: f64) -> Result<()> {
        if a == b {
            return Err(Error::pipeline(format!("a correlation needs two columns, but names `{a}` twice")));
        }
        if !(-1.0..=1.0).contains(&coefficient) {
            let found = format!("the correlation of `{a}` and `{b}` is {coefficient}");
            return Err(Error::pipeline(format!("{found}, but a correlation lies between -1 and 1"))
                .with_help("if this is a covariance, divide it by both standard uncertainties"));
        }
        match self.0.insert(pair(a, b), coefficient) {
            Some(_) => Err(Error::pipeline(format!("the correlation of `{a}` and `{b}` is given twice"))),
            None => Ok(()),
        }
    }

    /// Fails unless some errors could have all these correlations at once.
    pub(crate) fn check(&self) -> Result<()> {
        let names: Vec<&str> = self.columns().into_iter().collect();
        if names.len() > MAX_COLUMNS {
            return Err(Error::pipeline(format!("at most {MAX_COLUMNS} columns may have correlations")));
        }
        self.factor(&names).map(drop)
    }

    pub(crate) fn columns(&self) -> BTreeSet<&str> {
        self.0.keys().flat_map(|(a, b)| [a.as_str(), b.as_str()]).collect()
    }

    pub(super) fn between(&self, a: &str, b: &str) -> f64 {
        if a == b { 1.0 } else { self.0.get(&pair(a, b)).copied().unwrap_or(0.0) }
    }

    /// The lower triangle L with L·Lᵀ equal to the correlation matrix of these columns (Cholesky).
    pub(crate) fn factor(&self, names: &[&str]) -> Result<Vec<Vec<f64>>> {
        let mut lower = vec![vec![0.0; names.len()]; names.len()];
        for i in 0..names.len() {
            for j in 0..=i {
                let explained: f64 = (0..j).map(|k| lower[i][k] * lower[j][k]).sum();
                let rest = self.between(names[i], names[j]) - explained;
                lower[i][j] = match (i == j, lower[j][j]) {
                    (true, _) if rest > SLACK => rest.sqrt(),
                    (true, _) if rest >= -SLACK => 0.0,
                    (false, pivot) if pivot > 0.0 => rest / pivot,
                    (false, _) if rest.abs() <= SLACK.sqrt() => 0.0,
                    _ => return Err(impossible(&names[..=i])),
                };
            }
        }
        Ok(lower)
    }
}

fn pair(a: &str, b: &str) -> (String, String) {
    (a.min(b).to_owned(), a.max(b).to_owned())
}

fn impossible(names: &[&str]) -> Error {
    Error::pipeline(format!(
        "no errors can have these correlations among `{}` all at once: their matrix is not positive semidefinite",
        names.join("`, `")
    ))
    .with_help("check the signs; a pair that is not listed counts as 0")
}
