//! The two strict dialects, in which a word has one meaning or none, and nothing is forgiven.

use super::UnitError;
use super::error::near_spellings;
use super::notation::{self, Dialect, Mode};
use super::product::Product;
use super::registry::{DialectEntry, Registry};

impl Registry {
    pub(super) fn read_strict(&self, text: &str, dialect: Dialect) -> Result<Product, UnitError> {
        let (written, atoms) = match dialect {
            Dialect::Ucum => (notation::parse_ucum(text)?, self.ucum()),
            _ => (notation::parse(self, text, dialect, Mode::Typed)?, self.udunits()),
        };
        let mut product = Product::number(written.number.clone());
        for word in &written.words {
            let singular =
                word.text.strip_suffix('s').filter(|name| name.len() > 3 && dialect == Dialect::Udunits);
            let plural = || self.dialect_atom(atoms, singular?);
            let Some(meaning) = self.dialect_atom(atoms, &word.text).or_else(plural) else {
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
        let spellings = self.lexicon().prefixes.iter().enumerate().flat_map(|(index, prefix)| {
            prefix.symbols.iter().chain(&prefix.names).map(move |spelling| (index, spelling.as_str()))
        });
        let (prefix, meaning) = spellings
            .filter(|(_, spelling)| atoms.prefixes.iter().any(|allowed| allowed == spelling))
            .find_map(|(index, spelling)| Some((index, atoms.metric.get(word.strip_prefix(spelling)?)?)))?;
        Some(self.definition(meaning).and_then(|product| self.with_prefix(product, prefix)))
    }
}
