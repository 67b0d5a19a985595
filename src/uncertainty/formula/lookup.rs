//! A column of a look-up table, as a function that formulas call.

use std::sync::Arc;

use super::kind::Nature;
use crate::uncertainty::grid::{Grid, Miss};
use crate::units::Dimension;

/// All in coherent SI.
pub(crate) struct Tabulated {
    pub axes: Vec<(String, Dimension, Nature)>,
    pub dimension: Dimension,
    pub nature: Nature,
    pub values: Surface,
    /// How far each of the table's errors moves the values. `None` if that is unknown.
    pub errors: Option<Vec<(String, Surface)>>,
}

/// A number for each point of a grid.
#[derive(Debug, Clone)]
pub(crate) struct Surface {
    pub grid: Arc<Grid>,
    pub values: Arc<[f64]>,
}

impl PartialEq for Surface {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.values, &other.values)
    }
}

impl Miss {
    /// As what a formula meets.
    pub(crate) fn fault(self) -> &'static str {
        match self {
            Self::Outside => "a point outside a look-up table",
            Self::Across => "a change of phase in a look-up table",
        }
    }
}
