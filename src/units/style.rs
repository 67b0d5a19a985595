//! Checks a spelling against the style rules of the SI Brochure and ICAO Annex 5, and gives the
//! right one. Input that breaks them is still read.

use num_rational::BigRational;
use num_traits::{One, Pow};
use serde::Serialize;

use super::choices::{Choice, Origin};
use super::everyday::Parsed;
use super::notation::{Dialect, check_length, tidy};
use super::product::{Atom, Product};
use super::registry::{Registry, Sense};
use super::unit::prefix_value;
use super::{Evidence, Quantity, UnitError};

/// What is wrong with a spelling, and how to write it.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Review {
    /// How to write it.
    pub right: String,
    /// Each rule that is broken, explained.
    pub breaches: Vec<String>,
    /// What the rules prefer but do not demand.
    pub advice: Vec<String>,
}

impl Registry {
    /// Reviews a unit, or a number and its unit. Fails if the unit cannot be read at all.
    pub(crate) fn review(&self, text: &str, quantity: Option<&Quantity>) -> Result<Review, UnitError> {
        check_length(text)?;
        let (number, unit) = split_number(text.trim());
        let mut review = self.review_unit(unit.trim_start(), quantity)?;
        if !number.is_empty() {
            let hugs = ["°", "′", "″"].contains(&review.right.as_str());
            let is_spaced = unit.starts_with(char::is_whitespace);
            if hugs && is_spaced {
                review.breaches.push("no space stands before the degree, minute and second of arc".into());
            } else if !hugs && !is_spaced && review.right != "°C" {
                review.breaches.push("a space stands between the number and the symbol".into());
            }
            let number = review_number(number, &mut review);
            review.advice.extend(self.better_prefix(&number, &review.right));
            let gap = if hugs { "" } else { " " };
            review.right = format!("{number}{gap}{}", review.right);
        }
        Ok(review)
    }

    fn review_unit(&self, text: &str, quantity: Option<&Quantity>) -> Result<Review, UnitError> {
        let evidence = Evidence { declared: quantity, ..Evidence::default() };
        let reading = match self.read_unit(text, Dialect::Everyday, &evidence) {
            Ok(reading) => reading,
            Err(error) => return self.review_two_prefixes(text).ok_or(error),
        };
        let mut review =
            Review { right: reading.unit.spelling.clone(), breaches: Vec::new(), advice: Vec::new() };
        let implied = self.implied_quantity(&reading.unit)?;
        if let Some(marked) = implied.filter(|q| matches!(q.sense, Some(Sense::Gauge | Sense::Absolute))) {
            let bare = self.read_marked(&reading.unit.spelling, &evidence).map(|marked| marked.unit.spelling);
            let bare = bare.as_deref().unwrap_or(&review.right);
            review.right = bare.split_once(" (").map_or(bare, |(unit, _)| unit).to_owned();
            review.breaches.push(format!(
                "letters that describe the quantity do not belong in its unit: say \"{}\" in words",
                marked.name
            ));
            return Ok(review);
        }
        if self.is_bare_level(&reading.unit) {
            review.breaches.push(format!("a level states its reference, as in `{} re 20 µPa`", review.right));
        }
        let Ok(parsed) = self.read_product(text, &evidence) else { return Ok(review) };
        self.review_words(text, &parsed, &mut review);
        if quantity.is_some_and(|q| q.sense == Some(Sense::Moment)) && self.si_spelling(&reading.unit) == "J"
        {
            review.breaches.push("a torque is in newton metres, never in joules".into());
            review.right = "N·m".into();
        }
        if parsed.best.product.factors.iter().any(|(atom, _)| self.entry(atom.unit).name == "gram-force") {
            review.breaches.push("the kilogram is a mass, and the newton is the unit of force".into());
            review.advice.push("1 kgf is 9.80665 N".into());
        }
        self.review_denominator(&parsed.best.product, &mut review)?;
        review.breaches.dedup();
        Ok(review)
    }

