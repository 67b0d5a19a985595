//! The two strict dialects, in which a word has one meaning or none, and nothing is forgiven.

use super::error::near_spellings;
use super::notation::{self, Dialect, Mode};
use super::product::Product;
use super::registry::{DialectEntry, Registry};
use super::unit::exact_number;
use super::{Evidence, UnitError};

/// Shorter atoms of UDUNITS are symbols.
const SHORTEST_NAME: usize = 4;
/// What UDUNITS writes between a unit and its origin.
const ORIGIN_MARKS: [&str; 5] = ["@", " since ", " after ", " from ", " ref "];

impl Registry {
    /// Fails unless `text` is valid in a strict dialect. A unit with an origin may be, though it is not converted.
    pub(crate) fn validate(
        &self,
        text: &str,
        dialect: Dialect,
        evidence: &Evidence,
    ) -> Result<(), UnitError> {
        notation::check_length(text)?;
        let Some((unit, origin)) = split_origin(text, dialect) else {
            return self.read_unit(text, dialect, evidence).map(drop);
        };
        let is_time = self.si_spelling(&self.read_unit(unit, dialect, evidence)?.unit) == "s";
        if exact_number(origin).is_ok() || (is_time && is_timestamp(origin)) {
            return Ok(());
        }
        let wanted = if is_time { "a number, or a date such as `1970-01-01 00:00:00`" } else { "a number" };
        Err(UnitError::syntax(text, format!("its origin `{origin}` is not {wanted}")))
    }

    pub(super) fn read_strict(&self, text: &str, dialect: Dialect) -> Result<Product, UnitError> {
        if let Some((unit, origin)) = split_origin(text, dialect) {
            let error =
                UnitError::syntax(text, format!("it counts from `{origin}`, which SI has no place for"));
            return Err(error.with_help(format!("for the amount since that origin, write `{unit}` alone")));
        }
        let (written, atoms) = match dialect {
            Dialect::Ucum => (notation::parse_ucum(text)?, self.ucum()),
            _ => (notation::parse(self, text, dialect, Mode::Typed)?, self.udunits()),
        };
        let mut product = Product::number(written.number.clone());
        for word in &written.words {
            let as_name = || self.udunits_name(&word.text).filter(|_| dialect == Dialect::Udunits);
            let Some(meaning) = self.dialect_atom(atoms, &word.text).or_else(as_name) else {
                let known = atoms.metric.keys().chain(atoms.other.keys()).map(String::as_str);
                let mut near = near_spellings(&word.text, known.clone());
                let bracketed =
                    known.filter(|atom| atom.trim_matches(['[', ']']).split('_').next() == Some(&word.text));
                near.splice(..0, bracketed.take(3).map(str::to_owned));
                near.dedup();
                let mut error = UnitError::unknown(&word.text, text, near);
                error.message += &format!(" in {dialect}");
                return Err(error);
            };
            product.times(&meaning?, word.exponent())?;
        }
        Ok(product)
    }

    /// The meaning of a word in a strict dialect: an atom, or a prefix on one that takes it.
    fn dialect_atom(&self, atoms: &DialectEntry, word: &str) -> Option<Result<Product, UnitError>> {
        if let Some(meaning) = atoms.metric.get(word).or(atoms.other.get(word)) {
            return Some(self.definition(meaning));
        }
        let (prefix, meaning) = self
            .dialect_prefixes(atoms)
            .find_map(|(index, spelling)| Some((index, atoms.metric.get(word.strip_prefix(spelling)?)?)))?;
        Some(self.definition(meaning).and_then(|product| self.with_prefix(product, prefix)))
    }

    /// Unlike a symbol, a name may be plural and in any letter case, and takes any prefix.
    fn udunits_name(&self, word: &str) -> Option<Result<Product, UnitError>> {
        let atoms = self.udunits();
        let named = |word: &str| {
            let spellings = [
                Some(word),
                word.strip_suffix('s'),
                word.strip_suffix("es").filter(|stem| stem.ends_with(['h', 's', 'x'])),
            ];
            let mut names = spellings.into_iter().flatten().filter(|name| name.len() >= SHORTEST_NAME);
            names.find_map(|name| {
                let mut known = atoms.metric.iter().chain(&atoms.other);
                known.find_map(|(atom, meaning)| atom.eq_ignore_ascii_case(name).then_some(meaning))
            })
        };
        if let Some(meaning) = named(word) {
            return Some(self.definition(meaning));
        }
        let (prefix, meaning) = self.dialect_prefixes(atoms).find_map(|(index, prefix)| {
            let start = word.get(..prefix.len())?;
            let fits =
                start == prefix || (prefix.len() >= SHORTEST_NAME && start.eq_ignore_ascii_case(prefix));
            Some((index, named(&word[prefix.len()..]).filter(|_| fits)?))
        })?;
        Some(self.definition(meaning).and_then(|product| self.with_prefix(product, prefix)))
    }

    /// Each spelling of a prefix that a dialect allows, with the prefix's index.
    fn dialect_prefixes<'a>(&'a self, atoms: &'a DialectEntry) -> impl Iterator<Item = (usize, &'a str)> {
        let spellings = self.lexicon().prefixes.iter().enumerate().flat_map(|(index, prefix)| {
            prefix.symbols.iter().chain(&prefix.names).map(move |spelling| (index, spelling.as_str()))
        });
        spellings.filter(|(_, spelling)| atoms.prefixes.iter().any(|allowed| allowed == spelling))
    }
}

fn split_origin(text: &str, dialect: Dialect) -> Option<(&str, &str)> {
    let lower = text.to_ascii_lowercase();
    let marks = ORIGIN_MARKS.iter().filter(|_| dialect == Dialect::Udunits);
    let (start, end) = marks.filter_map(|mark| lower.find(mark).map(|at| (at, at + mark.len()))).min()?;
    Some((text[..start].trim(), text[end..].trim()))
}

/// A date, then perhaps a time and a zone. Fields need no leading zeros, and any calendar's dates will do.
fn is_timestamp(text: &str) -> bool {
    let fits = |text: &str, separator: char, limits: &[std::ops::Range<f64>]| {
        let is_within = |(field, limit): (&str, &std::ops::Range<f64>)| {
            field.starts_with(|c: char| c.is_ascii_digit())
                && field.parse().is_ok_and(|field| limit.contains(&field))
        };
        text.split(separator).count() <= limits.len() && text.split(separator).zip(limits).all(is_within)
    };
    let text = ["Z", "UTC", "GMT"].iter().find_map(|zone| text.strip_suffix(zone)).unwrap_or(text);
    let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
    let (date, time) = unsigned.split_once([' ', 'T']).unwrap_or((unsigned, ""));
    let mut clocks = time.split([' ', '+', '-']).filter(|clock| !clock.is_empty());
    let is_packed =
        |clock: &str| matches!(clock.len(), 3 | 4 | 6) && clock.bytes().all(|byte| byte.is_ascii_digit());
    fits(date, '-', &[0.0..1e8, 1.0..13.0, 1.0..32.0])
        && clocks.clone().count() <= 2
        && clocks.all(|clock| is_packed(clock) || fits(clock, ':', &[0.0..24.0, 0.0..60.0, 0.0..61.0]))
}
