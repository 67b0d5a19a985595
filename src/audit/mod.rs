//! What an auditor asks of a store: is it sound, do its numbers follow from the inputs, and where does this
//! one come from? Answers use the ledger's record of the settings, never today's, and change nothing.

mod bundle;
mod compare;
mod explain;
mod inputs;
mod recorded;
mod replay;
#[cfg(test)]
mod tests;

use std::path::Path;

pub use explain::{BudgetShare, CellOrigin, ExplainOptions, Explanation, Factors, FormulaBudget, explain};
pub(crate) use explain::{Cells, budget_of};
pub(crate) use inputs::Inputs;
pub(crate) use recorded::{Method, Wanted, joined_files, readings};

use crate::store::{self, Verification, VerifyOptions};
use crate::{Error, Result};

/// Checks the ledger of the store or bundle at `path`, and every file against it.
///
/// A store that fails a check is an `Ok` whose [`status`](Verification::status) says so. The error is
/// for a check that could not be made: the folder, a file or the signers could not be read, or a bundle
/// was refused.
///
/// ```
/// let folder = tempfile::tempdir()?;
/// let verification = sicanon::verify(folder.path(), &sicanon::VerifyOptions::default())?;
/// assert!(!verification.is_sound());
/// assert_eq!(verification.problems[0].to_string(), "there is no ledger in audit/");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn verify(path: &Path, options: &VerifyOptions) -> Result<Verification> {
    if options.root.is_some() && !options.replay {
        return Err(
            Error::usage("only a replay looks for inputs").with_help("add --replay, or leave --root out")
        );
    }
    if path.is_file() {
        return bundle::verify(path, options);
    }
    let inputs = options.replay.then(|| Inputs::of_store(path, options.root.as_deref())).transpose()?;
    verify_store(path, options, inputs)
}

/// Replays the store if there are `inputs`.
fn verify_store(folder: &Path, options: &VerifyOptions, inputs: Option<Inputs>) -> Result<Verification> {
    let mut report = store::verify(folder, options)?;
    inputs.map_or(Ok(()), |inputs| replay::replay(folder, &inputs, &mut report))?;
    Ok(report)
}
