//! OpenSSH's allowed-signers file (`man ssh-keygen`): principals, optional options, then a public key.
//! As for `ssh-keygen -Y verify`, a line that is not understood allows nothing, and the others still hold.

use std::fs;
use std::path::Path;

use chrono::{DateTime, NaiveDateTime, Utc};
use ssh_key::PublicKey;

use super::signature::NAMESPACE;
use crate::{Error, Result};

#[derive(Default)]
pub(super) struct AllowedSigners {
    lines: Vec<Allowed>,
    /// What is wrong with each of the other lines.
    pub passed_over: Vec<String>,
}

struct Allowed {
    principals: String,
    key: PublicKey,
    options: Options,
}

#[derive(Default)]
struct Options {
    /// Such a key signs only other keys.
    is_authority: bool,
    namespaces: Option<String>,
    /// In seconds since 1970.
    valid_after: Option<i64>,
    valid_before: Option<i64>,
}

impl AllowedSigners {
    pub fn load(path: &Path) -> Result<Self> {
        let bytes = fs::read(path).map_err(|cause| Error::io("read", path, cause))?;
        let signers = Self::parse(&String::from_utf8_lossy(&bytes));
        match (&signers.lines[..], signers.passed_over.first()) {
            ([], Some(fault)) => Err(Error::usage(fault.clone())
                .in_file(path.display().to_string())
                .with_help("a line holds a name and then a public key: `nightly ssh-ed25519 AAAA…`")),
            _ => Ok(signers),
        }
    }

    fn parse(text: &str) -> Self {
        let mut signers = Self::default();
        for (line, number) in text.lines().map(str::trim).zip(1..) {
            match Allowed::parse(line) {
                _ if line.is_empty() || line.starts_with('#') => {}
                Ok(allowed) => signers.lines.push(allowed),
                Err(fault) => signers.passed_over.push(format!("line {number}: {fault}")),
            }
        }
        signers
    }

    /// Who may sign with this key at this time.
    pub fn principals(&self, key: &PublicKey, time: DateTime<Utc>) -> Option<&str> {
        let allows = |Allowed { key: own, options, .. }: &&Allowed| {
            own.key_data() == key.key_data()
                && !options.is_authority
                && options.namespaces.as_deref().is_none_or(admits_namespace)
                && options.valid_after.is_none_or(|start| start <= time.timestamp())
                && options.valid_before.is_none_or(|end| time.timestamp() <= end)
        };
        self.lines.iter().find(allows).map(|entry| entry.principals.as_str())
    }
}

impl Allowed {
    fn parse(line: &str) -> Result<Self, String> {
        let words = split_outside_quotes(line, |c| c == ' ' || c == '\t');
        let words: Vec<&str> = words.into_iter().filter(|word| !word.is_empty()).collect();
        let key_at = |at: usize| PublicKey::from_openssh(&words.get(at..at + 2)?.join(" ")).ok();
        let (options, key) = match key_at(1) {
            Some(key) => (Options::default(), key),
            None => key_at(2)
                .ok_or("no public key follows a name here".to_owned())
                .and_then(|key| Ok((Options::parse(words[1])?, key)))?,
        };
        let principals = words[0].replace('"', "");
        let patterns = || principals.split(',');
        let is_denied =
            |name: &str| patterns().any(|it| it.strip_prefix('!').is_some_and(|it| matches(it, name)));
        if !patterns().any(|name| !name.is_empty() && !name.starts_with('!') && !is_denied(name)) {
            return Err("it names no one".to_owned());
        }
        Ok(Self { principals, key, options })
    }
}

impl Options {
    fn parse(text: &str) -> Result<Self, String> {
        let mut options = Self::default();
        for option in split_outside_quotes(text, |c| c == ',') {
            let (name, value) = option.split_once('=').unzip();
            let name = name.unwrap_or(option).to_ascii_lowercase();
            let quoted = || {
                let inner = value.and_then(|value| value.strip_prefix('"')?.strip_suffix('"'));
                inner
                    .map(|inner| inner.replace("\\\"", "\""))
                    .ok_or(format!("`{name}` needs a value in quotation marks"))
            };
            let is_repeated = match &*name {
                "cert-authority" if value.is_none() => {
                    options.is_authority = true;
                    false
                }
                "namespaces" => options.namespaces.replace(quoted()?).is_some(),
                "valid-after" => options.valid_after.replace(time(&quoted()?)?).is_some(),
                "valid-before" => options.valid_before.replace(time(&quoted()?)?).is_some(),
                _ => return Err(format!("`{option}` is not an option of an allowed signer")),
            };
            if is_repeated {
                return Err(format!("`{name}` is given twice"));
            }
        }
        match options.valid_after.zip(options.valid_before) {
            Some((start, end)) if end <= start => {
                Err("`valid-before` is not later than `valid-after`".to_owned())
            }
            _ => Ok(options),
        }
    }
}

