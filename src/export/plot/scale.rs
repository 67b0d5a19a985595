//! An axis: where a value lies on it, and its ticks.

use chrono::{DateTime, Datelike, NaiveDate};

use crate::export::formats::raised;

/// Of the span, at each end.
const MARGIN: f64 = 0.04;
const TICKS: f64 = 6.5;
const DAY: f64 = 86_400.0;
const CLOCK_STEPS: [f64; 22] = [
    0.001,
    0.01,
    0.1,
    0.5,
    1.0,
    2.0,
    5.0,
    15.0,
    30.0,
    60.0,
    120.0,
    300.0,
    900.0,
    1800.0,
    3600.0,
    10_800.0,
    21_600.0,
    43_200.0,
    DAY,
    2.0 * DAY,
    7.0 * DAY,
    14.0 * DAY,
];

pub(super) enum Kind {
    Numbers,
    /// In seconds.
    Times {
        has_dates: bool,
    },
    Labels(Vec<String>),
}

/// The least and the greatest that an axis must show, or their logarithms.
#[derive(Clone, Copy)]
pub(super) struct Extent {
    is_logarithmic: bool,
    low: f64,
    high: f64,
}

impl Extent {
    pub(super) fn new(is_logarithmic: bool) -> Self {
        Self { is_logarithmic, low: f64::INFINITY, high: f64::NEG_INFINITY }
    }

    fn along(&self, value: f64) -> f64 {
        if self.is_logarithmic { libm::log10(value) } else { value }
    }

    pub(super) fn include(&mut self, value: f64) {
        let along = self.along(value);
        if along.is_finite() {
            (self.low, self.high) = (self.low.min(along), self.high.max(along));
        }
    }
}

pub(super) struct Scale {
    extent: Extent,
    /// Each with its place. One without text is a minor tick.
    pub ticks: Vec<(f64, String)>,
    /// What the ticks leave out: a power of ten, or the date.
    pub common: Option<String>,
}

impl Scale {
    pub(super) fn new(extent: &Extent, kind: Kind) -> Self {
        let (low, high) = if extent.low > extent.high { (0.0, 1.0) } else { (extent.low, extent.high) };
        let is_a_point = high - low <= 1e-13 * low.abs().max(high.abs());
        let room = match kind {
            Kind::Labels(_) => 0.5,
            Kind::Times { .. } if is_a_point => 3600.0,
            _ if is_a_point => {
                if low == 0.0 || extent.is_logarithmic {
                    1.0
                } else {
                    low.abs() / 10.0
                }
            }
            _ => MARGIN * high - MARGIN * low,
        };
        let extent = Extent { low: (low - room).max(f64::MIN), high: (high + room).min(f64::MAX), ..*extent };
        let (ticks, common) = match kind {
            Kind::Labels(labels) => {
                (labels.into_iter().enumerate().map(|(place, label)| (place as f64, label)).collect(), None)
            }
            Kind::Times { has_dates } => times(extent.low, extent.high, has_dates),
            Kind::Numbers if !extent.is_logarithmic => numbers(extent.low, extent.high),
            Kind::Numbers if extent.high - extent.low < 1.0 => {
                numbers(libm::exp10(extent.low), libm::exp10(extent.high))
            }
            Kind::Numbers => (decades(extent.low, extent.high), None),
        };
        let mut scale = Self { extent, ticks: Vec::new(), common };
        scale.ticks = ticks
            .into_iter()
            .map(|(value, text)| (scale.place(value), text))
            .filter(|(place, _)| (0.0..=1.0).contains(place))
            .collect();
        scale
    }

    /// From 0 to 1. What a logarithmic axis does not have lies at its start.
    pub(super) fn place(&self, value: f64) -> f64 {
        let Extent { is_logarithmic, low, high } = self.extent;
        // Halved first, since the whole span may be more than a double holds.
        if is_logarithmic && value <= 0.0 {
            0.0
        } else {
            (self.extent.along(value) / 2.0 - low / 2.0) / (high / 2.0 - low / 2.0)
        }
    }

    /// How far a small shift moves a value's place.
    pub(super) fn moved(&self, value: f64, shift: f64) -> f64 {
        let Extent { is_logarithmic, low, high } = self.extent;
        (if is_logarithmic { shift / value / std::f64::consts::LN_10 } else { shift })
            / 2.0
            / (high / 2.0 - low / 2.0)
    }
}

type Ticks = Vec<(f64, String)>;

fn round_step(rough: f64) -> f64 {
    let decade = libm::exp10(libm::log10(rough).floor());
    [1.0, 2.0, 5.0, 10.0].map(|times| times * decade).into_iter().find(|step| *step >= rough).unwrap_or(rough)
}

fn multiples(low: f64, high: f64, step: f64) -> impl Iterator<Item = f64> {
    (0..100)
        .map(move |count| ((low / step).ceil() + f64::from(count)) * step)
        .take_while(move |value| *value <= high)
}

