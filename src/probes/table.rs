//! The whole path from bytes to SI, for fuzzing.

use std::num::NonZeroUsize;

use crate::Result;
use crate::engine::{Engine, InMemory, Unwatched, Workers};
use crate::plan::Settings;
use crate::read::{self, Input};
use crate::units::Registry;

/// Normalizes `bytes` in memory. Any refusal is fine.
///
/// # Panics
/// If planning or converting does, or if rows are lost on the way.
pub fn normalize(bytes: &[u8]) {
    if let Ok(InMemory { batches, report, .. }) = convert(bytes) {
        assert_eq!(batches.iter().map(|batch| batch.num_rows() as u64).sum::<u64>(), report.summary().rows);
        report.notices();
    }
}

fn convert(bytes: &[u8]) -> Result<InMemory> {
    let (settings, workers) = (Settings::default(), Workers::new(NonZeroUsize::new(1))?);
    let table = read::open(&Input::Bytes(bytes.to_vec().into()), "table", &settings.read)?;
    Engine::new(Registry::built_in(), &workers, &Unwatched).in_memory(table, "table", &settings)
}
