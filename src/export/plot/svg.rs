//! Puts the axes, the marks and the legend on the page. Users' text passes through [`text`] and nowhere else.

use std::collections::BTreeSet;

use unicode_width::UnicodeWidthStr;

use super::marks::Marks;
use super::points::{MOST_GROUPS, Mark, Points};
use super::scale::Scale;
use crate::settings::{ErrorStyle, PlotOptions};

/// Of the area inside the axes.
const WIDTH: f64 = 520.0;
const HEIGHT: f64 = 340.0;
/// A generous width of a character.
const LETTER: f64 = 7.4;
const LINE: f64 = 19.0;
const INK: &str = "#222";
/// Okabe and Ito's, which the colour-blind can tell apart. With the five markers they make thirty pairs.
const COLOURS: [&str; 6] = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9"];
const CIRCLE: &str = "m-3.2 0a3.2 3.2 0 1 0 6.4 0a3.2 3.2 0 1 0-6.4 0";
const MARKERS: [&str; 5] =
    [CIRCLE, "m-3-3h6v6h-6z", "m0-4l4 4-4 4-4-4z", "m0-4l3.8 6.5h-7.6z", "m0 4l3.8-6.5h-7.6z"];

impl Mark {
    /// What it is called, and its outline. A suspect point has its group's marker, unfilled.
    fn look(self) -> (&'static str, Option<&'static str>) {
        match self {
            Self::Good => ("", None),
            Self::Suspect => ("suspect", None),
            Self::Failed => ("failed", Some("m-3.5-3.5l7 7m0-7l-7 7")),
            Self::Below => ("upper limit", Some("m-4 0h8m-4 0v10m-3-3l3 3 3-3")),
            Self::Above => ("lower limit", Some("m-4 0h8m-4 0v-10m-3 3l3-3 3 3")),
        }
    }
}

fn clipped(words: &str, most: usize) -> String {
    let printable = words.chars().map(|c| if crate::base::is_unprintable(c) { ' ' } else { c });
    printable.take(most).chain(words.chars().nth(most).map(|_| '…')).collect()
}

fn text(x: f64, y: f64, attributes: &str, words: &str) -> String {
    let inert = words.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
    format!("<text x=\"{x:.1}\" y=\"{y:.1}\"{attributes}>{inert}</text>\n")
}

fn widest<'a>(texts: impl Iterator<Item = &'a String>) -> f64 {
    let broad =
        |text: &String| text.chars().filter(|c| c.is_uppercase() || matches!(c, 'm' | 'w')).count() as f64;
    texts.map(|text| text.width() as f64 * LETTER + 2.6 * broad(text)).fold(0.0, f64::max)
}

/// Within the axes. What lies far outside is brought nearer, since viewers fail on huge numbers.
fn spot([x, y]: [f64; 2]) -> String {
    format!("{:.1} {:.1}", x.clamp(-9.0, 9.0) * WIDTH, (1.0 - y.clamp(-9.0, 9.0)) * HEIGHT)
}

fn path(steps: String, attributes: &str) -> String {
    if steps.is_empty() { steps } else { format!("<path d=\"{steps}\" {attributes}/>\n") }
}

fn polyline(points: impl Iterator<Item = [f64; 2]>) -> String {
    points
        .enumerate()
        .map(|(place, at)| format!("{}{}", if place == 0 { 'M' } else { 'L' }, spot(at)))
        .collect()
}

/// It breaks where an uncertainty is unknown.
fn band(edges: &[[f64; 3]], colour: &str) -> String {
    let stretches =
        edges.split(|edge| edge.iter().any(|it| it.is_nan())).filter(|stretch| !stretch.is_empty());
    let outline = |all: &[[f64; 3]]| {
        polyline(all.iter().map(|it| [it[0], it[1]]).chain(all.iter().rev().map(|it| [it[0], it[2]]))) + "z"
    };
    path(
        stretches.map(outline).collect(),
        &format!("fill=\"{colour}\" fill-opacity=\".2\" stroke=\"{colour}\" stroke-opacity=\".2\""),
    )
}

pub(super) struct Figure<'a> {
    options: &'a PlotOptions,
    scales: &'a [Scale; 2],
    titles: [String; 2],
    groups: Vec<String>,
    /// Bands lie under all marks.
    layers: [String; 2],
    marks: BTreeSet<Mark>,
    remarks: BTreeSet<&'static str>,
}

