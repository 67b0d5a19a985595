//! Reads the text of a unit as its writer meant it, and says what decided.

use num_rational::BigRational;

use super::choices::{Origin, Setting};
use super::error::near_spellings;
use super::notation::{self, Dialect, Mode, Word, Written};
use super::product::Product;
use super::registry::{Meaning, Registry, Sense};
use super::selection::{Candidate, Ground};
use super::unit::exact_number;
use super::{Dimension, Quantity, Unit, UnitError, UnitErrorKind};

/// What is known about a unit besides its spelling, strongest first.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Evidence<'a> {
    /// The quantity that the user declared. A unit that does not measure it is an error.
    pub declared: Option<&'a Quantity>,
    /// The quantity that the file format gives this column.
    pub format: Option<&'a Quantity>,
    /// The quantities that the column's name speaks of, best first.
    pub named: &'a [&'a Quantity],
    pub target: Option<&'a Unit>,
    /// In a table nobody vouches that the text is a unit, so `C`, `400 K` and `EC` need evidence.
    pub in_table: bool,
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Reading {
    pub unit: Unit,
    pub quantity: Option<String>,
    /// Which evidence decided, in words.
    pub reason: String,
    /// A note on what was taken for granted, as for `gal`.
    pub assumed: Option<String>,
    /// Whether it was read as whole known symbols, without splitting or forgiving case.
    pub plain: bool,
}

impl Registry {
    /// Whether `text` has an everyday reading in a table, settled or not.
    pub(crate) fn is_unit(&self, text: &str) -> bool {
        match self.read_unit(text, Dialect::Everyday, &Evidence { in_table: true, ..Evidence::default() }) {
            Ok(_) => true,
            Err(error) => error.kind == UnitErrorKind::Ambiguous,
        }
    }

    pub(crate) fn read_unit(
        &self,
        text: &str,
        dialect: Dialect,
        evidence: &Evidence,
    ) -> Result<Reading, UnitError> {
        notation::check_length(text)?;
        let text = text.trim();
        let mut reading = match dialect {
            Dialect::Everyday => self.read_everyday(text, evidence)?,
            _ => Reading::of(self.unit_of(&self.read_strict(text, dialect)?)?, format!("{dialect} notation")),
        };
        self.check_level(&reading.unit)?;
        reading.quantity = self.quantity_measured(&reading.unit, evidence)?;
        Ok(reading)
    }

    /// Reads a number and its unit, as in `101325 Pa`. A number alone has the unit one.
    pub(crate) fn read_quantity(
        &self,
        text: &str,
        evidence: &Evidence,
    ) -> Result<(BigRational, Reading), UnitError> {
        notation::check_length(text)?;
        let text = text.trim();
        let numeric = text.find(|c: char| !c.is_ascii_digit() && !"+-−.eE".contains(c)).unwrap_or(text.len());
        let mut ends = (1..=numeric).rev().filter(|end| text.is_char_boundary(*end));
        let Some((number, unit)) =
            ends.find_map(|end| Some((exact_number(&text[..end]).ok()?, text[end..].trim())))
        else {
            let error =
                UnitError::new(UnitErrorKind::Syntax, format!("`{text}` does not start with a number"));
            return Err(error.with_help("write a number and its unit, as in `101325 Pa`"));
        };
        Ok((number, self.read_unit(if unit.is_empty() { "1" } else { unit }, Dialect::Everyday, evidence)?))
    }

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

    fn read_everyday(&self, text: &str, evidence: &Evidence) -> Result<Reading, UnitError> {
        let plain = notation::tidy(text);
        if self.lexicon().find(&plain).is_none_or(|found| !found.usual) {
            if let Some(level) = self.read_level(&plain) {
                return level.map(|unit| Reading::of(unit, "a level with its reference".to_owned()));
            }
            if let Some(marked) = self.read_marked(&plain, evidence) {
                return Ok(marked);
            }
        }
        self.read_product(text, evidence).map(|(reading, ..)| reading)
    }

