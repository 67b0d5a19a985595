//! What a dataset is called, and whom to credit.

use schemars::JsonSchema;
use serde::Deserialize;

use crate::Error;
use crate::mapping::Form;
use crate::yaml::{Node, Problems, Short};

#[derive(Debug, Clone, Deserialize, JsonSchema)]
pub(crate) struct Dataset {
    pub title: String,
    pub description: Option<String>,
    /// A person is written `Family, Given`. Any other name is kept whole, as a group's is.
    #[serde(default)]
    authors: Vec<Short<Author>>,
    pub version: Option<String>,
    doi: Option<String>,
}

#[derive(Debug, Clone, Default, Deserialize, JsonSchema)]
pub(crate) struct Author {
    pub name: String,
    pub affiliation: Option<String>,
    /// Such as `0000-0002-1825-0097`.
    orcid: Option<String>,
}

impl Dataset {
    pub(crate) fn authors(&self) -> impl Iterator<Item = Author> {
        self.authors.iter().map(|author| author.clone().expand(|name| Author { name, ..Author::default() }))
    }

    pub(crate) fn doi(&self) -> Option<String> {
        Form::Doi.of(self.doi.as_ref()?)
    }

    pub(super) fn check(&self, at: &Node, problems: &mut Problems) {
        if let Some(text) = self.doi.as_ref().filter(|_| self.doi().is_none()) {
            problems.add(
                at.key("doi"),
                Error::pipeline(format!("`{text}` is no DOI")).with_help("one reads like `10.5555/12345678`"),
            );
        }
        if self.title.trim().is_empty() || self.authors().any(|author| author.name.trim().is_empty()) {
            problems.add(at, Error::pipeline("a dataset needs a title, and each author a name"));
        }
        for (place, author) in self.authors().enumerate() {
            if let Some(text) = author.orcid.as_ref().filter(|_| author.orcid().is_none()) {
                let error = Error::pipeline(format!("`{text}` is no ORCID iD, or its check digit is wrong"));
                problems.add(at.key("authors").item(place), error);
            }
        }
    }
}

impl Author {
    /// The family name and the given ones.
    pub(crate) fn person(&self) -> Option<(&str, &str)> {
        let (family, given) = self.name.split_once(',')?;
        Some((family.trim(), given.trim())).filter(|(family, given)| !family.is_empty() && !given.is_empty())
    }

    /// As an address. Its last sign checks the others by ISO 7064, MOD 11-2.
    pub(crate) fn orcid(&self) -> Option<String> {
        let id = self.orcid.as_ref()?.trim().rsplit('/').next()?;
        let (digits, last) = id.split_at_checked(18).filter(|_| id.split('-').map(str::len).eq([4; 4]))?;
        let sum = digits
            .chars()
            .filter(|c| *c != '-')
            .try_fold(0, |sum, c| Some((sum + c.to_digit(10)?) * 2 % 11))?;
        ("0123456789X".find(last) == Some((12 - sum as usize) % 11))
            .then(|| format!("https://orcid.org/{id}"))
    }
}
