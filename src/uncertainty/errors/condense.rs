//! The errors that a step makes of a group's: from the scatter of its rows, and in place of too many.

use std::collections::BTreeMap;

use super::{ErrorId, Errors, Kinship, MADE, MOST_TERMS, Reach, Term, effective_dof};
use crate::uncertainty::first_order::moved;
use crate::uncertainty::sums::{quadrature, sum};

/// Names the errors that one step makes for one row.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Maker {
    step: u64,
    purpose: u32,
    row: u64,
}

impl Maker {
    /// `step` is a name that no other step of the pipeline has.
    pub(crate) fn new(step: &str) -> Self {
        let step = ErrorId::instance_of(step.as_bytes()) | 1;
        Self { step, purpose: step as u32, row: 0 }
    }

    pub(crate) fn in_row(self, row: u64) -> Self {
        Self { row, ..self }
    }

    /// For errors that have nothing to do with this one's.
    pub(crate) fn another(self, number: usize) -> Self {
        Self {
            purpose: ErrorId::instance_of(&(u64::from(self.purpose) << 32 | number as u64).to_le_bytes())
                as u32,
            ..self
        }
    }

    /// An error that stays in its row is independent of those of the step's other rows. Another is so only of
    /// those that were made with it.
    fn cohort(self, reach: Reach) -> u64 {
        let own = || {
            ErrorId::instance_of(&[self.step, self.purpose.into(), self.row].map(u64::to_le_bytes).concat())
                | 1
        };
        if reach == Reach::Row { self.step } else { own() }
    }

    pub(super) fn term(self, part: usize, shift: f64, dof: f64, absorbed: u128, reach: Reach) -> Term {
        let id = ErrorId { family: self.purpose | MADE, instance: self.row, part: part as u32 };
        Term { id, shift, dof, reach, cohort: self.cohort(reach), absorbed }
    }
}

fn families<'a>(terms: impl IntoIterator<Item = &'a Term>) -> u128 {
    terms.into_iter().fold(0, |all, term| all | term.families())
}

impl Errors {
    /// Of a weighted sum of rows whose own errors are judged by their scatter. `scatter` has, for each row, its
    /// place in its group and how far it moves the sum. What the rows share is kept.
    pub(crate) fn with_scatter(
        rows: &[(f64, &Self)],
        scatter: &[(usize, f64)],
        dof: f64,
        maker: Maker,
    ) -> Self {
        let all =
            || rows.iter().flat_map(|(weight, errors)| errors.0.iter().map(move |term| (*weight, term)));
        let mut uses: BTreeMap<ErrorId, u32> = BTreeMap::new();
        all()
            .filter(|(_, term)| term.reach == Reach::Rows)
            .for_each(|(_, it)| *uses.entry(it.id).or_default() += 1);
        let is_kept = |term: &Term| match term.reach {
            _ if term.id.family <= ErrorId::TRACE => true,
            _ if term.shift.is_nan() => false,
            Reach::Row => false,
            Reach::Rows => uses[&term.id] > 1,
            Reach::Key | Reach::All => true,
        };
        let kept = all()
            .filter(|(_, it)| is_kept(it))
            .map(|(weight, it)| Term { shift: moved(weight, it.shift), ..*it });
        let Self(mut terms) = Self::of(kept.collect());
        let replaced = || all().map(|(_, term)| term).filter(|term| !is_kept(term));
        let absorbed = families(replaced());
        let is_own = replaced().all(|term| term.reach == Reach::Row) && absorbed & families(&terms) == 0;
        let reach = if is_own { Reach::Row } else { Reach::Rows };
        terms
            .iter_mut()
            .filter(|it| it.families() & absorbed != 0)
            .for_each(|it| it.cohort = maker.cohort(reach));
        terms.extend(scatter.iter().map(|&(place, shift)| maker.term(place, shift, dof, absorbed, reach)));
        Self::of(terms)
    }

    /// Keeps those that contribute most, and of equals the first.
    pub(super) fn cut_traces(&mut self) {
        if self.0.iter().filter(|term| term.is_trace()).nth(MOST_TERMS).is_none() {
            return;
        }
        let mut traces = Vec::from_iter(self.0.extract_if(.., |term| term.is_trace()));
        traces.sort_by(|a, b| b.contribution().total_cmp(&a.contribution()));
        self.0.extend(traces.into_iter().take(MOST_TERMS).chain([Term::more_traces()]));
        self.0.sort_by_key(|term| term.id);
    }
}

