//! Answers to a plan's questions: from the first piece to begin with, then from all pieces together.

use std::cell::OnceCell;
use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::piece::OpenPiece;
use super::{Workers, labels};
use crate::plan::{LabelCounts, Planner, Surveys};
use crate::read::Cells;
use crate::read::cell::Survey;

/// The surveys of the watched columns, over the pieces so far.
#[derive(Default, Serialize, Deserialize)]
pub(super) struct Knowledge {
    pub cells: BTreeMap<usize, Survey>,
    pub labels: BTreeMap<usize, LabelCounts>,
    /// The answer for a column that was not watched. A plan that asks for one is not confirmed.
    #[serde(skip)]
    nothing: (Survey, LabelCounts),
}

impl Knowledge {
    pub(super) fn merge(&mut self, later: Self) {
        for (column, survey) in later.cells {
            self.cells.entry(column).or_default().merge(survey);
        }
        for (column, counts) in later.labels {
            labels::merge(self.labels.entry(column).or_default(), counts);
        }
    }
}

impl Surveys for Knowledge {
    fn cells(&self, column: usize) -> &Survey {
        self.cells.get(&column).unwrap_or(&self.nothing.0)
    }

    fn labels(&self, column: usize) -> &LabelCounts {
        self.labels.get(&column).unwrap_or(&self.nothing.1)
    }
}

/// Looks into the first piece. A column that cannot be decoded looks empty here, and fails when it is converted.
pub(super) struct FirstLook<'a> {
    piece: &'a OpenPiece,
    planner: &'a Planner<'a>,
    cells: Vec<OnceCell<Survey>>,
    labels: Vec<OnceCell<LabelCounts>>,
}

impl<'a> FirstLook<'a> {
    pub(super) fn new(
        piece: &'a OpenPiece,
        planner: &'a Planner<'a>,
        columns: usize,
        workers: &Workers,
    ) -> Self {
        // Every column of text will be asked about, so those are surveyed side by side.
        let survey = |&column: &usize| match piece.batch.columns.get(column) {
            Some(Cells::Text(text)) => OnceCell::from(Survey::of(text, planner.cell_options(column))),
            _ => OnceCell::new(),
        };
        let cells = workers.map(&(0..columns).collect::<Vec<_>>(), survey);
        Self { piece, planner, cells, labels: vec![OnceCell::new(); columns] }
    }
}

impl Surveys for FirstLook<'_> {
    fn cells(&self, column: usize) -> &Survey {
        self.cells[column].get_or_init(|| {
            self.piece.first_survey(column, self.planner.cell_options(column)).unwrap_or_default()
        })
    }

    fn labels(&self, column: usize) -> &LabelCounts {
        self.labels[column]
            .get_or_init(|| self.piece.labels(column).map(|labels| labels.counts()).unwrap_or_default())
    }
}
