//! One value from several measurements of the same thing.
//!
//! Measurements with the same shared errors form a block. A block is averaged by its members' own
//! uncertainties, and the blocks by their whole ones. That is the textbook inverse-variance mean when
//! nothing is shared, and generalized least squares when each block shares one offset; but no weight is
//! ever negative. The uncertainty is then propagated through the weights, with all that is shared.

use std::borrow::Borrow;
use std::collections::BTreeMap;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::sums::{Sum, is_safe, quadrature, scale_of, square, sum};
use crate::base::Rules;

/// Weights are squared twice, so uncertainties and distances that differ by more than this have no weighted result.
const WIDEST_RATIO: f64 = 1e70;

/// How the measurements of a group become one value.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Method {
    /// The arithmetic mean.
    #[default]
    Mean,
    /// The inverse-variance mean.
    Weighted,
    /// The inverse-variance mean, its uncertainty times the Birge ratio when that exceeds 1.
    Birge,
    /// Random effects, with the excess variance estimated by moments.
    DersimonianLaird,
    /// Random effects, with the excess variance that makes chi-squared equal its degrees of freedom.
    PauleMandel,
}

impl Method {
    pub(crate) fn is_weighted(self) -> bool {
        self != Self::Mean
    }

    pub(crate) fn has_tau(self) -> bool {
        matches!(self, Self::DersimonianLaird | Self::PauleMandel)
    }
}

/// One measurement.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Observation {
    pub value: f64,
    /// The standard uncertainty that it shares with no other; NaN when unknown.
    pub own: f64,
    /// Each shared error's number, in rising order, and how far it moves this value.
    pub shared: Vec<(usize, f64)>,
}

impl Observation {
    fn errors(&self) -> Vec<usize> {
        self.shared.iter().map(|(error, _)| *error).collect()
    }

    #[inline]
    fn total(&self) -> f64 {
        if self.shared.is_empty() {
            return self.own.abs();
        }
        quadrature(self.shared.iter().map(|(_, shift)| *shift).chain([self.own]))
    }
}

/// The measurements of a group, which can be gone through many times: in memory, or from a file.
pub(crate) trait Pile: Sized {
    /// An empty one of the same kind.
    fn another(&self) -> Self;
    fn push(&mut self, one: Observation);
    fn count(&self) -> usize;
    fn members(&self) -> impl Iterator<Item = impl Borrow<Observation>> + Clone;
    /// Changes each member, and keeps those for which `change` is true.
    fn changed(self, change: impl FnMut(&mut Observation) -> bool) -> Self;

    fn each<T>(&self, of: impl Fn(&Observation) -> T + Clone) -> impl Iterator<Item = T> + Clone {
        self.members().map(move |one| of(one.borrow()))
    }
}

impl Pile for Vec<Observation> {
    fn another(&self) -> Self {
        Vec::new()
    }

    fn push(&mut self, one: Observation) {
        Vec::push(self, one);
    }

    fn count(&self) -> usize {
        self.len()
    }

    fn members(&self) -> impl Iterator<Item = impl Borrow<Observation>> + Clone {
        self.iter()
    }

    fn changed(mut self, change: impl FnMut(&mut Observation) -> bool) -> Self {
        self.retain_mut(change);
        self
    }
}

/// What a group comes to. Whatever cannot be had is NaN.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Consensus {
    pub value: f64,
    pub u: f64,
    /// The measurements used. A weighted method leaves out those whose uncertainty is unknown or zero.
    pub count: usize,
    pub birge: f64,
    pub tau: f64,
    /// The uncertainty of a mean is from the scatter, because some measurement states none.
    pub from_scatter: bool,
    /// The same, but the measurements are all equal, so it has none.
    pub are_equal: bool,
    /// It has no uncertainty, since doubles cannot hold the steps to it.
    pub is_beyond: bool,
}

