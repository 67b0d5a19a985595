//! Unit slips: a source whose numbers would fit if they were in another unit than the one stated.
//!
//! A slip is reported only when the source stands clear of its references, by many times their own
//! scatter, and one misreading brings it back among them. Nothing is ever corrected.

use std::cell::LazyCell;

use super::histogram::Spread;

/// How many times the scatter a source must stand off.
const STAND_OFF: f64 = 6.0;
/// Within how many times the scatter a misreading must bring it back.
const FIT: f64 = 2.5;
/// Sources are never taken to agree better than this, as a natural logarithm.
const LEAST_SCATTER: f64 = 0.03;
/// The least scatter in kelvins, for a slip of the zero.
const LEAST_TEMPERATURE_SCATTER: f64 = 10.0;

/// A way to be wrong: the true value is `factor` times the one we have, plus `shift`.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Misreading {
    /// The unit that the numbers would then be in, if it has a customary name.
    pub unit: Option<String>,
    pub factor: f64,
    pub shift: f64,
}

impl Misreading {
    fn mend(&self, value: f64) -> f64 {
        self.factor * value + self.shift
    }

    /// A power of ten of a hundred or more, either way.
    fn is_gross(&self) -> bool {
        self.is_decade() && !(0.02..50.0).contains(&self.factor)
    }

    fn is_decade(&self) -> bool {
        let decades = libm::log10(self.factor);
        self.shift == 0.0 && (decades - decades.round()).abs() < 1e-9
    }
}

/// A probable slip.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Slip {
    pub misreading: Misreading,
    /// The source's median, and that of its references.
    pub found: f64,
    pub expected: f64,
}

/// Compares a source with the other sources of its column. `known` lists the likelier misreadings first, and is asked
/// only if the source stands off.
pub(crate) fn slip_from_others(
    source: Spread,
    others: &[Spread],
    known: impl FnOnce() -> Vec<Misreading>,
) -> Option<Slip> {
    let all = LazyCell::new(|| misreadings(&known()));
    let shifts = || all.iter().filter(|m| m.shift != 0.0).collect();
    // One other source says little about honest scatter, so only a gross factor counts.
    let factors = || all.iter().filter(|m| m.shift == 0.0 && (others.len() > 1 || m.is_gross())).collect();
    let same_sign = |spread: &Spread| spread.low * spread.high > 0.0;
    let by_shift = compare(source, others, shifts, |x| x, LEAST_TEMPERATURE_SCATTER);
    by_shift.or_else(|| {
        let sized = |spread: &Spread| if same_sign(spread) { *spread } else { amplitude(*spread) };
        let others: Vec<Spread> = others.iter().map(sized).collect();
        compare(sized(&source), &others, factors, |x| libm::log(x.abs()), LEAST_SCATTER)
    })
}

/// A column that swings about zero is compared by the size of its swings, which is known less well.
fn amplitude(spread: Spread) -> Spread {
    let size = spread.low.abs().max(spread.high.abs());
    Spread { low: size / 2.0, median: size, high: size * 2.0 }
}

