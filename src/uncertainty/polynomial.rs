//! Least squares for a polynomial.
//!
//! The fit is built from polynomials that are orthogonal on the points (Forsythe's method), which is a QR
//! factorization. It is computed with twice a double's digits, since the powers of x can cancel half of those.

use std::ops::{Add, Div, Mul, Sub};

use super::sums::scale_of;

pub(crate) struct Point {
    pub x: f64,
    pub y: f64,
    /// Its weight is the inverse square of this.
    pub u: f64,
}

pub(crate) struct Polynomial {
    /// From the constant up.
    pub coefficients: Vec<f64>,
    pub residuals: Vec<f64>,
    /// For each coefficient, its derivatives with respect to each point's y, and to each point's x.
    pub by_y: Vec<Vec<f64>>,
    pub by_x: Vec<Vec<f64>>,
}

/// One of the orthogonal polynomials.
#[derive(Clone)]
struct Basis {
    values: Vec<Double>,
    slopes: Vec<Double>,
    coefficients: Vec<Double>,
    norm: Double,
}

/// The points must have more than `degree` distinct values of x.
pub(crate) fn fit(points: &[Point], degree: usize) -> Polynomial {
    let largest =
        |part: fn(&Point) -> f64| scale_of(points.iter().map(part).fold(0.0, |most, it| it.abs().max(most)));
    let (x_scale, y_scale, u_scale) = (largest(|it| it.x), largest(|it| it.y), largest(|it| it.u));
    let x: Vec<Double> = points.iter().map(|point| Double::of(point.x / x_scale)).collect();
    let weights: Vec<Double> =
        points.iter().map(|point| Double::of(u_scale / point.u) * Double::of(u_scale / point.u)).collect();
    let product = |a: &[Double], b: &[Double]| {
        a.iter().zip(b).zip(&weights).fold(Double::ZERO, |sum, ((a, b), weight)| sum + *a * *b * *weight)
    };
    let nothing = vec![Double::ZERO; points.len()];
    let zero = Basis {
        values: nothing.clone(),
        slopes: nothing,
        coefficients: vec![Double::ZERO; degree + 1],
        norm: Double::of(1.0),
    };
    let mut basis = Basis { values: vec![Double::of(1.0); points.len()], ..zero.clone() };
    basis.coefficients[0] = Double::of(1.0);
    let (mut bases, mut fitted) = (vec![zero.clone()], zero);
    let mut residuals: Vec<Double> = points.iter().map(|point| Double::of(point.y / y_scale)).collect();
    for _ in 0..=degree {
        basis.norm = product(&basis.values, &basis.values);
        let share = product(&residuals, &basis.values) / basis.norm;
        add_times(&mut residuals, Double::ZERO - share, &basis.values);
        fitted.add_times(share, &basis);
        let (mut next, before) = (basis.times_x(&x), &bases[bases.len() - 1]);
        next.add_times(Double::ZERO - product(&next.values, &basis.values) / basis.norm, &basis);
        next.add_times(Double::ZERO - basis.norm / before.norm, before);
        bases.push(std::mem::replace(&mut basis, next));
    }

    let per_x = |power: usize, value: Double| (0..power).fold(value.high, |value, _| value / x_scale);
    let derivatives = |power: usize| {
        let [mut by_y, mut of_slopes] = [(); 2].map(|()| vec![Double::ZERO; points.len()]);
        for basis in &bases[1..] {
            add_times(&mut by_y, basis.coefficients[power] / basis.norm, &basis.values);
            add_times(&mut of_slopes, basis.coefficients[power] / basis.norm, &basis.slopes);
        }
        let of_point = |i: usize| {
            let by_x = weights[i] * (of_slopes[i] * residuals[i] - by_y[i] * fitted.slopes[i]);
            (per_x(power, weights[i] * by_y[i]), y_scale * per_x(power + 1, by_x))
        };
        (0..points.len()).map(of_point).unzip::<_, _, Vec<f64>, Vec<f64>>()
    };
    let (by_y, by_x) = (0..=degree).map(derivatives).unzip();
    Polynomial {
        coefficients: (0..)
            .zip(&fitted.coefficients)
            .map(|(power, it)| y_scale * per_x(power, *it))
            .collect(),
        residuals: residuals.iter().map(|residual| y_scale * residual.high).collect(),
        by_y,
        by_x,
    }
}

impl Basis {
    fn times_x(&self, x: &[Double]) -> Self {
        let points = || self.values.iter().zip(&self.slopes).zip(x);
        Self {
            values: points().map(|((value, _), x)| *value * *x).collect(),
            slopes: points().map(|((value, slope), x)| *value + *slope * *x).collect(),
            coefficients: [&[Double::ZERO], &self.coefficients[..self.coefficients.len() - 1]].concat(),
            norm: self.norm,
        }
    }

    fn add_times(&mut self, factor: Double, other: &Self) {
        add_times(&mut self.values, factor, &other.values);
        add_times(&mut self.slopes, factor, &other.slopes);
        add_times(&mut self.coefficients, factor, &other.coefficients);
    }
}

fn add_times(sums: &mut [Double], factor: Double, terms: &[Double]) {
    sums.iter_mut().zip(terms).for_each(|(sum, term)| *sum = *sum + factor * *term);
}

/// The sum of two doubles, the second below the last digit of the first.
#[derive(Clone, Copy)]
struct Double {
    high: f64,
    low: f64,
}

impl Double {
    const ZERO: Self = Self::of(0.0);

    const fn of(high: f64) -> Self {
        Self { high, low: 0.0 }
    }

    fn sum(a: f64, b: f64) -> Self {
        let high = a + b;
        let from_b = high - a;
        Self { high, low: (a - (high - from_b)) + (b - from_b) }
    }
}

impl Add for Double {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        let highs = Self::sum(self.high, other.high);
        Self::sum(highs.high, highs.low + (self.low + other.low))
    }
}

impl Sub for Double {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self + Self { high: -other.high, low: -other.low }
    }
}

impl Mul for Double {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        let high = self.high * other.high;
        Self::sum(
            high,
            self.high.mul_add(other.high, -high) + (self.high * other.low + self.low * other.high),
        )
    }
}

impl Div for Double {
    type Output = Self;

    fn div(self, other: Self) -> Self {
        let first = self.high / other.high;
        Self::sum(first, (self - other * Self::of(first)).high / other.high)
    }
}
