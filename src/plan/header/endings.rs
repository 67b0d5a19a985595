//! Units written as the last words of a name: `alt_ft`, `flow_m3_s`, `Speed km/h`, `Length in mm`, `tempC`.

use std::ops::Range;

use super::forms::{Cut, Form};
use super::{HeaderReader, has_unit_signs};
use crate::plan::clues::Clues;
use crate::plan::words;

/// `kg_per_m3_per_s` has five.
const MOST_WORDS: usize = 5;

impl HeaderReader<'_> {
    /// The longest ending that is a unit.
    pub(super) fn ending(&self, header: &str, clues: &Clues) -> Option<Cut> {
        let spans = spans(header);
        let last = words::split(&header[spans.last()?.clone()]);
        let before_a_remark = self.vocabulary.is("after ending", &last).then(|| spans.len() - 1);
        let ends = before_a_remark.into_iter().chain([spans.len()]);
        let mut runs =
            ends.flat_map(|end| (end.saturating_sub(MOST_WORDS).max(1)..end).map(move |start| start..end));
        runs.find_map(|run| {
            let parts: Vec<&str> = spans[run.clone()].iter().map(|span| &header[span.clone()]).collect();
            let mut stem = &header[..spans[run.start - 1].end];
            if run.start > 1 && &header[spans[run.start - 1].clone()] == "in" && stem.ends_with(" in") {
                stem = &header[..spans[run.start - 2].end];
            }
            let name =
                format!("{}{}", stem.trim_end_matches([',', ':', '-']), &header[spans[run.end - 1].end..]);
            let unit =
                spellings(&parts).into_iter().find(|unit| self.is_ending(stem, &parts, unit, clues))?;
            Some(Cut { name, unit, form: Form::Ending })
        })
    }

    fn is_ending(&self, stem: &str, parts: &[&str], unit: &str, clues: &Clues) -> bool {
        let registry = self.vocabulary.registry();
        if !parts.iter().all(|part| self.may_be_part_of_unit(part)) || self.is_label(stem, parts) {
            return false;
        }
        let clues = clues.named(stem);
        let Ok(reading) = clues.read(registry, unit) else { return false };
        if clues.agrees(registry, reading.unit.dimension()) == Some(true) {
            // A lone symbol is too little evidence for an ending that is also a word or a letter: `t_min`, `x_m`.
            let is_wordlike =
                parts.len() == 1 && !self.is_unmistakable(parts[0]) && !unit.starts_with(char::is_uppercase);
            return !(is_wordlike && stem.chars().count() == 1 && unit.len() > 1);
        }
        let Some((first, rest)) = parts.split_first() else { return false };
        let spelt_out = rest.is_empty() || parts.contains(&"per") || first.eq_ignore_ascii_case("deg");
        // `km_h` and `mg_l`: a quotient, since no one ends a name with a product of lower-case symbols.
        let is_quotient = parts.len() == 2 && unit.contains('/');
        let opens_plainly = self.is_unmistakable(first) || (has_unit_signs(first) && reading.plain);
        (opens_plainly && (spelt_out || is_quotient)) || (spelt_out && !rest.is_empty() && *first != "per")
    }

    fn may_be_part_of_unit(&self, part: &str) -> bool {
        let word = words::split(part);
        let marks_uncertainty =
            ["uncertainty", "uncertainty symbol"].iter().any(|list| self.vocabulary.is(list, &word));
        let is_numbered = part.starts_with(|c: char| c.is_ascii_digit()) && !part.starts_with("1/");
        !marks_uncertainty && !is_numbered && !self.vocabulary.has_in_any_case("not a unit", part)
    }

    /// `current_a` beside `current_b`.
    fn is_label(&self, stem: &str, parts: &[&str]) -> bool {
        let [ending] = parts else { return false };
        self.vocabulary.pairs("ending pair").any(|(this, other)| {
            ending.eq_ignore_ascii_case(this)
                && self.neighbours.contains(&words::split(&format!("{stem} {other}")))
        })
    }

    /// A listed ending, or a prefixed symbol in its own case, such as `kPa` or `mV`.
    pub(super) fn is_unmistakable(&self, text: &str) -> bool {
        let mut letters = text.chars();
        let prefixed = letters.next().is_some_and(|c| "kmuµ".contains(c))
            && letters.next().is_some_and(char::is_uppercase);
        prefixed || self.vocabulary.has_in_any_case("ending", text)
    }
}

/// What words joined by underscores may stand for.
fn spellings(parts: &[&str]) -> Vec<String> {
    let mut spellings = match parts {
        [one] if one.len() == 1 => vec![one.to_string(), one.to_uppercase()],
        [one] => vec![one.to_string()],
        _ if parts.contains(&"per") => vec![parts.join(" ")],
        [first, rest @ ..] => vec![format!("{first}/{}", rest.join("/")), parts.join(" "), parts.concat()],
        [] => Vec::new(),
    };
    spellings.dedup();
    spellings
}

/// The words of a header, as byte ranges. A last hump (`altFt`) and a degree sign start a word too.
fn spans(header: &str) -> Vec<Range<usize>> {
    let mut spans: Vec<Range<usize>> = Vec::new();
    let mut in_word = false;
    for (at, c) in header.char_indices() {
        let separates = c == '_' || c.is_whitespace();
        match spans.last_mut() {
            _ if separates => {}
            Some(span) if in_word && !"°℃℉".contains(c) => span.end = at + c.len_utf8(),
            _ => spans.push(at..at + c.len_utf8()),
        }
        in_word = !separates;
    }
    if spans.len() == 1 {
        let is_hump = |&(at, c): &(usize, char)| {
            at > 2 && c.is_uppercase() && header[..at].ends_with(char::is_lowercase)
        };
        let humps: Vec<usize> = header.char_indices().filter(is_hump).map(|(at, _)| at).collect();
        let starts = [0].into_iter().chain(humps.iter().copied());
        return starts
            .zip(humps.iter().copied().chain([header.len()]))
            .map(|(start, end)| start..end)
            .collect();
    }
    spans
}
