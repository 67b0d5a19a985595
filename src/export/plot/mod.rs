//! One column against another, as SVG that needs no style sheet, script or font file.
//!
//! The rows are gone through a few times and never held, so that a plot's size does not grow with them.

mod fit;
mod marks;
mod points;
mod scale;
mod svg;

use self::fit::Fit;
use self::marks::Marks;
use self::points::{Mark, Points};
use self::scale::{Extent, Scale};
use self::svg::Figure;
use crate::base::{counted, phrase, setting};
use crate::settings::{ErrorStyle, PlotOptions};
use crate::store::Reader;
use crate::{Error, Notice, Result};

/// Up to so many points are drawn one by one.
const MOST_POINTS: u64 = 3000;
const HIGHEST_DEGREE: u32 = 6;

pub(crate) struct Drawn {
    pub svg: String,
    /// The rows that it shows.
    pub rows: u64,
    pub notices: Vec<Notice>,
}

/// `store` is as it was after the run that is asked for.
pub(crate) fn draw(store: &Reader, options: &PlotOptions) -> Result<Drawn> {
    let mut points = Points::open(store, options)?;
    if options.fit.is_some_and(|degree| degree > HIGHEST_DEGREE || points.has_labels()) {
        return Err(Error::usage(phrase!(
            "{} takes a degree up to 6, and an x of numbers or times",
            setting("fit")
        )));
    }
    let (mut extents, mut rows, mut off_the_axes) = ([options.log_x, options.log_y].map(Extent::new), 0, 0);
    let (mut fits, has_errors) = (Vec::<Fit>::new(), options.errors != Some(ErrorStyle::None));
    let is_drawn = |at: [f64; 2]| (!options.log_x || at[0] > 0.0) && (!options.log_y || at[1] > 0.0);
    let lacking = points.each(|point| {
        if !is_drawn(point.at) {
            off_the_axes += 1;
            return;
        }
        rows += 1;
        for (axis, extent) in extents.iter_mut().enumerate() {
            let reach = point.reach(axis).into_iter().filter(|_| has_errors);
            reach.chain([point.at[axis]]).for_each(|value| extent.include(value));
        }
        fits.resize_with(fits.len().max(point.group + 1), Fit::default);
        fits[point.group].survey(point);
    })?;
    let mut notices = points.notices();
    let left_out = |count: u64, why: &str| format!("the plot leaves out {}, {why}", counted(count, "row"));
    notices.extend((lacking > 0).then(|| Notice::note(left_out(lacking, "for lack of x or y"))));
    notices
        .extend((off_the_axes > 0).then(|| {
            Notice::warning(left_out(off_the_axes, "since a logarithmic axis has no zero or less"))
        }));
    let scales = [0, 1].map(|axis| Scale::new(&extents[axis], points.kind(axis)));
    let mut figure = Figure::new(options, &points, &scales);
    if rows == 0 {
        let why = if off_the_axes > 0 { "no value is above zero" } else { "no row has both values" };
        notices.push(Notice::warning(format!("there is nothing to plot: {why}")));
        return Ok(Drawn { svg: figure.empty(&format!("Nothing to plot: {why}")), rows, notices });
    }

    let is_thinned = rows > MOST_POINTS;
    let (mut marks, degree) =
        (Vec::from_iter(fits.iter().map(|_| Marks::new(is_thinned))), options.fit.map(|it| it as usize));
    let is_fitted = |point: &points::Point| point.mark == Mark::Good && is_drawn(point.at);
    // Groups at one label stand side by side, so that none hides another's bar.
    let groups = if points.has_labels() { fits.len() as f64 } else { 1.0 };
    let shift = |group: usize| (group as f64 - (groups - 1.0) / 2.0) * (0.6 / groups).min(0.12);
    points.each(|point| {
        if is_drawn(point.at) {
            let across = point.at[0] + if groups > 1.0 { shift(point.group) } else { 0.0 };
            marks[point.group].add(&points::Point { at: [across, point.at[1]], ..point.clone() }, &scales);
        }
        degree
            .filter(|_| is_fitted(point))
            .into_iter()
            .for_each(|degree| fits[point.group].add(point, &scales, degree));
    })?;
    if degree.is_some() {
        fits.iter_mut().for_each(Fit::solve);
        points.each(|point| {
            if is_fitted(point) {
                fits[point.group].measure(point, &scales)
            }
        })?;
    }
    let style = options.errors.unwrap_or(if options.line || is_thinned {
        ErrorStyle::Band
    } else {
        ErrorStyle::Bars
    });
    let has_band = !points.has_unknown_correlations;
    notices.extend((degree.is_some() && !has_band).then(|| {
        Notice::warning("the fit has no band, since the rows share errors that the table does not hold")
            .with_help("a `fit` step in the pipeline follows them")
    }));
    let mut unfitted = 0;
    for (group, (marks, fit)) in marks.into_iter().zip(&fits).enumerate() {
        let curve = degree.and_then(|_| fit.curve(&scales[0]));
        unfitted += u64::from(degree.is_some() && curve.is_none());
        figure.add(group, marks, style, curve.map(|curve| (curve, has_band && has_errors)));
    }
    notices.extend((unfitted > 0).then(|| {
        Notice::warning(format!(
            "no line is fitted to {}, for lack of distinct points",
            counted(unfitted, "group")
        ))
    }));
    Ok(Drawn { svg: figure.finish(is_thinned.then_some(rows)), rows, notices })
}
