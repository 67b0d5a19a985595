//! The words that mark a name as an uncertainty's: `x_u`, `u(x)`, `x_errp`, `rel. std. dev. of x`.

use crate::header::name;
use crate::plan::Planner;
use crate::units::tokens::words;

/// A name with its marking words taken off.
#[derive(Debug, Clone, PartialEq)]
pub(in crate::plan) struct Marker {
    /// The words that name its value. None means the column before it.
    pub value: Vec<String>,
    pub side: Option<&'static str>,
    pub relative: bool,
    /// Only a letter marks it, which may as well stand for something else.
    pub is_symbol: bool,
}

impl Planner<'_> {
    /// The columns whose names say that they are uncertainties, of the column `value` or of no other.
    pub(in crate::plan) fn uncertainties_of(&self, value: usize) -> impl Iterator<Item = usize> {
        let own = words(&self.columns[value].header.name);
        let is_its = move |marker: Marker| marker.value.is_empty() || marker.value == own;
        (0..self.columns.len()).filter(move |place| {
            *place != value && self.marker(&self.columns[*place].header.name).is_some_and(&is_its)
        })
    }

    pub(in crate::plan) fn marker(&self, name: &str) -> Option<Marker> {
        let vocabulary = self.vocabulary;
        let coverage = name::coverage(name, vocabulary.registry());
        let own = words(&coverage.map_or(name.to_owned(), |coverage| name.replace(coverage, " ")));
        let is_a_column =
            |own: &[String]| self.columns.iter().any(|column| words(&column.header.name) == own);
        let mut words = Some(own).filter(|own| vocabulary.list("no uncertainty").find(own).is_none())?;
        let take = |list: &str, words: &mut Vec<String>| {
            vocabulary.list(list).find(words).map(|at| words.drain(at).count())
        };
        let mut side = [("upper uncertainty", "upper"), ("lower uncertainty", "lower")]
            .into_iter()
            .find_map(|(list, side)| take(list, &mut words).map(|_| side));
        let relative_word = take("relative uncertainty", &mut words).is_some();
        let mut by_word =
            side.is_some() || relative_word || coverage.is_some_and(|text| text.starts_with(['2', '3']));
        while take("uncertainty", &mut words).is_some() {
            by_word = true;
        }
        if !by_word {
            let ends = [words.len().saturating_sub(1), 0];
            let is_symbol =
                |&at: &usize| words.len() > 1 && vocabulary.list("uncertainty symbol").is(&words[at..=at]);
            words.remove(ends.into_iter().find(is_symbol)?);
        }
        // `max` marks a side only at the end, since `max_temp_err` is the error of `max_temp`.
        let last = words.len().saturating_sub(1);
        let lists = [("upper side", "upper"), ("lower side", "lower")];
        if let Some((_, found)) = lists.into_iter().find(|(list, _)| vocabulary.list(list).is(&words[last..]))
            && !is_a_column(&words)
        {
            words.pop();
            side = Some(found);
        }

        let relative = relative_word || (!is_a_column(&words) && take("relative", &mut words).is_some());
        Some(Marker { value: words, side, relative, is_symbol: !by_word })
    }
}
