//! The style rules of the SI Brochure, chapter 5, and of ICAO Annex 5, attachment B.

use super::*;

#[test]
fn right_spellings_pass() {
    let right = [
        "W/(m·K)", "W/(m*K)", "kg m-3", "J/kg", "mg/L", "ohm*m", "1/s", "10 kg", "45°", "25 °C", "25°C",
        "0.5 s", "cm⁻¹",
    ];
    for text in right.into_iter().chain(["metres per second squared", "dB re 20 µPa", "pH", "km/h", "kW·h"])
    {
        assert_eq!(registry().review(text, None).unwrap().breaches, Vec::<String>::new(), "{text}");
    }
}

#[test]
fn a_breach_is_explained_with_the_right_spelling() {
    let cases = [
        ("kkg", "Mg", "one prefix at most"),
        ("µµF", "pF", "one prefix at most"),
        ("g/cm³", "Mg/m³", "a denominator has no prefix"),
        ("J/mg", "MJ/kg", "a denominator has no prefix"),
        ("kgs", "kg", "no plural"),
        ("kg.", "kg", "no full stop"),
        ("KPa", "kPa", "letter case"),
        ("amps", "A", "abbreviation"),
        ("m/sec", "m/s", "abbreviation"),
        ("cc", "cm³", "abbreviation"),
        ("°K", "K", "the symbol is `K`"),
        ("m/s/s", "m/s²", "one solidus"),
        ("W/m K", "W/(m·K)", "needs brackets"),
        ("W/mK", "W/(m·K)", "parts the symbols"),
        ("Nm", "N·m", "the symbol is `N·m`"),
        ("joules/kg", "J/kg", "not mixed"),
        ("joule/kilogram", "J/kg", "names take `per`"),
        ("psig", "psi", "gauge pressure"),
        ("kPa(a)", "kPa", "absolute pressure"),
        ("MWe", "MW", "describe the quantity"),
        ("Vac", "V", "describe the quantity"),
        ("ft msl", "ft", "describes the quantity"),
        ("kgf", "kgf", "newton"),
        ("dB", "dB", "states its reference"),
        ("10kg", "10 kg", "a space stands"),
        ("45 °", "45°", "no space"),
        (".5 s", "0.5 s", "starts with a zero"),
        ("12,500 m", "12\u{202f}500 m", "never by a comma"),
    ];
    let mut faults = Vec::new();
    for (text, right, explanation) in cases {
        let review = registry().review(text, None).unwrap();
        if review.right != right || !review.breaches.iter().any(|breach| breach.contains(explanation)) {
            faults.push((text, review));
        }
    }
    assert!(faults.is_empty(), "{faults:#?}");
}

#[test]
fn a_torque_is_not_in_joules() {
    let review = registry().review("J", registry().quantity("torque").ok()).unwrap();
    assert_eq!((review.right.as_str(), review.breaches.len()), ("N·m", 1));
}

#[test]
fn a_better_prefix_is_advice_and_no_breach() {
    let review = registry().review("12000 N", None).unwrap();
    assert!(review.breaches.is_empty());
    assert_eq!(review.advice, ["`kN` would put the number between 0.1 and 1000"]);
}
