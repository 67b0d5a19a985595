//! Answers the planner's questions from a file's first piece.

use std::cell::OnceCell;

use super::planner::Planner;
use super::survey::Surveys;
use crate::base::Workers;
use crate::cell::Survey;
use crate::convert::{Answers, LabelCounts, OpenPiece, Questions};
use crate::read::Cells;

/// Looks into the first piece. A column that cannot be decoded looks empty here, and fails when it is converted.
pub(crate) struct FirstLook<'a> {
    piece: &'a OpenPiece,
    planner: &'a Planner<'a>,
    cells: Vec<OnceCell<Survey>>,
    labels: Vec<OnceCell<LabelCounts>>,
}

impl<'a> FirstLook<'a> {
    pub(crate) fn new(piece: &'a OpenPiece, planner: &'a Planner<'a>, workers: &Workers) -> Self {
        let columns = planner.columns.len();
        // Every column of text will be asked about, so those are surveyed side by side.
        let survey = |&column: &usize| match piece.batch.columns.get(column) {
            Some(Cells::Text(text)) => OnceCell::from(Survey::of(text, &planner.columns[column].cells)),
            _ => OnceCell::new(),
        };
        let cells = workers.map(&(0..columns).collect::<Vec<_>>(), survey);
        Self { piece, planner, cells, labels: vec![OnceCell::new(); columns] }
    }

    pub(crate) fn answers(&self, questions: &Questions) -> Answers {
        Answers {
            cells: questions.cells.keys().map(|&column| (column, self.cells(column).clone())).collect(),
            labels: questions.labels.iter().map(|&column| (column, self.labels(column).clone())).collect(),
        }
    }
}

impl Surveys for FirstLook<'_> {
    fn cells(&self, column: usize) -> &Survey {
        self.cells[column].get_or_init(|| {
            self.piece.first_survey(column, &self.planner.columns[column].cells).unwrap_or_default()
        })
    }

    fn labels(&self, column: usize) -> &LabelCounts {
        self.labels[column]
            .get_or_init(|| self.piece.labels(column).map(|labels| labels.counts()).unwrap_or_default())
    }
}
