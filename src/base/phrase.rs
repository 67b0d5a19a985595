//! Findings and remedies that name settings. Each front end spells a setting in its own terms.

use std::ops::Deref;

use serde::{Deserialize, Serialize};

/// How the user gives settings.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) enum Terms {
    /// `--header-line 3`
    #[default]
    Flags,
    /// `header_line: 3`, in a pipeline.
    Keys,
    /// `header_line=3`, in Python.
    Arguments,
}

/// A setting by the name of its field, perhaps with the value that would mend something.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Setting {
    name: &'static str,
    column: Option<String>,
    value: Option<String>,
}

pub(crate) fn setting(name: &'static str) -> Setting {
    Setting { name, column: None, value: None }
}

impl Setting {
    pub(crate) fn of(self, column: impl Into<String>) -> Self {
        Self { column: Some(column.into()), ..self }
    }

    pub(crate) fn to(self, value: impl ToString) -> Self {
        Self { value: Some(value.to_string()), ..self }
    }

    /// Ready to paste into a shell.
    fn flag(&self) -> String {
        let flag = format!("--{}", self.name.replace('_', "-"));
        let sides: Vec<&str> = self.column.iter().chain(&self.value).map(String::as_str).collect();
        let (argument, plain) = (sides.join("="), if self.column.is_some() { "_=./" } else { "_=./%:+-" });
        // Codes are often negative, and would pass for flags.
        let gap = if self.name == "missing" { '=' } else { ' ' };
        match argument.chars().all(|c| c.is_ascii_alphanumeric() || plain.contains(c)) {
            true if sides.is_empty() => flag,
            true => format!("{flag}{gap}{argument}"),
            false => format!("{flag}{gap}'{}'", argument.replace('\'', r"'\''")),
        }
    }

    /// `None` for a column that is to be kept, since a pipeline says of every column what it is.
    fn key(&self) -> Option<String> {
        let name = self.name;
        match (&self.column, &self.value) {
            (None, None) => Some(name.to_owned()),
            (None, Some(number)) if number.parse::<f64>().is_ok() => Some(format!("{name}: {number}")),
            (None, Some(value)) => Some(format!("{name}: {}", yaml_scalar(value))),
            (Some(column), Some(value)) => {
                Some(format!("{{from: {}, {name}: {}}}", yaml_scalar(column), yaml_scalar(value)))
            }
            (Some(_), None) => None,
        }
    }

    fn argument(&self) -> String {
        let name = argument_name(self.name);
        let quoted = |text: &str| serde_json::Value::from(text).to_string();
        match (&self.column, &self.value) {
            (None, None) => format!("{name}="),
            (None, Some(number)) if number.parse::<u32>().is_ok() => format!("{name}={number}"),
            (None, Some(text)) | (Some(text), None) => format!("{name}={}", quoted(text)),
            (Some(column), Some(value)) => format!("{name}={{{}: {}}}", quoted(column), quoted(value)),
        }
    }
}

/// In Python, a setting of single columns is a mapping and has a plural name.
pub(crate) fn argument_name(setting: &str) -> &str {
    match setting {
        "unit" => "units",
        "quantity" => "quantities",
        "unit_column" => "unit_columns",
        name => name,
    }
}

/// Text with settings in it. As a `str`, and between processes, it speaks of flags.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(from = "String", into = "String")]
pub(crate) struct Phrase {
    text: String,
    /// Each with the place of its flag in the text.
    settings: Vec<(usize, Setting)>,
}

/// Like `format!` with nothing but `{}`, for texts, settings and other phrases.
macro_rules! phrase {
    ($template:literal $(, $part:expr)* $(,)?) => {
        $crate::base::Phrase::filled($template, vec![$($part.into()),*])
    };
}
pub(crate) use phrase;

impl Phrase {
    pub(crate) fn filled(template: &str, parts: Vec<Self>) -> Self {
        let (mut whole, mut parts) = (Self::default(), parts.into_iter());
        for between in template.split("{}") {
            whole.text += between;
            let Self { text, settings } = parts.next().unwrap_or_default();
            whole.settings.extend(settings.into_iter().map(|(at, one)| (whole.text.len() + at, one)));
            whole.text += &text;
        }
        whole
    }

    /// `None` if it names a setting that cannot be given in these terms.
    pub(crate) fn in_terms(&self, terms: Terms) -> Option<Self> {
        let (mut text, mut done) = (String::new(), 0);
        for (at, setting) in &self.settings {
            text += &self.text[done..*at];
            let spelled = match terms {
                Terms::Flags => return Some(self.clone()),
                Terms::Keys => setting.key()?,
                Terms::Arguments => setting.argument(),
            };
            text += &if text.ends_with('`') { spelled } else { format!("`{spelled}`") };
            done = at + setting.flag().len();
        }
        text += &self.text[done..];
        let is_quoted = |place: usize| place % 2 == 1 && matches!(terms, Terms::Arguments);
        let parts = text.split('`').enumerate().map(|(place, part)| {
            is_quoted(place).then(|| as_call(part)).flatten().unwrap_or(part.to_owned())
        });
        Some(Vec::from_iter(parts).join("`").into())
    }

