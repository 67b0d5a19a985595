//! One value from several measurements of the same thing.
//!
//! Measurements with the same shared errors form a block. A block is averaged by its members' own
//! uncertainties, and the blocks by their whole ones. That is the textbook inverse-variance mean when
//! nothing is shared, and generalized least squares when each block shares one offset; but no weight is
//! ever negative. The uncertainty is then propagated through the weights, with all that is shared.

use std::collections::BTreeMap;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::sums::{Sum, quadrature, scale_of, sum};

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
    fn total(&self) -> f64 {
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
}

pub(crate) fn consensus(method: Method, mut observations: Vec<Observation>) -> Consensus {
    observations.retain(|one| !method.is_weighted() || one.total() > 0.0);
    let (nan, count) = (f64::NAN, observations.len());
    let nothing = Consensus { value: nan, u: nan, count, birge: nan, tau: nan, from_scatter: false };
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
        Method::Mean => mean(&observations, nothing),
        _ => weighted(method, &blocks(observations), nothing),
    };
    Consensus { value: origin + scale * found.value, u: scale * found.u, tau: scale * found.tau, ..found }
}

fn mean(observations: &[Observation], nothing: Consensus) -> Consensus {
    let mut mean = average(observations);
    let count = observations.len() as f64;
    let from_scatter = mean.own.is_nan() && count > 1.0;
    if from_scatter {
        let scatter = sum(observations.iter().map(|one| square(one.value - mean.value)));
        mean.own = (scatter / (count - 1.0) / count).sqrt();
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
    for one in observations {
        blocks.entry(one.shared.iter().map(|(error, _)| *error).collect()).or_default().push(one);
    }
    // Without errors of their own, the members of a block are one measurement, repeated.
    let fold = |block: Vec<Observation>| match block.iter().any(|one| one.own == 0.0) {
        true => vec![average(&block)],
        false => block,
    };
    blocks.into_values().map(fold).collect()
}

fn weighted(method: Method, blocks: &[Vec<Observation>], nothing: Consensus) -> Consensus {
    let freedom = blocks.iter().map(Vec::len).sum::<usize>() as f64 - 1.0;
    let fixed = fit(blocks, 0.0);
    let birge = if freedom > 0.0 { (fixed.chi_squared / freedom).sqrt() } else { f64::NAN };
    let excess = match method {
        Method::DersimonianLaird if birge > 1.0 => (fixed.chi_squared - freedom) / fixed.growth,
        Method::PauleMandel if birge > 1.0 => excess_that_fits(blocks, freedom),
        _ => 0.0,
    };
    let mean = if excess > 0.0 { fit(blocks, excess).mean } else { fixed.mean };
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

fn fit(blocks: &[Vec<Observation>], excess: f64) -> Fit {
    let (mut chi_squared, mut growth) = (Sum::default(), Sum::default());
    let mut means: Vec<(f64, Observation, f64)> = Vec::with_capacity(blocks.len());
    for block in blocks {
        let weight =
            |one: &Observation| if block.len() == 1 { 1.0 } else { 1.0 / (square(one.own) + excess) };
        let mean = blend(block.iter().map(|one| (weight(one), one)), excess);
        let total = sum(block.iter().map(weight));
        let concentration = sum(block.iter().map(|one| square(weight(one) / total)));
        chi_squared.add(sum(block.iter().map(|one| weight(one) * square(one.value - mean.value))));
        growth.add(total * (1.0 - concentration));
        means.push((1.0 / square(mean.total()), mean, concentration));
    }
    if let [(_, only, _)] = &means[..] {
        return Fit { mean: only.clone(), chi_squared: chi_squared.total(), growth: growth.total() };
    }
    let mean = blend(means.iter().map(|(weight, mean, _)| (*weight, mean)), 0.0);
    let total = sum(means.iter().map(|(weight, ..)| *weight));
    for (weight, block, concentration) in &means {
        chi_squared.add(weight * square(block.value - mean.value));
        growth.add(weight * (1.0 - weight / total) * concentration);
    }
    Fit { mean, chi_squared: chi_squared.total(), growth: growth.total() }
}

/// Chi-squared falls as the excess grows, so bisection finds the root. Halving the gap between bit
/// patterns reaches neighbouring doubles in at most 64 steps.
fn excess_that_fits(blocks: &[Vec<Observation>], freedom: f64) -> f64 {
    let too_much = sum(blocks.iter().flatten().map(|one| square(one.value))) / freedom * 2.0;
    let (mut low, mut high) = (0u64, too_much.to_bits());
    while high - low > 1 {
        let middle = low.midpoint(high);
        if fit(blocks, f64::from_bits(middle)).chi_squared > freedom { low = middle } else { high = middle }
    }
    f64::from_bits(high)
}

fn square(x: f64) -> f64 {
    x * x
}