    fn review_words(&self, text: &str, parsed: &Parsed, review: &mut Review) {
        let plain = tidy(text);
        let choices = &parsed.best.choices;
        let names = choices.iter().filter(|(word, choice)| self.is_name(word, choice)).count();
        let is_per = |word: &str| word.eq_ignore_ascii_case("per");
        let has_per = plain.split(' ').any(is_per);
        let is_worded = names > 0 && names == choices.len();
        let mut breach = |message: String| review.breaches.push(message);
        if names > 0 && !is_worded || has_per && names == 0 {
            breach("names and symbols are not mixed".into());
        } else if is_worded
            && (plain.contains(['/', '^', '*']) || plain.contains(|c: char| c.is_ascii_digit()))
        {
            breach("names take `per`, `squared` and `cubed`, not signs and exponents".into());
        }
        for (word, choice) in choices.iter().filter(|(word, choice)| !self.is_name(word, choice)) {
            self.word_fault(word, choice).map(&mut breach);
        }
        for remark in &parsed.written.remarks {
            breach(format!("`{remark}` describes the quantity, and belongs in its name, not in its unit"));
        }
        if plain.ends_with('.') || plain.contains(". ") || plain.contains("./") {
            breach("a symbol has no full stop".into());
        }
        // A spelling such as `r/min` is one word, whatever it holds.
        if choices.len() > 1 && !has_per {
            let outside = outside_brackets(&plain);
            let below = parsed.best.product.factors.iter().filter(|(_, exponent)| *exponent < 0).count();
            let divisor = outside.split_once('/').map(|(_, divisor)| divisor.trim());
            match divisor {
                Some(divisor) if divisor.contains('/') => {
                    breach("at most one solidus stands without brackets".into())
                }
                Some(divisor) if below > 1 && divisor != "()" => {
                    breach("a product after a solidus needs brackets".into());
                }
                _ => {}
            }
        }
        if is_worded && review.breaches.is_empty() {
            review.right = text.to_owned();
        }
    }

    /// Whether a word is its unit's name written out, in either spelling and number.
    fn is_name(&self, word: &str, choice: &Choice) -> bool {
        let Some(atom) = choice.product.lone_atom() else { return false };
        let (word, name) = (word.to_lowercase(), self.lexicon().name_of(atom).to_lowercase());
        let name = name.split(" (").next().unwrap_or(&name);
        let slack = if name.len() > 4 { 3 } else { 1 };
        let is_near = word.len() >= name.len() && strsim::osa_distance(&word, name) <= slack;
        (is_near || word == "feet") && word != self.lexicon().symbol_of(atom).to_lowercase() && word != "ohm"
    }

    fn word_fault(&self, word: &str, choice: &Choice) -> Option<String> {
        let right = choice.product.symbols(self.lexicon());
        let atom = choice.product.lone_atom();
        let prefix = atom.and_then(|atom| atom.prefix).map(|prefix| &self.lexicon().prefixes[prefix]);
        let bare = prefix.and_then(|prefix| word.strip_prefix(&prefix.symbols[0])).unwrap_or(word);
        let described = atom.is_some_and(|atom| self.entry(atom.unit).described.iter().any(|s| s == bare));
        Some(match () {
            () if word == tidy(&right) || self.words("accepted symbols").iter().any(|s| s == bare) => {
                return None;
            }
            () if choice.origin == Origin::Split => {
                format!("a dot or a space parts the symbols in `{word}`: `{right}`")
            }
            () if described => {
                format!("letters that describe the quantity do not belong in `{word}`: write `{right}`")
            }
            () if word.to_lowercase() == right.to_lowercase() => {
                format!("a symbol keeps its letter case: `{right}`, not `{word}`")
            }
            () if word.strip_suffix('s').is_some_and(|one| one.eq_ignore_ascii_case(&right)) => {
                format!("a symbol has no plural: `{right}`, not `{word}`")
            }
            () if prefix.is_some() && word.contains([' ', '-']) => {
                format!("a prefix is joined to its unit: `{right}`")
            }
            () => format!("`{word}` is an abbreviation or a substitute: the symbol is `{right}`"),
        })
    }

    /// Moves prefixes out of the denominator, and into the first unit above if a prefix fits there.
    fn review_denominator(&self, product: &Product, review: &mut Review) -> Result<(), UnitError> {
        let lexicon = self.lexicon();
        let mut moved = product.clone();
        let mut factor = BigRational::one();
        let has_numerator = product.factors.iter().any(|(_, exponent)| *exponent > 0);
        for (atom, exponent) in
            moved.factors.iter_mut().filter(|(_, exponent)| *exponent < 0 && has_numerator)
        {
            let is_gram = self.entry(atom.unit).name == "gram";
            if lexicon.symbol_of(*atom) == "kg" || atom.prefix.is_none() {
                continue;
            }
            let mut size = self.prefix_size(*atom)?;
            atom.prefix = None;
            if is_gram {
                *atom = self.shared_reading("kilogram")?.factors[0].0;
                size /= BigRational::from_integer(1000.into());
            }
            factor *= Pow::pow(size, *exponent);
        }
        if moved == *product {
            return Ok(());
        }
        let first = moved.factors.iter_mut().find(|(_, exponent)| *exponent == 1).map(|(atom, _)| atom);
        match first.and_then(|atom| Some((self.rescaled(*atom, &factor)?, atom))) {
            Some((rescaled, atom)) => *atom = rescaled,
            None => moved.number *= factor,
        }
        review.breaches.push("a denominator has no prefix, except in `kg`".into());
        review.right = moved.symbols(lexicon);
        Ok(())
    }

