//! A prepared conversion: the reference's bits, by the fastest arithmetic that can be sure of them.
//!
//! A value meets plain doubles first, then [`Estimate`]s, then [`Fraction`]s, and big rationals last.

use num_rational::BigRational;
use num_traits::{One, Signed, Zero};

use super::cpu::Cpu;
use super::estimate::Estimate;
use super::exact::{Exact, Map, Shape};
use super::lanes::{Line, QuickDigits, TYPED};
use super::powers::Scaled;
use super::small::Fraction;
use super::sweep::sweep;
use super::{Fault, Precision, Transform};

/// A [`Transform`] and a [`Precision`], ready for any number of values.
#[derive(Debug, Clone)]
pub(crate) struct Kernel {
    line: Option<Line>,
    estimated: Option<Map<Estimate>>,
    small: Option<Map<Fraction>>,
    exact: Map<BigRational>,
    precision: Precision,
    copies_values: bool,
    copies_spreads: bool,
}

/// What [`Kernel::apply_all`] has to report.
#[derive(Debug, Default, PartialEq)]
pub(crate) struct Outcome {
    /// The values that became NaN, in order.
    pub faults: Vec<(usize, Fault)>,
    /// How many results are beyond 1e308, or below 1e-308 and not zero.
    pub extreme: u64,
}

impl Kernel {
    pub(crate) fn new(transform: &Transform, precision: Precision) -> Self {
        let exact = Map::from(transform);
        let [scale, offset] = &exact.constants;
        let is_affine = exact.shape == Shape::Affine;
        let has_line = is_affine || exact.shape == Shape::Reciprocal;
        Self {
            line: has_line.then(|| Line::new(scale, offset)).flatten(),
            estimated: exact.narrowed(),
            small: exact.narrowed(),
            precision,
            copies_values: is_affine && scale.is_one() && offset.is_zero(),
            copies_spreads: is_affine && scale.abs().is_one(),
            exact,
        }
    }

    /// Converts the number that `value` stands for.
    pub(crate) fn apply(&self, value: f64) -> Result<f64, Fault> {
        fn attempt<N: Exact>(map: Option<&Map<N>>, value: f64, precision: Precision) -> Attempt {
            map?.apply(&N::standing_for(value)?, precision)
        }
        require_finite([value])?;
        let precision = self.precision_unless(self.copies_values);
        attempt(self.estimated.as_ref(), value, precision)
            .or_else(|| attempt(self.small.as_ref(), value, precision))
            .or_else(|| attempt(Some(&self.exact), value, precision))
            .unwrap_or(Err(Fault::Overflow))
    }

    /// Converts a number that no double stands for.
    pub(crate) fn apply_exact(&self, value: &BigRational) -> Result<f64, Fault> {
        fn attempt<N: Exact>(map: Option<&Map<N>>, value: &BigRational, precision: Precision) -> Attempt {
            map?.apply(&N::rational(value)?, precision)
        }
        let precision = self.precision_unless(self.copies_values);
        attempt(self.estimated.as_ref(), value, precision)
            .or_else(|| attempt(self.small.as_ref(), value, precision))
            .or_else(|| self.exact.apply(value, precision))
            .unwrap_or(Err(Fault::Overflow))
    }

    /// Converts in place. NaN is a null and stays; a value with a fault becomes NaN.
    pub(crate) fn apply_all(&self, values: &mut [f64]) -> Outcome {
        self.apply_all_on(Cpu::fastest(), values)
    }

    pub(crate) fn apply_all_on(&self, cpu: Cpu, values: &mut [f64]) -> Outcome {
        let mut outcome = Outcome::default();
        if self.copies_values {
            outcome.extreme = cpu.run(
                #[inline(always)]
                || values.iter().map(|&value| u64::from(is_extreme(value))).sum(),
            );
            return outcome;
        }
        // The vector passes leave every fault and every extreme result in doubt.
        self.sweep(cpu, values, &mut |index, value| match self.apply(value) {
            Ok(result) => {
                outcome.extreme += u64::from(is_extreme(result));
                result
            }
            Err(fault) => {
                outcome.faults.push((index, fault));
                f64::NAN
            }
        });
        outcome
    }

