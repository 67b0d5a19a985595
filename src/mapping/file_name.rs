//! Values that stand in a file's name or path.

use regex_lite::Regex;

use crate::{Error, Result};

/// A name with `{}` where the value is. With folders in it, it is held against the end of the path.
pub(crate) struct NamePattern {
    pub text: String,
    regex: Regex,
}

impl NamePattern {
    pub(super) fn new(text: &str) -> Result<Self> {
        let refused = || {
            Error::pipeline(format!("`{text}` is no pattern of a name")).with_help(
                "write `{}` once, where the value is, and `*` for any other part, as in `{}_*.csv`",
            )
        };
        let (before, after) =
            text.split_once("{}").filter(|(_, after)| !after.contains("{}")).ok_or_else(refused)?;
        let literal = |part: &str| Vec::from_iter(part.split('*').map(regex_lite::escape)).join("[^/]*?");
        let regex = Regex::new(&format!("(?:^|/){}([^/]+?){}$", literal(before), literal(after)));
        Ok(Self { text: text.to_owned(), regex: regex.map_err(|_| refused())? })
    }

    pub(super) fn value_in<'a>(&self, path: &'a str) -> Option<&'a str> {
        Some(self.regex.captures(path)?.get(1)?.as_str())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_pattern_fits_whole_names_at_the_end_of_a_path() {
        for (pattern, path, value) in [
            ("{}_lfa.csv", "in/Bi2Te3_a_lfa.csv", Some("Bi2Te3_a")),
            ("{}_*.csv", "in/A_2025_01.csv", Some("A")),
            ("*_{}K.txt", "run_300K.txt", Some("300")),
            ("{}/*", "inbox/north/day1.csv", Some("north")),
            ("s{}.csv", "in/runs1.csv", None),
            ("{}.csv", "a_csv", None),
        ] {
            assert_eq!(NamePattern::new(pattern).unwrap().value_in(path), value, "{pattern}");
        }
        assert!(NamePattern::new("a.csv").is_err() && NamePattern::new("{}_{}").is_err());
    }
}
