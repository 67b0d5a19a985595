//! Text, units and numbers in LaTeX's syntax. No character of a user's text is left with a meaning to TeX.

use super::spelling::split_exponent;
use crate::export::decimal::{Decimal, Ties};

/// The significant digits of an uncertainty, as in section 7.2.6 of the GUM.
const UNCERTAINTY_DIGITS: u8 = 2;

/// Signs that pdfLaTeX has only in formulas.
const MATH: [(&str, &str); 3] = [
    (
        "αβγδεζηθικλμνξπρστυφχψω",
        "alpha beta gamma delta varepsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau upsilon \
         varphi chi psi omega",
    ),
    ("ΓΔΘΛΞΠΣΦΨΩ", "Gamma Delta Theta Lambda Xi Pi Sigma Phi Psi Omega"),
    ("≤≥≈≠∞∆∂∼⋅", "leq geq approx neq infty Delta partial sim cdot"),
];

pub(super) fn text(text: &str) -> String {
    // TeX would join each of these pairs into another sign.
    let joined = [("--", "-{}-"), ("--", "-{}-"), (",,", ",{},"), (",,", ",{},")];
    joined
        .into_iter()
        .fold(text.chars().map(character).collect(), |text: String, (pair, apart)| text.replace(pair, apart))
}

fn character(c: char) -> String {
    let command =
        MATH.iter().find_map(|(signs, names)| signs.chars().zip(names.split(' ')).find(|(s, _)| *s == c));
    match (c, command, split_exponent(c.encode_utf8(&mut [0; 4])).1) {
        (_, Some((_, name)), _) => format!("$\\{name}$"),
        (.., Some(raised)) => format!("$^{{{raised}}}$"),
        ('#' | '$' | '%' | '&' | '_' | '{' | '}', ..) => format!("\\{c}"),
        ('\\', ..) => "\\textbackslash{}".into(),
        ('^', ..) => "\\textasciicircum{}".into(),
        ('~', ..) => "\\textasciitilde{}".into(),
        ('`', ..) => "\\textasciigrave{}".into(),
        ('\'', ..) => "\\textquotesingle{}".into(),
        ('<', ..) => "\\textless{}".into(),
        ('>', ..) => "\\textgreater{}".into(),
        ('|', ..) => "\\textbar{}".into(),
        ('−', ..) => "$-$".into(),
        ('′', ..) => "$'$".into(),
        ('″', ..) => "$''$".into(),
        ('₀'..='₉', ..) => format!("$_{}$", u32::from(c) - u32::from('₀')),
        _ if c.is_control() || c.is_whitespace() => " ".into(),
        _ => c.to_string(),
    }
}

/// A unit's symbols for siunitx, or as text if it has no way to write them.
pub(super) fn unit(symbols: &str) -> String {
    let symbol = |symbol: &str| -> Option<String> {
        let sign = |c: char| match c {
            // Alone it is the micron, and no prefix.
            'µ' | 'μ' if symbol.chars().count() == 1 => None,
            'µ' | 'μ' => Some("\\micro ".to_owned()),
            '\u{3a9}' | '\u{2126}' => Some("\\ohm ".to_owned()),
            '°' => Some("\\degree ".to_owned()),
            '%' => Some("\\percent ".to_owned()),
            _ => c.is_ascii_alphanumeric().then(|| c.to_string()),
        };
        if symbol == "°C" { Some("\\degreeCelsius ".to_owned()) } else { symbol.chars().map(sign).collect() }
    };
    let factor = |factor: &str| {
        let power = factor.trim_end_matches(['·', '/', '(', ')']);
        let (base, exponent) = split_exponent(power);
        let exponent = exponent.map(|exponent| format!("^{{{exponent}}}")).unwrap_or_default();
        Some(format!("{}{exponent}{}", symbol(base)?.trim_end(), factor[power.len()..].replace('·', ".")))
    };
    let factors: Option<String> = symbols.split_inclusive(['·', '/', '(', ')']).map(factor).collect();
    factors.map_or_else(|| text(symbols), |factors| format!("\\unit{{{factors}}}"))
}

