//! Units as other programs must be given them. To astropy `kt` is no speed, and pint knows no `NM`.

use crate::export::column::ShownUnit;
use crate::units::{Context, Dialect, Evidence, Registry};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Reader {
    Person,
    Pint,
    Astropy,
    PintAndAstropy,
}

/// Our symbol, then pint's, astropy's, and one that both read.
const SYMBOLS: [(&str, [&str; 3]); 11] = [
    ("°", ["degree"; 3]),
    ("°C", ["degC", "deg_C", "°C"]),
    ("°F", ["degF", "deg_F", "°F"]),
    ("°R", ["degR", "deg_R", "°R"]),
    // astropy has no degrees of difference, and its own would take an offset in pint.
    ("Δ°C", ["delta_degC", "deg_C", "K"]),
    ("Δ°F", ["delta_degF", "deg_F", "°R"]),
    ("ΔK", ["K"; 3]),
    ("NM", ["nmi"; 3]),
    ("kn", ["knot"; 3]),
    ("in", ["inch"; 3]),
    ("Å", ["angstrom"; 3]),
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
    let text = respelled(&symbols, reader);
    let context =
        Context { quantity: unit.quantity.as_deref(), spread: unit.is_spread, ..Context::default() };
    let is_same = registry
        .read_unit(&text, Dialect::Everyday, &Evidence::default())
        .and_then(|reading| registry.between(&reading.unit, &target.unit, &context))
        .is_ok_and(|conversion| conversion.transform.is_identity());
    if is_same { text } else { target.unit.spelling().to_owned() }
}

fn respelled(symbols: &str, reader: Reader) -> String {
    let mut text = String::new();
    for factor in symbols.split_inclusive(['·', '/', '(', ')']) {
        let power = factor.trim_end_matches(['·', '/', '(', ')']);
        let (symbol, exponent) = split_exponent(power);
        match SYMBOLS.iter().find(|(ours, ..)| *ours == symbol) {
            Some((_, [pint, ..])) if reader == Reader::Pint => text += pint,
            Some((_, [_, astropy, _])) if reader == Reader::Astropy => text += astropy,
            Some((_, [.., both])) => text += both,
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
            assert_eq!(respelled(symbols, Reader::Pint), pint);
        }
    }
}
