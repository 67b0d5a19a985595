//! Properties over random spellings.

use num_traits::{One, Pow};
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

use super::*;
use crate::numeric::parse_exact;

/// Symbols with one meaning in all three notations, each with its size in SI.
const SYMBOLS: [(&str, &str); 9] = [
    ("km", "1e3"),
    ("kg", "1"),
    ("us", "1e-6"),
    ("h", "3600"),
    ("mA", "1e-3"),
    ("K", "1"),
    ("mmol", "1e-3"),
    ("bar", "1e5"),
    ("MW", "1e6"),
];

const FRAGMENTS: &[&str] = &[
    "m", "s", "K", "C", "F", "g", "kg", "mK", "ms", "ton", "dB", "dBm", "re", "psig", "°", "deg", "%", "pH",
    "Hz", "rad", "per", "sq", "squared", "N", "as", "msl", "/", "/", "*", "^", "-", "+", ".", "_", " ", " ",
    "(", ")", "[", "]", "{", "}", "2", "3", "10", "0", "1e", "×", "²", "⁻", "µ", "Â", "\\", "$", "\\per",
    "\\frac", "@", "'", "米",
];

fn config() -> ProptestConfig {
    ProptestConfig {
        cases: 400,
        rng_seed: RngSeed::Fixed(5),
        failure_persistence: None,
        ..ProptestConfig::default()
    }
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn a_product_is_the_same_in_every_notation(
        factors in prop::collection::vec((select(&SYMBOLS[..]), select(&[-3, -2, -1, 1, 2, 3][..])), 1..5),
    ) {
        let sizes = factors.iter().map(|((_, size), power)| Pow::pow(parse_exact(size).unwrap(), *power));
        let size = sizes.fold(BigRational::one(), |product, size| product * size);
        let notations = [
            (Dialect::Everyday, " ", "", ""),
            (Dialect::Everyday, "·", "^", ""),
            (Dialect::Everyday, "*", "**(", ")"),
            (Dialect::Everyday, "\\,", "^{", "}"),
            (Dialect::Ucum, ".", "", ""),
            (Dialect::Udunits, " ", "^", ""),
        ];
        for (dialect, times, before, after) in notations {
            let powers = factors.iter().map(|((symbol, _), power)| format!("{symbol}{before}{power}{after}"));
            let text = powers.collect::<Vec<_>>().join(times);
            let read = registry().read_unit(&text, dialect, &Evidence::default());
            prop_assert_eq!(read.map(|reading| reading.unit.scale), Ok(size.clone()), "{}", text);
        }
    }

    #[test]
    fn no_jumble_panics_and_what_we_write_reads_back(parts in prop::collection::vec(select(FRAGMENTS), 0..7)) {
        crate::probes::units::spelling(&parts.concat());
    }

    #[test]
    fn no_text_panics(text in "\\PC{0,12}") {
        crate::probes::units::spelling(&text);
    }
}
