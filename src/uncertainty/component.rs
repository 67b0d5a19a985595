//! A column of values with the parts of its uncertainty.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::coverage::welch_satterthwaite;
use super::sums::quadrature;

/// The shape of an error's distribution. For all but `normal`, the stated size is the half-width.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Distribution {
    /// The size is a standard deviation, times `k`.
    #[default]
    Normal,
    /// Anywhere within the limits, as for a tolerance or a display's last digit.
    Rectangular,
    /// Within the limits, and most likely in the middle.
    Triangular,
    /// Swinging between the limits, as a sinusoid does.
    Arcsine,
}

impl Distribution {
    /// The stated size over the standard uncertainty.
    pub(crate) fn divisor(self) -> f64 {
        match self {
            Self::Normal => 1.0,
            Self::Rectangular => 3f64.sqrt(),
            Self::Triangular => 6f64.sqrt(),
            Self::Arcsine => std::f64::consts::SQRT_2,
        }
    }
}

/// One cause of error in a column.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Component {
    /// How far each row moves when the error is one standard deviation; NaN where that is unknown.
    /// The sign matters for a shared error: a gain that is too high lowers a negative reading.
    pub u: Vec<f64>,
    pub distribution: Distribution,
    /// The identity of an error that is the same wherever it appears. Otherwise each row has its own.
    pub shared: Option<String>,
    /// Its degrees of freedom, infinite unless they are stated.
    pub dof: f64,
}

impl Component {
    /// The same error, in other rows.
    pub(crate) fn with(&self, u: Vec<f64>) -> Self {
        Self { u, shared: self.shared.clone(), ..*self }
    }

    pub(crate) fn own(u: Vec<f64>) -> Self {
        Self { u, distribution: Distribution::Normal, shared: None, dof: f64::INFINITY }
    }
}

/// Values and their errors. With no component, the uncertainty is unknown; an exact column has one of zeros.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Measured {
    pub values: Vec<f64>,
    pub components: Vec<Component>,
}

impl Measured {
    pub(crate) fn take(&self, rows: &[u32]) -> Self {
        let take = |numbers: &[f64]| rows.iter().map(|row| numbers[*row as usize]).collect();
        let components = self.components.iter().map(|component| component.with(take(&component.u)));
        Self { values: take(&self.values), components: components.collect() }
    }

    /// The combined standard uncertainty of each row.
    pub(crate) fn total(&self) -> Vec<f64> {
        self.combined(|_| true)
    }

    /// The part of it that no other row shares.
    pub(crate) fn own(&self) -> Vec<f64> {
        self.combined(|component| component.shared.is_none())
    }

    /// The effective degrees of freedom of that part.
    pub(crate) fn own_dof(&self) -> Vec<f64> {
        let parts = |row: usize| {
            self.components.iter().filter(|it| it.shared.is_none()).map(move |it| (it.u[row], it.dof))
        };
        self.own().into_iter().enumerate().map(|(row, own)| welch_satterthwaite(own, parts(row))).collect()
    }

    pub(super) fn is_known(&self, row: usize) -> bool {
        !self.components.is_empty() && self.components.iter().all(|component| !component.u[row].is_nan())
    }

    fn combined(&self, wanted: impl Fn(&Component) -> bool) -> Vec<f64> {
        if let [only] = &self.components[..]
            && wanted(only)
        {
            let of_row = |(value, u): (&f64, &f64)| if value.is_nan() { f64::NAN } else { u.abs() };
            return self.values.iter().zip(&only.u).map(of_row).collect();
        }
        let parts: Vec<&[f64]> = self.components.iter().filter(|c| wanted(c)).map(|c| &c.u[..]).collect();
        let of_row = |row: usize| match parts[..] {
            _ if self.values[row].is_nan() || !self.is_known(row) => f64::NAN,
            [only] => only[row].abs(),
            _ => quadrature(parts.iter().map(|part| part[row])),
        };
        (0..self.values.len()).map(of_row).collect()
    }
}
