//! OpenSSH's allowed-signers file (`man ssh-keygen`): principals, optional options, then a public key.
//! A line that is not understood is an error, since skipping an option could trust a key too far.

use std::fs;
use std::path::Path;

use chrono::{DateTime, NaiveDateTime, Utc};
use ssh_key::PublicKey;

use super::signature::NAMESPACE;
use crate::{Error, Result};

pub(super) struct AllowedSigners(Vec<Allowed>);

struct Allowed {
    principals: String,
    key: PublicKey,
    /// False for a key of other namespaces, and for a certificate authority, which signs only keys.
    signs_runs: bool,
    valid_after: Option<DateTime<Utc>>,
    valid_before: Option<DateTime<Utc>>,
}

impl AllowedSigners {
    pub fn load(path: &Path) -> Result<Self> {
        let text = fs::read_to_string(path).map_err(|cause| Error::io("read", path, cause))?;
        Self::parse(&text).map_err(|error| error.in_file(path.display().to_string()))
    }

    fn parse(text: &str) -> Result<Self> {
        let lines = text.lines().map(str::trim).zip(1..);
        let entries =
            lines.filter(|(line, _)| !line.is_empty() && !line.starts_with('#')).map(|(line, number)| {
                Allowed::parse(line).map_err(|message| {
                    Error::usage(message)
                        .at_line(number)
                        .with_help("a line holds a name and then a public key: `nightly ssh-ed25519 AAAA…`")
                })
            });
        entries.collect::<Result<_>>().map(Self)
    }

    /// Who may sign with this key at this time.
    pub fn principals(&self, key: &PublicKey, time: DateTime<Utc>) -> Option<&str> {
        let allows = |entry: &&Allowed| {
            entry.signs_runs
                && entry.key.key_data() == key.key_data()
                && entry.valid_after.is_none_or(|start| start <= time)
                && entry.valid_before.is_none_or(|end| time <= end)
        };
        self.0.iter().find(allows).map(|entry| entry.principals.as_str())
    }
}

impl Allowed {
    fn parse(line: &str) -> Result<Self, String> {
        let words = split_outside_quotes(line, char::is_whitespace);
        let key_at = |at: usize| PublicKey::from_openssh(&words.get(at..at + 2)?.join(" ")).ok();
        let (options, key) = match key_at(1) {
            Some(key) => ("", key),
            None => key_at(2).map(|key| (words[1], key)).ok_or("no public key follows a name here")?,
        };
        let principals = words[0].trim_matches('"').to_owned();
        let mut entry = Self { principals, key, signs_runs: true, valid_after: None, valid_before: None };
        for option in split_outside_quotes(options, |c| c == ',') {
            let (name, value) = option.split_once('=').unwrap_or((option, ""));
            let value = value.trim_matches('"');
            match name.to_ascii_lowercase().as_str() {
                "cert-authority" => entry.signs_runs = false,
                "namespaces" => entry.signs_runs &= admits_namespace(value),
                "valid-after" => entry.valid_after = Some(time(value)?),
                "valid-before" => entry.valid_before = Some(time(value)?),
                _ => return Err(format!("`{name}` is not an option of an allowed signer")),
            }
        }
        Ok(entry)
    }
}

fn split_outside_quotes(text: &str, is_separator: impl Fn(char) -> bool) -> Vec<&str> {
    let mut quoted = false;
    let pieces = text.split(|c| {
        quoted ^= c == '"';
        !quoted && is_separator(c)
    });
    pieces.filter(|piece| !piece.is_empty()).collect()
}

/// A list of patterns with `*` and `?`, of which one must match and none that starts with `!`.
fn admits_namespace(patterns: &str) -> bool {
    let matches = |pattern: &str| {
        let literal = glob::Pattern::escape(pattern).replace("[*]", "*").replace("[?]", "?");
        glob::Pattern::new(&literal).map(|pattern| pattern.matches(NAMESPACE))
    };
    let forbids = |pattern: &str| pattern.strip_prefix('!').is_some_and(|rest| matches(rest).unwrap_or(true));
    patterns.split(',').any(|pattern| matches(pattern).unwrap_or(false)) && !patterns.split(',').any(forbids)
}

/// `YYYYMMDD[HHMM[SS]][Z]`, always as UTC, so that the verdict is the same in every time zone.
fn time(text: &str) -> Result<DateTime<Utc>, String> {
    let digits = text.strip_suffix(['Z', 'z']).unwrap_or(text);
    let time = NaiveDateTime::parse_from_str(&format!("{digits:0<14}"), "%Y%m%d%H%M%S").ok();
    time.filter(|_| matches!(digits.len(), 8 | 12 | 14))
        .map(|time| time.and_utc())
        .ok_or_else(|| format!("`{text}` is not a time such as 20260131 or 202601311200"))
}

#[cfg(test)]
mod tests {
    use ssh_key::private::Ed25519Keypair;

    use super::*;

    fn allows(options: &str) -> Result<bool> {
        let key = PublicKey::from(Ed25519Keypair::from_seed(&[7; 32]).public);
        let text = format!("# keys\n\nnightly {options} {} a comment\n", key.to_openssh().unwrap());
        Ok(AllowedSigners::parse(&text)?.principals(&key, time("20260615").unwrap()) == Some("nightly"))
    }

    #[test]
    fn options_narrow_what_a_key_may_sign() {
        for (options, allowed) in [
            ("", true),
            (r#"namespaces="git,sic*""#, true),
            (r#"namespaces="git""#, false),
            (r#"namespaces="*,!sicanon""#, false),
            (r#"valid-after="20260101",valid-before="202606150001Z""#, true),
            (r#"valid-after="20260616""#, false),
            (r#"namespaces="git,sicanon",valid-before="20260614""#, false),
            ("cert-authority", false),
        ] {
            assert_eq!(allows(options).unwrap(), allowed, "{options}");
        }
    }

    #[test]
    fn a_line_that_is_not_understood_is_an_error() {
        let message = |options| allows(options).unwrap_err().to_string();
        assert_eq!(message("expires=2020"), "line 3: `expires` is not an option of an allowed signer");
        assert_eq!(
            message("valid-before=2020"),
            "line 3: `2020` is not a time such as 20260131 or 202601311200"
        );
        assert!(AllowedSigners::parse("nightly").is_err());
    }
}
