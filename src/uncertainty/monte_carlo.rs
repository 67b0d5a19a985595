//! Propagation of distributions (JCGM 101).
//!
//! Each error has its own stream of draws, fixed by the seed and the error's name, and every row uses
//! the same draws. A row's result therefore depends neither on its position nor on its neighbours.

use std::f64::consts::{PI, TAU};

use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::{RngCore, SeedableRng};

use super::basis::Cause;
use super::component::{Distribution, Measured};
use super::formula::{Formula, LANES, Tape};
use super::sums::{Sum, scale_of};

/// At most one trial in this many may leave the formula's domain, and is then left out.
const TRIALS_PER_STRAY: u32 = 1000;

/// The standard deviation of the trials of each of `rows`, given with its value. NaN where too many strayed.
pub(super) fn uncertainties(
    formula: &Formula,
    inputs: &[&Measured],
    causes: &[Cause],
    rows: &[(usize, f64)],
    trials: u32,
    seed: u64,
) -> Vec<f64> {
    if rows.is_empty() {
        return Vec::new();
    }
    let mut streams: Vec<ChaCha8Rng> = causes.iter().map(|cause| stream(seed, &cause.name)).collect();
    let mut draws = vec![[0.0; LANES]; causes.len()];
    let mut moments = vec![Moments::default(); rows.len()];
    let mut tape = Tape::new(formula);
    for done in (0..trials as usize).step_by(LANES).take_while(|_| crate::base::may_go_on().is_ok()) {
        let used = LANES.min(trials as usize - done);
        for ((cause, stream), draws) in causes.iter().zip(&mut streams).zip(&mut draws) {
            draws[..used].fill_with(|| draw(cause.distribution, stream));
        }
        for (&(row, value), moments) in rows.iter().zip(&mut moments) {
            inputs.iter().enumerate().for_each(|(i, input)| tape.input(i).fill(input.values[row]));
            for (cause, draws) in causes.iter().zip(&draws) {
                for effect in &cause.effects {
                    let shift = effect.shift[row];
                    tape.input(effect.input).iter_mut().zip(draws).for_each(|(x, z)| *x += shift * z);
                }
            }
            tape.forward(used);
            moments.add((0..used).map(|lane| tape.result(lane) - value).filter(|miss| miss.is_finite()));
        }
    }
    moments.iter().map(|moments| moments.deviation(trials)).collect()
}

fn stream(seed: u64, name: &str) -> ChaCha8Rng {
    ChaCha8Rng::from_seed(crate::Digest::of(&[&seed.to_le_bytes(), name.as_bytes()].concat()).bytes())
}

/// A draw with mean 0 and variance 1 (JCGM 101 6.4).
fn draw(distribution: Distribution, stream: &mut ChaCha8Rng) -> f64 {
    let mut uniform = || ((stream.next_u64() >> 12) as f64 + 0.5) / (1u64 << 52) as f64;
    let within_limits = match distribution {
        Distribution::Normal => (-2.0 * libm::log(uniform())).sqrt() * libm::cos(TAU * uniform()),
        Distribution::Rectangular => 2.0 * uniform() - 1.0,
        Distribution::Triangular => uniform() - uniform(),
        Distribution::Arcsine => libm::cos(PI * uniform()),
    };
    within_limits * distribution.divisor()
}

/// Sums of the trials' distances from the row's value, scaled so that their squares fit a double.
#[derive(Clone, Default)]
struct Moments {
    scale: f64,
    count: u32,
    first: Sum,
    second: Sum,
}

impl Moments {
    fn add(&mut self, misses: impl Iterator<Item = f64> + Clone) {
        if self.count == 0 {
            self.scale = scale_of(misses.clone().fold(0.0, |most, miss| miss.abs().max(most)));
        }
        let (mut first, mut second, per_scale) = (0.0, 0.0, 1.0 / self.scale);
        for miss in misses.map(|miss| miss * per_scale) {
            self.count += 1;
            first += miss;
            second += miss * miss;
        }
        self.first.add(first);
        self.second.add(second);
    }

    fn deviation(&self, trials: u32) -> f64 {
        if trials - self.count > trials / TRIALS_PER_STRAY {
            return f64::NAN;
        }
        let (count, first) = (f64::from(self.count), self.first.total());
        let squares = self.second.total() - first * first / count;
        self.scale * (if squares < 0.0 { 0.0 } else { squares / (count - 1.0) }).sqrt()
    }
}