    fn prefix_size(&self, atom: Atom) -> Result<BigRational, UnitError> {
        atom.prefix.map_or(Ok(BigRational::one()), |prefix| prefix_value(&self.lexicon().prefixes[prefix].is))
    }

    /// The same unit with the prefix that makes it `factor` times as large.
    fn rescaled(&self, atom: Atom, factor: &BigRational) -> Option<Atom> {
        let (unit, size) = match self.entry(atom.unit).name.as_str() {
            "kilogram" => {
                (self.shared_reading("gram").ok()?.lone_atom()?.unit, BigRational::from_integer(1000.into()))
            }
            _ => (atom.unit, self.prefix_size(atom).ok()?),
        };
        let prefixes = (0..self.lexicon().prefixes.len()).filter(|_| self.entry(unit).any_prefix).map(Some);
        let wanted = Ok(size * factor);
        prefixes
            .chain([None])
            .map(|prefix| Atom { prefix, unit })
            .find(|atom| self.prefix_size(*atom) == wanted)
    }

    /// `kkg` is `Mg`, and `µµF` is `pF`.
    fn review_two_prefixes(&self, text: &str) -> Option<Review> {
        let plain = tidy(text);
        let right = self.lexicon().prefixes.iter().find_map(|prefix| {
            let rest = prefix.symbols.iter().find_map(|symbol| plain.strip_prefix(symbol.as_str()))?;
            let inner = self.read_product(rest, &Evidence::default()).ok()?.best.product.lone_atom()?;
            let is_prefixed = inner.prefix.is_some() || rest == "kg";
            self.rescaled(inner, &prefix_value(&prefix.is).ok()?).filter(|_| is_prefixed)
        })?;
        let breach =
            "a unit takes one prefix at most, and multiples of mass are built on the gram".to_owned();
        Some(Review { right: self.lexicon().symbol_of(right), breaches: vec![breach], advice: Vec::new() })
    }

    fn better_prefix(&self, number: &str, unit: &str) -> Option<String> {
        let size = number.replace(THIN_SPACE, "").replace(',', ".").parse::<f64>().ok()?.abs();
        let atom = self.read_product(unit, &Evidence::default()).ok()?.best.product.lone_atom()?;
        if !size.is_normal() || (0.1..1000.0).contains(&size) || self.entry(atom.unit).zero.is_some() {
            return None;
        }
        let thousands = (libm::log10(size) / 3.0).floor() as i32;
        let better = self.rescaled(atom, &BigRational::from_integer(1000.into()).pow(thousands))?;
        Some(format!("`{}` would put the number between 0.1 and 1000", self.lexicon().symbol_of(better)))
    }
}

const THIN_SPACE: &str = "\u{202f}";

/// The number that a text starts with, unless that is part of the unit, as in `1/s` and `10^3 m`.
fn split_number(text: &str) -> (&str, &str) {
    let end = text.find(|c: char| !(c.is_ascii_digit() || c.is_whitespace() || "+-−.,".contains(c)));
    let number = text[..end.unwrap_or(0)].trim_end();
    let rest = &text[number.len()..];
    let is_unit = !number.ends_with(|c: char| c.is_ascii_digit())
        || tidy(rest).starts_with(['/', '^', '*', '×'])
        || rest
            .strip_prefix(['e', 'E'])
            .is_some_and(|e| e.starts_with(|c: char| c.is_ascii_digit() || c == '-'));
    if is_unit { ("", text) } else { (number, rest) }
}

fn review_number(number: &str, review: &mut Review) -> String {
    let mut right = number.to_owned();
    let groups: Vec<&str> = number.split('.').next().unwrap_or(number).split(',').collect();
    let leads = groups[0].trim_start_matches(['+', '-', '−']);
    if groups.len() > 1 && groups[1..].iter().all(|group| group.len() == 3) && !matches!(leads, "" | "0") {
        review.breaches.push("digits are grouped in threes by a small space, never by a comma".into());
        right = right.replace(',', THIN_SPACE);
    }
    let sign = right.len() - right.trim_start_matches(['+', '-', '−']).len();
    if right[sign..].starts_with(['.', ',']) {
        review.breaches.push("a number below one starts with a zero".into());
        right.insert(sign, '0');
    }
    right
}

/// The text with what is inside brackets left out.
fn outside_brackets(text: &str) -> String {
    let mut depth = 0;
    let outside = |c: &char| {
        depth -= i32::from(*c == ')');
        let is_outside = depth == 0;
        depth += i32::from(*c == '(');
        is_outside
    };
    text.chars().filter(outside).collect()
}