pub(in crate::export) fn raised(exponent: i32) -> String {
    let sign =
        |c: char| c.to_digit(10).and_then(|digit| "⁰¹²³⁴⁵⁶⁷⁸⁹".chars().nth(digit as usize)).unwrap_or('⁻');
    exponent.to_string().chars().map(sign).collect()
}

/// A number in siunitx's short form: `1.234(56)e-7`.
#[derive(Debug, PartialEq)]
pub(super) struct Number {
    pub mantissa: String,
    /// In units of the mantissa's last digit.
    pub uncertainty: Option<String>,
    pub exponent: Option<i32>,
}

impl Number {
    /// Rounds the uncertainty to two digits, and the value to the same place.
    pub(super) fn rounded_together(value: Decimal, u: Decimal) -> Self {
        if u.is_zero() {
            return Self::new(value, None);
        }
        let u = u.with_digits(UNCERTAINTY_DIGITS, Ties::ToEven);
        Self::new(value.at_place(u.place(), Ties::ToEven), Some(u))
    }

    /// `u` ends at the same place as `value`.
    pub(super) fn new(value: Decimal, u: Option<Decimal>) -> Self {
        let u = u.filter(|u| !u.is_zero());
        let leading = u.filter(|_| value.is_zero()).unwrap_or(value);
        // Zeros before the point would pass for significant digits.
        let has_false_zeros = u.is_some_and(|u| u.place() > 0);
        let exponent = (leading.needs_exponent() || has_false_zeros).then(|| leading.magnitude());
        Self {
            mantissa: value.over_power(exponent.unwrap_or(0)).plain(),
            uncertainty: u.map(|u| u.over_power(u.place()).plain()),
            exponent,
        }
    }

    /// As plain text: `1.234(56) × 10⁻⁷`.
    pub(super) fn text(&self) -> String {
        let uncertainty = self.uncertainty.as_ref().map(|digits| format!("({digits})"));
        let power = self.exponent.map(|exponent| format!(" × 10{}", raised(exponent)));
        format!(
            "{}{}{}",
            self.mantissa.replace('-', "−"),
            uncertainty.unwrap_or_default(),
            power.unwrap_or_default()
        )
    }

    pub(super) fn source(&self) -> String {
        let uncertainty = self.uncertainty.as_ref().map(|digits| format!("({digits})"));
        let exponent = self.exponent.map(|exponent| format!("e{exponent}"));
        format!("{}{}{}", self.mantissa, uncertainty.unwrap_or_default(), exponent.unwrap_or_default())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The first two are the examples of sections 7.2.2 and 7.2.6 of the GUM.
    #[test]
    fn a_value_ends_where_two_digits_of_its_uncertainty_do() {
        for (value, u, source) in [
            (100.021_47, 0.000_35, "100.02147(35)"),
            (10.057_62, 0.027, "10.058(27)"),
            (5.0, 0.0996, "5.00(10)"),
            (123_456.0, 1234.0, "1.235(12)e5"),
            (-1.234_56e-7, 2.5e-10, "-1.2346(25)e-7"),
            (3.0, 4567.0, "0.0(46)e3"),
            (2.5, 0.0, "2.5"),
        ] {
            let [value, u] = [value, u].map(|number| Decimal::of(number).unwrap());
            assert_eq!(Number::rounded_together(value, u).source(), source);
        }
    }

    #[test]
    fn text_holds_no_command() {
        assert_eq!(
            text("\\input{x}\n^^5c"),
            r"\textbackslash{}input\{x\} \textasciicircum{}\textasciicircum{}5c"
        );
        assert_eq!(text("ΔT & CO₂ ≤ 5 %"), r"$\Delta$T \& CO$_2$ $\leq$ 5 \%");
    }

    #[test]
    fn units_are_written_for_siunitx() {
        assert_eq!(unit("µW/(cm·K²)"), r"\unit{\micro W/(cm.K^{2})}");
        assert_eq!(unit("%/d"), r"\unit{\percent/d}");
        assert_eq!(unit("a_b}"), r"a\_b\}");
    }
}
