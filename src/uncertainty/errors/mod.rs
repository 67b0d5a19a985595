//! The uncertainty of one cell as a list of named errors, so that it stays correlated with every other cell.
//!
//! A list that would grow without end is [condensed](condense) into new errors, which remember what they stand for.
//! A sum that would need what was given up has no uncertainty at all, rather than one that is too small.

mod bytes;
mod condense;
mod running;
mod total;

pub(crate) use self::condense::{Maker, condense, triangular};
pub(crate) use self::running::Running;
pub(crate) use self::total::Total;
use super::first_order::moved;
use super::sums::{quadrature, sum};

/// A cell lists so many errors, besides those that all rows share, before they are condensed.
pub(crate) const MOST_TERMS: usize = 64;

/// The families from this one on are made by steps.
const MADE: u32 = 1 << 31;

/// Terms with the same identity are the same error. Others are independent, unless one stands for the other.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct ErrorId {
    pub family: u32,
    /// The row or the key that it belongs to.
    pub instance: u64,
    /// The parts of one instance were estimated together, and share their degrees of freedom.
    pub part: u32,
}

impl ErrorId {
    /// Its instance is the [`Loss`].
    const LOST: u32 = 0;
    /// No error, but a cell of the main table: the instance is its row, and the part its column.
    const TRACE: u32 = 1;
    /// Its instance is a digest of its name.
    pub(crate) const SHARED: u32 = 2;
    pub(crate) const FIRST_FREE: u32 = 3;

    pub(crate) fn instance_of(key: &[u8]) -> u64 {
        twox_hash::XxHash3_128::oneshot(key) as u64
    }
}

/// Which rows of a table an error may be in.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Reach {
    Row,
    /// Several, since a step has copied it.
    Rows,
    /// Those with one key, as declared.
    Key,
    All,
}

/// Why an uncertainty that could be known is not.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Loss {
    Correlation,
    /// An infinite slope, or a number that no double holds.
    Undefined,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Term {
    pub id: ErrorId,
    /// How far the value moves when the error is one standard deviation; NaN if that is unknown.
    pub shift: f64,
    pub dof: f64,
    pub reach: Reach,
    /// Errors of one cohort are known to be independent. Zero is none. For a loss, whether it has been counted.
    cohort: u64,
    /// Of an error that a step made: a bit for each family that it stands for.
    absorbed: u128,
}

impl Term {
    pub(crate) fn new(family: u32, instance: u64, reach: Reach, shift: f64, dof: f64) -> Self {
        Self { id: ErrorId { family, instance, part: 0 }, shift, dof, reach, cohort: 0, absorbed: 0 }
    }

    /// An error that all rows share.
    pub(crate) fn shared(name: &str, shift: f64, dof: f64) -> Self {
        Self::new(ErrorId::SHARED, ErrorId::instance_of(name.as_bytes()), Reach::All, shift, dof)
    }

    pub(crate) fn times(self, factor: f64) -> Self {
        Self { shift: self.shift * factor, ..self }
    }

    /// Its shift becomes the sensitivity of whatever is computed from the cell.
    pub(crate) fn trace(row: u64, column: u32) -> Self {
        let id = ErrorId { family: ErrorId::TRACE, instance: row, part: column };
        Self { id, ..Self::new(0, 0, Reach::All, 1.0, f64::INFINITY) }
    }

    /// Of a trace: how much its cell's uncertainty moves what is computed from it.
    fn contribution(&self) -> f64 {
        Some((self.shift * self.dof).abs()).filter(|it| it.is_finite()).unwrap_or(0.0)
    }

    /// Says that a list of traces was cut short.
    fn more_traces() -> Self {
        Self::trace(u64::MAX, 0)
    }

    fn is_trace(&self) -> bool {
        self.id.family == ErrorId::TRACE
    }

    fn is_made(&self) -> bool {
        self.id.family >= MADE
    }

    fn families(&self) -> u128 {
        match self.reach {
            Reach::All => 0,
            _ if self.is_made() => self.absorbed,
            _ => 1 << (self.id.family % 128),
        }
    }

    /// Takes in the same error, as it came by another way.
    fn meet(&mut self, other: &Self) {
        self.dof = self.dof.min(other.dof);
        self.reach = self.reach.max(other.reach);
        self.cohort = self.cohort.max(other.cohort);
        self.absorbed |= other.absorbed;
    }
}

