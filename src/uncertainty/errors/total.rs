//! The errors of weighted sums over one large group, piece by piece.
//!
//! An error that stays in its row is in no other piece, so those are condensed on the way. The others are kept by name.

use std::collections::BTreeMap;

use super::condense::{condense, triangular};
use super::{ErrorId, Errors, Maker, Reach, Term};

/// Of one sum.
#[derive(Default)]
pub(crate) struct Total {
    own: Errors,
    /// Each with whether several rows have it.
    wider: BTreeMap<ErrorId, (Term, bool)>,
    /// Traces, and a loss.
    marks: Errors,
    /// Stands for how far each row's distance from the others moves the sum.
    scatter: Vec<f64>,
}

impl Total {
    /// Of one piece, in which it is no sum but the errors of each row with its weight. `scatter` has one for each row.
    pub(crate) fn new(rows: &[(f64, &Errors)], scatter: Vec<f64>) -> Self {
        let mut total = Self { scatter, ..Self::default() };
        let mut seen = BTreeMap::new();
        for term in rows.iter().flat_map(|(_, errors)| &errors.0).filter(|term| term.reach == Reach::Rows) {
            seen.entry(term.id).and_modify(|again| *again = true).or_insert(false);
        }
        for term in Errors::sum(rows.iter().copied()).0 {
            match term.reach {
                _ if term.id.family <= ErrorId::TRACE => total.marks.0.push(term),
                Reach::Row => total.own.0.push(term),
                _ => _ = total.wider.insert(term.id, (term, seen.get(&term.id) == Some(&true))),
            }
        }
        total
    }

    /// Whether an error that was taken to stay in its row may have a copy in another, as `first` and `previous` make.
    pub(crate) fn are_entangled(totals: &[Self]) -> bool {
        let own = totals.iter().flat_map(|it| &it.own.0).fold(0, |all, term| all | term.families());
        totals.iter().flat_map(|it| it.wider.values()).any(|(term, _)| term.families() & own != 0)
    }

    pub(crate) fn add(&mut self, more: Self) {
        self.own.0.extend(more.own.0);
        self.own.0.sort_by_key(|term| term.id);
        self.marks = Errors::of([std::mem::take(&mut self.marks).0, more.marks.0].concat());
        self.scatter.extend(more.scatter);
        for (term, again) in more.wider.into_values() {
            let add = |(sum, again): &mut (Term, bool)| {
                (sum.shift, *again) = (sum.shift + term.shift, true);
                sum.meet(&term);
            };
            self.wider.entry(term.id).and_modify(add).or_insert((term, again));
        }
    }

    /// Shortens sums over the same rows. Their uncertainties and correlations stay as they are.
    pub(crate) fn condense(totals: &mut [Self], maker: Maker) {
        totals.iter_mut().for_each(|total| total.marks.cut_traces());
        condense(&mut Vec::from_iter(totals.iter_mut().map(|total| &mut total.own)), maker);
        let mut scatters =
            Vec::from_iter(totals.iter_mut().map(|total| &mut total.scatter).filter(|it| !it.is_empty()));
        let (count, short) =
            (scatters.len(), triangular(scatters.iter_mut().map(|it| std::mem::take(*it)).collect()));
        for (scatter, mut short) in scatters.into_iter().zip(short) {
            short.resize(count, 0.0);
            *scatter = short;
        }
    }

    pub(crate) fn bytes(&self) -> usize {
        self.wider.len() * 2 * size_of::<Term>()
    }

    /// The errors of the sum; those among them that several rows have; and its scatter.
    pub(crate) fn finish(self) -> (Errors, Errors, Vec<f64>) {
        let again = self.wider.values().filter(|(_, again)| *again).map(|(term, _)| *term).collect();
        let all =
            self.marks.0.into_iter().chain(self.own.0).chain(self.wider.into_values().map(|(term, _)| term));
        (Errors::of(all.collect()), Errors(again), self.scatter)
    }
}
