//! Units as other programs must be given them. To astropy `kt` is no speed, and pint knows no `NM`.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use crate::Notice;
use crate::export::View;
use crate::export::column::ShownUnit;
use crate::reading::key;
use crate::units::{Context, Dialect, Evidence, Registry};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::export) enum Reader {
    Pint,
    Astropy,
    PintAndAstropy,
    Person,
}

const SUPERSCRIPTS: &str = "⁰¹²³⁴⁵⁶⁷⁸⁹⁻";
const SIGNS: [char; 5] = ['·', '/', '(', ')', '*'];

/// For each of our symbols, and each of the first three readers: a spelling, who reads it so (`p` for pint, `a` for
/// astropy, `i` for astropy with its imperial units), and the prefixes with which that holds too. `tools/spellings.py`
/// writes the file, by trying each in both libraries.
static SPELLINGS: LazyLock<BTreeMap<&str, Vec<&str>>> = LazyLock::new(|| {
    let rows = include_str!("spellings.tsv").lines().filter(|line| !line.starts_with('#'));
    rows.filter_map(|row| row.split_once('\t'))
        .map(|(symbol, rest)| (symbol, rest.split('\t').collect()))
        .collect()
});

/// A unit's text, and the libraries that read it as we do.
struct Spelled {
    text: String,
    readers: String,
}

fn symbol(symbol: &str, reader: Reader) -> Spelled {
    let cells = |symbol: &str| SPELLINGS.get(symbol).and_then(|row| row.chunks_exact(3).nth(reader as usize));
    let prefixed = symbol.char_indices().skip(1).take(2).find_map(|(at, _)| {
        let (prefix, cells) = (symbol[..at].replace(['µ', 'μ'], "u"), cells(&symbol[at..])?);
        cells[2].split(',').any(|known| known == prefix).then_some((prefix, cells))
    });
    match cells(symbol).map(|cells| (String::new(), cells)).or(prefixed) {
        Some((prefix, cells)) => Spelled { text: prefix + cells[0], readers: cells[1].to_owned() },
        None if symbol.is_empty() || symbol == "1" => {
            Spelled { text: symbol.to_owned(), readers: "pa".to_owned() }
        }
        None => Spelled { text: symbol.to_owned(), readers: String::new() },
    }
}

fn respelled(symbols: &str, reader: Reader) -> Spelled {
    let (mut text, mut all) = (String::new(), Vec::new());
    for factor in symbols.split_inclusive(SIGNS) {
        let power = factor.trim_end_matches(SIGNS);
        let (base, exponent) = power
            .split_once('^')
            .map_or_else(|| split_exponent(power), |(base, it)| (base, Some(it.to_owned())));
        // In a compound a degree is a step, and astropy converts no compound of its `deg_C`.
        let is_a_step = reader != Reader::Pint
            && matches!(base, "°C" | "°F")
            && (exponent.is_some() || symbols.contains(SIGNS));
        let own = if is_a_step { symbol(&format!("Δ{base}"), reader) } else { symbol(base, reader) };
        text += &own.text;
        text.extend(exponent.map(|exponent| format!("^{exponent}")));
        text += &factor[power.len()..].replace('·', "*");
        all.push(own.readers);
    }
    let are_all = |signs: &[char]| all.iter().all(|readers| readers.contains(signs));
    let astropy = if are_all(&['a']) {
        "a"
    } else if are_all(&['a', 'i']) {
        "i"
    } else {
        ""
    };
    Spelled { text, readers: format!("{}{astropy}", if are_all(&['p']) { "p" } else { "" }) }
}

fn spelled(unit: &ShownUnit, reader: Reader, registry: &Registry) -> Spelled {
    let target = &unit.target;
    let as_it_is = |text: &str| {
        let by = |reader, signs: &[char]| {
            Some(respelled(text, reader))
                .filter(|it| it.text == text)
                .map(|it| it.readers.replace(|c| !signs.contains(&c), ""))
        };
        let readers = by(Reader::PintAndAstropy, &['p', 'a', 'i'])
            .into_iter()
            .chain(by(Reader::Pint, &['p']))
            .chain(by(Reader::Astropy, &['a', 'i']));
        Spelled { text: text.to_owned(), readers: readers.collect() }
    };
    if unit.is_stored || reader == Reader::Person {
        return as_it_is(&target.text);
    }
    // pint would read `bar (g)` as bar times gram. The column's quantity says gauge or absolute instead.
    let symbols = target.unit.spelling().trim_end_matches(" (g)").trim_end_matches(" (a)");
    let symbols =
        if unit.is_spread && target.unit.has_offset() { format!("Δ{symbols}") } else { symbols.to_owned() };
    let spelled = respelled(&symbols, reader);
    let context =
        Context { quantity: unit.quantity.as_deref(), spread: unit.is_spread, ..Context::default() };
    let is_same = registry
        .read_unit(&spelled.text, Dialect::Everyday, &Evidence::default())
        .and_then(|reading| registry.between(&reading.unit, &target.unit, &context))
        .is_ok_and(|conversion| conversion.transform.is_identity());
    if is_same { spelled } else { as_it_is(target.unit.spelling()) }
}

/// A spelling that `reader` knows, provided that it still means the same to us.
pub(super) fn spell(unit: &ShownUnit, reader: Reader, registry: &Registry) -> String {
    spelled(unit, reader, registry).text
}

/// Names each unit that a library which the format is meant for would not read as we do.
pub(in crate::export) fn unreadable(view: &View, reader: Reader) -> Vec<Notice> {
    let units =
        view.columns().filter_map(|column| Some(spelled(column.unit.as_ref()?, reader, view.registry())));
    // Only a header, which pint-pandas reads, has a place for these.
    let scales =
        view.columns().filter(|_| reader == Reader::Pint).filter_map(|column| column.metadata(key::SCALE));
    let units = units
        .map(|unit| (unit.text, unit.readers))
        .chain(scales.map(|text| (text.to_owned(), String::new())));
    let units = BTreeMap::from_iter(units);
    let those = |applies: &dyn Fn(&str) -> bool| {
        let texts = Vec::from_iter(
            units.iter().filter(|(_, readers)| applies(readers)).map(|(text, _)| text.as_str()),
        );
        (!texts.is_empty()).then(|| texts.join("`, `"))
    };
    let (for_pint, for_astropy) = (reader != Reader::Astropy, reader != Reader::Pint);
    let unknown = |library: &str, texts: String| {
        Notice::warning(format!("{library} would not read `{texts}` as it is meant here"))
            .with_help("choose another unit, or define it there")
    };
    let imperial = those(&|it| for_astropy && it.contains('i') && !it.contains('a'));
    let notices = [
        those(&|it| for_pint && !it.contains('p')).map(|texts| unknown("pint", texts)),
        those(&|it| for_astropy && !it.contains(['a', 'i'])).map(|texts| unknown("astropy", texts)),
        imperial.map(|texts| {
            Notice::note(format!("astropy reads `{texts}` only after `astropy.units.imperial.enable()`"))
        }),
    ];
    notices.into_iter().flatten().collect()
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
            assert_eq!(respelled(symbols, Reader::Pint).text, pint);
        }
    }
}