    /// Converts the uncertainty `u` of `value`, to first order.
    pub(crate) fn apply_spread(&self, value: f64, u: f64) -> Result<f64, Fault> {
        fn attempt<N: Exact>(map: Option<&Map<N>>, value: f64, u: f64, precision: Precision) -> Attempt {
            map?.spread(value, &N::standing_for(u)?, precision)
        }
        require_finite([value, u])?;
        let precision = self.precision_unless(self.copies_spreads);
        attempt(self.estimated.as_ref(), value, u, precision)
            .or_else(|| attempt(self.small.as_ref(), value, u, precision))
            .or_else(|| attempt(Some(&self.exact), value, u, precision))
            .unwrap_or(Err(Fault::Overflow))
    }

    /// What is only copied is never rounded.
    fn precision_unless(&self, copied: bool) -> Precision {
        if copied { Precision::FULL } else { self.precision }
    }

    /// Compiles one loop for each kind of conversion, so that none has a choice left to make for a value.
    fn sweep(&self, cpu: Cpu, values: &mut [f64], slow: &mut dyn FnMut(usize, f64) -> f64) {
        let Some(line) = self.line else {
            for (index, value) in values.iter_mut().enumerate().filter(|(_, value)| !value.is_nan()) {
                *value = slow(index, *value);
            }
            return;
        };
        let digits = self.precision.significant_digits();
        let inverted = self.exact.shape == Shape::Reciprocal;
        macro_rules! passes {
            (|$value:ident| $scale:expr, |$scaled:ident| $quick:expr) => {
                cpu.run(
                    #[inline(always)]
                    move || {
                        sweep(
                            values,
                            #[inline(always)]
                            move |$value| $scale,
                            #[inline(always)]
                            move |$value, $scaled| $quick,
                            #[inline(always)]
                            move |block| line.careful(block, digits, inverted),
                            slow,
                        )
                    },
                )
            };
        }
        match digits {
            None if !inverted => passes!(|value| TYPED.scale(value), |scaled| line.quick_full(value, scaled)),
            Some(count @ ..=QuickDigits::MOST) if !inverted => {
                let quick = &QuickDigits::new(line, count);
                match quick.ladder(values) {
                    Some(ladder) => passes!(|value| ladder.scale(quick.roughly(value)), |scaled| quick
                        .round(value, scaled)),
                    None => passes!(|value| quick.scale(value), |scaled| quick.round(value, scaled)),
                }
            }
            _ => passes!(|_value| Scaled::default(), |_scaled| (false, 0.0)),
        }
    }
}

/// `None` if an arithmetic cannot be sure of the result.
type Attempt = Option<Result<f64, Fault>>;

fn require_finite<const N: usize>(values: [f64; N]) -> Result<(), Fault> {
    if values.iter().all(|value| value.is_finite()) { Ok(()) } else { Err(Fault::NotFinite) }
}

#[inline(always)]
fn is_extreme(value: f64) -> bool {
    (value != 0.0) & ((value.abs() > 1e308) | (value.abs() < 1e-308))
}

/// Rounds the results of a formula in place. What has no rounded value, such as an infinity, stays.
pub(crate) fn round_computed(values: &mut [f64], precision: Precision) {
    let kernel = Kernel { copies_values: false, ..Kernel::new(&Transform::identity(), precision) };
    kernel.sweep(Cpu::fastest(), values, &mut |_, value| kernel.apply(value).unwrap_or(value));
}

/// `|value · percent · scale|`, rounded once.
pub(crate) fn percent_of(
    value: f64,
    percent: f64,
    scale: &BigRational,
    precision: Precision,
) -> Result<f64, Fault> {
    fn attempt<N: Exact>(value: f64, percent: f64, scale: &BigRational, precision: Precision) -> Attempt {
        let product = N::standing_for(value)?.times(&N::standing_for(percent)?)?;
        product.times(&N::rational(scale)?)?.magnitude().rounded(precision)
    }
    require_finite([value, percent])?;
    attempt::<Estimate>(value, percent, scale, precision)
        .or_else(|| attempt::<Fraction>(value, percent, scale, precision))
        .or_else(|| attempt::<BigRational>(value, percent, scale, precision))
        .unwrap_or(Err(Fault::Overflow))
}
