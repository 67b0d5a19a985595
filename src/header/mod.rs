//! Reads a header by evidence: candidates, then rules, then a verdict.
//!
//! `places` lists where a unit might stand, and each becomes a `candidate`, with "no unit" beside them. The
//! `rules` speak for and against each, in tiers. The `verdict` is the one that stands, or a doubt that lists the rivals.

mod candidate;
mod clues;
pub(crate) mod name;
mod places;
mod rules;
mod siblings;
mod spellings;
#[cfg(test)]
mod tests;
mod verdict;
mod vocabulary;

use std::sync::Arc;

use self::candidate::Candidate;
pub(crate) use self::clues::{Clues, Resolved};
pub(crate) use self::places::Frame;
use self::places::{Place, places};
use self::rules::Case;
pub(crate) use self::rules::Cells;
use self::siblings::Siblings;
pub(crate) use self::verdict::{Doubt, Header, UnitText};
use self::verdict::{Weighed, settle};
use self::vocabulary::Table;
pub(crate) use self::vocabulary::Vocabulary;
use crate::base::lock;
use crate::units::tokens::tokens;
use crate::units::{Registry, UnitErrorKind};
use std::cmp::Reverse;

/// A longer header is a paragraph, and only so many bytes of its end are searched.
const LONGEST_HEADER: usize = 512;
/// Past this many places for a unit, the plainest are weighed.
const MOST_PLACES: usize = 64;
/// Past this many tables, those that were read are forgotten.
const MOST_TABLES: usize = 64;

/// One column, as its file has it.
#[derive(Debug)]
pub(crate) struct Heading<'a> {
    pub header: &'a str,
    /// Its cell in a units row.
    pub stated: Option<&'a str>,
    pub clues: Clues,
}

/// Reads the headers of one table.
pub(crate) struct HeaderReader<'a> {
    registry: &'a Registry,
    solidus_starts_unit: bool,
    table: Table,
}

impl<'a> HeaderReader<'a> {
    pub(crate) fn new(vocabulary: &Vocabulary<'a>, headings: &[Heading], solidus_starts_unit: bool) -> Self {
        let (registry, key) = (vocabulary.registry(), format!("{solidus_starts_unit}{headings:?}"));
        let with = |table| Self { registry, solidus_starts_unit, table };
        if let Some(table) = lock(&vocabulary.tables).get(&key) {
            return with(table.clone());
        }
        // Each is read alone first, so that the siblings that count are those that needed none.
        let (alone, mut siblings) = (with(Table::default()), Siblings::default());
        for Heading { header, stated, clues } in headings {
            siblings.add_header(header, registry);
            let header = alone.weigh_header(header, clues, Cells::Numbers, |unit| siblings.add_unit(unit));
            if let Some(text) = stated {
                alone.weigh_stated(&header.name, text, clues, |unit| siblings.add_unit(unit));
            }
        }
        let together = with(Arc::new((siblings, Vec::new(), Default::default())));
        let headers = headings
            .iter()
            .map(|heading| together.read(heading.header, &heading.clues, Cells::Numbers))
            .collect();
        let table =
            Arc::new((Arc::into_inner(together.table).unwrap_or_default().0, headers, Default::default()));
        let mut tables = lock(&vocabulary.tables);
        if tables.len() >= MOST_TABLES {
            tables.clear();
        }
        tables.insert(key, table.clone());
        with(table)
    }

    /// Each header, read as that of a column of numbers.
    pub(crate) fn headers(&self) -> &[Header] {
        &self.table.1
    }

    pub(crate) fn read(&self, header: &str, clues: &Clues, cells: Cells) -> Header {
        self.table.2.get_or((header.to_owned(), clues.clone(), cells), || {
            self.weigh_header(header, clues, cells, |_| ())
        })
    }

    /// Weighs the text that a units row has for the column of this name.
    pub(crate) fn read_stated(&self, name: &str, text: &str, clues: &Clues) -> Header {
        self.weigh_stated(name, text, clues, |_| ())
    }

    fn weigh_stated(&self, name: &str, text: &str, clues: &Clues, sound: impl FnMut(&Candidate)) -> Header {
        let text = self.registry.without_preposition(text);
        let place = Place { text: 0..text.len(), cut: 0..text.len(), frame: Frame::Marked };
        self.weigh(text, &[self.candidate(text, place, name, clues)], Cells::Numbers, sound)
    }