    pub(crate) fn names_a_column(&self) -> bool {
        self.settings.iter().any(|(_, setting)| setting.column.is_some())
    }

    /// What stands before a semicolon, if there is one.
    pub(crate) fn first_clause(&self) -> Option<Self> {
        let (text, _) = self.text.split_once("; ")?;
        let within = self.settings.iter().filter(|(at, setting)| at + setting.flag().len() <= text.len());
        Some(Self { text: text.to_owned(), settings: within.cloned().collect() })
    }
}

impl Deref for Phrase {
    type Target = str;

    fn deref(&self) -> &str {
        &self.text
    }
}

impl From<String> for Phrase {
    fn from(text: String) -> Self {
        Self { text, settings: Vec::new() }
    }
}

impl From<&str> for Phrase {
    fn from(text: &str) -> Self {
        text.to_owned().into()
    }
}

impl From<Setting> for Phrase {
    fn from(setting: Setting) -> Self {
        Self { text: setting.flag(), settings: vec![(0, setting)] }
    }
}

impl From<Phrase> for String {
    fn from(phrase: Phrase) -> Self {
        phrase.text
    }
}

/// A command with a flag, as Python would call it.
fn as_call(command: &str) -> Option<String> {
    if command == "sicanon units list --quantities" {
        return Some("sicanon.units.quantities()".to_owned());
    }
    let (plain, flags) = command.strip_prefix("sicanon ")?.split_once(" --")?;
    let (name, plain) = plain.split_once(' ').unwrap_or((plain, ""));
    let named = flags.split(" --").map(|flag| {
        let (name, value) = flag.split_once(' ').unwrap_or((flag, "True"));
        format!("{}={value}", name.replace('-', "_"))
    });
    let arguments = plain.splitn(2, ' ').filter(|it| !it.is_empty()).map(str::to_owned).chain(named);
    Some(format!("sicanon.{name}({})", Vec::from_iter(arguments).join(", ")))
}

pub(crate) fn counted(count: u64, thing: &str) -> String {
    format!("{count} {thing}{}", if count == 1 { "" } else { "s" })
}

/// The first few names, in quotation marks.
pub(crate) fn listed<'a>(names: impl ExactSizeIterator<Item = &'a String>) -> String {
    const MOST: usize = 12;
    let more = names.len().saturating_sub(MOST);
    let names = Vec::from_iter(names.take(MOST).map(|name| format!("{name:?}"))).join(", ");
    if more > 0 { format!("{names} and {more} more") } else { names }
}

pub(crate) fn is_unprintable(c: char) -> bool {
    c.is_control() || ['\u{2028}', '\u{2029}', '\u{feff}', '\u{fffe}', '\u{ffff}'].contains(&c)
}

/// Text that any YAML reader takes for this very text.
pub(crate) fn yaml_scalar(text: &str) -> String {
    let is_word = ["null", "true", "false", "yes", "no", "on", "off"].contains(&text.to_lowercase().as_str());
    let is_safe = |c: char| c.is_alphanumeric() || " _-./*^()°%".contains(c);
    if text.starts_with(char::is_alphabetic) && text.chars().all(is_safe) && !text.ends_with(' ') && !is_word
    {
        return text.to_owned();
    }
    let escaped = |c: char| match c {
        '"' | '\\' => format!("\\{c}"),
        c if is_unprintable(c) => format!("\\u{:04x}", u32::from(c)),
        c => c.to_string(),
    };
    format!("\"{}\"", text.chars().map(escaped).collect::<String>())
}

/// The word for a choice, as a pipeline spells it.
pub(crate) fn spelled(choice: &impl Serialize) -> String {
    serde_json::json!(choice).as_str().unwrap_or_default().to_owned()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_front_end_has_its_own_terms() {
        for (setting, flag, key, argument) in [
            (setting("header_line"), "--header-line", "`header_line`", "`header_line=`"),
            (setting("units_line").to(0), "--units-line 0", "`units_line: 0`", "`units_line=0`"),
            (setting("missing").to(-99), "--missing=-99", "`missing: -99`", r#"`missing="-99"`"#),
            (
                setting("date_format").to("%d/%m/%Y"),
                "--date-format %d/%m/%Y",
                r#"`date_format: "%d/%m/%Y"`"#,
                r#"`date_format="%d/%m/%Y"`"#,
            ),
            (
                setting("unit").of("it's --x").to("ft"),
                r"--unit 'it'\''s --x=ft'",
                r#"`{from: "it's --x", unit: ft}`"#,
                r#"`units={"it's --x": "ft"}`"#,
            ),
        ] {
            let remedy = phrase!("{}: {}.", "µ", phrase!("give {}", setting));
            let said = [Terms::Flags, Terms::Keys, Terms::Arguments]
                .map(|terms| remedy.in_terms(terms).unwrap().text);
            assert_eq!(said, [flag, key, argument].map(|spelled| format!("µ: give {spelled}.")));
        }
    }

    #[test]
    fn a_remedy_that_a_pipeline_cannot_follow_is_not_offered() {
        assert_eq!(phrase!("if not: {}", setting("keep").of("x")).in_terms(Terms::Keys), None);
    }
}