/// `place` puts values on the axis along which a misreading moves them all alike.
fn compare<'a>(
    source: Spread,
    others: &[Spread],
    candidates: impl FnOnce() -> Vec<&'a Misreading>,
    place: fn(f64) -> f64,
    least_scatter: f64,
) -> Option<Slip> {
    let centre = median(others.iter().map(|other| place(other.median)))?;
    let distance = (place(source.median) - centre).abs();
    if distance < STAND_OFF * least_scatter {
        return None;
    }
    let off_centre = |other: &Spread| (place(other.median) - centre).abs();
    // A few others may have slipped too. The rest must be a cluster with empty space around it.
    let cluster: Vec<&Spread> = others.iter().filter(|other| off_centre(other) < 0.75 * distance).collect();
    if cluster.len() * 3 < others.len() * 2 || cluster.iter().any(|other| off_centre(other) > 0.35 * distance)
    {
        return None;
    }
    let ends = |spread: &Spread| {
        let (a, b) = (place(spread.low), place(spread.high));
        (a.min(b), a.max(b))
    };
    let (low, high) = ends(&source);
    if cluster.iter().map(|other| ends(other)).any(|(from, to)| from <= high && low <= to) {
        return None;
    }
    let squares: f64 = cluster.iter().map(|other| off_centre(other) * off_centre(other)).sum();
    let between = (squares / (cluster.len().max(2) - 1) as f64).sqrt();
    let within = median(cluster.iter().map(|other| ends(other)).map(|(from, to)| to - from))? / 8.0;
    let scatter = between.max(within).max(least_scatter);
    if distance < STAND_OFF * scatter {
        return None;
    }
    // With few sources the scatter is itself uncertain, and a large power of ten is unlikely to be chance.
    let leeway = distance * if others.len() > 1 { 0.1 } else { 0.05 };
    let reach = |m: &Misreading| (FIT * scatter).max(if m.is_decade() { leeway } else { 0.0 });
    let miss = |m: &Misreading| (place(m.mend(source.median)) - centre).abs();
    let cost = |m: &Misreading| miss(m) + if m.is_decade() { 0.0 } else { scatter };
    // A few sources may agree by chance, and then a small factor often fits. Unit ratios are many, too.
    let freedom = (cluster.len().max(2) - 1) as f64;
    let is_clear =
        |caution: f64| distance >= STAND_OFF * (1.0 + caution / freedom) * between.max(least_scatter);
    let is_telling = |m: &Misreading| match m.is_decade() {
        true => m.is_gross() || is_clear(1.5),
        false => m.shift != 0.0 || is_clear(3.0),
    };
    let fitting = candidates().into_iter().filter(|m| miss(m) <= reach(m) && is_telling(m));
    let best = fitting.min_by(|a, b| cost(a).total_cmp(&cost(b)))?;
    let expected = median(cluster.iter().map(|other| other.median))?;
    Some(Slip { misreading: best.clone(), found: source.median, expected })
}

/// Compares a source with its column's plausible range, either end of which may be infinite.
pub(crate) fn slip_from_range(
    source: Spread,
    (least, most): (f64, f64),
    known: impl FnOnce() -> Vec<Misreading>,
) -> Option<Slip> {
    let bound = match source {
        Spread { high, .. } if high < least => least,
        Spread { low, .. } if low > most => most,
        _ => return None,
    };
    // Values just past a limit are outliers, although dividing them by ten would also bring them in.
    let stands_off = |m: &Misreading| match m.shift {
        0.0 => !(0.67..1.5).contains(&(source.median / bound)),
        shift => (source.median - bound).abs() > shift.abs() / 5.0,
    };
    let fits =
        |m: &Misreading| [source.low, source.high].iter().all(|x| (least..=most).contains(&m.mend(*x)));
    let expected = match least * most {
        product if product.is_finite() && product > 0.0 => product.sqrt().copysign(most),
        product if product.is_finite() => (least.abs().max(most.abs()) / 2.0).copysign(source.median),
        _ => bound,
    };
    let cost = |m: &Misreading| {
        let miss = libm::log((m.mend(source.median) / expected).abs()).abs();
        (m.shift == 0.0, m.unit.is_none(), miss + if m.is_decade() { 0.0 } else { 0.5 })
    };
    let fitting = misreadings(&known()).into_iter().filter(|m| stands_off(m) && fits(m));
    let misreading =
        fitting.min_by(|a, b| cost(a).partial_cmp(&cost(b)).unwrap_or(std::cmp::Ordering::Equal))?;
    Some(Slip { misreading, found: source.median, expected })
}

/// The known misreadings, then every power of ten that a pair of everyday prefixes can make.
fn misreadings(known: &[Misreading]) -> Vec<Misreading> {
    let decade = |power: i32| Misreading { unit: None, factor: libm::exp10(f64::from(power)), shift: 0.0 };
    let is_new = |new: &Misreading| {
        !known.iter().any(|old| old.shift == 0.0 && (old.factor / new.factor - 1.0).abs() < 1e-9)
    };
    known.iter().cloned().chain((-12..=12).filter(|power| *power != 0).map(decade).filter(is_new)).collect()
}

fn median(values: impl Iterator<Item = f64>) -> Option<f64> {
    let mut values: Vec<f64> = values.collect();
    values.sort_by(f64::total_cmp);
    let last = values.len().checked_sub(1)?;
    Some(values[last / 2].midpoint(values[last.div_ceil(2)]))
}
