//! Lists what one word of a unit may mean. Nothing is decided here.

use super::error::or_list;
use super::notation::Word;
use super::product::{Atom, Product};
use super::registry::{DialectEntry, Found, Meaning, Registry, Rule, SharedEntry};
use super::{Dimension, UnitError, UnitErrorKind};

/// The most symbols that are read out of one run of letters.
const MOST_PIECES: usize = 4;
/// A longer run of letters is not split.
const LONGEST_RUN: usize = 16;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Origin {
    /// The spelling as typed, with one meaning or a customary one.
    Exact,
    /// The customary reading of a spelling whose others are real too, such as `gal`.
    Assumed,
    /// One reading of a spelling that has no customary one in a table, such as `C`.
    Contested,
    OtherCase,
    /// Several symbols run together.
    Split,
    /// A prefix that is right but hardly met on this unit.
    RarePrefix,
}

#[derive(Debug, Clone)]
pub(super) struct Choice<'r> {
    pub product: Product,
    pub origin: Origin,
    /// Whether it holds only if the evidence asks for it.
    pub needs_evidence: bool,
    /// The quantities that alone can ask for it; empty if any can.
    pub only_for: &'r [String],
}

/// Where a word stands.
#[derive(Clone, Copy)]
pub(super) struct Setting<'a> {
    pub text: &'a str,
    pub in_table: bool,
    /// Whether the word is the whole unit, with no exponent.
    pub alone: bool,
    /// Whether the unit is in capitals that made no sense as typed.
    pub shouted: bool,
}

impl Choice<'_> {
    fn new(product: Product, origin: Origin, needs_evidence: bool) -> Self {
        Self { product, origin, needs_evidence, only_for: &[] }
    }

    /// Multiplies `product` by this reading of `word`.
    pub(super) fn apply(&self, word: &Word, product: &mut Product) -> Result<(), UnitError> {
        match self.product.factors.split_last() {
            Some((&(last, _), before)) if self.origin == Origin::Split => {
                product.times(&Product::of(before.iter().map(|(atom, _)| *atom)), word.outer)?;
                product.times(&Product::of([last]), word.exponent())
            }
            _ => product.times(&self.product, word.exponent()),
        }
    }
}

