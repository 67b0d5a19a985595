//! Single cells that a person has put right, each with what it was and why.

use std::collections::BTreeMap;

use serde_json::json;

use super::Checker;
use super::attachment::{Content, Correction, Purpose};
use crate::yaml::Node;
use crate::{Digest, Error};

#[derive(Default)]
pub(crate) struct Corrections {
    /// The file that lists them.
    pub file: String,
    /// Where the pipeline names it.
    pub place: Node,
    /// By the file that they are for.
    pub all: BTreeMap<String, Vec<Correction>>,
}

impl Corrections {
    /// `name` may be `FILE#SOURCE`, where two sources read one file. A correction of `FILE` is for both.
    pub(crate) fn of(&self, name: &str, source: &str) -> impl Iterator<Item = &Correction> + Clone + use<'_> {
        let path = name.strip_suffix(source).and_then(|it| it.strip_suffix('#'));
        [self.all.get(name), path.and_then(|path| self.all.get(path))].into_iter().flatten().flatten()
    }

    /// Of all that some say, wherever they stand. `None` if there is none.
    pub(crate) fn digest<'a>(some: impl Iterator<Item = &'a Correction>) -> Option<Digest> {
        let mut all = Vec::from_iter(some.map(|it| json!(Correction { line: 0, ..it.clone() }).to_string()));
        all.sort();
        (!all.is_empty()).then(|| Digest::of(all.concat().as_bytes()))
    }

    pub(crate) fn at(&self, correction: &Correction, error: Error) -> Error {
        Error::pipeline(format!("line {} of {}: {error}", correction.line, self.file))
            .with_any_help(error.help())
    }
}

impl Correction {
    /// The reason, and what further columns say.
    pub(crate) fn grounds(&self) -> String {
        let more = self.more.iter().map(|(name, text)| format!("; {name}: {text}"));
        [self.reason.clone()].into_iter().chain(more).collect()
    }
}

impl Checker<'_> {
    pub(crate) fn corrections(&mut self, at: &Node) -> Corrections {
        let mut corrections = Corrections { place: at.clone(), ..Corrections::default() };
        if let Some((attachment, Content::Corrections(all))) = self.attachment(Purpose::Corrections, at) {
            corrections.file = attachment.files.iter().map(|file| &*file.name).collect();
            all.iter().for_each(|one| corrections.all.entry(one.file.clone()).or_default().push(one.clone()));
        }
        corrections
    }
}
