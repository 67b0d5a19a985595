//! The two kinds of pattern in a format's description. Both ignore letter case.

use std::sync::OnceLock;

use regex_lite::{Regex, RegexBuilder};
use serde::Deserialize;

/// A regular expression over lines. It is compiled when it is first used, since most formats never are.
#[derive(Deserialize)]
#[serde(from = "String")]
pub(super) struct Expression {
    text: String,
    compiled: OnceLock<Result<Regex, regex_lite::Error>>,
    /// It is tried at the start alone, so most lines fail at their first letters.
    anchored: OnceLock<Result<Regex, regex_lite::Error>>,
}

impl From<String> for Expression {
    fn from(text: String) -> Self {
        Self { text, compiled: OnceLock::new(), anchored: OnceLock::new() }
    }
}

impl Expression {
    /// It matches from the start of a line.
    pub(super) fn regex(&self) -> Result<&Regex, String> {
        let compiled = self.compiled.get_or_init(|| self.after("^"));
        compiled.as_ref().map_err(|cause| format!("`{}`: {cause}", self.text))
    }

    fn after(&self, anchor: &str) -> Result<Regex, regex_lite::Error> {
        RegexBuilder::new(&format!("{anchor}(?:{})", self.text))
            .case_insensitive(true)
            .multi_line(true)
            .build()
    }

    pub(super) fn starts(&self, line: &str) -> bool {
        // Most patterns start with a plain letter or sign, which rules out nearly every line at no cost.
        let (text, start) = self
            .text
            .strip_prefix(" *")
            .map_or((&*self.text, line), |rest| (rest, line.trim_start_matches(' ')));
        let plain = match text.as_bytes() {
            _ if text.contains('|') => None,
            [b'\\', first, second, ..]
                if first.is_ascii_punctuation() && !b"<>".contains(first) && !b"?*{".contains(second) =>
            {
                Some(first)
            }
            [first, second, ..] if !b"\\.[(^ ?".contains(first) && !b"?*{".contains(second) => Some(first),
            _ => None,
        };
        plain.is_none_or(|first| start.as_bytes().first().is_some_and(|own| own.eq_ignore_ascii_case(first)))
            && self
                .anchored
                .get_or_init(|| self.after(r"\A"))
                .as_ref()
                .is_ok_and(|regex| regex.is_match(&line[..line.floor_char_boundary(200)]))
    }
}

/// In a pattern for a cell, `…` stands for any text, and `|` separates alternatives.
pub(super) fn matches(pattern: &str, text: &str) -> bool {
    captured(pattern, text).is_some()
}

/// A quick test that passes every text which the pattern matches, and few others.
pub(super) fn sieve(pattern: &str) -> impl Fn(&str) -> bool + use<> {
    let first = |text: &str| usize::from(text.bytes().next().unwrap_or(0).to_ascii_lowercase());
    let mut firsts = [pattern.starts_with('…') || pattern.contains("|…"); 256];
    pattern.split('|').for_each(|one| firsts[first(one)] = true);
    move |text| firsts[first(text)]
}

/// What the first `…` stands for, if `text` matches.
pub(super) fn captured<'a>(pattern: &str, text: &'a str) -> Option<&'a str> {
    pattern.split('|').find_map(|pattern| captured_by_one(pattern, text))
}

fn captured_by_one<'a>(pattern: &str, text: &'a str) -> Option<&'a str> {
    let Some((start, rest)) = pattern.split_once('…') else {
        return pattern.eq_ignore_ascii_case(text).then_some("");
    };
    let (first, text) = text.split_at_checked(start.len()).filter(|_| text.len() <= 200)?;
    if !first.eq_ignore_ascii_case(start) {
        return None;
    }
    let mut splits = (0..=text.len()).filter_map(|length| text.split_at_checked(length));
    splits.find(|(_, after)| captured_by_one(rest, after).is_some()).map(|(captured, _)| captured)
}
