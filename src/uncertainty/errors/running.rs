//! The errors of a running sum, at a cost for each row that does not grow with the rows before it.

use std::collections::BTreeMap;

use super::{ErrorId, Errors, Kinship, Loss, MOST_TERMS, Maker, Reach, Term};
use crate::uncertainty::sums::{Sum, scale_of, square};

#[derive(Default)]
pub(crate) struct Running {
    /// Those that all rows share, traces, and a loss.
    common: Errors,
    others: BTreeMap<ErrorId, Term>,
    kinship: Kinship,
    /// The sum of the squares of the others' shifts, in units of `scale`.
    squares: Sum,
    scale: Option<f64>,
    absorbed: u128,
    least_dof: Option<f64>,
    is_unknown: bool,
    /// The families that errors of several rows were seen in, and those of the errors that were closed.
    wide: u128,
    closed: u128,
    is_long: bool,
}

impl Running {
    pub(crate) fn add(&mut self, Errors(mut terms): Errors) {
        for term in terms.extract_if(.., |term| term.reach != Reach::All) {
            self.absorbed |= term.families();
            self.wide |= if term.reach == Reach::Row { 0 } else { term.families() };
            self.is_unknown |= term.shift.is_nan();
            self.least_dof = Some(self.least_dof.map_or(term.dof, |least| least.min(term.dof)));
            self.scale = self.scale.or(term.shift.is_normal().then(|| scale_of(term.shift.abs())));
            let square = |shift: f64| square(shift / self.scale.unwrap_or(1.0));
            let sum = self.others.entry(term.id).or_insert(Term { shift: 0.0, ..term });
            self.squares.add(-square(sum.shift));
            sum.shift += term.shift;
            self.squares.add(square(sum.shift));
            sum.meet(&term);
            self.kinship.add(sum);
        }
        terms.append(&mut self.common.0);
        self.common = Errors::of(terms);
        self.common.cut_traces();
        if !self.is_unknown && (self.kinship.is_in_doubt() || self.wide & self.closed != 0) {
            self.common.lose(Loss::Correlation);
        }
    }

    /// Forgets a row's own errors, to which nothing more will be added. Should a copy of one come even so, the sum
    /// loses its uncertainty.
    pub(crate) fn close<'a>(&mut self, terms: impl Iterator<Item = &'a Term>) {
        self.is_long |= self.others.len() > MOST_TERMS;
        for term in
            terms.filter(|term| self.is_long && term.reach == Reach::Row && term.families() & self.wide == 0)
        {
            self.closed |= term.families();
            self.others.remove(&term.id);
        }
    }

    pub(crate) fn bytes(&self) -> usize {
        self.others.len() * 2 * size_of::<Term>()
    }

    /// Of the sum so far. They are in the later sums too.
    pub(crate) fn errors(&self, maker: Maker) -> Errors {
        let mut errors = self.common.clone();
        let u = self.scale.unwrap_or(1.0) * self.squares.total().max(0.0).sqrt();
        match self.others.len() {
            _ if errors.is_lost() => {}
            0..=MOST_TERMS if !self.is_long => errors.0.extend(self.others.values()),
            _ if !self.is_unknown && !self.squares.total().is_finite() => errors.lose(Loss::Undefined),
            _ => {
                let (u, dof) =
                    (if self.is_unknown { f64::NAN } else { u }, self.least_dof.unwrap_or(f64::INFINITY));
                errors.0.push(maker.term(0, u, dof, self.absorbed, Reach::Rows));
            }
        }
        errors.0.sort_by_key(|term| term.id);
        errors.copied()
    }
}
