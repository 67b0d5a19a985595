//! The operations of a formula, with their exact derivatives. All use the portable `libm`.

use std::f64::consts::{LN_2, LN_10};

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Function {
    Negate,
    Abs,
    Sqrt,
    Cbrt,
    /// A constant power.
    Power(f64),
    Exp,
    Ln,
    Log10,
    Log2,
    Sin,
    Cos,
    Tan,
    Asin,
    Acos,
    Atan,
    Sinh,
    Cosh,
    Tanh,
}

pub(super) const FUNCTIONS: [(&str, Function); 17] = [
    ("abs", Function::Abs),
    ("sqrt", Function::Sqrt),
    ("cbrt", Function::Cbrt),
    ("exp", Function::Exp),
    ("ln", Function::Ln),
    ("log", Function::Ln),
    ("log10", Function::Log10),
    ("log2", Function::Log2),
    ("sin", Function::Sin),
    ("cos", Function::Cos),
    ("tan", Function::Tan),
    ("asin", Function::Asin),
    ("acos", Function::Acos),
    ("atan", Function::Atan),
    ("sinh", Function::Sinh),
    ("cosh", Function::Cosh),
    ("tanh", Function::Tanh),
];

impl Function {
    #[inline]
    pub(crate) fn at(self, x: f64) -> f64 {
        match self {
            Self::Negate => -x,
            Self::Abs => x.abs(),
            Self::Sqrt => x.sqrt(),
            Self::Cbrt => libm::cbrt(x),
            Self::Power(p) => power(x, p),
            Self::Exp => libm::exp(x),
            Self::Ln => libm::log(x),
            Self::Log10 => libm::log10(x),
            Self::Log2 => libm::log2(x),
            Self::Sin => libm::sin(x),
            Self::Cos => libm::cos(x),
            Self::Tan => libm::tan(x),
            Self::Asin => libm::asin(x),
            Self::Acos => libm::acos(x),
            Self::Atan => libm::atan(x),
            Self::Sinh => libm::sinh(x),
            Self::Cosh => libm::cosh(x),
            Self::Tanh => libm::tanh(x),
        }
    }

    /// The first derivative at `x`, where the function's value is `y`.
    #[inline]
    pub(crate) fn slope(self, x: f64, y: f64) -> f64 {
        match self {
            Self::Negate => -1.0,
            Self::Abs => 1f64.copysign(x),
            Self::Sqrt => 0.5 / y,
            Self::Cbrt => 1.0 / (3.0 * y * y),
            Self::Power(p) => term(p, x, p - 1.0),
            Self::Exp => y,
            Self::Ln => 1.0 / x,
            Self::Log10 => 1.0 / (x * LN_10),
            Self::Log2 => 1.0 / (x * LN_2),
            Self::Sin => libm::cos(x),
            Self::Cos => -libm::sin(x),
            Self::Tan => 1.0 + y * y,
            Self::Asin => 1.0 / ((1.0 - x) * (1.0 + x)).sqrt(),
            Self::Acos => -1.0 / ((1.0 - x) * (1.0 + x)).sqrt(),
            Self::Atan => 1.0 / (1.0 + x * x),
            Self::Sinh => libm::cosh(x),
            Self::Cosh => libm::sinh(x),
            Self::Tanh => power(1.0 / libm::cosh(x), 2.0),
        }
    }

    /// The first three derivatives.
    pub(crate) fn derivatives(self, x: f64, y: f64) -> [f64; 3] {
        let d = self.slope(x, y);
        let of_power = |p: f64| (d * (p - 1.0) / x, d * (p - 1.0) * (p - 2.0) / x / x);
        let (second, third) = match self {
            Self::Negate | Self::Abs => (0.0, 0.0),
            Self::Sqrt => of_power(0.5),
            Self::Cbrt => of_power(1.0 / 3.0),
            Self::Power(p) => (term(p * (p - 1.0), x, p - 2.0), term(p * (p - 1.0) * (p - 2.0), x, p - 3.0)),
            Self::Exp => (y, y),
            Self::Ln | Self::Log10 | Self::Log2 => of_power(0.0),
            Self::Sin | Self::Cos => (-y, -d),
            Self::Tan => (2.0 * y * d, 2.0 * d * (1.0 + 3.0 * y * y)),
            Self::Asin | Self::Acos => (x * d * d * d, (1.0 + 2.0 * x * x) * d * d * d * d * d),
            Self::Atan => (-2.0 * x * d * d, (6.0 * x * x - 2.0) * d * d * d),
            Self::Sinh | Self::Cosh => (y, d),
            Self::Tanh => (-2.0 * y * d, 2.0 * d * (3.0 * y * y - 1.0)),
        };
        [d, second, third]
    }

    /// Why a finite `x` gave no finite result.
    pub(crate) fn fault(self, x: f64) -> &'static str {
        match self {
            Self::Sqrt => "the square root of a negative number",
            Self::Power(p) => Operator::Power.fault(x, p),
            Self::Ln | Self::Log10 | Self::Log2 => "the logarithm of a number that is not positive",
            Self::Asin | Self::Acos => "the arcsine or arccosine of a number beyond ±1",
            _ => TOO_LARGE,
        }
    }
}

pub(super) const TOO_LARGE: &str = "a number too large for a double";

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    /// A power whose exponent varies.
    Power,
    Atan2,
}

impl Operator {
    #[inline]
    pub(crate) fn at(self, a: f64, b: f64) -> f64 {
        match self {
            Self::Add => a + b,
            Self::Subtract => a - b,
            Self::Multiply => a * b,
            Self::Divide => a / b,
            Self::Power => power(a, b),
            Self::Atan2 => libm::atan2(a, b),
        }
    }

    /// The partial derivatives with respect to `a` and `b`, where the result is `y`.
    #[inline]
    pub(crate) fn slopes(self, a: f64, b: f64, y: f64) -> (f64, f64) {
        match self {
            Self::Add => (1.0, 1.0),
            Self::Subtract => (1.0, -1.0),
            Self::Multiply => (b, a),
            Self::Divide => (1.0 / b, -y / b),
            Self::Power => (term(b, a, b - 1.0), if y == 0.0 { 0.0 } else { y * libm::log(a) }),
            Self::Atan2 => {
                let radius = libm::hypot(a, b);
                (b / radius / radius, -a / radius / radius)
            }
        }
    }

    pub(crate) fn fault(self, a: f64, b: f64) -> &'static str {
        match self {
            Self::Divide if b == 0.0 => "a division by zero",
            Self::Power if a == 0.0 => "a negative power of zero",
            Self::Power if a < 0.0 && b.fract() != 0.0 => "a fractional power of a negative number",
            _ => TOO_LARGE,
        }
    }
}

#[inline]
fn power(x: f64, p: f64) -> f64 {
    match p {
        1.0 => x,
        2.0 => x * x,
        -1.0 => 1.0 / x,
        _ => libm::pow(x, p),
    }
}

/// `factor·x^p`, which is zero when the factor is, even at a pole of the power.
#[inline]
fn term(factor: f64, x: f64, p: f64) -> f64 {
    if factor == 0.0 { 0.0 } else { factor * power(x, p) }
}
