//! Finds the quantities that a column's name speaks of. The words are registry data.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use unicode_normalization::UnicodeNormalization;

use super::Quantity;
use super::registry::{QuantityEntry, Registry, Sense};

/// The most words in a phrase that names a quantity.
const LONGEST_PHRASE: usize = 6;
/// Words after these are not looked at.
const MOST_WORDS: usize = 64;
/// A one-letter symbol counts only at the start of a name of at most this many words.
const SHORT_NAME: usize = 3;

/// Header words, each with the quantities that it names, by index.
#[derive(Default)]
pub(super) struct HeaderIndex {
    phrases: BTreeMap<String, Vec<usize>>,
    symbols: BTreeMap<String, Vec<usize>>,
    stems: Vec<(String, usize)>,
}

struct Mention {
    quantity: usize,
    /// The words in the phrase; 0 for a symbol.
    length: usize,
    place: usize,
}

impl HeaderIndex {
    pub(super) fn of(entries: &[QuantityEntry]) -> Self {
        let mut index = Self::default();
        for (quantity, entry) in entries.iter().enumerate() {
            for phrase in entry.names.iter().chain(&entry.words).chain([&entry.name]) {
                let words: Vec<String> = split_words(phrase).into_iter().map(folded).collect();
                index.phrases.entry(words.join(" ")).or_default().push(quantity);
                // Headers often drop the space: `dewpoint`.
                if words.len() > 1 && words.iter().all(|word| word.len() > 2) {
                    index.phrases.entry(words.concat()).or_default().push(quantity);
                }
            }
            for symbol in &entry.symbols {
                index.symbols.entry(symbol.nfkc().collect()).or_default().push(quantity);
            }
            index.stems.extend(entry.stems.iter().map(|stem| (folded(stem), quantity)));
        }
        index
    }

    fn mentions(&self, name: &str) -> Vec<Mention> {
        let name: String = name.nfkc().map(|c| if c == '∆' { 'Δ' } else { c }).collect();
        let typed: Vec<&str> = split_words(&name).into_iter().take(MOST_WORDS).collect();
        let words: Vec<String> = typed.iter().copied().map(folded).collect();
        let mut mentions = Vec::new();
        let mut note = |quantities: &[usize], length, place| {
            mentions.extend(quantities.iter().map(|&quantity| Mention { quantity, length, place }));
        };
        let mut place = 0;
        while place < words.len() {
            let most = LONGEST_PHRASE.min(words.len() - place);
            let phrase = (1..=most).rev().find_map(|n| Some((self.phrase(&words[place..place + n])?, n)));
            match phrase {
                Some((quantities, length)) => note(quantities, length, place),
                None => {
                    let stems = self.stems.iter().filter(|(stem, _)| words[place].contains(stem));
                    stems.for_each(|(stem, quantity)| note(&[*quantity], 1 + stem.len() / 12, place));
                }
            }
            place += phrase.map_or(1, |(_, length)| length);
        }
        let whole_words = name.split(|c: char| !c.is_alphabetic()).filter(|word| word.len() > 1);
        // The `m` of `mAh` is no symbol, so a change of case does not end the first word here.
        let first = name.split(|c: char| !c.is_alphabetic()).find(|word| !word.is_empty());
        let first = first.filter(|_| typed.len() <= SHORT_NAME);
        for symbol in whole_words.take(MOST_WORDS).chain(first) {
            note(self.symbols.get(symbol).map_or(&[], Vec::as_slice), 0, 0);
        }
        mentions
    }

    fn phrase(&self, words: &[String]) -> Option<&[usize]> {
        let spaced = words.join(" ");
        let singular = spaced.strip_suffix('s').filter(|singular| singular.len() > 3);
        let joined = Some(words.concat()).filter(|joined| joined.len() > 3);
        let mut forms = [Some(spaced.as_str()), singular, joined.as_deref()].into_iter().flatten();
        forms.find_map(|form| self.phrases.get(form)).map(Vec::as_slice)
    }
}

impl Registry {
    /// The quantities that a column's name speaks of, best first: a difference or a gauge pressure
    /// before the plain quantity, a phrase before a word, and a later word before an earlier.
    pub(crate) fn quantities_named_in(&self, column_name: &str) -> Vec<&Quantity> {
        let all = &self.quantities().0;
        let mut mentions = self.headers().mentions(column_name);
        mentions.sort_by_key(|mention| (Reverse(mention.length), Reverse(mention.place), mention.quantity));
        let mut named: Vec<&Quantity> = Vec::new();
        for quantity in mentions.iter().map(|mention| &all[mention.quantity]) {
            if named.iter().any(|known| known.name == quantity.name) {
                continue;
            }
            let narrows = matches!(quantity.sense, Some(Sense::Difference | Sense::Gauge));
            let plain = named.iter().position(|known| narrows && known.class == quantity.class);
            named.insert(plain.unwrap_or(named.len()), quantity);
        }
        // `anomaly` alone says that degrees would be a difference, but not that these are degrees.
        let is_hint = |quantity: &Quantity| quantity.sense == Some(Sense::Difference);
        let backed = |hint: &Quantity| named.iter().any(|other| !is_hint(other) && other.class == hint.class);
        let (mut first, hints): (Vec<_>, Vec<_>) = named.iter().partition(|q| !is_hint(q) || backed(q));
        first.extend(hints);
        first
    }
}

/// Splits at punctuation, digits and changes of case: `E1 OilT_max` gives `E`, `Oil`, `T`, `max`.
fn split_words(name: &str) -> Vec<&str> {
    let mut words = Vec::new();
    for run in name.split(|c: char| !c.is_alphabetic()).filter(|run| !run.is_empty()) {
        let letters: Vec<(usize, char)> = run.char_indices().collect();
        let mut start = 0;
        for (index, pair) in letters.windows(2).enumerate() {
            let ((_, before), (at, letter)) = (pair[0], pair[1]);
            let starts_word = letters.get(index + 2).is_some_and(|(_, next)| next.is_lowercase());
            let is_capital = letter.is_uppercase() && (before.is_lowercase() || starts_word);
            let leaves_latin = before.is_ascii() != letter.is_ascii() && !is_cased(before, letter);
            if is_capital || before == 'Δ' || leaves_latin {
                words.push(&run[start..at]);
                start = at;
            }
        }
        words.push(&run[start..]);
    }
    words
}

fn is_cased(one: char, other: char) -> bool {
    [one, other].iter().all(|letter| letter.is_lowercase() || letter.is_uppercase())
}

/// Lower case without accents.
fn folded(word: &str) -> String {
    if word.is_ascii() {
        return word.to_ascii_lowercase();
    }
    let is_accent = |c: &char| ('\u{300}'..='\u{36f}').contains(c);
    word.nfd().filter(|c| !is_accent(c)).flat_map(char::to_lowercase).collect::<String>().replace('ß', "ss")
}