/// In the order of their identities. With none, the cell is exact.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Errors(Vec<Term>);

impl Errors {
    /// Of a sum of these terms.
    pub(crate) fn of(mut terms: Vec<Term>) -> Self {
        if !terms.is_sorted_by(|a, b| a.id < b.id) {
            terms.sort_by_key(|term| term.id);
            let merged = terms.chunk_by(|a, b| a.id == b.id).map(|same| {
                let mut term = Term { shift: sum(same.iter().map(|term| term.shift)), ..same[0] };
                same.iter().for_each(|other| term.meet(other));
                term
            });
            terms = merged.collect();
        }
        let mut errors = Self(terms);
        if errors.terms().any(Term::is_made) && errors.is_known() && Kinship::of(errors.terms()).is_in_doubt()
        {
            errors.lose(Loss::Correlation);
        }
        errors
    }

    /// Of a weighted sum of cells.
    pub(crate) fn sum<'a>(parts: impl IntoIterator<Item = (f64, &'a Self)>) -> Self {
        let (mut terms, mut is_undefined) = (Vec::new(), false);
        for (weight, errors) in parts {
            terms.extend(errors.0.iter().map(|term| {
                let shift = moved(weight, term.shift);
                is_undefined |= !term.is_trace() && !shift.is_finite() && !term.shift.is_nan();
                Term { shift, ..*term }
            }));
        }
        let mut errors = Self::of(terms);
        if is_undefined {
            errors.lose(Loss::Undefined);
        }
        errors
    }

    pub(crate) fn terms(&self) -> impl Iterator<Item = &Term> + Clone {
        self.0.iter().filter(|term| !term.is_trace())
    }

    /// Of a cell of the main table. A trace has no degrees of freedom, and keeps the cell's uncertainty in their place.
    pub(crate) fn weigh_trace(mut self) -> Self {
        if let Some(place) = self.0.iter().position(Term::is_trace) {
            self.0[place].dof = self.u();
        }
        self
    }

    /// The rows and columns of the main table that the cell comes from, each with the sensitivity to it, and
    /// whether there are more.
    pub(crate) fn traces(&self) -> (Vec<(u64, usize, f64)>, bool) {
        let traces = self.0.iter().filter(|term| term.is_trace());
        let (listed, more): (Vec<&Term>, Vec<&Term>) =
            traces.partition(|term| term.id != Term::more_traces().id);
        (listed.iter().map(|it| (it.id.instance, it.id.part as usize, it.shift)).collect(), !more.is_empty())
    }

    pub(crate) fn is_known(&self) -> bool {
        self.terms().all(|term| !term.shift.is_nan())
    }

    pub(crate) fn is_lost(&self) -> bool {
        self.0.first().is_some_and(|term| term.id.family == ErrorId::LOST)
    }

    /// Whether anything is known of its errors, or was.
    pub(crate) fn is_stated(&self) -> bool {
        self.is_lost() || self.terms().any(|term| !term.shift.is_nan())
    }

    /// The standard uncertainty, or NaN.
    pub(crate) fn u(&self) -> f64 {
        self.part(|_| true)
    }

    pub(crate) fn part(&self, is_wanted: impl Fn(&Term) -> bool) -> f64 {
        let shifts = self.terms().filter(|term| is_wanted(term)).map(|term| term.shift);
        if self.is_known() { quadrature(shifts) } else { f64::NAN }
    }

    /// The effective degrees of freedom, by Welch and Satterthwaite (GUM G.4.1).
    pub(crate) fn dof(&self) -> f64 {
        effective_dof(&Vec::from_iter(self.terms().copied()))
    }

    pub(crate) fn correlation(&self, other: &Self) -> f64 {
        let (u, theirs) = (self.u(), other.u());
        let product = |term: &Term| {
            let same = other.0.binary_search_by_key(&term.id, |it| it.id).ok()?;
            Some(term.shift / u * (other.0[same].shift / theirs))
        };
        let is_known = Self::sum([(1.0, self), (1.0, other)]).is_known() && u * theirs > 0.0;
        if is_known { sum(self.terms().filter_map(product)).clamp(-1.0, 1.0) } else { f64::NAN }
    }

    pub(crate) fn lose(&mut self, loss: Loss) {
        if !self.is_lost() {
            self.0.retain(Term::is_trace);
            self.0.insert(0, Term::new(ErrorId::LOST, loss as u64, Reach::All, f64::NAN, f64::INFINITY));
        }
    }

    /// A loss that has not been asked for before.
    pub(crate) fn take_new_loss(&mut self) -> Option<Loss> {
        let lost = self.0.iter_mut().take_while(|term| term.id.family == ErrorId::LOST);
        let is_old = lost.map(|term| std::mem::replace(&mut term.cohort, 1)).max()? == 1;
        let loss = if self.0[0].id.instance == Loss::Correlation as u64 {
            Loss::Correlation
        } else {
            Loss::Undefined
        };
        (!is_old).then_some(loss)
    }

    /// Of a cell that goes into several rows.
    pub(crate) fn copied(mut self) -> Self {
        self.0.iter_mut().for_each(|term| term.reach = term.reach.max(Reach::Rows));
        self
    }

    /// Of a place on an axis, where what is not stated counts as zero.
    pub(crate) fn or_exact(mut self) -> Self {
        self.0.retain(|term| !term.shift.is_nan() || term.is_trace() || term.id.family == ErrorId::LOST);
        self
    }

    /// Of a cell that decides a result without moving it.
    pub(crate) fn traces_alone(mut self) -> Self {
        self.0.retain(Term::is_trace);
        self
    }

    /// Brings the uncertainty to `u`, each error in proportion.
    pub(crate) fn stretch_to(&mut self, u: f64, maker: Maker) {
        let (own, families) = (self.u(), self.terms().fold(0, |all, term| all | term.families()));
        if own > 0.0 {
            self.0
                .iter_mut()
                .filter(|term| !term.is_trace())
                .for_each(|term| term.shift = term.shift / own * u);
        } else if u > 0.0 || u.is_nan() && own == 0.0 {
            // Nothing tells how it is correlated, so it may be so with any error.
            self.0.retain(Term::is_trace);
            self.0.push(maker.term(
                0,
                u,
                f64::INFINITY,
                if families == 0 { u128::MAX } else { families },
                Reach::Rows,
            ));
        }
    }

    /// Adds an error that nothing else has a part in.
    pub(crate) fn add_new(&mut self, u: f64, dof: f64, maker: Maker) {
        self.0.push(maker.term(0, u, dof, 0, Reach::Row));
        self.0.sort_by_key(|term| term.id);
    }
}