fn numbers(low: f64, high: f64) -> (Ticks, Option<String>) {
    let (step, size) = (
        round_step(high / (TICKS + 1.0) - low / (TICKS + 1.0)),
        libm::log10(low.abs().max(high.abs())).floor() as i32,
    );
    let power = if (-2..5).contains(&size) { 0 } else { size.div_euclid(3) * 3 };
    let unit = libm::exp10(power.into());
    let decimals = (-libm::log10(step / unit) + 0.99).floor().clamp(0.0, 16.0) as usize;
    let tick = |value: f64| (value, format!("{:.decimals$}", value / unit + 0.0).replace('-', "−"));
    (multiples(low, high, step).map(tick).collect(), (power != 0).then(|| format!("10{}", raised(power))))
}

fn decades(low: f64, high: f64) -> Ticks {
    let (stride, is_plain) = (((high - low) / 8.0).ceil() as i32, low > -4.0 && high < 5.0);
    let tick = |(power, digit): (i32, i32)| {
        let value: f64 = format!("{digit}e{power}").parse().unwrap_or_default();
        let text = match digit {
            1 | 2 | 5 if is_plain && (digit == 1 || high - low < 2.5) => value.to_string(),
            1 => format!("10{}", raised(power)),
            3 if !is_plain && high - low < 2.0 => format!("3×10{}", raised(power)),
            _ => String::new(),
        };
        (value, text)
    };
    let powers = (low.floor() as i32..=high.ceil() as i32).filter(|power| power % stride == 0);
    powers
        .flat_map(|power| (1..if stride == 1 { 10 } else { 2 }).map(move |digit| (power, digit)))
        .map(tick)
        .collect()
}

fn times(low: f64, high: f64, has_dates: bool) -> (Ticks, Option<String>) {
    let time =
        |seconds: f64| DateTime::from_timestamp_millis((seconds * 1e3).round() as i64).unwrap_or_default();
    let (rough, is_one_day) = ((high - low) / 5.5, !has_dates || (low / DAY).floor() == (high / DAY).floor());
    if let Some(step) = CLOCK_STEPS.into_iter().find(|step| *step >= rough) {
        let (pattern, common) = match step {
            DAY.. if has_dates => ("%Y-%m-%d", None),
            60.0.. if !is_one_day => ("%m-%d %H:%M", Some("from %Y-%m-%d")),
            60.0.. => ("%H:%M", Some("%Y-%m-%d")),
            1.0.. => ("%H:%M:%S", Some("%Y-%m-%d")),
            _ => ("%H:%M:%S%.3f", Some("%Y-%m-%d")),
        };
        let ticks = Vec::from_iter(
            multiples(low, high, step).map(|value| (value, time(value).format(pattern).to_string())),
        );
        let first = ticks.first().map_or(low, |tick| tick.0);
        return (ticks, common.filter(|_| has_dates).map(|pattern| time(first).format(pattern).to_string()));
    }
    let months = rough / (30.4 * DAY);
    let step = [1.0, 2.0, 3.0, 6.0]
        .into_iter()
        .find(|step| *step >= months)
        .unwrap_or(12.0 * round_step(months / 12.0).max(1.0));
    let [first, last] = [low, high].map(|end| f64::from(time(end).year() * 12 + time(end).month0() as i32));
    let tick = |month: f64| {
        let start =
            NaiveDate::from_ymd_opt((month / 12.0).floor() as i32, month.rem_euclid(12.0) as u32 + 1, 1)?;
        Some((
            start.and_hms_opt(0, 0, 0)?.and_utc().timestamp() as f64,
            start.format(if step < 12.0 { "%Y-%m" } else { "%Y" }).to_string(),
        ))
    };
    (multiples(first, last, step).filter_map(tick).collect(), None)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn texts(values: [f64; 2], is_logarithmic: bool, kind: Kind) -> String {
        let mut extent = Extent::new(is_logarithmic);
        values.into_iter().for_each(|value| extent.include(value));
        let scale = Scale::new(&extent, kind);
        Vec::from_iter(
            scale.ticks.into_iter().map(|tick| tick.1).filter(|it| !it.is_empty()).chain(scale.common),
        )
        .join(" ")
    }

    #[test]
    fn ticks_are_round_in_their_own_terms() {
        assert_eq!(texts([-0.1, 0.4], false, Kind::Numbers), "−0.1 0.0 0.1 0.2 0.3 0.4");
        assert_eq!(texts([1e-4, 2e-4], false, Kind::Numbers), "100 120 140 160 180 200 10⁻⁶");
        assert_eq!(texts([0.1, 1000.0], true, Kind::Numbers), "0.1 1 10 100 1000");
        assert_eq!(
            texts([0.0, 365.0 * DAY], false, Kind::Times { has_dates: true }),
            "1970-01 1970-04 1970-07 1970-10 1971-01"
        );
        assert!(!texts([f64::MIN, f64::MAX], false, Kind::Numbers).contains("NaN"));
    }
}
