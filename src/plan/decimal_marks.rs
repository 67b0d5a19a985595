//! Numbers whose point or comma could make them a thousand times larger or smaller.

use super::Planner;
use super::column::{Column, Draft};
use super::survey::Inquiry;
use crate::Notice;
use crate::base::{Phrase, phrase, setting};
use crate::reading::DecimalMark;

fn say_which() -> Phrase {
    phrase!("give `{}` or `{}`", setting("decimal").to("point"), setting("decimal").to("comma"))
}

impl Planner<'_> {
    /// Leaves a column of `7,870` as it is.
    pub(super) fn spare_ambiguous_numbers(&self, drafts: &mut [Draft], inquiry: &Inquiry) {
        for (column, draft) in self.columns.iter().zip(drafts).filter(|(_, draft)| draft.is_converted()) {
            let doubt = column.decimal_doubt(inquiry).or_else(|| self.other_mark_beside(column, inquiry));
            if let Some(doubt) = doubt.or_else(|| regrouped(column, inquiry)) {
                *draft = draft.clone().unconverted(doubt.message, doubt.remedy.unwrap_or_default());
            }
        }
    }

    /// The doubt about `1.500` or `1,500`, where other columns have decimal commas.
    pub(super) fn other_mark_beside(&self, column: &Column, inquiry: &Inquiry) -> Option<Notice> {
        let is_written = |column: &&Column| column.facts.data_type.is_none();
        let own = Some(column).filter(is_written).map(|column| inquiry.cells(column.index))?;
        let others = || self.columns.iter().filter(is_written).map(|other| inquiry.cells(other.index));
        let message = if let Some(cell) = own.open_point(&column.cells) {
            let mut marks = others().filter_map(|other| other.shown_mark()).peekable();
            let has_commas = marks.peek().is_some() && marks.all(|mark| mark == DecimalMark::Comma);
            has_commas.then(|| {
                format!("the point in `{cell}` may group thousands, since other columns have decimal commas")
            })
        } else {
            let cell = own.grouped_by_comma(&column.cells)?;
            let has_commas = others().any(|other| other.has_decimal_commas());
            has_commas
                .then(|| format!("the comma in `{cell}` may be a decimal mark, as it is in other columns"))
        };
        message.map(|message| Notice::warning(message).with_help(say_which()))
    }
}

/// A spreadsheet that expects decimal commas takes 50.026184 for a whole number, and writes 50.026.184.
fn regrouped(column: &Column, inquiry: &Inquiry) -> Option<Notice> {
    let is_regrouped =
        column.facts.data_type.is_none() && inquiry.cells(column.index).are_millions_in_points(&column.cells);
    let message = "its numbers are all grouped as millions, which is what a spreadsheet makes of decimal points that it did not expect";
    let help =
        || phrase!("export the table again; if they are millions, give `{}`", setting("decimal").to("comma"));
    is_regrouped.then(|| Notice::warning(message).with_help(help()))
}
