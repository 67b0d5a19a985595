//! A column of text as small numbers, so that each distinct text is interpreted once.

use std::collections::HashMap;

use super::write::Key;
use crate::plan::LabelCounts;

/// A survey keeps no more texts than this, the first in sorted order. No real table has so many units.
const MOST_SURVEYED: usize = 4096;

pub(super) struct Labels {
    /// For each row, an index into `texts`.
    pub codes: Vec<u32>,
    pub texts: Vec<String>,
}

impl Labels {
    pub(super) fn of<'a>(cells: impl Iterator<Item = &'a str>) -> Self {
        let mut texts: Vec<&str> = Vec::new();
        let mut known: HashMap<&str, u32> = HashMap::new();
        // Most rows repeat a recent text, which a glance at three bytes finds faster than a safe hash does.
        let mut recent = [0_u32; 256];
        let code = |text: &'a str| {
            let slot = &mut recent[glance(text)];
            if !texts.get(*slot as usize).is_some_and(|recent| recent.as_bytes().is(text.as_bytes())) {
                *slot = *known.entry(text).or_insert_with(|| {
                    texts.push(text);
                    texts.len() as u32 - 1
                });
            }
            *slot
        };
        let codes = cells.map(code).collect();
        Self { codes, texts: texts.into_iter().map(str::to_owned).collect() }
    }

    pub(super) fn counts(&self) -> LabelCounts {
        let mut counts = vec![0; self.texts.len()];
        self.codes.iter().for_each(|&code| counts[code as usize] += 1);
        let mut survey = LabelCounts::new();
        merge(&mut survey, self.texts.iter().cloned().zip(counts).filter(|(text, _)| !text.is_empty()));
        survey
    }
}

pub(super) fn merge(survey: &mut LabelCounts, more: impl IntoIterator<Item = (String, u64)>) {
    for (text, count) in more {
        *survey.entry(text).or_default() += count;
        if survey.len() > MOST_SURVEYED {
            survey.pop_last();
        }
    }
}

fn glance(text: &str) -> usize {
    let bytes = text.as_bytes();
    let at = |index: usize| usize::from(bytes.get(index).copied().unwrap_or(0));
    (bytes.len() * 61 + at(0) * 31 + at(bytes.len() / 2) * 7 + at(bytes.len().wrapping_sub(1))) % 256
}