/// Shortens the lists of the cells that a group has become. Their uncertainties, and their correlations with each
/// other, stay as they are.
pub(crate) fn condense(cells: &mut [&mut Errors], maker: Maker) {
    let mut related: Vec<(u128, Vec<&mut Errors>)> = Vec::new();
    for cell in cells {
        cell.cut_traces();
        cell.0
            .iter_mut()
            .filter(|it| it.reach == Reach::Row)
            .for_each(|it| it.cohort = maker.cohort(Reach::Row));
        let made = cell.terms().filter(|it| it.is_made()).fold(0, |all, it| all | 1 << (it.id.family % 128));
        let (mut kin, mut members) = (families(cell.terms()) | made, vec![&mut **cell]);
        let own = kin;
        for (theirs, more) in related.extract_if(.., |(theirs, _)| *theirs & own != 0) {
            kin |= theirs;
            members.extend(more);
        }
        related.push((kin, members));
    }
    for (number, (_, cells)) in related.into_iter().enumerate() {
        shorten(cells, maker.another(usize::MAX >> 32).another(number));
    }
}

fn shorten(cells: Vec<&mut Errors>, maker: Maker) {
    let mut all: Vec<Term> = cells.iter().flat_map(|cell| cell.terms()).copied().collect();
    all.retain(|term| term.reach != Reach::All);
    all.sort_by_key(|term| term.id);
    all.dedup_by(|later, first| (later.id == first.id).then(|| first.meet(later)).is_some());
    if all.len() <= MOST_TERMS {
        return;
    }
    let is_in_doubt = Kinship::of(all.iter()).is_in_doubt();
    let (own, wider): (Vec<&Term>, Vec<&Term>) = all.iter().partition(|term| term.reach == Reach::Row);
    let keeps_wider = wider.len() <= MOST_TERMS && families(own.clone()) & families(wider) == 0;
    let (ids, reach): (Vec<ErrorId>, _) = match keeps_wider {
        true => (own.iter().map(|term| term.id).collect(), Reach::Row),
        false => (all.iter().map(|term| term.id).collect(), Reach::Rows),
    };
    match is_in_doubt {
        // Nothing is known of how they are correlated, and nothing will be claimed.
        true => {
            (0..).zip(cells).for_each(|(n, cell)| replace(vec![cell], &ids, Reach::Rows, maker.another(n)))
        }
        false => replace(cells, &ids, reach, maker),
    }
}

/// Replaces the errors `ids` by as many as there are cells.
fn replace(mut cells: Vec<&mut Errors>, ids: &[ErrorId], reach: Reach, maker: Maker) {
    let place = |term: &Term| ids.binary_search(&term.id).ok();
    let taken: Vec<Vec<Term>> =
        cells.iter_mut().map(|cell| cell.0.extract_if(.., |term| place(term).is_some()).collect()).collect();
    let shifts = |terms: &Vec<Term>| {
        let mut shifts = vec![0.0; ids.len()];
        let known = terms.iter().filter(|term| !term.shift.is_nan());
        known.for_each(|term| shifts[place(term).unwrap_or_default()] = term.shift);
        shifts
    };
    let factor = triangular(taken.iter().map(shifts).collect());
    let absorbed = families(taken.iter().flatten());
    for ((cell, terms), mut shifts) in
        cells.into_iter().zip(&taken).zip(factor).filter(|((_, it), _)| !it.is_empty())
    {
        if terms.iter().any(|term| term.shift.is_nan()) {
            shifts = vec![f64::NAN];
        }
        let dof = effective_dof(terms);
        cell.0.extend((0..).zip(shifts).map(|(part, shift)| maker.term(part, shift, dof, absorbed, reach)));
        cell.0.sort_by_key(|term| term.id);
    }
}

/// Short columns with the same products as these: the R of their QR factorization, by Householder's reflections.
/// It is their Cholesky factor, without the loss of digits that squaring them would bring.
pub(crate) fn triangular(mut columns: Vec<Vec<f64>>) -> Vec<Vec<f64>> {
    for pivot in 0..columns.len() {
        let (done, later) = columns.split_at_mut(pivot + 1);
        let column = &mut done[pivot];
        let Some(rest) = column.get_mut(pivot..).filter(|rest| !rest.is_empty()) else { continue };
        let length = quadrature(rest.iter().copied()).copysign(rest[0]);
        if length != 0.0 {
            rest.iter_mut().for_each(|x| *x /= length);
            rest[0] += 1.0;
            for other in later.iter_mut().map(|other| &mut other[pivot..]) {
                let along = sum(rest.iter().zip(&*other).map(|(a, b)| a * b)) / rest[0];
                other.iter_mut().zip(&*rest).for_each(|(x, normal)| *x -= along * normal);
            }
        }
        rest[0] = -length;
        column.truncate(pivot + 1);
    }
    columns
}
