//! A polynomial through one group, on the axes as they are drawn, with the standard uncertainty of the line.
//!
//! It is made of sums, so it needs no row twice. Chebyshev's polynomials over the group's own span keep those well
//! conditioned, as far as the eye can tell.

use std::collections::BTreeMap;

use super::points::{Mark, Point};
use super::scale::Scale;

const TERMS: usize = 7;
const STEPS: u32 = 80;

type Terms = [f64; TERMS];

#[derive(Default)]
pub(super) struct Fit {
    span: Option<[f64; 2]>,
    /// Some point has no error of its own, or none at all.
    lacks_own: bool,
    lacks_u: bool,
    count: usize,
    size: usize,
    normal: [Terms; TERMS],
    /// The same, with each point's own variance in it.
    own: [Terms; TERMS],
    right: Terms,
    shared: BTreeMap<usize, Terms>,
    /// Of the normal matrix, once there is one.
    inverse: Option<[Terms; TERMS]>,
    squares: f64,
}

fn dot(a: &Terms, b: &Terms) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

fn times(matrix: &[Terms; TERMS], vector: &Terms) -> Terms {
    matrix.each_ref().map(|row| dot(row, vector))
}

fn add_times(sum: &mut Terms, factor: f64, terms: &Terms) {
    sum.iter_mut().zip(terms).for_each(|(sum, term)| *sum += factor * term);
}

impl Fit {
    pub(super) fn survey(&mut self, point: &Point) {
        if point.mark == Mark::Good {
            let x = point.at[0];
            self.span = Some(self.span.map_or([x, x], |[low, high]| [low.min(x), high.max(x)]));
            self.lacks_own |= !point.own.is_normal();
            self.lacks_u |= !(point.u[1][0] + point.u[1][1]).is_normal();
        }
    }

    fn terms(&self, place: f64, scale: &Scale) -> Terms {
        let [low, high] = self.span.unwrap_or_default().map(|end| scale.place(end));
        let (x, mut terms) =
            (if high > low { 2.0 * (place - low) / (high - low) - 1.0 } else { 0.0 }, [0.0; TERMS]);
        for at in 0..self.size {
            terms[at] = if at < 2 { [1.0, x][at] } else { 2.0 * x * terms[at - 1] - terms[at - 2] };
        }
        terms
    }

    /// An error that all points share is no reason to trust one more than another.
    fn weight(&self, point: &Point, y: &Scale) -> f64 {
        let u = if self.lacks_own { point.u[1][0].midpoint(point.u[1][1]) } else { point.own };
        if self.lacks_u { 1.0 } else { y.moved(point.at[1], u).powi(-2) }
    }

    pub(super) fn add(&mut self, point: &Point, [x, y]: &[Scale; 2], degree: usize) {
        (self.size, self.count) = (degree + 1, self.count + 1);
        let (terms, weight) = (self.terms(x.place(point.at[0]), x), self.weight(point, y));
        let own = if self.lacks_u || self.lacks_own { 0.0 } else { y.moved(point.at[1], point.own).powi(2) };
        for at in 0..self.size {
            add_times(&mut self.normal[at], weight * terms[at], &terms);
            add_times(&mut self.own[at], weight * weight * own * terms[at], &terms);
        }
        add_times(&mut self.right, weight * y.place(point.at[1]), &terms);
        for (error, shift) in point.shared.iter().filter(|(_, shift)| shift.is_finite()) {
            add_times(self.shared.entry(*error).or_default(), weight * y.moved(point.at[1], *shift), &terms);
        }
    }

    /// By Gauss and Jordan, which needs no pivoting for a matrix like this.
    pub(super) fn solve(&mut self) {
        let (mut left, mut inverse) = (self.normal, [[0.0; TERMS]; TERMS]);
        (0..self.size).for_each(|at| inverse[at][at] = 1.0);
        for at in 0..self.size {
            let pivot = left[at][at];
            if !pivot.is_normal() || pivot < 1e-11 * self.normal[0][0] {
                return;
            }
            let rows = [left[at], inverse[at]].map(|row| row.map(|cell| cell / pivot));
            for other in 0..self.size {
                let factor = -left[other][at];
                add_times(&mut left[other], factor, &rows[0]);
                add_times(&mut inverse[other], factor, &rows[1]);
            }
            [left[at], inverse[at]] = rows;
        }
        self.inverse = (self.count > 0).then_some(inverse);
    }

    pub(super) fn measure(&mut self, point: &Point, [x, y]: &[Scale; 2]) {
        let Some(inverse) = &self.inverse else { return };
        let fitted = dot(&times(inverse, &self.right), &self.terms(x.place(point.at[0]), x));
        self.squares += self.weight(point, y) * (y.place(point.at[1]) - fitted).powi(2);
    }

    /// Places along x, each with the line and its uncertainty. That is never less than the scatter implies.
    pub(super) fn curve(&self, x: &Scale) -> Option<Vec<[f64; 3]>> {
        let (inverse, [low, high]) = (self.inverse.as_ref()?, self.span?.map(|end| x.place(end)));
        let scatter =
            if self.count > self.size { self.squares / (self.count - self.size) as f64 } else { f64::NAN };
        let at = |step: u32| {
            let place = low + (high - low) * f64::from(step) / f64::from(STEPS);
            let (terms, is_stated) = (self.terms(place, x), !self.lacks_u);
            let influence = times(inverse, &terms);
            // Where only some points have errors of their own, the whole uncertainties stand in for them.
            let stated = if self.lacks_own && self.shared.is_empty() {
                dot(&influence, &terms)
            } else {
                dot(&influence, &times(&self.own, &influence))
            };
            let scattered = scatter * dot(&influence, &terms);
            let shared: f64 = self.shared.values().map(|shifts| dot(&influence, shifts).powi(2)).sum();
            [
                place,
                dot(&influence, &self.right),
                (if is_stated { stated.max(scattered) } else { scattered } + shared).sqrt(),
            ]
        };
        Some((0..=STEPS).map(at).collect())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::export::plot::scale::{Extent, Kind};

    /// In the middle of n even points, a line's uncertainty is u/√n, and an offset that all share adds in quadrature.
    #[test]
    fn the_band_has_the_errors_that_the_points_share() {
        let point = |x: f64| Point {
            at: [x, 1.0 + 2.0 * x],
            u: [[f64::NAN; 2], [0.5; 2]],
            group: 0,
            mark: Mark::Good,
            own: 0.4,
            shared: vec![(0, 0.3)],
        };
        let (points, mut fit, mut extent) =
            ([0.0, 1.0, 2.0, 3.0].map(point), Fit::default(), Extent::new(false));
        [0.0, 7.0].into_iter().for_each(|value| extent.include(value));
        let scales = [(); 2].map(|()| Scale::new(&extent, Kind::Numbers));
        points.iter().for_each(|point| fit.survey(point));
        points.iter().for_each(|point| fit.add(point, &scales, 1));
        fit.solve();
        points.iter().for_each(|point| fit.measure(point, &scales));
        let [_, y, u] = fit.curve(&scales[0]).unwrap()[STEPS as usize / 2];
        assert!((y - scales[1].place(4.0)).abs() < 1e-12);
        assert!((u - scales[1].moved(4.0, libm::hypot(0.2, 0.3))).abs() < 1e-12);
    }
}