fn split_outside_quotes(text: &str, is_separator: impl Fn(char) -> bool) -> Vec<&str> {
    let (mut quoted, mut previous) = (false, ' ');
    let pieces = text.split(|c| {
        quoted ^= std::mem::replace(&mut previous, c) != '\\' && c == '"';
        !quoted && is_separator(c)
    });
    pieces.collect()
}

/// Only `*` and `?` mean anything in a pattern.
fn matches(pattern: &str, text: &str) -> bool {
    let regex = regex_lite::escape(pattern).replace("\\*", ".*").replace("\\?", ".");
    regex_lite::Regex::new(&format!("^{regex}$")).is_ok_and(|regex| regex.is_match(text))
}

/// Of a list of patterns, one must match and none that starts with `!`.
fn admits_namespace(patterns: &str) -> bool {
    let forbids = |pattern: &str| pattern.strip_prefix('!').is_some_and(|rest| matches(rest, NAMESPACE));
    patterns.split(',').any(|pattern| matches(pattern, NAMESPACE)) && !patterns.split(',').any(forbids)
}

/// `YYYYMMDD[HHMM[SS]]`, in this machine's standard time unless `Z` or `UTC` follows.
fn time(text: &str) -> Result<i64, String> {
    let capitals = text.to_ascii_uppercase();
    let in_utc = capitals.strip_suffix('Z').or(capitals.strip_suffix("UTC"));
    let digits = in_utc.unwrap_or(&capitals);
    let time = NaiveDateTime::parse_from_str(&format!("{digits:0<14}"), "%Y%m%d%H%M%S").ok();
    let time = time.filter(|_| matches!(digits.len(), 8 | 12 | 14));
    let seconds = time.map(|time| if in_utc.is_some() { time.and_utc().timestamp() } else { local(time) });
    seconds
        .filter(|seconds| *seconds > 0)
        .ok_or_else(|| format!("`{text}` is not a time such as 20260131 or 202601311200Z"))
}

#[cfg(unix)]
fn local(time: NaiveDateTime) -> i64 {
    use chrono::{Datelike, Timelike};

    // SAFETY: zeros are a valid `tm`, and `mktime` only reads and normalizes the one that it is given.
    let seconds = unsafe {
        let mut parts: libc::tm = std::mem::zeroed();
        (parts.tm_year, parts.tm_mon, parts.tm_mday) =
            (time.year() - 1900, time.month0() as _, time.day() as _);
        (parts.tm_hour, parts.tm_min, parts.tm_sec) =
            (time.hour() as _, time.minute() as _, time.second() as _);
        libc::mktime(&mut parts)
    };
    seconds as _
}

#[cfg(not(unix))]
fn local(time: NaiveDateTime) -> i64 {
    time.and_utc().timestamp()
}

#[cfg(test)]
mod tests {
    use ssh_key::private::Ed25519Keypair;

    use super::*;

    /// At half a second past midnight on 15 June 2026. Also gives what is wrong with the line.
    fn allows(start: &str) -> (bool, Vec<String>) {
        let key = PublicKey::from(Ed25519Keypair::from_seed(&[7; 32]).public);
        let signers =
            AllowedSigners::parse(&format!("# keys\n\n{start} {} a comment\n", key.to_openssh().unwrap()));
        (signers.principals(&key, "2026-06-15T00:00:00.5Z".parse().unwrap()).is_some(), signers.passed_over)
    }

    #[test]
    fn options_narrow_what_a_key_may_sign() {
        for (options, allowed) in [
            ("", true),
            (r#"NameSpaces="git,sic*""#, true),
            (r#"namespaces="a\" b,s?canon""#, true),
            (r#"namespaces="git""#, false),
            (r#"namespaces="[s]icanon""#, false),
            (r#"namespaces="*,!sicanon""#, false),
            (r#"valid-after="20260101",valid-before="20260615UTC""#, true),
            (r#"valid-after="20260617""#, false),
            (r#"namespaces="git,sicanon",valid-before="20260614235959Z""#, false),
            ("cert-authority", false),
        ] {
            assert_eq!(allows(&format!("nightly {options}")), (allowed, vec![]), "{options}");
        }
    }

    #[test]
    fn a_line_that_is_not_understood_allows_nothing() {
        for (start, fault) in [
            (r#"nightly expires="2020""#, r#"`expires="2020"` is not an option of an allowed signer"#),
            (r#"nightly valid-before="2030""#, "`2030` is not a time such as 20260131 or 202601311200Z"),
            ("nightly namespaces=sicanon", "`namespaces` needs a value in quotation marks"),
            (r#"nightly namespaces="*",namespaces="*""#, "`namespaces` is given twice"),
            (r#"nightly namespaces="*","#, "`` is not an option of an allowed signer"),
            ("nightly,!n*", "it names no one"),
        ] {
            assert_eq!(allows(start), (false, vec![format!("line 3: {fault}")]));
        }
    }
}
