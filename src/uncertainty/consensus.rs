//! One value from several measurements of the same thing.
//!
//! Measurements with the same shared errors form a block. A block is averaged by its members' own
//! uncertainties, and the blocks by their whole ones. That is the textbook inverse-variance mean when
//! nothing is shared, and generalized least squares when each block shares one offset; but no weight is
//! ever negative. The uncertainty is then propagated through the weights, with all that is shared.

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
    #[inline]
    fn total(&self) -> f64 {
        if self.shared.is_empty() {
            return self.own.abs();
        }
        quadrature(self.shared.iter().map(|(_, shift)| *shift).chain([self.own]))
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

pub(crate) fn consensus(method: Method, mut observations: Vec<Observation>, rules: Rules) -> Consensus {
    observations.retain(|one| !method.is_weighted() || one.total() > 0.0);
    let (nan, count) = (f64::NAN, observations.len());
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
    let Some(origin) = observations.first().map(|first| first.value) else { return nothing };
    // Working near zero and near unit size keeps squares in range, and equal values exactly equal.
    let size =
        |one: &Observation| if method.is_weighted() { one.total() } else { (one.value - origin).abs() };
    let scale = scale_of(observations.iter().map(size).fold(0.0, f64::max));
    for one in &mut observations {
        one.value = (one.value - origin) / scale;
        one.own /= scale;
        one.shared.iter_mut().for_each(|(_, shift)| *shift /= scale);
    }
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

fn within_range(method: Method, observations: Vec<Observation>, nothing: Consensus) -> Consensus {
    let sizes = observations.iter().flat_map(|one| [one.total(), one.own]).filter(|size| *size > 0.0);
    let least = sizes.fold(1.0, f64::min);
    if least * WIDEST_RATIO < 1.0 || observations.iter().any(|one| one.total() == 0.0) {
        return Consensus { is_beyond: true, ..nothing };
    }
    let is_far = observations.iter().any(|one| one.value.abs() > least * WIDEST_RATIO);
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

/// Each measurement's share in a weighted consensus that has this `tau`, and the uncertainty that tau adds to it.
/// All must have an uncertainty.
pub(crate) fn weights(observations: &[Observation], tau: f64) -> (Vec<f64>, f64) {
    let mut blocks: BTreeMap<Vec<usize>, Vec<usize>> = BTreeMap::new();
    for (place, one) in observations.iter().enumerate() {
        blocks.entry(one.shared.iter().map(|(error, _)| *error).collect()).or_default().push(place);
    }
    let (tau, mut shares, mut means) = (tau.max(0.0), vec![0.0; observations.len()], Vec::new());
    let normalized = |sizes: Vec<f64>| {
        let least = sizes.iter().copied().fold(f64::INFINITY, f64::min);
        let total = sum(sizes.iter().map(|size| square(least / size)));
        Vec::from_iter(sizes.iter().map(|size| square(least / size) / total))
    };
    for block in blocks.values() {
        let members = || block.iter().map(|place| &observations[*place]);
        let is_one = members().any(|one| one.own == 0.0);
        let within =
            normalized(members().map(|one| if is_one { 1.0 } else { libm::hypot(one.own, tau) }).collect());
        let excess = tau * if is_one { 1.0 } else { quadrature(within.iter().copied()) };
        let mut mean = blend(within.iter().copied().zip(members()), 0.0);
        mean.own =
            quadrature(within.iter().zip(members()).map(|(share, one)| share * one.own).chain([excess]));
        block.iter().zip(within).for_each(|(place, share)| shares[*place] = share);
        means.push((mean.total(), excess));
    }
    let among = normalized(means.iter().map(|(u, _)| *u).collect());
    blocks
        .values()
        .zip(&among)
        .for_each(|(block, share)| block.iter().for_each(|place| shares[*place] *= share));
    (shares, quadrature(among.iter().zip(&means).map(|(share, (_, excess))| share * excess)))
}

fn mean(observations: &[Observation], nothing: Consensus, rules: Rules) -> Consensus {
    let mut mean = average(observations);
    let count = observations.len() as f64;
    let is_unknown =
        if rules.are_first() { mean.own.is_nan() } else { observations.iter().any(|one| one.own.is_nan()) };
    let from_scatter = is_unknown && count > 1.0;
    if from_scatter {
        let scatter = sum(observations.iter().map(|one| square(one.value - mean.value)));
        mean.own = (scatter / (count - 1.0) / count).sqrt();
        if scatter == 0.0 && !rules.are_first() {
            return Consensus { value: mean.value, are_equal: true, ..nothing };
        }
    } else if !is_safe(square(mean.own)) && !rules.are_first() {
        mean.own = quadrature(observations.iter().map(|one| one.own / count));
    }
    Consensus { value: mean.value, u: mean.total(), from_scatter, ..nothing }
}

fn average(observations: &[Observation]) -> Observation {
    blend(observations.iter().map(|one| (1.0, one)), 0.0)
}

/// The weighted mean as a measurement of its own, each member's own variance raised by `excess`.
fn blend<'a>(members: impl Iterator<Item = (f64, &'a Observation)>, excess: f64) -> Observation {
    let (mut total, mut value, mut variance) = (Sum::default(), Sum::default(), Sum::default());
    let mut shared: BTreeMap<usize, Sum> = BTreeMap::new();
    for (weight, one) in members {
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

fn blocks(observations: Vec<Observation>) -> Vec<Vec<Observation>> {
    let mut blocks: BTreeMap<Vec<usize>, Vec<Observation>> = BTreeMap::new();
    if observations.iter().all(|one| one.shared.is_empty()) {
        blocks.insert(Vec::new(), observations);
    } else {
        for one in observations {
            blocks.entry(one.shared.iter().map(|(error, _)| *error).collect()).or_default().push(one);
        }
    }
    // Without errors of their own, the members of a block are one measurement, repeated.
    let fold = |block: Vec<Observation>| match block.iter().any(|one| one.own == 0.0) {
        true => vec![average(&block)],
        false => block,
    };
    blocks.into_values().map(fold).collect()
}

fn weighted(method: Method, blocks: &[Vec<Observation>], nothing: Consensus, rules: Rules) -> Consensus {
    let freedom = blocks.iter().map(Vec::len).sum::<usize>() as f64 - 1.0;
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

fn fit(blocks: &[Vec<Observation>], excess: f64, rules: Rules) -> Fit {
    let (mut chi_squared, mut growth) = (Sum::default(), Sum::default());
    let mut means: Vec<(f64, Observation, f64)> = Vec::with_capacity(blocks.len());
    for block in blocks {
        let weight =
            |one: &Observation| if block.len() == 1 { 1.0 } else { 1.0 / (square(one.own) + excess) };
        let mean = blend(block.iter().map(|one| (weight(one), one)), excess);
        let total = sum(block.iter().map(weight));
        let concentration = sum(block.iter().map(|one| square(weight(one) / total)));
        chi_squared.add(sum(block.iter().map(|one| weight(one) * square(one.value - mean.value))));
        growth.add(match concentration > DOMINANT && !rules.are_first() {
            true => sum(block
                .iter()
                .map(|one| weight(one) * others(block.iter().map(weight), weight(one), total))),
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
fn excess_that_fits(blocks: &[Vec<Observation>], freedom: f64) -> f64 {
    let too_much = sum(blocks.iter().flatten().map(|one| square(one.value))) / freedom * 2.0;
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
