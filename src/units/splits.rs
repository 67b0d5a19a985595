//! Cuts run-together symbols such as `kgK` apart. Only proper symbols of units that are really met
//! this way count, so that ordinary words do not come out as units.

use super::product::Atom;
use super::registry::{Meaning, Registry, Rule};

/// The most symbols that are read out of one run of letters.
const MOST_PIECES: usize = 4;
/// A longer run of letters is not split.
const LONGEST_RUN: usize = 16;

impl Registry {
    /// The entry that matches `word` among those that are a unit and also two run together: `mK`, `ms`.
    pub(super) fn splittable(&self, word: &str) -> Option<&str> {
        let listed = self.words("also run together").iter();
        listed.map(String::as_str).find(|known| word == *known || word == known.to_lowercase())
    }

    /// The ways to cut `text` into the fewest symbols, each of another dimension.
    pub(super) fn splits(&self, text: &str, alone: bool) -> Vec<Vec<Atom>> {
        let mut all = Vec::new();
        if text.chars().count() <= LONGEST_RUN {
            self.split_into(text, alone, &mut Vec::new(), &mut all);
        }
        all.retain(|atoms| atoms.len() > 1);
        let fewest = all.iter().map(Vec::len).min().unwrap_or(0);
        all.retain(|atoms| atoms.len() == fewest);
        all
    }

    fn split_into(&self, rest: &str, alone: bool, pieces: &mut Vec<Atom>, all: &mut Vec<Vec<Atom>>) {
        if rest.is_empty() {
            return all.push(pieces.clone());
        }
        if pieces.len() == MOST_PIECES {
            return;
        }
        for end in rest.char_indices().map(|(at, c)| at + c.len_utf8()) {
            let piece = &rest[..end];
            // `Vmin` and `Pin` are names, though `Lmin-1` is a unit.
            let is_subscript = alone && self.words("also subscripts").iter().any(|word| word == piece);
            if is_subscript || self.splittable(piece).is_some() {
                continue;
            }
            for atom in self.joining_units(piece) {
                if pieces.iter().all(|piece| self.dimension_of(*piece) != self.dimension_of(atom)) {
                    pieces.push(atom);
                    self.split_into(&rest[end..], alone, pieces, all);
                    pieces.pop();
                }
            }
        }
    }

    /// The units that `piece` is a proper symbol of, among those met run together with others.
    fn joining_units(&self, piece: &str) -> Vec<Atom> {
        let atom_of = |reading: &String| self.shared_reading(reading).ok()?.lone_atom();
        let is_listed = self.words("shared symbols that join").iter().any(|symbol| symbol == piece);
        let atom = match self.lexicon().find(piece).filter(|found| found.usual).map(|found| found.meaning) {
            None => None,
            Some(Meaning::Atom(atom)) => Some(atom),
            Some(Meaning::Shared(index)) => match &self.lexicon().shared[index] {
                shared if is_listed => return shared.readings.iter().filter_map(atom_of).collect(),
                shared if shared.rule == Rule::Customary => atom_of(&shared.readings[0]),
                _ => None,
            },
        };
        let joins = |atom: &Atom| {
            let entry = self.entry(atom.unit);
            entry.joins && entry.symbols.iter().any(|symbol| piece.ends_with(symbol.as_str()))
        };
        atom.filter(joins).into_iter().collect()
    }
}