pub(crate) fn consensus(method: Method, mut observations: impl Pile, rules: Rules) -> Consensus {
    if method.is_weighted() && !observations.each(Observation::total).all(|total| total > 0.0) {
        observations = observations.changed(|one| one.total() > 0.0);
    }
    let (nan, count) = (f64::NAN, observations.count());
    let nothing = Consensus {
        value: nan,
        u: nan,
        count,
        birge: nan,
        tau: nan,
        from_scatter: false,
        are_equal: false,
        is_beyond: false,
    };
    let Some(origin) = observations.each(|first| first.value).next() else { return nothing };
    // Working near zero and near unit size keeps squares in range, and equal values exactly equal.
    let size =
        |one: &Observation| if method.is_weighted() { one.total() } else { (one.value - origin).abs() };
    let scale = scale_of(observations.each(size).fold(0.0, f64::max));
    let observations = observations.changed(|one| {
        one.value = (one.value - origin) / scale;
        one.own /= scale;
        one.shared.iter_mut().for_each(|(_, shift)| *shift /= scale);
        true
    });
    let found = match method {
        Method::Mean => mean(&observations, nothing, rules),
        _ if rules.are_first() => weighted(method, &blocks(observations), nothing, rules),
        _ => within_range(method, observations, nothing),
    };
    let (value, u) = (origin + scale * found.value, scale * found.u);
    match !rules.are_first() && (!value.is_finite() || u.is_infinite()) {
        true => Consensus { value: value + 0.0 * value, is_beyond: true, ..nothing },
        false => Consensus { value, u, tau: scale * found.tau, ..found },
    }
}

fn within_range(method: Method, observations: impl Pile, nothing: Consensus) -> Consensus {
    let sizes = observations.each(|one| [one.total(), one.own]).flatten().filter(|size| *size > 0.0);
    let least = sizes.fold(1.0, f64::min);
    if least * WIDEST_RATIO < 1.0 || observations.each(Observation::total).any(|total| total == 0.0) {
        return Consensus { is_beyond: true, ..nothing };
    }
    let is_far = observations.each(|one| one.value.abs()).any(|size| size > least * WIDEST_RATIO);
    let blocks = blocks(observations);
    if !is_far {
        return weighted(method, &blocks, nothing, Rules::CURRENT);
    }
    let fixed = fit(&blocks, 0.0, Rules::CURRENT).mean;
    match method {
        Method::Weighted => Consensus { value: fixed.value, u: fixed.total(), ..nothing },
        Method::Birge => Consensus { value: fixed.value, is_beyond: true, ..nothing },
        _ => Consensus { is_beyond: true, ..nothing },
    }
}

/// Each measurement's share in a weighted consensus.
pub(crate) struct Shares {
    tau: f64,
    /// By the errors of each block: whether its members are one measurement, how they are weighed, and its own share.
    blocks: BTreeMap<Vec<usize>, (bool, Weighing, f64)>,
    /// The uncertainty that tau adds to the consensus.
    pub excess: f64,
}

/// Weighs some sizes by their inverse squares.
#[derive(Clone, Copy)]
struct Weighing {
    least: f64,
    total: f64,
}

impl Weighing {
    fn of(sizes: impl Iterator<Item = f64> + Clone) -> Self {
        let least = sizes.clone().fold(f64::INFINITY, f64::min);
        Self { least, total: sum(sizes.map(|size| square(least / size))) }
    }

    fn share(self, size: f64) -> f64 {
        square(self.least / size) / self.total
    }
}

impl Shares {
    /// All must have an uncertainty.
    pub(crate) fn new(observations: impl Pile, tau: f64) -> Self {
        let (tau, mut blocks, mut means) = (tau.max(0.0), BTreeMap::new(), Vec::new());
        for (errors, block) in by_errors(observations) {
            let is_one = block.each(|one| one.own).any(|own| own == 0.0);
            let size = |one: &Observation| if is_one { 1.0 } else { libm::hypot(one.own, tau) };
            let within = Weighing::of(block.each(size));
            let share = |one: &Observation| within.share(size(one));
            let excess = tau * if is_one { 1.0 } else { quadrature(block.each(share)) };
            let mut mean = blend(block.members().map(|one| (share(one.borrow()), one)), 0.0);
            mean.own = quadrature(block.each(|one| share(one) * one.own).chain([excess]));
            blocks.insert(errors, (is_one, within, mean.total()));
            means.push((mean.total(), excess));
        }
        let among = Weighing::of(means.iter().map(|(u, _)| *u));
        blocks.values_mut().for_each(|(.., share)| *share = among.share(*share));
        Self { tau, blocks, excess: quadrature(means.iter().map(|(u, excess)| among.share(*u) * excess)) }
    }

