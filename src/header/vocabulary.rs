//! The registry's words, and the headers that were read with them.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};

use super::Cells;
use super::clues::{Clues, Resolved};
use super::siblings::Siblings;
use super::verdict::Header;
use crate::base::Memo;
use crate::units::tokens::words;
use crate::units::{Registry, UnitError, WordList};

/// What the headers of one table turned out to say.
pub(super) type Table = Arc<(Siblings, Vec<Header>, Memo<(String, Clues, Cells), Header>)>;

pub(crate) struct Vocabulary<'a> {
    pub registry: &'a Registry,
    /// Every file of an inbox has much the same headers.
    pub(super) tables: Mutex<BTreeMap<String, Table>>,
    resolved: Memo<(Clues, String, String), Result<Resolved, UnitError>>,
}

impl<'a> Vocabulary<'a> {
    pub(crate) fn new(registry: &'a Registry) -> Self {
        Self { registry, tables: Mutex::default(), resolved: Memo::default() }
    }

    /// As [`Clues::resolve`].
    pub(crate) fn resolve(&self, clues: &Clues, text: &str, origin: &str) -> Result<Resolved, UnitError> {
        self.resolved.get_or((clues.clone(), text.to_owned(), origin.to_owned()), || {
            clues.resolve(self.registry, text, origin)
        })
    }

    pub(crate) fn registry(&self) -> &'a Registry {
        self.registry
    }

    pub(crate) fn list(&self, name: &str) -> &'a WordList {
        self.registry.list(name)
    }

    pub(crate) fn names_a_date(&self, name: &str) -> bool {
        let words = words(name);
        self.list("date part").is(&words) || self.list("date").find(&words).is_some()
    }
}