fn effective_dof(terms: &[Term]) -> f64 {
    let u = quadrature(terms.iter().map(|term| term.shift));
    let together = terms.chunk_by(|a, b| (a.id.family, a.id.instance) == (b.id.family, b.id.instance));
    let parts = together.map(|parts| {
        let dof =
            parts.iter().filter(|it| it.shift != 0.0).fold(f64::INFINITY, |least, it| least.min(it.dof));
        (quadrature(parts.iter().map(|term| term.shift)), dof)
    });
    super::coverage::welch_satterthwaite(u, parts)
}

/// What some errors stand for, to tell whether they can be taken for independent.
#[derive(Default)]
struct Kinship {
    /// By cohort: the families of the errors that steps made, and those of all.
    cohorts: std::collections::BTreeMap<u64, (u128, u128)>,
}

impl Kinship {
    fn of<'a>(terms: impl Iterator<Item = &'a Term>) -> Self {
        let mut kinship = Self::default();
        terms.for_each(|term| kinship.add(term));
        kinship
    }

    fn add(&mut self, term: &Term) {
        if term.shift != 0.0 {
            let (made, all) = self.cohorts.entry(term.cohort).or_default();
            *all |= term.families();
            *made |= if term.is_made() { term.families() } else { 0 };
        }
    }

    /// Whether an error that a step made may stand for one of another cohort.
    fn is_in_doubt(&self) -> bool {
        let (mut made_before, mut all_before) = (0, 0);
        self.cohorts.values().any(|(made, all)| {
            let overlaps = made & all_before != 0 || all & made_before != 0;
            (made_before, all_before) = (made_before | made, all_before | all);
            overlaps
        })
    }
}
