//! The files that a pipeline names besides its sources: certificates, aliases, corrections and look-up tables.
//!
//! They are small, and people edit them in place. So the ledger keeps each version whole, with what it was read as.

use std::collections::BTreeMap;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::Checker;
use crate::yaml::Node;
use crate::{Digest, Error};

/// By their [keys](Purpose::key).
pub(crate) type Attachments = BTreeMap<String, Attachment>;

#[derive(Clone)]
pub(crate) enum Purpose {
    /// With its path.
    Certificate(String),
    /// With its column.
    Aliases(String),
    Corrections,
    /// With its name.
    Lookup(String),
}

impl Purpose {
    pub(crate) fn key(&self) -> String {
        match self {
            Self::Certificate(path) => format!("certificate {path}"),
            Self::Aliases(column) => format!("aliases of {column}"),
            Self::Corrections => "corrections".to_owned(),
            Self::Lookup(name) => format!("look-up {name}"),
        }
    }
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Attachment {
    pub files: Vec<AttachedFile>,
    /// Of what is kept.
    pub digest: Digest,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub kept: Option<Arc<Kept>>,
    /// In the ledger, the earlier run that keeps it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub kept_in: Option<u64>,
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct AttachedFile {
    /// As the ledger names inputs.
    pub name: String,
    pub size: u64,
    pub sha256: Digest,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct Kept {
    pub content: Content,
    /// Of each file, as zstd in Base64.
    pub bytes: Vec<String>,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Content {
    Certificate,
    /// Each with its line and its name.
    Aliases(Vec<(u64, String, String)>),
    Corrections(Vec<Correction>),
    Lookup(LookupTable),
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Correction {
    pub line: u64,
    /// As the ledger names it.
    pub file: String,
    pub row: u64,
    pub column: String,
    pub was: String,
    pub now: String,
    pub reason: String,
    /// The further columns, such as `by`.
    pub more: Vec<(String, String)>,
}

#[derive(Default, Serialize, Deserialize)]
pub(crate) struct LookupTable {
    /// The file and the line of each row.
    pub places: Vec<(usize, u64)>,
    /// The axes come first.
    pub columns: Vec<Tabulation>,
    /// Empty without `never_across`.
    pub phases: Vec<String>,
    /// The columns that no formula names.
    pub unread: Vec<String>,
}

/// A column of a look-up table, in SI.
#[derive(Serialize, Deserialize)]
pub(crate) struct Tabulation {
    pub name: String,
    pub unit: String,
    pub quantity: Option<String>,
    pub values: Vec<Option<f64>>,
    /// How far each error moves the values.
    pub errors: BTreeMap<String, Vec<Option<f64>>>,
}

impl Attachment {
    pub(crate) fn content(&self) -> Option<&Content> {
        self.kept.as_ref().map(|kept| &kept.content)
    }

    /// Its files with their digests, for people.
    pub(crate) fn described(&self) -> String {
        Vec::from_iter(self.files.iter().map(|it| format!("{} (SHA-256 {})", it.name, it.sha256))).join(", ")
    }

    /// An error about a line of one of its files.
    pub(crate) fn at(&self, file: usize, line: u64, error: Error) -> Error {
        error.in_file(self.files.get(file).map_or("", |it| &it.name)).at_line(line)
    }
}

impl<'a> Checker<'a> {
    pub(super) fn attachment(
        &mut self,
        purpose: Purpose,
        at: &Node,
    ) -> Option<(&'a Attachment, &'a Content)> {
        let found = self.attachments.get(&purpose.key()).and_then(|it| Some((it, it.content()?)));
        self.problems
            .keep(at, found.ok_or_else(|| Error::pipeline(format!("the {} was not read", purpose.key()))))
    }
}
