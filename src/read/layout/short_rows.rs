//! Whether a row with too few cells lost its last ones, or some before them.

use super::profile::Profile;
use super::row::{Kind, Row};

/// Wider rows are not tried in every position.
const MOST_CELLS: usize = 500;

/// The numbers that are plausible in each column.
#[derive(Clone, Default)]
pub(super) struct Spans {
    spans: Vec<Option<(f64, f64)>>,
    /// Whether short rows are common, as where a writer leaves out empty cells at the end.
    pub is_ragged: bool,
}

/// Where the cells of a short row belong.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Fit {
    AsWritten,
    Either,
    Later,
}

impl Spans {
    pub(super) fn of(data: &[&Row], profile: &Profile) -> Self {
        let full = || data.iter().filter(|row| row.cells.len() >= profile.cells);
        let span = |column: usize| {
            let numbers = full().take(200).filter_map(|row| number(row.cell(column)));
            let (low, high) =
                numbers.map(|it| (it, it)).reduce(|(low, high), (it, _)| (low.min(it), high.max(it)))?;
            let margin = (high - low).max(0.5 * low.abs().max(high.abs()));
            Some((low - margin, high + margin))
        };
        let uneven = data.iter().filter(|row| row.has_values() && row.cells.len() != profile.cells).count();
        Self {
            spans: (0..profile.reach().min(MOST_CELLS)).map(span).collect(),
            is_ragged: uneven > 2 && uneven * 10 > data.len(),
        }
    }

    pub(super) fn fit(&self, row: &Row, profile: &Profile) -> Fit {
        let (count, lacking) =
            (row.reach(), profile.reach().min(profile.cells).saturating_sub(row.cells.len()));
        if lacking == 0 || profile.reach() > MOST_CELLS {
            return Fit::AsWritten;
        }
        let misfits = |gap_at: usize| {
            let is_misfit = |&cell: &usize| {
                let column = if cell < gap_at { cell } else { cell + lacking };
                match (row.kind(cell), profile.kind(column)) {
                    (Kind::Empty | Kind::Missing, _) | (Kind::Measure, Kind::Number) => false,
                    (Kind::Number, Kind::Number) => (number(row.cell(cell)).zip(self.spans[column]))
                        .is_some_and(|(value, (low, high))| !(low..=high).contains(&value)),
                    (own, usual) => own != usual,
                }
            };
            (0..count).filter(is_misfit).count()
        };
        // A row keeps its first cell, which is its time or its name.
        match (1..count).map(misfits).min().map(|shifted| shifted.cmp(&misfits(count))) {
            Some(std::cmp::Ordering::Less) => Fit::Later,
            Some(std::cmp::Ordering::Equal) => Fit::Either,
            _ => Fit::AsWritten,
        }
    }
}

fn number(cell: &str) -> Option<f64> {
    let with_comma = || cell.contains(',').then(|| fast_float2::parse(cell.replace(',', ".")).ok())?;
    fast_float2::parse(cell).ok().or_else(with_comma).filter(|number: &f64| number.is_finite())
}