    fn weigh_header(
        &self,
        header: &str,
        clues: &Clues,
        cells: Cells,
        sound: impl FnMut(&Candidate),
    ) -> Header {
        if header.len() > LONGEST_HEADER {
            let (start, end) = header.split_at(header.ceil_char_boundary(header.len() - LONGEST_HEADER));
            let found = self.weigh_header(end, clues, cells, sound);
            return Header {
                name: format!("{start}{}", if found.unit.is_some() { &found.name } else { end }),
                ..found
            };
        }
        let mut places = places(header, &tokens(header), self.solidus_starts_unit, self.registry);
        let is_clock = |place: &&Place| {
            !place.frame.is_bare()
                && self.registry.list("minutes and seconds").has_in_any_case(&header[place.text.clone()])
        };
        if let Some(place) = places.iter().find(is_clock).filter(|place| place.cut.start > 0) {
            let unit =
                UnitText { text: "min".to_owned(), frame: place.frame, by_siblings: None, doubt: None };
            return Header { name: place.name(header), unit: Some(unit), ..Header::default() };
        }
        if places.len() > MOST_PLACES {
            places.sort_by_key(|place| (place.frame, Reverse(place.text.end)));
            places.truncate(MOST_PLACES);
        }
        let candidate = |place: Place| {
            self.candidate(&header[place.text.clone()], place.clone(), &place.name(header), clues)
        };
        let candidates: Vec<Candidate> = places.into_iter().map(candidate).collect();
        let mut found = self.weigh(header, &candidates, cells, sound);
        if found.name.is_empty() {
            found.name = self.name_for(header, &found, clues);
        }
        let is_unknown_word = |one: &&Candidate| {
            let is_word =
                one.text.len() > 1 && one.text.starts_with(char::is_alphabetic) && !one.text.contains(' ');
            let is_known = one.is_symbol()
                || name::is_no_unit(&one.text, self.registry)
                || name::is_money(&one.text, self.registry)
                || self.table.0.stems.contains(&one.text);
            one.frame() == Frame::Round
                && one.place.cut.start > 0
                && header[one.place.cut.clone()].starts_with('(')
                && is_word
                && !is_known
        };
        found.passed_over = candidates
            .iter()
            .rfind(is_unknown_word)
            .filter(|_| found.unit.is_none())
            .map(|one| one.text.clone());
        found
    }

    /// A column called `mph` would mislead once it is in SI, so it is called by what it measures.
    fn name_for(&self, header: &str, found: &Header, clues: &Clues) -> String {
        let bare = found.unit.as_ref().filter(|unit| unit.frame.is_bare());
        let reading = bare.and_then(|unit| clues.read(self.registry, &unit.text).ok());
        let quantity = reading.as_ref().and_then(|reading| self.registry.likeliest_quantity(&reading.unit));
        quantity.map_or(header, |quantity| &quantity.name).to_owned()
    }

    fn candidate(&self, typed: &str, place: Place, name: &str, clues: &Clues) -> Candidate<'a> {
        let alone = Candidate::new(typed, place, name, clues, self.registry);
        let is_open = alone
            .outcome
            .as_ref()
            .map_or_else(|error| error.kind == UnitErrorKind::Ambiguous, |_| alone.is_letter());
        let by_siblings = self
            .table
            .0
            .quantity_of(&alone.text, alone.frame())
            .filter(|_| is_open && alone.agreement.by_word.is_none());
        // Weather says that a `(C)` is a temperature, but not that the `C` of `leaf_C` is.
        let last_word = name.rsplit(['_', ' ', '.']).next().unwrap_or_default();
        let is_placed = !alone.frame().is_bare()
            || (self.registry.list("statistic").has_in_any_case(last_word)
                && self.table.0.units_in(alone.frame()) > 1);
        match by_siblings.filter(|_| is_placed || alone.strength > candidate::Strength::Weak) {
            Some(quantity) => {
                let clues = Clues { by_siblings: Some(quantity.to_owned()), ..clues.clone() };
                Candidate::new(typed, alone.place, name, &clues, self.registry)
            }
            None => alone,
        }
    }

    fn weigh(
        &self,
        header: &str,
        candidates: &[Candidate],
        cells: Cells,
        mut sound: impl FnMut(&Candidate),
    ) -> Header {
        let (tokens, registry, siblings) = (tokens(header), self.registry, &self.table.0);
        let weighed = candidates.iter().map(|it| {
            let before = &tokens[..tokens.partition_point(|token| token.span().end <= it.place.text.start)];
            let after = &tokens[tokens.partition_point(|token| token.start < it.place.text.end)..];
            Weighed::of(&Case { it, header, before, after, siblings, cells, registry })
        });
        let weighed: Vec<Weighed> = weighed.collect();
        let (best, found) = settle(header, &weighed);
        best.filter(|best| best.is_sound()).into_iter().for_each(|best| sound(best.it));
        found
    }
}