    pub(crate) fn of(&self, one: &Observation) -> f64 {
        self.blocks.get(&one.errors()).map_or(f64::NAN, |(is_one, within, share)| {
            within.share(if *is_one { 1.0 } else { libm::hypot(one.own, self.tau) }) * share
        })
    }
}

fn mean(observations: &impl Pile, nothing: Consensus, rules: Rules) -> Consensus {
    let mut mean = average(observations);
    let count = observations.count() as f64;
    let is_unknown =
        if rules.are_first() { mean.own.is_nan() } else { observations.each(|one| one.own).any(f64::is_nan) };
    let from_scatter = is_unknown && count > 1.0;
    if from_scatter {
        let scatter = sum(observations.each(|one| square(one.value - mean.value)));
        mean.own = (scatter / (count - 1.0) / count).sqrt();
        if scatter == 0.0 && !rules.are_first() {
            return Consensus { value: mean.value, are_equal: true, ..nothing };
        }
    } else if !is_safe(square(mean.own)) && !rules.are_first() {
        mean.own = quadrature(observations.each(|one| one.own / count));
    }
    Consensus { value: mean.value, u: mean.total(), from_scatter, ..nothing }
}

fn average(observations: &impl Pile) -> Observation {
    blend(observations.members().map(|one| (1.0, one)), 0.0)
}

/// The weighted mean as a measurement of its own, each member's own variance raised by `excess`.
fn blend(members: impl Iterator<Item = (f64, impl Borrow<Observation>)>, excess: f64) -> Observation {
    let (mut total, mut value, mut variance) = (Sum::default(), Sum::default(), Sum::default());
    let mut shared: BTreeMap<usize, Sum> = BTreeMap::new();
    for (weight, one) in members {
        let one = one.borrow();
        total.add(weight);
        value.add(weight * one.value);
        variance.add(square(weight * one.own) + square(weight) * excess);
        one.shared.iter().for_each(|(error, shift)| shared.entry(*error).or_default().add(weight * shift));
    }
    let total = total.total();
    Observation {
        value: value.total() / total,
        own: variance.total().sqrt() / total,
        shared: shared.into_iter().map(|(error, shift)| (error, shift.total() / total)).collect(),
    }
}

fn by_errors<P: Pile>(observations: P) -> BTreeMap<Vec<usize>, P> {
    let first = observations.each(Observation::errors).next().unwrap_or_default();
    if observations.each(|one| one.shared.iter().map(|(error, _)| error).eq(&first)).all(|is_same| is_same) {
        return BTreeMap::from_iter((observations.count() > 0).then_some((first, observations)));
    }
    let mut blocks = BTreeMap::new();
    for one in observations.each(Observation::clone) {
        blocks.entry(one.errors()).or_insert_with(|| observations.another()).push(one);
    }
    blocks
}

fn blocks<P: Pile>(observations: P) -> Vec<P> {
    // Without errors of their own, the members of a block are one measurement, repeated.
    let fold = |block: P| {
        if !block.each(|one| one.own).any(|own| own == 0.0) {
            return block;
        }
        let mut single = block.another();
        single.push(average(&block));
        single
    };
    by_errors(observations).into_values().map(fold).collect()
}

