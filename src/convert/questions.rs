//! What a planner wants to know of a file's cells, and the answers over the pieces so far.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

use super::labels::{self, LabelCounts};
use crate::cell::Survey;
use crate::reading::CellOptions;

/// By the place of the column.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub(crate) struct Questions {
    pub cells: BTreeMap<usize, CellOptions>,
    pub labels: BTreeSet<usize>,
}

impl Questions {
    /// Adds `more`, and says whether any of them is new.
    pub(crate) fn extend(&mut self, more: &Self) -> bool {
        let count = self.cells.len() + self.labels.len();
        self.cells.extend(more.cells.clone());
        self.labels.extend(&more.labels);
        self.cells.len() + self.labels.len() > count
    }
}

#[derive(Default, Serialize, Deserialize)]
pub(crate) struct Answers {
    pub cells: BTreeMap<usize, Survey>,
    pub labels: BTreeMap<usize, LabelCounts>,
}

impl Answers {
    /// Whether `all` has each of these answers too.
    pub(crate) fn are_among(&self, all: &Self) -> bool {
        self.cells.iter().all(|(column, survey)| all.cells.get(column) == Some(survey))
            && self.labels.iter().all(|(column, counts)| all.labels.get(column) == Some(counts))
    }

    pub(super) fn merge(&mut self, later: Self) {
        for (column, survey) in later.cells {
            self.cells.entry(column).or_default().merge(survey);
        }
        for (column, counts) in later.labels {
            labels::merge(self.labels.entry(column).or_default(), counts);
        }
    }
}