    /// Reads a pressure with an ending that says gauge or absolute: `kPa(g)`, `inHg abs`.
    fn read_marked(&self, text: &str, evidence: &Evidence) -> Option<Reading> {
        let mut marks =
            self.quantity_entries().iter().flat_map(|entry| entry.marks.iter().map(move |m| (entry, m)));
        marks.find_map(|(entry, mark)| {
            let cut = text.len().checked_sub(mark.len())?;
            let rest = text.get(..cut).filter(|_| text[cut..].eq_ignore_ascii_case(mark))?;
            let rest = rest.trim_end_matches([' ', '_', '-', ',']);
            let quantity = self.find_quantity(&entry.name).ok()?;
            // `kg/cm²g` is a pressure, but `kg/m² a` is a mass per area and year.
            let format = Some(quantity).filter(|_| !mark.eq_ignore_ascii_case("a"));
            let (mut reading, ..) =
                self.read_product(rest, &Evidence { format, declared: None, ..*evidence }).ok()?;
            let fits = reading.unit.level.is_none() && self.si_spelling(&reading.unit) == quantity.si_unit;
            reading.unit.quantity = Some(quantity.name.clone());
            reading.unit.spelling += &format!(" {}", entry.marks[0]);
            reading.reason = format!("its ending marks a {}", quantity.name);
            fits.then_some(reading)
        })
    }

    /// The reading, with the product and the words that it was made from.
    pub(super) fn read_product(
        &self,
        text: &str,
        evidence: &Evidence,
    ) -> Result<(Reading, Product, Written), UnitError> {
        let written = self.parse_typed(text, Mode::Typed)?;
        let alone = matches!(&written.words[..], [word] if word.exponent() == 1);
        let setting = Setting { text, in_table: evidence.in_table, alone, shouted: false };
        let divided =
            written.has_underscore.then(|| self.parse_typed(text, Mode::UnderscoreDivides)).transpose()?;
        let attempt = |setting| {
            let mut all = self.candidates(&written, setting)?;
            if let Some(divided) = divided.as_ref().filter(|_| written.words.iter().all(|w| w.exponent() > 0))
            {
                all.extend(self.candidates(divided, setting)?);
            }
            let (best, ground) = self.select(text, &all, evidence)?;
            Ok((best.clone(), if all.len() == 1 { Ground::OnlyReading } else { ground }))
        };
        let mut outcome: Result<_, UnitError> = attempt(setting);
        let is_known = |best: &Candidate| self.quantities().0.iter().any(|q| best.class.is_case_of(&q.class));
        let senseless = |best: &Candidate| !is_known(best) && best.class.scales.is_empty();
        if outcome.as_ref().map_or(true, |(best, _)| senseless(best)) && self.may_be_shouted(text, &written) {
            match attempt(Setting { shouted: true, ..setting }) {
                Ok((best, _)) if senseless(&best) => {}
                Err(error) if error.kind != UnitErrorKind::Ambiguous => {}
                second => outcome = second,
            }
        }
        let (best, ground) = outcome?;
        if evidence.in_table {
            self.check_amount(text, &written, &best, evidence)?;
        }
        Ok((self.explain(&best, ground)?, best.product, written))
    }

    /// Whether the text is in capitals that are not simply SI symbols, as `J/T` is.
    fn may_be_shouted(&self, text: &str, written: &Written) -> bool {
        let is_si =
            |word: &Word| self.lexicon().units.iter().any(|unit| unit.si.as_ref() == Some(&word.text));
        written.words.len() > 1 && !text.chars().any(char::is_lowercase) && !written.words.iter().all(is_si)
    }

