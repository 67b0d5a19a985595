//! Reads everyday notation: what surrounds the grammar, such as gauge marks and capitals.

use super::Dimension;
use super::choices::{Choice, Origin, Setting};
use super::notation::{self, Dialect, Mode, Word, Written};
use super::product::{Atom, Product};
use super::registry::{Meaning, Registry, Sense};
use super::selection::{Candidate, Ground};
use super::tokens::{Kind, Token, tokens};
use super::unit::exact_number;
use super::{Evidence, Quantity, Reading, UnitError, UnitErrorKind};
use num_traits::One;

/// A reading, with the words and the choices that it was made from.
pub(super) struct Parsed<'r> {
    pub reading: Reading,
    pub best: Candidate<'r>,
    pub written: Written,
}

impl Registry {
    pub(super) fn read_everyday(&self, text: &str, evidence: &Evidence) -> Result<Reading, UnitError> {
        self.read_as_spelled(text, evidence).or_else(|error| {
            let respelled = self
                .respelled(text)
                .filter(|_| matches!(error.kind, UnitErrorKind::Unknown | UnitErrorKind::Syntax));
            respelled
                .and_then(|text| self.read_as_spelled(&text, evidence).ok())
                .filter(|reading| reading.familiar)
                .ok_or(error)
        })
    }

    /// The text with its camel case parted, and with `1` for what is counted: `picocuriesPerGram`, `no. pores/mm2`.
    fn respelled(&self, text: &str) -> Option<String> {
        let mut parted = text.to_owned();
        for pair in tokens(text).windows(2).rev() {
            let is_word = |token: &Token| token.kind == Kind::Word && token.text.len() > 2;
            // `mmHg` and `MegaWatt` are one word each.
            if pair[1].touches
                && is_word(&pair[1])
                && (is_word(&pair[0])
                    || pair[0].kind == Kind::Word && self.lexicon().find(pair[1].text).is_none())
            {
                parted.insert(pair[1].start, ' ');
            }
        }
        if let Some((_, rest)) = self.counted_thing(&parted).filter(|_| text.len() > 3) {
            parted = format!("count {rest}");
        }
        (parted != text).then_some(parted)
    }

    pub(super) fn read_as_spelled(&self, text: &str, evidence: &Evidence) -> Result<Reading, UnitError> {
        let reading = self.read_any_form(text, evidence);
        let is_word = |word: &String| word == text || text.len() > 1 && word.eq_ignore_ascii_case(text);
        let is_backed = reading.as_ref().is_ok_and(|reading| evidence.backs(&reading.unit.class));
        if evidence.in_table && !is_backed && self.words("more often words").iter().any(is_word) {
            let message = format!("`{text}` looks like a word, not a unit");
            return Err(UnitError::new(UnitErrorKind::Unknown, message)
                .with_help("if it is the unit, write its symbol, or declare its quantity"));
        }
        reading
    }

    fn read_any_form(&self, text: &str, evidence: &Evidence) -> Result<Reading, UnitError> {
        let plain = notation::tidy(text);
        if self.lexicon().find(&plain).is_none_or(|found| !found.usual) {
            if let Some(level) = self.read_level(&plain) {
                return level.map(|unit| Reading::of(unit, "a level with its reference".to_owned()));
            }
            if let Some(marked) = self.read_marked(&plain, evidence) {
                return Ok(marked);
            }
            if let Some(name) = self.with_qualifier(&plain) {
                return self.read_product(&name, evidence).map(|parsed| parsed.reading);
            }
            if let Some(restated) = self.read_restated(&plain, evidence) {
                return restated;
            }
        }
        self.doubt_product(&plain, self.read_product(text, evidence)?, evidence)
    }

