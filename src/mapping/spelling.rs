//! Gives texts that mean the same one spelling: DOIs, chemical formulas, and names with aliases.

use std::borrow::Cow;
use std::collections::{BTreeMap, BTreeSet};

use super::attachment::{Attachment, Content, Purpose};
use super::{Checker, composition};
use crate::yaml::Node;
use crate::{Error, Result};

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Form {
    Doi,
    ChemicalFormula,
}

#[derive(Debug, Default)]
pub(crate) struct Spelling {
    pub form: Option<Form>,
    /// Each leads straight to its name, and both are in the form.
    aliases: BTreeMap<String, String>,
}

impl Form {
    /// `None` if the text is none of its kind.
    pub(crate) fn of(self, text: &str) -> Option<String> {
        match self {
            Self::Doi => doi(text),
            Self::ChemicalFormula => composition::spelled(text),
        }
    }

    pub(crate) fn words(self) -> &'static str {
        match self {
            Self::Doi => "DOI",
            Self::ChemicalFormula => "chemical formula",
        }
    }
}

impl Spelling {
    fn in_form<'a>(&self, text: &'a str) -> Cow<'a, str> {
        self.form.and_then(|form| form.of(text)).map_or(Cow::Borrowed(text), Cow::Owned)
    }

    pub(crate) fn of(&self, text: &str) -> String {
        let text = self.in_form(text);
        self.aliases.get(&*text).cloned().unwrap_or_else(|| text.into_owned())
    }

    fn take_in(&mut self, attachment: &Attachment, rows: &[(u64, String, String)]) -> Result<()> {
        let mut steps: BTreeMap<String, (u64, String)> = BTreeMap::new();
        for (line, alias, name) in rows {
            let name = self.in_form(name).into_owned();
            let (earlier, known) =
                steps.entry(self.in_form(alias).into_owned()).or_insert((*line, name.clone()));
            if *known != name {
                let message =
                    format!("`{alias}` stands for `{name}` here, but for `{known}` on line {earlier}");
                return Err(attachment.at(0, *line, Error::data(message).with_help("keep one of the two")));
            }
        }
        steps.retain(|alias, (_, name)| alias != name);
        for (alias, (line, _)) in &steps {
            let (mut way, mut name) = (BTreeSet::new(), alias);
            while let Some((_, next)) = steps.get(name).filter(|_| !self.aliases.contains_key(name)) {
                if !way.insert(name) {
                    let message = format!("the aliases lead in a circle, from `{alias}` to `{next}` again");
                    return Err(attachment.at(
                        0,
                        *line,
                        Error::data(message).with_help("leave out the row of the name that is to stay"),
                    ));
                }
                name = next;
            }
            let name = self.aliases.get(name).unwrap_or(name).clone();
            self.aliases.extend(way.into_iter().map(|alias| (alias.clone(), name.clone())));
        }
        Ok(())
    }
}

impl Checker<'_> {
    pub(super) fn spelling(
        &mut self,
        column: &str,
        form: Option<Form>,
        aliases: Option<&Node>,
    ) -> Option<Spelling> {
        let mut spelling = Spelling { form, ..Spelling::default() };
        let Some(at) = aliases else { return form.map(|_| spelling) };
        if let (attachment, Content::Aliases(rows)) =
            self.attachment(Purpose::Aliases(column.to_owned()), at)?
        {
            self.problems.keep(at, spelling.take_in(attachment, rows))?;
        }
        Some(spelling)
    }
}

/// In lower case, without a resolver or a label. A DOI ignores the case of ASCII letters alone.
fn doi(text: &str) -> Option<String> {
    let text = text.trim().to_ascii_lowercase();
    let mut rest = &*text;
    let mut take = |starts: &[&str]| {
        let found = starts.iter().find_map(|start| rest.strip_prefix(start));
        found.inspect(|after| rest = after.trim_start()).is_some()
    };
    take(&["doi:", "doi ", "urn:doi:", "info:doi/"]);
    take(&["https://", "http://"]);
    let is_address = take(&["doi.org/", "dx.doi.org/", "www.doi.org/", "hdl.handle.net/"]);
    let doi = if is_address { unescaped(rest)?.to_ascii_lowercase() } else { rest.to_owned() };
    let (registrant, suffix) = doi.strip_prefix("10.")?.split_once('/')?;
    let is_sound =
        registrant.split('.').all(|part| !part.is_empty() && part.bytes().all(|it| it.is_ascii_digit()));
    (is_sound && !suffix.is_empty() && !suffix.contains(char::is_whitespace)).then_some(doi)
}

fn unescaped(address: &str) -> Option<String> {
    let mut parts = address.split('%');
    let mut bytes = parts.next()?.as_bytes().to_vec();
    for part in parts {
        let (code, rest) = part.split_at_checked(2)?;
        bytes.push(u8::from_str_radix(code, 16).ok()?);
        bytes.extend(rest.as_bytes());
    }
    String::from_utf8(bytes).ok()
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_doi_loses_its_resolver_its_escapes_and_its_capitals() {
        for text in [
            "10.5555/A<1>",
            "DOI: 10.5555/a<1>",
            "http://dx.doi.org/10.5555%2FA%3C1%3E",
            "doi: https://doi.org/10.5555/a<1>",
        ] {
            assert_eq!(super::doi(text).as_deref(), Some("10.5555/a<1>"), "{text}");
        }
        for text in
            ["10.5555/", "10./a", "unpublished", "10.5555/a and 10.5555/b", "https://example.org/10.5555/a"]
        {
            assert_eq!(super::doi(text), None, "{text}");
        }
    }
}
