//! One file of a run, and what was seen in it.

use std::sync::{Arc, Mutex};

use num_traits::ToPrimitive;
use serde::{Deserialize, Serialize};

use crate::numeric::Transform;
use crate::ops::{Counts, Slices};
use crate::read::InputFile;
use crate::reading::Choice;
use crate::uncertainty::Histogram;

/// One file of one source.
#[derive(Clone)]
pub(crate) struct File {
    pub input: InputFile,
    /// The place of its source in the pipeline.
    pub source: usize,
    /// Its rows are kept for the steps that need them whole, and not written.
    pub is_gathered: bool,
    /// It stays when the file fails, since it may tell why.
    pub seen: Arc<Mutex<Seen>>,
}

impl File {
    pub(crate) fn new(input: InputFile, source: usize) -> Self {
        Self { input, source, is_gathered: false, seen: Arc::default() }
    }
}

/// What was seen in one file. The order of its slices does not matter.
#[derive(Default, Serialize, Deserialize)]
pub(crate) struct Seen {
    /// For each mapped column.
    pub histograms: Vec<Histogram>,
    pub units: Vec<Option<ReadAs>>,
    /// For each step.
    pub counts: Vec<Counts>,
    /// The whole file was converted.
    pub is_complete: bool,
    #[serde(skip)]
    pub kept: Slices,
}

impl Seen {
    /// Adds the counts of more rows of the same file.
    pub(crate) fn add(&mut self, histograms: &[Histogram], counts: &[Counts]) {
        self.histograms.iter_mut().zip(histograms).for_each(|(all, more)| all.merge(more));
        self.counts.iter_mut().zip(counts).for_each(|(all, more)| all.merge(more));
    }
}

/// As much of the unit that a column was read in as it takes to find a slip.
#[derive(Serialize, Deserialize)]
pub(crate) struct ReadAs {
    pub text: String,
    /// The scale and the offset, unless it is a level.
    pub constants: Option<(f64, f64)>,
    pub is_inverted: bool,
}

impl ReadAs {
    pub(crate) fn of(choice: &Choice) -> Self {
        let transform = &choice.conversion.transform;
        let constants = match transform {
            Transform::Affine { scale, offset } | Transform::Reciprocal { scale, offset } => {
                scale.to_f64().zip(offset.to_f64())
            }
            _ => None,
        };
        Self {
            text: choice.text.clone(),
            constants: constants.filter(|(scale, offset)| scale.is_finite() && offset.is_finite()),
            is_inverted: matches!(transform, Transform::Reciprocal { .. }),
        }
    }
}