    /// Reads a pressure with an ending that says gauge or absolute: `kPa(g)`, `inHg abs`.
    pub(super) fn read_marked(&self, text: &str, evidence: &Evidence) -> Option<Reading> {
        let mut marks =
            self.quantity_entries().iter().flat_map(|entry| entry.marks.iter().map(move |m| (entry, m)));
        marks.find_map(|(entry, mark)| {
            let cut = text.len().checked_sub(mark.len())?;
            let rest = text.get(..cut).filter(|_| text[cut..].eq_ignore_ascii_case(mark))?;
            let rest = rest.trim_end_matches([' ', '_', '-', ',']);
            // `PA` is no absolute pressure in `P`.
            let quantity = self.find_quantity(&entry.name).ok().filter(|_| rest.len() > 1)?;
            // `kg/cm²g` is a pressure, but `kg/m² a` is a mass per area and year.
            let format = Some(quantity).filter(|_| !mark.eq_ignore_ascii_case("a"));
            let Parsed { mut reading, .. } =
                self.read_product(rest, &Evidence { format, declared: None, ..*evidence }).ok()?;
            let fits = reading.unit.level.is_none() && self.si_spelling(&reading.unit) == quantity.si_unit;
            reading.unit.quantity = Some(quantity.name.clone());
            reading.unit.spelling += &format!(" {}", entry.marks[0]);
            reading.reason = format!("its ending marks a {}", quantity.name);
            fits.then_some(reading)
        })
    }

