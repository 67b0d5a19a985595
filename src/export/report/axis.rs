//! An axis in per cent of a plot's width, so that plots fit any screen while their text keeps its size.

use super::html::{Html, html};

/// Values of one sign that span more than this ratio are drawn by their logarithms.
const WIDEST_LINEAR_RATIO: f64 = 50.0;
/// Room at each end for half a label.
const MARGIN: f64 = 8.0;
const MOST_TICKS: f64 = 5.0;

pub(super) struct Axis {
    low: f64,
    high: f64,
    /// The sign of the values on a logarithmic axis.
    logarithmic: Option<f64>,
}

impl Axis {
    pub(super) fn linear(low: f64, high: f64) -> Self {
        let is_a_point = high - low <= 1e-13 * low.abs().max(high.abs());
        let room = if !is_a_point {
            0.0
        } else if low == 0.0 {
            1.0
        } else {
            low.abs() / 10.0
        };
        Self { low: low - room, high: high + room, logarithmic: None }
    }

    pub(super) fn fitting(low: f64, high: f64) -> Self {
        let (small, large) = if low > 0.0 { (low, high) } else { (-high, -low) };
        if small <= 0.0 || large / small <= WIDEST_LINEAR_RATIO {
            return Self::linear(low, high);
        }
        let sign = low.signum();
        let ends = [low, high].map(|end| sign * libm::log10(end.abs()));
        Self { low: ends[0].floor(), high: ends[1].ceil(), logarithmic: Some(sign) }
    }

    pub(super) fn is_logarithmic(&self) -> bool {
        self.logarithmic.is_some()
    }

    /// From the left edge, in per cent.
    pub(super) fn place(&self, value: f64) -> f64 {
        self.share(self.logarithmic.map_or(value, |sign| sign * libm::log10(value.abs())))
    }

    fn share(&self, along: f64) -> f64 {
        // Halved first, since the whole span may be more than a double holds.
        let share = (along / 2.0 - self.low / 2.0) / (self.high / 2.0 - self.low / 2.0);
        (10.0 * (MARGIN + share.clamp(0.0, 1.0) * (100.0 - 2.0 * MARGIN))).round() / 10.0
    }

    /// Round numbers, with their places.
    fn ticks(&self) -> Vec<(f64, String)> {
        let rough = self.high / MOST_TICKS - self.low / MOST_TICKS;
        let decade = libm::exp10(libm::log10(rough).floor());
        let step = [1.0, 2.0, 5.0, 10.0]
            .map(|times| times * decade)
            .into_iter()
            .find(|&step| step >= rough)
            .unwrap_or(rough);
        let step = if self.is_logarithmic() { step.max(1.0) } else { step };
        let first = (self.low / step - 1e-9).ceil();
        let steps = (0..=MOST_TICKS as u8).map(|count| (first + f64::from(count)) * step);
        let tick = |along: f64| {
            (
                self.share(along),
                label(self.logarithmic.map_or(along, |sign| sign * libm::exp10(sign * along))),
            )
        };
        let ticks: Vec<_> = steps.filter(|&along| along <= self.high + step * 1e-9).map(tick).collect();
        // Long labels need the room of two.
        let is_crowded =
            ticks.len() > 2 && ticks.iter().map(|(_, label)| label.chars().count()).sum::<usize>() > 16;
        ticks.into_iter().step_by(if is_crowded { 2 } else { 1 }).collect()
    }

    /// One row of a plot: a label, the marks over faint ticks, and a figure.
    pub(super) fn row(&self, class: &str, label: &str, marks: Html, figure: &str) -> Html {
        let grid: Html = self
            .ticks()
            .iter()
            .map(|(x, _)| html!(r#"<line class="grid" x1="{0}%" x2="{0}%" y2="100%"/>"#, x))
            .collect();
        html!(
            r#"<div class="row {}"><span>{}</span><svg aria-hidden="true">{}{}</svg><span>{}</span></div>"#,
            class,
            label,
            grid,
            marks,
            figure
        )
    }

    /// The last row, with the ticks' numbers.
    pub(super) fn scale(&self, figures: &str) -> Html {
        let labels: Html = self
            .ticks()
            .iter()
            .map(|(x, label)| html!(r#"<text x="{}%" y="14">{}</text>"#, x, label))
            .collect();
        html!(r#"<div class="row scale"><span></span><svg>{}</svg><span>{}</span></div>"#, labels, figures)
    }

    pub(super) fn line(&self, class: &str, from: f64, to: f64) -> Html {
        html!(
            r#"<line class="{}" x1="{}%" x2="{}%" y1="50%" y2="50%"/>"#,
            class,
            self.place(from),
            self.place(to)
        )
    }

    pub(super) fn dot(&self, at: f64) -> Html {
        html!(r#"<circle cx="{}%" cy="50%" r="3.5"/>"#, self.place(at))
    }

    /// A shaded stretch, the full height of its row.
    pub(super) fn band(&self, from: f64, to: f64) -> Html {
        let (left, right) = (self.place(from), self.place(to));
        html!(r#"<rect x="{}%" width="{}%" height="100%"/>"#, left, format!("{:.1}", right - left))
    }
}

/// With every digit that tells a tick from the next, and none that only a double's rounding put there.
fn label(value: f64) -> String {
    let value: f64 = format!("{value:.13e}").parse().unwrap_or(value);
    let value = value + 0.0;
    let is_plain = value == 0.0 || (1e-3..1e6).contains(&value.abs());
    if is_plain { value.to_string() } else { format!("{value:e}") }.replace('-', "−")
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(axis: &Axis) -> Vec<String> {
        axis.ticks().into_iter().map(|(_, label)| label).collect()
    }

    #[test]
    fn ticks_are_round_numbers_within_the_axis() {
        assert_eq!(labels(&Axis::fitting(0.07, 0.41)), ["0.1", "0.2", "0.3", "0.4"]);
        assert_eq!(labels(&Axis::fitting(-3.0, 9.0)), ["0", "5"]);
        assert_eq!(labels(&Axis::fitting(300.0, 300.0)), ["280", "300", "320"]);
    }

    #[test]
    fn values_of_one_sign_over_many_decades_are_placed_by_their_logarithms() {
        let axis = Axis::fitting(-900.0, -2.0);
        assert_eq!(labels(&axis), ["−1000", "−100", "−10", "−1"]);
        assert_eq!([-1000.0, -100.0, -1.0].map(|value| axis.place(value)), [8.0, 36.0, 92.0]);
    }

    #[test]
    fn the_widest_range_has_places() {
        assert_eq!(Axis::fitting(-f64::MAX, f64::MAX).place(0.0), 50.0);
    }
}
