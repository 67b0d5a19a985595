//! A table for a paper, whatever it is typeset in: each value is rounded together with its uncertainty.

use super::tex::Number;
use crate::base::{phrase, setting};
use crate::export::cells::Cells;
use crate::export::decimal::{Decimal, Ties};
use crate::export::{Cell, Column, View, display_plan};
use crate::mapping::names;
use crate::reading::key;
use crate::{Error, Result};

#[derive(Default)]
pub(crate) struct Paper<'a> {
    pub caption: Option<&'a str>,
    pub label: Option<&'a str>,
    /// Columns, and what to call them.
    pub titles: &'a [(String, String)],
    /// The columns were named, so none is left out.
    pub is_chosen: bool,
    /// The most digits of a value that has no uncertainty.
    pub digits: Option<u8>,
}

/// A column of the printed table, by the places of the stored ones.
pub(super) struct Printed {
    pub value: usize,
    pub title: String,
    uncertainty: Option<usize>,
    /// The `<` or `>` of a limit.
    signs: Option<usize>,
    digits: Option<u8>,
}

pub(super) enum Entry {
    Number(Number),
    Text(String),
}

/// A value takes in its uncertainty if that is symmetric, is its only one, and is in its unit.
pub(super) fn printed_columns(view: &View, paper: &Paper) -> Result<Vec<Printed>> {
    if paper.label.is_some_and(|label| {
        label.is_empty() || !label.chars().all(|c| c.is_ascii_alphanumeric() || ":._-".contains(c))
    }) {
        return Err(Error::usage(phrase!("{} may have only letters, digits and `:._-`", setting("label"))));
    }
    let is_float = |place: usize| view.columns[place].data_type().is_floating();
    let own_uncertainty = |value: usize| {
        let mut all = view.shown.iter().copied().filter(|&place| view.columns[place].value == Some(value));
        let only = all.next().filter(|_| all.next().is_none())?;
        let (column, has_notation) = (&view.columns[only], view.columns[value].notation.is_some());
        let is_plain =
            column.follows_value && column.metadata(key::UNCERTAINTY_SIDE).is_none() && !has_notation;
        (is_plain && is_float(value) && is_float(only)).then_some(only)
    };
    let mut printed: Vec<Printed> = view
        .shown
        .iter()
        .map(|&value| Printed {
            value,
            title: view.columns[value].name().to_owned(),
            uncertainty: own_uncertainty(value),
            signs: view
                .shown
                .iter()
                .copied()
                .find(|&it| view.columns[it].name() == names::qualifier(view.columns[value].name())),
            digits: paper.digits,
        })
        .collect();
    let taken: Vec<usize> = printed.iter().flat_map(|it| [it.uncertainty, it.signs]).flatten().collect();
    // What only carries errors from one step to the next.
    let is_part = |printed: &Printed| {
        let is_of = |of: &str| {
            let ending = printed.title.strip_prefix(of).unwrap_or_default();
            names::is_companion(&printed.title, of) || ["_u_dof", "_u_below", "_u_above"].contains(&ending)
        };
        let is_row_above = |of: &Column| {
            of.name().strip_suffix("_row").is_some_and(|source| {
                let names = [names::row(source), names::row_above(source)];
                names.contains(&printed.title) && view.columns().any(|it| it.name() == names[1])
            })
        };
        view.columns[printed.value].metadata(names::PART_OF).is_some_and(is_of)
            || view.columns().any(is_row_above)
    };
    printed.retain(|printed| !taken.contains(&printed.value) && (paper.is_chosen || !is_part(printed)));
    for (name, title) in paper.titles {
        let place = display_plan::find(view.table().schema(), name, "column_title")?;
        printed.iter_mut().filter(|it| it.value == place).for_each(|it| it.title.clone_from(title));
    }
    Ok(printed)
}

pub(super) fn for_each_row(
    view: &View,
    (printed, most): (&[Printed], u64),
    visit: &mut dyn FnMut(&[Entry]) -> Result<()>,
) -> Result<()> {
    for rows in view.first_rows(most) {
        let rows = rows?;
        let cells = |printed: &Printed| {
            let [u, signs] = [printed.uncertainty, printed.signs]
                .map(|place| place.map(|it| view.cells_at(it, &rows)).transpose());
            Ok((view.cells_at(printed.value, &rows)?, u?, signs?, printed.digits))
        };
        let columns: Vec<_> = printed.iter().map(cells).collect::<Result<_>>()?;
        for row in 0..rows.count {
            let entries = columns.iter().map(|(values, uncertainties, signs, digits)| {
                let sign = signs
                    .as_ref()
                    .map(|signs| signs.get(row))
                    .transpose()?
                    .map(Cell::into_text)
                    .unwrap_or_default();
                Ok(match entry(values, uncertainties.as_ref(), row, *digits)? {
                    Entry::Number(number) if !sign.is_empty() => Entry::Text(sign + &number.text()),
                    Entry::Text(text) if !text.is_empty() => Entry::Text(sign + &text),
                    plain => plain,
                })
            });
            visit(&entries.collect::<Result<Vec<_>>>()?)?;
        }
    }
    Ok(())
}

fn entry(values: &Cells, uncertainties: Option<&Cells>, row: usize, digits: Option<u8>) -> Result<Entry> {
    if let Some(text) = values.in_notation(row) {
        return Ok(Entry::Text(text));
    }
    let (cell, exact) = (values.get(row)?, values.unrounded(row).and_then(Decimal::of));
    let u = match uncertainties.map(|cells| cells.get(row)).transpose()? {
        Some(Cell::Rounded(u)) => Some(u),
        Some(Cell::Float(u)) => Decimal::of(u),
        _ => None,
    };
    Ok(Entry::Number(match (cell, exact, u.filter(|u| !u.is_zero())) {
        (Cell::Rounded(_), Some(exact), Some(u)) => {
            let ties = values.column.rounding.map_or(Ties::ToEven, |rounding| rounding.ties);
            Number::new(exact.at_place(u.place(), ties), Some(u))
        }
        (Cell::Rounded(value), ..) => Number::new(value, None),
        (_, Some(exact), Some(u)) => Number::rounded_together(exact, u),
        (_, Some(exact), None) => {
            let shorter = digits
                .map(|digits| exact.with_digits(digits, Ties::ToEven))
                .filter(|it| it.place() > exact.place());
            Number::new(shorter.unwrap_or(exact), None)
        }
        (Cell::Exact(digits), ..) => return Ok(Entry::Text(digits.replace('-', "−"))),
        (cell, None, _) => return Ok(Entry::Text(cell.into_text())),
    }))
}

impl Printed {
    /// With its unit.
    pub(super) fn heading(&self, view: &View) -> String {
        let column = &view.columns[self.value];
        let about = [column.printed_unit(), column.distinction(view.registry()).map(str::to_owned)];
        let about = Vec::from_iter(about.into_iter().flatten()).join(", ");
        if about.is_empty() { self.title.clone() } else { format!("{} ({about})", self.title) }
    }
}

/// The headings and then some rows, as plain text.
pub(in crate::export) fn first_rows(view: &View, paper: &Paper, most: u64) -> Result<Vec<Vec<String>>> {
    let printed = printed_columns(view, paper)?;
    let mut lines = vec![printed.iter().map(|column| column.heading(view)).collect()];
    let text = |entry: &Entry| match entry {
        Entry::Number(number) => number.text(),
        Entry::Text(text) => text.clone(),
    };
    for_each_row(view, (&printed, most), &mut |entries| {
        lines.push(entries.iter().map(text).collect());
        Ok(())
    })?;
    Ok(lines)
}
