//! Answers that were worked out before. Every file of an inbox asks much the same questions.

use std::collections::HashMap;
use std::hash::Hash;
use std::sync::Mutex;

use super::workers::lock;

/// Past this many, all are forgotten.
const MOST: usize = 1024;

pub(crate) struct Memo<K, V>(Mutex<HashMap<K, V>>);

impl<K, V> Default for Memo<K, V> {
    fn default() -> Self {
        Self(Mutex::default())
    }
}

impl<K: Hash + Eq, V: Clone> Memo<K, V> {
    /// `answer` must depend on nothing but the question.
    pub(crate) fn get_or(&self, question: K, answer: impl FnOnce() -> V) -> V {
        if let Some(known) = lock(&self.0).get(&question) {
            return known.clone();
        }
        let answer = answer();
        let mut known = lock(&self.0);
        if known.len() >= MOST {
            known.clear();
        }
        known.insert(question, answer.clone());
        answer
    }
}