impl<'a> Figure<'a> {
    pub(super) fn new(options: &'a PlotOptions, points: &Points, scales: &'a [Scale; 2]) -> Self {
        let title = |axis: usize| {
            let ((name, mut about), common) = (points.title(axis), scales[axis].common.clone());
            match (common, about.first_mut()) {
                (Some(common), Some(unit)) => *unit = format!("{common} {unit}"),
                (common, _) => about.extend(common),
            }
            let name = clipped([&options.x_label, &options.y_label][axis].as_deref().unwrap_or(name), 48);
            if about.is_empty() { name } else { format!("{name} ({})", clipped(&about.join(", "), 60)) }
        };
        let groups = (0..).map_while(|number| points.group(number)).map(|name| clipped(&name, 36)).collect();
        let (layers, marks, remarks) = Default::default();
        Self { options, scales, titles: [0, 1].map(title), groups, layers, marks, remarks }
    }

    fn look(group: usize) -> (&'static str, &'static str) {
        (
            if group == MOST_GROUPS - 1 { "#999" } else { COLOURS[group % COLOURS.len()] },
            MARKERS[group % MARKERS.len()],
        )
    }

    /// A fitted curve comes with whether it has its band.
    pub(super) fn add(
        &mut self,
        group: usize,
        marks: Marks,
        style: ErrorStyle,
        fit: Option<(Vec<[f64; 3]>, bool)>,
    ) {
        let ((colour, marker), [under, over]) = (Self::look(group), &mut self.layers);
        let stroke = |width: f64| {
            format!("fill=\"none\" stroke=\"{colour}\" stroke-width=\"{width}\" stroke-linejoin=\"round\"")
        };
        let bar = |point: &super::marks::Placed| {
            let (at, [across, up]) = (point.at, point.reach);
            let up = (up[1] > up[0]).then(|| {
                format!("M{}m-2.5 0h5m-2.5 0L{}m-2.5 0h5", spot([at[0], up[0]]), spot([at[0], up[1]]))
            });
            up.into_iter().chain(
                (across[1] > across[0])
                    .then(|| format!("M{}L{}", spot([across[0], at[1]]), spot([across[1], at[1]]))),
            )
        };
        let errors = match style {
            ErrorStyle::Bars => {
                path(marks.points().filter(|it| it.mark < Mark::Below).flat_map(bar).collect(), &stroke(0.9))
            }
            ErrorStyle::Band => band(&marks.band(), colour),
            ErrorStyle::None => String::new(),
        };
        self.remarks.extend((!errors.is_empty()).then_some(if style == ErrorStyle::Bars {
            "bars: ±1 standard uncertainty"
        } else {
            "band: ±1 standard uncertainty"
        }));
        *under += &errors;
        if let Some((curve, has_band)) = fit {
            let edges = Vec::from_iter(curve.iter().filter(|_| has_band).map(|[x, y, u]| [*x, y - u, y + u]));
            let shaded = band(&edges, colour);
            self.remarks.insert(if shaded.is_empty() {
                "dashed: fit"
            } else {
                "dashed: fit, ±1 standard uncertainty"
            });
            *under += &(shaded
                + &path(
                    polyline(curve.iter().map(|it| [it[0], it[1]])),
                    &(stroke(1.5) + " stroke-dasharray=\"6 3\""),
                ));
        }
        if self.options.line && group < MOST_GROUPS - 1 {
            *over +=
                &path(polyline(marks.line().into_iter()), &stroke(if marks.is_thinned { 0.8 } else { 1.4 }));
        }
        let is_joined = self.options.line && group < MOST_GROUPS - 1 && marks.points().nth(60).is_some();
        for mark in BTreeSet::from_iter(marks.points().map(|point| point.mark))
            .into_iter()
            .filter(|it| *it != Mark::Good || !is_joined)
        {
            let is_dot = marks.is_thinned && mark == Mark::Good;
            let outline = if is_dot { "h.1" } else { mark.look().1.unwrap_or(marker) };
            let steps = marks
                .points()
                .filter(|point| point.mark == mark)
                .map(|point| format!("M{}{outline}", spot(point.at)))
                .collect();
            *over += &path(
                steps,
                &match mark {
                    _ if is_dot => stroke(4.0) + " stroke-linecap=\"round\"",
                    Mark::Good => format!("fill=\"{colour}\""),
                    Mark::Suspect => format!("fill=\"#fff\" stroke=\"{colour}\" stroke-width=\"1.3\""),
                    Mark::Failed if marks.is_thinned || is_joined => {
                        format!("fill=\"none\" stroke=\"{INK}\" stroke-width=\"1.5\"")
                    }
                    _ => stroke(1.5),
                },
            );
            self.marks.extend((mark != Mark::Good).then_some(mark));
        }
    }

    pub(super) fn empty(mut self, why: &str) -> String {
        self.layers[1] = text(WIDTH / 2.0, HEIGHT / 2.0, " text-anchor=\"middle\"", why);
        self.page(String::new(), false)
    }

