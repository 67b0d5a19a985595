//! Sets aside what an amount is an amount of: the `N` of `mg N/L` is no newton, nor the `Pb` of `mg/kg Pb` a petabarn.

use super::notation::{Word, Written};
use super::registry::{Meaning, Registry};
use super::{Dimension, Unit};

impl Registry {
    pub(super) fn set_substances_aside(&self, written: &mut Written) {
        let mut words: Vec<Word> = Vec::new();
        let count = written.words.len();
        for (place, mut word) in std::mem::take(&mut written.words).into_iter().enumerate() {
            if self.is_substance(&word, &words, place + 1 == count) {
                written.remarks.push(word.text);
                continue;
            }
            if let Some((portion, substance)) = self.joined_substance(&word).filter(|_| words.is_empty()) {
                written.remarks.push(substance);
                word = portion;
            }
            words.push(word);
        }
        written.words = words;
    }

    fn is_substance(&self, word: &Word, before: &[Word], is_last: bool) -> bool {
        let (Some(first), Some(previous)) = (before.first(), before.last()) else { return false };
        let is_listed = |list| self.words(list).contains(&word.text);
        let is_element = || self.is_element(&word.text);
        if word.own != 1
            || word.outer != previous.outer
            || is_listed("units before elements")
            || !is_element()
        {
            return false;
        }
        if before.len() == 1 && self.is_ratio_word(first) {
            return is_last;
        }
        if !self.is_portion(first) || first.exponent() != 1 {
            return word.text.len() == 2 && self.is_portion(previous);
        }
        let is_extent = |word: &Word| match self.first_reading(word).map(Unit::dimension) {
            Some(Dimension::LENGTH) => word.own > 1,
            other => matches!(other, Some(Dimension::AREA | Dimension::VOLUME)),
        };
        if is_listed("temperatures before elements") {
            // `kg/m³ K` is how a density changes.
            let is_density = ["kg", "g"].contains(&first.text.as_str()) && previous.own > 1;
            return !is_density && (self.is_portion(previous) || is_extent(previous));
        }
        self.is_portion(previous) || is_extent(previous) || is_last && before.iter().any(is_extent)
    }

    /// The two parts of `gC` and `%N`.
    fn joined_substance(&self, word: &Word) -> Option<(Word, String)> {
        self.words("substances").iter().filter(|_| word.found.is_none() && word.own == 1).find_map(
            |substance| {
                let text = word.text.strip_suffix(substance.as_str())?;
                let portion =
                    Word { text: text.to_owned(), found: self.lexicon().find(text), ..word.clone() };
                (self.is_portion(&portion) || self.is_ratio_word(&portion))
                    .then(|| (portion, substance.clone()))
            },
        )
    }

    pub(crate) fn is_element(&self, symbol: &str) -> bool {
        self.words("element").iter().any(|entry| entry.split(' ').nth(1) == Some(symbol))
    }

    /// `Na/K` and `C/N`.
    pub(crate) fn is_quotient_of_elements(&self, text: &str) -> bool {
        text.split_once('/').is_some_and(|(above, below)| self.is_element(above) && self.is_element(below))
    }

    fn is_portion(&self, word: &Word) -> bool {
        self.first_reading(word)
            .is_some_and(|unit| matches!(unit.dimension(), Dimension::MASS | Dimension::AMOUNT))
    }

    fn is_ratio_word(&self, word: &Word) -> bool {
        word.exponent() == 1 && self.first_reading(word).is_some_and(Unit::is_ratio)
    }

    /// Without its prefix.
    fn first_reading(&self, word: &Word) -> Option<&Unit> {
        let atom = match word.found?.meaning {
            Meaning::Atom(atom) => atom,
            Meaning::Shared(index) => {
                self.shared_reading(&self.lexicon().shared[index].readings[0]).ok()?.lone_atom()?
            }
        };
        self.resolve(atom.unit, &mut Vec::new()).ok()
    }
}