    pub(super) fn read_product(&self, text: &str, evidence: &Evidence) -> Result<Parsed<'_>, UnitError> {
        let as_typed = self.read_as_typed(text, evidence);
        if !self.may_be_shouted(text, as_typed.as_ref().ok()) || as_typed.is_err() && self.is_spelling(text) {
            return as_typed;
        }
        let is_backed = |parsed: &Parsed| evidence.backs(&parsed.best.class);
        match self.read_as_typed(&text.to_lowercase(), evidence) {
            Ok(lower) if !is_backed(&lower) && as_typed.as_ref().is_ok_and(is_backed) => as_typed,
            Ok(mut lower) if self.is_known(&lower.best) => {
                lower.reading.plain = false;
                Ok(lower)
            }
            Err(error) if error.kind == UnitErrorKind::Ambiguous => match as_typed {
                Ok(parsed) if self.is_known(&parsed.best) && !parsed.best.has(Origin::Assumed) => Ok(parsed),
                _ => Err(error),
            },
            _ => as_typed,
        }
    }

    /// Whether a compound unit is in capitals that are not all proper symbols (`FT/S`), or that make
    /// no sense as they stand (`L/S`). SI symbols alone, as in `V/T`, are always taken as typed.
    fn may_be_shouted(&self, text: &str, as_typed: Option<&Parsed>) -> bool {
        if text.chars().any(char::is_lowercase)
            || !text.chars().any(char::is_uppercase)
            || !text.contains(['/', ' ', '.', '*'])
        {
            return false;
        }
        let Some(Parsed { best, .. }) = as_typed else { return true };
        let is_si = |word: &String| self.lexicon().units.iter().any(|unit| unit.si.as_ref() == Some(word));
        let is_proper = |(word, choice): &(String, Choice)| *word == choice.product.symbols(self.lexicon());
        let has_twin = |(word, _): &(String, Choice)| {
            word.len() == 1 && self.lexicon().find(&word.to_lowercase()).is_some()
        };
        let is_doubtful = !self.is_known(best) && best.choices.iter().any(has_twin);
        best.choices.len() > 1
            && !best.choices.iter().all(|(word, _)| is_si(word))
            && (is_doubtful || !best.choices.iter().all(is_proper))
    }

    fn read_as_typed(&self, text: &str, evidence: &Evidence) -> Result<Parsed<'_>, UnitError> {
        let written = self.parse_typed(text, Mode::Typed)?;
        let one_word = written.words.len() == 1;
        let alone = one_word && written.words[0].exponent() == 1;
        let setting = Setting { text, in_table: evidence.in_table, alone, one_word };
        let mut all = self.candidates(&written, setting)?;
        if written.words.iter().all(|word| word.exponent() > 0) {
            if written.has_underscore {
                all.extend(self.candidates(&self.parse_typed(text, Mode::UnderscoreDivides)?, setting)?);
            } else if evidence.in_table && text.chars().all(char::is_alphanumeric) {
                all.extend(self.with_lost_solidus(text, &all)?);
            }
        }
        let (best, ground) = self.select(text, &all, evidence)?;
        if !self.is_known(best) && written.words.iter().any(|word| word.own < 0 && word.outer < 0) {
            let message =
                format!("`{text}` divides by a negative power, which is more often a slip than meant");
            return Err(UnitError::new(UnitErrorKind::Ambiguous, message)
                .with_help("write either the solidus or the negative exponent, as in `W/m2` or `W m-2`"));
        }
        if evidence.in_table {
            check_amount(text, &written, best, evidence)?;
        }
        let mut reading = self.explain(best, if all.len() == 1 { Ground::OnlyReading } else { ground })?;
        let is_own = |word: &Word| {
            word.found.is_some_and(|found| match found.meaning {
                Meaning::Atom(atom) => self.entry(atom.unit).is_own,
                Meaning::Shared(index) => self.lexicon().shared[index].is_own,
            })
        };
        reading.is_own = written.words.iter().any(is_own);
        reading.familiar = reading.is_own || evidence.backs(&best.class) || self.is_familiar(best);
        Ok(Parsed { reading, best: best.clone(), written })
    }

    /// Names often drop the solidus: `kgm3`, `Wm2`, `m3s`, `mgL`. Such a reading needs evidence,
    /// unless there is an exponent and the product is no known quantity.
    fn with_lost_solidus<'r>(
        &self,
        text: &str,
        all: &[Candidate<'r>],
    ) -> Result<Vec<Candidate<'r>>, UnitError> {
        let mut quotients = Vec::new();
        for candidate in all.iter().filter(|candidate| candidate.product.factors.len() == 2) {
            let mut quotient = candidate.clone();
            quotient.product.factors[1].1 *= -1;
            quotient.class = self.class_of(&quotient.product)?;
            let doubted = self.is_known(candidate) || !text.contains(|c: char| c.is_ascii_digit());
            let lost = Choice::new(Product::of([]), Origin::LostSolidus, doubted);
            quotient.choices.push((text.to_owned(), lost));
            quotients.extend(Some(quotient).filter(|quotient| self.is_known(quotient)));
        }
        Ok(quotients)
    }

    fn parse_typed(&self, text: &str, mode: Mode) -> Result<Written, UnitError> {
        let mut written = notation::parse(self, text, Dialect::Everyday, mode)?;
        self.part_seconds(&mut written.words);
        // Someone who writes `kg*N` means a product, as our own SI spellings do.
        if !text.contains('*') {
            self.set_substances_aside(&mut written);
        }
        Ok(written)
    }

    /// `kgs-1` and `rads-1` start with a unit per second, not with the reciprocal of a plural.
    fn part_seconds(&self, words: &mut Vec<Word>) {
        let Some(first) = words.first().filter(|first| first.own < 0 && first.found.is_some()).cloned()
        else {
            return;
        };
        let is_listed =
            |stem: &&str| self.words("met before seconds").iter().any(|unit| stem.ends_with(unit.as_str()));
        if let Some(stem) = first.text.strip_suffix('s').filter(is_listed) {
            let word = |text: &str, own| Word {
                text: text.to_owned(),
                found: self.lexicon().find(text),
                own,
                ..first
            };
            words.splice(..1, [word(stem, 1), word("s", first.own)]);
        }
    }

    fn is_familiar(&self, best: &Candidate) -> bool {
        let Product { factors, root, .. } = &best.product;
        let is_seldom =
            |&(atom, _): &(Atom, i32)| self.list("seldom in a compound").has(&self.entry(atom.unit).name);
        let is_usual = |quantity: &Quantity| {
            best.class.is_case_of(&quantity.class) && !self.list("only when named").has(&quantity.name)
        };
        let is_loner =
            |&(atom, _): &(Atom, i32)| self.list("never in a compound").has(&self.entry(atom.unit).name);
        if factors.len() > 1 && factors.iter().any(is_loner) {
            return false;
        } else if matches!(factors[..], [] | [(_, 1)]) || self.quantities().0.iter().any(is_usual) {
            return true;
        }
        let is_extent = |&(atom, _): &(Atom, i32)| {
            let is_listed = |dimension| {
                self.words("extents").iter().any(|name| {
                    self.find_quantity(name).is_ok_and(|quantity| quantity.dimension == dimension)
                })
            };
            self.dimension_of(atom).is_some_and(is_listed)
        };
        let (above, below): (Vec<_>, Vec<_>) = factors.iter().copied().partition(|(_, power)| *power > 0);
        let is_simple = matches!(above[..], [] | [(_, 1)])
            || self
                .class_of(&Product { factors: above, ..best.product.clone() })
                .is_ok_and(|class| self.quantities_of(&class).next().is_some());
        !factors.iter().any(is_seldom)
            && (*root > 1 || is_simple && !below.is_empty() && below.iter().all(is_extent))
    }

    /// A standard volume stays one inside a flow, as in `Nm³/d`.
    fn standard_quantity(&self, best: &Candidate) -> Option<String> {
        let is_standard = |quantity: &&Quantity| quantity.sense == Some(Sense::Standard);
        let (atom, _) = best.product.factors.first().filter(|(_, exponent)| *exponent == 1)?;
        self.find_quantity(self.entry(atom.unit).quantity.as_deref()?).ok().filter(is_standard)?;
        self.quantities_of(&best.class).find(is_standard).map(|quantity| quantity.name.clone())
    }

    fn explain(&self, best: &Candidate, ground: Ground) -> Result<Reading, UnitError> {
        let names = best.product.names(self.lexicon());
        let reason = match ground {
            Ground::OnlyReading => "its only reading".to_owned(),
            Ground::Declared(quantity) => {
                format!("{names}, since the declared quantity is {}", quantity.name)
            }
            Ground::Format(quantity) => format!("{names}, since the format says {}", quantity.name),
            Ground::Target => format!("{names}, since that converts to the target"),
            Ground::Named(quantity) => format!("{names}, since the name speaks of {}", quantity.name),
            Ground::KnownQuantity => format!("{names}, since that gives a known quantity"),
            Ground::Custom => format!("{names}, the customary reading"),
        };
        let unasked = matches!(ground, Ground::Custom | Ground::KnownQuantity);
        let taken = best.choices.iter().filter(|(_, choice)| match choice.origin {
            Origin::Assumed => true,
            Origin::Contested => unasked,
            Origin::Split => unasked && choice.needs_evidence,
            _ => false,
        });
        let notes: Vec<String> = taken
            .map(|(word, c)| format!("`{word}` is taken as {}", c.product.names(self.lexicon())))
            .collect();
        let guessed = [Origin::Split, Origin::LostSolidus, Origin::OtherCase, Origin::RarePrefix]
            .iter()
            .any(|origin| best.has(*origin));
        let mut unit = self.unit_of(&best.product)?;
        unit.quantity = unit.quantity.or_else(|| self.standard_quantity(best));
        Ok(Reading {
            assumed: Some(notes.join("; ")).filter(|notes| !notes.is_empty()),
            plain: !guessed,
            factors: best
                .product
                .factors
                .iter()
                .filter_map(|&(atom, power)| Some((self.dimension_of(atom)?, power)))
                .collect(),
            ..Reading::of(unit, reason)
        })
    }
}

/// In `Wind (10 m)` the brackets hold a condition. Only a few powers of ten may lead a unit, with evidence.
fn check_amount(
    text: &str,
    written: &Written,
    best: &Candidate,
    evidence: &Evidence,
) -> Result<(), UnitError> {
    let scales = ["0.1", "0.01", "0.001", "1000", "1000000"].map(exact_number);
    let is_scale = scales.contains(&Ok(written.number.clone())) && !written.words.is_empty();
    let is_amount = written.starts_with_amount || written.words.is_empty() && text.starts_with('/');
    // Statistics count tonnes and hectares in thousands, while a height or a pressure is a condition.
    let is_bulk = [Dimension::MASS, Dimension::AREA, Dimension::VOLUME].contains(&best.class.dimension)
        && written.number > One::one();
    if is_amount && !(is_scale && (is_bulk || evidence.backs(&best.class))) {
        return Err(UnitError::new(
            UnitErrorKind::Unknown,
            format!("`{text}` looks like a value, not a unit"),
        )
        .with_help("if it is the unit, declare it, or write its number as a power of ten"));
    }
    Ok(())
}