    /// Parses, and sets aside the substance in `mg N/L` and `gC/m²`, which is no newton or coulomb.
    fn parse_typed(&self, text: &str, mode: Mode) -> Result<Written, UnitError> {
        let mut written = notation::parse(self, text, Dialect::Everyday, mode)?;
        let dimension = |word: &Word| match word.found?.meaning {
            Meaning::Atom(atom) => self.dimension_of(atom),
            Meaning::Shared(index) => {
                let first = self.shared_reading(&self.lexicon().shared[index].readings[0]).ok()?;
                self.dimension_of(first.lone_atom()?)
            }
        };
        let is_portion = |word: &Word| matches!(dimension(word), Some(Dimension::MASS | Dimension::AMOUNT));
        let substances = self.words("substances");
        let mut words: Vec<Word> = Vec::new();
        for mut word in std::mem::take(&mut written.words) {
            let follows_portion =
                words.first().is_some_and(|first| is_portion(first) && first.exponent() == 1)
                    && words.last().is_some_and(|last| {
                        last.outer == word.outer
                            && (is_portion(last) || dimension(last) == Some(Dimension::VOLUME))
                    });
            if follows_portion && word.own == 1 && substances.contains(&word.text) {
                written.remarks.push(word.text);
                continue;
            }
            if word.found.is_none() && words.is_empty() {
                let mut portions = substances.iter().filter_map(|substance| {
                    let unit = word.text.strip_suffix(substance.as_str())?;
                    Some((
                        Word { text: unit.to_owned(), found: self.lexicon().find(unit), ..word.clone() },
                        substance,
                    ))
                });
                if let Some((portion, substance)) =
                    portions.find(|(unit, _)| is_portion(unit) && unit.own == 1)
                {
                    written.remarks.push(substance.clone());
                    word = portion;
                }
            }
            words.push(word);
        }
        Ok(Written { words, ..written })
    }

    /// In `Wind (10 m)` the brackets hold a condition; only a fraction of ten or a thousand may be a unit.
    fn check_amount(
        &self,
        text: &str,
        written: &Written,
        best: &Candidate,
        evidence: &Evidence,
    ) -> Result<(), UnitError> {
        let mut stated = evidence.declared.iter().chain(&evidence.format).chain(evidence.named);
        let scales = ["0.1", "0.01", "0.001", "1000", "1000000"].map(exact_number);
        let is_scale = scales.contains(&Ok(written.number.clone())) && !written.words.is_empty();
        let is_bare_divisor = written.words.is_empty() && text.starts_with('/');
        match written.starts_with_amount || is_bare_divisor {
            true if is_scale && stated.any(|quantity| best.class.is_case_of(&quantity.class)) => Ok(()),
            true => Err(UnitError::new(
                UnitErrorKind::Unknown,
                format!("`{text}` looks like a value, not a unit"),
            )
            .with_help("if it is the unit, declare it, or write its number as a power of ten")),
            false => Ok(()),
        }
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
        let guessed =
            [Origin::Split, Origin::OtherCase, Origin::RarePrefix].iter().any(|origin| best.has(*origin));
        Ok(Reading {
            assumed: Some(notes.join("; ")).filter(|notes| !notes.is_empty()),
            plain: !guessed,
            ..Reading::of(self.unit_of(&best.product)?, reason)
        })
    }

    /// The quantity that the unit measures here, if anything says.
    fn quantity_measured(&self, unit: &Unit, evidence: &Evidence) -> Result<Option<String>, UnitError> {
        let implied = unit.quantity.as_deref().map(|name| self.find_quantity(name)).transpose()?;
        let marked = implied.filter(|quantity| quantity.sense.is_some());
        if let Some(declared) = evidence.declared {
            self.check_measures(unit, declared)?;
            let narrower =
                marked.filter(|marked| declared.sense.is_none() && marked.sense != Some(Sense::Absolute));
            return Ok(Some(narrower.unwrap_or(declared).name.clone()));
        }
        let in_joules = self.si_spelling(unit) == "J";
        let fits = |quantity: &&Quantity| {
            unit.class.is_case_of(&quantity.class) && !(in_joules && quantity.sense == Some(Sense::Moment))
        };
        let stated = evidence.format.into_iter().chain(evidence.named.iter().copied()).find(fits);
        let difference = stated.filter(|quantity| quantity.sense == Some(Sense::Difference));
        let by_kind = || self.quantities_of(&unit.class).next().filter(|_| !unit.class.kinds.is_empty());
        let quantity = difference.or(marked).or(stated).or(implied).or_else(by_kind);
        Ok(quantity.map(|quantity| quantity.name.clone()))
    }
}

impl Reading {
    fn of(unit: Unit, reason: String) -> Self {
        Self { unit, quantity: None, reason, assumed: None, plain: true }
    }
}
