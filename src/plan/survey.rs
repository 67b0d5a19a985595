//! What planning may ask about a column's cells.

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

use crate::read::cell::Survey;

/// How often each distinct text occurs in a column.
pub(crate) type LabelCounts = BTreeMap<String, u64>;

/// A question about one column.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) enum Watch {
    Cells(usize),
    Labels(usize),
}

/// The answers, from as much of the source as has been read.
pub(crate) trait Surveys {
    fn cells(&self, column: usize) -> &Survey;
    fn labels(&self, column: usize) -> &LabelCounts;
}

/// Remembers the questions, so that the engine need not look into columns that no one asked about.
pub(super) struct Inquiry<'a> {
    surveys: &'a dyn Surveys,
    asked: RefCell<BTreeSet<Watch>>,
}

impl<'a> Inquiry<'a> {
    pub(super) fn new(surveys: &'a dyn Surveys) -> Self {
        Self { surveys, asked: RefCell::default() }
    }

    pub(super) fn cells(&self, column: usize) -> &'a Survey {
        self.asked.borrow_mut().insert(Watch::Cells(column));
        self.surveys.cells(column)
    }

    pub(super) fn labels(&self, column: usize) -> &'a LabelCounts {
        self.asked.borrow_mut().insert(Watch::Labels(column));
        self.surveys.labels(column)
    }

    /// Whether a third or more of a column is negative, which no mishap explains.
    pub(super) fn is_plainly_signed(&self, column: usize) -> bool {
        let survey = self.cells(column);
        survey.negatives > 0 && survey.negatives * 3 >= survey.numbers
    }

    pub(super) fn into_questions(self) -> BTreeSet<Watch> {
        self.asked.into_inner()
    }
}