    /// `thinned` is the count of the rows, if not each has a mark.
    pub(super) fn finish(self, thinned: Option<u64>) -> String {
        let thinned = thinned.map(|rows| format!("{rows} rows, thinned; extremes kept"));
        let remarks =
            Vec::from_iter(self.remarks.iter().map(|it| (*it).to_owned()).chain(thinned)).join(" · ");
        self.page(remarks, true)
    }

    fn page(self, remarks: String, has_ticks: bool) -> String {
        let ticks = self.scales.each_ref().map(|scale| {
            Vec::from_iter(
                scale.ticks.iter().filter(|_| has_ticks).map(|(at, words)| (*at, clipped(words, 24))),
            )
        });
        let [across, up] = ticks.each_ref().map(|ticks| widest(ticks.iter().map(|(_, words)| words)));
        let is_slanted =
            (across + 6.0) * ticks[0].iter().filter(|it| !it.1.is_empty()).count() as f64 > WIDTH;
        let (left, top) = (
            (up + 42.0).max(if is_slanted { 0.6 * across } else { 0.0 }),
            if self.options.title.is_some() { 38.0 } else { 14.0 },
        );
        let below = HEIGHT + if is_slanted { 0.72 * across + 38.0 } else { 42.0 };
        let (mut body, mut lines) = (String::new(), String::new());
        for (at, words) in &ticks[0] {
            let x = at * WIDTH;
            lines += &format!("M{x:.1} {HEIGHT}v{}", if words.is_empty() { 3 } else { 5 });
            body += &match is_slanted {
                _ if words.is_empty() => continue,
                true => text(
                    x,
                    HEIGHT + 16.0,
                    &format!(" text-anchor=\"end\" transform=\"rotate(-45 {x:.1} {})\"", HEIGHT + 12.0),
                    words,
                ),
                false => text(x, HEIGHT + 20.0, " text-anchor=\"middle\"", words),
            };
        }
        for (at, words) in &ticks[1] {
            let y = (1.0 - at) * HEIGHT;
            lines += &format!("M0 {y:.1}h-{}", if words.is_empty() { 3 } else { 5 });
            body.extend((!words.is_empty()).then(|| text(-8.0, y + 4.5, " text-anchor=\"end\"", words)));
        }
        body += &text(WIDTH / 2.0, below, " text-anchor=\"middle\" font-size=\"14\"", &self.titles[0]);
        body += &text(
            -HEIGHT / 2.0,
            -up - 22.0,
            " text-anchor=\"middle\" font-size=\"14\" transform=\"rotate(-90)\"",
            &self.titles[1],
        );
        body.extend(
            self.options
                .title
                .iter()
                .map(|title| text(0.0, -14.0, " font-size=\"15\" font-weight=\"bold\"", &clipped(title, 64))),
        );
        body.extend(
            (!remarks.is_empty())
                .then(|| text(0.0, below + LINE, " font-size=\"11\" fill=\"#666\"", &remarks)),
        );
        let groups = self.groups.iter().enumerate().filter(|_| has_ticks).map(|(group, name)| {
            (name.clone(), Self::look(group).1, format!("fill=\"{}\"", Self::look(group).0))
        });
        let marks = self.marks.iter().map(|mark| {
            (
                mark.look().0.to_owned(),
                mark.look().1.unwrap_or(CIRCLE),
                format!("fill=\"none\" stroke=\"{INK}\" stroke-width=\"1.3\""),
            )
        });
        let legend = Vec::from_iter(groups.chain(marks));
        for ((name, outline, look), y) in legend.iter().zip((0..).map(|line| 10.0 + LINE * f64::from(line))) {
            body += &(path(format!("M{} {y}{outline}", WIDTH + 18.0), look)
                + &text(WIDTH + 29.0, y + 4.5, "", name));
        }
        let right = if legend.is_empty() {
            across.min(80.0) / 2.0 + 8.0
        } else {
            widest(legend.iter().map(|it| &it.0)) + 42.0
        };
        let (width, height) = (
            (left + WIDTH + right).ceil(),
            (top + below + if remarks.is_empty() { 12.0 } else { LINE + 8.0 }).ceil(),
        );
        let ([under, over], frame) = (
            &self.layers,
            path(format!("M0 0h{WIDTH}v{HEIGHT}H0z{lines}"), &format!("fill=\"none\" stroke=\"{INK}\"")),
        );
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" viewBox=\"0 0 {width} {height}\" role=\"img\" \
             font-family=\"Helvetica, Arial, sans-serif\" font-size=\"13\" fill=\"{INK}\">\n<rect width=\"{width}\" height=\"{height}\" fill=\"#fff\"/>\n\
             <g transform=\"translate({left:.0} {top})\">\n<svg width=\"{WIDTH}\" height=\"{HEIGHT}\">\n{under}{over}</svg>\n{frame}{body}</g>\n</svg>\n"
        )
    }
}
