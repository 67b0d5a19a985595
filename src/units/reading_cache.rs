//! Readings that were made before. Every file of an inbox asks for much the same ones.

use super::{Dialect, Evidence, Quantity, Reading, UnitError};
use crate::base::Memo;

type Outcome = Result<Reading, UnitError>;

#[derive(PartialEq, Eq, Hash)]
struct Question {
    text: String,
    dialect: Dialect,
    declared: Option<String>,
    format: Option<String>,
    named: Vec<String>,
    in_table: bool,
}

#[derive(Default)]
pub(super) struct Readings(Memo<Question, Outcome>);

impl Readings {
    pub(super) fn get_or(
        &self,
        text: &str,
        dialect: Dialect,
        evidence: &Evidence,
        read: impl FnOnce() -> Outcome,
    ) -> Outcome {
        // Taken apart, so that evidence of a new sort cannot be left out of the question.
        let Evidence { declared, format, named, target: None, in_table } = *evidence else { return read() };
        let name = |quantity: &Quantity| quantity.name.clone();
        let (declared, format, named) =
            (declared.map(name), format.map(name), named.iter().copied().map(name).collect());
        let question = Question { text: text.to_owned(), dialect, declared, format, named, in_table };
        self.0.get_or(question, read)
    }
}