impl Registry {
    pub(super) fn choices(&self, word: &Word, setting: Setting) -> Result<Vec<Choice<'_>>, UnitError> {
        let mut choices = match word.found {
            Some(found) => self.meanings(&word.text, found, setting.in_table)?,
            None => Vec::new(),
        };
        let settled = choices.iter().any(|choice| !choice.needs_evidence);
        let splits = if settled && setting.alone { Vec::new() } else { self.splits(&word.text) };
        let mut split_needs_evidence = settled;
        let is_capitals = !word.text.chars().any(char::is_lowercase);
        if !settled || is_capitals && (setting.in_table || setting.shouted) {
            let is_safe = self.words("any case").contains(&word.text.to_lowercase());
            // `UK`, `CI` and `n` are too often something else.
            let is_short = setting.alone && word.text.chars().count() <= 2 && !is_safe;
            // `Nm` is a newton metre before it is a nanometre, but `KPa` is a kilopascal.
            let yields = !splits.is_empty() && !is_safe && !word.text.starts_with('K') && !is_capitals;
            let needs_evidence = is_short || yields || settled && !setting.shouted;
            for found in self.lexicon().in_any_case(&word.text).into_iter().filter(|f| Some(*f) != word.found)
            {
                let others = match self.meanings(&word.text, found, setting.in_table) {
                    Err(_) if needs_evidence => continue,
                    others => others?,
                };
                split_needs_evidence |= !needs_evidence;
                choices.extend(others.into_iter().map(|other| Choice {
                    origin: if other.origin == Origin::Exact { Origin::OtherCase } else { other.origin },
                    needs_evidence: other.needs_evidence || needs_evidence,
                    ..other
                }));
            }
        }
        let split = |atoms| Choice::new(Product::of(atoms), Origin::Split, split_needs_evidence);
        choices.extend(splits.into_iter().map(split));
        if choices.is_empty() { Err(self.unknown(&word.text, setting.text)) } else { Ok(choices) }
    }

    fn meanings(&self, text: &str, found: Found, in_table: bool) -> Result<Vec<Choice<'_>>, UnitError> {
        let shared = match found.meaning {
            Meaning::Shared(index) => &self.lexicon().shared[index],
            Meaning::Atom(atom) => {
                let origin = match found.usual {
                    false => Origin::RarePrefix,
                    true if self.lexicon().assumed_after_prefix(text, atom) => Origin::Assumed,
                    true => Origin::Exact,
                };
                return Ok(vec![Choice::new(Product::of([atom]), origin, in_table && !found.usual)]);
            }
        };
        let mut choices = Vec::new();
        for (place, reading) in shared.readings.iter().enumerate() {
            let (origin, needs_evidence) = match shared.rule {
                Rule::Never => return Err(self.never_guessed(text, shared)),
                Rule::Evidence => (Origin::Contested, place > 0 && !in_table),
                Rule::Assumed if place == 0 => (Origin::Assumed, false),
                Rule::Assumed | Rule::Customary => (Origin::Exact, place > 0),
            };
            choices.push(Choice::new(self.shared_reading(reading)?, origin, needs_evidence));
        }
        for (reading, only_for) in &shared.only_for {
            choices
                .push(Choice { only_for, ..Choice::new(self.shared_reading(reading)?, Origin::Exact, true) });
        }
        Ok(choices)
    }

    /// The ways to cut `text` into the fewest symbols, each of another dimension.
    fn splits(&self, text: &str) -> Vec<Vec<Atom>> {
        let mut all = Vec::new();
        if text.chars().count() <= LONGEST_RUN {
            self.split_into(text, &mut Vec::new(), &mut all);
        }
        all.retain(|atoms| atoms.len() > 1);
        let fewest = all.iter().map(Vec::len).min().unwrap_or(0);
        // `mKs` may be `mK s` or `m K s`, so one more than the fewest is kept.
        all.retain(|atoms| atoms.len() <= fewest + 1);
        all
    }

    fn split_into(&self, rest: &str, pieces: &mut Vec<Atom>, all: &mut Vec<Vec<Atom>>) {
        if rest.is_empty() {
            return all.push(pieces.clone());
        }
        if pieces.len() == MOST_PIECES {
            return;
        }
        for end in rest.char_indices().map(|(at, c)| at + c.len_utf8()) {
            let Some(atom) = self.joining_symbol(&rest[..end]) else { continue };
            if pieces.iter().all(|piece| self.dimension_of(*piece) != self.dimension_of(atom)) {
                pieces.push(atom);
                self.split_into(&rest[end..], pieces, all);
                pieces.pop();
            }
        }
    }

    /// The unit that `piece` is a proper symbol of, if that unit is met run together with others.
    fn joining_symbol(&self, piece: &str) -> Option<Atom> {
        let found = self.lexicon().find(piece).filter(|found| found.usual)?;
        let atom = match found.meaning {
            Meaning::Atom(atom) => atom,
            Meaning::Shared(index) => {
                let shared = Some(&self.lexicon().shared[index]).filter(|s| s.rule == Rule::Customary)?;
                self.shared_reading(&shared.readings[0]).ok()?.lone_atom()?
            }
        };
        let entry = self.entry(atom.unit);
        let is_symbol = entry.symbols.iter().any(|symbol| piece.ends_with(symbol.as_str()));
        (entry.joins && is_symbol).then_some(atom)
    }

    pub(super) fn dimension_of(&self, atom: Atom) -> Option<Dimension> {
        self.resolve(atom.unit, &mut Vec::new()).ok().map(|unit| unit.dimension())
    }

    /// The meaning of a word in a strict dialect: an atom, or a prefix on one that takes it.
    pub(super) fn dialect_atom(
        &self,
        atoms: &DialectEntry,
        word: &str,
    ) -> Option<Result<Product, UnitError>> {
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

    pub(super) fn unknown(&self, word: &str, text: &str) -> UnitError {
        let error = UnitError::unknown(word, text, self.lexicon().near(word));
        match self.lexicon().has_two_prefixes(word) && word.chars().count() <= 4 {
            true => error
                .with_help("a unit takes one prefix at most, and multiples of mass are built on the gram"),
            false => error,
        }
    }

    pub(super) fn never_guessed(&self, word: &str, shared: &SharedEntry) -> UnitError {
        let readings: Result<Vec<Product>, _> =
            shared.readings.iter().map(|r| self.shared_reading(r)).collect();
        readings.map_or_else(|error| error, |readings| self.ambiguous(word, readings.iter()))
    }

    pub(super) fn ambiguous<'a>(&self, text: &str, readings: impl Iterator<Item = &'a Product>) -> UnitError {
        let (mut described, mut candidates) = (Vec::new(), Vec::new());
        for reading in readings.take(6) {
            let (names, symbols) = (reading.names(self.lexicon()), reading.symbols(self.lexicon()));
            // `C` is no way to ask for the coulomb where `C` is what is in doubt.
            let in_doubt = |&(atom, _): &(Atom, i32)| {
                let found = self.lexicon().find(&self.lexicon().symbol_of(atom)).map(|found| found.meaning);
                matches!(found, Some(Meaning::Shared(i)) if self.lexicon().shared[i].rule != Rule::Customary)
            };
            let spelling =
                if symbols == text || reading.factors.iter().any(in_doubt) { &names } else { &symbols };
            described.push(if *spelling == names {
                format!("`{names}`")
            } else {
                format!("{names} (`{symbols}`)")
            });
            candidates.push(spelling.clone());
        }
        let message = format!("`{text}` may mean {}", or_list(&described));
        let error =
            UnitError::new(UnitErrorKind::Ambiguous, message).with_help("write the one that you mean");
        UnitError { candidates, ..error }
    }
}
