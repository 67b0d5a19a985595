//! An `s3://` address, which may stand wherever a path does.

use std::fmt;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use crate::{Error, Result};

/// An object, or the folder of all whose keys start so.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Url {
    pub(super) bucket: String,
    /// Without `/` at either end, and empty for the whole bucket.
    pub(super) key: String,
}

/// Also finds one whose second `/` was lost, as Python's `Path` loses it. A single letter is a drive.
fn split_scheme(path: &Path) -> Option<(&str, &str)> {
    let (scheme, rest) = path.to_str()?.split_once(":/")?;
    let is_scheme = scheme.len() > 1
        && scheme.starts_with(|c: char| c.is_ascii_alphabetic())
        && scheme.chars().all(|c| c.is_ascii_alphanumeric() || "+.-".contains(c));
    is_scheme.then(|| (scheme, rest.strip_prefix('/').unwrap_or(rest)))
}

/// Of any scheme.
pub(crate) fn is_url(path: impl AsRef<Path>) -> bool {
    split_scheme(path.as_ref()).is_some()
}

/// A URL is relative to nothing.
pub(crate) fn within(folder: &Path, path: impl AsRef<Path>) -> PathBuf {
    if is_url(&path) { path.as_ref().to_owned() } else { folder.join(path) }
}

/// For what is read or written by no way but the file system.
pub(crate) fn on_this_machine<'a>(path: &'a Path, what: &str) -> Result<&'a Path> {
    match is_url(path) {
        true => Err(Error::usage(format!("{what} must be a file on this machine, and not a URL"))),
        false => Ok(path),
    }
}

impl Url {
    /// `None` for a path of this machine. Fails for any other scheme, so that none is taken for a folder.
    pub(crate) fn of(path: impl AsRef<Path>) -> Result<Option<Self>> {
        let Some((scheme, rest)) = split_scheme(path.as_ref()) else { return Ok(None) };
        // The text is repeated in no message, since it may hold a password or a signature.
        if !scheme.eq_ignore_ascii_case("s3") {
            return Err(Error::usage(format!("`{scheme}://` is an unknown URL scheme"))
                .with_help(format!("give an s3:// URL or a path; a folder of that name is `./{scheme}:`")));
        }
        let (bucket, key) = rest.split_once('/').unwrap_or((rest, ""));
        if bucket.is_empty() || !bucket.chars().all(|c| c.is_ascii_alphanumeric() || "._-".contains(c)) {
            return Err(Error::usage("an s3:// URL starts with a bucket's name, and has no keys or port").with_help(
                "write s3://BUCKET/KEY, and set AWS_ACCESS_KEY_ID, AWS_SECRET_ACCESS_KEY and AWS_ENDPOINT_URL",
            ));
        }
        let url = Self { bucket: bucket.to_owned(), key: key.trim_end_matches('/').to_owned() };
        url.location().map(|_| Some(url))
    }

    pub(super) fn location(&self) -> Result<object_store::path::Path> {
        let location = object_store::path::Path::parse(&self.key).ok().filter(|it| it.as_ref() == self.key);
        location.ok_or_else(|| {
            Error::usage(format!("{self} has an empty part, `.`, `..` or a control character"))
        })
    }

    pub(crate) fn bucket(&self) -> &str {
        &self.bucket
    }

    pub(crate) fn key(&self) -> &str {
        &self.key
    }

    /// Another key of the same bucket.
    pub(crate) fn with_key(&self, key: &str) -> Self {
        Self { bucket: self.bucket.clone(), key: key.to_owned() }
    }

    pub(crate) fn join(&self, path: &str) -> Self {
        self.with_key(format!("{}/{path}", self.key).trim_matches('/'))
    }

    /// The way from `folder` down to it.
    pub(crate) fn below(&self, folder: &Self) -> Option<&str> {
        let rest = self.key.strip_prefix(&folder.key).filter(|_| self.bucket == folder.bucket)?;
        if folder.key.is_empty() { Some(rest) } else { rest.strip_prefix('/') }
    }

    pub(crate) fn name(&self) -> &str {
        self.key.rsplit('/').next().unwrap_or_default()
    }

    pub(crate) fn to_path(&self) -> PathBuf {
        self.to_string().into()
    }
}

impl fmt::Display for Url {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "s3://{}{}{}", self.bucket, if self.key.is_empty() { "" } else { "/" }, self.key)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_url_has_one_spelling_and_a_path_is_none() {
        for text in ["s3://b/in box/ä", "S3://b/in box/ä/", "s3:/b/in box/ä"] {
            assert_eq!(Url::of(text).unwrap().unwrap().to_string(), "s3://b/in box/ä");
        }
        for text in ["store", "./gs://b", "C:/data", "a/b://c", "12:/x"] {
            assert_eq!(Url::of(text).unwrap(), None, "{text}");
        }
    }

    #[test]
    fn a_wrong_url_is_refused_without_its_secret() {
        for text in ["https://me:hunter2@host/a", "s3://me:hunter2@b/a", "s3://", "s3://b/../a", "s3://b//a"]
        {
            assert!(!Url::of(text).unwrap_err().to_string().contains("hunter2"), "{text}");
        }
    }
}