fn weighted(method: Method, blocks: &[impl Pile], nothing: Consensus, rules: Rules) -> Consensus {
    let freedom = blocks.iter().map(Pile::count).sum::<usize>() as f64 - 1.0;
    let fixed = fit(blocks, 0.0, rules);
    let birge = if freedom > 0.0 { (fixed.chi_squared / freedom).sqrt() } else { f64::NAN };
    let excess = match method {
        Method::DersimonianLaird if birge > 1.0 => (fixed.chi_squared - freedom) / fixed.growth,
        Method::PauleMandel if birge > 1.0 => excess_that_fits(blocks, freedom),
        _ => 0.0,
    };
    let mean = if excess > 0.0 { fit(blocks, excess, rules).mean } else { fixed.mean };
    let widening = if method == Method::Birge && birge > 1.0 { birge } else { 1.0 };
    let tau = if method.has_tau() && freedom > 0.0 { excess.sqrt() } else { f64::NAN };
    Consensus { value: mean.value, u: mean.total() * widening, birge, tau, ..nothing }
}

struct Fit {
    mean: Observation,
    chi_squared: f64,
    /// How fast the expected chi-squared grows with an excess variance that the weights ignore.
    growth: f64,
}

fn fit(blocks: &[impl Pile], excess: f64, rules: Rules) -> Fit {
    let (mut chi_squared, mut growth) = (Sum::default(), Sum::default());
    let mut means: Vec<(f64, Observation, f64)> = Vec::with_capacity(blocks.len());
    for block in blocks {
        let (is_single, mut total) = (block.count() == 1, Sum::default());
        let weight = |one: &Observation| if is_single { 1.0 } else { 1.0 / (square(one.own) + excess) };
        let weighed = block.members().map(|one| (weight(one.borrow()), one));
        let (mean, total) = (blend(weighed.inspect(|(weight, _)| total.add(*weight)), excess), total.total());
        let (mut concentration, mut squares) = (Sum::default(), Sum::default());
        for (weight, value) in block.each(|one| (weight(one), one.value)) {
            concentration.add(square(weight / total));
            squares.add(weight * square(value - mean.value));
        }
        let concentration = concentration.total();
        chi_squared.add(squares.total());
        growth.add(match concentration > DOMINANT && !rules.are_first() {
            true => sum(block.each(weight).map(|own| own * others(block.each(weight), own, total))),
            false => total * (1.0 - concentration),
        });
        means.push((1.0 / square(mean.total()), mean, concentration));
    }
    if let [(_, only, _)] = &means[..] {
        return Fit { mean: only.clone(), chi_squared: chi_squared.total(), growth: growth.total() };
    }
    let mean = blend(means.iter().map(|(weight, mean, _)| (*weight, mean)), 0.0);
    let total = sum(means.iter().map(|(weight, ..)| *weight));
    for (weight, block, concentration) in &means {
        chi_squared.add(weight * square(block.value - mean.value));
        let rest = match rules.are_first() {
            true => 1.0 - weight / total,
            false => others(means.iter().map(|(weight, ..)| *weight), *weight, total),
        };
        growth.add(weight * rest * concentration);
    }
    Fit { mean, chi_squared: chi_squared.total(), growth: growth.total() }
}

/// Past this share, one minus it has lost digits.
const DOMINANT: f64 = 0.99;

/// The share of all `weights` but one in their `total`.
fn others(weights: impl Iterator<Item = f64>, own: f64, total: f64) -> f64 {
    if own / total > DOMINANT {
        sum(weights.filter(|weight| *weight != own)) / total
    } else {
        1.0 - own / total
    }
}

/// Chi-squared falls as the excess grows, so bisection finds the root. Halving the gap between bit
/// patterns reaches neighbouring doubles in at most 64 steps.
fn excess_that_fits(blocks: &[impl Pile], freedom: f64) -> f64 {
    let too_much = sum(blocks.iter().flat_map(|block| block.each(|one| square(one.value)))) / freedom * 2.0;
    let (mut low, mut high) = (0u64, too_much.to_bits());
    while high - low > 1 {
        let middle = low.midpoint(high);
        if fit(blocks, f64::from_bits(middle), Rules::CURRENT).chi_squared > freedom {
            low = middle
        } else {
            high = middle
        }
    }
    f64::from_bits(high)
}
