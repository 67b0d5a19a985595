//! A word that picks one of several units of the same name: `gal, imperial`, `oz troy`, `hp (metric)`.

use super::registry::{Meaning, Registry};

impl Registry {
    /// The name of the unit that `text` stands for, if it is a unit and then such a word.
    pub(super) fn with_qualifier(&self, text: &str) -> Option<String> {
        let mut cuts = text.match_indices([',', ' ', '(']).map(|(at, _)| at);
        cuts.find_map(|at| self.qualified(&text[..at], text[at..].trim_matches([',', ' ', '(', ')'])))
    }

    /// The name of the unit that `unit` stands for beside `word`, if that word bears on it.
    pub(crate) fn qualified(&self, unit: &str, word: &str) -> Option<String> {
        let qualifiers = || self.words("qualifiers").iter().filter_map(|entry| entry.split_once('='));
        let word = word.to_lowercase().replace('.', "");
        let (_, qualifier) = qualifiers().find(|(written, _)| *written == word)?;
        let name = match self.lexicon().find(unit)?.meaning {
            Meaning::Atom(atom) => Some(&self.entry(atom.unit).name).filter(|_| atom.prefix.is_none())?,
            Meaning::Shared(index) => &self.lexicon().shared[index].readings[0],
        };
        let family = name.split(" (").next()?;
        let is_member = |name: &&String| {
            let rest =
                name.strip_prefix(family).and_then(|rest| rest.strip_prefix(" (")?.strip_prefix(qualifier));
            // `miles, UK` are not the United Kingdom's nautical ones.
            rest.is_some_and(|rest| qualifiers().all(|(_, other)| !rest.contains(other)))
        };
        Some(format!("{qualifier} {family}"))
            .filter(|name| self.lexicon().find(name).is_some())
            .or_else(|| self.lexicon().units.iter().map(|unit| &unit.name).find(is_member).cloned())
    }
}
