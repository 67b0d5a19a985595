//! Units as other programs must be given them. To astropy `kt` is no speed, and pint knows no `NM`.

use crate::export::column::ShownUnit;
use crate::units::{Context, Dialect, Evidence, Registry};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Reader {
    Person,
    Pint,
    /// These spellings suit pint as well, but are not all ASCII.
    Astropy,
}

/// Our symbol, then pint's and astropy's.
const SYMBOLS: [(&str, &str, &str); 11] = [
    ("°", "degree", "degree"),
    ("°C", "degC", "°C"),
    ("°F", "degF", "°F"),
    ("°R", "degR", "°R"),
    ("Δ°C", "delta_degC", "°C"),
    ("Δ°F", "delta_degF", "°F"),
    ("ΔK", "K", "K"),
    ("NM", "nmi", "nmi"),
    ("kn", "knot", "knot"),
    ("in", "inch", "inch"),
    ("Å", "angstrom", "angstrom"),
];
const SUPERSCRIPTS: &str = "⁰¹²³⁴⁵⁶⁷⁸⁹⁻";

/// A spelling that `reader` knows, provided that it still means the same to us.
pub(super) fn spell(unit: &ShownUnit, reader: Reader, registry: &Registry) -> String {
    let target = &unit.target;
    if unit.is_stored || reader == Reader::Person {
        return target.text.clone();
    }
    // pint would read `bar (g)` as bar times gram. The column's quantity says gauge or absolute instead.
    let symbols = target.unit.spelling().trim_end_matches(" (g)").trim_end_matches(" (a)");
    let symbols =
        if unit.is_spread && target.unit.has_offset() { format!("Δ{symbols}") } else { symbols.to_owned() };
    let text = in_ascii(&symbols, reader);
    let context =
        Context { quantity: unit.quantity.as_deref(), spread: unit.is_spread, ..Context::default() };
    let is_same = registry
        .read_unit(&text, Dialect::Everyday, &Evidence::default())
        .and_then(|reading| registry.between(&reading.unit, &target.unit, &context))
        .is_ok_and(|conversion| conversion.transform.is_identity());
    if is_same { text } else { target.unit.spelling().to_owned() }
}

fn in_ascii(symbols: &str, reader: Reader) -> String {
    let mut text = String::new();
    for factor in symbols.split_inclusive(['·', '/', '(', ')']) {
        let power = factor.trim_end_matches(['·', '/', '(', ')']);
        let (symbol, exponent) = split_exponent(power);
        match SYMBOLS.iter().find(|(ours, ..)| *ours == symbol) {
            Some((_, pint, astropy)) => text += if reader == Reader::Pint { pint } else { astropy },
            None => text += &symbol.replace(['µ', 'μ'], "u").replace(['\u{3a9}', '\u{2126}'], "ohm"),
        }
        text.extend(exponent.map(|exponent| format!("^{exponent}")));
        text += &factor[power.len()..].replace('·', "*");
    }
    text
}

/// `s⁻¹` is `s` and `-1`.
pub(super) fn split_exponent(power: &str) -> (&str, Option<String>) {
    let symbol = power.trim_end_matches(|c| SUPERSCRIPTS.contains(c));
    let lower = |raised| SUPERSCRIPTS.chars().zip("0123456789-".chars()).find(|(known, _)| *known == raised);
    let exponent: String = power[symbol.len()..].chars().filter_map(lower).map(|(_, plain)| plain).collect();
    (symbol, Some(exponent).filter(|exponent| !exponent.is_empty()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn symbols_become_ascii_one_by_one() {
        for (symbols, pint) in [
            ("µW/(cm·K²)", "uW/(cm*K^2)"),
            ("mΩ·cm", "mohm*cm"),
            ("°C⁻¹", "degC^-1"),
            ("°/s", "degree/s"),
            ("lbf/in²", "lbf/inch^2"),
            ("min", "min"),
        ] {
            assert_eq!(in_ascii(symbols, Reader::Pint), pint);
        }
    }
}
